//! What each event code means, as the user says it and as a recipe spells it.

use std::collections::BTreeMap;

use crate::figure::Ink;
use crate::import::{CodeCount, Recipe, Role, codes_fitting};

/// More codes than this in one role are written as a pattern, if one fits just them.
const MOST_NAMED: usize = 8;

pub(super) const CHOICES: [(Option<Role>, &str); 5] = [
    (None, "Ignore"),
    (Some(Role::Target), "Target"),
    (Some(Role::NonTarget), "Non-target"),
    (Some(Role::Stimulus), "Unknown"),
    (Some(Role::Response), "Button"),
];

/// It remembers codes that have gone, as they return when an option is put back.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles(BTreeMap<String, Option<Role>>);

impl Roles {
    /// Until the user has spoken, a code such as `target` or `response` is taken at its word.
    pub(super) fn of(&self, code: &str) -> Option<Role> {
        let word = || code.rsplit('/').next().unwrap_or(code).to_lowercase().replace([' ', '-', '_'], "");
        self.0.get(code).copied().unwrap_or_else(|| match &*word() {
            "target" => Some(Role::Target),
            "nontarget" | "standard" => Some(Role::NonTarget),
            "response" | "rt" | "button" | "buttonpress" => Some(Role::Response),
            _ => None,
        })
    }

    pub(super) fn set(&mut self, code: &str, role: Option<Role>) {
        self.0.insert(code.to_owned(), role);
    }

    pub(super) fn ink(&self, code: &str) -> Ink {
        match self.of(code) {
            Some(Role::Target) => Ink::Target,
            Some(Role::NonTarget) => Ink::NonTarget,
            Some(Role::Stimulus) => Ink::Accent,
            Some(Role::Response) => Ink::Series(0),
            None => Ink::Faint,
        }
    }

    pub(super) fn write_into(&self, recipe: &mut Recipe, counts: &[CodeCount]) {
        let lists = Role::ALL.map(|role| {
            let codes = counts.iter().map(|known| &*known.code).filter(|code| self.of(code) == Some(role));
            (role, codes.collect::<Vec<_>>())
        });
        // A code that is named outright keeps its role whatever pattern fits it.
        let named: Vec<Role> =
            lists.iter().filter(|(_, codes)| codes.len() <= MOST_NAMED).map(|(role, _)| *role).collect();
        for (role, codes) in lists {
            let is_harmless = |code: &&str| self.of(code).is_some_and(|own| own == role || named.contains(&own));
            let is_exact = |pattern: &String| {
                let found = codes_fitting(pattern, counts);
                let own = found.iter().filter(|code| self.of(code) == Some(role));
                own.count() == codes.len() && found.iter().all(is_harmless)
            };
            *recipe.codes_mut(role) = match (!named.contains(&role)).then(|| pattern(&codes)).filter(is_exact) {
                Some(pattern) => vec![pattern],
                None => codes.into_iter().map(str::to_owned).collect(),
            };
        }
    }
}

/// What all of `codes` begin and end with, about a `*`.
fn pattern(codes: &[&str]) -> String {
    let (mut start, mut end) = (codes[0], codes[0]);
    for code in codes {
        while !code.starts_with(start) {
            start = &start[..start.floor_char_boundary(start.len() - 1)];
        }
    }
    for code in codes {
        while !code[start.len()..].ends_with(end) {
            end = &end[end.ceil_char_boundary(1)..];
        }
    }
    format!("{}*{end}", start.trim_end_matches(|letter: char| letter.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_codes_become_a_pattern_only_if_it_fits_no_other() {
        let pictures = (0..3000).map(|at| format!("é/scène_{at:04}.png"));
        let counts: Vec<_> =
            pictures.chain(["rt".into(), "start".into()]).map(|code| CodeCount { code, count: 1 }).collect();
        let (mut roles, mut recipe) = (Roles::default(), Recipe::default());
        counts[..3000].iter().for_each(|known| roles.set(&known.code, Some(Role::Stimulus)));
        roles.set(&counts[7].code, Some(Role::Target));
        roles.write_into(&mut recipe, &counts);
        assert_eq!(
            [&recipe.stimuli[..], &recipe.targets, &recipe.responses],
            [["é/scène_*.png"], ["é/scène_0007.png"], ["rt"]]
        );

        roles.set(&counts[7].code, None);
        roles.write_into(&mut recipe, &counts);
        assert_eq!((recipe.stimuli.len(), recipe.targets.len()), (2999, 0));
    }
}
