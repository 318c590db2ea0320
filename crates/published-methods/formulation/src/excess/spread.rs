//! A design that keeps the rules and spreads the load, for a network too large to search in time.

use index_vec::{IndexVec, index_vec};
use instance::multi_echelon::{Dc, Network};
use instance::{DcId, LevelId, PlantId, ProductId, RetailerId};
use plan::multi_echelon::{Design, Needs};

/// `None` if its choice of DCs does not reach every demand.
pub(super) fn design(network: &Network) -> Option<Design> {
    let mut design = Design::empty(network);
    let mut dcs: Vec<DcId> = network.dcs.indices().collect();
    dcs.retain(|&dc| network.may_open(dc) && !network.dcs[dc].levels.is_empty());
    dcs.sort_by(|&one, &other| room(&network.dcs[other]).total_cmp(&room(&network.dcs[one])));
    dcs.sort_by_cached_key(|&dc| !network.must_open(dc));
    dcs.truncate(*network.open_range().end());
    for &dc in &dcs {
        design.levels[dc] = largest_level(&network.dcs[dc]);
    }
    assign(network, &dcs, &mut design)?;
    let needs = Needs::of(network, &design);
    for product in network.products.indices() {
        source(network, &needs, product, &mut design);
    }
    Some(design)
}

pub(super) fn largest_level(site: &Dc) -> Option<LevelId> {
    let sizes = site.levels.iter_enumerated();
    Some(
        sizes
            .max_by(|one, other| one.1.capacity.total_cmp(&other.1.capacity))?
            .0,
    )
}

fn room(site: &Dc) -> f64 {
    largest_level(site).map_or(0.0, |level| site.levels[level].capacity)
}

/// The pinned demands first and then the largest, each to the DC that it leaves least full.
fn assign(network: &Network, dcs: &[DcId], design: &mut Design) -> Option<()> {
    let mut demands: Vec<(f64, (RetailerId, ProductId))> = Vec::new();
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        for (product, demand) in buyer.demand.iter_enumerated() {
            let peak = demand
                .iter()
                .flat_map(|demand| &demand.mean)
                .copied()
                .reduce(f64::max);
            demands.extend(
                peak.map(|peak| (peak * network.products[product].volume, (retailer, product))),
            );
        }
    }
    demands.sort_by(|one, other| other.0.total_cmp(&one.0));
    demands.sort_by_key(|(_, pair)| !network.rules.pins.contains_key(pair));
    let mut volumes: IndexVec<DcId, f64> = index_vec![0.0; network.dcs.len()];
    for (daily, (retailer, product)) in demands {
        let offers = dcs.iter().filter_map(|&dc| {
            let site = &network.dcs[dc];
            let leads = site.inbound.iter().flatten().map(|lane| lane.lead_days);
            let cover = site.stocking[product]?.review_days + leads.reduce(f64::min)?;
            let is_able =
                site.outbound[retailer].is_some() && network.may_serve(dc, retailer, product);
            is_able.then_some((dc, volumes[dc] + cover * daily))
        });
        let fill =
            |&(dc, volume): &(DcId, f64)| volume / room(&network.dcs[dc]).max(f64::MIN_POSITIVE);
        let (dc, volume) = offers.min_by(|one, other| fill(one).total_cmp(&fill(other)))?;
        (volumes[dc], design.assignment[retailer][product]) = (volume, Some(dc));
    }
    Some(())
}

/// Each DC takes the nearest plant that has room for it, or else the one that it overloads least.
fn source(network: &Network, needs: &Needs, product: ProductId, design: &mut Design) {
    let mut loads: IndexVec<PlantId, f64> = index_vec![0.0; network.plants.len()];
    for dc in network
        .dcs
        .indices()
        .filter(|&dc| needs.serves(dc, product))
    {
        let peak = needs
            .at(dc, product)
            .iter()
            .map(|need| need.sales)
            .fold(0.0, f64::max);
        let offers = network.dcs[dc]
            .inbound
            .iter_enumerated()
            .filter_map(|(plant, lane)| {
                let capacity = network.plants[plant].capacity[product];
                let strain = capacity.map_or(f64::INFINITY, |most| {
                    ((loads[plant] + peak) / most).max(1.0)
                });
                Some((strain, lane.as_ref()?.lead_days, plant))
            });
        if let Some((.., plant)) =
            offers.min_by(|one, other| one.0.total_cmp(&other.0).then(one.1.total_cmp(&other.1)))
        {
            loads[plant] += peak;
            design.sourcing[dc][product] = Some(plant);
        }
    }
}
