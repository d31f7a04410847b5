//! `oddball vision`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

use crate::support::{Run, Sandbox, SmallSession, put, texts};

fn real_model() -> PathBuf {
    PathBuf::from(std::env::var_os("ODDBALL_TEST_MODEL").expect("ODDBALL_TEST_MODEL names a folder"))
}

fn with_real_model() -> Sandbox {
    let (folder, sandbox) = (real_model(), Sandbox::new());
    let result = sandbox.json(&["vision", "install", "--from", folder.to_str().unwrap()]);
    assert_eq!(result["model"], "facebook/dinov2-small");
    assert_eq!(Path::new(result["path"].as_str().unwrap()), sandbox.path("data-dir/vision/model.safetensors"));
    sandbox
}

#[test]
#[ignore = "needs ODDBALL_TEST_MODEL"]
fn the_pictures_rank_a_session_and_a_collection_once_the_model_is_there() {
    let bare = Sandbox::new();
    SmallSession::default().write(&bare.path("a.h5"));
    assert_eq!(bare.json(&["export", "a.h5", "--out", "r.csv"])["evidence"], json!(["eeg"]));
    bare.run(&["evaluate", "a.h5", "--evidence", "pictures"]).refused(&["vision install"]);

    let sandbox = with_real_model();
    // Targets are stripes, and the others are plain.
    let write = |name: &str, variant: usize, is_target: bool| {
        let shade = |x: u32| if is_target && (x / 4).is_multiple_of(2) { 250 } else { (3 * variant) as u8 };
        fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        image::RgbImage::from_fn(48, 48, |x, _| image::Rgb([shade(x), 90, 40])).save(sandbox.path(name)).unwrap();
    };
    SmallSession { trials: 40, pictures: 0, ..SmallSession::default() }.write(&sandbox.path("a.h5"));
    (0..40).for_each(|trial| write(&format!("{trial}.png"), trial, SmallSession::is_target(trial)));
    put(&sandbox.path("a.h5"), "trials/stimulus", &(0..40).collect::<Vec<i64>>());
    put(&sandbox.path("a.h5"), "stimuli/name", &texts((0..40).map(|trial| format!("{trial}.png"))));
    (0..6).for_each(|at| write(&format!("more/deep/{at}.png"), 41 + at, at == 4));
    write("more/shown-before.png", 0, false);
    fs::write(sandbox.path("labels.csv"), "trial,label\n0,no\n1,yes\n2,no\n5,yes\n").unwrap();
    sandbox.run(&["label", "a.h5", "--from", "labels.csv"]).succeeded();

    let result = sandbox.json(&["export", "a.h5", "--out", "r.json", "--collection", "more"]);
    assert_eq!((&result["evidence"], &result["rows"]), (&json!(["eeg", "pictures"]), &json!(46)));
    let rows: Vec<serde_json::Value> = serde_json::from_slice(&fs::read(sandbox.path("r.json")).unwrap()).unwrap();
    let is_target = |row: &serde_json::Value| match row["trial"].as_u64() {
        Some(trial) => SmallSession::is_target(trial as usize),
        None => row["picture"] == "deep/4.png",
    };
    assert!(rows[..8].iter().all(is_target) && is_target(rows.iter().find(|row| row["trial"].is_null()).unwrap()));
    sandbox.run(&["export", "a.h5", "--out", "r.csv", "--collection", "more"]).succeeded();
    assert_eq!(sandbox.json(&["label", "a.h5", "--from", "r.csv"])["labelled"], 4);
}

/// `oddball vision install`, with a hub on loopback that answers one request with `body` as 88 MB.
fn install_from_loopback(sandbox: &Sandbox, body: Vec<u8>) -> Command {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = sandbox.command(&["vision", "install", "--json"]);
    command.env("HF_ENDPOINT", format!("http://{}/", listener.local_addr().unwrap()));
    command.env("HF_HUB_CACHE", sandbox.path("hub")).env("NO_PROXY", "127.0.0.1").env_remove("HF_HUB_OFFLINE");
    std::thread::spawn(move || {
        let mut stream = listener.accept()?.0;
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 88249960\r\n\r\n")?;
        stream.write_all(&body)
    });
    command
}

/// Demands a NumPy file with rows of 768 floats.
fn read_rows(path: &Path) -> Vec<Vec<f32>> {
    let bytes = fs::read(path).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    let values: Vec<f32> = bytes[start..].as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)).collect();
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, 768), }}", values.len() / 768);
    assert_eq!((&bytes[..8], bytes[10..start].trim_ascii_end()), (&b"\x93NUMPY\x01\x00"[..], header.as_bytes()));
    assert_eq!((start % 64, bytes[start - 1]), (0, b'\n'));
    values.chunks(768).map(<[f32]>::to_vec).collect()
}

#[test]
fn a_download_states_its_terms_first_and_leaves_nothing_when_cut_off() {
    let sandbox = Sandbox::new();
    let run = Run::of(&mut install_from_loopback(&sandbox, vec![0; 200_000]));
    run.refused(&["127.0.0.1", "cut off", "--from"]);
    let terms = run.stderr.lines().next().unwrap();
    assert!(terms.contains("88 MB from 127.0.0.1") && terms.contains("Apache 2.0"), "{terms}");
    assert_eq!(fs::read_dir(sandbox.path("data-dir/vision")).unwrap().count(), 0);
}

#[test]
fn wrong_calls_are_refused_and_nothing_is_fetched_unasked() {
    let sandbox = Sandbox::new();
    sandbox.run(&["vision", "embed", ".", "--out", "v.npy"]).refused(&["not installed", "oddball vision install"]);
    sandbox.run(&["vision", "embed", ".", "--out", "v.csv"]).refused(&["v.csv", ".npy"]);
    for pixels in ["0", "100", "14000", "many"] {
        let run = sandbox.run(&["vision", "embed", ".", "--out", "v.npy", "--pixels", pixels]);
        assert!(run.status == Some(2) && run.stderr.contains("a multiple of 14"), "{run:?}");
    }
    fs::write(sandbox.path("model.safetensors"), "version https://git-lfs").unwrap();
    sandbox.run(&["vision", "install", "--from", "."]).refused(&["is not facebook/dinov2-small", "88,249,960"]);
    assert!(!sandbox.path("data-dir").exists());
}

#[test]
#[ignore = "needs ODDBALL_TEST_MODEL"]
fn the_real_model_is_downloaded_once() {
    let folder = real_model();
    let sandbox = Sandbox::new();
    let mut command = install_from_loopback(&sandbox, fs::read(folder.join("model.safetensors")).unwrap());
    for downloaded in [true, false] {
        let result: serde_json::Value = serde_json::from_str(&Run::of(&mut command).succeeded().stdout).unwrap();
        assert_eq!(result["downloaded"], downloaded);
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_MODEL"]
fn a_folder_and_a_picture_give_the_same_vector() {
    let sandbox = with_real_model();
    fs::create_dir(sandbox.path("in")).unwrap();
    for (name, period) in [("in/10.png", 3), ("in/9.png", 11)] {
        let stripes = image::GrayImage::from_fn(90, 60, |x, _| [(x / period % 2 * 255) as u8].into());
        stripes.save(sandbox.path(name)).unwrap();
    }
    fs::write(sandbox.path("in/broken.jpg"), "no picture").unwrap();
    let result = sandbox.json(&["vision", "embed", "in", "--out", "all.npy", "--pixels", "56"]);
    let found = ["pictures", "dimensions", "pixels", "computed", "unreadable", "names"].map(|key| &result[key]);
    assert_eq!(json!(found), json!([3, 768, 56, 2, [2], ["9.png", "10.png", "broken.jpg"]]));
    assert!(result["notices"][0].as_str().unwrap().contains("1 of 3 pictures, such as broken.jpg"));
    let rows = read_rows(&sandbox.path("all.npy"));
    assert!(rows[0] != rows[1] && rows[2].iter().all(|value| value.is_nan()));

    fs::remove_dir_all(sandbox.path("data-dir/vision/cache")).unwrap();
    let embed_one = ["vision", "embed", "in/10.png", "--out", "all.npy", "--pixels", "56", "--force"];
    sandbox.run(&embed_one[..7]).refused(&["all.npy", "--force"]);
    sandbox.run(&embed_one).succeeded();
    assert_eq!(read_rows(&sandbox.path("all.npy")), rows[1..2]);
    sandbox.run(&["vision", "embed", "in/broken.jpg", "--out", "v.npy"]).refused(&["broken.jpg", "damaged"]);
    sandbox.run(&["vision", "embed", "absent.png", "--out", "v.npy"]).refused(&["absent.png", "no such file"]);
}

#[test]
#[ignore = "needs ODDBALL_TEST_MODEL"]
fn a_session_gives_a_row_for_each_picture() {
    let sandbox = with_real_model();
    SmallSession { pictures: 7, ..SmallSession::default() }.write(&sandbox.path("seven.h5"));
    let embed = ["vision", "embed", "seven.h5", "--out", "v.npy", "--force"];
    let (first, second) = (sandbox.json(&embed), sandbox.json(&embed));
    assert_eq!(json!([first["pictures"], first["computed"], second["computed"]]), json!([7, 1, 0]));
    assert_eq!(read_rows(&sandbox.path("v.npy")).len(), 7);
    SmallSession { pictures: 0, ..SmallSession::default() }.write(&sandbox.path("none.h5"));
    sandbox.run(&["vision", "embed", "none.h5", "--out", "w.npy"]).refused(&["none.h5", "no pictures"]);
}
