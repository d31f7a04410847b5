use std::ops::Range;

use super::*;
use crate::error::Error;
use crate::signal::Samples;

fn scaled(factor: f32, unit: Option<Unit>) -> Recording {
    let mut recording = three_trials("a");
    recording.source = Arc::new(recording.source.read(&[0, 1, 2], 0..2000).unwrap() * factor);
    recording.channels.iter_mut().for_each(|channel| channel.unit = unit);
    recording
}

#[test]
fn runs_join_with_breaks_and_channels_match_by_name() {
    let mut second = Recording { continuity: Continuity::Continuous { break_samples: vec![700] }, ..three_trials("b") };
    second.channels.swap(0, 1);
    second.channels[0].name = "PZ".into();
    let session = Sandbox::new().saved(&plan(&[three_trials("a"), second], "--target 2 --subject s1"));
    let expected = Array2::from_shape_fn((2, 4000), |(channel, at)| value(channel ^ (at / 2000), at % 2000));
    let (onset_samples, break_samples) = (vec![500, 2500], vec![2000, 2700]);
    assert_eq!(session.eeg.samples, Samples::Continuous { microvolts: expected, onset_samples, break_samples });
    assert_eq!((session.blocks, session.about.subject), (Some(vec![1, 2]), Some("s1".into())));
    assert!(session.eeg.channels.iter().all(|channel| channel.position.is_some()));
}

#[test]
fn runs_that_differ_are_refused() {
    let refused = |second, words| assert_refused(&[three_trials("a"), second], "--target 2", Field::Recordings, words);
    refused(Recording { sample_rate_hz: 128.0, ..three_trials("b") }, &["128 Hz", "100 Hz"]);
    refused(three_trials("a"), &["twice"]);
    let continuity = Continuity::Epoched { epoch_samples: 100, start_s: 0.0 };
    refused(Recording { continuity, ..three_trials("b") }, &["has epochs", "is continuous"]);
}

#[test]
fn channels_that_are_not_eeg_are_left_out_unless_chosen() {
    let names = |plan: &Plan| plan.channels.iter().map(|channel| channel.name.clone()).collect::<Vec<_>>();
    let mut runs = [three_trials("a"), three_trials("b")];
    assert_noticed(&plan(&runs, "--target 2"), "VEOG (EOG)");
    assert_eq!(names(&plan(&runs, "--target 2 --channels veog,Fz,fz")), ["VEOG", "Fz"]);
    runs[1].channels[0].name = "Cz".into();
    assert_eq!(names(&plan(&runs, "--target 2")), ["Pz"]);
    assert_noticed(&plan(&runs, "--target 2"), "not every run has them: Fz, Cz");
    assert_refused(&runs, "--target 2 --channels Fz", Field::Channels, &["b: ", "\"Fz\"", "Cz, Pz, VEOG"]);
    runs[0].channels.iter_mut().for_each(|channel| channel.kind = ChannelKind::Other);
    assert_refused(&runs, "--target 2", Field::Channels, &["none of its channels is EEG"]);
}

#[test]
fn a_wrong_unit_is_noticed_and_can_be_overridden() {
    let is_right = |plan: &Plan| (plan.microvolts(0, 5..6).unwrap()[[1, 0]] - value(1, 5)).abs() < 1e-3;
    for (factor, declared, true_unit) in [(1e-3, Unit::Microvolts, "mV"), (1.0, Unit::Millivolts, "uV")] {
        let runs = [scaled(factor, Some(declared))];
        assert_noticed(&plan(&runs, "--target 2"), &format!("give --unit {true_unit}"));
        let corrected = plan(&runs, &format!("--target 2 --channels Fz,Pz --unit {true_unit}"));
        assert!(is_right(&corrected) && corrected.notices.is_empty(), "{:?}", corrected.notices);
    }
    let unitless = plan(&[scaled(1e-6, None)], "--target 2");
    assert_noticed(&unitless, "read as volts");
    assert!(is_right(&unitless));
    assert_noticed(&plan(&[scaled(f32::NAN, None)], "--target 2"), "flat or missing");
}

#[test]
fn epochs_stay_epochs() {
    let continuity = Continuity::Epoched { epoch_samples: 500, start_s: -1.0 };
    let events = [(100, "2"), (140, "r"), (400, "1"), (600, "x"), (1101, "1"), (1600, "2"), (1700, "late")];
    let runs = [Recording { continuity, ..run("a", &events) }];
    let chosen = plan(&runs, "--target 2 --non-target 1 --response r --delay 20");
    assert_noticed(&chosen, "1 of 4 epochs");
    let session = Sandbox::new().saved(&chosen);
    let microvolts =
        ndarray::Array3::from_shape_fn((3, 2, 500), |(trial, it, at)| value(it, [0, 1000, 1500][trial] + at));
    assert_eq!(session.eeg.samples, Samples::Epoched { microvolts, start_s: -1.02 });
    assert_eq!(session.truth.classes, Some(vec![T, N, T]));
    assert_eq!(session.truth.response_times_s, Some(vec![Some(0.38), None, None]));
    assert_eq!(plan(&runs, "").count(None), 4);
    assert_refused(&runs, "--target late", Field::Codes, &["no epoch is locked"]);
}

#[test]
fn the_averages_show_a_planted_wave_where_it_is() {
    let events: Vec<_> = (0..12).map(|trial| (20 + 160 * trial, if trial % 3 == 1 { "2" } else { "1" })).collect();
    let wave = |at: usize| {
        let targets = events.iter().filter(|(_, code)| *code == "2");
        targets.map(|(onset, _)| 10.0 * (-((at as i64 - onset - 30) as f32 / 5.0).powi(2)).exp()).sum::<f32>()
    };
    let source = Arc::new(Array2::from_shape_fn((3, 2000), |(channel, at)| 5000.0 + channel as f32 * wave(at)));
    let plan = plan(&[Recording { source, ..run("a", &events) }], "--target 2 --stimulus 1");
    let Averages { times_s, classes } = plan.averages(&Progress::default()).unwrap();
    assert_eq!((classes[0].class, classes[0].trial_count, classes[1].class), (T, 4, None));
    let (peak, &height) =
        classes[0].microvolts.row(1).into_iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    assert!((times_s[peak] - 0.3).abs() < 0.005 && (height - 10.0).abs() < 1.0, "{height} at {}", times_s[peak]);
    assert!(classes[0].microvolts.row(0).iter().all(|value| value.abs() < 0.01));
}

/// Serves the excerpts that a plan looks at, then fails or cancels.
#[derive(Debug)]
struct Failing(Option<Progress>);

impl SampleSource for Failing {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        match &self.0 {
            _ if samples.len() < 2000 => {}
            Some(progress) => progress.cancel(),
            None => return Err(Error::new("the disk failed", "try again")),
        }
        Ok(Array2::zeros((channels.len(), samples.len())))
    }
}

#[test]
fn a_failure_or_a_cancel_leaves_no_file() {
    let (sandbox, progress) = (Sandbox::new(), Progress::default());
    for (source, words) in [(Failing(None), "b: the disk failed"), (Failing(Some(progress.clone())), "cancelled")] {
        let plan =
            plan(&[three_trials("a"), Recording { source: Arc::new(source), ..three_trials("b") }], "--target 2");
        assert!(
            plan.write(&sandbox.path("s.h5"), Overwrite::Refuse, &progress).unwrap_err().to_string().contains(words)
        );
        assert!(sandbox.names().is_empty());
    }
}

#[test]
fn no_input_is_ever_replaced() {
    let sandbox = Sandbox::new();
    let plan = plan(&[three_trials(sandbox.path("lab.h5").to_str().unwrap())], "--target 2");
    for name in ["lab.h5", "./lab.h5", "lab.eeg", "lab.fdt", "other.bdf"] {
        fs::write(sandbox.path(name), "precious").unwrap();
        let error = plan.write(&sandbox.path(name), Overwrite::Allow, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("would replace"), "{error}");
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), b"precious");
    }
}
