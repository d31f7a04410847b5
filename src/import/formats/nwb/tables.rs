//! NWB's tables, each a group with a dataset for each column. The standard names only the columns of times.

use std::path::Path;

use super::timing::Timing;
use super::{last_name, subgroups};
use crate::error::Result;
use crate::import::{Event, TrialRow};
use crate::session::hdf::Entry;
use crate::session::limits;
use crate::trial::Class;

/// Each list has the likeliest first.
const STIMULUS_TIME: &[&str] =
    &["stimulus_onset", "stimulus_onset_time", "stim_onset", "stim_onset_time", "stim_on_time", "stimOn_times"];
const TIME: &[&str] = &["start_time", "timestamp"];
const CLASS: &[&str] = &["is_target", "istarget", "target", "truth", "class"];
const CODE: &[&str] = &["code", "event_code", "marker", "trigger", "value"];
const KIND: &[&str] = &[
    "trial_type",
    "condition",
    "kind",
    "stimulus_type",
    "stim_type",
    "event_type",
    "type",
    "label",
    "annotation",
    "tags",
];
const PICTURE: &[&str] = &["stim_file", "stimulus_file", "picture", "image_file", "image_path"];
const RESPONSE_TIME: &[&str] = &["reaction_time", "rt", "response_time"];
const BLOCK: &[&str] = &["block", "block_number", "block_id"];

pub(super) struct Table<'a> {
    file: &'a hdf5::File,
    path: String,
    columns: Vec<String>,
}

impl<'a> Table<'a> {
    /// One that is absent has no columns.
    pub(super) fn new(file: &'a hdf5::File, path: &str) -> Self {
        let columns = file.group(path).and_then(|group| group.member_names()).unwrap_or_default();
        Self { file, path: path.to_owned(), columns }
    }

    /// The first of `names` that has one value in each row, of a kind that `suits`.
    fn column(&self, names: &[&str], suits: fn(&Entry) -> bool) -> Result<Option<Entry>> {
        let dataset = |name: &str| Entry::dataset(self.file, &format!("{}/{name}", self.path));
        for name in names.iter().filter_map(|name| self.columns.iter().find(|known| known.eq_ignore_ascii_case(name))) {
            let Some(column) = dataset(name)?.filter(|column| column.is_list() && suits(column)) else { continue };
            limits::check(&column.name, column.count(), "rows", limits::TRIALS)?;
            // A ragged column has an index, which gives the end of each row's values.
            let ends = dataset(&format!("{name}_index"))?.map(|index| index.integers()).transpose()?;
            if ends.is_none_or(|ends| ends.into_iter().eq(1..=column.count() as i64)) {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    pub(super) fn texts(&self, names: &[&str]) -> Result<Option<Vec<String>>> {
        self.column(names, |column| column.is_text() || column.is_numeric())?.map(|column| column.texts()).transpose()
    }

    pub(super) fn numbers(&self, names: &[&str]) -> Result<Option<Vec<f64>>> {
        self.column(names, Entry::is_numeric)?.map(|column| column.numbers()).transpose()
    }
}

/// The events of every table, and the rows of the one that holds the trials.
pub(super) fn events(
    file: &hdf5::File,
    path: &Path,
    timing: &Timing,
    notices: &mut Vec<String>,
) -> Result<(Vec<Event>, Vec<TrialRow>)> {
    let mut paths: Vec<String> =
        subgroups(file, "/intervals").chain(subgroups(file, "/events")).map(|(path, _)| path).collect();
    paths.retain(|path| last_name(path) != "invalid_times");
    // NWB's "epochs" are long phases of an experiment.
    paths.sort_by_key(|path| (last_name(path) != "trials", last_name(path) == "epochs"));
    let (mut events, mut trial_rows, mut unplaced) = (Vec::new(), Vec::new(), 0);
    for (index, table_path) in paths.iter().enumerate() {
        let (table, name) = (Table::new(file, table_path), last_name(table_path));
        let stimulus_times = table.column(STIMULUS_TIME, Entry::is_numeric)?;
        notices.extend(stimulus_times.iter().map(|column| format!("The onsets are taken from {}.", column.name)));
        let Some(times_s) = table.numbers(&[STIMULUS_TIME, TIME].concat())? else { continue };
        limits::check("the file", events.len() + times_s.len(), "events", limits::LIST_VALUES)?;
        let holds_trials = index == 0 && name != "epochs";
        let columns = Columns::read(&table, &times_s, notices)?;
        for (row, &time_s) in times_s.iter().enumerate() {
            let Some(sample) = timing.sample(time_s) else {
                unplaced += 1;
                continue;
            };
            let code = match columns.code(row) {
                Some(code) if holds_trials => code,
                Some(code) => format!("{name}/{code}"),
                None => name.to_owned(),
            };
            events.push(Event { sample, code });
            trial_rows.extend(holds_trials.then(|| columns.trial_row(row, sample, path)));
        }
    }
    if unplaced > 0 {
        notices.push(format!("Events without a time were left out: {unplaced}."));
    }
    trial_rows.sort_by_key(|row| row.sample);
    Ok((events, trial_rows))
}

/// Each is empty where the table lacks it.
struct Columns {
    classes: Vec<Option<Class>>,
    codes: Vec<String>,
    kinds: Vec<String>,
    pictures: Vec<String>,
    response_times_s: Vec<f64>,
    blocks: Vec<f64>,
}

impl Columns {
    fn read(table: &Table<'_>, onsets_s: &[f64], notices: &mut Vec<String>) -> Result<Self> {
        let texts = |names: &[&str]| {
            Ok::<_, crate::error::Error>(
                table.texts(names)?.filter(|it| it.len() == onsets_s.len()).unwrap_or_default(),
            )
        };
        let (class_words, mut codes) = (texts(CLASS)?, texts(CODE)?);
        let mut classes: Vec<_> = class_words.iter().map(|word| class(word)).collect();
        // A column such as 1, 2, 1 holds codes, and which of them is the target is for the user to say.
        if class_words.iter().zip(&classes).any(|(word, class)| class.is_none() && !is_missing(word) && word != "-1") {
            classes.clear();
            if codes.is_empty() {
                codes = class_words;
            }
        }
        let responses = table.numbers(RESPONSE_TIME)?.unwrap_or_default();
        Ok(Self {
            classes,
            codes,
            kinds: texts(KIND)?,
            pictures: texts(PICTURE)?,
            response_times_s: after_onsets(responses, onsets_s, notices),
            blocks: table.numbers(BLOCK)?.unwrap_or_default(),
        })
    }

    /// A class gives `target/1` or `non-target/0`, so that both the word and the stored value serve as its code.
    fn code(&self, row: usize) -> Option<String> {
        let of_class = || self.class(row).map(|class| format!("{}/{}", class.name(), u8::from(class.is_target())));
        cell(&self.codes, row).or_else(of_class).or_else(|| cell(&self.kinds, row))
    }

    fn class(&self, row: usize) -> Option<Class> {
        self.classes.get(row).copied().flatten()
    }

    fn trial_row(&self, row: usize, sample: i64, path: &Path) -> TrialRow {
        let number = |column: &[f64]| column.get(row).copied().filter(|number| number.is_finite());
        TrialRow {
            sample,
            picture: cell(&self.pictures, row).map(|name| crate::files::folder_of(path).join(name.replace('\\', "/"))),
            class: self.class(row),
            kind: cell(&self.kinds, row),
            response_time_s: number(&self.response_times_s).filter(|&time_s| time_s > 0.0),
            block: number(&self.blocks).map(|block| block as i64),
        }
    }
}

fn is_missing(text: &str) -> bool {
    ["", "nan", "n/a"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn cell(column: &[String], row: usize) -> Option<String> {
    column.get(row).filter(|text| !is_missing(text)).cloned()
}

fn class(word: &str) -> Option<Class> {
    match word.to_lowercase().replace(['-', '_', ' '], "").as_str() {
        "1" | "true" | "yes" | "target" => Some(Class::Target),
        "0" | "false" | "no" | "nontarget" => Some(Class::NonTarget),
        _ => None,
    }
}

/// NWB's custom is that a column ending in `_time` is on the session's clock, but labs also store the delay itself.
fn after_onsets(responses: Vec<f64>, onsets_s: &[f64], notices: &mut Vec<String>) -> Vec<f64> {
    const SLOWEST_S: f64 = 20.0;
    let given = || responses.iter().zip(onsets_s).filter(|(response, onset)| **response > 0.0 && onset.is_finite());
    if given().next().is_none() {
        responses
    } else if given().all(|(response, onset)| (0.0..SLOWEST_S).contains(&(response - onset))) {
        notices.push("The response times are taken to be on the session's clock.".into());
        responses.iter().zip(onsets_s).map(|(response, onset)| response - onset).collect()
    } else if given().all(|(&response, _)| response > SLOWEST_S) {
        notices.push("The response times are too long for seconds, and are taken as milliseconds.".into());
        responses.iter().map(|response| response / 1000.0).collect()
    } else {
        responses
    }
}
