//! Repeated simulations, with their statistics.

mod running;
mod settings;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Frame, Margin, Panel, Rect, Ui};
use running::Running;

use crate::app::actions::Action;
use crate::app::commands::Command;
use crate::app::icons;
use crate::app::jobs::{Derived, Jobs};
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, caption_height, when_ready};
use crate::app::widgets::research::{across, body, down};
use crate::app::widgets::{
    Severity, button, choice, command_button, counted, empty_state, note, panel_frame, progress_bar, segmented, small,
    weak, wrap_unless_room,
};
use crate::app::workspace::Workspace;
use crate::error::Error;
use crate::figure::Figure;
use crate::figure::study::{self, Amount, Maker, StudyView};
use crate::progress::Progress;
use crate::study::kept::{Kept, Setup};
use crate::study::priors::check_takes_priors;
use crate::study::simulation::{Protocol, Study};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Curves,
    Recall,
    Members,
    Subjects,
    Tests,
    Advice,
    Picked,
}

const TABS: &[(Tab, &str)] = &[
    (Tab::Curves, "Curves"),
    (Tab::Recall, "Recall"),
    (Tab::Members, "Members"),
    (Tab::Subjects, "Subjects"),
    (Tab::Tests, "Tests"),
    (Tab::Advice, "Advice"),
    (Tab::Picked, "Picked trials"),
];

impl Tab {
    fn figures(self) -> &'static [Maker] {
        match self {
            Self::Curves => &[study::joint, study::milestones],
            Self::Recall => &[study::recall],
            Self::Members => &[study::members, study::kept],
            Self::Subjects => &[study::aupc, study::reached, study::labels_needed],
            Self::Tests => &[study::tests, study::paired_tests],
            Self::Advice => &[study::advice],
            Self::Picked => &[study::picked, study::picked_tests],
        }
    }
}

/// The first figures share the top, and the last, a table, gets the height that it needs.
fn rooms(ui: &Ui, figures: &[Arc<Figure>], room: Rect) -> Vec<Rect> {
    if figures.len() == 1 {
        return vec![room];
    }
    let needed = |figure: &Figure| {
        let whole = figure.print_size[1] + 44.0 + caption_height(ui, figure, room.width());
        if figure.absence().is_some() { 84.0 } else { whole.min(room.height() / 2.0) }
    };
    let last = figures.last().map_or(0.0, |figure| needed(figure));
    let first = if (0..figures[0].panels.len()).any(|panel| figures[0].plot(panel).is_some()) {
        room.height() - last
    } else {
        needed(&figures[0])
    };
    let [top, bottom] = down(room.with_max_y(room.top() + first + last), [first, last]);
    if figures.len() > 2 { [&across(top, [1.0, 1.0])[..], &[bottom]].concat() } else { vec![top, bottom] }
}

pub(crate) struct View {
    protocol: Protocol,
    /// Further subjects, beside the open session.
    others: Vec<PathBuf>,
    pub(crate) view: StudyView,
    tab: Tab,
    running: Running,
    figures: Derived<(usize, usize, Tab, StudyView), Vec<Arc<Figure>>>,
    views: [FigureView; 3],
}

impl Default for View {
    fn default() -> Self {
        let (others, view, tab, running, figures, views) = Default::default();
        Self { protocol: settings::quick(), others, view, tab, running, figures, views }
    }
}

impl View {
    /// What has been found so far.
    pub(crate) fn study(&self) -> Option<Study> {
        self.running.study()
    }

    pub(crate) fn add_subject(&mut self, path: PathBuf) {
        if !self.others.contains(&path) {
            self.others.push(path);
        }
    }

    fn start(&mut self, work: &Workspace, jobs: &Jobs) {
        let priors =
            if check_takes_priors(self.protocol.committee).is_ok() { work.serving_priors() } else { Vec::new() };
        self.running.start(Setup { protocol: self.protocol.clone(), others: self.others.clone(), priors }, work, jobs);
        (self.figures, self.view.who) = Default::default();
    }

    /// Goes back to a study that was kept, with its settings.
    fn recall(&mut self, kept: Kept, jobs: &Jobs) {
        (self.protocol, self.others) = (kept.setup.protocol.clone(), kept.setup.others.clone());
        self.running.load(kept, jobs);
        (self.figures, self.view.who) = Default::default();
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        self.running.update(scene.work, scene.jobs);
        if let Some(last) = self.running.kept().first().filter(|_| self.running.begun == 0) {
            self.recall(last.clone(), scene.jobs);
        }
        let study = self.study();
        Panel::left("protocol").exact_size(264.0).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            settings::show(ui, scene, self, study.is_some());
        });
        let Some(study) = study else { return self.nothing_yet(ui, scene.work) };
        self.header(ui, scene, &study);
        self.figures.want(scene.jobs, (self.running.begun, study.runs().len(), self.tab, self.view), || {
            let (tab, view) = (self.tab, self.view);
            move |_: &Progress| Ok(tab.figures().iter().map(|make| Arc::new(make(&study, view))).collect())
        });
        body(ui, 520.0, |ui, room| {
            let Some(made) = when_ready(ui, room, &mut self.figures) else { return };
            for ((view, room), figure) in self.views.iter_mut().zip(rooms(ui, &made, room)).zip(made.iter()) {
                view.show(ui, scene, room, figure);
            }
        });
    }

    fn nothing_yet(&self, ui: &mut Ui, work: &Workspace) {
        match (&self.running.job, &self.running.failure) {
            (Some(job), _) => {
                empty_state(ui, icons::STUDY, "Running the study", "The curves appear when the first run ends.", |ui| {
                    progress_bar(ui, 240.0, job.progress.fraction());
                })
            }
            (None, Some(error)) if *error != Error::Cancelled => {
                empty_state(ui, icons::WARNING, "The study could not run", &format!("{error}."), |_| {})
            }
            _ => {
                let lack = if work.session.truth.classes.is_none() {
                    " This session records no truth, so add one that does."
                } else {
                    ""
                };
                let body = format!(
                    "A study replays the labelling many times, with the truth giving the answers. Your own labels are not touched.{lack}"
                );
                empty_state(ui, icons::STUDY, "Does asking well save labels?", &body, |_| {});
            }
        }
    }

    fn header(&mut self, ui: &mut Ui, scene: &Scene<'_>, study: &Study) {
        let frame = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 10, bottom: 0 });
        Panel::top("study tabs").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                segmented(ui, &mut self.tab, TABS);
                wrap_unless_room(ui, 210.0);
                ui.label(weak("Labels as"));
                segmented(ui, &mut self.view.amount, &[(Amount::Count, "Count"), (Amount::Share, "Share")]);
                if study.subjects.len() > 1 {
                    let name =
                        |who: Option<usize>| who.map_or("All subjects".into(), |subject| study.marked_name(subject));
                    let choices = [None]
                        .into_iter()
                        .chain(study.subjects_begun().into_iter().map(Some))
                        .map(|who| (who, name(who)));
                    wrap_unless_room(ui, 150.0);
                    choice(ui, "Subject", 140.0, &name(self.view.who), &mut self.view.who, choices);
                }
            });
            let missing = study.missing().len();
            if self.running.job.is_none() && missing > 0 {
                ui.horizontal(|ui| {
                    if button(ui, icons::PLAY, "Resume").clicked() {
                        self.running.resume(scene.work, scene.jobs);
                    }
                    ui.label(format!("Stopped with {} to go.", counted(missing, "run")));
                });
            }
            let failure = self
                .running
                .failure
                .iter()
                .filter(|error| **error != Error::Cancelled)
                .map(|error| format!("{error}."));
            for notice in study.notices().into_iter().take(2).chain(failure) {
                note(ui, Severity::Warning, &notice);
            }
            ui.label(small(study::CAVEAT));
        });
    }
}

/// In place of the study of pictures.
pub(crate) fn no_session(ui: &mut Ui, actions: &mut Vec<Action>) {
    let body = "This study replays the labelling of a session that records its truth. The other two need only a table.";
    empty_state(ui, icons::STUDY, "Open a session first", body, |ui| {
        for command in [Command::OpenDemo, Command::Open] {
            command_button(ui, command, None, actions);
        }
    });
}
