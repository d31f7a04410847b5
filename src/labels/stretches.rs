//! Stretches of the recording that someone has marked bad.

use std::path::Path;

use ndarray::s;
use serde::{Deserialize, Serialize};

use super::LabelLog;
use crate::error::Result;
use crate::progress::Progress;
use crate::session::Session;
use crate::words::counted;

/// In seconds from the first sample, with stored epochs laid end to end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
}

impl Stretch {
    pub(crate) fn holds(self, time_s: f64) -> bool {
        (self.start_s..=self.end_s).contains(&time_s)
    }

    /// `others` with this one among them, in order. Those that it touches are joined to it.
    pub(crate) fn among(self, others: &[Self]) -> Vec<Self> {
        let (touching, mut apart): (Vec<Self>, Vec<Self>) =
            others.iter().partition(|other| other.start_s <= self.end_s && self.start_s <= other.end_s);
        let join =
            |all: Self, one: Self| Self { start_s: all.start_s.min(one.start_s), end_s: all.end_s.max(one.end_s) };
        apart.push(touching.into_iter().fold(self, join));
        apart.sort_by(|first, second| first.start_s.total_cmp(&second.start_s));
        apart
    }
}

/// Makes gaps of them. No filter then rings across one, and each trial whose epoch touches one is left out.
pub(crate) fn leave_out(mut session: Session, stretches: &[Stretch]) -> Session {
    if stretches.is_empty() {
        return session;
    }
    session.about.source_digest = Some(session.source_digest());
    let (rate_hz, mut run_start) = (session.eeg.sample_rate_hz, 0);
    for mut run in session.eeg.runs_mut() {
        let length = run.ncols();
        for stretch in stretches {
            let within = |sample: f64| (sample as usize).saturating_sub(run_start).min(length);
            let (from, to) = (within((stretch.start_s * rate_hz).floor()), within((stretch.end_s * rate_hz).ceil()));
            run.slice_mut(s![.., from..to.max(from)]).fill(f32::NAN);
        }
        run_start += length;
    }
    let seconds: f64 = stretches.iter().map(|stretch| (stretch.end_s - stretch.start_s).max(0.0)).sum();
    let places = counted(stretches.len(), "place");
    session.notices.push(format!("{seconds:.1} s of EEG in {places} are marked bad, and count as gaps."));
    session
}

/// For work that needs no labels, so a log that cannot be read only brings a notice.
pub(crate) fn open_without_bad_stretches(path: &Path, data_dir: &Path, progress: &Progress) -> Result<Session> {
    let mut session = Session::open(path, progress)?;
    match LabelLog::read(&session, data_dir) {
        Ok(log) => return Ok(leave_out(session, &log.settings().bad_stretches)),
        Err(error) => session.notices.push(format!("No stretch is left out as bad: {error}.")),
    }
    Ok(session)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::fixture::{Planted, planted};
    use crate::signal::{Band, Samples, Sampling, Span, epochs};

    fn stretch(start_s: f64, end_s: f64) -> Stretch {
        Stretch { start_s, end_s }
    }

    #[test]
    fn stretches_that_touch_are_joined() {
        let others = [stretch(1.0, 2.0), stretch(3.0, 4.0), stretch(9.0, 10.0)];
        assert_eq!(stretch(1.5, 3.5).among(&others), [stretch(1.0, 4.0), stretch(9.0, 10.0)]);
    }

    #[test]
    fn only_the_trials_that_touch_a_stretch_are_left_out() {
        let session = planted(Planted { trials: 40, ..Planted::default() });
        let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else { panic!() };
        let onset_s = onset_samples[20] as f64 / session.eeg.sample_rate_hz;
        let marks = [stretch(onset_s + 0.05, onset_s + 0.06), stretch(-5.0, -9.0), stretch(1e300, 1e301)];
        let (eeg, band) = (leave_out(session, &marks).eeg, Band { low_hz: 1.0, high_hz: 12.0 });
        let [cut] =
            epochs(&eeg, band, Span { start_s: 0.0, end_s: 0.09 }, [Sampling::Rate(64.0)], &Progress::default())
                .unwrap();
        assert_eq!((0..40).filter(|&trial| cut.exclusions[trial].is_some()).collect::<Vec<_>>(), [20]);
    }
}
