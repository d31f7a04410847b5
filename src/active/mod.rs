//! The learner: it is given signals and answers, and says what to ask next.

mod learner;
mod strategy;
#[cfg(test)]
mod tests;

pub(crate) use learner::Learner;
pub(crate) use strategy::{Strategy, order_questions, strategy_now};
