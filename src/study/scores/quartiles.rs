//! A model trained on the targets of one response-time quartile, and tested on those of each.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{SHUFFLES, Shuffling, prepare_locked};
use crate::error::{Error, Result};
use crate::math::{auc, mean};
use crate::model::{Committee, ModelName, TrainingWindow};
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::{Behaviour, Research};
use crate::trial::{Answers, Class, TrialId};

const BLOCKS: usize = 4;
const FEWEST_HITS: usize = 4 * BLOCKS;

/// `[trained on][tested on]`, the fastest quartile first; `None` where no block could be scored.
type Aucs = [[Option<f64>; 4]; 4];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct QuartileStudy {
    /// The fastest and the slowest response of each quartile.
    pub(crate) ranges_s: [[f64; 2]; 4],
    pub(crate) hits: usize,
    pub(crate) by_lock: [(Lock, Aucs); 2],
    /// Locked to shuffled presses: the mean over the shuffles that left enough targets with a press.
    pub(crate) by_chance: Aucs,
}

pub(crate) fn train_on_quartiles(
    research: &Research,
    model: ModelName,
    window: TrainingWindow,
    seed: u64,
    progress: &Progress,
) -> Result<QuartileStudy> {
    research.require_classes()?;
    let quartiles = Quartiles::of(Behaviour::of(research).as_ref())?;
    let locked = |lock| {
        let committee = prepare_locked(research, &[model], lock, window, seed, progress)?.unfused();
        Ok((lock, aucs(&committee, &research.known, &quartiles.of_hit, progress)?))
    };
    let by_lock = [locked(Lock::Picture)?, locked(Lock::Button)?];
    let shuffling = Shuffling { research, models: &[model], window, seed, shuffles: SHUFFLES };
    let shuffled = shuffling.each(progress, |committee, shuffled| {
        aucs(&committee.unfused(), shuffled.known(), &Quartiles::of(Some(shuffled))?.of_hit, progress)
    })?;
    let by_chance = std::array::from_fn(|trained| {
        std::array::from_fn(|tested| mean(&shuffled.iter().filter_map(|it| it[trained][tested]).collect::<Vec<_>>()))
    });
    Ok(QuartileStudy { ranges_s: quartiles.ranges_s, hits: quartiles.of_hit.len(), by_lock, by_chance })
}

/// Of the targets with a press, by response time.
struct Quartiles {
    ranges_s: [[f64; 2]; 4],
    of_hit: BTreeMap<TrialId, usize>,
}

impl Quartiles {
    fn of(behaviour: Option<&Behaviour>) -> Result<Self> {
        let targets = behaviour.into_iter().flat_map(Behaviour::known).filter(|(_, class)| class.is_target());
        let mut hits: Vec<_> =
            targets.filter_map(|(&trial, _)| Some((trial, behaviour?.response_time_s(trial)?))).collect();
        if hits.len() < FEWEST_HITS {
            let count = hits.len();
            return Err(Error::new(
                format!("quartiles of response time need {FEWEST_HITS} targets with a press, and there are {count}"),
                "label more targets, or use a session with more button presses",
            ));
        }
        hits.sort_by(|a, b| a.1.total_cmp(&b.1));
        let quartiles: [_; 4] = std::array::from_fn(|at| &hits[at * hits.len() / 4..(at + 1) * hits.len() / 4]);
        let of_hit = quartiles.iter().enumerate().flat_map(|(at, hits)| hits.iter().map(move |hit| (hit.0, at)));
        Ok(Self { ranges_s: quartiles.map(|hits| [hits[0].1, hits[hits.len() - 1].1]), of_hit: of_hit.collect() })
    }
}

/// Each of four contiguous blocks is tested on in turn, so even the trained quartile is scored out of fold.
fn aucs(
    committee: &Committee,
    known: &Answers,
    quartile_of: &BTreeMap<TrialId, usize>,
    progress: &Progress,
) -> Result<Aucs> {
    let answers = || known.iter().map(|(&trial, &class)| (trial, class));
    let part = |quartile: usize, in_block: &dyn Fn(usize) -> bool| -> Vec<(TrialId, Class)> {
        let chosen = answers().enumerate().filter(|(at, _)| in_block(at * BLOCKS / known.len()));
        let belongs =
            |(trial, class): &(TrialId, Class)| !class.is_target() || quartile_of.get(trial) == Some(&quartile);
        chosen.map(|(_, answer)| answer).filter(belongs).collect()
    };
    progress.begin("Training on each quartile", 4 * BLOCKS);
    let run = |at: usize| -> Result<[Option<f64>; 4]> {
        progress.step()?;
        let (trained, held_out) = (at / BLOCKS, at % BLOCKS);
        let verdicts = committee.fit(&part(trained, &|block| block != held_out).into_iter().collect());
        Ok(std::array::from_fn(|tested| {
            let verdicts = verdicts.as_ref()?;
            let trials = part(tested, &|block| block == held_out).into_iter();
            let (scores, classes): (Vec<_>, Vec<_>) =
                trials.filter_map(|(trial, class)| Some((verdicts.score(0, trial)?, class))).unzip();
            auc(&scores, &classes)
        }))
    };
    let runs: Vec<_> = (0..4 * BLOCKS).into_par_iter().map(run).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|trained| {
        let runs = &runs[trained * BLOCKS..][..BLOCKS];
        std::array::from_fn(|tested| mean(&runs.iter().filter_map(|run| run[tested]).collect::<Vec<_>>()))
    }))
}
