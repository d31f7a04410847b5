//! The window's side of a recording: entering and leaving its screen, and opening the session that it gives.

use super::Window;
use crate::app::actions::{Action, RecordAction};
use crate::app::screen::Screen;
use crate::app::screens::record;
use crate::app::workspace::{Opening, Origin, Workspace};
use crate::live::SecondPass;
use crate::report::{RankBy, rank};
use crate::trial::Class;

pub(super) fn second_pass(work: &Workspace) -> SecondPass {
    let rows = rank(RankBy::Picture, work.session.trial_count(), work.pictures(), work.labels(), work.model.verdicts());
    let with_class = |class| rows.iter().filter(move |row| row.label.map(|(class, _)| class) == class);
    SecondPass {
        session: work.recorded.clone(),
        pictures: work.pictures().clone(),
        // One with no usable EEG is as doubtful as can be.
        unlabelled: with_class(None).filter_map(|row| Some((row.picture?, row.probability.unwrap_or(0.5)))).collect(),
        non_targets: with_class(Some(Class::NonTarget)).filter_map(|row| row.picture).collect(),
    }
}

impl Window {
    /// Returns to a recording that is under way, or else begins one.
    pub(super) fn show_recording(&mut self, second_pass: Option<SecondPass>) {
        if !self.recording.as_ref().is_some_and(record::View::has_begun) {
            self.recording = Some(record::View::new(self.clock.clone(), second_pass));
        }
        self.screen = Screen::Record;
    }

    pub(super) fn act_on_recording(&mut self, action: RecordAction) {
        match action {
            RecordAction::Pictures(folder) => {
                self.recording.iter_mut().for_each(|view| view.choose_pictures(folder.clone()))
            }
            RecordAction::KnownTargets(folder) => {
                self.recording.iter_mut().for_each(|view| view.choose_known_targets(folder.clone()))
            }
            RecordAction::Leave => {
                self.recording = None;
                self.screen = if self.work.is_some() { Screen::Results } else { Screen::Welcome };
            }
            RecordAction::Dismiss(sitting) => self.start("Setting the recording aside", move |_| {
                sitting.dismiss()?;
                Ok(Action::Tell(format!("The recording stays in {}", sitting.folder.display())))
            }),
            RecordAction::MakeSession(sitting, recorder) => {
                self.recording.take_if(|_| recorder.is_some());
                // Should it fail, the welcome screen offers the recording again.
                (self.screen, self.welcome) = (Screen::Welcome, Default::default());
                self.open(move |data_dir, progress| {
                    recorder.into_iter().for_each(|recorder| drop(recorder.stop()));
                    let (path, news) = sitting.make_session(data_dir, progress)?;
                    let mut opening = Opening::of(&Origin::File(path.clone()), data_dir, progress)?;
                    news.into_iter()
                        .chain([format!("Saved {}", path.display())])
                        .for_each(|sentence| opening.tell(sentence));
                    Ok(opening)
                });
            }
        }
    }
}
