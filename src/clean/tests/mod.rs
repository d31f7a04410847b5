mod components;
mod saving;
mod steps;

use std::f32::consts::TAU;

use clap::Parser;
use ndarray::{Array2, ArrayViewMut2};

use super::{Cleaning, Prepared};
use crate::demo::{self, DemoSettings};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Eeg, Samples};

#[derive(Parser)]
struct Call {
    #[command(flatten)]
    cleaning: Cleaning,
}

fn settings(options: &str) -> Cleaning {
    Call::parse_from(["clean".to_owned()].into_iter().chain(shlex::split(options).unwrap())).cleaning
}

fn prepared(eeg: &Eeg, options: &str) -> Prepared {
    Prepared::of(eeg, &settings(options), &Progress::default()).unwrap()
}

fn demo(trials: usize) -> Session {
    demo::generate(DemoSettings { trials, ..Default::default() }, &Progress::default()).unwrap()
}

fn data(eeg: &Eeg) -> &Array2<f32> {
    let Samples::Continuous { microvolts, .. } = &eeg.samples else { panic!("epoched") };
    microvolts
}

fn data_mut(eeg: &mut Eeg) -> ArrayViewMut2<'_, f32> {
    let Samples::Continuous { microvolts, .. } = &mut eeg.samples else { panic!("epoched") };
    microvolts.view_mut()
}

fn index(eeg: &Eeg, name: &str) -> usize {
    eeg.channels.iter().position(|channel| channel.name == name).unwrap()
}

fn sine(hz: f32, sample: usize, rate_hz: f64) -> f32 {
    (TAU * (f64::from(hz) * sample as f64 / rate_hz).fract() as f32).sin()
}

#[test]
fn the_command_line_gives_the_settings_back() {
    let options =
        "--reference 'A 1,A2' --band 0.1,30 --notch 50 --bad auto --bad-channels drop --ica --remove 1,4 --seed 7";
    let line = settings(options).command_line("my day.h5".as_ref(), "clean.h5".as_ref());
    assert_eq!(line, format!("oddball clean 'my day.h5' --out clean.h5 {options}"));
    assert_eq!(settings(""), Cleaning::default());
    assert!(settings("--seed 3").is_empty() && !settings("--ica").is_empty());
}
