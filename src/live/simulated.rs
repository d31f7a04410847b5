//! A headset that is not there: the demo's EEG, answering the pictures as they are shown. It opens no socket.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ndarray::Array2;

use super::Clock;
use super::stream::{Description, Feed, Samples, Source};
use crate::demo::{Brain, Kind};
use crate::error::Result;
use crate::progress::Progress;

/// The EEG at rest repeats after this, which is longer than the demo's pictures take at the slowest.
const LOOP_S: f64 = 780.0;
/// It sends this late, so that it has heard of each picture before it must answer.
const LAG_S: f64 = 0.08;

struct Head {
    brain: Brain,
    /// Each with the time of its picture.
    responses: VecDeque<(f64, Array2<f32>)>,
    is_unplugged: bool,
}

/// Its clones are the same headset.
#[derive(Clone)]
pub(crate) struct SimulatedHeadset {
    head: Arc<Mutex<Head>>,
    stream: Description,
    clock: Clock,
    /// Counted from the start of the clock.
    next_sample: u64,
}

impl SimulatedHeadset {
    pub(crate) fn new(clock: Clock, progress: &Progress) -> Result<Self> {
        let brain = Brain::new(LOOP_S, clock.now_s().to_bits() as u32 as usize, progress)?;
        let labels = brain.at_rest.channels.iter().map(|channel| &*channel.name);
        let stream = Description::eeg("Simulated headset", "oddball-simulated", labels, brain.at_rest.sample_rate_hz);
        let head = Arc::new(Mutex::new(Head { brain, responses: VecDeque::new(), is_unplugged: false }));
        Ok(Self { head, stream, clock, next_sample: 0 })
    }

    fn head(&self) -> MutexGuard<'_, Head> {
        self.head.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn see(&self, kind: Kind, per_second: f64, onset_s: f64) {
        let mut head = self.head();
        let response = head.brain.respond(kind, per_second);
        head.responses.push_back((onset_s, response));
    }

    #[cfg(test)]
    pub(crate) fn unplug(&self, is_unplugged: bool) {
        self.head().is_unplugged = is_unplugged;
    }

    fn due_sample(&self) -> u64 {
        ((self.clock.now_s() - LAG_S) * self.stream.rate_hz) as u64
    }
}

impl Source for SimulatedHeadset {
    fn connect(&mut self) -> Result<Option<Box<dyn Feed>>> {
        self.next_sample = self.due_sample();
        Ok((!self.head().is_unplugged).then(|| Box::new(self.clone()) as Box<dyn Feed>))
    }
}

impl Feed for SimulatedHeadset {
    fn description(&self) -> &Description {
        &self.stream
    }

    fn pull(&mut self) -> Option<Samples> {
        std::thread::sleep(Duration::from_millis(if cfg!(test) { 1 } else { 20 }));
        let (due, rate_hz) = (self.next_sample..self.due_sample().max(self.next_sample), self.stream.rate_hz);
        self.next_sample = due.end;
        let mut head = self.head();
        let (at_rest, mut samples) = (head.brain.at_rest.runs()[0], Samples::default());
        for sample in due.clone() {
            let stamp_s = sample as f64 / rate_hz;
            let mut microvolts = at_rest.column((sample % at_rest.ncols() as u64) as usize).to_owned();
            for (onset_s, response) in &head.responses {
                let after = ((stamp_s - onset_s) * rate_hz).round();
                if (0.0..response.ncols() as f64).contains(&after) {
                    microvolts += &response.column(after as usize);
                }
            }
            samples.stamps_s.push(stamp_s);
            samples.numbers.extend(microvolts.iter().map(|&value| f64::from(value)));
        }
        head.responses.retain(|(onset_s, response)| onset_s * rate_hz + response.ncols() as f64 > due.end as f64);
        (!head.is_unplugged).then_some(samples)
    }

    fn clock_offset_s(&self) -> Option<f64> {
        Some(0.0)
    }
}
