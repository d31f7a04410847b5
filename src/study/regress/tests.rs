use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::picking::{squared_model_change, variance};
use super::protocol::Enhancements;
use super::results::Score;
use super::*;
use crate::progress::Progress;
use crate::study::tables::Subject;
use crate::study::tables::fixture::{columns, sheet};

/// Subjects of these sizes, with uniform features and a target of `10 + 8 x₀ − 5 x₁` and uniform noise.
pub(crate) fn planted(sizes: &[usize], feature_count: usize, noise: f64) -> Dataset<f64> {
    let (mut rng, mut first_row) = (ChaCha8Rng::seed_from_u64(3), 0);
    let subject = |(at, &size): (usize, &usize)| {
        let features = Array2::from_shape_fn((size, feature_count), |_| rng.random::<f32>());
        let value = |row| 10.0 + f64::from(8.0 * features[[row, 0]] - 5.0 * features[[row, 1]]);
        let outcomes = (0..size).map(|row| Some(value(row) + noise * rng.random_range(-1.0..1.0))).collect();
        first_row += size;
        Subject { name: format!("s{at}"), rows: (first_row - size..first_row).collect(), features, outcomes }
    };
    Dataset {
        path: "table.csv".into(),
        outcome_name: "depth".into(),
        feature_names: (0..feature_count).map(|at| format!("x{at}")).collect(),
        classes: Vec::new(),
        subjects: sizes.iter().enumerate().map(subject).collect(),
        notices: Vec::new(),
    }
}

pub(crate) fn brief() -> Protocol {
    Protocol { runs: 3, batches: 6, ablation: true, ..Protocol::default() }
}

fn seeded(seed: u64) -> Protocol {
    Protocol { runs: 1, picking: Picking { seed, ..Picking::default() }, ..brief() }
}

pub(crate) fn study(dataset: &Dataset<f64>, protocol: Protocol) -> Study {
    conduct(dataset, &protocol, &Progress::default()).unwrap()
}

fn refusal(dataset: &Dataset<f64>) -> String {
    conduct(dataset, &brief(), &Progress::default()).unwrap_err().to_string()
}

/// The first three rows lie far out, each in a direction of its own.
fn with_outliers() -> Dataset<f64> {
    let mut dataset = planted(&[200], 4, 0.5);
    dataset.subjects[0].features *= 0.1;
    (0..3).for_each(|row| dataset.subjects[0].features[[row, row]] = 1.0);
    dataset
}

#[test]
fn merits_and_scores_match_worked_values() {
    assert_eq!(variance([1.0, 2.0, 3.0, 6.0]), 3.5);
    assert_eq!(squared_model_change([1.0, 2.0, 3.0, 6.0], 4.0), 9.0);
    let Score { rmse, correlation } = Score::of(&[[1.0, 1.0], [2.0, 3.0], [3.0, 2.0]].map(|it| it.map(|x| x + 1e9)));
    assert!((rmse - (2.0_f64 / 3.0).sqrt()).abs() < 1e-12 && (correlation - 0.5).abs() < 1e-12);
    assert_eq!(Score::of(&[[0.1, 1.0], [0.1, 3.0], [0.1, 2.0]]).correlation, 0.0);
}

#[test]
fn every_method_recovers_a_linear_target() {
    let study = study(&planted(&[120, 90], 4, 0.0), brief());
    assert_eq!(study.labels(), [5, 10, 15, 20, 25, 30]);
    for method in study.protocol.methods() {
        assert!(study.curve(method, Measure::Rmse, None)[5] < 0.03, "{method:?}");
        assert!(study.curve(method, Measure::Correlation, None)[5] > 0.9999, "{method:?}");
    }
}

#[test]
fn planted_outliers_are_never_picked_unless_that_is_switched_off() {
    let (dataset, mut fooled) = (with_outliers(), [0; 2]);
    for (seed, batch_size) in (0..24).zip([5, 5, 1, 2, 8, 20].into_iter().cycle()) {
        let protocol = Protocol { picking: Picking { seed, batch_size, ..Picking::default() }, ..seeded(seed) };
        let picks = study(&dataset, protocol).subjects.remove(0).first_run;
        let took_one = |method| picks.asked(method).iter().any(|&row| row < 3);
        assert!(![Method::Eqbc, Method::Eemcm, Method::OutliersAlone].into_iter().any(took_one), "seed {seed}");
        assert!((0..3).all(|row| picks.outliers.contains(&row) == picks.pool.contains(&row)));
        fooled[0] += usize::from(took_one(Method::Qbc));
        fooled[1] += usize::from(took_one(Method::StartAlone));
    }
    assert!(fooled.iter().all(|&count| count >= 20), "{fooled:?}");
}

#[test]
fn values_that_were_not_asked_for_have_no_bearing_on_the_picks() {
    let dataset = planted(&[150], 5, 2.0);
    let before = study(&dataset, seeded(1));
    for method in brief().methods() {
        let (asked, mut changed) = (before.subjects[0].first_run.asked(method), dataset.clone());
        (0..150).filter(|row| !asked.contains(row)).for_each(|row| changed.set_outcome(row, Some(1e4 * row as f64)));
        let after = study(&changed, seeded(1));
        assert_eq!(after.subjects[0].first_run.asked(method), asked);
        assert!(after.curve(method, Measure::Rmse, None)[5] > 1e4);
    }
}

#[test]
fn the_switches_turn_the_enhanced_methods_into_the_plain_and_the_ablated() {
    let curves = |[representative_start, outlier_removal, diversity]: [bool; 3], pair: [Method; 2]| {
        let enhancements = Enhancements { representative_start, outlier_removal, diversity };
        let protocol = Protocol { picking: Picking { enhancements, ..Picking::default() }, ..brief() };
        let study = study(&with_outliers(), protocol);
        pair.map(|method| study.curve(method, Measure::Rmse, None))
    };
    for pair in [[Method::Eqbc, Method::Qbc], [Method::Eemcm, Method::Emcm]] {
        let [enhanced, plain] = curves([false; 3], pair);
        assert_eq!(enhanced, plain);
    }
    for (at, alone) in Method::ABLATED.into_iter().enumerate() {
        let [enhanced, ablated] = curves([0, 1, 2].map(|switch| switch == at), [Method::Eemcm, alone]);
        assert_eq!(enhanced, ablated);
        assert_ne!(ablated, curves([true; 3], [Method::Emcm; 2])[0]);
    }
}

#[test]
fn the_start_covers_planted_clusters_and_the_tests_see_its_worth() {
    let mut dataset = planted(&[150], 5, 0.0);
    let subject = &mut dataset.subjects[0];
    subject.features *= 0.05;
    for row in 0..150 {
        subject.features[[row, row % 5]] += 0.9;
        subject.outcomes[row] = Some((row % 5) as f64);
    }
    let study = study(&dataset, Protocol { runs: 20, ..brief() });
    let mut clusters: Vec<_> = study.subjects[0].first_run.asked(Method::Eqbc)[..5].iter().map(|row| row % 5).collect();
    clusters.sort_unstable();
    assert_eq!(clusters, [0, 1, 2, 3, 4]);
    for measure in Measure::ALL {
        let [qbc, _, eqbc, ..] = study.tests(measure, None)[0];
        assert!(qbc.p == 1.0 && eqbc.p < 0.001 && eqbc.statistic > 0.0, "{qbc:?} {eqbc:?}");
        assert!(study.gains([Method::Eqbc, Method::Random], measure, None)[0] > 10.0);
    }
    assert!(study.summary()[0].contains("% lower)"));
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let dataset = planted(&[80, 70, 90], 3, 1.0);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| study(&dataset, brief()))
    };
    assert_eq!(on(1), on(3));
    assert_ne!(study(&dataset, seeded(1)).subjects, study(&dataset, seeded(2)).subjects);
    let cancelled = Progress::default();
    cancelled.cancel();
    assert_eq!(conduct(&dataset, &brief(), &cancelled), Err(Error::Cancelled));
}

#[test]
fn awkward_pools_give_full_batches_of_distinct_rows_and_finite_scores() {
    let reshaped = |size: usize, value: fn(usize, usize) -> f32| {
        let mut dataset = planted(&[size], 2, 1.0);
        dataset.subjects[0].features = Array2::from_shape_fn((size, 2), |(row, axis)| value(row, axis));
        dataset
    };
    let mut nearly_constant = planted(&[60], 2, 0.0);
    (1..60).for_each(|row| nearly_constant.set_outcome(row, Some(0.1)));
    let pools = [
        reshaped(60, |_, _| 0.0),
        reshaped(60, |row, axis| (row % (2 + axis) == 0).into()),
        // Whatever is removed, the next furthest row looks like an outlier.
        reshaped(60, |row, _| 0.4_f32.powi(row as i32)),
        planted(&[60], 300, 1.0),
        planted(&[10], 2, 1.0),
        nearly_constant,
    ];
    for dataset in pools {
        let study = study(&dataset, Protocol { batches: 100, ..brief() });
        let picks = &study.subjects[0].first_run;
        assert!(picks.outliers.len() <= picks.pool.len() / 5 && study.notices[0].contains("too few rows for 100"));
        for method in study.protocol.methods() {
            let asked: std::collections::BTreeSet<_> = picks.asked(method).iter().collect();
            assert_eq!(Some(&asked.len()), study.labels().last());
            assert!(Measure::ALL.iter().flat_map(|&measure| study.curve(method, measure, None)).all(f64::is_finite));
        }
    }
}

#[test]
fn unfit_subjects_are_left_out_by_name_or_refused() {
    let mut dataset = planted(&[80, 9, 80, 20, 80], 2, 1.0);
    dataset.subjects[2].outcomes.fill(Some(4.0));
    let study = study(&dataset, brief());
    assert_eq!(study.subjects.iter().map(|subject| &*subject.name).collect::<Vec<_>>(), ["s0", "s4"]);
    let notices = study.notices.join(" ");
    for words in ["'s1' has fewer than the 10 rows", "'s2' has the same 'depth'", "'s3' has fewer", "With 2 batches"] {
        assert!(notices.contains(words), "{notices}");
    }

    assert!(refusal(&planted(&[9], 2, 1.0)).contains("smaller batch"));
    let mut flat = planted(&[50], 2, 1.0);
    flat.subjects[0].outcomes.fill(Some(1.0));
    assert!(refusal(&flat).contains("a target that varies"));
    flat.subjects[0].outcomes.fill(None);
    assert!(refusal(&flat).contains("no value in 'depth'"));
    let huge = super::dataset(&sheet("x,y\n0.5,1\n0.2,1e308\n"), &columns("y", None)).unwrap_err();
    assert!(huge.to_string().contains("line 3: 'y' is beyond"), "{huge}");
}

#[test]
fn following_the_suggestions_labels_all_but_the_outliers() {
    let truth = with_outliers().subjects[0].outcomes.clone();
    let mut dataset = with_outliers();
    dataset.subjects[0].outcomes.fill(None);
    let ask = |dataset: &Dataset<f64>| suggest(dataset, Method::Eemcm, Picking::default()).remove(0);
    let first = ask(&dataset);
    assert!(first.next.len() == 5 && first.predictions.is_empty() && first.outliers == [0, 1, 2], "{first:?}");
    dataset.set_outcome(first.next[0], truth[first.next[0]]);
    assert_eq!(ask(&dataset).next, first.next[1..]);
    loop {
        let suggestion = ask(&dataset);
        assert_eq!(suggestion, ask(&dataset));
        if suggestion.labelled == 60 {
            let errors = suggestion.predictions[3..].iter().map(|&(row, value)| (value - truth[row].unwrap()).abs());
            assert!(suggestion.predictions.len() == 140 && errors.sum::<f64>() / 137.0 < 0.5);
            assert!(suggestion.rmse.is_some_and(|rmse| (0.25..1.0).contains(&rmse)), "{:?}", suggestion.rmse);
        }
        if suggestion.next.is_empty() {
            break assert_eq!((suggestion.unlabelled, suggestion.outliers), (3, vec![0, 1, 2]));
        }
        for row in suggestion.next {
            assert_eq!(dataset.subjects[0].outcomes[row], None);
            dataset.set_outcome(row, truth[row]);
        }
    }
}

#[test]
fn suggestions_name_the_sheet_s_rows_and_bear_tiny_subjects() {
    let mut dataset = planted(&[1, 3, 30], 2, 0.0);
    (0..4).for_each(|row| dataset.set_outcome(row, None));
    let mut found = suggest(&dataset, Method::Eqbc, Picking::default());
    found[1].next.sort_unstable();
    assert_eq!([&found[0].next[..], &found[1].next, &found[2].next], [&[0][..], &[1, 2, 3], &[]]);
}
