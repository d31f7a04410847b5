//! `oddball report`: one self-contained page about a session.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::output::Output;
use crate::error::Result;
use crate::files::{Overwrite, data_dir};
use crate::labels::{LabelLog, leave_out};
use crate::model::CommitteeKind;
use crate::report::Report;
use crate::session::Session;
use crate::study::evidence::{self, Equipped, Equipping};
use crate::study::pictures::Viewing;
use crate::study::priors::Prepared;
use crate::study::simulation::Store;
use crate::study::{GroupingOptions, Research, advice};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session file.
    session: PathBuf,

    /// Where to write the page.
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,

    /// Include the study that `simulate --out` kept here.
    #[arg(long, value_name = "DIR")]
    study: Option<PathBuf>,

    /// The models that rank and score [default: those that the window uses for this session].
    #[arg(long, value_enum, ignore_case = true)]
    committee: Option<CommitteeKind>,

    #[command(flatten)]
    grouping_options: GroupingOptions,

    /// Replace the file if it exists.
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    Report::check_name(&args.out)?;
    overwrite.check(&args.out)?;
    let study = args.study.as_deref().map(Store::load).transpose()?;
    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    args.grouping_options.check(&session).map_err(|error| error.in_file(&args.session))?;
    let log = LabelLog::read(&session, &data_dir())?;
    let session = Arc::new(leave_out(session, &log.settings().bad_stretches));
    let (labels, mut settings) = (log.labels(), log.settings().clone());
    settings.committee = args.committee.unwrap_or(settings.committee);

    let prepared = output
        .with_progress(|progress| Prepared::of(&session, settings.committee, &settings.priors, &data_dir(), progress));
    let prepared = prepared.map_err(|error| error.in_file(&args.session))?;
    let viewing = &Viewing::as_set(&session, &data_dir(), &settings);
    let wanted = &evidence::chosen(&session, &settings, viewing.vision.is_installed());
    let equipping = Equipping {
        learner: &prepared.learner,
        session: &session,
        wanted,
        viewing,
        collection_answers: log.collection_answers(),
    };
    let Equipped { learner, notices, .. } = output.with_progress(|progress| equipping.equip(progress))?;
    let of_learner = prepared.notices().into_iter().chain(notices);
    let notices: Vec<_> = session.notices.iter().chain(log.notices()).cloned().chain(of_learner).collect();
    output.notices(&notices);
    let verdicts = learner.fit(&labels.answers());
    let advice = verdicts.as_ref().map(|verdicts| {
        advice::of(&session.pictures, session.trial_count(), &settings, labels, log.forecasts(), verdicts)
    });
    let report = Report {
        research: &Research::new(session.clone(), labels, settings.committee, &args.grouping_options),
        pictures: &viewing.pictures,
        notes: log.notes(),
        labels,
        settings: &settings,
        verdicts: verdicts.as_ref(),
        advice: &advice.map(|advice| advice.sentences()).unwrap_or_default(),
        notices: &notices,
        study: study.as_ref(),
    };
    output.with_progress(|progress| report.write(&args.out, overwrite, progress))?;
    let out = args.out.display().to_string();
    output.result(&json!({ "out": out, "evidence": learner.evidence() }), &format!("Wrote {out}"))
}
