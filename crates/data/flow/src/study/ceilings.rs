//! How much of each product can usefully be at each site.
//!
//! A plan's flows are made of routes to customers, routes into the last period's stock, and cycles.
//! The last two serve only to reach a minimum or to earn a subsidy. In some best plan each of them
//! passes a minimum that is just met, or is part of a hoard that pays, and that bounds their sum.

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId, ScenarioId};

use super::{Measure, Stage, Windfall, windfalls};
use crate::{Destination, Network, SiteId};

type ByProduct = IndexVec<ProductId, f64>;

/// Bounds in units, which some best plan keeps in every stage at once, whatever the capacities.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ceilings {
    /// On what a site has of a product in this stage: what it receives, makes and starts with.
    /// That is also what it sends, uses and keeps.
    pub units: IndexVec<SiteId, IndexVec<ProductId, f64>>,
    /// Whether a best plan of this scenario may need a cycle, or stock at the very end.
    pub has_surplus: bool,
    /// The most that subsidies can make such stock gain in this scenario, after discounting.
    pub hoard_gain: f64,
}

/// Where the lanes of all stages lead, through sites that may open.
struct Reach {
    sites: IndexVec<SiteId, IndexVec<SiteId, bool>>,
    customers: IndexVec<SiteId, IndexVec<CustomerId, bool>>,
}

impl Reach {
    fn of(network: &Network) -> Self {
        let mut reach = Self {
            sites: IndexVec::new(),
            customers: IndexVec::new(),
        };
        for start in network.sites.indices() {
            // A site reaches itself only round a cycle.
            let mut sites = index_vec![false; network.sites.len()];
            let mut customers = index_vec![false; network.customers.len()];
            let mut stack = vec![start];
            while let Some(from) = stack.pop() {
                for lane in network.held_from(from) {
                    match lane.to {
                        Destination::Customer(to) => customers[to] = true,
                        Destination::Dc(to) if !sites[to] && network.rules.may_open(to) => {
                            sites[to] = true;
                            stack.push(to);
                        }
                        Destination::Dc(_) => {}
                    }
                }
            }
            reach.sites.push(sites);
            reach.customers.push(customers);
        }
        reach
    }
}

impl Network {
    /// One for each of [`Network::stages`]. A network that was read lazily must have all its lanes.
    pub fn ceilings(&self) -> Vec<Ceilings> {
        let reach = Reach::of(self);
        let by_scenario = self
            .scenarios()
            .map(|it| self.ceilings_in(it, &reach).into_iter());
        let mut by_scenario: Vec<_> = by_scenario.collect();
        let mut all = Vec::new();
        for _ in self.periods() {
            all.extend(by_scenario.iter_mut().filter_map(Iterator::next));
        }
        all
    }

    fn ceilings_in(&self, scenario: ScenarioId, reach: &Reach) -> Vec<Ceilings> {
        let stages: Vec<_> = self
            .periods()
            .map(|period| self.stage(period, scenario))
            .collect();
        let order = self.parents_first();
        let is_stored = |product: ProductId| {
            stages[0]
                .sites
                .iter()
                .any(|it| it.goods[product].storage.is_some())
        };
        let is_stored: IndexVec<ProductId, bool> = self.products.indices().map(is_stored).collect();
        let is_on_cycle = |site: SiteId| reach.sites[site][site];
        let none: ByProduct = index_vec![0.0; self.products.len()];
        let may_matter = is_stored.raw.contains(&true) || self.sites.indices().any(is_on_cycle);
        let floors = stages.iter().map(|stage| {
            if may_matter {
                floors(stage)
            } else {
                none.clone()
            }
        });
        let floors: Vec<ByProduct> = floors.collect();
        let mut hoards = none.clone();
        for &product in order.iter().rev() {
            let parts = self.components(product).iter();
            let parts: f64 = parts.map(|part| hoards[part.product] / part.quantity).sum();
            hoards[product] = parts + floors.iter().map(|it| it[product]).sum::<f64>();
        }
        let (mut gains, mut hoard_gain) = (none.clone(), 0.0);
        for windfall in windfalls(self, scenario) {
            if let Windfall::Hoard(product, _, gain) = windfall {
                gains[product] = gains[product].max(gain);
            }
        }
        for (product, gain) in gains.iter_enumerated().filter(|it| *it.1 > 0.0) {
            let units = most_hoarded(&stages, product);
            hoards[product] += units;
            hoard_gain += gain * units;
        }
        (hoards.iter_mut().zip(&is_stored).filter(|pair| !pair.1)).for_each(|pair| *pair.0 = 0.0);
        let has_surplus = hoards.iter().any(|&units| units > 0.0)
            || self.sites.indices().any(is_on_cycle)
                && floors.iter().flatten().any(|&units| units > 0.0);

        // What is stored may go on by another period's lanes, so `reach` has those of all.
        let mut later: IndexVec<SiteId, ByProduct> = index_vec![hoards; self.sites.len()];
        let mut all = Vec::new();
        for (stage, floors) in stages.iter().zip(&floors).rev() {
            let mut units: IndexVec<SiteId, ByProduct> = index_vec![none.clone(); self.sites.len()];
            for (site, units) in units.iter_mut_enumerated() {
                for demand in stage
                    .demands
                    .iter()
                    .filter(|it| reach.customers[site][it.customer])
                {
                    units[demand.product] += demand.quantity;
                }
                for &product in &order {
                    let now = units[product];
                    if is_stored[product] {
                        units[product] += later[site][product];
                    }
                    // Its components are counted in this period even if it is only kept, so that
                    // a later period's need of them is at most what is added up here.
                    later[site][product] += now;
                    for part in self.components(product) {
                        units[part.product] += part.quantity * units[product];
                    }
                }
                if is_on_cycle(site) {
                    units
                        .iter_mut()
                        .zip(floors)
                        .for_each(|(units, floor)| *units += floor);
                }
            }
            all.push(Ceilings {
                units,
                has_surplus,
                hoard_gain,
            });
        }
        all.reverse();
        all
    }
}

/// The units of each product that would meet, by themselves, every minimum of the stage that goods
/// can count towards on their way to no customer.
fn floors(stage: &Stage) -> ByProduct {
    let network = stage.network;
    let transfers = || {
        stage
            .allowed_lanes()
            .filter(|lane| matches!(lane.to, Destination::Dc(_)))
    };
    let of_sites = stage.sites.iter().map(|site| {
        site.choices()
            .map(|pair| pair.1.minimum)
            .fold(0.0, f64::max)
    });
    let weight: f64 = of_sites.chain(transfers().map(|lane| lane.minimum)).sum();
    let floor = |product: ProductId| {
        let lines = stage
            .sites
            .iter()
            .filter_map(|site| site.goods[product].line);
        let limits = stage
            .limits
            .iter()
            .filter(|it| it.min > 0.0 && it.measure != Measure::Open);
        let limits = limits.map(|limit| {
            let measures = transfers().map(|lane| stage.measured(limit, lane, product));
            limit.min
                / measures
                    .filter(|&each| each > 0.0)
                    .fold(f64::INFINITY, f64::min)
        });
        let each = network.products[product].weight;
        lines.map(|line| line.minimum).chain(limits).sum::<f64>()
            + if each > 0.0 { weight / each } else { 0.0 }
    };
    network.products.indices().map(floor).collect()
}

/// The most units that can be in stock at the end of these periods. It may be infinite.
pub(super) fn most_hoarded(stages: &[Stage], product: ProductId) -> f64 {
    let last = &stages[stages.len() - 1];
    let stores = last
        .sites
        .iter()
        .filter(|site| site.goods[product].storage.is_some());
    let room = stores.map(|site| {
        site.choices()
            .map(|pair| pair.1.storage_capacity)
            .fold(0.0, f64::max)
    });
    let lines = stages
        .iter()
        .flat_map(|stage| &stage.sites)
        .filter_map(|site| site.goods[product].line);
    let made: f64 = lines.map(|line| line.capacity).sum();
    match last.network.products[product].weight {
        0.0 => made,
        weight => made.min(room.sum::<f64>() / weight),
    }
}
