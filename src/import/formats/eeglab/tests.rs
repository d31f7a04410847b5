use std::fs;
use std::path::Path;

use ndarray::s;
use tempfile::tempdir;

use crate::import::formats::binary::ByteOrder;
use crate::import::formats::mat::writer::Array::{self, Cell, Empty, Number, Singles, Struct, Text};
use crate::import::formats::mat::writer::{self, Version};
use crate::import::formats::probe::{self, assert_notice, assert_refused, events, microvolts, names, open, ramp};
use crate::import::{ChannelKind, Continuity};

const PLAIN: Version = Version::Plain(ByteOrder::Little);
const VERSIONS: [Version; 4] = [PLAIN, Version::Plain(ByteOrder::Big), Version::Compressed, Version::Hdf5];

fn interleaved() -> Vec<f32> {
    ramp(3, 40).t().iter().copied().collect()
}

/// Three channels of 40 samples, with `changes` in place of the usual fields.
fn fields(changes: &[(&'static str, Array)]) -> Vec<(&'static str, Array)> {
    let event = |event_type: Array, latency: f64| vec![event_type, Number(latency)];
    let events = vec![
        event(Text("carré"), 1.0),
        event(Number(7.0), 10.49),
        event(Cell(Box::new(Text("rt"))), 10.51),
        event(Text("S  1"), 11.0),
        event(Text("boundary"), 0.5),
        event(Text("boundary"), 20.5),
        event(Number(-99.0), 31.0),
        vec![Text("lost"), Empty],
    ];
    let channels = vec![
        vec![Text("Fpz"), Text("EEG"), Number(85.0), Number(0.0), Number(0.0)],
        vec![Text("T7"), Empty, Number(0.0), Number(85.0), Number(-1.5)],
        vec![Text("IO"), Text("EOG"), Empty, Empty, Empty],
    ];
    let usual = [
        ("subject", Text("A Name")),
        ("nbchan", Number(3.0)),
        ("trials", Number(1.0)),
        ("pnts", Number(40.0)),
        ("srate", Number(512.5)),
        ("xmin", Number(0.0)),
        ("chanlocs", Struct(vec!["labels", "type", "X", "Y", "Z"], channels)),
        ("chaninfo", Empty),
        ("event", Struct(vec!["type", "latency"], events)),
        ("data", Singles(vec![3, 40], interleaved())),
    ];
    usual.into_iter().map(|usual| changes.iter().find(|change| change.0 == usual.0).cloned().unwrap_or(usual)).collect()
}

fn in_struct(fields: Vec<(&'static str, Array)>) -> Vec<(&'static str, Array)> {
    let (names, values) = fields.into_iter().unzip();
    vec![("EEG", Struct(names, vec![values]))]
}

fn write_floats(path: &Path, values: impl IntoIterator<Item = f32>) {
    fs::write(path, values.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<u8>>()).unwrap();
}

#[test]
fn every_version_and_layout_reads_alike() {
    for version in VERSIONS {
        for data in [Singles(vec![3, 40], interleaved()), Text("run.fdt"), Text("C:\\study\\run.dat")] {
            for variables in [fields(&[("data", data.clone())]), in_struct(fields(&[("data", data.clone())]))] {
                let folder = tempdir().unwrap();
                let path = folder.path().join("run.set");
                write_floats(&path.with_extension("fdt"), interleaved());
                write_floats(&path.with_extension("dat"), ramp(3, 40));
                writer::write(&path, version, &variables);
                let recording = open(&path).unwrap();
                assert_eq!(microvolts(&recording), ramp(3, 40), "{version:?}");
                assert_eq!(recording.sample_rate_hz, 512.5);
                assert_eq!(names(&recording), ["Fpz", "T7", "IO"]);
                assert_eq!(recording.channels[2].kind, ChannelKind::Eye);
                let positions: Vec<_> = recording.channels.iter().map(|channel| channel.position).collect();
                assert_eq!(positions, [Some([0.0, 85.0, 0.0]), Some([-85.0, 0.0, -1.5]), None]);
                assert_eq!(events(&recording), [(0, "carré"), (9, "7"), (10, "rt"), (10, "S  1")]);
                assert_eq!(recording.continuity, probe::breaks(&[20, 30]));
                assert_eq!(recording.notices, ["Events without a latency were left out: 1."]);
            }
        }
    }
}

#[test]
fn epochs_lie_end_to_end() {
    for version in VERSIONS {
        let folder = tempdir().unwrap();
        let path = folder.path().join("epochs.set");
        let event = Struct(vec!["type", "latency"], vec![vec![Text("only"), Number(13.0)]]);
        let data = Singles(vec![3, 10, 4], interleaved());
        let changes = [
            ("data", data),
            ("pnts", Number(10.0)),
            ("trials", Number(4.0)),
            ("xmin", Number(-0.25)),
            ("event", event),
        ];
        writer::write(&path, version, &in_struct(fields(&changes)));
        let recording = open(&path).unwrap();
        assert_eq!(recording.continuity, Continuity::Epoched { epoch_samples: 10, start_s: -0.25 });
        assert_eq!(microvolts(&recording), ramp(3, 40));
        assert_eq!(events(&recording), [(12, "only")]);
    }
}

#[test]
fn positions_follow_the_nose_and_come_from_the_flat_map_too() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.set");
    let nose = Struct(vec!["nosedir"], vec![vec![Text("+Y")]]);
    writer::write(&path, PLAIN, &fields(&[("chaninfo", nose)]));
    assert_eq!(open(&path).unwrap().channels[0].position, Some([85.0, 0.0, 0.0]));

    let place = |name, theta, radius| vec![Text(name), Number(theta), Number(radius)];
    let places = vec![place("front", 0.0, 0.5), place("right", 90.0, 0.5), place("top", 0.0, 0.0)];
    writer::write(&path, PLAIN, &fields(&[("chanlocs", Struct(vec!["labels", "theta", "radius"], places))]));
    let rounded: Vec<_> = open(&path).unwrap().channels.iter().map(|it| it.position.unwrap().map(f64::round)).collect();
    assert_eq!(rounded, [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]);
}

#[test]
fn the_file_of_samples_may_be_renamed_short_missing_or_foreign() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("new.set");
    writer::write(&path, PLAIN, &fields(&[("data", Text("old.fdt"))]));
    assert_refused(open(&path), "old.fdt or new.fdt");
    write_floats(&path.with_extension("fdt"), interleaved().into_iter().take(76));
    let recording = open(&path).unwrap();
    assert_eq!(microvolts(&recording), ramp(3, 25));
    assert_notice(&recording, "read from new.fdt");
    assert_notice(&recording, "25 of 40");
    write_floats(&path.with_extension("fdt"), ramp(4, 40));
    assert_refused(open(&path), "holds more than");
}

#[test]
fn a_truncated_file_gives_its_start() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.set");
    writer::write(&path, PLAIN, &in_struct(fields(&[])));
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 118]).unwrap();
    let recording = open(&path).unwrap();
    assert_eq!(microvolts(&recording), ramp(3, 40).slice(s![.., ..30]));
    assert_notice(&recording, "truncated");
    fs::write(&path, &bytes[..700]).unwrap();
    assert_refused(open(&path), "truncated");
}

#[test]
fn absurd_claims_are_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.set");
    let cases = [
        (vec![("data", Text("run.fdt")), ("nbchan", Number(1e9))], "channels"),
        (vec![("data", Text("run.fdt")), ("pnts", Number(1e300)), ("trials", Number(1e300))], "limit"),
        (vec![("data", Singles(vec![3, 2_000_000_000], interleaved()))], "claims the size"),
        (vec![("trials", Number(7.0))], "7 epochs"),
        (vec![("srate", Number(f64::NAN))], "sample rate"),
        (vec![("data", Singles(vec![1, 9_000_000], vec![0.0; 9_000_000]))], "grows more than"),
    ];
    for (changes, words) in cases {
        writer::write(&path, Version::Compressed, &fields(&changes));
        assert_refused(open(&path), words);
    }
}

#[test]
fn deep_nesting_is_passed_over() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.set");
    let deep = (0..200).fold(Text("deep"), |inner, _| Cell(Box::new(inner)));
    writer::write(&path, PLAIN, &fields(&[("event", Struct(vec!["type", "latency"], vec![vec![deep, Number(2.0)]]))]));
    assert_eq!(events(&open(&path).unwrap()), [(1, "untyped")]);
}

#[test]
fn damage_never_panics() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.set");
    for (version, variables) in [(PLAIN, in_struct(fields(&[]))), (Version::Compressed, fields(&[]))] {
        writer::write(&path, version, &variables);
        probe::survives_damage(&path);
    }
}
