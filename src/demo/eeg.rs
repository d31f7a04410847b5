//! Simulated EEG: a sum of sources, each a time course with a fixed pattern on the scalp, and electrode noise.

use std::f32::consts::TAU;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::dice::{Dice, Stream};
use super::scene::Kind;
use super::schedule::{MEDIAN_DECISION_S, RATE_HZ, Schedule, Showing, samples};
use crate::error::Result;
use crate::progress::Progress;
use crate::signal::{Channel, Eeg, Samples, standard_position};

const CHANNELS: [&str; 32] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz", "C4", "T8", "CP5", "CP1",
    "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8", "PO7", "PO3", "PO4", "PO8", "O1", "Oz", "O2",
];
const RATE: f32 = RATE_HZ as f32;

/// The peak of a noticed target's P300 at Pz. This against the ongoing activity sets how hard the demo is.
const P300_UV: f32 = 18.0;
/// What the P300's own generator does between responses. No spatial filter can take it away.
const P300_ONGOING_UV: f32 = 3.0;
/// The latency at the median response time.
const P300_LATENCY_S: f32 = 0.45;
const ONGOING_SOURCES: usize = 22;
const ELECTRODE_NOISE_UV: f32 = 1.2;

#[derive(Clone, Copy, Debug)]
enum Generator {
    /// The nth of the 1/f sources that are spread under the scalp.
    Ongoing(usize),
    Alpha {
        near: &'static str,
        peak_hz: f32,
        rms_uv: f32,
    },
    Blinks,
    Visual,
    P300,
    Motor,
}

struct Source {
    /// `[channel]`, 1 at its largest.
    pattern: Vec<f32>,
    microvolts: Vec<f32>,
}

pub(super) fn simulate(schedule: &Schedule, seed: u64, progress: &Progress) -> Result<Eeg> {
    let mut generators = vec![
        Generator::P300,
        Generator::Visual,
        Generator::Motor,
        Generator::Blinks,
        Generator::Alpha { near: "PO3", peak_hz: 10.0, rms_uv: 6.0 },
        Generator::Alpha { near: "PO4", peak_hz: 10.3, rms_uv: 7.0 },
        Generator::Alpha { near: "C4", peak_hz: 11.2, rms_uv: 2.5 },
    ];
    generators.extend((0..ONGOING_SOURCES).map(Generator::Ongoing));
    progress.begin("Simulating EEG", generators.len() + CHANNELS.len());
    let run = |(index, generator): (usize, &Generator)| {
        progress.step()?;
        Ok(generator.run(schedule, &mut Dice::new(seed, Stream::Source, index)))
    };
    let sources: Vec<Source> = generators.par_iter().enumerate().map(run).collect::<Result<_>>()?;

    let mut microvolts = Array2::zeros((CHANNELS.len(), schedule.sample_count));
    microvolts.axis_iter_mut(Axis(0)).into_par_iter().enumerate().try_for_each(|(channel, mut row)| {
        let mut dice = Dice::new(seed, Stream::Electrode, channel);
        row.map_inplace(|value| *value = ELECTRODE_NOISE_UV * dice.normal());
        for source in &sources {
            row.scaled_add(source.pattern[channel], &ndarray::aview1(&source.microvolts));
        }
        progress.step()
    })?;
    Ok(Eeg {
        channels: CHANNELS.map(|name| Channel { name: name.into(), position: standard_position(name) }).into(),
        sample_rate_hz: RATE_HZ,
        samples: Samples::Continuous {
            microvolts,
            onset_samples: schedule.showings.iter().map(|shown| shown.onset_sample as i64).collect(),
            break_samples: schedule.break_samples.clone(),
        },
    })
}

impl Generator {
    fn run(self, schedule: &Schedule, dice: &mut Dice) -> Source {
        let count = schedule.sample_count;
        match self {
            Self::Ongoing(nth) => {
                // A sunflower spiral covers the head evenly.
                let up = 1.0 - 1.15 * (nth as f32 + 0.5) / ONGOING_SOURCES as f32;
                let (around, out) = (2.4 * nth as f32 + dice.within(0.2), (1.0 - up * up).sqrt());
                let centre = [out * around.cos(), out * around.sin(), up];
                let pattern = patch(&[centre], dice.between(0.4, 0.7));
                Source { pattern, microvolts: waxing(pink(count, dice), 0.3, dice.between(2.5, 3.5), dice) }
            }
            Self::Alpha { near, peak_hz, rms_uv } => Source {
                pattern: patch(&[position(near)], 0.5),
                microvolts: waxing(rhythm(count, peak_hz, dice), 0.5, rms_uv, dice),
            },
            Self::Blinks => {
                let eyes = [[-0.33, 0.9, -0.3], [0.33, 0.9, -0.3]];
                let falloff = |at| eyes.iter().map(|&eye| (squared_distance(at, eye) + 0.3).powf(-1.55)).sum();
                Source { pattern: pattern(falloff), microvolts: blinks(count, dice) }
            }
            Self::Visual => Source {
                pattern: visual_pattern(),
                microvolts: evoked(schedule, 3.0, dice, |shown, dice| visual_response(shown, schedule.haste, dice)),
            },
            Self::P300 => Source { pattern: p300_pattern(), microvolts: evoked(schedule, P300_ONGOING_UV, dice, p300) },
            Self::Motor => Source {
                pattern: motor_pattern(),
                microvolts: evoked(schedule, 3.0, dice, |shown, _| motor_response(shown)),
            },
        }
    }
}

fn visual_pattern() -> Vec<f32> {
    patch(&["PO7", "Oz", "PO8"].map(position), 0.42)
}

fn p300_pattern() -> Vec<f32> {
    patch(&[position("Pz")], 0.72)
}

fn motor_pattern() -> Vec<f32> {
    patch(&[position("C3")], 0.4)
}

fn motor_response(shown: &Showing) -> Vec<Wave> {
    let wave = Wave { peak_s: shown.decision_s - 0.03, rise_s: 0.09, fall_s: 0.04, peak_uv: -2.5 };
    Vec::from_iter(shown.pressed.then_some(wave))
}

/// What one picture adds to the EEG, as `[channel, sample]` from its onset.
pub(super) fn response(shown: &Showing, haste: f32, dice: &mut Dice) -> Array2<f32> {
    let mut microvolts = Array2::zeros((CHANNELS.len(), samples(1.3)));
    for (pattern, waves) in [
        (visual_pattern(), visual_response(shown, haste, dice)),
        (p300_pattern(), p300(shown, dice)),
        (motor_pattern(), motor_response(shown)),
    ] {
        let mut course = vec![0.0; microvolts.ncols()];
        waves.into_iter().for_each(|wave| wave.add_to(&mut course));
        for (mut row, strength) in microvolts.outer_iter_mut().zip(pattern) {
            row.scaled_add(strength, &ndarray::aview1(&course));
        }
    }
    microvolts
}

/// A bump with Gaussian flanks.
#[derive(Clone, Copy, Debug)]
struct Wave {
    peak_s: f32,
    rise_s: f32,
    fall_s: f32,
    peak_uv: f32,
}

impl Wave {
    fn even(peak_s: f32, width_s: f32, peak_uv: f32) -> Self {
        Self { peak_s, rise_s: width_s, fall_s: width_s, peak_uv }
    }

    /// `after` begins at the event.
    fn add_to(self, after: &mut [f32]) {
        for (sample, value) in after.iter_mut().enumerate().take(samples((self.peak_s + 4.0 * self.fall_s).into())) {
            let lag_s = sample as f32 / RATE - self.peak_s;
            let widths = lag_s / if lag_s < 0.0 { self.rise_s } else { self.fall_s };
            *value += self.peak_uv * (-0.5 * widths * widths).exp();
        }
    }
}

/// P1, N1 and P2 for every picture, and an N2 for those that catch the eye. The first three shrink in a fast stream,
/// which leaves the cortex no time to recover, and run together into a steady-state response.
fn visual_response(shown: &Showing, haste: f32, dice: &mut Dice) -> Vec<Wave> {
    let (gain, jitter_s) = (1.0 + 0.2 * dice.normal(), 0.005 * dice.normal());
    let n2_uv = if shown.kind == Kind::Background { 0.0 } else { -3.0 };
    let [p1_uv, n1_uv, p2_uv] = [4.5, -5.5, 3.0].map(|peak_uv| peak_uv / haste.max(1.0).sqrt());
    let waves = [(0.1, 0.017, p1_uv), (0.165, 0.022, n1_uv), (0.235, 0.03, p2_uv), (0.29, 0.03, n2_uv)];
    waves.map(|(peak_s, width_s, peak_uv)| Wave::even(peak_s + jitter_s, width_s, gain * peak_uv)).into()
}

/// The P300 follows the decision: late when the press is late, and large when the analyst saw an aircraft.
fn p300(shown: &Showing, dice: &mut Dice) -> Vec<Wave> {
    let share = match (shown.kind, shown.pressed) {
        (Kind::Target, true) => 1.0,
        (Kind::Target, false) => 0.35,
        (Kind::Lookalike, true) => 0.75,
        (Kind::Lookalike, false) => 0.35,
        (Kind::Background, true) => 0.5,
        (Kind::Background, false) => return Vec::new(),
    };
    let peak_s = P300_LATENCY_S + 0.65 * (shown.decision_s - MEDIAN_DECISION_S) + 0.015 * dice.normal();
    vec![Wave { peak_s, rise_s: 0.065, fall_s: 0.1, peak_uv: P300_UV * share * (0.2 * dice.normal()).exp() }]
}

/// Each picture's response, on top of the generator's ongoing activity. Responses that overlap add up.
fn evoked(
    schedule: &Schedule,
    ongoing_uv: f32,
    dice: &mut Dice,
    response: impl Fn(&Showing, &mut Dice) -> Vec<Wave>,
) -> Vec<f32> {
    let mut course = waxing(pink(schedule.sample_count, dice), 0.15, ongoing_uv, dice);
    for shown in &schedule.showings {
        response(shown, dice).into_iter().for_each(|wave| wave.add_to(&mut course[shown.onset_sample..]));
    }
    course
}

/// About ten a minute, whatever is on the screen.
fn blinks(count: usize, dice: &mut Dice) -> Vec<f32> {
    let mut course = vec![0.0; count];
    let mut start = samples(dice.between(1.0, 5.0).into());
    while start < count {
        let (slowness, peak_uv) = (dice.between(0.85, 1.2), dice.between(90.0, 170.0));
        Wave { peak_s: 0.2, rise_s: 0.04 * slowness, fall_s: 0.075 * slowness, peak_uv }.add_to(&mut course[start..]);
        start += samples(dice.between(1.0, 11.0).into());
    }
    course
}

/// Noise whose power falls about as 1/f from 0.5 to 50 Hz: low-pass filters two octaves apart, summed.
fn pink(count: usize, dice: &mut Dice) -> Vec<f32> {
    let mut filters = [0.5_f32, 2.0, 8.0, 32.0].map(|hz| (1.0 - (-TAU * hz / RATE).exp(), hz.powf(-0.55), 0.0));
    let next = |_| {
        let white = dice.normal();
        let advance = |(rate, gain, level): &mut (f32, f32, f32)| {
            *level += *rate * (white - *level);
            *gain * *level
        };
        filters.iter_mut().map(advance).sum()
    };
    (0..count).map(next).collect()
}

/// Noise through a resonator about 1 Hz wide.
fn rhythm(count: usize, peak_hz: f32, dice: &mut Dice) -> Vec<f32> {
    let radius = 1.0 - 0.5 * TAU / RATE;
    let pull = 2.0 * radius * (TAU * peak_hz / RATE).cos();
    let (mut last, mut before) = (0.0, 0.0);
    let next = |_| {
        (last, before) = (pull * last - radius * radius * before + dice.normal(), last);
        last
    };
    (0..count).map(next).collect()
}

/// Lets the amplitude wander over seconds by `depth` (in natural log units), and sets its overall size.
/// As in real EEG this makes a source heavy-tailed, which is what ICA separates by.
fn waxing(mut course: Vec<f32>, depth: f32, rms_uv: f32, dice: &mut Dice) -> Vec<f32> {
    let stretch = samples(1.5);
    let mut from = 1.0;
    for values in course.chunks_mut(stretch) {
        let to = (depth * dice.normal().clamp(-2.0, 2.0)).exp();
        for (sample, value) in values.iter_mut().enumerate() {
            *value *= from + (to - from) * sample as f32 / stretch as f32;
        }
        from = to;
    }
    let power = course.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>() / course.len() as f64;
    let gain = rms_uv / power.sqrt() as f32;
    course.iter_mut().for_each(|value| *value *= gain);
    course
}

fn position(name: &str) -> [f32; 3] {
    standard_position(name).expect("the demo uses only 10-10 names").map(|part| part as f32)
}

fn squared_distance(from: [f32; 3], to: [f32; 3]) -> f32 {
    from.iter().zip(to).map(|(from, to)| (from - to).powi(2)).sum()
}

/// A smooth patch of one sign around each centre, as a radial source gives against a distant reference.
fn patch(centres: &[[f32; 3]], width: f32) -> Vec<f32> {
    pattern(|at| centres.iter().map(|&centre| (-0.5 * squared_distance(at, centre) / (width * width)).exp()).sum())
}

fn pattern(strength_at: impl Fn([f32; 3]) -> f32) -> Vec<f32> {
    let strengths = CHANNELS.map(|name| strength_at(position(name)));
    let largest = strengths.into_iter().fold(0.0, f32::max);
    strengths.map(|strength| strength / largest).into()
}
