//! BIDS, from the folder to the trials.

use super::*;

/// A run with markers four samples before the onsets of `events`.
fn planned(events: &str, other_files: &[&str], flags: &str) -> Result<Plan, Fault> {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("sub-1/eeg")).unwrap();
    let samples = Array2::from_shape_fn((1, 1000), |(_, sample)| value(0, sample));
    for name in [""].iter().chain(other_files) {
        fixture::write_edf(
            &sandbox.path(&format!("sub-1/eeg/sub-1_task-a{name}_eeg.edf")),
            &["Cz"],
            100,
            &samples,
            &[(196, "2"), (496, "1")],
        );
    }
    fs::write(sandbox.path("task-a_events.tsv"), events.replace(',', "\t")).unwrap();
    let mended = sandbox.table("mended.tsv", "onset\tduration\ttrial_type\n2\t0\ttarget\n5\t0\tnontarget");
    let recipe = Recipe { recordings: vec![sandbox.path("")], ..recipe(&flags.replace("MENDED", &mended)) };
    Plan::new(&recipe.open(&Progress::default())?, &recipe, &Progress::default())
}

#[test]
fn the_table_supersedes_the_markers_and_flags_win() {
    let codes = "--target 2 --non-target 1";
    for (events, flags) in [
        ("onset,trial_type\n2,2\n5,1", codes),
        ("onset,trial_type\n2,jet\n5,sky", codes),
        ("onset,trial_type,value\n2,jet,20\n5,sky,10", "--target 20 --non-target 10"),
        ("onset,trial_type,label\n2,target,no\n5,nontarget,yes", ""),
        ("onset,trial_type,has_jet\n2,show,1\n5,show,0", "--class-column has_jet"),
        ("onset,trial_type\n200,target\n500,nontarget", "--onset-unit samples"),
        ("onset,trial_type\nsoon,target", "MENDED"),
    ] {
        assert_eq!(onsets_and_classes(&planned(events, &[], flags).unwrap()), [(200, T), (500, N)], "{events}");
    }
}

#[test]
fn versions_are_not_runs() {
    let events = "onset,trial_type\n2,target\n5,nontarget";
    assert_eq!(planned(events, &["_proc-filt"], "").unwrap().trials.len(), 2);
    assert!(planned(events, &["_acq-copy"], "").unwrap_err().error.to_string().contains("another version"));
}
