//! The command line: a file for each command, arguments in, text or JSON out.

mod demo;
mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;
use output::Output;

/// Find targets in pictures by EEG.
#[derive(Debug, Parser)]
#[command(name = "oddball", version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// Print one JSON object instead of a table.
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the simulated demo, or write it as a session.
    Demo(demo::Args),
}

pub(crate) fn run() -> ExitCode {
    let cli = Cli::parse();
    let output = Output::new(cli.json);
    match dispatch(cli, &output) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::to_stderr(&format!("oddball: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn dispatch(cli: Cli, output: &Output) -> Result<()> {
    match cli.command {
        None => Ok(()),
        Some(Command::Demo(args)) => demo::run(args, output),
    }
}
