//! Every picture, the likeliest targets first: the session's own, or those of a collection.

mod filter;
mod grid;
mod selection;
mod shown;
mod tile;
mod toolbar;
mod unshown;

use std::collections::HashSet;
use std::sync::Arc;

use egui::{CentralPanel, Frame, Ui};

use crate::app::actions::{Conflict, SessionAction};
use crate::app::commands::ResultsCommand;
use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::viewer::Viewer;
use crate::app::widgets::{empty_state, picture};
use crate::app::workspace::{Revision, Workspace};
use crate::labels::{Mark, Note, Source};
use crate::progress::Progress;
use crate::report::RankBy;
use crate::study::collection::Collection;
use crate::trial::{Class, PictureId, TrialId};
use crate::words::counted;
use filter::{Filter, Group};
use grid::{Grid, Scroll};
use selection::Selection;
use shown::{Lister, Listing, ShownTiles, Tile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tab {
    Session,
    Collection,
}

/// The rows that a filter leaves.
pub(crate) enum Filtered {
    /// Each by its first trial.
    Shown(HashSet<TrialId>),
    Collection(HashSet<PictureId>),
}

/// A picture that the tiles are ordered by their likeness to.
#[derive(Clone, PartialEq)]
struct Like {
    name: String,
    features: Vec<f32>,
}

impl Like {
    fn new(name: &str, features: Vec<f32>) -> Self {
        Self { name: picture::file_name(name).to_owned(), features }
    }
}

pub(crate) struct View {
    tab: Tab,
    /// `None` for the unit that the other screens count in.
    rank_by: Option<RankBy>,
    filter: Filter,
    like: Option<Like>,
    grid: Grid,
    selection: Selection,
    scroll: Scroll,
    viewer: Viewer,
    listing: Derived<ListingKey, Listing>,
    unshown: unshown::View,
}

impl Default for View {
    fn default() -> Self {
        let (filter, like, selection, scroll, viewer, listing, unshown) = Default::default();
        let grid = Grid { tile_width: 170.0, is_large: false };
        Self { tab: Tab::Session, rank_by: None, filter, like, grid, selection, scroll, viewer, listing, unshown }
    }
}

#[derive(Clone, PartialEq)]
struct ListingKey {
    labels: Revision,
    fit: Option<Revision>,
    rank_by: RankBy,
    filter: Filter,
    like: Option<Like>,
}

impl View {
    pub(crate) fn rank_by(&self, work: &Workspace) -> RankBy {
        if work.pictures().is_empty() { RankBy::Trial } else { self.rank_by.unwrap_or(work.counts().unit) }
    }

    /// If one is on show.
    pub(crate) fn collection(&self) -> Option<Arc<Collection>> {
        self.unshown.collection().filter(|_| self.tab == Tab::Collection).cloned()
    }

    pub(crate) fn show_collection(&mut self) {
        (self.tab, self.filter) = (Tab::Collection, Filter::default());
    }

    pub(crate) fn show_doubted(&mut self) {
        (self.tab, self.like, self.filter) =
            (Tab::Session, None, Filter { group: Group::Doubted, search: String::new() });
    }

    pub(crate) fn show_more_like(&mut self, trial: TrialId, work: &Workspace) {
        let features = work.model.pictures().and_then(|(_, pictures)| pictures.space.features_of_trial(trial));
        let like = |(cover, features)| Like::new(work.pictures().name(cover), features);
        self.order_by(work.pictures().cover(trial).zip(features).map(like));
    }

    fn order_by(&mut self, like: Option<Like>) {
        if like.is_some() {
            (self.like, self.filter, self.grid.is_large) = (like, Filter::default(), false);
            self.scroll.is_top_due = true;
            self.unshown.scroll.is_top_due = true;
        }
    }

    /// Returns a change that the user must agree to first.
    pub(crate) fn run(&mut self, command: ResultsCommand, work: &mut Workspace) -> Option<Conflict> {
        let tiles = self.listing.latest().map_or(&[][..], |listing| &listing.tiles);
        match (command, self.tab) {
            (ResultsCommand::LargeView, _) => self.grid.is_large ^= true,
            (ResultsCommand::SelectNone, _) if self.grid.is_large => self.grid.is_large = false,
            (ResultsCommand::SelectNone, _) => (work.selected, self.unshown.selected) = (None, None),
            (ResultsCommand::Mark(class), Tab::Collection) => self.unshown.answer(class, work),
            (ResultsCommand::MoreLikeThis, Tab::Collection) => self.order_by(self.unshown.like_selected()),
            (ResultsCommand::Flag | ResultsCommand::SelectAll, Tab::Collection) => {}
            // The large view shows one picture, so it selects no others.
            (ResultsCommand::SelectAll, Tab::Session) if self.grid.is_large => {}
            (ResultsCommand::SelectAll, Tab::Session) => work.selected = self.selection.select_all(tiles),
            (ResultsCommand::MoreLikeThis, Tab::Session) => {
                work.selected.into_iter().for_each(|trial| self.show_more_like(trial, work))
            }
            (ResultsCommand::Flag, Tab::Session) => {
                let trial = work.selected?;
                let note = work.note(trial).cloned().unwrap_or_default();
                work.set_note(trial, Note { flagged: !note.flagged, ..note });
            }
            (ResultsCommand::Mark(class), Tab::Session) => return self.mark_selection(class, work),
        }
        None
    }

    fn mark_selection(&self, class: Option<Class>, work: &mut Workspace) -> Option<Conflict> {
        let tiles = &self.listing.latest()?.tiles;
        let chosen: Vec<_> = self.selection.among(tiles).collect();
        let source = if chosen.len() > 1 { Source::Bulk } else { Source::Analyst };
        let mark = class.map(|class| Mark::Labelled { class, source });
        // A label that stands already keeps its source.
        let changes = |trial: &TrialId| work.labels().class(*trial) != class;
        let is_overwritten = |trial: &TrialId| changes(trial) && work.labels().class(*trial).is_some();
        let (labelled, unlabelled): (Vec<&Tile>, Vec<&Tile>) =
            chosen.iter().partition(|tile| tile.row.trials.iter().any(is_overwritten));
        let trials_of =
            |tiles: &[&Tile]| tiles.iter().flat_map(|tile| &tile.row.trials).copied().filter(changes).collect();
        if chosen.len() > 1 && !labelled.is_empty() {
            let labelled_in_words = counted(labelled.len(), self.rank_by(work).noun());
            return Some(Conflict {
                mark,
                unlabelled: trials_of(&unlabelled),
                labelled: trials_of(&labelled),
                labelled_in_words,
            });
        }
        let trials: Vec<_> = trials_of(&chosen);
        if work.mark(&trials, mark) && class.is_some() {
            work.selected = self.selection.first_after(tiles);
        }
        None
    }

    /// What passes the filter, if that leaves anything out.
    pub(crate) fn filtered(&self) -> Option<Filtered> {
        match self.tab {
            Tab::Session => {
                let listing = self.listing.latest().filter(|listing| listing.tiles.len() < listing.counts[0])?;
                Some(Filtered::Shown(listing.tiles.iter().map(|tile| tile.row.trial).collect()))
            }
            Tab::Collection => {
                let listing = self.unshown.listing().filter(|listing| listing.rows.len() < listing.counts[0])?;
                Some(Filtered::Collection(listing.rows.iter().map(|(_, row)| row.picture).collect()))
            }
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        // Other features are in another space.
        self.like.take_if(|_| work.model.pictures().is_none());
        let key = ListingKey {
            labels: work.revision(),
            fit: work.model.fit().map(|fit| fit.revision),
            rank_by: self.rank_by(work),
            filter: self.filter.clone(),
            like: self.like.clone(),
        };
        match self.tab {
            Tab::Session => self.keep_listing(scene, key),
            Tab::Collection => self.unshown.keep_up(scene, &key),
        }
        let listing = self.listing.latest().cloned();
        let tiles = listing.as_ref().map_or(&[][..], |listing| &listing.tiles);
        self.scroll.is_due |= self.selection.follow(work.selected, tiles);
        if self.grid.is_large {
            self.selection.keep_only_inspected(tiles);
        }
        self.toolbar(ui, scene);
        self.selection_bar(ui, scene, tiles);
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| match self.tab {
            Tab::Collection => {
                scene.actions.extend(work.selected.map(|_| SessionAction::Select(None).into()));
                self.unshown.show(ui, scene, self.grid);
            }
            Tab::Session if listing.is_none() => {}
            Tab::Session if tiles.is_empty() => nothing_matches(ui),
            Tab::Session => {
                let current = self.selection.inspected_place(tiles);
                let mut shown = ShownTiles { work, tiles, selection: &self.selection, viewer: &mut self.viewer };
                if let Some(place) = self.grid.show(ui, &mut shown, current, &mut self.scroll) {
                    scene.actions.push(
                        SessionAction::Select(self.selection.pick(tiles, place, ui.input(|input| input.modifiers)))
                            .into(),
                    );
                }
            }
        });
    }

    fn keep_listing(&mut self, scene: &Scene<'_>, key: ListingKey) {
        let (work, fit) = (scene.work, scene.work.model.fit());
        // Waiting for a refit that is under way moves the tiles once and not twice.
        if fit.is_some()
            && !work.model.is_up_to_date()
            && work.model.error().is_none()
            && self.listing.latest().is_some()
        {
            return;
        }
        self.listing.want(scene.jobs, key.clone(), || {
            let (pictures, labels, notes) = (work.pictures().clone(), work.labels().clone(), work.notes_by_trial());
            let lister = Lister {
                rank_by: key.rank_by,
                trial_count: work.session.trial_count(),
                pictures,
                labels,
                notes,
                filter: key.filter,
            };
            let (fit, space) = (fit.cloned(), work.model.pictures().map(|(_, pictures)| pictures.space.clone()));
            move |_: &Progress| {
                Ok(lister
                    .list(fit.as_deref(), space.zip(key.like).map(|(space, like)| space.likeness_to(&like.features))))
            }
        });
    }
}

fn nothing_matches(ui: &mut Ui) {
    empty_state(ui, icons::SEARCH, "Nothing matches", "Choose another group, or shorten the search.", |_| {});
}
