use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;
use ndarray::{Array2, ArrayView2, s};
use tempfile::tempdir;

use super::tags::{block, kind};
use crate::import::formats::probe::{
    self, assert_close, assert_notice, assert_refused, events, microvolts, names, open, ramp,
};
use crate::import::{ChannelKind, Continuity};

const SHORT: i32 = 2;
const INTEGER: i32 = 3;
const FLOAT: i32 = 4;
const DOUBLE: i32 = 5;
const PACKED: i32 = 16;

fn tag(kind: i32, data_type: i32, data: &[u8]) -> Vec<u8> {
    [[kind, data_type, data.len() as i32, 0].map(i32::to_be_bytes).as_flattened(), data].concat()
}

fn numbers(kind: i32, data_type: i32, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let encode = |value: f64| match data_type & 0xFF {
        SHORT | PACKED => (value as i16).to_be_bytes().to_vec(),
        INTEGER => (value as i32).to_be_bytes().to_vec(),
        FLOAT => (value as f32).to_be_bytes().to_vec(),
        _ => value.to_be_bytes().to_vec(),
    };
    tag(kind, data_type, &values.into_iter().flat_map(encode).collect::<Vec<u8>>())
}

fn integer(kind: i32, value: i32) -> Vec<u8> {
    numbers(kind, INTEGER, [value.into()])
}

fn text(kind: i32, text: &str) -> Vec<u8> {
    tag(kind, 10, text.as_bytes())
}

fn block(block: i32, contents: &[Vec<u8>]) -> Vec<u8> {
    [integer(kind::BLOCK_START, block), contents.concat(), integer(kind::BLOCK_END, block)].concat()
}

fn channel(name: &str, channel_kind: i32, range: f32, calibration: f32) -> Vec<u8> {
    let mut words = [[0; 4]; 20];
    (words[2], words[18]) = (channel_kind.to_be_bytes(), 107_i32.to_be_bytes());
    (words[3], words[4], words[7]) = (range.to_be_bytes(), calibration.to_be_bytes(), 0.125_f32.to_be_bytes());
    tag(kind::CHANNEL, 30, &[words.as_flattened(), format!("{name:\0<16}").as_bytes()].concat())
}

/// At 100 Hz: two channels whose raw steps are a microvolt, and a trigger channel.
fn file(more_info: &[Vec<u8>], contents: &[Vec<u8>]) -> Vec<u8> {
    let channels = [channel("Fpz", 2, 0.5, 2e-6), channel("IO", 202, 0.25, 4e-6), channel("STI 014", 3, 1.0, 1.0)];
    let info = block(block::INFO, &[numbers(kind::SAMPLE_RATE, FLOAT, [100.0]), channels.concat(), more_info.concat()]);
    [tag(kind::FILE_ID, 31, &[0; 20]), block(100, &[info, contents.concat()])].concat()
}

fn stored() -> Array2<f32> {
    let mut values = ramp(3, 40);
    values.row_mut(2).fill(0.0);
    values.slice_mut(s![2, 9..12]).fill(5.0);
    values
}

fn buffer(data_type: i32, values: ArrayView2<'_, f32>) -> Vec<u8> {
    numbers(kind::BUFFER, data_type, values.t().iter().map(|&value| value.into()))
}

fn buffers(first: usize, last: usize) -> Vec<u8> {
    (first..=last).flat_map(|index| buffer(FLOAT, stored().slice(s![.., 10 * index..10 * index + 10]))).collect()
}

fn annotations(origin_s: Option<f64>, marks: &[(f64, &str)]) -> Vec<u8> {
    let times = |kind| numbers(kind, FLOAT, marks.iter().map(|mark| mark.0));
    let descriptions = text(kind::DESCRIPTION, &marks.iter().map(|mark| mark.1).collect::<Vec<_>>().join(":"));
    let origin = origin_s.map(|seconds| numbers(kind::DATE, DOUBLE, [seconds, 0.0])).unwrap_or_default();
    block(block::ANNOTATIONS, &[times(kind::STARTS), times(kind::ENDS), descriptions, origin])
}

fn epochs_file() -> Vec<u8> {
    let listed = numbers(kind::EVENT_LIST, INTEGER, [50.0, 0.0, 1.0, 90.0, 0.0, 2.0, 130.0, 0.0, 1.0, 170.0, 0.0, 9.0]);
    let values = ramp(3, 40).into_shape_with_order((3, 4, 10)).unwrap().permuted_axes([1, 0, 2]);
    let shape = [10, 3, 4, 3].map(|length| f64::from(f32::from_bits(length)));
    let contents = [
        block(block::EVENTS, &[listed, text(kind::DESCRIPTION, "house:1;face:left:2")]),
        integer(kind::FIRST_SAMPLE, -2),
        integer(kind::LAST_SAMPLE, 7),
        numbers(kind::EPOCHS, 0x4000_0000 | FLOAT, values.iter().map(|&value| value.into()).chain(shape)),
    ];
    file(&[], &[block(block::EPOCHS, &contents)])
}

#[test]
fn every_type_of_buffer_is_scaled_by_range_and_calibration() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("raw.fif");
    let types = [SHORT, PACKED, INTEGER, FLOAT, DOUBLE].into_iter().enumerate();
    let buffers: Vec<_> =
        types.map(|(index, it)| buffer(it, stored().slice(s![.., 8 * index..8 * index + 8]))).collect();
    let long_names =
        ["A name of many letters", "IO", "STI 014"].map(|name| block(block::CHANNEL, &[text(kind::LONG_NAME, name)]));
    let bad = block(block::BAD_CHANNELS, &[text(kind::NAME_LIST, "IO")]);
    let bytes = file(&[long_names.concat(), bad], &[block(block::RAW, &buffers)]);
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&bytes).unwrap();
    for bytes in [bytes, packer.finish().unwrap()] {
        fs::write(&path, bytes).unwrap();
        let recording = open(&path).unwrap();
        assert_close(&microvolts(&recording), &stored());
        assert_eq!(names(&recording), ["A name of many letters", "IO", "STI 014"]);
        let kinds: Vec<_> = recording.channels.iter().map(|channel| channel.kind).collect();
        assert_eq!(kinds, [ChannelKind::Eeg, ChannelKind::Eye, ChannelKind::Trigger]);
        assert_eq!(recording.channels[0].position, Some([0.0, 0.125, 0.0]));
        assert_eq!(events(&recording), [(9, "5")]);
        assert_eq!(recording.notices, ["The file marks these channels as bad: IO."]);
    }
}

#[test]
fn annotations_keep_their_samples_through_the_first_sample_and_skips() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("raw.fif");
    let raw = [
        integer(kind::FIRST_SAMPLE, 490),
        integer(kind::SKIP_BUFFERS, 1),
        buffers(0, 1),
        integer(kind::SKIP_BUFFERS, 3),
        buffers(2, 3),
    ];
    let marks = [(5.09, "a{COLON}b"), (5.3, "in the pause"), (5.52, "après"), (5.6, "EDGE boundary")];
    let date = numbers(kind::DATE, INTEGER, [1e9, 0.0]);
    let shifted = |shift_s: f64| marks.map(|(time_s, code)| (time_s - shift_s, code));
    let spellings = [
        (Vec::new(), annotations(None, &marks)),
        (date.clone(), annotations(Some(1e9), &marks)),
        (date.clone(), annotations(Some(1e9 + 2.0), &shifted(2.0))),
        (date, annotations(None, &shifted(5.0))),
    ];
    for (date, annotations) in spellings {
        fs::write(&path, file(&[date], &[annotations, block(block::RAW, &raw)])).unwrap();
        let recording = open(&path).unwrap();
        assert_close(&microvolts(&recording), &stored());
        assert_eq!(events(&recording), [(9, "a:b"), (9, "5"), (19, "in the pause"), (22, "après")]);
        assert_eq!(recording.continuity, probe::breaks(&[20, 30]));
        assert_notice(&recording, "Pauses");
    }
}

#[test]
fn split_files_join_even_when_renamed() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("new_raw.fif");
    let next = |name| block(block::REFERENCE, &[integer(kind::REFERENCE_ROLE, 2), text(kind::REFERENCE_NAME, name)]);
    fs::write(&path, file(&[], &[block(block::RAW, &[buffers(0, 1), next("/elsewhere/old_raw-1.fif")])])).unwrap();
    assert_notice(&open(&path).unwrap(), "goes on in old_raw-1.fif");
    // It points back at the first part, which must not be read again.
    let second = [integer(kind::FIRST_SAMPLE, 20), buffers(2, 3), next("new_raw.fif")];
    fs::write(folder.path().join("new_raw-1.fif"), file(&[], &[block(block::RAW, &second)])).unwrap();
    let recording = open(&path).unwrap();
    assert_close(&microvolts(&recording), &stored());
    assert_eq!(recording.continuity, probe::breaks(&[]));
    fs::write(folder.path().join("new_raw-1.fif"), epochs_file()).unwrap();
    assert_refused(open(&path), "new_raw-1.fif: this part has other");
}

#[test]
fn epochs_carry_their_names_and_ids() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("epo.fif");
    fs::write(&path, epochs_file()).unwrap();
    let recording = open(&path).unwrap();
    assert_eq!(recording.continuity, Continuity::Epoched { epoch_samples: 10, start_s: -0.02 });
    assert_close(microvolts(&recording).row(0), &(&ramp(3, 40).row(0) * 2.0));
    assert_close(microvolts(&recording).row(1), &(&ramp(3, 40).row(1) * 4.0));
    assert_eq!(events(&recording), [(2, "house/1"), (12, "face:left/2"), (22, "house/1"), (32, "9")]);
}

#[test]
fn a_truncated_file_gives_its_whole_samples_or_epochs() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("cut.fif");
    for (bytes, sample_count) in [(file(&[], &[block(block::RAW, &[buffers(0, 3)])]), 35), (epochs_file(), 30)] {
        fs::write(&path, &bytes[..bytes.len() - 90]).unwrap();
        let recording = open(&path).unwrap();
        assert_eq!(microvolts(&recording).ncols(), sample_count);
        assert_notice(&recording, "truncated");
        fs::write(&path, &bytes[..460]).unwrap();
        assert_refused(open(&path), "truncated");
    }
}

#[test]
fn cycles_averages_and_complex_samples_are_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("odd.fif");
    let back_to_the_start = [108, 0, 0, 36].map(i32::to_be_bytes).concat();
    let cases = [
        (block(block::RAW, &[buffers(0, 0), back_to_the_start]), "point back"),
        (block(104, &[]), "neither raw data nor epochs"),
        (block(block::RAW, &[tag(kind::BUFFER, 20, &[0; 24])]), "complex"),
        (block(block::RAW, &[tag(kind::BUFFER, FLOAT, &[0; 16])]), "does not fit 3 channels"),
    ];
    for (contents, words) in cases {
        fs::write(&path, file(&[], &[contents])).unwrap();
        assert_refused(open(&path), words);
    }
}

#[test]
fn damage_never_panics() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("damaged.fif");
    let raw = block(
        block::RAW,
        &[integer(kind::FIRST_SAMPLE, 4), buffers(0, 0), integer(kind::SKIP_BUFFERS, 2), buffers(1, 1)],
    );
    for bytes in [file(&[], &[annotations(Some(3.0), &[(0.1, "a"), (0.2, "BAD_ACQ_SKIP")]), raw]), epochs_file()] {
        fs::write(&path, bytes).unwrap();
        probe::survives_damage(&path);
    }
}
