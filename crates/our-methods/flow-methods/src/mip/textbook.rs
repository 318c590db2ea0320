//! The textbook model: a flow for each lane and product, and a binary for each site and level.

use std::collections::BTreeMap;

use flow::{DemandId, Destination, Flow, FlowPlan, LaneId, Network, SiteId, Sourcing};
use good_lp::{Expression, Variable};
use index_vec::{IndexVec, index_vec};
use instance::{LevelId, ProductId};
use solver::algebra::Builder;

use super::label::{Label, Subject};
use crate::cleanup;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Objective {
    Cost,
    /// The sum of what is added to capacities, each as a share of its own. Nothing else costs.
    Raises,
}

type ByProduct<T> = IndexVec<SiteId, IndexVec<ProductId, T>>;

pub(super) struct Textbook<'a> {
    network: &'a Network,
    objective: Objective,
    pub builder: Builder<Label>,
    /// The most units that can usefully leave each site.
    most: ByProduct<f64>,
    levels: IndexVec<SiteId, IndexVec<LevelId, Variable>>,
    flows: Vec<(LaneId, ProductId, Variable)>,
}

impl<'a> Textbook<'a> {
    pub fn new(network: &'a Network, objective: Objective) -> Self {
        Self::over(network, objective, network.lanes.indices())
    }

    /// With only these lanes.
    pub fn over(
        network: &'a Network,
        objective: Objective,
        lanes: impl Iterator<Item = LaneId>,
    ) -> Self {
        let mut model = Self {
            network,
            objective,
            builder: Builder::default(),
            most: match objective {
                Objective::Cost => network.most_sent(),
                Objective::Raises => network.demand_in_reach(),
            },
            levels: IndexVec::new(),
            flows: Vec::new(),
        };
        network
            .sites
            .indices()
            .for_each(|site| model.add_site(site));
        model.add_count();
        lanes.for_each(|lane| model.add_lane(lane));
        model.add_throughputs();
        model.add_demands();
        model.builder.drop_empty_rows();
        model
    }

    fn binary(&mut self, label: Label, cost: f64) -> Variable {
        let variable = self.builder.binary(label);
        self.builder.set_cost(variable, cost);
        variable
    }

    fn amount(&mut self, label: Label, cost: f64, most: f64) -> Variable {
        let variable = self.builder.amount(label, most, most);
        self.builder.set_cost(variable, cost);
        variable
    }

    fn price(&self, cost: f64) -> f64 {
        if self.objective == Objective::Cost {
            cost
        } else {
            0.0
        }
    }

    /// What may be added to a capacity of which at most `most` is needed.
    fn raise(&mut self, label: Label, capacity: f64, most: f64) -> Expression {
        match self.objective {
            Objective::Raises if most > capacity => {
                let share = if capacity > 0.0 { 1.0 / capacity } else { 1.0 };
                self.amount(label, share, most - capacity).into()
            }
            _ => Expression::default(),
        }
    }

    fn is_open(&self, site: SiteId) -> Expression {
        self.levels[site].iter().sum()
    }

    fn add_site(&mut self, id: SiteId) {
        let (site, rules) = (&self.network.sites[id], &self.network.rules);
        let levels = (site.levels.iter_enumerated())
            .map(|(level, size)| {
                self.binary(
                    ("open", Subject::Level(id, level)),
                    self.price(size.fixed_cost),
                )
            })
            .collect();
        self.levels.push(levels);
        let closed = self.binary(("closed", Subject::Site(id)), self.price(site.closing_cost));
        self.builder.require(
            ("one_level", Subject::Site(id)),
            (self.is_open(id) + closed).eq(1),
        );
        if rules.must_open(id) {
            self.builder
                .require(("rule_open", Subject::Site(id)), self.is_open(id).eq(1));
        } else if !rules.may_open(id) {
            self.builder
                .require(("rule_close", Subject::Site(id)), self.is_open(id).eq(0));
        }
    }

    fn add_count(&mut self) {
        let open: Expression = self.network.dcs().map(|dc| self.is_open(dc)).sum();
        let (least, most) = self.network.rules.dc_range().into_inner();
        if least > 0 {
            self.builder.require(
                ("rule_min_dcs", Subject::Network),
                open.clone().geq(least as f64),
            );
        }
        if most < self.network.dcs().count() {
            self.builder
                .require(("rule_max_dcs", Subject::Network), open.leq(most as f64));
        }
    }

    fn add_lane(&mut self, id: LaneId) {
        let (network, lane) = (self.network, &self.network.lanes[id]);
        let (mut load, mut most_load) = (Expression::default(), 0.0);
        for (product, goods) in network.products.iter_enumerated() {
            let wanted = match lane.to {
                Destination::Dc(dc) => self.most[dc][product],
                Destination::Customer(customer) => (network.demand(customer, product))
                    .filter(|&demand| network.rules.may_serve(lane.from, demand))
                    .map_or(0.0, |demand| network.demands[demand].quantity),
            };
            let most = wanted.min(self.most[lane.from][product]);
            let Some(supply) = network.sites[lane.from].supply[product].filter(|_| most > 0.0)
            else {
                continue;
            };
            let cost = self.price(goods.weight * network.lane_cost(lane) + supply.unit_cost);
            let flow = self.amount(("flow", Subject::Flow(id, product)), cost, most);
            // These rows make the relaxation strong. A search for raises has no fixed costs to lose.
            if self.objective == Objective::Cost || goods.weight == 0.0 {
                self.builder.require(
                    ("open_site", Subject::Flow(id, product)),
                    (most * self.is_open(lane.from)).geq(flow),
                );
            }
            self.flows.push((id, product, flow));
            load.add_mul(goods.weight, flow);
            most_load += goods.weight * most;
        }
        if lane.capacity < most_load {
            let raise = self.raise(("raise_lane", Subject::Lane(id)), lane.capacity, most_load);
            self.builder.require(
                ("lane_capacity", Subject::Lane(id)),
                load.leq(raise + lane.capacity),
            );
        }
    }

    fn add_throughputs(&mut self) {
        let network = self.network;
        let mut sent: ByProduct<_> = index_vec![index_vec![Expression::default(); network.products.len()]; network.sites.len()];
        let mut received = sent.clone();
        for &(lane, product, flow) in &self.flows {
            sent[network.lanes[lane].from][product] += flow;
            if let Destination::Dc(dc) = network.lanes[lane].to {
                received[dc][product] += flow;
            }
        }
        for ((id, sent), received) in sent.into_iter_enumerated().zip(received) {
            let (site, mut weight, mut most_weight) =
                (&network.sites[id], Expression::default(), 0.0);
            for ((product, sent), received) in sent.into_iter_enumerated().zip(received) {
                let (subject, most) = (Subject::Supply(id, product), self.most[id][product]);
                weight.add_mul(network.products[product].weight, &sent);
                most_weight += network.products[product].weight * most;
                if !site.is_plant {
                    self.builder
                        .require(("balance", subject), sent.eq(received));
                } else if let Some(supply) =
                    site.supply[product].filter(|supply| supply.capacity <= most)
                {
                    let raise = self.raise(("raise_supply", subject), supply.capacity, most);
                    self.builder.require(
                        ("supply", subject),
                        sent.leq(supply.capacity * self.is_open(id) + raise),
                    );
                }
            }
            let handled: Expression = site
                .levels
                .indices()
                .map(|level| self.add_level(id, level, most_weight))
                .sum();
            self.builder
                .require(("throughput", Subject::Site(id)), weight.eq(handled));
        }
    }

    /// Gives the weight that the site handles at this level.
    fn add_level(&mut self, site: SiteId, level: LevelId, most: f64) -> Variable {
        let (size, subject) = (
            &self.network.sites[site].levels[level],
            Subject::Level(site, level),
        );
        let (capacity, open) = (size.capacity.min(most), self.levels[site][level]);
        let limit = if self.objective == Objective::Cost {
            capacity
        } else {
            most
        };
        let handled = self.amount(("handled", subject), self.price(size.handling_cost), limit);
        let raise = self.raise(("raise_site", subject), capacity, most);
        self.builder.require(
            ("site_capacity", subject),
            (capacity * open + raise).geq(handled),
        );
        if limit > capacity {
            self.builder
                .require(("open_site", subject), (limit * open).geq(handled));
        }
        handled
    }

    fn add_demands(&mut self) {
        let network = self.network;
        let mut deliveries: IndexVec<DemandId, BTreeMap<SiteId, Vec<Variable>>> =
            index_vec![BTreeMap::new(); network.demands.len()];
        for &(lane, product, flow) in &self.flows {
            if let Destination::Customer(customer) = network.lanes[lane].to
                && let Some(demand) = network.demand(customer, product)
            {
                deliveries[demand]
                    .entry(network.lanes[lane].from)
                    .or_default()
                    .push(flow);
            }
        }
        for (id, demand) in network.demands.iter_enumerated() {
            let mut met: Expression = deliveries[id].values().flatten().sum();
            if let Some(cost) = demand.lost_sale_cost.filter(|_| network.may_lose(id)) {
                met += self.amount(
                    ("lost", Subject::Demand(id)),
                    self.price(cost),
                    demand.quantity,
                );
            }
            self.builder
                .require(("demand", Subject::Demand(id)), met.eq(demand.quantity));
        }
        for customer in network.customers.indices() {
            let demands: Vec<_> = network.demands_of(customer).collect();
            match network.sourcing {
                Sourcing::PerCustomer if !demands.is_empty() => {
                    self.add_single_source(&demands, &deliveries)
                }
                Sourcing::PerProduct => demands
                    .chunks(1)
                    .for_each(|one| self.add_single_source(one, &deliveries)),
                _ => {}
            }
        }
    }

    /// Lets only one site deliver these demands of one customer.
    fn add_single_source(
        &mut self,
        demands: &[DemandId],
        deliveries: &IndexVec<DemandId, BTreeMap<SiteId, Vec<Variable>>>,
    ) {
        let first = self.network.demands[demands[0]];
        let product = (self.network.sourcing == Sourcing::PerProduct).then_some(first.product);
        let mut assigned: BTreeMap<SiteId, Variable> = BTreeMap::new();
        for &demand in demands {
            for (&site, flows) in &deliveries[demand] {
                let label = ("serves", Subject::Assignment(site, first.customer, product));
                let serves = *assigned
                    .entry(site)
                    .or_insert_with(|| self.binary(label, 0.0));
                let (delivered, quantity) = (
                    flows.iter().sum::<Expression>(),
                    self.network.demands[demand].quantity,
                );
                self.builder.require(
                    ("assigned", Subject::Delivery(site, demand)),
                    delivered.leq(quantity * serves),
                );
            }
        }
        let subject = product.map_or(Subject::Customer(first.customer), |_| {
            Subject::Demand(demands[0])
        });
        self.builder.require(
            ("single_source", subject),
            assigned.values().sum::<Expression>().leq(1),
        );
    }

    /// What it costs at least to bring each demand its last step, or to lose it.
    pub fn last_step_bound(&self) -> f64 {
        let network = self.network;
        let mut least: IndexVec<DemandId, f64> = (network.demands.iter())
            .map(|demand| demand.lost_sale_cost.unwrap_or(f64::INFINITY))
            .collect();
        for &(lane, product, flow) in &self.flows {
            if let Destination::Customer(customer) = network.lanes[lane].to
                && let Some(demand) = network.demand(customer, product)
            {
                least[demand] = least[demand]
                    .min(self.builder.sized.model.columns[self.builder.col(flow).index()].cost);
            }
        }
        let costs = network
            .demands
            .iter()
            .zip(least)
            .map(|(demand, cost)| demand.quantity * cost);
        costs.filter(|cost| cost.is_finite()).sum()
    }

    /// The binaries of a plan's sites, for a solver to complete.
    pub fn start(&self, plan: &FlowPlan) -> Vec<(solver::Col, f64)> {
        let levels = self.levels.iter().zip(&plan.levels);
        let values = levels.flat_map(|(levels, &chosen)| {
            levels
                .iter_enumerated()
                .map(move |(level, &open)| (open, chosen == Some(level)))
        });
        values
            .map(|(open, is_chosen)| (self.builder.col(open), f64::from(is_chosen)))
            .collect()
    }

    pub fn plan(&self, values: &[f64]) -> FlowPlan {
        let value = |variable: Variable| values[self.builder.col(variable).index()];
        let levels = self
            .levels
            .iter()
            .map(|levels| levels.position(|&open| value(open) > 0.5));
        let flows = (self.flows.iter()).map(|&(lane, product, flow)| {
            Flow::on(&self.network.lanes[lane], product, value(flow))
        });
        cleanup::plan(self.network, levels.collect(), flows.collect())
    }
}
