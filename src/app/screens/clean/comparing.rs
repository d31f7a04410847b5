//! Before and after: the traces, the spectrum and the averages.

use egui::{ComboBox, Rect, Ui};

use super::settings::channel_grid;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{Card, when_ready};
use crate::app::widgets::research::down;
use crate::app::widgets::timeline::{Rows, Timeline, row_below};
use crate::app::widgets::{segmented, weak};
use crate::app::workspace::ResearchKey;
use crate::clean::Cleaning;
use crate::figure::clean::{Averages, Comparison};
use crate::figure::recording::Page;
use crate::progress::Progress;
use crate::signal::Channel;
use crate::theme::space;

/// The settings, and whether their components are to be had.
type Key = (Cleaning, bool);

#[derive(Default)]
pub(super) struct View {
    rows: Rows,
    /// `None` for the usual one.
    channel: Option<usize>,
    is_spectrum_of_channel: bool,
    averages: Derived<(Cleaning, ResearchKey), Averages>,
    traces: Card<(Key, Page)>,
    spectrum: Card<(Key, Option<usize>)>,
    average: Card<(Key, ResearchKey, usize)>,
}

impl View {
    pub(super) fn traces(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        mut room: Rect,
        timeline: &mut Timeline,
        wanted: Option<(Key, Comparison)>,
    ) {
        let eeg = &scene.work.recorded.eeg;
        let row = &mut row_below(ui, &mut room, "browsing");
        let channels = self.rows.show(row, room, eeg.channels.len());
        let page = Page { span: timeline.show(row, room, eeg), channels, gain_steps: self.rows.gain_steps };
        let wanted =
            wanted.map(|(key, comparison)| ((key, page.clone()), move |_: &Progress| Ok(comparison.traces(&page))));
        self.traces.show(ui, scene, room, wanted);
    }

    pub(super) fn summary(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        wanted: Option<(Key, Comparison)>,
    ) {
        let eeg = &scene.work.recorded.eeg;
        let (row, room) = room.split_top_bottom_at_y(room.top() + space::CONTROL_HEIGHT + space::GAP);
        let channel = self.channel.or_else(|| scene.work.lead_channels().map(|lead| lead.telling)).unwrap_or(0);
        self.choose_channel(&mut ui.new_child(egui::UiBuilder::new().max_rect(row)), &eeg.channels, channel);
        let [top, bottom] = down(room, [1.0, 1.1]);

        let only = self.is_spectrum_of_channel.then_some(channel);
        let spectrum =
            wanted.clone().map(|(key, it)| ((key, only), move |progress: &Progress| it.spectrum(only, progress)));
        self.spectrum.show(ui, scene, top, spectrum);

        let research_key = scene.work.research_key();
        let average = wanted.and_then(|(key, comparison)| {
            self.averages.want(scene.jobs, (key.0.before_ica(), research_key.clone()), || {
                let (research, prepared) = (scene.work.research(), comparison.prepared.clone());
                move |progress| Averages::of(&research, &prepared, progress)
            });
            let averages = self.averages.current()?.clone();
            Some(((key, research_key, channel), move |_: &Progress| Ok(comparison.averages(&averages, channel))))
        });
        if when_ready(ui, bottom, &mut self.averages).is_some() {
            self.average.show(ui, scene, bottom, average);
        }
    }

    fn choose_channel(&mut self, ui: &mut Ui, channels: &[Channel], shown: usize) {
        ui.horizontal(|ui| {
            let menu = ComboBox::from_id_salt("channel")
                .width(124.0)
                .selected_text(format!("Channel {}", channels[shown].name));
            let menu =
                menu.show_ui(ui, |ui| self.channel = channel_grid(ui, channels, |at| at == shown).or(self.channel));
            menu.response.accessible_name("Channel");
            ui.label(weak("Spectrum of"));
            segmented(ui, &mut self.is_spectrum_of_channel, &[(false, "All channels"), (true, "This channel")]);
        });
    }
}
