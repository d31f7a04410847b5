//! `oddball`, `oddball FILE` and `oddball demo`: the window.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap::error::ErrorKind;

use super::Cli;
use crate::app::{self, Origin};
use crate::error::{Error, Result};

pub(super) fn open_file(path: Option<PathBuf>) -> Result<()> {
    if let Some(path) = &path
        && let Err(error) = path.metadata()
    {
        if is_bare_word(path) {
            let message = format!("'{}' is neither a command nor a file", path.display());
            Cli::command().error(ErrorKind::InvalidSubcommand, message).exit();
        }
        return Err(Error::io(path, "open the file", &error));
    }
    open(path.map(Origin::File))
}

pub(super) fn open(origin: Option<Origin>) -> Result<()> {
    let cli = Cli::command();
    let names = cli.get_subcommands().map(|command| command.get_name());
    let names: Vec<_> = names.map(|name| if name == "demo" { "demo --out" } else { name }).collect();
    app::launch(origin, &names.join(", "))
}

fn is_bare_word(path: &Path) -> bool {
    path.extension().is_none() && path.components().count() == 1
}
