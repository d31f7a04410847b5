//! Takes samples from their sources and puts them on disk, on threads of its own. No call waits for either.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ndarray::Array2;

use super::Clock;
use super::stream::{Description, Feed, Samples, Source};
use super::xdf::{Chunks, StreamId};
use crate::error::Error;

const WRITE_EVERY: Duration = Duration::from_millis(200);
const SYNC_EVERY: Duration = Duration::from_secs(1);
const OFFSET_EVERY_S: f64 = 5.0;
/// The last seconds are kept for the live traces.
const RECENT_S: f64 = 5.0;
/// A headset that has sent nothing for this long has dropped out.
const SILENCE_S: f64 = 1.0;
/// A smaller step between stamps may be their jitter.
const SHORTEST_GAP_S: f64 = 0.1;
const OWN_MARKERS: &str = "Oddball";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Status {
    /// In the file, of the EEG and of all other streams.
    pub(crate) samples: usize,
    pub(crate) markers: usize,
    /// When the EEG stopped and came back, on the recorder's clock.
    pub(crate) gaps_s: Vec<[f64; 2]>,
    pub(crate) lost_samples: usize,
    /// When the last EEG arrived.
    pub(crate) heard_at_s: Option<f64>,
    /// The sources, by their places, that have been there at some time.
    pub(crate) found: Vec<usize>,
    /// Why nothing more is recorded.
    pub(crate) failure: Option<Error>,
}

impl Status {
    pub(crate) fn is_live(&self, now_s: f64) -> bool {
        self.failure.is_none() && self.heard_at_s.is_some_and(|then_s| now_s - then_s < SILENCE_S)
    }
}

/// The last few seconds of the EEG.
#[derive(Clone, Debug)]
pub(crate) struct Recent {
    pub(crate) stream: Description,
    /// `[channel, sample]`, in the stream's own unit.
    pub(crate) values: Array2<f32>,
    /// By the stamps since the last gap, once there are some seconds of them.
    pub(crate) measured_rate_hz: Option<f64>,
}

/// A stream as the file has it. One that comes back as it was goes on under its number.
struct Track {
    source: usize,
    stream: Description,
    /// The first and the last stamp, and the count.
    written: Option<([f64; 2], usize)>,
    offset_at_s: f64,
}

#[derive(Default)]
struct State {
    status: Status,
    tracks: Vec<Track>,
    /// `None` until there is a file.
    chunks: Option<Chunks>,
    recent: VecDeque<f32>,
    /// The first and the last stamp of the EEG since the last gap, and the count.
    unbroken: Option<([f64; 2], usize)>,
    is_stopping: bool,
    is_drained: bool,
}

#[derive(Clone)]
struct Shared {
    state: Arc<Mutex<State>>,
    clock: Clock,
}

/// Dropping it ends the recording too, but does not wait for that.
pub(crate) struct Recorder {
    shared: Shared,
    readers: Vec<JoinHandle<()>>,
    writer: Option<JoinHandle<()>>,
}

impl Recorder {
    /// The first source is the EEG. Nothing is kept until [`Self::write_to`].
    pub(crate) fn listen(sources: Vec<Box<dyn Source>>, clock: Clock) -> Self {
        let shared = Shared { state: Arc::default(), clock };
        let read = |(place, source)| {
            let shared = shared.clone();
            thread::spawn(move || shared.read(place, source))
        };
        Self { readers: sources.into_iter().enumerate().map(read).collect(), shared, writer: None }
    }

    /// `file` is empty, and `path` names it in messages.
    pub(crate) fn write_to(&mut self, file: File, path: PathBuf) {
        let mut state = self.shared.lock();
        state.chunks.insert(Chunks::default()).file_header();
        (state.status.gaps_s, state.status.lost_samples) = Default::default();
        let shared = self.shared.clone();
        self.writer = Some(thread::spawn(move || shared.write(file, &path)));
    }

    /// A marker of Oddball's own, stamped by the recorder's clock.
    pub(crate) fn mark(&self, text: String, stamp_s: f64) {
        let samples = Samples { stamps_s: vec![stamp_s], texts: vec![text], ..Samples::default() };
        let (mut state, stream) = (self.shared.lock(), Description::markers(OWN_MARKERS, ""));
        state.keep(usize::MAX, &stream, &samples, Some(0.0), stamp_s);
    }

    pub(crate) fn status(&self) -> Status {
        self.shared.lock().status.clone()
    }

    pub(crate) fn recent(&self) -> Option<Recent> {
        let state = self.shared.lock();
        let stream = state.tracks.iter().rfind(|track| track.source == 0)?.stream.clone();
        let width = stream.channels.len();
        let values = Array2::from_shape_fn((width, state.recent.len() / width), |(channel, at)| {
            state.recent[at * width + channel]
        });
        let timed = state.unbroken.filter(|([first_s, last_s], _)| last_s - first_s > RECENT_S);
        let measured_rate_hz = timed.map(|([first_s, last_s], count)| (count - 1) as f64 / (last_s - first_s));
        Some(Recent { stream, values, measured_rate_hz })
    }

    /// Waits until all is on disk, which may take a few seconds.
    pub(crate) fn stop(mut self) -> Status {
        self.shared.lock().is_stopping = true;
        self.readers.drain(..).for_each(|reader| drop(reader.join()));
        self.shared.lock().is_drained = true;
        drop(self.writer.take().map(JoinHandle::join));
        self.status()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        (state.is_stopping, state.is_drained) = (true, true);
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_over(&self) -> bool {
        let state = self.lock();
        state.is_stopping || state.status.failure.is_some()
    }

    fn read(&self, place: usize, mut source: Box<dyn Source>) {
        while !self.is_over() {
            match source.connect() {
                Ok(Some(feed)) if place == 0 && !feed.description().is_signal() => {
                    let cause = format!("the stream '{}' holds markers, not a signal", feed.description().name);
                    self.lock().status.failure = Some(Error::new(cause, "choose the stream of the EEG"));
                }
                Ok(Some(feed)) => self.follow(place, feed),
                Ok(None) => thread::sleep(Duration::from_millis(20)),
                Err(error) => self.lock().status.failure = Some(error),
            }
        }
    }

    fn follow(&self, place: usize, mut feed: Box<dyn Feed>) {
        self.lock().status.found.push(place);
        while let Some(samples) = feed.pull() {
            let (now_s, offset_s) = (self.clock.now_s(), feed.clock_offset_s());
            let mut state = self.lock();
            if place == 0 && !samples.stamps_s.is_empty() {
                state.watch(feed.description(), &samples, now_s);
            }
            state.keep(place, feed.description(), &samples, offset_s, now_s);
            drop(state);
            if self.is_over() {
                return;
            }
        }
    }

    fn write(&self, mut file: File, path: &std::path::Path) {
        let (mut synced_at, mut whole_length) = (Instant::now(), 0);
        loop {
            let (bytes, is_last) = self.lock().take_bytes(synced_at.elapsed() >= SYNC_EVERY);
            let mut result = file.write_all(&bytes);
            if result.is_ok() && (is_last || synced_at.elapsed() >= SYNC_EVERY) {
                (result, synced_at) = (file.sync_data(), Instant::now());
            }
            if let Err(error) = result {
                // Other readers do not take half a chunk as calmly as Oddball's does.
                let _ = file.set_len(whole_length);
                let mut state = self.lock();
                (state.chunks, state.status.failure) = (None, Some(Error::io(path, "write the recording", &error)));
                return;
            }
            whole_length += bytes.len() as u64;
            if is_last {
                return;
            }
            thread::sleep(WRITE_EVERY);
        }
    }
}

impl State {
    /// Notes the gaps in the EEG, and keeps its last seconds.
    fn watch(&mut self, stream: &Description, samples: &Samples, now_s: f64) {
        let longest_step_s = SHORTEST_GAP_S.max(3.0 / stream.rate_hz);
        for &stamp_s in &samples.stamps_s {
            let ([first_s, last_s], count) = self.unbroken.unwrap_or(([stamp_s; 2], 0));
            self.unbroken = Some(([first_s, stamp_s], count + 1));
            if (stamp_s - last_s).abs() > longest_step_s {
                let heard_at_s = self.status.heard_at_s.unwrap_or(now_s);
                // The sender's clock may have been started anew, so its step is only as long as the silence could be.
                let length_s = (stamp_s - last_s).clamp(0.0, now_s - heard_at_s + SILENCE_S);
                self.status.gaps_s.push([heard_at_s.min(now_s - length_s), now_s]);
                self.status.lost_samples += (length_s * stream.rate_hz).round() as usize;
                self.unbroken = Some(([stamp_s; 2], 1));
            }
        }
        self.status.heard_at_s = Some(now_s);
        if self.tracks.iter().rfind(|track| track.source == 0).is_none_or(|track| track.stream != *stream) {
            self.recent.clear();
        }
        self.recent.extend(samples.numbers.iter().map(|&value| value as f32));
        let most = (RECENT_S * stream.rate_hz).clamp(1.0, 20_000.0) as usize * stream.channels.len();
        self.recent.drain(..self.recent.len().saturating_sub(most));
    }

    fn keep(&mut self, source: usize, stream: &Description, samples: &Samples, offset_s: Option<f64>, now_s: f64) {
        let known = self
            .tracks
            .iter()
            .rposition(|track| track.source == source)
            .filter(|&at| self.tracks[at].stream == *stream);
        let place = known.unwrap_or_else(|| {
            self.tracks.push(Track { source, stream: stream.clone(), written: None, offset_at_s: f64::MIN });
            self.tracks.len() - 1
        });
        let (Some(chunks), track, id) = (&mut self.chunks, &mut self.tracks[place], StreamId(place as u32 + 1)) else {
            return;
        };
        let (extent_s, count) = track.written.get_or_insert_with(|| {
            chunks.stream_header(id, stream);
            ([0.0; 2], 0)
        });
        if let Some(offset_s) = offset_s.filter(|_| now_s - track.offset_at_s >= OFFSET_EVERY_S) {
            chunks.clock_offset(id, now_s - offset_s, offset_s);
            track.offset_at_s = now_s;
        }
        let Some((&first_s, &last_s)) = samples.stamps_s.first().zip(samples.stamps_s.last()) else { return };
        chunks.samples(id, stream, samples);
        *extent_s = [if *count == 0 { first_s } else { extent_s[0] }, last_s];
        *count += samples.stamps_s.len();
        *if source == 0 { &mut self.status.samples } else { &mut self.status.markers } += samples.stamps_s.len();
    }

    /// And whether they end the file.
    fn take_bytes(&mut self, with_boundary: bool) -> (Vec<u8>, bool) {
        let Some(chunks) = &mut self.chunks else { return (Vec::new(), true) };
        if with_boundary {
            chunks.boundary();
        }
        for (id, track) in (1..).zip(&self.tracks).filter(|_| self.is_drained) {
            track.written.into_iter().for_each(|(extent_s, count)| chunks.stream_footer(StreamId(id), extent_s, count));
        }
        (std::mem::take(&mut chunks.0), self.is_drained)
    }
}
