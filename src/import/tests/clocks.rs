//! Logs on their own clocks, as stimulus programs save them.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;

const CODES: &str = "--target 2 --non-target 1";

/// At 100 Hz, 0.5 to 0.7 s apart.
fn onsets(seed: u64) -> Vec<i64> {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    std::iter::successors(Some(150), |onset| Some(onset + dice.random_range(50..70))).take(25).collect()
}

fn is_target(trial: usize) -> bool {
    [3, 7, 8, 15, 21].contains(&trial)
}

fn marked(onsets: &[i64], is_kept: impl Fn(usize) -> bool) -> Recording {
    let marker = |(trial, &onset): (usize, &i64)| (onset, if is_target(trial) { "2" } else { "1" });
    run("a", &onsets.iter().enumerate().filter(|(trial, _)| is_kept(*trial)).map(marker).collect::<Vec<_>>())
}

/// `row` is given each trial's number and its time in seconds.
fn log(header: &str, onsets: &[i64], row: impl Fn(usize, f64) -> String) -> String {
    let rows = onsets.iter().enumerate().map(|(trial, &onset)| row(trial, onset as f64 / 100.0));
    [header.to_owned()].into_iter().chain(rows).collect::<Vec<_>>().join("\n")
}

/// Each trial's onset, and the number in its picture's name.
fn pictured(runs: &[Recording], log: &str, flags: &str) -> (Vec<(i64, usize)>, Plan) {
    let sandbox = Sandbox::new();
    let plan = plan(runs, &format!("{} --link {flags}", sandbox.table("log.txt", log)));
    let number =
        |trial: &PlannedTrial| trial.picture.as_ref().unwrap().file_stem().unwrap().to_str().unwrap().parse().unwrap();
    (each(&plan, |trial| (trial.onset_sample, number(trial))), plan)
}

fn wanted(onsets: &[i64], is_kept: impl Fn(usize) -> bool) -> Vec<(i64, usize)> {
    onsets.iter().copied().zip(0..).filter(|&(_, trial)| is_kept(trial)).collect()
}

#[test]
fn rows_find_their_markers_through_offset_drift_and_missing_ones() {
    let onsets = onsets(1);
    let clocks: [fn(f64) -> f64; 4] = [|s| s + 1.3, |s| 1.5 + (s - 1.5) * 0.99, |s| s + 5000.0, |s| 1e3 * s + 6e7];
    let losses: [fn(usize) -> bool; 3] = [|_| true, |trial| trial > 2, |trial| trial != 11 && trial < 23];
    for (clock, is_kept) in clocks.into_iter().flat_map(|clock| losses.map(|it| (clock, it))) {
        let text = log("onset,picture", &onsets, |trial, time_s| format!("{:.4},{trial}.png", clock(time_s)));
        let (found, plan) = pictured(&[marked(&onsets, is_kept)], &text, CODES);
        assert_eq!(found, wanted(&onsets, is_kept), "{text}");
        assert_noticed(&plan, "is not the markers'");
        assert_eq!(plan.pairing.unwrap().lags_s.len(), found.len());
    }
}

#[test]
fn unnamed_markers_move_the_rows_unless_they_are_presses_or_the_user_vouches() {
    let (onsets, mut dice) = (onsets(2), ChaCha8Rng::seed_from_u64(3));
    let early: Vec<i64> = onsets.iter().map(|onset| onset - 40).collect();
    let text = log("onset,picture", &early, |trial, time_s| format!("{time_s},{trial}.png"));
    assert_eq!(pictured(&[marked(&onsets, |_| true)], &text, "").0, wanted(&onsets, |_| true));
    assert_eq!(pictured(&[marked(&onsets, |_| true)], &text, "--keep-onsets").0, wanted(&early, |_| true));
    let presses: Vec<i64> = onsets.iter().map(|onset| onset + dice.random_range(-6..=6)).collect();
    assert_eq!(pictured(&[marked(&presses, |_| true)], &text, "").0, wanted(&early, |_| true));
}

#[test]
fn a_pause_in_the_recording_is_bridged() {
    let onsets = onsets(4);
    let text = log("onset,picture", &onsets, |trial, time_s| {
        format!("{},{trial}.png", time_s + if trial > 12 { 40.0 } else { 0.0 })
    });
    let paused = Recording {
        continuity: Continuity::Continuous { break_samples: vec![onsets[13] as usize - 9] },
        ..marked(&onsets, |it| it != 4)
    };
    assert_eq!(pictured(&[paused], &text, CODES).0, wanted(&onsets, |trial| trial != 4));
}

#[test]
fn a_steady_rhythm_is_settled_by_the_classes_or_refused() {
    let (sandbox, onsets) = (Sandbox::new(), (0..25).map(|trial| 150 + 10 * trial).collect::<Vec<_>>());
    let runs = [marked(&onsets, |trial| (2..24).contains(&trial))];
    let text = log("onset,picture,is_target", &onsets, |trial, time_s| {
        format!("{},{trial}.png,{}", time_s + 7.0, is_target(trial))
    });
    assert_eq!(pictured(&runs, &text, CODES).0, wanted(&onsets, |trial| (2..24).contains(&trial)));
    assert_refused(
        &runs,
        &format!("{} {CODES} --class-column none", sandbox.table("log.csv", &text)),
        Field::Events,
        &["clock", "several ways"],
    );
}

#[test]
fn the_log_of_another_sitting_is_refused() {
    let sandbox = Sandbox::new();
    for (seed, column) in (10..30).zip(["onset", "image.started"].into_iter().cycle()) {
        let text =
            log(&format!("{column},picture"), &onsets(seed), |trial, time_s| format!("{},{trial}.png", time_s + 1.0));
        assert_refused(
            &[marked(&onsets(1), |_| true)],
            &format!("{} {CODES}", sandbox.table("log.csv", &text)),
            Field::Events,
            &["step"],
        );
    }
}

#[test]
fn each_programs_log_is_read_as_it_is_saved() {
    let onsets = onsets(5);
    let key =
        |trial: usize, pressed: &str, not: &str| if is_target(trial) { pressed.to_owned() } else { not.to_owned() };
    let logs = [
        log(
            "welcome.rt,image_file,image.started,key.keys,key.rt\n4.8,,,,\n,99.png,6.4,None,\n,98.png,7.3,None,",
            &onsets,
            |trial, time_s| format!(",{trial}.png,{},{}", time_s + 30.0, key(trial, "['space'],[0.4]", "None,")),
        ),
        log("run.edat3\nPicture\tStim.OnsetTime\tStim.RESP\tStim.RT", &onsets, |trial, time_s| {
            format!("{trial}.png\t{:.0}\t{}", 1e3 * time_s + 6e4, key(trial, "{SPACE}\t400", "\t0"))
        }),
        log("picture,response,response_time,subject_nr,time_sketchpad", &onsets, |trial, time_s| {
            format!("{trial}.png,{},1,{:.0}", key(trial, "space,400", "None,450.7"), 1e3 * time_s + 2e4)
        }),
        log("rt,stimulus,response,trial_type,time_elapsed", &onsets, |trial, time_s| {
            let start_ms = (1e3 * time_s + 9e3).round();
            format!(
                "null,<p>+</p>,null,html,{start_ms}\n{},<img src='a/{trial}.png'>,{},image,{}",
                key(trial, "400", "null"),
                key(trial, "f", "null"),
                start_ms + if is_target(trial) { 400.0 } else { 480.0 }
            )
        }),
        log(
            "Scenario - search\n\nTrial\tEvent Type\tCode\tTime\tTTime\n0\tPicture\thello\t10\t0",
            &onsets,
            |trial, time_s| {
                let time = (1e4 * time_s + 1e5).round();
                format!(
                    "{trial}\tPicture\t{trial}.png\t{time}\t0{}",
                    key(trial, &format!("\n{trial}\tResponse\t1\t{}\t4000", time + 4000.0), "")
                )
            },
        ) + "\n\nEvent Type\tCode\tType\tResponse\nPicture\t0.png\tother",
    ];
    for text in logs {
        let (found, plan) = pictured(&[marked(&onsets, |_| true)], &text, CODES);
        assert_eq!(found, wanted(&onsets, |_| true), "{text}");
        let times_ms = each(&plan, |trial| trial.response_time_s.map(|time_s| (1e3 * time_s).round()));
        assert!(
            times_ms.iter().copied().eq((0..25).map(|trial| is_target(trial).then_some(400.0))),
            "{text}: {times_ms:?}"
        );
    }
}

#[test]
fn odd_tables_give_the_right_trials_or_name_their_fault() {
    let (sandbox, runs) = (Sandbox::new(), [run("a", &[])]);
    for text in [
        "onset,is_target\n2.000,1\n9.500,0",
        "onset_ms;is_target\n2.000;WAHR\n9.500;FALSCH",
        "time,stimulus,condition\n2.0,a.png,target\n9.5,b.png,standard",
        "onset,class\n2.0,1\n2.0,1\n9.5,0\n9.5,0",
        "onset,sample,class\n2,200,1\n10,950,0",
    ] {
        assert_eq!(onsets_and_classes(&plan(&runs, &sandbox.table("log.csv", text))), [(200, T), (950, N)], "{text}");
    }
    assert_refused(
        &runs,
        &sandbox.table("log.csv", "2.0,a.png,target\n9.5,b.png,standard"),
        Field::Events,
        &["no header"],
    );
}

#[test]
fn a_log_that_shares_the_recordings_stamps_goes_by_them() {
    let sandbox = Sandbox::new();
    fixture::write_csv(&sandbox.path("run.csv"), &["Cz"], 100, &Array2::zeros((1, 1000)), &[]);
    let runs = open(&sandbox.path("run.csv"), &ReadOptions::default(), &Progress::default()).unwrap();
    let events = sandbox.table("log.csv", "timestamp,class\n1486223117.483,1\n1486223120.983,0");
    assert_eq!(onsets_and_classes(&plan(&runs, &events)), [(200, T), (550, N)]);
}
