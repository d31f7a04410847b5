//! `oddball features`: from sessions to a table of band powers.

use std::path::PathBuf;

use serde_json::json;

use super::output::Output;
use crate::error::Result;
use crate::files::{Overwrite, data_dir};
use crate::labels::open_without_bad_stretches;
use crate::report::{check_features_name, export_features};
use crate::study::features::{FeatureOptions, extract};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The sessions. Those that name the same subject are pooled.
    #[arg(value_name = "SESSION", required = true)]
    sessions: Vec<PathBuf>,

    /// The table to write (.csv).
    #[arg(long, value_name = "TABLE")]
    out: PathBuf,

    #[command(flatten)]
    options: FeatureOptions,

    /// Replace TABLE if it exists.
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    check_features_name(&args.out)?;
    overwrite.check(&args.out)?;
    let table = output.with_progress(|progress| {
        extract(
            args.sessions.iter().map(|path| open_without_bad_stretches(path, &data_dir(), progress)),
            &args.options,
            progress,
        )
    })?;
    export_features(&table, &args.out, overwrite)?;
    output.notices(&table.notices);
    let (file, rows, features) = (args.out.display().to_string(), table.rows.len(), table.feature_count);
    output.result(
        &json!({
            "file": file, "rows": rows, "features": features,
            "columns": table.columns, "subjects": table.subjects, "notices": table.notices,
        }),
        &format!("Wrote {file}: {rows} rows of {features} features, from {}.", table.subjects.join(", ")),
    )
}
