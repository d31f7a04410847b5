//! `oddball simulate`: active learning replayed with the truth as oracle.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};

use super::output::{Output, columns};
use crate::error::Result;
use crate::figure::study::{CAVEAT, StudyView};
use crate::files::{Overwrite, data_dir};
use crate::math::mean;
use crate::report::export_study;
use crate::session::Session;
use crate::study::priors::{check_takes_priors, read_earlier};
use crate::study::simulation::{Picking, Profile, Protocol, Run, Store, Study, Subject, conduct};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Sessions with truth, one for each subject.
    #[arg(required = true, value_name = "SESSION")]
    sessions: Vec<PathBuf>,

    #[command(flatten)]
    protocol: Protocol,

    /// An earlier session to start from; give it again for several.
    #[arg(long, value_name = "SESSION")]
    prior: Vec<PathBuf>,

    /// Keep the runs here as they end, and resume what it holds of the same study.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace another study that DIR holds.
    #[arg(long, requires = "out")]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let protocol = &args.protocol;
    let read = |path: &PathBuf| {
        check_takes_priors(protocol.committee).map_err(|error| error.in_file(path))?;
        Ok(output.with_progress(|progress| read_earlier(path, &data_dir(), progress))?.0)
    };
    let earlier = args.prior.iter().map(read).collect::<Result<Vec<_>>>()?;
    let prepare = |path: &PathBuf| {
        let session = output.with_progress(|progress| Session::open(path, progress))?;
        let subject = output.with_progress(|progress| Subject::prepare(&session, protocol, &earlier, progress))?;
        for (status, path) in subject.learner.committee().priors().iter().zip(&args.prior) {
            match status.shared_channels.clone().map_err(|error| error.in_file(path)) {
                // Among several subjects, one may well be the prior of the others.
                Err(error) if args.sessions.len() > 1 => {
                    output.notices([format!("Not a prior for {}: {error}.", session.name())])
                }
                outcome => drop(outcome?),
            }
        }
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
    if let Some(folder) = &args.out {
        output.with_progress(|progress| export_study(&study, StudyView::default(), folder, progress))?;
    }
    output.result(&to_json(&study), &to_table(&study))
}

fn strategies(study: &Study, subject: Option<usize>) -> Value {
    let whole_if_can_be = |&count: &f64| if count.fract() == 0.0 { json!(count as u64) } else { json!(count) };
    let entry = |picking: Picking| {
        let curve = study.mean_curve(picking, subject);
        let labels: Vec<_> = curve.labels.iter().map(whole_if_can_be).collect();
        let mut entry = json!({
            "labels": labels, "auc": curve.auc, "targets": curve.targets, "aupc": curve.aupc(),
            "advice": study.advice_report(picking, subject),
        });
        if let Some(subject) = subject {
            entry["labels_to_cross_validation"] = json!(study.labels_to_match(picking, subject));
        }
        (picking.name().to_owned(), entry)
    };
    Value::Object(study.protocol.pickings().into_iter().map(entry).collect())
}

fn cross_validation(study: &Study) -> Option<f64> {
    mean(&study.subjects.iter().map(|subject| subject.cross_validation).collect::<Vec<_>>())
}

fn to_json(study: &Study) -> Value {
    let session = |(at, subject): (usize, &Profile)| {
        json!({
            "name": subject.name, "simulated": subject.simulated, "trials": subject.trials, "priors": subject.priors,
            "aupc_p": study.staged_tests(Some(at)).overall.map(|test| test.p),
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
    let reports: Vec<_> =
        pickings.iter().map(|&picking| study.advice_report(picking, None).map(|report| report.rows())).collect();
    for (line, (name, ..)) in reports.iter().flatten().take(1).flatten().enumerate() {
        let value = |at: usize| reports[at].and_then(|rows| Some(format!("{:.*}", rows[line].2, rows[line].1?)));
        rows.push(row((*name).into(), &|at| value(at).unwrap_or("-".into())));
    }
    let simulated = if study.subjects.iter().any(|subject| subject.simulated) { ", with simulated EEG" } else { "" };
    format!(
        "Mean validation AUC (and targets labelled) over {} runs{simulated}\n\n{}\nCross-validation with every label: {:.3}\n{CAVEAT}",
        study.runs().len(),
        columns(&rows),
        cross_validation(study).unwrap_or(0.5)
    )
}
