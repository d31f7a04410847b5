//! What the tests of the MATLAB, FIF and HDF5 readers share.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{Group, H5Type, Location};
use ndarray::{Array2, ArrayView, Dimension, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{ReadOptions, finish};
use crate::error::Result;
use crate::import::{Continuity, Recording};
use crate::progress::Progress;

pub(super) type Reader = fn(&Path, &ReadOptions, &Progress) -> Result<Recording>;

pub(super) fn open(reader: Reader, path: &Path, options: &ReadOptions) -> Result<Recording> {
    finish::finish(reader(path, options, &Progress::default())?)
}

/// Every sample in microvolts, having checked that parts of them read the same.
pub(super) fn microvolts(recording: &Recording) -> Array2<f32> {
    let (channels, count): (Vec<usize>, _) = ((0..recording.channels.len()).collect(), recording.sample_count);
    let all = recording.microvolts(&channels, 0..count, None).unwrap();
    let last = channels.len() - 1;
    for part in [count / 3..count - count / 4, count - 1..count, 1..1] {
        let values = recording.microvolts(&[last, 0], part.clone(), None).unwrap();
        assert_eq!(values.row(0), all.slice(s![last, part.clone()]));
        assert_eq!(values.row(1), all.slice(s![0, part]));
    }
    all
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

pub(super) fn events(recording: &Recording) -> Vec<(i64, &str)> {
    recording.events.iter().map(|event| (event.sample, event.code.as_str())).collect()
}

pub(super) fn names(recording: &Recording) -> Vec<&str> {
    recording.channels.iter().map(|channel| channel.name.as_str()).collect()
}

pub(super) fn breaks(samples: &[usize]) -> Continuity {
    Continuity::Continuous { break_samples: samples.to_vec() }
}

#[track_caller]
pub(super) fn assert_notice(recording: &Recording, words: &str) {
    assert!(recording.notices.iter().any(|notice| notice.contains(words)), "{:?}", recording.notices);
}

#[track_caller]
pub(super) fn assert_refused(result: Result<Recording>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// Every cut of the file, and random damage, must be refused or give a recording that reads to its end.
pub(super) fn survives_damage(reader: Reader, path: &Path) {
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
        match open(reader, path, &ReadOptions::default()) {
            Ok(recording) => {
                let channels: Vec<usize> = (0..recording.channels.len()).collect();
                recording.source.read(&channels, 0..recording.sample_count).unwrap();
                read += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(read > 0 && refused > 0, "{read} read and {refused} refused");
}

/// The folder of real recordings, where the environment names one.
pub(super) fn real_recordings() -> Option<PathBuf> {
    std::env::var_os("ODDBALL_TEST_DATA").map(|folder| Path::new(&folder).join("recordings"))
}

pub(super) fn code_counts(recording: &Recording) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    recording.events.iter().for_each(|event| *counts.entry(event.code.as_str()).or_default() += 1);
    counts
}

/// Compares each real file in `subfolder` with what MNE reads in it.
pub(super) fn agrees_with_mne(reader: Reader, subfolder: &str) {
    let Some(folder) = real_recordings() else { return };
    let expected: BTreeMap<String, serde_json::Value> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, expected) in expected.iter().filter(|(name, _)| name.starts_with(subfolder)) {
        let recording = open(reader, &folder.join(name), &ReadOptions::default()).unwrap();
        assert_eq!(expected["channel_count"], recording.channels.len(), "{name}");
        assert_eq!(expected["first_channel"], recording.channels[0].name, "{name}");
        assert_eq!(expected["sample_rate"], recording.sample_rate_hz, "{name}");
        let first_values: Vec<f32> = serde_json::from_value(expected["first_values_uv"].clone()).unwrap();
        assert_close(microvolts(&recording).slice(s![0, ..3]), &first_values);
        if let Continuity::Epoched { epoch_samples, start_s } = recording.continuity {
            assert_eq!(expected["samples"], epoch_samples, "{name}");
            assert_eq!(expected["trials"], recording.sample_count / epoch_samples, "{name}");
            assert!((expected["start"].as_f64().unwrap() - start_s).abs() < 1e-5, "{name}");
        } else {
            assert_eq!(expected["samples"], recording.sample_count, "{name}");
            assert_eq!(expected["events"], serde_json::json!(code_counts(&recording)), "{name}");
            assert_eq!(expected["first_events"], serde_json::json!(events(&recording)[..3]), "{name}");
        }
    }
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
