use emath::vec2;
use image::RgbaImage;
use ndarray::{Array3, s};

use super::*;
use crate::figure::{Canvas, Frame, Geometry, Shape, draw};
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Channel, Samples, cosine, standard_position};
use crate::study::erp::Baseline;
use crate::study::erp::tests::chosen;
use crate::theme::Theme;

fn made(make: Make, session: Session, options: &ErpOptions) -> Figure {
    make(&chosen(session, options).unwrap(), options, &Progress::default()).unwrap()
}

/// The first panel's frame and first picture, on white.
fn first_picture(figure: &Figure) -> (Frame, emath::Rect, RgbaImage) {
    let drawing =
        draw(figure, Canvas { size: vec2(600.0, 700.0), palette: Theme::Light.palette(), pixels_per_point: 1.0 });
    let mut pictures = drawing.shapes.into_iter().filter_map(|(_, shape)| match shape {
        Shape::Image { rect, pixels } => Some((drawing.frames[0].unwrap(), rect, pixels)),
        _ => None,
    });
    pictures.next().unwrap()
}

/// A 10-20 cap in millimetres about a far origin, with the targets' response centred on `source`.
fn with_source(source: &str) -> Session {
    let names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(' ');
    let mut session = planted(Planted { trials: 60, channels: 19, p300_uv: 0.0, ..Planted::default() });
    let targets: Vec<_> = session.truth.answers().into_iter().filter(|(_, class)| class.is_target()).collect();
    let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    *microvolts *= 0.01;
    for (channel, name) in names.enumerate() {
        let [x, y, z] = standard_position(name).unwrap();
        let position = Some([95.0 * x - 60.0, 95.0 * y + 20.0, 95.0 * z + 40.0]);
        session.eeg.channels[channel] = Channel { name: name.into(), position };
        let gain = (5.0 * (cosine([x, y, z], standard_position(source).unwrap()) - 1.0)).exp() as f32;
        for onset in targets.iter().map(|(trial, _)| onset_samples[trial.0] as usize) {
            microvolts.slice_mut(s![channel, onset + 52..onset + 100]).mapv_inplace(|value| value + 10.0 * gain);
        }
    }
    session
}

#[test]
fn a_planted_source_is_drawn_at_its_own_place() {
    // Shares of the picture's width from the left, and of its height from the top.
    for (source, expected) in [("C3", [0.3, 0.5]), ("F4", [0.66, 0.3]), ("P3", [0.34, 0.7]), ("Pz", [0.5, 0.7])] {
        let figure = made(scalp, with_source(source), &ErpOptions::default());
        let (frame, rect, pixels) = first_picture(&figure);
        let warm = pixels.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0 && pixel[0] > pixel[2]);
        let deepest = warm.clone().map(|(.., pixel)| pixel[1]).min().unwrap();
        let peak: Vec<_> =
            warm.filter(|(.., pixel)| pixel[1] == deepest).map(|(x, y, _)| vec2(x as f32, y as f32)).collect();
        let size = vec2(pixels.width() as f32, pixels.height() as f32);
        let found = peak.iter().fold(vec2(0.0, 0.0), |sum, &at| sum + at) / peak.len() as f32 / size;
        assert!((found - expected.into()).length() < 0.04, "{source}: {found:?}");

        let channels = with_source(source).eeg.channels;
        let clicked = channel_at(&channels, frame.value(rect.lerp_inside(found))).unwrap();
        assert_eq!(channels[clicked].name, source);
    }
}

#[test]
fn a_raster_of_21000_trials_hides_no_row() {
    let options = ErpOptions {
        smooth: Some(1),
        limit: Some(5.0),
        baseline: Some(Baseline::Off),
        band: Some(crate::signal::Band { low_hz: 0.0, high_hz: 0.0 }),
        ..ErpOptions::default()
    };
    for marked in [0, 10_501, 20_999] {
        let mut session = planted(Planted { trials: 1, channels: 1, ..Planted::default() });
        let mut microvolts = Array3::zeros((21_000, 1, 4));
        microvolts[[marked, 0, 2]] = 500.0;
        (session.eeg.samples, session.truth.classes) = (Samples::Epoched { microvolts, start_s: 0.0 }, None);
        let figure = made(raster, session, &options);
        let Geometry::Heat(heat) = &figure.plot(0).unwrap().marks[0].geometry else { panic!("no raster") };
        assert_eq!(heat.row_trials.len(), 21_000);

        let (.., pixels) = first_picture(&figure);
        let tinted: Vec<_> =
            (0..pixels.height()).filter(|&y| pixels.get_pixel(2, y) != pixels.get_pixel(0, y)).collect();
        let expected = (20_999 - marked as u32) * pixels.height() / 21_000;
        assert!(!tinted.is_empty() && tinted.iter().all(|y| y.abs_diff(expected) <= 1), "{marked}: {tinted:?}");
    }
}

#[test]
fn every_figure_copes_with_one_trial_on_one_channel() {
    for make in [raster as Make, averages, scalp, group_maps, p3] {
        let session = planted(Planted { trials: 1, channels: 1, ..Planted::default() });
        let figure = made(make, session, &ErpOptions::default());
        let canvas = Canvas { size: vec2(600.0, 400.0), palette: Theme::Dark.palette(), pixels_per_point: 1.0 };
        assert!(draw(&figure, canvas).frames[0].is_some(), "{}", figure.title);
    }
}

#[test]
fn four_electrodes_are_not_interpolated() {
    let figure = made(scalp, planted(Planted { channels: 4, ..Planted::default() }), &ErpOptions::default());
    let Geometry::Heat(heat) = &figure.plot(0).unwrap().marks[0].geometry else { panic!("no map") };
    let shown: std::collections::BTreeSet<_> =
        heat.values.iter().filter(|uv| uv.is_finite()).map(|uv| uv.to_bits()).collect();
    assert!(shown.len() == 4 && figure.caption.starts_with("Not interpolated"));
}

#[test]
fn global_field_power_is_the_spread_over_the_chosen_channels_whatever_the_reference() {
    let microvolts = ndarray::array![1.0, 3.0, 1000.0, f32::NAN, 5.0, 7.0];
    for offset in [0.0, 40.0] {
        let power = super::channels::global_field_power_uv((&microvolts + offset).view(), &[0, 1, 3, 4, 5]);
        assert!((power - 5_f64.sqrt()).abs() < 1e-9);
    }
}
