//! How long work reports its progress and learns that it is cancelled.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::error::{Error, Result};

/// A handle shared by a worker and whoever watches it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stage: Mutex<String>,
    begun: Mutex<Option<Instant>>,
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
}

impl Progress {
    /// Begins a stage of `total` steps, named in the user's words, such as "Filtering".
    pub(crate) fn begin(&self, stage: &str, total: usize) {
        stage.clone_into(&mut self.0.stage.lock().unwrap_or_else(PoisonError::into_inner));
        *self.0.begun.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    /// Counts one step, and fails once the work is cancelled.
    pub(crate) fn step(&self) -> Result<()> {
        self.0.done.fetch_add(1, Relaxed);
        self.check()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub(crate) fn stage(&self) -> String {
        self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Such as "3 min left", once the stage has run long enough to tell.
    pub(crate) fn time_left(&self) -> Option<String> {
        let elapsed_s = (*self.0.begun.lock().unwrap_or_else(PoisonError::into_inner))?.elapsed().as_secs_f32();
        let fraction = Some(self.fraction()).filter(|&fraction| fraction > 0.0 && elapsed_s > 2.0)?;
        Some(match elapsed_s * (1.0 - fraction) / fraction {
            seconds @ ..90.0 => format!("{:.0} s left", seconds.ceil()),
            seconds => format!("{:.0} min left", seconds / 60.0),
        })
    }

    /// The share of the current stage that is done, from 0 to 1.
    pub(crate) fn fraction(&self) -> f32 {
        (self.0.done.load(Relaxed) as f32 / self.0.total.load(Relaxed).max(1) as f32).min(1.0)
    }
}
