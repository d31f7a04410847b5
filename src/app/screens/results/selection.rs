//! Which tiles are selected. Tiles are known by their first trial, so a new ranking keeps the selection.

use std::collections::HashSet;

use egui::Modifiers;

use super::shown::Tile;
use crate::trial::TrialId;

#[derive(Default)]
pub(super) struct Selection {
    tiles: HashSet<TrialId>,
    /// Where a stretch selected with Shift begins.
    anchor: Option<TrialId>,
    /// The trial in the inspector, as this screen last knew it.
    inspected: Option<TrialId>,
}

impl Selection {
    pub(super) fn contains(&self, tile: &Tile) -> bool {
        self.tiles.contains(&tile.row.trial)
    }

    /// Only what is on show counts: a filter must not hide what a bulk change will touch.
    pub(super) fn among<'a>(&self, tiles: &'a [Tile]) -> impl Iterator<Item = &'a Tile> {
        tiles.iter().filter(|tile| self.contains(tile))
    }

    pub(super) fn inspected_place(&self, tiles: &[Tile]) -> Option<usize> {
        let inspected = self.inspected?;
        tiles.iter().position(|tile| tile.row.trials.contains(&inspected))
    }

    /// Takes up a trial that was selected elsewhere, and says whether there was one.
    pub(super) fn follow(&mut self, selected: Option<TrialId>, tiles: &[Tile]) -> bool {
        let is_new = selected != self.inspected && (selected.is_none() || !tiles.is_empty());
        if is_new {
            self.inspected = selected;
            self.keep_only_inspected(tiles);
        }
        is_new
    }

    pub(super) fn keep_only_inspected(&mut self, tiles: &[Tile]) {
        self.anchor = self.inspected_place(tiles).map(|place| tiles[place].row.trial);
        self.tiles = self.anchor.into_iter().collect();
    }

    /// Returns the trial to inspect.
    pub(super) fn pick(&mut self, tiles: &[Tile], place: usize, held: Modifiers) -> Option<TrialId> {
        let trial = tiles[place].row.trial;
        let anchor = tiles.iter().position(|tile| Some(tile.row.trial) == self.anchor).filter(|_| held.shift);
        if !held.command {
            self.tiles.clear();
        }
        if let Some(anchor) = anchor {
            self.tiles.extend(tiles[anchor.min(place)..=anchor.max(place)].iter().map(|tile| tile.row.trial));
        } else {
            self.anchor = Some(trial);
            if !self.tiles.remove(&trial) {
                self.tiles.insert(trial);
            }
        }
        let other = || self.among(tiles).next().map(|tile| tile.row.trial);
        self.inspected = Some(trial).filter(|trial| self.tiles.contains(trial)).or_else(other);
        self.inspected
    }

    pub(super) fn select_all(&mut self, tiles: &[Tile]) -> Option<TrialId> {
        self.tiles = tiles.iter().map(|tile| tile.row.trial).collect();
        self.inspected = tiles.first().map(|tile| tile.row.trial);
        self.inspected
    }

    /// The tile to go on to once a single one is dealt with. After several, nothing is selected.
    pub(super) fn first_after(&self, tiles: &[Tile]) -> Option<TrialId> {
        let place = self.inspected_place(tiles).filter(|_| self.among(tiles).count() == 1)?;
        tiles.get(place + 1).map(|tile| tile.row.trial)
    }
}
