//! One sitting on disk: its recording, what it takes to understand that, and the session that is made of it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{Marker, second_pass};
use crate::demo::{self, Kind};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::import::{Continuity, Plan, Recipe, Unit, natural_order};
use crate::labels::{Change, LabelLog, Mark, Source};
use crate::progress::Progress;
use crate::session::{PictureSource, Pictures, Session};
use crate::trial::{Class, PictureId, TrialId};
use crate::vision::pictures_in;

const VERSION: u32 = 1;
const PLAN: &str = "sitting.json";
const RECORDING: &str = "recording.xdf";
/// Its presence says that the user does not want the recording offered again.
const DISMISSED: &str = "dismissed";
/// How often each known target is shown, and how many are taken.
const CALIBRATION_SHOWINGS: usize = 4;
const MOST_KNOWN_TARGETS: usize = 20;

/// What there is to show.
#[derive(Clone, Debug)]
pub(crate) struct Material {
    /// For the names of the sitting and its session.
    pub(crate) name: String,
    pub(crate) pictures: Pictures,
    /// The showings of what is probably no target, and of what may well be one.
    pub(crate) others: Vec<PictureId>,
    pub(crate) likely: Vec<PictureId>,
    pub(crate) known_targets: Vec<PictureId>,
    /// The session that a second pass adds to. The pictures are then its own.
    pub(crate) earlier: Option<Arc<Session>>,
}

fn paths_of(pictures: &Pictures) -> &[PathBuf] {
    if let PictureSource::Linked(paths) = &pictures.source { paths } else { &[] }
}

impl Material {
    pub(crate) fn of_folders(folder: &Path, known_targets: Option<&Path>, progress: &Progress) -> Result<Self> {
        let unknown = pictures_in(folder, natural_order, progress)?;
        let known =
            known_targets.map(|folder| pictures_in(folder, natural_order, progress)).transpose()?.unwrap_or_default();
        if known.count() > MOST_KNOWN_TARGETS {
            let cause =
                format!("there are {} known targets, and a target must stay rare to draw a response", known.count());
            return Err(Error::new(cause, format!("give a folder with at most {MOST_KNOWN_TARGETS}")));
        }
        let is_unknown = |(_, path): &(&String, &PathBuf)| !paths_of(&known).contains(path);
        let all = unknown
            .names
            .iter()
            .zip(paths_of(&unknown))
            .filter(is_unknown)
            .chain(known.names.iter().zip(paths_of(&known)));
        let (names, paths): (Vec<_>, Vec<_>) = all.map(|(name, path)| (name.clone(), path.clone())).unzip();
        let ids: Vec<_> = (0..names.len()).map(PictureId).collect();
        let (others, known_targets) = ids.split_at(ids.len() - known.count());
        Ok(Self {
            name: folder.file_name().map_or("pictures".into(), |name| name.to_string_lossy().into_owned()),
            pictures: Pictures {
                names: names.into(),
                source: PictureSource::Linked(paths.into()),
                ..Pictures::default()
            },
            others: others.to_vec(),
            likely: known_targets.repeat(CALIBRATION_SHOWINGS),
            known_targets: known_targets.to_vec(),
            earlier: None,
        })
    }

    pub(crate) fn showings(&self) -> usize {
        self.others.len() + self.likely.len()
    }

    /// What the simulated headset sees in each picture: the demo's scenes as they are, and the known targets.
    pub(crate) fn kinds(&self) -> Vec<Kind> {
        let mut kinds = kinds_of(&self.pictures.names, &self.known_targets);
        for (trial, class) in self.earlier.iter().flat_map(|earlier| earlier.truth.answers()) {
            if let Some(cover) = self.pictures.cover(trial).filter(|_| class.is_target()) {
                kinds[cover.0] = Kind::Target;
            }
        }
        kinds
    }
}

fn kinds_of(names: &[String], known_targets: &[PictureId]) -> Vec<Kind> {
    let scenes = demo::kinds_by_name();
    let kind = |(at, name): (usize, &String)| match scenes.get(name.rsplit('/').next().unwrap_or(name)) {
        _ if known_targets.contains(&PictureId(at)) => Kind::Target,
        kind => kind.copied().unwrap_or(Kind::Background),
    };
    names.iter().enumerate().map(kind).collect()
}

/// The user's choices. The field names are those of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SittingPlan {
    pub(crate) looking_for: String,
    pub(crate) per_second: f64,
    /// From a picture's stamp until the screen shows it.
    pub(crate) delay_ms: f64,
    pub(crate) simulated: bool,
    /// As `--unit` spells it, where the stream's own is wrong.
    pub(crate) unit: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Stored {
    version: u32,
    name: String,
    #[serde(flatten)]
    plan: SittingPlan,
    /// By the numbers in the markers. Empty in a second pass, whose numbers are those of the earlier session.
    pictures: Vec<PathBuf>,
    known_targets: Vec<usize>,
    earlier: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sitting {
    pub(crate) folder: PathBuf,
    stored: Stored,
}

fn sittings_in(data_dir: &Path) -> PathBuf {
    data_dir.join("recordings")
}

impl Sitting {
    /// Makes its folder, and the empty file of its recording, which is locked while it is open.
    pub(crate) fn begin(
        material: &Material,
        plan: SittingPlan,
        data_dir: &Path,
        progress: &Progress,
    ) -> Result<(Self, File)> {
        let root = sittings_in(data_dir);
        fs::create_dir_all(&root).map_err(|error| Error::io(&root, "make the folder", &error))?;
        let stem: String =
            material.name.chars().map(|it| if it.is_alphanumeric() { it } else { '-' }).take(40).collect();
        let mut names = (1..).map(|number| format!("{stem}-{number}"));
        let name = names.find(|name| !root.join(name).exists()).unwrap_or(stem.clone());
        let folder = root.join(&name);
        fs::create_dir(&folder).map_err(|error| Error::io(&folder, "make the folder", &error))?;
        let earlier = material
            .earlier
            .as_deref()
            .map(|earlier| second_pass::on_disk(earlier, &folder, data_dir, progress))
            .transpose()?;
        let pictures = if earlier.is_some() { Vec::new() } else { paths_of(&material.pictures).to_vec() };
        let known_targets = material.known_targets.iter().map(|picture| picture.0).collect();
        let sitting =
            Self { stored: Stored { version: VERSION, name, plan, pictures, known_targets, earlier }, folder };
        let text = serde_json::to_vec_pretty(&sitting.stored);
        let text = text.map_err(|_| Error::new("the name of a picture is not valid Unicode", "rename it"))?;
        files::write(&sitting.folder.join(PLAN), Overwrite::Refuse, &text)?;
        let file = File::create_new(sitting.recording())
            .map_err(|error| Error::io(&sitting.recording(), "make the recording", &error))?;
        // Some network disks have no locks. Another window may then offer the recording early, which harms nothing.
        let _ = file.try_lock();
        Ok((sitting, file))
    }

    pub(crate) fn name(&self) -> &str {
        &self.stored.name
    }

    pub(crate) fn recording(&self) -> PathBuf {
        self.folder.join(RECORDING)
    }

    fn session(&self) -> PathBuf {
        self.folder.join(self.folder.file_name().unwrap_or_default()).with_added_extension("h5")
    }

    /// Those that were recorded and never became a session, and that no window is recording now.
    pub(crate) fn interrupted(data_dir: &Path) -> Vec<Self> {
        let read = |folder: PathBuf| {
            let stored: Stored = serde_json::from_slice(&fs::read(folder.join(PLAN)).ok()?).ok()?;
            let sitting = Self { folder, stored };
            let recording = File::open(sitting.recording()).ok()?;
            let is_idle = !matches!(recording.try_lock_shared(), Err(fs::TryLockError::WouldBlock));
            let is_settled = sitting.session().exists() || sitting.folder.join(DISMISSED).exists();
            (sitting.stored.version <= VERSION && is_idle && !is_settled && recording.metadata().ok()?.len() > 0)
                .then_some(sitting)
        };
        fs::read_dir(sittings_in(data_dir))
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| read(entry.path()))
            .collect()
    }

    /// The recording itself stays.
    pub(crate) fn dismiss(&self) -> Result<()> {
        files::write(&self.folder.join(DISMISSED), Overwrite::Allow, &[])
    }

    /// Imports the recording as far as it reaches. Returns the session's path, and what the user should know.
    pub(crate) fn make_session(&self, data_dir: &Path, progress: &Progress) -> Result<(PathBuf, Vec<String>)> {
        let (mut plan, shown) = self.plan_import(progress)?;
        let out = self.session();
        let mut notices = std::mem::take(&mut plan.warnings);
        if let Some(earlier) = &self.stored.earlier {
            let part = self.folder.join("second-pass.h5");
            plan.write(&part, Overwrite::Allow, progress)?;
            second_pass::join(earlier, &Session::open(&part, progress)?, &shown, &out, data_dir, progress)?;
            let _ = fs::remove_file(part);
            return Ok((out, notices));
        }
        let known_targets: Vec<_> = self.stored.known_targets.iter().copied().map(PictureId).collect();
        let file_name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let kinds = kinds_of(&self.stored.pictures.iter().map(file_name).collect::<Vec<_>>(), &known_targets);
        // Only the simulated headset's own pictures have a truth.
        let has_truth = self.stored.plan.simulated && kinds.contains(&Kind::Lookalike);
        for (trial, picture) in plan.trials.iter_mut().zip(&shown) {
            trial.picture = self.stored.pictures.get(picture.0).cloned();
            if let Some(kind) = kinds.get(picture.0).filter(|_| has_truth) {
                (trial.class, trial.kind) =
                    (Some(Class::from_is_target(*kind == Kind::Target)), Some(kind.name().to_owned()));
            }
        }
        plan.write(&out, Overwrite::Refuse, progress)?;
        let mark = Some(Mark::Labelled { class: Class::Target, source: Source::Marker });
        let known = TrialId::all(shown.len()).filter(|trial| known_targets.contains(&shown[trial.0]));
        let changes: Vec<_> = known.map(|trial| Change { trial, mark }).collect();
        if !changes.is_empty() {
            let adopted =
                Session::open(&out, progress).and_then(|session| LabelLog::open(&session, data_dir)?.apply(&changes));
            notices.extend(adopted.err().map(|error| format!("The known targets were not labelled: {error}.")));
        }
        Ok((out, notices))
    }

    /// With the picture of each trial, which the plan itself does not know yet.
    fn plan_import(&self, progress: &Progress) -> Result<(Plan, Vec<PictureId>)> {
        let SittingPlan { looking_for, per_second, delay_ms, simulated, unit } = &self.stored.plan;
        let mut recipe = Recipe {
            recordings: vec![self.recording()],
            stimuli: vec!["picture *".into()],
            link: true,
            unit: unit.as_ref().and_then(|unit| Unit::from_str(unit, false).ok()),
            delay_ms: Some(*delay_ms),
            looking_for: Some(looking_for.clone()),
            ..Recipe::default()
        };
        let mut runs = recipe.open(progress).map_err(|fault| fault.error)?;
        let run = &mut runs[0];
        let markers: Vec<_> =
            run.events.iter().filter_map(|event| Some((event.sample, Marker::parse(&event.code)?))).collect();
        // What was shown during a gap was shown again.
        let breaks =
            if let Continuity::Continuous { break_samples } = &run.continuity { &break_samples[..] } else { &[] };
        let has_eeg =
            |sample: i64| (0..run.sample_count as i64).contains(&sample) && !breaks.contains(&(sample as usize + 1));
        let kept = markers
            .iter()
            .filter(|(sample, marker)| matches!(marker, Marker::Picture(_) | Marker::Press) && has_eeg(*sample));
        run.events = kept.map(|&(sample, marker)| crate::import::Event { sample, code: marker.code() }).collect();
        if run.events.iter().all(|event| event.code == Marker::Press.code()) {
            return Err(
                Error::new("it ended before the first picture was shown", "record again").in_file(&self.recording())
            );
        }
        if run.events.iter().any(|event| event.code == Marker::Press.code()) {
            recipe.responses.push(Marker::Press.code());
        }
        let late: usize =
            markers.iter().map(|(_, marker)| if let Marker::LateFrames(count) = marker { *count } else { 0 }).sum();
        let source = if *simulated { "a simulated headset. No person was recorded" } else { "a headset" };
        recipe.description = Some(format!(
            "Shown by Oddball at {per_second:.1} a second, with {late} late frames, and recorded from {source}."
        ));

        let mut plan = Plan::new(&runs, &recipe, progress).map_err(|fault| fault.error)?;
        plan.about.simulated = *simulated;
        let starts: Vec<_> = markers
            .iter()
            .filter_map(
                |&(sample, marker)| if let Marker::Block(number) = marker { Some((sample, number)) } else { None },
            )
            .collect();
        let mut shown = Vec::new();
        plan.trials.retain_mut(|trial| {
            let Some(Marker::Picture(picture)) = trial.code.as_deref().and_then(Marker::parse) else { return false };
            let block = starts.iter().rfind(|(sample, _)| *sample <= trial.onset_sample);
            (trial.block, trial.kind) = (block.map_or(1, |(_, number)| *number as i64), None);
            shown.push(picture);
            true
        });
        Ok((plan, shown))
    }
}
