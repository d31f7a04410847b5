//! Recording a headset while pictures are shown, and making a session of that. `docs/recording.md` has the method.

mod clock;
pub(crate) mod lsl;
mod presenter;
mod quality;
mod recorder;
mod replay;
mod second_pass;
mod simulated;
mod sitting;
mod stream;
#[cfg(test)]
mod tests;
mod viewing;
mod xdf;

pub(crate) use clock::Clock;
pub(crate) use presenter::{Beat, BlockReport, Presenter, Sight};
pub(crate) use quality::{Contact, Inspection};
pub(crate) use recorder::{Recent, Recorder, Status};
pub(crate) use replay::replay;
pub(crate) use second_pass::{Again, SecondPass};
pub(crate) use simulated::SimulatedHeadset;
pub(crate) use sitting::{Material, Sitting, SittingPlan};
pub(crate) use stream::{Description, Source};
pub(crate) use viewing::{Block, Marker, Viewing};
