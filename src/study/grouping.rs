//! Trials sorted into named groups.

use std::collections::BTreeMap;

use crate::trial::{Class, TrialId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum GroupBy {
    /// The analyst's labels
    Labels,
    /// The committee's out-of-fold call
    Call,
    /// The session's truth
    Truth,
    /// The session's finer kinds
    Kind,
}

impl GroupBy {
    pub(crate) const ALL: [Self; 4] = [Self::Labels, Self::Call, Self::Truth, Self::Kind];

    /// Completes "grouped by".
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Labels => "the analyst's labels",
            Self::Call => "the model's call",
            Self::Truth => "the truth",
            Self::Kind => "kind",
        }
    }
}

/// What a group is, which decides its colour and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Target,
    Lookalike,
    Background,
    /// A further kind, numbered from 0.
    Other(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// Ascending, and not empty.
    pub(crate) trials: Vec<TrialId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Grouping {
    pub(crate) by: GroupBy,
    /// In the order of their roles, and no two with the same. A trial of unknown class is in none.
    pub(crate) groups: Vec<Group>,
}

/// More kinds than this cannot be told apart in a figure, so the rarest are joined.
const MOST_KINDS: usize = 8;

impl Grouping {
    pub(super) fn of_classes(by: GroupBy, classes: impl IntoIterator<Item = (TrialId, Class)>) -> Self {
        let (targets, others): (Vec<_>, Vec<_>) = classes.into_iter().partition(|(_, class)| class.is_target());
        let group = |name: &str, role, members: Vec<(TrialId, Class)>| {
            let trials: Vec<_> = members.into_iter().map(|(trial, _)| trial).collect();
            (!trials.is_empty()).then(|| Group { name: name.into(), role, trials })
        };
        let groups = [group("Target", Role::Target, targets), group("Non-target", Role::Background, others)];
        Self { by, groups: groups.into_iter().flatten().collect() }
    }

    /// Spellings of one kind are joined. `lookalike` overrides the usual name for look-alikes. Of the other kinds, the
    /// largest that is mostly of one class takes that class's role.
    pub(super) fn of_kinds(kinds: &[String], classes: Option<&[Option<Class>]>, lookalike: Option<&str>) -> Self {
        let mut by_spelling: BTreeMap<String, Vec<TrialId>> = BTreeMap::new();
        for (trial, kind) in TrialId::all(kinds.len()).zip(kinds).filter(|(_, kind)| !kind.trim().is_empty()) {
            by_spelling.entry(plain(kind)).or_default().push(trial);
        }
        let mut largest_first: Vec<_> = by_spelling.into_iter().collect();
        largest_first.sort_by_key(|(_, trials)| std::cmp::Reverse(trials.len()));

        let lookalike = plain(lookalike.unwrap_or("lookalike"));
        let mut groups: Vec<Group> = Vec::new();
        let mut other_count = 0;
        for (spelling, trials) in largest_first {
            let wanted =
                if spelling == lookalike { Some(Role::Lookalike) } else { role_by_class(&spelling, &trials, classes) };
            let role = wanted.filter(|role| groups.iter().all(|group| group.role != *role)).unwrap_or_else(|| {
                other_count += 1;
                Role::Other((other_count - 1).min(MOST_KINDS - 4))
            });
            match groups.iter_mut().find(|group| group.role == role) {
                Some(rest) => {
                    "Other kinds".clone_into(&mut rest.name);
                    rest.trials.extend(trials);
                }
                None => groups.push(Group { name: display_name(&kinds[trials[0].0], &spelling), role, trials }),
            }
        }
        groups.iter_mut().for_each(|group| group.trials.sort_unstable());
        groups.sort_by_key(|group| group.role);
        Self { by: GroupBy::Kind, groups }
    }

    pub(crate) fn with_role(&self, role: Role) -> Option<&Group> {
        self.groups.iter().find(|group| group.role == role)
    }
}

/// `Look-Alikes`, `look_alike` and `lookalike` are one kind.
pub(super) fn plain(kind: &str) -> String {
    let letters: String = kind
        .to_lowercase()
        .chars()
        .filter(|letter| !matches!(letter, '-' | '_' | '–' | '.') && !letter.is_whitespace())
        .collect();
    if letters == "lookalikes" { "lookalike".into() } else { letters }
}

fn display_name(written: &str, spelling: &str) -> String {
    match spelling {
        "lookalike" => "Look-alike".into(),
        _ => crate::error::capitalised(written.trim()),
    }
}

fn role_by_class(spelling: &str, trials: &[TrialId], classes: Option<&[Option<Class>]>) -> Option<Role> {
    let known: Vec<Class> = trials.iter().filter_map(|trial| classes?[trial.0]).collect();
    let targets = known.iter().filter(|class| class.is_target()).count();
    match spelling {
        _ if 2 * targets > known.len() => Some(Role::Target),
        _ if !known.is_empty() => Some(Role::Background),
        "target" => Some(Role::Target),
        "background" | "nontarget" => Some(Role::Background),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(kinds: &[&str], lookalike: Option<&str>) -> Vec<(String, Role, usize)> {
        let classes: Vec<_> = kinds.iter().map(|kind| Some(Class::from_is_target(*kind == "jet"))).collect();
        let kinds: Vec<_> = kinds.iter().map(|&kind| kind.to_owned()).collect();
        let groups = Grouping::of_kinds(&kinds, Some(&classes), lookalike).groups;
        groups.into_iter().map(|group| (group.name, group.role, group.trials.len())).collect()
    }

    #[test]
    fn lookalikes_are_found_in_any_spelling_or_by_choice() {
        let kinds = ["field", "Look-Alike", "jet", "field", "look_alikes", "crane", "field", " "];
        let group = |name: &str, role, count| (name.to_owned(), role, count);
        let (jet, field) = (group("Jet", Role::Target, 1), group("Field", Role::Background, 3));
        let usual =
            [jet.clone(), group("Look-alike", Role::Lookalike, 2), field.clone(), group("Crane", Role::Other(0), 1)];
        assert_eq!(summary(&kinds, None), usual);
        let chosen = [jet, group("Crane", Role::Lookalike, 1), field, group("Look-alike", Role::Other(0), 2)];
        assert_eq!(summary(&kinds, Some("CRANE")), chosen);
    }

    #[test]
    fn a_kind_for_every_trial_gives_few_groups_and_loses_none() {
        let names: Vec<_> = (0..100).map(|at| format!("kind {at}")).collect();
        let groups = summary(&names.iter().map(String::as_str).collect::<Vec<_>>(), None);
        assert!(groups.len() <= MOST_KINDS);
        assert_eq!(groups.iter().map(|group| group.2).sum::<usize>(), 100);
    }
}
