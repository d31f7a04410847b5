use std::sync::Arc;

use ndarray::Array2;

use super::*;
use crate::import::{Continuity, Event, Format};

/// 100 s, with markers at those samples.
fn recording(sample_rate_hz: f64, marker_samples: &[i64]) -> Recording {
    Recording {
        path: "run.edf".into(),
        format: Format::Edf,
        channels: Vec::new(),
        sample_rate_hz,
        sample_count: 100 * sample_rate_hz as usize,
        continuity: Continuity::Continuous { break_samples: Vec::new() },
        events: marker_samples.iter().map(|&sample| Event { sample, code: "1".into() }).collect(),
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices: Vec::new(),
        source: Arc::new(Array2::<f32>::zeros((0, 0))),
    }
}

fn read_as(bytes: impl AsRef<[u8]>, chosen: &EventColumns, recording: &Recording) -> Result<EventsTable> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    EventsTable::read(file.path(), chosen, recording)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<EventsTable> {
    read_as(bytes, &EventColumns::default(), &recording(200.0, &[]))
}

fn each<T>(table: &EventsTable, field: impl Fn(&EventRow) -> Option<T>) -> Vec<Option<T>> {
    table.rows.iter().map(field).collect()
}

#[test]
fn onsets_are_the_same_in_every_unit() {
    for text in [
        "onset\n1.5\n50\n90",
        "onset\n1500\n50000\n90000",
        "onset\n300\n10000\n18000",
        "Onset (ms)\n1500\n50000\n90000",
        "onsetSec\n1.5\n50\n90",
        "sample\n300\n10000\n18000",
        "latency\n301\n10001\n18001",
        "onset\tsample\nn/a\t300\nn/a\t10000\nn/a\t18000",
    ] {
        assert_eq!(each(&read(text).unwrap(), |row| row.onset_sample), [300, 10_000, 18_000].map(Some), "{text}");
    }
    assert!(read("onset\n1500\n50000\n90000").unwrap().notices[0].contains("read as milliseconds"));
}

#[test]
fn a_doubtful_unit_is_refused_unless_markers_or_the_user_tell() {
    let text = "onset\n2000\n4000\n6000";
    assert!(read(text).unwrap_err().to_string().contains("--onset-unit"));
    let marked = read_as(text, &EventColumns::default(), &recording(200.0, &[400, 800, 1200])).unwrap();
    assert_eq!(marked.used.onset_unit, Some(TimeUnit::Milliseconds));
    let chosen = EventColumns { onset_unit: Some(TimeUnit::Samples), ..EventColumns::default() };
    assert_eq!(read_as(text, &chosen, &recording(200.0, &[])).unwrap().rows[0].onset_sample, Some(2000));
    // Seconds on another clock would fit as milliseconds, all within a tenth of a second.
    assert!(read("onset\n5000.5\n5040.5\n5090.5").unwrap_err().to_string().contains("another clock"));
}

#[test]
fn a_bids_table_with_milliseconds_for_seconds() {
    let table = read(
        "onset\tduration\tsample\ttrial_type\tresponse_time\tstim_file\tvalue\n\
         3.0\tn/a\tn/a\tstimulus\t330\ta.jpg\tanimal\n3.33\tn/a\tn/a\tresponse\tn/a\tn/a\tcorrect\n\
         5.0\tn/a\tn/a\tstimulus\tn/a\tb.jpg\tscenery\nn/a\tn/a\tn/a\tpause\tn/a\tn/a\tn/a\n",
    )
    .unwrap();
    let codes = ["stimulus/animal", "response", "stimulus/scenery"].map(|code| Some(code.to_owned()));
    assert_eq!(each(&table, |row| row.code.clone()), codes);
    assert_eq!(each(&table, |row| row.response_time_s), [Some(0.33), None, None]);
    assert_eq!(table.rows[2].picture.as_deref(), Some("b.jpg"));
    assert!(table.notices.iter().any(|notice| notice.contains("'response_time'") && notice.contains("milliseconds")));
    assert!(table.notices.iter().any(|notice| notice.contains("without an onset") && notice.contains("line 5")));
}

#[test]
fn a_psychopy_log_has_no_onsets_and_skips_its_instructions() {
    let table = read(
        "cross,stimPath,isTarget,stim.started,welcome.rt,key_resp.rt,block\n,,,,2.2,,\n\
         x.png,img/2.png,1,31.2,,\"[0.41, 0.9]\",practice\nx.png,img/10.png,0,31.7,,[],main\n",
    )
    .unwrap();
    assert!(!table.has_onsets);
    assert_eq!(each(&table, |row| row.picture.clone()), [Some("img/2.png".into()), Some("img/10.png".into())]);
    assert_eq!(each(&table, |row| row.class), [Some(Class::Target), Some(Class::NonTarget)]);
    assert_eq!(each(&table, |row| row.response_time_s), [Some(0.41), None]);
    assert_eq!(each(&table, |row| row.block), [Some(1), Some(2)]);
}

#[test]
fn an_eprime_export_and_a_workbook_read_alike() {
    let text =
        "Subject,Picture,Condition,Stimulus.OnsetTime,Stimulus.RT\n1,a.bmp,Target,9000,412\n1,b.bmp,Standard,9500,0";
    let exported = format!("\u{feff}C:\\data\\run-1.edat2\r\n{}", text.replace(',', "\t").replace('\n', "\r\n"));
    let exported: Vec<u8> = exported.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for table in [read(exported).unwrap(), read(table::workbook(&[("Log", text)])).unwrap()] {
        assert_eq!(each(&table, |row| row.class), [Some(Class::Target), Some(Class::NonTarget)]);
        assert_eq!(each(&table, |row| Some((row.response_time_s? * 1e3).round())), [Some(412.0), None]);
        assert!(!table.has_onsets);
    }
}

#[test]
fn numbers_are_codes_and_never_guessed_to_be_classes() {
    for text in ["onset,label\n1,1\n2,2", "onset,code\n1,1\n2,0"] {
        let table = read(text).unwrap();
        assert_eq!(each(&table, |row| row.class), [None, None]);
        assert_eq!(table.rows[0].code.as_deref(), Some("1"));
    }
}

#[test]
fn refusals_name_the_cause() {
    let refusal = |text: &str| read(text).unwrap_err().to_string();
    assert!(refusal("colour,size\nred,3").contains("'colour', 'size'"));
    assert!(refusal("onset,rt\n1,40\n2,45").contains("--response-unit"));
    assert!(refusal("onset,picture\n1,a.png\nsoon,b.png").contains("line 3"));
    assert!(refusal(&format!("picture,class\n{}b.png,tagret", "a.png,target\n".repeat(9))).contains("'tagret'"));
    let chosen = EventColumns { picture: Some("file".into()), ..EventColumns::default() };
    assert!(read_as("onset\n1", &chosen, &recording(200.0, &[])).unwrap_err().to_string().contains("'file'"));
}

#[test]
fn a_kind_is_one_however_it_is_spelt() {
    let table = read("onset,kind\n1.5,vélo\n2.5,Rue\n3.5,ve\u{301}lo\n4.5,rue").unwrap();
    assert_eq!(each(&table, |row| row.kind.clone()), ["vélo", "Rue", "vélo", "Rue"].map(|it| Some(it.to_owned())));
    assert!(table.notices.iter().any(|notice| notice.contains("count as one")));
}
