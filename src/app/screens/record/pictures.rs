//! Step 1: what is shown, and how fast.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{DragValue, Label, ScrollArea, TextEdit, Ui, vec2};

use super::Page;
use crate::app::actions::{Action, Choosing, RecordAction};
use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::widgets::{
    Severity, button, card, column, counted, icon_button, note, progress_bar, section, segmented, small, weak,
};
use crate::error::sentence;
use crate::live::{Again, Beat, Material, SecondPass, SittingPlan, Viewing};
use crate::progress::Progress;
use crate::session::Session;
use crate::theme::space;

const PACES: [f64; 6] = [2.0, 3.0, 4.0, 5.0, 7.5, 10.0];
const DEMO_FOLDER: &str = "demo-scenes";

type Key = (Option<PathBuf>, Option<PathBuf>, Again, usize);

pub(super) struct Form {
    pub(super) folder: Option<PathBuf>,
    pub(super) known_targets: Option<PathBuf>,
    second_pass: Option<Arc<SecondPass>>,
    again: Again,
    /// How many pictures a second pass chooses.
    count: usize,
    looking_for: String,
    /// A place in [`PACES`].
    pace: usize,
    delay_ms: f64,
    pub(super) has_patch: bool,
    material: Derived<Key, Material>,
}

impl Form {
    pub(super) fn new(second_pass: Option<SecondPass>) -> Self {
        let (folder, known_targets, again, pace, delay_ms, has_patch, material) = Default::default();
        let looking_for = second_pass.as_ref().and_then(|pass| pass.session.about.target.clone()).unwrap_or_default();
        let second_pass = second_pass.map(Arc::new);
        Self { folder, known_targets, second_pass, again, count: 100, looking_for, pace, delay_ms, has_patch, material }
    }

    pub(super) fn material(&self) -> Option<&Arc<Material>> {
        self.material.current().filter(|material| material.showings() > 0)
    }

    pub(super) fn earlier(&self) -> Option<&Session> {
        self.second_pass.as_ref().map(|pass| &*pass.session)
    }

    /// As far as this step decides it.
    pub(super) fn plan(&self, beat: Beat) -> SittingPlan {
        let (looking_for, per_second) = (self.looking_for.trim().to_owned(), beat.pace_near(PACES[self.pace]));
        SittingPlan { looking_for, per_second, delay_ms: self.delay_ms, ..SittingPlan::default() }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>, beat: Option<Beat>) {
        self.gather(page);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            column(ui, 700.0, |ui| {
                ui.add_space(space::PAD);
                card(ui, |ui| {
                    if self.second_pass.is_some() { self.choose_again(ui) } else { self.choose_folders(ui, page) }
                });
                card(ui, |ui| self.choose_pace(ui, beat));
                match (self.material.progress(), self.material.error(), self.material().zip(beat)) {
                    (Some(progress), ..) => {
                        ui.label(small(progress.stage()));
                        progress_bar(ui, ui.available_width(), progress.fraction());
                    }
                    (_, Some(error), _) => note(ui, Severity::Error, &sentence(&error.to_string())),
                    (.., Some((material, beat))) => {
                        let minutes = (Viewing::duration_s(material.showings(), self.plan(beat).per_second) / 60.0)
                            .ceil() as usize;
                        let words = format!(
                            "{} to watch: about {} with the rests.",
                            counted(material.showings(), "picture"),
                            counted(minutes, "minute")
                        );
                        note(ui, Severity::Good, &words);
                    }
                    _ => {}
                }
            });
        });
    }

    fn gather(&mut self, page: &Page<'_>) {
        let key = (self.folder.clone(), self.known_targets.clone(), self.again, self.count);
        let ((folder, known_targets, again, count), second_pass) = (key.clone(), self.second_pass.clone());
        let demo_folder = page.data_dir.join(DEMO_FOLDER);
        match (second_pass, folder) {
            (Some(pass), _) => {
                self.material.want(page.jobs, key, || move |_: &Progress| Ok(pass.material(again, count)))
            }
            (None, Some(folder)) => self.material.want(page.jobs, key, || {
                move |progress: &Progress| {
                    if folder == demo_folder {
                        crate::demo::write_scenes(&folder, progress)?;
                    }
                    Material::of_folders(&folder, known_targets.as_deref(), progress)
                }
            }),
            (None, None) => {}
        }
    }

    fn choose_folders(&mut self, ui: &mut Ui, page: &mut Page<'_>) {
        let shown =
            |ui: &mut Ui, folder: &Path| drop(ui.add(Label::new(weak(folder.display().to_string())).truncate()));
        section(ui, "The pictures");
        ui.horizontal(|ui| {
            if button(ui, icons::FOLDER, "Choose a folder…").clicked() {
                let then = |folder| Action::Record(RecordAction::Pictures(folder));
                page.actions.push(Action::Choose(Choosing::folder(
                    "The pictures",
                    "All pictures in it are shown, at any depth.",
                    "Choose",
                    then,
                )));
            }
            if button(ui, icons::PLAY, "Use the demo's scenes").clicked() {
                (self.folder, self.looking_for) = (Some(page.data_dir.join(DEMO_FOLDER)), "an aircraft".into());
            }
            self.folder.iter().for_each(|folder| shown(ui, folder));
        });
        section(ui, "What to look for");
        let field =
            TextEdit::singleline(&mut self.looking_for).hint_text("Such as: an aircraft").margin(vec2(space::GAP, 5.0));
        ui.add(field.desired_width(320.0)).accessible_name("What to look for");
        section(ui, "Known targets, if you have some");
        ui.label(small(
            "A few are mixed in several times each. They become your first labels, so the search starts sooner.",
        ));
        ui.horizontal(|ui| {
            if button(ui, icons::FOLDER, "Choose known targets…").clicked() {
                let then = |folder| Action::Record(RecordAction::KnownTargets(folder));
                page.actions.push(Action::Choose(Choosing::folder(
                    "Known targets",
                    "Give a folder with a few pictures of targets.",
                    "Choose",
                    then,
                )));
            }
            self.known_targets.take_if(|_| icon_button(ui, icons::CROSS, "Do without known targets").clicked());
            self.known_targets.iter().for_each(|folder| shown(ui, folder));
        });
    }

    fn choose_again(&mut self, ui: &mut Ui) {
        section(ui, "Show again");
        ui.horizontal(|ui| {
            segmented(
                ui,
                &mut self.again,
                &[(Again::Likeliest, "The likeliest"), (Again::MostDoubtful, "The most doubtful")],
            );
            ui.add(DragValue::new(&mut self.count).range(5..=5000).suffix(" pictures")).accessible_name("How many");
        });
        ui.label(small("Each comes twice, in a new order and among fillers. The result is a new session with all showings and your labels."));
    }

    fn choose_pace(&mut self, ui: &mut Ui, beat: Option<Beat>) {
        section(ui, "Pictures a second");
        let Some(beat) = beat else { return drop(ui.label(weak("Measuring the screen…"))) };
        let names = PACES.map(|pace| format!("{}", (10.0 * beat.pace_near(pace)).round() / 10.0));
        segmented(ui, &mut self.pace, &names.iter().map(String::as_str).enumerate().collect::<Vec<_>>());
        ui.label(small(match beat.is_steady {
            true => format!("Begin slowly. Each picture lasts a whole number of this screen's {:.0} refreshes a second.", beat.refresh_s.recip()),
            false => "Begin slowly. This screen keeps no steady beat, as over a remote desktop, so the timing will be rougher.".into(),
        }));
        ui.horizontal(|ui| {
            ui.label(weak("Screen delay"));
            let delay = ui.add(DragValue::new(&mut self.delay_ms).range(0.0..=500.0).max_decimals(0).suffix(" ms"));
            delay.accessible_name("Screen delay").on_hover_text("Leave it at zero unless you have measured it");
            ui.checkbox(&mut self.has_patch, "A corner patch for a photodiode");
        });
    }
}
