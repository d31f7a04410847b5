//! What ties a log to one person's EEG. Onsets and pictures cannot: epochs have no onsets, and one script shows
//! everybody the same pictures at the same times.
//!
//! A digest knows the very samples, and cleaning hands it on to its copy. Another program's copy is known by the signs
//! of its 3 to 11 Hz waves at a few hundred fixed moments, which filters, a new reference or a new rate hardly change,
//! and which agree between two recordings only by chance.

use ndarray::{Array2, ArrayView1, s};
use serde::{Deserialize, Serialize};

use crate::math::upper_median;
use crate::session::Session;
use crate::signal::{Eeg, Samples};

const MOST_TRIALS: usize = 512;
/// Each trial is read at as many of [`TIMES_S`] as it takes to make this many moments.
const FEWEST_MOMENTS: usize = 256;
const TIMES_S: [f64; 4] = [0.3, 0.55, 0.8, 1.05];
/// Of the Ricker wavelet, which is cut off at [`REACH_S`] on both sides.
const WIDTH_S: f64 = 0.035;
const REACH_S: f64 = 0.15;
const MOST_CHANNELS: usize = 6;
/// How many standard deviations of chance the signs must correlate by; and bounds on that correlation.
const DEVIATIONS: f64 = 6.0;
const CORRELATION: [f64; 2] = [0.3, 0.9];

/// As a log's header has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Signature {
    /// [`Session::source_digest`]
    digest: String,
    traces: Vec<Trace>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Trace {
    channel: String,
    /// The channel that is subtracted, which takes the recording's reference out.
    reference: Option<String>,
    /// In hexadecimal: a bit for each moment, set where the wave is above its median over the trials.
    signs: String,
}

/// What a session has to show against a signature.
#[derive(Debug)]
pub(super) struct Waves {
    digest: String,
    channels: Vec<String>,
    /// How many trials were read.
    trials: usize,
    /// `[channel, moment]`, all the trials at one time before the next time. NaN in a gap or outside the recording.
    amplitudes: Array2<f64>,
}

/// A channel, and the one that is subtracted from it.
type Derivation = (usize, Option<usize>);

impl Waves {
    pub(super) fn of(session: &Session) -> Self {
        let eeg = &session.eeg;
        let trials = eeg.trial_count().clamp(1, MOST_TRIALS);
        let times = FEWEST_MOMENTS.div_ceil(trials).min(TIMES_S.len());
        // No longer than the recording, whatever rate a file claims.
        let reach = ((REACH_S * eeg.sample_rate_hz).ceil() as usize).min(eeg.sample_count());
        let wavelet = wavelet(reach, eeg.sample_rate_hz);
        let amplitudes = Array2::from_shape_fn((eeg.channels.len(), trials * times), |(channel, moment)| {
            let trial = moment % trials * eeg.trial_count() / trials;
            around(eeg, trial, channel, TIMES_S[moment / trials], reach).map_or(f64::NAN, |samples| {
                // From the middle, so that a flat channel gives exactly zero at any offset.
                let middle = f64::from(samples[reach]);
                samples.iter().zip(&wavelet).map(|(&uv, weight)| (f64::from(uv) - middle) * weight).sum()
            })
        });
        let channels = eeg.channels.iter().map(|channel| channel.name.clone()).collect();
        Self { digest: session.source_digest(), channels, trials, amplitudes }
    }

    pub(super) fn signature(&self) -> Signature {
        let trace = |(channel, reference): Derivation| Trace {
            channel: self.channels[channel].clone(),
            reference: reference.map(|reference| self.channels[reference].clone()),
            signs: to_hexadecimal(&self.signs((channel, reference))),
        };
        Signature { digest: self.digest.clone(), traces: self.derivations().map(trace).collect() }
    }

    /// One trace that agrees is enough, since cleaning may have dropped or rebuilt the other channels.
    pub(super) fn bear(&self, signature: &Signature) -> bool {
        let place = |name: &str| self.channels.iter().position(|own| own.eq_ignore_ascii_case(name));
        let by_name = |trace: &Trace| match &trace.reference {
            Some(reference) => Some((place(&trace.channel)?, Some(place(reference)?))),
            None => Some((place(&trace.channel)?, None)),
        };
        // Renamed channels are still in their places.
        let mut by_place = self.derivations();
        let mut agrees = |trace: &Trace| {
            let derivation = by_name(trace).or(by_place.next());
            derivation.is_some_and(|derivation| correlate(&self.signs(derivation), &trace.signs))
        };
        signature.digest == self.digest || signature.traces.iter().any(&mut agrees)
    }

    /// Channels spread over the list, each alone and less one further on.
    fn derivations(&self) -> impl Iterator<Item = Derivation> {
        let (all, chosen) = (self.channels.len(), self.channels.len().min(MOST_CHANNELS));
        (0..chosen).map(move |at| at * all / chosen).flat_map(move |channel| {
            let further = (channel + (all / 4).max(1)) % all;
            [(channel, None)].into_iter().chain((further != channel).then_some((channel, Some(further))))
        })
    }

    /// The median takes out the response that every picture draws from everybody.
    fn signs(&self, (channel, reference): Derivation) -> Vec<Option<bool>> {
        let mut wave = self.amplitudes.row(channel).to_owned();
        reference.into_iter().for_each(|reference| wave -= &self.amplitudes.row(reference));
        let at_one_time = |values: &[f64]| -> Vec<_> {
            let median = upper_median(values.iter().copied()).unwrap_or_default();
            values.iter().map(|&value| value.is_finite().then_some(value > median)).collect()
        };
        wave.to_vec().chunks(self.trials).flat_map(at_one_time).collect()
    }
}

/// With a sum of zero, so that neither an offset nor a drift counts.
fn wavelet(reach: usize, rate_hz: f64) -> Vec<f64> {
    let squares = (0..=2 * reach).map(|at| ((at as f64 - reach as f64) / rate_hz / WIDTH_S).powi(2));
    let weights: Vec<_> = squares.map(|square| (1.0 - square) * (-square / 2.0).exp()).collect();
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    weights.into_iter().map(|weight| weight - mean).collect()
}

/// The sample at `time_s` after a trial's picture with `reach` more on each side, if the recording holds them.
fn around(eeg: &Eeg, trial: usize, channel: usize, time_s: f64, reach: usize) -> Option<ArrayView1<'_, f32>> {
    let (samples, onset) = match &eeg.samples {
        Samples::Continuous { microvolts, onset_samples, .. } => {
            (microvolts.row(channel), *onset_samples.get(trial)? as f64)
        }
        Samples::Epoched { microvolts, start_s } => {
            let epoch = (trial < eeg.trial_count()).then(|| microvolts.slice(s![trial, channel, ..]))?;
            (epoch, -start_s * eeg.sample_rate_hz)
        }
    };
    let first = (onset + time_s * eeg.sample_rate_hz).round() - reach as f64;
    let is_inside = first >= 0.0 && first + ((2 * reach) as f64) < samples.len() as f64;
    is_inside.then(|| samples.slice_move(s![first as usize..=first as usize + 2 * reach]))
}

fn to_hexadecimal(signs: &[Option<bool>]) -> String {
    let digit = |four: &[Option<bool>]| (0..).zip(four).map(|(bit, sign)| u32::from(*sign == Some(true)) << bit).sum();
    signs.chunks(4).filter_map(|four| char::from_digit(digit(four), 16)).collect()
}

/// Whether the phi coefficient is beyond chance. Its sign does not matter, as programs differ on which way is up.
fn correlate(signs: &[Option<bool>], hexadecimal: &str) -> bool {
    let digits = hexadecimal.chars().map_while(|digit| digit.to_digit(16));
    let stored = digits.flat_map(|digit| (0..4).map(move |bit| (digit >> bit) & 1 == 1));
    let mut counts = [[0.0_f64; 2]; 2];
    for (ours, theirs) in signs.iter().zip(stored).filter_map(|(ours, theirs)| Some(((*ours)?, theirs))) {
        counts[usize::from(ours)][usize::from(theirs)] += 1.0;
    }
    let [[a, b], [c, d]] = counts;
    let phi = (a * d - b * c) / ((a + b) * (c + d) * (a + c) * (b + d)).sqrt();
    phi.abs() > (DEVIATIONS / (a + b + c + d).sqrt()).clamp(CORRELATION[0], CORRELATION[1])
}
