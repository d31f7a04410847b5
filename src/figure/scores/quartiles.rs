//! How a model trained on one response-time quartile does on the others.

use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::study::scores::{QuartileStudy, SHUFFLES, USES_THE_BUTTON, train_on_quartiles};
use crate::study::{Behaviour, Research};

const TITLE: &str = "Trained on one quartile";
const NAMES: [&str; 4] = ["Q1", "Q2", "Q3", "Q4"];

pub(crate) fn quartiles(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    if Behaviour::of(research).is_none() {
        return Ok(Figure::absent(TITLE, "The session records no button, so its targets have no response times."));
    }
    let (model, window) = (options.scores.quartile_model(), options.scores.training_window);
    let QuartileStudy { ranges_s, hits, by_lock, by_chance } =
        train_on_quartiles(research, model, window, options.erp.seed, progress)?;
    let [picture, button] =
        by_lock.map(|(lock, aucs)| (format!("Locked to the {}", lock.name()), format!("{}-locked", lock.name()), aucs));
    let parts = [picture, button, ("Chance: locked to shuffled presses".into(), "by chance".into(), by_chance)];
    let lowest = parts.iter().flat_map(|(.., aucs)| aucs.as_flattened()).flatten().copied().fold(0.5, f64::min);

    let plots = parts.each_ref().map(|(title, _, aucs)| {
        if aucs.as_flattened().iter().all(Option::is_none) {
            return Panel::absent(title, "Too few targets have a press to fill the quartiles.");
        }
        let mut marks = vec![Mark::horizontal_rule("", Ink::Faint, 0.5).dashed()];
        for (trained, aucs) in aucs.iter().enumerate() {
            let points = || (0..4).map(|tested| [tested as f64, aucs[tested].unwrap_or(f64::NAN)]);
            let ink = Ink::Ramp(trained as f32 / 3.0);
            marks.push(Mark::line(format!("On {}", NAMES[trained]), ink, points()));
            marks.push(Mark::dots("", ink, points().filter(|point| point[1].is_finite())));
        }
        let tested = Axis::categories("Quartile tested, fastest first", NAMES);
        let plot = Plot::new(tested, Axis::new("AUC").range(lowest - 0.03, 1.01), marks);
        Panel::plot(title, plot)
    });
    let tables = parts.map(|(_, how, aucs)| {
        let row = |trained: usize| {
            let [from, to] = ranges_s[trained].map(|time_s| 1000.0 * time_s);
            let cell = |auc: Option<f64>| Cell::number(auc, 3).shaded(auc.map_or(0.0, |auc| 2.0 * auc as f32 - 1.0));
            let name = Cell::text(format!("{}, {from:.0}–{to:.0} ms", NAMES[trained]));
            [name].into_iter().chain(aucs[trained].map(cell)).collect()
        };
        let header = [&["Trained on"][..], &NAMES].concat();
        Panel::table(format!("AUC by quartile tested, {how}"), &header, (0..4).map(row).collect())
    });
    let caption = format!(
        "{}, trained on {} and tested out of fold. The {hits} targets with a press are split by response time, and \
         each AUC is the mean of four contiguous blocks. Chance is the mean of {SHUFFLES} shuffles of the presses \
         against the classes. {USES_THE_BUTTON}",
        model.title(),
        research.basis.describe()
    );
    let panels = plots.into_iter().chain(tables).collect();
    Ok(Figure::new(TITLE, caption, panels).grid(&[1.0; 3], &[2.2, 1.0]).print_size(1100.0, 560.0))
}
