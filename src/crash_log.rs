//! A small log of errors and panics in the data folder, for bug reports. It holds messages, and never EEG or pictures.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, panic, process};

use crate::error::panic_text;
use crate::version::VERSION_AND_COMMIT;

const LOG: &str = "oddball.log";
const OLDER_LOG: &str = "oddball.log.1";
const OPEN_WINDOWS: &str = "open-windows";
const ROTATE_AT_BYTES: u64 = 64 << 10;
const LONGEST_MESSAGE: usize = 1000;
const LINES_IN_REPORT: usize = 40;

static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// From here on, every panic is logged. Until then, as in tests, nothing is.
pub(crate) fn start(data_dir: &Path) {
    FOLDER.get_or_init(|| data_dir.to_owned());
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|at| format!(" at {at}")).unwrap_or_default();
        record(&format!("panic{place}: {}", panic_text(panic.payload())));
        usual_hook(panic);
    }));
}

pub(crate) fn record(message: &str) {
    if let Some(folder) = FOLDER.get() {
        // There is nowhere left to report that the log failed.
        let _ = append(folder, message);
    }
}

fn append(folder: &Path, message: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let path = folder.join(LOG);
    if path.metadata().is_ok_and(|log| log.len() >= ROTATE_AT_BYTES) {
        fs::rename(&path, folder.join(OLDER_LOG))?;
    }
    let unix_time_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let one_line = message.chars().take(LONGEST_MESSAGE).collect::<String>().replace(char::is_control, " ");
    let line = format!("{unix_time_s} {VERSION_AND_COMMIT} {one_line}\n");
    File::options().create(true).append(true).open(path)?.write_all(line.as_bytes())
}

/// The build, the system and the end of the log.
pub(crate) fn bug_report(data_dir: &Path) -> String {
    let read = |name| String::from_utf8_lossy(&fs::read(data_dir.join(name)).unwrap_or_default()).into_owned();
    let log = read(OLDER_LOG) + &read(LOG);
    let lines: Vec<_> = log.lines().collect();
    let latest = lines[lines.len().saturating_sub(LINES_IN_REPORT)..].join("\n");
    let latest = if latest.is_empty() { "The log is empty." } else { &latest };
    format!("Oddball {VERSION_AND_COMMIT} on {} ({})\n\n{latest}\n", env::consts::OS, env::consts::ARCH)
}

/// A file that is locked while a window is open, and removed when it closes. One that is left unlocked tells of a crash.
pub(crate) struct OpenWindow {
    path: PathBuf,
    lock: File,
}

impl OpenWindow {
    pub(crate) fn mark(data_dir: &Path) -> io::Result<Self> {
        let path = data_dir.join(OPEN_WINDOWS).join(process::id().to_string());
        fs::create_dir_all(data_dir.join(OPEN_WINDOWS))?;
        let lock = File::create(&path)?;
        if let Err(error) = lock.try_lock() {
            // Where the disk has no locks, another window would take the file for a crash.
            fs::remove_file(&path)?;
            return Err(error.into());
        }
        Ok(Self { path, lock })
    }

    pub(crate) fn close(self) {
        let _ = fs::remove_file(&self.path);
        drop(self.lock);
    }

    /// Whether a window has ended without closing since this was last asked.
    pub(crate) fn take_crash(data_dir: &Path) -> bool {
        let marks = fs::read_dir(data_dir.join(OPEN_WINDOWS)).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_left = |path: &PathBuf| File::options().write(true).open(path).is_ok_and(|file| file.try_lock().is_ok());
        marks.filter(is_left).filter(|path| fs::remove_file(path).is_ok()).count() > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_stays_small_and_the_report_has_its_last_lines() {
        let folder = tempfile::tempdir().unwrap();
        assert!(bug_report(folder.path()).ends_with("The log is empty.\n"));
        for number in 0..300 {
            append(folder.path(), &format!("fault {number}\n{}", "é".repeat(5000))).unwrap();
        }
        let bytes: u64 = folder.path().read_dir().unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
        assert!(bytes < 2 * ROTATE_AT_BYTES + 5000, "{bytes}");
        let report = bug_report(folder.path());
        assert!(report.starts_with(&format!("Oddball {VERSION_AND_COMMIT} on ")));
        assert!(report.lines().last().unwrap().contains("fault 299 é"));
    }

    #[test]
    fn only_a_window_that_was_never_closed_is_a_crash_and_it_is_told_once() {
        let folder = tempfile::tempdir().unwrap();
        let window = OpenWindow::mark(folder.path()).unwrap();
        assert!(!OpenWindow::take_crash(folder.path()));
        window.close();
        assert!(!OpenWindow::take_crash(folder.path()));

        let window = OpenWindow::mark(folder.path()).unwrap();
        window.lock.unlock().unwrap();
        drop(window);
        assert!(OpenWindow::take_crash(folder.path()) && !OpenWindow::take_crash(folder.path()));
    }
}
