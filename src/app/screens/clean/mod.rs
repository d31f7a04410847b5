//! The Clean screen: settings beside their effect, and a new session in the end.

mod comparing;
mod components;
mod ica;
mod saving;
mod settings;

use egui::{Panel, Rect, Ui};

use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{card_ui, when_ready};
use crate::app::widgets::research::{body, header, plain_header};
use crate::app::widgets::timeline::Timeline;
use crate::app::widgets::{empty_state, panel_frame, segmented};
use crate::clean::{Cleaning, Prepared};
use crate::error::Error;
use crate::figure::clean::Comparison;
use crate::signal::{BadChannel, find_bad_channels};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Traces,
    Components,
    Summary,
}

pub(crate) struct View {
    tab: Tab,
    pub(in crate::app) cleaning: Cleaning,
    found: Derived<(), Vec<BadChannel>>,
    prepared: Derived<Cleaning, Prepared>,
    pub(in crate::app) ica: ica::Ica,
    /// Shared by the traces and the time course, so that a blink can be followed from one to the other.
    timeline: Timeline,
    comparing: comparing::View,
    components: components::View,
}

impl Default for View {
    fn default() -> Self {
        let (tab, found, ica, timeline, comparing, components) = Default::default();
        let prepared = Derived::titled("Cleaning the EEG");
        Self { tab, cleaning: Cleaning::usual(), found, prepared, ica, timeline, comparing, components }
    }
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        self.update(scene);
        let before = self.cleaning.clone();
        Panel::left("cleaning").exact_size(272.0).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            saving::button(ui, scene, self);
            settings::show(ui, &scene.work.recorded.eeg, self);
        });
        if self.cleaning != before || self.ica.is_due() {
            self.update(scene);
            ui.ctx().request_repaint();
        }

        let tabs = [(Tab::Traces, "Traces"), (Tab::Components, "Components"), (Tab::Summary, "Spectrum and averages")];
        let is_grouped = self.tab == Tab::Summary;
        let tabs = |ui: &mut Ui| {
            segmented(ui, &mut self.tab, &tabs);
        };
        if is_grouped {
            header(ui, scene, "Clean", tabs)
        } else {
            plain_header(ui, "Clean", tabs)
        }
        saving::command_line(ui, scene, &self.cleaning);
        let is_narrow = ui.available_width() < components::LEAST_WIDTH_SIDE_BY_SIDE;
        let least_height = match self.tab {
            Tab::Components if is_narrow && self.ica.fitted(&self.cleaning).is_some() => 720.0,
            Tab::Traces | Tab::Components => 280.0,
            Tab::Summary => 500.0,
        };
        body(ui, least_height, |ui, room| self.tab_content(ui, scene, room));
    }

    fn update(&mut self, scene: &Scene<'_>) {
        self.found.want(scene.jobs, (), || {
            let session = scene.work.recorded.clone();
            move |progress| find_bad_channels(&session.eeg, progress)
        });
        self.prepared.want(scene.jobs, self.cleaning.before_ica(), || {
            let (session, cleaning) = (scene.work.recorded.clone(), self.cleaning.clone());
            move |progress| Prepared::of(&session.eeg, &cleaning, progress)
        });
        if self.ica.update(scene.jobs, &mut self.cleaning, &self.prepared) {
            (self.tab, self.components) = (Tab::Components, components::View::default());
        }
    }

    /// For the present settings, once it is ready. Components of other settings are left out.
    fn comparison(&self, scene: &Scene<'_>) -> Option<Comparison> {
        let ica = self.ica.fitted(&self.cleaning).map(|fitted| (fitted.clone(), ica::ticked(fitted, &self.cleaning)));
        Some(Comparison { session: scene.work.recorded.clone(), prepared: self.prepared.current()?.clone(), ica })
    }

    fn tab_content(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, room: Rect) {
        if matches!(self.prepared.error(), Some(Error::Failed { .. })) {
            let advice = "One of the settings does not fit this session. The message beneath it says why.";
            return empty_state(&mut card_ui(ui, room, "refused"), icons::WARNING, "Nothing to show", advice, |_| {});
        }
        if when_ready(ui, room, &mut self.prepared).is_none() {
            return;
        }
        let comparison = self.comparison(scene);
        let key = (self.cleaning.clone(), comparison.as_ref().is_some_and(|it| it.ica.is_some()));
        let wanted = comparison.clone().map(|comparison| (key, comparison));
        match (self.tab, comparison) {
            (Tab::Traces, _) => self.comparing.traces(ui, scene, room, &mut self.timeline, wanted),
            (Tab::Summary, _) => self.comparing.summary(ui, scene, room, wanted),
            (Tab::Components, Some(Comparison { prepared, ica: Some((decomposition, _)), .. })) => {
                let fit = components::Fit { prepared, decomposition };
                self.components.show(ui, scene, room, &fit, &mut self.cleaning, &mut self.timeline);
            }
            (Tab::Components, _) => self.ica.invite(&mut card_ui(ui, room, "no components"), &mut self.cleaning),
        }
    }

    #[cfg(test)]
    pub(in crate::app) fn watch_prepared(&self) -> std::sync::Weak<Prepared> {
        self.prepared.latest().map(std::sync::Arc::downgrade).unwrap_or_default()
    }
}
