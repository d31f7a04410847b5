//! MAT 5 and NumPy files.

use std::io::{Cursor, Write};

use super::super::binary::ByteOrder;
use super::super::mat::writer::{self, Array, Version};
use super::*;
use crate::import::{guess_hdf5_paths, hdf5_tree};

fn as_guessed(path: &Path, format: Format) -> Result<Recording> {
    let hdf5 = guess_hdf5_paths(&hdf5_tree(path, format, &Progress::default())?);
    read(path, &ReadOptions { hdf5, ..ReadOptions::default() }, &Progress::default()).inspect(assert_contract)
}

/// The other readers' test would stop at the missing flags.
fn survives_damage(path: &Path, format: Format) {
    let (whole, mut dice) = (fs::read(path).unwrap(), ChaCha8Rng::seed_from_u64(1));
    for round in 0..150 {
        let mut bytes = whole.clone();
        bytes[dice.random_range(0..whole.len())] = [0, 0xFF, 0x7F, dice.random()][round % 4];
        bytes.truncate(if round % 5 == 0 { dice.random_range(0..whole.len()) } else { whole.len() });
        fs::write(path, bytes).unwrap();
        let _ = as_guessed(path, format);
    }
}

#[test]
fn a_struct_of_matlab_is_a_group_and_its_onsets_count_from_one() {
    let samples = ramps(3, 40);
    let event = |latency: f64, kind| vec![Array::Number(latency), Array::Text(kind)];
    let names = Array::Struct(vec!["label"], ["Fz", "Cz", "Pz"].map(|name| vec![Array::Text(name)]).into());
    let fields = vec![
        Array::Singles(vec![40, 3], samples.iter().copied().collect()),
        Array::Number(100.0),
        names,
        Array::Struct(vec!["latency", "type"], vec![event(11.0, "cat"), event(31.0, "dog")]),
    ];
    let run = Array::Cell(Box::new(Array::Struct(vec!["X", "fs", "channels", "event"], vec![fields])));
    for version in [Version::Compressed, Version::Plain(ByteOrder::Big)] {
        let (_folder, path) = folder_with("a.mat", "");
        // Two of EEGLAB's names do not make a dataset.
        writer::write(
            &path,
            version,
            &[("data", run.clone()), ("srate", Array::Number(100.0)), ("age", Array::Number(30.0))],
        );
        assert_eq!(identify(&path), Ok(Content::Recording(Format::Mat)));
        assert_refused(open(&path), "--data-path /data/1/X");
        let recording = as_guessed(&path, Format::Mat).unwrap();
        assert_eq!((names_of(&recording), microvolts(&recording)), ("Fz Cz Pz".into(), samples.clone()));
        assert_eq!(events(&recording), [(10, "cat"), (30, "dog")]);
        survives_damage(&path, Format::Mat);
    }
}

fn names_of(recording: &Recording) -> String {
    names(recording).join(" ")
}

fn npz(arrays: &[(&str, &str, &str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, kind, layout, values) in arrays {
        let header = format!("{{'descr': '{kind}', 'fortran_order': {layout}, }}\n");
        archive.start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default()).unwrap();
        archive
            .write_all(
                &[b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), values].concat(),
            )
            .unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn numpy_arrays_are_read_in_either_order_and_pickles_never() {
    let samples = ramps(2, 40);
    let by_rows =
        ("<f4", "False, 'shape': (2, 40)", samples.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>());
    let by_columns =
        (">f8", "True, 'shape': (2, 40)", samples.t().iter().flat_map(|&it| f64::from(it).to_be_bytes()).collect());
    for (kind, layout, values) in [by_rows, by_columns] {
        let letters = "Cz\0POz".chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect();
        let (_folder, path) = folder_with(
            "a.npz",
            npz(&[
                ("eeg", kind, layout, values),
                ("sfreq", "<i8", "False, 'shape': ()", 100_i64.to_le_bytes().into()),
                ("events", "|u1", "False, 'shape': (2, 3)", vec![10, 0, 1, 30, 0, 2]),
                ("ch_names", "<U3", "False, 'shape': (2,)", letters),
                ("info", "|O", "False, 'shape': ()", b"\x80\x03.".into()),
            ]),
        );
        let recording = as_guessed(&path, Format::Numpy).unwrap();
        assert_eq!((names_of(&recording), microvolts(&recording)), ("Cz POz".into(), samples.clone()));
        assert_eq!(events(&recording), [(10, "1"), (30, "2")]);
        let hdf5 = crate::import::Hdf5Paths { data: Some("info".into()), ..Default::default() };
        assert_refused(read(&path, &ReadOptions { hdf5, ..Default::default() }, &Progress::default()), "pickle");
        survives_damage(&path, Format::Numpy);
    }
}
