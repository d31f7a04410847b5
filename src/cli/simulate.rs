//! `oddball simulate`: active learning replayed with the truth as oracle.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};

use super::output::{Output, columns};
use crate::error::Result;
use crate::evidence::EvidenceKind;
use crate::figure::Cell;
use crate::figure::study::{CAVEAT, StudyView};
use crate::files::{Overwrite, data_dir};
use crate::labels::open_without_bad_stretches;
use crate::report::export_study;
use crate::study::evidence;
use crate::study::priors::{check_takes_priors, read_earlier};
use crate::study::simulation::{
    MeanCurve, PairedTest, Picking, Profile, Protocol, Run, Store, Study, Subject, Who, conduct,
};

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
        let session = output.with_progress(|progress| open_without_bad_stretches(path, &data_dir(), progress))?;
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
        let lacks_presses = protocol.presses && !subject.profile.evidence.contains(&EvidenceKind::Presses);
        let notices = notices
            .chain(subject.notices.iter().cloned())
            .chain(lacks_presses.then(|| "It has no button presses, so it is ranked without them.".to_owned()));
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
            "recall": curve.recall, "recall_at_random": curve.recall_at_random,
            "advice": study.advice_report(picking, subject),
        });
        if let Some(subject) = subject {
            entry["labels_to_cross_validation"] = json!(study.labels_to_match(picking, subject));
        }
        (picking.name().to_owned(), entry)
    };
    Value::Object(study.protocol.pickings().into_iter().map(entry).collect())
}

fn paired_tests(study: &Study, who: Who) -> Value {
    let entry = |test: PairedTest| {
        json!({
            "strategy": test.picking.name(), "against": test.against.name(), "difference": test.difference,
            "p": test.p, "p_holm": test.p_holm, "sizes_ahead": test.sizes_ahead, "sizes_behind": test.sizes_behind,
        })
    };
    study.paired_tests(who).into_iter().map(entry).collect()
}

fn to_json(study: &Study) -> Value {
    let summed_up = study.subjects_of(None);
    let session = |(at, subject): (usize, &Profile)| {
        json!({
            "name": subject.name, "simulated": subject.simulated, "trials": subject.trials, "priors": subject.priors,
            "evidence": subject.evidence,
            "signal": study.signal_test(at).signal, "signal_p": study.signal_test(at).p,
            "in_summaries": summed_up.contains(&at),
            "aupc_p": study.staged_tests(Some(at)).overall.map(|test| test.p),
            "paired_tests": paired_tests(study, Some(at)),
            "cross_validation": subject.cross_validation, "strategies": strategies(study, Some(at)),
        })
    };
    json!({
        "strategies": strategies(study, None),
        "cross_validation": study.cross_validation(None),
        "paired_tests": paired_tests(study, None),
        "sessions": study.subjects.iter().enumerate().map(session).collect::<Vec<_>>(),
        "evidence": study.evidence(),
        "protocol": study.protocol,
    })
}

/// Evenly spaced, with the last.
fn points_shown(length: usize) -> impl Iterator<Item = usize> {
    const MOST_ROWS: usize = 12;
    let stride = length.div_ceil(MOST_ROWS).max(1);
    (0..length).filter(move |point| point % stride == 0 || point + 1 == length)
}

fn recall_table(pickings: &[Picking], curves: &[MeanCurve]) -> String {
    let Some(first) = curves.first() else { return String::new() };
    let header =
        ["Answers"].into_iter().chain(pickings.iter().map(|picking| picking.name())).chain(["In random order"]);
    let row = |point: usize| {
        let recalls = curves.iter().map(|curve| curve.recall[point]).chain([first.recall_at_random[point]]);
        [format!("{:.0}", first.answers[point])].into_iter().chain(recalls.map(|it| format!("{it:.3}"))).collect()
    };
    let header: Vec<_> = header.map(String::from).collect();
    columns(&[header].into_iter().chain(points_shown(first.answers.len()).map(row)).collect::<Vec<_>>())
}

fn to_table(study: &Study) -> String {
    let pickings = study.protocol.pickings();
    let curves: Vec<_> = pickings.iter().map(|&picking| study.mean_curve(picking, None)).collect();
    let row = |first: String, cell: &dyn Fn(usize) -> String| {
        std::iter::once(first).chain((0..curves.len()).map(cell)).collect()
    };
    let mut rows: Vec<Vec<String>> = vec![row("Labels".into(), &|at| pickings[at].name().into())];
    let labels = curves.first().map_or(&[][..], |curve| &curve.labels);
    for point in points_shown(labels.len()) {
        let cell = |at: usize| format!("{:.3} ({:.0})", curves[at].auc[point], curves[at].targets[point]);
        rows.push(row(format!("{:.0}", labels[point]), &cell));
    }
    rows.push(row("AUPC".into(), &|at| format!("{:.3}", curves[at].aupc())));
    let summed_up = study.subjects_of(None);
    for who in summed_up.iter().copied().map(Some).chain((summed_up.len() > 1).then_some(None)) {
        let tests = study.paired_tests(who);
        let Some(lead) = tests.first().map(|test| test.picking) else { continue };
        let against = |at: usize| tests.iter().find(|test| (test.picking, test.against) == (lead, pickings[at]));
        let cell = |at: usize| against(at).map_or("-".into(), |test| Cell::p_value(test.p_holm).text);
        let scope = who.map_or("across sessions", |subject| &study.subjects[subject].name);
        rows.push(row(format!("Paired p against the first, {scope}"), &cell));
    }
    let reports: Vec<_> =
        pickings.iter().map(|&picking| study.advice_report(picking, None).map(|report| report.rows())).collect();
    for (line, (name, ..)) in reports.iter().flatten().take(1).flatten().enumerate() {
        let value = |at: usize| reports[at].and_then(|rows| Some(format!("{:.*}", rows[line].2, rows[line].1?)));
        rows.push(row((*name).into(), &|at| value(at).unwrap_or("-".into())));
    }
    let is_simulated = study.subjects_of(None).into_iter().any(|subject| study.subjects[subject].simulated);
    let simulated = if is_simulated { ", with simulated EEG" } else { "" };
    format!(
        "Mean validation AUC (and targets labelled) over {} runs{simulated}, ranked by {}\n\n{}\n\
         Mean recall: the share of the pool's targets found\n\n{}\n\
         Cross-validation with every label: {:.3}\n{CAVEAT}",
        study.runs_of(None).count(),
        evidence::describe(&study.evidence()),
        columns(&rows),
        recall_table(&pickings, &curves),
        study.cross_validation(None).unwrap_or(0.5)
    )
}
