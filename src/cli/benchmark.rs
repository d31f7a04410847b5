//! `oddball benchmark`: the two waits that an analyst feels, opening a session and the refit between rounds.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Map, json};

use super::output::{Output, columns};
use crate::active::{Learner, Strategy, order_questions};
use crate::error::Result;
use crate::math::median;
use crate::model::CommitteeKind;
use crate::session::Session;
use crate::trial::{Answers, Class, TrialId};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session to time. Its truth gives the labels; where it has none, one trial in ten is called a target.
    session: PathBuf,

    /// The committee to time.
    #[arg(long, value_enum, default_value_t)]
    committee: CommitteeKind,

    /// The numbers of labels to refit with, separated by commas.
    #[arg(long, value_delimiter = ',', value_name = "LIST", default_value = "100,1030")]
    labels: Vec<usize>,

    /// How many refits each median is taken over.
    #[arg(long, default_value_t = 15, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,

    /// Chooses the labelled trials.
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let (session, read_s) = output.with_progress(|progress| timed(|| Session::open(&args.session, progress)));
    let session = session?;
    let (learner, prepare_s) =
        output.with_progress(|progress| timed(|| Learner::prepare(&session.eeg, args.committee, progress)));
    let learner = learner.map_err(|error| error.in_file(&args.session))?;
    output.notices(session.notices.iter().chain(&learner.notices()));

    let mut times = vec![
        ("read".to_owned(), "Read the file".to_owned(), read_s),
        ("prepare".to_owned(), "Prepare all trials".to_owned(), prepare_s),
        ("open".to_owned(), "Open (both of those)".to_owned(), read_s + prepare_s),
    ];
    for &count in &args.labels {
        match refit_seconds(&session, &learner, count, &args) {
            Some(time) => times.push((format!("refit_{count}"), format!("Refit and rank, {count} labels"), time)),
            None => output.notices([format!(
                "{count} labels are not timed: there are fewer usable trials, or too few of one class among them."
            )]),
        }
    }

    let (trials, channels, threads) = (session.trial_count(), session.eeg.channels.len(), rayon::current_num_threads());
    let committee = learner.kind().name();
    let json = json!({
        "committee": committee,
        "trials": trials,
        "channels": channels,
        "threads": threads,
        "seconds": times.iter().map(|(key, _, seconds)| (key.clone(), json!(seconds))).collect::<Map<_, _>>(),
    });
    let rows: Vec<_> = times.into_iter().map(|(_, title, time)| [title, format!("{:8.1} ms", 1e3 * time)]).collect();
    let heading = format!("Committee: {committee}. Trials: {trials}. Channels: {channels}. Threads: {threads}.");
    output.result(&json, &format!("{heading}\n\n{}", columns(&rows)))
}

/// The median time to fit `count` labels and put the other trials in order, each time with other labels.
fn refit_seconds(session: &Session, learner: &Learner, count: usize, args: &Args) -> Option<f64> {
    let usable: Vec<_> = TrialId::all(session.trial_count()).filter(|&id| learner.exclusion(id).is_none()).collect();
    let class = |trial: TrialId| {
        let truth = session.truth.classes.as_ref().and_then(|classes| classes[trial.0]);
        truth.unwrap_or(Class::from_is_target(trial.0.is_multiple_of(10)))
    };
    let refit = |repeat: u16| {
        let order = order_questions(Strategy::Random, &usable, None, args.seed.wrapping_add(repeat.into()));
        let (labelled, rest) = order.split_at_checked(count)?;
        let answers: Answers = labelled.iter().map(|&trial| (trial, class(trial))).collect();
        let (ranked, seconds) = timed(|| {
            let verdicts = learner.fit(&answers)?;
            Some(order_questions(Strategy::LeastConfident, rest, Some(&verdicts), args.seed))
        });
        ranked.map(|_| seconds)
    };
    median(&mut (0..args.repeats).filter_map(refit).collect::<Vec<_>>())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}
