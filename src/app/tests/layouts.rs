//! Whole screens against snapshots of where their controls and figures lie. `UPDATE_SNAPSHOTS=1` writes them anew.

use std::fs;
use std::path::Path;

use egui::Role;
use egui_kittest::kittest::{NodeT, Queryable};

use super::{Folder, User};

/// A line for each control and figure, with its edges in points.
fn layout(user: &User) -> Vec<(String, [f32; 4])> {
    let roles = [Role::Tab, Role::Button, Role::RadioButton, Role::ComboBox, Role::Switch, Role::Image];
    let nodes = roles.into_iter().flat_map(|role| user.0.query_all_by_role(role));
    let line = |node: egui_kittest::Node<'_>| {
        // What follows a figure's title, or a group's name, is a result and no matter of layout.
        let label = node.accesskit_node().label().unwrap_or_default();
        let name = label.split(". ").next().unwrap().split("  ").next().unwrap().to_owned();
        (name, [node.rect().left(), node.rect().top(), node.rect().right(), node.rect().bottom()])
    };
    nodes.map(line).collect()
}

fn assert_as_in_snapshot(user: &User, name: &str) {
    const SLACK: f32 = 12.0;
    let (path, layout) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/snapshots/{name}.txt")), layout(user));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        let line = |(name, [left, top, right, bottom]): &(String, [f32; 4])| {
            format!("{left:.0} {top:.0} {right:.0} {bottom:.0} | {name}\n")
        };
        fs::write(&path, layout.iter().map(line).collect::<String>()).unwrap();
    }
    let snapshot = fs::read_to_string(&path).unwrap();
    assert_eq!(layout.len(), snapshot.lines().count(), "{name}: {layout:?}");
    for ((control, edges), line) in layout.iter().zip(snapshot.lines()) {
        let (expected, expected_control) = line.split_once(" | ").unwrap();
        let is_near = |(edge, expected): (&f32, &str)| (edge - expected.parse::<f32>().unwrap()).abs() <= SLACK;
        assert!(
            control == expected_control && edges.iter().zip(expected.split(' ')).all(is_near),
            "{name}: {control} at {edges:?}, not {line}"
        );
    }
}

#[test]
fn the_main_screens_keep_their_layout() {
    let folder = Folder::planted(100);
    assert_as_in_snapshot(&User::new(folder.path(), None), "welcome");
    let mut user = folder.open();
    for screen in ["Label", "Results", "Raw EEG", "ERP", "Study"] {
        user.click(screen);
        assert_as_in_snapshot(&user, &screen.to_lowercase().replace(' ', "-"));
    }
}
