//! Repeated simulations, with their statistics.

mod settings;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use egui::{Frame, Margin, Panel, Rect, Ui};

use crate::app::actions::Action;
use crate::app::commands::Command;
use crate::app::icons;
use crate::app::jobs::{Derived, Job, Jobs, lock};
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, caption_height, when_ready};
use crate::app::widgets::research::{across, body, down};
use crate::app::widgets::{
    Severity, choice, command_button, empty_state, note, panel_frame, progress_bar, segmented, small, weak,
    wrap_unless_room,
};
use crate::app::workspace::Workspace;
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::figure::study::{self, Amount, Maker, StudyView};
use crate::progress::Progress;
use crate::session::Session;
use crate::study::priors::{check_takes_priors, read_earlier};
use crate::study::simulation::{Protocol, Study, Subject, conduct};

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

/// Filled in by the worker as runs end.
type Growing = Arc<Mutex<Option<Study>>>;

pub(crate) struct View {
    protocol: Protocol,
    /// Further subjects, beside the open session.
    others: Vec<PathBuf>,
    pub(crate) view: StudyView,
    tab: Tab,
    job: Option<Job<()>>,
    failure: Option<Error>,
    growing: Growing,
    /// How many studies have been started, which tells their figures apart.
    started: usize,
    figures: Derived<(usize, usize, Tab, StudyView), Vec<Arc<Figure>>>,
    views: [FigureView; 3],
}

impl Default for View {
    fn default() -> Self {
        let (others, view, tab, job, failure, growing, started, figures, views) = Default::default();
        Self { protocol: settings::quick(), others, view, tab, job, failure, growing, started, figures, views }
    }
}

impl View {
    /// What has been found so far.
    pub(crate) fn study(&self) -> Option<Study> {
        lock(&self.growing).clone().filter(|study| !study.runs().is_empty())
    }

    pub(crate) fn add_subject(&mut self, path: PathBuf) {
        if !self.others.contains(&path) {
            self.others.push(path);
        }
    }

    fn start(&mut self, work: &Workspace, jobs: &Jobs) {
        (self.growing, self.failure, self.figures, self.view.who) = Default::default();
        self.started += 1;
        let (growing, protocol, others) = (self.growing.clone(), self.protocol.clone(), self.others.clone());
        let (session, data_dir) = (work.session.clone(), work.data_dir.clone());
        let priors = if check_takes_priors(protocol.committee).is_ok() { work.serving_priors() } else { Vec::new() };
        self.job = Some(jobs.spawn(Some("Running the study"), move |progress| {
            let earlier =
                priors.iter().map(|path| Ok(read_earlier(path, &data_dir, progress)?.0)).collect::<Result<Vec<_>>>()?;
            let mut subjects = Vec::new();
            if others.is_empty() || session.truth.classes.is_some() {
                subjects.push(Subject::prepare(&session, &protocol, &earlier, progress)?);
            }
            for path in &others {
                subjects.push(Subject::prepare(&Session::open(path, progress)?, &protocol, &earlier, progress)?);
            }
            let study = Study::new(protocol.clone(), subjects.iter().map(|subject| subject.profile.clone()).collect());
            let missing = lock(&growing).insert(study).missing();
            conduct(&subjects, &protocol, &missing, progress, &|run| {
                lock(&growing).iter_mut().zip([run]).for_each(|(study, run)| study.add(run));
                Ok(())
            })
        }));
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if let Some(Err(error)) = Job::finish(&mut self.job) {
            self.failure = Some(error);
        }
        let study = self.study();
        Panel::left("protocol").exact_size(264.0).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            settings::show(ui, scene, self, study.is_some());
        });
        let Some(study) = study else { return self.nothing_yet(ui, scene.work) };
        self.header(ui, &study);
        self.figures.want(scene.jobs, (self.started, study.runs().len(), self.tab, self.view), || {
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
        match (&self.job, &self.failure) {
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

    fn header(&mut self, ui: &mut Ui, study: &Study) {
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
            let stopped = (self.job.is_none() && missing > 0).then(|| format!("Stopped with {missing} runs to go."));
            let failure =
                self.failure.iter().filter(|error| **error != Error::Cancelled).map(|error| format!("{error}."));
            for notice in study.notices().into_iter().take(2).chain(stopped).chain(failure) {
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
