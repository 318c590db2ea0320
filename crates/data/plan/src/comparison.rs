//! Two plans for one instance: what the second saves, and what it changes.

use std::collections::BTreeMap;

use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{DcId, Instance};
use serde::Serialize;

use crate::location::LocationPlan;
use crate::multi_echelon::Design;
use crate::{Evaluation, Plan, Sense, evaluate};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Comparison {
    pub sense: Sense,
    pub objective: Figure,
    /// Their savings add up to the objective's.
    pub components: Vec<Figure>,
    pub dcs: Vec<DcChange>,
    /// The most demand first.
    pub moves: Vec<Move>,
    /// Products that a DC has in both plans, from different plants.
    pub sources: Vec<SourceChange>,
    /// How many each plan drives, in location-routing.
    pub routes: Option<[usize; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Figure {
    pub name: &'static str,
    pub a: f64,
    pub b: f64,
    /// Positive where the second plan is the better: a lower cost, or a higher income.
    pub saving: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DcChange {
    pub dc: String,
    pub change: Change,
    pub level_a: Option<String>,
    pub level_b: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Change {
    Opened,
    Closed,
    Resized,
}

/// All that goes from one DC to another. `None` stands for being unserved.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Move {
    pub from: Option<String>,
    pub to: Option<String>,
    /// Of the instance's demand, in units.
    pub demand_share: f64,
    pub movers: Vec<Mover>,
}

/// A retailer or a customer.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mover {
    pub id: String,
    /// Whether all of its demand makes this move.
    pub whole: bool,
    /// Empty for a customer.
    pub products: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SourceChange {
    pub dc: String,
    pub from: String,
    pub to: String,
    pub products: Vec<String>,
}

/// By the DCs in the two plans: the units that move, and whose they are.
type Traffic = BTreeMap<[Option<DcId>; 2], (f64, Vec<Mover>)>;

/// `None` unless both plans were made for this instance. Only a feasible plan has a true price.
pub fn compare(instance: &Instance, a: &Plan, b: &Plan) -> Option<Comparison> {
    let prices = [a, b].map(|plan| evaluate(instance, plan));
    let mut comparison = Comparison::of_prices(Sense::of(instance), &prices);
    match (instance, a, b) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(a), Plan::MultiEchelon(b))
            if a.fits(network) && b.fits(network) =>
        {
            let designs = [&a.design, &b.design];
            comparison.dcs = changed_levels(network, designs);
            comparison.moves = moved_retailers(network, designs);
            comparison.sources = changed_sources(network, designs);
        }
        (Instance::Location(territory), Plan::Location(a), Plan::Location(b))
            if a.fits(territory) && b.fits(territory) =>
        {
            comparison.dcs = changed_sites(territory, [a, b]);
            comparison.moves = moved_customers(territory, [a, b]);
            comparison.routes = territory
                .fleet
                .map(|_| [a, b].map(|plan| plan.driven_routes().count()));
        }
        _ => return None,
    }
    Some(comparison)
}

impl Comparison {
    /// The savings alone, for a model to add its changes to.
    pub fn of_prices(sense: Sense, prices: &[Evaluation; 2]) -> Self {
        let objectives = prices.each_ref().map(|price| price.objective);
        Self {
            sense,
            objective: Figure::of("objective", sense, objectives),
            components: components(sense, prices),
            dcs: Vec::new(),
            moves: Vec::new(),
            sources: Vec::new(),
            routes: None,
        }
    }
}

impl Figure {
    fn of(name: &'static str, sense: Sense, [a, b]: [f64; 2]) -> Self {
        Self {
            name,
            a,
            b,
            saving: sense.orient(a - b),
        }
    }
}

fn components(sense: Sense, prices: &[Evaluation; 2]) -> Vec<Figure> {
    let revenue = prices
        .each_ref()
        .map(|price| price.objective + price.costs.iter().map(|cost| cost.1).sum::<f64>());
    let revenue = (sense == Sense::Maximize).then(|| Figure::of("revenue", sense, revenue));
    let costs = prices[0].costs.iter().zip(&prices[1].costs);
    let costs = costs.map(|(&(name, a), &(_, b))| Figure::of(name, Sense::Minimize, [a, b]));
    revenue.into_iter().chain(costs).collect()
}

fn changed_levels(network: &Network, designs: [&Design; 2]) -> Vec<DcChange> {
    let changes = network.dcs.iter_enumerated().filter_map(|(dc, site)| {
        let [level_a, level_b] =
            designs.map(|design| design.levels[dc].map(|level| site.levels[level].id.clone()));
        let change = match (&level_a, &level_b) {
            (a, b) if a == b => return None,
            (None, _) => Change::Opened,
            (_, None) => Change::Closed,
            _ => Change::Resized,
        };
        Some(DcChange {
            dc: site.id.clone(),
            change,
            level_a,
            level_b,
        })
    });
    changes.collect()
}

fn changed_sites(territory: &Territory, [a, b]: [&LocationPlan; 2]) -> Vec<DcChange> {
    let changed = territory
        .dcs
        .indices()
        .filter(|&dc| a.open[dc] != b.open[dc]);
    let change = |dc: DcId| DcChange {
        dc: territory.dcs[dc].id.clone(),
        change: if b.open[dc] {
            Change::Opened
        } else {
            Change::Closed
        },
        level_a: None,
        level_b: None,
    };
    changed.map(change).collect()
}

fn moved_retailers(network: &Network, designs: [&Design; 2]) -> Vec<Move> {
    let mut traffic = Traffic::new();
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        let mut by_dcs = BTreeMap::<_, Vec<String>>::new();
        for (product, demand) in buyer.demand.iter_enumerated() {
            let Some(demand) = demand else { continue };
            let dcs = designs.map(|design| design.assignment[retailer][product]);
            let sales = demand.mean.iter().zip(&buyer.working_days);
            traffic.entry(dcs).or_default().0 += sales.map(|(mean, days)| mean * days).sum::<f64>();
            by_dcs
                .entry(dcs)
                .or_default()
                .push(network.products[product].id.clone());
        }
        let whole = by_dcs.len() == 1;
        for (dcs, products) in by_dcs {
            let id = buyer.id.clone();
            traffic.entry(dcs).or_default().1.push(Mover {
                id,
                whole,
                products,
            });
        }
    }
    moves(traffic, |dc| network.dcs[dc].id.clone())
}

fn moved_customers(territory: &Territory, plans: [&LocationPlan; 2]) -> Vec<Move> {
    let mut traffic = Traffic::new();
    for (customer, buyer) in territory.customers.iter_enumerated() {
        let (units, movers) = traffic
            .entry(plans.map(|plan| plan.assignment[customer]))
            .or_default();
        *units += buyer.demand;
        movers.push(Mover {
            id: buyer.id.clone(),
            whole: true,
            products: Vec::new(),
        });
    }
    moves(traffic, |dc| territory.dcs[dc].id.clone())
}

fn moves(traffic: Traffic, id: impl Fn(DcId) -> String) -> Vec<Move> {
    let total: f64 = traffic.values().map(|(units, _)| units).sum();
    let moved = traffic.into_iter().filter(|([from, to], _)| from != to);
    let mut moves: Vec<Move> = moved
        .map(|([from, to], (units, movers))| Move {
            from: from.map(&id),
            to: to.map(&id),
            demand_share: if total > 0.0 { units / total } else { 0.0 },
            movers,
        })
        .collect();
    moves.sort_by(|one, other| other.demand_share.total_cmp(&one.demand_share));
    moves
}

fn changed_sources(network: &Network, designs: [&Design; 2]) -> Vec<SourceChange> {
    let mut changes = BTreeMap::<_, Vec<String>>::new();
    for dc in network.dcs.indices() {
        for (product, goods) in network.products.iter_enumerated() {
            if let [Some(from), Some(to)] = designs.map(|design| design.sourcing[dc][product])
                && from != to
            {
                changes
                    .entry((dc, from, to))
                    .or_default()
                    .push(goods.id.clone());
            }
        }
    }
    let changes = changes
        .into_iter()
        .map(|((dc, from, to), products)| SourceChange {
            dc: network.dcs[dc].id.clone(),
            from: network.plants[from].id.clone(),
            to: network.plants[to].id.clone(),
            products,
        });
    changes.collect()
}
