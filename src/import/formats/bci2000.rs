//! BCI2000's `.dat` (Schalk et al. 2004): a header of text, then each sample followed by the bits of the program's states.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::binary::{DataFile, Number};
use super::records::{RecordSamples, Records, Scale, Slot};
use super::{Format, finish, text};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Event, RecordedChannel, Recording, TrialRow, Unit};
use crate::progress::Progress;
use crate::session::limits;
use crate::trial::Class;
use crate::words::decoded;

const LONGEST_HEADER: usize = 64 << 20;
const MOST_STATES: usize = 256;
/// A state with more values than this is a clock or a position, and no event.
const MOST_VALUES: usize = 255;
const CODE: &str = "StimulusCode";
const CLASS: &str = "StimulusType";
const BEGIN: &str = "StimulusBegin";

pub(super) fn is_header(start: &[u8]) -> bool {
    start.starts_with(b"BCI2000V=") || start.starts_with(b"HeaderLen=")
}

fn damaged(what: &str) -> Error {
    Error::new(format!("the BCI2000 header gives no usable {what}"), "check that the file is whole")
}

pub(super) fn read(path: &Path, progress: &Progress) -> Result<Recording> {
    let file = DataFile::open(path)?;
    let first_line =
        decoded(file.start(256)?.split(|&byte| byte == b'\n').next().unwrap_or_default()).replace('=', " ");
    let entry = |name: &str| {
        first_line.split_whitespace().skip_while(|word| !word.to_lowercase().starts_with(&name.to_lowercase())).nth(1)
    };
    let count = |name: &str, most: usize| {
        entry(name).and_then(text::count).filter(|&it| it <= most).ok_or_else(|| damaged(name))
    };
    let (header_bytes, state_bytes) = (count("HeaderLen", LONGEST_HEADER)?, count("StatevectorLen", 1 << 14)?);
    let channel_count = count("SourceCh", usize::MAX)?;
    finish::check_channel_count(channel_count)?;
    let number = match entry("DataFormat") {
        None | Some("int16") => Number::I16,
        Some("int32") => Number::I32,
        Some("float32") => Number::F32,
        Some(_) => return Err(damaged("DataFormat")),
    };
    let header = decoded(&file.bytes_at(0, header_bytes)?);
    let (states, parameters) = header.split_once("[ Parameter Definition ]").ok_or_else(|| damaged("parameters"))?;
    let parameters = Parameters::parse(parameters);
    let rate = parameters
        .values("SamplingRate")
        .first()
        .and_then(|rate| quantity(rate, &[("", 1.0), ("Hz", 1.0), ("kHz", 1e3)]));
    let rate_hz = rate.ok_or_else(|| damaged("SamplingRate"))?;
    finish::check_rate(rate_hz)?;

    let mut notices = Vec::new();
    let (channels, slots) = parameters.channels(channel_count, number, &mut notices)?;
    let bytes = channel_count * number.bytes() + state_bytes;
    let data_bytes = file.length() - header_bytes as u64;
    if !data_bytes.is_multiple_of(bytes as u64) {
        notices.push("The file is truncated: its last sample was left out.".into());
    }
    let records = Records { file, first_byte: header_bytes as u64, bytes, count: (data_bytes / bytes as u64) as usize };
    let states = states.lines().filter_map(|line| State::parse(line, state_bytes)).take(MOST_STATES).collect();
    let (events, trial_rows) = events(&records, state_bytes, states, progress)?;
    let sample_count = records.count;
    let source = Arc::new(RecordSamples { records, slots, samples_per_record: 1 });
    Ok(Recording {
        events,
        trial_rows,
        notices,
        ..Recording::new(path, Format::Bci2000, channels, rate_hz, sample_count, source)
    })
}

/// A number that may be followed by one of `units`.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let (_, factor) = units.iter().find(|(unit, _)| *unit == &text[number.len()..])?;
    Some(text::number(number)? * factor)
}

/// The words after each parameter's name.
struct Parameters<'a>(BTreeMap<&'a str, Vec<&'a str>>);

impl<'a> Parameters<'a> {
    /// A line reads `Section type Name= values... // comment`.
    fn parse(text: &'a str) -> Self {
        let parameter = |line: &'a str| {
            let (before, values) = line.split_once('=')?;
            Some((
                before.split_whitespace().nth(2)?,
                values.split_whitespace().take_while(|&word| word != "//").collect(),
            ))
        };
        Self(text.lines().filter_map(parameter).collect())
    }

    fn values(&self, name: &str) -> &[&'a str] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// A list begins with its length, or with labels in braces.
    fn list(&self, name: &str) -> &[&'a str] {
        let Some((&first, rest)) = self.values(name).split_first() else { return &[] };
        let (length, values) = match rest.iter().position(|&word| word == "}").filter(|_| first == "{") {
            Some(end) => (end, &rest[end + 1..]),
            None => (text::count(first).unwrap_or(0), rest),
        };
        &values[..length.min(values.len())]
    }

    fn channels(
        &self,
        count: usize,
        number: Number,
        notices: &mut Vec<String>,
    ) -> Result<(Vec<RecordedChannel>, Vec<Slot>)> {
        const IN_MICROVOLTS: [(&str, f64); 7] =
            [("", 1.0), ("muV", 1.0), ("uV", 1.0), ("µV", 1.0), ("nV", 1e-3), ("mV", 1e3), ("V", 1e6)];
        let [names, gains, offsets] = ["ChannelNames", "SourceChGain", "SourceChOffset"].map(|name| self.list(name));
        if gains.len() < count {
            notices
                .push("The header lacks the gains of some channels, which are left as the converter's steps.".into());
        }
        let channel = |index: usize| {
            let name = names.get(index).map(|name| unescaped(name)).unwrap_or_default();
            let in_microvolts = gains.get(index).and_then(|gain| quantity(gain, &IN_MICROVOLTS));
            let gain = match gains.get(index) {
                Some(gain) => {
                    in_microvolts.or_else(|| text::number(gain.trim_end_matches(|c: char| !c.is_ascii_digit())))
                }
                None => Some(1.0),
            };
            let gain = gain.ok_or_else(|| damaged("SourceChGain"))?;
            let zero =
                offsets.get(index).map_or(Some(0.0), |it| text::number(it)).ok_or_else(|| damaged("SourceChOffset"))?;
            let has_other_unit = index < gains.len() && in_microvolts.is_none();
            let kind = if has_other_unit { ChannelKind::Other } else { ChannelKind::from_name(&name) };
            let slot =
                Slot { offset_bytes: index * number.bytes(), number, scale: Scale { gain, offset: -zero * gain } };
            Ok((RecordedChannel { name, kind, position: None, unit: in_microvolts.map(|_| Unit::Microvolts) }, slot))
        };
        (0..count).map(channel).collect()
    }
}

/// `%20` is a space, and a lone `%` is nothing.
fn unescaped(word: &str) -> String {
    let mut parts = word.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([&[byte], rest.as_bytes()].concat()),
            None => bytes.extend(part.as_bytes()),
        }
    }
    decoded(&bytes)
}

struct State {
    name: String,
    first_bit: usize,
    bits: usize,
    value: u64,
    /// The samples at which it took a new value other than zero.
    rises: Vec<(i64, u64)>,
    values: BTreeSet<u64>,
}

impl State {
    /// A line reads `Name bits value byte bit`.
    fn parse(line: &str, state_bytes: usize) -> Option<Self> {
        let [name, bits, _, byte, bit] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let [bits, byte, bit] = [bits, byte, bit].map(|number| number.parse::<u16>().ok().map(usize::from));
        let (bits, first_bit) = (bits.filter(|bits| (1..=32).contains(bits))?, 8 * byte? + bit?);
        let state = Self { name: name.into(), first_bit, bits, value: 0, rises: Vec::new(), values: BTreeSet::new() };
        (first_bit + bits <= 8 * state_bytes && !name.ends_with("Time")).then_some(state)
    }

    /// Takes a sample's value, and says whether it has risen or changed to another code.
    fn follow(&mut self, vector: &[u8]) -> bool {
        let bytes = &vector[self.first_bit / 8..(self.first_bit + self.bits).div_ceil(8)];
        let word = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        let value = word >> (self.first_bit % 8) & ((1 << self.bits) - 1);
        std::mem::replace(&mut self.value, value) != value && value != 0
    }
}

/// A trial begins where `StimulusCode` rises. It has an event for that code and one for its `StimulusType`.
fn events(
    records: &Records,
    state_bytes: usize,
    mut states: Vec<State>,
    progress: &Progress,
) -> Result<(Vec<Event>, Vec<TrialRow>)> {
    let [code, class, begin] = [CODE, CLASS, BEGIN].map(|name| states.iter().position(|state| state.name == name));
    let (mut reader, mut trials) = (records.reader(), Vec::new());
    progress.begin("Reading the events", records.count);
    for sample in 0..records.count {
        let vector = records.bytes(&mut reader, sample, records.bytes - state_bytes..records.bytes)?;
        let mut begins_trial = false;
        for (index, state) in states.iter_mut().enumerate() {
            if !state.follow(vector) {
                continue;
            }
            if [code, begin].contains(&Some(index)) {
                begins_trial = true;
            } else if Some(index) != class
                && sample > 0
                && state.values.len() <= MOST_VALUES
                && state.rises.len() <= limits::TRIALS / 10
            {
                state.values.insert(state.value);
                state.rises.push((sample as i64, state.value));
            }
        }
        if let Some(code) = code.map(|code| states[code].value).filter(|&code| begins_trial && code != 0) {
            trials.push((sample as i64, code, class.map(|class| states[class].value)));
            limits::check("the recording", trials.len(), "trials", limits::TRIALS)?;
        }
        progress.step()?;
    }
    let event = |sample: i64, name: &str, value: u64| Event { sample, code: format!("{name}/{value}") };
    let (mut events, mut rows) = (Vec::new(), Vec::new());
    // In free spelling nobody knows the targets, and the type stays zero.
    let has_classes = trials.iter().any(|&(_, _, class)| class == Some(1));
    for (sample, code, class) in trials {
        events.extend(class.map(|class| event(sample, CLASS, class)).into_iter().chain([event(sample, CODE, code)]));
        let class = class.filter(|&class| class < 2).map(|class| Class::from_is_target(class == 1));
        rows.extend(has_classes.then(|| TrialRow { sample, class, ..TrialRow::default() }));
    }
    for state in
        states.iter().filter(|state| state.values.len() <= MOST_VALUES && state.rises.len() <= limits::TRIALS / 10)
    {
        events.extend(state.rises.iter().map(|&(sample, value)| event(sample, &state.name, value)));
    }
    Ok((events, rows))
}
