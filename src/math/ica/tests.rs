use super::*;
use crate::error::Error;

const SAMPLES: usize = 10_000;

/// `[sample, source]`: heavy tails, a uniform, rare spikes, a sine and a coin, in turn.
fn sources(count: usize, rng: &mut ChaCha8Rng) -> Array2<f32> {
    Array2::from_shape_fn((SAMPLES, count), |(sample, source)| {
        let (normal, even) = (rng.sample::<f32, _>(StandardNormal), rng.random_range(-1.0..1.0_f32));
        match source % 5 {
            0 => normal * normal.abs(),
            1 => even,
            2 => normal * if even > 0.95 { 10.0 } else { 0.3 },
            3 => (sample as f32 * 0.07 * (source as f32).sqrt()).sin(),
            _ => even.signum() + 0.1 * normal,
        }
    })
}

fn mixture(count: usize, variables: usize) -> (Array2<f32>, Array2<f32>) {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let sources = sources(count, &mut rng);
    let mixed = sources.dot(&Array2::from_shape_simple_fn((count, variables), || rng.random_range(-9.0..9.0_f32)));
    (sources, mixed + 40.0)
}

/// The correlation of the worst recovered source with its component.
fn worst_match(sources: &Array2<f32>, mixed: &Array2<f32>, ica: &Ica) -> f32 {
    let standard = |values: Array2<f32>| (&values - values.mean_axis(Axis(0)).unwrap()) / values.std_axis(Axis(0), 0.0);
    let correlations = standard(sources.clone()).t().dot(&standard(mixed.dot(&ica.unmixing.t()))) / SAMPLES as f32;
    correlations.abs().fold_axis(Axis(1), 0.0, |a, b| b.max(*a)).fold(1.0, |a, b| b.min(a))
}

fn fit(mixed: &Array2<f32>, seed: u64) -> Ica {
    Ica::fit(mixed.clone(), usize::MAX, seed, &Progress::default()).unwrap()
}

#[test]
fn recovers_light_and_heavy_tailed_sources_from_any_start() {
    let (sources, mixed) = mixture(10, 10);
    for seed in 0..4 {
        let ica = fit(&mixed, seed);
        assert!(ica.has_converged && ica.iterations < 150, "{} iterations", ica.iterations);
        assert!(worst_match(&sources, &mixed, &ica) > 0.99);
        assert!((ica.unmixing.dot(&ica.mixing) - Array2::<f32>::eye(10)).iter().all(|error| error.abs() < 1e-3));
        assert!(ica.variance_shares.is_sorted_by(|a, b| a >= b));
        assert!((ica.variance_shares.iter().sum::<f64>() - 1.0).abs() < 0.03);
    }
}

#[test]
fn an_average_reference_costs_one_dimension_and_no_source() {
    let (sources, mixed) = mixture(10, 11);
    let referenced = &mixed - mixed.mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
    let ica = fit(&referenced, 0);
    assert_eq!((ica.rank, ica.mixing.dim()), (10, (11, 10)));
    assert!(worst_match(&sources, &referenced, &ica) > 0.99);
}

#[test]
fn the_number_of_threads_does_not_matter() {
    let (_, mixed) = mixture(6, 6);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| fit(&mixed, 3));
    assert_eq!(on(1), on(3));
}

#[test]
fn silence_has_no_component_and_a_cancel_stops_the_fit() {
    assert_eq!(fit(&Array2::zeros((100, 3)), 0).unmixing.dim(), (0, 3));
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(Ica::fit(mixture(4, 4).1, 4, 0, &progress), Err(Error::Cancelled));
}
