//! A tiny random model, so that tests need no download. `scripts/make_tiny_model.py` writes it.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use image::{Rgb, RgbImage};
use sha2::{Digest, Sha256};

use super::Vision;
use super::checkpoint::{Checkpoint, DINOV2_SMALL};
use super::network::Architecture;

pub(super) const TINY_FILE: &[u8] = include_bytes!("tests/tiny-dinov2.safetensors");

pub(super) fn tiny_checkpoint() -> Checkpoint {
    static SHA256: LazyLock<String> = LazyLock::new(|| format!("{:x}", Sha256::digest(TINY_FILE)));
    let architecture = Architecture { width: 12, heads: 2, blocks: 2, trained_side: 4 };
    Checkpoint { bytes: TINY_FILE.len() as u64, sha256: &SHA256, architecture, ..DINOV2_SMALL }
}

impl Vision {
    /// One that accepts the tiny model, and no other.
    pub(crate) fn tiny(data_dir: &Path) -> Self {
        Self { checkpoint: tiny_checkpoint(), ..Self::new(data_dir) }
    }

    pub(crate) fn tiny_installed(data_dir: &Path) -> Self {
        let vision = Self::tiny(data_dir);
        fs::create_dir_all(&vision.folder).unwrap();
        fs::write(vision.model_path(), TINY_FILE).unwrap();
        vision
    }
}

pub(super) fn pattern(side: u32, variant: u32) -> RgbImage {
    let colour = |x: u32, y: u32| [3 * x + y + 17 * variant, x * y / 16, (x / 9 + y / 13) % 2 * 200];
    RgbImage::from_fn(side, side, |x, y| Rgb(colour(x, y).map(|value| value as u8)))
}
