//! `oddball label`: adds labels without the window.

use std::path::PathBuf;

use serde_json::json;

use super::output::{Output, columns};
use crate::error::Result;
use crate::files::data_dir;
use crate::labels::{LabelLog, Offer};
use crate::session::Session;
use crate::trial::Class;

#[derive(Debug, clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("origin").required(true).args(["from", "from_truth"]))]
pub(super) struct Args {
    /// The session file.
    session: PathBuf,

    /// A table with the columns `label`, and `trial` (from 0) or `picture`. One bad row applies nothing.
    #[arg(long, value_name = "TABLE")]
    from: Option<PathBuf>,

    /// Adopt the classes that the session itself holds.
    #[arg(long)]
    from_truth: bool,

    /// Adopt only those of this block; repeat it for more.
    #[arg(long, value_name = "N", conflicts_with = "from", value_delimiter = ',', allow_negative_numbers = true)]
    block: Vec<i64>,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    let offer = match &args.from {
        Some(table) => Offer::from_table(table, &session)?,
        None => Offer::from_truth(&session, &args.block).map_err(|error| error.in_file(&args.session))?,
    };
    let mut log = LabelLog::open(&session, &data_dir())?;
    log.check_writable()?;
    let changes = offer.changes(log.labels());
    let changed = changes.iter().filter(|change| log.labels().class(change.trial).is_some()).count();
    log.apply(&changes)?;

    output.notices(session.notices.iter().chain(log.notices()).chain(&offer.notices));
    if offer.answers.is_empty() {
        output.notices(["The table holds no labels, so nothing has changed."]);
    }
    if changed > 0 {
        output.notices([format!(
            "Earlier labels replaced by the other class: {changed}. Undo in the window restores them."
        )]);
    }
    let (added, unchanged) = (changes.len() - changed, offer.answers.len() - changes.len());
    let (targets, non_targets) = (log.labels().count(Class::Target), log.labels().count(Class::NonTarget));
    let (labelled, trials, path) = (targets + non_targets, session.trial_count(), log.path().display().to_string());
    let json = json!({
        "added": added,
        "changed": changed,
        "unchanged": unchanged,
        "labelled": labelled,
        "targets": targets,
        "non_targets": non_targets,
        "trials": trials,
        "log": path,
    });
    let rows = [
        ("Added", added.to_string()),
        ("Changed", changed.to_string()),
        ("Unchanged", unchanged.to_string()),
        ("Labelled", format!("{labelled} of {trials} trials ({targets} target, {non_targets} non-target)")),
        ("Log", path),
    ];
    output.result(&json, &columns(&rows.map(|(name, value)| [name.to_owned(), value])))
}
