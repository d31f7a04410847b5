//! A study in sentences.

use super::conduct::POOL_SHARE;
use super::picking::{COMMITTEE_SIZE, RIDGE_PENALTY, outlier_share};
use super::{Measure, Method, SIGNIFICANCE, Study, Who};
use crate::words::counted;

pub(crate) const CAVEAT: &str =
    "Runs reuse the same rows, so the tests speak only of this table, not of people in general.";

/// Enough for three significant digits, since a target may be in any unit.
pub(crate) fn decimals_for(value: f64) -> usize {
    if value == 0.0 { 2 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 15.0) as usize }
}

impl Study {
    pub(crate) fn title(&self) -> String {
        format!("Active learning of {} in {}", self.target, self.path.file_name().unwrap_or_default().display())
    }

    /// Such as "30 runs of 24 subjects".
    pub(crate) fn scope(&self, who: Who) -> String {
        let of = match self.subjects_of(who) {
            [only] if self.subjects.len() > 1 => format!("subject {}", only.name),
            [only] => counted(only.rows.len(), "row"),
            all => counted(all.len(), "subject"),
        };
        format!("{} of {of}", counted(self.protocol.runs, "run"))
    }

    pub(crate) fn summary(&self) -> Vec<String> {
        let (labels, tests) = (self.labels(), self.tests(Measure::Rmse, None));
        let random = self.curve(Method::Random, Measure::Rmse, None);
        let at_batch = |batch: usize| {
            let decimals = decimals_for(random[batch]);
            let [eqbc, eemcm] = [Method::Eqbc, Method::Eemcm].map(|method| {
                let gain = self.gains([method, Method::Random], Measure::Rmse, None)[batch];
                let change = format!(" ({:.0}% {})", gain.abs(), if gain < 0.0 { "higher" } else { "lower" });
                let rmse = self.curve(method, Measure::Rmse, None)[batch];
                format!("{rmse:.decimals$} with {}{}", method.title(), if gain.is_nan() { "" } else { &change })
            });
            let labels = counted(labels[batch], "label");
            format!("At {labels} the RMSE is {:.decimals$} at random, {eqbc} and {eemcm}.", random[batch])
        };
        let mut sentences = vec![at_batch(0)];
        sentences.extend((labels.len() > 1).then(|| at_batch(labels.len() - 1)));
        if self.subjects.len() > 1 {
            let is_ahead = |&at: &usize| self.gains([Method::Eemcm, Method::Random], Measure::Rmse, Some(at))[0] > 0.0;
            let (ahead, all) = ((0..self.subjects.len()).filter(is_ahead).count(), self.subjects.len());
            sentences.push(format!("After the first batch, EEMCM is ahead of random for {ahead} of {all} subjects."));
        }
        if tests.as_flattened().iter().any(|test| !test.p.is_nan()) {
            let tally = |sign: f64| {
                let against_random = Method::PAIRS.iter().enumerate().filter(|(_, pair)| pair[1] == Method::Random);
                let counts = against_random.map(|(pair, [method, _])| {
                    let found = tests.iter().filter(|at| at[pair].p < SIGNIFICANCE && at[pair].statistic * sign > 0.0);
                    (method.title(), found.count())
                });
                let named: Vec<_> =
                    counts.filter(|(_, count)| *count > 0).map(|(name, count)| format!("{name} at {count}")).collect();
                if named.is_empty() { "none".to_owned() } else { named.join(", ") }
            };
            sentences.push(format!(
                "Of {}, significantly better than random in RMSE: {}. Significantly worse: {}.",
                counted(labels.len(), "size"),
                tally(1.0),
                tally(-1.0)
            ));
        }
        sentences
    }

    /// For the methods section of a paper.
    pub(crate) fn methods_paragraph(&self) -> String {
        let (protocol, picking) = (self.protocol, self.protocol.picking);
        let (size, chosen) = (picking.batch_size, picking.enhancements);
        let outliers = format!(
            "rows in k-means clusters of one row or at most {:.2}% of the pool were never picked",
            100.0 * outlier_share(size)
        );
        let used = [
            chosen
                .representative_start
                .then(|| format!("the first batch was the row nearest each of {size} k-means centres")),
            chosen.outlier_removal.then_some(outliers),
            chosen.diversity.then(|| {
                format!("later batches took the best row from each of {size} clusters of the best {}", 2 * size)
            }),
        ];
        let used: Vec<_> = used.into_iter().flatten().collect();
        let used = if used.is_empty() { "every enhancement was switched off".to_owned() } else { used.join("; ") };
        format!(
            "'{}' was estimated by ridge regression (penalty {RIDGE_PENALTY}) from {}, each scaled from 0 to 1 within \
             each subject. In {} (seed {}), every method labelled {} of {size} from the same random pool of {:.0}% of \
             the subject's rows. Rows were picked at random, by query by committee (QBC), by expected model change \
             maximisation (EMCM), both with {COMMITTEE_SIZE} bootstrapped models, and by their enhanced forms EQBC and \
             EEMCM (Wu et al. 2016), in which {used}. After each batch, the RMSE and Pearson's correlation were taken \
             over all unlabelled rows of the pool, outliers included. Methods were compared by Dunn's two-sided test \
             over all runs, with the false discovery rate controlled over all sizes and pairs. {CAVEAT}",
            self.target,
            counted(self.feature_names.len(), "feature"),
            self.scope(None),
            picking.seed,
            counted(protocol.batches, "batch"),
            100.0 * POOL_SHARE,
        )
    }
}
