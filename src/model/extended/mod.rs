//! The extended committee. Noise does not depend on the label, so it is learnt from all trials beforehand, and the
//! labels are spent on the response alone.

mod cleaning;
mod jitter;
mod out_of_fold;
mod overlap;
mod prior;
mod response;
mod responses;
mod riemann;
mod space;
mod spectra;
mod tangent;
#[cfg(test)]
mod tests;

pub(super) use out_of_fold::fit;
pub(crate) use prior::{Earlier, PriorStatus};
pub(super) use response::Toeplitz;
pub(crate) use responses::Responses;
pub(super) use riemann::Riemann;
pub(super) use space::Space;
