//! Forms that give the clean session, and oddities that earn a notice.

use std::fs;

use hdf5::ObjectReference1;
use hdf5::filters::Filter;
use hdf5::types::{FixedAscii, FixedUnicode, FloatSize, IntSize, TypeDescriptor, VarLenAscii};
use ndarray::{Array3, Axis, arr0, aview1, s};

use super::*;
use crate::trial::Class;

const NAMES: [&str; CHANNELS] = ["Pz", "Cz", "P3", "P4"];

fn largest_difference(a: &Array2<f32>, b: &Array2<f32>) -> f32 {
    (a - b).iter().fold(0.0, |largest, difference| difference.abs().max(largest))
}

#[test]
fn samples_of_every_numeric_type() {
    let draft = Draft::new();
    let whole = microvolts(&draft.clean).mapv(|value| (value + 64.0).round().clamp(0.0, 127.0));
    let sizes = [IntSize::U1, IntSize::U2, IntSize::U4, IntSize::U8];
    let floats = [FloatSize::U2, FloatSize::U4, FloatSize::U8].map(TypeDescriptor::Float);
    for stored in sizes.map(TypeDescriptor::Integer).iter().chain(&sizes.map(TypeDescriptor::Unsigned)).chain(&floats) {
        draft.replace("eeg/data", |new| new.with_data_as(&whole, stored).create("eeg/data"));
        assert!(microvolts(&draft.open()) == whole, "{stored}");
    }
}

#[test]
fn big_endian_samples() {
    const LITTLE_ENDIAN_F64: [u8; 8] = [0x11, 0x20, 0x3f, 0, 8, 0, 0, 0];
    let draft = Draft::new();
    let swapped = microvolts(&draft.clean).mapv(|value| f64::from_bits(f64::from(value).to_bits().swap_bytes()));
    draft.put("eeg/data", &swapped).set("eeg/data", "sample_rate", 128);
    let mut bytes = fs::read(&draft.path).unwrap();
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(&LITTLE_ENDIAN_F64) {
            bytes[at + 1] |= 1;
        }
    }
    fs::write(&draft.path, bytes).unwrap();
    draft.assert_clean();
}

#[test]
fn any_chunks_and_compression_either_way_round_over_many_slabs() {
    let draft = Draft::of(planted(Planted { trials: 30, channels: 7, sample_rate_hz: 2000.0, ..Planted::default() }));
    let upright = microvolts(&draft.clean);
    for data in [upright.clone(), upright.t().as_standard_layout().into_owned()] {
        draft.put("eeg/data", &data).assert_clean();
        let long_chunk = if data.nrows() == 7 { (2, 999) } else { (999, 2) };
        for (chunk, filter) in [(long_chunk, Filter::Deflate(1)), (data.dim(), Filter::LZF)] {
            let filters = [Filter::Shuffle, filter];
            draft.replace("eeg/data", |new| new.with_data(&data).chunk(chunk).set_filters(&filters).create("eeg/data"));
            draft.assert_clean();
        }
    }
}

#[test]
fn units_become_microvolts() {
    let draft = Draft::new();
    let clean = microvolts(&draft.clean);
    for (unit, per_microvolt) in [("V", 1e-6), ("mV", 1e-3), ("µV", 1.0), ("μV", 1.0), ("Microvolts", 1.0)] {
        draft.put("eeg/data", &clean.mapv(|value| f64::from(value) * per_microvolt));
        draft.set("eeg/data", "unit", text(unit)).assert_clean();
    }
    draft.put("eeg/data", &(clean * 1e-6));
    assert!(largest_difference(microvolts(&draft.open_with_notice(&["read as volts"])), clean) < 1e-4);
    draft.set("eeg/data", "unit", text("uV")).open_with_notice(&["e-6 µV", "unit"]);
    draft.put("eeg/data", clean).set("eeg/data", "unit", text("V")).open_with_notice(&["e6 µV", "unit"]);
    draft.put("eeg/data", &(clean * f32::NAN)).open_with_notice(&["flat or missing"]);
}

#[test]
fn a_large_offset_costs_no_precision() {
    let draft = Draft::new();
    let clean = microvolts(&draft.clean);
    let mut shifted = clean.mapv(|value| f64::from(value) + 1e8);
    shifted.column_mut(0).fill(0.0);
    let read = draft.put("eeg/data", &shifted).open();
    let from_second = |data: &Array2<f32>| &data.slice(s![.., 1..]) - &data.slice(s![.., 1..2]);
    assert!(largest_difference(&from_second(microvolts(&read)), &from_second(clean)) < 1e-4);
}

#[test]
fn every_string_type() {
    let draft = Draft::new();
    draft.put("eeg/channels", &NAMES.map(|name| VarLenAscii::from_ascii(name).unwrap())).assert_clean();
    draft.put("eeg/channels", &NAMES.map(|name| FixedAscii::<2>::from_ascii(name).unwrap())).assert_clean();
    draft.put("eeg/channels", &NAMES.map(|name| format!("{name}  ").parse::<FixedUnicode<600>>().unwrap()));
    draft.set("/", "format", FixedAscii::<15>::from_ascii("oddball-session").unwrap());
    draft.set("eeg/data", "sample_rate", text("128")).assert_clean();
    assert_eq!(draft.set("/", "subject", 7).open().about.subject.as_deref(), Some("7"));
}

#[test]
fn latin_1_in_an_ascii_string() {
    let draft = Draft::new();
    draft.put("eeg/channels", &["Pz", "Cz", "P3", "Ohr@"].map(|name| FixedAscii::<4>::from_ascii(name).unwrap()));
    let mut bytes = fs::read(&draft.path).unwrap();
    let at = bytes.windows(4).position(|window| window == b"Ohr@").unwrap();
    bytes[at + 3] = 0xe4;
    fs::write(&draft.path, bytes).unwrap();
    assert_eq!(draft.open().eeg.channels[3].name, "Ohrä");
}

#[test]
fn matlab_s_doubles_rows_and_columns() {
    let draft = Draft::new();
    let onsets: Vec<f64> = onsets(&draft.clean).iter().map(|&onset| onset as f64 - 1e-9).collect();
    let truth: Vec<bool> =
        draft.clean.truth.classes.iter().flatten().map(|&class| class == Some(Class::Target)).collect();
    draft.put("trials/onset", aview1(&onsets).insert_axis(Axis(0)));
    draft.put("trials/truth", aview1(&truth).insert_axis(Axis(1)));
    draft.put("eeg/breaks", &[0.0; 0]).set("/", "version", 1.0).set("/", "simulated", true).assert_clean();
}

#[test]
fn matlab_s_char_matrices_and_cell_arrays() {
    let draft = Draft::new();
    let letters = Array2::from_shape_fn((3, CHANNELS), |(at, name)| *NAMES[name].as_bytes().get(at).unwrap_or(&b' '));
    let letters = letters.mapv(u16::from);
    draft.put("eeg/channels", &letters).set("eeg/channels", "MATLAB_class", text("char")).assert_clean();
    let cell = |channel: usize| {
        let name = format!("cell-{channel}");
        draft.put(&name, &letters.slice(s![..2, channel..=channel]).to_owned()).set(
            &name,
            "MATLAB_class",
            text("char"),
        );
        draft.edit().reference::<ObjectReference1>(&name).unwrap()
    };
    draft.put("eeg/channels", &[0, 1, 2, 3].map(cell)).assert_clean();
}

#[test]
fn epochs_in_the_orders_of_matlab_and_eeglab() {
    let draft = Draft::new();
    let epochs = Array3::from_shape_fn((TRIALS, CHANNELS, 90), |(t, c, s)| (t * 1000 + c * 100 + s) as f32);
    for order in [[2, 1, 0], [0, 2, 1], [1, 2, 0]] {
        draft.put("eeg/data", &epochs.view().permuted_axes(order).as_standard_layout());
        let read = draft.open_with_notice(&["are read as"]).eeg.samples;
        assert!(read == Samples::Epoched { microvolts: epochs.clone(), start_s: 0.0 }, "{order:?}");
    }
}

#[test]
fn one_channel_and_one_trial_need_no_axes() {
    let draft = Draft::of(planted(Planted { trials: 1, channels: 1, ..Planted::default() }));
    draft.put("eeg/data", microvolts(&draft.clean).row(0));
    draft.put("eeg/channels", &arr0(text("Pz"))).put("trials/onset", &arr0(256)).assert_clean();
}

#[test]
fn positions_come_from_the_file_before_the_names() {
    let draft = Draft::new();
    let columns = ndarray::arr2(&[[1.0, 4.0, 0.0, f64::NAN], [2.0, 5.0, 0.0, 1.0], [3.0, 6.0, 0.0, 1.0]]);
    let channels = draft.put("eeg/positions", &columns).open().eeg.channels;
    let positions: Vec<_> = channels.iter().map(|channel| channel.position).collect();
    assert_eq!(positions, [Some([1.0, 2.0, 3.0]), Some([4.0, 5.0, 6.0]), None, None]);
    draft.put("eeg/positions", &Array2::<f32>::zeros((CHANNELS, 3))).assert_clean();
}

#[test]
fn blank_and_repeated_channel_names() {
    let draft = Draft::new();
    let session = draft.put("eeg/channels", &["Pz", " ", "PZ", "P4"].map(text)).open_with_notice(&["named PZ"]);
    assert_eq!(session.eeg.channels[1].name, "Channel 2");
}

#[test]
fn odd_onsets_keep_their_trials() {
    let draft = Draft::new();
    let mut odd = onsets(&draft.clean);
    odd.swap(4, 5);
    (odd[0], odd[9], odd[19]) = (-3, odd[8], 1 << 50);
    let words = ["outside the recording for 2 of 20", "first at trial 5", "another trial for 1 of 20"];
    assert_eq!(onsets(&draft.put("trials/onset", &odd).open_with_notice(&words)), odd);
}

#[test]
fn breaks_are_sorted_and_kept_inside() {
    let draft = Draft::new();
    let end = draft.clean.eeg.sample_count();
    draft.put("eeg/breaks", &[0, end]).assert_clean();
    let session = draft.put("eeg/breaks", &[900, 500, 900, -1, 99_999]).open_with_notice(&["2 of 5 breaks"]);
    assert!(matches!(session.eeg.samples, Samples::Continuous { break_samples, .. } if break_samples == [500, 900]));
}

#[test]
fn presses_default_to_onset_plus_response_time() {
    let draft = Draft::new();
    let mut times = [f64::NAN; TRIALS];
    (times[0], times[1]) = (1.0, 0.25);
    assert_eq!(draft.put("trials/response_time", &times).open().press_samples, [320 + 32, 256 + 128]);
    times[2] = -1.0;
    draft.put("trials/response_time", &times.map(|time| time * 1000.0));
    let session = draft.open_with_notice(&["read as milliseconds", "no press: 1 of 20"]);
    assert_eq!(session.truth.response_times_s.unwrap()[..3], [Some(1.0), Some(0.25), None]);
    assert_eq!(draft.put("presses", &[700, 400]).try_open().unwrap().press_samples, [400, 700]);
}

#[test]
fn truth_that_is_unknown_or_absent() {
    let draft = Draft::new();
    let mut codes = [-1.0; TRIALS];
    (codes[0], codes[1]) = (1.0, f64::NAN);
    let classes = draft.put("trials/truth", &codes).open_with_notice(&["-1 means unknown"]).truth.classes.unwrap();
    assert_eq!(classes[..3], [Some(Class::Target), None, None]);
    assert_eq!(draft.remove("trials/truth").open().truth.classes, None);
}

#[test]
fn a_recording_that_stopped_before_its_planned_end() {
    let draft = Draft::new();
    draft.replace("eeg/data", |new| {
        new.empty::<f32>().chunk((CHANNELS, 500)).shape((CHANNELS, 2000)).create("eeg/data")
    });
    let written = microvolts(&draft.clean).slice(s![.., ..1500]).to_owned();
    draft.edit().dataset("eeg/data").unwrap().write_slice(&written, s![.., ..1500]).unwrap();
    draft.open_with_notice(&["25% of the samples were never written"]);
}
