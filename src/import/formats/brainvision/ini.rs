//! The header and marker files: sections of `key=value` lines.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::import::formats::binary::DataFile;
use crate::import::formats::text;
use crate::words::decoded;

const MOST_BYTES: usize = 256 << 20;

/// The entries of each section in the file's order, with sections and keys in lower case.
#[derive(Debug)]
pub(super) struct Ini(HashMap<String, Vec<(String, String)>>);

impl Ini {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let file = DataFile::open(path)?;
        if file.length() > MOST_BYTES as u64 {
            return Err(Error::new("the file is too large for a header or markers", "check the name").in_file(path));
        }
        let mut sections = HashMap::<String, Vec<_>>::new();
        let mut section = String::new();
        // Line by line, since the declared code page is often not that of every line.
        for line in file.start(MOST_BYTES)?.split(|byte| b"\r\n".contains(byte)).map(decoded) {
            let line = line.trim();
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                section = name.trim().to_lowercase();
            } else if let Some((key, value)) = line.split_once('=').filter(|_| !line.starts_with(';')) {
                sections.entry(section.clone()).or_default().push((key.trim().to_lowercase(), value.trim().to_owned()));
            }
        }
        Ok(Self(sections))
    }

    pub(super) fn entries(&self, section: &str) -> impl Iterator<Item = (&str, &str)> {
        self.0.get(section).into_iter().flatten().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub(super) fn get(&self, section: &str, key: &str) -> Option<&str> {
        self.entries(section).find(|(own, value)| own.eq_ignore_ascii_case(key) && !value.is_empty()).map(|it| it.1)
    }

    pub(super) fn count(&self, section: &str, key: &str) -> Result<Option<usize>> {
        self.get(section, key).map(|value| text::count(value).ok_or_else(|| unusable(key, value))).transpose()
    }

    /// One of `choices`, of which the first is the default.
    pub(super) fn choice<T: Copy>(&self, section: &str, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let value = self.get(section, key).unwrap_or(choices[0].0);
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value));
        chosen.map(|&(_, choice)| choice).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            Error::new(format!("the header's {key} is '{value:.40}'"), format!("export it as {}", names.join(" or ")))
        })
    }
}

/// The first `N` fields of a value, empty where it stops short. A comma within a field is written as `\1`.
pub(super) fn fields<const N: usize>(value: &str) -> [String; N] {
    let mut fields = value.split(',');
    std::array::from_fn(|_| fields.next().unwrap_or_default().replace("\\1", ","))
}

pub(super) fn unusable(key: &str, value: &str) -> Error {
    let fault = if value.is_empty() { "is missing".into() } else { format!("is '{value:.40}'") };
    Error::new(format!("the header's {key} {fault}"), "correct it in a text editor, or export the recording again")
}
