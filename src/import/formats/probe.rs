//! What the tests of the MATLAB, FIF and HDF5 readers share.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{Group, H5Type, Location};
use ndarray::{Array2, ArrayView, Dimension};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub(super) use super::tests::{assert_notice, assert_refused, events, microvolts, names};
use super::{ReadOptions, tests};
use crate::error::Result;
use crate::import::{Continuity, Recording};
use crate::progress::Progress;

/// Whatever is read must keep the contract.
pub(super) fn open_with(path: &Path, options: &ReadOptions) -> Result<Recording> {
    super::read(path, options, &Progress::default()).inspect(tests::assert_contract)
}

pub(super) fn open(path: &Path) -> Result<Recording> {
    open_with(path, &ReadOptions::default())
}

/// `[channel, sample]`, with a different whole number in every place.
pub(super) fn ramp(channels: usize, samples: usize) -> Array2<f32> {
    Array2::from_shape_fn((channels, samples), |(channel, sample)| (1000 * channel + sample) as f32 - 50.0)
}

pub(super) fn assert_close<'a>(found: impl IntoIterator<Item = &'a f32>, wanted: impl IntoIterator<Item = &'a f32>) {
    let (found, wanted): (Vec<_>, Vec<_>) = (found.into_iter().collect(), wanted.into_iter().collect());
    assert_eq!(found.len(), wanted.len());
    found
        .iter()
        .zip(wanted)
        .for_each(|(&found, wanted)| assert!((found - wanted).abs() < 2e-3, "{found}, not {wanted}"));
}

pub(super) fn breaks(samples: &[usize]) -> Continuity {
    Continuity::Continuous { break_samples: samples.to_vec() }
}

/// Cuts the file, and puts extreme words where sizes and offsets may be. Each must keep the contract or be refused.
pub(super) fn survives_damage(path: &Path) {
    const WORDS: [u32; 6] = [0, 1, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF, 0x0001_0000];
    let whole = fs::read(path).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let damaged = (0..1500).map(|_| {
        let mut bytes = whole.clone();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len() - 4);
            let word = WORDS[rng.random_range(0..WORDS.len())];
            match rng.random_range(0..3) {
                0 => bytes[at] = rng.random(),
                1 => bytes[at & !3..][..4].copy_from_slice(&word.to_le_bytes()),
                _ => bytes[at & !3..][..4].copy_from_slice(&word.to_be_bytes()),
            }
        }
        bytes
    });
    let (mut read, mut refused) = (0, 0);
    for bytes in (0..whole.len()).step_by(5).map(|length| whole[..length].to_vec()).chain(damaged) {
        fs::write(path, bytes).unwrap();
        match open(path) {
            Ok(_) => read += 1,
            Err(_) => refused += 1,
        }
    }
    assert!(read > 0 && refused > 0, "{read} read and {refused} refused");
}

pub(super) fn test_data() -> PathBuf {
    PathBuf::from(std::env::var_os("ODDBALL_TEST_DATA").expect("ODDBALL_TEST_DATA names a folder"))
}

pub(super) fn real_recordings() -> PathBuf {
    test_data().join("recordings")
}

pub(super) fn code_counts(recording: &Recording) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    recording.events.iter().for_each(|event| *counts.entry(event.code.as_str()).or_default() += 1);
    counts
}

/// Makes the groups on the way.
pub(super) fn put<'a, T: H5Type + Clone + 'a, D: Dimension>(
    group: &Group,
    path: &str,
    values: impl Into<ArrayView<'a, T, D>>,
) -> hdf5::Dataset {
    group.new_dataset_builder().with_data(values.into().as_standard_layout().view()).create(path).unwrap()
}

pub(super) fn put_texts(group: &Group, path: &str, texts: &[&str]) {
    put(group, path, &texts.iter().map(|text| text.parse().unwrap()).collect::<Vec<VarLenUnicode>>());
}

pub(super) fn set(owner: &Location, key: &str, value: impl H5Type) {
    owner.new_attr_builder().with_data(&ndarray::arr0(value)).create(key).unwrap();
}

pub(super) fn set_text(owner: &Location, key: &str, text: &str) {
    set(owner, key, text.parse::<VarLenUnicode>().unwrap());
}
