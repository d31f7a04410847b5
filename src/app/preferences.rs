//! What the window remembers between runs, as `settings.json` in the data folder.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::theme::Theme;

/// Some Windows editors add it.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const MOST_RECENT: usize = 8;
const ZOOM_PERCENT: std::ops::RangeInclusive<u32> = 70..=250;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    version: u32,
    pub(crate) theme: Theme,
    zoom_percent: u32,
    /// Newest first.
    pub(crate) recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { version: 1, theme: Theme::default(), zoom_percent: 100, recent: Vec::new() }
    }
}

impl Preferences {
    /// Damaged settings are kept under another name, and the error says so.
    pub(crate) fn load(data_dir: &Path) -> Result<Self> {
        let path = data_dir.join("settings.json");
        let bytes = files::read_or_empty(&path).map_err(|error| Error::io(&path, "read the settings", &error))?;
        if bytes.is_empty() {
            return Ok(Self::default());
        }
        Self::parse(&bytes).map_err(|error| {
            let remedy = match std::fs::rename(&path, path.with_extension("damaged.json")) {
                Ok(()) => "the defaults are in use, and the file is kept as settings.damaged.json",
                Err(_) => "the defaults are in use",
            };
            Error::new(format!("the settings are damaged ({error})"), remedy).in_file(&path)
        })
    }

    /// A value that this release does not know, such as a later one's theme, costs only its own setting.
    fn parse(bytes: &[u8]) -> serde_json::Result<Self> {
        let mut stored: Map<String, Value> =
            serde_json::from_slice(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes))?;
        stored.retain(|name, value| Self::deserialize(json!({ name: value })).is_ok());
        Self::deserialize(Value::Object(stored))
    }

    pub(crate) fn save(&self, data_dir: &Path) -> Result<()> {
        let failed = |error: std::io::Error| Error::io(data_dir, "save the settings", &error);
        std::fs::create_dir_all(data_dir).map_err(failed)?;
        let bytes = serde_json::to_vec_pretty(self).map_err(|error| failed(error.into()))?;
        files::write(&data_dir.join("settings.json"), Overwrite::Allow, &bytes)
    }

    pub(crate) fn remember(&mut self, session: &Path) {
        let path = std::path::absolute(session).unwrap_or_else(|_| session.to_owned());
        // JSON cannot hold a path that is not text.
        if path.to_str().is_some() {
            self.recent.retain(|other| *other != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }

    pub(crate) fn zoom_percent(&self) -> u32 {
        self.zoom_percent.clamp(*ZOOM_PERCENT.start(), *ZOOM_PERCENT.end())
    }

    pub(crate) fn set_zoom_percent(&mut self, percent: u32) {
        self.zoom_percent = percent;
        self.zoom_percent = self.zoom_percent();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unusable_value_costs_only_its_own_setting() {
        let stored = r#"{"version": 2, "theme": "sepia", "zoom_percent": 9000, "recent": ["/data/a.h5"], "new": 1}"#;
        let loaded = Preferences::parse(&[BYTE_ORDER_MARK, stored.as_bytes()].concat()).unwrap();
        assert_eq!((loaded.theme, loaded.zoom_percent()), (Theme::default(), 250));
        assert_eq!(loaded.recent, [PathBuf::from("/data/a.h5")]);
    }

    #[test]
    fn damaged_settings_are_kept_aside() {
        let dir = tempfile::tempdir().unwrap();
        std::fs::write(dir.path().join("settings.json"), "{\"theme\": ").unwrap();
        assert!(Preferences::load(dir.path()).unwrap_err().to_string().contains("damaged"));
        assert!(dir.path().join("settings.damaged.json").exists());
        assert_eq!(Preferences::load(dir.path()).unwrap(), Preferences::default());
    }
}
