//! `oddball completions` and `oddball manual`: what a package installs beside the binary.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use serde_json::json;

use super::Cli;
use super::output::Output;
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};

#[derive(Debug, clap::Args)]
pub(super) struct CompletionsArgs {
    shell: clap_complete::Shell,
}

#[derive(Debug, clap::Args)]
pub(super) struct ManualArgs {
    /// The folder for oddball.1 and a page for each command.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Replace pages that exist.
    #[arg(long)]
    force: bool,
}

pub(super) fn completions(args: CompletionsArgs, output: &Output) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "oddball", &mut script);
    let script = String::from_utf8_lossy(&script);
    output.result(&json!({ "shell": args.shell.to_string(), "script": script }), &script)
}

pub(super) fn manual(args: ManualArgs, output: &Output) -> Result<()> {
    let failed = |path: &Path, error| Error::io(path, "write the manual", &error);
    std::fs::create_dir_all(&args.out).map_err(|error| failed(&args.out, error))?;
    let mut main = Cli::command().disable_help_subcommand(true);
    main.build();
    let mut names = Vec::new();
    let nested = main
        .get_subcommands()
        .flat_map(|command| command.get_subcommands())
        .filter(|command| command.get_name() != "help");
    for command in std::iter::once(&main).chain(main.get_subcommands()).chain(nested) {
        let page = clap_mangen::Man::new(command.clone()).source(concat!("Oddball ", env!("CARGO_PKG_VERSION")));
        let (path, mut text) = (args.out.join(page.get_filename()), Vec::new());
        page.render(&mut text).map_err(|error| failed(&path, error))?;
        files::write(&path, Overwrite::if_forced(args.force), &text)?;
        names.push(page.get_filename());
    }
    output.result(&json!({ "files": names }), &format!("Wrote {} pages to {}.", names.len(), args.out.display()))
}
