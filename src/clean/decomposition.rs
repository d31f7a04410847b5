//! The EEG as a sum of independent components, each a time course with a fixed map on the scalp.

use std::collections::BTreeSet;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::channels::rewrite;
use super::settings::{ComponentId, Removal};
use super::suggestion::{Scalp, Shape, Suggestion, suggest};
use super::views::filtered_stretch;
use crate::error::{Error, Result};
use crate::math::{Ica, median, product};
use crate::progress::Progress;
use crate::signal::{Band, Eeg, Epochs, Span, Spectrum, Waveform, Welch, excerpts, flat_channels, typical_amplitudes};

/// Slow drifts are large and unsteady, and would take up most of the components (Winkler et al. 2015).
const FITTED_BAND: Band = Band { low_hz: 1.0, high_hz: 100.0 };
/// The excerpts hold at most 20 minutes of 64 channels, or as much less as there are more channels.
const MOST_SECONDS: f64 = 1200.0;
const MOST_CHANNEL_SECONDS: f64 = 64.0 * MOST_SECONDS;
/// Samples for each weight of the unmixing matrix: what is sought, and below which there are fewer components.
const SAMPLES_PER_WEIGHT: usize = 30;
const FEWEST_SAMPLES_PER_WEIGHT: usize = 10;
const FITTED_SAMPLES: [usize; 2] = [60_000, 150_000];
/// A gross artefact passes all three: a size that blinks do not reach, and multiples of the median channel's
/// amplitude and of its own channel's.
const GROSS_UV: f64 = 500.0;
const GROSS_TIMES_USUAL: f64 = 40.0;
const GROSS_TIMES_OWN: f64 = 15.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decomposition {
    /// The largest first.
    pub(crate) components: Vec<Component>,
    /// How much EEG the fit drew on.
    pub(crate) fitted_s: f64,
    pub(crate) iterations: usize,
    pub(crate) notices: Vec<String>,
    /// Those that take part: all but the flat and the mostly missing.
    channels: Vec<usize>,
    /// `[component, channel that takes part]`
    unmixing: Array2<f32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Component {
    /// What one standard deviation of it adds to each channel of the EEG. The largest in size is positive, and a
    /// channel that takes no part has zero.
    pub(crate) map_uv: Vec<f32>,
    /// In µV²/Hz, on the channel where it is largest.
    pub(crate) spectrum: Spectrum,
    /// Of the variance from 1 to 100 Hz, from 0 to 1.
    pub(crate) variance_share: f64,
    /// Zero for a normal distribution, and large for rare peaks such as blinks.
    pub(crate) kurtosis: f64,
    pub(crate) suggestion: Suggestion,
}

impl Component {
    /// The channel on which it is largest.
    pub(crate) fn peak_channel(&self) -> usize {
        largest(ndarray::aview1(&self.map_uv))
    }
}

impl Decomposition {
    /// `eeg` is that of a [`super::Prepared`], as it is for every method here.
    pub(crate) fn of(eeg: &Eeg, seed: u64, progress: &Progress) -> Result<Self> {
        let most_s = MOST_SECONDS.min(MOST_CHANNEL_SECONDS / eeg.channels.len() as f64);
        let excerpts = excerpts(eeg, FITTED_BAND, most_s, progress)?;
        let amplitudes = typical_amplitudes(&excerpts);
        let flat = flat_channels(&amplitudes);
        let channels: Vec<_> = (0..flat.len()).filter(|&at| !flat[at]).collect();
        if channels.len() < 2 {
            return Err(Error::new("ICA needs two channels that are neither flat nor missing", "clean without ICA"));
        }
        let calm = calm_excerpts(&excerpts, &amplitudes, &channels);
        let length = excerpts.microvolts.dim().1;
        let available = calm.len() * length;
        let wanted = (SAMPLES_PER_WEIGHT * channels.len().pow(2)).clamp(FITTED_SAMPLES[0], FITTED_SAMPLES[1]);
        let count = available.min(wanted);
        let most_components = (count / FEWEST_SAMPLES_PER_WEIGHT).isqrt();
        if most_components < 2 {
            return Err(Error::new("there is too little EEG for ICA", "clean without ICA"));
        }
        // Picking samples needs no filter against aliasing, since ICA does not look at their order.
        let sample = Array2::from_shape_fn((count, channels.len()), |(row, column)| {
            let at = row * available / count;
            excerpts.microvolts[[calm[at / length], at % length, channels[column]]]
        });
        let ica = Ica::fit(sample, most_components, seed, progress)?;
        if ica.unmixing.nrows() < 2 {
            return Err(Error::new("the channels hold a single signal, which ICA cannot split", "clean without ICA"));
        }

        let mut notices = Vec::new();
        if ica.rank > most_components {
            notices.push(format!(
                "There is EEG enough for {most_components} components of {}; the weakest directions are left as they are.",
                ica.rank
            ));
        }
        if !ica.has_converged {
            notices.push(format!("ICA had not fully settled after {} iterations.", ica.iterations));
        }
        let components = describe(&ica, eeg, &excerpts, &calm, &channels, progress)?;
        let fitted_s = available as f64 / excerpts.rate_hz;
        Ok(Self { components, fitted_s, iterations: ica.iterations, notices, channels, unmixing: ica.unmixing })
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(ComponentId)
    }

    /// The eye and muscle components.
    pub(crate) fn suggested(&self) -> BTreeSet<ComponentId> {
        self.ids().filter(|id| self.components[id.0].suggestion.artefact.is_some()).collect()
    }

    /// Refuses a component that does not exist, and the removal of all.
    pub(crate) fn removed_by(&self, removal: &Removal) -> Result<BTreeSet<ComponentId>> {
        let count = self.components.len();
        let removed = if let Removal::Chosen(chosen) = removal { chosen.clone() } else { self.suggested() };
        match removed.last() {
            Some(last) if last.0 >= count => {
                Err(Error::new(format!("there is no component {last}"), format!("choose from 1 to {count}")))
            }
            _ if removed.len() == count => Err(Error::new("removing every component leaves no EEG", "keep some")),
            _ => Ok(removed),
        }
    }

    /// A row for each component over a span of [`super::stretch`]'s timeline: what it adds to its peak channel above
    /// 1 Hz, with NaN in gaps.
    pub(crate) fn time_courses(&self, eeg: &Eeg, span: Span) -> Waveform {
        let stretch = filtered_stretch(eeg, span, FITTED_BAND);
        let mut microvolts = product(self.unmixing.view(), stretch.microvolts.select(Axis(0), &self.channels).view());
        for (mut course, component) in microvolts.outer_iter_mut().zip(&self.components) {
            course *= component.map_uv[component.peak_channel()];
        }
        Waveform { microvolts, ..stretch }
    }

    /// What a [`super::stretch`] or a [`super::average`] becomes without these components. It takes a millisecond or so.
    pub(crate) fn without(&self, removed: &BTreeSet<ComponentId>, before: &Waveform) -> Waveform {
        let mut after = before.clone();
        self.eraser(removed, Array1::zeros(self.channels.len())).apply(after.microvolts.view_mut());
        after
    }

    /// Each channel keeps its offset, and whatever of it lies outside the components.
    pub(crate) fn remove(&self, removed: &BTreeSet<ComponentId>, eeg: &mut Eeg, progress: &Progress) -> Result<()> {
        let runs = eeg.runs();
        let offset = |&channel: &usize| {
            let values = runs.iter().flat_map(|run| run.row(channel)).filter(|value| value.is_finite());
            let (sum, count) = values.fold((0.0, 0.0), |(sum, count), &value| (sum + f64::from(value), count + 1.0));
            (sum / count) as f32
        };
        let eraser = self.eraser(removed, self.channels.par_iter().map(offset).collect::<Vec<_>>().into());
        rewrite(eeg, "Removing components", progress, |piece| eraser.apply(piece))
    }

    fn eraser(&self, removed: &BTreeSet<ComponentId>, offsets_uv: Array1<f32>) -> Eraser<'_> {
        let removed: Vec<_> = removed.iter().map(|id| id.0).filter(|&at| at < self.components.len()).collect();
        let maps = Array2::from_shape_fn((self.channels.len(), removed.len()), |(row, column)| {
            self.components[removed[column]].map_uv[self.channels[row]]
        });
        Eraser { channels: &self.channels, offsets_uv, unmixing: self.unmixing.select(Axis(0), &removed), maps }
    }
}

struct Eraser<'a> {
    channels: &'a [usize],
    offsets_uv: Array1<f32>,
    /// `[removed component, channel]`
    unmixing: Array2<f32>,
    /// `[channel, removed component]`
    maps: Array2<f32>,
}

impl Eraser<'_> {
    fn apply(&self, mut piece: ArrayViewMut2<f32>) {
        if self.unmixing.is_empty() {
            return;
        }
        let centred = piece.select(Axis(0), self.channels) - self.offsets_uv.view().insert_axis(Axis(1));
        let artefacts = product(self.maps.view(), product(self.unmixing.view(), centred.view()).view());
        for (&channel, artefact) in self.channels.iter().zip(artefacts.rows()) {
            piece.row_mut(channel).scaled_add(-1.0, &artefact);
        }
    }
}

/// Those without a gross artefact, such as a tugged cable: a few would each claim a component. If that is under half
/// of them, the calmest half.
fn calm_excerpts(excerpts: &Epochs, amplitudes: &[f64], channels: &[usize]) -> Vec<usize> {
    let usual = median(&mut channels.iter().map(|&at| amplitudes[at]).collect::<Vec<_>>()).unwrap_or(0.0);
    let limit = |at: usize| GROSS_UV.max(GROSS_TIMES_USUAL * usual).max(GROSS_TIMES_OWN * amplitudes[at]);
    let excess = |excerpt: ArrayView2<f32>| {
        let peak = |at: usize| f64::from(excerpt.column(at).fold(0.0, |peak: f32, value| peak.max(value.abs())));
        channels.iter().map(|&at| peak(at) / limit(at)).fold(0.0, f64::max)
    };
    let excesses: Vec<f64> = excerpts.microvolts.outer_iter().into_par_iter().map(excess).collect();
    let allowed = median(&mut excesses.clone()).unwrap_or(0.0).max(1.0);
    (0..excesses.len()).filter(|&at| excesses[at] <= allowed).collect()
}

fn describe(
    ica: &Ica,
    eeg: &Eeg,
    excerpts: &Epochs,
    calm: &[usize],
    channels: &[usize],
    progress: &Progress,
) -> Result<Vec<Component>> {
    let (count, length) = (ica.unmixing.nrows(), excerpts.microvolts.dim().1);
    let mut unmixing = Array2::zeros((count, eeg.channels.len()));
    channels.iter().zip(ica.unmixing.columns()).for_each(|(&at, weights)| unmixing.column_mut(at).assign(&weights));
    let mut courses = Array2::zeros((count, calm.len() * length));
    courses.axis_chunks_iter_mut(Axis(1), length).into_par_iter().zip(calm).for_each(|(mut part, &at)| {
        part.assign(&product(unmixing.view(), excerpts.microvolts.slice(s![at, .., ..]).t()));
    });

    let scalp = Scalp::of(&eeg.channels, channels);
    progress.begin("Describing components", count);
    let component = |at: usize| {
        let map = ica.mixing.column(at);
        let course_uv: Vec<f32> = courses.row(at).iter().map(|value| value * map[largest(map)]).collect();
        let mut welch = Welch::new(length, excerpts.rate_hz);
        course_uv.chunks(length).for_each(|excerpt| welch.add(excerpt));
        let (spectrum, shape) = (welch.spectrum(), Shape::of(&course_uv));
        let suggestion = suggest(&scalp, &map.to_vec(), &spectrum, &shape);
        let mut map_uv = vec![0.0; eeg.channels.len()];
        channels.iter().zip(map).for_each(|(&channel, &weight)| map_uv[channel] = weight);
        progress.step()?;
        Ok(Component {
            map_uv,
            spectrum,
            variance_share: ica.variance_shares[at],
            kurtosis: shape.kurtosis,
            suggestion,
        })
    };
    (0..count).into_par_iter().map(component).collect()
}

fn largest(map: ArrayView1<f32>) -> usize {
    (0..map.len()).max_by(|&a, &b| map[a].abs().total_cmp(&map[b].abs())).unwrap_or(0)
}
