//! Doing a study's runs.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Curve, Picking, Protocol, Replay, Run, Split, Subject};
use crate::active::Batch;
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Does the runs named by `(subject, number)` in parallel, and hands each to `finished` as it ends.
pub(crate) fn conduct(
    subjects: &[Subject],
    protocol: &Protocol,
    runs: &[(usize, usize)],
    progress: &Progress,
    finished: &(dyn Fn(Run) -> Result<()> + Sync),
) -> Result<()> {
    progress.begin("Simulating", runs.len());
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(&(subject, number)) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
            let curves = run(&subjects[subject], protocol, number, progress)?;
            // One failure ends the queue for every worker.
            finished(Run { subject, number, curves }).inspect_err(|_| next.store(runs.len(), Ordering::Relaxed))?;
            progress.step()?;
        }
        Ok(())
    };
    // Each worker has a pool to itself: its runs end one by one, and the window's refits never queue behind them.
    let threads = rayon::current_num_threads();
    let workers = threads.min(runs.len());
    let worker = || match rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build() {
        Ok(pool) => pool.install(work),
        Err(error) => Err(Error::new(format!("no thread could be started ({error})"), "close other programs")),
    };
    std::thread::scope(|scope| {
        let handles: Vec<_> = (0..workers).map(|_| scope.spawn(worker)).collect();
        handles
            .into_iter()
            .try_for_each(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// One run: a curve for each strategy, all from one split.
pub(super) fn run(subject: &Subject, protocol: &Protocol, number: usize, progress: &Progress) -> Result<Vec<Curve>> {
    let split = Split::draw(subject, protocol, number);
    let start = Replay::begin(subject, &split);
    let follow = |picking: Picking, pick: &dyn Fn(&Replay) -> Batch| {
        let mut replay = start.clone();
        let mut points = vec![replay.measure(subject, &split)];
        while replay.iteration < protocol.iterations && !replay.pool.is_empty() {
            progress.check()?;
            let Batch { strategy, trials } = pick(&replay);
            let batch: Vec<_> = trials.into_iter().map(|trial| (trial, split.oracle(subject, trial))).collect();
            replay.answer(subject, strategy, &batch);
            points.push(replay.measure(subject, &split));
        }
        Ok(Curve { picking, points })
    };

    let wanted = protocol.pickings();
    let is_matched = wanted.contains(&Picking::ClassMatched);
    let unwanted_lead = (is_matched && !wanted.contains(&Picking::LeastConfident)).then_some(Picking::LeastConfident);
    let mut curves = Vec::new();
    for (picking, goal) in
        wanted.iter().copied().chain(unwanted_lead).filter_map(|picking| Some((picking, picking.strategy()?)))
    {
        curves.push(follow(picking, &|replay| replay.pick(subject, goal, protocol))?);
    }
    if let Some(lead) = curves.iter().find(|curve| is_matched && curve.picking == Picking::LeastConfident) {
        let matched = follow(Picking::ClassMatched, &|replay| {
            replay.pick_matching(subject, &lead.points[replay.iteration + 1].picked)
        })?;
        curves.push(matched);
    }
    curves.retain(|curve| wanted.contains(&curve.picking));
    Ok(curves)
}
