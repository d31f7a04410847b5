//! The settings of the ERP figures.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::signal::{Band, Channel, Eeg, Lock, cosine, directions, standard_position};
use crate::study::Outcome;

/// As in EEGLAB's ERP image.
const USUAL_SMOOTHING: usize = 10;
const USUAL_BAND: Band = Band { low_hz: 0.1, high_hz: 30.0 };

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "ERP")]
pub(crate) struct ErpOptions {
    /// The channel, or several whose mean is taken [default: Pz, else the nearest to it, else the first].
    #[arg(long = "channel", value_delimiter = ',', value_name = "LIST")]
    pub(crate) channels: Vec<String>,

    /// The event at time zero.
    #[arg(long, value_enum, ignore_case = true, default_value = "picture")]
    pub(crate) lock: Lock,

    /// The order of a group's rows, from the bottom [default: response-time if there is a button, else time].
    #[arg(long, value_enum, ignore_case = true)]
    pub(crate) sort: Option<Sort>,

    /// The filter's edges; 0 leaves one open [default: 0.1,30].
    #[arg(long, value_name = "HZ,HZ")]
    pub(crate) band: Option<Band>,

    /// The stretch, timed from the picture, whose mean is taken from each trial; or none [default: -200,0].
    #[arg(long, value_name = "MS,MS", allow_hyphen_values = true)]
    pub(crate) baseline: Option<Baseline>,

    /// How many neighbouring trials each row of the raster averages [default: 10].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) smooth: Option<u16>,

    /// The voltage at the ends of the raster's colours [default: fitted].
    #[arg(long, value_name = "µV", value_parser = positive)]
    pub(crate) limit: Option<f32>,

    /// Keep only target, non-target, or the group of this name.
    #[arg(long, value_name = "NAME")]
    pub(crate) class: Option<String>,

    /// Keep only the trials with this outcome.
    #[arg(long, value_enum, ignore_case = true)]
    pub(crate) outcome: Option<Outcome>,

    /// Keep only these blocks.
    #[arg(long = "block", value_delimiter = ',', value_name = "LIST")]
    pub(crate) blocks: Vec<i64>,

    /// Leave out the trials in which any channel spans more than this from peak to peak.
    #[arg(long, value_name = "µV", value_parser = positive)]
    pub(crate) reject: Option<f32>,

    /// The time or stretch of the scalp maps and of amplitudes [default: 400,800, or -100,300 around the button].
    #[arg(long, value_name = "MS[,MS]", allow_hyphen_values = true, value_parser = interval)]
    pub(crate) range: Option<Interval>,

    /// Seeds the response times drawn for trials without a press.
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub(crate) seed: u64,
}

/// Ascending; the ends are equal for a single time.
pub(crate) type Interval = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sort {
    /// As they were shown
    Time,
    /// Fastest first, then the trials without a press
    ResponseTime,
    /// The mean over --range
    Amplitude,
    /// The committee's out-of-fold score
    Score,
    /// The committee's out-of-fold confidence
    Confidence,
}

impl Sort {
    /// Completes "sorted by".
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::ResponseTime => "response time",
            Self::Amplitude => "amplitude",
            Self::Score => "score",
            Self::Confidence => "confidence",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Baseline {
    Off,
    Milliseconds(Interval),
}

impl FromStr for Baseline {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("none") { Ok(Self::Off) } else { interval(text).map(Self::Milliseconds) }
    }
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

fn interval(text: &str) -> Result<Interval, String> {
    match numbers(text).as_deref() {
        Some(&[time]) => Ok([time, time]),
        Some(&[from, to]) if from <= to => Ok([from, to]),
        _ => Err("give a time in milliseconds, or two with the earlier first, such as -200,0".into()),
    }
}

pub(crate) fn positive(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|value: &f32| value.is_normal() && *value > 0.0).ok_or("give a number above zero")
}

impl ErpOptions {
    /// The chosen channels, else [`p3_channel`], else the first. Ascending, and not empty.
    pub(crate) fn channels_in(&self, eeg: &Eeg) -> Result<Vec<usize>> {
        let names = || eeg.channels.iter().map(|channel| &*channel.name);
        let find = |wanted: &String| {
            let loosely = || names().position(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
            names().position(|name| name == wanted).or_else(loosely).ok_or_else(|| {
                let remedy = format!("choose among {}", names().collect::<Vec<_>>().join(", "));
                Error::new(format!("there is no channel '{wanted}'"), remedy)
            })
        };
        let chosen = self.channels.iter().map(find).collect::<Result<std::collections::BTreeSet<_>>>()?;
        Ok(if chosen.is_empty() { vec![p3_channel(&eeg.channels).unwrap_or(0)] } else { chosen.into_iter().collect() })
    }

    pub(crate) fn pass_band(&self) -> Band {
        self.band.unwrap_or(USUAL_BAND)
    }

    pub(crate) fn smoothing(&self) -> usize {
        self.smooth.map_or(USUAL_SMOOTHING, usize::from)
    }
}

/// Pz by name, else the channel nearest to it by position.
pub(crate) fn p3_channel(channels: &[Channel]) -> Option<usize> {
    let pz = standard_position("Pz")?;
    channels.iter().position(|channel| standard_position(&channel.name) == Some(pz)).or_else(|| {
        let placed = directions(channels).into_iter().enumerate();
        let farness = placed.filter_map(|(channel, direction)| Some((channel, -cosine(direction?, pz))));
        farness.min_by(|first, second| first.1.total_cmp(&second.1)).map(|(channel, _)| channel)
    })
}
