//! The learner: it is given evidence and answers, and says what to ask next.

mod advice;
mod asking;
mod hypotheses;
mod learner;
mod stage;
mod strategy;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Advice, Estimate, Forecast, Recommendation, WANTED_RECALL, doubted};
pub(crate) use asking::{Asking, Batch};
pub(crate) use hypotheses::Track;
pub(crate) use learner::Learner;
pub(crate) use stage::{Stage, TEACHING_ANSWERS};
pub(crate) use strategy::{Strategy, order_questions};
