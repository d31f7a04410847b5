//! Naming each picture by its content, with as little reading and drawing as can be.

use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::store::{Key, Store};
use crate::error::Result;
use crate::progress::Progress;
use crate::session::{PictureSource, Pictures};
use crate::trial::PictureId;

/// File systems count time in steps of up to two seconds, so a younger file could change again and keep its stamp.
const SETTLED_AFTER: Duration = Duration::from_secs(2);

/// For each picture its digest, or why it cannot be read. Those of linked files are remembered in `cache_folder`.
pub(super) fn of_all(pictures: &Pictures, cache_folder: &Path, progress: &Progress) -> Result<Vec<Result<Key>>> {
    progress.begin("Reading the pictures", pictures.count());
    let all = (0..pictures.count()).into_par_iter().map(PictureId);
    match &pictures.source {
        PictureSource::Drawn(painter) => {
            let recipe = Sha256::new_with_prefix(format!("drawn by {} {painter:?}", env!("CARGO_PKG_VERSION")));
            Ok(all.map(|picture| Ok(recipe.clone().chain_update(picture.0.to_le_bytes()).finalize().into())).collect())
        }
        PictureSource::Linked(paths) => {
            let store = Store::new(cache_folder.join("digests"), size_of::<Key>());
            let stamps: Vec<_> =
                paths.par_iter().map(|path| progress.check().map(|()| stamp(path))).collect::<Result<_>>()?;
            let mut remembered = vec![None; paths.len()];
            store.load(&stamps, |place, digest| remembered[place] = Key::try_from(digest).ok());
            let read = |picture: PictureId| {
                let digest = of_bytes(pictures, picture)?;
                stamps[picture.0].inspect(|stamp| store.add(stamp, &digest));
                Ok(digest)
            };
            all.map(|picture| progress.step().map(|()| remembered[picture.0].map_or_else(|| read(picture), Ok)))
                .collect()
        }
        _ => all.map(|picture| progress.step().map(|()| of_bytes(pictures, picture))).collect(),
    }
}

/// A file may be rewritten between taking its digest and decoding it, which can be an hour later.
pub(super) fn is_unchanged(pictures: &Pictures, picture: PictureId, digest: &Key) -> bool {
    matches!(pictures.source, PictureSource::Drawn(_)) || of_bytes(pictures, picture).as_ref() == Ok(digest)
}

fn of_bytes(pictures: &Pictures, picture: PictureId) -> Result<Key> {
    let bytes = pictures.encoded(picture).map_err(|error| error.in_file(Path::new(pictures.name(picture))))?;
    Ok(Sha256::digest(bytes).into())
}

/// Changes whenever the file does. `None` where that cannot be relied on.
fn stamp(path: &Path) -> Option<Key> {
    let file = path.metadata().ok()?;
    let modified = file.modified().ok()?;
    if modified.elapsed().unwrap_or_else(|ahead| ahead.duration()) < SETTLED_AFTER {
        return None;
    }
    let stamp = Sha256::new_with_prefix(path.as_os_str().as_encoded_bytes())
        .chain_update(file.len().to_le_bytes())
        .chain_update(modified.duration_since(UNIX_EPOCH).ok()?.as_nanos().to_le_bytes());
    // Copying and unpacking can set the time of modification back, but not this one.
    #[cfg(unix)]
    let stamp = {
        use std::os::unix::fs::MetadataExt;
        stamp.chain_update(file.ctime().to_le_bytes()).chain_update(file.ctime_nsec().to_le_bytes())
    };
    Some(stamp.finalize().into())
}
