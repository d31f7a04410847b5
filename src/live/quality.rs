//! How well each channel is recorded just now, and what to do about it.

use ndarray::{Array2, s};

use super::Recent;
use crate::import::Unit;
use crate::math::{median, robust_spread};
use crate::signal::{Band, Channel, Eeg, Samples, Span};

const SHOWN: Band = Band { low_hz: 1.0, high_hz: 30.0 };
const EDGE_S: f64 = 0.1;
const MAINS: Band = Band { low_hz: 45.0, high_hz: 65.0 };
/// Each is a robust standard deviation, which a blink does not move.
const FLAT_BELOW_UV: f64 = 0.5;
const LOOSE_ABOVE_UV: f64 = 40.0;
const HUM_ABOVE_UV: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contact {
    Good,
    Flat,
    Loose,
    Humming,
}

impl Contact {
    pub(crate) fn verdict(self) -> &'static str {
        match self {
            Self::Good => "Good",
            Self::Flat => "No signal",
            Self::Loose => "Unsteady",
            Self::Humming => "Mains hum",
        }
    }

    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Good => "",
            Self::Flat => "Check that the electrode is plugged in and touches the skin.",
            Self::Loose => "Sit still and loosen your jaw. If it stays, part the hair and press the electrode on.",
            Self::Humming => "Wet the electrode or add gel, and move away from chargers and cables.",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Inspection {
    pub(crate) names: Vec<String>,
    pub(crate) contacts: Vec<Contact>,
    /// `[channel, sample]`, filtered for the eye.
    pub(crate) microvolts: Array2<f32>,
    pub(crate) rate_hz: f64,
    /// The unit that the values must be in, where the stream names another or none.
    pub(crate) unit: Option<Unit>,
    /// What is odd about the stream as a whole, as whole sentences.
    pub(crate) remarks: Vec<String>,
}

impl Inspection {
    /// `None` until there is a second to go by.
    pub(crate) fn of(Recent { stream, values, measured_rate_hz }: Recent) -> Option<Self> {
        let (rate_hz, mut remarks) = (stream.rate_hz, Vec::new());
        if (values.ncols() as f64) < rate_hz {
            return None;
        }
        let name = |(at, label): (usize, &String)| {
            if label.is_empty() { format!("Channel {}", at + 1) } else { label.clone() }
        };
        let names: Vec<_> = stream.channels.iter().map(|channel| &channel.label).enumerate().map(name).collect();
        if stream.channels.iter().all(|channel| channel.label.is_empty()) {
            remarks.push(
                "The stream does not name its channels. The search works without names, but there are no scalp maps."
                    .into(),
            );
        }
        if let Some(measured_hz) = measured_rate_hz.filter(|measured_hz| (measured_hz / rate_hz - 1.0).abs() > 0.015) {
            remarks.push(format!("The stream claims {rate_hz} Hz and sends about {measured_hz:.0}. The session will go by its time stamps."));
        }
        let filtered = |microvolts: Array2<f32>, band| {
            let span = Span { start_s: 0.0, end_s: microvolts.ncols() as f64 / rate_hz };
            let channels = names.iter().map(|name| Channel { name: name.clone(), position: None }).collect();
            let samples = Samples::Continuous { microvolts, onset_samples: Vec::new(), break_samples: Vec::new() };
            crate::clean::filtered_stretch(&Eeg { channels, sample_rate_hz: rate_hz, samples }, span, band).microvolts
        };
        let spreads = |values: &Array2<f32>| -> Vec<f64> {
            let finite = |row: ndarray::ArrayView1<'_, f32>| {
                row.iter().filter(|it| it.is_finite()).map(|&it| f64::from(it)).collect()
            };
            values.outer_iter().map(|row| robust_spread(finite(row))).collect()
        };
        // A filter is pinned to its first and last sample, so hum there would become a slow swing in one pass.
        let (smooth, edge) = (filtered(values.clone(), Band { low_hz: 0.0, ..SHOWN }), (EDGE_S * rate_hz) as usize);
        let inner = smooth.slice(s![.., edge..smooth.ncols() - edge]).to_owned();
        let shown = filtered(inner, Band { high_hz: 0.0, ..SHOWN });
        let slow = spreads(&shown);
        let hum = if rate_hz > 2.2 * MAINS.high_hz { spreads(&filtered(values, MAINS)) } else { vec![0.0; slow.len()] };

        let declared =
            stream.channels.iter().find_map(|channel| Unit::from_text(&channel.unit)).unwrap_or(Unit::Microvolts);
        let typical = median(&mut slow.iter().copied().filter(|&spread| spread > 0.0).collect::<Vec<_>>());
        let is_plausible = |unit: &Unit| {
            typical.is_none_or(|typical| (1.0..1000.0).contains(&(typical * f64::from(unit.in_microvolts()))))
        };
        // A loose cap can give values in the thousands, so the stream is believed far beyond what is plausible.
        let is_far_off =
            typical.is_some_and(|typical| !(0.1..1e5).contains(&(typical * f64::from(declared.in_microvolts()))));
        let unit =
            [Unit::Microvolts, Unit::Millivolts, Unit::Volts].into_iter().find(is_plausible).filter(|_| is_far_off);
        remarks.extend(unit.map(|unit| {
            format!("The values cannot be in {}, so they are taken as {}.", declared.symbol(), unit.symbol())
        }));
        let scale = unit.unwrap_or(declared).in_microvolts();
        let contact = |(slow, hum): (&f64, f64)| match (slow * f64::from(scale), hum * f64::from(scale)) {
            (slow_uv, _) if slow_uv < FLAT_BELOW_UV || slow_uv.is_nan() => Contact::Flat,
            // Broad noise reaches into the band of the mains too, but does not peak there.
            (slow_uv, hum_uv) if hum_uv > HUM_ABOVE_UV.max(slow_uv) => Contact::Humming,
            (slow_uv, _) if slow_uv > LOOSE_ABOVE_UV => Contact::Loose,
            _ => Contact::Good,
        };
        let contacts = slow.iter().zip(hum).map(contact).collect();
        Some(Self { names, contacts, microvolts: shown * scale, rate_hz, unit, remarks })
    }

    /// Each fault that occurs, with the names of its channels.
    pub(crate) fn faults(&self) -> Vec<(Contact, Vec<&str>)> {
        let with = |fault: Contact| {
            let channels = self.names.iter().zip(&self.contacts).filter(|(_, contact)| **contact == fault);
            (fault, channels.map(|(name, _)| name.as_str()).collect::<Vec<_>>())
        };
        [Contact::Flat, Contact::Loose, Contact::Humming]
            .map(with)
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .collect()
    }
}
