//! The built-in simulated session: its EEG and its drawn scenes.

mod brain;
mod dice;
mod eeg;
mod scene;
mod schedule;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::{About, DrawPicture, PictureSource, Pictures, Session, Truth};
use crate::trial::{Class, PictureId};
pub(crate) use brain::{Brain, kinds_by_name, write_scenes};
pub(crate) use scene::Kind;
use scene::{CLIP_FRAMES, Shot};
use schedule::{Schedule, Showing, USUAL_PER_SECOND, USUAL_SHARE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DemoSettings {
    pub(crate) seed: u64,
    pub(crate) trials: usize,
    /// Of the pictures that are targets.
    pub(crate) share: f64,
    pub(crate) per_second: f64,
}

impl DemoSettings {
    /// From two targets to over four hours of EEG at the usual pace.
    pub(crate) const TRIALS: RangeInclusive<usize> = 20..=30_000;
    /// Beyond it there is no room for a background after each target and look-alike.
    pub(crate) const SHARES: RangeInclusive<f64> = 0.001..=0.3;
    pub(crate) const PER_SECOND: RangeInclusive<f64> = 1.0..=20.0;

    fn check(self) -> Result<()> {
        fn within<T: PartialOrd + Display>(value: T, limits: RangeInclusive<T>, what: &str) -> Result<()> {
            let (cause, remedy) = (
                format!("the demo cannot have {value} {what}"),
                format!("ask for {} to {}", limits.start(), limits.end()),
            );
            if limits.contains(&value) { Ok(()) } else { Err(Error::new(cause, remedy)) }
        }
        within(self.trials, Self::TRIALS, "trials")?;
        within(self.share, Self::SHARES, "as its share of targets")?;
        within(self.per_second, Self::PER_SECOND, "pictures a second")
    }

    /// The label log's fingerprint covers the pictures' names, so this keeps one demo's labels from another's.
    fn in_names(self) -> String {
        let (Self { seed, share, per_second, .. }, usual) = (self, Self::default());
        let is_usual = (share, per_second) == (usual.share, usual.per_second);
        if is_usual { seed.to_string() } else { format!("{seed}-{share}-{per_second}") }
    }
}

impl Default for DemoSettings {
    fn default() -> Self {
        Self { seed: 0, trials: 1200, share: USUAL_SHARE, per_second: USUAL_PER_SECOND }
    }
}

/// Simulates a sitting. Its pictures are drawn only when they are asked for.
pub(crate) fn generate(settings: DemoSettings, progress: &Progress) -> Result<Session> {
    settings.check()?;
    let DemoSettings { seed, per_second, .. } = settings;
    let pace = if per_second == USUAL_PER_SECOND { "two".into() } else { per_second.to_string() };
    let schedule = Schedule::draw(settings);
    let showings = &schedule.showings;
    let mut press_samples: Vec<_> = showings.iter().filter_map(Showing::press_sample).map(|at| at as i64).collect();
    // A slow response can come after a quick one to a later picture.
    press_samples.sort_unstable();
    Ok(Session {
        path: None,
        about: About {
            subject: Some("Simulated analyst".into()),
            description: Some(format!(
                "Simulated EEG and drawn aerial scenes, shown {pace} a second (seed {seed}). No person was recorded."
            )),
            target: Some("an aircraft".into()),
            simulated: true,
            ..About::default()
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
        press_samples,
        has_rebuilt_presses: false,
        pictures: pictures(showings, settings),
        notices: Vec::new(),
    })
}

fn pictures(showings: &[Showing], settings: DemoSettings) -> Pictures {
    let (seed, demo) = (settings.seed, settings.in_names());
    let (mut shots, mut names, mut shown) = (Vec::new(), Vec::new(), Vec::new());
    for (scene, showing) in showings.iter().enumerate() {
        let first = shots.len();
        for frame in 0..if showing.is_clip { CLIP_FRAMES } else { 1 } {
            shots.push(Shot { seed, scene, kind: showing.kind, frame });
            let suffix = if showing.is_clip { format!("-{}", frame + 1) } else { String::new() };
            names.push(format!("scene-{demo}-{scene:04}{suffix}.jpg"));
        }
        shown.push((first..shots.len()).map(PictureId).collect());
    }
    Pictures {
        names: names.into(),
        shown: shown.into(),
        frame_duration_s: settings.per_second.recip() / CLIP_FRAMES as f64,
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
