//! `oddball export`: fits the committee to the labels and writes the ranking.

use std::path::PathBuf;

use serde_json::json;

use super::output::{Output, columns};
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::files::{Overwrite, data_dir};
use crate::labels::LabelLog;
use crate::model::CommitteeKind;
use crate::report::{RankBy, RankingFormat, export_ranking, rank};
use crate::session::Session;
use crate::trial::Class;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session file.
    session: PathBuf,

    /// Where to write the ranking, as .csv or .json.
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// What a row stands for.
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    by: RankBy,

    /// The models that rank [default: those that the window uses for this session].
    #[arg(long, value_enum, ignore_case = true)]
    committee: Option<CommitteeKind>,

    /// Replace the file if it exists.
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    RankingFormat::of(&args.out)?;
    overwrite.check(&args.out)?;

    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    if args.by == RankBy::Picture && session.pictures.is_empty() {
        return Err(Error::new("the session has no pictures", "export it --by trial").in_file(&args.session));
    }
    let log = LabelLog::read(&session, &data_dir())?;
    let (labels, committee) = (log.labels(), args.committee.unwrap_or(log.settings().committee));
    let learner = output.with_progress(|progress| Learner::prepare(&session.eeg, committee, progress));
    let learner = learner.map_err(|error| error.in_file(&args.session))?;
    let verdicts = learner.fit(&labels.answers());
    let rows = rank(args.by, session.trial_count(), &session.pictures, labels, verdicts.as_ref());
    export_ranking(&rows, &session, &args.out, overwrite)?;

    output.notices(session.notices.iter().chain(log.notices()).chain(&learner.notices()));
    let (targets, non_targets) = (labels.count(Class::Target), labels.count(Class::NonTarget));
    if verdicts.is_none() {
        output.notices([format!(
            "There are too few labels on usable trials to fit the committee ({targets} target, {non_targets} \
             non-target), so the unlabelled rows are in the order shown and have no probability. Label more of both."
        )]);
    }
    let out = args.out.display().to_string();
    let json = json!({
        "out": out,
        "rows": rows.len(),
        "labelled": targets + non_targets,
        "targets": targets,
        "non_targets": non_targets,
        "committee": committee.name(),
        "fitted": verdicts.is_some(),
        "simulated": session.about.simulated,
    });
    let simulated = if session.about.simulated { ", from simulated EEG" } else { "" };
    let lines = [
        ("Wrote", format!("{out} ({} rows{simulated})", rows.len())),
        ("Labels", format!("{targets} target, {non_targets} non-target")),
        ("Committee", format!("{}{}", committee.name(), if verdicts.is_some() { "" } else { ", not fitted" })),
    ];
    output.result(&json, &columns(&lines.map(|(name, value)| [name.to_owned(), value])))
}
