//! On every screen and sheet, in a small window: each control has a name, Tab reaches it and shows it, and the window
//! then comes to rest.

use std::collections::HashSet;
use std::time::Duration;

use egui::accesskit::Action;
use egui::{Key, Rect, Role, ViewportId, vec2};
use egui_kittest::Node;
use egui_kittest::kittest::{NodeT, Queryable};

use super::importing::{Lab, drop_on};
use super::{Folder, User, tables};
use crate::session::fixture::{Planted, planted};
use crate::trial::TrialId;

/// 1280 by 720 pixels at 150%, and the harness's margin.
const SMALL_WINDOW: egui::Vec2 = vec2(853.0 + 16.0, 480.0 + 16.0);
/// Tiles and figures take the arrow keys instead, the picture has its commands, and a label may be clicked to select text.
const NO_TAB_STOP: [Role; 5] = [Role::GridCell, Role::ListBoxOption, Role::Image, Role::Label, Role::ScrollBar];

/// Walks through the window and gathers faults, so that one run lists them all.
struct Audit {
    user: User,
    faults: Vec<String>,
}

fn describe(node: &Node<'_>) -> String {
    format!("{:?} {:?}", node.accesskit_node().role(), node.accesskit_node().label().unwrap_or_default())
}

impl Audit {
    fn of(mut user: User) -> Self {
        user.0.set_size(SMALL_WINDOW);
        user.settle();
        Self { user, faults: Vec::new() }
    }

    /// Chooses each in turn, wherever it has scrolled to, and checks what then shows.
    fn visit(&mut self, labels: &[&str]) {
        for label in labels {
            self.user.0.get_all_by_label(label).next_back().unwrap().click_accesskit();
            self.user.settle();
            self.check(label);
        }
    }

    fn check(&mut self, place: &str) {
        let mut faults = self.user.0.unnamed_widgets();
        faults.extend(self.tab_round());
        faults.extend(self.restlessness());
        self.faults.extend(faults.into_iter().map(|fault| format!("{place}: {fault}")));
    }

    fn tab_round(&mut self) -> Vec<String> {
        let (mut faults, mut visited) = (Vec::new(), HashSet::new());
        let window = Rect::from_min_size(egui::Pos2::ZERO, SMALL_WINDOW);
        let mut misses = 0;
        while misses < 3 {
            self.user.press(Key::Tab);
            let focused = self.user.0.root().children_recursive().find(Node::is_focused);
            let Some(node) = focused.filter(|node| visited.insert(node.accesskit_node().id())) else {
                misses += 1;
                continue;
            };
            misses = 0;
            let ctx = &self.user.0.ctx;
            let shown = ctx.memory(|memory| memory.focused()).and_then(|id| ctx.read_response(id)).unwrap();
            let visible = shown.interact_rect.intersect(window);
            let is_in_view =
                visible.width() + 1.0 >= shown.rect.width() && visible.height() + 1.0 >= shown.rect.height().min(100.0);
            if node.accesskit_node().label().is_none_or(|label| label.trim().is_empty()) {
                faults.push(format!("{} at {:?} has no name", describe(&node), shown.rect));
            } else if !is_in_view {
                faults.push(format!("{} at {:?} is cut to {visible:?}", describe(&node), shown.rect));
            }
        }
        // A sheet shuts out all that is behind it.
        let sheet = self.user.window().dialog.as_ref().map(|_| self.user.0.get_by_role(Role::Dialog));
        for node in sheet.unwrap_or(self.user.0.root()).children_recursive() {
            let about = node.accesskit_node();
            let is_control =
                about.data().supports_action(Action::Click) && about.label().is_some() && !about.is_disabled();
            if is_control && !NO_TAB_STOP.contains(&about.role()) && !visited.contains(&about.id()) {
                faults.push(format!("Tab never reaches {}", describe(&node)));
            }
        }
        self.user.0.ctx.memory_mut(egui::Memory::stop_text_input);
        faults
    }

    fn restlessness(&mut self) -> Option<String> {
        // Long enough, in the harness's own time, for a toast to fade.
        for _ in 0..40 {
            self.user.0.step();
            if self.user.0.output().viewport_output[&ViewportId::ROOT].repaint_delay == Duration::MAX {
                return None;
            }
        }
        Some(format!("it keeps redrawing for {:?}", self.user.0.ctx.repaint_causes()))
    }

    fn dismiss(&mut self) {
        self.user.press(Key::Escape);
        assert!(self.user.window().dialog.is_none());
    }

    fn finish(self) {
        assert!(self.faults.is_empty(), "\n{}", self.faults.join("\n"));
    }
}

fn labelled_session() -> (Folder, Audit) {
    let mut session = planted(Planted { trials: 100, ..Planted::default() });
    let answers = session.truth.answers();
    let time_s = |trial: TrialId| answers[&trial].is_target().then_some(0.4 + 0.003 * trial.0 as f64);
    session.truth.response_times_s = Some(TrialId::all(100).map(time_s).collect());
    let folder = Folder::with(&session);
    let mut user = folder.open();
    user.answer(25);
    (folder, Audit::of(user))
}

#[test]
fn the_analysts_screens_and_the_sheets() {
    let (_folder, mut audit) = labelled_session();
    audit.visit(&["Welcome", "Overview", "Label", "Show the model's view", "Results"]);
    audit.user.press(Key::Home);
    audit.check("the inspector");
    for (menu, item) in [
        ("File menu", "Export the ranking…"),
        ("File menu", "Add an earlier session…"),
        ("Edit menu", "Start over…"),
        ("Help menu", "Keys"),
        ("Help menu", "About Oddball"),
    ] {
        audit.user.click(menu);
        audit.user.click(item);
        audit.check(item);
        audit.dismiss();
    }
    audit.visit(&["Walkthrough", "Next step", "File menu"]);
    audit.finish();
}

#[test]
fn the_researchers_screens() {
    let (_folder, mut audit) = labelled_session();
    audit.visit(&["ERP", "Quartiles", "P3 amplitude", "Scores", "Response times", "Committee"]);
    audit.visit(&["Confidence", "ERPs", "Trade-off", "Look-alikes", "Tests", "Study"]);
    audit.visit(&["Clean", "Components", "Run ICA", "Spectrum and averages"]);
    audit.finish();
}

#[test]
fn the_wizards_steps() {
    let lab = Lab::new();
    let mut audit = Audit::of(lab.ready_to_save());
    audit.visit(&[
        "Step 1: Recording",
        "Step 2: Channels",
        "Step 3: Events",
        "Step 4: Pictures",
        "Step 5: Check and save",
    ]);
    audit.visit(&["Cancel the import", "Import a recording…"]);
    audit.finish();
}

#[test]
fn the_table_studies() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, tables::table(|row| row % 8 != 0)).unwrap();
    let mut audit = Audit::of(User::new(folder.path(), None));
    audit.visit(&["Study"]);
    for study in ["Transfer", "Regression"] {
        audit.visit(&[study]);
        drop_on(&mut audit.user, std::slice::from_ref(&path));
        audit.check("its table");
        audit.visit(&["Fill in"]);
    }
    audit.visit(&["Run the study", "Make a table from sessions"]);
    audit.finish();
}

#[test]
fn the_rail_fits_and_its_items_lie_apart() {
    let (_folder, audit) = labelled_session();
    let items: Vec<_> = audit.user.0.get_all_by_role(Role::Tab).map(|item| item.rect()).collect();
    // In so small a window they show their icons alone.
    assert!(items.len() == 12 && items.iter().all(|item| item.height() >= 32.0), "{items:?}");
    assert!(items.is_sorted_by(|above, below| above.bottom() <= below.top()));
    assert!(items[11].bottom() <= audit.user.0.get_by_label_contains("Saved").rect().top());
}

#[test]
fn the_ranking_is_exported_by_keys_alone() {
    let (folder, Audit { mut user, .. }) = labelled_session();
    for key in [Key::Tab, Key::Enter] {
        user.press(key);
    }
    let is_there = |user: &User| user.0.get_by_label("Export the ranking…").is_focused();
    for _ in 0..12 {
        if !is_there(&user) {
            user.press(Key::Tab);
        }
    }
    for key in [Key::Enter, Key::Enter] {
        user.press(key);
    }
    assert!(folder.path().join("session-ranking.csv").exists());
}
