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

#[test]
fn a_row_without_values_is_an_event_and_joined_codes_are_split() {
    let row = |at: usize| {
        let event = if at == 9 { "0.036,,,,,/Marker/1\n" } else { "" };
        format!("{event}{},{at},{at},1.5,{},{}", at as f64 / 250.0, at % 7, if at == 20 { "33285:32779" } else { "" })
    };
    let recording = opened(&table("TimeStamp,RAW_TP9,RAW_AF7,Alpha_TP9,EEG.Noise,Elements", 300, row)).unwrap();
    assert_eq!(
        (recording.sample_count, events(&recording)),
        (300, vec![(9, "/Marker/1"), (20, "33285"), (20, "32779")])
    );
    let eeg = recording.channels.iter().filter(|channel| channel.kind == crate::import::ChannelKind::Eeg);
    assert!(eeg.map(|channel| crate::signal::standard_position(&channel.name).is_some()).eq([true; 2]));
}

#[test]
fn a_table_on_its_side_or_without_a_header_is_named_so() {
    let line = |name: &str| format!("{name}{}\n", ",1.5".repeat(500));
    assert_refused(opened(&["time", "Cz", "marker"].map(line).concat()), "a row for each channel");
    assert_refused(opened("512,508,0\n520,512,0\n"), "no names");
}

#[test]
fn a_long_table_is_read_in_parts_and_still_refused_by_line() {
    let row = |at: usize| {
        format!(
            "{},{}\"{}\"",
            at as f64 / 500.0,
            format!("{at}.25000000,").repeat(50),
            if at % 9000 == 1 { "a\nb" } else { "" }
        )
    };
    let names: String = (0..50).map(|channel| format!("E{channel},")).collect();
    let text = table(&format!("time,{names}marker"), 14_000, row);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let recording = open_bytes("a.csv", bytes, &ReadOptions::default()).unwrap();
        assert_eq!((events(&recording), breaks(&recording)), (vec![(1, "a b"), (9001, "a b")], &[][..]));
        assert!(microvolts(&recording).row(49).iter().copied().eq((0..14_000_u16).map(|at| f32::from(at) + 0.25)));
    }
    assert_refused(opened(&text.replacen(",13000.25000000", ",oops", 1)), "line 13004: E0 'oops'");
}
