//! The ERP figures.

use super::{Ink, Mark};
use crate::study::erp::Average;

/// The band and, over it, the line.
pub(crate) fn average_marks(name: &str, ink: Ink, times_ms: &[f64], average: &Average) -> [Mark; 2] {
    let samples = || times_ms.iter().zip(&average.mean).zip(&average.half_width);
    [
        Mark::band(name, ink, samples().map(|((&time, mean), half)| [time, mean - half, mean + half])),
        Mark::line(name, ink, samples().map(|((&time, &mean), _)| [time, mean])),
    ]
}
