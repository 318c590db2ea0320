//! Extended polymatroid inequalities for a concave function of a weighted sum of binaries.
//!
//! With weights `w ≥ 0` and `f` concave, take the items in any order and give each the rise in `f`
//! that it causes. Then `f(Σ w·x) ≥ f(0) + Σ rise·x` at every binary `x`, with equality where `x`
//! is a prefix of the order. Ordering by decreasing `x` gives the deepest such cut at `x`.

/// Item positions by decreasing value; ties keep their order.
pub fn descending(point: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..point.len()).collect();
    order.sort_by(|&first, &second| point[second].total_cmp(&point[first]));
    order
}

/// Each item of `order` with the rise that it causes in `concave`.
pub fn rises(
    order: &[usize],
    weight: impl Fn(usize) -> f64,
    concave: impl Fn(f64) -> f64,
) -> impl Iterator<Item = (usize, f64)> {
    let (mut total, mut height) = (0.0, concave(0.0));
    order.iter().map(move |&item| {
        total += weight(item);
        let before = std::mem::replace(&mut height, concave(total));
        (item, height - before)
    })
}

/// The coefficients, by item, of the deepest cut under `√(Σ weight·x)` at `point`.
pub fn square_root_cut(weights: &[f64], point: &[f64]) -> Vec<f64> {
    let mut coefficients = vec![0.0; weights.len()];
    for (item, rise) in rises(&descending(point), |item| weights[item], f64::sqrt) {
        coefficients[item] = rise;
    }
    coefficients
}

#[cfg(test)]
mod tests {
    use super::square_root_cut;

    const WEIGHTS: [f64; 5] = [9.0, 0.0, 16.0, 2.5, 400.0];

    fn corners() -> impl Iterator<Item = [f64; 5]> {
        (0..32).map(|mask| std::array::from_fn(|item| f64::from(mask >> item & 1)))
    }

    fn dot(left: &[f64], right: &[f64]) -> f64 {
        left.iter()
            .zip(right)
            .map(|(left, right)| left * right)
            .sum()
    }

    #[test]
    fn every_cut_holds_at_every_integer_point() {
        for point in corners().chain([[0.3, 0.9, 0.1, 0.5, 0.2]]) {
            let cut = square_root_cut(&WEIGHTS, &point);
            for corner in corners() {
                assert!(dot(&cut, &corner) <= dot(&WEIGHTS, &corner).sqrt() + 1e-12);
            }
        }
    }

    #[test]
    fn a_cut_is_exact_at_its_own_integer_point() {
        for corner in corners() {
            let cut = square_root_cut(&WEIGHTS, &corner);
            assert!((dot(&cut, &corner) - dot(&WEIGHTS, &corner).sqrt()).abs() < 1e-12);
        }
    }
}
