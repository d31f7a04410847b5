use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::trial::Class;

const WANTED: &[Names] = &[&["name"], &["value"]];
const CLEAN: &str = "name,value,label\ncafé,1.5,target\nb c,-2000,non-target\nd,,\n";

type Record = (String, Option<f64>, Option<Class>);

fn records(bytes: impl AsRef<[u8]>, wanted: &[Names]) -> Result<(Vec<Record>, Vec<String>)> {
    read_bytes(bytes.as_ref(), wanted, |table| {
        let column = |name| table.column(&[name])?.ok_or_else(|| Error::new(name, "is absent"));
        let (name, label) = (column("name")?, column("label")?);
        let rows = table.rows().zip(table.numbers(column("value")?, "a number", |_| true)?);
        rows.map(|(row, value)| Ok((row.cell(name).text().to_owned(), value, row.cell(label).class()?))).collect()
    })
}

#[track_caller]
fn assert_reads_as_clean(bytes: impl AsRef<[u8]>) {
    let expected = vec![
        ("café".to_owned(), Some(1.5), Some(Class::Target)),
        ("b c".to_owned(), Some(-2000.0), Some(Class::NonTarget)),
        ("d".to_owned(), None, None),
    ];
    for wanted in [WANTED, &[]] {
        let found = records(&bytes, wanted).map(|(records, _)| records);
        assert_eq!(found.as_ref(), Ok(&expected), "{:?}, {wanted:?}", String::from_utf8_lossy(bytes.as_ref()));
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    let error = records(bytes, WANTED).unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)), "{words:?} are not all in: {error}");
}

#[test]
fn every_encoding_gives_the_same() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        assert_reads_as_clean(&text);
        assert_reads_as_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_reads_as_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        assert_reads_as_clean(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect::<Vec<_>>());
        assert_reads_as_clean(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect::<Vec<_>>());
    }
    let legacy = encoding_rs::WINDOWS_1252.encode(CLEAN).0;
    assert_reads_as_clean(&legacy);
    assert!(records(&legacy, WANTED).unwrap().1.concat().contains("windows-1252"));
}

#[test]
fn code_pages_that_disagree_are_refused() {
    let bytes = b"name,value\n\xE9,1";
    let all_but_western = |table: &Table| {
        let name = table.rows().map(|row| row.cell(Column(0)).text()).collect::<String>();
        if name == "é" { Err(Error::new("unknown name", "")) } else { Ok(name) }
    };
    assert!(read_bytes(bytes, WANTED, all_but_western).unwrap_err().to_string().contains("code page"));
}

#[test]
fn every_layout_gives_the_same() {
    let semicolons = CLEAN.replace(',', ";").replace('.', ",");
    let layouts = [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " ,\u{a0}"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.replace('\n', ",,\n,,,,\n\n"),
        CLEAN.replace("name,value,label", " Name ,VALUE,Label:").replace("non-target", "Non Target"),
        CLEAN.replace("non-target", "0.0").replace("target", "TRUE").replace("d,,", "d,n/a,NA"),
        CLEAN.replace("-2000", "\"−2,000\"").replace("d,,", "d"),
        CLEAN.replace("b c", "# a remark, in passing\nname,value,label\n \"b c\" "),
        CLEAN.lines().map(|line| format!(",{line}\n")).collect(),
        CLEAN.lines().map(|line| format!("'{}'\n", line.replace(',', "','"))).collect(),
        format!("Labels of the first day\n\n{CLEAN}\u{1a}"),
        format!("sep=;\r\n{semicolons}"),
        format!("Labels, first day;;\n{}", semicolons.replace("-2000", "-2.000")),
        semicolons,
        "name   value label\ncafé 1.5\tyes\n\"b c\"  -2e3 no\n d \"\" \"\"\n".to_owned(),
        "| name | value | label |\n|---|---|---|\n| café | 1.5 | y |\n| b c | -2 000 | n |\n| d | | |".to_owned(),
        r#"[{"name":"café","value":1.5,"label":true},{"label":0,"name":"b c","value":-2000},{"name":"d"}]"#.to_owned(),
    ];
    layouts.iter().for_each(assert_reads_as_clean);
}

#[test]
fn a_number_in_doubt_follows_the_table_or_is_refused() {
    let value = |rows: &str| records(format!("name;value;label\n{rows}"), WANTED).unwrap().0[0].1;
    assert_eq!(value("a;1,234\nb;0,5"), Some(1.234));
    assert_eq!(value("a;1,234\nb;0.5"), Some(1234.0));
    assert_eq!(value("2,5;1.234"), Some(1234.0));
    assert_eq!(value("a;1.234,5"), Some(1234.5));
    assert_eq!(value("a;0,234"), Some(0.234));
    assert_refused("name;value;label\na;1,234", &["line 2", "'1,234'", "1234 or 1.234"]);
    assert_refused("name;value;label\na;1,5\nb;2.5", &["line 3", "'2.5'", "line 2"]);
    for value in ["inf", "1e999", "1,2,3", "12 34", "--1", "1.5 s", "."] {
        assert_refused(format!("name;value;label\na;{value}"), &["line 2", value, "not a number"]);
    }
}

#[test]
fn a_refusal_names_the_line_and_the_value() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "Title\n\nname,value,label\n\"two\nlines\",1,yes\n\nb,2,-1\n".replace('\n', end);
        assert_refused(text, &["line 7", "label '-1'"]);
    }
    assert_refused("name,value,label\na,1,5,yes", &["line 2", "more cells", "'yes'"]);
    assert_refused("name,value,label\n\"a,1,yes\nb,2,no", &["line 2", "quotation mark", "a,1,yes"]);
    assert_refused("name,value,label\n\"a,1,yes\n\"b\",2,no", &["line 2", "quotation mark"]);
    assert_refused("name,value,Label,label\n", &["line 1", "'Label' and 'label'"]);
    assert_refused("a,1,yes\nb,2,no", &["no column is named 'name'", "a, 1, yes"]);
    assert_refused(" \n,,\n", &["empty"]);
    assert_refused("", &["empty"]);
    assert_refused(b"\xEF\xBB\xBFname,value\n\xE9", &["line 2", "UTF-8"]);
    assert_refused(b"\xFF\xFEa\0\n\0b", &["line 2", "UTF-16"]);
    assert_refused(b"PK\x03\x04", &["workbook", "CSV"]);
    assert_refused(format!("name,value\n{}", ",".repeat(20_000)), &["more than 16384 columns"]);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_BYTES + 1).unwrap();
    assert!(read(file.path(), WANTED, |_| Ok(())).unwrap_err().to_string().contains("256 MB"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(300), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn reads_what_the_csv_crate_writes(
        names in prop::collection::vec("[a-cé][a-c,;|\t \n\r\"'=#]{0,6}[a-c\"]", 1..6),
        separator in prop::sample::select(&b",;\t|"[..]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(["name", "value", "label"]).unwrap();
        names.iter().for_each(|name| writer.write_record([name, "1", "yes"]).unwrap());
        let (records, _) = records(writer.into_inner().unwrap(), WANTED).unwrap();
        prop_assert_eq!(records.into_iter().map(|(name, ..)| name).collect::<Vec<_>>(), names);
    }

    #[test]
    fn any_bytes_give_rows_or_a_refusal(
        start in prop::sample::select(vec!["", "name,value,label\n", "name value label\n", "sep=", "[{"]),
        rest in prop_oneof![any::<Vec<u8>>(), "[0-9a,;.\"'= \t\r\né−-]{0,40}".prop_map(String::into_bytes)],
    ) {
        let bytes = [start.as_bytes(), &rest].concat();
        for wanted in [WANTED, &[]] {
            match records(&bytes, wanted) {
                Ok((records, _)) => prop_assert!(records.iter().all(|(_, value, _)| value.is_none_or(f64::is_finite))),
                Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
            }
        }
    }
}

#[test]
fn a_workbook_reads_as_its_text() {
    assert_reads_as_clean(workbook(&[("Data", CLEAN)]));
    let titled = workbook(&[("Notes", "Recorded in May"), ("Data", &format!("Day 1\n\n{CLEAN}"))]);
    assert_reads_as_clean(&titled);
    assert!(records(&titled, WANTED).unwrap().1.iter().any(|notice| notice.contains("'Data' was read")));
    // As text this could be a thousand and more.
    assert_eq!(records(workbook(&[("Data", "name,value,label\na,1.234")]), WANTED).unwrap().0[0].1, Some(1.234));
    assert_refused(workbook(&[("Data", "name,value,label\n\na,b")]), &["row 3", "'b'"]);
    assert_refused(workbook(&[("Data", "")]), &["empty"]);
}

#[test]
fn a_value_merged_over_rows_belongs_to_each() {
    let merged = workbook(&[("Data", "name,value,label\na,1,target\n^,2,^\n^,3,\nb,4,no\nc,5,^\n,6,")]);
    let (records, _) = records(merged, WANTED).unwrap();
    let found: Vec<_> = records.iter().map(|(name, _, class)| (name.as_str(), *class)).collect();
    let (yes, no) = (Some(Class::Target), Some(Class::NonTarget));
    assert_eq!(found, [("a", yes), ("a", yes), ("a", None), ("b", no), ("c", no), ("", None)]);
}

#[test]
fn a_formula_with_no_saved_value_is_no_empty_cell() {
    assert_refused(workbook(&[("Data", "name,value,label\na,1,yes\nb,2,=C2")]), &["row 3", "no saved value"]);
    let (_, notices) = records(workbook(&[("Data", "name,value,label,twice\na,1,yes,=B2*2")]), WANTED).unwrap();
    assert!(notices.iter().any(|notice| notice.contains("no saved value, the first on row 2")), "{notices:?}");
}

#[test]
fn a_note_in_a_workbooks_margin_is_passed_over() {
    let noted = workbook(&[("Data", &CLEAN.replace("1.5,target", "1.5,target,,check this"))]);
    assert_reads_as_clean(&noted);
    assert!(records(&noted, WANTED).unwrap().1.concat().contains("'check this' on row 2"));
}

#[test]
fn a_stray_byte_in_utf8_is_refused_by_line() {
    let bytes = ["name,value,label\nélevé,1,yes\nZoë,2,no\ncaf".as_bytes(), b"\xE9,3,no"].concat();
    assert_refused(bytes, &["line 4", "UTF-8"]);
}
