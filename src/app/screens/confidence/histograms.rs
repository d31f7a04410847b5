//! The histograms, and the pictures of a stretch that is brushed on one.

use egui::{Rect, Ui};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, Gesture, when_ready};
use crate::app::widgets::{counted, picture_strip};
use crate::app::workspace::ResearchKey;
use crate::figure::Geometry;
use crate::figure::confidence::Histograms;
use crate::figure::entry::FigureOptions;
use crate::progress::Progress;
use crate::theme::space;

const STRIP_HEIGHT: f32 = 120.0;

type Key = (ResearchKey, FigureOptions);

pub(super) struct View {
    histograms: Derived<Key, [Histograms; 2]>,
    views: [FigureView; 2],
    brush: Option<Brush>,
}

#[derive(Clone, Copy)]
struct Brush {
    figure: usize,
    panel: usize,
    x: [f64; 2],
}

impl Default for View {
    fn default() -> Self {
        Self { histograms: Derived::titled(super::DOING), views: Default::default(), brush: None }
    }
}

impl View {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        options: &FigureOptions,
        room: Rect,
        divide: impl FnOnce(Rect) -> [Rect; 2],
    ) {
        self.histograms.want(scene.jobs, (scene.work.research_key(), options.clone()), || {
            let (research, options) = (scene.work.research(), options.clone());
            move |progress: &Progress| {
                Ok([
                    Histograms::of_groups(&research, &options, progress)?,
                    Histograms::of_members(&research, progress)?,
                ])
            }
        });
        let Some(histograms) = when_ready(ui, room, &mut self.histograms) else { return };
        // Where the screen scrolls, the pictures stay in view at its foot.
        let foot = room.bottom().min(ui.clip_rect().bottom() - space::TIGHT);
        let strip = Rect::from_x_y_ranges(room.x_range(), foot - STRIP_HEIGHT..=foot);
        let rooms = divide(room.with_max_y(room.bottom() - STRIP_HEIGHT - space::GAP));
        ui.scope(|ui| {
            ui.shrink_clip_rect(ui.clip_rect().with_max_y(strip.top() - space::TIGHT));
            for (figure, (view, room)) in self.views.iter_mut().zip(rooms).enumerate() {
                let gesture = view.show(ui, scene, room, &histograms[figure].figure);
                if let Some((panel, x)) = gesture.and_then(|gesture| stretch(&histograms[figure], gesture)) {
                    self.brush = Some(Brush { figure, panel, x });
                }
                if let Some(brush) = self.brush.filter(|brush| brush.figure == figure) {
                    view.mark_range(ui, brush.panel, brush.x);
                }
            }
        });

        let brushed = self.brush.and_then(|Brush { figure, panel, x }| {
            let title = &histograms[figure].figure.panels.get(panel)?.title;
            let trials = histograms[figure].within(panel, x);
            let count = counted(trials.len(), "trial");
            Some((format!("{title}: {count} from {:.2} to {:.2}, the least confident first", x[0], x[1]), trials))
        });
        let (mut caption, trials) = brushed.unwrap_or_else(|| {
            let hint = "Drag across a histogram to see its trials. These are the least confident of the first group.";
            (hint.into(), histograms[0].within(0, [0.0, f64::INFINITY]))
        });
        if scene.work.pictures().is_empty() {
            caption = format!("The session has no pictures. {caption}");
        }
        picture_strip::show(ui, scene, strip, &caption, &trials);
    }
}

/// The panel and the stretch that was dragged over, or that of the bar which was clicked.
fn stretch(histograms: &Histograms, gesture: Gesture) -> Option<(usize, [f64; 2])> {
    match gesture {
        Gesture::Range { panel, x } => Some((panel, x)),
        Gesture::Click { panel, at } => {
            let Geometry::Bars(bars) = &histograms.figure.plot(panel)?.marks.first()?.geometry else { return None };
            Some((panel, bars.iter().find(|bar| at[0] <= bar.x[1])?.x))
        }
        Gesture::Hover { .. } | Gesture::Lasso { .. } => None,
    }
}
