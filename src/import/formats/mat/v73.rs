//! MAT 7.3 files: HDF5 with every array's axes reversed. A struct is a group, and each field of a struct array is a
//! list of references.

use std::path::Path;
use std::sync::Arc;

use hdf5::types::TypeDescriptor;

use super::{DEEPEST_CELL, SampleArray, Value, Workspace};
use crate::error::{Error, Result};
use crate::import::formats::hdf_samples::{Axes, HdfSamples};
use crate::session::hdf::{self, Entry};
use crate::session::limits;

/// Anything larger is no single value.
const MOST_VALUES: usize = 1 << 13;

pub(super) struct Variables {
    file: hdf5::File,
    root: String,
}

impl Variables {
    pub(super) fn open(path: &Path, root: &str) -> Result<Self> {
        Ok(Self { file: hdf::open(path)?, root: root.to_owned() })
    }

    fn path(&self, name: &str) -> String {
        let is_field = self.file.group(&self.root).is_ok_and(|root| root.link_exists(name));
        if is_field { format!("/{}/{name}", self.root) } else { format!("/{name}") }
    }

    fn entry(&self, path: &str) -> Result<Option<Entry>> {
        if self.file.group(path).is_ok() { Ok(None) } else { Entry::dataset(&self.file, path) }
    }
}

fn holds_references(entry: &Entry) -> bool {
    matches!(entry.stored_type(), Some(TypeDescriptor::Reference(_)))
}

fn value(mut entry: Option<Entry>) -> Result<Value> {
    for _ in 0..=DEEPEST_CELL {
        let Some(found) = entry.filter(|entry| entry.count() <= MOST_VALUES) else { break };
        if holds_references(&found) {
            entry = found.referenced()?.next().transpose()?.flatten();
        } else if found.is_text() {
            return found.text().map(Value::Text);
        } else if found.is_numeric() {
            return Ok(found.numbers()?.first().copied().map(Value::Number).unwrap_or_default());
        } else {
            break;
        }
    }
    Ok(Value::Empty)
}

impl Workspace for Variables {
    fn has(&self, name: &str) -> bool {
        self.file.link_exists(&self.path(name))
    }

    fn value(&self, name: &str) -> Result<Value> {
        value(self.entry(&self.path(name))?)
    }

    fn column(&self, name: &str, field: &str) -> Result<Vec<Value>> {
        let path = self.path(name);
        if self.file.group(&path).is_err() {
            return Ok(Vec::new());
        }
        match self.entry(&format!("{path}/{field}"))? {
            None => Ok(Vec::new()),
            Some(members) if holds_references(&members) => {
                limits::check(name, members.count(), "members", limits::TRIALS)?;
                members.referenced()?.map(|member| value(member?)).collect()
            }
            // A struct with one member holds its values directly.
            only => Ok(vec![value(only)?]),
        }
    }

    fn into_samples(self: Box<Self>, name: &str, notices: &mut Vec<String>) -> Result<SampleArray> {
        let data = self.entry(&self.path(name))?;
        let data = data.ok_or_else(|| Error::new(format!("{name} is empty"), "save the dataset again from EEGLAB"))?;
        let axes = match data.shape.len() {
            2 => Axes { epoch: None, sample: 0, channel: Some(1) },
            3 => Axes { epoch: Some(0), sample: 1, channel: Some(2) },
            _ => return Err(data.wrong_shape("channels by samples by epochs")),
        };
        let samples = HdfSamples::new(data, axes, notices)?;
        let (channel_count, count) = (samples.gains.len(), samples.sample_count());
        Ok(SampleArray { channel_count, samples_claimed: count, samples_held: count, source: Arc::new(samples) })
    }
}
