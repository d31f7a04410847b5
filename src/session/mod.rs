//! One sitting of one person, and its HDF5 form.

mod decode;
mod embedded;
#[cfg(test)]
pub(crate) mod fixture;
pub(crate) mod hdf;
pub(crate) mod hdf_check;
pub(crate) mod limits;
mod linked;
mod pictures;
mod presses;
mod read;
mod samples;
mod stimuli;
#[cfg(test)]
mod tests;
mod trials;
mod write;

use std::path::PathBuf;

pub(crate) use pictures::{DrawPicture, PictureSource, Pictures};
pub(crate) use presses::{Pressing, RESPONSE_WINDOW_S};
pub(crate) use samples::typical_change;
pub(crate) use write::Stream;

use crate::error::{Error, Result};
use crate::signal::Eeg;
use crate::trial::{Answers, Class, TrialId};

/// The root attributes `format` and `version` of the files that this release writes.
pub(crate) const FORMAT_NAME: &str = "oddball-session";
const FORMAT_VERSION: u32 = 1;

/// Every list that speaks of trials has one entry for each trial of `eeg`.
#[derive(Clone, Debug)]
pub(crate) struct Session {
    /// `None` for the built-in demo.
    pub(crate) path: Option<PathBuf>,
    pub(crate) about: About,
    pub(crate) eeg: Eeg,
    pub(crate) truth: Truth,
    pub(crate) blocks: Option<Vec<i64>>,
    /// When the button was pressed, ascending, with no word of the trial that it was meant for.
    pub(crate) press_samples: Vec<i64>,
    /// Whether those were made from the response times, which often only the hits have.
    pub(crate) has_rebuilt_presses: bool,
    pub(crate) pictures: Pictures,
    /// What the reader assumed or set aside, as whole sentences for the user.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct About {
    pub(crate) subject: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) credit: Option<String>,
    /// What the analyst looks for, such as "an aircraft".
    pub(crate) target: Option<String>,
    pub(crate) simulated: bool,
    /// What was done to the EEG, oldest first, a line for each step.
    pub(crate) history: Vec<String>,
    /// The digest of the EEG before it was first cleaned.
    pub(crate) source_digest: Option<String>,
}

impl About {
    pub(crate) fn target_or_usual(&self) -> &str {
        self.target.as_deref().map(str::trim).filter(|target| !target.is_empty()).unwrap_or("a target")
    }
}

/// All that could betray a trial's class. It scores results and plays the oracle; no learner is given it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Truth {
    pub(crate) classes: Option<Vec<Option<Class>>>,
    pub(crate) kinds: Option<Vec<String>>,
    pub(crate) response_times_s: Option<Vec<Option<f64>>>,
}

impl Truth {
    pub(crate) fn check_has_both_classes(&self) -> Result<()> {
        let has = |class: &Class| self.classes.iter().flatten().any(|known| *known == Some(*class));
        let Some(lacking) = [Class::Target, Class::NonTarget].into_iter().find(|class| !has(class)) else {
            return Ok(());
        };
        let cause = format!("no trial of the session is known to be a {}", lacking.name());
        Err(Error::new(cause, "import the recording again, and name the code of that class too"))
    }

    /// The trials whose class is known.
    pub(crate) fn answers(&self) -> Answers {
        let classes = self.classes.iter().flatten().enumerate();
        classes.filter_map(|(trial, class)| Some((TrialId(trial), (*class)?))).collect()
    }
}

impl Session {
    pub(crate) fn trial_count(&self) -> usize {
        self.eeg.trial_count()
    }

    /// The same for a session and for every cleaned copy of it.
    pub(crate) fn source_digest(&self) -> String {
        self.about.source_digest.clone().unwrap_or_else(|| self.eeg.digest())
    }

    /// The file's name, or what stands for it.
    pub(crate) fn name(&self) -> String {
        match self.path.as_deref().and_then(|path| path.file_name()) {
            Some(name) => name.to_string_lossy().into_owned(),
            None => "Simulated demo".into(),
        }
    }
}
