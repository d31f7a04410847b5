//! Which steps of a trigger line are events, and with which code.
//!
//! A line that rests between its codes may carry several devices at once, so the code of a step is the bits that it sets.
//! On a line that never rests, each change is an event. A code that is on from the first sample has no onset.

use std::collections::BTreeMap;

use crate::math::upper_median;

/// A stretch of one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    sample: i64,
    length: i64,
    code: u32,
}

pub(super) struct Line {
    /// Samples and codes.
    pub(super) onsets: Vec<(i64, u32)>,
    /// Those that were set in every sample. They stay in the codes.
    pub(super) stuck_bits: u32,
    /// What the line showed where pulses overlapped, each with the code that it mostly stood for.
    pub(super) sums: Vec<(u32, u32)>,
    /// Completes a sentence that begins with the channel's name.
    pub(super) remark: Option<&'static str>,
}

impl Level {
    /// From each value with its first sample.
    pub(super) fn between(changes: impl Iterator<Item = (i64, u32)>, end: i64) -> Vec<Self> {
        let mut levels: Vec<_> = changes.map(|(sample, code)| Self { sample, length: 0, code }).collect();
        levels.dedup_by_key(|level| level.code);
        levels.iter_mut().rfold(end, |end, level| {
            level.length = end - level.sample;
            level.sample
        });
        levels
    }

    /// The code that is on for longest, and its share of the time.
    pub(super) fn commonest(levels: &[Self]) -> Option<(u32, f64)> {
        let mut times = BTreeMap::<u32, i64>::new();
        levels.iter().for_each(|level| *times.entry(level.code).or_default() += level.length);
        let whole: i64 = times.values().sum();
        times.into_iter().rev().max_by_key(|&(_, time)| time).map(|(code, time)| (code, time as f64 / whole as f64))
    }
}

fn recoded(levels: &[Level], code: impl FnMut(&Level) -> Option<u32>) -> Vec<Level> {
    let end = levels.last().map_or(0, |last| last.sample + last.length);
    let codes = levels.iter().map(code);
    Level::between(levels.iter().zip(codes).filter_map(|(level, code)| Some((level.sample, code?))), end)
}

fn is_within(part: u32, whole: u32) -> bool {
    part & !whole == 0
}

pub(super) fn onsets(levels: Vec<Level>) -> Line {
    let levels = resting_at_zero(levels);
    let stuck_bits = levels.iter().fold(u32::MAX, |stuck, level| stuck & level.code);
    let levels = settled(recoded(&levels, |level| Some(level.code & !stuck_bits)));
    let mut line = Line { onsets: Vec::new(), stuck_bits, sums: Vec::new(), remark: None };
    if rests(&levels) {
        Overlaps::of(&levels).read(&levels, &mut line);
    } else {
        line.onsets = levels.iter().skip(1).filter(|it| it.code != 0).map(|it| (it.sample, it.code)).collect();
        let remark = "keeps each code until the next, so a picture with the same code as the one before is not seen";
        line.remark = (line.onsets.len() > 3).then_some(remark);
    }
    line.onsets.iter_mut().for_each(|(_, code)| *code |= stuck_bits);
    line.sums.iter_mut().for_each(|(sum, code)| (*sum, *code) = (*sum | stuck_bits, *code | stuck_bits));
    line
}

/// Some lines rest with all their bits set. Others show that, as -1, for "no change", and each new value for one sample.
fn resting_at_zero(levels: Vec<Level>) -> Vec<Level> {
    let is_all_ones =
        |code: u32| code.count_ones() >= 8 && code.count_ones().is_multiple_of(8) && code & code.wrapping_add(1) == 0;
    let Some((rest, _)) = Level::commonest(&levels).filter(|&(code, share)| is_all_ones(code) && share > 0.4) else {
        return levels;
    };
    let mut others = levels.iter().filter(|level| level.code != rest);
    let shows_changes = others.clone().skip(1).any(|level| level.code == 0) && others.all(|level| level.length == 1);
    let first = levels[0].sample;
    recoded(&levels, |level| match level.code == rest {
        true => (!shows_changes || level.sample == first).then_some(0),
        false => Some(level.code),
    })
}

/// The bits of a code may change a sample apart. Such a partial code joins the one that follows.
fn settled(mut levels: Vec<Level>) -> Vec<Level> {
    let pulses = levels.split(|level| level.code == 0).filter(|pulse| !pulse.is_empty());
    let lengths = pulses.map(|pulse| pulse.iter().map(|level| level.length as f64).sum());
    if upper_median(lengths).is_none_or(|length| length < 2.0) {
        return levels;
    }
    for at in (1..levels.len().saturating_sub(1)).rev() {
        let (Level { code, length, .. }, after) = (levels[at], levels[at + 1].code);
        if length == 1 && code != 0 && is_within(code, levels[at - 1].code | after) {
            levels[at].code = after;
        }
    }
    recoded(&levels, |level| Some(level.code))
}

/// Whether pulses end: at zero, or on top of a button that is held for much longer.
fn rests(levels: &[Level]) -> bool {
    let ends_on_top = |three: &&[Level]| {
        let [before, pulse, after] = [three[0], three[1], three[2]];
        after.code != 0
            && after.code == before.code
            && is_within(after.code, pulse.code)
            && 2 * pulse.length < after.length
    };
    let ends =
        levels.iter().skip(1).filter(|level| level.code == 0).count() + levels.windows(3).filter(ends_on_top).count();
    4 * ends >= levels.len().saturating_sub(1)
}

/// How often each code rose from rest, and how often each was seen to overlap another and to end apart from it.
struct Overlaps {
    from_rest: BTreeMap<u32, usize>,
    overlapping: BTreeMap<u32, usize>,
}

impl Overlaps {
    fn of(levels: &[Level]) -> Self {
        let (mut from_rest, mut overlapping) = (BTreeMap::new(), BTreeMap::new());
        for pair in levels.windows(2).filter(|pair| pair[0].code == 0) {
            *from_rest.entry(pair[1].code).or_default() += 1;
        }
        for [before, sum, after] in levels.windows(3).map(|three| [three[0].code, three[1].code, three[2].code]) {
            if before != 0 && is_within(before, sum) && [before, sum ^ before].contains(&after) {
                [before, sum ^ before].into_iter().for_each(|part| *overlapping.entry(part).or_default() += 1);
            }
        }
        Self { from_rest, overlapping }
    }

    /// The two codes that a rare one is the sum of, where they rose on the same sample.
    fn parts(&self, code: u32) -> Option<[u32; 2]> {
        let alone = self.from_rest.get(&code).copied().unwrap_or(0);
        let is_known = |part: u32| self.from_rest.contains_key(&part) || self.overlapping.contains_key(&part);
        let mut parts = self.overlapping.iter().take(256);
        let (&part, _) = parts.find(|&(&part, &count)| {
            part != code
                && is_within(part, code)
                && is_known(code ^ part)
                && 2 * alone <= count + 1
                && self.is_rarer(code, part)
        })?;
        Some([part, code ^ part])
    }

    fn is_rarer(&self, code: u32, part: u32) -> bool {
        let count = |code| [&self.from_rest, &self.overlapping].iter().filter_map(|it| it.get(&code)).sum::<usize>();
        count(code) <= count(part).min(count(code ^ part))
    }

    fn read(&self, levels: &[Level], line: &mut Line) {
        let mut meanings = BTreeMap::<u32, BTreeMap<u32, usize>>::new();
        for (at, level) in levels.iter().enumerate().skip(1) {
            let (new_bits, after) = (level.code & !levels[at - 1].code, levels.get(at + 1).map_or(0, |it| it.code));
            if new_bits == 0 {
                continue;
            }
            // One code may also follow another with no rest between them.
            let held_bits = level.code ^ new_bits;
            let may_overlap =
                held_bits != 0 && [held_bits, new_bits].iter().any(|bits| self.overlapping.contains_key(bits));
            let ends_apart = after != 0 && is_within(after, level.code) && self.from_rest.contains_key(&new_bits);
            let is_own_code =
                self.from_rest.contains_key(&level.code) && self.parts(level.code).is_none() && !ends_apart;
            let code = if may_overlap && !is_own_code { new_bits } else { level.code };
            for code in self.parts(code).map_or(vec![code], Vec::from) {
                line.onsets.push((level.sample, code));
                *meanings.entry(level.code).or_default().entry(code).or_default() += 1;
            }
        }
        let usual =
            |(sum, codes): (u32, BTreeMap<u32, usize>)| Some((sum, codes.into_iter().rev().max_by_key(|it| it.1)?.0));
        line.sums = meanings.into_iter().filter_map(usual).collect();
    }
}
