use std::f32::consts::TAU;
use std::sync::Arc;

use super::*;
use crate::clean::{Bad, Cleaning, Prepared, Repair};
use crate::figure::recording::Page;
use crate::figure::{Figure, Geometry};
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Samples, Span};

/// Mains of 40 µV on every channel is notched, and the first channel is dropped.
fn comparison() -> Comparison {
    let mut session = planted(Planted { trials: 60, channels: 3, sample_rate_hz: 250.0, ..Planted::default() });
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { panic!("epoched") };
    microvolts.indexed_iter_mut().for_each(|((_, at), value)| *value += 40.0 * (TAU * (at % 5) as f32 / 5.0).sin());
    let bad = Some(Bad::Channels(vec!["Pz".into()]));
    let cleaning = Cleaning { notch_hz: Some(50.0), bad, repair: Repair::Drop, ..Cleaning::default() };
    let prepared = Prepared::of(&session.eeg, &cleaning, &Progress::default()).unwrap();
    Comparison { session: Arc::new(session), prepared: Arc::new(prepared), ica: None }
}

fn line<'a>(figure: &'a Figure, name: &str) -> &'a [[f64; 2]] {
    let mark = figure.plot(0).unwrap().marks.iter().find(|mark| mark.name == name).unwrap();
    let Geometry::Line(points) = &mark.geometry else { panic!("{name} is no line") };
    points
}

#[test]
fn the_spectrum_has_the_planted_mains_before_and_not_after() {
    let figure = comparison().spectrum(Some(2), &Progress::default()).unwrap();
    let at_mains = |name| line(&figure, name).iter().find(|[hz, _]| *hz == 50.0).unwrap()[1];
    // 800 µV² over the 0.75 Hz that a Hann window of 2 s takes in.
    assert!((at_mains("Before") - 30.3).abs() < 0.5, "{}", at_mains("Before"));
    assert!(at_mains("After") < 0.0);
}

#[test]
fn a_dropped_channel_has_no_after_and_shifts_no_other() {
    let mut comparison = comparison();
    let cleaning =
        Cleaning { bad: Some(Bad::Channels(vec!["Pz".into()])), repair: Repair::Drop, ..Cleaning::default() };
    comparison.prepared = Prepared::of(&comparison.session.eeg, &cleaning, &Progress::default()).unwrap().into();
    let figure = comparison.traces(&Page { span: Span { start_s: 3.0, end_s: 5.0 }, channels: 0..3, gain_steps: 0 });
    assert!(line(&figure, "Pz (dropped), after").iter().all(|[_, height]| height.is_nan()));
    assert_eq!(line(&figure, "P3, after"), line(&figure, "P3, before"));
    assert_eq!(line(&figure, "P3, after")[0][0], 3.0);
}
