//! The viewer's button presses.

use super::entry::Entry;
use super::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, decimal};
use crate::math::quantile;
use crate::study::{Behaviour, Group, Grouping, Outcome, Research};

pub(super) const FIGURES: &[Entry] = &[
    Entry {
        name: "behaviour-outcomes",
        about: "Hits, misses, false alarms and d' by kind",
        make: |research, _, _| Ok(or_absent(research, outcomes)),
    },
    Entry {
        name: "behaviour-response-times",
        about: "Response times by kind",
        make: |research, _, _| Ok(or_absent(research, response_times)),
    },
];

/// The behaviour, or a sentence on why there is none to show.
pub(crate) fn judged(research: &Research) -> Result<Behaviour, &'static str> {
    match Behaviour::of(research) {
        None => Err("The session records no button presses, so there are no hits, misses or response times."),
        Some(_) if research.known.is_empty() => {
            Err("The session records button presses, but hits and misses need the truth or some labels.")
        }
        Some(behaviour) => Ok(behaviour),
    }
}

fn or_absent(research: &Research, draw: fn(&Research, &Behaviour) -> Figure) -> Figure {
    judged(research).map_or_else(|why| Figure::absent("Behaviour", why), |behaviour| draw(research, &behaviour))
}

fn grouping(research: &Research) -> Grouping {
    research.kinds.clone().unwrap_or_else(|| research.classes())
}

pub(crate) fn outcomes(research: &Research, behaviour: &Behaviour) -> Figure {
    let grouping = grouping(research);
    let everyone: Vec<_> = research.known.keys().copied().collect();
    let all = behaviour.count(everyone.iter().copied());
    let named = grouping.groups.iter().map(|group| (&*group.name, &group.trials[..])).chain([("All", &everyone[..])]);
    let (names, groups): (Vec<_>, Vec<_>) = named.unzip();
    let chances = behaviour.d_primes_by_chance(research, &groups);
    let row = |at: usize| {
        let (name, trials) = (names[at], groups[at]);
        let counts = behaviour.count(trials.iter().copied());
        let [hits, misses, alarms, rejections] = Outcome::ALL.map(|outcome| counts.of(outcome) as f64);
        let of_targets = |count: f64| Cell::number((hits + misses > 0.0).then_some(count), 0);
        vec![
            Cell::text(name),
            of_targets(hits),
            of_targets(misses),
            Cell::number((alarms + rejections > 0.0).then_some(alarms), 0),
            Cell::number(100.0 * (misses + alarms) / (hits + misses + alarms + rejections), 1),
            Cell::number(behaviour.median_response_s(trials.iter().copied()).map(|time_s| 1000.0 * time_s), 0),
            Cell::number(all.d_prime_against(counts), 2),
            Cell::number(chances[at].map(|chance| chance.mean), 2),
        ]
    };
    let rows: Vec<_> = (0..names.len()).map(row).collect();
    let high = chances.last().copied().flatten().map(|chance| decimal(chance.high, 2));
    let high = high.map(|high| format!(" (for all, 95% of shuffles stay below {high})")).unwrap_or_default();
    let caption = format!(
        "Judged by {}. The time is the median response, and d′ sets all the targets against that row's non-targets. \
         Chance is d′ with the presses shuffled{high}. Presses given to no trial: {}.",
        research.basis.describe(),
        behaviour.stray_presses
    );
    let height = 26.0 * (rows.len() + 1) as f32;
    let header = ["", "Hits", "Misses", "False alarms", "Errors (%)", "Time (ms)", "d′", "Chance"];
    let table = Panel::table("", &header, rows);
    Figure::new("Outcomes", caption, vec![table]).print_size(700.0, height)
}

pub(crate) fn response_times(research: &Research, behaviour: &Behaviour) -> Figure {
    const TITLE: &str = "Response times";
    let grouping = grouping(research);
    let times_ms = |group: &Group| -> Vec<_> {
        group.trials.iter().filter_map(|&trial| Some((trial, 1000.0 * behaviour.response_time_s(trial)?))).collect()
    };
    let all: Vec<_> = grouping.groups.iter().flat_map(times_ms).map(|(_, time_ms)| time_ms).collect();
    let Some((median_ms, high_ms)) = quantile(&all, 0.5).zip(quantile(&all, 0.99)) else {
        return Figure::absent(TITLE, "No press belongs to a trial of known class or kind.");
    };
    let end_ms = (high_ms / 500.0).ceil().max(2.0) * 500.0;
    let pressed = grouping.groups.iter().map(|group| (group, times_ms(group))).filter(|(_, times)| !times.is_empty());
    let bars = pressed.map(|(group, times)| Mark::histogram(&group.name, group.role.into(), times, [0.0, end_ms], 40));
    let mut marks = Mark::stacked(bars);
    marks.push(Mark::vertical_rule("Median", Ink::Text, median_ms).dashed().in_legend());
    let plot = Plot::new(Axis::new("Response time (ms)").range(0.0, end_ms), Axis::whole("Trials"), marks);
    let caption = format!("Grouped by {}, and stacked.", grouping.by.describe());
    Figure::new(TITLE, caption, vec![Panel::plot("", plot)])
}
