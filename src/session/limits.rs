//! The largest session that is opened. Each limit is checked before memory is set aside for what it bounds.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};

pub(crate) const CHANNELS: usize = 1024;
pub(crate) const TRIALS: usize = 1_000_000;
/// Channels times samples (times trials, when epoched): 16 GB in memory.
pub(crate) const SAMPLE_VALUES: usize = 4_000_000_000;
pub(crate) const SAMPLE_RATE_HZ: RangeInclusive<f64> = 1.0..=100_000.0;
pub(crate) const PICTURES: usize = 2_000_000;
/// The values of any entry but the samples and the pictures' bytes.
pub(crate) const LIST_VALUES: usize = 20_000_000;
/// All the fixed-length texts of one entry.
pub(crate) const TEXT_BYTES: usize = 1_000_000_000;
pub(crate) const PICTURE_PIXELS: u64 = 100_000_000;
pub(crate) const PICTURE_FILE_BYTES: u64 = 1_000_000_000;

/// `things` is a plural, such as "channels".
pub(crate) fn check(entry: &str, count: usize, things: &str, limit: usize) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(
        format!("{entry} claims {count} {things}, and the limit is {limit}"),
        "check the shape it was written with, or split the session",
    ))
}
