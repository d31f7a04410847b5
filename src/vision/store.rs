//! Values of one size on disk, found by their keys. Whatever cannot be read or written is simply not there.
//!
//! Each writer appends to a pair of files of its own, so processes need no lock. `NAME.keys` lists the keys, so that a
//! search reads only the values it wants. `NAME.values` has each value and then the CRC-32 of its key and itself,
//! which catches damage to either file and a record that a kill cut short.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// A SHA-256.
pub(super) type Key = [u8; 32];

const KEYS: &str = "keys";
const VALUES: &str = "values";
const CHECK_BYTES: usize = 4;

#[derive(Debug)]
pub(super) struct Store {
    folder: PathBuf,
    value_bytes: usize,
    writer: Mutex<Writer>,
}

#[derive(Debug)]
enum Writer {
    Unopened,
    Open {
        keys: File,
        values: File,
    },
    /// After half a record, the two files would be out of step.
    Failed,
}

impl Store {
    pub(super) fn new(folder: PathBuf, value_bytes: usize) -> Self {
        Self { folder, value_bytes, writer: Mutex::new(Writer::Unopened) }
    }

    /// Calls `found` with the place in `keys` and the value of each that is there. Gives the others with their
    /// places, in the order of `keys`.
    pub(super) fn load(&self, keys: &[Option<Key>], mut found: impl FnMut(usize, &[u8])) -> Vec<(Key, Vec<usize>)> {
        let mut wanted = HashMap::<Key, Vec<usize>>::with_capacity(keys.len());
        for (place, key) in keys.iter().enumerate().filter_map(|(place, key)| Some((place, (*key)?))) {
            wanted.entry(key).or_default().push(place);
        }
        for path in fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            if !wanted.is_empty() && path.extension().is_some_and(|extension| extension == KEYS) {
                let _ = self.load_pair(&path, &mut wanted, &mut found);
            }
        }
        let mut absent: Vec<_> = wanted.into_iter().collect();
        absent.sort_unstable_by_key(|(_, places)| places[0]);
        absent
    }

    fn load_pair(
        &self,
        keys_path: &Path,
        wanted: &mut HashMap<Key, Vec<usize>>,
        found: &mut dyn FnMut(usize, &[u8]),
    ) -> io::Result<()> {
        let keys = fs::read(keys_path)?;
        let mut values = BufReader::with_capacity(1 << 16, File::open(keys_path.with_extension(VALUES))?);
        let mut record = vec![0; self.value_bytes + CHECK_BYTES];
        let mut skipped = 0;
        for key in keys.as_chunks().0 {
            if !wanted.contains_key(key) {
                skipped += record.len() as i64;
                continue;
            }
            values.seek_relative(std::mem::take(&mut skipped))?;
            values.read_exact(&mut record)?;
            let (value, stored_check) = record.split_at(self.value_bytes);
            if stored_check == check(key, value) {
                wanted.remove(key).into_iter().flatten().for_each(|place| found(place, value));
            }
        }
        Ok(())
    }

    /// The value is with the system when this returns, and so outlasts a kill.
    pub(super) fn add(&self, key: &Key, value: &[u8]) {
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        if matches!(*writer, Writer::Unopened) {
            *writer = self.create_pair().unwrap_or(Writer::Failed);
        }
        if let Writer::Open { keys, values } = &mut *writer
            && values.write_all(&[value, &check(key, value)].concat()).and_then(|()| keys.write_all(key)).is_err()
        {
            *writer = Writer::Failed;
        }
    }

    fn create_pair(&self) -> io::Result<Writer> {
        fs::create_dir_all(&self.folder)?;
        let suffix = format!(".{VALUES}");
        let mut names = tempfile::Builder::new();
        names.prefix("").rand_bytes(12).suffix(&suffix).disable_cleanup(true);
        let (values, path) = names.make_in(&self.folder, |path| File::create_new(path))?.into_parts();
        Ok(Writer::Open { keys: File::create_new(path.with_extension(KEYS))?, values })
    }
}

fn check(key: &Key, value: &[u8]) -> [u8; CHECK_BYTES] {
    let mut crc = flate2::Crc::new();
    crc.update(key);
    crc.update(value);
    crc.sum().to_le_bytes()
}
