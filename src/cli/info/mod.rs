//! `oddball info`: what a session or a recording holds.

mod recording;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::output::{Output, described};
use crate::error::Result;
use crate::files;
use crate::import::{Content, ReadOptions, identify, warnings};
use crate::labels::{LabelLog, Labels};
use crate::session::Session;
use crate::signal::Samples;
use crate::study::{Behaviour, Chance, Research};
use crate::trial::Class;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A session (.h5), a recording or a BIDS folder.
    file: PathBuf,

    #[command(flatten)]
    read: ReadOptions,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let is_named_as_session = args.file.extension().is_some_and(|ending| ending == "h5");
    match identify(&args.file) {
        Ok(Content::Session) => of_session(&args.file, output),
        Ok(content) => recording::run(&args.file, content, &args.read, output),
        // The session's reader knows best what is wrong with a broken one.
        Err(_) if is_named_as_session => of_session(&args.file, output),
        Err(error) => Err(error),
    }
}

fn of_session(path: &Path, output: &Output) -> Result<()> {
    let session = Arc::new(output.with_progress(|progress| Session::open(path, progress))?);
    let mut notices = session.notices.clone();
    // A log that cannot be used is a reason to look at the session, not one to refuse the look.
    let log = LabelLog::read(&session, &files::data_dir());
    match &log {
        Ok(log) => notices.extend_from_slice(log.notices()),
        Err(error) => notices.push(format!("The labels cannot be read: {error}.")),
    }
    notices.extend(warnings::of_session(&session).iter().map(|warning| format!("Warning: {warning}")));
    output.notices(&notices);
    let labels = log.as_ref().ok().map(LabelLog::labels);
    let research = Research::of_truth(session.clone(), Default::default());
    let sensitivity = Behaviour::of(&research).and_then(|behaviour| behaviour.sensitivity(&research));
    output.result(&as_json(&session, labels, sensitivity, &notices), &as_table(&session, labels, sensitivity))
}

fn true_count(session: &Session, class: Option<Class>) -> Option<usize> {
    session.truth.classes.as_ref().map(|classes| classes.iter().filter(|&&known| known == class).count())
}

fn labelled(labels: &Labels) -> usize {
    labels.count(Class::Target) + labels.count(Class::NonTarget)
}

fn as_json(
    session: &Session,
    labels: Option<&Labels>,
    sensitivity: Option<(f64, Chance)>,
    notices: &[String],
) -> serde_json::Value {
    let Session { about, eeg, pictures, .. } = session;
    let (breaks, epoch_start_s) = match &eeg.samples {
        Samples::Continuous { break_samples, .. } => (&break_samples[..], None),
        Samples::Epoched { start_s, .. } => (&[][..], Some(start_s)),
    };
    json!({
        "channels": eeg.channels.iter().map(|channel| &channel.name).collect::<Vec<_>>(),
        "sample_rate": eeg.sample_rate_hz,
        "samples": eeg.sample_count(),
        "trials": session.trial_count(),
        "targets": true_count(session, Some(Class::Target)),
        "pictures": pictures.count(),
        "labelled": labels.map(labelled),
        "missing_pictures": pictures.missing(),
        "positions": eeg.channels.iter().map(|channel| channel.position).collect::<Vec<_>>(),
        "breaks": breaks,
        "epoch_start": epoch_start_s,
        "presses": session.press_samples.len(),
        "d_prime": sensitivity.map(|(d_prime, _)| d_prime),
        "chance_d_prime": sensitivity.map(|(_, chance)| chance),
        "subject": about.subject,
        "description": about.description,
        "credit": about.credit,
        "target": about.target,
        "simulated": about.simulated,
        "history": about.history,
        "notices": notices,
    })
}

fn as_table(session: &Session, labels: Option<&Labels>, sensitivity: Option<(f64, Chance)>) -> String {
    let Session { about, eeg, pictures, .. } = session;
    let names: Vec<&str> = eeg.channels.iter().map(|channel| channel.name.as_str()).collect();
    let placed = eeg.channels.iter().filter(|channel| channel.position.is_some()).count();
    let seconds = eeg.sample_count() as f64 / eeg.sample_rate_hz;
    let extent = match &eeg.samples {
        Samples::Continuous { break_samples, .. } => match break_samples.len() {
            0 => format!("{seconds:.1} s, continuous"),
            breaks => format!("{seconds:.1} s in {} runs", breaks + 1),
        },
        Samples::Epoched { start_s, .. } => format!("each epoch, from {start_s:.2} to {:.2} s", start_s + seconds),
    };
    let targets = true_count(session, Some(Class::Target)).map_or("unknown".into(), |targets| {
        match true_count(session, None).unwrap_or(0) {
            0 => targets.to_string(),
            unknown => format!("{targets} (trials of unknown class: {unknown})"),
        }
    });
    let storage = if pictures.is_linked() { "linked" } else { "embedded" };
    let beside_chance = |(d_prime, Chance { mean, high })| {
        format!("d' {d_prime:.2}, where shuffled presses give {mean:.2} and up to {high:.2}")
    };
    let rows = [
        ("Session", Some(session.name() + if about.simulated { " (simulated)" } else { "" })),
        ("Subject", about.subject.clone()),
        ("Description", about.description.clone()),
        ("Credit", about.credit.clone()),
        ("Looking for", about.target.clone()),
        ("Channels", Some(format!("{}: {}", names.len(), names.join(" ")))),
        ("Positions", Some(format!("known for {placed} of {}", names.len()))),
        ("Sample rate", Some(format!("{} Hz", eeg.sample_rate_hz))),
        ("Samples", Some(format!("{} ({extent})", eeg.sample_count()))),
        ("Trials", Some(session.trial_count().to_string())),
        ("Targets", Some(targets)),
        ("Button presses", Some(session.press_samples.len()).filter(|&count| count > 0).map(|count| count.to_string())),
        ("Sensitivity", sensitivity.map(beside_chance)),
        (
            "Pictures",
            Some(if pictures.is_empty() { "none".into() } else { format!("{}, {storage}", pictures.count()) }),
        ),
        ("Labelled", labels.map(|labels| format!("{} ({} as target)", labelled(labels), labels.count(Class::Target)))),
    ];
    let history =
        about.history.iter().enumerate().map(|(at, step)| (if at == 0 { "History" } else { "" }, Some(step.clone())));
    described(rows.into_iter().chain(history))
}
