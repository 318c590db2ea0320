//! How much of each product can be at each place.
//!
//! A plan's flows are routes to customers, and *surplus*: goods that go round a cycle, or end in the
//! last period's stock. Take a best plan with the least surplus. Less of it would break no capacity
//! and raise no charge, and the reader refuses a cycle that pays. So each piece of its surplus passes
//! a minimum that is just met, or is a hoard that a subsidy pays for. That plan keeps all the amounts
//! of this file, and the proof may leave out every plan that does not.

use std::collections::BTreeMap;

use certificate::Step;
use flow::{Destination, SiteId};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::covers::senders;
use super::prices::StagePrices;
use super::stage::{ByGoods, Carrier, StageData};
use super::ways::Ways;
use crate::plans::Plans;
use crate::rounding::{High, Low};
use crate::{Refusal, index};

type Units = IndexVec<ProductId, High>;
type Suppliers = IndexVec<SiteId, Vec<SiteId>>;

/// The stages that stock joins, or one stage where there is no stock.
pub(super) struct Block<'a> {
    pub stages: Vec<StageData<'a>>,
    /// The most units in stock at its end.
    pub most_hoarded: Units,
    /// By group, product and stage: the most units that are on their way to the group's demands.
    pub groups: BTreeMap<usize, BTreeMap<ProductId, Vec<High>>>,
}

/// A demand that several groups name belongs to the last. The stages are in the network's order.
pub(super) fn assign_groups(stages: &mut [StageData], steps: &[Step]) -> Result<(), Refusal> {
    let groups = steps.iter().filter_map(|step| match step {
        Step::Group(demands) => Some(demands),
        _ => None,
    });
    for (group, demands) in groups.enumerate() {
        for &(stage, demand) in demands {
            let stage = index(stage, stages.len(), "period or scenario")?;
            let groups = &mut stages[stage].groups.raw;
            let demand = index(demand, groups.len(), "demand")?;
            groups[demand] = Some(group);
        }
    }
    Ok(())
}

impl<'a> Block<'a> {
    pub fn new(stages: Vec<StageData<'a>>, plans: &Plans) -> Self {
        let mut block = Self {
            stages,
            most_hoarded: IndexVec::new(),
            groups: BTreeMap::new(),
        };
        let floors: Vec<Units> = block.stages.iter().map(floors).collect();
        block.bound_hoards(&floors, plans);
        block.bound_sites(&floors);
        block.stages.iter_mut().for_each(bound_flows);
        block.bound_groups();
        block
    }

    fn is_stored(&self, product: ProductId) -> bool {
        let mut sites = self.stages.iter().flat_map(|it| &it.stage.sites);
        sites.any(|it| it.goods[product].storage.is_some())
    }

    fn bound_hoards(&mut self, floors: &[Units], plans: &Plans) {
        let (last, mut most) = (&self.stages[self.stages.len() - 1], floors[0].clone());
        let network = last.stage.network;
        // The minimum that a hoard is needed for may be on one of its components.
        for product in network.parents_first().into_iter().rev() {
            let parts = network.components(product).iter();
            let parts = parts.map(|it| most[it.product].over(it.quantity));
            most[product] = parts.chain(floors.iter().map(|it| it[product])).sum();
        }
        if network
            .study()
            .is_some_and(|it| it.has_subsidies && it.has_storage())
        {
            let mut stages: Vec<_> = self.stages.iter().map(StagePrices::new).collect();
            stages.iter_mut().for_each(|it| it.restrict(plans));
            let ways = Ways::new(self, &stages);
            for product in last.products().filter(|&it| ways.hoard(it) < Low::ZERO) {
                most[product] = self.room_for(product);
            }
        }
        let stored = |it| {
            if self.is_stored(it) {
                most[it]
            } else {
                High::ZERO
            }
        };
        self.most_hoarded = last.products().map(stored).collect();
    }

    /// The most units that could be made, and be in stock at the end.
    fn room_for(&self, product: ProductId) -> High {
        let last = &self.stages[self.stages.len() - 1];
        let stores = (last.stage.sites.iter()).filter(|it| it.goods[product].storage.is_some());
        let room = stores.map(|it| {
            it.choices()
                .map(|it| it.1.storage_capacity)
                .fold(0.0, f64::max)
        });
        let sites = self.stages.iter().flat_map(|it| &it.stage.sites);
        let lines = sites.filter_map(|it| it.goods[product].line);
        let made: High = lines.map(|it| High(it.capacity)).sum();
        made.min(room.map(High).sum::<High>().over(last.weight(product)))
    }

    /// A site has at most what the customers that it can reach want, now or from stock later, with
    /// the components of that, and the surplus.
    fn bound_sites(&mut self, floors: &[Units]) {
        let network = self.stages[0].stage.network;
        let (suppliers, order) = (self.suppliers(), network.parents_first());
        let is_stored: Vec<_> = network
            .products
            .indices()
            .map(|it| self.is_stored(it))
            .collect();
        let is_on_cycle = |site: SiteId| upstream(&suppliers, suppliers[site].clone())[site];
        let is_on_cycle: IndexVec<SiteId, _> = network.sites.indices().map(is_on_cycle).collect();
        let mut later: ByGoods<High> = index_vec![self.most_hoarded.clone(); network.sites.len()];
        for (data, floors) in self.stages.iter_mut().zip(floors).rev() {
            data.most_held = wanted_from(data, &suppliers);
            for (site, units) in data.most_held.iter_mut_enumerated() {
                for &product in &order {
                    if is_stored[product.index()] {
                        units[product] += later[site][product];
                        later[site][product] = units[product];
                    }
                    for part in network.components(product) {
                        let needed = units[product].times(part.quantity);
                        units[part.product] += needed;
                    }
                }
                if is_on_cycle[site] {
                    units
                        .iter_mut()
                        .zip(floors)
                        .for_each(|(units, &floor)| *units += floor);
                    data.most_circling.clone_from(floors);
                }
            }
        }
    }

    /// The sites with a lane to each site, in any stage.
    fn suppliers(&self) -> Suppliers {
        let network = self.stages[0].stage.network;
        let mut suppliers: Suppliers = index_vec![Vec::new(); network.sites.len()];
        for (link, to) in self.stages.iter().flat_map(|it| &it.transfers).flatten() {
            suppliers[*to].push(link.from);
        }
        for own in &mut suppliers {
            own.sort();
            own.dedup();
        }
        suppliers
    }

    fn bound_groups(&mut self) {
        let network = self.stages[0].stage.network;
        for (position, data) in self.stages.iter().enumerate() {
            for (demand, group) in data.stage.demands.iter().zip(&data.groups) {
                if let Some(group) = *group {
                    let units = self.groups.entry(group).or_default().entry(demand.product);
                    let units = units.or_insert_with(|| vec![High::ZERO; self.stages.len()]);
                    units[..=position]
                        .iter_mut()
                        .for_each(|it| *it += High(demand.quantity));
                }
            }
        }
        for product in network.parents_first() {
            for part in network.components(product) {
                for group in self.groups.values_mut() {
                    let Some(whole) = group.get(&product).cloned() else {
                        continue;
                    };
                    let units = group
                        .entry(part.product)
                        .or_insert(vec![High::ZERO; whole.len()]);
                    (units.iter_mut().zip(whole))
                        .for_each(|(it, whole)| *it += whole.times(part.quantity));
                }
            }
        }
    }
}

/// These sites, and all from which goods can get to them.
fn upstream(suppliers: &Suppliers, mut sites: Vec<SiteId>) -> IndexVec<SiteId, bool> {
    let mut is_reached = index_vec![false; suppliers.len()];
    while let Some(site) = sites.pop() {
        if !std::mem::replace(&mut is_reached[site], true) {
            sites.extend(suppliers[site].iter().filter(|&&it| !is_reached[it]));
        }
    }
    is_reached
}

/// What the customers that each site can reach want in this stage.
fn wanted_from(data: &StageData, suppliers: &Suppliers) -> ByGoods<High> {
    let network = data.stage.network;
    let none: Units = index_vec![High::ZERO; network.products.len()];
    // Customers with lanes from the same sites are taken together.
    let mut by_sites: BTreeMap<Vec<SiteId>, Units> = BTreeMap::new();
    for (customer, offers) in data.offers.iter_enumerated() {
        let sites = offers.iter().map(|it| it.from).collect();
        let units = by_sites.entry(sites).or_insert_with(|| none.clone());
        for demand in network
            .demands_of(customer)
            .map(|it| &data.stage.demands[it])
        {
            units[demand.product] += High(demand.quantity);
        }
    }
    let mut wanted: ByGoods<High> = index_vec![none; network.sites.len()];
    for (sites, units) in by_sites {
        for (own, _) in wanted
            .iter_mut()
            .zip(upstream(suppliers, sites))
            .filter(|it| it.1)
        {
            own.iter_mut()
                .zip(&units)
                .for_each(|(own, &units)| *own += units);
        }
    }
    wanted
}

/// The units of each product that would meet, by themselves, every minimum that surplus can pass.
fn floors(data: &StageData) -> Units {
    let (stage, links) = (&data.stage, data.transfers.iter().flatten().map(|it| it.0));
    let of_sites =
        (stage.sites.iter()).map(|it| it.choices().map(|it| it.1.minimum).fold(0.0, f64::max));
    let of_lanes = links
        .clone()
        .filter_map(|it| Some(data.charges[it.charge? as usize].minimum));
    let weight: High = of_sites.chain(of_lanes).map(High).sum();
    let floor = |product: ProductId| {
        let lines = stage.sites.iter().filter_map(|it| it.goods[product].line);
        let limits = stage.limits.iter().enumerate().filter(|it| it.1.min > 0.0);
        let limits = limits.map(|(number, limit)| {
            let measures = links
                .clone()
                .map(|it| data.terms(it.class as usize, product).1[number]);
            High(limit.min).over(
                measures
                    .filter(|&it| it > 0.0)
                    .fold(f64::INFINITY, f64::min),
            )
        });
        let by_weight = (data.weight(product) > 0.0).then(|| weight.over(data.weight(product)));
        lines
            .map(|it| High(it.minimum))
            .chain(limits)
            .chain(by_weight)
            .sum()
    };
    data.products().map(floor).collect()
}

/// What each site sends, and what each lane and line carries, from what the sites have.
fn bound_flows(data: &mut StageData) {
    let (stage, network) = (&data.stage, data.stage.network);
    let mut most_sent = data.most_held.clone();
    for product in data.products() {
        // Only a study has minimums, for which goods might circle without ever being made.
        let senders = network
            .study()
            .is_none()
            .then(|| senders(data, product, |_| true));
        for (id, site) in stage.sites.iter_enumerated() {
            let goods = &site.goods[product];
            let is_only_made = !goods.may_receive && goods.storage.is_none();
            let supply = match goods.line {
                _ if !goods.may_send || senders.as_ref().is_some_and(|it| !it[id]) => 0.0,
                Some(line) if is_only_made => line.capacity,
                _ => f64::INFINITY,
            };
            let room = High(site.capacity()).over(data.weight(product));
            most_sent[id][product] = most_sent[id][product].min(High(supply)).min(room);
        }
    }
    for charge in &mut data.charges {
        let weighed =
            |units: High, product: ProductId| units.times(network.products[product].weight);
        let held = &data.most_held[charge.site];
        let useful = match charge.carrier {
            Carrier::Line(product) => held[product],
            Carrier::Lane(lane) => High(stage.sites[lane.from].capacity()).min(match lane.to {
                Destination::Dc(to) => (network.products.indices())
                    .filter(|&it| stage.may_move(&lane, it))
                    .map(|it| weighed(held[it].min(data.most_held[to][it]), it))
                    .sum(),
                Destination::Customer(to) => (network.demands_of(to))
                    .map(|it| weighed(High(stage.demands[it].quantity), stage.demands[it].product))
                    .sum(),
            }),
        };
        charge.most = charge.most.min(useful);
    }
    data.most_sent = most_sent;
}
