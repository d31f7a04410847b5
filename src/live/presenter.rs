//! Shows a block frame by frame, and stamps each picture with the frame that first showed it.
//!
//! A frame is drawn, and then handed to the screen, which holds the program until it is on show. So the time at which
//! the next frame begins is the time at which this one appeared.

use std::collections::VecDeque;

use super::Status;
use crate::math::median;
use crate::trial::PictureId;

const FIXATION_S: f64 = 2.0;
/// The EEG that a picture needs before and after it.
const EPOCH_S: [f64; 2] = [0.5, 1.5];
/// A frame that takes this many refreshes is late.
const LATE_FROM: f64 = 1.5;

/// How often the screen is refreshed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Beat {
    pub(crate) refresh_s: f64,
    /// False where frames are not tied to the screen, as over a remote desktop. The clock then stands in for it.
    pub(crate) is_steady: bool,
}

impl Beat {
    pub(crate) const FRAMES_TO_MEASURE: usize = 45;

    /// From the times of frames that were drawn as fast as the screen allows.
    pub(crate) fn of(frames_s: &[f64]) -> Self {
        let steps_s: Vec<_> = frames_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let usual_s = median(&mut steps_s.clone()).unwrap_or(0.0);
        let on_time: Vec<_> = steps_s.iter().filter(|step_s| (*step_s / usual_s - 1.0).abs() < 0.15).collect();
        let is_steady = (1.0 / 400.0..1.0 / 45.0).contains(&usual_s) && 5 * on_time.len() >= 4 * steps_s.len();
        let refresh_s =
            if is_steady { on_time.iter().copied().sum::<f64>() / on_time.len() as f64 } else { 1.0 / 60.0 };
        Self { refresh_s, is_steady }
    }

    fn refreshes(self, per_second: f64) -> f64 {
        (1.0 / (per_second * self.refresh_s)).round().max(1.0)
    }

    /// The nearest pace at which each picture lasts a whole number of refreshes.
    pub(crate) fn pace_near(self, per_second: f64) -> f64 {
        1.0 / (self.refreshes(per_second) * self.refresh_s)
    }
}

/// What a frame shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sight {
    Cross,
    /// With how many pictures came before it.
    Picture(PictureId, usize),
    /// The headset has dropped out.
    Paused,
    Done,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BlockReport {
    pub(crate) shown: usize,
    pub(crate) late_frames: usize,
    /// The showings that a gap in the EEG spoilt, and that were made again.
    pub(crate) repeated: usize,
}

pub(crate) struct Presenter {
    beat: Beat,
    picture_s: f64,
    waiting: VecDeque<PictureId>,
    /// The showings that no gap has spoilt so far, with their onsets.
    shown: Vec<(PictureId, f64)>,
    sight: Sight,
    /// When that appeared. `None` until its first frame has.
    since_s: Option<f64>,
    last_frame_s: Option<f64>,
    pub(crate) report: BlockReport,
}

impl Presenter {
    pub(crate) fn new(pictures: &[PictureId], beat: Beat, per_second: f64) -> Self {
        Self {
            beat,
            picture_s: beat.pace_near(per_second).recip(),
            waiting: pictures.iter().copied().collect(),
            shown: Vec::new(),
            sight: Sight::Cross,
            since_s: None,
            last_frame_s: None,
            report: BlockReport::default(),
        }
    }

    pub(crate) fn sight(&self) -> Sight {
        self.sight
    }

    /// The pictures that have yet to be shown with their whole epoch recorded, were the block to stop at `now_s`.
    pub(crate) fn unfinished(&self, now_s: f64) -> Vec<PictureId> {
        let cut_short =
            self.shown.iter().filter(|(_, onset_s)| onset_s + EPOCH_S[1] > now_s).map(|(picture, _)| *picture);
        let unseen =
            if let (Sight::Picture(picture, _), None) = (self.sight, self.since_s) { Some(picture) } else { None };
        cut_short.chain(unseen).chain(self.waiting.iter().copied()).collect()
    }

    /// Call at the start of each frame, and then draw [`Self::sight`]. Returns the picture that appeared at `now_s`.
    pub(crate) fn frame(&mut self, now_s: f64, recording: &Status) -> Option<PictureId> {
        let last_frame_s = self.last_frame_s.replace(now_s)?;
        let mut appeared = None;
        if let Sight::Picture(picture, _) = self.sight {
            self.report.late_frames += usize::from(now_s - last_frame_s > LATE_FROM * self.beat.refresh_s);
            if self.since_s.is_none() {
                self.shown.push((picture, now_s));
                self.report.shown += 1;
                appeared = Some(picture);
            }
        }
        let since_s = *self.since_s.get_or_insert(now_s);
        self.queue_spoilt(&recording.gaps_s);
        // The frame that is drawn now appears one refresh from now.
        let until_shown_s = if self.beat.is_steady { self.beat.refresh_s } else { now_s - last_frame_s };
        let has_lasted = |seconds: f64| now_s + 1.5 * until_shown_s - since_s >= seconds;
        let next = match self.sight {
            Sight::Done => Sight::Done,
            _ if !recording.is_live(now_s) => Sight::Paused,
            Sight::Paused => Sight::Cross,
            Sight::Picture(..) if !has_lasted(self.picture_s) => self.sight,
            Sight::Cross if !has_lasted(FIXATION_S) => self.sight,
            _ => match self.waiting.pop_front() {
                Some(picture) => Sight::Picture(picture, self.report.shown),
                None if self
                    .shown
                    .last()
                    .is_none_or(|(_, onset_s)| recording.heard_at_s > Some(onset_s + EPOCH_S[1]))
                    && self.sight == Sight::Cross =>
                {
                    Sight::Done
                }
                None => Sight::Cross,
            },
        };
        if next != self.sight {
            (self.sight, self.since_s) = (next, None);
        }
        appeared
    }

    fn queue_spoilt(&mut self, gaps_s: &[[f64; 2]]) {
        let is_spoilt = |onset_s: f64| {
            gaps_s.iter().any(|[from_s, to_s]| *from_s < onset_s + EPOCH_S[1] && onset_s - EPOCH_S[0] < *to_s)
        };
        for (picture, _) in self.shown.extract_if(.., |(_, onset_s)| is_spoilt(*onset_s)) {
            self.waiting.push_back(picture);
            self.report.repeated += 1;
        }
    }
}
