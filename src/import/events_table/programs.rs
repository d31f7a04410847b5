//! What the logs of PsychoPy, E-Prime, Presentation, OpenSesame and jsPsych have beyond a plain table.

use super::EventRow;
use crate::math::upper_median;
use crate::table::{Column, Row, Table, fold, key};

const MOST_CLOCKS: usize = 12;
/// From one picture to the next.
const PLAUSIBLE_INTERVAL_S: std::ops::Range<f64> = 0.03..60.0;
/// Presentation counts tenths of a millisecond.
const PRESENTATION_UNIT_S: f64 = 1e-4;
pub(super) const USUAL_UNITS_S: [f64; 3] = [1.0, 1e-3, PRESENTATION_UNIT_S];

/// One reading of a column of times that do not count from the start of the recording.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OwnClock {
    pub(crate) column: String,
    /// For each row.
    pub(crate) times_s: Vec<Option<f64>>,
    /// Whether they are surely when the pictures came, so that markers which disagree cannot be theirs.
    pub(crate) times_the_pictures: bool,
}

impl OwnClock {
    /// One for each of the units that spaces the rows as pictures could be.
    pub(super) fn in_units(
        column: &str,
        values: &[Option<f64>],
        units_s: &[f64],
        times_the_pictures: bool,
    ) -> Vec<Self> {
        let known: Vec<f64> = values.iter().flatten().copied().collect();
        let step = upper_median(known.windows(2).map(|pair| (pair[1] - pair[0]).abs())).unwrap_or(0.0);
        let plausible =
            units_s.iter().filter(|&unit_s| known.len() > 2 && PLAUSIBLE_INTERVAL_S.contains(&(step * unit_s)));
        let times_s = |unit_s: f64| values.iter().map(|value| Some((*value)? * unit_s)).collect();
        plausible
            .map(|&unit_s| Self { column: column.to_owned(), times_s: times_s(unit_s), times_the_pictures })
            .collect()
    }
}

fn named(table: &Table, name: &str) -> Option<Column> {
    table.columns().find(|(_, own)| key(own) == key(name)).map(|(column, _)| column)
}

#[derive(Clone, Copy)]
pub(super) struct Presentation {
    event_type: Column,
    time: Column,
    trial: Column,
}

impl Presentation {
    pub(super) fn of(table: &Table) -> Option<Self> {
        named(table, "TTime")?;
        Some(Self {
            event_type: named(table, "Event Type")?,
            time: named(table, "Time")?,
            trial: named(table, "Trial")?,
        })
    }

    /// The pictures and presses of the first table. A second one below it repeats them in other columns.
    pub(super) fn events(self, table: &Table) -> Table {
        let first = table.columns().next().map(|(column, _)| column);
        let end = table.rows().position(|row| first.is_some_and(|first| key(row.cell(first).text()) == "eventtype"));
        table.keeping(|at, row| {
            end.is_none_or(|end| at < end) && (self.is_press(row) || key(row.cell(self.event_type).text()) == "picture")
        })
    }

    pub(super) fn is_press(self, row: Row) -> bool {
        key(row.cell(self.event_type).text()) == "response"
    }

    /// Where each press lies in a trial of one picture and comes late enough to answer it, that is its response time.
    /// In a fast stream it does not, and the presses stay presses.
    pub(super) fn give_response_times(self, table: &Table, rows: &mut [EventRow]) {
        const QUICKEST_S: f64 = 0.15;
        let cells: Vec<(&str, Option<f64>)> =
            table.rows().map(|row| (row.cell(self.trial).text(), row.cell(self.time).text().parse().ok())).collect();
        let answered = |press: usize| {
            let mut pictures =
                (0..press).rev().take_while(|&row| cells[row].0 == cells[press].0).filter(|&row| !rows[row].is_press);
            let Some(picture) = pictures.next() else { return Some(None) };
            let time_s = (cells[press].1? - cells[picture].1?) * PRESENTATION_UNIT_S;
            (pictures.next().is_none() && time_s >= QUICKEST_S).then_some(Some((picture, time_s)))
        };
        let answers: Option<Vec<_>> = (0..rows.len()).filter(|&row| rows[row].is_press).map(answered).collect();
        let onsets: Vec<f64> =
            (0..rows.len()).filter(|&row| !rows[row].is_press).filter_map(|row| cells[row].1).collect();
        let is_slow = upper_median(onsets.windows(2).map(|pair| pair[1] - pair[0]))
            .is_some_and(|it| it * PRESENTATION_UNIT_S > 0.6);
        for (picture, time_s) in answers.filter(|_| is_slow).into_iter().flatten().flatten() {
            rows[picture].response_time_s.get_or_insert(time_s);
        }
    }
}

/// Whether a column's name says that a program timed its screens there, and in which unit.
fn program_unit_s(table: &Table, name: &str) -> Option<f64> {
    let name = fold(name);
    let is_opensesame = || {
        name.starts_with("time_")
            && table.columns().any(|(_, other)| other.starts_with("count_") || other == "subject_nr")
    };
    if name.ends_with(".started") || name == "thisrow.t" {
        Some(1.0)
    } else if name.contains(".onsettime") || name == "time_elapsed" || is_opensesame() {
        Some(1e-3)
    } else {
        (name == "time" && Presentation::of(table).is_some()).then_some(PRESENTATION_UNIT_S)
    }
}

pub(super) fn is_a_programs_log(table: &Table) -> bool {
    table.columns().any(|(_, name)| program_unit_s(table, name).is_some())
}

/// The columns that rise from row to row and are named as times. `rows` are those of `whole` that may be trials.
pub(super) fn own_clocks(whole: &Table, rows: &Table) -> Vec<OwnClock> {
    let mut clocks = Vec::new();
    for (column, name) in rows.columns() {
        let (unit_s, words) = (program_unit_s(rows, name), fold(name));
        let says = |any: &[&str]| any.iter().any(|word| words.contains(word));
        if unit_s.is_none() && !says(&["onset", "start", "time", "flip"]) {
            continue;
        }
        let Some(values) =
            rows.readings(column, "a time").ok().and_then(|all| all.into_iter().next()).filter(|it| rises(it))
        else {
            continue;
        };
        let is_sure = unit_s.is_some()
            && (says(&["imag", "img", "stim", "pic", "photo", "target", "elapsed"])
                || words == "time"
                || words == "time_sketchpad");
        let units_s = unit_s.map_or(USUAL_UNITS_S.to_vec(), |unit_s| vec![unit_s]);
        if words == "time_elapsed" {
            // jsPsych notes when a row ended, which is when the next began.
            let ends: Vec<_> =
                whole.rows().map(|row| (row.number(), row.cell(column).text().parse::<f64>().ok())).collect();
            let start = |row: Row| ends[ends.partition_point(|it| it.0 < row.number()).checked_sub(1)?].1;
            let mut starts: Vec<_> = rows.rows().map(start).collect();
            if let ([first @ None, Some(second), ..], [Some(first_end), Some(second_end), ..]) =
                (&mut starts[..], &values[..])
            {
                *first = Some(*second - (second_end - first_end));
            }
            clocks.extend(OwnClock::in_units(name, &starts, &units_s, is_sure));
        }
        clocks.extend(OwnClock::in_units(name, &values, &units_s, is_sure));
    }
    clocks.sort_by_key(|clock| !clock.times_the_pictures);
    clocks.truncate(MOST_CLOCKS);
    clocks
}

fn rises(values: &[Option<f64>]) -> bool {
    let known: Vec<f64> = values.iter().flatten().copied().collect();
    let rising = known.windows(2).filter(|pair| pair[1] > pair[0]).count();
    2 * known.len() > values.len() && 10 * rising >= 8 * known.len().saturating_sub(1)
}

/// Programs write their time limit, or the picture's duration, as the response time of a trial with no press.
/// The column of keys tells those apart, or failing that their sameness does.
pub(super) fn clear_time_outs(table: &Table, column: Column, times_s: &mut [Option<f64>], notices: &mut Vec<String>) {
    let name = fold(table.name(column));
    let stem = name.strip_suffix("rt").unwrap_or_default();
    let names = [
        format!("{stem}keys"),
        format!("{stem}resp"),
        name.replace("_time", ""),
        "response".into(),
        "key".into(),
        "key press".into(),
    ];
    let keys = names.iter().filter_map(|it| named(table, it)).find(|&keys| keys != column);
    let says = |words: &[&str]| -> Vec<bool> {
        table.rows().map(|row| keys.is_some_and(|keys| words.contains(&&*fold(row.cell(keys).text())))).collect()
    };
    let longest_s = times_s.iter().flatten().copied().fold(0.0, f64::max);
    let at_limit: Vec<bool> =
        times_s.iter().map(|time_s| time_s.is_some_and(|time_s| time_s >= 0.97 * longest_s)).collect();
    let [limited, timed] = [at_limit.iter().filter(|&&it| it).count(), times_s.iter().flatten().count()];
    // With few presses, and those at one speed, sameness proves nothing.
    let has_limit = limited >= 5 && 2 * limited > timed && 2 * timed > times_s.len();
    let (said, blank) = (
        says(&["none", "null", "timeout", "no response", "noresponse"]),
        says(&["", "0", "-1", "no", "false", "n/a", "na", "nan"]),
    );
    // A table loses the space that stands for the space bar, so a blank key counts only beside one time that they all have.
    let blanks = || (0..times_s.len()).filter(|&row| blank[row] && times_s[row].is_some());
    let blanks_time_out = !said.contains(&true) && blanks().count() >= 4 && blanks().all(|row| at_limit[row]);
    let is_timed_out = |row: usize| {
        said[row] || if keys.is_some() { blank[row] && blanks_time_out } else { at_limit[row] && has_limit }
    };
    let cleared =
        times_s.iter_mut().enumerate().filter_map(|(row, time_s)| time_s.take_if(|_| is_timed_out(row))).count();
    if cleared > 0 {
        notices.push(format!(
            "Times in '{}' that are time-outs, with no key pressed, count as no press: {cleared}.",
            table.name(column)
        ));
    }
}
