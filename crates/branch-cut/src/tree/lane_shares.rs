//! Branching on how much of its retailer, by weight, an outbound lane carries.
//!
//! The LP likes to load a lane with a mix of much and nothing, and so pays the rates of heavy loads.
//! A branch limits the lane's load from above on one side and from below on the other. On both, the
//! freight cuts then need only lie under that part of the tariff.

use instance::RetailerId;

use crate::model::formulation::{Formulation, NOISE, ShareLimits};
use crate::model::grid::{add, dot};
use crate::model::tariffs::{charge, lower_hull};

/// Surcharges are estimated at this many steps between a lane's limits.
const STEPS: usize = 20;

/// A share that is this near to a limit is not split.
const NARROWEST: f64 = 0.004;

/// Where to split a lane's share, and what its two sides may gain.
pub(super) struct ShareSplit {
    pub delivery: usize,
    pub share: f64,
    pub gains: [f64; 2],
}

struct Lane {
    delivery: usize,
    share: f64,
    limits: [f64; 2],
    /// The surcharge that the point pays, and the true one at shares in order.
    paid: f64,
    surcharges: Vec<(f64, f64)>,
    /// Of the whole retailer, at the best rate.
    freight: f64,
}

/// The best split of each of the retailer's lanes in use.
pub(super) fn splits(
    model: &Formulation,
    limits: &ShareLimits,
    point: &[f64],
    retailer: RetailerId,
) -> Vec<ShareSplit> {
    let weight = model.weight_of(retailer);
    let lane = |delivery| Lane::new(model, limits, point, delivery, weight);
    let mut lanes: Vec<Lane> = model.deliveries_to(retailer).filter_map(lane).collect();
    lanes.sort_by(|first, second| second.share.total_cmp(&first.share));
    let split = |(rank, lane): (usize, &Lane)| {
        let partner = lanes.get(usize::from(rank == 0))?;
        let others = model
            .deliveries_to(retailer)
            .filter(|&at| at != lane.delivery && at != partner.delivery);
        let spare = others.fold([0.0; 2], |sum, at| {
            [0, 1].map(|side| sum[side] + limits.of(at)[side])
        });
        let shares = lane.surcharges.iter().map(|point| point.0);
        let shares = shares.filter(|&share| {
            share > lane.limits[0] + NARROWEST && share < lane.limits[1] - NARROWEST
        });
        let splits = shares
            .filter(|share| (share - lane.share).abs() <= 0.2)
            .map(|share| ShareSplit {
                delivery: lane.delivery,
                share,
                gains: [[lane.limits[0], share], [share, lane.limits[1]]]
                    .map(|side| lane.gain(partner, side, spare)),
            });
        splits.max_by(|first, second| first.promise().total_cmp(&second.promise()))
    };
    lanes.iter().enumerate().filter_map(split).collect()
}

impl ShareSplit {
    /// A split is as good as its weaker side, nearly.
    pub fn promise(&self) -> f64 {
        let [less, more] = [
            self.gains[0].min(self.gains[1]),
            self.gains[0].max(self.gains[1]),
        ];
        less.powf(0.7) * more.powf(1.0 - 0.7)
    }
}

impl Lane {
    fn new(
        model: &Formulation,
        limits: &ShareLimits,
        point: &[f64],
        number: usize,
        weight: f64,
    ) -> Option<Self> {
        let (data, (delivery, surcharge)) = (model.data, &model.deliveries[number]);
        let (mut loads, mut best_rate) = (vec![0.0; data.periods], 0.0);
        for &(product, freight) in &delivery.products {
            let vars = model.assigned(delivery.dc, delivery.retailer, product);
            let (item, share) = (
                &data.items[product],
                vars.map(|var| point[var.index()]).sum::<f64>(),
            );
            add(
                &mut loads,
                share * item.weight,
                &item.sales[delivery.retailer],
            );
            best_rate += share * freight;
        }
        let own = loads.iter().sum::<f64>() / weight;
        let [least, most] = limits.of(number);
        let own = Some(own).filter(|&own| own > NOISE)?;
        let (full, freight) = (
            &delivery.full_load,
            delivery.products.iter().map(|it| it.1).sum::<f64>(),
        );
        let surcharge_at = |share: f64| {
            // The lane sheds what it has, or takes on what it lacks, in proportion.
            let [kept, taken] = if share <= own {
                [share / own, 0.0]
            } else {
                [1.0 - share, share - own].map(|part| part / (1.0 - own))
            };
            let loads = loads
                .iter()
                .zip(full)
                .map(|(own, full)| kept * own + taken * full);
            let charges =
                loads.map(|load| charge(delivery.tariff, load.min(delivery.tariff.limit())));
            let surcharge = charges.sum::<f64>() - dot(&[kept, taken], &[best_rate, freight]);
            (share, surcharge.max(0.0) / model.money)
        };
        let steps = (0..=STEPS).map(|step| least + (most - least) * step as f64 / STEPS as f64);
        let mut shares: Vec<f64> = steps
            .filter(|share| (share - own).abs() > NOISE)
            .chain([own.max(least).min(most)])
            .collect();
        shares.sort_by(f64::total_cmp);
        Some(Self {
            delivery: number,
            share: own,
            limits: [least, most],
            paid: point[surcharge.index()],
            surcharges: shares.into_iter().map(surcharge_at).collect(),
            freight: freight / model.money,
        })
    }

    /// The most that cuts could charge between these shares.
    fn envelope(&self, [least, most]: [f64; 2]) -> Vec<(f64, f64)> {
        let inner = self
            .surcharges
            .iter()
            .filter(|point| least < point.0 && point.0 < most);
        let [first, last] = [least, most].map(|share| (share, height(&self.surcharges, share)));
        lower_hull([first].into_iter().chain(inner.copied()).chain([last]))
    }

    /// What the point loses at best on one side, by trading load with the partner. The retailer's
    /// other lanes may have between the `spare` shares.
    fn gain(&self, partner: &Self, side: [f64; 2], spare: [f64; 2]) -> f64 {
        let own = self.envelope(side);
        let other = partner.envelope([
            partner.limits[0].max(1.0 - side[1] - spare[1]),
            partner.limits[1].min(1.0 - side[0] - spare[0]),
        ]);
        let both = self.share + partner.share;
        let moving = 0.1 * self.freight;
        let kinks = own
            .iter()
            .map(|point| point.0)
            .chain(other.iter().map(|point| both - point.0));
        let loss = |share: f64| {
            let surcharges = height(&own, share).max(self.paid * 1.0)
                + height(&other, both - share).max(partner.paid * 1.0);
            surcharges - self.paid - partner.paid + moving * (share - self.share).abs()
        };
        let shares = kinks
            .chain([self.share])
            .map(|share| share.max(side[0]).min(side[1]));
        shares.map(loss).fold(f64::INFINITY, f64::min).max(0.0)
    }
}

/// Of the line through points in order, and level beyond its ends.
fn height(points: &[(f64, f64)], at: f64) -> f64 {
    let past = points.partition_point(|point| point.0 <= at);
    match (points[past.saturating_sub(1)], points.get(past)) {
        (from, Some(to)) if past > 0 => from.1 + (to.1 - from.1) * (at - from.0) / (to.0 - from.0),
        (end, _) => end.1,
    }
}
