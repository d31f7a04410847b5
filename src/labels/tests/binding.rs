//! Whose EEG a log belongs to.

use ndarray::{Array3, Axis, s};

use super::*;
use crate::files::Overwrite;
use crate::labels::settle_inherited_log;
use crate::labels::signature::Waves;
use crate::progress::Progress;
use crate::session::Pictures;
use crate::signal::{Band, Filter};

/// One second of each trial and no pictures, with the same strong response after every picture in everybody.
fn epochs(trials: usize, seed: u64) -> Session {
    let mut session = planted(Planted { trials, seed, target_share: 1.0, p300_uv: 50.0, ..Planted::default() });
    let Samples::Continuous { microvolts, onset_samples, .. } = &session.eeg.samples else { panic!("epoched") };
    let sample =
        |(trial, channel, at): (usize, usize, usize)| microvolts[[channel, onset_samples[trial] as usize + at]];
    session.eeg.samples =
        Samples::Epoched { microvolts: Array3::from_shape_fn((trials, 8, 128), sample), start_s: 0.0 };
    Session { pictures: Pictures::default(), ..session }
}

fn microvolts(session: &mut Session) -> &mut Array3<f32> {
    let Samples::Epoched { microvolts, .. } = &mut session.eeg.samples else { panic!("continuous") };
    microvolts
}

fn labelled(session: Session) -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.replace(session);
    answer(&mut sandbox.open(), 3);
    sandbox
}

impl Sandbox {
    fn replace(&mut self, session: Session) {
        self.session = Session { path: self.session.path.take(), ..session };
    }
}

#[test]
fn another_person_s_file_under_the_same_name_does_not_take_the_labels() {
    let continuous = |trials, seed| planted(Planted { trials, seed, ..Planted::default() });
    for person in [epochs, continuous] {
        let mut sandbox = labelled(person(200, 1));
        sandbox.replace(person(200, 2));
        let refusal = LabelLog::open(&sandbox.session, &sandbox.path("data")).unwrap_err();
        assert_mentions(&refusal, &["six.labels.jsonl", "another session", "other EEG"]);
        sandbox.replace(person(200, 1));
        assert_eq!(answered(&sandbox.read()), [3]);
    }
}

#[test]
fn no_two_of_many_people_are_taken_for_each_other() {
    for trials in [10, 40, 300] {
        let people: Vec<_> = (0..40).map(|seed| Waves::of(&epochs(trials, seed))).collect();
        for (at, signature) in people.iter().map(Waves::signature).enumerate() {
            let bearers: Vec<_> = (0..people.len()).filter(|&other| people[other].bear(&signature)).collect();
            assert_eq!(bearers, [at], "{trials} trials");
        }
    }
}

#[test]
fn labels_survive_what_another_program_does_to_the_eeg() {
    fn filter(session: &mut Session, low_hz: f64, high_hz: f64) {
        let mut filter = Filter::default();
        filter.pass(Band { low_hz, high_hz }, session.eeg.sample_rate_hz);
        filter.apply(&mut session.eeg, &Progress::default()).unwrap();
    }
    let steps: [fn(&mut Session); 7] = [
        |session| microvolts(session).mapv_inplace(|uv| 5000.0 - 0.1 * uv),
        |session| filter(session, 2.0, 12.0),
        |session| {
            let average = microvolts(session).mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
            *microvolts(session) -= &average;
        },
        |session| {
            let halved = microvolts(session).slice(s![.., .., 12..;2]).as_standard_layout().into_owned();
            session.eeg.samples = Samples::Epoched { microvolts: halved, start_s: 12.0 / 128.0 };
            session.eeg.sample_rate_hz = 64.0;
        },
        |session| microvolts(session).slice_mut(s![..;3, .., ..]).fill(f32::NAN),
        |session| session.eeg.channels.iter_mut().for_each(|channel| channel.name.insert_str(0, "EEG ")),
        |session| {
            *microvolts(session) = microvolts(session).slice(s![.., 3.., ..]).to_owned();
            session.eeg.channels.drain(..3);
            session.eeg.channels.iter_mut().for_each(|channel| channel.name.replace_range(..4, ""));
        },
    ];
    // Each on top of those before it.
    let mut sandbox = labelled(epochs(200, 1));
    for step in steps {
        step(&mut sandbox.session);
        assert_eq!(answered(&sandbox.read()), [3]);
    }
}

#[test]
fn a_log_without_a_signature_opens_for_any_eeg_and_the_header_is_otherwise_as_released() {
    let mut sandbox = labelled(epochs(200, 1));
    let text = fs::read_to_string(sandbox.beside()).unwrap();
    let (header, events) = text.split_once('\n').unwrap();
    let mut header: serde_json::Value = serde_json::from_str(header).unwrap();
    // The SHA-256 of "200" and 201 line breaks, which release 0.1.0 demands.
    assert_eq!(
        (&header["version"], &header["fingerprint"]),
        (&1.into(), &"77d07b095482104349cd8065fd733f14f666232cc18c94000dffc7181c52650c".into())
    );
    header.as_object_mut().unwrap().remove("eeg").unwrap();
    fs::write(sandbox.beside(), format!("{header}\n{events}")).unwrap();
    sandbox.replace(epochs(200, 2));
    assert_eq!(answered(&sandbox.read()), [3]);
}

#[test]
fn importing_again_keeps_the_labels_of_the_same_eeg_only() {
    let mut sandbox = labelled(epochs(200, 1));
    for (seed, words, labels) in [(1, "apply to this session", &[3][..]), (2, "not used", &[])] {
        sandbox.replace(epochs(200, seed));
        sandbox.session.write(&sandbox.path("sessions/six.h5"), Overwrite::Allow, &Progress::default()).unwrap();
        let mut outline = Session { path: sandbox.session.path.clone(), ..epochs(200, seed) };
        *microvolts(&mut outline) = Array3::zeros((200, 8, 0));
        assert_mentions(&settle_inherited_log(&outline, &sandbox.path("data")).unwrap(), &[words]);
        assert_eq!(answered(&sandbox.read()), labels);
    }
}
