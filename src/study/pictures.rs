//! A session's pictures as the picture model sees them.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use crate::active::Learner;
use crate::error::Result;
use crate::evidence::{PictureSpace, Shown};
use crate::labels::{CollectionAnswers, Settings};
use crate::progress::Progress;
use crate::session::{PictureSource, Pictures, Session};
use crate::trial::{Class, PictureId};
use crate::vision::{Detail, Vectors, Vision};
use crate::words::{counted, grouped};

/// What it takes to look at a session's pictures.
#[derive(Clone, Debug)]
pub(crate) struct Viewing {
    pub(crate) vision: Vision,
    /// From their new folder if they have moved.
    pub(crate) pictures: Pictures,
    pub(crate) detail: Detail,
}

#[derive(Debug)]
pub(crate) struct SessionPictures {
    pub(crate) space: Arc<PictureSpace>,
    /// Of those that could not be read.
    pub(super) notice: Option<String>,
    shown: HashSet<Fingerprint>,
}

/// The first few numbers of a vector, which only copies of one picture share.
type Fingerprint = Vec<u32>;

fn fingerprint(vector: &[f32]) -> Fingerprint {
    vector.iter().take(6).map(|value| value.to_bits()).collect()
}

impl SessionPictures {
    pub(super) fn has_shown(&self, vector: &[f32]) -> bool {
        self.shown.contains(&fingerprint(vector))
    }
}

/// The features and the class of each.
type Answered = Vec<(Vec<f32>, Class)>;

impl Viewing {
    pub(crate) fn of(session: &Session, data_dir: &Path, detail: Detail) -> Self {
        Self { vision: Vision::new(data_dir), pictures: session.pictures.clone(), detail }
    }

    /// As the window would have it with these settings.
    pub(crate) fn as_set(session: &Session, data_dir: &Path, settings: &Settings) -> Self {
        let usual = Self::of(session, data_dir, settings.detail);
        match settings.picture_folder.as_deref().and_then(|folder| session.pictures.relocated(folder).ok()) {
            Some(pictures) => Self { pictures, ..usual },
            None => usual,
        }
    }

    pub(crate) fn embed(&self, pictures: &Pictures, progress: &Progress) -> Result<Vectors> {
        self.vision.embed(pictures, self.detail.into(), progress)
    }

    /// `None` unless there are pictures that can be read and that differ.
    pub(crate) fn prepare(&self, learner: &Learner, progress: &Progress) -> Result<Option<SessionPictures>> {
        let vectors = self.embed(&self.pictures, progress)?;
        let with_vector =
            |trials: Vec<_>| Some(Shown { vector: vectors.of_frames(self.pictures.frames(trials[0]))?, trials });
        let shown = self.pictures.trials_by_cover().into_values().filter_map(with_vector).collect();
        let Some(space) = PictureSpace::prepare(shown, learner.committee(), progress)? else { return Ok(None) };
        let notice = vectors.failures.values().next().map(|first| {
            let (failed, all) = (grouped(vectors.failures.len()), counted(vectors.count(), "picture"));
            format!("The picture model cannot read {failed} of {all}, so the other evidence ranks those. The first is {first}.")
        });
        let all = (0..vectors.count()).filter_map(|picture| vectors.of_picture(PictureId(picture)));
        Ok(Some(SessionPictures { space: Arc::new(space), notice, shown: all.map(fingerprint).collect() }))
    }

    /// The answered pictures of collections, and a notice of those that can no longer be read.
    pub(super) fn answered(
        &self,
        session: &SessionPictures,
        answers: &CollectionAnswers,
        progress: &Progress,
    ) -> Result<(Answered, Option<String>)> {
        if answers.is_empty() {
            return Ok((Vec::new(), None));
        }
        let vectors = self.embed(&answered_pictures(answers), progress)?;
        let with_vector = |(at, &class): (usize, &Class)| Some((vectors.of_picture(PictureId(at))?, class));
        let (readable, classes): (Vec<_>, Vec<_>) = answers.values().enumerate().filter_map(with_vector).unzip();
        let notice = vectors.failures.values().next().map(|first| {
            let lost = counted(vectors.failures.len(), "answered picture");
            format!(
                "The model cannot learn from {lost} of a collection, which can no longer be read. The first is {first}."
            )
        });
        let features = session.space.features_of(&readable);
        Ok((features.outer_iter().map(|row| row.to_vec()).zip(classes).collect(), notice))
    }
}

/// In the order of the answers, and named by their paths.
pub(crate) fn answered_pictures(answers: &CollectionAnswers) -> Pictures {
    let source = PictureSource::Linked(answers.keys().map(Into::into).collect());
    Pictures { names: answers.keys().cloned().collect(), source, ..Pictures::default() }
}
