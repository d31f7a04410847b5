use std::path::Path;

use ndarray::{Array1, array};
use tempfile::{TempDir, tempdir};

use super::{Hdf5NodeKind, guess_hdf5_paths, hdf5_kind, hdf5_tree};
use crate::error::Result;
use crate::import::formats::probe::{
    self, assert_notice, assert_refused, events, microvolts, names, put, put_texts, ramp, set, set_text,
};
use crate::import::{Content, Continuity, Format, Hdf5Paths, ReadOptions, Recording};

struct Written {
    folder: TempDir,
}

impl Written {
    /// With a rate of 100 Hz and three channels' names.
    fn new(fill: impl FnOnce(&hdf5::File)) -> Self {
        let written = Self { folder: tempdir().unwrap() };
        let file = hdf5::File::create(written.path()).unwrap();
        put_texts(&file, "/run 1/electrodes", &["Fz", "Cz", "Pz"]);
        set(&file.group("/run 1").unwrap(), "fs", 100.0);
        fill(&file);
        written
    }

    fn path(&self) -> std::path::PathBuf {
        self.folder.path().join("lab.h5")
    }

    fn guess(&self) -> Hdf5Paths {
        guess_hdf5_paths(&hdf5_tree(&self.path(), Format::Hdf5, &Default::default()).unwrap())
    }

    fn open(&self, hdf5: Hdf5Paths) -> Result<Recording> {
        probe::open_with(&self.path(), &ReadOptions { hdf5, ..ReadOptions::default() })
    }

    fn open_as_guessed(&self) -> Recording {
        self.open(self.guess()).unwrap()
    }
}

#[test]
fn continuous_data_reads_either_way_round() {
    for data in [ramp(3, 500), ramp(3, 500).reversed_axes()] {
        let written = Written::new(|file| {
            set_text(&put(file, "/run 1/signal", &data), "units", "mV");
            put(file, "/run 1/events/onset", &[100, 300]);
            put_texts(file, "/run 1/events/label", &["cat", "dog"]);
        });
        let recording = written.open_as_guessed();
        assert_eq!(microvolts(&recording), ramp(3, 500) * 1000.0);
        assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["Fz", "Cz", "Pz"], 100.0));
        assert_eq!(events(&recording), [(100, "cat"), (300, "dog")]);
        let unnamed = written.open(Hdf5Paths { channels: None, ..written.guess() }).unwrap();
        assert_eq!(microvolts(&unnamed), microvolts(&recording));
        assert_notice(&unnamed, "is read as");
    }
}

#[test]
fn the_unit_of_onsets_is_stated_or_plausible() {
    let cases = [
        ("onsets", [1.0, 3.0], "as seconds"),
        ("onsets", [100.0, 300.0], "samples counted from 0"),
        ("onsets", [1000.0, 3000.0], "milliseconds"),
        ("onsets_matlab", [101.0, 301.0], "counted from 1"),
    ];
    let with = |name: &str, times: [f64; 2]| {
        Written::new(|file| {
            put(file, "data", &ramp(3, 500));
            let onsets = put(file, name, &times);
            name.ends_with("matlab").then(|| set_text(&onsets, "MATLAB_class", "double"));
        })
    };
    for (name, times, words) in cases {
        let recording = with(name, times).open_as_guessed();
        assert_eq!(events(&recording), [(100, "stimulus"), (300, "stimulus")]);
        assert_notice(&recording, words);
    }
    assert_eq!(with("onset_ms", [100.0, 300.0]).open_as_guessed().events[1].sample, 30);
    let far = with("onsets", [1.7e9, 1.8e9]);
    assert_refused(far.open(far.guess()), "neither as seconds");
}

#[test]
fn events_come_from_a_marker_channel_or_a_table() {
    let mut markers = Array1::<u8>::zeros(500);
    (markers[100], markers[101], markers[300]) = (2, 2, 1);
    let table = array![[100, 0, 2], [300, 0, 1]];
    let fills: [&dyn Fn(&hdf5::File) -> hdf5::Dataset; 2] =
        [&|file| put(file, "trigger", &markers), &|file| put(file, "events", &table)];
    for fill in fills {
        let written = Written::new(|file| drop((put(file, "data", &ramp(3, 500)), fill(file))));
        assert_eq!(events(&written.open_as_guessed()), [(100, "2"), (300, "1")]);
    }
}

#[test]
fn epochs_read_in_any_order_of_axes() {
    for order in [[1, 0, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [0, 1, 2], [2, 1, 0]] {
        let written = Written::new(|file| {
            let epochs = ramp(3, 80).into_shape_with_order((3, 4, 20)).unwrap().permuted_axes(order);
            set(&put(file, "X", &epochs), "tmin", -0.05);
            put(file, "y", &[0, 1, 0, 0]);
        });
        let recording = written.open_as_guessed();
        assert_eq!(microvolts(&recording), ramp(3, 80), "{order:?}");
        assert_eq!(recording.continuity, Continuity::Epoched { epoch_samples: 20, start_s: -0.05 });
        assert_eq!(events(&recording), [(5, "0"), (25, "1"), (45, "0"), (65, "0")]);
    }
}

#[test]
fn refusals_name_the_flags_and_the_likely_entries() {
    let written = Written::new(|file| drop((put(file, "data", &ramp(4, 500)), put(file, "onsets", &[1, 2]))));
    assert_refused(
        written.open(Hdf5Paths::default()),
        "--data-path /data --rate-path '/run 1@fs' --onsets-path /onsets",
    );
    let with = |change: fn(&mut Hdf5Paths)| {
        let mut paths = written.guess();
        change(&mut paths);
        written.open(paths)
    };
    assert_refused(with(|paths| paths.rate = None), "the sample rate is not given");
    assert_refused(with(|paths| paths.data = Some("/no/where".into())), "/no/where, which is missing");
    assert_refused(with(|paths| paths.data = Some("run 1".into())), "which is a group");
    assert_refused(with(|paths| paths.channels = Some("/run 1/electrodes".into())), "3 channel names");
    assert_refused(with(|paths| paths.codes = Some("/run 1/electrodes".into())), "2 onsets but 3 codes");
}

#[test]
fn a_layout_with_the_names_of_a_session_can_be_explained() {
    let written = Written::new(|file| drop(put(file, "/eeg/data", &ramp(3, 500))));
    assert_eq!(microvolts(&written.open_as_guessed()), ramp(3, 500));
}

#[test]
fn the_tree_ends_at_cycles_and_links() {
    let written = Written::new(|file| {
        put(file, "/run 1/x", &ramp(3, 10));
        file.link_hard("/", "/run 1/root").unwrap();
        file.link_soft("/self", "/self").unwrap();
        file.link_external("other.h5", "/data", "/other").unwrap();
    });
    let nodes = hdf5_tree(&written.path(), Format::Hdf5, &Default::default()).unwrap();
    let rows: Vec<_> =
        nodes.iter().map(|it| (it.path.as_str(), it.depth, it.type_words.as_str(), it.preview.as_deref())).collect();
    let expected = [
        ("/other", 0, "link to another file", None),
        ("/run 1", 0, "group", None),
        ("/run 1@fs", 1, "64-bit floats", Some("100")),
        ("/run 1/electrodes", 1, "text", Some("Fz, Cz, Pz")),
        ("/run 1/root", 1, "group", Some("listed above under another name")),
        ("/run 1/x", 1, "32-bit floats", None),
        ("/self", 0, "link", None),
    ];
    assert_eq!(rows, expected);
    assert_eq!((nodes[2].kind, &nodes[5].shape[..]), (Hdf5NodeKind::Attribute, &[3, 10][..]));
}

#[test]
fn kinds_of_hdf5_are_told_apart_by_content() {
    let kind = |fill: &dyn Fn(&hdf5::File)| hdf5_kind(&Written::new(fill).path()).unwrap();
    assert_eq!(kind(&|file| drop(put(file, "eeg", &ramp(3, 10)))), Content::Recording(Format::Hdf5));
    assert_eq!(kind(&|file| set_text(file, "nwb_version", "2.8.0")), Content::Recording(Format::Nwb));
    assert_eq!(kind(&|file| set_text(file, "format", "oddball-session")), Content::Session);
    assert_eq!(kind(&|file| put_texts(file, "/eeg/channels", &["Cz"])), Content::Session);
    let dataset = |file: &hdf5::File| {
        ["data", "srate", "nbchan"].iter().for_each(|name| set_text(&put(file, name, &[1.0]), "MATLAB_class", "double"))
    };
    assert_eq!(kind(&dataset), Content::Recording(Format::Eeglab));
    assert_eq!(hdf5_kind(Path::new("unreadable.h5")), Ok(Content::Session));
    assert!(hdf5_kind(Path::new("unreadable.nwb")).is_err());
}
