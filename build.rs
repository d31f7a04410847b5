//! Finds the commit that is being built, for `src/version.rs`, and sets up the linking on Windows.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const SHORT_HASH: usize = 7;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let commit = packaged_commit().or_else(checked_out_commit);
    let short = commit.as_deref().and_then(|hash| hash.get(..SHORT_HASH));
    println!("cargo::rustc-env=ODDBALL_COMMIT={}", short.unwrap_or("unknown commit"));

    if env::var_os("CARGO_CFG_WINDOWS").is_some() {
        let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc");
        // Windows gives the main thread 1 MB of stack, where Linux and macOS give it 8.
        println!("cargo::rustc-link-arg={}{}", if is_msvc { "/STACK:" } else { "-Wl,--stack," }, 8 << 20);
        // HDF5 calls it, and its crate links it only when the build itself runs on Windows.
        println!("cargo::rustc-link-arg={}", if is_msvc { "shlwapi.lib" } else { "-lshlwapi" });
    }
}

/// `cargo package` notes the commit in the crate.
fn packaged_commit() -> Option<String> {
    let notes = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(notes.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_owned())
}

fn checked_out_commit() -> Option<String> {
    // Without this, sources unpacked inside some other repository would take that one's commit.
    if !Path::new(".git").exists() {
        return None;
    }
    // The reflog grows with every commit and checkout. A watched file that is absent would force every build.
    let reflog = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    if Path::new(&reflog).exists() {
        println!("cargo::rerun-if-changed={reflog}");
    }
    git(&["rev-parse", "HEAD"])
}

fn git(args: &[&str]) -> Option<String> {
    let output = Command::new("git").args(args).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}
