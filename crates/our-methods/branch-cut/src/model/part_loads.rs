//! What a lane's rates rise by when it carries only some of a retailer's products.
//!
//! A set of products with at most some weight over the horizon stays below a known load in every
//! period, and so misses the rates beyond it. That holds under any tariff, concave or not.

use instance::multi_echelon::Tariff;

use super::tariffs::best_rate;

/// Takes each product's load by period. Returns, for each of the `weights`, by how much the best
/// rate of each period is then above the best rate of all.
pub(crate) fn rate_rises(tariff: &Tariff, loads: &[Vec<f64>], weights: &[f64]) -> Vec<Vec<f64>> {
    let periods = loads.first().map_or(0, Vec::len);
    let weighed = loads.iter().map(|load| (load.iter().sum::<f64>(), load));
    let mut products: Vec<_> = weighed.filter(|product| product.0 > 0.0).collect();
    let mut rises = vec![vec![0.0; periods]; weights.len()];
    for period in 0..periods {
        let ratio = |product: &(f64, &Vec<f64>)| product.1[period] / product.0;
        products.sort_by(|first, second| ratio(second).total_cmp(&ratio(first)));
        let best = best_rate(tariff, loads.iter().map(|load| load[period]).sum());
        for (rises, &weight) in rises.iter_mut().zip(weights) {
            let (heaviest, _) = products
                .iter()
                .fold((0.0, weight), |(load, left), product| {
                    let taken = product.0.min(left);
                    (load + taken * ratio(product), left - taken)
                });
            rises[period] = (best_rate(tariff, heaviest) - best).max(0.0);
        }
    }
    rises
}
