//! MNE's epochs: one matrix `[epoch, channel, sample]`, and an event for each epoch.

use std::collections::HashMap;

use super::info::{self, Info};
use super::samples::Samples;
use super::tags::{TagFile, block, kind};
use crate::error::{Error, Result};
use crate::import::Event;
use crate::import::formats::binary::Arrangement;
use crate::session::hdf::COPY_AGAIN;
use crate::session::limits;

/// The samples of an epoch, counted from its event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Window {
    pub(super) first_sample: i64,
    pub(super) sample_count: usize,
}

impl Window {
    /// `None` for a file without epochs.
    pub(super) fn read(file: &TagFile) -> Result<Option<Self>> {
        let bound = |kind: i32| file.integer(file.first(block::EPOCHS, kind));
        match bound(kind::FIRST_SAMPLE)?.zip(bound(kind::LAST_SAMPLE)?) {
            None => Ok(None),
            Some((first, last)) if first <= last => {
                Ok(Some(Self { first_sample: first, sample_count: (last - first + 1) as usize }))
            }
            Some(_) => Err(Error::new("the epochs end before they begin", COPY_AGAIN)),
        }
    }
}

/// Adds the whole epochs of one file.
pub(super) fn add(
    file: &TagFile,
    info: &Info,
    window: Window,
    samples: &mut Samples,
    events: &mut Vec<Event>,
) -> Result<()> {
    /// The matrix ends with its three lengths and their number.
    const SHAPE_BYTES: u64 = 16;
    let matrix = file.first(block::EPOCHS, kind::EPOCHS).ok_or_else(|| info::holds_no_recording(file))?;
    let number = matrix.number().ok_or_else(super::not_real)?;
    let listed = file.numbers(file.all(block::EVENTS, kind::EVENT_LIST).last())?;
    let listed = listed.as_chunks::<3>().0;
    limits::check("the file", samples.pieces.len() + listed.len(), "epochs", limits::TRIALS)?;
    let epoch_bytes = (info.channels.len() * number.bytes()) as u64 * window.sample_count as u64;
    if epoch_bytes.checked_mul(listed.len() as u64) != matrix.bytes_claimed.checked_sub(SHAPE_BYTES) {
        let (epochs, channels) = (listed.len(), info.channels.len());
        let cause =
            format!("the data does not fit {epochs} epochs of {channels} channels and {} samples", window.sample_count);
        return Err(Error::new(cause, COPY_AGAIN));
    }
    let naming = file.text(file.all(block::EVENTS, kind::DESCRIPTION).last())?;
    let names: HashMap<&str, &str> = naming
        .split(';')
        .filter_map(|pair| pair.rsplit_once(':'))
        .map(|(name, id)| (id, name))
        .take(limits::TRIALS)
        .collect();
    for (index, [_, _, id]) in listed.iter().take((matrix.bytes_held / epoch_bytes) as usize).enumerate() {
        let id = id.to_string();
        // Both the name and the number then serve as a code.
        let code =
            names.get(&*id).filter(|name| **name != id).map_or_else(|| id.clone(), |name| format!("{name:.200}/{id}"));
        events.push(Event { sample: samples.count() as i64 - window.first_sample, code });
        let arrangement = Arrangement::ByChannel { samples_each: window.sample_count };
        samples.push(matrix.offset + index as u64 * epoch_bytes, number, arrangement, window.sample_count);
    }
    Ok(())
}
