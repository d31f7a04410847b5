//! The hidden file in which another is written, and clearing away those whose writers were killed.
//!
//! A writer holds `NAME.lock` from before `NAME.part` exists until after it is gone. The lock has a file of its own
//! because HDF5 opens the draft by name, and on Windows and network shares a lock on it would shut HDF5 out.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use gethostname::gethostname;
use sha2::{Digest, Sha256};

use super::system::{self, Held};
use super::{Overwrite, folder_of};

const PREFIX: &str = ".oddball-";
const PART: &str = "part";
const LOCK: &str = "lock";
/// Where a lock proves nothing, a draft counts as dead once it has been untouched for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// How this computer's drafts begin. A shared or synced folder may not show the locks of another.
static OWN_PREFIX: LazyLock<String> =
    LazyLock::new(|| format!("{PREFIX}{:.8x}-", Sha256::digest(gethostname().as_encoded_bytes())));

/// Dropping it removes whatever still has the draft's name.
#[derive(Debug)]
pub(super) struct Draft {
    path: PathBuf,
    _lock: Held,
}

impl Draft {
    /// An empty file in the folder of `path`. Dead drafts there go first, since they may be what fills the disk.
    pub(super) fn beside(path: &Path) -> io::Result<Self> {
        let folder = std::path::absolute(folder_of(path))?;
        sweep(&folder);
        // A sweep may take a lock file between its making and its locking. This error asks for another name.
        let hold = |lock: &Path| match Held::open(lock, File::options().create_new(true)) {
            Ok(held) if held.is_at(lock) => Ok(held),
            Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
            _ => Err(ErrorKind::AlreadyExists.into()),
        };
        let suffix = format!(".{LOCK}");
        let mut names = tempfile::Builder::new();
        let (lock, name) =
            names.prefix(&*OWN_PREFIX).suffix(&suffix).disable_cleanup(true).make_in(folder, hold)?.into_parts();
        let draft = Self { path: name.with_extension(PART), _lock: lock };
        File::create_new(&draft.path).map(|_| draft)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Gives it its final name, in one step. Fails with `AlreadyExists` if that is taken and may not be replaced.
    pub(super) fn publish(self, path: &Path, overwrite: Overwrite) -> io::Result<()> {
        // Unlike a rename, a link never replaces. FAT and some shares have no links, and there a look must do.
        let is_linked = overwrite == Overwrite::Refuse && fs::hard_link(&self.path, path).is_ok();
        if !is_linked {
            overwrite.check(path).map_err(|_| ErrorKind::AlreadyExists)?;
            system::rename(&self.path, path)?;
        }
        drop(self);
        system::sync_name(path);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        remove(&self.path);
    }
}

/// Both files, given either.
fn remove(path: &Path) {
    for extension in [PART, LOCK] {
        let _ = fs::remove_file(path.with_extension(extension));
    }
}

/// Whatever cannot be judged or removed stays, and costs only its space.
fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let Some((stem, PART | LOCK)) = name.to_str().and_then(|name| name.rsplit_once('.')) else { continue };
        if stem.starts_with(PREFIX) {
            remove_if_dead(&entry.path(), stem.starts_with(&*OWN_PREFIX));
        }
    }
}

fn remove_if_dead(path: &Path, is_own: bool) {
    let found: Vec<_> =
        [PART, LOCK].iter().filter_map(|extension| path.with_extension(extension).symlink_metadata().ok()).collect();
    let age = |file: &fs::Metadata| file.modified().ok()?.elapsed().ok();
    let is_abandoned = !found.is_empty() && found.iter().all(|file| age(file) > Some(ABANDONED_AFTER));
    if !found.iter().all(fs::Metadata::is_file) || !(is_own || is_abandoned) {
        return;
    }
    match Held::open(&path.with_extension(LOCK), &mut File::options()) {
        Ok(held) if held.is_locked || is_abandoned => remove(path),
        Err(error) if error.kind() == ErrorKind::NotFound => remove(path),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;
    use crate::files::write;

    fn make_old(path: &Path) {
        File::options().write(true).open(path).unwrap().set_modified(SystemTime::now() - 2 * ABANDONED_AFTER).unwrap();
    }

    #[test]
    fn a_write_sweeps_dead_drafts_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("out.csv");
        let live = Draft::beside(&out).unwrap();
        let live_files = [PART, LOCK].map(|extension| live.path().with_extension(extension));
        live_files.iter().for_each(|path| make_old(path));

        let plant = |name: &str| {
            let path = folder.path().join(name.replace("OWN-", &OWN_PREFIX));
            fs::write(&path, "half").map(|()| path).unwrap()
        };
        let dead = ["OWN-a.part", "OWN-a.lock", "OWN-b.lock", "OWN-c.part", ".oddball-far-d.part"].map(plant);
        let others = [".oddball-far-e.part", ".oddball-far-e.lock", "film.part", "OWN-notes.txt"].map(plant);
        // The other computer's lock is old, but its draft is still growing.
        [&dead[4]].into_iter().chain(&others[1..]).for_each(|path| make_old(path));

        write(&out, Overwrite::Refuse, b"whole").unwrap();
        let mut left: Vec<_> = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
        let mut expected = [&live_files[..], &others, &[out]].concat();
        left.sort();
        expected.sort();
        assert_eq!(left, expected);
    }

    #[test]
    fn writers_in_one_folder_never_sweep_each_other() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        std::thread::scope(|scope| {
            for writer in 0..4 {
                scope.spawn(move || {
                    for _ in 0..300 {
                        let draft = Draft::beside(&folder.join("out")).unwrap();
                        std::thread::yield_now();
                        fs::rename(draft.path(), folder.join(writer.to_string())).unwrap();
                    }
                });
            }
        });
        assert_eq!(fs::read_dir(folder).unwrap().count(), 4);
    }
}
