//! What the user asks of cleaning, and the command that says the same.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::signal::Band;
use crate::words::shell_word;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Cleaning")]
pub(crate) struct Cleaning {
    /// The new reference: the average of the channels, or the mean of those named, such as A1,A2.
    #[arg(long, value_name = "average|LIST")]
    pub(crate) reference: Option<Reference>,

    /// Keep this band, in Hz; 0 leaves an edge open.
    #[arg(long, value_name = "LOW,HIGH")]
    pub(crate) band: Option<Band>,

    /// Take out the mains at this frequency, usually 50 or 60, and its harmonics.
    #[arg(long = "notch", value_name = "HZ", value_parser = mains)]
    pub(crate) notch_hz: Option<f64>,

    /// Find the bad channels, or name them.
    #[arg(long, value_name = "auto|LIST")]
    pub(crate) bad: Option<Bad>,

    /// What becomes of a bad channel. One with no position is always dropped.
    #[arg(long = "bad-channels", value_enum, ignore_case = true, default_value_t, requires = "bad")]
    pub(crate) repair: Repair,

    /// Split the EEG into independent components, and remove those of the eyes and muscles.
    #[arg(long)]
    pub(crate) ica: bool,

    /// The components to remove, by their numbers from 1.
    #[arg(long, value_name = "suggested|none|LIST", default_value = "suggested", requires = "ica")]
    pub(crate) remove: Removal,

    /// Seeds the start of ICA.
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub(crate) seed: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reference {
    Average,
    Channels(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Bad {
    Auto,
    Channels(Vec<String>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Repair {
    Drop,
    #[default]
    Interpolate,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Removal {
    #[default]
    Suggested,
    Chosen(BTreeSet<ComponentId>),
}

/// An index into a decomposition's components. People see it counted from 1, as it prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ComponentId(pub(crate) usize);

impl Cleaning {
    /// What is done when nothing is chosen: it suits any session and leaves the ERP's shape alone.
    pub(crate) fn usual() -> Self {
        Self { band: Some(Band { low_hz: 0.1, high_hz: 50.0 }), bad: Some(Bad::Auto), ..Self::default() }
    }

    /// Whether no step is asked for.
    pub(crate) fn is_empty(&self) -> bool {
        !self.ica && self.before_ica() == Self::default()
    }

    /// Only the settings on which [`super::Prepared`] depends, to serve as its key.
    pub(crate) fn before_ica(&self) -> Self {
        let repair = if self.bad.is_some() { self.repair } else { Repair::default() };
        Self { repair, ica: false, remove: Removal::default(), seed: 0, ..self.clone() }
    }

    /// The options that differ from the defaults, a word each.
    pub(super) fn options(&self) -> Vec<String> {
        let valued = [
            ("--reference", self.reference.as_ref().map(Reference::to_string)),
            ("--band", self.band.map(|band| format!("{},{}", band.low_hz, band.high_hz))),
            ("--notch", self.notch_hz.map(|hz| hz.to_string())),
            ("--bad", self.bad.as_ref().map(Bad::to_string)),
            ("--bad-channels", (self.bad.is_some() && self.repair == Repair::Drop).then(|| "drop".to_owned())),
        ];
        let mut words: Vec<_> =
            valued.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value?])).flatten().collect();
        if self.ica {
            words.push("--ica".to_owned());
            if self.remove != Removal::Suggested {
                words.extend(["--remove".to_owned(), self.remove.to_string()]);
            }
            if self.seed != 0 {
                words.extend(["--seed".to_owned(), self.seed.to_string()]);
            }
        }
        words
    }

    /// The command that does the same, quoted for a shell.
    pub(crate) fn command_line(&self, session: &Path, out: &Path) -> String {
        let (session, out) = (session.to_string_lossy(), out.to_string_lossy());
        let options = self.options();
        let words = ["oddball", "clean", &session, "--out", &out].into_iter().chain(options.iter().map(String::as_str));
        words.map(shell_word).collect::<Vec<_>>().join(" ")
    }
}

fn mains(text: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|hz: &f64| hz.is_finite() && *hz > 0.0).ok_or_else(|| "give Hz, such as 50".into())
}

/// `None` for the keyword.
fn names_unless(keyword: &str, text: &str) -> Result<Option<Vec<String>>, String> {
    let names: Vec<_> = text.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    match &names[..] {
        [] => Err(format!("give {keyword}, or channel names separated by commas")),
        [only] if only.eq_ignore_ascii_case(keyword) => Ok(None),
        _ => Ok(Some(names)),
    }
}

impl FromStr for Reference {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(names_unless("average", text)?.map_or(Self::Average, Self::Channels))
    }
}

impl FromStr for Bad {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(names_unless("auto", text)?.map_or(Self::Auto, Self::Channels))
    }
}

impl FromStr for Removal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let id = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1).map(ComponentId);
        match text.trim().to_lowercase().as_str() {
            "suggested" => Ok(Self::Suggested),
            "none" => Ok(Self::Chosen(BTreeSet::new())),
            list => (list.split(',').map(id).collect::<Option<_>>().map(Self::Chosen))
                .ok_or_else(|| "give suggested, none, or component numbers from 1, such as 1,4".into()),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Average => f.write_str("average"),
            Self::Channels(names) => f.write_str(&names.join(",")),
        }
    }
}

impl fmt::Display for Bad {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Channels(names) => f.write_str(&names.join(",")),
        }
    }
}

impl fmt::Display for Removal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Suggested => f.write_str("suggested"),
            Self::Chosen(ids) if ids.is_empty() => f.write_str("none"),
            Self::Chosen(ids) => f.write_str(&ids.iter().map(ComponentId::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}

impl fmt::Display for ComponentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0 + 1).fmt(f)
    }
}
