//! Before and after: the traces, the spectrum and the averages.

use egui::{ComboBox, Rect, Ui};

use super::Card;
use super::browsing::{Timeline, row_below, step};
use super::settings::channel_grid;
use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::when_ready;
use crate::app::widgets::research::down;
use crate::app::widgets::{segmented, small, weak};
use crate::app::workspace::ResearchKey;
use crate::clean::{self, Cleaning};
use crate::figure::clean::{Averages, Comparison, Page};
use crate::progress::Progress;
use crate::signal::Channel;
use crate::study::erp::p3_channel;
use crate::theme::space;

const LEAST_ROW_HEIGHT: f32 = 22.0;
/// What the heading, the legend and the time axis take of the traces' card.
const FURNITURE_HEIGHT: f32 = 110.0;
const MOST_ROWS: usize = 32;
const MOST_GAIN_STEPS: i32 = 6;

/// The settings, and whether their components are to be had.
type Key = (Cleaning, bool);

#[derive(Default)]
pub(super) struct View {
    first_channel: usize,
    gain_steps: i32,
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
        let eeg = &scene.work.session.eeg;
        let row = &mut row_below(ui, &mut room, "browsing");
        let channels = self.page_of_channels(row, room, eeg.channels.len());
        self.gain_steps += i32::from(step(row, icons::ZOOM_IN, "Taller traces", self.gain_steps < MOST_GAIN_STEPS));
        self.gain_steps -= i32::from(step(row, icons::ZOOM_OUT, "Flatter traces", self.gain_steps > -MOST_GAIN_STEPS));
        row.add_space(space::GAP);
        let span = timeline.show(row, room, clean::duration_s(eeg));
        let page = Page { span, channels, gain_steps: self.gain_steps };
        let wanted =
            wanted.map(|(key, comparison)| ((key, page.clone()), move |_: &Progress| Ok(comparison.traces(&page))));
        self.traces.show(ui, scene, room, wanted);
    }

    /// Pages of equal size, with their buttons if there are several.
    fn page_of_channels(&mut self, row: &mut Ui, room: Rect, count: usize) -> std::ops::Range<usize> {
        let fitting = (((room.height() - FURNITURE_HEIGHT) / LEAST_ROW_HEIGHT) as usize).clamp(4, MOST_ROWS);
        let rows = count.div_ceil(count.div_ceil(fitting).max(1)).max(1);
        let mut first = self.first_channel.min(count.saturating_sub(1)) / rows * rows;
        if rows < count {
            if step(row, icons::DOWN, "Next channels", first + rows < count) {
                first += rows;
            }
            if step(row, icons::UP, "Previous channels", first > 0) {
                first -= rows;
            }
            row.label(small(format!("{}–{} of {count}", first + 1, count.min(first + rows))));
            row.add_space(space::GAP);
        }
        self.first_channel = first;
        first..count.min(first + rows)
    }

    pub(super) fn summary(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        wanted: Option<(Key, Comparison)>,
    ) {
        let eeg = &scene.work.session.eeg;
        let (row, room) = room.split_top_bottom_at_y(room.top() + space::CONTROL_HEIGHT + space::GAP);
        let channel = self.channel.or_else(|| p3_channel(&eeg.channels)).unwrap_or(0);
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
