//! Finds the pictures that a name in a table means.

use std::collections::HashMap;

use super::format::file_name;
use crate::session::Pictures;
use crate::table::{fold, unguard_formula};
use crate::trial::PictureId;

pub(super) struct PictureNames<'a> {
    pictures: &'a Pictures,
    by_name: HashMap<&'a str, Vec<PictureId>>,
    /// Folded, with and without the extension.
    by_file_name: HashMap<String, Vec<PictureId>>,
}

impl<'a> PictureNames<'a> {
    pub(super) fn new(pictures: &'a Pictures) -> Self {
        let mut names = Self { pictures, by_name: HashMap::new(), by_file_name: HashMap::new() };
        for picture in (0..pictures.count()).map(PictureId) {
            let name = pictures.name(picture).trim();
            names.by_name.entry(name).or_default().push(picture);
            let file = fold(file_name(name));
            if let Some((stem, _)) = file.rsplit_once('.') {
                names.by_file_name.entry(stem.to_owned()).or_default().push(picture);
            }
            names.by_file_name.entry(file).or_default().push(picture);
        }
        names
    }

    /// The pictures that fit best, ascending. They may have different names, and then `given` is ambiguous.
    /// Folders, letter case and the extension count only so far as they tell pictures apart.
    pub(super) fn find(&self, given: &str) -> Vec<PictureId> {
        let unguarded = unguard_formula(given).trim();
        if let Some(exact) = self.by_name.get(unguarded).or_else(|| self.by_name.get(given)) {
            return exact.clone();
        }
        let Some(candidates) = self.by_file_name.get(&fold(file_name(unguarded))) else { return Vec::new() };
        let fit = |&picture: &PictureId| {
            let name = self.pictures.name(picture);
            let shared = folders(name).zip(folders(unguarded)).take_while(|(ours, theirs)| ours == theirs).count();
            (shared, file_name(name) == file_name(unguarded))
        };
        let best = candidates.iter().map(fit).max();
        candidates.iter().copied().filter(|picture| Some(fit(picture)) == best).collect()
    }

    /// Whether `given` puts the picture in a folder of another name.
    pub(super) fn is_in_another_folder(&self, given: &str, picture: PictureId) -> bool {
        let nearest = |path| folders(path).next();
        matches!((nearest(unguard_formula(given)), nearest(self.pictures.name(picture))), (Some(a), Some(b)) if a != b)
    }
}

/// Folded, from the nearest outwards.
fn folders(path: &str) -> impl Iterator<Item = String> {
    path.rsplit(['/', '\\']).skip(1).filter(|folder| !matches!(*folder, "" | ".")).map(fold)
}
