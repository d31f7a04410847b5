use super::*;

fn response_times(plan: &Plan) -> Vec<Option<f64>> {
    each(plan, |trial| trial.response_time_s)
}

#[test]
fn a_code_that_joins_a_name_and_a_value_answers_to_both() {
    let runs = [run("a", &[(100, "target/1"), (200, "non-target/0"), (300, "face/left/7")])];
    for (target, other) in [("target", "non-target"), ("1", "0"), ("True", "false")] {
        let plan = plan(&runs, &format!("--target {target} --non-target {other} --stimulus 7"));
        assert_eq!(onsets_and_classes(&plan), [(100, T), (200, N), (300, None)], "{target}");
    }
}

#[test]
fn codes_match_in_any_spelling() {
    let runs = [run("a", &[(100, "Stimulus/S  1"), (200, "Stimulus/S 11"), (300, "2.0"), (400, "Response/R  7")])];
    for spelling in ["'S 1'", "S1", "s1", "'Stimulus/S  1'", "Stimulus/S1", "1"] {
        let plan = plan(&runs, &format!("--target {spelling} --non-target 2"));
        assert_eq!(onsets_and_classes(&plan), [(100, T), (300, N)], "{spelling}");
    }
    for family in ["'S*'", "Stimulus"] {
        let plan = plan(&runs, &format!("--non-target {family} --target S11"));
        assert_eq!(onsets_and_classes(&plan), [(100, N), (200, T)], "{family}");
    }
    assert_eq!(onsets_and_classes(&plan(&runs, "--stimulus S1,2")), [(100, None), (300, None)]);
}

#[test]
fn an_exact_code_wins_and_a_doubtful_one_is_refused() {
    let runs = [run("a", &[(100, "Stimulus/254"), (200, "Event/254"), (300, "t"), (400, "T"), (500, "T")])];
    assert_eq!(onsets_and_classes(&plan(&runs, "--target T --non-target t")), [(300, N), (400, T), (500, T)]);
    assert_refused(&runs, "--target 254", Field::Codes, &["\"Event/254\" or \"Stimulus/254\""]);
    assert_refused(&runs, "--target Event/254 --response event/254", Field::Codes, &["--target", "--response"]);
    assert_refused(&runs, "--target 9", Field::Codes, &["\"9\" does not occur", "\"T\" (2 times)", "\"t\" (1 time)"]);
    assert_refused(&runs, "--response t", Field::Codes, &["no events are chosen", "\"T\" (2 times)"]);
    assert_refused(&[run("a", &[])], "", Field::Codes, &["no events", "--events"]);
}

#[test]
fn a_stimulus_and_a_button_on_one_sample_are_both_kept() {
    let runs = [run("a", &[(100, "s"), (150, "r"), (150, "s"), (150, "t")])];
    let plan = plan(&runs, "--stimulus s --target t --response r");
    assert_eq!(onsets_and_classes(&plan), [(100, None), (150, T)]);
    assert_eq!((response_times(&plan), plan.press_samples), (vec![Some(0.5), None], vec![150]));
    assert_refused(&runs, "--non-target s --target t", Field::Codes, &["sample 150", "both"]);
}

#[test]
fn the_delay_moves_the_pictures_and_not_the_presses() {
    let plan = plan(&[run("a", &[(100, "s"), (150, "r")])], "--stimulus s --response r --delay 30");
    assert_eq!((plan.trials[0].onset_sample, response_times(&plan)), (103, vec![Some(0.47)]));
    assert_eq!(plan.press_samples, [150]);
}

#[test]
fn in_a_fast_stream_the_target_gets_the_press_unless_that_is_forbidden() {
    let mut events: Vec<_> = (0..20).map(|trial| (100 + 10 * trial, if trial == 5 { "2" } else { "1" })).collect();
    events.push((220, "r"));
    events.sort_unstable();
    let pressed = |flag: &str| {
        let plan = plan(&[run("a", &events)], &format!("--target 2 --non-target 1 --response r {flag}"));
        let trial = response_times(&plan).iter().position(Option::is_some);
        (trial, plan.notices.iter().any(|notice| notice.contains("given to the target")))
    };
    assert_eq!([pressed(""), pressed("--blind-presses")], [(Some(5), true), (Some(7), false)]);
}

#[test]
fn with_a_button_for_each_class_a_target_takes_only_its_own_press() {
    let events = [(100, "1"), (140, "r"), (200, "2"), (245, "r"), (300, "1"), (342, "r"), (400, "1"), (441, "r")];
    let plan = plan(&[run("a", &events)], "--target 2 --non-target 1 --response r --response-window 100,3000");
    assert_eq!(response_times(&plan), [0.4, 0.45, 0.42, 0.41].map(Some));
}

#[test]
fn slow_answers_need_a_long_window_and_then_survive_saving() {
    let runs = [Recording { sample_rate_hz: 10.0, ..run("a", &[(100, "s"), (700, "r"), (1000, "s"), (1550, "r")]) }];
    assert_noticed(&plan(&runs, "--stimulus s --response r"), "2 of 2 presses");
    let session = Sandbox::new().saved(&plan(&runs, "--stimulus s --response r --response-window 1000,70000"));
    assert_eq!(session.truth.response_times_s, Some(vec![Some(60.0), Some(55.0)]));
    assert_eq!((session.truth.classes, session.notices), (None, vec![]));
}

#[test]
fn nothing_passes_from_one_run_into_the_next() {
    let runs = [run("a", &[(1990, "s"), (2100, "s"), (2030, "r")]), run("b", &[(-5, "s"), (30, "r"), (500, "s")])];
    let plan = plan(&runs, "--stimulus s --response r");
    assert_eq!(each(&plan, |it| (it.onset_sample, it.block, it.response_time_s)), [(1990, 1, None), (2500, 2, None)]);
    assert_eq!(plan.press_samples, [2030]);
    assert_noticed(&plan, "2 of 4 trials");
}

#[test]
fn a_file_that_gives_classes_needs_no_flags() {
    let events = [(100, "show"), (140, "button"), (300, "button"), (300, "show"), (600, "show"), (700, "pause")];
    let row = |sample, class| TrialRow { sample, class, block: Some(7), ..TrialRow::default() };
    let runs = [Recording { trial_rows: vec![row(100, T), row(300, N)], ..run("a", &events) }];
    for flags in ["", "--stimulus show", "--response button"] {
        let plan = plan(&runs, flags);
        assert_eq!(onsets_and_classes(&plan), [(100, T), (300, N), (600, None)], "{flags}");
        assert_eq!(each(&plan, |trial| trial.block), [7; 3]);
    }
}

#[test]
fn codes_that_share_a_class_become_kinds() {
    let runs = [run("a", &[(100, "jet"), (200, "bird"), (300, "sky")])];
    let kinds = |flags| plan(&runs, flags).outline(Path::new("s.h5")).truth.kinds;
    assert_eq!(kinds("--target jet --non-target bird,sky").unwrap(), ["jet", "bird", "sky"]);
    assert_eq!(kinds("--target jet --non-target sky"), None);
}
