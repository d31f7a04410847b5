//! The expected values are SciPy's.

use super::means::studentised_range_sf;
use super::*;

#[track_caller]
fn assert_near(got: &[f64], expected: &[f64]) {
    let is_near = |(got, expected): (&f64, &f64)| (got - expected).abs() <= 1e-6 * expected.abs();
    assert!(got.len() == expected.len() && got.iter().zip(expected).all(is_near), "{got:?} against {expected:?}");
}

fn both(result: Option<TestResult>) -> [f64; 2] {
    result.map(|result| [result.statistic, result.p]).unwrap()
}

/// Whole numbers with many ties and some zeros.
fn tied(count: u32, stride: u32) -> Vec<f64> {
    (0..count).map(|at| f64::from(at * stride % 23) - 9.0).collect()
}

#[test]
fn anova_and_tukey_match_on_unequal_groups() {
    let groups = [
        vec![24.5, 23.5, 26.4, 27.1, 29.9],
        vec![f64::NAN],
        vec![28.4, 34.2, 29.5, 32.2, 30.1, 29.5],
        vec![26.1, 28.3, 24.3, 26.2],
    ];
    let result = anova(&groups).unwrap();
    assert_eq!([result.df_between, result.df_within], [2, 12]);
    assert_near(&[result.f, result.p], &[7.48532671e+00, 7.75780158e-03]);
    let pairs = tukey(&groups);
    assert_eq!(pairs.iter().map(|pair| [pair.first, pair.second]).collect::<Vec<_>>(), [[0, 2], [0, 3], [2, 3]]);
    assert_near(
        &pairs.iter().map(|pair| pair.p).collect::<Vec<_>>(),
        &[1.48220149e-02, 9.99202358e-01, 2.00387758e-02],
    );
    assert_near(&[pairs[0].difference], &[-4.37000000e+00]);
}

#[test]
fn distributions_match_from_one_degree_of_freedom_to_infinity() {
    assert_near(&[studentised_range_sf(3.5, 3, 12.0)], &[6.99954853e-02]);
    assert_near(&[studentised_range_sf(10.0, 4, 1.0)], &[1.62448911e-01]);
    assert_near(&[studentised_range_sf(5.0, 8, 2000.0)], &[9.87285562e-03]);
    assert_near(&[studentised_range_sf(0.5, 2, 3.0)], &[7.47060078e-01]);
    assert_near(&[studentised_range_sf(4.0, 5, f64::INFINITY)], &[3.76960682e-02]);
    assert_near(
        &[1.0, 9.0, 2099.0, 2e4].map(|df| t_quantile(0.975, df)),
        &[1.27062047e+01, 2.26215716e+00, 1.96109482e+00, 1.96008261e+00],
    );
}

#[test]
fn signed_ranks_match_with_and_without_ties() {
    assert_near(
        &both(wilcoxon(&[6.0, 8.0, 14.0, 16.0, 23.0, 24.0, 28.0, 29.0, 41.0, -48.0, 49.0, 56.0, 60.0, -67.0, 75.0])),
        &[2.40000000e+01, 4.12597656e-02],
    );
    assert_near(
        &both(wilcoxon(&[1.0, 1.0, -2.0, 2.0, 3.0, 0.0, 4.0, -1.0, 5.0, 5.0])),
        &[6.50000000e+00, 6.64062500e-02],
    );
    assert_near(&both(wilcoxon(&tied(60, 7))), &[5.81500000e+02, 3.37356067e-02]);
    assert_near(&both(wilcoxon(&[0.5; 10])), &[0.0, 2.0 / 1024.0]);
}

#[test]
fn ranks_quantiles_and_false_discovery_rates_match() {
    assert_eq!(ranks(&[3.0, 0.0, 3.0, -0.0, 7.0, 3.0]), [4.0, 1.5, 4.0, 1.5, 6.0, 4.0]);
    assert_eq!(
        [0.0, 0.25, 1.0].map(|share| quantile(&[4.0, 1.0, f64::NAN, 2.0, 8.0], share).unwrap()),
        [1.0, 1.75, 8.0]
    );
    let adjusted = benjamini_hochberg(&[0.01, 0.04, 0.03, 0.005, 0.04, 0.9, f64::NAN]);
    assert_near(&adjusted[..6], &[0.03, 0.048, 0.048, 0.03, 0.048, 0.9]);
    assert!(adjusted[6].is_nan());
}

#[test]
fn too_little_data_gives_no_test() {
    assert_eq!([wilcoxon(&[]), wilcoxon(&[0.0, f64::NAN])], [None; 2]);
    for groups in [vec![], vec![vec![1.0, 2.0]], vec![vec![1.0], vec![2.0]], vec![vec![1.0; 3], vec![2.0; 3]]] {
        assert!(anova(&groups).is_none() && tukey(&groups).is_empty());
    }
    assert_eq!(quantile(&[], 0.5), None);
    assert!(t_quantile(0.975, 0.0).is_nan());
}

#[test]
fn kruskal_wallis_and_its_follow_up_match_with_ties() {
    let groups =
        [vec![1.0, 2.0, 2.0, 3.0, 5.0, 5.0], vec![2.0, 5.0, 6.0, 7.0, 7.0], vec![7.0, 8.0, 8.0, 9.0, 5.0, 10.0, 11.0]];
    assert_near(&both(kruskal_wallis(&groups)), &[11.000661654135342, 0.004085419647469691]);
    let pairs: Vec<_> = tukey_on_ranks(&groups).iter().flat_map(|pair| [pair.difference, pair.p]).collect();
    assert_near(
        &pairs,
        &[
            -4.4,
            0.35424175207595776,
            -9.714285714285714,
            0.0027487254984303044,
            -5.314285714285713,
            0.19877417803878394,
        ],
    );
    assert_eq!(
        [&[vec![1.0; 3], vec![1.0; 2]][..], &[vec![1.0, 2.0]], &[vec![1.0, 2.0], vec![]]].map(kruskal_wallis),
        [None; 3]
    );
}

#[test]
fn dunn_matches_the_textbook_formula_with_ties() {
    let groups = [vec![1.0, 2.0, 2.0, 5.0, 3.5], vec![4.0, 6.0, 2.0, 8.0], vec![9.0, 7.0, 8.0, 10.0, 6.5, 11.0]];
    let [low, high] = dunn(&groups, [[0, 1], [2, 0]]).unwrap();
    assert_near(&[low.statistic, low.p, high.statistic, high.p], &[-1.11331463, 0.26557332, 3.07257114, 0.0021222324]);
    assert_eq!(dunn(&[vec![1.0], vec![1.0]], [[0, 1]]), None);
}
