//! Random use of a log, against a model that keeps whole snapshots.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::{Just, ProptestConfig, Strategy, any, prop_assert, prop_assert_eq, prop_oneof, proptest};
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::active;
use crate::error::Result;
use crate::files::Fault;
use crate::labels::{Round, Settings};

#[derive(Clone, Debug)]
enum Action {
    Apply(Vec<Change>),
    Undo,
    Redo,
    BeginRound(Round),
    SetSeed(u64),
    StartOver,
    Reopen,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Snapshot {
    marks: [Option<Mark>; TRIALS],
    round: Option<Round>,
}

/// All that a log shows.
#[derive(Clone, Debug, Default, PartialEq)]
struct Seen {
    now: Snapshot,
    seed: u64,
    can_undo: bool,
    can_redo: bool,
}

#[derive(Debug, Default)]
struct Model {
    now: Snapshot,
    seed: u64,
    past: Vec<Snapshot>,
    /// What each undo returned to, and what it left.
    future: Vec<(Snapshot, Snapshot)>,
}

impl Model {
    fn act(&mut self, action: &Action) {
        match action {
            Action::Apply(changes) => {
                self.past.push(self.now.clone());
                self.future.clear();
                changes.iter().for_each(|change| self.now.marks[change.trial.0] = change.mark);
            }
            Action::Undo => {
                if let Some(before) = self.past.pop() {
                    self.future.push((before.clone(), std::mem::replace(&mut self.now, before)));
                }
            }
            Action::Redo => {
                if let Some((before, after)) = self.future.pop() {
                    self.past.push(before);
                    self.now = after;
                }
            }
            Action::BeginRound(round) => self.now.round = Some(round.clone()),
            Action::SetSeed(seed) => self.seed = *seed,
            Action::StartOver => *self = Self { seed: self.seed, ..Self::default() },
            Action::Reopen => {}
        }
    }

    fn seen(&self) -> Seen {
        let (can_undo, can_redo) = (!self.past.is_empty(), !self.future.is_empty());
        Seen { now: self.now.clone(), seed: self.seed, can_undo, can_redo }
    }
}

fn seen(log: &LabelLog) -> Seen {
    let now = Snapshot { marks: std::array::from_fn(|at| log.labels().mark(TrialId(at))), round: log.round().cloned() };
    Seen { now, seed: log.settings().seed, can_undo: log.can_undo(), can_redo: log.can_redo() }
}

fn act(log: &mut LabelLog, action: &Action) -> Result<()> {
    match action {
        Action::Apply(changes) => log.apply(changes),
        Action::Undo => log.undo().map(drop),
        Action::Redo => log.redo().map(drop),
        Action::BeginRound(round) => log.begin_round(round.clone()),
        Action::SetSeed(seed) => log.set_settings(Settings { seed: *seed, ..log.settings().clone() }),
        Action::StartOver => log.start_over().map(drop),
        Action::Reopen => Ok(()),
    }
}

fn appending() -> impl Strategy<Value = Action> {
    let trial = || (0..TRIALS).prop_map(TrialId);
    let sources = select(vec![Source::Analyst, Source::Bulk, Source::Table, Source::Marker]);
    let labelled = (any::<bool>().prop_map(Class::from_is_target), sources);
    let mark = prop_oneof![4 => labelled.prop_map(|(class, source)| Mark::Labelled { class, source }), 1 => Just(Mark::Skipped)];
    let change = (trial(), option::weighted(0.9, mark)).prop_map(|(trial, mark)| Change { trial, mark });
    let round = (1..9_usize, vec(trial(), 0..4));
    prop_oneof![
        4 => vec(change, 1..4).prop_map(Action::Apply),
        4 => Just(Action::Undo),
        3 => Just(Action::Redo),
        2 => round.prop_map(|(number, trials)| {
            let forecasts = trials.iter().map(|&trial| (trial, active::Forecast { normal_score: -0.125, targets_seen: number as f64, prior_targets: 0.5 })).collect();
            Action::BeginRound(Round { number, strategy: active::Strategy::Random, trials, forecasts })
        }),
        1 => any::<u64>().prop_map(Action::SetSeed),
    ]
}

fn any_action() -> impl Strategy<Value = Action> {
    prop_oneof![20 => appending(), 3 => Just(Action::Reopen), 1 => Just(Action::StartOver)]
}

fn fault() -> impl Strategy<Value = Fault> {
    (0..400_usize, any::<bool>()).prop_map(|(after_bytes, clean_up_fails)| Fault { after_bytes, clean_up_fails })
}

/// The log's text after `actions`, with what it showed at each length.
fn record(sandbox: &Sandbox, actions: &[Action]) -> (Vec<u8>, Vec<(usize, Seen)>) {
    let mut log = sandbox.open();
    let mut states = vec![(0, Seen::default())];
    for action in [&[Action::SetSeed(1)], actions].concat() {
        act(&mut log, &action).unwrap();
        states.push((fs::read(sandbox.beside()).unwrap().len(), seen(&log)));
    }
    (fs::read(sandbox.beside()).unwrap(), states)
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(300), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn the_log_follows_the_model_through_failed_writes(
        steps in vec((any_action(), option::weighted(0.25, fault())), 0..40),
    ) {
        let (sandbox, mut model) = (Sandbox::new(), Model::default());
        let mut log = sandbox.open();
        for (action, fault) in steps {
            if matches!(action, Action::Reopen) {
                drop(log);
                log = sandbox.open();
                prop_assert!(log.notices().is_empty());
            }
            log.fail_next_write(fault);
            let has_failed = act(&mut log, &action).is_err();
            prop_assert!(fault.is_some() || !has_failed);
            if !has_failed {
                model.act(&action);
            }
            prop_assert_eq!(seen(&log), model.seen());
            // Where even the clean-up fails, the file is put right by the next write or by closing.
            if fault.is_some_and(|fault| fault.clean_up_fails) && has_failed {
                act(&mut log, &Action::SetSeed(model.seed ^ 1)).unwrap();
                model.seed ^= 1;
            }
            prop_assert_eq!(seen(&sandbox.read()), model.seen());
        }
    }

    #[test]
    fn a_changed_byte_never_costs_more_than_the_last_line(
        actions in vec(appending(), 0..8),
        at: Index,
        byte: u8,
    ) {
        let sandbox = Sandbox::new();
        let (mut text, _) = record(&sandbox, &actions);
        let last_line = text[..text.len() - 1].iter().rposition(|&byte| byte == b'\n').unwrap();
        *at.get_mut(&mut text) = byte;
        fs::write(sandbox.beside(), &text).unwrap();
        let kept = match LabelLog::open(&sandbox.session, &sandbox.path("data")) {
            Ok(mut log) => {
                answer(&mut log, 0);
                prop_assert_eq!(seen(&sandbox.read()), seen(&log));
                last_line
            }
            Err(_) => text.len(),
        };
        prop_assert!(fs::read(sandbox.beside()).unwrap().starts_with(&text[..kept]));
    }
}

proptest! {
    #![proptest_config(cases(1))]

    #[test]
    fn a_log_cut_at_any_byte_keeps_every_whole_line(actions in vec(appending(), 6..10)) {
        let sandbox = Sandbox::new();
        let (text, states) = record(&sandbox, &actions);
        for cut in 0..=text.len() {
            fs::write(sandbox.beside(), &text[..cut]).unwrap();
            let mut log = sandbox.open();
            // A line that lacks only its line end is whole.
            let (_, expected) = states.iter().rfind(|(len, _)| *len <= cut + 1).unwrap();
            prop_assert_eq!(&seen(&log), expected, "cut at {}", cut);
            let is_whole = cut == 0 || text[cut - 1] == b'\n' || text[cut] == b'\n';
            prop_assert_eq!(log.notices().is_empty(), is_whole, "cut at {}", cut);
            if is_whole || cut % 16 == 1 {
                answer(&mut log, 0);
                prop_assert_eq!((seen(&sandbox.read()), sandbox.read().notices().len()), (seen(&log), 0));
            }
        }
    }
}

#[test]
fn closing_takes_back_a_write_that_could_not_be_cleaned_up() {
    let sandbox = Sandbox::new();
    let mut log = sandbox.open();
    answer(&mut log, 0);
    log.fail_next_write(Some(Fault { after_bytes: usize::MAX, clean_up_fails: true }));
    assert_mentions(&log.undo().unwrap_err(), &["the disk is full"]);
    drop(log);
    assert_eq!(answered(&sandbox.read()), [0]);
}
