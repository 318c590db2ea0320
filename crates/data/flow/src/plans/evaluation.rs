//! A plan's price and the constraints that it breaks, worked out without a solver.

use instance::{TOLERANCE, listed};
use plan::{Evaluation, Violation};

use super::Totals;
use crate::{Destination, FlowPlan, Network, Sourcing};

/// Whether `value` is at most `limit`, with a slack that is relative at every size.
pub(crate) fn within(value: f64, limit: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs()
}

/// Prices a plan and lists every constraint that it breaks.
pub fn evaluate(network: &Network, plan: &FlowPlan) -> Evaluation {
    if !plan.fits(network) {
        return Evaluation {
            objective: f64::INFINITY,
            costs: Vec::new(),
            violations: vec![Violation {
                constraint: "plan_shape",
                detail: "the plan was made for another instance".into(),
            }],
        };
    }
    let totals = Totals::of(network, plan);
    let costs = costs(network, plan, &totals);
    let objective: f64 = costs.iter().map(|cost| cost.1).sum();
    let mut check = Check {
        network,
        plan,
        totals: &totals,
        violations: Vec::new(),
    };
    check.flows();
    check.sites();
    check.demands();
    check.sourcing();
    check.rules();
    if check.violations.is_empty() && !objective.is_finite() {
        check.add("finite_cost", "the cost overflows; use larger units".into());
    }
    Evaluation {
        objective,
        costs,
        violations: check.violations,
    }
}

fn costs(network: &Network, plan: &FlowPlan, totals: &Totals) -> Vec<(&'static str, f64)> {
    let [mut location, mut closing, mut production, mut handling] = [0.0; 4];
    for (id, site) in network.sites.iter_enumerated() {
        match plan.levels[id].map(|level| &site.levels[level]) {
            Some(level) => {
                location += level.fixed_cost;
                handling += level.handling_cost * totals.throughput[id];
            }
            None => closing += site.closing_cost,
        }
        for (supply, sent) in site.supply.iter().zip(&totals.sent[id]) {
            production += supply.map_or(0.0, |supply| supply.unit_cost * sent);
        }
    }
    let loads = totals.loads.iter();
    let freight = loads.fold(0.0, |sum, (lane, load)| sum + load * lane.rate);
    let lost_sales = network
        .demands
        .iter_enumerated()
        .fold(0.0, |sum, (id, demand)| {
            sum + totals.lost(network, id) * demand.lost_sale_cost.unwrap_or(0.0)
        });
    vec![
        ("location", location),
        ("closing", closing),
        ("production", production),
        ("handling", handling),
        ("freight", freight),
        ("carbon", network.co2_price * totals.co2()),
        ("lost_sales", lost_sales),
    ]
}

struct Check<'a> {
    network: &'a Network,
    plan: &'a FlowPlan,
    totals: &'a Totals,
    violations: Vec<Violation>,
}

impl Check<'_> {
    fn add(&mut self, constraint: &'static str, detail: String) {
        self.violations.push(Violation { constraint, detail });
    }

    fn flows(&mut self) {
        let (network, totals) = (self.network, self.totals);
        let flows = self.plan.flows.iter().zip(&totals.demands);
        for (flow, demand) in flows.filter(|(flow, _)| flow.quantity != 0.0) {
            let way = || network.lane_words(flow.from, flow.to, flow.mode);
            let (units, product) = (flow.quantity, network.product_words(flow.product));
            if units < 0.0 || units.is_nan() {
                self.add(
                    "flow_sign",
                    format!("{units} units of {product} go {}", way()),
                );
            }
            if totals.lacks_lane && network.find_lane(flow.from, flow.to, flow.mode).is_none() {
                self.add("lane", format!("there is no lane {}", way()));
            }
            if let Destination::Customer(customer) = flow.to
                && demand.is_none()
            {
                let customer = &network.customers[customer].id;
                let detail = format!("{customer} gets {units} units of {product}, and wants none");
                self.add("demand", detail);
            }
        }
        for &(lane, load) in &self.totals.loads {
            if !within(load, lane.capacity) {
                let (way, most) = (
                    network.lane_words(lane.from, lane.to, lane.mode),
                    lane.capacity,
                );
                let detail = format!("the lane {way} carries a weight of {load}, and takes {most}");
                self.add("lane_capacity", detail);
            }
        }
    }

    fn sites(&mut self) {
        let (network, totals) = (self.network, self.totals);
        for (id, site) in network.sites.iter_enumerated() {
            let (name, throughput) = (&site.id, totals.throughput[id]);
            match self.plan.levels[id].map(|level| site.levels[level].capacity) {
                Some(most) if !within(throughput, most) => {
                    let detail =
                        format!("a weight of {throughput} leaves {name}, which takes {most}");
                    self.add("site_capacity", detail);
                }
                None if totals.sent[id].iter().any(|&units| units > 0.0) => {
                    self.add("open_site", format!("{name} sends goods, and is not open"));
                }
                _ => {}
            }
            for (product, supply) in site.supply.iter_enumerated() {
                let (sent, received) = (totals.sent[id][product], totals.received[id][product]);
                let goods = network.product_words(product);
                match supply {
                    None if sent > 0.0 && site.is_plant => {
                        self.add(
                            "supply",
                            format!("{name} sends {goods}, and does not make it"),
                        );
                    }
                    None if sent > 0.0 => {
                        let detail = format!("{name} sends {goods}, and does not stock it");
                        self.add("stocking", detail);
                    }
                    Some(supply) if !within(sent, supply.capacity) => {
                        let most = supply.capacity;
                        let detail =
                            format!("{name} sends {sent} units of {goods}, and makes {most}");
                        self.add("supply", detail);
                    }
                    _ => {}
                }
                if !(site.is_plant || (within(sent, received) && within(received, sent))) {
                    let detail =
                        format!("{name} gets {received} units of {goods}, and sends {sent}");
                    self.add("balance", detail);
                }
            }
        }
    }

    fn demands(&mut self) {
        let network = self.network;
        for (id, demand) in network.demands.iter_enumerated() {
            let (wanted, delivered) = (demand.quantity, self.totals.delivered[id]);
            let is_short = demand.lost_sale_cost.is_none() && !within(wanted, delivered);
            if is_short || !within(delivered, wanted) {
                let what = network.demand_words(id);
                self.add(
                    "demand",
                    format!("{what} gets {delivered} units of {wanted}"),
                );
            }
        }
    }

    fn sourcing(&mut self) {
        let network = self.network;
        let mut origins = Vec::new();
        for flow in self.plan.flows.iter().filter(|flow| flow.quantity > 0.0) {
            let key = match (flow.to, network.sourcing) {
                (Destination::Customer(to), Sourcing::PerProduct) => (to, Some(flow.product)),
                (Destination::Customer(to), Sourcing::PerCustomer) => (to, None),
                _ => continue,
            };
            origins.push((key, flow.from));
        }
        origins.sort();
        origins.dedup();
        let bundles = origins.chunk_by(|one, other| one.0 == other.0);
        for sites in bundles.filter(|sites| sites.len() > 1) {
            let (customer, product) = sites[0].0;
            let sites: Vec<_> = sites
                .iter()
                .map(|&(_, site)| network.sites[site].id.as_str())
                .collect();
            let goods = product.map_or("goods", |product| network.product_words(product));
            let (customer, sites) = (&network.customers[customer].id, listed(&sites));
            self.add(
                "single_source",
                format!("{customer} gets {goods} from {sites}"),
            );
        }
    }

    fn rules(&mut self) {
        let (network, rules) = (self.network, &self.network.rules);
        for (id, site) in network.sites.iter_enumerated() {
            match self.plan.levels[id] {
                None if rules.must_open(id) => {
                    self.add(
                        "rule_open",
                        format!("{} is closed, and a rule opens it", site.id),
                    );
                }
                Some(_) if !rules.may_open(id) => {
                    self.add(
                        "rule_close",
                        format!("{} is open, and a rule closes it", site.id),
                    );
                }
                _ => {}
            }
        }
        let (open, range) = (self.plan.open_dcs(network), rules.dc_range());
        let count = format!("the number of open DCs is {open}, and must be");
        if open < *range.start() {
            self.add(
                "rule_min_dcs",
                format!("{count} at least {}", range.start()),
            );
        }
        if open > *range.end() {
            self.add("rule_max_dcs", format!("{count} at most {}", range.end()));
        }
        self.pins();
    }

    fn pins(&mut self) {
        let (network, rules) = (self.network, &self.network.rules);
        for (flow, &demand) in self.plan.flows.iter().zip(&self.totals.demands) {
            if let Some(demand) = demand.filter(|_| flow.quantity > 0.0)
                && !rules.may_serve(flow.from, demand)
            {
                let (what, from) = (network.demand_words(demand), &network.sites[flow.from].id);
                let wanted = rules
                    .pin(demand)
                    .map_or("no site", |site| &network.sites[site].id);
                self.add(
                    "rule_pin",
                    format!("{what} is served by {from}, and pinned to {wanted}"),
                );
            }
        }
        for (id, demand) in network.demands.iter_enumerated() {
            if let Some(site) = rules.pin(id)
                && demand.lost_sale_cost.is_some()
                && !within(demand.quantity, self.totals.delivered[id])
            {
                let (what, site) = (network.demand_words(id), &network.sites[site].id);
                self.add(
                    "rule_pin",
                    format!("{what} is not met in full, and pinned to {site}"),
                );
            }
        }
    }
}
