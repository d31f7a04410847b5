//! What a session file says of its trials: when they came, and what is known of them.

use super::hdf::Entry;
use super::{Truth, limits};
use crate::error::{Error, Result};
use crate::math::upper_median;
use crate::trial::Class;

/// The number of trials according to the first list that the file has of them.
pub(super) fn listed_count(file: &hdf5::File) -> Option<usize> {
    ["truth", "stimulus", "block", "response_time", "kind", "onset"].iter().find_map(|list| {
        Entry::dataset(file, &format!("/trials/{list}")).ok()?.filter(Entry::is_list).map(|list| list.count())
    })
}

/// The entries that count in samples of a continuous recording.
pub(super) struct Timeline<'a> {
    pub(super) file: &'a hdf5::File,
    pub(super) sample_count: usize,
    pub(super) sample_rate_hz: f64,
}

impl Timeline<'_> {
    fn holds(&self, sample: i64) -> bool {
        usize::try_from(sample).is_ok_and(|sample| sample < self.sample_count)
    }

    fn samples(&self, path: &str) -> Result<Option<Vec<i64>>> {
        let Some(entry) = Entry::dataset(self.file, path)? else { return Ok(None) };
        let entry = entry.list()?;
        let numbers = entry.numbers()?;
        let samples = entry.as_integers(&numbers);
        // Whole seconds give themselves away by events that come faster than any screen or finger.
        let gap = upper_median(numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&gap| gap > 0.0));
        let crowded = numbers.len() >= 10 && gap.is_some_and(|gap| gap < 0.03 * self.sample_rate_hz);
        let duration_s = self.sample_count as f64 / self.sample_rate_hz;
        let fit_as_seconds = numbers.iter().filter(|&&number| number <= duration_s).count() * 10 > numbers.len() * 9;
        if fit_as_seconds && (crowded || samples.is_err()) && numbers.iter().all(|number| number.is_finite()) {
            return Err(Error::new(
                format!("{path} seems to be in seconds, but must count samples"),
                format!("multiply it by the sample rate ({}) and round to whole numbers", self.sample_rate_hz),
            ));
        }
        samples.map(Some)
    }

    /// In the file's order, because a trial's number is its place there.
    pub(super) fn onsets(&self, notices: &mut Vec<String>) -> Result<Vec<i64>> {
        let onsets = self.samples("/trials/onset")?.ok_or_else(|| {
            let remedy = "write there the sample at which each picture appeared";
            Error::new("there are no trials: /trials/onset is missing or empty", remedy)
        })?;
        let count = onsets.len();
        limits::check("/trials/onset", count, "trials", limits::TRIALS)?;
        let outside = onsets.iter().filter(|&&onset| !self.holds(onset)).count();
        if outside == count {
            return Err(Error::new(
                format!("no value of /trials/onset lies within the recording's {} samples", self.sample_count),
                "count onsets in samples, from 0 at the start of /eeg/data",
            ));
        }
        if outside > 0 {
            let hint = if outside * 10 > count { " Check that they count samples, not milliseconds." } else { "" };
            notices.push(format!("The onset lies outside the recording for {outside} of {count} trials.{hint}"));
        }
        if let Some(before) = onsets.windows(2).position(|pair| pair[1] < pair[0]) {
            let trial = before + 1;
            notices.push(format!("The onsets are out of order, first at trial {trial}. Trials keep their numbers."));
        }
        let repeats = count - ascending(onsets.clone()).len();
        if repeats > 0 {
            notices.push(format!("The onset repeats that of another trial for {repeats} of {count} trials."));
        }
        Ok(onsets)
    }

    pub(super) fn breaks(&self, notices: &mut Vec<String>) -> Result<Vec<usize>> {
        let mut breaks = self.samples("/eeg/breaks")?.unwrap_or_default();
        // Scripts often list the edges of all runs, the two ends included.
        breaks.retain(|&sample| sample != 0 && sample != self.sample_count as i64);
        Ok(self.inside(breaks, "breaks", notices).into_iter().map(|sample| sample as usize).collect())
    }

    /// And whether they were rebuilt from response times, here or by whoever wrote the file.
    pub(super) fn presses(&self, onsets: &[i64], truth: &Truth, notices: &mut Vec<String>) -> Result<(Vec<i64>, bool)> {
        if let Some(presses) = self.samples("/presses")? {
            let mark = Entry::dataset(self.file, "/presses")?.and_then(|presses| presses.attr("rebuilt").ok()?);
            let is_rebuilt = mark.is_some_and(|mark| mark.integers().is_ok_and(|values| values != [0]));
            return Ok((self.inside(presses, "button presses", notices), is_rebuilt));
        }
        let press = |(onset, time_s): (&i64, &Option<f64>)| {
            Some(onset.saturating_add(((*time_s)? * self.sample_rate_hz).round() as i64))
        };
        let presses = onsets.iter().zip(truth.response_times_s.iter().flatten()).filter_map(press);
        let presses = ascending(presses.filter(|&sample| self.holds(sample)).collect());
        let is_rebuilt = !presses.is_empty();
        Ok((presses, is_rebuilt))
    }

    fn inside(&self, mut samples: Vec<i64>, things: &str, notices: &mut Vec<String>) -> Vec<i64> {
        let count = samples.len();
        samples.retain(|&sample| self.holds(sample));
        if samples.len() < count {
            notices.push(format!("Ignored as outside the recording: {} of {count} {things}.", count - samples.len()));
        }
        ascending(samples)
    }
}

fn ascending(mut samples: Vec<i64>) -> Vec<i64> {
    samples.sort_unstable();
    samples.dedup();
    samples
}

/// The optional lists with one value for each trial.
pub(super) struct TrialLists<'a> {
    pub(super) file: &'a hdf5::File,
    pub(super) trial_count: usize,
}

impl TrialLists<'_> {
    fn read<T>(&self, path: &str, values: fn(&Entry) -> Result<Vec<T>>) -> Result<Option<Vec<T>>> {
        let Some(entry) = Entry::dataset(self.file, path)? else { return Ok(None) };
        let values = values(&entry)?;
        match values.len() {
            // Only text, as a matrix of letters, can be a list in more than one dimension.
            length if length == entry.count() && !entry.is_list() => Err(entry.wrong_shape("a list")),
            length if length == self.trial_count => Ok(Some(values)),
            length => Err(wrong_length(path, length, self.trial_count)),
        }
    }

    pub(super) fn blocks(&self) -> Result<Option<Vec<i64>>> {
        self.read("/trials/block", Entry::integers)
    }

    pub(super) fn truth(&self, notices: &mut Vec<String>) -> Result<Truth> {
        let codes = self.read("/trials/truth", Entry::integers_or_none)?;
        let times = self.read("/trials/response_time", Entry::numbers)?;
        let unit = Entry::dataset(self.file, "/trials/response_time")?.and_then(|times| times.attr("unit").ok()?);
        let surely_seconds = unit.is_some_and(|unit| unit.text().is_ok_and(|unit| unit == "s"));
        let in_milliseconds = !surely_seconds && times.as_deref().is_some_and(seem_milliseconds);
        if in_milliseconds {
            notices.push("The response times are too long for seconds, so they are read as milliseconds.".into());
        }
        let per_second = if in_milliseconds { 1000.0 } else { 1.0 };
        Ok(Truth {
            classes: codes.map(|codes| classes(&codes, notices)).transpose()?,
            kinds: self.read("/trials/kind", Entry::texts)?,
            response_times_s: times.map(|times| response_times_s(&times, per_second, notices)),
        })
    }
}

pub(super) fn wrong_length(path: &str, length: usize, trial_count: usize) -> Error {
    Error::new(format!("{path} has {length} values for {trial_count} trials"), "give it one value for each trial")
}

fn classes(codes: &[i64], notices: &mut Vec<String>) -> Result<Vec<Option<Class>>> {
    if codes.contains(&1) && codes.contains(&-1) && !codes.contains(&0) {
        notices.push("/trials/truth has no non-targets: -1 means unknown, and a non-target is 0.".into());
    }
    let class = |(trial, &code): (usize, &i64)| match code {
        1 => Ok(Some(Class::Target)),
        0 => Ok(Some(Class::NonTarget)),
        -1 => Ok(None),
        _ => Err(Error::new(
            format!("/trials/truth is {code} for trial {trial}"),
            "write 1 for a target, 0 for a non-target and -1 for unknown",
        )),
    };
    codes.iter().enumerate().map(class).collect()
}

fn is_press(time: &f64) -> bool {
    time.is_finite() && *time > 0.0
}

fn seem_milliseconds(times: &[f64]) -> bool {
    /// Nobody takes this many seconds as a rule, or this few milliseconds.
    const SURELY_MILLISECONDS: f64 = 50.0;
    upper_median(times.iter().copied().filter(is_press)).is_some_and(|time| time > SURELY_MILLISECONDS)
}

fn response_times_s(times: &[f64], per_second: f64, notices: &mut Vec<String>) -> Vec<Option<f64>> {
    let impossible = times.iter().filter(|time| !time.is_nan() && !is_press(time)).count();
    if impossible > 0 {
        let count = times.len();
        notices.push(format!("Read as no press: {impossible} of {count} response times, being infinite, 0 or less."));
    }
    times.iter().map(|time| is_press(time).then(|| time / per_second)).collect()
}
