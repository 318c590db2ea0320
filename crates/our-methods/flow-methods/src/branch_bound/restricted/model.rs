//! The problem within a domain and over some of its offers, as a model for a solver.

use std::collections::BTreeMap;

use flow::{Destination, Flow, FlowPlan, SiteId};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;
use solver::{Col, Column, Row};

use crate::branch_bound::bounds::{Offer, Rows};
use crate::branch_bound::domain::Domain;
use crate::branch_bound::problem::{Bundle, BundleId, ChoiceId, LinkId, Problem};
use crate::cleanup;
use crate::scaling::SizedModel;

type Terms = Vec<(Col, f64)>;

/// The offers that a model holds for each bundle.
pub(crate) type Candidates = IndexVec<BundleId, Vec<Offer>>;

/// Each unit of a column moves this many units of a product.
struct Shipment {
    link: LinkId,
    product: ProductId,
    col: Col,
    units: f64,
}

pub(super) struct RestrictedModel<'a> {
    problem: &'a Problem<'a>,
    pub sized: SizedModel,
    /// Without a column where the site has no other.
    choices: Vec<(ChoiceId, Option<Col>)>,
    /// The column that closes each site, if it may both open and close.
    closers: IndexVec<SiteId, Option<Col>>,
    shipments: Vec<Shipment>,
    /// The rows whose duals are prices of the relaxation, and where those go.
    priced: Vec<(usize, usize)>,
}

impl<'a> RestrictedModel<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        rows: &Rows,
        domain: &Domain,
        candidates: &Candidates,
    ) -> Self {
        let mut model = Self {
            problem,
            sized: SizedModel::default(),
            choices: Vec::new(),
            closers: index_vec![None; problem.network.sites.len()],
            shipments: Vec::new(),
            priced: Vec::new(),
        };
        model.sized.model.offset = problem.constant;
        let throughputs = problem
            .sites()
            .map(|site| model.add_site(domain, site))
            .collect();
        model.add_count(domain);
        model.add_transfers(domain);
        for (bundle, offers) in problem.bundles.iter().zip(candidates) {
            model.add_bundle(bundle, offers);
        }
        model.add_limits(rows, throughputs);
        model
    }

    fn require(&mut self, row: Row) -> usize {
        self.sized.model.rows.push(row);
        self.sized.model.rows.len() - 1
    }

    /// It has no upper bound, whose dual would hide a part of the prices.
    fn amount(&mut self, cost: f64, size: f64) -> Col {
        self.sized
            .add(Column::continuous(cost, f64::INFINITY), size)
    }

    /// Keeps a column of this size at zero while its site is closed.
    fn tie(&mut self, site: SiteId, col: Col, size: f64) {
        if let Some(closed) = self.closers[site] {
            self.require(Row::at_most(vec![(col, 1.0), (closed, size)], size));
        }
    }

    /// Gives the terms of the site's throughput, negated.
    fn add_site(&mut self, domain: &Domain, site: SiteId) -> Terms {
        let (problem, mut one_of, mut throughput) = (self.problem, Vec::new(), Vec::new());
        for id in domain.choices(problem, site) {
            let choice = problem.choices[id];
            let col = (domain.is_free(problem, site))
                .then(|| self.sized.add(Column::binary(choice.cost), 1.0));
            self.choices.push((id, col));
            match col {
                Some(col) => one_of.push((col, 1.0)),
                None => self.sized.model.offset += choice.cost,
            }
            if choice.level.is_none() {
                self.closers[site] = col;
                continue;
            }
            let weight = self.sized.add(
                Column::continuous(choice.extra_handling, choice.capacity),
                choice.capacity,
            );
            throughput.push((weight, -1.0));
            if let Some(col) = col.filter(|_| choice.capacity > 0.0) {
                self.require(Row::at_most(
                    vec![(weight, 1.0), (col, -choice.capacity)],
                    0.0,
                ));
            }
        }
        if !one_of.is_empty() {
            self.require(Row::equal(one_of, 1.0));
        }
        throughput
    }

    fn add_count(&mut self, domain: &Domain) {
        let network = self.problem.network;
        let terms: Terms = network
            .dcs()
            .filter_map(|dc| Some((self.closers[dc]?, 1.0)))
            .collect();
        if network.rules.counts_dcs() && !terms.is_empty() {
            let possible = network
                .dcs()
                .filter(|&dc| domain.may_open(self.problem, dc))
                .count() as f64;
            let (least, most) = network.rules.dc_range().into_inner();
            self.require(Row {
                lower: (possible - most as f64).max(0.0),
                upper: possible - least as f64,
                terms,
            });
        }
    }

    fn shipping_cost(&self, link: LinkId, product: ProductId) -> f64 {
        let (problem, link) = (self.problem, &self.problem.links[link]);
        link.cost * problem.unit_weight(product) + problem.unit_cost(link.from, product)
    }

    /// A column for up to `size` units, or none if the link's site cannot send any.
    fn ship(&mut self, link: LinkId, product: ProductId, size: f64) -> Option<(Col, f64)> {
        let size = size.min(self.problem.most_sent[self.problem.links[link].from][product]);
        (size > 0.0).then(|| {
            let col = self.amount(self.shipping_cost(link, product), size);
            self.shipments.push(Shipment {
                link,
                product,
                col,
                units: 1.0,
            });
            (col, size)
        })
    }

    fn add_transfers(&mut self, domain: &Domain) {
        let problem = self.problem;
        for from in problem
            .sites()
            .filter(|&site| domain.may_open(problem, site))
        {
            for &(link, to) in problem.transfers[from]
                .iter()
                .filter(|pair| domain.may_open(problem, pair.1))
            {
                for (product, &most) in problem.most_sent[to].iter_enumerated() {
                    if let Some((col, size)) = self.ship(link, product, most) {
                        self.tie(from, col, size);
                    }
                }
            }
        }
    }

    fn add_bundle(&mut self, bundle: &Bundle, offers: &[Offer]) {
        let needs = self.problem.needs_of(bundle);
        let assignments = self
            .problem
            .is_single_sourced
            .then(|| self.add_assignments(bundle, offers));
        for need in needs
            .iter()
            .filter(|need| assignments.is_none() || !need.must_be_met())
        {
            let mut terms = Vec::new();
            for (position, offer) in offers.iter().enumerate() {
                let Some((col, size)) = self.ship(offer.link, need.product, need.quantity) else {
                    continue;
                };
                terms.push((col, 1.0));
                match &assignments {
                    Some(assigned) => {
                        self.require(Row::at_most(
                            vec![(col, 1.0), (assigned[position], -size)],
                            0.0,
                        ));
                    }
                    None => self.tie(offer.site, col, size),
                }
            }
            if !need.must_be_met() {
                terms.push((self.amount(need.loss / need.quantity, need.quantity), 1.0));
            }
            self.require(Row::equal(terms, need.quantity));
        }
    }

    /// A binary for each offer, which also delivers the needs that must be met.
    fn add_assignments(&mut self, bundle: &Bundle, offers: &[Offer]) -> Vec<Col> {
        let required = self
            .problem
            .needs_of(bundle)
            .iter()
            .filter(|need| need.must_be_met());
        let mut cols = Vec::new();
        for &Offer { link, site, .. } in offers {
            let costs = required
                .clone()
                .map(|need| need.quantity * self.shipping_cost(link, need.product));
            let col = self.sized.add(Column::binary(costs.sum()), 1.0);
            self.shipments.extend(required.clone().map(|need| Shipment {
                link,
                product: need.product,
                col,
                units: need.quantity,
            }));
            self.tie(site, col, 1.0);
            cols.push(col);
        }
        self.require(Row {
            lower: f64::from(bundle.loss.is_infinite()),
            upper: 1.0,
            terms: cols.iter().map(|&col| (col, 1.0)).collect(),
        });
        cols
    }

    /// The rows on what passes each site and link.
    fn add_limits(&mut self, rows: &Rows, mut throughputs: IndexVec<SiteId, Terms>) {
        let problem = self.problem;
        let mut by_product: BTreeMap<(SiteId, ProductId), [Terms; 2]> = BTreeMap::new();
        let mut loads: BTreeMap<LinkId, Terms> = BTreeMap::new();
        for &Shipment {
            link,
            product,
            col,
            units,
        } in &self.shipments
        {
            let (from, weight) = (
                problem.links[link].from,
                units * problem.unit_weight(product),
            );
            by_product.entry((from, product)).or_default()[0].push((col, units));
            if let Destination::Dc(to) = problem.links[link].to {
                by_product.entry((to, product)).or_default()[1].push((col, -units));
            }
            add_term(&mut throughputs[from], col, weight);
            if problem.is_limited(link) {
                add_term(loads.entry(link).or_default(), col, weight);
            }
        }
        for (site, terms) in throughputs
            .into_iter_enumerated()
            .filter(|pair| !pair.1.is_empty())
        {
            let row = self.require(Row::equal(terms, 0.0));
            self.priced.push((row, rows.transfer(site)));
        }
        for ((site, product), [sent, received]) in by_product {
            let data = &problem.network.sites[site];
            let most = problem.most_sent[site][product];
            if !data.is_plant {
                self.require(Row::equal([sent, received].concat(), 0.0));
            } else if data.supply[product].is_some_and(|supply| supply.capacity <= most) {
                let closed = self.closers[site].map(|closed| (closed, most));
                let row =
                    self.require(Row::at_most(sent.into_iter().chain(closed).collect(), most));
                self.priced.push((row, rows.supply(site, product)));
            }
        }
        for (link, mut terms) in loads {
            let most = problem.most_throughput(problem.links[link].from);
            for lane in problem.lanes_of(link) {
                let column = Column::continuous(lane.extra_cost, lane.capacity);
                terms.push((self.sized.add(column, lane.capacity.min(most)), -1.0));
            }
            let row = self.require(Row::equal(terms, 0.0));
            self.priced
                .extend(rows.link(link).map(|price| (row, price)));
        }
    }

    /// The prices of capacity at an LP's duals. Those of the bundles are left at zero.
    pub fn prices(&self, rows: &Rows, duals: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; rows.len()];
        for &(row, price) in &self.priced {
            prices[price] = rows.clamp(price, -duals[row]);
        }
        prices
    }

    pub fn plan(&self, values: &[f64]) -> FlowPlan {
        let (problem, network) = (self.problem, self.problem.network);
        let mut levels = index_vec![None; network.sites.len()];
        for &(choice, col) in &self.choices {
            if col.is_none_or(|col| values[col.index()] > 0.5) {
                levels[problem.choices[choice].site] = problem.choices[choice].level;
            }
        }
        let (mut flows, mut loads) = (Vec::new(), BTreeMap::new());
        for shipment in &self.shipments {
            let mut units = shipment.units * values[shipment.col.index()];
            let (weight, lanes) = (
                problem.unit_weight(shipment.product),
                problem.lanes_of(shipment.link),
            );
            for (position, lane) in lanes.iter().enumerate() {
                if units <= 0.0 {
                    break;
                }
                let load: &mut f64 = loads.entry(lane.lane).or_default();
                let room = (lane.capacity - *load).max(0.0);
                // The last digits of a load must not spill over to a lane that may be very dear.
                let fits =
                    position + 1 == lanes.len() || units * weight <= room + 1e-8 * lane.capacity;
                let part = if fits { units } else { room / weight };
                flows.push(Flow::on(&network.lanes[lane.lane], shipment.product, part));
                (*load, units) = (*load + part * weight, units - part);
            }
        }
        cleanup::plan(network, levels, flows)
    }
}

/// The shipments of one column come one after another.
fn add_term(terms: &mut Terms, col: Col, factor: f64) {
    match terms.last_mut() {
        Some(last) if last.0 == col => last.1 += factor,
        _ if factor != 0.0 => terms.push((col, factor)),
        _ => {}
    }
}
