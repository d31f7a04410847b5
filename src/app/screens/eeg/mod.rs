//! The recording itself, to scroll through and to mark bad stretches in.

use egui::{CentralPanel, Frame, Ui};

use crate::app::actions::SessionAction;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{Card, Gesture};
use crate::app::widgets::research::plain_header;
use crate::app::widgets::timeline::{Rows, Timeline, row_below};
use crate::app::widgets::{counted, segmented, small, tabs, wrap_unless_room};
use crate::app::workspace::{ResearchKey, Workspace};
use crate::figure::recording::{self, Page, UNFILTERED};
use crate::figure::{Body, Drag};
use crate::labels::Stretch;
use crate::progress::Progress;
use crate::signal::Band;
use crate::theme::space;
use crate::trial::TrialId;

/// Without drift and hum, as most people like to read EEG.
const READABLE: Band = Band { low_hz: 1.0, high_hz: 40.0 };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::app) enum Tool {
    #[default]
    Move,
    MarkBad,
}

#[derive(Default)]
pub(crate) struct View {
    tool: Tool,
    is_unfiltered: bool,
    timeline: Timeline,
    rows: Rows,
    /// The stretch that is being dragged out.
    marking: Option<Stretch>,
    pub(in crate::app) traces: Card<(ResearchKey, Page, Band, Tool)>,
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        plain_header(ui, "Raw EEG", |ui| self.tools(ui, work));
        CentralPanel::default().frame(Frame::NONE.inner_margin(space::WIDE)).show(ui, |ui| {
            let (mut room, eeg) = (ui.max_rect(), &work.recorded.eeg);
            let row = &mut row_below(ui, &mut room, "browsing");
            let channels = self.rows.show(row, room, eeg.channels.len());
            (self.timeline.takes_wheel, self.timeline.ignores_drags) = (true, self.tool == Tool::MarkBad);
            let page = Page { span: self.timeline.show(row, room, eeg), channels, gain_steps: self.rows.gain_steps };

            let (band, tool) = (if self.is_unfiltered { UNFILTERED } else { READABLE }, self.tool);
            let key = (work.research_key(), page.clone(), band, tool);
            let (recorded, research, bad) =
                (work.recorded.clone(), work.research(), work.log().settings().bad_stretches.clone());
            let make = move |_: &Progress| {
                let mut figure = recording::page(&recorded, &research, &bad, band, &page);
                if let (Body::Plot(plot), Tool::MarkBad) = (&mut figure.panels[0].body, tool) {
                    plot.drag = Drag::Range;
                }
                Ok(figure)
            };
            let gesture = self.traces.show(ui, scene, room, Some((key, make)));
            self.mark(ui, scene, gesture);
        });
    }

    fn tools(&mut self, ui: &mut Ui, work: &Workspace) {
        let tools = [(Tool::Move, "Move"), (Tool::MarkBad, "Mark bad")];
        tabs(ui, &mut self.tool, &tools, |tool| {
            (tool == Tool::MarkBad && !work.is_writable()).then_some("The labels are read-only")
        });
        segmented(ui, &mut self.is_unfiltered, &[(false, "Filtered"), (true, "As recorded")]);
        let hint = match self.tool {
            Tool::Move => "Scroll, drag or use the arrow keys; + and − change the height.",
            Tool::MarkBad => "Drag over a stretch to mark it. Click a marked one to clear it.",
        };
        let marked = work.log().settings().bad_stretches.len();
        let left_out = work.model.learner().filter(|_| marked > 0).map(|learner| {
            let count =
                TrialId::all(work.session.trial_count()).filter(|&trial| learner.exclusion(trial).is_some()).count();
            format!(" {marked} marked; {} left out in all.", counted(count, "trial"))
        });
        wrap_unless_room(ui, 340.0);
        ui.label(small(format!("{hint}{}", left_out.unwrap_or_default())));
    }

    fn mark(&mut self, ui: &Ui, scene: &mut Scene<'_>, gesture: Option<Gesture>) {
        let marked = &scene.work.log().settings().bad_stretches;
        match gesture.filter(|_| self.tool == Tool::MarkBad) {
            Some(Gesture::Range { panel, x }) => {
                self.traces.view.mark_range(ui, panel, x);
                let [start_s, end_s] = x.map(|seconds| (1e3 * seconds).round() / 1e3);
                self.marking = Some(Stretch { start_s, end_s }).filter(|_| start_s < end_s);
            }
            Some(Gesture::Click { at: [time_s, _], .. }) if marked.iter().any(|stretch| stretch.holds(time_s)) => {
                let rest = marked.iter().copied().filter(|stretch| !stretch.holds(time_s));
                scene.actions.push(SessionAction::MarkBad(rest.collect()).into());
            }
            _ => {}
        }
        if let Some(stretch) = self.marking.take_if(|_| !ui.input(|input| input.pointer.primary_down())) {
            scene.actions.push(SessionAction::MarkBad(stretch.among(marked)).into());
        }
    }
}
