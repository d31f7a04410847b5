//! The choices that belong to one session's labelling, and so travel in its log.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::stretches::Stretch;
use crate::active::Strategy;
use crate::error::{Error, Result};
use crate::evidence::EvidenceKind;
use crate::model::CommitteeKind;
use crate::session::Pictures;
use crate::vision::Detail;

/// The field names are those of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    pub(crate) committee: CommitteeKind,
    pub(crate) goal: Strategy,
    /// `None` leaves it to [`answer_covers_repeats`].
    pub(crate) answer_covers_repeats: Option<bool>,
    /// Where linked pictures have moved to.
    pub(crate) picture_folder: Option<PathBuf>,
    pub(crate) seed: u64,
    /// Earlier sessions that give the model a start.
    pub(crate) priors: Vec<PathBuf>,
    /// The sources of evidence that the analyst has switched on or off, by name, so that a later release can add some.
    pub(crate) evidence: BTreeMap<String, bool>,
    /// How closely the picture model looks.
    pub(crate) detail: Detail,
    /// A folder of pictures that were never shown, to rank beside the session's.
    pub(crate) collection: Option<PathBuf>,
    /// In order, and apart.
    pub(crate) bad_stretches: Vec<Stretch>,
}

/// Settings as the file holds them, those of later releases included.
pub(super) type StoredSettings = Map<String, Value>;

impl Settings {
    /// `None` unless the analyst has switched it.
    pub(crate) fn uses(&self, kind: EvidenceKind) -> Option<bool> {
        self.evidence.get(kind.name()).copied()
    }

    pub(crate) fn switch(&mut self, kind: EvidenceKind, is_on: bool) {
        self.evidence.insert(kind.name().to_owned(), is_on);
    }

    /// A value that this release cannot use gives way to the default, with a notice: no setting may lock
    /// the analyst out of the labels.
    pub(super) fn from_stored(stored: &StoredSettings) -> (Self, Vec<String>) {
        let parse = |stored: StoredSettings| Self::deserialize(Value::Object(stored));
        let (usable, unusable): (Vec<_>, Vec<_>) =
            stored.clone().into_iter().partition(|setting| parse(Map::from_iter([setting.clone()])).is_ok());
        let notices = unusable.iter().map(|(name, value)| {
            format!("The label log sets {name} to {value}, which this Oddball does not know; the default is used.")
        });
        (parse(Map::from_iter(usable)).unwrap_or_default(), notices.collect())
    }

    pub(super) fn to_stored(&self) -> Result<StoredSettings> {
        match serde_json::to_value(self) {
            Ok(Value::Object(stored)) => Ok(stored),
            _ => Err(Error::new("the path is not valid Unicode", "rename the file or folder")),
        }
    }
}

/// Whether an answer counts for every trial that showed the picture. Unless the analyst has chosen, it does,
/// except where a few pictures repeat all through: there a handful of answers would label the whole session.
pub(crate) fn answer_covers_repeats(settings: &Settings, pictures: &Pictures) -> bool {
    settings.answer_covers_repeats.unwrap_or_else(|| !has_few_pictures(pictures))
}

/// Whether a few pictures repeat all through the session.
pub(crate) fn has_few_pictures(pictures: &Pictures) -> bool {
    let showings = pictures.trials_by_cover();
    repeat_all_through(showings.len(), showings.values().map(Vec::len).sum())
}

fn repeat_all_through(pictures: usize, showings: usize) -> bool {
    const FEW_PICTURES: usize = 20;
    let usual_showings_each = if pictures <= FEW_PICTURES { 5 } else { 20 };
    showings > usual_showings_each * pictures
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_few_pictures_shown_often_repeat_all_through() {
        for (pictures, showings) in [(8, 1100), (2, 40), (60, 3000)] {
            assert!(repeat_all_through(pictures, showings), "{pictures} in {showings}");
        }
        for (pictures, showings) in [(0, 0), (1200, 1200), (10, 30), (200, 2000)] {
            assert!(!repeat_all_through(pictures, showings), "{pictures} in {showings}");
        }
    }

    #[test]
    fn an_unknown_value_costs_only_its_own_setting() {
        let stored = serde_json::from_str(r#"{"committee":"oracle","seed":7,"later":[1]}"#).unwrap();
        let (settings, notices) = Settings::from_stored(&stored);
        assert_eq!(settings, Settings { seed: 7, ..Settings::default() });
        assert!(matches!(&notices[..], [only] if only.contains("committee") && only.contains("oracle")));
    }
}
