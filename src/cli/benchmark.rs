//! `oddball benchmark`: the waits that a user feels: opening a session, the refit between rounds, a raster and a frame.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Map, json};

use super::output::{Output, columns};
use crate::active::{Learner, Strategy, order_questions};
use crate::app::frame_times;
use crate::clean::Decomposition;
use crate::error::{Error, Result};
use crate::evidence::EvidenceKind;
use crate::figure::erp::raster;
use crate::figure::{Canvas, draw};
use crate::files::data_dir;
use crate::labels::{CollectionAnswers, Labels};
use crate::math::median;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::study::collection::Collection;
use crate::study::erp::{Erp, ErpOptions, Filtered, Sort};
use crate::study::evidence::Equipped;
use crate::study::pictures::Viewing;
use crate::study::{GroupingOptions, Research};
use crate::theme::Theme;
use crate::trial::{Answers, Class, TrialId};
use crate::vision::Detail;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session to time. Its truth gives the labels; where it has none, one trial in ten is called a target.
    session: PathBuf,

    /// The committee to time.
    #[arg(long, value_enum, default_value_t)]
    committee: CommitteeKind,

    /// What the ranking rests on.
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', ignore_case = true, default_value = "eeg")]
    evidence: Vec<EvidenceKind>,

    /// The numbers of labels to refit with, separated by commas.
    #[arg(long, value_delimiter = ',', value_name = "LIST", default_value = "100,1030")]
    labels: Vec<usize>,

    /// How many refits or redraws each median is taken over.
    #[arg(long, default_value_t = 15, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,

    /// Also time loading and ranking this folder of pictures, once their vectors are in the cache.
    #[arg(long, value_name = "DIR")]
    collection: Option<PathBuf>,

    /// Also time ICA: finding the components, and removing the suggested ones.
    #[arg(long)]
    ica: bool,

    /// Also time a frame of each screen, with the first number of labels given. It needs no display.
    #[arg(long)]
    frames: bool,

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
    let (wanted, viewing) =
        (args.evidence.iter().copied().collect(), Viewing::of(&session, &data_dir(), Detail::default()));
    let equipped =
        output.with_progress(|progress| Equipped::for_study(&learner, &session, &wanted, &viewing, progress))?;
    equipped.check_has(wanted).map_err(|error| error.in_file(&args.session))?;
    let Equipped { learner, pictures, .. } = equipped;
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

    if let Some(folder) = &args.collection {
        let pictures =
            pictures.ok_or_else(|| Error::new("only the pictures can rank a collection", "add them to --evidence"))?;
        let verdicts = learner.fit(&draw_labels(&session, &learner, args.labels[0], args.seed).unwrap_or_default().0);
        let open = |progress: &Progress| Collection::open(folder, &viewing, &pictures, progress);
        let rank = |all: Collection| all.rank(verdicts.as_ref(), &CollectionAnswers::new());
        let Collection { folder: root, pictures: unshown, .. } = output.with_progress(open)?;
        let (ranked, seconds) = output.with_progress(|progress| timed(|| open(progress).map(rank)));
        let count = ranked?.len();
        times.push(("collection".to_owned(), format!("Load and rank a collection of {count}"), seconds));
        let vectors = output.with_progress(|progress| viewing.embed(&unshown, progress))?;
        let (_, seconds) = timed(|| rank(Collection::of(root, unshown, &vectors, &pictures)));
        times.push(("collection_rank".to_owned(), "Of that, ranking their vectors".to_owned(), seconds));
    }
    if args.ica {
        let (cleaned, seconds) = output.with_progress(|progress| timed(|| clean_by_ica(&session, &args, progress)));
        let Decomposition { components, iterations, .. } = cleaned.map_err(|error| error.in_file(&args.session))?;
        times.push(("ica".to_owned(), format!("ICA, {} components in {iterations} steps", components.len()), seconds));
    }

    let session = Arc::new(session);
    match output.with_progress(|progress| raster_seconds(session.clone(), &args, progress)) {
        Ok(rows) => times.extend(rows.map(|(key, title, time)| (key.to_owned(), title.to_owned(), time))),
        Err(error) => output.notices([format!("The raster is not timed: {error}.")]),
    }

    let (trials, channels, threads) = (session.trial_count(), session.eeg.channels.len(), rayon::current_num_threads());
    if let Some(session) = Arc::into_inner(session).filter(|_| args.frames) {
        let answers = draw_labels(&session, &learner, args.labels[0], args.seed).unwrap_or_default().0;
        // The window prepares its own.
        drop(learner);
        let frames = output.with_progress(|progress| frame_times(session, answers, args.repeats.into(), progress))?;
        let row = |(screen, time): (&str, f64)| {
            (format!("frame_{screen}"), format!("A frame: {}", screen.replace('_', ", ")), time)
        };
        times.extend(frames.into_iter().map(row));
    }

    let committee = args.committee.name();
    let json = json!({
        "committee": committee,
        "evidence": args.evidence,
        "trials": trials,
        "channels": channels,
        "threads": threads,
        "seconds": times.iter().map(|(key, _, seconds)| (key.clone(), json!(seconds))).collect::<Map<_, _>>(),
    });
    let rows: Vec<_> = times.into_iter().map(|(_, title, time)| [title, format!("{:8.1} ms", 1e3 * time)]).collect();
    let heading = format!("Committee: {committee}. Trials: {trials}. Channels: {channels}. Threads: {threads}.");
    output.result(&json, &format!("{heading}\n\n{}", columns(&rows)))
}

fn clean_by_ica(session: &Session, args: &Args, progress: &Progress) -> Result<Decomposition> {
    let decomposition = Decomposition::of(&session.eeg, args.seed, progress)?;
    decomposition.remove(&decomposition.suggested(), &mut session.eeg.clone(), progress)?;
    Ok(decomposition)
}

/// `count` usable trials drawn at random with their classes, and the other usable trials.
fn draw_labels(session: &Session, learner: &Learner, count: usize, seed: u64) -> Option<(Answers, Vec<TrialId>)> {
    let usable: Vec<_> = TrialId::all(session.trial_count()).filter(|&id| learner.covers(id)).collect();
    let class = |trial: TrialId| {
        let truth = session.truth.classes.as_ref().and_then(|classes| classes[trial.0]);
        truth.unwrap_or(Class::from_is_target(trial.0.is_multiple_of(10)))
    };
    let order = order_questions(Strategy::Random, &usable, None, seed);
    let (labelled, rest) = order.split_at_checked(count)?;
    Some((labelled.iter().map(|&trial| (trial, class(trial))).collect(), rest.to_vec()))
}

/// The median time to fit `count` labels and put the other trials in order, each time with other labels.
fn refit_seconds(session: &Session, learner: &Learner, count: usize, args: &Args) -> Option<f64> {
    let refit = |repeat: u16| {
        let (answers, rest) = draw_labels(session, learner, count, args.seed.wrapping_add(repeat.into()))?;
        let (ranked, seconds) = timed(|| {
            let verdicts = learner.fit(&answers)?;
            Some(order_questions(Strategy::LeastConfident, &rest, Some(&verdicts), args.seed))
        });
        ranked.map(|_| seconds)
    };
    median(&mut (0..args.repeats).filter_map(refit).collect::<Vec<_>>())
}

/// Filtering the ERP epochs once, then the median time from a changed setting to the raster's shapes and pixels.
fn raster_seconds(
    session: Arc<Session>,
    args: &Args,
    progress: &Progress,
) -> Result<[(&'static str, &'static str, f64); 3]> {
    let usual = ErpOptions::default();
    let research =
        Arc::new(Research::new(session.clone(), &Labels::default(), args.committee, &GroupingOptions::default()));
    let (erp, prepare_s) = timed(|| {
        let filtered = Filtered::of(&session, usual.pass_band(), usual.lock, progress)?;
        Erp::of(research, Arc::new(filtered), &usual, progress)
    });
    let erp = erp?;
    let canvas = Canvas { size: emath::vec2(1200.0, 900.0), palette: Theme::Dark.palette(), pixels_per_point: 1.0 };
    let redraw_s = |changed: &dyn Fn(usize) -> ErpOptions| {
        let redraw = |repeat: usize| {
            let (drawn, seconds) =
                timed(|| raster(&erp, &changed(repeat), progress).map(|figure| draw(&figure, canvas)));
            drawn.ok().map(|_| seconds)
        };
        median(&mut (0..args.repeats.into()).filter_map(redraw).collect::<Vec<_>>()).unwrap_or(f64::NAN)
    };
    let name = |repeat: usize| session.eeg.channels[repeat % session.eeg.channels.len()].name.clone();
    let channel_s = redraw_s(&|repeat| ErpOptions { channels: vec![name(repeat)], ..usual.clone() });
    let sorts = [Sort::Amplitude, erp.sort(&usual)];
    let sort_s = redraw_s(&|repeat| ErpOptions { sort: Some(sorts[repeat % 2]), ..usual.clone() });
    Ok([
        ("erp_prepare", "Filter and average for the ERP screen", prepare_s),
        ("raster_channel", "Redraw the raster, another channel", channel_s),
        ("raster_sort", "Redraw the raster, another sort", sort_s),
    ])
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}
