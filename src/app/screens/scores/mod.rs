//! Score space: what sliding a classifier makes of single trials, and how the models compare.

mod committee;
mod controls;

use std::sync::Arc;

use egui::{Rect, Ui};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, when_ready};
use crate::app::widgets::research::{across, body, header};
use crate::app::widgets::tabs;
use crate::app::workspace::ResearchKey;
use crate::error::Result;
use crate::figure::Figure;
use crate::figure::entry::FigureOptions;
use crate::figure::scores::{self, Sheet};
use crate::model::TrainingWindow;
use crate::progress::Progress;
use crate::study::scores::{ScoreOptions, Signals, score_signals};
use crate::study::{GroupingOptions, Research};

/// Below this the screen scrolls.
const LEAST_HEIGHT: f32 = 500.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tab {
    Rasters,
    ResponseTimes,
    Quartiles,
    Models,
    Committee,
}

const TABS: &[(Tab, &str)] = &[
    (Tab::Rasters, "Score space"),
    (Tab::ResponseTimes, "Response times"),
    (Tab::Quartiles, "Quartiles"),
    (Tab::Models, "Models"),
    (Tab::Committee, "Committee"),
];

pub(crate) struct View {
    tab: Tab,
    options: FigureOptions,
    /// The rows' group belongs to a grouping, and is dropped with it.
    grouped_by: Option<GroupingOptions>,
    signals: Derived<(ResearchKey, TrainingWindow), Signals>,
    single_trials: Derived<(ResearchKey, FigureOptions), SingleTrials>,
    quartiles: Study,
    models: Study,
    committee: committee::Tab,
    views: [FigureView; 2],
}

/// The figures of the first two tabs, each a wide one and a narrow one.
struct SingleTrials {
    sheet: Sheet,
    rasters: [Arc<Figure>; 2],
    response_times: [Arc<Figure>; 2],
}

/// A figure that fills its tab, and trains its own models.
struct Study {
    make: fn(&Research, &FigureOptions, &Progress) -> Result<Figure>,
    figure: Derived<(ResearchKey, ScoreOptions), Figure>,
    view: FigureView,
}

impl Default for View {
    fn default() -> Self {
        let study = |title, make| Study { make, figure: Derived::titled(title), view: FigureView::default() };
        Self {
            tab: Tab::Rasters,
            options: FigureOptions::default(),
            grouped_by: None,
            signals: Derived::titled("Scoring the trials"),
            single_trials: Derived::default(),
            quartiles: study("Training on quartiles", scores::quartiles),
            models: study("Comparing the models", scores::auc_by_model),
            committee: committee::Tab::default(),
            views: Default::default(),
        }
    }
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if self.grouped_by.as_ref() != Some(scene.work.grouping_options()) {
            (self.grouped_by, self.options.erp.class) = (Some(scene.work.grouping_options().clone()), None);
        }
        let work = scene.work;
        header(ui, scene, "Scores", |ui| {
            tabs(ui, &mut self.tab, TABS, |tab| work.lack_of_presses().filter(|_| tab == Tab::Quartiles));
        });
        work.choose_channel(&mut self.options.erp);
        let sheet = self.single_trials.latest().map(|made| &made.sheet);
        if self.tab != Tab::Committee {
            controls::show(ui, self.tab, &scene.work.session.eeg, sheet, &mut self.options);
        }
        let ScoreOptions { training_window, quartile_model, .. } = self.options.scores;
        let for_models = ScoreOptions { training_window, ..ScoreOptions::default() };
        body(ui, LEAST_HEIGHT, |ui, room| match self.tab {
            Tab::Rasters => self.show_single_trials(ui, scene, room, |made| &made.rasters),
            Tab::ResponseTimes => self.show_single_trials(ui, scene, room, |made| &made.response_times),
            Tab::Quartiles => self.quartiles.show(ui, scene, room, ScoreOptions { quartile_model, ..for_models }),
            Tab::Models => self.models.show(ui, scene, room, for_models),
            Tab::Committee => self.committee.show(ui, scene, room),
        });
    }

    fn show_single_trials(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        figures: fn(&SingleTrials) -> &[Arc<Figure>; 2],
    ) {
        let (work, window) = (scene.work, self.options.scores.training_window);
        self.signals.want(scene.jobs, (work.research_key(), window), || {
            let research = work.research();
            move |progress| score_signals(&research, window, progress)
        });
        if when_ready(ui, room, &mut self.signals).is_none() {
            return;
        }
        if let Some(signals) = self.signals.current().filter(|_| !self.options.erp.channels.is_empty()) {
            self.single_trials.want(scene.jobs, (work.research_key(), self.options.clone()), || {
                let (research, signals, options) = (work.research(), signals.clone(), self.options.clone());
                move |progress| {
                    let sheet = Sheet::new(&research, signals, &options, progress)?;
                    let [rasters, response_times] =
                        [[scores::rasters, scores::snr], [scores::estimates, scores::estimate_errors]]
                            .map(|pair| pair.map(|draw| Arc::new(draw(&sheet, &options))));
                    Ok(SingleTrials { sheet, rasters, response_times })
                }
            });
        }
        let Some(made) = when_ready(ui, room, &mut self.single_trials) else { return };
        let narrow = (0.26 * room.width()).max(230.0);
        let rooms = across(room, [room.width() - narrow, narrow]);
        for ((view, room), figure) in self.views.iter_mut().zip(rooms).zip(figures(&made)) {
            view.show(ui, scene, room, figure);
        }
    }
}

impl Study {
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, room: Rect, scores: ScoreOptions) {
        self.figure.want(scene.jobs, (scene.work.research_key(), scores.clone()), || {
            let (research, make) = (scene.work.research(), self.make);
            move |progress| make(&research, &FigureOptions { scores, ..FigureOptions::default() }, progress)
        });
        if let Some(figure) = when_ready(ui, room, &mut self.figure) {
            self.view.show(ui, scene, room, &figure);
        }
    }
}
