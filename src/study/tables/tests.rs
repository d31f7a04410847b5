use ndarray::array;

use super::fixture::{columns, sheet};
use super::*;

fn classes(text: &str) -> Dataset<usize> {
    Dataset::of_classes(&sheet(text), &columns("y", Some("who"))).unwrap()
}

#[track_caller]
fn assert_noticed<Y>(dataset: &Dataset<Y>, words: &[&str]) {
    let fits = |notice: &String| words.iter().all(|word| notice.contains(word));
    assert!(dataset.notices.iter().any(fits), "{words:?} are not in {:?}", dataset.notices);
}

#[test]
fn a_sheet_describes_its_columns() {
    let sheet = sheet(",a,a,note,odd,void\n0,\"1,5\",2,x,1,\n1,NA,3,y,oops,\n2,\"2,5\",4,,3,\n");
    let described: Vec<_> = sheet.columns.iter().map(|it| (&*it.name, it.kind, it.missing_count())).collect();
    use ColumnKind::{Empty, Mixed, Numbers, Text};
    let numbers = [("column 1", Numbers, 0), ("a (column 2)", Numbers, 1), ("a (column 3)", Numbers, 0)];
    assert_eq!(described, [numbers, [("note", Text, 1), ("odd", Mixed, 0), ("void", Empty, 3)]].concat());
    assert_eq!(sheet.columns[1].numbers().unwrap(), [Some(1.5), None, Some(2.5)]);
    assert_eq!((sheet.column(" NOTE").unwrap(), sheet.place(2)), (3, "line 4"));
    assert!(sheet.column("a").unwrap_err().to_string().contains("could be any"));
}

#[test]
fn features_are_scaled_within_each_subject() {
    let dataset = classes("who,a,b,y\np,1,7,hi\nq,-1e308,2,\np,3,7,LO\nq,1e308,4,lo\np,2,7,none\n");
    assert_eq!(dataset.classes, ["hi", "LO", "none"]);
    let [p, q] = &dataset.subjects[..] else { panic!("there are two subjects") };
    assert_eq!((&p.rows, &p.features), (&vec![0, 2, 4], &array![[0.0, 0.0], [1.0, 0.0], [0.5, 0.0]]));
    assert_eq!((&q.outcomes, &q.features), (&vec![None, Some(1)], &array![[0.0, 0.0], [1.0, 1.0]]));
    assert_noticed(&dataset, &["'LO' and 'lo'"]);
    assert_noticed(&dataset, &["Constant", "'p'", "'b'"]);
    assert_noticed(&dataset.labelled().unwrap(), &["'y' is empty: 1"]);
}

#[test]
fn numbered_classes_are_in_numerical_order() {
    let dataset = classes("who,a,y\np,1,10\np,5,2.0\np,2,2\np,3,NA\n");
    assert_eq!(dataset.subjects[0].outcomes, [Some(1), Some(0), Some(0), None]);
    assert_noticed(&dataset, &["'NA' count as empty"]);
}

#[test]
fn unfit_columns_are_left_out_by_name() {
    let row = |at: usize| {
        let (odd, rare) = (at * 7 % 5, if at < 3 { at.to_string() } else { String::new() });
        format!("p,{odd},{at},{odd},{odd},w{at},4,{rare},{},{odd},{}\n", at * at, at % 2)
    };
    let rows: String = (0..12).map(row).collect();
    let sheet = sheet(&format!("who,a,n,Time (s),drowsiness,note,flat,rare,drift,predicted_y,y\n{rows}"));
    let dataset = Dataset::of_numbers(&sheet, &columns("y", Some("who"))).unwrap();
    assert_eq!(dataset.feature_names, ["a", "drift"]);
    for words in [
        ["index", "'n' and 'Time (s)'"],
        ["describing", "'drowsiness'"],
        ["text", "'note'"],
        ["constant", "'flat'"],
        ["most rows", "'rare'"],
        ["rising", "'drift'"],
        ["suggestion", "'predicted_y'"],
    ] {
        assert_noticed(&dataset, &words);
    }
    let chosen = Columns { kept: vec!["n".into()], ignored: vec!["a".into()], ..columns("drowsiness", None) };
    assert_eq!(Dataset::of_numbers(&sheet, &chosen).unwrap().feature_names, ["n", "drift", "y"]);
}

#[test]
fn rows_with_gaps_are_left_out_by_line() {
    let dataset = classes("who,a,b,y\np,1,5,x\np,,6,x\np,3,9,z\n,4,4,z\nq,1,,x\nq,4,,z\nr,,,x\n");
    assert_eq!(dataset.subjects.iter().map(|it| &it.rows[..]).collect::<Vec<_>>(), [[0, 2], [4, 5]]);
    assert_noticed(&dataset, &["missing cells in 'a'", "line 3"]);
    assert_noticed(&dataset, &["'who' is empty", "line 5"]);
    assert_noticed(&dataset, &["subject 'r' has no row"]);
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let measure: String = (0..30).map(|at| format!("p,{},{at}.5\n", at % 4)).collect();
    for (text, subject, words) in [
        ("who,a,y\np,1,x\np,2O,x\np,3,z\n", "who", "line 3: a '2O' is not a number"),
        ("who,a,y\np,1,x\np,-inf,x\np,3,z\n", "who", "'-inf'"),
        ("who,a,y\np,1,x\np,2,z\n", "whom", "no column is named 'whom'"),
        ("who,a,y\np,1,x\np,2,z\n", "y", "'y' is given two roles"),
        ("who,a,y\np,1,x\nq,2,z\n", "who", "'who' differs in every row"),
        ("who,a,y\np,1,x\np,1,z\n", "who", "constant within every subject: 'a'"),
        (&format!("who,a,y\n{measure}"), "who", "'y' has 30 different values"),
    ] {
        let refusal = Dataset::of_classes(&sheet(text), &columns("y", Some(subject))).unwrap_err().to_string();
        assert!(refusal.contains(words) && refusal.contains("table.csv"), "{refusal}");
    }
    let refusal = Dataset::of_numbers(&sheet("a,y\n1,2\n3,high\n"), &columns("y", None)).unwrap_err();
    assert!(refusal.to_string().contains("line 3: y 'high'"));
}
