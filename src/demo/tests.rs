use image::RgbImage;
use ndarray::{Array2, s};

use super::schedule::{RATE_HZ, samples};
use super::*;
use crate::files::Overwrite;
use crate::labels::LabelLog;
use crate::signal::Samples;
use crate::trial::TrialId;

fn demo(seed: u64, trials: usize) -> Session {
    generate(DemoSettings { seed, trials, ..Default::default() }, &Progress::default()).unwrap()
}

fn recording(session: &Session) -> (&Array2<f32>, &[i64], &[usize]) {
    match &session.eeg.samples {
        Samples::Continuous { microvolts, onset_samples, break_samples } => (microvolts, onset_samples, break_samples),
        Samples::Epoched { .. } => panic!("the demo is continuous"),
    }
}

fn of_kind(session: &Session, kind: Kind) -> Vec<usize> {
    let kinds = session.truth.kinds.as_ref().unwrap();
    (0..kinds.len()).filter(|&trial| kinds[trial] == kind.name()).collect()
}

fn channel(session: &Session, name: &str) -> usize {
    session.eeg.channels.iter().position(|channel| channel.name == name).unwrap()
}

/// `[channel, sample]`, the first 0.9 s.
fn average(session: &Session, trials: &[usize]) -> Array2<f32> {
    let (microvolts, onsets, _) = recording(session);
    let epoch = |&trial: &usize| {
        microvolts.slice(s![.., onsets[trial] as usize..onsets[trial] as usize + samples(0.9)]).to_owned()
    };
    trials.iter().map(epoch).reduce(|sum, epoch| sum + epoch).unwrap() / trials.len() as f32
}

/// When a waveform is at its highest, as the centre of all that is above half of its peak.
fn latency_s(average: &Array2<f32>, channel: usize) -> f64 {
    let wave = average.row(channel);
    let half = wave.fold(0.0_f32, |peak, &value| peak.max(value)) / 2.0;
    let weights = wave.mapv(|value| f64::from((value - half).max(0.0)));
    weights.indexed_iter().map(|(sample, weight)| sample as f64 * weight).sum::<f64>() / weights.sum() / RATE_HZ
}

fn mean_uv(average: &Array2<f32>, channel: usize, from_s: f64, to_s: f64) -> f32 {
    average.slice(s![channel, samples(from_s)..samples(to_s)]).mean().unwrap()
}

#[test]
fn the_seed_alone_decides_the_session() {
    let on_threads =
        |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| demo(3, 60));
    let (one, many, other) = (on_threads(1), on_threads(3), demo(4, 60));
    assert!(one.eeg == many.eeg && one.truth == many.truth && one.press_samples == many.press_samples);
    assert_eq!(one.pictures.decode(PictureId(7)).unwrap(), many.pictures.decode(PictureId(7)).unwrap());
    assert!(one.eeg != other.eeg && one.truth != other.truth);
    assert_ne!(one.pictures.names, other.pictures.names, "the names keep two demos' label logs apart");
}

#[test]
fn the_p300_is_parietal_graded_by_kind_and_follows_the_response() {
    let session = demo(1, 2400);
    let [targets, lookalikes, backgrounds] = Kind::ALL.map(|kind| of_kind(&session, kind));
    let background = average(&session, &backgrounds);
    let effect = |trials: &[usize]| average(&session, trials) - &background;
    let (target, pz) = (effect(&targets), channel(&session, "Pz"));
    let size = |effect: &Array2<f32>, channel| mean_uv(effect, channel, 0.4, 0.55);
    assert!((10.0..18.0).contains(&size(&target, pz)), "{}", size(&target, pz));
    assert!((0.2..0.65).contains(&(size(&effect(&lookalikes), pz) / size(&target, pz))));
    for far in ["Fz", "T7", "T8"] {
        assert!(size(&target, channel(&session, far)) < 0.5 * size(&target, pz), "{far}");
    }
    assert!((0.4..0.55).contains(&latency_s(&target, pz)));

    let times = session.truth.response_times_s.as_ref().unwrap();
    let mut hits: Vec<usize> = targets.into_iter().filter(|&trial| times[trial].is_some()).collect();
    hits.sort_by(|&one, &other| times[one].partial_cmp(&times[other]).unwrap());
    let (quick, slow) = hits.split_at(hits.len() / 2);
    assert!(latency_s(&effect(slow), pz) > latency_s(&effect(quick), pz) + 0.04);

    let oz = channel(&session, "Oz");
    assert!(mean_uv(&background, oz, 0.09, 0.11) - mean_uv(&background, oz, 0.155, 0.175) > 5.0, "P1 and N1");
}

#[test]
fn the_voltages_are_those_of_real_eeg() {
    let session = demo(2, 300);
    let microvolts = recording(&session).0;
    for (row, channel) in microvolts.rows().into_iter().zip(&session.eeg.channels) {
        assert!((5.0..30.0).contains(&row.std(0.0)) && channel.position.is_some(), "{channel:?}");
    }
    let peak = |name| microvolts.row(channel(&session, name)).fold(0.0_f32, |peak, &value| peak.max(value));
    assert!(peak("Fp1") > 120.0 && peak("Pz") < 80.0, "blinks are frontal");
}

#[test]
fn kinds_presses_and_clips_have_their_shares() {
    let session = demo(0, 1200);
    let (_, onsets, breaks) = recording(&session);
    let (classes, times) = (session.truth.classes.as_ref().unwrap(), session.truth.response_times_s.as_ref().unwrap());
    let expected = [(132, 112..=130), (132, 5..=26), (936, 0..=9)];
    for (kind, (count, presses)) in Kind::ALL.into_iter().zip(expected) {
        let trials = of_kind(&session, kind);
        assert_eq!(trials.len(), count);
        assert!(trials.iter().all(|&trial| classes[trial] == Some(Class::from_is_target(kind == Kind::Target))));
        assert!(presses.contains(&trials.iter().filter(|&&trial| times[trial].is_some()).count()), "{kind:?}");
        let clips = trials.iter().filter(|&&trial| session.pictures.frames(TrialId(trial)).len() == CLIP_FRAMES);
        assert!((0.025..0.035).contains(&(clips.count() as f64 / count as f64)), "{kind:?}");
    }
    let timed = onsets.iter().zip(times).filter_map(|(onset, time)| Some(onset + samples((*time)?) as i64));
    assert_eq!(session.press_samples, timed.collect::<Vec<_>>());
    assert!(session.press_samples.is_sorted());
    assert_eq!(breaks.len(), 3);
    assert!(session.pictures.names.iter().all(|name| Kind::ALL.iter().all(|kind| !name.contains(kind.name()))));
}

#[test]
fn every_allowed_size_has_whole_epochs_and_both_classes() {
    for trials in [20, 21, 301] {
        let session = demo(5, trials);
        let (microvolts, onsets, breaks) = recording(&session);
        assert_eq!(onsets.len(), trials);
        assert!(of_kind(&session, Kind::Target).len() >= 2);
        for end in [0, microvolts.ncols()].iter().chain(breaks) {
            assert!(onsets.iter().all(|&onset| (onset as usize).abs_diff(*end) >= samples(2.0)));
        }
    }
    for trials in [0, 19, usize::MAX] {
        let refusal = generate(DemoSettings { trials, ..Default::default() }, &Progress::default()).unwrap_err();
        assert!(refusal.to_string().contains("20 to 30000"));
    }
}

fn search(trials: usize, share: f64, per_second: f64) -> Session {
    generate(DemoSettings { seed: 0, trials, share, per_second }, &Progress::default()).unwrap()
}

#[test]
fn rare_targets_in_a_fast_stream_keep_their_pace_shares_and_presses() {
    let session = search(3000, 0.02, 10.0);
    let (_, onsets, breaks) = recording(&session);
    assert_eq!(Kind::ALL.map(|kind| of_kind(&session, kind).len()), [60, 60, 2880]);
    assert_eq!((breaks.len(), onsets[1000] - onsets[0]), (1, samples(100.0) as i64));
    assert!(onsets[..1500].windows(2).all(|pair| (25..=26).contains(&(pair[1] - pair[0]))));
    assert_eq!(session.pictures.frame_duration_s * CLIP_FRAMES as f64, 0.1);
    assert!((50..75).contains(&session.press_samples.len()), "{}", session.press_samples.len());

    let crowded = search(600, 0.3, 20.0);
    assert_eq!(Kind::ALL.map(|kind| of_kind(&crowded, kind).len()), [180, 66, 354]);
    assert!(crowded.press_samples.windows(2).all(|pair| pair[1] - pair[0] >= samples(0.15) as i64));
    assert_eq!(crowded.press_samples.len(), crowded.truth.response_times_s.unwrap().iter().flatten().count());
}

#[test]
fn in_a_fast_stream_a_target_s_neighbours_share_its_response() {
    let session = search(6000, 0.03, 10.0);
    let (pz, everything) = (channel(&session, "Pz"), average(&session, &Vec::from_iter(0..6000)));
    let targets = of_kind(&session, Kind::Target);
    let latencies_s = [-2, 0, 2].map(|step| {
        let neighbours = targets.iter().filter_map(|trial| trial.checked_add_signed(step).filter(|&it| it < 6000));
        let effect = average(&session, &neighbours.collect::<Vec<_>>()) - &everything;
        let latency_s = latency_s(&effect, pz);
        assert!((8.0..18.0).contains(&mean_uv(&effect, pz, latency_s - 0.05, latency_s + 0.05)), "{step}");
        latency_s + 0.1 * step as f64
    });
    assert!(latencies_s.iter().all(|latency_s| (0.43..0.53).contains(latency_s)), "{latencies_s:?}");
}

#[test]
fn every_allowed_share_and_pace_works_at_any_size_and_others_are_refused() {
    for (trials, share, per_second) in (20..40).flat_map(|trials| [(trials, 0.001, 20.0), (trials, 0.3, 1.0)]) {
        let schedule = Schedule::draw(DemoSettings { seed: 0, trials, share, per_second });
        assert_eq!(schedule.showings.len(), trials);
        assert!(schedule.showings.iter().filter(|shown| shown.kind == Kind::Target).count() >= 2);
        assert!(schedule.showings[trials - 1].onset_sample + samples(3.0) < schedule.sample_count);
    }
    for (share, per_second) in [(0.0, 2.0), (0.31, 2.0), (f64::NAN, 2.0), (0.1, 0.0), (0.1, f64::INFINITY)] {
        assert!(generate(DemoSettings { share, per_second, ..Default::default() }, &Progress::default()).is_err());
    }
}

#[test]
fn the_usual_demo_keeps_its_released_label_log_and_any_other_has_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let log = |session: Session| LabelLog::read(&session, folder.path()).unwrap().path().to_owned();
    assert!(log(demo(0, 120)).ends_with("demo-067d6f5f1be4763f.labels.jsonl"));
    let logs =
        [(0.11, 2.0), (0.111, 2.0), (0.11, 2.00001), (0.02, 10.0)].map(|(share, pace)| log(search(20, share, pace)));
    assert_eq!(std::collections::BTreeSet::from(logs).len(), 4);
}

#[test]
fn generation_can_be_cancelled() {
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(generate(DemoSettings::default(), &progress).unwrap_err(), Error::Cancelled);
}

/// The pixels that differ by more than `levels` in some colour.
fn changed(one: &RgbImage, other: &RgbImage, levels: u8) -> Vec<(u32, u32)> {
    let differs = |x, y| one[(x, y)].0.iter().zip(other[(x, y)].0).any(|(one, other)| one.abs_diff(other) > levels);
    one.enumerate_pixels().map(|(x, y, _)| (x, y)).filter(|&(x, y)| differs(x, y)).collect()
}

#[test]
fn the_kinds_differ_only_by_a_subject_that_shows_in_a_thumbnail() {
    for scene in 0..16 {
        let [target, lookalike, background] = Kind::ALL.map(|kind| Shot { seed: 0, scene, kind, frame: 0 }.draw());
        let thumbnail = |picture| image::imageops::thumbnail(picture, 160, 120);
        for picture in [&target, &lookalike] {
            let subject = changed(picture, &background, 0);
            assert!(subject.len() < picture.pixels().len() / 25, "scene {scene}: the landscape is the same");
            assert!(changed(&thumbnail(picture), &thumbnail(&background), 30).len() > 40, "scene {scene}");
        }
        let lighter = |&(x, y): &(u32, u32)| target[(x, y)][2] > background[(x, y)][2];
        let mut aircraft = changed(&target, &background, 0).into_iter().filter(lighter);
        assert!(aircraft.all(|(x, y)| (4..764).contains(&x) && (4..572).contains(&y)), "scene {scene}: wholly in view");
    }
}

#[test]
fn something_moves_in_every_clip_and_the_land_stays() {
    for scene in 0..12 {
        let shot = Shot { seed: 1, scene, kind: Kind::ALL[scene % 3], frame: 0 };
        let moved = changed(&shot.draw(), &Shot { frame: CLIP_FRAMES - 1, ..shot }.draw(), 30).len();
        assert!((50..20_000).contains(&moved), "scene {scene}: {moved}");
    }
}

#[test]
fn the_written_file_reads_back() {
    let (session, folder) = (demo(6, 24), tempfile::tempdir().unwrap());
    let path = folder.path().join("demo.h5");
    session.write(&path, Overwrite::Refuse, &Progress::default()).unwrap();
    let read = Session::open(&path, &Progress::default()).unwrap();
    assert!(read.eeg == session.eeg);
    assert_eq!((&read.about, &read.truth, &read.blocks), (&session.about, &session.truth, &session.blocks));
    assert_eq!((&read.press_samples, &read.pictures.shown), (&session.press_samples, &session.pictures.shown));
    let [drawn, stored] = [&session, &read].map(|session| session.pictures.decode(PictureId(23)).unwrap());
    let error: usize = drawn.iter().zip(stored.iter()).map(|(one, other)| usize::from(one.abs_diff(*other))).sum();
    assert!(error < 4 * drawn.len(), "JPEG changes a picture only a little");
}
