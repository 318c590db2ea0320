//! The Lagrangian relaxation of Jabbarzadeh et al. (section 3.1).

use index_vec::IndexVec;
use instance::location::Territory;
use instance::{CustomerId, DcId};
use lagrangian::Dual;
use method::settings::single_echelon::Lagrangian;
use method::{Ending, Settings};

use crate::layout::Layout;
use crate::model::{Client, Core};
use crate::relaxation::{AssignmentRelaxation, first_sites};
use crate::sites::state;
use crate::tracker::Tracker;

type Prices = IndexVec<CustomerId, f64>;

/// Plain subgradient optimisation, with Polyak's step.
struct Subgradient<'a> {
    settings: &'a Lagrangian,
    dual: Dual<AssignmentRelaxation<'a>>,
    prices: Prices,
    slopes: Vec<f64>,
    bound: f64,
    best_prices: Prices,
    /// The cost of the best plan that its own iterations gave.
    upper: f64,
    /// About the size of the optimum.
    scale: f64,
    step: f64,
    failures: u64,
    iterations: u64,
}

pub(crate) fn solve(
    territory: &Territory,
    core: &Core,
    settings: &Settings,
    tracker: Tracker,
) -> Ending {
    let mut search = Subgradient::new(core, &settings.lagrangian, tracker.range.scale);
    while let Some(layout) = search.iterate().filter(|_| !tracker.is_stopped()) {
        tracker.offer(&layout);
        tracker.prove(search.bound);
        tracker.monitor.record("iterations", search.iterations);
    }
    if tracker.best().is_infinite() && search.bound >= tracker.cutoff() {
        return tracker.conclude(search.bound);
    }
    if search.bound.is_finite() {
        record_fixed_dcs(&mut search, territory, &tracker);
    }
    tracker.ending()
}

/// The relaxation's answer at the best multipliers, each customer at its cheapest DC there.
pub(super) fn lower_bound_layout<'a>(
    core: &'a Core,
    settings: &'a Settings,
    tracker: &Tracker,
) -> Layout<'a> {
    let mut search = Subgradient::new(core, &settings.lagrangian, tracker.range.scale);
    while search.iterate().is_some() && !tracker.is_stopped() {}
    search.prices.clone_from(&search.best_prices);
    search.solve();
    search.dual.relaxation.layout()
}

/// Section 3.1.4: the DCs that are closed, and those that are open, in every optimal plan.
fn record_fixed_dcs(search: &mut Subgradient, territory: &Territory, tracker: &Tracker) {
    let bounds = (search.dual).bounds_by_state(&search.best_prices.raw, f64::NEG_INFINITY);
    let above_best = tracker.best() + 1e-9 * tracker.best().abs();
    for (is_open, name) in [(true, "fixed_closed"), (false, "fixed_open")] {
        let dcs = search.dual.relaxation.blocks.iter().map(|block| block.dc);
        let fixed = dcs.filter(|&dc| bounds[state(dc, is_open)] > above_best);
        let ids: Vec<&str> = fixed.map(|dc| territory.dcs[dc].id.as_str()).collect();
        tracker.monitor.record(name, ids.len());
        tracker.monitor.record(&format!("{name}_dcs"), ids);
    }
}

impl<'a> Subgradient<'a> {
    fn new(core: &'a Core, settings: &'a Lagrangian, scale: f64) -> Self {
        let first = |client: &Client| settings.first_multiplier.min(client.unserved_cost);
        let prices: Prices = core.customers.iter().map(first).collect();
        let sites = first_sites(core);
        let mut dual = Dual::new(AssignmentRelaxation::new(core), sites.resources());
        dual.restrict(&sites);
        Self {
            settings,
            dual,
            slopes: Vec::new(),
            best_prices: prices.clone(),
            prices,
            bound: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            scale,
            step: settings.step,
            failures: 0,
            iterations: 0,
        }
    }

    /// One iteration and its plan, which capacities may leave incomplete; `None` after the last.
    fn iterate(&mut self) -> Option<Layout<'a>> {
        if self.iterations >= self.settings.iterations || self.step < self.settings.least_step {
            return None;
        }
        self.iterations += 1;
        let value = self.solve();
        self.failures += 1;
        if value > self.bound {
            (self.bound, self.failures) = (value, 0);
            self.best_prices.clone_from(&self.prices);
        } else if self.failures >= self.settings.patience {
            (self.step, self.failures) = (self.step / 2.0, 0);
        }
        if value.is_infinite() {
            return None;
        }
        let mut layout = self.feasible_layout();
        reassign(&mut layout, self.scale);
        self.upper = self.upper.min(layout.value());
        self.move_prices(value);
        Some(layout)
    }

    /// The bound at the present prices, whose subgradient it keeps.
    fn solve(&mut self) -> f64 {
        let value = self.dual.evaluate(&self.prices.raw);
        if value.is_finite() {
            self.dual.subgradient(&mut self.slopes);
        }
        value
    }

    fn move_prices(&mut self, value: f64) {
        let core = self.dual.relaxation.core;
        let norm: f64 = self.slopes.iter().map(|slope| slope * slope).sum();
        if norm == 0.0 {
            self.step = 0.0;
            return;
        }
        let guess = self.bound + 0.1 * self.bound.abs().max(self.scale.min(1.0));
        let target = if self.upper.is_finite() {
            self.upper
        } else {
            guess
        };
        let length = self.step * (target - value) / norm;
        for (id, price) in self.prices.iter_mut_enumerated() {
            *price =
                (*price + length * self.slopes[id.index()]).min(core.customers[id].unserved_cost);
        }
    }

    /// Section 3.1.2. Customers who must be served and whom no DC took come last, largest first.
    fn feasible_layout(&self) -> Layout<'a> {
        let core = self.dual.relaxation.core;
        let mut layout = Layout::empty(core);
        self.dual
            .relaxation
            .chosen()
            .for_each(|block| layout.open(block.dc));
        let takers = self.dual.relaxation.takers();
        for (customer, dcs) in takers.iter_enumerated().filter(|(_, dcs)| dcs.len() == 1) {
            layout.assign(customer, Some(dcs[0]));
        }
        for (customer, dcs) in takers.iter_enumerated().filter(|(_, dcs)| dcs.len() > 1) {
            layout.assign(
                customer,
                layout.cheapest_source(customer, dcs.iter().copied()),
            );
        }
        for customer in layout.waiting_customers() {
            let mut source = layout.cheapest_source(customer, layout.open_dcs().iter().copied());
            if source.is_none() && layout.may_grow() {
                source = layout.cheapest_source(customer, layout.closed_dcs());
            }
            layout.assign(customer, source);
        }
        layout.close_idle_dcs();
        layout
    }
}

/// Section 3.1.3: moves each customer to its best source, until none gains.
fn reassign(layout: &mut Layout, scale: f64) {
    let least_gain = 1e-10 * layout.cost().abs().max(scale);
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for customer in layout.core.customers.indices() {
            if let Some(to) = better_source(layout, customer, least_gain) {
                layout.assign(customer, to);
                has_moved = true;
            }
        }
        layout.close_idle_dcs();
    }
}

fn better_source(layout: &Layout, customer: CustomerId, least_gain: f64) -> Option<Option<DcId>> {
    let from = layout.source(customer);
    let others = (layout.open_dcs().iter().copied()).filter(|&dc| Some(dc) != from);
    let to = layout.cheapest_source(customer, others);
    let rise = layout.change(from, None, Some(customer)) + layout.change(to, Some(customer), None);
    (to != from && rise < -least_gain).then_some(to)
}
