//! NumPy's `.npz`, a zip archive of `.npy` arrays. Pickles in it are never run.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::binary::{ByteOrder, Number};
use super::foreign::staging::{Staging, Stored, part};
use super::inflate;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::hdf::COPY_AGAIN;
use crate::session::limits;
use crate::words::decoded;

const NPY_MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: usize = 1 << 16;
const MOST_TEXT_BYTES: usize = 1 << 28;
const PICKLE: &str = "stored as a pickle of Python objects, which Oddball never runs; \
                      save it as plain text or numbers, as np.array(names, dtype=str) does";

/// A lone array, or an archive whose first member is one.
pub(super) fn is_numpy(start: &[u8]) -> bool {
    let first_name = || start.get(30..30 + usize::from(u16::from_le_bytes(*start.get(26..)?.first_chunk()?)));
    start.starts_with(NPY_MAGIC)
        || start.starts_with(b"PK\x03\x04") && first_name().is_some_and(|it| it.ends_with(b".npy"))
}

pub(super) fn stage(path: &Path, staging: &mut Staging, progress: &Progress) -> Result<()> {
    let failed = |error| Error::io(path, "read the recording", &error);
    let length = path.metadata().map_err(failed)?.len();
    let open = || File::open(path).map(BufReader::new).map_err(failed);
    if open()?.bytes().next().is_some_and(|first| first.is_ok_and(|first| first == NPY_MAGIC[0])) {
        return array("/array", &mut open()?, length, staging, progress);
    }
    let damaged = |error| Error::new(format!("the archive is cut off or damaged ({error})"), COPY_AGAIN);
    let mut archive = zip::ZipArchive::new(open()?).map_err(damaged)?;
    let mut room = inflate::most_unpacked(length);
    for index in (0..archive.len()).take(super::foreign::staging::MOST_ENTRIES) {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let Some(name) = decoded(member.name_raw()).strip_suffix(".npy").map(part) else { continue };
        let bytes = member.size();
        room = room.checked_sub(bytes).ok_or_else(inflate::grows_too_much)?;
        array(&format!("/{name}"), &mut member, bytes, staging, progress)?;
        // The checksum is tested at the member's end.
        std::io::copy(&mut member.take(bytes + 1), &mut std::io::sink()).map_err(|error| damaged(error.into()))?;
    }
    Ok(())
}

/// The header is a Python dictionary, such as `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 500), }`.
fn array(path: &str, bytes: &mut dyn Read, most_bytes: u64, staging: &mut Staging, progress: &Progress) -> Result<()> {
    let damaged = || Error::new(format!("{path} is no NumPy array, or is damaged"), COPY_AGAIN);
    let mut take = |count: usize| {
        let mut taken = Vec::new();
        bytes
            .take(count as u64)
            .read_to_end(&mut taken)
            .ok()
            .filter(|&read| read == count)
            .map(|_| taken)
            .ok_or_else(damaged)
    };
    let lead = Some(take(8)?).filter(|lead| lead.starts_with(NPY_MAGIC)).ok_or_else(damaged)?;
    let length_type = if lead[6] == 1 { Number::U16 } else { Number::U32 };
    let header_bytes = length_type.at(&take(length_type.bytes())?, 0) as usize;
    let header = decoded(&take(Some(header_bytes).filter(|&it| it <= LONGEST_HEADER).ok_or_else(damaged)?)?);
    let entry = |key: &str| Some(header.rsplit_once(&format!("'{key}':"))?.1.trim_start());
    let lengths = entry("shape").and_then(|shape| shape.strip_prefix('(')?.split(')').next()).ok_or_else(damaged)?;
    let lengths =
        lengths.split(',').map(|length| length.trim().trim_end_matches('L')).filter(|length| !length.is_empty());
    let shape: Vec<usize> = lengths.map(|length| length.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
    let Some(kind) = entry("descr").ok_or_else(damaged)?.strip_prefix('\'').and_then(|it| it.split('\'').next()) else {
        staging.leave_out(path, "a table of records; save each of its columns as an array");
        return Ok(());
    };
    let order = if kind.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
    let kind = kind.trim_start_matches(['<', '>', '|', '=']);
    let number = match kind {
        "i1" => Number::I8,
        "u1" | "b1" => Number::U8,
        "i2" => Number::I16,
        "u2" => Number::U16,
        "i4" => Number::I32,
        "u4" => Number::U32,
        "i8" => Number::I64,
        "u8" => Number::U64,
        "f4" => Number::F32,
        "f8" => Number::F64,
        _ if kind.starts_with(['U', 'S']) => {
            let width = kind[1..].parse::<usize>().map_err(|_| damaged())?.saturating_mul(if kind.starts_with('U') {
                4
            } else {
                1
            });
            let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
            limits::check(path, count, "texts", limits::LIST_VALUES)?;
            limits::check(path, count.saturating_mul(width), "bytes", MOST_TEXT_BYTES)?;
            let text = |bytes: &[u8]| if kind.starts_with('U') { utf32(bytes, order) } else { decoded(bytes) };
            return staging.put_texts(path, &take(count * width)?.chunks(width.max(1)).map(text).collect::<Vec<_>>());
        }
        _ => {
            staging.leave_out(
                path,
                if kind.starts_with('O') { PICKLE } else { "of a type other than integers, float32, float64 or text" },
            );
            return Ok(());
        }
    };
    let is_first_axis_fastest = entry("fortran_order").is_some_and(|it| it.starts_with("True"));
    staging.put_array(
        path,
        &Stored { shape: &shape, number, order, is_first_axis_fastest },
        (bytes, most_bytes),
        progress,
    )
}

fn utf32(bytes: &[u8], order: ByteOrder) -> String {
    let mut letters = vec![None; bytes.len() / 4];
    Number::U32.decode(order, bytes, 4, &mut letters, |point| char::from_u32(point as u32));
    letters.into_iter().flatten().collect()
}
