//! `oddball demo`: the simulated session, written as a file.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde_json::json;

use super::output::Output;
use crate::demo::{self, DemoSettings};
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::labels::check_not_being_labelled;
use crate::trial::Class;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Write the demo as a session file instead of opening it.
    #[arg(long, value_name = "FILE")]
    pub(super) out: Option<PathBuf>,

    /// Another seed gives other scenes and other EEG.
    #[arg(long, value_name = "N", default_value_t = DemoSettings::default().seed)]
    seed: u64,

    /// How many pictures are shown, from 20 to 30000.
    #[arg(long, value_name = "N", default_value_t = DemoSettings::default().trials, value_parser = trial_count())]
    trials: usize,

    /// The share of the pictures that are targets, from 0.001 to 0.3.
    #[arg(long, value_name = "SHARE", default_value_t = DemoSettings::default().share, value_parser = number_in(DemoSettings::SHARES))]
    share: f64,

    /// How many pictures are shown in a second, from 1 to 20.
    #[arg(long, value_name = "N", default_value_t = DemoSettings::default().per_second, value_parser = number_in(DemoSettings::PER_SECOND))]
    per_second: f64,

    /// Replace FILE if it exists.
    #[arg(long, requires = "out")]
    force: bool,
}

impl Args {
    pub(super) fn settings(&self) -> DemoSettings {
        DemoSettings { seed: self.seed, trials: self.trials, share: self.share, per_second: self.per_second }
    }
}

fn trial_count() -> RangedU64ValueParser<usize> {
    let (fewest, most) = DemoSettings::TRIALS.into_inner();
    RangedU64ValueParser::new().range(fewest as u64..=most as u64)
}

fn number_in(limits: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| limits.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", limits.start(), limits.end()))
    }
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let settings = args.settings();
    let path = args.out.ok_or_else(|| Error::new("no file is named for the demo", "give --out FILE"))?;
    let overwrite = Overwrite::if_forced(args.force);
    overwrite.check(&path)?;
    check_not_being_labelled(&path)?;
    let session = output.with_progress(|progress| {
        let session = demo::generate(settings, progress)?;
        session.write(&path, overwrite, progress).map(|()| session)
    })?;
    let (trials, pictures) = (session.trial_count(), session.pictures.count());
    let targets = session.truth.classes.iter().flatten().filter(|&&class| class == Some(Class::Target)).count();
    let file = path.display().to_string();
    output.result(
        &json!({
            "file": file, "simulated": true, "seed": settings.seed,
            "share": settings.share, "per_second": settings.per_second,
            "trials": trials, "targets": targets, "pictures": pictures,
        }),
        &format!("Wrote {file}: a simulated session of {trials} trials, {targets} of them targets."),
    )
}
