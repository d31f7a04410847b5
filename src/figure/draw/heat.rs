//! Rasters and maps as pictures, and their colour bars.

use std::ops::Range;

use emath::{Align2, Rect, pos2, vec2};
use image::{Rgba, RgbaImage};
use ndarray::{Array2, ArrayView2, s};

use super::{Frame, LINE_HEIGHT, Pen, Shape, axes, text};
use crate::figure::ink::along;
use crate::figure::plot::round_ticks;
use crate::figure::{ColourScale, Heat};
use crate::theme::space;
use crate::theme::text::TINY;

/// The longest side of a texture that every graphics driver takes.
const MOST_PIXELS: usize = 2048;
const BAR_THICKNESS: f32 = 9.0;
const SHADES: usize = 255;

/// To `count` rows: a mean by overlap where there are more, so that none is hidden, and repeats where there are fewer.
fn pool_rows(values: ArrayView2<'_, f32>, count: usize) -> Array2<f32> {
    let per_row = values.nrows() as f64 / count as f64;
    let mut pooled = Array2::zeros((count, values.ncols()));
    let mut weights = vec![0.0_f32; values.ncols()];
    for (row, mut sums) in pooled.outer_iter_mut().enumerate() {
        let (from, to) = (row as f64 * per_row, (row + 1) as f64 * per_row);
        weights.fill(0.0);
        for source in from as usize..(to.ceil() as usize).min(values.nrows()) {
            let overlap = (to.min((source + 1) as f64) - from.max(source as f64)) as f32;
            for ((sum, weight), &value) in sums.iter_mut().zip(&mut weights).zip(values.row(source)) {
                *sum += if value.is_finite() { overlap * value } else { 0.0 };
                *weight += if value.is_finite() { overlap } else { 0.0 };
            }
        }
        sums.iter_mut().zip(&weights).for_each(|(sum, weight)| *sum /= weight);
    }
    pooled
}

fn picture(pen: &Pen, values: ArrayView2<'_, f32>, [low, high]: [f32; 2]) -> RgbaImage {
    let first = if low == 0.0 { 0.5 } else { 0.0 };
    let place = |at: usize| first + (1.0 - first) * at as f32 / (SHADES - 1) as f32;
    let shade = |at: usize| along(&pen.canvas.palette.diverging, place(at)).to_array();
    let shades: [_; SHADES] = std::array::from_fn(shade);
    let (rows, columns) = values.dim();
    RgbaImage::from_fn(columns as u32, rows as u32, |x, y| {
        let value = values[[rows - 1 - y as usize, x as usize]];
        let at = ((value - low) / (high - low).max(f32::MIN_POSITIVE) * SHADES as f32) as usize;
        Rgba(if value.is_finite() { shades[at.min(SHADES - 1)] } else { [0; 4] })
    })
}

/// The cells of an axis that reach into `shown`, and their outer edges.
fn cells_in_view([low, high]: [f64; 2], count: usize, shown: [f64; 2]) -> (Range<usize>, [f64; 2]) {
    let width = (high - low) / count as f64;
    let [from, to] = shown.map(|value| (value - low) / width);
    let cells = (from.floor() as usize).min(count)..(to.ceil() as usize).min(count);
    (cells.clone(), [cells.start, cells.end].map(|cell| low + cell as f64 * width))
}

pub(super) fn draw(pen: &mut Pen, heat: &Heat, opacity: f32, frame: Frame) {
    let (columns, x) = cells_in_view(heat.x, heat.values.ncols(), frame.x);
    let (rows, y) = cells_in_view(heat.y, heat.values.nrows(), frame.y);
    let rect = Rect::from_two_pos(frame.place([x[0], y[0]]), frame.place([x[1], y[1]]));
    if rows.is_empty() || columns.is_empty() || !rect.is_finite() {
        return;
    }
    let in_view = heat.values.slice(s![rows, columns]);
    let pixels = |length: f32| ((length * pen.canvas.pixels_per_point).round() as usize).clamp(1, MOST_PIXELS);
    // Trials stay sharp rows. A map is smooth, so it is left for the painter to enlarge.
    let height =
        if heat.row_trials.is_empty() { pixels(rect.height()).min(in_view.nrows()) } else { pixels(rect.height()) };
    let mut values = pool_rows(in_view, height);
    if values.ncols() > pixels(rect.width()) {
        values = pool_rows(values.t(), pixels(rect.width())).reversed_axes();
    }
    let mut pixels = picture(pen, values.view(), heat.scale.range);
    if opacity < 1.0 {
        pixels.pixels_mut().for_each(|pixel| pixel[3] = (f32::from(pixel[3]) * opacity) as u8);
    }
    pen.add(Shape::Image { rect, pixels });
}

fn ticks(scale: &ColourScale) -> Vec<(f64, String)> {
    let [low, high] = scale.range.map(f64::from);
    if (high - low).is_normal() && high > low { round_ticks([low, high], (high - low) / 5.0) } else { Vec::new() }
}

pub(super) fn bar_width(scale: &ColourScale) -> f32 {
    let widest = ticks(scale).iter().map(|(_, words)| text::width(words, TINY)).fold(0.0, f32::max);
    space::GAP + BAR_THICKNESS + space::TIGHT + widest + LINE_HEIGHT
}

pub(super) fn colour_bar(pen: &mut Pen, scale: &ColourScale, beside: Rect) {
    let size = vec2(BAR_THICKNESS, (0.8 * beside.height()).min(160.0).round());
    let rect = Rect::from_min_size(pos2(beside.right() + space::GAP, (beside.center().y - size.y / 2.0).round()), size);
    let [low, high] = scale.range;
    let ramp = Array2::from_shape_fn((SHADES, 1), |(row, _)| low + (high - low) * (row as f32 + 0.5) / SHADES as f32);
    pen.add(Shape::Image { rect, pixels: picture(pen, ramp.view(), scale.range) });
    let frame = Frame { rect, x: [0.0, 1.0], y: scale.range.map(f64::from) };
    for (value, words) in ticks(scale) {
        let at = frame.place([1.0, value]) + vec2(space::TIGHT, 0.0);
        pen.text(at, Align2::LEFT_CENTER, &words, TINY, pen.canvas.palette.text_weak);
    }
    let centre = pos2(beside.right() + bar_width(scale) - axes::LABEL / 2.0 - 1.0, rect.center().y);
    axes::turned_label(pen, centre, &scale.label, beside.height());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooling_hides_no_row() {
        for marked in [0, 1, 52, 10_499, 20_999] {
            let mut values = Array2::zeros((21_000, 1));
            values[[marked, 0]] = 1.0;
            let pooled = pool_rows(values.view(), 400);
            assert!((pooled.sum() * 21_000.0 / 400.0 - 1.0).abs() < 1e-4);
            assert!(pooled[[marked * 400 / 21_000, 0]] > 0.0);
        }
    }

    #[test]
    fn only_the_cells_in_view_are_drawn() {
        assert_eq!(cells_in_view([0.0, 10.0], 5, [2.5, 6.5]), (1..4, [2.0, 8.0]));
        assert_eq!(cells_in_view([0.0, 10.0], 5, [-3.0, 30.0]), (0..5, [0.0, 10.0]));
        assert!(cells_in_view([0.0, 10.0], 5, [11.0, 12.0]).0.is_empty());
    }

    #[test]
    fn few_rows_stay_sharp_and_gaps_stay_blank() {
        let pooled = pool_rows(ndarray::array![[1.0, f32::NAN], [3.0, 2.0]].view(), 4);
        assert_eq!(pooled.column(0).to_vec(), [1.0, 1.0, 3.0, 3.0]);
        assert_eq!(pooled.column(1).map(|value| value.is_nan()).to_vec(), [true, true, false, false]);
    }
}
