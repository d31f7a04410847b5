//! How a table's rows met the markers, for the user to look at.

use super::PlannedTrial;
use super::clock::Placing;
use crate::trial::Class;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PairingChart {
    /// Where they were put. Those that fall outside the recording are not among them.
    pub(crate) rows: Vec<Tick>,
    pub(crate) markers: Vec<Tick>,
    /// For each pair, the marker's time, and by how much the row's own time is later. Empty if the rows have no times.
    pub(crate) lags_s: Vec<[f64; 2]>,
    /// Whole sentences.
    pub(crate) summary: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tick {
    /// From the start of the first run.
    pub(crate) time_s: f64,
    pub(crate) class: Option<Class>,
    pub(crate) is_paired: bool,
}

impl PairingChart {
    pub(super) fn of(
        rows: &[PlannedTrial],
        stimuli: &[usize],
        markers: &[PlannedTrial],
        placing: &Placing,
        rate_hz: f64,
        summary: String,
    ) -> Self {
        let tick = |sample: i64, class, is_paired| Tick { time_s: sample as f64 / rate_hz, class, is_paired };
        let mut markers: Vec<_> = markers.iter().map(|marker| tick(marker.onset_sample, marker.class, false)).collect();
        stimuli.iter().filter_map(|&row| placing.markers[row]).for_each(|marker| markers[marker].is_paired = true);
        let row = |&row: &usize| Some(tick(placing.samples[row]?, rows[row].class, placing.markers[row].is_some()));
        Self { rows: stimuli.iter().filter_map(row).collect(), markers, lags_s: placing.lags_s.clone(), summary }
    }

    pub(super) fn in_order(rows: &[PlannedTrial], markers: &[PlannedTrial], rate_hz: f64) -> Self {
        let tick = |marker: &PlannedTrial, class| Tick {
            time_s: marker.onset_sample as f64 / rate_hz,
            class,
            is_paired: true,
        };
        Self {
            rows: markers.iter().zip(rows).map(|(marker, row)| tick(marker, row.class)).collect(),
            markers: markers.iter().map(|marker| tick(marker, marker.class)).collect(),
            lags_s: Vec::new(),
            summary: "The rows go to the markers in order. No time in the table confirms this.".into(),
        }
    }

    /// Adds that of a table whose runs begin at `start_s`.
    pub(super) fn append(&mut self, later: Self, start_s: f64) {
        let shifted = |tick: Tick| Tick { time_s: tick.time_s + start_s, ..tick };
        self.rows.extend(later.rows.into_iter().map(shifted));
        self.markers.extend(later.markers.into_iter().map(shifted));
        self.lags_s.extend(later.lags_s.into_iter().map(|[time_s, lag_s]| [time_s + start_s, lag_s]));
        self.summary = if self.summary.is_empty() { later.summary } else { "Each run has a table of its own.".into() };
    }
}
