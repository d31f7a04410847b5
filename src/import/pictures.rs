//! Which picture each trial showed: by the names in a table or in the markers, or by the order of a folder.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{PlannedTrial, Recipe, Recording, natural_order};
use crate::error::{Error, Result};
use crate::files::folder_of;
use crate::progress::Progress;
use crate::table::fold;
use crate::words::abridged;

const PICTURE_ENDINGS: [&str; 8] = [".jpg", ".jpeg", ".png", ".bmp", ".gif", ".tif", ".tiff", ".webp"];

pub(super) fn is_picture_name(name: &str) -> bool {
    PICTURE_ENDINGS.iter().any(|ending| fold(name).ends_with(ending))
}

const DEEPEST_FOLDER: usize = 8;

/// `cat.png` of `Stimulus/cat.png`, `show cat.png 3` or `{"image": "cat.png"}`. The whole text, if it ends as a name.
pub(super) fn picture_name(code: &str) -> Option<&str> {
    let in_markup = code.split(['"', '\'']).skip(1).filter(|_| code.starts_with('<'));
    std::iter::once(code).chain(in_markup).chain(words(code)).find(|word| is_picture_name(word))
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;:=|\"'{}[]".contains(c))
}

pub(super) fn has_picture_name(code: &str) -> bool {
    picture_name(code).is_some()
}

/// Turns each trial's `picture` from a name into the absolute path of a file.
pub(super) fn attach(
    trials: &mut [PlannedTrial],
    recordings: &[Recording],
    recipe: &Recipe,
    progress: &Progress,
    notices: &mut Vec<String>,
) -> Result<()> {
    let folder = recipe.pictures.as_deref().map(|path| Folder::read(path, progress)).transpose()?;
    if trials.iter().all(|trial| trial.picture.is_none()) {
        name_by_markers(trials, folder.as_ref(), notices);
    }
    let named = trials.iter().filter(|trial| trial.picture.is_some()).count();
    let missing = match &folder {
        None if named == 0 => return Ok(()),
        Some(folder) if named == 0 => folder.deal_out(trials, notices).map(|()| BTreeSet::new())?,
        _ => locate(trials, recordings, folder.as_ref())?,
    };
    if (1..trials.len()).contains(&named) {
        notices.push(format!("No picture is named for {} of {} trials.", trials.len() - named, trials.len()));
    }
    let paths: BTreeSet<&Path> = trials.iter().filter_map(|trial| trial.picture.as_deref()).collect();
    check_beginnings(&paths, progress)?;
    if missing.is_empty() {
        return Ok(());
    }
    let lacking = format!("{} of {} pictures ({})", missing.len(), paths.len(), abridged(&missing, 5));
    if recipe.link {
        notices.push(format!("Linked, though not found: {lacking}."));
        return Ok(());
    }
    // A log names its pictures whether or not the user has them or cares for them.
    if folder.is_none() && paths.iter().all(|path| !path.is_file()) {
        notices
            .push(format!("Imported without pictures, since {lacking} were not found. --pictures gives their folder."));
        trials.iter_mut().for_each(|trial| trial.picture = None);
        return Ok(());
    }
    let error = Error::new(
        format!("missing are {lacking}"),
        "give the folder that holds them with --pictures, or go on without them with --link",
    );
    let blamed = recipe.pictures.iter().chain(&recipe.events).chain(&recipe.recordings).take(1);
    Err(blamed.fold(error, |error, path| error.in_file(path)))
}

fn name_by_markers(trials: &mut [PlannedTrial], folder: Option<&Folder>, notices: &mut Vec<String>) {
    for trial in trials.iter_mut() {
        trial.picture = trial.code.as_deref().and_then(picture_name).map(|name| name.replace('\\', "/").into());
    }
    let Some(folder) = folder.filter(|_| trials.iter().all(|trial| trial.picture.is_none())) else { return };
    let Some(codes) = trials.iter().map(|trial| trial.code.as_deref()).collect::<Option<BTreeSet<_>>>() else { return };
    // The codes 1 and 2 of two classes must not be taken for the pictures 1.png and 2.png of a longer series.
    let are_words = codes.iter().all(|code| code.parse::<f64>().is_err());
    let are_names = codes.len() == folder.names.len() || are_words && codes.len() > 12.min(trials.len() / 2);
    if are_names && codes.iter().all(|code| matches!(folder.find(code), Ok(Some(_)))) {
        trials.iter_mut().for_each(|trial| trial.picture = trial.code.as_ref().map(PathBuf::from));
        notices.push("The markers are read as the names of the pictures.".into());
    }
}

/// Gives the names that were not found. Those are linked to where they would be.
fn locate(trials: &mut [PlannedTrial], recordings: &[Recording], folder: Option<&Folder>) -> Result<BTreeSet<String>> {
    let mut missing = BTreeSet::new();
    let mut meanings = BTreeMap::<PathBuf, String>::new();
    for trial in trials {
        let Some(name) = trial.picture.take() else { continue };
        let home = trial.origin.as_ref().map_or(folder_of(&recordings[trial.run].path), |(home, _)| home);
        let text = name.to_string_lossy().into_owned();
        let found = match folder {
            Some(folder) => folder.find(&text)?,
            None => {
                let bare = Path::new(name.file_name().unwrap_or_default());
                let places =
                    [home.join(&name), home.join("stimuli").join(&name), home.join("..").join(&name), name.clone()];
                places.into_iter().chain([home.join(bare)]).find(|path| path.is_file())
            }
        };
        if let Some(path) = &found {
            check_one_meaning(&mut meanings, path, &text)?;
        } else {
            missing.insert(text);
        }
        let path = found.unwrap_or_else(|| folder.map_or(home, |folder| &folder.path).join(&name));
        trial.picture = Some(std::path::absolute(&path).unwrap_or(path));
    }
    Ok(missing)
}

/// `cats/1.png` and `dogs/1.png` are two pictures, even if only a `1.png` can be found.
fn check_one_meaning(meanings: &mut BTreeMap<PathBuf, String>, path: &Path, name: &str) -> Result<()> {
    let other = meanings.entry(path.to_owned()).or_insert_with(|| name.to_owned());
    let folders =
        |name: &str| name.rsplit('/').skip(1).filter(|part| !matches!(*part, "." | "..")).map(fold).collect::<Vec<_>>();
    if other == name || folders(other).iter().zip(folders(name)).all(|(a, b)| *a == b) {
        return Ok(());
    }
    let cause = format!("both {other} and {name} would be this picture");
    Err(Error::new(cause, "give --pictures the folder that holds all their folders").in_file(path))
}

/// Quick enough for every change in the wizard. Damage further in is found when the session is written.
fn check_beginnings(paths: &BTreeSet<&Path>, progress: &Progress) -> Result<()> {
    progress.begin("Finding the pictures", paths.len());
    let is_foreign = |path: &Path| {
        let mut head = Vec::new();
        let read = || File::open(path).and_then(|file| file.take(32).read_to_end(&mut head));
        path.is_file() && !({ read }().is_ok() && image::guess_format(&head).is_ok())
    };
    let checked = paths.par_iter().map(|&path| progress.step().map(|()| is_foreign(path).then_some(path)));
    let foreign: Vec<&Path> = checked.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    refuse_unreadable(&foreign, paths.len())
}

pub(super) fn refuse_unreadable(unreadable: &[&Path], picture_count: usize) -> Result<()> {
    let Some(first) = unreadable.first() else { return Ok(()) };
    let names = abridged(unreadable.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()), 5);
    let cause = format!("{} of {picture_count} pictures cannot be decoded ({names})", unreadable.len());
    Err(Error::new(cause, "replace them, or save them again as PNG or JPEG").in_file(folder_of(first)))
}

struct Folder {
    path: PathBuf,
    /// Of its pictures at any depth, relative and in natural order.
    names: Vec<String>,
    /// Indices into `names`, by each ending of a folded name, with and without the extension.
    by_ending: HashMap<String, Vec<usize>>,
}

impl Folder {
    fn read(path: &Path, progress: &Progress) -> Result<Self> {
        if path.is_file() {
            return Err(Error::new("it is a file", "give the folder that holds the pictures").in_file(path));
        }
        let mut names = Vec::new();
        list(path, "", &mut names, progress)?;
        if names.is_empty() {
            let cause = "the folder holds no pictures (PNG, JPEG, TIFF, WebP, BMP or GIF)";
            return Err(Error::new(cause, "choose the folder that holds them").in_file(path));
        }
        names.sort_by(|a, b| natural_order(a, b));
        let mut by_ending = HashMap::<_, Vec<_>>::new();
        for (index, name) in names.iter().map(|name| fold(name)).enumerate() {
            let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
            for ending in endings(&name).chain(endings(stem)) {
                by_ending.entry(ending.to_owned()).or_default().push(index);
            }
        }
        Ok(Self { path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), names, by_ending })
    }

    /// By ever shorter endings of `name`, since a log gives paths as they were on the stimulus computer.
    fn find(&self, name: &str) -> Result<Option<PathBuf>> {
        if let Some(path) = Some(self.path.join(name)).filter(|path| path.starts_with(&self.path) && path.is_file()) {
            return Ok(Some(path));
        }
        let folded = fold(name);
        let last_word = words(&folded).next_back().filter(|word| is_picture_name(word));
        for ending in endings(&folded).chain(last_word.into_iter().flat_map(endings)) {
            let fitting: Vec<&String> =
                self.by_ending.get(ending).into_iter().flatten().map(|&at| &self.names[at]).collect();
            let whole: Vec<&String> = fitting.iter().copied().filter(|name| fold(name) == ending).collect();
            match (&whole[..], &fitting[..]) {
                (_, []) => {}
                ([only], _) | (_, [only]) => return Ok(Some(self.path.join(only))),
                _ => {
                    let cause = format!("the picture {name} could be any of {}", abridged(fitting, 5));
                    return Err(
                        Error::new(cause, "choose the folder that holds only the right one").in_file(&self.path)
                    );
                }
            }
        }
        Ok(Some(PathBuf::from(name)).filter(|path| path.is_absolute() && path.is_file()))
    }

    /// One picture to each trial. Folders within count only when there is no picture beside them.
    fn deal_out(&self, trials: &mut [PlannedTrial], notices: &mut Vec<String>) -> Result<()> {
        let is_nested = self.names.iter().all(|name| name.contains('/'));
        let names: Vec<&String> = self.names.iter().filter(|name| is_nested || !name.contains('/')).collect();
        if names.len() != trials.len() {
            let cause = format!("the folder holds {} pictures, but there are {} trials", names.len(), trials.len());
            let remedy = "give one picture for each trial, or name each trial's picture in a table with --events";
            return Err(Error::new(cause, remedy).in_file(&self.path));
        }
        notices.push(format!("The pictures go to the trials in the order of their names: {}.", abridged(&names, 3)));
        trials.iter_mut().zip(names).for_each(|(trial, name)| trial.picture = Some(self.path.join(name)));
        Ok(())
    }
}

/// `a/b/c`, `b/c`, `c`.
fn endings(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| Some(path.split_once('/')?.1))
}

/// Hidden entries are passed over, such as the `._1.png` that macOS leaves on shared disks.
fn list(root: &Path, prefix: &str, names: &mut Vec<String>, progress: &Progress) -> Result<()> {
    progress.check()?;
    let folder = root.join(prefix);
    let entries = match fs::read_dir(&folder) {
        Ok(entries) => entries,
        Err(error) if prefix.is_empty() => return Err(Error::io(root, "open the folder of pictures", &error)),
        Err(_) => return Ok(()),
    };
    for entry in entries {
        let entry = entry.map_err(|error| Error::io(&folder, "list the pictures", &error))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if !entry.path().is_dir() {
            names.extend(is_picture_name(&name).then(|| format!("{prefix}{name}")));
        } else if prefix.matches('/').count() < DEEPEST_FOLDER {
            list(root, &format!("{prefix}{name}/"), names, progress)?;
        }
    }
    Ok(())
}
