//! The pictures of a session, and which trial showed which.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, RgbaImage};
use rayon::prelude::*;

use super::embedded::Embedded;
use super::{decode, linked};
use crate::error::{Error, Result};
use crate::trial::{PictureId, TrialId};

const JPEG_QUALITY: u8 = 88;

/// Cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pictures {
    /// One for each picture: a file name, or the path of a linked one.
    pub(crate) names: Arc<[String]>,
    /// For each trial its frames: none, one for a still, several for a clip. Empty without pictures.
    pub(crate) shown: Arc<[Vec<PictureId>]>,
    pub(crate) frame_duration_s: f64,
    pub(crate) source: PictureSource,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum PictureSource {
    #[default]
    None,
    /// Made on demand, as the demo's are.
    Drawn(Arc<dyn DrawPicture>),
    Embedded(Arc<Embedded>),
    /// The absolute path of each picture.
    Linked(Arc<[PathBuf]>),
}

/// Its `Debug` form must show all that decides its pictures, since the cache of vectors knows them by it.
pub(crate) trait DrawPicture: Send + Sync + std::fmt::Debug {
    fn draw(&self, picture: PictureId) -> image::RgbImage;
}

impl Pictures {
    pub(crate) fn count(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub(crate) fn name(&self, picture: PictureId) -> &str {
        self.names.get(picture.0).map_or("", String::as_str)
    }

    /// Empty for a trial that showed nothing.
    pub(crate) fn frames(&self, trial: TrialId) -> &[PictureId] {
        self.shown.get(trial.0).map_or(&[], Vec::as_slice)
    }

    /// The first frame. Trials with the same cover showed the same picture.
    pub(crate) fn cover(&self, trial: TrialId) -> Option<PictureId> {
        self.frames(trial).first().copied()
    }

    pub(crate) fn trials_by_cover(&self) -> BTreeMap<PictureId, Vec<TrialId>> {
        let mut trials = BTreeMap::<_, Vec<_>>::new();
        for trial in TrialId::all(self.shown.len()) {
            if let Some(cover) = self.cover(trial) {
                trials.entry(cover).or_default().push(trial);
            }
        }
        trials
    }

    /// Upright and in 8 bits. It reads the disk and may take long, so it belongs on a worker.
    pub(crate) fn decode(&self, picture: PictureId) -> Result<RgbaImage> {
        match &self.source {
            PictureSource::Drawn(painter) if picture.0 < self.count() => {
                Ok(DynamicImage::from(painter.draw(picture)).into_rgba8())
            }
            _ => self.encoded(picture).and_then(|bytes| decode::decode(&bytes)),
        }
        .map_err(|error| error.in_file(Path::new(self.name(picture))))
    }

    /// The bytes of the picture's file; a drawn one becomes a JPEG.
    pub(crate) fn encoded(&self, picture: PictureId) -> Result<Vec<u8>> {
        let known = picture.0 < self.count();
        match &self.source {
            PictureSource::Embedded(embedded) if known => embedded.read(picture),
            PictureSource::Linked(paths) if known => linked::read(&paths[picture.0]),
            PictureSource::Drawn(painter) if known => {
                let mut bytes = Vec::new();
                JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)
                    .encode_image(&painter.draw(picture))
                    .map_err(|error| Error::new(format!("could not encode a picture: {error}"), "make it smaller"))?;
                Ok(bytes)
            }
            _ => Err(Error::new(format!("the session holds no picture {}", picture.0), "skip it")),
        }
    }

    pub(crate) fn is_linked(&self) -> bool {
        matches!(self.source, PictureSource::Linked(_))
    }

    fn linked_paths(&self) -> &[PathBuf] {
        if let PictureSource::Linked(paths) = &self.source { paths } else { &[] }
    }

    /// How many linked files are not there now. It asks the disk about each.
    pub(crate) fn missing(&self) -> usize {
        self.linked_paths().par_iter().filter(|path| !path.is_file()).count()
    }

    /// The sentence that `Session::notices` holds while linked files are missing.
    pub(crate) fn missing_notice(&self) -> Option<String> {
        let first = self.linked_paths().par_iter().find_first(|path| !path.is_file())?;
        Some(format!("Missing: {} of {} linked pictures, such as {}.", self.missing(), self.count(), first.display()))
    }

    /// The same pictures, taken from `folder` where it has them. Their names stay as they are.
    pub(crate) fn relocated(&self, folder: &Path) -> Result<Self> {
        if !self.is_linked() {
            return Err(Error::new("this session links to no picture files", "leave the folder unset").in_file(folder));
        }
        let folder = std::path::absolute(folder).map_err(|error| Error::io(folder, "open the folder", &error))?;
        let found = linked::find_in(&folder, &self.names);
        if found.iter().all(Option::is_none) {
            let remedy = format!("choose the folder that holds {}", self.name(PictureId(0)));
            return Err(Error::new("none of the session's pictures is in this folder", remedy).in_file(&folder));
        }
        let paths = found.into_iter().zip(self.linked_paths()).map(|(new, old)| new.unwrap_or_else(|| old.clone()));
        Ok(Self { source: PictureSource::Linked(paths.collect()), ..self.clone() })
    }
}
