//! The limits that a multi-echelon plan exceeds, each at its worst.

use instance::multi_echelon::Network;

use super::NetworkPlan;
use super::flows::Flows;
use crate::evaluation::Violations;
use crate::{Limit, Raise};

pub(crate) fn raises(network: &Network, plan: &NetworkPlan) -> Vec<Raise> {
    let flows = Flows::trace(network, plan, &mut Violations::default());
    let mut raises = Vec::new();
    let mut compare = |limit, stated, used: &[f64]| {
        let by_period = network.periods.iter().zip(used).rev();
        let peak = by_period.max_by(|one, other| one.1.total_cmp(other.1));
        raises.extend(
            peak.and_then(|(period, &peak)| Raise::to(peak, limit, stated, Some(&period.id))),
        );
    };
    let lane = |from: &String, to: &String| Limit::LaneLimit {
        from: from.clone(),
        to: to.clone(),
    };
    for (dc, site) in network.dcs.iter_enumerated() {
        let Some(level) = plan.design.levels[dc].map(|level| &site.levels[level]) else {
            continue;
        };
        let limit = Limit::DcCapacity {
            dc: site.id.clone(),
            level: Some(level.id.clone()),
        };
        compare(limit, level.capacity, &flows.volumes(network, dc));
        for (plant, maker) in network.plants.iter_enumerated() {
            if let Some(terms) = &site.inbound[plant] {
                compare(
                    lane(&maker.id, &site.id),
                    terms.tariff.limit(),
                    flows.inbound.at(dc, plant),
                );
            }
        }
        for (retailer, buyer) in network.retailers.iter_enumerated() {
            if let Some(terms) = &site.outbound[retailer] {
                compare(
                    lane(&site.id, &buyer.id),
                    terms.tariff.limit(),
                    flows.outbound.at(dc, retailer),
                );
            }
        }
    }
    for (plant, maker) in network.plants.iter_enumerated() {
        for (product, goods) in network.products.iter_enumerated() {
            let limit = Limit::PlantCapacity {
                plant: maker.id.clone(),
                product: goods.id.clone(),
            };
            compare(
                limit,
                maker.capacity[product].unwrap_or(0.0),
                flows.made.at(plant, product),
            );
        }
    }
    raises
}
