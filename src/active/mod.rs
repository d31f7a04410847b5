//! The learner: it is given signals and answers, and says what to ask next.
