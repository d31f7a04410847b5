//! The learner: it is given signals and answers, and says what to ask next.

mod advice;
mod asking;
mod learner;
mod strategy;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Advice, Counsel, Estimate, Forecast, Track, doubted};
pub(crate) use asking::{Asking, Batch, before_presses};
pub(crate) use learner::Learner;
pub(crate) use strategy::{Strategy, order_questions, strategy_now};
