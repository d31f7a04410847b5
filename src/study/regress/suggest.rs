//! Real use: the next rows to label, and predictions for the rest.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::picking::{Picker, RIDGE_PENALTY, Survey, points_of};
use super::results::Score;
use super::{Method, Picking, decimals_for};
use crate::math::{Points, Ridge};
use crate::study::tables::{Dataset, Subject};
use crate::words::counted;

/// Holds each suggested row's place in its subject's batch.
pub(crate) const ORDER_COLUMN: &str = "label_next";
const FEWEST_TO_PREDICT: usize = 2;
const FEWEST_TO_VALIDATE: usize = 5;
const FOLDS: usize = 10;

pub(crate) fn prediction_column(target: &str) -> String {
    format!("predicted_{target}")
}

/// For one subject. Rows are those of the sheet.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suggestion {
    pub(crate) subject: String,
    pub(crate) labelled: usize,
    pub(crate) unlabelled: usize,
    /// Empty once nothing but outliers is unlabelled.
    pub(crate) next: Vec<usize>,
    /// The unlabelled rows that will never be asked for, rising.
    pub(crate) outliers: Vec<usize>,
    /// Each unlabelled row and its value, rising by row. Empty with fewer than two labels.
    pub(crate) predictions: Vec<(usize, f64)>,
    /// By cross-validation among the labelled rows, from five of them. Rows are asked for because they are hard, so
    /// it tends to overstate the error on the rest.
    pub(crate) rmse: Option<f64>,
}

/// One for each subject, in their order. It depends on nothing but its arguments, and one subject's labels have no
/// bearing on another's suggestion.
pub(crate) fn suggest(dataset: &Dataset<f64>, method: Method, picking: Picking) -> Vec<Suggestion> {
    dataset.subjects.par_iter().map(|subject| Suggestion::of(subject, method, picking)).collect()
}

impl Suggestion {
    pub(crate) fn of(subject: &Subject<f64>, method: Method, picking: Picking) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(picking.seed);
        let mut places: Vec<usize> = (0..subject.rows.len()).collect();
        places.shuffle(&mut rng);
        let pool = points_of(subject, &places);
        let survey = Survey::of(&pool, picking.batch_size, &mut rng);
        let labelled = subject.known().count();
        rng.set_stream(labelled as u64);
        let mut picker = Picker::new(&pool, &survey, method, picking, rng);
        for (at, &place) in places.iter().enumerate() {
            subject.outcomes[place].into_iter().for_each(|value| picker.learn(at, value));
        }

        let row = |at: usize| subject.rows[places[at]];
        let mut unlabelled: Vec<usize> = picker.unasked().collect();
        unlabelled.sort_unstable_by_key(|&at| places[at]);
        let mut values = Vec::new();
        if labelled >= FEWEST_TO_PREDICT {
            picker.predict(&mut values);
        }
        Self {
            subject: subject.name.clone(),
            labelled,
            unlabelled: unlabelled.len(),
            next: picker.next_batch().into_iter().map(row).collect(),
            outliers: unlabelled.iter().copied().filter(|&at| picker.is_barred(at)).map(row).collect(),
            predictions: unlabelled.iter().filter_map(|&at| Some((row(at), *values.get(at)?))).collect(),
            rmse: (labelled >= FEWEST_TO_VALIDATE).then(|| cross_validated_rmse(&pool, picker.known())),
        }
    }

    /// Such as "10 of 300 rows labelled, cross-validated RMSE 4.21".
    pub(crate) fn status(&self) -> String {
        let rmse = self.rmse.map(|rmse| format!(", cross-validated RMSE {rmse:.*}", decimals_for(rmse)));
        format!(
            "{} of {} labelled{}",
            self.labelled,
            counted(self.labelled + self.unlabelled, "row"),
            rmse.unwrap_or_default()
        )
    }
}

fn cross_validated_rmse(pool: &Points, known: &[(usize, f64)]) -> f64 {
    let labelled = pool.select(&known.iter().map(|&(at, _)| at).collect::<Vec<_>>());
    let (mut ridge, mut predictions, mut pairs) = (Ridge::new(RIDGE_PENALTY), Vec::new(), Vec::new());
    for fold in 0..FOLDS.min(known.len()) {
        let examples = known.iter().enumerate().map(|(at, &(_, value))| (at, value));
        let (tested, trained): (Vec<_>, Vec<_>) = examples.partition(|(at, _)| at % FOLDS == fold);
        ridge.fit(&labelled, &trained);
        ridge.predict(&labelled, &mut predictions);
        pairs.extend(tested.into_iter().map(|(at, value)| [predictions[at], value]));
    }
    Score::of(&pairs).rmse
}
