//! The text of a log: JSON Lines, a header and then an event a line. Every release must read what any earlier
//! one wrote, so nothing here may change its meaning; `tests/fixtures/version-1.labels.jsonl` holds it to that.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::extras::{CollectionChange, Edit, Note};
use super::history::{Event, History, Round};
use super::marks::{Change, Mark, Source};
use super::settings::StoredSettings;
use super::signature::{Signature, Waves};
use crate::active::{Forecast, Strategy};
use crate::error::{Error, Result};
use crate::session::Session;
use crate::signal::Samples;
use crate::trial::{Class, TrialId};

const FORMAT: &str = "oddball-labels";
const VERSION: u64 = 1;

/// What ties a log to its session.
#[derive(Clone, Debug)]
pub(super) struct Identity {
    /// SHA-256 in hexadecimal.
    pub(super) fingerprint: String,
    pub(super) trial_count: usize,
    /// Only for people: a session may be renamed.
    pub(super) session_name: String,
    waves: Arc<Waves>,
}

impl Identity {
    /// Hashes the number of trials, and for each its onset and the file names of its frames.
    pub(super) fn of(session: &Session) -> Self {
        let trial_count = session.trial_count();
        let mut hash = Sha256::new_with_prefix(format!("{trial_count}\n"));
        for trial in TrialId::all(trial_count) {
            if let Samples::Continuous { onset_samples, .. } = &session.eeg.samples {
                hash.update(onset_samples[trial.0].to_string());
            }
            for &frame in session.pictures.frames(trial) {
                hash.update("/");
                hash.update(file_name(session.pictures.name(frame)));
            }
            hash.update("\n");
        }
        let (fingerprint, waves) = (format!("{:x}", hash.finalize()), Arc::new(Waves::of(session)));
        Self { fingerprint, trial_count, session_name: session.name(), waves }
    }

    pub(super) fn first_stranger(&self, event: &Event) -> Option<TrialId> {
        event.trials().into_iter().find(|trial| trial.0 >= self.trial_count)
    }
}

/// A picture's name without its folders, whichever system wrote it.
pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

pub(super) fn header_line(identity: &Identity, settings: &StoredSettings) -> String {
    stamped(json!({
        "format": FORMAT,
        "version": VERSION,
        "session": identity.session_name,
        "trials": identity.trial_count,
        "fingerprint": identity.fingerprint,
        "settings": settings,
        "eeg": identity.waves.signature(),
    }))
}

pub(super) fn event_line(event: &Event) -> String {
    let changing = |name: &str, changes: &[Change]| json!({ "event": name, "changes": Value::from_iter(changes.iter().map(change_json)) });
    stamped(match event {
        Event::Mark(changes) => changing("mark", changes),
        Event::Undo(changes) => changing("undo", changes),
        Event::Redo(changes) => changing("redo", changes),
        Event::Round(Round { number, strategy, trials, forecasts }) => {
            json!({ "event": "round", "number": number, "strategy": strategy, "trials": trials, "forecasts": forecasts })
        }
        Event::Settings(settings) => json!({ "event": "settings", "settings": settings }),
        // Release 0.1.0 passes over these two.
        Event::Note(trial, note) => {
            json!({ "event": "picture-note", "optional": true, "trial": trial, "note": note })
        }
        Event::Collection(edit, change) => {
            json!({ "event": "collection", "optional": true, "edit": edit, "change": change })
        }
    })
}

fn change_json(&Change { trial, mark }: &Change) -> Value {
    match mark {
        Some(Mark::Labelled { class, source }) => json!({ "trial": trial, "label": class, "source": source }),
        Some(Mark::Skipped) => json!({ "trial": trial, "label": "skipped" }),
        None => json!({ "trial": trial, "label": "none" }),
    }
}

fn stamped(mut line: Value) -> String {
    let since_1970 = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    line["time_ms"] = json!(since_1970.as_millis() as u64);
    format!("{line}\n")
}

#[derive(Deserialize)]
struct StoredHeader {
    fingerprint: String,
    trials: usize,
    #[serde(default)]
    session: String,
    #[serde(default)]
    settings: StoredSettings,
    /// Release 0.1.0 neither writes nor reads it.
    eeg: Option<Signature>,
}

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
enum StoredEvent {
    Mark {
        changes: Vec<StoredChange>,
    },
    Undo {
        changes: Vec<StoredChange>,
    },
    Redo {
        changes: Vec<StoredChange>,
    },
    Round {
        number: usize,
        strategy: Value,
        trials: Vec<TrialId>,
        #[serde(default)]
        forecasts: Vec<(TrialId, Forecast)>,
    },
    Settings {
        settings: StoredSettings,
    },
    PictureNote {
        trial: TrialId,
        note: Note,
    },
    Collection {
        edit: Edit,
        change: CollectionChange,
    },
    #[serde(other)]
    Unknown,
}

#[derive(Deserialize)]
#[serde(tag = "label", rename_all = "kebab-case")]
enum StoredChange {
    Target { trial: TrialId, source: Source },
    NonTarget { trial: TrialId, source: Source },
    Skipped { trial: TrialId },
    None { trial: TrialId },
}

impl From<StoredChange> for Change {
    fn from(stored: StoredChange) -> Self {
        let labelled = |class, source| Some(Mark::Labelled { class, source });
        match stored {
            StoredChange::Target { trial, source } => Self { trial, mark: labelled(Class::Target, source) },
            StoredChange::NonTarget { trial, source } => Self { trial, mark: labelled(Class::NonTarget, source) },
            StoredChange::Skipped { trial } => Self { trial, mark: Some(Mark::Skipped) },
            StoredChange::None { trial } => Self { trial, mark: None },
        }
    }
}

/// What a log's text comes to.
#[derive(Debug, Default)]
pub(super) struct Replay {
    pub(super) history: History,
    /// Whether the header has a signature of the EEG, which the session then bears.
    pub(super) is_signed: bool,
    /// The bytes before a torn last line; 0 when there is no header yet.
    pub(super) sound_len: usize,
    /// From 1.
    pub(super) torn_line: Option<usize>,
}

pub(super) fn replay(text: &[u8], identity: &Identity) -> Result<Replay> {
    let mut replay = Replay::default();
    let mut end = 0;
    for (number, raw) in (1..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
        end += raw.len();
        // Editors add byte-order marks, carriage returns and blank lines.
        let line = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw).trim_ascii();
        if line.is_empty() {
            continue;
        }
        let is_header = replay.sound_len == 0;
        let is_last = || text[end..].trim_ascii().is_empty();
        match serde_json::from_slice::<Value>(line) {
            Ok(header) if is_header => {
                let StoredHeader { settings, eeg, .. } = read_header(&header, identity)?;
                (replay.history, replay.is_signed) = (History::starting_with(settings), eeg.is_some());
            }
            Ok(event) => {
                if let Some(event) = read_event(&event, number, identity)? {
                    replay.history.record(event);
                }
            }
            Err(_) if is_header && !starts_like_a_header(line) => return Err(not_a_log()),
            Err(_) if is_last() && is_torn(raw) => {
                replay.torn_line = Some(number);
                break;
            }
            Err(_) => return Err(damaged(number, "it is not valid JSON")),
        }
        replay.sound_len = end;
    }
    Ok(replay)
}

fn starts_like_a_header(line: &[u8]) -> bool {
    line.iter().zip(format!(r#"{{"format":"{FORMAT}""#).as_bytes()).all(|(found, wanted)| found == wanted)
}

/// Whether an interrupted write explains a last line that does not parse: it stops short, or has the zeros of a
/// block that never reached the disk. A line that starts with a whole event is never dropped.
fn is_torn(raw: &[u8]) -> bool {
    match serde_json::Deserializer::from_slice(raw.trim_ascii()).into_iter::<IgnoredAny>().next() {
        Some(Err(error)) => error.is_eof() || !raw.ends_with(b"\n") || raw.contains(&0),
        _ => false,
    }
}

fn read_header(line: &Value, identity: &Identity) -> Result<StoredHeader> {
    if line["format"] != FORMAT {
        return Err(not_a_log());
    }
    match line["version"].as_u64() {
        Some(VERSION) => {}
        Some(version) if version > VERSION => return Err(too_new(&format!("its format version is {version}"))),
        _ => return Err(not_a_log()),
    }
    let header = StoredHeader::deserialize(line).map_err(|_| not_a_log())?;
    let difference = if header.fingerprint == identity.fingerprint {
        if header.eeg.as_ref().is_none_or(|signature| identity.waves.bear(signature)) {
            return Ok(header);
        }
        "with other EEG".to_owned()
    } else if header.trials == identity.trial_count {
        "with other onsets or pictures".to_owned()
    } else {
        format!("with {} trials where this one has {}", header.trials, identity.trial_count)
    };
    Err(Error::new(
        format!("this label log was made for another session ('{}', {difference})", header.session),
        "put that session back, or move the log away to start afresh",
    ))
}

/// `None` for an event of a later release that says it may be passed over.
fn read_event(line: &Value, number: usize, identity: &Identity) -> Result<Option<Event>> {
    let converted = |changes: Vec<StoredChange>| changes.into_iter().map(Change::from).collect();
    let event = match StoredEvent::deserialize(line).map_err(|error| damaged(number, &error.to_string()))? {
        StoredEvent::Mark { changes } => Event::Mark(converted(changes)),
        StoredEvent::Undo { changes } => Event::Undo(converted(changes)),
        StoredEvent::Redo { changes } => Event::Redo(converted(changes)),
        // A round chosen by a strategy of a later release can still be answered.
        StoredEvent::Round { number, strategy, trials, forecasts } => Event::Round(Round {
            number,
            strategy: Strategy::deserialize(strategy).unwrap_or_default(),
            trials,
            forecasts,
        }),
        StoredEvent::Settings { settings } => Event::Settings(settings),
        StoredEvent::PictureNote { trial, note } => Event::Note(trial, note),
        StoredEvent::Collection { edit, change } => Event::Collection(edit, change),
        StoredEvent::Unknown if line["optional"] == true => return Ok(None),
        StoredEvent::Unknown => return Err(too_new(&format!("line {number} holds the event {}", line["event"]))),
    };
    match identity.first_stranger(&event) {
        Some(TrialId(trial)) => Err(damaged(number, &format!("the session has no trial {trial}"))),
        None => Ok(Some(event)),
    }
}

fn not_a_log() -> Error {
    Error::new(
        "line 1 is not the header of a label log: the file is damaged or of another kind",
        "restore it from a backup, or move it away to start afresh",
    )
}

fn too_new(sign: &str) -> Error {
    Error::new(format!("this label log was written by a newer Oddball ({sign})"), "update Oddball")
}

fn damaged(number: usize, how: &str) -> Error {
    Error::new(
        format!("line {number} of the label log is damaged ({how})"),
        "repair or delete that line in a text editor, or move the log away to start afresh",
    )
}
