//! The session's own pictures or trials, as tiles.

use egui::{Align2, Rect, Response, Ui, vec2};

use super::filter::{Filter, Group};
use super::grid::Tiles;
use super::selection::Selection;
use super::tile::Face;
use crate::app::picture_cache::{Request, Size};
use crate::app::widgets::viewer::Viewer;
use crate::app::widgets::{counted, picture};
use crate::app::workspace::{Fit, Workspace};
use crate::app::{icons, style};
use crate::labels::{Labels, Mark, Notes};
use crate::report::{self, RankBy, Ranked};
use crate::session::Pictures;
use crate::theme::text;
use crate::trial::TrialId;

pub(super) struct Tile {
    /// From 1, among all tiles, whatever the filter.
    pub(super) rank: usize,
    pub(super) row: Ranked,
}

/// The tiles that pass the filter, in order.
pub(super) struct Listing {
    pub(super) tiles: Vec<Tile>,
    /// How many each of [`Group::CHOICES`] holds, whatever the search.
    pub(super) counts: Vec<usize>,
}

/// All that a worker needs to list them.
pub(super) struct Lister {
    pub(super) rank_by: RankBy,
    pub(super) trial_count: usize,
    pub(super) pictures: Pictures,
    pub(super) labels: Labels,
    pub(super) notes: Notes,
    pub(super) filter: Filter,
}

impl Lister {
    /// With a `likeness` for each trial, the most alike come first.
    pub(super) fn list(&self, fit: Option<&Fit>, likeness: Option<Vec<Option<f32>>>) -> Listing {
        let (verdicts, doubted) = (fit.and_then(|fit| fit.verdicts.as_ref()), fit.map_or(&[][..], |fit| &fit.doubted));
        let rows = report::rank(self.rank_by, self.trial_count, &self.pictures, &self.labels, verdicts);
        let is_in = |group: Group, row: &Ranked| match group {
            Group::Doubted => row.trials.iter().any(|trial| doubted.binary_search(trial).is_ok()),
            Group::Skipped => row.trials.iter().any(|&trial| self.labels.mark(trial) == Some(Mark::Skipped)),
            Group::Flagged => self.notes.get(&row.trial).is_some_and(|note| note.flagged),
            _ => group.holds(row.label.map(|(class, _)| class), row.probability),
        };
        let counts =
            Group::CHOICES.iter().map(|&(group, _)| rows.iter().filter(|row| is_in(group, row)).count()).collect();
        let is_found = |row: &Ranked| {
            let note = self.notes.get(&row.trial).map_or("", |note| &note.text);
            let name = row.picture.map_or("", |picture| self.pictures.name(picture));
            let sought_trial = self.filter.search.trim().parse().map(TrialId);
            self.filter.finds(name)
                || self.filter.finds(note)
                || sought_trial.is_ok_and(|trial| row.trials.contains(&trial))
        };
        let tiles = rows.into_iter().zip(1..).map(|(row, rank)| Tile { rank, row });
        let mut tiles: Vec<_> =
            tiles.filter(|tile| is_in(self.filter.group, &tile.row) && is_found(&tile.row)).collect();
        if let Some(likeness) = likeness {
            let of = |tile: &Tile| likeness[tile.row.trial.0].unwrap_or(f32::MIN);
            tiles.sort_by(|a, b| of(b).total_cmp(&of(a)));
        }
        Listing { tiles, counts }
    }
}

pub(super) struct ShownTiles<'a> {
    pub(super) work: &'a Workspace,
    pub(super) tiles: &'a [Tile],
    pub(super) selection: &'a Selection,
    pub(super) viewer: &'a mut Viewer,
}

impl Tiles for ShownTiles<'_> {
    fn count(&self) -> usize {
        self.tiles.len()
    }

    fn show(&mut self, ui: &mut Ui, place: usize, rect: Rect, is_large: bool) -> Response {
        let (work, tile) = (self.work, &self.tiles[place]);
        let (row, note) = (&tile.row, work.note(tile.row.trial));
        let name = row
            .picture
            .map_or_else(|| format!("Trial {}", row.trial.0), |id| picture::file_name(work.pictures().name(id)).into());
        let is_clip = work.pictures().frames(row.trial).len() > 1;
        let has_text = note.is_some_and(|note| !note.text.is_empty());
        let labelled = row.label.map(|(class, source)| Mark::Labelled { class, source });
        let face = Face {
            rank: tile.rank,
            name: &name,
            signs: [is_clip.then_some(icons::CLIP), has_text.then_some(icons::REPORT)].into_iter().flatten().collect(),
            is_flagged: note.is_some_and(|note| note.flagged),
            mark: labelled.or(work.labels().mark(row.trial).filter(|mark| *mark == Mark::Skipped)),
            probability: row.probability.ok_or(if work.model.verdicts().is_some() { "No EEG" } else { "" }),
            is_selected: !is_large && self.selection.contains(tile),
        };
        let response = face.show(ui, ui.scope_id().with(row.trial), rect, |ui, room| match row.picture {
            Some(_) if is_large => drop(self.viewer.show(ui, work, row.trial, room)),
            Some(_) => picture::thumbnail(ui, work, row.trial, room),
            None => {
                picture::thumbnail(ui, work, row.trial, room);
                let (at, font) = (room.center() + vec2(0.0, text::HEADING), style::regular(text::SMALL));
                ui.painter().text(at, Align2::CENTER_TOP, &name, font, style::palette(ui).text_weak);
            }
        });
        match row.trials.len() {
            _ if is_large => response,
            1 => response.on_hover_text(name),
            showings => response.on_hover_text(format!("{name}, {}", counted(showings, "showing"))),
        }
    }

    fn expect(&self, place: usize, is_large: bool) {
        let size = if is_large { Size::Screen } else { Size::Thumbnail };
        self.tiles[place]
            .row
            .picture
            .into_iter()
            .for_each(|picture| self.work.cache.expect(Request::plain(picture, size)));
    }
}
