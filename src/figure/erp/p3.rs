//! P3 amplitude by group, with a one-way ANOVA and Tukey-Kramer comparisons.

use super::{captions, ink};
use crate::error::Result;
use crate::figure::{Axis, Bar, Cell, Figure, Ink, Mark, Panel, Plot};
use crate::math::{Pairwise, anova, mean, standard_deviation, t_quantile, tukey};
use crate::progress::Progress;
use crate::study::GroupBy;
use crate::study::erp::{Erp, ErpOptions, amplitudes};

pub(crate) fn p3(erp: &Erp, options: &ErpOptions, _: &Progress) -> Result<Figure> {
    let (channels, range_ms) = (erp.channels(options)?, erp.range_ms(options)?);
    let traces = erp.traces(&channels, &erp.timeline);
    let mut marks = vec![Mark::horizontal_rule("", Ink::Faint, 0.0)];
    let (mut names, mut samples) = (Vec::new(), Vec::new());
    for (at, group) in erp.groups.iter().enumerate() {
        let (trials, values) = amplitudes(erp, &traces, group, range_ms);
        let (Some(mean), x, count) = (mean(&values), at as f64, values.len() as f64) else { continue };
        let bar = Bar { x: [x - 0.3, x + 0.3], y: [0.0, mean], trials };
        marks.push(Mark::bars(&group.name, ink(group), [bar]).not_in_legend());
        let half = standard_deviation(&values).map(|spread| t_quantile(0.975, count - 1.0) * spread / count.sqrt());
        marks.push(Mark::whiskers(&group.name, Ink::Text, half.map(|half| [x, mean - half, mean + half])));
        if group.role.is_some() {
            names.push(&*group.name);
            samples.push(values);
        }
    }
    let groups = Axis::categories("Group", erp.groups.iter().map(|group| &group.name));
    let panels =
        vec![Panel::plot("Means", Plot::new(groups, Axis::new("Amplitude (µV)"), marks)), tests(&names, &samples)];

    let warning = match erp.research.group_by {
        GroupBy::Call => " The call rests on the same EEG, so the groups are bound to differ.",
        _ => "",
    };
    let caption = format!(
        "{}{warning} Each trial's mean at {}. Whiskers are 95% intervals; the tests take trials as independent. {}",
        captions::grouping(erp),
        captions::range(range_ms),
        captions::method(erp, options)
    );
    let title = format!("P3 amplitude at {}", captions::channels(erp, &channels));
    Ok(Figure::new(title, caption, panels).grid(&[1.0, 1.1], &[1.0]))
}

fn tests(names: &[&str], samples: &[Vec<f64>]) -> Panel {
    const TITLE: &str = "ANOVA and Tukey-Kramer";
    let Some(anova) = anova(samples) else {
        return Panel::absent(TITLE, "The tests need two groups of known class whose trials vary.");
    };
    let (dash, df) = (|| Cell::number(None, 0), format!("All groups, F({}, {})", anova.df_between, anova.df_within));
    let overall = vec![Cell::text(df), Cell::number(anova.f, 1), dash(), Cell::p_value(anova.p)];
    let pair = |Pairwise { first, second, difference, p }| {
        let name = format!("{} − {}", names[first], names[second].to_lowercase());
        vec![Cell::text(name), dash(), Cell::number(difference, 2), Cell::p_value(p)]
    };
    let rows = [overall].into_iter().chain(tukey(samples).into_iter().map(pair)).collect();
    Panel::table(TITLE, &["Comparison", "F", "Δ (µV)", "p"], rows)
}
