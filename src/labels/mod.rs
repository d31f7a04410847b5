//! The analyst's labels and the append-only log that keeps them. `docs/labels.md` describes the file.

mod adopt;
mod extras;
mod format;
mod handover;
mod history;
mod inherited;
mod log;
mod marks;
mod names;
mod place;
mod settings;
mod signature;
mod stretches;
#[cfg(test)]
mod tests;

pub(crate) use adopt::Offer;
pub(crate) use extras::{CollectionAnswers, CollectionChange, Note, Notes};
pub(crate) use handover::Handover;
pub(crate) use history::Round;
pub(crate) use inherited::{check_not_being_labelled, settle_inherited_log};
pub(crate) use log::LabelLog;
pub(crate) use marks::{Change, Labels, Mark, Source};
pub(crate) use settings::{Settings, answer_covers_repeats, has_few_pictures};
pub(crate) use stretches::{Stretch, leave_out, open_without_bad_stretches};
