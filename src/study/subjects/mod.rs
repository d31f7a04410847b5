//! Several sessions together, each counted as one subject: grand averages, and the models compared across them.

mod averages;
mod models;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use averages::{CLASSES, GrandAverages};
pub(crate) use models::{Model, ModelTest, model_title};
use ndarray::Array2;

use super::erp::{Erp, ErpOptions, Filtered};
use super::scores::compare_models_locked_to;
use super::{Basis, GroupBy, GroupingOptions, Research, Role};
use crate::error::{Error, Result};
use crate::labels::{LabelLog, Labels, leave_out};
use crate::math::mean;
use crate::model::{CommitteeKind, TrainingWindow};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Band, Channel, Lock};

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub(crate) struct Options {
    /// The models that are compared, beside those for varying latency.
    #[arg(long, value_enum, ignore_case = true, default_value = "extended")]
    pub(crate) committee: CommitteeKind,

    /// The filter's edges for the averages; 0 leaves one open [default: 0.1,30].
    #[arg(long, value_name = "HZ,HZ")]
    pub(crate) band: Option<Band>,

    /// Leave out of the averages the trials in which any channel spans more than this from peak to peak.
    #[arg(long, value_name = "µV", value_parser = super::erp::positive)]
    pub(crate) reject: Option<f32>,
}

/// What is kept of one session, which is far smaller than its EEG.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) name: String,
    person: Option<String>,
    digest: String,
    channels: Vec<Channel>,
    bad_channels: Vec<usize>,
    times_ms: Vec<f64>,
    /// `[sample, channel]`, for each of [`CLASSES`].
    evoked_uv: [Array2<f32>; 2],
    /// The mean over its folds.
    aucs: Vec<(Model, f64)>,
    notices: Vec<String>,
}

impl Subject {
    pub(crate) fn read(path: &Path, data_dir: &Path, options: &Options, progress: &Progress) -> Result<Self> {
        let session = Session::open(path, progress)?;
        let log = LabelLog::read(&session, data_dir)?;
        let session = Arc::new(leave_out(session, &log.settings().bad_stretches));
        Self::of(session, log.labels(), options, progress).map_err(|error| error.in_file(path))
    }

    /// By the truth, or else by the labels.
    pub(crate) fn of(session: Arc<Session>, labels: &Labels, options: &Options, progress: &Progress) -> Result<Self> {
        let group_by = Some(if session.truth.answers().is_empty() { GroupBy::Labels } else { GroupBy::Truth });
        let research =
            Research::new(session.clone(), labels, options.committee, &GroupingOptions { group_by, lookalike: None });
        let comparison = compare_models_locked_to(&[Lock::Picture], &research, TrainingWindow::default(), 0, progress)?;
        let mut notices = comparison.notices;
        notices
            .extend((research.basis == Basis::Labels).then(|| "It has no truth, so its labels stand for that.".into()));

        let erp_options = ErpOptions { band: options.band, reject: options.reject, ..ErpOptions::default() };
        let filtered = Filtered::of(&session, erp_options.pass_band(), Lock::Picture, progress)?;
        let bad_channels = research.bad_channels(progress)?.to_vec();
        let erp = Erp::of(Arc::new(research), Arc::new(filtered), &erp_options, progress)?;
        let evoked = |role| {
            let lack = || Error::new("one class has no usable trial for the averages", "raise the limit of rejection");
            erp.with_role(role).map(|group| group.evoked_uv.clone()).ok_or_else(lack)
        };
        Ok(Self {
            name: session.name(),
            person: session.about.subject.clone(),
            digest: session.source_digest(),
            channels: session.eeg.channels.clone(),
            bad_channels,
            times_ms: erp.timeline.times_ms.clone(),
            evoked_uv: [evoked(Role::Target)?, evoked(Role::Background)?],
            aucs: comparison.results.iter().filter_map(|result| Some((result.model, mean(&result.aucs)?))).collect(),
            notices,
        })
    }

    fn channel(&self, name: &str) -> Option<usize> {
        self.channels.iter().position(|channel| channel.name.trim().eq_ignore_ascii_case(name.trim()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Subjects {
    /// Not empty.
    pub(crate) all: Vec<Subject>,
    pub(crate) options: Options,
    pub(crate) notices: Vec<String>,
}

impl Subjects {
    /// A recording counts once, however often it is given, or the tests would count it as several people.
    pub(crate) fn new(given: Vec<Subject>, options: Options) -> Result<Self> {
        let (mut all, mut notices) = (Vec::<Subject>::new(), Vec::new());
        for mut subject in given {
            if let Some(same) = all.iter().find(|other| other.digest == subject.digest) {
                notices.push(format!("{} is left out: it is the same recording as {}.", subject.name, same.name));
                continue;
            }
            if all.iter().any(|other| other.name == subject.name) {
                subject.name = format!("{} ({})", subject.name, all.len() + 1);
            }
            if let Some(same) = all.iter().find(|other| other.person.is_some() && other.person == subject.person) {
                let pair = format!("{} and {} name the same subject", same.name, subject.name);
                notices.push(format!("{pair}, yet count as two. If they are one person, the tests are too bold."));
            }
            notices.extend(subject.notices.iter().map(|notice| format!("{}: {notice}", subject.name)));
            all.push(subject);
        }
        if all.len() < 2 {
            return Err(Error::new("there are not two different recordings to compare", "add another session"));
        }
        Ok(Self { all, options, notices })
    }
}

/// The path itself, or the sessions directly within a folder, by name.
pub(crate) fn sessions_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = std::fs::read_dir(path).map_err(|error| Error::io(path, "read the folder", &error))?;
    let is_session = |file: &PathBuf| crate::import::identify(file) == Ok(crate::import::Content::Session);
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_session).collect();
    files.sort();
    if files.is_empty() {
        Err(Error::new("the folder holds no session", "import the recordings first").in_file(path))
    } else {
        Ok(files)
    }
}
