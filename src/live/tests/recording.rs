use std::collections::VecDeque;
use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::error::Result;
use crate::import::{self, Continuity, ReadOptions, Unit};
use crate::live::stream::{Feed, Format, Samples, StreamChannel};
use crate::live::{Clock, Contact, Description, Inspection, Recent, Recorder, Source, Status};
use crate::progress::Progress;

const RATE_HZ: f64 = 100.0;
/// From the sender's clock to the recorder's.
const OFFSET_S: f64 = -5000.0;

fn value(channel: usize, sample: usize) -> f32 {
    ChaCha8Rng::seed_from_u64((2 * sample + channel) as u64).random_range(-40.0..40.0)
}

/// It sends each span of samples over a connection of its own, and sets the clock as it goes.
#[derive(Clone)]
struct Script {
    stream: Description,
    spans: VecDeque<std::ops::Range<usize>>,
    now_ms: Arc<AtomicU64>,
}

impl Source for Script {
    fn connect(&mut self) -> Result<Option<Box<dyn Feed>>> {
        // The file must be there first, which the test says by starting the clock.
        let span = (self.now_ms.load(Ordering::SeqCst) > 0).then(|| self.spans.pop_front()).flatten();
        Ok(span.map(|span| Box::new(Self { spans: [span].into(), ..self.clone() }) as Box<dyn Feed>))
    }
}

impl Feed for Script {
    fn description(&self) -> &Description {
        &self.stream
    }

    fn pull(&mut self) -> Option<Samples> {
        let part: Vec<_> = self.spans[0].by_ref().take(12).collect();
        self.now_ms.store(1000 + 10 * *part.last()? as u64, Ordering::SeqCst);
        Some(Samples {
            stamps_s: part.iter().map(|&sample| 1.0 + sample as f64 / RATE_HZ - OFFSET_S).collect(),
            numbers: part.iter().flat_map(|&sample| [0, 1].map(|channel| value(channel, sample).into())).collect(),
            texts: Vec::new(),
        })
    }

    fn clock_offset_s(&self) -> Option<f64> {
        Some(OFFSET_S)
    }
}

fn record(file: File, stream: Description, is_done: impl Fn(&Status) -> bool) -> Status {
    let now_ms = Arc::new(AtomicU64::new(0));
    let script = Script { stream, spans: [0..1000, 1300..2000].into(), now_ms: now_ms.clone() };
    let clock = now_ms.clone();
    let mut recorder =
        Recorder::listen(vec![Box::new(script)], Clock(Arc::new(move || clock.load(Ordering::SeqCst) as f64 / 1e3)));
    recorder.write_to(file, "run.xdf".into());
    recorder.mark("before <&> é".into(), 1.0 + 500.0 / RATE_HZ);
    now_ms.store(1, Ordering::SeqCst);
    while !is_done(&recorder.status()) {
        std::thread::sleep(Duration::from_millis(2));
    }
    recorder.mark("after".into(), 1.0 + 1500.0 / RATE_HZ);
    recorder.stop()
}

#[test]
fn every_sample_is_kept_a_dropout_is_one_break_and_any_cut_of_the_file_opens() {
    let folder = tempfile::tempdir().unwrap();
    let (path, stream) =
        (folder.path().join("run.xdf"), Description::eeg("</name>&", "id", ["C<3", "Pz"].into_iter(), RATE_HZ));
    let status = record(File::create(&path).unwrap(), stream, |status| status.samples == 1700);
    assert_eq!((status.markers, status.gaps_s.len(), status.lost_samples, status.failure), (2, 1, 301, None));

    let read = || import::open(&path, &ReadOptions::default(), &Progress::default()).unwrap().remove(0);
    let run = read();
    assert_eq!(run.continuity, Continuity::Continuous { break_samples: vec![1000] });
    let events: Vec<_> = run.events.iter().map(|event| (event.sample, &*event.code)).collect();
    assert_eq!((events, &*run.channels[0].name), (vec![(500, "before <&> é"), (1200, "after")], "C<3"));
    let sent = Array2::from_shape_fn((2, 1700), |(channel, at)| value(channel, if at < 1000 { at } else { at + 300 }));
    assert_eq!(run.microvolts(&[0, 1], 0..1700, None).unwrap(), sent);

    let bytes = std::fs::read(&path).unwrap();
    for length in (bytes.len() / 4..bytes.len()).step_by(997) {
        std::fs::write(&path, &bytes[..length]).unwrap();
        let count = read().sample_count;
        assert!(count + 150 > 1700 * length / bytes.len(), "{count} samples in {length} bytes");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_ends_the_recording_with_its_reason() {
    let (full, stream) = (
        File::options().write(true).open("/dev/full").unwrap(),
        Description::eeg("EEG", "", ["Cz", "Pz"].into_iter(), RATE_HZ),
    );
    let status = record(full, stream, |status| status.failure.is_some());
    assert!(!status.is_live(0.0) && status.failure.unwrap().to_string().contains("run.xdf"));
}

#[test]
fn each_fault_of_a_channel_or_a_stream_is_named() {
    let hum = |sample: usize| 90.0 * (sample as f32 * 50.0 * std::f32::consts::TAU / 250.0).sin();
    let microvolts = Array2::from_shape_fn((7, 1250), |(channel, sample)| {
        let sound = value(0, 7 * sample + channel);
        [0.0, 20.0 * sound, sound + hum(sample)].get(channel).copied().unwrap_or(sound)
    });
    let mut stream = Description::eeg("EEG", "", ["a"; 7].into_iter(), 250.0);
    let sound =
        Inspection::of(Recent { stream: stream.clone(), values: &microvolts + 800.0, measured_rate_hz: Some(250.2) })
            .unwrap();
    let expected = [Contact::Flat, Contact::Loose, Contact::Humming, Contact::Good];
    assert_eq!((&sound.contacts[..4], sound.unit, sound.remarks.len()), (&expected[..], None, 0));
    assert!(sound.microvolts.row(2).iter().all(|value| value.abs() < 60.0), "the hum shows as a swing at an end");

    (stream.channels, stream.format) =
        (vec![StreamChannel { unit: "microvolts".into(), ..StreamChannel::default() }; 7], Format::Float64);
    let odd = Inspection::of(Recent { stream, values: microvolts * 1e-6, measured_rate_hz: Some(220.0) }).unwrap();
    assert_eq!((&odd.contacts[..4], odd.unit), (&expected[..], Some(Unit::Volts)));
    assert!(
        ["does not name", "sends about 220", "taken as V"]
            .iter()
            .zip(&odd.remarks)
            .all(|(words, remark)| remark.contains(words))
    );
}
