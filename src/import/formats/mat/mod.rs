//! MATLAB's files: what EEGLAB's reader needs of any version, and all the variables of MAT 5 as a tree.

mod element;
mod plain;
mod v5;
mod v73;
#[cfg(test)]
pub(super) mod writer;

use std::path::Path;
use std::sync::Arc;

use super::binary::DataFile;
use super::foreign::staging::{Staging, part};
use crate::error::{Error, Result};
use crate::import::SampleSource;
use crate::progress::Progress;

/// A cell with one member counts as that member, and of several numbers only the first counts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value {
    #[default]
    Empty,
    Number(f64),
    Text(String),
}

/// How often a value may be wrapped in cells.
const DEEPEST_CELL: usize = 4;

impl Value {
    pub(super) fn number(&self) -> Option<f64> {
        match self {
            Self::Empty => None,
            Self::Number(number) => Some(*number),
            Self::Text(text) => text.trim().parse().ok(),
        }
        .filter(|number: &f64| number.is_finite())
    }

    pub(super) fn text(&self) -> String {
        match self {
            Self::Number(number) if number.is_finite() => number.to_string(),
            Self::Text(text) => text.trim().to_owned(),
            _ => String::new(),
        }
    }
}

/// A `channels × samples × epochs` array, left on disk.
pub(super) struct SampleArray {
    pub(super) channel_count: usize,
    /// Of all epochs together, as the header claims and as the file holds.
    pub(super) samples_claimed: usize,
    pub(super) samples_held: usize,
    pub(super) source: Arc<dyn SampleSource>,
}

/// The variables of a file, together with the fields of one of them. What is absent reads as empty.
pub(super) trait Workspace {
    fn has(&self, name: &str) -> bool;

    fn value(&self, name: &str) -> Result<Value>;

    /// One field of every member of the struct array `name`.
    fn column(&self, name: &str, field: &str) -> Result<Vec<Value>>;

    fn into_samples(self: Box<Self>, name: &str, notices: &mut Vec<String>) -> Result<SampleArray>;
}

/// Tells the versions apart by content. `root` names the struct whose fields count as variables. Of the variables
/// themselves, only those in `wanted` need be unpacked.
pub(super) fn open(path: &Path, root: &str, wanted: &[&str], progress: &Progress) -> Result<Box<dyn Workspace>> {
    const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";
    let file = DataFile::open(path)?;
    let start = file.start(520)?;
    if start.starts_with(HDF5) || start.ends_with(HDF5) || start.starts_with(b"MATLAB 7.3") {
        return Ok(Box::new(v73::Variables::open(path, root)?));
    }
    match start.get(126..128).and_then(element::byte_order) {
        Some(order) => Ok(Box::new(v5::Variables::new(file, order).with(path, root, wanted, progress)?)),
        None => Err(Error::new("this is not a MATLAB file of version 5 to 7.3", "save the dataset again from EEGLAB")),
    }
}

fn open_v5(path: &Path) -> Result<v5::Variables> {
    let file = DataFile::open(path)?;
    let order = file.start(128)?.get(126..).and_then(element::byte_order);
    let order = order.ok_or_else(|| Error::new("this MATLAB file is cut off or damaged", "copy it again"))?;
    Ok(v5::Variables::new(file, order))
}

/// The names of a MAT 5 file's variables, or of the fields of `root` if it is a struct.
pub(super) fn names_in(path: &Path, root: &str) -> Result<Vec<String>> {
    let variables = open_v5(path)?.list(&Progress::default())?;
    let root = variables.iter().find(|variable| variable.name == root && !variable.fields.is_empty());
    Ok(root
        .map_or_else(|| variables.iter().map(|variable| variable.name.clone()).collect(), |root| root.fields.clone()))
}

pub(super) fn stage(path: &Path, staging: &mut Staging, progress: &Progress) -> Result<()> {
    let mut variables = open_v5(path)?;
    // A variable with no name holds the insides of MATLAB's objects.
    for variable in variables.list(progress)?.iter().filter(|variable| !variable.name.is_empty()) {
        if let Some(place) = variables.unpack(variable, path, progress)? {
            plain::Stager { variables: &variables, staging, progress }.put(
                &format!("/{}", part(&variable.name)),
                place,
                0,
            )?;
        }
        variables.forget_unpacked();
    }
    Ok(())
}
