//! One product's demands, laid out for the search for its cheapest pattern.

use super::grid::{Grid, add};

/// A buyer's *spread* is its variance over all periods. Buyers share a season, more or less, so the
/// spread that a DC pools says much about its variance in each period.
pub(crate) struct Buyers {
    pub periods: usize,
    /// By buyer: the sales of each period, then the variance of each.
    pub demand: Grid,
    pub spread: Vec<f64>,
    /// By period: its share of all spread, and the least and most that it has of any buyer's.
    pub season: Vec<f64>,
    pub least_season: Vec<f64>,
    pub most_season: Vec<f64>,
    /// By buyer: the variance of each period, then how far that lies above the season, if at all.
    pub variance: Grid,
}

impl Buyers {
    pub fn new(periods: usize, sales: &[&[f64]], variance: &[&[f64]]) -> Self {
        let spread: Vec<f64> = variance.iter().map(|series| series.iter().sum()).collect();
        let all_spread = spread.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut buyers = Self {
            periods,
            demand: Grid::zeros(sales.len(), 2 * periods),
            spread,
            season: vec![0.0; periods],
            least_season: vec![1.0; periods],
            most_season: vec![0.0; periods],
            variance: Grid::zeros(sales.len(), 2 * periods),
        };
        for series in variance {
            add(&mut buyers.season, 1.0 / all_spread, series);
        }
        for (buyer, &spread) in buyers.spread.iter().enumerate() {
            buyers.demand[buyer].copy_from_slice(&[sales[buyer], variance[buyer]].concat());
            for (period, &own) in variance[buyer].iter().enumerate().filter(|_| spread > 0.0) {
                buyers.least_season[period] = buyers.least_season[period].min(own / spread);
                buyers.most_season[period] = buyers.most_season[period].max(own / spread);
                buyers.variance[buyer][period] = own;
                buyers.variance[buyer][periods + period] =
                    (own - buyers.season[period] * spread).max(0.0);
            }
        }
        buyers
    }

    pub fn len(&self) -> usize {
        self.spread.len()
    }
}
