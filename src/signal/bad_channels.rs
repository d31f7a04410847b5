//! Finding the channels that were badly recorded, by the criteria of PREP (Bigdely-Shamlo et al. 2015).

use ndarray::{Array2, ArrayView3, Axis};
use rayon::prelude::*;

use super::{Band, Eeg, Epochs, excerpts};
use crate::error::Result;
use crate::math::{gram, median, robust_spread};
use crate::progress::Progress;

const SLOW: Band = Band { low_hz: 1.0, high_hz: 30.0 };
const FAST: Band = Band { low_hz: 30.0, high_hz: 100.0 };
const SURVEY_S: f64 = 240.0;

/// With fewer channels there is no telling what is usual, and only gross faults count.
const FEWEST_TO_COMPARE: usize = 8;
/// These three are multiples of the median channel's value.
const FLAT_BELOW: f64 = 0.01;
const OUTLYING_ABOVE: f64 = 3.0;
const GROSS_ABOVE: f64 = 10.0;
/// An outlier also lies this many robust standard deviations above the median.
const OUTLYING_DEVIATIONS: f64 = 5.0;
const UNRELATED_BELOW: f64 = 0.4;
/// Correlation says nothing of a cap so sparse that its median channel has no partner this close.
const DENSE_ABOVE: f64 = 0.7;
/// Over a single second, chance alone would find every channel a partner.
const CORRELATED_EXCERPTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BadChannel {
    /// An index into the channels of the EEG as recorded.
    pub(crate) channel: usize,
    pub(crate) fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The user said so.
    Named,
    Missing,
    Flat,
    Loud {
        times_usual: f64,
    },
    Noisy {
        times_usual: f64,
    },
    Unrelated {
        correlation: f64,
    },
}

impl Fault {
    /// A clause with no full stop.
    pub(crate) fn reason(self) -> String {
        match self {
            Self::Named => "named as bad".into(),
            Self::Missing => "mostly missing".into(),
            Self::Flat => "flat".into(),
            Self::Loud { times_usual } => format!("{times_usual:.1} times the usual amplitude"),
            Self::Noisy { times_usual } => format!("{times_usual:.1} times the usual share of noise above 30 Hz"),
            Self::Unrelated { correlation } => format!("correlation of at most {correlation:.2} with the others"),
        }
    }
}

/// In the order of the channels. Each measure is a median over the recording, so blinks and passing faults do not count.
pub(crate) fn find_bad_channels(eeg: &Eeg, progress: &Progress) -> Result<Vec<BadChannel>> {
    let slow = excerpts(eeg, SLOW, SURVEY_S, progress)?;
    if slow.microvolts.is_empty() {
        return Ok(Vec::new());
    }
    let amplitudes = typical_amplitudes(&slow);
    let all = || 0..eeg.channels.len();
    let live: Vec<_> = all().filter(|&at| amplitudes[at] > 0.0 && !eeg.channels[at].is_auxiliary()).collect();
    let floor = FLAT_BELOW * Usual::among(&amplitudes, &live).median;
    let scalp: Vec<_> = live.into_iter().filter(|&at| amplitudes[at] > floor).collect();

    let has_fast_band = FAST.at_rate(eeg.sample_rate_hz).low_hz > 0.0;
    let noise: Vec<f64> = if has_fast_band {
        let fast = typical_amplitudes(&excerpts(eeg, FAST, SURVEY_S, progress)?);
        fast.iter().zip(&amplitudes).map(|(fast, slow)| fast / slow).collect()
    } else {
        vec![0.0; amplitudes.len()]
    };
    let correlations = best_correlations(slow.microvolts.view(), &scalp);
    let [amplitude, noisiness, closeness] = [&amplitudes, &noise, &correlations].map(|all| Usual::among(all, &scalp));
    let comparable = scalp.len() >= FEWEST_TO_COMPARE;

    let fault = |at: usize| {
        let times_usual = amplitudes[at] / amplitude.median;
        if slow.abandoned_channels.contains(&at) {
            Some(Fault::Missing)
        } else if amplitudes[at] <= floor {
            Some(Fault::Flat)
        } else if !scalp.contains(&at) {
            None
        } else if times_usual > GROSS_ABOVE || comparable && amplitude.is_far_below(amplitudes[at]) {
            Some(Fault::Loud { times_usual })
        } else if comparable && noisiness.is_far_below(noise[at]) {
            Some(Fault::Noisy { times_usual: noise[at] / noisiness.median })
        } else {
            let is_alone = comparable && closeness.median > DENSE_ABOVE && correlations[at] < UNRELATED_BELOW;
            is_alone.then_some(Fault::Unrelated { correlation: correlations[at] })
        }
    };
    Ok(all().filter_map(|channel| Some(BadChannel { channel, fault: fault(channel)? })).collect())
}

struct Usual {
    median: f64,
    spread: f64,
}

impl Usual {
    fn among(values: &[f64], channels: &[usize]) -> Self {
        let mut values: Vec<_> = channels.iter().map(|&at| values[at]).collect();
        Self { median: median(&mut values).unwrap_or(0.0), spread: robust_spread(values) }
    }

    fn is_far_below(&self, value: f64) -> bool {
        value > OUTLYING_ABOVE * self.median && value > self.median + OUTLYING_DEVIATIONS * self.spread
    }
}

/// For each channel, the root mean square of its median excerpt.
pub(crate) fn typical_amplitudes(excerpts: &Epochs) -> Vec<f64> {
    let (_, samples, channels) = excerpts.microvolts.dim();
    let energy = |excerpt: ndarray::ArrayView2<f32>| {
        let mut sums = vec![0.0; channels];
        for row in excerpt.rows() {
            sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += f64::from(value).powi(2));
        }
        sums
    };
    let energies: Vec<_> = excerpts.microvolts.outer_iter().into_par_iter().map(energy).collect();
    let typical = |at: usize| median(&mut energies.iter().map(|sums| sums[at]).collect::<Vec<_>>());
    (0..channels).map(|at| typical(at).map_or(0.0, |energy| (energy / samples as f64).sqrt())).collect()
}

/// For each channel, the median over time of its largest absolute correlation with any of `partners`.
fn best_correlations(excerpts: ArrayView3<f32>, partners: &[usize]) -> Vec<f64> {
    let channels = excerpts.dim().2;
    let best_in = |part: ArrayView3<f32>| -> Vec<f64> {
        let products = part.outer_iter().fold(Array2::<f32>::zeros((channels, channels)), |sum, rows| sum + gram(rows));
        let size = |at: usize| f64::from(products[[at, at]]).sqrt();
        let between = |at: usize, other: usize| f64::from(products[[at, other]]).abs() / (size(at) * size(other));
        // `f64::max` passes over the NaN that a silent channel gives.
        let best =
            |at| partners.iter().filter(|&&other| other != at).map(|&other| between(at, other)).fold(0.0, f64::max);
        (0..channels).map(best).collect()
    };
    let parts: Vec<_> = excerpts.axis_chunks_iter(Axis(0), CORRELATED_EXCERPTS).into_par_iter().map(best_in).collect();
    (0..channels).map(|at| median(&mut parts.iter().map(|best| best[at]).collect::<Vec<_>>()).unwrap_or(0.0)).collect()
}
