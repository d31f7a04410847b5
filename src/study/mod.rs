//! Questions put to a whole session: how well do the models do, and how do the trials rank?

mod cross_validation;

pub(crate) use cross_validation::{CrossValidation, Judge, cross_validate};
