//! The pictures of a session, and which trial showed which.

use std::sync::Arc;

use crate::trial::PictureId;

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
}

pub(crate) trait DrawPicture: Send + Sync + std::fmt::Debug {
    fn draw(&self, picture: PictureId) -> image::RgbImage;
}
