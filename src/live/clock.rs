//! The clock that pictures, presses and clock offsets are stamped by.

use std::sync::Arc;

/// Seconds from an arbitrary start. Tests put a scripted one in its place.
#[derive(Clone)]
pub(crate) struct Clock(pub(crate) Arc<dyn Fn() -> f64 + Send + Sync>);

impl Default for Clock {
    fn default() -> Self {
        Self(Arc::new(super::lsl::local_time_s))
    }
}

impl Clock {
    pub(crate) fn now_s(&self) -> f64 {
        (self.0)()
    }
}
