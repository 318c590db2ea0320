//! The least that a unit of each product has paid when it is at each site: made there of its
//! components, kept from the period before, or sent from another site.

use std::collections::BTreeMap;

use flow::{DemandId, SiteId};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::amounts::Block;
use super::prices::{Payee, StagePrices};
use super::stage::line_name;
use crate::rounding::{High, Low, least};

pub(super) type BySite = IndexVec<SiteId, Low>;
/// By stage. It has only the products that were asked for.
type Landed = Vec<BTreeMap<ProductId, BySite>>;

/// How a product can move in a stage, and what a unit pays for it without tolls.
struct Layer {
    /// From each site: the end, the cost, and the lane's charge.
    moves: IndexVec<SiteId, Vec<(SiteId, Low, Option<u32>)>>,
    lines: Vec<(SiteId, Low, usize)>,
}

/// A toll as its payee sees it.
pub(super) struct Toll {
    pub payee: Payee,
    pub product: ProductId,
    pub price: f64,
    /// The most units that pay it.
    pub units: High,
}

pub(super) struct Ways<'a> {
    block: &'a Block<'a>,
    stages: &'a [StagePrices<'a>],
    layers: Vec<IndexVec<ProductId, Layer>>,
    untolled: Landed,
    by_group: BTreeMap<usize, Landed>,
}

impl<'a> Ways<'a> {
    pub fn new(block: &'a Block<'a>, stages: &'a [StagePrices<'a>]) -> Self {
        let layers =
            |stage: &StagePrices| stage.data.products().map(|it| layer(stage, it)).collect();
        let mut ways = Self {
            block,
            stages,
            layers: stages.iter().map(layers).collect(),
            untolled: Vec::new(),
            by_group: BTreeMap::new(),
        };
        let mut order = stages[0].data.stage.network.parents_first();
        order.reverse();
        ways.untolled = ways.search(&order, None);
        for group in stages.iter().flat_map(|it| &it.tolls).map(|it| it.0.0) {
            if !ways.by_group.contains_key(&group)
                && let Some(units) = block.groups.get(&group)
            {
                let own: Vec<_> = order
                    .iter()
                    .copied()
                    .filter(|it| units.contains_key(it))
                    .collect();
                let landed = ways.search(&own, Some(group));
                ways.by_group.insert(group, landed);
            }
        }
        ways
    }

    /// For the goods of a demand, in the stage at this position.
    pub fn landed(&self, position: usize, demand: DemandId) -> &BySite {
        let data = self.stages[position].data;
        let group = data.groups[demand].and_then(|it| self.by_group.get(&it));
        &group.unwrap_or(&self.untolled)[position][&data.stage.demands[demand].product]
    }

    pub fn tolls(&self, position: usize) -> impl Iterator<Item = Toll> {
        let tolls = self.stages[position].tolls.iter();
        tolls.filter_map(move |&((group, product, payee), price)| {
            Some(Toll {
                payee,
                product,
                price,
                units: self.block.groups.get(&group)?.get(&product)?[position],
            })
        })
    }

    /// Each product comes after its components.
    fn search(&self, products: &[ProductId], group: Option<usize>) -> Landed {
        let mut all: Landed = Vec::new();
        for (position, stage) in self.stages.iter().enumerate() {
            let (network, mut now) = (stage.data.stage.network, BTreeMap::<_, BySite>::new());
            for &product in products {
                let mut site_tolls = index_vec![0.0; network.sites.len()];
                let mut charge_tolls = Vec::new();
                let key = (group.unwrap_or(usize::MAX), product);
                let first = stage.tolls.partition_point(|it| (it.0.0, it.0.1) < key);
                for &((.., payee), price) in stage.tolls[first..]
                    .iter()
                    .take_while(|it| (it.0.0, it.0.1) == key)
                {
                    match payee {
                        Payee::Site(site) => site_tolls[site] = price,
                        Payee::Charge(charge) => {
                            charge_tolls.resize(stage.load.len(), 0.0);
                            charge_tolls[charge] = price;
                        }
                    }
                }
                let kept =
                    |site: SiteId| match position.checked_sub(1).filter(|_| stage.may_open[site]) {
                        Some(before) => {
                            all[before][&product][site] + self.keeping(before, site, product)
                        }
                        None => Low::INFINITE,
                    };
                let mut landed: BySite = network.sites.indices().map(kept).collect();
                let layer = &self.layers[position][product];
                for &(site, cost, charge) in &layer.lines {
                    let parts = network.components(product).iter();
                    let parts: Low = parts
                        .map(|it| now[&it.product][site].times(it.quantity))
                        .sum();
                    let toll = Low(charge_tolls.get(charge).copied().unwrap_or(0.0));
                    landed[site] = landed[site].min(cost + toll + parts);
                }
                layer.spread(&mut landed, &site_tolls, &charge_tolls);
                now.insert(product, landed);
            }
            all.push(now);
        }
        all
    }

    /// What a unit pays to stay at a site beyond the stage at this position.
    fn keeping(&self, position: usize, site: SiteId, product: ProductId) -> Low {
        let (stage, data) = (&self.stages[position], self.stages[position].data);
        let (terms, weight) = (&data.stage.sites[site], data.weight(product));
        let has_room = || weight == 0.0 || terms.choices().any(|it| it.1.storage_capacity > 0.0);
        match terms.goods[product].storage.filter(|_| has_room()) {
            Some(it) => data.money(Low(it.holding_cost)) + Low(stage.storage[site]).times(weight),
            None => Low::INFINITE,
        }
    }

    /// The least that a unit has paid if it stays in stock at the end.
    pub fn hoard(&self, product: ProductId) -> Low {
        let last = self.stages.len() - 1;
        let sites = self.untolled[last][&product].iter_enumerated();
        least(sites.map(|(site, &landed)| landed + self.keeping(last, site, product)))
    }

    /// The least that goods which reach no customer can pay. It is negative only where prices
    /// reward them for passing a minimum, or a subsidy does.
    pub fn surplus(&self) -> Low {
        let gain = |each: Low, units: High| -units.times(-each.min(Low::ZERO).0);
        let hoards = self.block.most_hoarded.iter_enumerated();
        let mut paid: Low = hoards.map(|(it, &units)| gain(self.hoard(it), units)).sum();
        for (stage, layers) in self.stages.iter().zip(&self.layers) {
            for (layer, &units) in layers
                .iter()
                .zip(&stage.data.most_circling)
                .filter(|it| it.1.0 > 0.0)
            {
                // Round a cycle, the differences of any numbers at the sites add up to nothing.
                let mut marks: BySite = index_vec![Low::ZERO; layer.moves.len()];
                layer.spread(&mut marks, &index_vec![0.0; layer.moves.len()], &[]);
                for (from, moves) in layer.moves.iter_enumerated() {
                    let net =
                        |&(to, cost, _): &(SiteId, Low, _)| marks[from] + cost - High(marks[to].0);
                    paid += moves.iter().map(|it| gain(net(it), units)).sum();
                }
            }
        }
        paid
    }
}

fn layer(stage: &StagePrices, product: ProductId) -> Layer {
    let (data, sites) = (stage.data, &stage.data.stage.sites);
    let (weight, by_unit) = (data.weight(product), stage.by_unit(product));
    let mut moves: IndexVec<SiteId, Vec<_>> = index_vec![Vec::new(); sites.len()];
    let mut lines = Vec::new();
    for (site, own) in moves
        .iter_mut_enumerated()
        .filter(|it| stage.may_open[it.0])
    {
        let transfers = data.transfers[site]
            .iter()
            .filter(|_| stage.may_send(site, product));
        for &(link, to) in
            transfers.filter(|it| stage.may_open[it.1] && sites[it.1].goods[product].may_receive)
        {
            let on_link = stage
                .link
                .get(&(site, to))
                .into_iter()
                .flatten()
                .map(|it| Low(it.1));
            let rate = stage.by_weight(&link) + Low(stage.transit[site]) + on_link.sum();
            let cost =
                rate.times(weight) + by_unit[link.class as usize] + Low(stage.sent[site][product]);
            // Goods without weight put no load on a lane, and so pay it no toll.
            own.push((to, cost, link.charge.filter(|_| weight > 0.0)));
        }
        if let Some(line) = sites[site].goods[product]
            .line
            .filter(|_| !sites[site].is_down)
        {
            let charge = data.charge_numbers[&line_name(site, product)];
            let cost = data.money(Low(line.unit_cost)) + Low(stage.load[charge]);
            lines.extend(stage.is_usable(charge).then_some((site, cost, charge)));
        }
    }
    Layer { moves, lines }
}

impl Layer {
    /// By Bellman and Ford's method. A route passes no site twice, so one round for each site gives
    /// a bound on all routes, even where a cycle pays.
    fn spread(
        &self,
        landed: &mut BySite,
        site_tolls: &IndexVec<SiteId, f64>,
        charge_tolls: &[f64],
    ) {
        let mut is_new: IndexVec<SiteId, bool> =
            landed.iter().map(|&it| it < Low::INFINITE).collect();
        for _ in 0..landed.len() {
            let mut has_changed = false;
            for (from, moves) in self.moves.iter_enumerated().filter(|it| !it.1.is_empty()) {
                if !std::mem::take(&mut is_new[from]) {
                    continue;
                }
                let leaving = landed[from] + Low(site_tolls[from]);
                for &(to, cost, charge) in moves {
                    let toll = charge.and_then(|it| charge_tolls.get(it as usize));
                    let cost = toll.map_or(leaving, |&it| leaving + Low(it)) + cost;
                    if cost < landed[to] {
                        (landed[to], is_new[to], has_changed) = (cost, true, true);
                    }
                }
            }
            if !has_changed {
                break;
            }
        }
    }
}
