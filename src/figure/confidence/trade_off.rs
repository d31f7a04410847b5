//! The trade between checking by eye and error.

use super::{in_percent, method, rate_for_errors};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Cell, Drag, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::study::Research;
use crate::study::confidence::{Check, Handling, MOST_CHECKED_PERCENT, Ratings, TradeOff, error_rate, fold_mean};

const STEP_PERCENT: usize = 5;

pub(super) fn trade_off(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<TradeOff> {
    Ok(TradeOff::new(rate_for_errors(research, options, progress)?, &research.session.eeg))
}

pub(super) fn curves(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let trade_off = trade_off(research, options, progress)?;
    let (groups, options) = (&trade_off.unchecked.groups, &options.confidence);
    let checks: Vec<_> = (0..=MOST_CHECKED_PERCENT).step_by(STEP_PERCENT).map(|at| trade_off.check(at)).collect();
    let line = |name: &str, ink: Ink, value: &dyn Fn(&Check) -> Option<f64>| {
        Mark::line(name, ink, checks.iter().map(|check| [check.percent.into(), value(check).unwrap_or(f64::NAN)]))
    };
    let auc = |handling| move |check: &Check| fold_mean(&check.ratings(handling).fold_aucs());
    let aucs = vec![
        line("Set aside", Ink::Text, &auc(Handling::SetAside)),
        line("Labelled", Ink::Text, &auc(Handling::Labelled)).dashed(),
    ];
    let (mut errors, mut kept) = (Vec::new(), Vec::new());
    for group in groups {
        let (name, ink) = (&group.name, group.role.into());
        let error = |handling| move |check: &Check| in_percent(error_rate(check.ratings(handling).group(group.role)));
        errors.push(line(&format!("{name}, set aside"), ink, &error(Handling::SetAside)).not_in_legend());
        errors.push(line(&format!("{name}, labelled"), ink, &error(Handling::Labelled)).dashed().not_in_legend());
        kept.push(line(name, ink, &|check| Some(100.0 * trade_off.kept(check, group.role))));
    }
    // Empty lines, which key the dashes without a legend entry for every curve.
    errors.extend([Mark::line("Set aside", Ink::Weak, []), Mark::line("Labelled", Ink::Weak, []).dashed()]);
    errors.push(Mark::horizontal_rule("", Ink::Faint, 0.0).opacity(0.0));
    let minutes = |check: &Check| Some(check.trial_count as f64 * options.look_time_s() / 60.0);
    let mut time = vec![line("Labelled", Ink::Text, &minutes).dashed()];
    time.extend(
        trade_off.showing_time_s().map(|s| Mark::horizontal_rule("Time to show", Ink::Weak, s / 60.0).in_legend()),
    );

    let panel = |title: &str, y: Axis, mut marks: Vec<Mark>| {
        marks.push(Mark::vertical_rule("Chosen share", Ink::Accent, options.checked_percent().into()).size(1.5));
        let x = Axis::new("Checked by eye (%)").range(0.0, MOST_CHECKED_PERCENT.into());
        Panel::plot(title, Plot::new(x, y, marks).drag(Drag::Range))
    };
    let panels = vec![
        panel("AUC", Axis::new("AUC, mean of folds"), aucs),
        panel("Errors", Axis::new("Wrong calls (%)"), errors),
        panel("Kept", Axis::new("Left to the model (%)").range(0.0, 100.0), kept),
        panel("Added time", Axis::new("Time (min)"), time),
    ];
    let caption = format!(
        "{} The least confident trials are set aside (solid), or labelled without a mistake at {} s each (dashed).",
        method(research, &trade_off.unchecked),
        options.look_time_s()
    );
    Ok(Figure::new("Checking by eye", caption, panels).grid(&[1.0; 2], &[1.0; 2]))
}

pub(super) fn at_share(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let trade_off = trade_off(research, options, progress)?;
    let (unchecked, check) = (&trade_off.unchecked, trade_off.check(options.confidence.checked_percent()));
    let row = |name: String, values: [Option<f64>; 3], decimals: usize| -> Vec<Cell> {
        [Cell::text(name)].into_iter().chain(values.map(|value| Cell::number(value, decimals))).collect()
    };
    let states: [&Ratings; 3] = [unchecked, check.ratings(Handling::SetAside), check.ratings(Handling::Labelled)];
    let mut rows = vec![row("AUC".into(), states.map(|state| fold_mean(&state.fold_aucs())), 3)];
    rows.extend(unchecked.groups.iter().map(|group| {
        let errors = states.map(|state| in_percent(error_rate(state.group(group.role))));
        row(format!("{} errors (%)", group.name), errors, 1)
    }));
    rows.extend(unchecked.groups.iter().map(|group| {
        let kept = [1.0, trade_off.kept(&check, group.role), 1.0];
        row(format!("{} kept (%)", group.name), kept.map(|share| Some(100.0 * share)), 0)
    }));
    let looks = [0.0, 0.0, check.trial_count as f64];
    let seconds = looks.map(|looks| looks * options.confidence.look_time_s());
    rows.push(row("Pictures to look at".into(), looks.map(Some), 0));
    rows.push(row("Added time (min)".into(), seconds.map(|seconds| Some(seconds / 60.0)), 1));
    if let Some(showing_s) = trade_off.showing_time_s() {
        rows.push(row("Added time (%)".into(), seconds.map(|seconds| Some(100.0 * seconds / showing_s)), 0));
    }
    let caption =
        format!("{} Added time in percent is of the time that the showing took.", method(research, unchecked));
    let height = 26.0 * (rows.len() + 1) as f32;
    let table = Panel::table("", &["", "Before", "Set aside", "Labelled"], rows);
    Ok(Figure::new(format!("With {}% checked", check.percent), caption, vec![table]).print_size(560.0, height))
}
