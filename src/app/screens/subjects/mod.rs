//! Several sessions together: their grand averages, and the models compared across them.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Label, Panel, ScrollArea, Sides, Ui};

use crate::app::actions::{Action, Choosing};
use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, when_ready};
use crate::app::widgets::research::{body, down, plain_header};
use crate::app::widgets::{
    Severity, button, choice, empty_state, icon_button, note, panel_frame, primary_button, section, segmented, small,
    weak,
};
use crate::error::sentence;
use crate::figure::{Figure, subjects};
use crate::labels::Stretch;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::study::subjects::{Options, Subject, Subjects, sessions_at};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Averages,
    Models,
}

/// The other sessions, the settings, and the open session's bad stretches.
type Key = (Vec<PathBuf>, Options, Vec<Stretch>);

pub(crate) struct View {
    tab: Tab,
    /// Sessions and folders of them, beside the open session.
    others: Vec<PathBuf>,
    options: Options,
    channel: Option<String>,
    subjects: Derived<Key, Subjects>,
    figures: Derived<(Key, Option<String>), [Arc<Figure>; 3]>,
    views: [FigureView; 3],
}

impl Default for View {
    fn default() -> Self {
        let (tab, others, options, channel, figures, views) = Default::default();
        Self { tab, others, options, channel, subjects: Derived::titled("Comparing the sessions"), figures, views }
    }
}

fn choose_sessions() -> Action {
    let explanation = "Give a session, or a folder of them. Each counts as one subject.";
    Action::Choose(Choosing::session("Add sessions", explanation, "Add", Action::AddToComparison))
}

impl View {
    pub(crate) fn add(&mut self, path: PathBuf) {
        if !self.others.contains(&path) {
            self.others.push(path);
            self.channel = None;
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if self.others.is_empty() {
            let body = "Add other people's sessions to this one, for grand averages and for tests between the models.";
            return empty_state(ui, icons::PEOPLE, "What holds across people?", body, |ui| {
                scene.actions.extend(primary_button(ui, icons::ADD, "Add sessions…").clicked().then(choose_sessions));
            });
        }
        let side = Panel::left("subjects").exact_size(240.0).resizable(false).frame(panel_frame(ui));
        side.show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.settings(ui, scene)));
        plain_header(ui, "Subjects", |ui| self.tabs(ui));
        self.keep_up(scene);
        body(ui, 520.0, |ui, room| {
            let Some(figures) =
                when_ready(ui, room, &mut self.subjects).and_then(|_| when_ready(ui, room, &mut self.figures))
            else {
                return;
            };
            let [top, bottom] = down(room, [1.0, 1.0]);
            let shown = if self.tab == Tab::Averages { &[(0, room)][..] } else { &[(1, top), (2, bottom)] };
            for &(at, room) in shown {
                self.views[at].show_apart(ui, scene.actions, room, &figures[at], &self.others[0]);
            }
        });
    }

    fn keep_up(&mut self, scene: &Scene<'_>) {
        let work = scene.work;
        let key = (self.others.clone(), self.options.clone(), work.left_out().to_vec());
        self.subjects.want(scene.jobs, key.clone(), || {
            let (session, labels, data_dir) = (work.session.clone(), work.labels().clone(), work.data_dir.clone());
            let (others, options, _) = key.clone();
            move |progress: &Progress| {
                let own = session.path.as_deref().and_then(|path| path.canonicalize().ok());
                let mut all = vec![Subject::of(session, &labels, &options, progress)?];
                for other in &others {
                    for path in
                        sessions_at(other)?.iter().filter(|path| own.is_none() || path.canonicalize().ok() != own)
                    {
                        all.push(Subject::read(path, &data_dir, &options, progress)?);
                    }
                }
                Subjects::new(all, options)
            }
        });
        let Some(subjects) = self.subjects.current().cloned() else { return };
        let channel = self.channel.clone();
        self.figures.want(scene.jobs, (key, channel.clone()), || {
            move |_: &Progress| {
                let averages = match subjects.grand_averages(channel.as_deref()) {
                    Ok(averages) => subjects::grand_averages(&subjects, &averages),
                    Err(error) => Figure::absent("Grand averages", sentence(&error.to_string())),
                };
                Ok([averages, subjects::models(&subjects), subjects::tests(&subjects)].map(Arc::new))
            }
        });
    }

    fn tabs(&mut self, ui: &mut Ui) {
        segmented(ui, &mut self.tab, &[(Tab::Averages, "Grand averages"), (Tab::Models, "Models")]);
        let shared = self.subjects.latest().map(|subjects| subjects.shared_channels()).unwrap_or_default();
        if self.tab == Tab::Averages && !shared.is_empty() {
            let names = shared.into_iter().map(|channel| (Some(channel.name.clone()), channel.name));
            let shown = self.channel.clone().unwrap_or("Nearest Pz".into());
            choice(ui, "Channel", 110.0, &shown, &mut self.channel, names);
        }
    }

    fn settings(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        section(ui, "Sessions");
        ui.add(Label::new(weak(scene.work.session.name())).truncate());
        let may_remove = self.others.len() > 1;
        let mut removed = None;
        for (at, path) in self.others.iter().enumerate() {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let remove = |ui: &mut Ui| {
                ui.add_enabled(may_remove, |ui: &mut Ui| icon_button(ui, icons::CROSS, &format!("Remove {name}")))
            };
            let row = Sides::new().shrink_left().show(ui, |ui| ui.add(Label::new(weak(&*name)).truncate()), remove);
            removed = removed.or(row.1.on_disabled_hover_text("Add another first").clicked().then_some(at));
        }
        removed.into_iter().for_each(|at| drop(self.others.remove(at)));
        scene.actions.extend(button(ui, icons::ADD, "Add sessions…").clicked().then(choose_sessions));
        section(ui, "Committee");
        segmented(ui, &mut self.options.committee, CommitteeKind::CHOICES);
        if let Some(subjects) = self.subjects.latest() {
            ui.label(small(format!("{} sessions are compared.", subjects.all.len())));
            subjects.notices.iter().for_each(|notice| note(ui, Severity::Warning, notice));
        }
    }
}
