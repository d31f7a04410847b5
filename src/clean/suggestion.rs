//! Which components look like the eyes or a muscle. Each rule needs several signs at once, because a missed artefact
//! costs little and a removed P300 costs everything.

use super::channels::is_ocular;
use crate::math::{mean, median};
use crate::signal::{Channel, Direction, Spectrum, directions};

/// The eyes have at least this share of their power from 1 to 40 Hz below 5 Hz.
const SLOW_SHARE: f64 = 0.5;
/// Blinks are rare and large. Where the map cannot confirm them, they must be far beyond any evoked response.
const BLINK_KURTOSIS: f64 = 5.0;
const BLINK_UV: f64 = 20.0;
const UNMISTAKABLE_BLINK_KURTOSIS: f64 = 10.0;
const UNMISTAKABLE_BLINK_UV: f64 = 60.0;
/// How many times larger the eyes are at their peak than behind the ears' line.
const EYE_FALL: f64 = 4.0;
/// The share of a sideways movement's peak that the other side of the forehead shows with the opposite sign.
const OPPOSITE_SHARE: f64 = 0.4;
/// Brain power falls from 7 to 45 Hz, and a muscle's rises (Dharmaprani et al. 2016). White noise has slope 0.
const MUSCLE_BAND_HZ: [f64; 2] = [7.0, 45.0];
const MUSCLE_SLOPE: f64 = 0.2;
/// The share of a muscle's squared map on its three largest channels, or on a sixteenth of a denser cap.
const MUSCLE_FOCUS: f64 = 0.6;
/// With fewer channels every component is a mixture, and every map is focal.
const FEWEST_CHANNELS: usize = 8;
/// With this many, the median channel is far from any one source, and shows what the reference adds to a map.
const FEWEST_TO_CENTRE: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Suggestion {
    /// `None` for a component to keep.
    pub(crate) artefact: Option<Artefact>,
    /// A clause with no full stop.
    pub(crate) reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Artefact {
    Eye,
    Muscle,
}

impl Artefact {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Eye => "eye",
            Self::Muscle => "muscle",
        }
    }
}

/// How a time course's values are spread.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) kurtosis: f64,
    /// The size that one sample in 500 exceeds.
    pub(super) peak_uv: f64,
}

impl Shape {
    pub(super) fn of(course_uv: &[f32]) -> Self {
        let mut sizes: Vec<f64> = course_uv.iter().map(|&value| f64::from(value.abs())).collect();
        let moment = |power: i32| sizes.iter().map(|size| size.powi(power)).sum::<f64>() / sizes.len() as f64;
        let kurtosis = moment(4) / moment(2).powi(2) - 3.0;
        let rank = sizes.len() / 500;
        Self { kurtosis, peak_uv: *sizes.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 }
    }
}

/// The electrodes that take part in ICA.
#[derive(Debug)]
pub(super) struct Scalp<'a> {
    channels: Vec<&'a Channel>,
    /// `None` also for an electrode that is not on the scalp.
    places: Vec<Option<Direction>>,
}

impl<'a> Scalp<'a> {
    pub(super) fn of(all: &'a [Channel], taking_part: &[usize]) -> Self {
        let places = directions(all);
        let (channels, places) =
            taking_part.iter().map(|&at| (&all[at], places[at].filter(|_| !all[at].is_auxiliary()))).unzip();
        Self { channels, places }
    }

    fn weights_where(&self, map: &[f64], is_there: impl Fn(Direction) -> bool) -> Vec<f64> {
        map.iter()
            .zip(&self.places)
            .filter(|(_, place)| place.is_some_and(&is_there))
            .map(|(weight, _)| *weight)
            .collect()
    }
}

/// `map` has a weight for each electrode of `scalp`.
pub(super) fn suggest(scalp: &Scalp, map: &[f32], spectrum: &Spectrum, shape: &Shape) -> Suggestion {
    let mut map: Vec<f64> = map.iter().copied().map(f64::from).collect();
    let level = median(&mut map.clone()).filter(|_| map.len() >= FEWEST_TO_CENTRE).unwrap_or(0.0);
    let peak = (0..map.len()).max_by(|&a, &b| (map[a] - level).abs().total_cmp(&(map[b] - level).abs())).unwrap_or(0);
    let height = map[peak] - level;
    map.iter_mut().for_each(|weight| *weight = (*weight - level) / height);

    let name = &scalp.channels[peak].name;
    let slow_share = spectrum.power(1.0, 5.0) / spectrum.power(1.0, 40.0);
    let slow = format!("{:.0}% of its power below 5 Hz", 100.0 * slow_share);
    let slope = spectrum.slope(MUSCLE_BAND_HZ[0], MUSCLE_BAND_HZ[1]);
    let eyes = (slow_share > SLOW_SHARE).then(|| eye_sign(scalp, &map, peak, shape)).flatten();
    let (artefact, reason) = match (eyes, slope) {
        (Some(sign), _) => (Some(Artefact::Eye), format!("{sign}, largest at {name}, with {slow}")),
        (None, Some(slope)) if slope > MUSCLE_SLOPE && has_muscle_map(scalp, &map, peak) => {
            (Some(Artefact::Muscle), format!("confined to around {name}, with power that rises above 7 Hz"))
        }
        _ => (None, format!("largest at {name}, with {slow}")),
    };
    Suggestion { artefact, reason }
}

/// What the eyes do in a slow component, if it is theirs. `map` is 1 at `peak`.
fn eye_sign(scalp: &Scalp, map: &[f64], peak: usize, shape: &Shape) -> Option<String> {
    let blinks = format!("blinks of {:.0} µV", shape.peak_uv);
    let is_blinking = shape.kurtosis > BLINK_KURTOSIS && shape.peak_uv > BLINK_UV;
    let rear = scalp.weights_where(map, |[_, front, _]| front < -0.1);
    let rear_power = mean(&rear.iter().map(|weight| weight * weight).collect::<Vec<_>>());
    let falls_away = rear_power.map(|power| EYE_FALL * power.sqrt() < 1.0);
    if is_ocular(scalp.channels[peak]) {
        return (falls_away != Some(false)).then(|| if is_blinking { blinks } else { "eye movements".into() });
    }
    let (Some([right, front, up]), Some(falls_away)) = (scalp.places[peak], falls_away) else {
        // Both eyes blink, so a peak on one channel alone is a loose electrode.
        let is_shared = map.iter().filter(|weight| weight.abs() > 0.3).count() > 1;
        let may_be_frontal = scalp.places[peak].is_none_or(|[_, front, _]| front > 0.4);
        let is_unmistakable = shape.kurtosis > UNMISTAKABLE_BLINK_KURTOSIS && shape.peak_uv > UNMISTAKABLE_BLINK_UV;
        return (map.len() >= FEWEST_CHANNELS && is_shared && may_be_frontal && is_unmistakable).then_some(blinks);
    };
    if !falls_away {
        return None;
    }
    let foremost = scalp.places.iter().flatten().map(|place| place[1]).fold(0.0, f64::max);
    if is_blinking && front > 0.4 && front > foremost - 0.2 {
        return Some(blinks);
    }
    let is_temple = |[right, front, up]: Direction| right.abs() > 0.25 && front > 0.25 && up < 0.35;
    let opposite = scalp.weights_where(map, |place| is_temple(place) && place[0] * right < 0.0);
    let is_sideways = is_temple([right, front, up]) && opposite.iter().any(|&weight| weight < -OPPOSITE_SHARE);
    is_sideways.then(|| "sideways movements, opposite in sign across the forehead".into())
}

/// Focal, and at the cap's rim if that can be told.
fn has_muscle_map(scalp: &Scalp, map: &[f64], peak: usize) -> bool {
    let mut squares: Vec<_> = map.iter().map(|weight| weight * weight).collect();
    squares.sort_by(|a, b| b.total_cmp(a));
    let focus = squares.iter().take((map.len() / 16).max(3)).sum::<f64>() / squares.iter().sum::<f64>();
    map.len() >= FEWEST_CHANNELS && focus > MUSCLE_FOCUS && scalp.places[peak].is_none_or(|[_, _, up]| up < 0.4)
}
