//! Entry points that give arbitrary bytes to each parser, for `scripts/fuzz.py`.
//!
//! Each takes the way that a user's file takes. A refusal is a good outcome; a panic, a hang or a glut of memory is not.

use std::fs;
use std::path::{Path, PathBuf};

use ndarray::Array3;

use crate::import::{self, EventColumns, EventsTable, ReadOptions, Recording};
use crate::labels::{Change, LabelLog, Offer};
use crate::progress::Progress;
use crate::session::{About, Pictures, Session, Truth};
use crate::signal::{Channel, Eeg, Samples};
use crate::study::tables::{Columns, Dataset, Sheet, SheetColumn};
use crate::trial::TrialId;

/// Parts the files of a format that has several.
const NEXT_FILE: &[u8] = b"\n--next--\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Parser {
    Edf,
    Brainvision,
    Eeglab,
    Fif,
    Xdf,
    Csv,
    Bci2000,
    Gdf,
    Cnt,
    Mat,
    Numpy,
    /// As a table of events, of labels and of features.
    Table,
    Log,
}

impl Parser {
    fn feed(self, bytes: &[u8], folder: &Path) {
        let recording = |names: &[&str]| read_recording(&write_files(bytes, folder, names));
        match self {
            Self::Edf => recording(&["run.edf"]),
            Self::Brainvision => recording(&["run.vhdr", "run.vmrk", "run.eeg"]),
            Self::Eeglab => recording(&["run.set", "run.fdt"]),
            Self::Fif => recording(&["run.fif"]),
            Self::Xdf => recording(&["run.xdf"]),
            Self::Csv => recording(&["run.csv"]),
            Self::Bci2000 => recording(&["run.dat"]),
            Self::Gdf => recording(&["run.gdf"]),
            Self::Cnt => recording(&["run.cnt"]),
            Self::Mat => recording(&["run.mat"]),
            Self::Numpy => recording(&["run.npz"]),
            Self::Table => read_table(&write_files(bytes, folder, &["table.csv"]), folder),
            Self::Log => read_log(bytes, folder),
        }
    }
}

/// Returns the path of the first.
fn write_files(mut bytes: &[u8], folder: &Path, names: &[&str]) -> PathBuf {
    for (index, name) in names.iter().enumerate() {
        let is_last = index + 1 == names.len();
        let end = if is_last { None } else { bytes.windows(NEXT_FILE.len()).position(|it| it == NEXT_FILE) };
        fs::write(folder.join(name), &bytes[..end.unwrap_or(bytes.len())]).expect("the scratch folder is writable");
        bytes = end.map_or(&[], |end| &bytes[end + NEXT_FILE.len()..]);
    }
    folder.join(names[0])
}

fn read_recording(path: &Path) {
    let nodes = match import::identify(path) {
        Ok(import::Content::Recording(format @ (import::Format::Mat | import::Format::Numpy))) => {
            import::hdf5_tree(path, format, &Progress::default())
        }
        _ => Ok(Vec::new()),
    };
    let options = ReadOptions { hdf5: import::guess_hdf5_paths(&nodes.unwrap_or_default()), ..ReadOptions::default() };
    for recording in import::open(path, &options, &Progress::default()).unwrap_or_default() {
        let channels: Vec<usize> = (0..recording.channels.len()).rev().take(8).collect();
        let count = recording.sample_count;
        for samples in [0..count.min(300), count.saturating_sub(300)..count] {
            if let Ok(values) = recording.microvolts(&channels, samples.clone(), None) {
                assert_eq!(values.dim(), (channels.len(), samples.len()));
            }
        }
        assert!(recording.events.is_sorted_by_key(|event| event.sample));
    }
}

fn read_table(path: &Path, folder: &Path) {
    let _ = Offer::from_table(path, &six_trials(folder));
    let _ = EventsTable::read(path, &EventColumns::default(), &silence());
    let Ok(sheet) = Sheet::read(path) else { return };
    let name = |column: &SheetColumn| column.name.clone();
    let (outcome, subject) = (sheet.columns.last().map(name).unwrap_or_default(), sheet.columns.first().map(name));
    let columns = Columns { outcome, subject, ..Columns::default() };
    let _ = (Dataset::of_numbers(&sheet, &columns), Dataset::of_classes(&sheet, &columns));
}

/// Bytes that do not start as a log does follow a sound first line.
fn read_log(bytes: &[u8], folder: &Path) {
    let (session, path) = (six_trials(folder), folder.join("six.labels.jsonl"));
    static SOUND: std::sync::OnceLock<Vec<u8>> = std::sync::OnceLock::new();
    let sound = SOUND.get_or_init(|| {
        let change = Change { trial: TrialId(0), mark: Some(crate::labels::Mark::Skipped) };
        LabelLog::open(&session, folder).and_then(|mut log| log.apply(&[change])).expect("a new log takes a line");
        fs::read(&path).expect("the log is beside its session")
    });
    let start = if bytes.starts_with(br#"{"format"#) { &[][..] } else { sound };
    fs::write(&path, [start, bytes].concat()).expect("the scratch folder is writable");
    if let Ok(mut log) = LabelLog::open(&session, folder) {
        let _ = (log.undo(), log.redo());
        let labels = log.labels().clone();
        drop(log);
        assert_eq!(LabelLog::read(&session, folder).map(|log| log.labels().clone()), Ok(labels));
    }
}

fn six_trials(folder: &Path) -> Session {
    let channels = vec![Channel { name: "Pz".into(), position: None }];
    let samples = Samples::Epoched { microvolts: Array3::zeros((6, 1, 8)), start_s: 0.0 };
    Session {
        path: Some(folder.join("six.h5")),
        about: About::default(),
        eeg: Eeg { channels, sample_rate_hz: 8.0, samples },
        truth: Truth::default(),
        blocks: None,
        press_samples: Vec::new(),
        has_rebuilt_presses: false,
        pictures: Pictures::default(),
        notices: Vec::new(),
    }
}

fn silence() -> Recording {
    Recording {
        path: PathBuf::new(),
        format: import::Format::Edf,
        channels: Vec::new(),
        sample_rate_hz: 256.0,
        sample_count: 25_600,
        continuity: import::Continuity::Continuous { break_samples: Vec::new() },
        events: (1..9).map(|second| import::Event { sample: 256 * second, code: "1".into() }).collect(),
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices: Vec::new(),
        source: std::sync::Arc::new(ndarray::Array2::<f32>::zeros((0, 0))),
    }
}

/// libFuzzer calls this. `ODDBALL_FUZZ` names the parser, and `ODDBALL_DATA_DIR` an empty scratch folder.
#[expect(unsafe_code, reason = "libFuzzer's interface is C")]
#[unsafe(export_name = "LLVMFuzzerTestOneInput")]
unsafe extern "C" fn test_one_input(start: *const u8, length: usize) -> i32 {
    static PARSER: std::sync::LazyLock<Parser> = std::sync::LazyLock::new(|| {
        let name = std::env::var("ODDBALL_FUZZ").unwrap_or_default();
        clap::ValueEnum::from_str(&name, true).expect("ODDBALL_FUZZ names a parser")
    });
    static FOLDER: std::sync::LazyLock<PathBuf> = std::sync::LazyLock::new(crate::files::data_dir);
    // SAFETY: libFuzzer passes `length` readable bytes that outlive the call.
    let bytes = if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, length) } };
    PARSER.feed(bytes, &FOLDER);
    0
}
