//! The data file, in binary or as text.

use std::sync::Arc;

use ndarray::Array2;

use super::COMMON;
use super::ini::{Ini, unusable};
use crate::error::{Error, Result};
use crate::import::SampleSource;
use crate::import::formats::binary::{Arrangement, BinarySamples, ByteOrder, DataFile, Number};
use crate::import::formats::{finish, text};
use crate::progress::Progress;
use crate::words::decoded;

const BINARY: &str = "binary infos";
const ASCII: &str = "ascii infos";
const MOST_TEXT_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Orientation {
    Multiplexed,
    Vectorised,
}

/// The samples, and how many there are of each channel. `gains` has one entry for each channel.
pub(super) fn open(
    header: &Ini,
    file: DataFile,
    gains: Vec<f64>,
    progress: &Progress,
    notices: &mut Vec<String>,
) -> Result<(Arc<dyn SampleSource>, usize)> {
    let orientations = [("MULTIPLEXED", Orientation::Multiplexed), ("VECTORIZED", Orientation::Vectorised)];
    let orientation = header.choice(COMMON, "DataOrientation", &orientations)?;
    let claimed = header.count(COMMON, "DataPoints")?.filter(|&points| points > 0);
    finish::check_claim(gains.len(), claimed.unwrap_or(0))?;
    let is_binary = header.choice(COMMON, "DataFormat", &[("BINARY", true), ("ASCII", false)])?;
    let (source, held, has_remainder): (Arc<dyn SampleSource>, _, _) = if is_binary {
        let (samples, held, has_remainder) = binary(header, file, gains, orientation, claimed)?;
        (Arc::new(samples), held, has_remainder)
    } else {
        let (samples, has_remainder) = from_text(header, &file, &gains, orientation, progress)?;
        let held = samples.ncols();
        (Arc::new(samples), held, has_remainder)
    };
    match claimed {
        Some(claimed) if claimed > held => notices.push(format!(
            "The data file is truncated: it holds {held} of the {claimed} samples that the header claims."
        )),
        Some(claimed) if claimed < held => notices
            .push(format!("The header claims {claimed} samples, but the data file holds {held}, and all were read.")),
        None if has_remainder => notices.push("The data file is truncated: its last sample was left out.".into()),
        _ => {}
    }
    Ok((source, held))
}

fn lacks_channels() -> Error {
    Error::new(
        "the data file holds one channel after another, and its length does not fit them",
        "copy it again, or correct DataPoints in the header",
    )
}

/// With the whole samples held, and whether part of another follows.
fn binary(
    header: &Ini,
    file: DataFile,
    gains: Vec<f64>,
    orientation: Orientation,
    claimed: Option<usize>,
) -> Result<(BinarySamples, usize, bool)> {
    let numbers =
        [("INT_16", Number::I16), ("UINT_16", Number::U16), ("INT_32", Number::I32), ("IEEE_FLOAT_32", Number::F32)];
    let number = header.choice(BINARY, "BinaryFormat", &numbers)?;
    let order = header.choice(BINARY, "UseBigEndianOrder", &[("NO", ByteOrder::Little), ("YES", ByteOrder::Big)])?;
    for key in ["ChannelOffset", "SegmentHeaderSize"] {
        header.choice(BINARY, key, &[("0", ())])?;
    }
    let offset = header.count(BINARY, "DataOffset")?.unwrap_or(0) as u64;
    let trailer = header.count(BINARY, "TrailerSize")?.unwrap_or(0) as u64;
    let bytes = file.length().saturating_sub(offset).saturating_sub(trailer);
    let sample_bytes = (number.bytes() * gains.len()) as u64;
    let (whole, has_remainder) = ((bytes / sample_bytes) as usize, !bytes.is_multiple_of(sample_bytes));
    let arrangement = match (orientation, claimed) {
        (Orientation::Multiplexed, _) => Arrangement::Interleaved,
        // A file that cannot be shared out evenly was cut off. One that can may as well have a stale header.
        (Orientation::Vectorised, Some(claimed)) if claimed > whole && has_remainder => {
            Arrangement::ByChannel { samples_each: claimed }
        }
        (Orientation::Vectorised, Some(claimed)) if claimed == whole => Arrangement::ByChannel { samples_each: whole },
        (Orientation::Vectorised, _) if has_remainder || claimed > Some(whole) => return Err(lacks_channels()),
        (Orientation::Vectorised, _) => Arrangement::ByChannel { samples_each: whole },
    };
    let samples = BinarySamples { file, offset, number, order, arrangement, gains };
    match samples.samples_held().min(whole) {
        0 if whole > 0 => Err(lacks_channels()),
        held => Ok((samples, held, has_remainder)),
    }
}

/// `[channel, sample]`, and whether part of another sample follows. A line is a sample, or a channel if vectorised.
fn from_text(
    header: &Ini,
    file: &DataFile,
    gains: &[f64],
    orientation: Orientation,
    progress: &Progress,
) -> Result<(Array2<f32>, bool)> {
    if file.length() > MOST_TEXT_BYTES as u64 {
        return Err(Error::new("the samples are more than 1 GB of text", "export them as BINARY"));
    }
    let decimal = header.get(ASCII, "DecimalSymbol").unwrap_or(".");
    if ![".", ","].contains(&decimal) {
        return Err(unusable("DecimalSymbol", decimal));
    }
    let [skip_lines, skip_columns] = ["SkipLines", "SkipColumns"].map(|key| header.count(ASCII, key));
    let (skip_lines, skip_columns) = (skip_lines?.unwrap_or(0), skip_columns?.unwrap_or(0));
    let bytes = file.start(MOST_TEXT_BYTES)?;
    let lines =
        || bytes.split(|&byte| byte == b'\n').zip(1..).skip(skip_lines).filter(|it| !it.0.trim_ascii().is_empty());
    let line_count = lines().count();
    progress.begin("Reading the samples", line_count);

    let mut channels = vec![Vec::new(); gains.len()];
    let mut has_remainder = false;
    for (index, (line, place)) in lines().enumerate() {
        let (line, place): (String, usize) = (decoded(line), place);
        let cells = line.split(|c: char| c.is_whitespace() || c == ';' || c == ',' && decimal == ".");
        let value =
            |cell: &str| cell.parse().ok().or_else(|| text::number(cell)).ok_or_else(|| format!("'{cell:.40}'"));
        let values: Result<Vec<f64>, String> =
            cells.filter(|it| !it.is_empty()).skip(skip_columns).map(value).collect();
        let refusal = |fault: String| Error::new(format!("line {place} of the data has {fault}"), "export it again");
        let values = values.map_err(|cell| refusal(format!("{cell} for a number")))?;
        match orientation {
            Orientation::Vectorised => {
                let gain = gains.get(index).ok_or_else(lacks_channels)?;
                channels[index] = values.iter().map(|value| (value * gain) as f32).collect();
            }
            Orientation::Multiplexed if values.len() == gains.len() => {
                for ((channel, value), gain) in channels.iter_mut().zip(values).zip(gains) {
                    channel.push((value * gain) as f32);
                }
            }
            Orientation::Multiplexed if values.len() < gains.len() && index + 1 == line_count => has_remainder = true,
            Orientation::Multiplexed => {
                return Err(refusal(format!("{} values for {} channels", values.len(), gains.len())));
            }
        }
        progress.step()?;
    }
    let held = channels.iter().map(Vec::len).min().unwrap_or(0);
    has_remainder |= channels.iter().any(|channel| channel.len() > held);
    if held == 0 && orientation == Orientation::Vectorised {
        return Err(lacks_channels());
    }
    Ok((Array2::from_shape_fn((gains.len(), held), |(channel, sample)| channels[channel][sample]), has_remainder))
}
