use ndarray::{Array1, Array2, Axis, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{data, data_mut, demo, index, prepared, sine};
use crate::clean::{Repair, stretch};
use crate::progress::Progress;
use crate::signal::{Channel, Eeg, Fault, Samples, Span, find_bad_channels};

const RATE_HZ: f64 = 256.0;

fn recording(names: &[&str], break_samples: Vec<usize>, wave: impl Fn(usize, usize) -> f32) -> Eeg {
    let microvolts = Array2::from_shape_fn((names.len(), 7680), |(channel, sample)| wave(channel, sample));
    Eeg {
        channels: names.iter().map(|&name| Channel { name: name.into(), position: None }).collect(),
        sample_rate_hz: RATE_HZ,
        samples: Samples::Continuous { microvolts, onset_samples: vec![500], break_samples },
    }
}

#[test]
fn filters_keep_their_band_in_phase() {
    let wave = |parts: &[f32], sample| parts.iter().map(|&hz| 10.0 * sine(hz, sample, RATE_HZ)).sum::<f32>();
    let eeg = recording(&["a"], Vec::new(), |_, sample| 9000.0 + wave(&[0.1, 8.0, 50.0, 100.0], sample));
    for (options, offset, kept) in [("--band 1,20", 0.0, &[8.0][..]), ("--notch 50", 9000.0, &[0.1, 8.0])] {
        let filtered = prepared(&eeg, options).eeg;
        let error = |sample: usize| (data(&filtered)[[0, sample]] - offset - wave(kept, sample)).abs();
        assert!((1000..6600).all(|sample| error(sample) < 0.02), "{options}");
    }
}

#[test]
fn no_filter_crosses_a_break_or_a_gap() {
    let eeg = recording(&["a", "b"], vec![2000, 2001], |channel, sample| match sample {
        ..2000 => 5000.0,
        2000 => 77.0,
        4000..4010 if channel == 1 => f32::NAN,
        4010.. if channel == 1 => 800.0,
        _ => -3000.0,
    });
    let filtered = prepared(&eeg, "--band 0.5,40 --notch 60").eeg;
    assert!(data(&filtered).iter().zip(data(&eeg)).all(|(new, old)| if old.is_nan() {
        new.is_nan()
    } else {
        *new == 0.0
    }));
    let shown = stretch(&eeg, Span { start_s: -1.0, end_s: 10.0 });
    assert_eq!(shown.microvolts, Array2::<f32>::zeros((2, 2560)));
    assert_eq!(stretch(&eeg, Span { start_s: 40.0, end_s: 50.0 }).microvolts.dim(), (2, 0));
}

#[test]
fn references_are_means_of_sound_scalp_channels() {
    let mut eeg =
        recording(&["a", "b", "c", "VEOG", "lost"], Vec::new(), |channel, _| [1.0, 3.0, 8.0, 50.0, f32::NAN][channel]);
    data_mut(&mut eeg)[[2, 9]] = f32::NAN;
    let (average, linked) = (prepared(&eeg, "--reference average").eeg, prepared(&eeg, "--reference A,b").eeg);
    assert_eq!(data(&average).slice(s![..4, 0]).to_vec(), [-3.0, -1.0, 4.0, 46.0]);
    assert!(data(&average).column(9).iter().all(|value| value.is_nan()));
    assert_eq!(data(&linked).slice(s![..4, 0]).to_vec(), [-1.0, 1.0, 6.0, 48.0]);
    assert_eq!(data(&linked)[[0, 9]], -1.0);
}

#[test]
fn planted_bad_channels_are_found_and_mended() {
    let (sound, progress) = (demo(200).eeg, Progress::default());
    assert_eq!(find_bad_channels(&sound, &progress).unwrap(), []);

    let mut eeg = sound.clone();
    let planted = ["F3", "FC2", "C3", "CP2", "PO3"].map(|name| index(&eeg, name));
    let [flat, loud, noisy, unrelated, missing] = planted;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let reversed: Array1<f32> = data(&sound).slice(s![unrelated, ..;-1]).iter().copied().collect();
    let mut samples = data_mut(&mut eeg);
    samples.row_mut(flat).fill(120.0);
    samples.row_mut(loud).mapv_inplace(|value| 8.0 * value);
    samples.row_mut(noisy).mapv_inplace(|value| value + rng.random_range(-25.0..25.0));
    samples.row_mut(unrelated).assign(&reversed);
    samples.slice_mut(s![missing, 3000..]).fill(f32::NAN);
    let found = find_bad_channels(&eeg, &progress).unwrap();
    assert_eq!(found.iter().map(|bad| bad.channel).collect::<Vec<_>>(), planted, "{found:?}");
    let faults: Vec<_> = found.iter().map(|bad| bad.fault).collect();
    use Fault::{Flat, Loud, Missing, Noisy, Unrelated};
    assert!(matches!(faults[..], [Flat, Loud { .. }, Noisy { .. }, Unrelated { .. }, Missing]), "{faults:?}");

    let mended = prepared(&eeg, "--bad auto").eeg;
    let errors = (data(&mended) - data(&sound)).std_axis(Axis(1), 0.0) / data(&sound).std_axis(Axis(1), 0.0);
    for (channel, &error) in errors.iter().enumerate() {
        assert!(if planted.contains(&channel) { error < 0.6 } else { error == 0.0 }, "{channel}: {error}");
    }
    let dropped = prepared(&eeg, "--bad auto --bad-channels drop");
    assert_eq!(data(&dropped.eeg), data(&sound).select(Axis(0), &dropped.kept_channels));
    assert_eq!(dropped.eeg.channels.len(), 27);

    eeg.channels.iter_mut().for_each(|channel| channel.position = None);
    let unplaced = prepared(&eeg, "--bad auto");
    assert!(unplaced.repairs.iter().all(|(_, repair)| *repair == Repair::Drop) && unplaced.notices.len() == 1);
}
