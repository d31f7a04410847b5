//! AUC by model, with its folds.

use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::math::{mean, standard_deviation};
use crate::model::ModelName;
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::Research;
use crate::study::scores::{Comparison, SHUFFLES, USES_THE_BUTTON, compare_models};

pub(crate) fn auc_by_model(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let window = options.scores.training_window;
    let Comparison { results, notices } = compare_models(research, window, options.erp.seed, progress)?;
    let models: Vec<_> = results.iter().filter(|result| result.lock == Lock::Picture).map(|it| it.model).collect();
    let has_button = results.iter().any(|result| result.lock == Lock::Button);
    let locks = if has_button { &[Lock::Picture, Lock::Button][..] } else { &[Lock::Picture] };
    let aucs = |model: Option<ModelName>, lock: Lock| {
        results.iter().find(|result| (result.model, result.lock) == (model, lock)).map_or(&[][..], |found| &found.aucs)
    };
    let chance = |model: Option<ModelName>| results.iter().filter(|it| it.model == model).find_map(|it| it.chance);
    let title = |model: Option<ModelName>| model.map_or("Committee", ModelName::title);

    let lowest = results.iter().flat_map(|result| &result.aucs).copied().fold(0.9, f64::min);
    let by_chance = models.iter().enumerate().filter_map(|(at, &model)| Some([at as f64 + 0.19, chance(model)?.mean]));
    let by_chance: Vec<_> = by_chance.collect();
    let floor = by_chance.iter().map(|&[_, auc]| auc).fold(lowest, f64::min);
    let mut marks = Vec::from_iter((floor < 0.52).then(|| Mark::horizontal_rule("", Ink::Faint, 0.5).dashed()));
    for &lock in locks {
        let (ink, offset) = match lock {
            Lock::Picture => (Ink::Accent, if has_button { -0.19 } else { 0.0 }),
            Lock::Button => (Ink::Series(1), 0.19),
        };
        let places = || models.iter().enumerate().map(|(at, &model)| (at as f64 + offset, aucs(model, lock)));
        let folds = places().flat_map(|(x, aucs)| {
            let across = move |fold: usize| x + 0.22 * ((fold as f64 + 0.5) / aucs.len() as f64 - 0.5);
            aucs.iter().enumerate().map(move |(fold, &auc)| [across(fold), auc])
        });
        let means = places().filter_map(|(x, aucs)| Some([x, mean(aucs)?]));
        let name = format!("Locked to the {}", lock.name());
        marks.push(Mark::dots(format!("{name}, one fold"), ink, folds).size(2.25).opacity(0.45).not_in_legend());
        marks.push(Mark::dots(name, ink, means).symbol(Symbol::Diamond).size(5.5));
    }
    if !by_chance.is_empty() {
        marks
            .push(Mark::dots("Chance, locked to the button", Ink::Series(1), by_chance).symbol(Symbol::Ring).size(4.5));
    }
    let short_names = models.iter().map(|&model| title(model).trim_end_matches(" HDCA"));
    let plot = Plot::new(Axis::categories("Model", short_names), Axis::new("AUC").range(floor - 0.02, 1.005), marks);

    let row = |&model: &Option<ModelName>| {
        let cells = locks.iter().flat_map(|&lock| {
            let aucs = aucs(model, lock);
            let shade = mean(aucs).map_or(0.0, |auc| ((auc - lowest.max(0.5)) / (1.0 - lowest.max(0.5))) as f32);
            [Cell::number(mean(aucs), 3).shaded(shade), Cell::number(standard_deviation(aucs), 3)]
        });
        [Cell::text(title(model))]
            .into_iter()
            .chain(cells)
            .chain(has_button.then(|| Cell::number(chance(model).map(|it| it.mean), 3)))
            .collect()
    };
    let header =
        ["Model", "Picture-locked AUC", "SD of its folds", "Button-locked AUC", "SD of those folds", "By chance"];
    let table = Panel::table("", &header[..if has_button { 6 } else { 3 }], models.iter().map(row).collect());

    let method = format!(
        "Trained on {}, over {} contiguous folds: a dot for each, and a diamond for their mean.",
        research.basis.describe(),
        research.fold_count()
    );
    let locked =
        format!("{USES_THE_BUTTON} Chance is the mean of {SHUFFLES} shuffles of the presses against the classes.");
    let button = match (has_button, notices.is_empty()) {
        (true, _) => &*locked,
        (false, true) => "The session records no button to lock to.",
        (false, false) => "",
    };
    let window = format!("The training window is {}.", window.describe());
    let sentences = [&*notices.join(" "), &method, button, &window].join(" ");
    let figure = Figure::new("AUC by model", sentences.trim().replace("  ", " "), vec![Panel::plot("", plot), table]);
    Ok(figure.grid(&[1.0], &[15.0, models.len() as f32 + 1.0]).print_size(820.0, 620.0))
}
