use super::*;

fn header(common: &str, rest: &str) -> String {
    format!(
        "BrainVision Data Exchange Header File Version 2.0\r\n[Common Infos]\r\nDataFile=$b.dat\r\nNumberOfChannels=2\r\n\
         SamplingInterval=3333.33\r\n{common}\r\n[Channel Infos]\r\nCh1=Fp1,,0.5\r\nCh2=a\\1b,,2,mV\r\n{rest}"
    )
}

fn opened(header: &str, data: &[u8]) -> Result<Recording> {
    let (_folder, path) = folder_with("a.vhdr", header);
    fs::write(path.with_extension("dat"), data).unwrap();
    open(&path).inspect(assert_contract)
}

#[test]
fn every_arrangement_gives_the_same_samples() {
    let (by_channel, text) = ("DataOrientation=VECTORIZED", "DataFormat=ASCII");
    let forms: [(&str, &str, &[u8]); 5] = [
        ("", "", &[1, 0, 3, 0, 0xFE, 0xFF, 4, 0]),
        (by_channel, "", &[1, 0, 0xFE, 0xFF, 3, 0, 4, 0]),
        ("", "[Binary Infos]\nUseBigEndianOrder=YES\nDataOffset=1", &[9, 0, 1, 0, 3, 0xFF, 0xFE, 0, 4]),
        (text, "[ASCII Infos]\nSkipLines=1", b"Fp1 ab\r\n1.0 3\r\n-2 4\r\n"),
        (&format!("{text}\n{by_channel}"), "[ASCII Infos]\nSkipColumns=1\nDecimalSymbol=,", b"Fp1 1,0 -2\nab 3 4"),
    ];
    for (common, rest, data) in forms {
        let recording = opened(&header(common, rest), data).unwrap();
        assert_eq!(microvolts(&recording), ndarray::array![[0.5, -1.0], [6000.0, 8000.0]], "{common} {rest}");
        assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["Fp1", "a,b"], 300.0));
    }
}

#[test]
fn coordinates_put_fp1_front_left() {
    let recording = opened(&header("", "[Coordinates]\nCh1=1,-90,-72\nCh2=0,0,0"), &[0; 4]).unwrap();
    assert_eq!(recording.channels[0].position.unwrap().map(|it| (it * 100.0).round()), [-31.0, 95.0, 0.0]);
    assert_eq!(recording.channels[1].position, None);
}

#[test]
fn renamed_files_find_each_other_and_missing_ones_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let marks = [(4, "Stimulus/S  1"), (4, "Response/R  1"), (10, "New Segment/"), (99, "Comment/late")];
    fixture::write_brainvision(&at("old.vhdr"), &["Cz"], 100, &ramps(1, 20), &marks);
    fs::rename(at("old.vhdr"), at("new.vhdr")).unwrap();
    assert_eq!(open(&at("old.eeg")).unwrap().path, at("new.vhdr"));
    fs::rename(at("old.eeg"), at("new.DAT")).unwrap();
    fs::rename(at("old.vmrk"), at("new.vmrk")).unwrap();
    for name in ["new.vhdr", "new.vmrk", "new.DAT"] {
        let recording = open(&at(name)).unwrap();
        assert_eq!(events(&recording), [(4, "Stimulus/S  1"), (4, "Response/R  1")]);
        assert_eq!(breaks(&recording), [10]);
    }
    fs::remove_file(at("new.vmrk")).unwrap();
    assert_notice(&open(&at("new.vhdr")).unwrap(), "no old.vmrk or new.vmrk");
    fs::remove_file(at("new.DAT")).unwrap();
    assert_refused(open(&at("new.vhdr")), "no old.eeg or new.eeg");
}

#[test]
fn truncated_samples_bring_a_notice_or_a_refusal() {
    assert_notice(&opened(&header("", ""), &[0; 9]).unwrap(), "truncated");
    assert_notice(&opened(&header("DataPoints=5", ""), &[0; 8]).unwrap(), "2 of the 5");
    assert_refused(opened(&header("DataOrientation=VECTORIZED\nDataPoints=5", ""), &[0; 8]), "does not fit");
    assert_refused(opened(&header("DataPoints=99999999999", ""), &[0; 8]), "the limit is");
}

#[test]
fn the_length_outweighs_a_stale_count_and_a_v_amp_has_a_hidden_channel() {
    let data: Vec<u8> = (1..=6_i16).flat_map(i16::to_le_bytes).collect();
    let stale = opened(&header("DataOrientation=VECTORIZED\nDataPoints=2", ""), &data).unwrap();
    assert_eq!(microvolts(&stale).column(0).to_vec(), [0.5, 8000.0]);
    assert_refused(opened(&header("DataOrientation=VECTORIZED\nDataPoints=4", ""), &data), "DataPoints");
    let v_amp = opened(&header("MarkerFile=a.amrk", ""), &data).unwrap();
    assert_eq!(microvolts(&v_amp), ndarray::array![[0.5, 2.0], [4000.0, 10_000.0]]);
}

#[test]
fn segments_with_a_time_zero_are_epochs() {
    let (_folder, path) = folder_with("a.vhdr", "");
    let marks = [(2, "Time 0/"), (2, "S/1"), (7, "S/2"), (10, "New Segment/"), (12, "Time 0/"), (12, "S/2")];
    fixture::write_brainvision(&path, &["Cz"], 100, &ramps(1, 20), &marks);
    assert_eq!(open(&path).unwrap().continuity, Continuity::Epoched { epoch_samples: 10, start_s: -0.02 });
}
