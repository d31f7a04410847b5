//! The learner: it is given signals and answers, and says what to ask next.

mod learner;
mod strategy;

pub(crate) use learner::Learner;
pub(crate) use strategy::{Strategy, order_questions, strategy_now};
