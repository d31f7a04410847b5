//! A small session with a known answer, for the tests of every layer.

use std::sync::Arc;

use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{About, DrawPicture, PictureSource, Pictures, Session, Truth};
use crate::signal::{Channel, Eeg, Samples, standard_position};
use crate::trial::{Class, PictureId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Planted {
    pub(crate) trials: usize,
    pub(crate) channels: usize,
    pub(crate) seed: u64,
    pub(crate) sample_rate_hz: f64,
    pub(crate) target_share: f64,
    /// The peak on the first channel, against noise of about 10 µV. Zero plants nothing.
    pub(crate) p300_uv: f32,
}

impl Default for Planted {
    fn default() -> Self {
        Self { trials: 200, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 10.0 }
    }
}

/// Continuous noise with a picture every half second, and a peak 0.4 s after each target.
///
/// Trial `i` shows picture `i`, named `picture-i.png`: 16 by 12 pixels of the colour `[i % 256, i / 256, 128]`.
pub(crate) fn planted(plan: Planted) -> Session {
    const NAMES: [&str; 12] = ["Pz", "Cz", "P3", "P4", "Oz", "C3", "C4", "Fz", "O1", "O2", "F3", "F4"];
    let mut rng = ChaCha8Rng::seed_from_u64(plan.seed);
    let sample_at = |seconds: f64| (seconds * plan.sample_rate_hz).round() as usize;
    let onsets: Vec<usize> = (0..plan.trials).map(|trial| sample_at(2.0 + 0.5 * trial as f64)).collect();
    let targets = (plan.trials as f64 * plan.target_share).round() as usize;
    let mut classes: Vec<Class> = (0..plan.trials).map(|trial| Class::from_is_target(trial < targets)).collect();
    classes.shuffle(&mut rng);

    let mut microvolts = Array2::zeros((plan.channels, sample_at(5.0 + 0.5 * plan.trials as f64)));
    for (channel, mut samples) in microvolts.outer_iter_mut().enumerate() {
        let mut level = 0.0;
        for sample in &mut samples {
            level = 0.8 * level + 6.0 * rng.sample::<f32, _>(StandardNormal);
            *sample = level;
        }
        let peak_uv = plan.p300_uv * (1.0 - channel as f32 / plan.channels as f32);
        for (onset, _) in onsets.iter().zip(&classes).filter(|(_, class)| class.is_target()) {
            for after in 0..sample_at(0.8) {
                let from_peak = (after as f32 / plan.sample_rate_hz as f32 - 0.4) / 0.08;
                samples[onset + after] += peak_uv * (-0.5 * from_peak * from_peak).exp();
            }
        }
    }
    let channel = |at: usize| {
        let name = NAMES.get(at).map_or_else(|| format!("E{}", at + 1), |&name| name.to_owned());
        Channel { position: standard_position(&name), name }
    };
    let onset_samples = onsets.into_iter().map(|onset| onset as i64).collect();
    Session {
        path: None,
        about: About { target: Some("an aircraft".into()), simulated: true, ..About::default() },
        eeg: Eeg {
            channels: (0..plan.channels).map(channel).collect(),
            sample_rate_hz: plan.sample_rate_hz,
            samples: Samples::Continuous { microvolts, onset_samples, break_samples: Vec::new() },
        },
        truth: Truth { classes: Some(classes.into_iter().map(Some).collect()), ..Truth::default() },
        blocks: None,
        press_samples: Vec::new(),
        has_rebuilt_presses: false,
        pictures: Pictures {
            names: (0..plan.trials).map(|trial| format!("picture-{trial}.png")).collect(),
            shown: (0..plan.trials).map(|trial| vec![PictureId(trial)]).collect(),
            frame_duration_s: 0.1,
            source: PictureSource::Drawn(Arc::new(Swatches)),
        },
        notices: Vec::new(),
    }
}

/// As [`planted`], but each target has a response time from 0.35 to 0.85 s, and its narrow peak comes 50 ms earlier.
pub(crate) fn jittered(plan: Planted) -> Session {
    let mut session = planted(Planted { p300_uv: 0.0, ..plan });
    let mut rng = ChaCha8Rng::seed_from_u64(plan.seed + 1);
    let mut times_s = vec![None; plan.trials];
    let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    for (trial, _) in session.truth.answers().into_iter().filter(|(_, class)| class.is_target()) {
        let time_s = *times_s[trial.0].insert(0.35 + rng.random_range(0.0..0.25) + rng.random_range(0.0..0.25));
        let onset = onset_samples[trial.0] as usize;
        let mut epoch = microvolts.slice_mut(ndarray::s![.., onset..onset + (1.2 * plan.sample_rate_hz) as usize]);
        for ((channel, after), sample) in epoch.indexed_iter_mut() {
            let from_peak = ((after as f64 / plan.sample_rate_hz - time_s + 0.05) / 0.05) as f32;
            *sample += plan.p300_uv * (1.0 - channel as f32 / plan.channels as f32) * (-0.5 * from_peak.powi(2)).exp();
        }
    }
    session.truth.response_times_s = Some(times_s);
    session
}

#[derive(Debug)]
struct Swatches;

impl DrawPicture for Swatches {
    fn draw(&self, picture: PictureId) -> image::RgbImage {
        image::RgbImage::from_pixel(16, 12, image::Rgb([picture.0 as u8, (picture.0 / 256) as u8, 128]))
    }
}
