use emath::{Rect, vec2};

use super::*;
use crate::theme::Theme;
use crate::trial::TrialId;

fn drawn(figure: &Figure, width: f32, height: f32) -> Drawing {
    draw(figure, Canvas { size: vec2(width, height), palette: Theme::Light.palette(), pixels_per_point: 1.0 })
}

fn line_plot(points: &[[f64; 2]]) -> Panel {
    Panel::plot("", Plot::new(Axis::new("x"), Axis::new("y"), [Mark::line("a", Ink::Text, points.to_vec())]))
}

#[test]
fn ticks_are_round_and_labelled_to_their_step() {
    let texts = |axis: Axis, range| axis.ticks(range, 5.0).into_iter().map(|(_, text)| text).collect::<Vec<_>>();
    assert_eq!(texts(Axis::new(""), [-0.31, 0.45]), ["−0.2", "0.0", "0.2", "0.4"]);
    assert_eq!(texts(Axis::new(""), [-500.0, 1500.0]), ["−500", "0", "500", "1000", "1500"]);
    assert_eq!(texts(Axis::whole(""), [0.0, 2.0]), ["0", "1", "2"]);
}

#[test]
fn plots_in_a_column_line_up_and_frames_invert() {
    let panels = vec![line_plot(&[[0.0, 0.0], [1.0, 1.0]]), line_plot(&[[0.0, -1e6], [1.0, 1e6]])];
    let drawing = drawn(&Figure::new("", "", panels).grid(&[1.0], &[2.0, 1.0]), 600.0, 400.0);
    let [upper, lower] = [0, 1].map(|panel| drawing.frames[panel].unwrap());
    assert_eq!(upper.rect.x_range(), lower.rect.x_range());
    assert!(upper.place([0.0, 1.0]).y < upper.place([0.0, 0.0]).y);
    let [x, y] = upper.value(upper.place([0.25, 0.75]));
    assert!((x - 0.25).abs() < 1e-5 && (y - 0.75).abs() < 1e-5);
}

#[test]
fn odd_numbers_and_tiny_canvases_give_finite_shapes() {
    let cases: [&[[f64; 2]]; 4] =
        [&[], &[[2.0, 2.0]], &[[f64::NAN, 1.0], [0.0, f64::INFINITY]], &[[-1e308, 0.0], [1e308, 1e-300]]];
    for (points, side) in cases.into_iter().flat_map(|points| [(points, 3.0), (points, 300.0)]) {
        for (_, shape) in drawn(&Figure::new("", "", vec![line_plot(points)]), side, side).shapes {
            match shape {
                Shape::Line { points, .. } => assert!(Rect::from_points(&points).is_finite()),
                Shape::Text(text) => assert!(text.at.is_finite()),
                other => panic!("{other:?}"),
            }
        }
    }
}

#[test]
fn a_histogram_keeps_every_trial() {
    let mark = Mark::histogram("", Ink::Text, TrialId::all(4).zip([-9.0, 0.4, 0.6, 9.0]), [0.0, 1.0], 2);
    let Geometry::Bars(bars) = mark.geometry else { panic!() };
    assert_eq!(
        (&bars[0].trials[..], &bars[1].trials[..]),
        (&[TrialId(0), TrialId(1)][..], &[TrialId(2), TrialId(3)][..])
    );
}
