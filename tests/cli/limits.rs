//! The limits that docs/session-format.md and docs/labels.md state. Those on samples, pixels, bytes and columns are
//! tested beside their readers.

use std::fs;

use ndarray::Array2;

use crate::support::{Sandbox, SmallSession, edit, put};

const BARE: SmallSession = SmallSession { trials: 2, channels: 1, pictures: 0, seed: 1 };

#[test]
fn channels() {
    let sandbox = Sandbox::new();
    SmallSession { channels: 1024, ..BARE }.write(&sandbox.path("most.h5"));
    assert_eq!(sandbox.json(&["info", "most.h5"])["channels"].as_array().unwrap().len(), 1024);
    SmallSession { channels: 1025, ..BARE }.write(&sandbox.path("past.h5"));
    sandbox.run(&["info", "past.h5"]).refused(&["1025 channels", "limit is 1024"]);
}

#[test]
fn trials() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("s.h5");
    BARE.write(&path);
    put(&path, "trials/onset", &vec![300_i16; 1_000_001]);
    sandbox.run(&["info", "s.h5"]).refused(&["1000001 trials", "limit is 1000000"]);

    for name in ["trials/onset", "trials/truth", "trials/block"] {
        edit(&path).unlink(name).unwrap();
    }
    put(&path, "eeg/data", &ndarray::Array3::<i8>::zeros((1_000_001, 1, 2)));
    edit(&path).dataset("eeg/data").unwrap().new_attr_builder().with_data(&[128.0]).create("sample_rate").unwrap();
    sandbox.run(&["info", "s.h5"]).refused(&["/eeg/data claims 1000001 trials"]);
}

#[test]
fn pictures() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("s.h5");
    SmallSession { pictures: 2, ..BARE }.write(&path);
    put(&path, "stimuli/name", &Array2::from_elem((2_000_001, 1), hdf5::types::FixedAscii::<1>::new()));
    sandbox.run(&["info", "s.h5"]).refused(&["2000001 pictures", "limit is 2000000"]);
}

#[test]
fn rows_and_cells_of_a_table() {
    let sandbox = Sandbox::new();
    BARE.write(&sandbox.path("s.h5"));
    let wide = "1,".repeat(9999) + "1\n";
    for (body, limit) in [("0,1\n".repeat(5_000_000), "5000000 rows"), (wide.repeat(5000), "50000000 cells")] {
        fs::write(sandbox.path("t.csv"), format!("trial,label\n{body}")).unwrap();
        sandbox.run(&["label", "s.h5", "--from", "t.csv"]).refused(&["t.csv", limit]);
    }
}
