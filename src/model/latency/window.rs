//! The stretch of the epoch in which the response is expected.

use std::fmt;
use std::str::FromStr;

/// In milliseconds after the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TrainingWindow {
    start_ms: u32,
    end_ms: u32,
}

impl TrainingWindow {
    pub(crate) const SHORTEST_MS: u32 = 100;
    pub(crate) const LATEST_MS: u32 = 2000;

    pub(crate) fn new(start_ms: u32, end_ms: u32) -> Option<Self> {
        (start_ms.saturating_add(Self::SHORTEST_MS) <= end_ms && end_ms <= Self::LATEST_MS)
            .then_some(Self { start_ms, end_ms })
    }

    pub(crate) fn ms(self) -> [u32; 2] {
        [self.start_ms, self.end_ms]
    }

    pub(super) fn seconds(self) -> [f64; 2] {
        self.ms().map(|ms| f64::from(ms) / 1000.0)
    }

    pub(crate) fn describe(self) -> String {
        format!("{} to {} ms", self.start_ms, self.end_ms)
    }
}

impl Default for TrainingWindow {
    fn default() -> Self {
        Self { start_ms: 300, end_ms: 800 }
    }
}

impl fmt::Display for TrainingWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.start_ms, self.end_ms)
    }
}

impl FromStr for TrainingWindow {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = |(start, end): (&str, &str)| Self::new(start.trim().parse().ok()?, end.trim().parse().ok()?);
        text.split_once(',').and_then(read).ok_or_else(|| {
            format!(
                "give a start and an end in whole milliseconds, such as 300,800: from 0 to {} and at least {} apart",
                Self::LATEST_MS,
                Self::SHORTEST_MS
            )
        })
    }
}
