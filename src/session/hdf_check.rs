//! A trial reading of an HDF5 file in a process of its own.
//!
//! Damage can make the library loop for ever or crash. It does so holding a lock that all HDF5 work needs, so no thread
//! could be given up on. A process can.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use hdf5::{Group, IndexType, IterationCursor, IterationOrder, LinkType, Location, LocationToken};

use super::hdf::{self, COPY_AGAIN, Entry};
use crate::error::{Error, Result};

const FLAG: &str = "--try-hdf5";
/// What the child says, a line each.
const BEGUN: &str = "begun";
const SOUND: &str = "sound";
const STUCK: &str = "stuck";
const TICK: Duration = Duration::from_millis(100);
/// A step of the library that takes longer than this never ends. It is counted in ticks, which a suspended machine skips.
const PATIENCE_TICKS: usize = 40;
/// A file with so many entries that trying them takes longer than this is trusted for the rest.
const LONGEST_TRIAL: Duration = Duration::from_secs(8);
const MOST_TEXTS: usize = 1 << 21;
const DEEPEST: usize = 32;

static STEPS: AtomicUsize = AtomicUsize::new(0);

type Version = (PathBuf, u64, Option<SystemTime>);

/// Refuses a file on which the library hangs or crashes. Each version of a file is tried once.
pub(super) fn check(path: &Path, metadata: &std::fs::Metadata) -> Result<()> {
    const REMEMBERED: usize = 256;
    /// So that opening a file, which looks at it several times, waits only once, and yet a slow disk gets another chance.
    const REFUSED_FOR: Duration = Duration::from_secs(3);
    static TRIED: Mutex<Vec<(Version, Option<Instant>)>> = Mutex::new(Vec::new());
    let tried = || TRIED.lock().unwrap_or_else(PoisonError::into_inner);
    let version = (path.to_owned(), metadata.len(), metadata.modified().ok());
    tried().retain(|(_, refused)| refused.is_none_or(|at| at.elapsed() < REFUSED_FOR));
    let known = tried().iter().find(|(known, _)| *known == version).map(|(_, refused)| refused.is_none());
    let is_sound = known.unwrap_or_else(|| {
        // The program of a unit test is not Oddball.
        let is_sound = cfg!(test) || survives_trial(path).unwrap_or(true);
        let mut tried = tried();
        tried.insert(0, (version, (!is_sound).then(Instant::now)));
        tried.truncate(REMEMBERED);
        is_sound
    });
    let cause = "the file is damaged: the HDF5 library hangs or crashes on it";
    if is_sound { Ok(()) } else { Err(Error::new(cause, COPY_AGAIN).in_file(path)) }
}

/// `None` where no trial can be made.
fn survives_trial(path: &Path) -> Option<bool> {
    let mut command = Command::new(std::env::current_exe().ok()?);
    // Else a window that has left its console would flash a new one for each trial.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(
        &mut command,
        windows_sys::Win32::System::Threading::CREATE_NO_WINDOW,
    );
    let mut child =
        command.arg(FLAG).arg(path).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let mut lines = BufReader::new(child.stdout.take()?).lines().map_while(std::io::Result::ok);
    let verdict = lines.next().filter(|first| first == BEGUN).map(|_| lines.next().is_some_and(|last| last == SOUND));
    let _ = (child.kill(), child.wait());
    verdict
}

/// Makes the trial, if that is what this process was started for.
pub(crate) fn serve(arguments: &[OsString]) -> Option<ExitCode> {
    let [_, flag, path] = arguments else { return None };
    let say = |word: &str| drop(writeln!(std::io::stdout(), "{word}"));
    (flag == FLAG).then(|| say(BEGUN))?;
    std::thread::spawn(move || {
        let (mut seen, mut still_for) = (0, 0);
        while still_for < PATIENCE_TICKS {
            std::thread::sleep(TICK);
            let steps = STEPS.load(Relaxed);
            still_for = if std::mem::replace(&mut seen, steps) == steps { still_for + 1 } else { 0 };
        }
        say(STUCK);
        // The parent ends this process, unless it has gone itself.
        std::thread::sleep(20 * TICK);
        std::process::abort();
    });
    if let Ok(file) = hdf::open_untried(Path::new(path)) {
        Walk { seen: Vec::new(), deadline: Instant::now() + LONGEST_TRIAL }.group(&file, 0);
    }
    say(SOUND);
    Some(ExitCode::SUCCESS)
}

/// Reads all that tells the library where things are. Errors are left for the real reading to find.
struct Walk {
    seen: Vec<LocationToken>,
    deadline: Instant,
}

impl Walk {
    fn goes_on(&self) -> bool {
        STEPS.fetch_add(1, Relaxed);
        Instant::now() < self.deadline
    }

    fn group(&mut self, group: &Group, depth: usize) {
        let token = group.loc_info().ok().map(|info| info.token);
        if depth > DEEPEST || token.is_some_and(|token| self.seen.contains(&token)) {
            return;
        }
        self.seen.extend(token);
        self.attributes(group);
        let mut names = Vec::new();
        let start = IterationCursor::start(IndexType::default(), IterationOrder::default());
        let _ = group.iter_visit_from(start, |name, link| {
            names.extend((link.link_type == LinkType::Hard).then(|| name.to_owned()));
            Ok((names.len() > MOST_TEXTS).then_some(()))
        });
        // MATLAB keeps each cell in #refs#. There may be millions, and those of short lists are read with their list.
        for name in names.iter().filter(|name| *name != "#refs#") {
            if !self.goes_on() {
                return;
            } else if let Ok(dataset) = group.dataset(name) {
                self.attributes(&dataset);
                let _ = (dataset.num_chunks(), dataset.storage_size());
                self.entry(Entry::of_dataset(name, dataset));
            } else if let Ok(inner) = group.group(name) {
                self.group(&inner, depth + 1);
            }
        }
    }

    fn attributes(&self, owner: &Location) {
        for key in owner.attr_names().unwrap_or_default().iter().take_while(|_| self.goes_on()) {
            self.entry(Entry::attribute(owner, key));
        }
    }

    /// Texts lie in heaps, which are where the library is most easily led astray.
    fn entry(&self, entry: Result<Option<Entry>>) {
        let Ok(Some(entry)) = entry else { return };
        let is_cells = matches!(entry.stored_type(), Some(hdf5::types::TypeDescriptor::Reference(_)));
        if entry.is_text() && entry.count() <= if is_cells { 1024 } else { MOST_TEXTS } || entry.count() <= 1024 {
            let _ = entry.texts();
        } else if entry.is_numeric() {
            let _ = entry.read_part::<f64>(entry.shape.iter().map(|_| (0..1, 1)));
        }
    }
}
