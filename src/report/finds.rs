//! The found pictures, copied into a folder with a table of them.

use std::collections::HashSet;
use std::path::Path;

use serde_json::json;
use unicode_normalization::UnicodeNormalization;

use super::csv::to_csv;
use super::ranking_file::{Entry, table};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::labels::CollectionAnswers;
use crate::progress::Progress;
use crate::study::collection::Unshown;
use crate::study::pictures::answered_pictures;
use crate::trial::{Class, PictureId};
use crate::words::counted;

const TABLE_NAME: &str = "finds.csv";
/// In bytes, which leaves room for a number within any system's limit.
const LONGEST_STEM: usize = 150;
const LONGEST_EXTENSION: usize = 12;

pub(crate) struct Finds<'a> {
    /// The session's pictures, ranked.
    pub(crate) entries: Vec<Entry<'a>>,
    pub(crate) collection_answers: &'a CollectionAnswers,
    /// Unlabelled pictures with a higher probability than this are taken too.
    pub(crate) above: Option<f64>,
}

#[derive(Debug)]
pub(crate) struct Copied {
    /// A clip counts once.
    pub(crate) pictures: usize,
    pub(crate) notices: Vec<String>,
}

impl Finds<'_> {
    /// With `Overwrite::Refuse`, nothing is written if any of the names is taken.
    pub(crate) fn copy(self, folder: &Path, overwrite: Overwrite, progress: &Progress) -> Result<Copied> {
        let answered = answered_pictures(self.collection_answers);
        let from_collections = self.collection_answers.values().enumerate().map(|(at, &class)| {
            Entry::unshown(Unshown { picture: PictureId(at), label: Some(class), probability: None }, &answered, None)
        });
        let is_find = |entry: &Entry| match entry.label {
            _ if entry.frames.is_empty() => false,
            Some(class) => class.is_target(),
            None => entry.probability.zip(self.above).is_some_and(|(probability, above)| probability > above),
        };
        let mut finds: Vec<_> = self.entries.into_iter().chain(from_collections).filter(is_find).collect();
        finds.sort_by_key(|entry| Class::part(entry.label));

        let mut taken = HashSet::from([TABLE_NAME.to_owned()]);
        let mut names_of = |entry: &Entry| -> Vec<_> {
            entry.frames.iter().map(|&frame| free_name(entry.pictures.name(frame), &mut taken)).collect()
        };
        let names: Vec<_> = finds.iter().map(&mut names_of).collect();
        names
            .iter()
            .flatten()
            .map(String::as_str)
            .chain([TABLE_NAME])
            .try_for_each(|name| overwrite.check(&folder.join(name)))?;
        std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, "make the folder", &error))?;

        progress.begin("Copying the finds", finds.len());
        let (mut header, mut rows) = table(&finds);
        let (mut pictures, mut failures) = (0, Vec::new());
        for ((entry, names), row) in finds.iter().zip(names).zip(&mut rows) {
            let mut written = Vec::new();
            for (&frame, name) in entry.frames.iter().zip(names) {
                match entry.pictures.encoded(frame) {
                    Ok(bytes) => files::write(&folder.join(&name), overwrite, &bytes).map(|()| written.push(name))?,
                    Err(error) => failures.push(error.in_file(Path::new(entry.pictures.name(frame)))),
                }
            }
            pictures += usize::from(!written.is_empty());
            row.push(json!(written.join(" | ")));
            progress.step()?;
        }
        header.push("file");
        files::write(&folder.join(TABLE_NAME), overwrite, to_csv(&header, rows).as_bytes())?;
        let notice = |first: &Error| {
            format!("Not copied, but listed in the table: {}, such as {first}.", counted(failures.len(), "picture"))
        };
        Ok(Copied { pictures, notices: failures.first().map(notice).into_iter().collect() })
    }
}

/// The last part of `name`, made safe on any system, and numbered if `taken` holds it in any letter case.
fn free_name(name: &str, taken: &mut HashSet<String>) -> String {
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
    let last = name.rsplit(['/', '\\']).next().unwrap_or(name).nfc().collect::<String>();
    let plain = last.replace(|letter: char| letter.is_control() || r#"<>:"|?*"#.contains(letter), "_");
    let plain = plain.trim_matches(['.', ' ']);
    let split = plain.rsplit_once('.').filter(|(_, extension)| extension.len() <= LONGEST_EXTENSION);
    let (stem, extension) = split.map_or((plain, String::new()), |(stem, extension)| (stem, format!(".{extension}")));
    let stem = &stem[..stem.floor_char_boundary(LONGEST_STEM)];
    let first_word =
        stem.split('.').next().unwrap_or(stem).trim_end_matches(|letter: char| letter.is_numeric() || letter == ' ');
    let is_device = DEVICES.iter().any(|device| first_word.eq_ignore_ascii_case(device));
    let stem = if stem.is_empty() || is_device { format!("picture-{stem}") } else { stem.to_owned() };
    let numbered =
        |number: usize| if number == 1 { format!("{stem}{extension}") } else { format!("{stem}-{number}{extension}") };
    (1..).map(numbered).find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_inside_the_folder_and_apart() {
        let mut taken = HashSet::from([TABLE_NAME.to_owned()]);
        let cases = [
            ("a/cat.jpg", "cat.jpg"),
            ("b\\CAT.JPG", "CAT-2.JPG"),
            ("cat-2.jpg", "cat-2-2.jpg"),
            ("../../etc/passwd", "passwd"),
            ("..", "picture-"),
            ("x/", "picture--2"),
            ("C:evil\n.png", "C_evil_.png"),
            ("nul.png", "picture-nul.png"),
            ("COM1.tar.png", "picture-COM1.tar.png"),
            (".hidden.png ", "hidden.png"),
            ("Finds.csv", "Finds-2.csv"),
            ("caf\u{e9}.png", "caf\u{e9}.png"),
            ("cafe\u{301}.png", "caf\u{e9}-2.png"),
        ];
        for (name, expected) in cases {
            assert_eq!(free_name(name, &mut taken), expected);
        }
        assert!(free_name(&format!("{}.png", "é".repeat(400)), &mut taken).len() < 200);
    }
}
