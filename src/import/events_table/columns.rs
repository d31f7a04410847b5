//! Which column of an events table holds what: as the user says, or else by its name and its cells.

use std::collections::BTreeSet;

use super::programs::Presentation;
use super::times::TimeUnit;
use crate::error::{Error, Result};
use crate::import::pictures::{has_picture_name, is_picture_name};
use crate::table::{Cell, Column, Names, Table, fold, key};
use crate::trial::Class;
use crate::words::abridged;

/// In place of a column's name, it keeps any column from being used for that purpose.
pub(crate) const NO_COLUMN: &str = "none";

/// Those of stimulus programs, such as PsychoPy's `.started`, are left out: they never count from the recording's start.
const ONSET: Names = &["onset", "onset time", "stimulus onset", "stim onset", "sample", "latency", "time", "timestamp"];
const CODE: Names =
    &["trial type", "code", "event code", "marker", "trigger", "event type", "event", "type", "condition", "value"];
const PICTURE: Names = &["stim file", "picture", "image", "picture file", "image file", "img", "photo"];
const CLASS: Names = &["class", "is target", "target", "label", "truth"];
const KIND: Names = &["kind", "category"];
const RESPONSE_TIME: Names = &["response time", "reaction time", "rt"];
const BLOCK: Names = &["block", "block number", "blocks.thisN"];

/// Each column that is not named here is sought by its usual names.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Columns of the events table (or 'none')")]
pub(crate) struct EventColumns {
    /// Onsets, from the start of the recording. With none, the rows follow the stimulus markers.
    #[arg(long = "onset-column", id = "onset_column", value_name = "NAME")]
    pub(crate) onset: Option<String>,

    /// The unit of the onsets.
    #[arg(long, value_name = "UNIT")]
    pub(crate) onset_unit: Option<TimeUnit>,

    /// Event codes, for --target and its kin.
    #[arg(long = "code-column", id = "code_column", value_name = "NAME")]
    pub(crate) code: Option<String>,

    /// The pictures' file names.
    #[arg(long = "picture-column", id = "picture_column", value_name = "NAME")]
    pub(crate) picture: Option<String>,

    /// Target or not.
    #[arg(long = "class-column", id = "class_column", value_name = "NAME")]
    pub(crate) class: Option<String>,

    /// Finer classes, such as look-alike.
    #[arg(long = "kind-column", id = "kind_column", value_name = "NAME")]
    pub(crate) kind: Option<String>,

    /// Response times.
    #[arg(long = "response-column", id = "response_column", value_name = "NAME")]
    pub(crate) response_time: Option<String>,

    /// The unit of the response times.
    #[arg(long, value_name = "UNIT")]
    pub(crate) response_unit: Option<TimeUnit>,

    /// Block numbers.
    #[arg(long = "block-column", id = "block_column", value_name = "NAME")]
    pub(crate) block: Option<String>,
}

impl EventColumns {
    fn by_flag(&self) -> [(&'static str, Option<&str>); 7] {
        [
            ("--onset-column", self.onset.as_deref()),
            ("--code-column", self.code.as_deref()),
            ("--picture-column", self.picture.as_deref()),
            ("--class-column", self.class.as_deref()),
            ("--kind-column", self.kind.as_deref()),
            ("--response-column", self.response_time.as_deref()),
            ("--block-column", self.block.as_deref()),
        ]
    }

    /// The flags and their values, not yet quoted for a shell.
    pub(crate) fn to_args(&self) -> Vec<String> {
        let units = [("--onset-unit", self.onset_unit), ("--response-unit", self.response_unit)];
        let flags = self.by_flag().into_iter().chain(units.map(|(flag, unit)| (flag, unit.map(TimeUnit::flag_value))));
        flags.filter_map(|(flag, value)| Some([flag.to_owned(), value?.to_owned()])).flatten().collect()
    }

    /// Names of which any one marks the header row.
    pub(super) fn telling_names(&self) -> Vec<&str> {
        let given = self.by_flag().into_iter().filter_map(|(_, name)| name).filter(|&name| name != NO_COLUMN);
        given.chain([&ONSET[..2], PICTURE, &CLASS[..4], &CODE[..5]].concat()).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub(super) onset: Option<Column>,
    pub(super) code: Option<Column>,
    /// BIDS's `value`, beside a `trial_type`.
    pub(super) value: Option<Column>,
    pub(super) picture: Option<Column>,
    pub(super) class: Option<Column>,
    /// Whether the column of classes also has the codes of other events.
    has_other_codes: bool,
    pub(super) kind: Option<Column>,
    pub(super) response_time: Option<Column>,
    pub(super) block: Option<Column>,
}

impl Found {
    pub(super) fn in_table(table: &Table, chosen: &EventColumns, notices: &mut Vec<String>) -> Result<Self> {
        let pick = |given: &Option<String>, guess: &mut dyn FnMut() -> Result<Option<Column>>| match given.as_deref() {
            None => guess(),
            Some(name) if name.eq_ignore_ascii_case(NO_COLUMN) => Ok(None),
            Some(name) => given_column(table, name).map(Some),
        };
        let mut code = pick(&chosen.code, &mut || first_named(table, CODE, key))?;
        let value = first_named(table, &["value"], key)?.filter(|&value| chosen.code.is_none() && Some(value) != code);
        let mut has_other_codes = false;
        let class = pick(&chosen.class, &mut || {
            let named = first_named(table, CLASS, key)?.filter(|&it| chosen.code.is_none() || Some(it) != code);
            // The standard's own column comes before a dataset's, whose `label` may as well be the viewer's answer.
            let standard = code.filter(|&it| key(table.name(it)) == "trialtype" && holds_both_classes(table, it));
            if let Some((standard, own)) = standard.zip(named) {
                let (standard_name, own) = (table.name(standard), table.name(own));
                notices.push(format!(
                    "The classes were taken from '{standard_name}' and not from '{own}' (--class-column)."
                ));
                has_other_codes = true;
                return Ok(Some(standard));
            }
            let Some(column) = named else { return Ok(code.filter(|&code| holds_class_words(table, code))) };
            let Some(odd) = filled(table, column).find(|&cell| class(cell).is_err()) else { return Ok(named) };
            // One slip among classes is an error. A column of other words or numbers is no column of classes.
            let odd_count = filled(table, column).filter(|&cell| class(cell).is_err()).count();
            if 10 * odd_count <= filled(table, column).count() {
                return Ok(named);
            }
            let (name, odd) = (table.name(column), odd.text());
            let fate = if code.is_none() && chosen.code.is_none() { "gives the event codes" } else { "was not used" };
            notices.push(format!("The column '{name}' holds more than classes, such as '{odd:.40}', and {fate}."));
            code = code.or(named.filter(|_| chosen.code.is_none()));
            Ok(None)
        })?;
        let found = Self {
            onset: pick(&chosen.onset, &mut || {
                Ok(first_named(table, ONSET, TimeUnit::stem)?.filter(|_| Presentation::of(table).is_none()))
            })?,
            code,
            value,
            picture: pick(&chosen.picture, &mut || picture_column(table, notices))?,
            class,
            has_other_codes,
            kind: pick(&chosen.kind, &mut || first_named(table, KIND, key))?,
            response_time: pick(&chosen.response_time, &mut || response_column(table, notices))?,
            block: pick(&chosen.block, &mut || first_named(table, BLOCK, key))?,
        };
        let is_of_use = found.names_trials() || found.onset.or(found.response_time).or(found.kind).is_some();
        if is_of_use || table.rows().len() == 0 {
            return Ok(found);
        }
        Err(Error::new(
            format!("no column of onsets, pictures, classes or response times was found among {}", listed(table)),
            "name one 'onset', 'picture', 'class' or 'response_time', or point at it with --picture-column and its kin",
        ))
    }

    pub(super) fn class_in(&self, cell: Cell) -> Result<Option<Class>> {
        if self.has_other_codes { Ok(class_word(cell)) } else { class(cell) }
    }

    pub(super) fn names_trials(&self) -> bool {
        self.code.or(self.picture).or(self.class).is_some()
    }

    pub(super) fn names(&self, table: &Table) -> EventColumns {
        let name = |column: Option<Column>| column.map(|column| table.name(column).to_owned());
        EventColumns {
            onset: name(self.onset),
            code: name(self.code),
            picture: name(self.picture),
            class: name(self.class),
            kind: name(self.kind),
            response_time: name(self.response_time),
            block: name(self.block),
            ..EventColumns::default()
        }
    }
}

/// Experiments have more words for a non-target than label tables do.
fn class(cell: Cell) -> Result<Option<Class>> {
    const OTHERS: [&str; 7] = ["standard", "distractor", "distracter", "background", "lookalike", "foil", "filler"];
    if OTHERS.contains(&key(cell.text()).as_str()) { Ok(Some(Class::NonTarget)) } else { cell.class() }
}

/// A class that is spelt out, unlike `1` or `n`.
fn class_word(cell: Cell) -> Option<Class> {
    class(cell).ok().flatten().filter(|_| cell.text().len() > 5)
}

fn holds_both_classes(table: &Table, column: Column) -> bool {
    [Class::Target, Class::NonTarget]
        .iter()
        .all(|&class| filled(table, column).any(|cell| class_word(cell) == Some(class)))
}

/// A first row with a time or a picture in it is a trial.
pub(super) fn check_has_header(table: &Table) -> Result<()> {
    let names = || table.columns().map(|(_, name)| name).filter(|name| !name.is_empty());
    let is_number = |name: &str| name.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    let first_is_number = names().next().is_some_and(is_number);
    match names()
        .find(|name| is_picture_name(name) || is_number(name) && (first_is_number || name.contains(['.', ','])))
    {
        Some(value) => Err(Error::new(
            format!("the table has no header: its first row holds values, such as '{value:.40}'"),
            "add a row on top that names the columns, such as onset, picture and class",
        )),
        None => Ok(()),
    }
}

/// Codes such as 0 and 1 say nothing of which is the target.
fn holds_class_words(table: &Table, column: Column) -> bool {
    filled(table, column).any(|cell| key(cell.text()) == "target") && filled(table, column).all(|it| class(it).is_ok())
}

fn filled(table: &Table, column: Column) -> impl Iterator<Item = Cell<'_>> {
    table.rows().map(move |row| row.cell(column)).filter(|cell| !cell.is_missing())
}

fn listed(table: &Table) -> String {
    abridged(table.columns().map(|(_, name)| format!("'{name:.40}'")), 30)
}

fn given_column(table: &Table, name: &str) -> Result<Column> {
    let exact = table.columns().find(|&(_, own)| own == name).map(|(column, _)| column);
    let column = if exact.is_some() { exact } else { table.column(&[name])? };
    column.ok_or_else(|| Error::new(format!("no column is named '{name}'"), format!("choose among {}", listed(table))))
}

/// The column that is not empty and has the earliest of `names`, once `stem` has simplified its own.
pub(super) fn first_named(table: &Table, names: Names, stem: fn(&str) -> String) -> Result<Option<Column>> {
    let stems: Vec<_> = table.columns().map(|(column, name)| (column, name, stem(name))).collect();
    for wanted in names.iter().map(|name| key(name)) {
        let mut named = stems.iter().filter(|(it, _, stem)| *stem == wanted && filled(table, *it).next().is_some());
        let Some(&(column, name, _)) = named.next() else { continue };
        return match named.find(|(_, other, _)| key(other) == key(name)) {
            Some(_) => Err(Error::new(format!("two columns are named '{name}'"), "rename or remove one")),
            None => Ok(Some(column)),
        };
    }
    Ok(None)
}

/// By name, or else the column with the most names of picture files: another may hold a fixation cross.
fn picture_column(table: &Table, notices: &mut Vec<String>) -> Result<Option<Column>> {
    let holds_files = |column: &Column| filled(table, *column).take(200).any(|cell| has_picture_name(cell.text()));
    let named = first_named(table, PICTURE, key)?;
    // BIDS's stim_file may hold sounds.
    let own = first_named(table, &PICTURE[1..], key)?;
    if let Some(column) = named.filter(holds_files).or(own.filter(holds_files)) {
        return Ok(Some(column));
    }
    let variety = |&column: &Column| {
        filled(table, column).map(Cell::text).filter(|it| has_picture_name(it)).collect::<BTreeSet<_>>().len()
    };
    let candidates: Vec<Column> = table.columns().map(|(column, _)| column).filter(holds_files).collect();
    let richest = candidates.into_iter().rev().max_by_key(variety);
    notices.extend(richest.map(|column| format!("The pictures were taken from the column '{}'.", table.name(column))));
    Ok(richest.or(own).or(named))
}

/// By name, or else the fullest of such as PsychoPy's `key_resp.rt` and E-Prime's `Stimulus.RT`.
fn response_column(table: &Table, notices: &mut Vec<String>) -> Result<Option<Column>> {
    if let Some(column) = first_named(table, RESPONSE_TIME, TimeUnit::stem)? {
        return Ok(Some(column));
    }
    let is_timed = |name: &str| [".rt", "_rt"].iter().any(|ending| fold(name).ends_with(ending));
    let candidates: Vec<Column> = table.columns().filter(|(_, name)| is_timed(name)).map(|(it, _)| it).collect();
    let variety = |&column: &Column| filled(table, column).map(Cell::text).collect::<BTreeSet<_>>().len();
    let fullest = candidates.into_iter().rev().max_by_key(variety).filter(|column| variety(column) > 0);
    notices.extend(fullest.map(|it| format!("The response times were taken from the column '{}'.", table.name(it))));
    Ok(fullest)
}
