//! Running a study: every method on the same pools, with the table's own values as the answers.

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Protocol;
use super::picking::{Picker, Survey, most_outliers, points_of};
use super::results::{Picks, Run, Score, Study, SubjectRuns};
use crate::error::Result;
use crate::math::Plane;
use crate::progress::Progress;
use crate::study::tables::{Dataset, Subject};
use crate::words::counted;

pub(super) const POOL_SHARE: f64 = 0.8;
/// A correlation over fewer says nothing.
const FEWEST_UNASKED: usize = 3;

fn pool_size(row_count: usize) -> usize {
    (POOL_SHARE * row_count as f64).round() as usize
}

/// The most labels that every method can take, whatever turns out to be an outlier.
fn capacity(row_count: usize) -> usize {
    let pool = pool_size(row_count);
    pool.saturating_sub(most_outliers(pool).max(FEWEST_UNASKED))
}

pub(crate) fn conduct(dataset: &Dataset<f64>, protocol: &Protocol, progress: &Progress) -> Result<Study> {
    let (dataset, protocol) = fit_together(dataset, *protocol)?;
    progress.begin("Comparing the methods", dataset.subjects.len() * protocol.runs);
    let runs_of = |(place, subject): (usize, &Subject<f64>)| {
        let numbered = |number: usize| {
            let mut rng = ChaCha8Rng::seed_from_u64(protocol.picking.seed);
            rng.set_stream((place as u64) << 32 | number as u64);
            let (run, picks) = run(subject, &protocol, rng, progress)?;
            progress.step().map(|()| (run, (number == 0).then_some(picks)))
        };
        let (runs, picks): (_, Vec<_>) = (0..protocol.runs).into_par_iter().map(numbered).collect::<Result<_>>()?;
        Ok(SubjectRuns {
            name: subject.name.clone(),
            rows: subject.rows.clone(),
            plane: Plane::of(subject.features.view()),
            first_run: picks.into_iter().flatten().next().unwrap_or_default(),
            runs,
        })
    };
    let subjects = dataset.subjects.par_iter().enumerate().map(runs_of).collect::<Result<_>>()?;
    let Dataset { path, outcome_name, feature_names, notices, .. } = dataset;
    Ok(Study { path, target: outcome_name, feature_names, protocol, subjects, notices })
}

/// Curves can be averaged only if they are equally long. They are as long as half the subjects allow, and the
/// subjects too small for that are left out.
fn fit_together(dataset: &Dataset<f64>, mut protocol: Protocol) -> Result<(Dataset<f64>, Protocol)> {
    let batch_size = protocol.picking.batch_size;
    let too_small = |batches: usize| {
        let labels = batches * batch_size;
        let needed = (labels..).find(|&rows| capacity(rows) >= labels).unwrap_or(labels);
        let words = format!("fewer than the {needed} rows needed for {} of {batch_size}", counted(batches, "batch"));
        move |subject: &Subject<f64>| (subject.rows.len() < needed).then(|| words.clone())
    };
    let constant = |subject: &Subject<f64>| {
        let is_constant = subject.outcomes.iter().all(|value| *value == subject.outcomes[0]);
        is_constant.then(|| format!("the same '{}' in every row", dataset.outcome_name))
    };
    let mut dataset = dataset
        .labelled()?
        .without_subjects(
            too_small(1),
            "label more rows, use a smaller batch, or ask for suggestions instead of a study",
        )?
        .without_subjects(constant, "choose a target that varies")?;
    let mut possible: Vec<_> = dataset.subjects.iter().map(|it| capacity(it.rows.len()) / batch_size).collect();
    possible.sort_unstable();
    let usual = possible[possible.len() / 2];
    if usual < protocol.batches {
        let asked = std::mem::replace(&mut protocol.batches, usual);
        dataset.notices.push(format!("There are too few rows for {asked} batches, so each run ends after {usual}."));
    }
    if possible[0] < protocol.batches {
        dataset = dataset.without_subjects(too_small(protocol.batches), "ask for fewer batches")?;
        dataset.notices.push(format!("With {}, no subject would be left out for that.", counted(possible[0], "batch")));
    }
    Ok((dataset, protocol))
}

fn run(subject: &Subject<f64>, protocol: &Protocol, mut rng: ChaCha8Rng, progress: &Progress) -> Result<(Run, Picks)> {
    progress.check()?;
    let mut drawn: Vec<(usize, f64)> = subject.known().collect();
    drawn.shuffle(&mut rng);
    let (places, values): (Vec<_>, Vec<_>) = drawn.into_iter().take(pool_size(subject.rows.len())).unzip();
    let pool = points_of(subject, &places);
    let survey = Survey::of(&pool, protocol.picking.batch_size, &mut rng);
    // The methods draw alike, so that they differ by their rules alone.
    let picking_seed = rng.random();

    let (mut scores, mut asked, mut predictions, mut pairs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for method in protocol.methods() {
        let mut picker = Picker::new(&pool, &survey, method, protocol.picking, ChaCha8Rng::from_seed(picking_seed));
        let mut curve = Vec::with_capacity(protocol.batches);
        for _ in 0..protocol.batches {
            progress.check()?;
            picker.next_batch().into_iter().for_each(|at| picker.learn(at, values[at]));
            picker.predict(&mut predictions);
            pairs.clear();
            pairs.extend(picker.unasked().map(|at| [predictions[at], values[at]]));
            curve.push(Score::of(&pairs));
        }
        scores.push(curve);
        asked.push(picker.known().iter().map(|&(at, _)| places[at]).collect());
    }
    let mut outliers: Vec<_> = (0..places.len()).filter(|&at| survey.is_outlier[at]).map(|at| places[at]).collect();
    outliers.sort_unstable();
    Ok((Run { scores, outlier_count: outliers.len() }, Picks { pool: places, outliers, asked }))
}
