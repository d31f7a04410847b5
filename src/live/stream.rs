//! A stream of samples, wherever it comes from.

use crate::error::Result;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub(crate) name: String,
    /// Such as `EEG` or `Markers`.
    pub(crate) content: String,
    /// It stays the same when the sender is started again. It may be empty.
    pub(crate) source_id: String,
    pub(crate) host: String,
    /// Not empty.
    pub(crate) channels: Vec<StreamChannel>,
    /// Zero for samples that come at any time.
    pub(crate) rate_hz: f64,
    pub(crate) format: Format,
}

/// Any of the three may be empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StreamChannel {
    pub(crate) label: String,
    pub(crate) unit: String,
    pub(crate) kind: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Float32,
    Float64,
    Int8,
    Int16,
    Int32,
    Int64,
    Text,
}

/// The values of one sample after those of another. One of the two lists is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Samples {
    /// On the sender's clock.
    pub(crate) stamps_s: Vec<f64>,
    pub(crate) numbers: Vec<f64>,
    pub(crate) texts: Vec<String>,
}

/// Something to record, which may come and go.
pub(crate) trait Source: Send {
    /// `None` if it is not there just now. This may take a second or two.
    fn connect(&mut self) -> Result<Option<Box<dyn Feed>>>;
}

pub(crate) trait Feed: Send {
    fn description(&self) -> &Description;

    /// What has arrived, after a short wait if nothing has. `None` once the sender is gone.
    fn pull(&mut self) -> Option<Samples>;

    /// What to add to its stamps to reach this computer's clock, once that has been measured.
    fn clock_offset_s(&self) -> Option<f64>;
}

impl Description {
    pub(crate) fn markers(name: &str, source_id: &str) -> Self {
        let (name, source_id, channels) = (name.into(), source_id.into(), vec![StreamChannel::default()]);
        Self {
            name,
            content: "Markers".into(),
            source_id,
            host: String::new(),
            channels,
            rate_hz: 0.0,
            format: Format::Text,
        }
    }

    pub(crate) fn eeg<'a>(name: &str, source_id: &str, labels: impl Iterator<Item = &'a str>, rate_hz: f64) -> Self {
        let channel =
            |label: &str| StreamChannel { label: label.into(), unit: "microvolts".into(), kind: "EEG".into() };
        let channels = labels.map(channel).collect();
        Self { content: "EEG".into(), channels, rate_hz, format: Format::Float32, ..Self::markers(name, source_id) }
    }

    pub(crate) fn is_signal(&self) -> bool {
        self.rate_hz > 0.0 && self.format != Format::Text
    }

    /// Tells it from another stream of the same name.
    pub(crate) fn whereabouts(&self) -> String {
        let id = if self.source_id.is_empty() { "no source id" } else { &self.source_id };
        format!("{id}, on {}", self.host)
    }
}
