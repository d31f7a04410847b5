//! The figures of cleaning: independent components, and the EEG before and after.

mod comparison;
mod components;
#[cfg(test)]
mod tests;

pub(crate) use comparison::{Averages, Comparison};
pub(crate) use components::{component, thumbnail, time_course};

use super::{Axis, Ink, Mark};
use crate::signal::Spectrum;

const BEFORE: Ink = Ink::Series(1);
const AFTER: Ink = Ink::Text;
const VOLTAGE: &str = "Voltage (µV)";
const POWER: &str = "Power (dB of 1 µV²/Hz)";

/// Without 0 Hz, which holds only what is left of the offset.
fn decibels(spectrum: &Spectrum, highest_hz: f64) -> impl Iterator<Item = [f64; 2]> {
    let shown = spectrum.points().skip(1).take_while(move |(hz, _)| *hz <= highest_hz);
    shown.map(|(hz, density)| [hz, 10.0 * density.log10()])
}

fn frequency_axis(highest_hz: f64) -> Axis {
    Axis::new("Frequency (Hz)").range(0.0, highest_hz)
}

fn zero_line() -> Mark {
    Mark::horizontal_rule("", Ink::Faint, 0.0)
}
