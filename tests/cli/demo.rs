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
