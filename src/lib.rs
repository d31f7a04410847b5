//! Oddball finds targets in pictures by EEG. It is an application: its stable interfaces are the command
//! line and the file formats, and [`run`] is the only public Rust item.
//!
//! Modules import only from those listed after them in `docs/architecture.md`.

// libFuzzer brings its own.
#![cfg_attr(fuzzing, no_main)]

mod active;
mod app;
mod clean;
mod cli;
mod crash_log;
mod demo;
mod error;
mod evidence;
mod figure;
mod files;
#[cfg(all(test, fuzzing))]
mod fuzz;
mod import;
mod labels;
mod live;
mod math;
mod model;
mod progress;
mod report;
mod session;
mod signal;
mod study;
mod table;
mod theme;
mod trial;
mod version;
mod vision;
mod words;

/// Runs the command named by the process's arguments, or the window when there is none.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
