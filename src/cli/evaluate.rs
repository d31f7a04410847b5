//! `oddball evaluate`: how well the models tell a session's targets, by cross-validation against its truth.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::output::{Output, columns};
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::evidence::{Evidence, EvidenceKind};
use crate::files::data_dir;
use crate::labels::open_without_bad_stretches;
use crate::math::{mean, standard_deviation};
use crate::model::{CommitteeKind, ModelName, TrainingWindow};
use crate::session::Session;
use crate::signal::Lock;
use crate::study::evidence::{self, Equipped};
use crate::study::pictures::Viewing;
use crate::study::scores::{SHUFFLES, Shuffling, USES_THE_BUTTON, prepare_locked};
use crate::study::{
    Chance, CrossValidation, Judge, Research, cross_validate, cross_validate_joined, cross_validate_with_training_noise,
};
use crate::trial::Class;
use crate::vision::Detail;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A session with known classes in /trials/truth.
    session: PathBuf,

    /// The committee whose members and joint decision are scored.
    #[arg(long, value_enum, default_value_t)]
    committee: CommitteeKind,

    /// Score only these models, separated by commas.
    #[arg(long, value_enum, value_delimiter = ',', value_name = "LIST")]
    models: Vec<ModelName>,

    /// What the joint decision rests on [default: eeg]. The members are always of the EEG alone.
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    evidence: Vec<EvidenceKind>,

    /// Add the button presses to the evidence.
    #[arg(long)]
    presses: bool,

    /// How closely the picture model looks, where the pictures are among the evidence.
    #[arg(long, value_enum, default_value_t)]
    detail: Detail,

    /// The number of contiguous blocks of trials.
    #[arg(long, default_value_t = 10, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    folds: u32,

    /// The trials that the extended committee learns the noise from.
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    noise: Noise,

    /// The event that the trials are aligned to. A score locked to the button uses the button.
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    lock: Lock,

    /// Where after the picture sliding-hdca, aligned and correlation-hdca expect the response.
    #[arg(long, default_value_t, value_name = "MS,MS")]
    training_window: TrainingWindow,

    /// Seeds the response times that --lock button draws for trials without a press, and its shuffles.
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,

    /// How often --lock button shuffles the presses to find the chance level; 0 leaves it out.
    #[arg(long, default_value_t = SHUFFLES as u16, value_name = "N")]
    shuffles: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Noise {
    /// Every trial, as when a finished recording is ranked.
    #[default]
    All,
    /// Only those that a fold trains on, as other classifiers do.
    Training,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let named = if args.evidence.is_empty() { &[EvidenceKind::Eeg][..] } else { &args.evidence };
    let wanted: Evidence = named.iter().copied().chain(args.presses.then_some(EvidenceKind::Presses)).collect();
    let is_joined = wanted != [EvidenceKind::Eeg].into();
    if is_joined && (!args.models.is_empty() || args.lock == Lock::Button) {
        return Err(Error::new("--models and --lock button score the EEG alone", "leave out the other evidence"));
    }
    let is_plain_extended =
        args.committee == CommitteeKind::Extended && args.models.is_empty() && args.lock == Lock::Picture;
    if args.noise == Noise::Training && (is_joined || !is_plain_extended) {
        return Err(Error::new(
            "--noise training scores the extended committee on the EEG alone, locked to the picture",
            "leave out --committee, --models, --lock and the other evidence",
        ));
    }
    let mut models = if args.models.is_empty() { args.committee.members().to_vec() } else { args.models.clone() };
    models.sort_unstable();
    models.dedup();
    let mut judges: Vec<_> = models.iter().enumerate().map(|(at, model)| (model.name(), Judge::Member(at))).collect();
    if args.models.is_empty() {
        judges.push(("joint", Judge::Joint));
    }

    let session = output.with_progress(|progress| open_without_bad_stretches(&args.session, &data_dir(), progress))?;
    output.notices(&session.notices);
    let research = Research::of_truth(Arc::new(session), args.committee);
    let result = validate(&research, &models, &args, output).map_err(|error| error.in_file(&args.session))?;
    output.notices(result.notices());
    let joined = is_joined.then(|| validate_joined(&research.session, &wanted, &args, output));
    let joined = joined.transpose().map_err(|error| error.in_file(&args.session))?;
    judges.retain(|(_, judge)| *judge == Judge::Joint || wanted.contains(&EvidenceKind::Eeg));
    let fold_aucs =
        |judge: Judge| joined.clone().filter(|_| judge == Judge::Joint).unwrap_or_else(|| result.fold_aucs(judge));
    let chances = chances(&research, &models, &judges, &args, output)?;

    let (targets, others) = (result.count(Class::Target), result.count(Class::NonTarget));
    let left_out: Vec<_> = research.known.keys().filter(|&&trial| !result.has_tested(trial)).collect();
    let by_judge = |value: &dyn Fn(Judge) -> Value| -> Map<_, _> {
        judges.iter().map(|&(name, judge)| (name.to_owned(), value(judge))).collect()
    };
    let mean_auc = |judge| mean(&fold_aucs(judge).into_iter().flatten().collect::<Vec<_>>());
    let names = || judges.iter().map(|&(name, _)| name.to_owned());
    let chance_by_judge: Option<Map<_, _>> =
        chances.as_ref().map(|chances| names().zip(chances.iter().map(|chance| json!(chance))).collect());
    let json = json!({
        "committee": args.models.is_empty().then(|| args.committee.name()),
        "evidence": wanted,
        "trials": targets + others,
        "targets": targets,
        "folds": args.folds,
        "fold_starts": (!is_joined).then(|| result.fold_starts()),
        "left_out": (!is_joined).then_some(left_out),
        "noise": args.noise,
        "lock": args.lock.name(),
        "training_window_ms": args.training_window.ms(),
        "auc": by_judge(&|judge| json!(mean_auc(judge))),
        "fold_auc": by_judge(&|judge| json!(fold_aucs(judge))),
        "chance_auc": chance_by_judge,
    });
    let locked = if args.lock == Lock::Button { ", locked to the button" } else { "" };
    let noise = if args.noise == Noise::Training { ", noise from the training trials" } else { "" };
    let heading = format!(
        "{}: {} trials, {targets} targets, {} folds{locked}{noise}, by {}",
        research.session.name(),
        targets + others,
        args.folds,
        evidence::describe(&wanted)
    );
    output.result(&json, &format!("{}\n{}", columns(&[[heading]]), table(&fold_aucs, &judges, chances.as_deref())))
}

fn validate(research: &Research, models: &[ModelName], args: &Args, output: &Output) -> Result<CrossValidation> {
    if research.known.is_empty() {
        return Err(Error::new(
            "no trial has a known class to score against",
            "add /trials/truth, with 1 for a target and 0 for a non-target",
        ));
    }
    let committee = output.with_progress(|progress| {
        prepare_locked(research, models, args.lock, args.training_window, args.seed, progress)
    })?;
    let committee = if args.models.is_empty() { committee } else { committee.unfused() };
    output.notices(committee.notices());
    output.notices((args.lock == Lock::Button).then(|| USES_THE_BUTTON.to_owned()));
    let (eeg, known, folds) = (&research.session.eeg, &research.known, args.folds as usize);
    output.with_progress(|progress| match args.noise {
        Noise::All => cross_validate(&committee, known, folds, progress),
        Noise::Training => cross_validate_with_training_noise(eeg, &committee, known, folds, progress),
    })
}

fn validate_joined(session: &Session, wanted: &Evidence, args: &Args, output: &Output) -> Result<Vec<Option<f64>>> {
    let learner = output.with_progress(|progress| Learner::prepare(&session.eeg, args.committee, progress))?;
    let viewing = Viewing::of(session, &data_dir(), args.detail);
    let equipped =
        output.with_progress(|progress| Equipped::for_study(&learner, session, wanted, &viewing, progress))?;
    equipped.check_has(wanted.iter().copied())?;
    output.notices(&equipped.notices);
    let known = session.truth.answers();
    output.with_progress(|progress| cross_validate_joined(&equipped.learner, &known, args.folds as usize, progress))
}

/// One for each judge. Locked to the picture, chance is 0.5 and needs no shuffle.
fn chances(
    research: &Research,
    models: &[ModelName],
    judges: &[(&str, Judge)],
    args: &Args,
    output: &Output,
) -> Result<Option<Vec<Option<Chance>>>> {
    let (window, seed, shuffles) = (args.training_window, args.seed, args.shuffles.into());
    if args.lock == Lock::Picture || shuffles == 0 {
        return Ok(None);
    }
    let shuffling = Shuffling { research, models, window, seed, shuffles };
    let judges: Vec<_> = judges.iter().map(|&(_, judge)| judge).collect();
    output.with_progress(|progress| shuffling.aucs(&judges, args.folds as usize, progress)).map(Some)
}

fn table(
    fold_aucs: &dyn Fn(Judge) -> Vec<Option<f64>>,
    judges: &[(&str, Judge)],
    chances: Option<&[Option<Chance>]>,
) -> String {
    let row = |(at, &(name, judge)): (usize, &(&str, Judge))| {
        let aucs: Vec<f64> = fold_aucs(judge).into_iter().flatten().collect();
        let (lowest, highest) = (aucs.iter().copied().reduce(f64::min), aucs.iter().copied().reduce(f64::max));
        let figures = [mean(&aucs), standard_deviation(&aucs), lowest, highest];
        let chance = chances.map(|chances| [chances[at].map(|it| it.mean), chances[at].map(|it| it.high)]);
        let figures = figures.into_iter().chain(chance.into_iter().flatten());
        let cells = figures.map(|figure| figure.map_or("-".to_owned(), |figure| format!("{figure:.3}")));
        [name.to_owned()].into_iter().chain(cells).collect()
    };
    let header = ["Model", "AUC", "SD", "Lowest", "Highest", "By chance", "Up to"].map(String::from);
    let header = header[..if chances.is_some() { 7 } else { 5 }].to_vec();
    columns(&[header].into_iter().chain(judges.iter().enumerate().map(row)).collect::<Vec<_>>())
}
