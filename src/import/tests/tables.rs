use super::*;

#[test]
fn a_table_with_onsets_gives_the_trials_in_any_unit() {
    let sandbox = Sandbox::new();
    for (header, [first, second], time) in
        [("onset", ["2.0", "5.0"], "0.45"), ("onset_ms", ["2000", "5000"], "450"), ("sample", ["200", "500"], "450")]
    {
        let text = format!("{header},class,response_time,block\n{second},target,{time},2\n{first},non-target,n/a,1\n");
        let plan = plan(&[run("a", &[])], &sandbox.table("log.csv", &text));
        assert_eq!(onsets_and_classes(&plan), [(200, N), (500, T)], "{header}");
        assert_eq!(each(&plan, |trial| (trial.response_time_s, trial.block)), [(None, 1), (Some(0.45), 2)]);
        assert_eq!(plan.press_samples, [545]);
    }
}

#[test]
fn roles_apply_to_the_codes_of_a_table() {
    let sandbox = Sandbox::new();
    let events = sandbox.table("log.csv", "onset,code\n1.5,start\n2.0,cat\n2.4,key\n5.0,dog\n");
    let plan = plan(&[three_trials("a")], &format!("{events} --target cat --non-target dog --response key"));
    assert_eq!(onsets_and_classes(&plan), [(200, T), (500, N)]);
    assert_eq!((plan.trials[0].response_time_s, plan.press_samples), (Some(0.4), vec![240]));
    assert_refused(&[three_trials("a")], &format!("{events} --target cat --non-target 1"), Field::Events, &["partly"]);
}

#[test]
fn onsets_meet_named_markers_by_time_or_in_step() {
    let (sandbox, runs) = (Sandbox::new(), [three_trials("a")]);
    let flags = |text| sandbox.table("log.csv", text) + " --target 2 --non-target 1";
    assert_eq!(onsets_and_classes(&plan(&runs, &flags("onset,kind\n2.01,a\n5.01,b\n"))), [(201, N), (501, T)]);
    let other_clock = plan(&runs, &flags("onset,kind\n3.5,a\n6.5,b\n10.5,c\n"));
    assert_eq!(onsets_and_classes(&other_clock), [(200, N), (500, T), (900, N)]);
    assert_refused(&runs, &flags("onset,kind\n3.5,a\n7.5,b\n10.5,c\n"), Field::Events, &["3 rows", "3 stimulus"]);
}

#[test]
fn a_table_without_onsets_goes_row_by_row_and_is_never_shifted() {
    let (sandbox, runs) = (Sandbox::new(), [three_trials("a")]);
    let events = sandbox.table("log.csv", "class,kind\nnon-target,sky\ntarget,jet\nnon-target,bird\n");
    for codes in ["--stimulus 1 --stimulus 2", "--target 2 --non-target 1", ""] {
        let plan = plan(&runs, &format!("{events} {codes}"));
        assert_eq!(onsets_and_classes(&plan), [(200, N), (500, T), (900, N)]);
        assert_eq!(each(&plan, |trial| trial.kind.clone().unwrap()), ["sky", "jet", "bird"]);
    }
    assert_refused(&runs, &format!("{events} --stimulus 1"), Field::Events, &["log.csv", "3 rows", "2 stimulus"]);
    assert_refused(&runs, &format!("{events} --target 1 --non-target 2"), Field::Events, &["line 2 is a non-target"]);
    assert_refused(&[run("a", &[(5, "x")])], &events, Field::Events, &["3 rows", "1 markers", "--stimulus"]);
}

#[test]
fn several_runs_take_one_table_or_one_each() {
    let (sandbox, runs) = (Sandbox::new(), [run("a", &[(200, "s")]), run("b", &[(150, "s")])]);
    let (first, second) =
        (sandbox.table("1.csv", "onset,class\n9.5,target\n"), sandbox.table("2.csv", "onset,class\n1.5,0\n"));
    let afresh = sandbox.table("afresh.csv", "onset,class\n9.5,1\n1.5,0\n");
    let through = sandbox.table("through.csv", "onset,class\n9.5,1\n21.5,0\n");
    for flags in [format!("{first} {second}"), afresh, through] {
        assert_eq!(each(&plan(&runs, &flags), |it| (it.onset_sample, it.class, it.block)), [(950, T, 1), (2150, N, 2)]);
    }
    let untimed = sandbox.table("untimed.csv", "class,kind\n1,a\n0,b\n") + " --stimulus s";
    assert_eq!(onsets_and_classes(&plan(&runs, &untimed)), [(200, T), (2150, N)]);
    assert_refused(&runs, &first, Field::Events, &["one table for each run"]);
    assert_refused(&runs, &format!("{first} {second} {first}"), Field::Events, &["3 events tables for 2 runs"]);
}

#[test]
fn a_table_with_no_rows_is_refused_as_such() {
    let sandbox = Sandbox::new();
    let events = sandbox.table("log.csv", "onset,class\n");
    assert_refused(&[run("a", &[])], &events, Field::Events, &["log.csv", "no events"]);
}

#[test]
fn a_picture_whose_code_has_a_slip_is_not_dropped_in_silence() {
    let sandbox = Sandbox::new();
    let events =
        sandbox.table("log.csv", "onset,code,image\n1.5,start,\n2.0,cat,a.png\n3.5,Cat,b.png\n5.0,dog,c.png\n");
    let plan = plan(&[run("a", &[])], &format!("{events} --target cat --non-target dog"));
    assert_eq!(onsets_and_classes(&plan), [(200, T), (500, N)]);
    assert_noticed(&plan, "a code with no role: 1 event (Cat)");
}
