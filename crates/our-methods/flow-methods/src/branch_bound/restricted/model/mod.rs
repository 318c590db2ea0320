//! The problem within a domain and over some of its offers, as a model for a solver.

mod points;

use std::collections::BTreeMap;

use flow::{Destination, SiteId};
use index_vec::IndexVec;
use instance::ProductId;
use lagrangian::StateId;
use solver::{Col, Column, Row};

use super::candidates::Candidates;
use crate::branch_bound::bounds::{Rows, Structure, Toll};
use crate::branch_bound::problem::{Bundle, BundleId, Domain, FlowProblem, LinkId, Offer};
use crate::scaling::SizedModel;

type Terms = Vec<(Col, f64)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Exact,
    /// Any demand may fall short, and the shares that do are all that costs.
    Shortage,
    /// The LP of any node. It leaves out every row whose dual is no price of the relaxation.
    Node,
}

/// Where goods go: by a link, or by the cheapest lane to a customer if that cannot fill up.
#[derive(Clone, Copy)]
struct Leg {
    from: SiteId,
    to: Destination,
    link: Option<LinkId>,
    /// Per unit of weight.
    cost: f64,
}

/// Each unit of a column moves this many units of a product. Without one, they simply move.
struct Shipment {
    leg: Leg,
    product: ProductId,
    col: Option<Col>,
    units: f64,
}

/// A sum of terms and a constant.
#[derive(Clone, Default)]
struct Sum {
    terms: Terms,
    constant: f64,
}

pub(super) struct RestrictedModel<'a> {
    problem: &'a FlowProblem<'a>,
    rows: &'a Rows,
    form: Form,
    pub sized: SizedModel,
    /// Without a column where the site has no other.
    choices: Vec<(StateId, Option<Col>)>,
    /// The column that closes each site, if it may both open and close.
    closers: IndexVec<SiteId, Option<Col>>,
    shipments: Vec<Shipment>,
    shortages: Terms,
    /// The rows whose duals give prices of the relaxation: the row, the price and the factor.
    priced: Vec<(usize, usize, f64)>,
}

impl Sum {
    /// The shipments of one column come one after another.
    fn add(&mut self, col: Option<Col>, factor: f64) {
        match (col, self.terms.last_mut()) {
            (None, _) => self.constant += factor,
            (Some(col), Some(last)) if last.0 == col => last.1 += factor,
            (Some(col), _) if factor != 0.0 => self.terms.push((col, factor)),
            _ => {}
        }
    }

    fn equals_zero(self) -> Row {
        Row::equal(self.terms, -self.constant)
    }
}

impl<'a> RestrictedModel<'a> {
    pub fn new(
        structure: &'a Structure<'a>,
        domain: &Domain,
        candidates: &Candidates,
        form: Form,
    ) -> Self {
        let Structure { problem, rows, .. } = structure;
        let mut model = Self {
            problem,
            rows,
            form,
            sized: SizedModel::default(),
            choices: Vec::new(),
            closers: problem.by_site(None),
            shipments: Vec::new(),
            shortages: Vec::new(),
            priced: Vec::new(),
        };
        model.sized.model.offset = problem.demands.constant;
        let throughputs = problem
            .sites()
            .map(|site| model.add_site(domain, site))
            .collect();
        if form != Form::Node {
            model.add_quotas(domain);
        }
        model.add_transfers(domain);
        for (id, offers) in candidates.iter_enumerated() {
            model.add_bundle(id, offers);
        }
        model.add_limits(throughputs);
        if form == Form::Shortage {
            let lp = &mut model.sized.model;
            lp.offset = 0.0;
            lp.columns.iter_mut().for_each(|column| column.cost = 0.0);
            (model.shortages.iter()).for_each(|&(col, cost)| lp.columns[col.index()].cost = cost);
        }
        model
    }

    pub fn choice_columns(&self) -> impl Iterator<Item = (StateId, Col)> {
        self.choices
            .iter()
            .filter_map(|&(id, col)| Some((id, col?)))
    }

    pub fn closer(&self, site: SiteId) -> Option<Col> {
        self.closers[site]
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
    fn add_site(&mut self, domain: &Domain, site: SiteId) -> Sum {
        let (problem, mut one_of, mut throughput) = (self.problem, Vec::new(), Vec::new());
        for id in domain.states(site) {
            let choice = problem.choices[id];
            let col =
                (domain.is_free(site)).then(|| self.sized.add(Column::binary(choice.cost), 1.0));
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
        Sum {
            terms: throughput,
            constant: 0.0,
        }
    }

    fn add_quotas(&mut self, domain: &Domain) {
        for quota in domain.quotas() {
            let closers = quota.members.iter().filter_map(|&site| self.closers[site]);
            let terms: Terms = closers.map(|col| (col, 1.0)).collect();
            let possible = quota
                .members
                .iter()
                .filter(|&&site| domain.may_open(site))
                .count() as f64;
            let (least, most) = quota.count.clone().into_inner();
            if !terms.is_empty() {
                self.require(Row {
                    lower: (possible - most as f64).max(0.0),
                    upper: possible - least as f64,
                    terms,
                });
            }
        }
    }

    fn shipping_cost(&self, leg: Leg, product: ProductId) -> f64 {
        leg.cost * self.problem.unit_weight(product) + self.problem.unit_cost(leg.from, product)
    }

    /// A column for up to `size` units, or none if the leg's site cannot send any.
    fn ship(&mut self, leg: Leg, product: ProductId, size: f64) -> Option<(Col, f64)> {
        let size = size.min(self.problem.most_sent[leg.from][product]);
        (size > 0.0).then(|| {
            let col = self.amount(self.shipping_cost(leg, product), size);
            self.shipments.push(Shipment {
                leg,
                product,
                col: Some(col),
                units: 1.0,
            });
            (col, size)
        })
    }

    fn add_transfers(&mut self, domain: &Domain) {
        let problem = self.problem;
        for from in problem.sites().filter(|&site| domain.may_open(site)) {
            for &(link, to) in problem.links.transfers[from]
                .iter()
                .filter(|it| domain.may_open(it.1))
            {
                let leg = Leg {
                    from,
                    to: Destination::Dc(to),
                    link: Some(link),
                    cost: problem.links[link].cost,
                };
                for (product, &most) in problem.most_sent[to].iter_enumerated() {
                    if let Some((col, size)) = self.ship(leg, product, most)
                        && self.form != Form::Node
                    {
                        self.tie(from, col, size);
                    }
                }
            }
        }
    }

    fn add_bundle(&mut self, id: BundleId, offers: &[Offer]) {
        let (problem, bundle) = (self.problem, &self.problem.demands.bundles[id]);
        if let [offer] = offers
            && self.form == Form::Exact
            && !bundle.is_flexible
            && self.closers[offer.site].is_none()
        {
            // Most bundles of a large network have nothing to decide, and need no row or column.
            self.sized.model.offset += self.deliver(bundle, offer, None);
            return;
        }
        let assignments = problem
            .is_single_sourced
            .then(|| self.add_assignments(bundle, offers));
        let needs = problem.demands.needs_of(bundle).iter();
        for need in needs.filter(|need| assignments.is_none() || !need.must_be_met()) {
            let mut terms = Vec::new();
            for (position, offer) in offers.iter().enumerate() {
                let Some((col, size)) =
                    self.ship(leg_of(bundle, offer), need.product, need.quantity)
                else {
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
            if need.must_be_met() {
                terms.extend(self.shortage(need.quantity));
            } else {
                terms.push((self.amount(need.loss / need.quantity, need.quantity), 1.0));
            }
            let row = self.require(Row::equal(terms, need.quantity));
            if self.form == Form::Node {
                self.priced.push((row, self.rows.bundle(id), need.quantity));
            }
        }
    }

    /// The term by which a row of this size may fall short, in the form that allows it.
    fn shortage(&mut self, size: f64) -> Option<(Col, f64)> {
        let col = (self.form == Form::Shortage).then(|| self.amount(0.0, size))?;
        self.shortages.push((col, 1.0 / size));
        Some((col, 1.0))
    }

    /// Ships the needs that must be met with each unit of a column, and gives what that costs.
    fn deliver(&mut self, bundle: &Bundle, offer: &Offer, col: Option<Col>) -> f64 {
        let (leg, mut cost) = (leg_of(bundle, offer), 0.0);
        let needs = self.problem.demands.needs_of(bundle).iter();
        for need in needs.filter(|need| need.must_be_met()) {
            cost += need.quantity * self.shipping_cost(leg, need.product);
            self.shipments.push(Shipment {
                leg,
                product: need.product,
                col,
                units: need.quantity,
            });
        }
        cost
    }

    /// A binary for each offer, which also delivers the needs that must be met.
    fn add_assignments(&mut self, bundle: &Bundle, offers: &[Offer]) -> Vec<Col> {
        let mut cols = Vec::new();
        for offer in offers {
            let col = self.sized.add(Column::binary(0.0), 1.0);
            self.sized.model.columns[col.index()].cost = self.deliver(bundle, offer, Some(col));
            self.tie(offer.site, col, 1.0);
            cols.push(col);
        }
        let is_required = bundle.loss.is_infinite();
        let shortage = is_required.then(|| self.shortage(1.0)).flatten();
        self.require(Row {
            lower: f64::from(is_required),
            upper: 1.0,
            terms: cols.iter().map(|&col| (col, 1.0)).chain(shortage).collect(),
        });
        cols
    }

    /// The rows on what passes each site and link.
    fn add_limits(&mut self, mut throughputs: IndexVec<SiteId, Sum>) {
        let (problem, rows) = (self.problem, self.rows);
        // What leaves each site of each product, less what it receives.
        let mut balances: BTreeMap<(SiteId, ProductId), Sum> = BTreeMap::new();
        let mut loads: BTreeMap<LinkId, Sum> = BTreeMap::new();
        for &Shipment {
            leg,
            product,
            col,
            units,
        } in &self.shipments
        {
            let weight = units * problem.unit_weight(product);
            balances
                .entry((leg.from, product))
                .or_default()
                .add(col, units);
            if let Destination::Dc(to) = leg.to {
                balances.entry((to, product)).or_default().add(col, -units);
            }
            throughputs[leg.from].add(col, weight);
            if let Some(link) = leg.link.filter(|&link| problem.links.is_limited(link)) {
                loads.entry(link).or_default().add(col, weight);
            }
        }
        for (site, sum) in throughputs
            .into_iter_enumerated()
            .filter(|it| !it.1.terms.is_empty())
        {
            let row = self.require(sum.equals_zero());
            self.priced.push((row, rows.transfer(site), -1.0));
        }
        for ((site, product), mut sum) in balances {
            let (data, most) = (
                &problem.network.sites[site],
                problem.most_sent[site][product],
            );
            if !data.is_plant {
                self.require(sum.equals_zero());
            } else if data.supply[product].is_some_and(|supply| supply.capacity <= most) {
                sum.terms
                    .extend(self.closers[site].map(|closed| (closed, most)));
                let row = self.require(Row::at_most(sum.terms, most - sum.constant));
                self.priced.push((row, rows.supply(site, product), -1.0));
            }
        }
        for (link, mut sum) in loads {
            let most = problem.most_throughput[problem.links[link].from];
            for lane in problem.links.lanes_of(link) {
                let column = Column::continuous(lane.extra_cost, lane.capacity);
                sum.terms
                    .push((self.sized.add(column, lane.capacity.min(most)), -1.0));
            }
            let row = self.require(sum.equals_zero());
            self.priced
                .extend(rows.link(link).map(|price| (row, price, -1.0)));
        }
    }

    /// Adds last the rows that tie a link to each of its ends that could take more than the link.
    /// Gives the toll of each.
    pub fn add_lane_ties(&mut self) -> Vec<Toll> {
        let (problem, mut ties) = (self.problem, Vec::new());
        let columns: BTreeMap<StateId, Col> = self.choice_columns().collect();
        for shipments in self
            .shipments
            .chunk_by(|one, other| one.leg.link == other.leg.link)
        {
            let Leg {
                from,
                to: Destination::Dc(to),
                link: Some(link),
                ..
            } = shipments[0].leg
            else {
                continue;
            };
            let weight = |it: &Shipment| Some((it.col?, problem.unit_weight(it.product)));
            for site in [from, to]
                .into_iter()
                .filter(|&site| self.closers[site].is_some())
            {
                let open = problem.resources.states_of(site).skip(1);
                let room = |id: StateId| problem.most_load(link, &problem.choices[id]);
                if open
                    .clone()
                    .any(|id| room(id) < problem.choices[id].capacity)
                {
                    let terms = shipments.iter().filter_map(weight);
                    let terms = terms.chain(open.map(|id| (columns[&id], -room(id))));
                    let row = Row::at_most(terms.filter(|term| term.1 != 0.0).collect(), 0.0);
                    ties.push((Toll::Lane(link, site), row));
                }
            }
        }
        let (tolls, rows): (_, Vec<Row>) = ties.into_iter().unzip();
        self.sized.model.rows.extend(rows);
        tolls
    }
}

fn leg_of(bundle: &Bundle, offer: &Offer) -> Leg {
    Leg {
        from: offer.site,
        to: Destination::Customer(bundle.customer),
        link: offer.link(),
        cost: offer.cost,
    }
}
