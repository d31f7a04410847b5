//! Electrode positions from `electrodes.tsv`, turned so that x is right and y is front.

use std::path::Path;

use super::channel_named;
use super::names::BidsName;
use crate::error::{Error, Result};
use crate::import::Recording;
use crate::signal::{cosine, standard_positions};
use crate::table::{self, Table};

/// The coordinate systems whose x runs to the nose and y to the left ear.
const NOSE_FIRST: [&str; 6] = ["EEGLAB", "EEGLAB-HJ", "CTF", "4DBti", "KitYokogawa", "ALS"];

type Electrode = (String, [f64; 3]);

pub(super) fn apply(recording: &mut Recording, path: &Path) -> Result<()> {
    let (electrodes, _) = table::read(path, &[&["name"], &["x"], &["y"], &["z"]], electrodes)?;
    let is_nose_first = is_nose_first_by_names(&electrodes)
        .unwrap_or_else(|| declared_system(path).is_some_and(|system| NOSE_FIRST.contains(&system.as_str())));
    for (name, position) in electrodes {
        if let Some(channel) = channel_named(recording, &name) {
            channel.position = Some(if is_nose_first { turned(position) } else { position });
        }
    }
    Ok(())
}

fn electrodes(table: &Table) -> Result<Vec<Electrode>> {
    let column =
        |name| table.column(&[name])?.ok_or_else(|| Error::new(format!("no column is named {name}"), "add it"));
    let axis = |name| table.numbers(column(name)?, "a number", |_| true);
    let (names, x, y, z) = (column("name")?, axis("x")?, axis("y")?, axis("z")?);
    let rows = table.rows().enumerate();
    let placed = rows.filter_map(|(at, row)| Some((row.cell(names).text().to_owned(), [x[at]?, y[at]?, z[at]?])));
    Ok(placed.filter(|(_, position)| *position != [0.0; 3]).collect())
}

fn turned([front, left, up]: [f64; 3]) -> [f64; 3] {
    [-left, front, up]
}

/// Datasets often misname their system, so enough 10-10 names overrule it.
fn is_nose_first_by_names(electrodes: &[Electrode]) -> Option<bool> {
    let names: Vec<String> = electrodes.iter().map(|(name, _)| name.clone()).collect();
    let pairs = electrodes.iter().zip(standard_positions(&names)).filter_map(|((_, at), known)| Some((*at, known?)));
    let pairs: Vec<_> = pairs.collect();
    let agreement =
        |turn: fn([f64; 3]) -> [f64; 3]| pairs.iter().map(|&(at, known)| cosine(turn(at), known)).sum::<f64>();
    (pairs.len() >= 8).then(|| agreement(turned) > agreement(|at| at))
}

fn declared_system(electrodes: &Path) -> Option<String> {
    let path = BidsName::of(electrodes)?.sidecar(electrodes, "coordsystem", "json")?;
    let text = std::fs::read_to_string(path).ok()?;
    let json: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).ok()?;
    Some(json.get("EEGCoordinateSystem")?.as_str()?.to_owned())
}
