//! An open session with all that the screens share: labels, model, pictures and the selection.

mod labelling;
mod model;
mod notes;
mod opening;
mod research;
mod rounds;
mod stretches;

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use labelling::{Counts, Question, Reply, Tally};
pub(crate) use model::{Fit, Looking, Model, PicturesKey};
pub(crate) use opening::{Opened, Opening, Origin, is_named_like_a_session};
pub(crate) use research::ResearchKey;
pub(crate) use rounds::ROUND_LENGTH;

use super::jobs::{Derived, Jobs};
use super::picture_cache::PictureCache;
use crate::error::{Error, Result};
use crate::evidence::Evidence;
use crate::labels::{self, LabelLog, Labels, Settings, Stretch};
use crate::session::{Pictures, Session};
use crate::study::erp::LeadChannels;
use crate::study::pictures::Viewing;
use crate::study::{GroupingOptions, Research, evidence};
use crate::trial::TrialId;
use crate::vision::Vision;
use rounds::{Lookahead, Showings};

/// How often a read-only window looks for the other window's answers, and a round that was not saved is tried again.
const FOLLOW_INTERVAL: Duration = Duration::from_secs(2);

/// Counts the changes to the label log, so that a worker's result can be told from a stale one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Revision(u64);

pub(crate) struct Workspace {
    /// What is analysed: the recorded session, with gaps for the stretches of `left_out`.
    pub(crate) session: Arc<Session>,
    pub(crate) recorded: Arc<Session>,
    left_out: Vec<Stretch>,
    marking: Derived<Vec<Stretch>, Arc<Session>>,
    pub(crate) model: Model,
    pub(crate) cache: PictureCache,
    /// The trial in the inspector, whichever screen it was clicked on.
    pub(crate) selected: Option<TrialId>,
    /// Linked pictures that are not where the session says.
    pub(crate) missing_pictures: usize,
    /// Why the last write to the log failed, until one succeeds.
    pub(crate) write_failure: Option<Error>,
    pub(crate) data_dir: PathBuf,
    vision: Vision,
    has_picture_model: bool,
    /// The sources that the session offers and the analyst has not switched off.
    evidence: Evidence,
    /// Set when the settings have changed, until the round has been chosen anew.
    is_round_outdated: bool,
    showings: Arc<Showings>,
    log: LabelLog,
    revision: Revision,
    tally: Tally,
    counts: OnceCell<Counts>,
    covers_repeats: bool,
    lookahead: Derived<(Revision, TrialId), Lookahead>,
    followed_at: Option<Instant>,
    /// Set while `write_failure` is about a new round, which is tried again unasked.
    round_failed_at: Option<Instant>,
    grouping_options: GroupingOptions,
    lead_channels: Derived<bool, LeadChannels>,
    /// Made when a screen first asks for it after a change.
    research: RefCell<Option<(ResearchKey, Arc<Research>)>>,
}

impl Workspace {
    pub(crate) fn new(ctx: &egui::Context, opened: Opened, data_dir: PathBuf) -> Self {
        let Opened { session: recorded, marked: session, log, pictures, missing_pictures, .. } = opened;
        let vision = Vision::new(&data_dir);
        let has_picture_model = vision.is_installed();
        Self {
            evidence: evidence::chosen(&session, log.settings(), has_picture_model),
            vision,
            has_picture_model,
            model: Model::default(),
            cache: PictureCache::new(ctx, &pictures),
            selected: None,
            missing_pictures,
            write_failure: None,
            data_dir,
            is_round_outdated: false,
            covers_repeats: labels::answer_covers_repeats(log.settings(), &pictures),
            showings: Arc::new(Showings::new(pictures, session.trial_count())),
            tally: Tally::of(log.labels()),
            counts: OnceCell::new(),
            session,
            recorded,
            left_out: log.settings().bad_stretches.clone(),
            marking: Derived::default(),
            log,
            revision: Revision::default(),
            lookahead: Derived::default(),
            followed_at: None,
            round_failed_at: None,
            grouping_options: GroupingOptions::default(),
            lead_channels: Derived::default(),
            research: RefCell::default(),
        }
    }

    /// Collects finished work and starts what is due. Call once a frame.
    pub(crate) fn update(&mut self, ctx: &egui::Context, jobs: &Jobs) {
        if !self.is_writable() {
            self.follow_other_window();
            ctx.request_repaint_after(FOLLOW_INTERVAL);
        }
        if self.round_failed_at.is_some() {
            ctx.request_repaint_after(FOLLOW_INTERVAL);
        }
        self.follow_bad_stretches(jobs);
        self.update_model(jobs);
        self.update_lead_channels(jobs);
    }

    fn follow_other_window(&mut self) {
        if self.followed_at.is_none_or(|then| then.elapsed() >= FOLLOW_INTERVAL) {
            self.followed_at = Some(Instant::now());
            // A log that cannot be read just now leaves the last good state on show.
            if self.log.refresh() == Ok(true) {
                self.labels_changed();
            }
        }
    }

    fn labels_changed(&mut self) {
        self.revision.0 += 1;
        self.counts.take();
        self.evidence = evidence::chosen(&self.session, self.log.settings(), self.has_picture_model);
        self.tally = Tally::of(self.log.labels());
        self.covers_repeats = labels::answer_covers_repeats(self.log.settings(), self.pictures());
    }

    /// Every write goes through here, so that a failure is always on show and never looks saved.
    fn write<T>(&mut self, change: impl FnOnce(&mut LabelLog) -> Result<T>) -> Option<T> {
        let result = change(&mut self.log);
        (self.write_failure, self.round_failed_at) = (result.as_ref().err().cloned(), None);
        result.ok()
    }

    /// A write that changes labels, and so the model.
    fn edit<T>(&mut self, change: impl FnOnce(&mut LabelLog) -> Result<T>) -> Option<T> {
        self.write(change).inspect(|_| self.labels_changed())
    }

    pub(crate) fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.log.settings().clone();
        change(&mut settings);
        self.edit(|log| log.set_settings(settings));
    }

    /// Takes a new goal, committee, choice of evidence or list of earlier sessions.
    pub(crate) fn configure(&mut self, settings: Settings) {
        self.is_round_outdated |= self.edit(|log| log.set_settings(settings)).is_some();
    }

    pub(crate) fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    pub(crate) fn has_picture_model(&self) -> bool {
        self.has_picture_model
    }

    /// Takes up a model that has just been installed.
    pub(crate) fn use_picture_model(&mut self, vision: Vision) {
        (self.has_picture_model, self.vision) = (vision.is_installed(), vision);
        self.model.retry();
        self.labels_changed();
    }

    pub(crate) fn viewing(&self) -> Viewing {
        Viewing { vision: self.vision.clone(), pictures: self.pictures().clone(), detail: self.log.settings().detail }
    }

    pub(crate) fn use_pictures(&mut self, ctx: &egui::Context, pictures: Pictures, missing: usize) {
        self.cache = PictureCache::new(ctx, &pictures);
        self.showings = Arc::new(Showings::new(pictures, self.session.trial_count()));
        self.missing_pictures = missing;
    }

    /// The session's pictures, from their new folder if they have moved.
    pub(crate) fn pictures(&self) -> &Pictures {
        &self.showings.pictures
    }

    pub(crate) fn log(&self) -> &LabelLog {
        &self.log
    }

    pub(crate) fn labels(&self) -> &Labels {
        self.log.labels()
    }

    pub(crate) fn tally(&self) -> Tally {
        self.tally
    }

    pub(crate) fn revision(&self) -> Revision {
        self.revision
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.log.read_only().is_none()
    }

    /// All that the reader, the log and the learner set aside or assumed.
    pub(crate) fn notices(&self) -> Vec<String> {
        let learner = self.model.prepared().map(|prepared| prepared.notices()).unwrap_or_default();
        let of_evidence = self.model.equipped().into_iter().flat_map(|equipped| &equipped.notices);
        self.session.notices.iter().chain(self.log().notices()).chain(of_evidence).cloned().chain(learner).collect()
    }

    /// What the analyst looks for, such as "an aircraft".
    pub(crate) fn target(&self) -> &str {
        self.session.about.target_or_usual()
    }
}
