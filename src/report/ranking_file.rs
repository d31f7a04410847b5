//! The ranking as a file.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::Ranked;
use super::csv::to_csv;
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::labels::{Note, Notes};
use crate::session::Pictures;
use crate::study::collection::{Collection, Unshown};
use crate::trial::{Class, PictureId, TrialId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RankingFormat {
    Csv,
    Json,
}

impl RankingFormat {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            _ => Err(Error::new("a ranking is written as CSV or JSON", "end the name in .csv or .json").in_file(path)),
        }
    }
}

/// A trial or picture of the session, or a picture of a collection.
#[derive(Clone, Debug)]
pub(crate) struct Entry<'a> {
    pub(super) pictures: &'a Pictures,
    /// The first is its cover.
    pub(super) frames: Vec<PictureId>,
    /// The first showing, if it was shown.
    pub(super) trial: Option<TrialId>,
    pub(super) showings: usize,
    pub(super) label: Option<Class>,
    pub(super) source: &'static str,
    pub(super) probability: Option<f64>,
    pub(super) confidence: Option<f64>,
    pub(super) note: Option<&'a Note>,
    pub(super) collection: Option<&'a Path>,
}

impl<'a> Entry<'a> {
    pub(crate) fn all_shown(rows: &[Ranked], pictures: &'a Pictures, notes: &'a Notes) -> Vec<Self> {
        let entry = |row: &Ranked| Self {
            pictures,
            frames: pictures.frames(row.trial).to_vec(),
            trial: Some(row.trial),
            showings: row.trials.len(),
            label: row.label.map(|(class, _)| class),
            source: row.label.map_or("model", |(_, source)| source.name()),
            probability: row.probability,
            confidence: row.confidence,
            note: notes.get(&row.trial),
            collection: None,
        };
        rows.iter().map(entry).collect()
    }

    pub(super) fn unshown(row: Unshown, pictures: &'a Pictures, collection: Option<&'a Path>) -> Self {
        Self {
            pictures,
            frames: vec![row.picture],
            trial: None,
            showings: 0,
            label: row.label,
            source: if row.label.is_some() { "analyst" } else { "model" },
            probability: row.probability,
            confidence: row.probability.map(|probability| (2.0 * probability - 1.0).abs()),
            note: None,
            collection,
        }
    }

    /// Puts a collection's pictures among `entries`, each where its label and probability belong.
    pub(crate) fn merge(entries: &mut Vec<Self>, collection: &'a Collection, rows: &[Unshown]) {
        entries.extend(rows.iter().map(|&row| Self::unshown(row, &collection.pictures, Some(&collection.folder))));
        let chance = |entry: &Self| entry.probability.unwrap_or(-1.0);
        entries.sort_by(|a, b| Class::part(a.label).cmp(&Class::part(b.label)).then(chance(b).total_cmp(&chance(a))));
    }
}

/// The header and the rows. The later columns are there only where some row has a use for them: `showings` also lets
/// `label --from` give a label back to all of them, and `collection` tells it which rows to pass over.
pub(super) fn table(entries: &[Entry]) -> (Vec<&'static str>, Vec<Vec<Value>>) {
    type Column = (&'static str, bool, fn(&Entry) -> Value);
    let any = |has: fn(&Entry) -> bool| entries.iter().any(has);
    let has_notes = any(|entry| entry.note.is_some());
    let columns: [Column; 10] = [
        ("trial", true, |entry| json!(entry.trial)),
        ("picture", true, |entry| json!(entry.frames.first().map(|&cover| entry.pictures.name(cover)))),
        ("label", true, |entry| json!(entry.label.map(Class::name))),
        ("source", true, |entry| json!(entry.source)),
        ("probability", true, |entry| json!(entry.probability)),
        ("confidence", true, |entry| json!(entry.confidence)),
        ("showings", any(|entry| entry.showings > 1), |entry| json!(entry.showings)),
        ("flagged", has_notes, |entry| json!(entry.note.is_some_and(|note| note.flagged))),
        ("note", has_notes, |entry| json!(entry.note.map(|note| &note.text).filter(|text| !text.is_empty()))),
        ("collection", any(|entry| entry.collection.is_some()), |entry| {
            json!(entry.collection.map(Path::to_string_lossy))
        }),
    ];
    let used = || columns.iter().filter(|(_, is_used, _)| *is_used);
    let row = |(rank, entry): (usize, &Entry)| {
        [json!(rank)].into_iter().chain(used().map(|(.., cell)| cell(entry))).collect()
    };
    let header = ["rank"].into_iter().chain(used().map(|(name, ..)| *name)).collect();
    (header, (1..).zip(entries).map(row).collect())
}

/// Writes the entries in the format that the extension names.
pub(crate) fn export_ranking(entries: &[Entry], path: &Path, overwrite: Overwrite) -> Result<()> {
    let (header, rows) = table(entries);
    let text = match RankingFormat::of(path)? {
        RankingFormat::Csv => to_csv(&header, rows),
        RankingFormat::Json => {
            let object = |cells| Value::Object(Map::from_iter(header.iter().map(|&name| name.to_owned()).zip(cells)));
            format!(
                "[\n{}\n]\n",
                rows.into_iter().map(|cells| object(cells).to_string()).collect::<Vec<_>>().join(",\n")
            )
        }
    };
    files::write(path, overwrite, text.as_bytes())
}
