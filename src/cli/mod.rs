//! The command line: a file for each command, arguments in, text or JSON out.

mod benchmark;
mod clean;
mod compare;
mod copy;
mod demo;
mod evaluate;
mod export;
mod features;
mod figure;
mod import;
mod info;
mod label;
mod live;
mod output;
mod reference;
mod regress;
mod report;
mod simulate;
mod table_args;
mod transfer;
mod vision;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::app::Origin;
use crate::crash_log;
use crate::error::{Result, guarded};
use crate::files;
use crate::version::VERSION_AND_COMMIT;
use output::Output;

/// Find targets in pictures by EEG.
#[derive(Debug, Parser)]
#[command(name = "oddball", version = VERSION_AND_COMMIT)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// A session to open in the window.
    session: Option<PathBuf>,

    /// Print one JSON object instead of a table.
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the simulated demo, or write it as a session.
    Demo(demo::Args),
    /// Describe a session or a recording.
    Info(Box<info::Args>),
    /// Make a session from recordings, their events and pictures.
    Import(Box<import::Args>),
    /// List the Lab Streaming Layer streams in reach.
    Streams(live::StreamsArgs),
    /// Record a headset and its markers from Lab Streaming Layer.
    Record(live::RecordArgs),
    /// Play a session as Lab Streaming Layer streams.
    Replay(live::ReplayArgs),
    /// Write a cleaned copy of a session: bad channels, filters, reference and ICA.
    Clean(clean::Args),
    /// Add labels from a table, or from the classes that the session holds.
    Label(label::Args),
    /// Write the ranking of the trials or pictures as CSV or JSON.
    Export(export::Args),
    /// Copy the found pictures into a folder, with a table of them.
    Copy(copy::Args),
    /// Write one figure of the research screens as SVG, PNG or CSV.
    Figure(Box<figure::Args>),
    /// Replay active learning, with the truth as oracle.
    Simulate(simulate::Args),
    /// Find which rows of a table to label for a continuous measure.
    Regress(regress::Args),
    /// Shorten a calibration by transfer learning and active class selection, on a table of features.
    Transfer(transfer::Args),
    /// Write one self-contained web page about a session.
    Report(report::Args),
    /// Cross-validate the models against a session's known classes.
    Evaluate(evaluate::Args),
    /// Take grand averages over several sessions, and compare the models across them.
    Compare(compare::Args),
    /// Write a table of band-power features from sessions.
    Features(features::Args),
    /// Install the picture model, or write the vectors of pictures.
    #[command(subcommand)]
    Vision(vision::Command),
    /// Time opening a session, and refitting and ranking.
    Benchmark(benchmark::Args),
    /// Print the script that completes these commands in a shell.
    Completions(reference::CompletionsArgs),
    /// Write the manual pages.
    Manual(reference::ManualArgs),
}

pub(crate) fn run() -> ExitCode {
    if let Some(status) = crate::session::hdf_check::serve(&std::env::args_os().collect::<Vec<_>>()) {
        return status;
    }
    let cli = Cli::parse();
    crash_log::start(&files::data_dir());
    let output = Output::new(cli.json);
    conclude(|| dispatch(cli, &output))
}

fn conclude(command: impl FnOnce() -> Result<()>) -> ExitCode {
    match guarded(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::to_stderr(&format!("oddball: {}", import::advised(error)));
            ExitCode::FAILURE
        }
    }
}

fn dispatch(cli: Cli, output: &Output) -> Result<()> {
    match cli.command {
        Some(Command::Evaluate(args)) => evaluate::run(args, output),
        Some(Command::Benchmark(args)) => benchmark::run(args, output),
        None => window::open_file(cli.session),
        Some(Command::Demo(args)) if args.out.is_none() => window::open(Some(Origin::Demo(args.settings()))),
        Some(Command::Demo(args)) => demo::run(args, output),
        Some(Command::Info(args)) => info::run(*args, output),
        Some(Command::Import(args)) => import::run(*args, output),
        Some(Command::Clean(args)) => clean::run(args, output),
        Some(Command::Label(args)) => label::run(args, output),
        Some(Command::Simulate(args)) => simulate::run(args, output),
        Some(Command::Regress(args)) => regress::run(args, output),
        Some(Command::Transfer(args)) => transfer::run(args, output),
        Some(Command::Report(args)) => report::run(args, output),
        Some(Command::Figure(args)) => figure::run(*args, output),
        Some(Command::Features(args)) => features::run(args, output),
        Some(Command::Vision(command)) => vision::run(command, output),
        Some(Command::Completions(args)) => reference::completions(args, output),
        Some(Command::Manual(args)) => reference::manual(args, output),
        Some(Command::Compare(args)) => compare::run(args, output),
        Some(Command::Streams(args)) => live::streams(args, output),
        Some(Command::Record(args)) => live::record(args, output),
        Some(Command::Replay(args)) => live::replay(args, output),
        Some(Command::Copy(args)) => copy::run(args, output),
        Some(Command::Export(args)) => export::run(args, output),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::{Overwrite, write_with};

    /// Flattened fields of one name would silently share a value, and clap's own check is off with debug assertions.
    #[test]
    fn no_two_arguments_of_a_command_share_a_name() {
        for command in <Cli as clap::CommandFactory>::command().get_subcommands() {
            let ids = command.get_arguments().map(|argument| argument.get_id().to_string());
            let flags = command.get_arguments().filter_map(|argument| Some(format!("--{}", argument.get_long()?)));
            let mut seen = std::collections::BTreeSet::new();
            let repeated: Vec<String> = ids.chain(flags).filter(|name| !seen.insert(name.clone())).collect();
            assert!(repeated.is_empty(), "{} has {repeated:?} twice", command.get_name());
        }
    }

    #[test]
    fn a_worker_that_panics_fails_its_command_and_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let fill = |draft: &std::path::Path| {
            std::fs::write(draft, "half").unwrap();
            rayon::join(|| Ok(()), || panic!("planted fault")).0
        };
        let write = || write_with(&folder.path().join("out.csv"), Overwrite::Refuse, fill);
        assert_eq!(conclude(|| Output::new(false).with_progress(|_| write())), ExitCode::FAILURE);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
