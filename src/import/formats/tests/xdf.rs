use std::io::Write;

use super::super::xdf::{BOUNDARY, MAGIC};
use super::*;

struct Xdf(Vec<u8>);

impl Xdf {
    /// Stream 1 is the EEG, and stream 2 holds markers but claims a rate.
    fn new(channels: &[&str], rate_hz: usize) -> Self {
        let mut xdf = Self(MAGIC.into());
        xdf.stream(1, ["amp", "EEG", "float32"], channels, rate_hz);
        xdf.stream(2, ["cues", "Markers", "string"], &["cue"], 10);
        xdf
    }

    fn chunk(&mut self, tag: u8, id: u32, content: &[u8]) {
        self.0.extend(
            [&[4][..], &(content.len() as u32 + 6).to_le_bytes(), &[tag, 0], &id.to_le_bytes(), content].concat(),
        );
    }

    fn stream(&mut self, id: u32, [name, content, format]: [&str; 3], channels: &[&str], rate_hz: usize) {
        let listed =
            channels.iter().map(|name| format!("<channel><label>{name}</label></channel>")).collect::<Vec<_>>();
        let xml = format!(
            "<info><name>{name}</name><type>{content}</type><channel_count>{}</channel_count><nominal_srate>{rate_hz}\
             </nominal_srate><channel_format>{format}</channel_format><desc><channels>{}</channels></desc></info>",
            channels.len(),
            listed.concat()
        );
        self.chunk(2, id, xml.as_bytes());
    }

    fn samples(&mut self, id: u32, samples: impl IntoIterator<Item = (f64, Vec<u8>)>) {
        let stamped = |(stamp_s, values): (f64, Vec<u8>)| [&[8][..], &stamp_s.to_le_bytes(), &values].concat();
        for part in samples.into_iter().map(stamped).collect::<Vec<_>>().chunks(50) {
            self.chunk(3, id, &[vec![1, part.len() as u8], part.concat()].concat());
        }
    }

    fn eeg(&mut self, stamps_s: impl Iterator<Item = f64>) {
        self.samples(1, stamps_s.map(|stamp_s| (stamp_s, vec![0; 4])));
    }

    fn marker(&mut self, stamp_s: f64, code: &str) {
        self.samples(2, [(stamp_s, [&[1, code.len() as u8][..], code.as_bytes()].concat())]);
    }

    fn offset(&mut self, id: u32, time_s: f64, value_s: f64) {
        self.chunk(4, id, &[time_s.to_le_bytes(), value_s.to_le_bytes()].concat());
    }

    fn open(&self) -> Recording {
        open_bytes("a.xdf", &self.0, &ReadOptions::default()).unwrap()
    }
}

pub(super) fn write(path: &Path, channels: &[&str], rate_hz: usize, samples: &Array2<f32>, events: &[(usize, &str)]) {
    let (mut xdf, time_s) = (Xdf::new(channels, rate_hz), |sample: usize| 500.0 + sample as f64 / rate_hz as f64);
    xdf.offset(2, 400.0, 100.0);
    events.iter().for_each(|&(sample, code)| xdf.marker(time_s(sample) - 100.0, code));
    let bytes = |sample: usize| samples.column(sample).iter().flat_map(|value| value.to_le_bytes()).collect();
    xdf.samples(1, (0..samples.ncols()).map(|sample| (time_s(sample), bytes(sample))));
    fs::write(path, xdf.0).unwrap();
}

#[test]
fn late_markers_follow_the_true_rate_through_jitter() {
    let (mut xdf, mut dice) = (Xdf::new(&["Cz"], 100), ChaCha8Rng::seed_from_u64(2));
    xdf.eeg((0..30_000).map(|sample| f64::from(sample) / 100.4 + dice.random_range(-0.02..0.02)));
    [3, 40, 29_990].into_iter().for_each(|sample| xdf.marker(f64::from(sample) / 100.4, "x"));
    let recording = xdf.open();
    assert_eq!(events(&recording), [(3, "x"), (40, "x"), (29_990, "x")]);
    assert_eq!((recording.sample_rate_hz, breaks(&recording)), (100.0, &[][..]));
}

#[test]
fn offsets_follow_drift_strays_and_a_reset() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    xdf.eeg((0..10_000).map(|sample| f64::from(sample) / 100.0));
    // The markers' clock gains a millisecond a second, and is set back at 50 s.
    let own_s = |true_s: f64| true_s * 1.001 + if true_s < 50.0 { 1000.0 } else { 960.0 };
    for step in 0..20 {
        let true_s = 5.0 * f64::from(step);
        xdf.offset(2, own_s(true_s), true_s - own_s(true_s) + if step == 4 { 3.0 } else { 0.0 });
        if [2, 15].contains(&step) {
            xdf.marker(own_s(true_s + 1.0), "x");
        }
    }
    assert_eq!(events(&xdf.open()), [(1100, "x"), (7600, "x")]);
}

#[test]
fn lost_samples_make_a_break_and_delayed_ones_do_not() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    let arrival = |sample: i32| if (500..520).contains(&sample) { 520 } else { sample };
    xdf.eeg((0..3000).chain(3010..6000).map(|sample| f64::from(arrival(sample)) / 100.0));
    xdf.marker(50.0, "x");
    let recording = xdf.open();
    assert_eq!((events(&recording), breaks(&recording)), (vec![(4990, "x")], &[3000][..]));
}

#[test]
fn streams_are_chosen_by_type_or_name_and_numbers_mark_too() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    xdf.eeg((0..200).map(|sample| f64::from(sample) / 100.0));
    xdf.stream(3, ["idle", "EEG", "int16"], &["C3", "C4"], 500);
    xdf.stream(4, ["motion", "Accelerometer", "int8"], &["x"], 200);
    xdf.samples(4, (0..400).map(|sample| (f64::from(sample) / 200.0, vec![1])));
    xdf.stream(5, ["codes", "Markers", "int8"], &["a", "b"], 0);
    xdf.samples(5, [(0.5, vec![1, 2]), (0.6, vec![1, 2])]);
    xdf.stream(6, ["line", "Trigger", "int8"], &["a"], 200);
    xdf.samples(6, (0..400).map(|sample| (f64::from(sample) / 200.0, vec![u8::from(sample / 10 == 20)])));
    let recording = xdf.open();
    assert_eq!((names(&recording), events(&recording)), (vec!["Cz"], vec![(50, "1/2"), (60, "1/2"), (100, "1")]));
    assert_notice(&recording, "motion");
    let named = |name: &str| open_bytes("a", &xdf.0, &ReadOptions { stream: Some(name.into()), ..Default::default() });
    assert_eq!(named("Motion").unwrap().sample_count, 400);
    assert_refused(named("idle"), "amp (EEG, 200 samples)");
}

#[test]
fn reads_past_damage_up_to_a_cut_and_through_gzip() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    xdf.eeg((0..100).map(|sample| f64::from(sample) / 100.0));
    xdf.0.extend([&[7; 300][..], &BOUNDARY].concat());
    xdf.eeg((100..200).map(|sample| f64::from(sample) / 100.0));
    xdf.0.truncate(xdf.0.len() - 20);
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&xdf.0).unwrap();
    let recording = open_bytes("a.xdfz", packer.finish().unwrap(), &ReadOptions::default()).unwrap();
    assert_eq!(recording.sample_count, 198);
    assert_notice(&recording, "Damaged stretches");
    assert_notice(&recording, "truncated");
}

#[test]
fn a_code_that_two_streams_send_is_told_apart_unless_they_send_it_together() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    xdf.eeg((0..300).map(|sample| f64::from(sample) / 100.0));
    [(0.5, "1"), (1.0, "2"), (2.0, "3")].into_iter().for_each(|(time_s, code)| xdf.marker(time_s, code));
    xdf.stream(3, ["keys", "Markers", "int8"], &["key"], 0);
    xdf.samples(3, [(1.4, vec![1]), (2.01, vec![3])]);
    assert_eq!(events(&xdf.open()), [(50, "cues/1"), (100, "2"), (140, "keys/1"), (200, "3")]);
}

#[test]
fn a_restarted_stream_is_joined_and_a_slow_line_counts_where_it_changes() {
    let mut xdf = Xdf::new(&["Cz"], 100);
    xdf.eeg((0..200).map(|sample| f64::from(sample) / 100.0));
    xdf.stream(3, ["amp", "EEG", "float32"], &["Cz"], 100);
    xdf.samples(3, (500..800).map(|sample| (f64::from(sample) / 100.0, vec![0; 4])));
    xdf.stream(4, ["frames", "Markers", "int8"], &["code"], 20);
    xdf.samples(4, (100..160).map(|frame| (f64::from(frame) / 20.0, vec![u8::from((4..7).contains(&(frame % 15)))])));
    let recording = xdf.open();
    assert_eq!((recording.sample_count, breaks(&recording)), (500, &[200][..]));
    assert_eq!(events(&recording), [245, 320, 395, 470].map(|sample| (sample, "1")));
}

#[test]
fn a_declared_scale_and_lag_are_applied() {
    let mut xdf = Xdf(MAGIC.into());
    let header = "<info><name>amp</name><type>EEG</type><channel_count>1</channel_count><nominal_srate>100</nominal_srate>\
        <channel_format>int8</channel_format><desc><channels><channel><scaling_factor>0.5</scaling_factor></channel></channels>\
        <synchronization><offset_mean>0.1</offset_mean></synchronization></desc></info>";
    xdf.chunk(2, 1, header.as_bytes());
    xdf.stream(2, ["cues", "Markers", "string"], &["cue"], 0);
    xdf.samples(1, (0..200).map(|sample| (f64::from(sample) / 100.0, vec![6])));
    xdf.marker(1.0, "x");
    assert_eq!((events(&xdf.open()), microvolts(&xdf.open())[[0, 0]]), (vec![(110, "x")], 3.0));
}
