//! The built-in simulated session: its EEG and its drawn scenes.

mod dice;
mod eeg;
mod scene;
mod schedule;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::{About, DrawPicture, PictureSource, Pictures, Session, Truth};
use crate::trial::{Class, PictureId};
use scene::{CLIP_FRAMES, Kind, Shot};
use schedule::{Schedule, Showing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DemoSettings {
    pub(crate) seed: u64,
    pub(crate) trials: usize,
}

impl DemoSettings {
    /// From two targets to over four hours of EEG.
    pub(crate) const TRIALS: RangeInclusive<usize> = 20..=30_000;
}

impl Default for DemoSettings {
    fn default() -> Self {
        Self { seed: 0, trials: 1200 }
    }
}

/// Simulates a sitting. Its pictures are drawn only when they are asked for.
pub(crate) fn generate(settings: DemoSettings, progress: &Progress) -> Result<Session> {
    let DemoSettings { seed, trials } = settings;
    if !DemoSettings::TRIALS.contains(&trials) {
        let (fewest, most) = DemoSettings::TRIALS.into_inner();
        let remedy = format!("ask for {fewest} to {most}");
        return Err(Error::new(format!("the demo cannot have {trials} trials"), remedy));
    }
    let schedule = Schedule::draw(trials, seed);
    let showings = &schedule.showings;
    Ok(Session {
        path: None,
        about: About {
            subject: Some("Simulated analyst".into()),
            description: Some(format!(
                "Simulated EEG and drawn aerial scenes, shown two a second (seed {seed}). No person was recorded."
            )),
            credit: None,
            target: Some("an aircraft".into()),
            simulated: true,
            history: Vec::new(),
        },
        eeg: eeg::simulate(&schedule, seed, progress)?,
        truth: Truth {
            classes: Some(
                showings.iter().map(|shown| Some(Class::from_is_target(shown.kind == Kind::Target))).collect(),
            ),
            kinds: Some(showings.iter().map(|shown| shown.kind.name().to_owned()).collect()),
            response_times_s: Some(showings.iter().map(Showing::response_time_s).collect()),
        },
        blocks: Some(showings.iter().map(|shown| shown.block as i64 + 1).collect()),
        press_samples: showings.iter().filter_map(Showing::press_sample).map(|sample| sample as i64).collect(),
        pictures: pictures(showings, seed),
        notices: Vec::new(),
    })
}

fn pictures(showings: &[Showing], seed: u64) -> Pictures {
    let (mut shots, mut names, mut shown) = (Vec::new(), Vec::new(), Vec::new());
    for (scene, showing) in showings.iter().enumerate() {
        let first = shots.len();
        for frame in 0..if showing.is_clip { CLIP_FRAMES } else { 1 } {
            shots.push(Shot { seed, scene, kind: showing.kind, frame });
            // The label log's fingerprint covers the names, so the seed keeps one demo's labels from another's.
            let suffix = if showing.is_clip { format!("-{}", frame + 1) } else { String::new() };
            names.push(format!("scene-{seed}-{scene:04}{suffix}.jpg"));
        }
        shown.push((first..shots.len()).map(PictureId).collect());
    }
    Pictures {
        names: names.into(),
        shown: shown.into(),
        frame_duration_s: schedule::PICTURE_S / CLIP_FRAMES as f64,
        source: PictureSource::Drawn(Arc::new(Album(shots))),
    }
}

#[derive(Debug)]
struct Album(Vec<Shot>);

impl DrawPicture for Album {
    fn draw(&self, picture: PictureId) -> image::RgbImage {
        self.0.get(picture.0).map(Shot::draw).unwrap_or_default()
    }
}
