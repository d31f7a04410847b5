//! A folder of pictures that were never shown, ranked by what a session taught.

use std::path::{Path, PathBuf};

use ndarray::Array2;

use super::pictures::{SessionPictures, Viewing};
use crate::error::{Error, Result};
use crate::evidence::{Verdicts, likeness};
use crate::import::natural_order;
use crate::labels::CollectionAnswers;
use crate::math::sigmoid;
use crate::progress::Progress;
use crate::session::Pictures;
use crate::trial::{Class, PictureId};
use crate::vision::{Vectors, pictures_in};
use crate::words::counted;

#[derive(Debug)]
pub(crate) struct Collection {
    /// Absolute.
    pub(crate) folder: PathBuf,
    /// Named by their paths within the folder.
    pub(crate) pictures: Pictures,
    /// Those that can be read and that the session did not show, ascending.
    ranked: Vec<PictureId>,
    /// A row for each of those.
    features: Array2<f32>,
    unreadable: Vec<PictureId>,
    /// Whole sentences.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unshown {
    pub(crate) picture: PictureId,
    pub(crate) label: Option<Class>,
    /// `None` while the pictures have nothing to go by, and for one that cannot be read.
    pub(crate) probability: Option<f64>,
}

impl Collection {
    pub(crate) fn open(
        folder: &Path,
        viewing: &Viewing,
        session: &SessionPictures,
        progress: &Progress,
    ) -> Result<Self> {
        let pictures = pictures_in(folder, natural_order, progress)?;
        let folder = dunce::canonicalize(folder).map_err(|error| Error::io(folder, "open the folder", &error))?;
        let vectors = viewing.embed(&pictures, progress)?;
        Ok(Self::of(folder, pictures, &vectors, session))
    }

    pub(crate) fn of(folder: PathBuf, pictures: Pictures, vectors: &Vectors, session: &SessionPictures) -> Self {
        let readable = (0..pictures.count()).map(PictureId).filter_map(|id| Some((id, vectors.of_picture(id)?)));
        let (ranked, unseen): (Vec<_>, Vec<_>) = readable.filter(|(_, vector)| !session.has_shown(vector)).unzip();

        let mut notices = Vec::new();
        let repeated = pictures.count() - vectors.failures.len() - ranked.len();
        if repeated > 0 {
            notices.push(format!(
                "Left out of the collection, since the session showed them: {}.",
                counted(repeated, "picture")
            ));
        }
        if let Some(first) = vectors.failures.values().next() {
            let broken = counted(vectors.failures.len(), "picture");
            notices.push(format!(
                "Unreadable, and last among the unlabelled: {broken} of the collection, such as {first}."
            ));
        }
        let (features, unreadable) = (session.space.features_of(&unseen), vectors.failures.keys().copied().collect());
        Self { folder, pictures, ranked, features, unreadable, notices }
    }

    /// By which an answer about the picture is stored.
    pub(crate) fn path(&self, picture: PictureId) -> String {
        self.folder.join(self.pictures.name(picture)).to_string_lossy().into_owned()
    }

    pub(crate) fn features(&self, picture: PictureId) -> Option<Vec<f32>> {
        Some(self.features.row(self.ranked.binary_search(&picture).ok()?).to_vec())
    }

    /// Answered targets, the unanswered, then answered non-targets; each part by falling probability.
    pub(crate) fn rank(&self, verdicts: Option<&Verdicts>, answers: &CollectionAnswers) -> Vec<Unshown> {
        let logits = verdicts.and_then(|verdicts| verdicts.of_unshown(self.features.view()));
        let logit = |at: usize| logits.as_ref().and_then(|logits| logits.get(at).copied());
        let row = |(at, &picture): (usize, &PictureId)| {
            let label = if answers.is_empty() { None } else { answers.get(&self.path(picture)).copied() };
            (logit(at).unwrap_or(f64::NEG_INFINITY), Unshown { picture, label, probability: logit(at).map(sigmoid) })
        };
        let mut rows: Vec<_> = self.ranked.iter().chain(&self.unreadable).enumerate().map(row).collect();
        rows.sort_by(|(a_logit, a), (b_logit, b)| {
            Class::part(a.label).cmp(&Class::part(b.label)).then(b_logit.total_cmp(a_logit))
        });
        rows.into_iter().map(|(_, row)| row).collect()
    }

    /// For each picture, the cosine between it and one with these features.
    pub(crate) fn likeness_to(&self, features: &[f32]) -> Vec<Option<f32>> {
        let mut cosines = vec![None; self.pictures.count()];
        self.ranked
            .iter()
            .zip(likeness(&self.features, features))
            .for_each(|(id, cosine)| cosines[id.0] = Some(cosine));
        cosines
    }
}
