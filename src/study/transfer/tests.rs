use std::fmt::Write;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::analysis::{samples_to_reach, saved_percent};
use super::calibration::{Calibration, Labelled, Odds};
use super::*;
use crate::error::Error;
use crate::progress::Progress;
use crate::study::tables::Dataset;
use crate::study::tables::fixture::{columns, sheet};

fn parsed(text: &str) -> Dataset<usize> {
    Dataset::of_classes(&sheet(text), &columns("label", Some("who"))).unwrap()
}

/// `counts` holds each subject's rows of each class, and `place` gives a row of a class its two features.
fn table(counts: &[&[usize]], place: impl Fn(usize, &mut ChaCha8Rng) -> [f64; 2]) -> Dataset<usize> {
    seeded_table(5, counts, place)
}

fn seeded_table(seed: u64, counts: &[&[usize]], place: impl Fn(usize, &mut ChaCha8Rng) -> [f64; 2]) -> Dataset<usize> {
    let (mut text, mut rng) = ("who,x,y,label\n".to_owned(), ChaCha8Rng::seed_from_u64(seed));
    for (subject, counts) in counts.iter().enumerate() {
        for class in (0..counts.len()).flat_map(|class| std::iter::repeat_n(class, counts[class])) {
            let [x, y] = place(class, &mut rng);
            writeln!(text, "s{subject},{x:.5},{y:.5},c{class}").unwrap();
        }
    }
    parsed(&text)
}

/// Classes along a diagonal, `spread` wide and 1 apart.
pub(crate) fn planted(counts: &[&[usize]], spread: f64) -> Dataset<usize> {
    table(counts, |class, rng| [0; 2].map(|_| class as f64 + spread * rng.random::<f64>()))
}

pub(crate) fn brief() -> Protocol {
    Protocol { runs: 4, samples: 12, ..Protocol::default() }
}

pub(crate) fn study(dataset: &Dataset<usize>, protocol: Protocol) -> Study {
    conduct(dataset, &protocol, &Progress::default()).unwrap()
}

fn has_notice(study: &Study, words: &[&str]) -> bool {
    study.notices.iter().any(|notice| words.iter().all(|word| notice.contains(word)))
}

#[test]
fn clear_classes_are_learnt_and_noise_is_not() {
    let clear = planted(&[&[9; 4], &[9; 4]], 0.1);
    let noise = table(&[&[20_usize; 2][..]; 12], |_, rng| rng.random());
    for classifier in [Classifier::Knn, Classifier::Svm] {
        let clear = study(&clear, Protocol { classifier, samples: 20, ..brief() });
        // Most rows are drawn by the end, so a test that took them in would be far above chance.
        let noise =
            study(&noise, Protocol { classifier, samples: 28, runs: 3, batch: 2, seed: 1, both_classifiers: false });
        for method in Method::ALL {
            assert!(clear.curve(method, None).pop().unwrap() > 0.95, "{classifier:?} {method:?}");
            assert!((noise.curve(method, None).pop().unwrap() - 0.5).abs() < 0.1, "{classifier:?} {method:?}");
        }
    }
}

#[test]
fn acs_helps_where_one_class_needs_more_samples() {
    // Two compact classes, and a third that surrounds them.
    let dataset = table(&[&[40_usize; 3][..]; 6], |class, rng| match class {
        2 => rng.random(),
        _ => [0; 2].map(|_| 0.3 + 0.4 * class as f64 + 0.02 * rng.random::<f64>()),
    });
    let study = study(&dataset, Protocol { runs: 30, ..Protocol::default() });
    let acs = study.comparisons(Measure::Accuracy)[1];
    assert!(acs.method == Method::Acs && acs.difference > 0.01 && acs.p_holm < 0.05, "{acs:?}");
    assert!(study.measure(Measure::SavedPercent, Method::Acs, None).unwrap() > 10.0);
}

#[test]
fn tl_helps_where_subjects_are_alike() {
    let dataset = planted(&[&[60_usize; 2][..]; 8], 2.2);
    for (classifier, runs) in [(Classifier::Knn, 30), (Classifier::Svm, 8)] {
        let study = study(&dataset, Protocol { classifier, runs, samples: 16, ..Protocol::default() });
        let tl = study.comparisons(Measure::Accuracy)[0];
        assert!(tl.method == Method::Tl && tl.difference > 0.003 && tl.p_holm < 0.05, "{classifier:?} {tl:?}");
    }
}

#[test]
fn tl_consults_the_other_subject_with_the_nearest_means() {
    let rows = |who: &str, [a, b]: [&str; 2]| format!("{who},0,{a}\n{who},2,{a}\n{who},9,{b}\n{who},7,{b}\n");
    let subjects =
        [rows("me", ["a", "b"]), rows("mirror", ["b", "a"]), rows("part", ["a", "c"]), rows("twin", ["a", "b"])];
    let dataset = parsed(&format!("who,x,label\n{}", subjects.concat()));
    let everyone: Vec<_> = dataset.subjects.iter().map(|subject| Labelled::of(subject, 3)).collect();
    let mut calibration = Calibration::new(Classifier::Knn, &everyone, 0);
    [(0, 0), (2, 1)].into_iter().for_each(|(row, class)| calibration.add(everyone[0].rows[row], class));
    assert_eq!(calibration.most_alike(), Some(3));
}

#[test]
fn acs_draws_by_inverse_accuracy_and_does_not_repeat() {
    let shares = |odds: &Odds, open: &[usize], last| {
        let drawn = || (0..700).map(|at| odds.draw(open, last, (f64::from(at) + 0.5) / 700.0).unwrap());
        [0, 1, 2].map(|class| drawn().filter(|&it| it == class).count())
    };
    let odds = Odds::inverse_to(&[1.0, 0.5, 0.25], 3);
    assert_eq!(shares(&odds, &[0, 1, 2], None), [100, 200, 400]);
    assert_eq!(shares(&odds, &[0, 1, 2], Some(1)), [140, 0, 560]);
    assert_eq!(shares(&odds, &[1], Some(1)), [0, 700, 0]);
    assert_eq!(shares(&Odds::inverse_to(&[0.0, 0.3], 2), &[0, 1], Some(0)), [600, 100, 0]);
    assert_eq!(odds.draw(&[], None, 0.5), None);
}

#[test]
fn savings_compare_the_samples_needed_for_equal_accuracy() {
    let (sizes, baseline) = ([2, 4, 6, 8], [0.5, 0.6, 0.55, 0.8]);
    assert!((samples_to_reach(&sizes, &baseline, 0.675).unwrap() - 7.0).abs() < 1e-9);
    assert_eq!(saved_percent(&sizes, &baseline, &baseline, 2), 0.0);
    assert_eq!(saved_percent(&sizes, &[0.5, 0.8, 0.9, 0.9], &baseline, 1), 50.0);
    assert_eq!(saved_percent(&sizes, &[0.5, 0.8, 0.9, 0.9], &baseline, 2), 25.0);
    assert!((saved_percent(&sizes, &[0.4, 0.5, 0.9, 0.9], &baseline, 1) + 100.0 * 0.5 / 4.5).abs() < 1e-9);
    let wobbly = [0.52, 0.7, 0.5, 0.6];
    for at in 1..4 {
        assert_eq!(saved_percent(&sizes, &wobbly, &baseline, at), -saved_percent(&sizes, &baseline, &wobbly, at));
    }
}

#[test]
fn no_samples_are_saved_on_noise() {
    for seed in 0..24 {
        let noise = seeded_table(seed, &[&vec![20; 2 + seed as usize % 3][..]; 12], |_, rng| rng.random());
        let study = study(&noise, Protocol { runs: 10, ..Protocol::default() });
        for it in study.comparisons(Measure::SavedPercent) {
            assert!(it.p > 0.05 && it.p_holm > 0.05 && it.difference.abs() < 5.0, "table {seed}: {it:?}");
        }
        assert!(has_notice(&study, &["No better than chance"]), "{:?}", study.notices);
        assert!(study.summary()[1..].iter().all(|sentence| sentence.contains("no significant saving")));
    }
}

#[test]
fn the_seed_alone_decides_the_result() {
    let dataset = planted(&[&[10; 3], &[12; 3]], 2.0);
    let protocol = Protocol { classifier: Classifier::Svm, batch: 3, ..brief() };
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| study(&dataset, protocol))
    };
    let result = on(1);
    assert_eq!(result, on(3));
    assert_eq!(result.sizes, [3, 6, 9, 12]);
    assert_eq!(result.curve(Method::Baseline, None)[0], result.curve(Method::Acs, None)[0]);
    assert_ne!(result.subjects, study(&dataset, Protocol { seed: 9, ..protocol }).subjects);
}

#[test]
fn with_one_subject_tl_changes_nothing() {
    let study = study(&planted(&[&[10; 3]], 2.0), brief());
    assert!(has_notice(&study, &["nobody to learn from"]));
    assert_eq!(study.curve(Method::Tl, None), study.curve(Method::Baseline, None));
    assert_eq!(study.curve(Method::TlAcs, None), study.curve(Method::Acs, None));
    assert!(study.comparisons(Measure::Accuracy).iter().all(|it| it.p_holm.is_nan()));
}

#[test]
fn uneven_subjects_are_named() {
    let dataset = planted(&[&[9, 9, 9], &[9], &[2, 3], &[9, 2, 9], &[4, 4, 4]], 2.0);
    let study = study(&dataset, Protocol { samples: 30, ..brief() });
    assert_eq!(study.subjects.iter().map(|it| &*it.name).collect::<Vec<_>>(), ["s0", "s3", "s4"]);
    assert_eq!((study.sizes[0], study.sizes.last()), (3, Some(&21)));
    for words in [["'s1'", "one class"], ["'s2'", "few rows"], ["'s3'", "'c1'"], ["'s4'", "held"], ["ends", "21"]] {
        assert!(has_notice(&study, &words), "{words:?} in {:?}", study.notices);
    }
    let held = study.curve(Method::TlAcs, Some(2));
    assert!(held[3..].iter().all(|&accuracy| accuracy == held[3]));
}

#[test]
fn hopeless_studies_are_refused_and_others_can_be_cancelled() {
    let progress = Progress::default();
    let refusal = |counts: &[&[usize]], samples| {
        conduct(&planted(counts, 1.0), &Protocol { samples, ..brief() }, &progress).unwrap_err()
    };
    assert!(refusal(&[&[9], &[9]], 9).to_string().contains("'s0' and 's1' have only one class"));
    assert!(refusal(&[&[3, 3]], 9).to_string().contains("'s0' has too few rows"));
    assert!(refusal(&[&[9; 4]], 3).to_string().contains("4 classes"));
    progress.cancel();
    assert_eq!(refusal(&[&[9, 9]], 9), Error::Cancelled);
}

#[test]
fn suggestions_follow_the_labels_as_they_come() {
    for classifier in [Classifier::Knn, Classifier::Svm] {
        let mut dataset = planted(&[&[6; 3], &[6; 3]], 0.1);
        let protocol = Protocol { classifier, ..Protocol::default() };
        assert!(suggest(&dataset, &protocol).is_empty());
        (18..36).for_each(|row| dataset.set_outcome(row, None));
        let mut asked = Vec::new();
        for _ in 0..6 {
            let [suggestion] = &suggest(&dataset, &protocol)[..] else { panic!("one subject lacks labels") };
            assert_eq!((&*suggestion.subject, suggestion.fit.is_some()), ("s1", asked.len() >= 2));
            let class = dataset.classes.iter().position(|name| *name == suggestion.next[0]).unwrap();
            dataset.set_outcome(18 + 6 * class + suggestion.counts[class].1, Some(class));
            asked.push(class);
        }
        assert_eq!(asked[..3], [0, 1, 2]);
        let last = suggest(&dataset, &Protocol { batch: 3, ..protocol }).remove(0);
        assert!(last.next.len() == 3 && last.next[0] != "c2" && last.next.windows(2).all(|pair| pair[0] != pair[1]));
        assert_eq!((last.fit.unwrap().most_alike.as_deref(), last.predictions.len()), (Some("s0"), 12));
        assert!(last.predictions.iter().all(|(row, class)| *class == format!("c{}", (row - 18) / 6)));
    }
}

#[test]
fn the_others_alone_serve_alike_subjects_and_stay_at_chance_on_noise() {
    let protocol = Protocol { both_classifiers: true, runs: 1, ..brief() };
    for (spread, expected) in [(0.5, 0.95..=1.0), (1000.0, 0.2..=0.47)] {
        let study = study(&planted(&[&[30; 3], &[30; 3], &[30; 3]], spread), protocol);
        let both = study.by_classifier();
        assert_eq!(
            both.iter().map(|it| it.protocol.classifier).collect::<Vec<_>>(),
            [Classifier::Knn, Classifier::Svm]
        );
        for accuracy in both.iter().map(|it| it.others_alone(None).unwrap()) {
            assert!(expected.contains(&accuracy), "{accuracy} at {spread}");
        }
    }
    assert_eq!(study(&planted(&[&[9; 3]], 2.0), protocol).others_alone(None), None);
}
