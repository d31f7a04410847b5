//! The tab that compares the committee's members.

use std::sync::Arc;

use egui::{Rect, Ui};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, Gesture, when_ready};
use crate::app::widgets::research::{across, down};
use crate::app::widgets::{counted, picture_strip};
use crate::app::workspace::ResearchKey;
use crate::figure::{Figure, committee};
use crate::progress::Progress;
use crate::trial::TrialId;

#[derive(Default)]
pub(super) struct Tab {
    figures: Derived<ResearchKey, [Arc<Figure>; 3]>,
    views: [FigureView; 3],
    lassoed: Vec<TrialId>,
}

impl Tab {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, room: Rect) {
        self.figures.want(scene.jobs, scene.work.research_key(), || {
            let research = scene.work.research();
            move |progress: &Progress| {
                let members = committee::members(&research, progress)?;
                Ok([members, committee::curves(&research, progress)?, committee::patterns(&research, progress)?]
                    .map(Arc::new))
            }
        });
        let Some(figures) = when_ready(ui, room, &mut self.figures) else { return };
        // One pair of members wants a square, and several a row.
        let [mut top, curves, patterns] = if figures[0].panels.len() == 1 {
            let [left, right] = across(room, [1.0, 1.05]);
            let [curves, patterns] = down(right, [1.1, 1.0]);
            [left, curves, patterns]
        } else {
            let [top, bottom] = down(room, [1.25, 1.0]);
            let [curves, patterns] = across(bottom, [1.1, 1.0]);
            [top, curves, patterns]
        };
        if !self.lassoed.is_empty() {
            let strip;
            [top, strip] = down(top, [top.height() - 96.0, 96.0]);
            let caption = format!("{} in the lasso", counted(self.lassoed.len(), "trial"));
            picture_strip::show(ui, scene, strip, &caption, &self.lassoed);
        }
        for ((view, figure), room) in self.views.iter_mut().zip(&*figures).zip([top, curves, patterns]) {
            if let Some(Gesture::Lasso { trials, .. }) = view.show(ui, scene, room, figure) {
                self.lassoed = trials;
            }
        }
        self.views[0].mark_trials(ui, &figures[0], &self.lassoed);
    }
}
