//! Event codes, and finding the ones that the user means.

use std::collections::BTreeMap;

use super::events_table::EventsTable;
use super::natural::natural_order;
use super::{Recipe, Recording};
use crate::error::{Error, Result};
use crate::trial::Class;

/// So many codes are listed in a refusal.
const LISTED_CODES: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Target,
    NonTarget,
    /// A picture of unknown class.
    Stimulus,
    /// A button press.
    Response,
}

impl Role {
    pub(crate) const ALL: [Self; 4] = [Self::Target, Self::NonTarget, Self::Stimulus, Self::Response];

    /// Without its dashes.
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::NonTarget => "non-target",
            Self::Stimulus => "stimulus",
            Self::Response => "response",
        }
    }

    pub(crate) fn class(self) -> Option<Class> {
        match self {
            Self::Target => Some(Class::Target),
            Self::NonTarget => Some(Class::NonTarget),
            Self::Stimulus | Self::Response => None,
        }
    }

    pub(crate) fn is_trial(self) -> bool {
        self != Self::Response
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CodeCount {
    pub(crate) code: String,
    pub(crate) count: usize,
}

/// The codes that can be given a role, in natural order. One that both have is counted in the tables.
pub(crate) fn code_counts(recordings: &[Recording], tables: &[EventsTable]) -> Vec<CodeCount> {
    fn tally<'a>(codes: impl Iterator<Item = &'a String>) -> BTreeMap<&'a String, usize> {
        let mut counts = BTreeMap::new();
        codes.for_each(|code| *counts.entry(code).or_default() += 1);
        counts
    }
    let mut counts = tally(recordings.iter().flat_map(|run| &run.events).map(|event| &event.code));
    counts.extend(tally(tables.iter().flat_map(|table| &table.rows).flat_map(|row| &row.code)));
    let mut counts: Vec<_> = counts.into_iter().map(|(code, count)| CodeCount { code: code.clone(), count }).collect();
    counts.sort_by(|a, b| natural_order(&a.code, &b.code));
    counts
}

/// Completes a refusal, as in `the codes are "1" (165 times), "2" (32 times)`. Of many, it gives the commonest.
pub(super) fn listed(counts: &[CodeCount]) -> String {
    if counts.is_empty() {
        return "there are no events".into();
    }
    let mut shown: Vec<_> = counts.iter().collect();
    if counts.len() > LISTED_CODES {
        shown.sort_by_key(|code| std::cmp::Reverse(code.count));
        shown.truncate(LISTED_CODES);
    }
    let worded = |CodeCount { code, count }: &CodeCount| match count {
        1 => format!("\"{code}\" (1 time)"),
        _ => format!("\"{code}\" ({count} times)"),
    };
    let list = shown.into_iter().map(worded).collect::<Vec<_>>().join(", ");
    match counts.len().saturating_sub(LISTED_CODES) {
        0 => format!("the codes are {list}"),
        more => format!("the codes are {list} and {more} more"),
    }
}

/// The role of each code that has one, spelt as the files spell it.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles(BTreeMap<String, Role>);

impl Roles {
    /// A code that is named outright keeps that role, whatever a pattern with `*` says of it.
    pub(super) fn resolve(recipe: &Recipe, counts: &[CodeCount]) -> Result<Self> {
        let (mut named, mut by_pattern) = (BTreeMap::new(), BTreeMap::new());
        let given = || Role::ALL.into_iter().flat_map(|role| recipe.codes(role).iter().map(move |code| (role, code)));
        let is_pattern = |code: &str| code.contains('*') && counts.iter().all(|known| known.code != code);
        for (role, code) in given().filter(|(_, code)| !is_pattern(code)) {
            for found in named_by(code, counts)? {
                assign(&mut named, found, role)?;
            }
        }
        for (role, pattern) in given().filter(|(_, code)| is_pattern(code)) {
            let found = fitting(pattern, counts)?;
            for found in found.into_iter().filter(|&found| !named.contains_key(found)) {
                assign(&mut by_pattern, found, role)?;
            }
        }
        named.extend(by_pattern);
        Ok(Self(named))
    }

    pub(super) fn of(&self, code: &str) -> Option<Role> {
        self.0.get(code).copied()
    }

    pub(super) fn name_trials(&self) -> bool {
        self.0.values().any(|role| role.is_trial())
    }
}

fn assign(roles: &mut BTreeMap<String, Role>, code: &str, role: Role) -> Result<()> {
    match roles.insert(code.to_owned(), role) {
        Some(other) if other != role => Err(Error::new(
            format!("the code \"{code}\" is given both as --{} and as --{}", other.flag(), role.flag()),
            "give each code one role",
        )),
        _ => Ok(()),
    }
}

fn absent(code: &str, counts: &[CodeCount]) -> Error {
    let remedy = if counts.is_empty() { "give the onsets in a table with --events" } else { "choose among them" };
    Error::new(format!("the code \"{code}\" does not occur: {}", listed(counts)), remedy)
}

/// Tries ever looser spellings, and stops at the first that finds any code.
fn named_by<'a>(given: &str, counts: &'a [CodeCount]) -> Result<Vec<&'a str>> {
    let wanted = plain(given);
    let spellings: [&dyn Fn(&str) -> bool; 4] = [
        &|code| code == given,
        &|code| plain(code) == wanted,
        &|code| plain(description(code)) == wanted,
        &|code| marker_number(code).is_some_and(|number| number == wanted),
    ];
    for fits in spellings {
        let found: Vec<&str> = counts.iter().map(|known| known.code.as_str()).filter(|code| fits(code)).collect();
        match found[..] {
            [] => {}
            [_] => return Ok(found),
            _ => {
                let cause = format!("the code \"{given}\" could mean \"{}\"", found.join("\" or \""));
                return Err(Error::new(cause, "spell it in full"));
            }
        }
    }
    // Elsewhere commas separate a list, so they do here when no code holds them.
    if given.contains(',') {
        let parts = given.split(',').map(|part| named_by(part.trim(), counts));
        return Ok(parts.collect::<Result<Vec<_>>>()?.concat());
    }
    Err(absent(given, counts))
}

fn fitting<'a>(pattern: &str, counts: &'a [CodeCount]) -> Result<Vec<&'a str>> {
    let wanted = squeezed(pattern);
    let fits = |code: &&str| [code, description(code)].iter().any(|text| fits_pattern(&wanted, &squeezed(text)));
    let found: Vec<&str> = counts.iter().map(|known| known.code.as_str()).filter(fits).collect();
    if found.is_empty() { Err(absent(pattern, counts)) } else { Ok(found) }
}

fn fits_pattern(pattern: &str, text: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or(""), parts.next_back().unwrap_or(""));
    let middle = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.is_some_and(|middle| parts.try_fold(middle, |rest, part| Some(rest.split_once(part)?.1)).is_some())
}

/// `S  1` of `Stimulus/S  1`.
fn description(code: &str) -> &str {
    code.split_once('/').map_or(code, |(_, description)| description)
}

/// `1` of BrainVision's `Stimulus/S  1`.
fn marker_number(code: &str) -> Option<String> {
    let number: u32 = description(code).strip_prefix(['S', 'R'])?.trim().parse().ok()?;
    Some(number.to_string())
}

fn squeezed(code: &str) -> String {
    code.split_whitespace().collect::<String>().to_lowercase()
}

/// Without spaces and letter case, and a number in its shortest form.
fn plain(code: &str) -> String {
    match code.trim().parse::<f64>() {
        Ok(number) if number.abs() < 1e15 => number.to_string(),
        _ => squeezed(code),
    }
}
