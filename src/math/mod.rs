//! Linear algebra and statistics, with no knowledge of EEG.

mod algebra;
mod inference;
mod logistic;
mod ridge_path;
mod statistics;
mod vector;

pub(crate) use algebra::{Eigen, add_gram, gram, product, solve_positive, whitener};
pub(crate) use inference::{
    Pairwise, anova, benjamini_hochberg, normal_quantile, quantile, t_quantile, tukey, wilcoxon,
};
pub(crate) use logistic::{Linear, Weighting, logistic_regression, sigmoid};
pub(crate) use ridge_path::RidgePath;
pub(crate) use statistics::{auc, mean, median, robust_spread, standard_deviation};
pub(crate) use vector::{add_scaled, centre_columns, dot, weighted_row_sum};
