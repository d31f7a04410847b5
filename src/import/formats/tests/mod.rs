//! What every reader must pass, and the tests of each format.

mod brainvision;
mod csv;
mod edf;
mod public;
mod records;
mod trees;
mod triggers;
mod xdf;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use ndarray::{Array2, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{Content, Format, ReadOptions, fixture, identify, read};
use crate::error::Result;
use crate::import::{Continuity, Recording};
use crate::progress::Progress;

pub(super) fn open(path: &Path) -> Result<Recording> {
    read(path, &ReadOptions::default(), &Progress::default())
}

/// The promises of [`Recording`].
pub(super) fn assert_contract(recording: &Recording) {
    let (count, channels) = (recording.sample_count, (0..recording.channels.len()).collect::<Vec<_>>());
    assert!(count > 0 && !channels.is_empty() && recording.duration_s().is_normal());
    let names: HashSet<&str> = recording.channels.iter().map(|channel| channel.name.as_str()).collect();
    assert!(names.len() == channels.len() && !names.contains(""));
    assert!(recording.events.is_sorted_by_key(|event| event.sample));
    assert!(recording.notices.iter().all(|notice| notice.ends_with('.')), "{:?}", recording.notices);
    match &recording.continuity {
        Continuity::Continuous { break_samples } => {
            assert!(break_samples.is_sorted_by(|a, b| a < b) && break_samples.iter().all(|it| (1..count).contains(it)));
        }
        Continuity::Epoched { epoch_samples, .. } => assert!(count.is_multiple_of(*epoch_samples)),
    }
    let bits = |channels: &[usize], samples| recording.source.read(channels, samples).unwrap().mapv(f32::to_bits);
    let whole = bits(&channels, 0..count);
    assert_eq!(whole.dim(), (channels.len(), count));
    let backwards: Vec<usize> = channels.iter().rev().copied().collect();
    for part in [0..1, count / 3..count - count / 4, count - 1..count, count / 2..count / 2] {
        assert_eq!(bits(&backwards, part.clone()), whole.slice(s![..;-1, part]));
    }
}

/// Cuts the file at `damaged` short and changes its bytes: opening `path` then keeps the contract or is refused.
pub(super) fn assert_survives_damage(path: &Path, damaged: &Path) {
    let whole = fs::read(damaged).unwrap();
    let mut dice = ChaCha8Rng::seed_from_u64(1);
    for round in 0..300 {
        let mut bytes = whole.clone();
        if round % 4 == 0 {
            bytes.truncate(dice.random_range(0..whole.len()));
        } else {
            let reach = if round % 2 == 0 { whole.len() } else { whole.len().min(1500) };
            for _ in 0..dice.random_range(1..6) {
                let choices = [0, 0xFF, 0x7F, b'9', b'-', b'e', b'0', dice.random()];
                bytes[dice.random_range(0..reach)] = choices[dice.random_range(0..choices.len())];
            }
        }
        fs::write(damaged, bytes).unwrap();
        if let Ok(recording) = open(path) {
            assert_contract(&recording);
        }
    }
    fs::write(damaged, whole).unwrap();
}

fn folder_with(name: &str, bytes: impl AsRef<[u8]>) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn open_bytes(name: &str, bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Recording> {
    let (_folder, path) = folder_with(name, bytes);
    read(&path, options, &Progress::default()).inspect(assert_contract)
}

pub(super) fn events(recording: &Recording) -> Vec<(i64, &str)> {
    recording.events.iter().map(|event| (event.sample, event.code.as_str())).collect()
}

pub(super) fn names(recording: &Recording) -> Vec<&str> {
    recording.channels.iter().map(|channel| channel.name.as_str()).collect()
}

fn breaks(recording: &Recording) -> &[usize] {
    let Continuity::Continuous { break_samples } = &recording.continuity else { panic!("it is epoched") };
    break_samples
}

pub(super) fn microvolts(recording: &Recording) -> Array2<f32> {
    recording.microvolts(&(0..recording.channels.len()).collect::<Vec<_>>(), 0..recording.sample_count, None).unwrap()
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

fn ramps(channels: usize, samples: usize) -> Array2<f32> {
    Array2::from_shape_fn((channels, samples), |(channel, sample)| (100 * channel + sample % 97) as f32 / 2.0 - 20.0)
}

#[test]
fn every_format_gives_back_what_was_written_and_survives_damage() {
    type Writer = fn(&Path, &[&str], usize, &Array2<f32>, &[(usize, &str)]);
    let writers: [(&str, Format, Writer); 4] = [
        ("a.edf", Format::Edf, fixture::write_edf),
        ("a.vhdr", Format::BrainVision, fixture::write_brainvision),
        ("a.csv", Format::Csv, fixture::write_csv),
        ("a.xdf", Format::Xdf, xdf::write),
    ];
    for (name, format, write) in writers {
        let (folder, samples) = (tempfile::tempdir().unwrap(), ramps(3, 256));
        let path = folder.path().join(name);
        write(&path, &["Cz", "Pz", "VEOG"], 128, &samples, &[(0, "S/1"), (131, "S/2"), (255, "R/1")]);
        assert_eq!(identify(&path), Ok(Content::Recording(format)));
        let recording = open(&path).unwrap();
        assert_contract(&recording);
        assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["Cz", "Pz", "VEOG"], 128.0), "{name}");
        assert_eq!(recording.channels[2].kind, crate::import::ChannelKind::Eye);
        assert_eq!(events(&recording), [(0, "S/1"), (131, "S/2"), (255, "R/1")], "{name}");
        assert!((microvolts(&recording) - samples).iter().all(|error| error.abs() < 1e-4), "{name}");
        assert!(recording.notices.is_empty() && breaks(&recording).is_empty(), "{:?}", recording.notices);
        for file in folder.path().read_dir().unwrap() {
            assert_survives_damage(&path, &file.unwrap().path());
        }
        let misnamed = path.with_extension("xyz");
        fs::rename(&path, &misnamed).unwrap();
        assert_eq!(open(&misnamed).unwrap().format, format);
    }
}

#[test]
fn an_unknown_format_is_refused_with_the_known_ones() {
    for (name, bytes) in [("a.cnt", &b"\x01\x02\x03"[..]), ("notes.txt", b"Cap size 56\n"), ("a.edf", b"")] {
        assert_refused(open_bytes(name, bytes, &ReadOptions::default()), "EDF, BDF, BrainVision");
    }
    let (folder, _) = folder_with("dataset_description.json", "{}");
    assert_eq!(identify(folder.path()), Ok(Content::BidsFolder));
}
