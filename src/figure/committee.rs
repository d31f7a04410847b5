//! The committee's members beside each other.

use super::entry::Entry;
use super::scalp::scalp_map;
use super::{Axis, ColourScale, Drag, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::error::Result;
use crate::model::{CommitteeVerdicts, ModelName};
use crate::progress::Progress;
use crate::study::committee::{self, Curves};
use crate::study::{Grouping, Judge, Research};
use crate::trial::TrialId;

pub(super) const FIGURES: &[Entry] = &[
    Entry {
        name: "scores-members",
        about: "Member against member, with the thresholds and the queried trials",
        make: |research, _, progress| members(research, progress),
    },
    Entry {
        name: "scores-roc",
        about: "ROC and precision-recall curves",
        make: |research, _, progress| curves(research, progress),
    },
    Entry {
        name: "scores-patterns",
        about: "Each member's scalp pattern",
        make: |research, _, progress| patterns(research, progress),
    },
];

/// Votes lie within ±1 on the training trials; the few far beyond would squash the rest.
const VOTE_LIMIT: f64 = 1.5;
const MOST_ACROSS: usize = 3;

fn vote_axis(member: ModelName) -> Axis {
    Axis::new(format!("{} vote", member.title()))
}

/// Where a trial lies between two members. One beyond the limit sits on it.
fn vote_point(
    verdicts: &CommitteeVerdicts,
    [first, second]: [usize; 2],
    trial: TrialId,
) -> Option<(TrialId, [f64; 2])> {
    Some((
        trial,
        [verdicts.vote(first, trial)?, verdicts.vote(second, trial)?].map(|vote| vote.clamp(-VOTE_LIMIT, VOTE_LIMIT)),
    ))
}

pub(crate) fn members(research: &Research, progress: &Progress) -> Result<Figure> {
    let (folds, Grouping { by, groups }) = (research.folds(progress)?, research.grouping(progress)?);
    let names = research.committee_kind.members();
    let pairs = (0..names.len()).flat_map(|first| (first + 1..names.len()).map(move |second| [first, second]));
    let panel = |pair: [usize; 2]| {
        let dots = |trials: &[TrialId]| -> Vec<_> {
            trials.iter().filter_map(|&trial| vote_point(folds.verdicts(trial)?, pair, trial)).collect()
        };
        // The rare targets go on top.
        let classes = groups
            .iter()
            .rev()
            .map(|group| Mark::trial_dots(&group.name, group.role.into(), dots(&group.trials)).size(1.9));
        let asked = Mark::trial_dots("Queried", Ink::Text, dots(&research.asked)).symbol(Symbol::Ring).size(3.6);
        let thresholds =
            [Mark::vertical_rule("", Ink::Weak, 0.0).dashed(), Mark::horizontal_rule("", Ink::Weak, 0.0).dashed()];
        let marks = classes.chain((!research.asked.is_empty()).then_some(asked)).chain(thresholds);
        let marks = marks.map(|mark| if pair == [0, 1] { mark } else { mark.not_in_legend() });
        Panel::plot("", Plot::new(vote_axis(names[pair[0]]), vote_axis(names[pair[1]]), marks).drag(Drag::Lasso))
    };
    let caption = format!(
        "Grouped by {}; out of fold, trained on {}. Dashed: the thresholds.",
        by.describe(),
        research.basis.describe()
    );
    Ok(wrapped(Figure::new("Member against member", caption, pairs.map(panel).collect())))
}

fn wrapped(figure: Figure) -> Figure {
    match figure.panels.len() {
        ..=MOST_ACROSS => figure,
        count => figure.grid(&[1.0; MOST_ACROSS], &vec![1.0; count.div_ceil(MOST_ACROSS)]),
    }
}

pub(crate) fn curves(research: &Research, progress: &Progress) -> Result<Figure> {
    let folds = research.folds(progress)?;
    let members = research.committee_kind.members().iter().enumerate();
    let judges = members.map(|(at, &name)| (Judge::Member(at), name.title(), name.into())).chain([(
        Judge::Joint,
        "Joint",
        Ink::Text,
    )]);
    let target_share =
        research.known.values().filter(|class| class.is_target()).count() as f64 / research.known.len() as f64;
    let mut roc = vec![Mark::line("", Ink::Faint, [[0.0, 0.0], [1.0, 1.0]]).size(1.0).dashed()];
    let mut precision = vec![Mark::horizontal_rule("", Ink::Faint, target_share).dashed()];
    for (judge, title, ink) in judges {
        let Some(curves) = Curves::out_of_fold(&folds, judge, &research.known) else { continue };
        roc.push(Mark::line(format!("{title} {:.2}", curves.auc), ink, curves.roc).size(1.4));
        precision.push(
            Mark::line(format!("{title} {:.2}", curves.average_precision), ink, curves.precision_recall).size(1.4),
        );
    }
    let share = |label: &str| Axis::new(label).range(0.0, 1.0);
    let panels = vec![
        Panel::plot("", Plot::new(share("False positive rate"), share("True positive rate"), roc)),
        Panel::plot("", Plot::new(share("Recall"), share("Precision"), precision)),
    ];
    let caption = format!(
        "Against {}, folds pooled. The numbers are the AUC and the average precision; dashed is chance.",
        research.basis.describe()
    );
    Ok(Figure::new("ROC and precision-recall", caption, panels))
}

pub(crate) fn patterns(research: &Research, progress: &Progress) -> Result<Figure> {
    let patterns = committee::patterns(research, progress)?;
    let limit = patterns
        .iter()
        .flatten()
        .flat_map(|pattern| &pattern.microvolts)
        .fold(1e-6, |most, value| value.abs().max(most));
    let panel = |(at, (name, pattern)): (usize, (&ModelName, &Option<committee::Pattern>))| {
        let Some(pattern) = pattern else { return Panel::absent(name.title(), "Its votes do not vary.") };
        let scale = ColourScale::about_zero(if at + 1 == patterns.len() { "µV per SD" } else { "" }, limit);
        let title = format!("{}, {:.0} ms", name.title(), 1000.0 * pattern.time_s);
        scalp_map(&title, &research.session.eeg.channels, &pattern.microvolts, scale, &[])
    };
    let panels: Vec<_> = research.committee_kind.members().iter().zip(&patterns).enumerate().map(panel).collect();
    let caption = "The forward model: the EEG's covariance with each member's out-of-fold vote, when it is strongest.";
    let figure = Figure::new("Scalp patterns", caption, panels);
    Ok(match figure.absence() {
        Some(why) => Figure::absent(&figure.title, why),
        None => {
            // The last column also holds the colour bar.
            let mut columns = figure.columns.clone();
            *columns.last_mut().unwrap_or(&mut 0.0) += 0.35;
            figure.grid(&columns, &[1.0]).print_size(860.0, 280.0)
        }
    })
}
