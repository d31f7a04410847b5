//! `oddball import`: recordings, their events and their pictures become a session.

use std::path::PathBuf;

use serde_json::json;

use super::output::{Output, described};
use crate::error::FailureKind;
use crate::error::{Error, Result};
use crate::files::{Overwrite, data_dir};
use crate::import::{Content, Format, Plan, Recipe, identify};
use crate::labels::{check_not_being_labelled, settle_inherited_log};
use crate::trial::Class;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session to write (.h5).
    #[arg(long, value_name = "SESSION")]
    out: PathBuf,

    /// Replace SESSION if it exists.
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    recipe: Recipe,
}

pub(super) fn run(Args { out, force, recipe }: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(force);
    overwrite.check(&out)?;
    check_not_being_labelled(&out)?;
    let planned = output.with_progress(|progress| {
        let recordings = recipe.open(progress)?;
        Plan::new(&recordings, &recipe, progress).map(|plan| (recordings.len(), plan))
    });
    let (runs, mut plan) = planned.map_err(|fault| fault.error)?;
    plan.notices.extend(plan.warnings.iter().map(|warning| format!("Warning: {warning}")));
    output.notices(&plan.notices);
    output.with_progress(|progress| plan.write(&out, overwrite, progress))?;
    let session = plan.outline(&out);
    let log_notice = settle_inherited_log(&session, &data_dir());
    output.notices(&log_notice);
    plan.notices.extend(log_notice);

    let names: Vec<&str> = plan.channels.iter().map(|channel| channel.name.as_str()).collect();
    let [targets, non_targets, unknown] = [Some(Class::Target), Some(Class::NonTarget), None].map(|it| plan.count(it));
    let timed = plan.trials.iter().filter(|trial| trial.response_time_s.is_some()).count();
    let (trials, pictures, presses) = (plan.trials.len(), session.pictures.count(), plan.press_samples.len());
    let file = out.display().to_string();
    let json = json!({
        "file": file,
        "runs": runs,
        "channels": names,
        "sample_rate": plan.sample_rate_hz,
        "samples": plan.stored_sample_count(),
        "trials": trials,
        "targets": (unknown < trials).then_some(targets),
        "non_targets": non_targets,
        "unknown": unknown,
        "presses": presses,
        "response_times": timed,
        "pictures": pictures,
        "notices": plan.notices,
        "warnings": plan.warnings,
    });
    let seconds = plan.sample_count as f64 / plan.sample_rate_hz;
    let from = if runs > 1 { format!(", from {runs} runs") } else { String::new() };
    let rows = [
        ("Wrote", Some(file)),
        ("EEG", Some(format!("{seconds:.1} s at {} Hz{from}", plan.sample_rate_hz))),
        ("Channels", Some(format!("{}: {}", names.len(), names.join(" ")))),
        ("Trials", Some(format!("{trials} ({targets} target, {non_targets} non-target, {unknown} unknown)"))),
        ("Response times", (timed + presses > 0).then(|| timed.to_string())),
        ("Pictures", Some(if pictures == 0 { "none".into() } else { pictures.to_string() })),
    ];
    output.result(&json, &described(rows))
}

/// A command that wanted a session and was given a recording says what to do with it.
pub(super) fn advised(error: Error) -> Error {
    let Error::Failed { file: Some(file), kind: FailureKind::NotASession, .. } = &error else { return error };
    let cause = match identify(file) {
        Ok(Content::BidsFolder) => "this is a BIDS folder, not a session".into(),
        Ok(Content::Recording(Format::Hdf5)) => "this HDF5 file is not a session: it has another layout".into(),
        Ok(Content::Recording(Format::Csv)) => "this is a table or a CSV recording, not a session".into(),
        Ok(Content::Recording(format)) => format!("this is a recording ({}), not a session", format.name()),
        _ => return error,
    };
    Error::new(cause, "make a session of it with `oddball import`; `oddball info` shows what it holds").in_file(file)
}
