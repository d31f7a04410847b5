//! The events of one source, such as a trigger channel or a stream, and putting several sources together.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::{Aliases, Continuity, Event, Recording};
use crate::words::listed;

/// Two sources that send one code this close together tell of the same event.
const COPY_WITHIN_S: f64 = 0.05;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Marks {
    pub(super) events: Vec<Event>,
    pub(super) aliases: Aliases,
    pub(super) break_samples: Vec<usize>,
}

impl From<Vec<Event>> for Marks {
    fn from(events: Vec<Event>) -> Self {
        Self { events, ..Self::default() }
    }
}

impl FromIterator<Self> for Marks {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.events.extend(part.events);
            all.aliases.extend(part.aliases);
            all.break_samples.extend(part.break_samples);
        }
        all
    }
}

impl Marks {
    pub(super) fn add_to(self, recording: &mut Recording) {
        recording.events.extend(self.events);
        recording.aliases.extend(self.aliases);
        if let Continuity::Continuous { break_samples } = &mut recording.continuity {
            break_samples.extend(self.break_samples);
        }
    }

    /// Puts the source's name before the codes that need it. The others answer to that spelling too.
    pub(super) fn naming(mut self, name: &str, needs_name: impl Fn(&str) -> bool) -> Self {
        let named = |code: &str| format!("{name}/{code}");
        let spelt = |code: &str| if needs_name(code) { named(code) } else { code.to_owned() };
        let codes: BTreeSet<&String> = self.events.iter().map(|event| &event.code).collect();
        let earlier =
            self.aliases.iter().flat_map(|(alias, code)| [alias.clone(), named(alias)].map(|it| (it, spelt(code))));
        self.aliases = codes.into_iter().map(|code| (named(code), spelt(code))).chain(earlier).collect();
        self.events.iter_mut().for_each(|event| event.code = spelt(&event.code));
        self
    }

    /// Sources of one name are one. A code that several send is kept once if they send it together, and otherwise gets
    /// each one's name, so that a keypad's 1 cannot pass for a picture's.
    pub(super) fn kept_apart(sources: Vec<(String, Self)>, rate_hz: f64, notices: &mut Vec<String>) -> Self {
        let mut by_name = Vec::<(String, Self)>::new();
        for (name, marks) in sources {
            match by_name.iter_mut().find(|(known, _)| *known == name) {
                Some((_, known)) => *known = [std::mem::take(known), marks].into_iter().collect(),
                None => by_name.push((name, marks)),
            }
        }
        let mut samples = BTreeMap::<String, BTreeMap<usize, Vec<i64>>>::new();
        for (source, (_, marks)) in by_name.iter().enumerate() {
            for event in &marks.events {
                samples.entry(event.code.clone()).or_default().entry(source).or_default().push(event.sample);
            }
        }
        let reach = (COPY_WITHIN_S * rate_hz).max(1.0) as i64;
        let (mut keepers, mut shared) = (BTreeMap::new(), BTreeSet::new());
        for (code, mut senders) in samples.into_iter().filter(|(_, senders)| senders.len() > 1) {
            senders.values_mut().for_each(|samples| samples.sort_unstable());
            let Some((&fullest, all)) = senders.iter().rev().max_by_key(|(_, samples)| samples.len()) else { continue };
            let is_copy = |&sample: &i64| {
                let next = all.get(all.partition_point(|&other| other < sample.saturating_sub(reach)));
                next.is_some_and(|&next| next <= sample.saturating_add(reach))
            };
            if senders.values().flatten().all(is_copy) {
                keepers.insert(code, fullest);
            } else {
                shared.insert(code);
            }
        }
        if !keepers.is_empty() {
            notices.push(format!("Codes that several sources send together count once: {}.", listed(keepers.keys())));
        }
        if !shared.is_empty() {
            notices.push(format!("Codes that several sources send follow their source's name: {}.", listed(&shared)));
        }
        let apart = |(source, (name, mut marks)): (usize, (String, Self))| {
            marks.events.retain(|event| keepers.get(&event.code).is_none_or(|&keeper| keeper == source));
            marks.naming(&name, |code| shared.contains(code))
        };
        by_name.into_iter().enumerate().map(apart).collect()
    }
}
