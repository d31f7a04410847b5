use ndarray::{Array3, Axis, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{data, data_mut, demo, index, prepared, settings};
use crate::clean::suggestion::Artefact;
use crate::clean::{ComponentId, Decomposition, Prepared, average, stretch};
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Eeg, Samples, Span};

fn decomposed(eeg: &Eeg) -> Decomposition {
    Decomposition::of(eeg, 0, &Progress::default()).unwrap()
}

/// Each suggestion with the name of its peak channel.
fn suggestions<'a>(decomposition: &Decomposition, eeg: &'a Eeg) -> Vec<(Artefact, &'a str)> {
    let components = decomposition.components.iter();
    components.filter_map(|it| Some((it.suggestion.artefact?, eeg.channels[it.peak_channel()].name.as_str()))).collect()
}

#[test]
fn the_demo_loses_its_blinks_and_keeps_its_p300() {
    let (session, progress) = (demo(600), Progress::default());
    let targets = [session.truth.answers().into_iter().filter(|it| it.1.is_target()).map(|it| it.0).collect()];
    for (options, count) in [("", 32), ("--reference average --bad C3", 30)] {
        let before = prepared(&session.eeg, options).eeg;
        let decomposition = decomposed(&before);
        assert_eq!(decomposition.components.len(), count);
        assert!(matches!(suggestions(&decomposition, &before)[..], [(Artefact::Eye, "Fp1" | "Fp2")]), "{options}");
        let (removed, mut after) = (decomposition.suggested(), before.clone());
        decomposition.remove(&removed, &mut after, &progress).unwrap();

        let peak = |eeg: &Eeg| data(eeg).row(index(eeg, "Fp1")).fold(0.0, |peak: f32, value| peak.max(*value));
        assert!(peak(&before) > 100.0 && peak(&after) < 30.0, "{} to {}", peak(&before), peak(&after));
        let [old, new] = [&before, &after].map(|eeg| average(eeg, &targets, &progress).unwrap().remove(0).unwrap());
        let [old_uv, new_uv] =
            [&old, &new].map(|erp| erp.microvolts.slice(s![index(&before, "Pz"), 77..96]).mean().unwrap());
        assert!(old_uv > 5.0 && (new_uv / old_uv - 1.0).abs() < 0.1, "{old_uv} to {new_uv}");

        // What the window previews is what is saved.
        let span = Span { start_s: 20.0, end_s: 30.0 };
        for (shown, saved) in [(old, new), (stretch(&before, span), stretch(&after, span))] {
            let errors = decomposition.without(&removed, &shown).microvolts - saved.microvolts;
            assert!(errors.iter().all(|error| error.abs() < 0.01));
        }
        let courses = decomposition.time_courses(&before, span).microvolts;
        assert!(courses.row(removed.first().unwrap().0).iter().any(|&value| value > 50.0));
    }
}

#[test]
fn glances_and_a_muscle_are_suggested_despite_a_tugged_cable() {
    let mut eeg = demo(400).eeg;
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let glance = [("F7", 1.0), ("F8", -0.9), ("Fp1", 0.4), ("Fp2", -0.4), ("FC5", 0.3), ("FC6", -0.3)];
    let glance = glance.map(|(name, weight)| (index(&eeg, name), weight));
    let jaw = [("T8", 1.0), ("FC6", 0.3), ("CP6", 0.2)].map(|(name, weight)| (index(&eeg, name), weight));
    let (mut gaze, mut last) = (0.0, 0.0);
    for (at, mut column) in data_mut(&mut eeg).columns_mut().into_iter().enumerate() {
        gaze = if rng.random_bool(0.002) { rng.random_range(-60.0..60.0) } else { gaze };
        let twitch = rng.random_range(-1.0..1.0_f32) * if at % 3000 < 600 { 40.0 } else { 4.0 };
        glance.iter().for_each(|&(channel, weight)| column[channel] += weight * gaze);
        jaw.iter().for_each(|&(channel, weight)| column[channel] += weight * (twitch - last));
        last = twitch;
        if (9000..9100).contains(&at) {
            column.mapv_inplace(|_| rng.random_range(-5000.0..5000.0));
        }
    }
    let mut found = suggestions(&decomposed(&eeg), &eeg);
    found.sort_by_key(|(_, name)| *name);
    assert!(
        matches!(found[..], [(Artefact::Eye, "F7"), (Artefact::Eye, "Fp1" | "Fp2"), (Artefact::Muscle, "T8")]),
        "{found:?}"
    );
}

#[test]
fn blinks_are_found_in_epochs_with_gaps_a_flat_channel_and_no_positions() {
    let mut eeg = demo(400).eeg;
    let (whole, length) = (data(&eeg).clone(), (0.9 * eeg.sample_rate_hz) as usize);
    let shape = (whole.ncols() / length, whole.nrows(), length);
    let mut microvolts = Array3::from_shape_fn(shape, |(trial, channel, at)| whole[[channel, trial * length + at]]);
    microvolts.index_axis_mut(Axis(1), 9).fill(7.0);
    microvolts[[3, 12, 40]] = f32::NAN;
    eeg.samples = Samples::Epoched { microvolts, start_s: -0.1 };
    eeg.channels.iter_mut().for_each(|channel| channel.position = None);

    let decomposition = decomposed(&eeg);
    assert_eq!(decomposition.components.len(), 31);
    assert!(matches!(suggestions(&decomposition, &eeg)[..], [(Artefact::Eye, "Fp1" | "Fp2")]));
    decomposition.remove(&decomposition.suggested(), &mut eeg, &Progress::default()).unwrap();
    assert!(eeg.runs().iter().all(|epoch| epoch.row(9).iter().all(|&value| value == 7.0)));
    assert_eq!(eeg.runs().iter().flatten().filter(|value| value.is_nan()).count(), 31);
}

#[test]
fn a_large_p300_is_never_suggested() {
    let mut eeg = planted(Planted { channels: 12, p300_uv: 45.0, ..Planted::default() }).eeg;
    assert_eq!(decomposed(&eeg).suggested().len(), 0);
    eeg.channels.iter_mut().for_each(|channel| channel.position = None);
    assert_eq!(decomposed(&eeg).suggested().len(), 0);
}

#[test]
fn odd_recordings_are_cleaned_or_refused() {
    let progress = Progress::default();
    for (channels, samples, rate_hz, fill) in [
        (1, 900, 128.0, None),
        (3, 1, 128.0, None),
        (3, 900, 1.0, None),
        (256, 300, 128.0, None),
        (9, 900, 128.0, Some(0.0)),
        (9, 900, 128.0, Some(f32::NAN)),
        (9, 900, 128.0, Some(f32::MAX)),
    ] {
        let mut eeg = planted(Planted { channels, trials: 10, ..Planted::default() }).eeg;
        let microvolts = data(&eeg).slice(s![.., ..samples]).mapv(|value| fill.unwrap_or(value));
        eeg.samples = Samples::Continuous { microvolts, onset_samples: vec![0], break_samples: Vec::new() };
        eeg.sample_rate_hz = rate_hz;
        for options in ["", "--bad auto", "--reference average --band 0.1,30"] {
            let Ok(Prepared { mut eeg, .. }) = Prepared::of(&eeg, &settings(options), &progress) else { continue };
            match Decomposition::of(&eeg, 0, &progress) {
                Ok(decomposition) => {
                    decomposition.remove(&[ComponentId(0)].into(), &mut eeg, &progress).unwrap();
                    assert!(data(&eeg).iter().all(|value| value.is_finite()));
                }
                Err(error) => assert!(error.to_string().contains("without ICA"), "{error}"),
            }
        }
    }
}
