//! A collection's pictures, which the session never showed, as tiles to go through.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Rect, Response, Ui};

use super::filter::{Filter, Group};
use super::grid::{Grid, Scroll, Tiles};
use super::tile::Face;
use super::{Like, ListingKey};
use crate::app::actions::{Action, SessionAction};
use crate::app::commands::Command;
use crate::app::icons;
use crate::app::jobs::Derived;
use crate::app::picture_cache::{PictureCache, Request, Size};
use crate::app::scene::Scene;
use crate::app::widgets::{button, empty_state, picture, primary_button, progress_bar};
use crate::app::workspace::{Looking, PicturesKey, Workspace};
use crate::error::{Error, sentence};
use crate::evidence::EvidenceKind;
use crate::labels::{CollectionChange, Mark, Source};
use crate::progress::Progress;
use crate::study::collection::{Collection, Unshown};
use crate::trial::{Class, PictureId};

pub(super) struct Listing {
    /// Each with its rank among all.
    pub(super) rows: Vec<(usize, Unshown)>,
    /// How many each of [`Group::CHOICES`] holds, whatever the search.
    pub(super) counts: Vec<usize>,
    collection: Arc<Collection>,
}

pub(super) struct View {
    collection: Derived<(PathBuf, PicturesKey), Collection>,
    listing: Derived<(ListingKey, PathBuf), Listing>,
    cache: Option<(Arc<Collection>, PictureCache)>,
    pub(super) selected: Option<PictureId>,
    /// Set after an answer, until the new ranking says which picture is the best one left.
    awaits_ranking: bool,
    pub(super) scroll: Scroll,
}

impl Default for View {
    fn default() -> Self {
        let (listing, cache, selected, awaits_ranking, scroll) = Default::default();
        Self {
            collection: Derived::titled("Looking at the collection"),
            listing,
            cache,
            selected,
            awaits_ranking,
            scroll,
        }
    }
}

impl View {
    pub(super) fn collection(&self) -> Option<&Arc<Collection>> {
        self.collection.current()
    }

    pub(super) fn listing(&self) -> Option<Arc<Listing>> {
        let collection = self.collection()?;
        self.listing.latest().filter(|listing| Arc::ptr_eq(&listing.collection, collection)).cloned()
    }

    pub(super) fn like_selected(&self) -> Option<Like> {
        let (collection, picture) = self.collection().zip(self.selected)?;
        Some(Like::new(collection.pictures.name(picture), collection.features(picture)?))
    }

    /// The next picture is not known until the model has learnt from this one, so a key meanwhile answers nothing.
    pub(super) fn answer(&mut self, label: Option<Class>, work: &mut Workspace) {
        let Some((collection, picture)) = self.collection().zip(self.selected).filter(|_| !self.awaits_ranking) else {
            return;
        };
        self.awaits_ranking =
            work.answer_in_collection(CollectionChange { path: collection.path(picture), label }) && label.is_some();
    }

    pub(super) fn keep_up(&mut self, scene: &Scene<'_>, key: &ListingKey) {
        let work = scene.work;
        let Some((folder, (pictures_key, pictures))) =
            work.log().settings().collection.clone().zip(work.model.pictures())
        else {
            return self.collection.abandon();
        };
        self.collection.want(scene.jobs, (folder.clone(), pictures_key.clone()), || {
            let (folder, viewing, pictures) = (folder.clone(), work.viewing(), pictures.clone());
            move |progress: &Progress| Collection::open(&folder, &viewing, &pictures, progress)
        });
        let Some(collection) = self.collection().cloned().filter(|_| work.model.is_up_to_date()) else { return };
        self.listing.want(scene.jobs, (key.clone(), folder), || {
            let (fit, answers, key) = (work.model.fit().cloned(), work.log().collection_answers().clone(), key.clone());
            move |_: &Progress| {
                let rows = collection.rank(fit.as_ref().and_then(|fit| fit.verdicts.as_ref()), &answers);
                Ok(list(collection, rows, &key.filter, key.like.as_ref()))
            }
        });
        if let Some(listing) = self.listing.current().filter(|_| self.awaits_ranking) {
            self.selected = listing.rows.iter().find(|(_, row)| row.label.is_none()).map(|(_, row)| row.picture);
            (self.awaits_ranking, self.scroll.is_due) = (false, true);
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, grid: Grid) {
        let Some(listing) = self.listing() else { return self.explain(ui, scene) };
        if listing.rows.is_empty() {
            return super::nothing_matches(ui);
        }
        self.cache.take_if(|(owner, _)| !Arc::ptr_eq(owner, &listing.collection));
        let new_cache = || (listing.collection.clone(), PictureCache::new(ui.ctx(), &listing.collection.pictures));
        let (_, cache) = self.cache.get_or_insert_with(new_cache);
        let current = listing.rows.iter().position(|(_, row)| Some(row.picture) == self.selected);
        let mut tiles = UnshownTiles { listing: &listing, cache, selected: self.selected };
        let picked = grid.show(ui, &mut tiles, current, &mut self.scroll);
        // A picture that the filter hides must not be answered.
        self.selected = picked.or(current).map(|place| listing.rows[place].1.picture);
        cache.end_frame();
    }

    fn explain(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        let mut offer = |ui: &mut Ui, title: &str, body: &str, verb: &str, action: Action| {
            empty_state(ui, icons::FOLDER, title, body, |ui| {
                scene.actions.extend(primary_button(ui, "", verb).clicked().then_some(action))
            });
        };
        let (title, purpose) = (
            "Rank pictures that nobody watched",
            "Oddball can rank any folder of pictures by what this session taught.",
        );
        if !work.has_picture_model() {
            offer(
                ui,
                title,
                &format!("{purpose} It needs the picture model for that."),
                "Set up…",
                Command::InstallModel.into(),
            );
        } else if !work.evidence().contains(&EvidenceKind::Pictures) {
            let mut settings = work.log().settings().clone();
            settings.switch(EvidenceKind::Pictures, true);
            offer(
                ui,
                title,
                &format!("{purpose} The pictures must count for that."),
                "Let the pictures count",
                SessionAction::Configure(settings).into(),
            );
        } else if work.log().settings().collection.is_none() {
            offer(ui, title, purpose, "Choose a folder…", Command::ChooseCollection.into());
        } else if let Looking::Stopped(error) = work.model.looking() {
            offer(ui, "The session's pictures are not ready", &why(error), "Try again", SessionAction::Retry.into());
        } else if matches!(work.model.looking(), Looking::Done) && work.model.pictures().is_none() {
            empty_state(
                ui,
                icons::PICTURE,
                "There is nothing to learn from",
                "The session has no pictures that can be read and told apart.",
                |_| {},
            );
        } else if let Some(reason) = self.collection.error().map(why) {
            empty_state(ui, icons::WARNING, "The collection is not ranked", &reason, |ui| {
                if button(ui, icons::RESTART, "Try again").clicked() {
                    self.collection.retry();
                }
            });
        } else {
            let share = self.collection.progress().map_or(0.0, Progress::fraction);
            let body = "Each picture is looked at only once. You can go on labelling meanwhile.";
            empty_state(ui, icons::PICTURE, "Looking at the pictures", body, |ui| progress_bar(ui, 240.0, share));
        }
    }
}

fn why(error: &Error) -> String {
    match error {
        Error::Failed { cause, remedy, .. } => format!("{} {}", sentence(cause), sentence(remedy)),
        Error::Cancelled => "The work was cancelled. What was done is kept.".into(),
    }
}

fn list(collection: Arc<Collection>, rows: Vec<Unshown>, filter: &Filter, like: Option<&Like>) -> Listing {
    let count = |group: Group| rows.iter().filter(|row| group.holds(row.label, row.probability)).count();
    let counts = Group::CHOICES.iter().map(|&(group, _)| count(group)).collect();
    let passes = |row: &Unshown| {
        filter.group.holds(row.label, row.probability) && filter.finds(collection.pictures.name(row.picture))
    };
    let mut rows: Vec<_> = (1..).zip(rows).filter(|(_, row)| passes(row)).collect();
    if let Some(likeness) = like.map(|like| collection.likeness_to(&like.features)) {
        let of = |row: &Unshown| likeness[row.picture.0].unwrap_or(f32::MIN);
        rows.sort_by(|(_, a), (_, b)| of(b).total_cmp(&of(a)));
    }
    Listing { rows, counts, collection }
}

struct UnshownTiles<'a> {
    listing: &'a Listing,
    cache: &'a PictureCache,
    selected: Option<PictureId>,
}

impl Tiles for UnshownTiles<'_> {
    fn count(&self) -> usize {
        self.listing.rows.len()
    }

    fn show(&mut self, ui: &mut Ui, place: usize, rect: Rect, is_large: bool) -> Response {
        let ((rank, row), pictures) = (self.listing.rows[place], &self.listing.collection.pictures);
        let face = Face {
            rank,
            name: pictures.name(row.picture),
            signs: Vec::new(),
            is_flagged: false,
            mark: row.label.map(|class| Mark::Labelled { class, source: Source::Analyst }),
            probability: row.probability.ok_or(""),
            is_selected: !is_large && self.selected == Some(row.picture),
        };
        let paint = |ui: &mut Ui, room| picture::paint_frame(ui, self.cache, pictures, Some(row.picture), room);
        face.show(ui, ui.scope_id().with(row.picture), rect, paint).on_hover_text(face.name)
    }

    fn expect(&self, place: usize, is_large: bool) {
        self.cache.expect(Request::plain(
            self.listing.rows[place].1.picture,
            if is_large { Size::Screen } else { Size::Thumbnail },
        ));
    }
}
