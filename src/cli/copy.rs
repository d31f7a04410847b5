//! `oddball copy`: the found pictures, copied into a folder.

use std::path::PathBuf;

use serde_json::json;

use super::output::Output;
use crate::error::{Error, Result};
use crate::files::{Overwrite, data_dir};
use crate::labels::{LabelLog, leave_out};
use crate::report::{Entry, Finds, RankBy, rank};
use crate::session::Session;
use crate::study::evidence::{self, Equipping};
use crate::study::pictures::Viewing;
use crate::study::priors::Prepared;
use crate::words::counted;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The session file.
    session: PathBuf,

    /// The folder to copy into. It is made if need be.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Also copy the unlabelled pictures whose probability of being a target is above this.
    #[arg(long, value_name = "PROBABILITY", value_parser = probability)]
    above: Option<f64>,

    /// Replace files of the same names in DIR.
    #[arg(long)]
    force: bool,
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("give a probability from 0 to 1, such as 0.5")
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    if session.pictures.is_empty() {
        return Err(Error::new("the session has no pictures", "export its ranking instead").in_file(&args.session));
    }
    let log = LabelLog::read(&session, &data_dir())?;
    let session = leave_out(session, &log.settings().bad_stretches);
    let (settings, collection_answers) = (log.settings(), log.collection_answers());
    let viewing = &Viewing::as_set(&session, &data_dir(), settings);
    output.notices(log.notices());

    let equip = |progress: &_| {
        let learner = &Prepared::of(&session, settings.committee, &settings.priors, &data_dir(), progress)?.learner;
        let wanted = &evidence::chosen(&session, settings, viewing.vision.is_installed());
        Equipping { learner, session: &session, wanted, viewing, collection_answers }.equip(progress)
    };
    let equipped =
        args.above.map(|_| output.with_progress(equip)).transpose().map_err(|error| error.in_file(&args.session))?;
    let verdicts = equipped.as_ref().and_then(|equipped| equipped.learner.fit(&log.labels().answers()));
    if let Some(equipped) = &equipped {
        output.notices(&equipped.notices);
        output
            .notices(verdicts.is_none().then_some("There are too few labels to rank by, so --above adds no picture."));
    }

    let rows = rank(RankBy::Picture, session.trial_count(), &viewing.pictures, log.labels(), verdicts.as_ref());
    let finds = Finds {
        entries: Entry::all_shown(&rows, &viewing.pictures, log.notes()),
        collection_answers,
        above: args.above,
    };
    let copied = output.with_progress(|progress| finds.copy(&args.out, Overwrite::if_forced(args.force), progress))?;
    output.notices(&copied.notices);
    let (out, evidence) = (args.out.display().to_string(), equipped.map(|equipped| equipped.learner.evidence()));
    let ranked_by =
        evidence.as_ref().map_or(String::new(), |evidence| format!(", ranked by {}", evidence::describe(evidence)));
    output.result(
        &json!({ "out": out, "pictures": copied.pictures, "evidence": evidence.unwrap_or_default() }),
        &format!("Copied {} to {out}{ranked_by}.", counted(copied.pictures, "picture")),
    )
}
