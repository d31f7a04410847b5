//! `oddball simulate`: active learning replayed with the truth as oracle.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};

use super::output::{Output, columns};
use crate::error::Result;
use crate::files::Overwrite;
use crate::math::mean;
use crate::session::Session;
use crate::study::simulation::{Picking, Protocol, Run, Store, Study, Subject, conduct};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Sessions with truth, one for each subject.
    #[arg(required = true, value_name = "SESSION")]
    sessions: Vec<PathBuf>,

    #[command(flatten)]
    protocol: Protocol,

    /// Keep the runs here as they end, and resume what it holds of the same study.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace another study that DIR holds.
    #[arg(long, requires = "out")]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let protocol = &args.protocol;
    let prepare = |path: &PathBuf| {
        let session = output.with_progress(|progress| Session::open(path, progress))?;
        let subject = output.with_progress(|progress| Subject::prepare(&session, protocol, progress))?;
        let notices = session.notices.iter().cloned().chain(subject.learner.notices());
        output.notices(notices.map(|notice| format!("{}: {notice}", session.name())));
        Ok(subject)
    };
    let subjects = args.sessions.iter().map(prepare).collect::<Result<Vec<_>>>()?;

    let mut study = Study::new(protocol.clone(), subjects.iter().map(|subject| subject.profile.clone()).collect());
    let store = args
        .out
        .as_deref()
        .map(|folder| Store::resume(folder, &mut study, Overwrite::if_forced(args.force)))
        .transpose()?;
    let (missing, resumed) = (study.missing(), study.runs().len());
    output.notices((resumed > 0).then(|| format!("Resuming: {resumed} of {} runs are done.", resumed + missing.len())));

    let study = Mutex::new(study);
    let finished = |run: Run| {
        store.iter().try_for_each(|store| store.keep(&run))?;
        study.lock().unwrap_or_else(PoisonError::into_inner).add(run);
        Ok(())
    };
    output.with_progress(|progress| conduct(&subjects, protocol, &missing, progress, &finished))?;
    let study = study.into_inner().unwrap_or_else(PoisonError::into_inner);
    output.notices(study.notices());
    output.result(&to_json(&study), &to_table(&study))
}

fn strategies(study: &Study, subject: Option<usize>) -> Value {
    let whole_if_can_be = |&count: &f64| if count.fract() == 0.0 { json!(count as u64) } else { json!(count) };
    let entry = |picking: Picking| {
        let curve = study.mean_curve(picking, subject);
        let labels: Vec<_> = curve.labels.iter().map(whole_if_can_be).collect();
        (
            picking.name().to_owned(),
            json!({ "labels": labels, "auc": curve.auc, "targets": curve.targets, "aupc": curve.aupc() }),
        )
    };
    Value::Object(study.protocol.pickings().into_iter().map(entry).collect())
}

fn cross_validation(study: &Study) -> Option<f64> {
    mean(&study.subjects.iter().map(|subject| subject.cross_validation).collect::<Vec<_>>())
}

fn to_json(study: &Study) -> Value {
    let session = |(at, subject): (usize, &crate::study::simulation::Profile)| {
        json!({
            "name": subject.name, "simulated": subject.simulated, "trials": subject.trials,
            "cross_validation": subject.cross_validation, "strategies": strategies(study, Some(at)),
        })
    };
    json!({
        "strategies": strategies(study, None),
        "cross_validation": cross_validation(study),
        "sessions": study.subjects.iter().enumerate().map(session).collect::<Vec<_>>(),
        "protocol": study.protocol,
    })
}

fn to_table(study: &Study) -> String {
    const MOST_ROWS: usize = 12;
    let pickings = study.protocol.pickings();
    let curves: Vec<_> = pickings.iter().map(|&picking| study.mean_curve(picking, None)).collect();
    let row = |first: String, cell: &dyn Fn(usize) -> String| {
        std::iter::once(first).chain((0..curves.len()).map(cell)).collect()
    };
    let mut rows: Vec<Vec<String>> = vec![row("Labels".into(), &|at| pickings[at].name().into())];
    let labels = curves.first().map_or(&[][..], |curve| &curve.labels);
    let stride = labels.len().div_ceil(MOST_ROWS).max(1);
    for point in (0..labels.len()).filter(|point| point % stride == 0 || point + 1 == labels.len()) {
        let cell = |at: usize| format!("{:.3} ({:.0})", curves[at].auc[point], curves[at].targets[point]);
        rows.push(row(format!("{:.0}", labels[point]), &cell));
    }
    rows.push(row("AUPC".into(), &|at| format!("{:.3}", curves[at].aupc())));
    let simulated = if study.subjects.iter().any(|subject| subject.simulated) { ", with simulated EEG" } else { "" };
    format!(
        "Mean validation AUC (and targets labelled) over {} runs{simulated}\n\n{}\nCross-validation with every label: {:.3}",
        study.runs().len(),
        columns(&rows),
        cross_validation(study).unwrap_or(0.5)
    )
}
