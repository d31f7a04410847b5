use super::*;

fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    std::iter::once(header.to_owned()).chain((0..rows).map(row)).collect::<Vec<_>>().join("\n")
}

fn opened(text: &str) -> Result<Recording> {
    open_bytes("a.csv", text, &ReadOptions::default())
}

#[test]
fn reads_openbci() {
    let header = "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0, Accel Channel 0, \
                  Timestamp, Marker Channel, Timestamp (Formatted)";
    let row = |at: usize| {
        let (stamp_s, marker) = (1.7e9 + (at / 50) as f64 * 0.2, if at == 7 { "2.0" } else { "0.0" });
        format!("{}, {at}.5, 0.1, {stamp_s}, {marker}, 2024-01-01 10:00:00.000", at % 256)
    };
    let recording = open_bytes("a.txt", table(header, 2000, row), &ReadOptions::default()).unwrap();
    assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["EXG Channel 0", "Accel Channel 0"], 250.0));
    assert_eq!((events(&recording), breaks(&recording)), (vec![(7, "2")], &[][..]));
    assert!(recording.notices.iter().all(|notice| !notice.contains("does not fit")));
    assert_eq!(recording.channels[0].kind, crate::import::ChannelKind::Eeg);
}

#[test]
fn a_spreadsheets_table_with_milliseconds_a_gap_and_a_held_marker() {
    let row = |at: usize| {
        let marker = if (5..9).contains(&at) { "cat" } else { "" };
        format!("{};{at},5;{marker}", 4 * at + if at >= 300 { 100 } else { 0 })
    };
    let text = table("\u{feff}Sitting 1\n\nTIME;T7 (mV);trigger", 600, row);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let recording = open_bytes("a.csv", utf16, &ReadOptions::default()).unwrap();
    assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["T7"], 250.0));
    assert_eq!((events(&recording), breaks(&recording)), (vec![(5, "cat")], &[300][..]));
    assert_eq!(microvolts(&recording)[[0, 2]], 2500.0);
    assert_notice(&recording, "milliseconds");
}

#[test]
fn the_user_gives_what_the_table_lacks() {
    let text = "Cz,Pz,Marker,cue\n1,2,0,0\n3,n/a,0,7\n5,6,0,0\n7";
    assert_refused(opened(text), "--rate");
    let options = ReadOptions { rate_hz: Some(200.0), marker_column: Some("Cue".into()), ..ReadOptions::default() };
    let recording = open_bytes("a.csv", text, &options).unwrap();
    assert_eq!((names(&recording), events(&recording)), (vec!["Cz", "Pz"], vec![(1, "7")]));
    assert!(microvolts(&recording)[[1, 1]].is_nan() && recording.sample_count == 3);
    assert_notice(&recording, "truncated");
}

#[test]
fn other_tables_are_no_recordings() {
    assert_refused(opened("trial,label\n1,target\n2,non-target"), "no recording");
    assert_refused(opened(&table("time,event,rt", 300, |at| format!("{},1,0.4", at as f64 / 2.0))), "no recording");
    assert_refused(opened("1.5,2.5\n3.5,4.5"), "header row");
}

#[test]
fn a_channel_is_read_as_a_spreadsheet_spells_it_or_refused_by_line() {
    let spelt = |cells: [&'static str; 2]| {
        opened(&table("time;Cz;Pz;marker", 300, |at| format!("{};{};0.5;0", at as f64 / 250.0, cells[at % 2])))
    };
    for (cells, expected) in [
        (["−2.5", "−1.25"], [-2.5, -1.25]),
        (["1,209.5", "1,200"], [1209.5, 1200.0]),
        (["1.209,5", "1.200"], [1209.5, 1200.0]),
        (["1 209,5", "-3,5"], [1209.5, -3.5]),
    ] {
        let samples = microvolts(&spelt(cells).unwrap());
        assert_eq!((samples.nrows(), [samples[[0, 0]], samples[[0, 1]]]), (2, expected), "{cells:?}");
    }
    assert_refused(spelt(["1.5", "(2.5)"]), "line 3: Cz '(2.5)'");
}

#[test]
fn a_bad_time_is_refused_by_line_unless_the_rate_is_given() {
    let text = table("time,Cz,marker", 300, |at| format!("{},1.5,0", at as f64 / 250.0)).replace("\n0.008,", "\nn/a,");
    assert_refused(opened(&text), "line 4: time 'n/a'");
    let recording = open_bytes("a.csv", text, &ReadOptions { rate_hz: Some(250.0), ..ReadOptions::default() }).unwrap();
    assert_notice(&recording, "gaps go unseen");
}
