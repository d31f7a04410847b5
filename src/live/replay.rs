//! Plays a session in real time, as a headset and a stimulus program would.

use std::thread::sleep;
use std::time::Duration;

use super::Description;
use super::lsl::{Outlet, local_time_s};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::Samples;
use crate::trial::Class;

const NAME: &str = "Oddball replay";
/// It waits this long for a first reader, so that the reader misses nothing.
const WAIT_FOR_READER_S: f64 = 10.0;
/// A break between runs is played as a silence, which makes it a break again.
const BREAK_S: f64 = 1.0;
const TICK: Duration = Duration::from_millis(20);

/// Returns how many samples and markers were sent. A cancel ends it early, and is no failure.
pub(crate) fn replay(session: &Session, most_s: Option<f64>, progress: &Progress) -> Result<(usize, usize)> {
    let (eeg, rate_hz) = (&session.eeg, session.eeg.sample_rate_hz);
    let Samples::Continuous { microvolts, onset_samples, break_samples } = &eeg.samples else {
        return Err(Error::new("the session holds epochs, with no EEG between them", "replay a continuous one"));
    };
    let count = most_s.map_or(usize::MAX, |seconds| (seconds * rate_hz).round() as usize).min(microvolts.ncols());
    let class = |trial: usize| session.truth.classes.as_ref().and_then(|classes| classes[trial]);
    let pictures =
        onset_samples.iter().enumerate().map(|(trial, &at)| (at, class(trial).map_or("stimulus", Class::name)));
    let mut marks: Vec<_> = pictures.chain(session.press_samples.iter().map(|&at| (at, "press"))).collect();
    marks.retain(|(sample, _)| (0..count as i64).contains(sample));
    marks.sort_unstable();

    let (id, labels) =
        (format!("oddball-replay-{:.12}", eeg.digest()), eeg.channels.iter().map(|channel| &*channel.name));
    let signal = Outlet::new(&Description::eeg(NAME, &id, labels, rate_hz))?;
    let markers = Outlet::new(&Description::markers(&format!("{NAME} markers"), &format!("{id}-markers")))?;
    let wait_for = |is_ready: &dyn Fn() -> bool, seconds: f64| {
        let until_s = local_time_s() + seconds;
        while !is_ready() && local_time_s() < until_s && progress.check().is_ok() {
            sleep(TICK);
        }
    };
    progress.begin("Waiting for a reader", 1);
    wait_for(&|| signal.has_reader() || markers.has_reader(), WAIT_FOR_READER_S);
    wait_for(&|| signal.has_reader() && markers.has_reader(), 2.0);

    progress.begin("Playing", count);
    let (start_s, mut marked) = (local_time_s() + 0.2, 0);
    for sample in 0..count {
        let breaks = break_samples.partition_point(|&first| first <= sample);
        let stamp_s = start_s + sample as f64 / rate_hz + breaks as f64 * BREAK_S;
        wait_for(&|| false, stamp_s - local_time_s());
        if progress.step().is_err() {
            return Ok((sample, marked));
        }
        signal.send(&microvolts.column(sample).to_vec(), stamp_s)?;
        while let Some((_, text)) = marks.get(marked).filter(|(at, _)| *at == sample as i64) {
            markers.mark(text, stamp_s)?;
            marked += 1;
        }
    }
    // The last samples are still on their way.
    wait_for(&|| false, 1.0);
    Ok((count, marked))
}
