//! How much of the demand lies how near to the site that serves it.

use plan::description::Delivery;

use crate::chart::round_step;
use crate::graph::Graph;

const BANDS: usize = 5;
/// The share of the demand that the widest band takes in at least.
const NEARLY_ALL: f64 = 0.95;

/// The deliveries whose distance is known.
pub(crate) struct Distances {
    /// Distances and deliveries, the shortest first.
    known: Vec<(f64, Delivery)>,
    amount: f64,
    pub mean: f64,
    /// The share of all that is delivered.
    pub coverage: f64,
}

impl Distances {
    pub(crate) fn of(graph: &Graph) -> Option<Self> {
        let deliveries = graph.deliveries.iter().filter(|it| it.amount > 0.0);
        let known = deliveries
            .clone()
            .filter_map(|it| Some((it.distance?, *it)));
        let mut known: Vec<_> = known.collect();
        known.sort_by(|one, other| one.0.total_cmp(&other.0));
        let amount: f64 = known.iter().map(|(_, it)| it.amount).sum();
        Some(Self {
            mean: Delivery::mean_distance(deliveries.clone().copied())?,
            coverage: amount / deliveries.map(|it| it.amount).sum::<f64>(),
            known,
            amount,
        })
    }

    pub(crate) fn longest(&self) -> Option<(f64, Delivery)> {
        self.known.last().copied()
    }

    pub(crate) fn share_within(&self, limit: f64) -> f64 {
        let near = self.known.iter().take_while(|(it, _)| *it <= limit);
        near.fold(0.0, |sum, (_, it)| sum + it.amount) / self.amount
    }

    /// Round distances such as 100, 200 and 500, up to the first that takes in nearly all of the demand.
    pub(crate) fn band_limits(&self) -> Vec<f64> {
        let mut nearer = 0.0;
        let reach = self.known.iter().find(|(_, delivery)| {
            nearer += delivery.amount;
            nearer >= NEARLY_ALL * self.amount
        });
        let reach = reach.map(|(distance, _)| *distance).filter(|it| *it > 0.0);
        let Some(reach) = reach.or(self.longest().map(|it| it.0).filter(|it| *it > 0.0)) else {
            return Vec::new();
        };
        let narrower = |limit: &f64| Some(round_step(0.35 * limit));
        let limits = std::iter::successors(Some(round_step(reach)), narrower);
        let mut limits: Vec<_> = limits.take(BANDS).collect();
        limits.reverse();
        // Of the bands that are empty, the widest says all.
        let empty = limits
            .iter()
            .filter(|&&it| self.share_within(it) == 0.0)
            .count();
        limits.split_off(empty.saturating_sub(1))
    }
}
