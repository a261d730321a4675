//! What a sample says about the whole.

/// Standard deviations that hold 95 % of a normal distribution.
pub const Z_95: f64 = 1.959_964;

/// Wilson's 95 % interval for a share, which stays sound with few or no failures.
pub fn wilson_interval(failures: usize, trials: usize) -> [f64; 2] {
    let (n, z2) = (trials as f64, Z_95 * Z_95);
    let share = failures as f64 / n;
    let half = Z_95 * (share * (1.0 - share) / n + z2 / (4.0 * n * n)).sqrt();
    [-half, half].map(|half| ((share + z2 / (2.0 * n) + half) / (1.0 + z2 / n)).clamp(0.0, 1.0))
}

/// Spearman's rank correlation; zero if either side never changes.
pub fn rank_correlation(pairs: &[(f64, f64)]) -> f64 {
    let centred_ranks = |values: Vec<f64>| -> Vec<f64> {
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        // Ties share the mean of their ranks.
        let twice_rank = |value: f64| {
            sorted.partition_point(|&v| v < value) + sorted.partition_point(|&v| v <= value)
        };
        values
            .iter()
            .map(|&value| twice_rank(value) as f64 - values.len() as f64)
            .collect()
    };
    let (x, y): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    let (x, y) = (centred_ranks(x), centred_ranks(y));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let scale = (dot(&x, &x) * dot(&y, &y)).sqrt();
    if scale > 0.0 {
        dot(&x, &y) / scale
    } else {
        0.0
    }
}

/// The pairs with each x replaced by its distance from the median, so that a rank correlation sees
/// a law that rises to both sides.
pub fn folded(pairs: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut sorted: Vec<f64> = pairs.iter().map(|pair| pair.0).collect();
    sorted.sort_by(f64::total_cmp);
    let fold = |&(x, y): &(f64, f64)| ((x - sorted[sorted.len() / 2]).abs(), y);
    pairs.iter().map(fold).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_ends_where_the_observed_share_is_1_96_deviations_away() {
        for end in wilson_interval(12, 80) {
            let deviations = (0.15 - end).abs() / (end * (1.0 - end) / 80.0).sqrt();
            assert!((deviations - Z_95).abs() < 1e-9);
        }
        let [low, high] = wilson_interval(0, 100);
        assert!(low < 1e-12 && (high - 0.037).abs() < 1e-3);
    }

    #[test]
    fn rank_correlation_sees_any_monotonic_law() {
        let pairs = |law: fn(f64) -> f64| {
            (1..=9)
                .map(|x| (f64::from(x), law(f64::from(x))))
                .collect::<Vec<_>>()
        };
        assert!((rank_correlation(&pairs(f64::exp)) - 1.0).abs() < 1e-12);
        assert!((rank_correlation(&pairs(f64::recip)) + 1.0).abs() < 1e-12);
        assert_eq!(rank_correlation(&pairs(|x| (x - 5.0).abs())), 0.0);
        assert!((rank_correlation(&folded(&pairs(|x| (x - 5.0).powi(2)))) - 1.0).abs() < 1e-12);
        assert_eq!(rank_correlation(&pairs(|_| 3.0)), 0.0);
    }
}
