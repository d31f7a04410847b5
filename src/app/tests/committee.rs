use egui::{Event, Modifiers, PointerButton, Pos2};
use egui_kittest::kittest::Queryable;

use super::Folder;

#[test]
fn a_lasso_shows_the_pictures_of_its_trials() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    user.click("Scores");
    user.click("Committee");
    assert!(user.sees("Figure: ROC and precision-recall") && user.sees("Figure: Scalp patterns"));

    let figure = user.0.get_by_label_contains("Figure: Member against member").rect();
    let button = |pos: Pos2, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let start = figure.lerp_inside([0.2, 0.3]);
    let corners =
        [start, figure.left_top(), figure.left_bottom(), figure.right_bottom(), figure.right_top(), figure.left_top()];
    user.0.event(Event::PointerMoved(start));
    user.0.event(button(start, true));
    corners.into_iter().for_each(|corner| user.0.event(Event::PointerMoved(corner)));
    user.0.event(button(figure.left_top(), false));
    user.settle();
    assert!(user.sees("120 trials in the lasso"));
    user.click("Picture of trial 1");
    assert_eq!(user.work().selected, Some(crate::trial::TrialId(1)));
}
