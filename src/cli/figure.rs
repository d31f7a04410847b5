//! `oddball figure`: one figure of the research screens, with no display.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser};
use serde_json::json;

use super::output::Output;
use crate::error::{Error, Result};
use crate::figure::catalogue;
use crate::figure::entry::FigureOptions;
use crate::files::{Overwrite, data_dir};
use crate::labels::{LabelLog, leave_out};
use crate::model::CommitteeKind;
use crate::report::{FigureFormat, export_figure};
use crate::session::Session;
use crate::study::{GroupingOptions, Research};
use crate::theme::Theme;

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// The session file.
    session: PathBuf,

    /// Which figure.
    #[arg(value_parser = names())]
    name: String,

    /// Where to write it, as .svg, .png or .csv.
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// Replace the file if it exists.
    #[arg(long)]
    force: bool,

    /// Draw it on a dark ground, as for slides.
    #[arg(long)]
    dark: bool,

    /// The models that score [default: those that the window uses for this session].
    #[arg(long, value_enum, ignore_case = true)]
    committee: Option<CommitteeKind>,

    #[command(flatten)]
    grouping_options: GroupingOptions,

    #[command(flatten)]
    options: FigureOptions,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(catalogue::entries().map(|entry| PossibleValue::new(entry.name).help(entry.about)))
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    FigureFormat::of(&args.out)?;
    overwrite.check(&args.out)?;
    let entry = catalogue::entries().find(|entry| entry.name == args.name).expect("the parser admits only these names");

    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    let log = LabelLog::read(&session, &data_dir())?;
    let session = Arc::new(leave_out(session, &log.settings().bad_stretches));
    output.notices(session.notices.iter().chain(log.notices()));
    let research = Research::new(
        session,
        log.labels(),
        args.committee.unwrap_or(log.settings().committee),
        &args.grouping_options,
    );
    let figure = args
        .grouping_options
        .check(&research.session)
        .and_then(|()| output.with_progress(|progress| (entry.make)(&research, &args.options, progress)));
    let figure = figure.map_err(|error| error.in_file(&args.session))?;
    if let Some(why) = figure.absence() {
        let cause = format!("it cannot give the figure '{}' ({})", entry.name, why.trim_end_matches('.'));
        return Err(Error::new(cause, "choose another figure or other options").in_file(&args.session));
    }
    let figure = figure.credited(&research.session);
    export_figure(&figure, if args.dark { Theme::Dark } else { Theme::Light }, &args.out, overwrite)?;

    let out = args.out.display().to_string();
    let json = json!({ "out": out, "figure": entry.name, "title": figure.title, "caption": figure.caption });
    output.result(&json, &format!("Wrote {out}"))
}
