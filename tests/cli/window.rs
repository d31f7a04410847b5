//! Asking for the window where there cannot be one.

use crate::support::Sandbox;

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_it_names_the_commands_that_need_none() {
    let sandbox = Sandbox::new();
    sandbox.run(&[]).refused(&["no display", "evaluate", "export"]);
    sandbox.run(&["demo"]).refused(&["no display", "demo --out"]);
}

#[test]
fn a_missing_session_is_bad_input_and_a_mistyped_command_a_wrong_call() {
    let sandbox = Sandbox::new();
    sandbox.run(&["absent.h5"]).refused(&["absent.h5", "no such file"]);
    assert_eq!(sandbox.run(&["evalute"]).status, Some(2));
}
