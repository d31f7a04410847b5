//! The Hugging Face model hub, under the settings that its own clients take from the environment.

use std::fs;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::checkpoint::{Checkpoint, FILE_NAME};
use crate::error::{Error, Result};
use crate::progress::Progress;

const USUAL_ENDPOINT: &str = "https://huggingface.co";
const USUAL_TIMEOUT_S: u32 = 30;
/// One step of progress.
const BLOCK_BYTES: u64 = 1 << 16;
const CANCEL_CHECK_EVERY: Duration = Duration::from_millis(100);
const OR_FROM_A_FOLDER: &str = "or install the model from a folder (--from)";

#[derive(Clone, Debug)]
pub(super) struct Hub {
    pub(super) endpoint: String,
    pub(super) proxy: Option<Proxy>,
    /// The longest silence that is waited out.
    pub(super) timeout: Duration,
    pub(super) is_offline: bool,
    /// Where the hub's own clients keep what they have downloaded. It is only read.
    pub(super) cache: Option<PathBuf>,
}

impl Hub {
    pub(super) fn from_environment() -> Self {
        let path = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let text = |name| path(name).map(|value| value.to_string_lossy().trim().to_owned());
        let caches = path("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
        let home = path("HF_HOME").or_else(|| Some(caches?.join("huggingface")));
        let timeout_s = text("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|seconds| seconds.parse().ok());
        let is_yes = |word: String| ["1", "on", "yes", "true"].contains(&&*word.to_lowercase());
        Self {
            endpoint: text("HF_ENDPOINT").as_deref().unwrap_or(USUAL_ENDPOINT).trim_end_matches('/').to_owned(),
            proxy: Proxy::try_from_env(),
            timeout: Duration::from_secs(timeout_s.filter(|&seconds| seconds > 0).unwrap_or(USUAL_TIMEOUT_S).into()),
            is_offline: text("HF_HUB_OFFLINE").is_some_and(is_yes),
            cache: path("HF_HUB_CACHE").or_else(|| path("HUGGINGFACE_HUB_CACHE")).or_else(|| Some(home?.join("hub"))),
        }
    }

    /// The endpoint without its scheme, or any password.
    pub(super) fn host(&self) -> &str {
        let rest = self.endpoint.split_once("://").map_or(&*self.endpoint, |(_, rest)| rest);
        rest.rsplit_once('@').map_or(rest, |(_, host)| host)
    }

    /// A sound copy in the hub's cache, of whichever revision.
    pub(super) fn cached(&self, checkpoint: &Checkpoint) -> Option<(PathBuf, Vec<u8>)> {
        let folder = self.cache.as_ref()?.join(format!("models--{}", checkpoint.repository.replace('/', "--")));
        let snapshots = fs::read_dir(folder.join("snapshots")).into_iter().flatten().flatten();
        let mut copies = snapshots.map(|snapshot| snapshot.path().join(FILE_NAME));
        copies.find_map(|path| checkpoint.read(&path, "").ok().map(|bytes| (path, bytes)))
    }

    /// The whole file, with its checksum checked.
    pub(super) fn download(&self, checkpoint: &Checkpoint, progress: &Progress) -> Result<Vec<u8>> {
        if self.is_offline {
            return Err(self.failure("HF_HUB_OFFLINE forbids the download", "unset it"));
        }
        progress.check()?;
        progress.begin("Downloading the picture model", checkpoint.bytes.div_ceil(BLOCK_BYTES) as usize);
        // A thread of its own waits for the network, so that cancelling never does. It ends when nobody receives.
        let (sender, blocks) = mpsc::channel();
        let (hub, wanted) = (self.clone(), *checkpoint);
        std::thread::spawn(move || hub.send_blocks(&wanted, &sender).map_err(|error| sender.send(Err(error))).is_ok());
        let mut bytes = Vec::with_capacity(checkpoint.bytes as usize);
        loop {
            match blocks.recv_timeout(CANCEL_CHECK_EVERY) {
                Ok(block) => {
                    bytes.extend(block?);
                    progress.step()?;
                }
                Err(RecvTimeoutError::Timeout) => progress.check()?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        if (bytes.len() as u64) < checkpoint.bytes {
            return Err(self.cut_off());
        }
        checkpoint.check_content(&bytes).map_err(|fault| self.damaged(&fault))?;
        Ok(bytes)
    }

    fn send_blocks(&self, checkpoint: &Checkpoint, sender: &Sender<Result<Vec<u8>>>) -> Result<()> {
        let agent = self.agent();
        let get = |revision| {
            agent.get(format!("{}/{}/resolve/{revision}/{FILE_NAME}", self.endpoint, checkpoint.repository)).call()
        };
        let response = match get(checkpoint.revision) {
            // Some mirrors keep branches only. The checksum decides either way.
            Err(ureq::Error::StatusCode(404)) => get("main"),
            response => response,
        };
        let body = response.map_err(|error| self.explained(error))?.into_body();
        if let Some(length) = body.content_length() {
            checkpoint.check_size(length).map_err(|fault| self.damaged(&fault))?;
        }
        // One byte too many is enough to fail the checksum.
        let mut body = body.into_reader().take(checkpoint.bytes + 1);
        loop {
            let mut block = Vec::new();
            (&mut body).take(BLOCK_BYTES).read_to_end(&mut block).map_err(|error| self.explained(error.into()))?;
            if block.is_empty() || sender.send(Ok(block)).is_err() {
                return Ok(());
            }
        }
    }

    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but aws-lc is far slower to build")]
    fn agent(&self) -> Agent {
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let timeout = Some(self.timeout);
        Agent::config_builder()
            .user_agent(concat!("oddball/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build())
            .proxy(self.proxy.clone())
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout)
            .build()
            .new_agent()
    }

    fn explained(&self, error: ureq::Error) -> Error {
        use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        let untrusted = |error: &dyn std::fmt::Display| {
            self.failure(format!("no secure connection could be made ({error})"), "check the system's certificates")
        };
        match error {
            ureq::Error::StatusCode(status) => {
                self.failure(format!("the server refused the download (HTTP {status})"), "try again later")
            }
            ureq::Error::Timeout(_) => {
                self.failure(format!("the download stalled for {} s", self.timeout.as_secs_f32()), "try again")
            }
            ureq::Error::BadUri(_) | ureq::Error::Http(_) => {
                self.failure("this is no web address", format!("write HF_ENDPOINT like {USUAL_ENDPOINT}"))
            }
            ureq::Error::Rustls(error) => untrusted(&error),
            ureq::Error::Io(error) if error.get_ref().is_some_and(|inner| inner.is::<rustls::Error>()) => {
                untrusted(&error)
            }
            ureq::Error::Io(error)
                if matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe) =>
            {
                self.cut_off()
            }
            error => {
                let detail = error.into_io();
                self.failure(format!("could not download the model ({detail})"), "check the network and any proxy")
            }
        }
    }

    fn cut_off(&self) -> Error {
        self.failure("the download was cut off", "try again")
    }

    fn damaged(&self, fault: &str) -> Error {
        self.failure(format!("the download is damaged, or is not the model ({fault})"), "try again")
    }

    fn failure(&self, cause: impl Into<String>, remedy: impl std::fmt::Display) -> Error {
        Error::new(cause, format!("{remedy}, {OR_FROM_A_FOLDER}")).in_file(Path::new(self.host()))
    }
}
