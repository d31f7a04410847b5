//! Active learning replayed with the truth as oracle (Marathe et al. 2016). It drives the learner that the
//! labelling screen uses, and never touches a label log.

mod advised;
mod analysis;
mod conduct;
mod paired;
mod pool;
mod protocol;
mod replay;
mod results;
mod signal;
mod store;
mod subject;
#[cfg(test)]
mod tests;
mod traits;

pub(crate) use analysis::Who;
pub(crate) use conduct::conduct;
pub(crate) use paired::PairedTest;
pub(crate) use protocol::{Picking, Protocol, Start};
pub(crate) use replay::{Replay, Split};
pub(crate) use results::{Curve, MeanCurve, Point, Run, Study};
pub(crate) use signal::{Signal, SignalTest};
pub(crate) use store::Store;
pub(crate) use subject::{Profile, Subject};
pub(crate) use traits::{Trait, response_areas};
