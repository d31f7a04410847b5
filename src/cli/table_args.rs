//! The arguments that `oddball transfer` and `oddball regress` share.

use std::path::PathBuf;

use crate::error::Result;
use crate::files::Overwrite;
use crate::report::{Annotated, TableReport};
use crate::study::tables::{Columns, Sheet};

#[derive(Debug, clap::Args)]
pub(super) struct TableArgs {
    /// A table (CSV, TSV or .xlsx) with a row of features for each sample.
    table: PathBuf,

    /// The column that says whose each row is. Without it, all rows are one subject's.
    #[arg(long, value_name = "COLUMN")]
    subject: Option<String>,

    /// Leave a column out of the features; give it again for several.
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,

    /// Use a column that would be left out as a time or an index.
    #[arg(long, value_name = "COLUMN")]
    keep: Vec<String>,

    /// A folder for the report and figures; with --suggest, a .csv file (by default a new one beside the table).
    #[arg(long, value_name = "PATH")]
    pub(super) out: Option<PathBuf>,

    /// Replace earlier results, though never the table itself.
    #[arg(long)]
    force: bool,
}

impl TableArgs {
    pub(super) fn overwrite(&self) -> Overwrite {
        Overwrite::if_forced(self.force)
    }

    /// Refuses a bad `--out` before any work is done.
    pub(super) fn check_out(&self, suggests: bool) -> Result<()> {
        match &self.out {
            Some(path) if suggests => Annotated::check_path(&self.table, path, self.overwrite()),
            Some(folder) => TableReport::check_folder(folder, self.overwrite()),
            None => Ok(()),
        }
    }

    /// The table, with the values typed for it in the window, and its columns' roles.
    pub(super) fn read(&self, outcome: &str) -> Result<(Sheet, Columns)> {
        let columns = Columns {
            outcome: outcome.to_owned(),
            subject: self.subject.clone(),
            ignored: self.ignore.clone(),
            kept: self.keep.clone(),
        };
        Ok((Sheet::read_for(&self.table, &columns)?.with_typed_values(outcome)?, columns))
    }

    /// Where they went. Without `--out`, a table with nothing to add is not copied.
    pub(super) fn write_suggestions(&self, annotated: Annotated, adds_something: bool) -> Result<Option<PathBuf>> {
        let overwrite = self.overwrite();
        let path = self.out.clone().or_else(|| adds_something.then(|| Annotated::default_path(&self.table, overwrite)));
        path.map(|path| annotated.write(&path, overwrite).map(|()| path)).transpose()
    }
}
