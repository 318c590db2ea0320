//! A published model, ready for a solver, and the meaning of its columns.

use good_lp::{Constraint, Expression, Variable};
use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId, RetailerId};
use method::Monitor;
use method::settings::published::Piecewise;
use plan::multi_echelon::{Design, Needs, Order};
use solver::{Col, MipResult, MipStatus, Model, Row};
use tree::lp::INTEGRALITY;

use crate::algebra::Program;
use crate::assembly::Assembly;
use crate::audit::audited_design;
use crate::choices::{Choice, Choices};
use crate::families::freight::Deliveries;
use crate::families::orders::Orders;
use crate::families::safety::Pieces;
use crate::families::structure::route_needs_source;
use crate::{FirstPoint, KnownDesign, Scale, SegmentVariables, Size, Underestimate, start};

/// The design's decisions, in the order in which they are best branched on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Level = 4,
    Source = 3,
    Assignment = 2,
    Route = 1,
}

/// The models that choose a design.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum OpenModel<'a> {
    /// The linearised model, (72)–(75).
    Apxm(&'a Piecewise),
    /// (32)–(36).
    BasicMaster,
    /// (58)–(65).
    EnhancedMaster(&'a Piecewise),
    /// SQAP's location model, (76)–(78).
    UpperLevel,
}

pub struct Formulation<'a> {
    program: Program,
    choices: Choices<'a>,
    orders: Orders,
    deliveries: Deliveries,
    pieces: Pieces,
    estimate: Option<Variable>,
    underestimate: Option<Underestimate>,
    safety_cost: Expression,
    ceiling: f64,
    priorities: Vec<u8>,
    known: Option<KnownDesign<'a>>,
}

impl<'a> Formulation<'a> {
    /// A model for the plans that cost no more than the scale's ceiling.
    pub fn new(network: &'a Network, model: OpenModel, scale: Scale) -> Self {
        let assembly = match model {
            OpenModel::Apxm(piecewise) => Assembly::apxm(network, piecewise),
            OpenModel::BasicMaster => Assembly::basic_master(network),
            OpenModel::EnhancedMaster(piecewise) => Assembly::enhanced_master(network, piecewise),
            OpenModel::UpperLevel => Assembly::upper_level(network),
        };
        Self::lower(assembly.minimise_cost(scale))
    }

    pub(crate) fn lower(assembly: Assembly<'a>) -> Self {
        let mut lowered = Self {
            program: Program::lower(assembly.builder, assembly.money),
            choices: assembly.choices,
            orders: assembly.orders,
            deliveries: assembly.deliveries,
            pieces: assembly.pieces,
            estimate: assembly.estimate,
            underestimate: assembly.underestimate,
            safety_cost: assembly.safety_cost,
            ceiling: assembly.ceiling,
            priorities: Vec::new(),
            known: None,
        };
        let mut priorities = vec![0; lowered.model().columns.len()];
        lowered.compare(
            &Design::empty(lowered.choices.network),
            |kind, variable, _| {
                if let Some(col) = lowered.program.col(variable) {
                    priorities[col.index()] = kind as u8;
                }
            },
        );
        lowered.priorities = priorities;
        lowered
    }

    /// Holds our tree's steps on this model against the monitor's audited plan, if it has one. The
    /// model must be a relaxation of the true problem.
    pub fn audited(mut self, monitor: &'a Monitor) -> Self {
        let Some((audit, design)) = audited_design(monitor).filter(|it| it.0.cost() < self.ceiling)
        else {
            return self;
        };
        let model = self.model();
        let mut values = vec![f64::NAN; model.columns.len()];
        for (col, value) in self.full_start(&design) {
            values[col.index()] = value;
        }
        // A master's Δ is what the plan costs beyond its design.
        if let Some(estimate) = self
            .estimate
            .and_then(|it| self.program.col(it))
            .map(Col::index)
        {
            values[estimate] = 0.0;
            let paid = model
                .columns
                .iter()
                .zip(&values)
                .filter(|it| it.0.cost != 0.0);
            let of_design: f64 = paid.map(|(column, value)| column.cost * value).sum();
            let rest = self.to_objective(audit.cost()) - model.offset - of_design;
            values[estimate] = rest / model.columns[estimate].cost;
        }
        self.known = Some(KnownDesign::new(
            audit,
            values,
            self.program.money,
            self.ceiling,
        ));
        self
    }

    pub fn known(&self) -> Option<&KnownDesign<'a>> {
        self.known.as_ref()
    }

    /// Scaled: see [`Self::to_money`].
    pub fn model(&self) -> &Model {
        &self.program.model
    }

    /// Turns a value of the model's objective into the instance's money.
    pub fn to_money(&self, objective: f64) -> f64 {
        objective * self.program.money
    }

    pub fn to_objective(&self, money: f64) -> f64 {
        money / self.program.money
    }

    /// In money. The model says nothing of plans that cost more.
    pub fn ceiling(&self) -> f64 {
        self.ceiling
    }

    /// What a bound on the model's objective proves of all plans, in money.
    pub fn proven(&self, bound: f64) -> f64 {
        self.to_money(bound).min(self.ceiling)
    }

    /// Whether a solve has shown that the model has no point, or only points above its ceiling.
    pub fn finds_nothing_below_ceiling(&self, result: &MipResult) -> bool {
        let is_above =
            |values: &Vec<f64>| self.to_money(self.model().objective(values)) > self.ceiling;
        match result.status {
            MipStatus::Infeasible | MipStatus::CutOff => true,
            MipStatus::Optimal => result.values.as_ref().is_some_and(is_above),
            _ => false,
        }
    }

    /// The paper's "Real UB": a point's objective, with the cost of true safety stock in place of
    /// the model's. That stock is neither bought nor given room, so this is the cost of no plan.
    pub fn with_true_safety_cost(&self, values: &[f64]) -> f64 {
        let needs = Needs::of(self.choices.network, &self.design(values));
        let costs = self.choices.pools.iter().flat_map(|pool| {
            let periods = needs.at(pool.dc, pool.product).iter();
            periods.map(|need| pool.stocking.holding_cost * need.safety_stock)
        });
        let objective = self.to_money(self.model().objective(values));
        objective - self.program.evaluate(values, &self.safety_cost) + costs.sum::<f64>()
    }

    /// A master's point, with Δ raised until its objective is `money`.
    pub fn raised_to(&self, values: &[f64], money: f64) -> Option<Vec<f64>> {
        let estimate = self.program.col(self.estimate?)?.index();
        let missing = self.to_objective(money) - self.model().objective(values);
        let mut raised = values.to_vec();
        raised[estimate] += missing.max(0.0) / self.model().columns[estimate].cost;
        Some(raised)
    }

    /// Branching priorities by column: levels, sources, assignments, routes, and then the rest.
    pub fn priorities(&self) -> &[u8] {
        &self.priorities
    }

    /// Puts the model's size, and the error of its safety stock, among the run's statistics.
    pub fn describe(&self, monitor: &Monitor) {
        monitor.record("model_size", Size::of(self.model()));
        monitor.record("printed_model_size", Size::as_printed(self.choices.network));
        if let Some(underestimate) = self.underestimate {
            monitor.record("worst_underestimate", underestimate);
        }
    }

    /// Whether Y, X, X′ and U are whole at this point, whatever the other integers are.
    pub fn has_design(&self, values: &[f64]) -> bool {
        let is_settled = |(&priority, value): (&u8, &f64)| {
            priority == 0 || (value - value.round()).abs() <= INTEGRALITY
        };
        self.priorities.iter().zip(values).all(is_settled)
    }

    /// Whether γ is whole at this point, as far as the model makes it binary.
    pub fn has_chosen_chords(&self, values: &[f64]) -> bool {
        let pieces = self.pieces.values().flatten();
        let columns = pieces.filter_map(|piece| self.program.col(piece.chosen));
        (columns.map(Col::index))
            .filter(|&at| self.model().columns[at].integer)
            .all(|at| (values[at] - values[at].round()).abs() <= INTEGRALITY)
    }

    /// The design at a point, rounded.
    pub fn design(&self, values: &[f64]) -> Design {
        let is_taken = |choice: Choice| match choice {
            Choice::Open(variable) => self.program.value(values, variable) > 0.5,
            Choice::Made => true,
        };
        let mut design = Design::empty(self.choices.network);
        for (dc, levels) in self.choices.levels.iter_enumerated() {
            design.levels[dc] = levels.iter().find(|l| is_taken(l.1)).map(|level| level.0);
        }
        for pool in &self.choices.pools {
            let source = pool.sources.iter().find(|source| is_taken(source.chosen));
            design.sourcing[pool.dc][pool.product] = source.map(|source| source.plant);
            for customer in pool
                .customers
                .iter()
                .filter(|c| c.serving().iter().any(|&choice| is_taken(choice)))
            {
                design.assignment[customer.retailer][pool.product] = Some(pool.dc);
            }
        }
        design
    }

    pub(crate) fn orders(&self, values: &[f64]) -> Vec<Order> {
        let mut orders = Vec::new();
        for (pool, periods) in self.choices.pools.iter().zip(&self.orders) {
            // Smaller quantities are the solver's rounding.
            let noise = 1e-10 * pool.unit(self.choices.network);
            for (period, purchases) in periods.iter_enumerated() {
                let placed = purchases.iter().map(|purchase| Order {
                    plant: purchase.plant,
                    dc: pool.dc,
                    product: pool.product,
                    period,
                    quantity: self.program.value(values, purchase.quantity),
                });
                orders.extend(placed.filter(|order| order.quantity > noise));
            }
        }
        orders
    }

    /// The values of Y, X, X′ and U under a design.
    pub fn start(&self, design: &Design) -> Vec<(Col, f64)> {
        let mut start = Vec::new();
        self.compare(design, |_, variable, is_taken| {
            start.extend(
                self.program
                    .col(variable)
                    .map(|col| (col, f64::from(is_taken))),
            );
        });
        start
    }

    /// [`Self::start`] with every other integer that the design decides. Only the inbound
    /// segments are left to the solver.
    pub fn full_start(&self, design: &Design) -> Vec<(Col, f64)> {
        let network = self.choices.network;
        let implied = start::implied_by(network, design, &self.pieces, &self.deliveries);
        let implied = implied.into_iter().filter_map(|(variable, is_taken)| {
            Some((self.program.col(variable)?, f64::from(is_taken)))
        });
        self.start(design).into_iter().chain(implied).collect()
    }

    /// The integers that a first point decides.
    pub fn start_from(&self, first: &FirstPoint) -> Vec<(Col, f64)> {
        match first {
            FirstPoint::Design(design) => self.full_start(design),
            FirstPoint::Locations(design) => {
                let mut start = self.start(design);
                start.retain(|(col, _)| self.priorities[col.index()] == Kind::Level as u8);
                start
            }
        }
    }

    /// `−Π` of (44): zero at this design, and at least one at any other.
    ///
    /// Each demand has exactly one route, so a change of X or U always gives up a route of this
    /// design. Those routes and Y therefore suffice, which makes the cuts far sparser.
    pub fn distance_from(&self, design: &Design) -> Expression {
        let mut distance = Expression::default();
        self.compare(design, |kind, variable, is_taken| match (kind, is_taken) {
            (Kind::Level | Kind::Route, true) => {
                distance += 1;
                distance -= variable;
            }
            (Kind::Level, false) => distance += variable,
            _ => {}
        });
        distance
    }

    /// Δ; only a master has it.
    pub fn operating_cost(&self) -> Option<Variable> {
        self.estimate
    }

    /// X for each product that can travel on a lane.
    pub fn assignments(&self, dc: DcId, retailer: RetailerId) -> Vec<(ProductId, Variable)> {
        let products = self.choices.on_lane(dc, retailer);
        let open = products.filter_map(|(product, customer)| match customer.served? {
            Choice::Open(variable) => Some((product, variable)),
            Choice::Made => None,
        });
        open.collect()
    }

    /// Z and W of an outbound lane, by tariff segment; empty in a model without freight.
    pub fn segments(
        &self,
        dc: DcId,
        retailer: RetailerId,
        period: PeriodId,
    ) -> &[SegmentVariables] {
        let segments = self.deliveries.get(&(dc, retailer, period));
        segments.map_or(&[], Vec::as_slice)
    }

    /// (6) for each route on its own, where the model states only their sums.
    pub(crate) fn route_links(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for pool in &self.choices.pools {
            for customer in pool.customers.iter().filter(|c| c.served.is_none()) {
                let links = pool.sources.iter().zip(&customer.routes);
                rows.extend(
                    links.map(|(source, &route)| self.row(&route_needs_source(source, route))),
                );
            }
        }
        rows
    }

    /// Lowers a constraint that is written in the instance's own units.
    pub fn row(&self, constraint: &Constraint) -> Row {
        self.program.row(constraint)
    }

    /// Visits each variable of the design, with whether `design` takes it.
    fn compare(&self, design: &Design, mut visit: impl FnMut(Kind, Variable, bool)) {
        let mut visit = |kind, choice, is_taken| {
            if let Choice::Open(variable) = choice {
                visit(kind, variable, is_taken);
            }
        };
        for (dc, levels) in self.choices.levels.iter_enumerated() {
            for &(level, open) in levels {
                visit(Kind::Level, open, design.levels[dc] == Some(level));
            }
        }
        for pool in &self.choices.pools {
            let plant = design.sourcing[pool.dc][pool.product];
            for source in &pool.sources {
                visit(Kind::Source, source.chosen, plant == Some(source.plant));
            }
            for customer in &pool.customers {
                let is_served = design.assignment[customer.retailer][pool.product] == Some(pool.dc);
                if let Some(served) = customer.served {
                    visit(Kind::Assignment, served, is_served);
                }
                for (source, &route) in pool.sources.iter().zip(&customer.routes) {
                    visit(Kind::Route, route, is_served && plant == Some(source.plant));
                }
            }
        }
    }
}
