//! Work off the window's thread: one-off jobs, and values that follow a changing key.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result, guarded};
use crate::progress::Progress;

/// Starts jobs, and lists the running ones for the status bar.
#[derive(Clone)]
pub(crate) struct Jobs {
    ctx: egui::Context,
    running: Arc<Mutex<Vec<Arc<Running>>>>,
    started: Arc<AtomicUsize>,
}

pub(crate) struct Running {
    /// `None` for work too brief to mention.
    pub(crate) title: Option<String>,
    pub(crate) progress: Progress,
}

/// Dropping it cancels the work.
pub(crate) struct Job<T> {
    result: Receiver<Result<T>>,
    pub(crate) progress: Progress,
}

impl Jobs {
    pub(crate) fn new(ctx: &egui::Context) -> Self {
        Self { ctx: ctx.clone(), running: Arc::default(), started: Arc::default() }
    }

    pub(crate) fn spawn<T: Send + 'static>(
        &self,
        title: Option<&str>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        let (sender, result) = mpsc::channel();
        let progress = Progress::default();
        self.start(
            Running { title: title.map(str::to_owned), progress: progress.clone() },
            Box::new(move |progress| drop(sender.send(guarded(|| work(progress))))),
        );
        Job { result, progress }
    }

    fn start(&self, entry: Running, work: Box<dyn FnOnce(&Progress) + Send>) {
        let entry = Arc::new(entry);
        lock(&self.running).push(entry.clone());
        self.started.fetch_add(1, Ordering::Relaxed);
        let jobs = self.clone();
        std::thread::spawn(move || {
            work(&entry.progress);
            lock(&jobs.running).retain(|other| !Arc::ptr_eq(other, &entry));
            jobs.ctx.request_repaint();
        });
    }

    #[cfg(test)]
    pub(crate) fn started_count(&self) -> usize {
        self.started.load(Ordering::Relaxed)
    }

    pub(crate) fn running(&self) -> Vec<Arc<Running>> {
        lock(&self.running).clone()
    }
}

impl<T> Job<T> {
    /// Takes the result out of `slot` once its job has ended.
    pub(crate) fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        let result = slot.as_ref()?.poll()?;
        *slot = None;
        Some(result)
    }

    pub(crate) fn poll(&self) -> Option<Result<T>> {
        self.result.try_recv().ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// A value made in the background from whatever `K` names. At most one worker runs for it, and the last
/// value stays on show until the next is ready.
pub(crate) struct Derived<K, T> {
    title: Option<&'static str>,
    wanted: Option<K>,
    running: Option<Attempt<K, T>>,
    done: Option<(K, Arc<T>)>,
    failed: Option<(K, Error)>,
}

struct Attempt<K, T> {
    key: K,
    job: Job<T>,
    /// Cancelled because the key moved on, and not by the user.
    superseded: bool,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { title: None, wanted: None, running: None, done: None, failed: None }
    }
}

impl<K: Clone + PartialEq, T: Send + 'static> Derived<K, T> {
    /// One that shows in the status bar, where it can be cancelled.
    pub(crate) fn titled(title: &'static str) -> Self {
        Self { title: Some(title), ..Self::default() }
    }

    /// Call on every frame that needs the value. `snapshot` runs only when work must start; it gathers what
    /// the worker needs and returns the worker.
    pub(crate) fn want<Work>(&mut self, jobs: &Jobs, key: K, snapshot: impl FnOnce() -> Work)
    where
        Work: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        self.collect();
        self.wanted = Some(key.clone());
        if let Some(attempt) = &mut self.running {
            if attempt.key != key {
                attempt.superseded = true;
                attempt.job.progress.cancel();
            }
        } else if self.current().is_none() && self.error().is_none() {
            self.running = Some(Attempt { key, job: jobs.spawn(self.title, snapshot()), superseded: false });
        }
    }

    /// Stops the work under way, since no value is wanted just now.
    pub(crate) fn abandon(&mut self) {
        self.collect();
        self.wanted = None;
        if let Some(attempt) = &mut self.running {
            attempt.superseded = true;
            attempt.job.progress.cancel();
        }
    }

    fn collect(&mut self) {
        let Some(result) = self.running.as_ref().and_then(|attempt| attempt.job.poll()) else { return };
        let Some(attempt) = self.running.take() else { return };
        match result {
            Ok(value) => self.done = Some((attempt.key, Arc::new(value))),
            Err(_) if attempt.superseded => {}
            Err(error) => self.failed = Some((attempt.key, error)),
        }
    }

    /// The newest value, which may be for an earlier key.
    pub(crate) fn latest(&self) -> Option<&Arc<T>> {
        self.done.as_ref().map(|(_, value)| value)
    }

    /// The value for the key last wanted.
    pub(crate) fn current(&self) -> Option<&Arc<T>> {
        self.value_for(self.wanted.as_ref()?)
    }

    pub(crate) fn value_for(&self, key: &K) -> Option<&Arc<T>> {
        self.done.as_ref().filter(|(made_for, _)| made_for == key).map(|(_, value)| value)
    }

    /// Why there is no value for the key last wanted, a cancel included.
    pub(crate) fn error(&self) -> Option<&Error> {
        self.failed.as_ref().filter(|(key, _)| Some(key) == self.wanted.as_ref()).map(|(_, error)| error)
    }

    pub(crate) fn retry(&mut self) {
        self.failed = None;
    }

    pub(crate) fn progress(&self) -> Option<&Progress> {
        self.running.as_ref().map(|attempt| &attempt.job.progress)
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settle(jobs: &Jobs) {
        while !jobs.running().is_empty() {
            std::thread::yield_now();
        }
    }

    #[test]
    fn a_worker_that_panics_becomes_an_error() {
        let jobs = Jobs::new(&egui::Context::default());
        let job = jobs.spawn::<()>(None, |_| panic!("planted fault"));
        settle(&jobs);
        assert!(job.poll().unwrap().unwrap_err().to_string().contains("planted fault"));
    }

    #[test]
    fn a_derived_value_follows_its_key_past_superseded_work() {
        let jobs = Jobs::new(&egui::Context::default());
        let mut square = Derived::<u32, u32>::default();
        square.want(&jobs, 2, || {
            |progress| loop {
                progress.check()?;
            }
        });
        for _ in 0..3 {
            square.want(&jobs, 3, || |_| Ok(9));
            settle(&jobs);
        }
        assert_eq!(square.current().map(|value| **value), Some(9));
        assert_eq!(square.error(), None);

        square.want(&jobs, 4, || |_| Ok(16));
        assert_eq!(square.current(), None);
        assert_eq!(square.latest().map(|value| **value), Some(9));
    }
}
