//! Results go to standard output; notices and progress bars to standard error.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::words::printable;

#[derive(Debug)]
pub(super) struct Output {
    json: bool,
}

impl Output {
    pub(super) fn new(json: bool) -> Self {
        Self { json }
    }

    /// Prints a command's result in the form that the user asked for. A closed pipe is no failure.
    pub(super) fn result(&self, json: &serde_json::Value, for_people: &str) -> Result<()> {
        let text = if self.json { json.to_string() } else { for_people.trim_end().to_owned() };
        match writeln!(io::stdout(), "{text}") {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io(Path::new("standard output"), "print the result", &error))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn notices<T: AsRef<str>>(&self, notices: impl IntoIterator<Item = T>) {
        for notice in notices {
            to_stderr(&format!("notice: {}", printable(notice.as_ref())));
        }
    }

    /// Runs `work` under a progress bar, which shows only on a terminal.
    pub(super) fn with_progress<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        const STEPS: u64 = 1000;
        let progress = Progress::default();
        let (finished, wait) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let watched = progress.clone();
            scope.spawn(move || {
                let style = ProgressStyle::with_template("{msg:28} {wide_bar} {percent:>3}%");
                let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
                while wait.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                    bar.set_message(
                        watched.time_left().iter().fold(watched.stage(), |stage, left| format!("{stage}, {left}")),
                    );
                    bar.set_position((watched.fraction() * STEPS as f32) as u64);
                }
                bar.finish_and_clear();
            });
            let _finished = finished;
            work(&progress)
        })
    }
}

/// Unlike `eprintln!`, this does not panic when nobody is listening.
pub(super) fn to_stderr(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Rows as left-aligned columns.
pub(super) fn columns<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.as_ref().get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |row: &Row| {
        let cells = row.as_ref().iter().enumerate().map(|(at, cell)| format!("{:1$}", printable(cell), width(at)));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Names beside their values, leaving out those that have none.
pub(super) fn described<'a>(rows: impl IntoIterator<Item = (&'a str, Option<String>)>) -> String {
    columns(&rows.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value?])).collect::<Vec<_>>())
}
