//! Questions put to a whole session: how well do the models do, and how do the trials rank?

pub(crate) mod advice;
mod behaviour;
mod chance;
pub(crate) mod collection;
pub(crate) mod committee;
pub(crate) mod confidence;
mod cross_validation;
pub(crate) mod erp;
pub(crate) mod evidence;
pub(crate) mod features;
mod grouping;
pub(crate) mod kept;
pub(crate) mod pictures;
pub(crate) mod priors;
pub(crate) mod regress;
mod research;
pub(crate) mod scores;
pub(crate) mod simulation;
pub(crate) mod subjects;
pub(crate) mod tables;
pub(crate) mod transfer;
pub(crate) mod walkthrough;

pub(crate) use behaviour::{Behaviour, Outcome};
pub(crate) use chance::Chance;
pub(crate) use cross_validation::{
    CrossValidation, Judge, cross_validate, cross_validate_joined, cross_validate_with_training_noise,
};
pub(crate) use grouping::{Group, GroupBy, Grouping, Role};
pub(crate) use research::{Basis, FOLDS, GroupingOptions, Research};
