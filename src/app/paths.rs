//! Paths as the window suggests them, and as people type them.

use std::path::{Path, PathBuf};

use crate::files;

pub(crate) const NO_SUCH_PATH: &str = "There is no such file or folder.";

/// `NAME-suffix` beside the session, or in the home folder for the demo.
pub(crate) fn beside(session: Option<&Path>, suffix: &str) -> PathBuf {
    let home = || directories::UserDirs::new().map(|dirs| dirs.home_dir().to_owned()).unwrap_or_default();
    let folder = session.map_or_else(home, |path| files::folder_of(path).to_owned());
    let stem = session.and_then(Path::file_stem).map_or("simulated-demo".into(), |stem| stem.to_string_lossy());
    let path = folder.join(format!("{stem}-{suffix}"));
    std::path::absolute(&path).unwrap_or(path)
}

/// A path as people type or paste it: in quotes, as a `file://` address, or from `~`.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    if let Some(address) = text.strip_prefix("file://") {
        return addressed_path(address);
    }
    let from_home = text.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
    match from_home.zip(directories::UserDirs::new()) {
        Some((rest, dirs)) => dirs.home_dir().join(rest),
        None => PathBuf::from(text),
    }
}

/// An address writes a space as `%20`, and puts a slash before a Windows drive.
fn addressed_path(address: &str) -> PathBuf {
    let has_drive = matches!(address.as_bytes(), [b'/', _, b':', b'/', ..]);
    let mut parts = address[has_drive.into()..].split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_from_any_system_becomes_its_path() {
        assert_eq!(typed_path("file:///C:/Day%201/s%C3%A9ance.h5"), Path::new("C:/Day 1/séance.h5"));
        assert_eq!(typed_path("file:///data/50%.h5"), Path::new("/data/50%.h5"));
        assert_eq!(typed_path("/data/a%20b.h5"), Path::new("/data/a%20b.h5"));
    }
}
