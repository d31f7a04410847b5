//! All that the user decides about an import. The command line parses it, and the wizard fills it in.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::ValueEnum;

use super::events_table::EventColumns;
use super::{Hdf5Paths, ReadOptions, Role, Unit};
use crate::error::{Error, Result};
use crate::session::RESPONSE_WINDOW_S;
use crate::words::shell_word;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub(crate) struct Recipe {
    /// The runs of one sitting, in order, or a BIDS folder.
    #[arg(value_name = "RECORDING", required = true)]
    pub(crate) recordings: Vec<PathBuf>,

    /// An event code that marks a target. Repeat the flag for more; * stands for any text.
    #[arg(long = "target", value_name = "CODE", allow_negative_numbers = true)]
    pub(crate) targets: Vec<String>,

    /// An event code that marks a non-target.
    #[arg(long = "non-target", value_name = "CODE", allow_negative_numbers = true)]
    pub(crate) non_targets: Vec<String>,

    /// An event code that marks a picture of unknown class.
    #[arg(long = "stimulus", value_name = "CODE", allow_negative_numbers = true)]
    pub(crate) stimuli: Vec<String>,

    /// An event code that marks a button press.
    #[arg(long = "response", value_name = "CODE", allow_negative_numbers = true)]
    pub(crate) responses: Vec<String>,

    /// A table (CSV, TSV or .xlsx) with a row for each trial. Give one for all runs, or one for each.
    #[arg(long, value_name = "TABLE")]
    pub(crate) events: Vec<PathBuf>,

    /// Take the table's onsets as they are, even where the markers keep step with them at other times.
    #[arg(long)]
    pub(crate) keep_onsets: bool,

    /// The folder of pictures. Unless the table or the markers name them, they are taken in natural order.
    #[arg(long, value_name = "DIR")]
    pub(crate) pictures: Option<PathBuf>,

    /// Store the pictures' paths instead of the pictures.
    #[arg(long)]
    pub(crate) link: bool,

    /// The channels to keep [default: those of EEG]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub(crate) channels: Vec<String>,

    /// The unit of the samples, where the file names none or a wrong one.
    #[arg(long, value_name = "U")]
    pub(crate) unit: Option<Unit>,

    /// How long after its marker a picture reaches the screen [default: 0]
    #[arg(long = "delay", value_name = "MS", allow_negative_numbers = true)]
    pub(crate) delay_ms: Option<f64>,

    /// How soon and how late after a picture a press can answer it [default: 200,1000]
    #[arg(long, value_name = "MS,MS")]
    pub(crate) response_window: Option<ResponseWindow>,

    /// Where several pictures precede a press, choose among them by time alone, not by class.
    #[arg(long)]
    pub(crate) blind_presses: bool,

    /// Who was recorded, shown on the overview. A pseudonym will do.
    #[arg(long, value_name = "TEXT")]
    pub(crate) subject: Option<String>,

    /// What the analyst looks for, such as "an aircraft".
    #[arg(long, value_name = "TEXT")]
    pub(crate) looking_for: Option<String>,

    /// Shown on the overview [default: the recordings' file names]
    #[arg(long, value_name = "TEXT")]
    pub(crate) description: Option<String>,

    #[command(flatten)]
    pub(crate) read: ReadOptions,

    #[command(flatten)]
    pub(crate) columns: EventColumns,
}

/// From a picture's onset, both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ResponseWindow {
    pub(crate) earliest_ms: f64,
    pub(crate) latest_ms: f64,
}

/// The part of a recipe that an error belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Recordings,
    Channels,
    Codes,
    Events,
    Pictures,
    Delay,
    ResponseWindow,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) field: Field,
    pub(crate) error: Error,
}

impl Field {
    pub(crate) fn fault(self, error: Error) -> Fault {
        Fault { field: self, error }
    }
}

impl Default for ResponseWindow {
    fn default() -> Self {
        Self { earliest_ms: RESPONSE_WINDOW_S.start() * 1000.0, latest_ms: RESPONSE_WINDOW_S.end() * 1000.0 }
    }
}

impl ResponseWindow {
    pub(super) fn span_s(self) -> RangeInclusive<f64> {
        self.earliest_ms / 1000.0..=self.latest_ms / 1000.0
    }

    pub(super) fn checked(self) -> Result<Self> {
        if 0.0 <= self.earliest_ms && self.earliest_ms < self.latest_ms && self.latest_ms.is_finite() {
            if self.latest_ms >= 20.0 {
                return Ok(self);
            }
            return Err(Error::new(format!("the response window {self} seems to be in seconds"), "give milliseconds"));
        }
        Err(Error::new(
            format!("the response window {self} is not a span of time after the picture"),
            "give the earliest time, then the latest, as in 200,1000",
        ))
    }
}

impl FromStr for ResponseWindow {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ends = text.split_once(',').and_then(|(a, b)| Some((a.trim().parse().ok()?, b.trim().parse().ok()?)));
        let (earliest_ms, latest_ms) = ends.ok_or("give two times in milliseconds, as in 200,1000")?;
        Self { earliest_ms, latest_ms }.checked().map_err(|error| error.to_string())
    }
}

impl fmt::Display for ResponseWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.earliest_ms, self.latest_ms)
    }
}

impl Recipe {
    pub(crate) fn codes(&self, role: Role) -> &[String] {
        match role {
            Role::Target => &self.targets,
            Role::NonTarget => &self.non_targets,
            Role::Stimulus => &self.stimuli,
            Role::Response => &self.responses,
        }
    }

    pub(crate) fn codes_mut(&mut self, role: Role) -> &mut Vec<String> {
        match role {
            Role::Target => &mut self.targets,
            Role::NonTarget => &mut self.non_targets,
            Role::Stimulus => &mut self.stimuli,
            Role::Response => &mut self.responses,
        }
    }

    /// The same import as a command for a POSIX shell.
    pub(crate) fn command_line(&self, out: &Path) -> String {
        let mut words = Words(vec!["oddball".into(), "import".into()]);
        for path in &self.recordings {
            let name = path.display().to_string();
            words.0.push(if name.starts_with('-') { format!("./{name}") } else { name });
        }
        words.flag("out", [out.display()]);
        for role in Role::ALL {
            words.flag(role.flag(), self.codes(role));
        }
        words.flag("events", self.events.iter().map(|path| path.display()));
        words.0.extend(self.columns.to_args());
        words.0.extend(self.keep_onsets.then(|| "--keep-onsets".into()));
        words.flag("pictures", self.pictures.as_deref().map(Path::display));
        words.0.extend(self.link.then(|| "--link".into()));
        words.flag("channels", (!self.channels.is_empty()).then(|| self.channels.join(",")));
        words.flag("unit", self.unit.and_then(|unit| Some(unit.to_possible_value()?.get_name().to_owned())));
        words.flag("delay", self.delay_ms);
        words.flag("response-window", self.response_window);
        words.0.extend(self.blind_presses.then(|| "--blind-presses".into()));
        words.flag("subject", &self.subject);
        words.flag("looking-for", &self.looking_for);
        words.flag("description", &self.description);
        words.reading(&self.read);
        words.line()
    }
}

impl ReadOptions {
    /// For a POSIX shell.
    pub(crate) fn as_flags(&self) -> String {
        let mut words = Words(Vec::new());
        words.reading(self);
        words.line()
    }
}

struct Words(Vec<String>);

impl Words {
    fn line(&self) -> String {
        self.0.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
    }

    fn flag(&mut self, name: &str, values: impl IntoIterator<Item = impl fmt::Display>) {
        for value in values.into_iter().map(|value| value.to_string()) {
            if value.starts_with('-') {
                self.0.push(format!("--{name}={value}"));
            } else {
                self.0.extend([format!("--{name}"), value]);
            }
        }
    }

    /// Spelt out field by field, so that a new option cannot be forgotten.
    fn reading(&mut self, ReadOptions { trigger_bits, stream, rate_hz, marker_column, hdf5 }: &ReadOptions) {
        let Hdf5Paths { data, rate, onsets, codes, channels } = hdf5;
        self.flag("trigger-bits", trigger_bits);
        self.flag("stream", stream);
        self.flag("rate", rate_hz);
        self.flag("marker-column", marker_column);
        self.flag("data-path", data);
        self.flag("rate-path", rate);
        self.flag("onsets-path", onsets);
        self.flag("codes-path", codes);
        self.flag("channels-path", channels);
    }
}
