//! The steps before ICA, in their order: bad channels, filters, reference.

use ndarray::{Array1, ArrayViewMut2, Axis};

use super::channels::{list, named, rewrite};
use super::settings::{Bad, Cleaning, Reference, Repair};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::signal::{
    BadChannel, Band, Channel, Eeg, Fault, Filter, Samples, directions, find_bad_channels, gappy_channels,
    interpolation_weights,
};

/// A spline through fewer electrodes says nothing of the scalp between them.
const FEWEST_TO_INTERPOLATE_FROM: usize = 3;

/// The EEG after every step but ICA.
#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    pub(crate) eeg: Eeg,
    /// For each channel of `eeg`, its index as recorded.
    pub(crate) kept_channels: Vec<usize>,
    /// Each bad channel, and what became of it.
    pub(crate) repairs: Vec<(BadChannel, Repair)>,
    /// What was done, a sentence for each step.
    pub(crate) steps: Vec<String>,
    /// Where that differs from what was asked.
    pub(crate) notices: Vec<String>,
}

impl Prepared {
    /// Depends only on [`Cleaning::before_ica`].
    pub(crate) fn of(recorded: &Eeg, cleaning: &Cleaning, progress: &Progress) -> Result<Self> {
        let channels = &recorded.channels;
        let mut notices = Vec::new();
        let (filter, filter_steps) = filters(cleaning, recorded.sample_rate_hz, &mut notices)?;
        let references = match &cleaning.reference {
            Some(Reference::Channels(names)) => named(channels, names)?,
            _ => Vec::new(),
        };
        let bad = bad_channels(recorded, cleaning, &references, &mut notices, progress)?;
        let gappy = gappy_channels(recorded);
        let mending = Mending::plan(channels, &bad, &gappy, cleaning.repair, &mut notices);
        let kept_channels: Vec<_> = (0..channels.len()).filter(|&at| mending.of(at) != Some(Repair::Drop)).collect();

        // Interpolated channels only repeat the others, and one full of gaps would pass them on to all.
        let is_sound = |at: &usize| mending.of(*at).is_none() && !gappy.contains(at);
        let references = match &cleaning.reference {
            None => None,
            Some(Reference::Average) => Some(average_of(channels, (0..channels.len()).filter(is_sound).collect())?),
            Some(Reference::Channels(_)) => Some(named_reference(channels, references, &gappy)?),
        };

        let mut eeg = recorded.clone();
        let mut steps = mending.steps(channels, cleaning);
        filter.apply(&mut eeg, progress)?;
        steps.extend(filter_steps);
        if !mending.interpolated.is_empty() || references.is_some() {
            rewrite(&mut eeg, "Combining channels", progress, |mut piece| {
                for (channel, weights) in &mending.interpolated {
                    let estimate = weighted_sum(&piece, weights.iter().copied());
                    piece.row_mut(*channel).assign(&estimate);
                }
                if let Some((members, _)) = &references {
                    let reference = weighted_sum(&piece, members.iter().map(|&at| (at, 1.0 / members.len() as f64)));
                    piece -= &reference;
                }
            })?;
        }
        steps.extend(references.map(|(_, step)| step));
        if kept_channels.len() < channels.len() {
            keep(&mut eeg, &kept_channels);
        }
        Ok(Self { eeg, kept_channels, repairs: mending.repairs, steps, notices })
    }
}

fn filters(cleaning: &Cleaning, rate_hz: f64, notices: &mut Vec<String>) -> Result<(Filter, Vec<String>)> {
    let (mut filter, mut steps) = (Filter::default(), Vec::new());
    let too_high = |what: &str, hz: f64| {
        let cause = format!("{what} at {hz} Hz does not fit EEG sampled at {rate_hz} Hz");
        Error::new(cause, "choose another frequency, or leave the filter out")
    };
    if let Some(wanted) = cleaning.band {
        wanted.check().map_err(|remedy| Error::new("the band's edges are not usable", remedy))?;
        let band = wanted.at_rate(rate_hz);
        if band.low_hz != wanted.low_hz {
            return Err(too_high("a lower edge", wanted.low_hz));
        }
        if band.high_hz != wanted.high_hz {
            notices
                .push(format!("The edge at {} Hz is left open: it is too high for the sample rate.", wanted.high_hz));
        }
        let Band { low_hz, high_hz } = band;
        let kind = match (low_hz > 0.0, high_hz > 0.0) {
            (true, true) => Some(format!("Band-pass from {low_hz} to {high_hz} Hz")),
            (true, false) => Some(format!("High-pass at {low_hz} Hz")),
            (false, true) => Some(format!("Low-pass at {high_hz} Hz")),
            (false, false) => None,
        };
        steps.extend(kind.map(|kind| format!("{kind} (Butterworth, order 4, zero phase).")));
        filter.pass(band, rate_hz);
    }
    if let Some(mains_hz) = cleaning.notch_hz {
        let stopped: Vec<_> = filter.notch(mains_hz, rate_hz).iter().map(f64::to_string).collect();
        if stopped.is_empty() {
            return Err(too_high("a notch", mains_hz));
        }
        steps.push(format!("Notch at {} Hz (2 Hz wide, zero phase).", stopped.join(", ")));
    }
    Ok((filter, steps))
}

fn bad_channels(
    eeg: &Eeg,
    cleaning: &Cleaning,
    references: &[usize],
    notices: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<BadChannel>> {
    let mut bad = match &cleaning.bad {
        None => Vec::new(),
        Some(Bad::Auto) => find_bad_channels(eeg, progress)?,
        Some(Bad::Channels(names)) => named(&eeg.channels, names)?
            .into_iter()
            .map(|channel| BadChannel { channel, fault: Fault::Named })
            .collect(),
    };
    // An earlobe is unlike the scalp, and the recording's own reference is flat.
    for BadChannel { channel, fault } in bad.extract_if(.., |bad| references.contains(&bad.channel)) {
        let name = &eeg.channels[channel].name;
        if fault == Fault::Named {
            return Err(Error::new(format!("{name} is both bad and the reference"), "choose another reference"));
        }
        notices.push(format!("{name} serves as the reference, though it looks bad ({}).", fault.reason()));
    }
    if bad.len() == eeg.channels.len() {
        return Err(Error::new("every channel is bad", "keep at least one"));
    }
    Ok(bad)
}

struct Mending {
    repairs: Vec<(BadChannel, Repair)>,
    /// Each interpolated channel, and the weight of each good one in it.
    interpolated: Vec<(usize, Vec<(usize, f64)>)>,
}

impl Mending {
    fn plan(
        channels: &[Channel],
        bad: &[BadChannel],
        gappy: &[usize],
        wanted: Repair,
        notices: &mut Vec<String>,
    ) -> Self {
        let places = directions(channels);
        let place = |at: usize| places[at].filter(|_| !channels[at].is_auxiliary());
        let is_good = |at: &usize| !gappy.contains(at) && bad.iter().all(|bad| bad.channel != *at);
        let (good, known): (Vec<_>, Vec<_>) =
            (0..channels.len()).filter(is_good).filter_map(|at| Some((at, place(at)?))).unzip();
        let is_possible = wanted == Repair::Interpolate && good.len() >= FEWEST_TO_INTERPOLATE_FROM;
        let (mended, sought): (Vec<_>, Vec<_>) =
            bad.iter().filter(|_| is_possible).filter_map(|bad| Some((bad.channel, place(bad.channel)?))).unzip();

        let dropped = || bad.iter().map(|bad| bad.channel).filter(|at| !mended.contains(at));
        if wanted == Repair::Interpolate && dropped().next().is_some() {
            notices.push(format!("Dropped for want of positions to interpolate by: {}.", list(channels, dropped())));
        }
        let repair = |bad: &BadChannel| if mended.contains(&bad.channel) { Repair::Interpolate } else { Repair::Drop };
        let weights = interpolation_weights(&known, &sought);
        let weights = weights.rows().into_iter().map(|row| good.iter().copied().zip(row.to_vec()).collect());
        Self {
            repairs: bad.iter().map(|bad| (*bad, repair(bad))).collect(),
            interpolated: mended.iter().copied().zip(weights).collect(),
        }
    }

    fn of(&self, channel: usize) -> Option<Repair> {
        self.repairs.iter().find(|(bad, _)| bad.channel == channel).map(|(_, repair)| *repair)
    }

    fn steps(&self, channels: &[Channel], cleaning: &Cleaning) -> Vec<String> {
        if self.repairs.is_empty() && cleaning.bad == Some(Bad::Auto) {
            return vec!["No bad channel was found.".into()];
        }
        let step = |(bad, repair): &(BadChannel, Repair)| {
            let done = if *repair == Repair::Drop { "Dropped" } else { "Interpolated" };
            format!("{done} {} ({}).", channels[bad.channel].name, bad.fault.reason())
        };
        self.repairs.iter().map(step).collect()
    }
}

/// The channels to average, and the sentence that says so.
fn average_of(channels: &[Channel], sound: Vec<usize>) -> Result<(Vec<usize>, String)> {
    let scalp: Vec<_> = sound.iter().copied().filter(|&at| !channels[at].is_auxiliary()).collect();
    let members = if scalp.is_empty() { sound } else { scalp };
    if members.len() < 2 {
        return Err(Error::new("an average reference needs two good channels", "keep the recording's reference"));
    }
    let others = list(channels, (0..channels.len()).filter(|at| !members.contains(at)));
    let but = if others.is_empty() { others } else { format!(" (not {others})") };
    let step = format!("Referenced to the average of {} channels{but}.", members.len());
    Ok((members, step))
}

fn named_reference(channels: &[Channel], members: Vec<usize>, gappy: &[usize]) -> Result<(Vec<usize>, String)> {
    if members.is_empty() {
        return Err(Error::new("no channel is named as the reference", "name one, or choose the average"));
    }
    if let Some(&at) = members.iter().find(|at| gappy.contains(at)) {
        return Err(Error::new(format!("{} is mostly missing", channels[at].name), "choose another reference"));
    }
    if channels.len() == 1 {
        return Err(Error::new("the only channel cannot be its own reference", "keep the recording's reference"));
    }
    let mean = if members.len() > 1 { "the mean of " } else { "" };
    let step = format!("Referenced to {mean}{}.", list(channels, members.iter().copied()));
    Ok((members, step))
}

/// In double precision, since offsets can be thousands of times the EEG. A gap in any term is a gap in the sum.
fn weighted_sum(piece: &ArrayViewMut2<f32>, weights: impl Iterator<Item = (usize, f64)>) -> Array1<f32> {
    let mut sum = Array1::<f64>::zeros(piece.ncols());
    for (channel, weight) in weights {
        sum.zip_mut_with(&piece.row(channel), |sum, &value| *sum += weight * f64::from(value));
    }
    sum.mapv(|value| value as f32)
}

fn keep(eeg: &mut Eeg, kept: &[usize]) {
    eeg.channels = kept.iter().map(|&at| eeg.channels[at].clone()).collect();
    match &mut eeg.samples {
        Samples::Continuous { microvolts, .. } => *microvolts = microvolts.select(Axis(0), kept),
        Samples::Epoched { microvolts, .. } => {
            *microvolts = microvolts.select(Axis(1), kept).as_standard_layout().into_owned();
        }
    }
}
