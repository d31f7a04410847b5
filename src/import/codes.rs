//! Event codes, and finding the ones that the user means.

use std::collections::BTreeMap;

use super::events_table::EventsTable;
use super::natural::natural_order;
use super::{Aliases, Recipe, Recording};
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
pub(super) struct Roles {
    by_code: BTreeMap<String, Role>,
    name_markers: bool,
}

impl Roles {
    /// A code that is named outright keeps that role, whatever is said of its family.
    pub(super) fn resolve(recipe: &Recipe, recordings: &[Recording], tables: &[EventsTable]) -> Result<Self> {
        let counts = &code_counts(recordings, tables);
        let all_aliases = recordings.iter().map(|run| &run.aliases).chain(tables.iter().map(|table| &table.aliases));
        let aliases = &all_aliases.flatten().cloned().collect();
        let (mut named, mut by_pattern) = (BTreeMap::new(), BTreeMap::new());
        let given = || Role::ALL.into_iter().flat_map(|role| recipe.codes(role).iter().map(move |code| (role, code)));
        let mut found =
            given().map(|(role, code)| Ok((role, meant_by(code, counts, aliases)?))).collect::<Result<Vec<_>>>()?;
        found.sort_by_key(|(_, codes)| matches!(codes, Meant::Family(_)));
        for (role, meant) in found {
            match meant {
                Meant::Named(codes) => codes.into_iter().try_for_each(|code| assign(&mut named, code, role))?,
                Meant::Family(codes) => {
                    let mut free = codes.into_iter().filter(|&code| !named.contains_key(code));
                    free.try_for_each(|code| assign(&mut by_pattern, code, role))?;
                }
            }
        }
        named.extend(by_pattern);
        let mut markers = recordings.iter().flat_map(|run| &run.events);
        let name_markers = markers.any(|event| named.get(&event.code).is_some_and(|role| role.is_trial()));
        Ok(Self { by_code: named, name_markers })
    }

    pub(super) fn of(&self, code: &str) -> Option<Role> {
        self.by_code.get(code).copied()
    }

    /// Whether any marker of the recordings themselves is named as a picture.
    pub(super) fn name_markers(&self) -> bool {
        self.name_markers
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

enum Meant<'a> {
    Named(Vec<&'a str>),
    /// All that fit a pattern, or share a type.
    Family(Vec<&'a str>),
}

/// Tries ever looser spellings, and stops at the first that finds any code.
fn meant_by<'a>(given: &str, counts: &'a [CodeCount], aliases: &Aliases) -> Result<Meant<'a>> {
    let wanted = plain(given);
    let spellings: [&dyn Fn(&str) -> bool; 5] = [
        &|code| code == given,
        &|code| plain(code) == wanted,
        &|code| plain(description(code)) == wanted,
        &|code| marker_number(code).is_some_and(|number| number == wanted),
        &|code| code.rsplit_once('/').is_some_and(|(_, id)| plain(id) == wanted),
    ];
    for fits in spellings {
        let found: Vec<&str> = counts.iter().map(|known| known.code.as_str()).filter(|code| fits(code)).collect();
        match found[..] {
            [] => {}
            [_] => return Ok(Meant::Named(found)),
            _ => {
                let cause = format!("the code \"{given}\" could mean \"{}\"", found.join("\" or \""));
                return Err(Error::new(cause, "spell it in full"));
            }
        }
    }
    let aliased: Vec<&String> =
        aliases.iter().filter(|(alias, _)| plain(alias) == wanted).map(|(_, code)| code).collect();
    let aliased: Vec<&str> =
        counts.iter().map(|known| &known.code).filter(|code| aliased.contains(code)).map(|code| &**code).collect();
    if !aliased.is_empty() {
        return Ok(Meant::Family(aliased));
    }
    // `stimulus` names both `stimulus/face` and `stimulus/house`, as it does in MNE.
    let pattern = if given.contains('*') { squeezed(given) } else { format!("{}/*", squeezed(given)) };
    let fits = |code: &&str| [code, description(code)].iter().any(|text| fits_pattern(&pattern, &squeezed(text)));
    let family: Vec<&str> = counts.iter().map(|known| known.code.as_str()).filter(fits).collect();
    if !family.is_empty() {
        return Ok(Meant::Family(family));
    }
    if !given.contains(',') {
        return Err(absent(given, counts));
    }
    // Elsewhere commas separate a list, so they do here when no code holds them.
    let mut listed = Vec::new();
    for part in given.split(',') {
        let (Meant::Named(codes) | Meant::Family(codes)) = meant_by(part.trim(), counts, aliases)?;
        listed.extend(codes);
    }
    Ok(Meant::Named(listed))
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

/// `2` of `2`, `Stimulus/S  2` or `Pictures/2`.
pub(super) fn last_number(code: &str) -> Option<u32> {
    code.rsplit('/').next()?.trim_start_matches(['S', ' ']).parse().ok()
}

/// By its spelling alone.
pub(super) fn seems_a_press(code: &str) -> bool {
    let code = code.to_lowercase();
    code.split(|c: char| !c.is_alphabetic()).any(|word| {
        ["resp", "response", "responses", "key", "keypad", "keydown", "keyboard", "button", "press", "rt"]
            .contains(&word)
    })
}

fn squeezed(code: &str) -> String {
    code.split_whitespace().collect::<String>().to_lowercase()
}

/// Without spaces and letter case, and a number in its shortest form.
fn plain(code: &str) -> String {
    match code.trim().parse::<f64>() {
        Ok(number) if number.abs() < 1e15 => number.to_string(),
        // Tables of trials hold their classes as true and false, or as 1 and 0.
        _ => match squeezed(code).as_str() {
            "true" => "1".into(),
            "false" => "0".into(),
            other => other.into(),
        },
    }
}

/// The codes that a pattern with `*` stands for.
pub(crate) fn codes_fitting<'a>(pattern: &str, counts: &'a [CodeCount]) -> Vec<&'a str> {
    if let Ok(Meant::Family(codes)) = meant_by(pattern, counts, &Aliases::new()) { codes } else { Vec::new() }
}
