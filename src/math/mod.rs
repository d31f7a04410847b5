//! Linear algebra and statistics, with no knowledge of EEG.

mod algebra;
mod block_toeplitz;
mod calibration;
mod components;
mod ica;
mod inference;
mod logistic;
mod partition;
mod points;
mod ridge;
mod ridge_path;
mod rough_eigen;
mod statistics;
mod vector;

pub(crate) use algebra::{Eigen, add_gram, gram, product, solve_positive, tall_product, whitener};
pub(crate) use block_toeplitz::BlockToeplitz;
pub(crate) use calibration::{Calibrating, Calibration, Prior};
pub(crate) use components::{Components, Plane};
pub(crate) use ica::Ica;
#[cfg(test)]
pub(crate) use inference::ranks;
pub(crate) use inference::{
    Pairwise, TestResult, anova, benjamini_hochberg, dunn, holm, kruskal_wallis, normal_quantile, normal_sf, paired_t,
    quantile, t_quantile, tukey, tukey_on_ranks, wilcoxon,
};
pub(crate) use logistic::{Linear, Weighting, logistic_regression, logit, sigmoid, softmax};
pub(crate) use partition::Partition;
pub(crate) use points::Points;
pub(crate) use ridge::Ridge;
pub(crate) use ridge_path::RidgePath;
pub(crate) use rough_eigen::rough_eigen;
pub(crate) use statistics::{Standardiser, auc, mean, median, robust_spread, standard_deviation, upper_median};
pub(crate) use vector::{add_scaled, centre_columns, dot, row_dots, weighted_row_sum};

/// For `expect` where an array is read as one slice: any other layout is a fault of ours, and must not pass as no data.
pub(crate) const STANDARD_LAYOUT: &str = "the array is in standard layout";
