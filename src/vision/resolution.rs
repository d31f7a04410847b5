//! How large a square each picture is scaled to. The time that it takes grows a little faster than the square's area.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::network::PATCH;

/// The largest has 5,477 tokens, whose attention takes 120 MB in each thread.
const MOST_PIXELS: usize = 74 * PATCH;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Detail {
    /// For targets that fill much of their picture.
    #[default]
    Standard,
    /// For small targets in large scenes. It takes several times as long.
    SmallTargets,
}

/// A side of the square, which is a whole number of patches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resolution {
    patches: usize,
}

impl Resolution {
    pub(crate) fn pixels(self) -> usize {
        self.patches * PATCH
    }

    /// Enough squares to keep the matrix products busy, and few enough to stay in the processor's cache.
    pub(super) fn batch_size(self) -> usize {
        const PATCHES_AT_ONCE: usize = 300;
        (PATCHES_AT_ONCE / self.patches.pow(2)).max(1)
    }
}

impl From<Detail> for Resolution {
    fn from(detail: Detail) -> Self {
        match detail {
            Detail::Standard => Self { patches: 12 },
            Detail::SmallTargets => Self { patches: 24 },
        }
    }
}

/// From a number of pixels.
impl FromStr for Resolution {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(pixels @ PATCH..=MOST_PIXELS) if pixels.is_multiple_of(PATCH) => Ok(Self { patches: pixels / PATCH }),
            _ => Err(format!("give a multiple of {PATCH} up to {MOST_PIXELS}, such as 112 or 224")),
        }
    }
}
