//! `oddball export`: fits the committee to the labels and writes the ranking.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::output::{Output, columns};
use crate::active::Recommendation;
use crate::error::{Error, Result};
use crate::evidence::EvidenceKind;
use crate::files::{Overwrite, data_dir};
use crate::labels::{LabelLog, leave_out};
use crate::model::CommitteeKind;
use crate::report::{Entry, RankBy, RankingFormat, export_ranking, rank};
use crate::session::Session;
use crate::study::advice::{self, Message};
use crate::study::collection::Collection;
use crate::study::evidence::{self, Equipped, Equipping};
use crate::study::pictures::Viewing;
use crate::study::priors::Prepared;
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

    /// An earlier session to start from; give it again for several [default: those that the window uses].
    #[arg(long, value_name = "SESSION")]
    prior: Vec<PathBuf>,

    /// What the ranking rests on [default: what the window uses for this session].
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    evidence: Vec<EvidenceKind>,

    /// Also rank the pictures in this folder, which were never shown, by what the session taught.
    #[arg(long, value_name = "DIR")]
    collection: Option<PathBuf>,

    /// Replace the file if it exists.
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    RankingFormat::of(&args.out)?;
    overwrite.check(&args.out)?;
    if args.collection.is_some() && !args.evidence.is_empty() && !args.evidence.contains(&EvidenceKind::Pictures) {
        return Err(Error::new("only the pictures can rank a collection", "add them to --evidence"));
    }

    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    if args.by == RankBy::Picture && session.pictures.is_empty() {
        return Err(Error::new("the session has no pictures", "export it --by trial").in_file(&args.session));
    }
    let log = LabelLog::read(&session, &data_dir())?;
    let session = leave_out(session, &log.settings().bad_stretches);
    let (labels, committee) = (log.labels(), args.committee.unwrap_or(log.settings().committee));
    let priors = if args.prior.is_empty() { &log.settings().priors } else { &args.prior };
    let prepared = output.with_progress(|progress| Prepared::of(&session, committee, priors, &data_dir(), progress));
    let prepared = prepared.map_err(|error| error.in_file(&args.session))?;
    if let Some(refusal) = prepared.refusals().next().filter(|_| !args.prior.is_empty()) {
        return Err(refusal.clone());
    }
    let viewing = &Viewing::as_set(&session, &data_dir(), log.settings());
    let mut wanted = match &args.evidence[..] {
        [] => evidence::chosen(&session, log.settings(), viewing.vision.is_installed()),
        named => named.iter().copied().collect(),
    };
    let needed = args.collection.as_ref().map(|_| EvidenceKind::Pictures);
    wanted.extend(needed);
    let collection_answers = log.collection_answers();
    let equipping =
        Equipping { learner: &prepared.learner, session: &session, wanted: &wanted, viewing, collection_answers };
    let equipped = output.with_progress(|progress| equipping.equip(progress))?;
    equipped.check_has(args.evidence.iter().copied().chain(needed)).map_err(|error| error.in_file(&args.session))?;
    let Equipped { learner, pictures, notices } = equipped;
    let open = |(folder, pictures): (&PathBuf, Arc<_>)| {
        output.with_progress(|progress| Collection::open(folder, viewing, &pictures, progress))
    };
    let collection = args.collection.as_ref().zip(pictures).map(open).transpose()?;

    let verdicts = learner.fit(&labels.answers());
    let ranked = rank(args.by, session.trial_count(), &session.pictures, labels, verdicts.as_ref());
    let mut rows = Entry::all_shown(&ranked, &session.pictures, log.notes());
    if let Some(collection) = &collection {
        Entry::merge(&mut rows, collection, &collection.rank(verdicts.as_ref(), collection_answers));
        output.notices(&collection.notices);
    }
    export_ranking(&rows, &args.out, overwrite)?;

    output.notices(session.notices.iter().chain(log.notices()).chain(&prepared.notices()));
    output.notices(notices);
    let (targets, non_targets) = (labels.count(Class::Target), labels.count(Class::NonTarget));
    if verdicts.is_none() {
        output.notices([format!(
            "There are too few labels on usable trials to fit the committee ({targets} target, {non_targets} \
             non-target), so the unlabelled rows are in the order shown and have no probability. Label more of both."
        )]);
    }
    let advise = |verdicts| {
        advice::of(&session.pictures, session.trial_count(), log.settings(), labels, log.forecasts(), verdicts)
    };
    let advice = verdicts.as_ref().map(advise).filter(|advice| advice.recommendation != Recommendation::TooEarly);
    output.notices(
        advice.filter(|advice| advice.message() == Message::NoSignal).map(|advice| advice.sentences().remove(0)),
    );
    let out = args.out.display().to_string();
    let json = json!({
        "out": out,
        "rows": rows.len(),
        "labelled": targets + non_targets,
        "targets": targets,
        "non_targets": non_targets,
        "committee": committee.name(),
        "evidence": learner.evidence(),
        "fitted": verdicts.is_some(),
        "advice": advice,
        "simulated": session.about.simulated,
    });
    let simulated = if session.about.simulated { ", from simulated EEG" } else { "" };
    let lines = [
        ("Wrote", format!("{out} ({} rows{simulated})", rows.len())),
        ("Labels", format!("{targets} target, {non_targets} non-target")),
        ("Ranked by", evidence::describe(&learner.evidence())),
        ("Committee", format!("{}{}", committee.name(), if verdicts.is_some() { "" } else { ", not fitted" })),
    ];
    output.result(&json, &columns(&lines.map(|(name, value)| [name.to_owned(), value])))
}
