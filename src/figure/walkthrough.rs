//! What the audience sees at each step of the walkthrough.

use std::sync::Arc;

use emath::{Align2, Rect, vec2};

use super::erp::average_marks;
use super::{Axis, Bar, Figure, Geometry, Ink, Mark, Panel, Plot, Symbol};
use crate::math::{mean, standard_deviation};
use crate::model::CommitteeVerdicts;
use crate::study::simulation::Picking;
use crate::study::walkthrough::{Finds, Moment, Stage, Step, Stream, Tour};
use crate::theme::text;
use crate::trial::{Class, TrialId};
use crate::words::grouped;

const SCORE_LIMIT: f64 = 3.5;
pub(crate) const IDEA_TITLE: &str = "The idea";
pub(crate) const IDEA: &str = "Pictures flash by, and the brain answers a rare target with a wave: the P300.";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slide {
    pub(crate) title: String,
    pub(crate) sentence: String,
    pub(crate) sets: Arc<Figure>,
    pub(crate) charts: Arc<Figure>,
    /// The newest labels while it trains; later those picked, each with its answer once it is asked for.
    pub(crate) pictures: Vec<(TrialId, Option<Class>)>,
}

pub(crate) const TARGET_TITLE: &str = "What we are looking for";
pub(crate) const FINDS_TITLE: &str = "The finds";

/// `target` is such as "an aircraft".
pub(crate) fn target_sentence(tour: &Tour, target: &str) -> String {
    let (targets, pictures) = (tour.subject.profile.targets, tour.subject.profile.trials);
    let lookalikes = if tour.lookalikes.is_empty() { "" } else { " Others only look like it." };
    format!(
        "Of {} pictures, about one in {:.0} shows {target}.{lookalikes}",
        grouped(pictures),
        pictures as f64 / targets as f64
    )
}

pub(crate) fn finds_sentence(finds: &Finds) -> String {
    let Finds { found, looked_at, targets, pictures } = finds;
    format!(
        "Checking its likeliest next, we found {} of {targets} targets, and looked at {looked_at} of {} pictures.",
        found.len(),
        grouped(*pictures)
    )
}

/// What the same effort would have brought without the EEG.
pub(crate) fn finds_contrast(finds: &Finds) -> String {
    let at_random = (finds.looked_at * finds.targets) as f64 / finds.pictures.max(1) as f64;
    format!("As many pictures taken at random would have held about {at_random:.0}.")
}

/// Tiles of 4 by 3 for `count` pictures, as large as fit, in the middle of `room`.
pub(crate) fn wall(room: Rect, count: usize) -> Vec<Rect> {
    let width_with =
        |columns: usize| (room.width() / columns as f32).min(room.height() / count.div_ceil(columns) as f32 / 0.75);
    let Some(columns) = (1..=count).rev().max_by(|&first, &second| width_with(first).total_cmp(&width_with(second)))
    else {
        return Vec::new();
    };
    let cell = vec2(1.0, 0.75) * width_with(columns).floor();
    let corner = room.center() - cell * vec2(columns as f32, count.div_ceil(columns) as f32) / 2.0;
    let tile = |at: usize| {
        Rect::from_min_size((corner + cell * vec2((at % columns) as f32, (at / columns) as f32)).round(), cell.round())
    };
    (0..count).map(|at| tile(at).shrink((0.03 * cell.x).ceil())).collect()
}

impl Step {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Train => "Train",
            Self::Score => "Score",
            Self::Pick => "Pick",
            Self::Ask => "Ask",
        }
    }
}

/// `answer` gives what has been said of a picture at the asking step, given what the tour has for it.
pub(crate) fn slide(tour: &Tour, moment: Moment, answer: &dyn Fn(TrialId, Class) -> Option<Class>) -> Slide {
    let stage = &tour.stages[moment.iteration];
    let batch = stage.batch.iter().filter(|_| moment.step >= Step::Pick);
    let mut pictures: Vec<_> =
        batch.map(|&(trial, class)| (trial, answer(trial, class).filter(|_| moment.step == Step::Ask))).collect();
    if moment.step == Step::Train {
        pictures = match moment.iteration.checked_sub(1) {
            Some(before) => tour.stages[before].batch.iter().map(|&(trial, class)| (trial, Some(class))).collect(),
            None => {
                tour.split.start.iter().take(stage.batch.len()).map(|(&trial, &class)| (trial, Some(class))).collect()
            }
        };
    }
    let (labelled, picked) = (stage.replay.answers.len(), stage.batch.len());
    let targets = pictures.iter().filter(|(_, class)| *class == Some(Class::Target)).count();
    let sentence = match moment.step {
        Step::Train if picked == 0 => format!(
            "Given a target and another picture, it now picks the target {:.0} times in 100; with every label, {:.0}.",
            100.0 * stage.auc,
            100.0 * tour.subject.profile.cross_validation
        ),
        Step::Train if moment.iteration == 0 => {
            format!("The model learns from the EEG of {labelled} labelled pictures.")
        }
        Step::Train => format!("The model learns again from all {labelled} labels, and its boundary moves."),
        Step::Score => format!(
            "It scores the {} pictures that nobody has labelled, and says how sure it is.",
            stage.replay.pool.len()
        ),
        Step::Pick if picked == 10 && tour.subject.learner.has_probes() => {
            "It picks the 8 that it is least sure of, and 2 more to check itself.".into()
        }
        Step::Pick => format!("It picks the {picked} that it is least sure of."),
        Step::Ask if pictures.iter().any(|(_, class)| class.is_none()) => {
            "Over to the room: does this picture show a target?".into()
        }
        Step::Ask => format!(
            "A person looks at just those {picked}, and finds {targets} target{}.",
            if targets == 1 { "" } else { "s" }
        ),
    };
    let title = match picked {
        0 => "What it has learnt".into(),
        _ => format!(
            "Round {} of {}: {}",
            moment.iteration + 1,
            tour.stages.len() - 1,
            moment.step.title().to_lowercase()
        ),
    };
    let panels = vec![
        scatter(tour, moment, if moment.step == Step::Train { &[] } else { &pictures }),
        histogram(stage, moment.step),
        curve(tour, moment.iteration),
    ];
    Slide {
        sets: Arc::new(Figure::new("The sets", "", vec![sets(tour, stage, moment.step)])),
        charts: Arc::new(Figure::new("The model", &sentence, panels)),
        title,
        sentence,
        pictures,
    }
}

fn sets(tour: &Tour, stage: &Stage, step: Step) -> Panel {
    let picked = if step >= Step::Pick { stage.batch.len() } else { 0 };
    let boxes = [
        ("Not looked at", stage.replay.pool.len() - picked, step == Step::Score),
        ("Picked", picked, step >= Step::Pick),
        ("Labelled", stage.replay.answers.len(), step == Step::Train),
        ("Kept for the test", tour.split.validation.len(), false),
    ];
    let mut marks = Vec::new();
    for (at, (name, count, is_lit)) in boxes.into_iter().enumerate() {
        let (left, ink) = (at as f64 * 1.05, if is_lit { Ink::Accent } else { Ink::Faint });
        marks.push(
            Mark::bars("", ink, [Bar { x: [left, left + 0.85], y: [0.0, 1.0], trials: Vec::new() }])
                .opacity(if is_lit { 0.3 } else { 0.14 }),
        );
        marks.push(Mark::text(name, Ink::Text, [left + 0.03, 0.5], Align2::LEFT_CENTER).size(text::BODY));
        marks.push(
            Mark::text(count.to_string(), Ink::Text, [left + 0.82, 0.5], Align2::RIGHT_CENTER).size(text::HEADING),
        );
        if at < 2 {
            let is_flowing = step == [Step::Pick, Step::Ask][at];
            marks.push(
                Mark::text(
                    "→",
                    if is_flowing { Ink::Accent } else { Ink::Faint },
                    [left + 0.95, 0.5],
                    Align2::CENTER_CENTER,
                )
                .size(text::HEADING),
            );
        }
    }
    Panel::plot("", Plot::new(Axis::hidden(0.0, 4.0), Axis::hidden(0.0, 1.0), marks))
}

/// The first and the last member's scores, standardised over the pool so that the axes hold still.
struct Plane<'a> {
    verdicts: &'a CommitteeVerdicts,
    members: [usize; 2],
    spreads: [(f64, f64); 2],
    /// Where the members' votes sum to zero, as nearly as a straight line can say.
    boundary: [[f64; 2]; 2],
}

impl<'a> Plane<'a> {
    fn of(stage: &'a Stage, trials: &[TrialId]) -> Option<Self> {
        let verdicts = stage.replay.verdicts.as_ref()?.committee()?;
        let members = [0, verdicts.members().len() - 1];
        let spread = |member: usize| {
            let scores: Vec<_> = trials.iter().filter_map(|&trial| verdicts.score(member, trial)).collect();
            Some((mean(&scores)?, standard_deviation(&scores).filter(|&spread| spread > 0.0)?))
        };
        let mut plane = Self {
            verdicts,
            members,
            spreads: [spread(members[0])?, spread(members[1])?],
            boundary: [[f64::NAN; 2]; 2],
        };
        let vote =
            |trial| (0..verdicts.members().len()).map(|member| verdicts.vote(member, trial)).sum::<Option<f64>>();
        let rows: Vec<_> = trials.iter().filter_map(|&trial| Some((plane.point(trial)?, vote(trial)?))).collect();
        let moment = |value: fn([f64; 2], f64) -> f64| {
            mean(&rows.iter().map(|&(point, vote)| value(point, vote)).collect::<Vec<_>>())
        };
        let (likeness, with_x, with_y) =
            (0.99 * moment(|[x, y], _| x * y)?, moment(|[x, _], vote| x * vote)?, moment(|[_, y], vote| y * vote)?);
        let normal =
            [with_x - likeness * with_y, with_y - likeness * with_x].map(|slope| slope / (1.0 - likeness * likeness));
        let length = normal[0].hypot(normal[1]);
        let (distance, [x, y]) = (-moment(|_, vote| vote)? / length, normal.map(|part| part / length));
        plane.boundary = [-10.0, 10.0].map(|along| [distance * x - along * y, distance * y + along * x]);
        Some(plane)
    }

    fn point(&self, trial: TrialId) -> Option<[f64; 2]> {
        let along = |axis: usize| {
            Some((self.verdicts.score(self.members[axis], trial)? - self.spreads[axis].0) / self.spreads[axis].1)
        };
        Some([along(0)?, along(1)?].map(|score| score.clamp(-SCORE_LIMIT, SCORE_LIMIT)))
    }
}

fn scatter(tour: &Tour, Moment { iteration, step }: Moment, pictures: &[(TrialId, Option<Class>)]) -> Panel {
    const TITLE: &str = "Scores";
    let stage = &tour.stages[iteration];
    let Some(plane) = Plane::of(stage, &tour.split.pool) else { return Panel::absent(TITLE, "There is no model yet.") };
    let dots = |name: &str, ink, trials: &mut dyn Iterator<Item = TrialId>| {
        Mark::dots(name, ink, trials.filter_map(|trial| plane.point(trial)))
    };
    let mut marks = Vec::new();
    if step >= Step::Score {
        marks.push(dots("", Ink::Faint, &mut stage.replay.pool.iter().copied()).size(1.6).opacity(0.55));
    }
    for (name, class) in [("Not a target", Class::NonTarget), ("Target", Class::Target)] {
        let labelled = stage.replay.answers.iter().filter(|(_, said)| **said == class).map(|(trial, _)| *trial);
        let answered = pictures.iter().filter(|(_, said)| *said == Some(class)).map(|(trial, _)| *trial);
        marks.push(dots(name, class.into(), &mut labelled.chain(answered)).size(2.8).opacity(0.9));
    }
    let before = iteration
        .checked_sub(1)
        .filter(|_| step == Step::Train)
        .and_then(|before| Plane::of(&tour.stages[before], &tour.split.pool));
    marks.extend(before.map(|before| Mark::line("", Ink::Faint, before.boundary).dashed().size(1.25)));
    marks.push(Mark::line("Boundary", Ink::Text, plane.boundary));
    marks.push(dots("", Ink::Accent, &mut pictures.iter().map(|(trial, _)| *trial)).symbol(Symbol::Ring).size(5.5));
    let score =
        |member: usize| Axis::new(format!("Score: {}", plane.verdicts.members()[member].plain_title().to_lowercase()));
    let [x, y] = plane.members.map(|member| score(member).range(-SCORE_LIMIT, SCORE_LIMIT));
    Panel::plot(TITLE, Plot::new(x, y, marks))
}

fn histogram(stage: &Stage, step: Step) -> Panel {
    const TITLE: &str = "How sure it is";
    const BINS: usize = 24;
    let Some(verdicts) = &stage.replay.verdicts else { return Panel::absent(TITLE, "There is no model yet.") };
    let range = [0.0, verdicts.full_confidence()];
    let is_picked = |trial: TrialId| step >= Step::Pick && stage.batch.iter().any(|(picked, _)| *picked == trial);
    let bars = |name: &str, ink, wanted: bool| {
        let trials = stage.replay.pool.iter().filter(|&&trial| is_picked(trial) == wanted);
        Mark::histogram(name, ink, trials.filter_map(|&trial| Some((trial, verdicts.confidence(trial)?))), range, BINS)
    };
    let mut marks = Mark::stacked([bars("Picked", Ink::Accent, true), bars("Not looked at", Ink::Faint, false)]);
    // It is faint before the scoring step, so that the axes are in place.
    for mark in &mut marks {
        mark.opacity = if step == Step::Train { 0.15 } else { 0.95 };
        // There is no inspector on a slide, so its bars stand for no trials.
        if let Geometry::Bars(bars) = &mut mark.geometry {
            bars.iter_mut().for_each(|bar| bar.trials.clear());
        }
    }
    let least_sure =
        stage.batch.iter().filter(|_| step >= Step::Pick).filter_map(|(trial, _)| verdicts.confidence(*trial));
    marks.push(
        Mark::dots("", Ink::Accent, least_sure.map(|confidence| [confidence.min(range[1]), 0.0]))
            .symbol(Symbol::Diamond),
    );
    Panel::plot(TITLE, Plot::new(Axis::new("Confidence").range(range[0], range[1]), Axis::whole("Pictures"), marks))
}

fn curve(tour: &Tour, iteration: usize) -> Panel {
    let labels: Vec<_> = tour.stages.iter().map(|stage| stage.replay.answers.len() as f64).collect();
    let active: Vec<_> = tour.stages.iter().map(|stage| 100.0 * stage.auc).collect();
    let random: Vec<_> = tour.random.iter().map(|auc| 100.0 * auc).collect();
    let every = 100.0 * tour.subject.profile.cross_validation;
    let mut marks = vec![Mark::horizontal_rule("All labels", Ink::Text, every).dashed().in_legend()];
    for (name, picking, aucs) in [("Random", Picking::Random, &random), ("Active", Picking::LeastConfident, &active)] {
        marks.push(Mark::line(name, picking.into(), (0..=iteration).map(|at| [labels[at], aucs[at]])).size(2.5));
        marks.push(Mark::dots("", picking.into(), [[labels[iteration], aucs[iteration]]]).size(4.0));
    }
    let all = || active.iter().chain(&random).chain([&every]).copied();
    let y = Axis::new("Picks the target of a pair (%)")
        .range(all().fold(100.0, f64::min) - 2.0, (all().fold(0.0, f64::max) + 2.0).min(100.0));
    Panel::plot("Quality", Plot::new(Axis::whole("Labels").range(labels[0], labels[labels.len() - 1]), y, marks))
}

/// The running EEG up to `until_s`, beside the average response.
pub(crate) fn idea(stream: &Stream, until_s: f64) -> Figure {
    let peak = stream.trace.iter().fold(1.0_f64, |peak, point| peak.max(point[1].abs()));
    let mut marks = Vec::new();
    for &(_, class, onset_s) in stream.pictures.iter().filter(|picture| picture.2 <= until_s) {
        marks.push(
            Mark::vertical_rule("", if class.is_target() { Ink::Target } else { Ink::Faint }, onset_s)
                .opacity(if class.is_target() { 1.0 } else { 0.3 }),
        );
        if class.is_target() && until_s > onset_s + 0.25 {
            marks.push(Mark::stretch("", Ink::Target, [onset_s + 0.25, until_s.min(onset_s + 0.7)]).opacity(0.2));
            marks.push(
                Mark::text("P300", Ink::Target, [onset_s + 0.475, 1.5 * peak], Align2::CENTER_TOP).size(text::SMALL),
            );
        }
    }
    marks.push(
        Mark::line("EEG", Ink::Text, stream.trace.iter().copied().filter(|point| point[0] <= until_s)).not_in_legend(),
    );
    let microvolts = format!("{} (µV)", stream.channel);
    let running = Plot::new(
        Axis::new("Time (s)").range(0.0, stream.length_s()),
        Axis::new(&microvolts).range(-1.1 * peak, 1.5 * peak),
        marks,
    );
    let of_class = |(class, average): &(Class, _)| {
        average_marks(if class.is_target() { "Targets" } else { "Others" }, (*class).into(), &stream.times_ms, average)
    };
    let averages = Plot::new(
        Axis::new("Time after the picture (ms)"),
        Axis::new(microvolts),
        stream.averages.iter().flat_map(of_class),
    );
    let pace = if stream.is_as_recorded {
        "A clear stretch of EEG, at the recorded rate"
    } else {
        "Stored epochs, one a second"
    };
    Figure::new(IDEA_TITLE, IDEA, vec![Panel::plot(pace, running), Panel::plot("On average", averages)])
        .grid(&[2.4, 1.0], &[1.0])
}
