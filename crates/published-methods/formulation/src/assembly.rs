//! Each published model as a choice of constraint families.

use std::collections::HashMap;

use good_lp::{Expression, IntoAffineExpression, Variable, constraint};
use instance::multi_echelon::Network;
use method::settings::published::{Form, Gamma, Piecewise};
use plan::multi_echelon::Design;

use crate::Scale;
use crate::algebra::{self, Builder, Key, label};
use crate::choices::{Choices, Scope};
use crate::families::freight::{self, Deliveries, Load};
use crate::families::orders::{self, Orders};
use crate::families::safety::{self, LowerBound, Pieces, Safety, Underestimate};
use crate::families::{Capacities, costs, envelope, stock, structure};
use crate::reserve::Reserve;

/// The unit of an objective that counts shares of limits.
const TYPICAL_SHARE: f64 = 1.0 / 1024.0;

/// Row (60) leaves out costs below this many units of the objective. Beside a prohibitive price that
/// must be paid, they would make solvers call the master infeasible.
const LEAST_TERM: f64 = 1e-7;

/// A model in the instance's own units. Its objective comes last, from one of the `minimise_`
/// methods.
pub(crate) struct Assembly<'a> {
    pub builder: Builder,
    pub choices: Choices<'a>,
    pub orders: Orders,
    pub capacities: Capacities,
    pub deliveries: Deliveries,
    pub pieces: Pieces,
    pub design_cost: Expression,
    /// Everything else: what Δ stands for.
    pub operating_cost: Expression,
    /// The part of it that is for holding safety stock.
    pub safety_cost: Expression,
    is_master: bool,
    /// Δ, in a master.
    pub estimate: Option<Variable>,
    pub underestimate: Option<Underestimate>,
    /// A typical cost, for scaling.
    pub money: f64,
    /// Plans that cost more may be missing from the model.
    pub ceiling: f64,
}

impl<'a> Assembly<'a> {
    /// (72)–(75).
    pub fn apxm(network: &'a Network, piecewise: &Piecewise) -> Self {
        Self::linearised(network, piecewise, Gamma::Integral)
    }

    /// (32)–(36).
    pub fn basic_master(network: &'a Network) -> Self {
        let mut model = Self::start(network, Scope::Open, Capacities::Hard);
        let none = safety::none(&model.choices);
        model.add_stock(&none, &none, Form::Compact);
        Self {
            operating_cost: Expression::default(),
            is_master: true,
            ..model
        }
    }

    /// (58)–(65).
    pub fn enhanced_master(network: &'a Network, piecewise: &Piecewise) -> Self {
        Self {
            is_master: true,
            ..Self::linearised(network, piecewise, Gamma::Relaxed)
        }
    }

    /// (76)–(78).
    pub fn upper_level(network: &'a Network) -> Self {
        let mut model = Self::start(network, Scope::Open, Capacities::Hard);
        let none = safety::none(&model.choices);
        model.add_stock(&none, &none, Form::Compact);
        model.add_freight();
        model
    }

    /// (B1)–(B4), with room kept for the safety stock of earlier solutions.
    pub fn initial(network: &'a Network, reserve: &Reserve) -> Self {
        let mut model = Self::start(network, Scope::Routes, Capacities::Hard);
        let choices = &model.choices;
        let stored = safety::tabulate(choices, |pool, period| {
            choices.is_open(pool.dc) * reserve.units(network, pool, period)
        });
        let bought = safety::tabulate(choices, |pool, period| match reserve.is_bought {
            true => pool.is_sourced() * reserve.units(network, pool, period),
            false => Expression::default(),
        });
        model.add_stock(&bought, &stored, Form::Compact);
        let mut loads = freight::inbound_loads(&model.choices, &model.orders);
        loads.extend(freight::outbound_loads(&model.choices));
        model.operating_cost += envelope::add(&mut model.builder, loads);
        model
    }

    /// (37)–(43), plus the design's own cost as a constant.
    pub fn basic_subproblem(network: &'a Network, design: &Design) -> Self {
        let mut model = Self::start(network, Scope::Given(design), Capacities::Hard);
        let safety = safety::stated(&mut model.builder, &model.choices);
        model.add_paid_stock(&safety, Form::Printed);
        model.add_freight();
        model
    }

    /// (66)–(69), plus outbound freight and the design's own cost as constants: that is, (79)–(80).
    /// `None` if an outbound lane cannot take its load.
    pub fn enhanced_subproblem(network: &'a Network, design: &Design) -> Option<Self> {
        let mut model = Self::start(network, Scope::Given(design), Capacities::Hard);
        model.add_paid_stock(&safety::computed(&model.choices), Form::Compact);
        model.add_inbound_freight();
        model.operating_cost += freight::computed_outbound(&model.choices)?;
        Some(model)
    }

    /// The rows of the subproblem with every capacity elastic, and no objective yet.
    pub fn elastic(network: &'a Network, design: &Design) -> Self {
        let mut model = Self::start(
            network,
            Scope::Given(design),
            Capacities::Elastic(Vec::new()),
        );
        let safety = safety::computed(&model.choices);
        model.add_stock(&safety, &safety, Form::Compact);
        model.limit_lanes(freight::inbound_loads(&model.choices, &model.orders));
        model
    }

    /// Every design with every capacity elastic, and safety stock that is true at those `seen`.
    pub fn excess_master(network: &'a Network, seen: &[Design]) -> Self {
        let mut model = Self::start(network, Scope::Routes, Capacities::Elastic(Vec::new()));
        let safety = safety::above_cuts(&mut model.builder, &model.choices, seen);
        model.add_stock(&safety, &safety, Form::Compact);
        model.limit_lanes(freight::inbound_loads(&model.choices, &model.orders));
        model.minimise_excess()
    }

    /// Adds the outbound lanes to an elastic model, and minimises the sum over all limits of the
    /// worst period's excess as a share of the limit.
    pub fn minimise_excess(mut self) -> Self {
        let mut loads = freight::outbound_loads(&self.choices);
        loads.retain(|load| load.most > load.tariff.limit());
        self.limit_lanes(loads);
        let (mut shares, mut total) = (HashMap::new(), Expression::default());
        for excess in self.capacities.excesses() {
            let keys = excess
                .label
                .keys()
                .filter(|key| !matches!(key, Key::Period(_)));
            let share = *shares.entry(keys.collect::<Vec<_>>()).or_insert_with(|| {
                let share = self.builder.amount(excess.label, f64::INFINITY, 1.0);
                total += share;
                share
            });
            self.builder.require(
                excess.label,
                constraint!(excess.amount <= excess.size() * share),
            );
        }
        self.builder.minimise(&total);
        self.money = TYPICAL_SHARE;
        self
    }

    fn limit_lanes(&mut self, loads: Vec<Load>) {
        for load in loads {
            let limit = load.tariff.limit();
            if limit.is_finite() {
                let label = label!("lane_limit", load.from, load.to, load.period);
                (self.capacities).cap(&mut self.builder, label, load.weight, (limit.into(), limit));
            }
        }
    }

    /// (1)–(27), for counting only: the row that stands for (9) is not the square root.
    pub fn printed(network: &'a Network) -> Self {
        let mut model = Self::start(network, Scope::Open, Capacities::Hard);
        let safety = safety::stated(&mut model.builder, &model.choices);
        model.add_paid_stock(&safety, Form::Printed);
        model.add_freight();
        model
    }

    fn linearised(network: &'a Network, piecewise: &Piecewise, usual: Gamma) -> Self {
        let mut model = Self::start(network, Scope::Open, Capacities::Hard);
        let lower_bound = LowerBound::new(piecewise, usual);
        let safety = lower_bound.add(&mut model.builder, &model.choices, &mut model.pieces);
        model.underestimate = Some(lower_bound.underestimate(&model.choices));
        model.add_paid_stock(&safety, piecewise.form);
        model.add_freight();
        model
    }

    /// The design and the orders, which every model has.
    fn start(network: &'a Network, scope: Scope, mut capacities: Capacities) -> Self {
        let mut builder = Builder::default();
        let choices = Choices::new(&mut builder, network, scope);
        match scope {
            Scope::Open => structure::add(&mut builder, &choices),
            Scope::Routes => structure::add_for_routes(&mut builder, &choices),
            Scope::Given(_) => {}
        }
        let orders = orders::add(&mut builder, &choices, &mut capacities);
        Self {
            design_cost: costs::of_design(&choices),
            operating_cost: costs::of_inbound_security(&choices, &orders),
            deliveries: Deliveries::new(),
            pieces: Pieces::new(),
            estimate: None,
            underestimate: None,
            money: 1.0,
            ceiling: f64::INFINITY,
            safety_cost: Expression::default(),
            is_master: false,
            builder,
            choices,
            orders,
            capacities,
        }
    }

    /// `bought` enters the inventory balance, and `stored` the DCs' capacity.
    fn add_stock(&mut self, bought: &Safety, stored: &Safety, form: Form) {
        let (builder, choices, orders) = (&mut self.builder, &self.choices, &self.orders);
        let ahead = stock::anticipation(builder, choices);
        stock::inventory_balance(builder, choices, orders, &ahead, bought);
        let targets = stock::target_level(builder, choices, stored, form);
        stock::dc_capacity(
            builder,
            choices,
            orders,
            (&targets, &ahead),
            &mut self.capacities,
        );
        self.operating_cost += costs::of_anticipation(choices, &ahead);
    }

    fn add_paid_stock(&mut self, safety: &Safety, form: Form) {
        self.add_stock(safety, safety, form);
        self.safety_cost = costs::of_safety(&self.choices, safety);
        self.operating_cost += &self.safety_cost;
    }

    fn add_inbound_freight(&mut self) {
        self.operating_cost += freight::inbound(&mut self.builder, &self.choices, &self.orders);
    }

    fn add_freight(&mut self) {
        self.add_inbound_freight();
        let (cost, deliveries) = freight::outbound(&mut self.builder, &self.choices);
        self.operating_cost += cost;
        self.deliveries = deliveries;
    }

    pub fn minimise_cost(mut self, scale: Scale) -> Self {
        self.ceiling = scale.ceiling();
        if self.ceiling.is_finite() {
            self.design_cost =
                algebra::costs::confine(&mut self.builder, &self.design_cost, self.ceiling);
            self.operating_cost =
                algebra::costs::confine(&mut self.builder, &self.operating_cost, self.ceiling);
        }
        let costs = [&self.design_cost, &self.operating_cost];
        self.money = scale.money(algebra::costs::typical_cost(&self.builder, &costs));
        let operating_cost = match self.is_master {
            true => self.add_estimate().into(),
            false => self.operating_cost.clone(),
        };
        self.builder.minimise(&(operating_cost + &self.design_cost));
        self
    }

    /// Δ of (32) and (58), with (36) or (65) `Δ ≥ 0` and (60) `Δ ≥` the operating cost in the model.
    fn add_estimate(&mut self) -> Variable {
        let estimate = self
            .builder
            .amount(label!("operating_cost"), f64::INFINITY, self.money);
        if (&self.operating_cost)
            .linear_coefficients()
            .next()
            .is_some()
        {
            let least = LEAST_TERM * self.money;
            let cost =
                algebra::costs::without_small_terms(&self.builder, &self.operating_cost, least);
            let floor = constraint!(cost <= estimate);
            self.builder.require(label!("operating_cost_floor"), floor);
        }
        *self.estimate.insert(estimate)
    }
}
