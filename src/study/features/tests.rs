use std::f64::consts::TAU;

use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::session::{About, Pictures, Truth};
use crate::signal::{Channel, Eeg, Samples};
use crate::trial::Class;

const RATE_HZ: f64 = 64.0;

/// A trial every 5 s. `signal` gives microvolts for a channel and a time, over a little noise.
fn session(names: &[&str], seconds: usize, signal: impl Fn(usize, f64) -> f64) -> Session {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let microvolts = Array2::from_shape_fn((names.len(), seconds * RATE_HZ as usize), |(channel, sample)| {
        (signal(channel, sample as f64 / RATE_HZ) + random.random_range(-0.1..0.1)) as f32
    });
    let onset_samples = (0..seconds as i64).step_by(5).map(|second| second * RATE_HZ as i64).collect();
    let channels = names.iter().map(|&name| Channel { name: name.into(), position: None }).collect();
    let samples = Samples::Continuous { microvolts, onset_samples, break_samples: Vec::new() };
    Session {
        path: Some("day-1.h5".into()),
        about: About::default(),
        eeg: Eeg { channels, sample_rate_hz: RATE_HZ, samples },
        truth: Truth::default(),
        blocks: None,
        press_samples: Vec::new(),
        has_rebuilt_presses: false,
        pictures: Pictures::default(),
        notices: Vec::new(),
    }
}

fn table(sessions: &[Session], per: Per) -> Result<FeatureTable> {
    extract(sessions.iter().map(Ok), &FeatureOptions { per, ..FeatureOptions::default() }, &Progress::default())
}

fn column(table: &FeatureTable, name: &str) -> Vec<Value> {
    let at = table.columns.iter().position(|own| own == name).unwrap();
    table.rows.iter().map(|row| row[at].clone()).collect()
}

#[test]
fn a_sine_puts_its_variance_in_its_band() {
    let mut session = session(&["Fz", "Pz"], 20, |channel, s| 4.0 * (TAU * [5.0, 10.0][channel] * s).sin());
    session.truth.classes = Some(vec![None, Some(Class::Target), None, Some(Class::NonTarget)]);
    let table = table(&[session], Per::Trial).unwrap();
    assert_eq!(column(&table, "trial"), [1, 2, 3]);
    assert_eq!(column(&table, "class"), ["target".into(), Value::Null, "non-target".into()]);
    assert_eq!(column(&table, "subject")[0], "day-1");
    // A variance of 8 µV² over 8 and 13 frequencies half a hertz apart.
    let decibels = |name| column(&table, name)[0].as_f64().unwrap();
    assert!((decibels("theta_db_Fz") - 10.0 * f64::log10(8.0 / 4.0)).abs() < 0.05);
    assert!((decibels("alpha_db_Pz") - 10.0 * f64::log10(8.0 / 6.5)).abs() < 0.05);
    assert!(decibels("alpha_db_Fz") < -30.0 && decibels("beta_db_Pz") < -30.0);
    assert!(table.notices[0].contains("cut off by an end or a break: 1"));
}

#[test]
fn windows_follow_theta_and_give_the_index_of_slow_responses() {
    let amplitude = |channel, s: f64| if channel == 2 { 100.0 } else { 1.0 + s / 100.0 };
    let mut session = session(&["Fz", "Pz", "T7"], 400, |channel, s| amplitude(channel, s) * (TAU * 6.0 * s).sin());
    session.truth.response_times_s = Some((0..80).map(|trial| Some(if trial < 40 { 0.6 } else { 3.0 })).collect());
    let table = table(&[session], Per::Window).unwrap();
    assert_eq!(table.columns, ["subject", "session", "time_s", "drowsiness", "pc1"]);
    assert!(table.notices.iter().any(|notice| notice.contains("20 dB") && notice.contains("T7")));
    let numbers = |name| column(&table, name).iter().map(|cell| cell.as_f64().unwrap()).collect::<Vec<_>>();
    assert_eq!(numbers("time_s"), (3..=40).map(|step| f64::from(10 * step)).collect::<Vec<_>>());
    let (index, first) = (numbers("drowsiness"), numbers("pc1"));
    assert!(index[0] == 0.0 && (index[37] - 1f64.tanh()).abs() < 1e-6 && index.is_sorted());
    assert!(first.is_sorted() && first[0] == 0.0 && first[37] == 1.0);
}

#[test]
fn no_window_crosses_a_break_and_dead_channels_go() {
    let mut session = session(&["Fz", "Pz"], 100, |channel, s| [(TAU * 6.0 * s).sin() * s / 50.0, f64::NAN][channel]);
    if let Samples::Continuous { break_samples, .. } = &mut session.eeg.samples {
        break_samples.push(45 * RATE_HZ as usize);
    }
    let table = table(&[session], Per::Window).unwrap();
    assert_eq!(column(&table, "time_s"), [30.0, 40.0, 75.0, 85.0, 95.0]);
    assert!(column(&table, "drowsiness").iter().all(Value::is_null));
    assert!(table.notices.iter().any(|notice| notice.contains("flat or full of gaps: Pz")));
}

#[test]
fn sessions_are_matched_by_channel_name() {
    let wave = |hz: f64, s: f64| 4.0 * (TAU * hz * s).sin();
    let first = session(&["Fz", "Pz"], 10, |channel, s| wave([5.0, 10.0][channel], s));
    let second = session(&["Oz", "PZ", "Fz"], 10, |channel, s| wave([15.0, 10.0, 5.0][channel], s));
    let joined = table(&[first, second], Per::Trial).unwrap();
    assert_eq!(joined.feature_count, 6);
    assert!(column(&joined, "theta_db_Fz").iter().all(|power| power.as_f64() > Some(2.0)));

    let refusal = |sessions: &[Session], per| table(sessions, per).unwrap_err().to_string();
    let quiet = |name, seconds| session(&[name], seconds, |_, _| 0.0);
    assert!(refusal(&[quiet("Fz", 10), quiet("Cz", 10)], Per::Trial).contains("no channel has the same name"));
    assert!(refusal(&[quiet("Fz", 10)], Per::Window).contains("--per trial"));
}
