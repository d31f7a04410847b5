//! Files that cannot be used, and what the user is told.

use std::fs;

use ndarray::Array3;

use super::*;

#[test]
fn files_that_are_no_session() {
    let draft = Draft::new();
    let whole = fs::read(&draft.path).unwrap();
    draft.set("/", "version", 2).assert_refused(&["written by a newer Oddball", "update"]);
    draft.set("/", "format", text("nwb")).assert_refused(&["not a session", "nwb"]);
    draft.edit().delete_attr("format").unwrap();
    draft.remove("eeg").assert_refused(&["not a session", "/eeg/data"]);
    for (bytes, cause) in [(&whole[..whole.len() / 2], "truncated"), (b"", "empty"), (b"time,Pz\n0,1\n", "not an HDF5")]
    {
        fs::write(&draft.path, bytes).unwrap();
        draft.assert_refused(&[cause]);
    }
    fs::remove_file(&draft.path).unwrap();
    draft.assert_refused(&["no such file"]);
    fs::create_dir(&draft.path).unwrap();
    draft.assert_refused(&["folder"]);
}

#[test]
fn required_entries_that_are_missing() {
    for name in ["eeg/channels", "trials/onset", "stimuli/offset"] {
        Draft::new().remove(name).assert_refused(&[name, "missing"]);
    }
    Draft::new().put("trials/onset", &[0; 0]).assert_refused(&["no trials"]);
    let draft = Draft::new();
    draft.edit().dataset("eeg/data").unwrap().delete_attr("sample_rate").unwrap();
    draft.assert_refused(&["sample rate is missing", "sample_rate"]);
}

#[test]
fn impossible_attributes() {
    for rate in [0.0, -128.0, 0.004, f64::NAN, f64::INFINITY] {
        Draft::new().set("eeg/data", "sample_rate", rate).assert_refused(&["sample rate is", "Hz"]);
    }
    Draft::new().set("eeg/data", "sample_rate", text("fast")).assert_refused(&["sample_rate", "\"fast\""]);
    Draft::new().set("eeg/data", "unit", text("fT")).assert_refused(&["\"fT\" is unknown", "uV, mV or V"]);
    for start in [-200.0, 100.0, f64::NAN] {
        let draft = Draft::new();
        draft.put("eeg/data", &Array3::<f32>::zeros((TRIALS, CHANNELS, 128))).set("eeg/data", "start", start);
        draft.assert_refused(&["start", "in seconds"]);
    }
}

#[test]
fn shapes_and_types_that_do_not_fit() {
    Draft::new().put("eeg/channels", &["Pz", "Cz", "P3"].map(text)).assert_refused(&["3 channels", "[4, 1920]"]);
    Draft::new().put("eeg/data", &[0.0; 500]).assert_refused(&["/eeg/data has the shape [500]"]);
    Draft::new().put("eeg/data", &[text("1")]).assert_refused(&["/eeg/data does not hold numbers"]);
    Draft::new().put("eeg/positions", &Array2::<f32>::ones((4, 2))).assert_refused(&["/eeg/positions", "[4, 3]"]);
    for name in ["trials/truth", "trials/block", "trials/kind", "trials/response_time", "trials/stimulus"] {
        Draft::new().put(name, &[0; 13]).assert_refused(&[name, "13 values for 20 trials"]);
        Draft::new().put(name, &Array2::<u8>::zeros((4, 5))).assert_refused(&[name, "shape [4, 5]"]);
    }
}

#[test]
fn sizes_that_the_file_only_claims() {
    let claim = |name: &str, shape: &[usize]| {
        let draft = Draft::new();
        draft.replace(name, |new| new.empty::<f32>().chunk(vec![1; shape.len()]).shape(shape).create(name));
        draft
    };
    claim("eeg/data", &[CHANNELS, 1 << 40]).assert_refused(&["/eeg/data", "limit is 4000000000"]);
    claim("eeg/data", &[CHANNELS, 1 << 29]).assert_refused(&["/eeg/data", "stores none"]);
    for name in
        ["eeg/channels", "eeg/breaks", "presses", "trials/onset", "trials/truth", "stimuli/name", "stimuli/offset"]
    {
        claim(name, &[1 << 40]).assert_refused(&[name, "limit"]);
        claim(name, &[1 << 22]).assert_refused(&[name, "stores none"]);
    }
    claim("stimuli/bytes", &[1 << 40]).assert_refused(&["/stimuli/bytes", "stores none"]);
    let draft = Draft::new();
    draft.replace("eeg/data", |new| new.empty::<f32>().shape((CHANNELS, 1 << 29)).create("eeg/data"));
    draft.assert_refused(&["/eeg/data", "stores none"]);
}

#[test]
fn onsets_that_are_not_samples() {
    let with = |onset: fn(f64) -> f64| {
        let draft = Draft::new();
        draft.put("trials/onset", &onsets(&draft.clean).iter().map(|&sample| onset(sample as f64)).collect::<Vec<_>>());
        draft
    };
    with(|sample| sample / 128.0).assert_refused(&["/trials/onset", "seconds", "multiply"]);
    with(|sample| (sample / 128.0).round()).assert_refused(&["/trials/onset", "seconds"]);
    with(|sample| sample + 0.5).assert_refused(&["value 0 of /trials/onset is 256.5", "whole"]);
    with(|sample| sample + 1.7e9).assert_refused(&["no value of /trials/onset", "1920 samples"]);
    with(|sample| if sample == 320.0 { f64::NAN } else { sample }).assert_refused(&["value 1 of /trials/onset is NaN"]);
}

#[test]
fn codes_and_indices_out_of_range() {
    let counting_from = |first: i64| (first..).take(TRIALS).collect::<Vec<_>>();
    Draft::new().put("trials/truth", &counting_from(0)).assert_refused(&["is 2 for trial 2", "1 for a target"]);
    Draft::new().put("trials/stimulus", &counting_from(1)).assert_refused(&["is 20 for trial 19", "subtract 1"]);
    Draft::new().put("trials/stimulus", &counting_from(-2)).assert_refused(&["is -2 for trial 0"]);
    let offsets = |offset: fn(i64) -> i64| (0..=TRIALS as i64).map(offset).collect::<Vec<_>>();
    Draft::new().put("stimuli/offset", &counting_from(0)).assert_refused(&["has 20 values", "need 21"]);
    Draft::new().put("stimuli/offset", &offsets(|at| 20 - at)).assert_refused(&["backwards at picture 0"]);
    Draft::new().put("stimuli/offset", &offsets(|at| at - 1)).assert_refused(&["holds -1"]);
    Draft::new().put("stimuli/offset", &offsets(|at| at << 30)).assert_refused(&["holds 1073741824"]);
}

#[test]
fn a_damaged_chunk() {
    let draft = Draft::new();
    draft.replace("eeg/data", |new| new.with_data(microvolts(&draft.clean)).deflate(1).create("eeg/data"));
    let start = draft.edit().dataset("eeg/data").unwrap().chunk_info(0).unwrap().addr as usize;
    let mut bytes = fs::read(&draft.path).unwrap();
    bytes[start + 100..start + 200].fill(0);
    fs::write(&draft.path, bytes).unwrap();
    draft.assert_refused(&["/eeg/data is damaged", "copy the file again"]);
}
