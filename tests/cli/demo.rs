use crate::support::Sandbox;

#[test]
fn writes_a_session_that_only_force_replaces() {
    let sandbox = Sandbox::new();
    let call = ["demo", "--out", "demo.h5", "--trials", "20", "--seed", "3"];
    let written = sandbox.json(&call);
    assert_eq!((&written["trials"], &written["targets"], &written["simulated"]), (&20.into(), &2.into(), &true.into()));
    let file = hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(sandbox.path("demo.h5"));
    assert_eq!(file.unwrap().dataset("trials/onset").unwrap().shape(), [20]);

    sandbox.run(&call).refused(&["demo.h5", "--force"]);
    assert!(sandbox.run(&[&call[..], &["--force"]].concat()).succeeded().stdout.contains("simulated"));
}

#[test]
fn takes_a_share_of_targets_and_a_pace() {
    let sandbox = Sandbox::new();
    let written = sandbox.json(&["demo", "--out", "d.h5", "--trials", "20", "--share", "0.2", "--per-second", "7.5"]);
    assert_eq!((&written["targets"], &written["per_second"]), (&4.into(), &7.5.into()));
    assert!(sandbox.run(&["info", "d.h5"]).succeeded().stdout.contains("7.5 a second"));
    for wrong in
        [["--share", "2"], ["--share", "0"], ["--share", "NaN"], ["--per-second", "0"], ["--per-second", "inf"]]
    {
        assert_eq!(sandbox.run(&[&["demo", "--out", "e.h5"], &wrong[..]].concat()).status, Some(2), "{wrong:?}");
    }
}

#[test]
fn refuses_impossible_sizes_and_places() {
    let sandbox = Sandbox::new();
    for trials in ["0", "19", "30001", "many"] {
        assert_eq!(sandbox.run(&["demo", "--out", "demo.h5", "--trials", trials]).status, Some(2), "{trials}");
    }
    assert!(!sandbox.path("demo.h5").exists());
    // The largest size passes, and only the place is refused.
    sandbox.run(&["demo", "--out", ".", "--trials", "30000"]).refused(&["exists already"]);
    sandbox.run(&["demo", "--out", "absent/demo.h5", "--trials", "20"]).refused(&["demo.h5", "no such file"]);
}
