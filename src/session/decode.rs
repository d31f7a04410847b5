//! From the bytes of a picture file to upright 8-bit pixels.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Limits, RgbaImage};

use super::limits;
use crate::error::{Error, Result};

const SMALLER: &str = "scale it down or cut it into tiles";

pub(super) fn check_file_size(bytes: u64) -> Result<()> {
    if bytes <= limits::PICTURE_FILE_BYTES {
        return Ok(());
    }
    Err(Error::new(
        format!("the picture takes {bytes} bytes, and the limit is {}", limits::PICTURE_FILE_BYTES),
        SMALLER,
    ))
}

/// The content decides the format, whatever the name says. Of an animation or a stack, this is the first picture.
pub(super) fn decode(bytes: &[u8]) -> Result<RgbaImage> {
    // A decoder's bug must cost one picture, not the sitting.
    std::panic::catch_unwind(|| decode_upright(bytes).map(to_8_bits)).unwrap_or_else(|_| Err(damaged("unreadable")))
}

fn damaged(detail: &str) -> Error {
    Error::new(format!("the picture is damaged ({})", detail.trim()), "replace it, or skip it")
}

fn refusal(error: ImageError) -> Error {
    match error {
        ImageError::Limits(_) => Error::new("the picture needs too much memory", SMALLER),
        ImageError::Unsupported(kind) => {
            Error::new(format!("the picture is of a kind that cannot be shown ({kind})"), "save it as PNG or JPEG")
        }
        error => damaged(&error.to_string()),
    }
}

fn decode_upright(bytes: &[u8]) -> Result<DynamicImage> {
    let format = image::guess_format(bytes).map_err(|_| {
        Error::new("the picture is damaged, or is not PNG, JPEG, TIFF, WebP, BMP or GIF", "replace it, or skip it")
    })?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut memory = Limits::default();
    memory.max_alloc = Some(limits::PICTURE_PIXELS * 16);
    reader.limits(memory);
    let mut decoder = reader.into_decoder().map_err(refusal)?;
    let (width, height) = decoder.dimensions();
    match u64::from(width) * u64::from(height) {
        0 => return Err(damaged("it has no pixels")),
        1..=limits::PICTURE_PIXELS => {}
        _ => {
            let millions = limits::PICTURE_PIXELS / 1_000_000;
            let cause = format!("the picture has {width} by {height} pixels, and the limit is {millions} million");
            return Err(Error::new(cause, SMALLER));
        }
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(refusal)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn to_8_bits(mut picture: DynamicImage) -> RgbaImage {
    match &mut picture {
        DynamicImage::ImageLuma16(pixels) => fill_16_bits::<1, 1>(pixels),
        DynamicImage::ImageLumaA16(pixels) => fill_16_bits::<2, 1>(pixels),
        DynamicImage::ImageRgb16(pixels) => fill_16_bits::<3, 3>(pixels),
        DynamicImage::ImageRgba16(pixels) => fill_16_bits::<4, 3>(pixels),
        _ => {}
    }
    picture.into_rgba8()
}

/// Sensors store 10, 12 or 14 bits in 16, which would look black. White becomes the top of the smallest such
/// depth that holds all but a thousandth of the values; the rest are hot pixels or marks for "no data".
fn fill_16_bits<const CHANNELS: usize, const COLOURS: usize>(values: &mut [u16]) {
    let (pixels, _) = values.as_chunks_mut::<CHANNELS>();
    let mut needing_bits = [0usize; 17];
    for value in pixels.iter().flat_map(|pixel| &pixel[..COLOURS]) {
        needing_bits[(u16::BITS - value.leading_zeros()) as usize] += 1;
    }
    let holds = |&bits: &usize| needing_bits[bits + 1..].iter().sum::<usize>() <= pixels.len() * COLOURS / 1000;
    let Some(bits) = [8, 10, 12, 14].into_iter().find(holds) else { return };
    let gain = f32::from(u16::MAX) / ((1u32 << bits) - 1) as f32;
    for value in pixels.iter_mut().flat_map(|pixel| &mut pixel[..COLOURS]) {
        *value = (f32::from(*value) * gain + 0.5) as u16;
    }
}
