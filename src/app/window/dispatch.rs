//! Carries out each action and command.

#![deny(clippy::wildcard_enum_match_arm)]

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, ViewportCommand};

use super::{Window, exports, recording};
use crate::active::Strategy;
use crate::app::actions::{Action, Choosing, SessionAction};
use crate::app::chrome::dialogs::Dialog;
use crate::app::chrome::manual::Manual;
use crate::app::chrome::path_prompt::{PathPrompt, Purpose};
use crate::app::commands::{Command, EditCommand};
use crate::app::paths;
use crate::app::plain_table::Kind;
use crate::app::screen::Screen;
use crate::app::screens::Views;
use crate::app::workspace::{Opening, Origin, Workspace};
use crate::crash_log;
use crate::demo::DemoSettings;
use crate::error::Result;
use crate::files::Overwrite;
use crate::labels::{LabelLog, Settings};
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::report::export_study;
use crate::study::simulation::Store;
use crate::theme::Theme;
use crate::vision::Vision;

const ZOOM_STEP_PERCENT: u32 = 10;

impl Window {
    pub(in crate::app) fn act(&mut self, ctx: &Context, action: Action) {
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
                if self.work.as_ref().is_some_and(|work| Arc::as_ptr(&work.recorded) == original.as_ptr()) {
                    self.act(ctx, Action::Open(Origin::File(copy)));
                    self.first_screen = Some(Screen::Overview);
                }
            }
            Action::Opened(opening) => self.enter(ctx, opening),
            Action::Dropped(dropped) => self.receive(ctx, dropped),
            Action::Forget(path) => self.preferences.recent.retain(|other| *other != path),
            Action::AskToSave(saving) => self.act(ctx, Action::AskWhichToSave(vec![(String::new(), saving)])),
            Action::AddToComparison(path) => self.views.subjects.add(path),
            Action::AskWhichToSave(choices) => {
                let session = self.work.as_ref().and_then(|work| work.session.path.clone());
                self.dialog = Some(Dialog::Path(PathPrompt::saving(choices).sparing(session)));
            }
            Action::Save(saving, path) => self.start(saving.doing, move |progress| {
                let next = (saving.write)(&path, progress)?;
                Ok(next.unwrap_or_else(|| Action::Tell(format!("Saved {}", path.display()))))
            }),
            Action::Choose(choosing) => self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::Choose(choosing)))),
            Action::AddSubject(path) => self.views.study.add_subject(path),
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
            Action::Record(action) => self.act_on_recording(action),
            Action::Tell(text) => self.toasts.tell(text),
            Action::OnSession(action) => self.act_on_session(ctx, action),
        }
    }

    fn act_on_session(&mut self, ctx: &Context, action: SessionAction) {
        let Some(work) = &mut self.work else { return };
        match action {
            SessionAction::Select(trial) => work.selected = trial,
            SessionAction::Relabel(trial, class) => work.relabel(trial, class),
            SessionAction::Mark(trials, mark) => drop(work.mark(&trials, mark)),
            SessionAction::MarkBad(stretches) => work.change_settings(|settings| settings.bad_stretches = stretches),
            SessionAction::Configure(settings) => work.configure(settings),
            SessionAction::AddPrior(path) => {
                let mut settings = Settings { committee: CommitteeKind::Extended, ..work.log().settings().clone() };
                settings.priors.retain(|other| *other != path);
                settings.priors.push(path);
                work.configure(settings);
                self.screen = if work.pictures().is_empty() { self.screen } else { Screen::Label };
                self.views.label.show_priors();
            }
            SessionAction::SecondLook => {
                self.views.results.show_doubted();
                self.screen = Screen::Results;
            }
            SessionAction::Regroup(grouping_options) => work.regroup(grouping_options),
            SessionAction::Ask(trials) => {
                work.ask_about(Strategy::LeastConfident, trials);
                self.screen = Screen::Label;
            }
            SessionAction::StartWith(trials) => work.ask_about(Strategy::Likeliest, trials),
            SessionAction::Note(trial, note) => work.set_note(trial, note),
            SessionAction::MoreLike(trial) => {
                self.views.results.show_more_like(trial, work);
                self.screen = Screen::Results;
            }
            SessionAction::UseCollection(folder) => {
                work.change_settings(|settings| settings.collection = Some(folder));
                self.views.results.show_collection();
                self.screen = Screen::Results;
            }
            SessionAction::CopyFinds(folder) => {
                let copy = exports::finds(work, folder);
                self.start("Copying the finds", copy);
            }
            SessionAction::Retry => {
                work.model.retry();
                work.write_failure = None;
            }
            SessionAction::StartOver => {
                if let Some(kept) = work.start_over() {
                    self.toasts.tell(format!("The old labels are kept in {}", kept.display()));
                }
            }
            SessionAction::LookForPictures(folder) => {
                let session = work.session.clone();
                self.start("Looking for the pictures", move |_| {
                    let pictures = session.pictures.relocated(&folder)?;
                    Ok(SessionAction::FoundPictures { folder, missing: pictures.missing(), pictures }.into())
                });
            }
            // Another session may have been opened during the search.
            SessionAction::FoundPictures { folder, pictures, missing } if pictures.names == work.pictures().names => {
                self.toasts.tell(format!("Found {} of {} pictures", pictures.count() - missing, pictures.count()));
                work.use_pictures(ctx, pictures, missing);
                if work.is_writable() {
                    work.change_settings(|settings| settings.picture_folder = Some(folder));
                }
            }
            SessionAction::FoundPictures { .. } => {}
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
            Command::StartRecording => self.show_recording(None),
            Command::SecondPass => self.show_recording(self.work.as_ref().map(recording::second_pass)),
            Command::StudyTable => {
                self.tables.shown.get_or_insert(Kind::Transfer);
                self.screen = Screen::Study;
            }
            Command::Import(command) => self.run_on_wizard(command),
            Command::LocatePictures => {
                let explanation = "Give the folder where the pictures are now.";
                self.act(
                    ctx,
                    Action::Choose(Choosing::folder("Find the picture folder", explanation, "Look there", |path| {
                        SessionAction::LookForPictures(path).into()
                    })),
                );
            }
            Command::AddPrior => {
                let explanation =
                    "Its labels, or else its truth, give the model a start. It fades if it does not fit this session.";
                self.act(
                    ctx,
                    Action::Choose(Choosing::session("Add an earlier session", explanation, "Add", |path| {
                        SessionAction::AddPrior(path).into()
                    })),
                );
            }
            Command::StartWalkthrough if self.work.as_ref().is_some_and(|work| work.lack_of_truth().is_none()) => {
                self.screen = Screen::Walkthrough
            }
            Command::StartWalkthrough | Command::DemoWalkthrough => {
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
            Command::Manual => self.dialog = Some(Dialog::Manual(Manual::for_screen(self.screen, self.tables.shown))),
            Command::CopyBugReport => {
                ctx.copy_text(crash_log::bug_report(&self.data_dir));
                self.toasts.tell("Copied. It may name your files, so read it before you send it.".into());
            }
            Command::About => self.dialog = Some(Dialog::About),
            Command::Edit(command) => self.work.iter_mut().for_each(|work| edit(work, command)),
            Command::Label(command) => self.work.iter_mut().for_each(|work| self.views.label.run(command, work)),
            Command::Results(command) => {
                if let Some(conflict) = self.work.as_mut().and_then(|work| self.views.results.run(command, work)) {
                    self.dialog = Some(Dialog::Conflict(conflict));
                }
            }
            Command::Walk(command) => {
                let Some(work) = &self.work else { return };
                if let Some(saving) = self.views.walkthrough.run(command, work, self.preferences.theme) {
                    self.act(ctx, Action::AskToSave(saving));
                }
            }
            Command::ChooseCollection => {
                let explanation =
                    "Its pictures, at any depth, are ranked by what this session taught. Nothing in it is changed.";
                let choosing = Choosing::folder("Rank a folder of pictures", explanation, "Rank it", |path| {
                    SessionAction::UseCollection(path).into()
                });
                self.act(ctx, Action::Choose(choosing));
            }
            Command::CopyFinds => {
                let Some(work) = &self.work else { return };
                let explanation =
                    "The pictures that you labelled as targets are copied into this folder, with a table of them.";
                let choosing = Choosing::folder("Copy the finds", explanation, "Copy", |path| {
                    SessionAction::CopyFinds(path).into()
                });
                let suggested = paths::beside(work.session.path.as_deref(), "finds");
                self.dialog =
                    Some(Dialog::Path(PathPrompt::new(Purpose::Choose(choosing.or_new())).suggesting(&suggested)));
            }
            Command::WriteReport => {
                let Some(work) = &self.work else { return };
                let saving = exports::report(work, self.views.study.study());
                self.act(ctx, Action::AskToSave(saving));
            }
            Command::ExportRanking => {
                let Some(work) = &self.work else { return };
                self.act(ctx, exports::ask_for_ranking(work, &self.views.results));
            }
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
        self.background_jobs.push(self.jobs.spawn(Some(title), work));
    }

    pub(super) fn open(&mut self, read: impl FnOnce(&Path, &Progress) -> Result<Opening> + Send + 'static) {
        let data_dir = self.data_dir.clone();
        self.first_screen = None;
        self.opening = Some(self.jobs.spawn(Some("Opening"), move |progress| read(&data_dir, progress)));
    }
}

fn edit(work: &mut Workspace, command: EditCommand) {
    match command {
        EditCommand::Undo => work.undo(),
        EditCommand::Redo => work.redo(),
        EditCommand::AskSkippedAgain => drop(work.mark(&work.labels().skipped(), None)),
        EditCommand::CoverRepeats => {
            let covers = !work.answer_covers_repeats();
            work.change_settings(|settings| settings.answer_covers_repeats = Some(covers));
        }
    }
}
