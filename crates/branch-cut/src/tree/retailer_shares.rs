//! Branching on how much of a whole retailer, by weight, one DC serves.
//!
//! The LP fills a DC with a mix of all of a retailer and none of it, and so pays full-load rates.
//! On one side of the branch the DC serves at most some share, and on the other side the other DCs
//! serve at most the rest. Either way a lane is known to miss its heavier segments, and pays for it.

use std::sync::Arc;

use instance::{DcId, RetailerId};
use solver::Row;

use crate::model::delivery::Delivery;
use crate::model::formulation::{Formulation, NOISE, Var, normalised};
use crate::model::grid::{add, dot};
use crate::model::part_loads::rate_rises;

/// The shares that are tried, as distances from the point's own.
const OFFSETS: [f64; 5] = [0.0, -0.04, 0.04, -0.12, 0.12];

/// Moving a share of a retailer typically costs this much of its freight.
const MOVING_COST: f64 = 0.05;

/// The heaviest of a retailer's lanes at a point, and the others in use.
pub(super) struct Lanes<'a> {
    model: &'a Formulation<'a>,
    point: &'a [f64],
    lanes: Vec<Lane<'a>>,
    /// Of all that the retailer takes.
    weight: f64,
}

struct Lane<'a> {
    delivery: &'a Delivery<'a>,
    surcharge: Var,
    /// By product on it: the load by period, and the point's share.
    loads: Vec<Vec<f64>>,
    shares: Vec<f64>,
    weight: f64,
}

impl<'a> Lanes<'a> {
    pub fn new(model: &'a Formulation<'a>, point: &'a [f64], retailer: RetailerId) -> Self {
        let data = model.data;
        let own = model
            .deliveries
            .iter()
            .filter(|delivery| delivery.0.retailer == retailer);
        let lane = |(delivery, surcharge): &'a (Delivery<'a>, Var)| {
            let products = || delivery.products.iter().map(|carried| carried.0);
            let share = |product| {
                model
                    .assigned(delivery.dc, retailer, product)
                    .map(|var| point[var.index()])
                    .sum()
            };
            let loads: Vec<Vec<f64>> = products()
                .map(|product| data.load(retailer, [product]))
                .collect();
            let shares: Vec<f64> = products().map(share).collect();
            Lane {
                delivery,
                surcharge: *surcharge,
                weight: loads
                    .iter()
                    .zip(&shares)
                    .map(|(load, share)| share * load.iter().sum::<f64>())
                    .sum(),
                loads,
                shares,
            }
        };
        let mut lanes: Vec<Lane> = own.map(lane).collect();
        lanes.sort_by(|first, second| second.weight.total_cmp(&first.weight));
        Self {
            model,
            point,
            lanes,
            weight: data
                .load(retailer, data.purchases[retailer].iter().copied())
                .iter()
                .sum(),
        }
    }

    /// The DC, the share at which the side that gains less gains most, and that gain.
    pub fn best_split(&self) -> Option<(DcId, f64, f64)> {
        let (main, others) = self.lanes.split_first().filter(|_| self.weight > 0.0)?;
        let own = main.weight / self.weight;
        let shares: Vec<f64> = OFFSETS
            .iter()
            .map(|offset| own + offset)
            .filter(|share| (0.01..0.99).contains(share))
            .collect();
        let rests: Vec<f64> = shares.iter().map(|share| 1.0 - share).collect();
        let mut beyond = vec![0.0; shares.len()];
        for lane in others
            .iter()
            .filter(|lane| lane.weight > NOISE * self.weight)
        {
            add(&mut beyond, 1.0, &self.undercharges(lane, &rests));
        }
        let freight: f64 = main.delivery.products.iter().map(|carried| carried.1).sum();
        let moving = MOVING_COST * freight / self.model.money;
        let sides = self
            .undercharges(main, &shares)
            .into_iter()
            .zip(beyond)
            .zip(shares);
        let gains = sides.map(|((within, beyond), share)| {
            (
                main.delivery.dc,
                share,
                within
                    .max(moving * (own - share))
                    .min(beyond.max(moving * (share - own))),
            )
        });
        gains.max_by(|first, second| first.2.total_cmp(&second.2))
    }

    /// The rows of the side on which the heaviest lane carries at least `share`, and of the other.
    pub fn sides(&self, share: f64) -> [Vec<Arc<Row>>; 2] {
        let (main, others) = self.lanes.split_at(1);
        [self.at_most(others, 1.0 - share), self.at_most(main, share)]
    }

    /// For each share, what every product on the lane then pays above the best rate.
    fn surcharges(&self, lane: &Lane, shares: &[f64]) -> Vec<Vec<f64>> {
        let weights: Vec<f64> = shares.iter().map(|share| share * self.weight).collect();
        let by_product = |rises: &Vec<f64>| {
            lane.loads
                .iter()
                .map(|load| dot(rises, load) / self.model.money)
                .collect()
        };
        rate_rises(lane.delivery.tariff, &lane.loads, &weights)
            .iter()
            .map(by_product)
            .collect()
    }

    fn undercharges(&self, lane: &Lane, shares: &[f64]) -> Vec<f64> {
        let undercharge = |surcharges: &Vec<f64>| {
            (dot(surcharges, &lane.shares) - self.point[lane.surcharge.index()]).max(0.0)
        };
        self.surcharges(lane, shares)
            .iter()
            .map(undercharge)
            .collect()
    }

    /// These lanes together carry no more than `share`, and each that is in use pays accordingly.
    fn at_most(&self, lanes: &[Lane], share: f64) -> Vec<Arc<Row>> {
        let terms = |lane: &Lane, factors: &[f64]| -> Vec<(Var, f64)> {
            let (dc, retailer) = (lane.delivery.dc, lane.delivery.retailer);
            let products = lane.delivery.products.iter().zip(factors);
            products
                .flat_map(|(carried, &factor)| {
                    self.model
                        .assigned(dc, retailer, carried.0)
                        .map(move |var| (var, factor))
                })
                .collect()
        };
        let weights = |lane: &Lane| {
            terms(
                lane,
                &lane
                    .loads
                    .iter()
                    .map(|load| load.iter().sum())
                    .collect::<Vec<_>>(),
            )
        };
        let limit = Row::at_most(
            lanes.iter().flat_map(weights).collect(),
            share * self.weight,
        );
        let mut rows = vec![normalised(limit, self.weight)];
        for lane in lanes
            .iter()
            .filter(|lane| lane.weight > NOISE * self.weight)
        {
            let mut terms = terms(lane, &self.surcharges(lane, &[share])[0]);
            terms.push((lane.surcharge, -1.0));
            rows.push(normalised(Row::at_most(terms, 0.0), 1.0));
        }
        rows.into_iter().map(Arc::new).collect()
    }
}
