//! A quick estimate of what an inbound lane costs once its loads are filled.
//!
//! At just-in-time loads, a lane that falls a hair short of a breakpoint in one period pays the dearer
//! rate on all of it. That cliff would turn back moves which filling makes good at little cost.

use instance::multi_echelon::Tariff;
use instance::{DcId, LevelId};

use crate::model::data::{Data, RouteId};
use crate::model::tariffs::charge;

/// The part of its DC's room that one lane is thought to find free.
const FREE_ROOM: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct ToppingUp {
    /// Of the goods that could come early: the cost per unit of weight and period, and the most weight.
    holding_cost: f64,
    most_weight: f64,
}

impl ToppingUp {
    pub fn new(data: &Data, route: RouteId, level_of: impl Fn(DcId) -> Option<LevelId>) -> Self {
        let (mut weight, mut volume, mut holding_cost) = (f64::MIN_POSITIVE, 0.0, 0.0);
        for item in &data.items {
            if let Some(supply) = item.supply[route] {
                weight += item.most_needed * item.weight;
                volume += item.most_needed * item.volume;
                holding_cost += item.most_needed * supply.holding_cost;
            }
        }
        let dc = data.routes[route].dc;
        let room = level_of(dc).map_or(0.0, |level| data.network.dcs[dc].levels[level].capacity);
        Self {
            holding_cost: holding_cost / weight,
            most_weight: FREE_ROOM * room * weight / volume.max(f64::MIN_POSITIVE),
        }
    }

    /// Freight and holding, where each load in turn is topped up to the end of its segment if that pays.
    /// The loads keep to the lane's limit.
    pub fn cost(self, tariff: &Tariff, loads: &[f64]) -> f64 {
        let (mut total, mut early) = (0.0, 0.0);
        for (period, &load) in loads.iter().enumerate() {
            let due = (load - early).max(0.0);
            let mut cost = charge(tariff, due);
            early = 0.0;
            let next = loads.get(period + 1).copied().unwrap_or(0.0);
            let end = tariff
                .segments
                .iter()
                .map(|it| it.up_to)
                .find(|&end| end > due);
            if let Some(end) =
                end.filter(|end| due > 0.0 && end - due <= self.most_weight.min(next))
            {
                let freight = charge(tariff, end);
                let topped = freight + self.holding_cost * (end - due);
                if topped - freight * (end - due) / end < cost {
                    (cost, early) = (topped, end - due);
                }
            }
            total += cost;
        }
        total
    }
}
