use std::f64::consts::TAU;

use ndarray::{Array2, Array3, Axis, s};

use super::filter::{Butterworth, Padding};
use super::*;
use crate::progress::Progress;
use crate::trial::TrialId;

const RATE_HZ: f64 = 100.0;
const BAND: Band = Band { low_hz: 1.0, high_hz: 12.0 };
const SECOND: Span = Span { start_s: 0.0, end_s: 1.0 };

/// A wave within the band, of its own frequency on each channel.
fn wave(channel: usize, sample: usize) -> f32 {
    (10.0 * (TAU * (3.1 + 0.17 * channel as f64) * sample as f64 / RATE_HZ).sin()) as f32
}

/// [`wave`] on an offset, under hum.
fn recorded(channels: usize, samples: usize) -> Array2<f32> {
    Array2::from_shape_fn((channels, samples), |(channel, at)| wave(channel, at) + 500.0 + (at as f32 * 2.9).sin())
}

fn eeg(channel_count: usize, samples: Samples) -> Eeg {
    let channels = (0..channel_count).map(|at| Channel { name: format!("E{at}"), position: None }).collect();
    Eeg { channels, sample_rate_hz: RATE_HZ, samples }
}

fn continuous(microvolts: Array2<f32>, onsets: &[i64], breaks: &[usize]) -> Eeg {
    let (onset_samples, break_samples) = (onsets.to_vec(), breaks.to_vec());
    eeg(microvolts.nrows(), Samples::Continuous { microvolts, onset_samples, break_samples })
}

fn seconds(eeg: &Eeg) -> Epochs {
    let [epochs] = epochs(eeg, BAND, SECOND, [Sampling::Rate(RATE_HZ)], &Progress::default()).unwrap();
    epochs
}

#[test]
fn some_epochs_are_those_of_all_and_far_ones_are_not_filtered() {
    let eeg = continuous(recorded(3, 50_000), &[100, 200, 49_000], &[]);
    let all = seconds(&eeg).microvolts;
    let some = some_epochs(&eeg, &[1], BAND, SECOND, Sampling::Rate(RATE_HZ), &Progress::default()).unwrap().microvolts;
    assert_eq!(some.index_axis(Axis(0), 1), all.index_axis(Axis(0), 1));
    assert!(some.index_axis(Axis(0), 2).iter().all(|&value| value == 0.0));
}

#[test]
fn streaming_equals_filtering_the_whole_run() {
    let microvolts = recorded(11, 50_000);
    let onsets: Vec<i64> = (0..500).rev().map(|trial| trial * 100).collect();
    let epochs = seconds(&continuous(microvolts.clone(), &onsets, &[]));
    for channel in [0, 7, 10] {
        let (row, mut buffer) = (microvolts.row(channel).to_vec(), Vec::new());
        let whole = Butterworth::new(BAND, RATE_HZ).apply(&[&row], Padding::Odd, &mut buffer);
        for ((trial, sample), &value) in epochs.microvolts.index_axis(Axis(2), channel).indexed_iter() {
            assert!((f64::from(value) - whole[onsets[trial] as usize + sample][0]).abs() < 1e-4);
        }
    }
}

#[test]
fn nothing_crosses_a_break_or_a_gap() {
    use Exclusion::*;
    let onsets = [-1, 0, 900, 901, 1000, 1900, 1901, 2001, 2900, 2901, i64::MAX, i64::MIN];
    let mut microvolts = recorded(3, 3000);
    microvolts[[1, 2000]] = f32::INFINITY;
    let clean = seconds(&continuous(microvolts.clone(), &onsets, &[1000]));
    let outside = Some(OutsideRecording);
    let inside = [None, None, Some(CrossesBreak), None, None, Some(Gap), None, None];
    assert_eq!(clean.exclusions, [&[outside], &inside[..], &[outside; 3]].concat());

    microvolts.slice_mut(s![.., 1000..2000]).mapv_inplace(|value| value * 1e4);
    let disturbed = seconds(&continuous(microvolts, &onsets, &[1000]));
    let others = |epochs: &Epochs| epochs.microvolts.select(Axis(0), &[1, 2, 7, 8]);
    assert_eq!(others(&clean), others(&disturbed));
}

#[test]
fn a_channel_full_of_gaps_costs_no_trial() {
    let mut microvolts = recorded(3, 3000);
    microvolts.slice_mut(s![1, ..;80]).fill(f32::NAN);
    microvolts.slice_mut(s![.., ..1500]).fill(f32::NAN);
    let epochs = seconds(&continuous(microvolts, &[100, 500, 900, 2000, 2500], &[]));
    assert_eq!(epochs.abandoned_channels, [1]);
    assert_eq!(epochs.exclusions, [Some(Exclusion::Gap), Some(Exclusion::Gap), Some(Exclusion::Gap), None, None]);
    assert!(epochs.microvolts.iter().all(|value| value.is_finite()));
}

#[test]
fn stored_epochs_are_cropped_by_their_start() {
    let stored = |start_s: f64| {
        let microvolts = Array3::from_shape_fn((2, 2, 250), |(_, channel, at)| wave(channel, at) + 500.0);
        seconds(&eeg(2, Samples::Epoched { microvolts, start_s }))
    };
    let whole = stored(-0.75);
    assert_eq!((whole.span, whole.microvolts.dim()), (SECOND, (2, 100, 2)));
    assert!(
        whole.microvolts.indexed_iter().all(|((_, at, channel), value)| (value - wave(channel, at + 75)).abs() < 0.5)
    );
    assert_eq!(stored(-2.0).span, Span { start_s: 0.0, end_s: 0.5 });
    assert_eq!(stored(0.25).span, Span { start_s: 0.25, end_s: 1.0 });
    for start_s in [-2.5, 1.0, 1e300, -1e300] {
        assert_eq!(stored(start_s).exclusions, [Some(Exclusion::OutsideRecording); 2]);
    }
}

#[test]
fn a_waveform_shows_what_its_run_holds() {
    let eeg = continuous(recorded(2, 3000), &[1500, 20, 2990, 3000], &[]);
    let show = |trial| waveform(&eeg, TrialId(trial), BAND, Span { start_s: -0.5, end_s: 1.5 });
    let shown = show(0).unwrap();
    assert_eq!((shown.start_s, shown.rate_hz, shown.microvolts.dim()), (-0.5, RATE_HZ, (2, 200)));
    for (channel, row) in shown.microvolts.outer_iter().enumerate() {
        let baseline = (1450..1500).map(|at| wave(channel, at)).sum::<f32>() / 50.0;
        assert!(row.iter().zip(1450..).all(|(value, at)| (value - wave(channel, at) + baseline).abs() < 0.2));
    }
    assert_eq!(show(1).map(|shown| (shown.start_s, shown.microvolts.ncols())), Some((-0.2, 170)));
    assert_eq!(show(2).map(|shown| shown.microvolts.ncols()), Some(60));
    assert_eq!((show(3), show(4)), (None, None));
}

#[test]
fn the_survey_names_each_fault() {
    use ChannelState::*;
    let mut microvolts = recorded(8, 4000);
    let first = microvolts.row(0).to_owned();
    microvolts.row_mut(2).assign(&first);
    microvolts.row_mut(3).fill(187_500.0);
    microvolts.row_mut(4).mapv_inplace(|value| value * 12.0);
    microvolts.row_mut(5).fill(f32::NAN);
    microvolts.slice_mut(s![6, ..400]).fill(f32::NAN);
    let survey = survey_channels(&continuous(microvolts, &[], &[]), &Progress::default()).unwrap();
    let states: Vec<_> = survey.iter().map(|channel| channel.state).collect();
    let faults = matches!(
        states[..],
        [Good, Good, CopyOf(0), Bad(Fault::Flat), Bad(Fault::Loud { .. }), Bad(Fault::Missing), Good, Good]
    );
    assert!(faults, "{states:?}");
    assert_eq!((survey[5].gap_share, survey[6].gap_share), (1.0, 0.1));
    // A sine's median size is its amplitude over root two.
    assert!((survey[1].amplitude_uv - 1.4826 * 10.0 / 2f64.sqrt()).abs() < 0.3, "{survey:?}");
}

#[test]
fn odd_sizes_and_rates_never_panic() {
    for (samples, sample_rate_hz) in [(0, 100.0), (1, 100.0), (3, 0.01), (50, 2.0), (50, 20.0), (50, 1e15)] {
        let stored = Samples::Epoched { microvolts: Array3::ones((2, 1, samples)), start_s: 0.0 };
        for eeg in [continuous(recorded(1, samples), &[0, 1], &[]), eeg(1, stored)] {
            let eeg = Eeg { sample_rate_hz, ..eeg };
            assert!(seconds(&eeg).microvolts.iter().all(|value| value.is_finite()));
            assert_eq!(survey_channels(&eeg, &Progress::default()).unwrap().len(), 1);
            let shown = waveform(&eeg, TrialId(0), BAND, SECOND);
            assert!(shown.is_none_or(|shown| shown.microvolts.iter().all(|value| value.is_finite())));
        }
    }
}
