//! k-means.

use super::vector::add_scaled;

fn distance(first: &[f32], second: &[f32]) -> f32 {
    first.iter().zip(second).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// The cluster of each point, below `count`. The centres begin at the first point and then at whichever is furthest
/// from those so far, so there is nothing random in it. Equal points may leave clusters empty.
pub(crate) fn k_means(points: &[Vec<f32>], count: usize) -> Vec<usize> {
    const MOST_PASSES: usize = 20;
    let mut centres: Vec<Vec<f32>> = Vec::new();
    let mut gaps = vec![f32::INFINITY; points.len()];
    while centres.len() < count.min(points.len()) {
        let furthest = (0..points.len()).rev().max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        gaps.iter_mut().zip(points).for_each(|(gap, point)| *gap = gap.min(distance(point, &points[furthest])));
        centres.push(points[furthest].clone());
    }
    let mut clusters = Vec::new();
    for _ in 0..MOST_PASSES {
        let nearest = |point: &Vec<f32>| {
            let distances = centres.iter().map(|centre| distance(point, centre)).enumerate();
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(cluster, _)| cluster)
        };
        let moved: Vec<_> = points.iter().map(nearest).collect();
        if moved == clusters {
            break;
        }
        clusters = moved;
        for (cluster, centre) in centres.iter_mut().enumerate() {
            let members: Vec<_> = points.iter().zip(&clusters).filter(|(_, own)| **own == cluster).collect();
            if !members.is_empty() {
                centre.fill(0.0);
                members.iter().for_each(|(point, _)| add_scaled(centre, 1.0 / members.len() as f32, point));
            }
        }
    }
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_planted_clusters_and_bears_equal_points() {
        let points = [[0.0, 0.1], [9.0, 9.0], [0.2, 0.0], [-5.0, 4.0], [9.5, 8.0], [-5.0, 5.0]].map(Vec::from);
        assert_eq!(k_means(&points, 3), [0, 1, 0, 2, 1, 2]);
        assert_eq!(k_means(&vec![vec![1.0]; 3], 5), [0, 0, 0]);
    }
}
