//! Colours by meaning. The theme decides what they look like.

use ecolor::Color32;

use crate::model::ModelName;
use crate::study::Role;
use crate::theme::Palette;
use crate::trial::Class;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    Text,
    Weak,
    Faint,
    /// The ground of a figure, for an edge that lifts a mark off a raster.
    Ground,
    Accent,
    Target,
    Lookalike,
    NonTarget,
    /// The nth of a set of unordered things, such as models.
    Series(usize),
    /// The nth method of a table study, the baseline first.
    Method(usize),
    /// A place from 0 to 1 among ordered things, such as quartiles.
    Ramp(f32),
}

impl From<Class> for Ink {
    fn from(class: Class) -> Self {
        if class.is_target() { Self::Target } else { Self::NonTarget }
    }
}

impl From<Role> for Ink {
    fn from(role: Role) -> Self {
        match role {
            Role::Target => Self::Target,
            Role::Lookalike => Self::Lookalike,
            Role::Background => Self::NonTarget,
            Role::Other(at) => Self::Series(at),
        }
    }
}

impl From<ModelName> for Ink {
    fn from(model: ModelName) -> Self {
        Self::Series(model as usize)
    }
}

impl Ink {
    pub(crate) fn colour(self, palette: &Palette) -> Color32 {
        match self {
            Self::Text => palette.text,
            Self::Weak => palette.text_weak,
            Self::Faint => palette.text_faint,
            Self::Ground => palette.surface,
            Self::Accent => palette.accent,
            Self::Target => palette.target,
            Self::Lookalike => palette.lookalike,
            Self::NonTarget => palette.non_target,
            Self::Series(at) => palette.series[at % palette.series.len()],
            Self::Method(at) => palette.methods[at % palette.methods.len()],
            Self::Ramp(place) => along(&palette.ramp, place),
        }
    }
}

/// The colour at `place`, from 0 to 1, among evenly spaced stops.
pub(super) fn along(stops: &[Color32], place: f32) -> Color32 {
    let at = place.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let below = (at as usize).min(stops.len() - 2);
    stops[below].lerp_to_gamma(stops[below + 1], at - below as f32)
}
