//! Bicubic scaling with antialiasing, as Pillow does it. That of the `image` crate takes as long as the model itself.

use image::{Rgb, RgbImage, RgbaImage, imageops};

use super::network::cubic;

/// Catmull-Rom's.
const SLOPE: f32 = -0.5;
/// A longer side is first averaged down to this, which bounds the memory for the weights and the sums.
const LONGEST_SIDE: u32 = 1 << 14;
/// What shows through a transparent picture. Both black and white stand out from it.
const BACKGROUND: u32 = 128;

/// The whole picture, squeezed to a square of `side` pixels, since a crop could cut the target off.
pub(super) fn to_square(mut picture: RgbaImage, side: u32) -> RgbImage {
    for pixel in picture.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| pixel[3] < u8::MAX) {
        let opacity = u32::from(pixel[3]);
        *pixel = pixel.map(|value| ((u32::from(value) * opacity + BACKGROUND * (255 - opacity)) / 255) as u8);
    }
    if picture.width().max(picture.height()) > LONGEST_SIDE {
        picture = imageops::thumbnail(&picture, picture.width().min(LONGEST_SIDE), picture.height().min(LONGEST_SIDE));
    }
    let columns = taps(picture.width(), side);
    let mut square = RgbImage::new(side, side);
    let mut line = vec![0.0; 4 * picture.width() as usize];
    for ((first_row, weights), pixels) in taps(picture.height(), side).into_iter().zip(square.rows_mut()) {
        line.fill(0.0);
        for (weight, row) in weights.into_iter().zip(picture.chunks_exact(line.len()).skip(first_row)) {
            line.iter_mut().zip(row).for_each(|(sum, &value)| *sum += weight * f32::from(value));
        }
        for ((first_column, weights), pixel) in columns.iter().zip(pixels) {
            let mut sums = [0.0f32; 3];
            for (weight, [red, green, blue, _]) in weights.iter().zip(&line.as_chunks().0[*first_column..]) {
                sums = [sums[0] + weight * red, sums[1] + weight * green, sums[2] + weight * blue];
            }
            *pixel = Rgb(sums.map(|sum| (sum + 0.5) as u8));
        }
    }
    square
}

/// For each new pixel along a side, the first old one that counts towards it, and the weights from there on.
fn taps(from: u32, to: u32) -> Vec<(usize, Vec<f32>)> {
    let step = from as f32 / to as f32;
    let stretch = step.max(1.0);
    let of_pixel = |pixel: u32| {
        let centre = (pixel as f32 + 0.5) * step;
        let [first, end] = [-2.0, 2.0].map(|reach| ((centre + reach * stretch + 0.5) as usize).min(from as usize));
        let weights = (first..end).map(|old| cubic((old as f32 + 0.5 - centre) / stretch, SLOPE));
        let total: f32 = weights.clone().sum();
        (first, weights.map(|weight| weight / total).collect())
    };
    (0..to).map(of_pixel).collect()
}

#[cfg(test)]
mod tests {
    use image::Rgba;

    use super::*;

    #[test]
    fn agrees_with_the_image_crate_whether_shrinking_or_enlarging() {
        for (width, height) in [(28, 28), (301, 97), (9, 60), (1, 1)] {
            let colour =
                |x: u32, y: u32| [x * 37 + y * y, x * y, (x / 5 + y / 3) % 2 * 255, 255].map(|value| value as u8);
            let picture = RgbaImage::from_fn(width, height, |x, y| Rgba(colour(x, y)));
            let expected = imageops::resize(&picture, 28, 28, imageops::FilterType::CatmullRom);
            for (found, expected) in to_square(picture, 28).pixels().zip(expected.pixels()) {
                assert!((0..3).all(|at| found[at].abs_diff(expected[at]) <= 1), "{width}: {found:?}, {expected:?}");
            }
        }
    }

    #[test]
    fn what_is_transparent_turns_grey_even_in_a_very_long_picture() {
        let length = 3 * LONGEST_SIDE;
        let picture = RgbaImage::from_fn(length, 1, |x, _| Rgba([0, 0, 0, if x < length / 2 { 0 } else { 255 }]));
        let square = to_square(picture, 14);
        assert_eq!([square[(0, 0)], square[(13, 13)]], [Rgb([128; 3]), Rgb([0; 3])]);
    }
}
