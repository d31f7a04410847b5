use std::fs;
use std::sync::Arc;

use ndarray::Array2;
use tempfile::TempDir;

use super::*;
use crate::import::{Continuity, Event, Format};
use crate::trial::Class;

const RUN: &str = "sub-01/eeg/sub-01_task-search_run-2_eeg.edf";

fn dataset(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn runs(folder: &Path) -> Result<Vec<PathBuf>> {
    super::runs(folder, &mut Vec::new())
}

/// 10 s at 100 Hz, with two markers of its own.
fn with_sidecars(root: &TempDir) -> Result<Recording> {
    let channel =
        |name: &str| RecordedChannel { name: name.into(), kind: ChannelKind::Eeg, position: None, unit: None };
    let mut recording = Recording {
        path: root.path().join(RUN),
        format: Format::Edf,
        channels: ["E1", "E2"].map(channel).into(),
        sample_rate_hz: 100.0,
        sample_count: 1000,
        continuity: Continuity::Continuous { break_samples: Vec::new() },
        events: [(0, "Comment/hello"), (101, "Stimulus/target")]
            .map(|(sample, it)| Event { sample, code: it.into() })
            .into(),
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices: Vec::new(),
        source: Arc::new(Array2::<f32>::zeros((2, 1000))),
    };
    apply_sidecars(&mut recording, &Sidecar::AsItIs).map(|()| recording)
}

#[test]
fn runs_are_of_one_sitting_and_in_natural_order() {
    let tenth = "sub-01/eeg/sub-01_task-search_run-10_eeg.edf";
    let root = dataset(&[(tenth, ""), (RUN, ""), ("derivatives/sub-01/eeg/sub-01_task-search_eeg.set", "")]);
    assert_eq!(runs(root.path()).unwrap(), [RUN, tenth].map(|name| root.path().join(name)));

    let root = dataset(&[
        (RUN, ""),
        ("sub-02/eeg/sub-02_task-search_eeg.edf", ""),
        ("sub-02/eeg/sub-02_task-rest_eeg.edf", ""),
    ]);
    assert!(runs(root.path()).unwrap_err().to_string().contains("2 subjects (sub-01, sub-02)"));
    assert!(runs(&root.path().join("sub-02")).unwrap_err().to_string().contains("task-rest, task-search"));
    assert_eq!(runs(&root.path().join("sub-01")).unwrap().len(), 1);
    assert!(runs(dataset(&[]).path()).unwrap_err().to_string().contains("no recording"));
}

#[test]
fn the_nearest_tables_give_events_pictures_kinds_and_positions() {
    let root = dataset(&[
        ("task-search_events.tsv", "onset\ttrial_type\n5\tinherited"),
        ("sub-01/eeg/sub-01_task-search_run-1_events.tsv", "onset\ttrial_type\n5\tanother run"),
        (
            "sub-01/eeg/sub-01_task-search_run-2_events.tsv",
            "onset\tduration\ttrial_type\tstim_file\tresponse_time\n1\t0\ttarget\tset/a.png\t0.4\n2\t0\tstandard\tbeep.wav\tn/a",
        ),
        ("task-search_channels.tsv", "name\ttype\tunits\tstatus\nE1\tEEG\tmV\tbad\nE2\tVEOG\tµV\tgood"),
        ("sub-01/eeg/sub-01_space-CTF_electrodes.tsv", "name\tx\ty\tz\nE1\t9\t2\t1\nE2\tn/a\tn/a\tn/a"),
        ("sub-01/eeg/sub-01_space-CTF_coordsystem.json", r#"{"EEGCoordinateSystem": "CTF"}"#),
    ]);
    let recording = with_sidecars(&root).unwrap();
    let events: Vec<_> = recording.events.iter().map(|event| (event.sample, event.code.as_str())).collect();
    assert_eq!(events, [(0, "Comment/hello"), (100, "target"), (200, "standard")]);
    let rows: Vec<_> =
        recording.trial_rows.iter().map(|it| (it.picture.clone(), it.class, it.response_time_s)).collect();
    let picture = root.path().join("stimuli/set/a.png");
    assert_eq!(rows, [(Some(picture), Some(Class::Target), Some(0.4)), (None, Some(Class::NonTarget), None)]);
    let channels: Vec<_> = recording.channels.iter().map(|it| (it.kind, it.unit, it.position)).collect();
    let first = (ChannelKind::Eeg, Some(Unit::Millivolts), Some([-2.0, 9.0, 1.0]));
    assert_eq!(channels, [first, (ChannelKind::Eye, Some(Unit::Microvolts), None)]);
    assert!(recording.notices.iter().any(|notice| notice.contains("bad: E1")));
}

#[test]
fn a_table_at_the_top_serves_and_milliseconds_are_noticed() {
    let root = dataset(&[(RUN, ""), ("task-search_events.tsv", "onset\ttrial_type\n2000\ta\n9000\tb")]);
    let recording = with_sidecars(&root).unwrap();
    assert_eq!(recording.events.last().unwrap().sample, 900);
    assert!(recording.notices[0].contains("milliseconds"));
}

#[test]
fn damaged_events_are_refused_and_damaged_electrodes_noticed() {
    let root = dataset(&[(RUN, ""), ("sub-01/sub-01_electrodes.tsv", "name\tx\nE1\t1")]);
    assert!(with_sidecars(&root).unwrap().notices[0].contains("electrodes.tsv"));
    let root = dataset(&[(RUN, ""), ("task-search_events.tsv", "onset\ttrial_type\nsoon\ta")]);
    assert!(with_sidecars(&root).unwrap_err().to_string().contains("events.tsv: line 2"));
}
