//! Telling what a path holds. Endings lie, so the first bytes decide wherever they can.

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;

use super::binary::DataFile;
use super::inflate::GZIP_MAGIC;
use super::{Content, Format, bci2000, brainvision, cnt, eeglab, foreign, gdf, npz, text, unread, xdf};
use crate::error::{Error, Result};
use crate::words::decoded;

pub(crate) const KNOWN_FORMATS: &str = "EDF, BDF, BrainVision (.vhdr), EEGLAB (.set), FIF, XDF, NWB, GDF, BCI2000, Neuroscan CNT, CSV, MAT, NumPy (.npz), HDF5 or a BIDS folder";
const START_BYTES: usize = 16_384;
/// The tag that opens every FIF file: its kind, type and size.
const FIF_MAGIC: &[u8] = &[0, 0, 0, 100, 0, 0, 0, 31, 0, 0, 0, 20];
const HDF5_MAGIC: &[u8] = b"\x89HDF\r\n\x1A\n";

/// Quick. An unknown format is refused with the list of known ones.
pub(crate) fn identify(path: &Path) -> Result<Content> {
    locate(path).map(|(content, _)| content)
}

/// With the file to open, which for a file of bare samples or markers is its header.
pub(super) fn locate(path: &Path) -> Result<(Content, PathBuf)> {
    let refusal = |cause: &str| Error::new(cause, format!("open an Oddball session, {KNOWN_FORMATS}")).in_file(path);
    let itself = |content| Ok((content, path.to_owned()));
    if path.is_dir() {
        let unknown = || unread::refusal(path, &[]).unwrap_or_else(|| refusal("this folder is not in BIDS"));
        return if is_bids(path) { itself(Content::BidsFolder) } else { Err(unknown()) };
    }
    let start = DataFile::open(path)?.start(START_BYTES)?;
    // HDF5 allows a block of the user's own before its signature.
    if [0, 512, 1024, 2048, 4096, 8192].iter().any(|&at| start.get(at..).is_some_and(|it| it.starts_with(HDF5_MAGIC))) {
        return itself(foreign::hdf5_kind(path).map_err(|error| error.in_file(path))?);
    }
    match (by_signature(&start), unread::refusal(path, &start)) {
        (Some(Format::Cnt), Some(refusal)) => return Err(refusal),
        (Some(Format::Mat), _) if eeglab::is_dataset(path) => return itself(Content::Recording(Format::Eeglab)),
        (Some(format), _) => return itself(Content::Recording(format)),
        (None, Some(refusal)) if brainvision::header_of(path).is_none() => return Err(refusal),
        (None, _) => {}
    }
    if let Some(header) = brainvision::header_of(path) {
        return Ok((Content::Recording(Format::BrainVision), header));
    }
    let header_name = |ending| path.with_extension(ending).file_name().unwrap_or_default().display().to_string();
    match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        _ if start.is_empty() => Err(refusal("the file is empty")),
        "fdt" if path.with_extension("set").is_file() => {
            Ok((Content::Recording(Format::Eeglab), path.with_extension("set")))
        }
        "fdt" => Err(refusal(&format!("these samples need their header, and there is no {}", header_name("set")))),
        "vmrk" | "amrk" | "eeg" => {
            Err(refusal(&format!("the format is unknown, and there is no {}", header_name("vhdr"))))
        }
        "csv" | "tsv" => itself(Content::Recording(Format::Csv)),
        _ if is_table_of_numbers(&start) => itself(Content::Recording(Format::Csv)),
        _ => Err(refusal("the format is unknown")),
    }
}

fn by_signature(start: &[u8]) -> Option<Format> {
    let mut unpacked = [0; FIF_MAGIC.len()];
    let is_packed = start.starts_with(GZIP_MAGIC) && GzDecoder::new(start).read_exact(&mut unpacked).is_ok();
    let inner = if is_packed { &unpacked[..] } else { start };
    let has_edf_version =
        start.first_chunk::<8>().is_some_and(|it| it[0] == b'0' && it[1..].iter().all(|it| b" \0".contains(it)));
    // A header has no line ends, unlike a table that begins with a padded zero.
    let has_line_end = start.iter().take(256).any(|&byte| byte == b'\n');
    let has_mat_version = matches!(start.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"));
    let signs = [
        (inner.starts_with(xdf::MAGIC), Format::Xdf),
        (inner.starts_with(FIF_MAGIC), Format::Fif),
        (start.starts_with(b"\xFFBIOSEMI"), Format::Bdf),
        (has_edf_version && start.get(8) != Some(&0) && !has_line_end, Format::Edf),
        (start.starts_with(b"MATLAB ") || has_mat_version, Format::Mat),
        (bci2000::is_header(start), Format::Bci2000),
        (gdf::version(start).is_some(), Format::Gdf),
        (start.starts_with(cnt::MAGIC) && start.get(cnt::MAGIC.len()) == Some(&0), Format::Cnt),
        (npz::is_numpy(start), Format::Numpy),
        (brainvision::is_header(start), Format::BrainVision),
    ];
    signs.into_iter().find(|(is_there, _)| *is_there).map(|(_, format)| format)
}

/// Most lines hold several cells, most of them numbers.
fn is_table_of_numbers(start: &[u8]) -> bool {
    // Without its zeros, UTF-16 reads well enough for this.
    let text = decoded(start).replace('\0', "");
    let is_row = |line: &&str| {
        let cells: Vec<&str> = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty()).collect();
        cells.len() > 1 && 2 * cells.iter().filter(|cell| text::number(cell).is_some()).count() > cells.len()
    };
    2 * text.lines().filter(is_row).count() > text.lines().count()
}

/// A data set's root, a folder inside one, or a subject's folder that was copied out of one.
fn is_bids(folder: &Path) -> bool {
    let is_part =
        |name: &str| name.starts_with("sub-") || name.starts_with("ses-") || name == "dataset_description.json";
    let mut names = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.any(|name| name == "eeg" || is_part(&name.to_string_lossy()))
}
