//! Cleaning a session's EEG into a new session. `docs/cleaning.md` describes the methods.
//!
//! The stages are [`Prepared::of`] (bad channels, filters, reference), [`Decomposition::of`] on its EEG (ICA), and
//! [`save`]. All but the last see only the `Eeg`, and so never the truth.

mod channels;
mod decomposition;
mod prepared;
mod saving;
mod settings;
mod suggestion;
#[cfg(test)]
mod tests;
mod views;

pub(crate) use decomposition::{Component, Decomposition};
pub(crate) use prepared::Prepared;
pub(crate) use saving::{Destination, Saved, save};
pub(crate) use settings::{Bad, Cleaning, ComponentId, Reference, Removal, Repair};
pub(crate) use views::{average, duration_s, filtered_stretch, stretch};
