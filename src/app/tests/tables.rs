use std::fs;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Folder, User};
use crate::app::Origin;
use crate::study::tables::{Sheet, TypedValues};

/// Two subjects of 40 rows, where `y` follows `a` and `b`, and `label` follows `a`. Only `known` rows have either.
pub(super) fn table(known: impl Fn(usize) -> bool) -> String {
    let line = |row: usize| {
        let (a, b) = ((row as f64 * 0.7).sin(), (row as f64 * 1.9).cos());
        let outcomes = format!("{},{}", if a > 0.0 { "high" } else { "low" }, measure(row));
        format!("s{},{a:.4},{b:.4},{}\n", row / 40, if known(row) { &outcomes } else { "," })
    };
    "subject,a,b,label,y\n".to_owned() + &(0..80).map(line).collect::<String>()
}

fn measure(row: usize) -> f64 {
    (100.0 * (row as f64 * 0.7).sin() + 30.0 * (row as f64 * 1.9).cos()).round()
}

fn open_tab(folder: &Folder, tab: &str) -> User {
    let mut user = User::new(folder.path(), None);
    user.press_with(Modifiers::COMMAND, Key::Num8);
    user.click(tab);
    user.click("Open a table…");
    user.type_into("Path", &folder.path().join("table.csv").display().to_string());
    user.press(Key::Enter);
    user
}

#[test]
fn both_studies_run_without_a_session_and_show_every_page() {
    let folder = Folder::planted(20);
    fs::write(folder.path().join("table.csv"), table(|_| true).replace("label", "class")).unwrap();
    let mut user = open_tab(&folder, "Regression");
    assert!(user.sees("Preview: 80 rows") && user.sees("2 subjects"));
    user.click("Run the study");
    assert!(user.sees("EQBC"));
    for page in ["Gains", "Tests", "Ablation", "Picks", "Subjects"] {
        user.click(page);
        assert!(user.sees("Figure: "), "{page}");
    }
    user.click("Save…");
    user.press(Key::Enter);
    assert!(fs::read_to_string(folder.path().join("table-report.html")).unwrap().contains("<svg"));

    let mut user = open_tab(&folder, "Transfer");
    user.click("Run the study");
    for page in ["Savings and tests", "Subjects", "Components", "Curves"] {
        user.click(page);
        assert!(user.sees("Figure: "), "{page}");
    }
}

#[test]
fn typed_values_are_saved_at_once_and_bring_the_next_batch() {
    let folder = Folder::planted(20);
    let path = folder.path().join("table.csv");
    let original = table(|_| false).replace("label", "note");
    fs::write(&path, &original).unwrap();
    let asked = |user: &User| (0..40).filter(|row| user.has(&format!("y on line {}", row + 2))).collect::<Vec<usize>>();

    let mut user = open_tab(&folder, "Regression");
    user.click("Fill in");
    let first = asked(&user);
    assert_eq!(first.len(), 5);
    let sheet = Sheet::read(&path).unwrap();
    for (count, &row) in (1..).zip(&first) {
        assert_eq!(asked(&user), first[count - 1..]);
        user.type_into(&format!("y on line {}", row + 2), &format!("{},0", measure(row)));
        user.press(Key::Enter);
        assert_eq!(TypedValues::read(&sheet, 4).unwrap().by_row.len(), count);
    }
    let second = asked(&user);
    assert!(second.len() == 5 && second.iter().all(|row| !first.contains(row)));
    user.type_into(&format!("y on line {}", second[0] + 2), "lots");
    user.press(Key::Enter);
    assert!(user.sees("is not a number"));

    let mut user = open_tab(&folder, "Regression");
    user.click("Fill in");
    assert_eq!(asked(&user), second);
    user.click("Save a copy…");
    user.press(Key::Enter);
    let copy = Sheet::read(&folder.path().join("table-predictions.csv")).unwrap();
    let numbers = |name| copy.columns[copy.column(name).unwrap()].numbers().unwrap();
    assert!(first.iter().all(|&row| numbers("y")[row] == Some(measure(row))));
    assert!(second.iter().all(|&row| (numbers("predicted_y")[row].unwrap() - measure(row)).abs() < 10.0));
    assert_eq!(fs::read_to_string(&path).unwrap(), original);
}

#[test]
fn typed_classes_give_the_class_to_record_next() {
    let folder = Folder::planted(20);
    fs::write(folder.path().join("table.csv"), table(|row| row >= 40)).unwrap();
    let mut user = open_tab(&folder, "Transfer");
    user.click("Fill in");
    user.type_into("label on line 3", "High");
    user.press(Key::Enter);
    assert!(user.sees("Record next: low"));
}

#[test]
fn features_of_the_open_session_open_as_a_table() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.press_with(Modifiers::COMMAND, Key::Num8);
    for label in ["Transfer", "Make one from sessions…", "Make the table…"] {
        user.click(label);
    }
    user.press(Key::Enter);
    user.click("Run the study");
    assert!(user.sees("nobody to learn from"));
}

#[test]
fn an_unlabelled_measure_opens_in_regression_with_its_notices_above_the_preview() {
    let folder = Folder::planted(20);
    let path = folder.path().join("table.csv");
    fs::write(&path, table(|_| false).replace("label", "note")).unwrap();
    let user = User::new(folder.path(), Some(Origin::File(path)));
    assert!(user.has("Rows a batch"));
    let notice = user.0.get_all_by_label_contains("'note'").next().unwrap().rect();
    assert!(notice.bottom() <= user.0.get_by_label_contains("Preview: 80 rows").rect().top(), "{notice:?}");
}
