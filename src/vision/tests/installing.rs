//! Installing from folders, and from a hub on loopback that behaves and misbehaves.

use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use tempfile::TempDir;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::vision::checkpoint::FILE_NAME;
use crate::vision::fixture::TINY_FILE;
use crate::vision::hub::Hub;
use crate::vision::{Installed, Vision};

const PATIENT: Duration = Duration::from_secs(600);

/// Lets `answer` write to one connection after another, given the request's first line. Those lines are passed on too.
fn serve(answer: impl Fn(&str, &mut TcpStream) -> io::Result<()> + Send + 'static) -> (Hub, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let request = first_line(&stream);
            let _ = sender.send(request.clone());
            let _ = answer(&request, &mut stream);
        }
    });
    (Hub { endpoint, proxy: None, timeout: PATIENT, is_offline: false, cache: None }, requests)
}

/// Reads the whole head of a request.
fn first_line(stream: &TcpStream) -> String {
    let lines = BufReader::new(stream).lines().map_while(io::Result::ok).take_while(|line| !line.is_empty());
    lines.reduce(|first, _| first).unwrap_or_default()
}

fn reply(stream: &mut TcpStream, status: &str, length: Option<usize>, body: &[u8]) -> io::Result<()> {
    let length = length.map(|length| format!("Content-Length: {length}\r\n")).unwrap_or_default();
    stream.write_all(&[format!("HTTP/1.1 {status}\r\nConnection: close\r\n{length}\r\n").as_bytes(), body].concat())
}

fn whole_model(_: &str, stream: &mut TcpStream) -> io::Result<()> {
    reply(stream, "200 OK", Some(TINY_FILE.len()), TINY_FILE)
}

/// Until the client leaves.
fn fall_silent(stream: &mut TcpStream) -> io::Result<()> {
    io::copy(stream, &mut io::sink()).map(drop)
}

fn with_a_bit_flipped() -> Vec<u8> {
    let mut bytes = TINY_FILE.to_vec();
    bytes[TINY_FILE.len() / 2] ^= 1;
    bytes
}

fn fresh() -> (TempDir, Vision) {
    let dir = tempfile::tempdir().unwrap();
    let vision = Vision::tiny(&dir.path().join("data"));
    (dir, vision)
}

fn install(vision: &Vision, hub: &Hub) -> Result<Installed> {
    vision.install_from_hub(hub, &Progress::default())
}

#[track_caller]
fn assert_fails_and_leaves_nothing(hub: &Hub, words: &str) {
    let (_dir, vision) = fresh();
    let error = install(&vision, hub).unwrap_err().to_string();
    assert!(error.starts_with(hub.host()) && error.contains(words) && error.contains("--from"), "{error}");
    assert_eq!(fs::read_dir(&vision.folder).unwrap().count(), 0);
}

#[test]
fn it_is_downloaded_once_and_again_when_damaged() {
    let ((_dir, vision), (hub, requests)) = (fresh(), serve(whole_model));
    assert!(!vision.is_installed());
    let progress = Progress::default();
    assert_eq!((vision.install_from_hub(&hub, &progress), progress.fraction()), (Ok(Installed::Downloaded), 1.0));
    assert!(vision.is_installed());
    assert_eq!(install(&vision, &hub), Ok(Installed::Already));
    let pinned = format!("GET /facebook/dinov2-small/resolve/{}/{FILE_NAME} HTTP/1.1", vision.checkpoint.revision);
    assert_eq!(requests.try_iter().collect::<Vec<_>>(), [pinned]);

    fs::write(vision.model_path(), with_a_bit_flipped()).unwrap();
    assert_eq!(install(&vision, &hub), Ok(Installed::Downloaded));
    assert_eq!(fs::read(vision.model_path()).unwrap(), TINY_FILE);
}

#[test]
fn a_mirror_may_keep_only_the_main_branch_and_redirect() {
    let (hub, _) = serve(|request, stream| match request {
        _ if request.contains("/main/") => reply(stream, "302 Found\r\nLocation: /blob", Some(0), b""),
        _ if request.contains("/blob") => reply(stream, "200 OK", None, TINY_FILE),
        _ => reply(stream, "404 Not Found", Some(0), b""),
    });
    assert_eq!(install(&fresh().1, &hub), Ok(Installed::Downloaded));
}

#[test]
fn the_download_goes_through_the_proxy() {
    let (unused, direct_requests) = serve(whole_model);
    let (proxy, requests) = serve(|request, stream| {
        if request.starts_with("CONNECT") {
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            first_line(stream);
        }
        whole_model(request, stream)
    });
    let hub = Hub { proxy: Some(ureq::Proxy::new(&proxy.endpoint).unwrap()), ..unused };
    assert_eq!(install(&fresh().1, &hub), Ok(Installed::Downloaded));
    assert!(requests.recv().unwrap().contains(hub.host()) && direct_requests.try_recv().is_err());
}

#[test]
fn a_download_that_is_refused_cut_off_or_damaged_leaves_nothing() {
    let (whole, half) = (Some(TINY_FILE.len()), TINY_FILE[..TINY_FILE.len() / 2].to_vec());
    for (status, length, body, words) in [
        ("403 Forbidden", Some(0), Vec::new(), "refused the download (HTTP 403)"),
        ("404 Not Found", Some(0), Vec::new(), "refused the download (HTTP 404)"),
        ("200 OK", whole, half.clone(), "cut off"),
        ("200 OK", None, half, "cut off"),
        ("200 OK", whole, with_a_bit_flipped(), "checksum is wrong"),
        ("200 OK", None, TINY_FILE.repeat(3), "checksum is wrong"),
        ("200 OK", Some(13), b"<p>Log in</p>".to_vec(), "size in bytes is 13"),
    ] {
        assert_fails_and_leaves_nothing(&serve(move |_, stream| reply(stream, status, length, &body)).0, words);
    }
    assert_fails_and_leaves_nothing(&serve(|_, _| Ok(())).0, "cut off");
}

#[test]
fn a_server_that_falls_silent_is_given_up() {
    let before_the_head = serve(|_, stream| fall_silent(stream));
    let within_the_body =
        serve(|_, stream| reply(stream, "200 OK", None, &TINY_FILE[..999]).and_then(|()| fall_silent(stream)));
    for (hub, _) in [before_the_head, within_the_body] {
        assert_fails_and_leaves_nothing(&Hub { timeout: Duration::from_millis(300), ..hub }, "stalled");
    }
}

#[test]
fn cancelling_does_not_wait_for_the_server() {
    let ((_dir, vision), progress) = (fresh(), Progress::default());
    let user = progress.clone();
    let (hub, _) = serve(move |_, stream| {
        user.cancel();
        fall_silent(stream)
    });
    assert_eq!(vision.install_from_hub(&hub, &progress), Err(Error::Cancelled));
    assert_eq!(fs::read_dir(&vision.folder).unwrap().count(), 0);
}

#[test]
fn a_wrong_endpoint_is_named_without_its_password() {
    let hub = Hub { endpoint: "http://ann:secret@no such place".into(), ..serve(whole_model).0 };
    assert_eq!(hub.host(), "no such place");
    assert_fails_and_leaves_nothing(&hub, "write HF_ENDPOINT like");
}

#[test]
fn a_sound_copy_in_the_hubs_cache_serves_even_offline() {
    let ((dir, vision), (hub, requests)) = (fresh(), serve(whole_model));
    let hub = Hub { cache: Some(dir.path().to_owned()), is_offline: true, ..hub };
    let copy = dir.path().join("models--facebook--dinov2-small/snapshots/0a1b").join(FILE_NAME);
    fs::create_dir_all(copy.parent().unwrap()).unwrap();
    fs::write(&copy, with_a_bit_flipped()).unwrap();
    assert_fails_and_leaves_nothing(&hub, "HF_HUB_OFFLINE");
    fs::write(&copy, TINY_FILE).unwrap();
    assert_eq!(install(&vision, &hub), Ok(Installed::Copied(copy)));
    assert!(vision.is_installed() && requests.try_recv().is_err());
}

#[test]
fn only_the_right_file_is_taken_from_a_folder() {
    let (dir, vision) = fresh();
    let file = dir.path().join(FILE_NAME);
    let install = || vision.install_from(dir.path(), &Progress::default());
    assert!(install().unwrap_err().to_string().contains("holds no model.safetensors"));
    fs::write(&file, TINY_FILE).unwrap();
    assert_eq!(install(), Ok(Installed::Copied(file.clone())));
    for (bytes, words) in [(with_a_bit_flipped(), "checksum is wrong"), (vec![0xFF; 8], "size in bytes is 8")] {
        fs::write(&file, bytes).unwrap();
        assert!(install().unwrap_err().to_string().contains(words));
        assert_eq!(fs::read(vision.model_path()).unwrap(), TINY_FILE);
    }
}
