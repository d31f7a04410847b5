//! The expected values are scikit-learn's: `KNeighborsClassifier`, `SVC` and `cross_val_predict` with `LeaveOneOut`.

use super::knn::Knn;
use super::svm::{Svm, grid};
use super::*;

const CLASSES: &str = "220121211201202212";

/// The first 18 are for training.
fn points() -> Vec<[f32; 2]> {
    (1..49).map(|at: u32| [(at * 37 % 101) as f32 / 101.0, (at * at * 13 % 97) as f32 / 97.0]).collect()
}

fn digits(text: &str) -> Vec<usize> {
    text.bytes().map(|digit| usize::from(digit - b'0')).collect()
}

fn rows(points: &[[f32; 2]]) -> Vec<&[f32]> {
    points.iter().map(|point| &point[..]).collect()
}

fn agreeing(guesses: &str, classes: &[usize]) -> Vec<bool> {
    digits(guesses).iter().zip(classes).map(|(guess, class)| guess == class).collect()
}

/// Asks after every sample, so that the answers rest on what was kept from earlier ones.
fn teach<'a>(model: &mut dyn FewShot<'a>, rows: &[&'a [f32]], classes: &[usize], queries: Queries) {
    for (at, (row, &class)) in rows.iter().zip(classes).enumerate() {
        model.add(row, class);
        if at >= 3 {
            let leader = model.leaders()[0];
            model.predict(leader, queries);
        }
    }
}

#[test]
fn knn_agrees_with_scikit_learn() {
    let points = points();
    let rows = rows(&points);
    let queries = Queries { id: 2, rows: &rows[18..] };
    let (three, two) = (digits(CLASSES), digits(CLASSES).iter().map(|class| class % 2).collect());
    for (classes, k, predicted, left_out) in [
        (&three, 1, "212112121221121121211201202122", "120221221202201212"),
        (&two, 3, "010110100000101101001000000000", "100001001000001010"),
        (&two, 5, "010110100000101101001000000000", "000001000000000010"),
    ] {
        let mut knn = Knn::default();
        teach(&mut knn, &rows, classes, queries);
        assert_eq!(knn.predict(k - 1, queries), digits(predicted), "k = {k}");
        assert_eq!(knn.hits(k - 1), agreeing(left_out, classes), "k = {k}");
    }
}

#[test]
fn a_tied_vote_goes_to_the_nearest_of_the_tied() {
    let (places, mut knn) = ([[5.0], [1.0], [4.0], [2.0], [3.0]], Knn::default());
    places.iter().zip([2, 0, 1, 2, 1]).for_each(|(place, class)| knn.add(place, class));
    // By distance the classes are 0, 2, 1, 1, 2.
    let winners = [0, 1, 2, 3, 4].map(|candidate| knn.predict(candidate, Queries { id: 0, rows: &[&[0.0]] })[0]);
    assert_eq!(winners, [0, 0, 0, 1, 2]);
}

#[test]
fn the_svm_agrees_with_scikit_learn() {
    let (points, classes) = (points(), digits(CLASSES));
    let rows = rows(&points);
    let queries = Queries { id: 0, rows: &rows[18..] };
    let mut svm = Svm::new(&[0, 1, 2], &[(8.0, 2.0), (128.0, 0.5), (0.5, 8.0)]);
    teach(&mut svm, &rows, &classes, queries);
    let expected = [
        ("212112122222121121221202202222", "120221221202201212", [-1.2757, 0.2822, 0.1272]),
        ("212112122022121121221202202202", "120221221202201212", [-1.3418, 0.5903, 0.1148]),
        ("212112122222121121221202212222", "122221221202222212", [-0.9806, -0.5161, 0.3491]),
    ];
    for (candidate, (predicted, left_out, second_row)) in expected.into_iter().enumerate() {
        assert_eq!(svm.predict(candidate, queries), digits(predicted));
        assert_eq!(svm.hits(candidate), agreeing(left_out, &classes));
        let decisions = svm.decisions(candidate, queries);
        assert!(decisions.iter().zip(second_row).all(|(pair, it)| (pair[1] - it).abs() < 5e-3), "{decisions:?}");
    }
}

#[test]
fn the_svm_s_short_cuts_equal_training_afresh_without_each_sample() {
    let (points, grid) = (points(), grid(2));
    let (rows, classes) = (rows(&points), digits("0123012330211032201312"));
    let mut svm = Svm::new(&[0, 1, 2, 3], &grid);
    teach(&mut svm, &rows, &classes, Queries { id: 0, rows: &rows });
    let afresh = |setting: (f64, f64), left_out: usize| {
        let mut svm = Svm::new(&[0, 1, 2, 3], &[setting]);
        (0..classes.len()).filter(|&at| at != left_out).for_each(|at| svm.add(rows[at], classes[at]));
        svm.predict(0, Queries { id: 0, rows: &[rows[left_out]] })[0] == classes[left_out]
    };
    let hits: Vec<Vec<bool>> = grid.iter().map(|&it| (0..classes.len()).map(|at| afresh(it, at)).collect()).collect();
    let count = |candidate: usize| hits[candidate].iter().filter(|&&hit| hit).count();
    let most = (0..grid.len()).map(count).max();
    assert_eq!(svm.leaders(), (0..grid.len()).filter(|&it| Some(count(it)) == most).collect::<Vec<_>>());
    assert_eq!((0..grid.len()).map(|candidate| svm.hits(candidate)).collect::<Vec<_>>(), hits);
}

#[test]
fn identical_samples_of_different_classes_are_survived() {
    for classifier in [Classifier::Knn, Classifier::Svm] {
        let mut model = classifier.untrained(&[3, 7], 1);
        [3, 7, 7, 3, 7].into_iter().for_each(|class| model.add(&[0.5], class));
        let leader = model.leaders()[0];
        assert!([3, 7].contains(&model.predict(leader, Queries { id: 0, rows: &[&[0.5]] })[0]));
    }
}
