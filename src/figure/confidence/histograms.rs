//! How confidence is spread.

use std::sync::Arc;

use super::{confidence_label, method, no_groups, rate_groups};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Bar, Drag, Figure, Geometry, Ink, Mark, Panel, Plot};
use crate::math::quantile;
use crate::progress::Progress;
use crate::study::confidence::{RatedGroup, Rating, Ratings, mean_confidence};
use crate::study::{Judge, Research};
use crate::trial::TrialId;

/// A figure that knows which trials a stretch of each panel holds.
#[derive(Debug)]
pub(crate) struct Histograms {
    pub(crate) figure: Arc<Figure>,
    /// For each panel, the least confident first.
    ratings: Vec<Vec<Rating>>,
}

impl Histograms {
    /// One panel for each group.
    pub(crate) fn of_groups(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Self> {
        const TITLE: &str = "Confidence in each group";
        let ratings = rate_groups(research, options, progress)?;
        let count = ratings.groups.len();
        if count == 0 {
            return Ok(Self { figure: Arc::new(no_groups(TITLE)), ratings: Vec::new() });
        }
        let (bins, columns) = (Bins::over(&ratings.all, 30.0), if count > 4 { 2 } else { 1 });
        let panel = |(at, group): (usize, &RatedGroup)| {
            let label = if at + columns >= count { confidence_label(&ratings) } else { "" };
            let plot = Plot::new(bins.axis(label), Axis::whole("Trials"), stacked_calls(group, bins));
            Panel::plot(&group.name, plot.drag(Drag::Range))
        };
        let caption = format!("{} The last bar also holds all that lies beyond it.", method(research, &ratings));
        let figure = Figure::new(TITLE, caption, ratings.groups.iter().enumerate().map(panel).collect());
        let rows = count.div_ceil(columns);
        let figure = figure.grid(&vec![1.0; columns], &vec![1.0; rows]).print_size(720.0, 60.0 + 150.0 * rows as f32);
        Ok(Self { figure: Arc::new(figure), ratings: ratings.groups.into_iter().map(|group| group.ratings).collect() })
    }

    /// One panel for each member, and one for their sum.
    pub(crate) fn of_members(research: &Research, progress: &Progress) -> Result<Self> {
        let (grouping, folds) = (research.grouping(progress)?, research.nested_folds(progress)?);
        let judges: Vec<_> = folds.judges().map(|judge| Ratings::new(&folds, judge, &grouping)).collect();
        let panel = |ratings: &Ratings| {
            let bins = Bins::over(&ratings.all, 14.0);
            // The rare groups come first, and are painted last.
            let marks = ratings.groups.iter().rev().flat_map(|group| outlined_shares(group, bins));
            let marks = marks.map(|mark| if ratings.judge == Judge::Member(0) { mark } else { mark.not_in_legend() });
            let plot = Plot::new(bins.axis(confidence_label(ratings)), Axis::new("Share (%)"), marks);
            Panel::plot(if ratings.judge == Judge::Joint { "Sum" } else { ratings.judge_title }, plot.drag(Drag::Range))
        };
        let caption = format!(
            "{} A member's confidence is 0 at its threshold and 1 at the ends of its training scores.",
            method(research, &judges[judges.len() - 1])
        );
        let columns = if judges.len() > 3 { 2 } else { 1 };
        let figure = Figure::new("Each member", caption, judges.iter().map(panel).collect())
            .grid(&vec![1.0; columns], &vec![1.0; judges.len().div_ceil(columns)]);
        let grouped = |ratings: Ratings| {
            let mut all: Vec<_> = ratings.groups.into_iter().flat_map(|group| group.ratings).collect();
            all.sort_by(|a, b| a.confidence.total_cmp(&b.confidence));
            all
        };
        Ok(Self { figure: Arc::new(figure), ratings: judges.into_iter().map(grouped).collect() })
    }

    pub(super) fn into_figure(self) -> Figure {
        Arc::unwrap_or_clone(self.figure)
    }

    /// The least confident first. A stretch that reaches the end of the axis takes in what lies beyond, as the last
    /// bar does.
    pub(crate) fn within(&self, panel: usize, [low, high]: [f64; 2]) -> Vec<TrialId> {
        let end = self.figure.plot(panel).and_then(|plot| plot.x.range).map_or(f64::INFINITY, |[_, end]| end);
        let range = low..if high >= end * (1.0 - 1e-6) { f64::INFINITY } else { high };
        let ratings = self.ratings.get(panel).into_iter().flatten();
        ratings.filter(|rating| range.contains(&rating.confidence)).map(|rating| rating.trial).collect()
    }
}

/// Round steps from zero.
#[derive(Clone, Copy)]
struct Bins {
    end: f64,
    count: usize,
}

impl Bins {
    /// The axis leaves out the highest values, since one artefact can be many times as confident as any response.
    fn over(ratings: &[Rating], most: f64) -> Self {
        let confidences: Vec<_> = ratings.iter().map(|rating| rating.confidence).collect();
        let high = quantile(&confidences, 0.995).filter(|&high| high > 1e-6).unwrap_or(1.0);
        let decade = 10_f64.powf((high / most).log10().floor());
        let steps = [1.0, 2.0, 2.5, 5.0].map(|times| times * decade);
        let step = steps.into_iter().find(|step| step * most * 1.4 >= high).unwrap_or(10.0 * decade);
        let count = (high / step).ceil().max(1.0);
        Self { end: count * step, count: count as usize }
    }

    fn axis(self, label: &str) -> Axis {
        Axis::new(label).range(0.0, self.end)
    }

    fn bars<'a>(self, ratings: impl Iterator<Item = &'a Rating>) -> Vec<Bar> {
        let values = ratings.map(|rating| (rating.trial, rating.confidence));
        match Mark::histogram("", Ink::Text, values, [0.0, self.end], self.count).geometry {
            Geometry::Bars(bars) => bars,
            _ => Vec::new(),
        }
    }
}

fn stacked_calls(group: &RatedGroup, bins: Bins) -> Vec<Mark> {
    let layers = [
        (Some(true), "Wrong call", Ink::Text, 0.75),
        (Some(false), "Right call", group.role.into(), 0.85),
        (None, "Class unknown", group.role.into(), 0.4),
    ];
    let mut marks = Mark::stacked(layers.into_iter().filter_map(|(is_wrong, name, ink, opacity)| {
        let bars = bins.bars(group.ratings.iter().filter(|rating| rating.is_wrong() == is_wrong));
        bars.iter().any(|bar| !bar.trials.is_empty()).then(|| Mark::bars(name, ink, bars).opacity(opacity))
    }));
    let mean = mean_confidence(&group.ratings);
    marks.extend(mean.map(|mean| Mark::vertical_rule("Mean", Ink::Weak, mean).dashed().in_legend()));
    marks
}

fn outlined_shares(group: &RatedGroup, bins: Bins) -> [Mark; 2] {
    let mut bars = bins.bars(group.ratings.iter());
    bars.iter_mut().for_each(|bar| bar.y[1] *= 100.0 / group.ratings.len() as f64);
    let outline: Vec<_> = bars.iter().flat_map(|bar| bar.x.map(|x| [x, bar.y[1]])).collect();
    [
        Mark::bars(&group.name, group.role.into(), bars).opacity(0.12).not_in_legend(),
        Mark::line(&group.name, group.role.into(), outline).size(1.5),
    ]
}
