//! Tests on ranks.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::means::studentised_range_sf;
use super::{Pairwise, TestResult, finite, normal_sf};

/// From 1, in the order of `values`. Ties share the mean of their ranks.
pub(crate) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter().for_each(|&at| ranks[at] = below as f64 + (tied.len() + 1) as f64 / 2.0);
        below += tied.len();
    }
    ranks
}

fn sum_of_squares(ranks: &[f64]) -> f64 {
    ranks.iter().map(|rank| rank * rank).sum()
}

fn has_ties(ranks: &[f64]) -> bool {
    let mut sorted = ranks.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.windows(2).any(|pair| pair[0] == pair[1])
}

/// Wilcoxon's signed-rank test; the statistic is the smaller sum of ranks. Zeros are dropped, and with nothing else
/// there is no test. Exact for up to 50 differences, or 13 with ties or zeros; beyond that, by the normal curve.
pub(crate) fn wilcoxon(differences: &[f64]) -> Option<TestResult> {
    let given = finite(differences);
    let signed: Vec<_> = given.iter().copied().filter(|&difference| difference != 0.0).collect();
    if signed.is_empty() {
        return None;
    }
    let ranks = ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let total: f64 = ranks.iter().sum();
    let positive: f64 = ranks.iter().zip(&signed).filter(|pair| *pair.1 > 0.0).map(|pair| pair.0).sum();
    let statistic = positive.min(total - positive).abs();
    let most_exact = if has_ties(&ranks) || signed.len() < given.len() { 13 } else { 50 };
    let tail = if given.len() <= most_exact {
        signed_rank_cdf(&ranks, statistic)
    } else {
        normal_sf((total - 2.0 * statistic) / sum_of_squares(&ranks).sqrt())
    };
    Some(TestResult { statistic, p: (2.0 * tail).min(1.0) })
}

/// Over every choice of signs. Doubling makes shared ranks whole.
fn signed_rank_cdf(ranks: &[f64], statistic: f64) -> f64 {
    let mut ways = vec![0.0; (2.0 * statistic) as usize + 1];
    ways[0] = 1.0;
    for doubled in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        (doubled..ways.len()).rev().for_each(|sum| ways[sum] += ways[sum - doubled]);
    }
    ways.iter().sum::<f64>() / 2_f64.powi(ranks.len() as i32)
}

/// Each group's size and mean rank among all the values, and the variance of the ranks, which ties lower.
fn mean_ranks(groups: &[Vec<f64>]) -> Option<(Vec<(f64, f64)>, f64)> {
    let groups: Vec<_> = groups.iter().map(|group| finite(group)).collect();
    let all = ranks(&groups.concat());
    let variance = crate::math::standard_deviation(&all).filter(|&spread| spread > 0.0)?.powi(2);
    let mut rest = &all[..];
    let summarise = |group: &Vec<f64>| Some((group.len() as f64, crate::math::mean(rest.split_off(..group.len())?)?));
    Some((groups.iter().map(summarise).collect::<Option<_>>()?, variance))
}

/// Corrected for ties. `None` if a group is empty, there is only one, or every value is the same.
pub(crate) fn kruskal_wallis(groups: &[Vec<f64>]) -> Option<TestResult> {
    let (groups, variance) = mean_ranks(groups)?;
    let middle = (groups.iter().map(|(size, _)| size).sum::<f64>() + 1.0) / 2.0;
    let statistic = groups.iter().map(|(size, rank)| size * (rank - middle).powi(2)).sum::<f64>() / variance;
    Some(TestResult { statistic, p: ChiSquared::new(groups.len() as f64 - 1.0).ok()?.sf(statistic) })
}

/// Tukey-Kramer on mean ranks, the follow-up to [`kruskal_wallis`]. Empty where that gives `None`.
pub(crate) fn tukey_on_ranks(groups: &[Vec<f64>]) -> Vec<Pairwise> {
    let Some((groups, variance)) = mean_ranks(groups) else { return Vec::new() };
    let pairs = (0..groups.len()).flat_map(|first| (first + 1..groups.len()).map(move |second| (first, second)));
    let compare = |(first, second): (usize, usize)| {
        let difference = groups[first].1 - groups[second].1;
        let error = (variance / 2.0 * (groups[first].0.recip() + groups[second].0.recip())).sqrt();
        Pairwise {
            first,
            second,
            difference,
            p: studentised_range_sf(difference.abs() / error, groups.len(), f64::INFINITY),
        }
    };
    pairs.map(compare).collect()
}

/// Dunn's test (1964) of each pair of groups, on their ranks among all the groups and corrected for ties. The statistic
/// is z, positive where the first ranks higher; p is not adjusted. `None` if a group is empty or no values differ.
pub(crate) fn dunn<const N: usize>(groups: &[Vec<f64>], pairs: [[usize; 2]; N]) -> Option<[TestResult; N]> {
    let (groups, variance) = mean_ranks(groups)?;
    Some(pairs.map(|pair| {
        let [(first_size, first), (second_size, second)] = pair.map(|at| groups[at]);
        let statistic = (first - second) / (variance * (first_size.recip() + second_size.recip())).sqrt();
        TestResult { statistic, p: 2.0 * normal_sf(statistic.abs()) }
    }))
}
