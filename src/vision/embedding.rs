//! From pictures to vectors: those in the cache are read, and the others are computed and added to it.

use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::network::Network;
use super::store::{Key, Store};
use super::vectors::to_bytes;
use super::{Resolution, Vectors, Vision, digests, resize};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Pictures;
use crate::trial::PictureId;

/// Raise this with any change that gives a picture another vector.
const CACHE_VERSION: u32 = 1;

impl Vision {
    /// Fails without the model, but not for a picture that is missing or broken. It runs on all cores, in threads of
    /// its own, so that work in rayon's global pool never waits for it.
    pub(crate) fn embed(&self, pictures: &Pictures, resolution: Resolution, progress: &Progress) -> Result<Vectors> {
        self.check_installed()?;
        let threads = ThreadPoolBuilder::new().thread_name(|number| format!("vision-{number}")).build();
        threads
            .map_err(|error| Error::new(format!("could not start a thread: {error}"), "close other programs"))?
            .install(|| self.embed_in_current_pool(pictures, resolution, progress))
    }

    pub(super) fn embed_in_current_pool(
        &self,
        pictures: &Pictures,
        resolution: Resolution,
        progress: &Progress,
    ) -> Result<Vectors> {
        let (architecture, pixels) = (self.checkpoint.architecture, resolution.pixels());
        let mut vectors = Vectors::zeros(pictures.count(), architecture.dimensions());
        let digests = digests::of_all(pictures, &self.cache_folder(), progress)?.into_iter().enumerate();
        let keys: Vec<Option<Key>> = digests
            .map(|(place, digest)| digest.map_err(|error| vectors.failures.insert(PictureId(place), error)).ok())
            .collect();

        let name = format!("vectors-{CACHE_VERSION}-{:.12}-{pixels}", self.checkpoint.sha256);
        let store = Store::new(self.cache_folder().join(name), architecture.dimensions() * size_of::<f32>());
        let absent = store.load(&keys, |place, bytes| vectors.set(PictureId(place), bytes));

        progress.begin("Looking at the pictures", absent.len());
        let network = LazyLock::new(|| Network::read(&self.read_model()?, architecture, pixels));
        let shared = Mutex::new(&mut vectors);
        let record = |places: &[usize], outcome: Result<&[u8]>| {
            let mut vectors = shared.lock().unwrap_or_else(PoisonError::into_inner);
            vectors.computed += usize::from(outcome.is_ok());
            for &place in places {
                match &outcome {
                    Ok(bytes) => vectors.set(PictureId(place), bytes),
                    Err(error) => drop(vectors.failures.insert(PictureId(place), error.clone())),
                }
            }
            progress.step()
        };
        // Bridged, the batches are dealt out one by one, so no thread is left with a long tail of them.
        absent.chunks(resolution.batch_size()).par_bridge().try_for_each(|batch| {
            let (mut decoded, mut squares) = (Vec::new(), Vec::new());
            for (key, places) in batch {
                progress.check()?;
                let picture = PictureId(places[0]);
                match pictures.decode(picture) {
                    Ok(full_size) => {
                        decoded.push((digests::is_unchanged(pictures, picture, key).then_some(key), places));
                        squares.push(resize::to_square(full_size, pixels as u32));
                    }
                    Err(error) => record(places, Err(error))?,
                }
            }
            if squares.is_empty() {
                return Ok(());
            }
            let embedded = network.as_ref().map_err(Error::clone)?.embed(&squares);
            decoded.into_iter().zip(embedded).try_for_each(|((key, places), vector)| {
                let bytes = to_bytes(&vector);
                key.inspect(|key| store.add(key, &bytes));
                record(places, Ok(&bytes))
            })
        })?;
        Ok(vectors)
    }
}
