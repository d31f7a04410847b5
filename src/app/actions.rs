//! What screens and dialogs ask of the window, and how the window does it.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use egui::{Context, ViewportCommand};

use super::chrome::dialogs::Dialog;
use super::chrome::path_prompt::{self, Choosing, PathPrompt, Purpose, Saving};
use super::commands::Command;
use super::exports;
use super::screens::import::Brought;
use super::screens::tables::{Kind, TableAction};
use super::screens::{Screen, Views};
use super::window::Window;
use super::workspace::{Opening, Origin};
use crate::active::Strategy;
use crate::demo::DemoSettings;
use crate::error::Result;
use crate::files::Overwrite;
use crate::labels::{LabelLog, Note, Settings};
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::report::export_study;
use crate::session::{Pictures, Session};
use crate::study::Outlook;
use crate::study::simulation::Store;
use crate::theme::Theme;
use crate::trial::{Class, TrialId};
use crate::vision::Vision;

const ZOOM_STEP_PERCENT: u32 = 10;

pub(crate) enum Action {
    Run(Command),
    Open(Origin),
    /// Opens a session whose log was refused, after giving that log another name.
    OpenWithNewLog(Arc<Session>),
    /// Tells the news of a copy just saved, and goes on with it unless the original has been closed meanwhile.
    OpenCopy {
        original: Weak<Session>,
        copy: PathBuf,
        news: Vec<String>,
    },
    Opened(Opening),
    /// What was dropped on the window, once it has been told apart.
    Brought(Brought),
    Forget(PathBuf),
    Select(Option<TrialId>),
    Relabel(TrialId, Option<Class>),
    Regroup(Outlook),
    /// Makes a round of these trials and goes to it. They must have been chosen without the truth.
    Ask(Vec<TrialId>),
    /// Begins the search with a round of these trials.
    StartWith(Vec<TrialId>),
    Note(TrialId, Note),
    MoreLike(TrialId),
    /// From this folder, or else from the model hub.
    InstallModel(Option<PathBuf>),
    ModelInstalled(Vision),
    UseCollection(PathBuf),
    CopyFinds(PathBuf),
    /// Asks where to save.
    AskToSave(Saving),
    Save(Saving, PathBuf),
    /// Asks for a session or a folder.
    Choose(Choosing),
    Configure(Settings),
    AddPrior(PathBuf),
    AddSubject(PathBuf),
    SaveStudy(PathBuf),
    Table(TableAction),
    /// Shows the answers that the committee doubts.
    SecondLook,
    LookForPictures(PathBuf),
    FoundPictures {
        folder: PathBuf,
        pictures: Pictures,
        missing: usize,
    },
    StartOver,
    Retry,
    Tell(String),
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl Window {
    pub(super) fn act(&mut self, ctx: &Context, action: Action) {
        match action {
            Action::Run(command) => self.run(ctx, command),
            Action::Open(origin) => self.open(move |data_dir, progress| Opening::of(&origin, data_dir, progress)),
            Action::OpenWithNewLog(session) => {
                // This window may hold that very log, for a session that has since been replaced.
                self.run(ctx, Command::Close);
                self.open(move |data_dir, _| {
                    LabelLog::set_aside(&session, data_dir)?;
                    Ok(Opening::with_log(session, data_dir))
                });
            }
            Action::OpenCopy { original, copy, news } => {
                news.into_iter().for_each(|text| self.toasts.tell(text));
                if self.work.as_ref().is_some_and(|work| Arc::as_ptr(&work.session) == original.as_ptr()) {
                    self.act(ctx, Action::Open(Origin::File(copy)));
                    self.first_screen = Some(Screen::Overview);
                }
            }
            Action::Opened(opening) => self.enter(ctx, opening),
            Action::Brought(brought) => self.receive(ctx, brought),
            Action::Forget(path) => self.preferences.recent.retain(|other| *other != path),
            Action::AskToSave(saving) => {
                let session = self.work.as_ref().and_then(|work| work.session.path.clone());
                self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::Save(saving)).sparing(session)));
            }
            Action::Save(saving, path) => self.start(saving.doing, move |progress| {
                let next = (saving.write)(&path, progress)?;
                Ok(next.unwrap_or_else(|| Action::Tell(format!("Saved {}", path.display()))))
            }),
            Action::Choose(choosing) => self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::Choose(choosing)))),
            Action::AddSubject(path) if !self.views.study.others.contains(&path) => self.views.study.others.push(path),
            Action::SaveStudy(folder) => self.save_study(folder),
            Action::Table(action) => {
                self.tables.act(action);
                self.screen = Screen::Study;
            }
            Action::InstallModel(folder) => {
                let vision = Vision::new(&self.data_dir);
                self.start("Getting the picture model", move |progress| {
                    folder.map_or_else(|| vision.install(progress), |folder| vision.install_from(&folder, progress))?;
                    Ok(Action::ModelInstalled(vision))
                });
            }
            Action::ModelInstalled(vision) => {
                self.toasts.tell("The picture model is installed".to_owned());
                if let Some(work) = &mut self.work {
                    work.use_picture_model(vision);
                }
            }
            Action::Tell(text) => self.toasts.tell(text),
            other => self.act_on_session(ctx, other),
        }
    }

    fn act_on_session(&mut self, ctx: &Context, action: Action) {
        let Some(work) = &mut self.work else { return };
        match action {
            Action::Select(trial) => work.selected = trial,
            Action::Relabel(trial, class) => work.relabel(trial, class),
            Action::Configure(settings) => work.configure(settings),
            Action::AddPrior(path) => {
                let mut settings = Settings { committee: CommitteeKind::Extended, ..work.log().settings().clone() };
                settings.priors.retain(|other| *other != path);
                settings.priors.push(path);
                work.configure(settings);
                self.screen = if work.pictures().is_empty() { self.screen } else { Screen::Label };
                self.views.label.show_priors();
            }
            Action::SecondLook => {
                self.views.results.show_doubted();
                self.screen = Screen::Results;
            }
            Action::Regroup(outlook) => work.regroup(outlook),
            Action::Ask(trials) => {
                work.ask_about(Strategy::LeastConfident, trials);
                self.screen = Screen::Label;
            }
            Action::StartWith(trials) => work.ask_about(Strategy::Likeliest, trials),
            Action::Note(trial, note) => work.set_note(trial, note),
            Action::MoreLike(trial) => {
                self.views.results.show_more_like(trial, work);
                self.screen = Screen::Results;
            }
            Action::UseCollection(folder) => {
                work.change_settings(|settings| settings.collection = Some(folder));
                self.views.results.show_collection();
                self.screen = Screen::Results;
            }
            Action::CopyFinds(folder) => {
                let copy = exports::finds(work, folder);
                self.start("Copying the finds", copy);
            }
            Action::Retry => {
                work.model.retry();
                work.write_failure = None;
            }
            Action::StartOver => {
                if let Some(kept) = work.start_over() {
                    self.toasts.tell(format!("The old labels are kept in {}", kept.display()));
                }
            }
            Action::LookForPictures(folder) => {
                let session = work.session.clone();
                self.start("Looking for the pictures", move |_| {
                    let pictures = session.pictures.relocated(&folder)?;
                    Ok(Action::FoundPictures { folder, missing: pictures.missing(), pictures })
                });
            }
            // Another session may have been opened during the search.
            Action::FoundPictures { folder, pictures, missing } if pictures.names == work.pictures().names => {
                self.toasts.tell(format!("Found {} of {} pictures", pictures.count() - missing, pictures.count()));
                work.use_pictures(ctx, pictures, missing);
                if work.is_writable() {
                    work.change_settings(|settings| settings.picture_folder = Some(folder));
                }
            }
            _ => {}
        }
    }

    fn run(&mut self, ctx: &Context, command: Command) {
        if !command.is_available(self.work.as_ref()) || command.is_barred_on(self.screen) {
            return;
        }
        let zoom = self.preferences.zoom_percent();
        match command {
            Command::Open => self.dialog = Some(Dialog::Path(PathPrompt::browsing(Purpose::OpenSession, &self.jobs))),
            Command::OpenDemo => self.act(ctx, Action::Open(Origin::Demo(DemoSettings::default()))),
            Command::StartImport => drop(self.show_wizard()),
            Command::StudyTable => {
                self.tables.shown.get_or_insert(Kind::Transfer);
                self.screen = Screen::Study;
            }
            Command::Import(command) => self.run_on_wizard(command),
            Command::LocatePictures => {
                let explanation = "Give the folder where the pictures are now.";
                self.act(
                    ctx,
                    Action::Choose(Choosing::folder(
                        "Find the picture folder",
                        explanation,
                        "Look there",
                        Action::LookForPictures,
                    )),
                );
            }
            Command::AddPrior => {
                let explanation =
                    "Its labels, or else its truth, give the model a start. It fades if it does not fit this session.";
                self.act(
                    ctx,
                    Action::Choose(Choosing::session("Add an earlier session", explanation, "Add", Action::AddPrior)),
                );
            }
            Command::StartWalkthrough
                if self.work.as_ref().is_some_and(|work| work.session.truth.classes.is_some()) =>
            {
                self.screen = Screen::Walkthrough
            }
            Command::StartWalkthrough => {
                self.run(ctx, Command::OpenDemo);
                self.first_screen = Some(Screen::Walkthrough);
            }
            Command::Close => (self.work, self.views, self.screen) = (None, Views::default(), Screen::Welcome),
            Command::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::StartOver => self.dialog = Some(Dialog::StartOver),
            Command::Show(screen) => self.screen = screen,
            Command::SwitchTheme => {
                self.preferences.theme = if self.preferences.theme == Theme::Dark { Theme::Light } else { Theme::Dark };
            }
            Command::LargerText => self.preferences.set_zoom_percent(zoom + ZOOM_STEP_PERCENT),
            Command::SmallerText => self.preferences.set_zoom_percent(zoom - ZOOM_STEP_PERCENT),
            Command::UsualText => self.preferences.set_zoom_percent(100),
            Command::InstallModel => {
                let vision = Vision::new(&self.data_dir);
                self.dialog = Some(Dialog::PictureModel { terms: vision.terms(), is_installed: vision.is_installed() });
            }
            Command::Help => self.dialog = Some(Dialog::Help),
            Command::About => self.dialog = Some(Dialog::About),
            other => self.run_on_session(ctx, other),
        }
    }

    fn run_on_session(&mut self, ctx: &Context, command: Command) {
        let Some(work) = &mut self.work else { return };
        match command {
            Command::Edit(command) => work.run(command),
            Command::Label(command) => self.views.label.run(command, work),
            Command::Results(command) => self.views.results.run(command, work),
            Command::Walk(command) => {
                if let Some(saving) = self.views.walkthrough.run(command, work, self.preferences.theme) {
                    self.act(ctx, Action::AskToSave(saving));
                }
            }
            Command::ChooseCollection => {
                let explanation =
                    "Its pictures, at any depth, are ranked by what this session taught. Nothing in it is changed.";
                let choosing =
                    Choosing::folder("Rank a folder of pictures", explanation, "Rank it", Action::UseCollection);
                self.act(ctx, Action::Choose(choosing));
            }
            Command::CopyFinds => {
                let explanation =
                    "The pictures that you labelled as targets are copied into this folder, with a table of them.";
                let choosing = Choosing::folder("Copy the finds", explanation, "Copy", Action::CopyFinds);
                let suggested = path_prompt::beside(work.session.path.as_deref(), "finds");
                self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::Choose(choosing)).suggesting(&suggested)));
            }
            Command::WriteReport => {
                let saving = exports::report(work, self.views.study.study());
                self.act(ctx, Action::AskToSave(saving));
            }
            Command::ExportRanking => {
                let saving = exports::ranking(work, self.views.results.rank_by(work), self.views.results.collection());
                self.act(ctx, Action::AskToSave(saving));
            }
            _ => {}
        }
    }

    fn save_study(&mut self, folder: PathBuf) {
        let (Some(study), view) = (self.views.study.study(), self.views.study.view) else { return };
        self.start("Saving the study", move |progress| {
            let store = Store::resume(&folder, &mut study.clone(), Overwrite::Refuse)?;
            study.runs().iter().try_for_each(|run| progress.check().and_then(|()| store.keep(run)))?;
            export_study(&study, view, &folder, progress)?;
            Ok(Action::Tell(format!("Saved the study in {}", folder.display())))
        });
    }

    /// Runs `work` as a job; what it returns is done next, and a failure is shown.
    pub(super) fn start(&mut self, title: &str, work: impl FnOnce(&Progress) -> Result<Action> + Send + 'static) {
        self.errands.push(self.jobs.spawn(Some(title), work));
    }

    pub(super) fn open(&mut self, read: impl FnOnce(&std::path::Path, &Progress) -> Result<Opening> + Send + 'static) {
        let data_dir = self.data_dir.clone();
        self.first_screen = None;
        self.opening = Some(self.jobs.spawn(Some("Opening"), move |progress| read(&data_dir, progress)));
    }
}
