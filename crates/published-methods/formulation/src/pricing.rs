//! The true cost of a design: the Benders subproblem, SQAP's bottom level and APXM's last step.

use good_lp::IntoAffineExpression;
use instance::multi_echelon::Network;
use method::{Monitor, Settings};
use plan::Plan;
use plan::multi_echelon::{Design, NetworkPlan};
use solver::{MipEvent, MipOptions, MipResult, MipStatus, Solver, SolverError, Stop};

use crate::assembly::Assembly;
use crate::audit::audited_design;
use crate::{Formulation, Scale, mip_options, shortfall};

/// A subproblem's gap as a share of the run's, so that its cut can close the run's.
const GAP_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subproblem {
    /// (37)–(43).
    Basic,
    /// (66)–(69).
    Enhanced,
}

/// What is known of the cheapest plan of one design.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Price {
    /// The checked cost of the best plan found.
    pub cost: Option<f64>,
    /// No plan of this design is cheaper; infinite if it has none.
    pub bound: f64,
    /// The part of both that a master knows: location, cycle stock and outbound security.
    pub design_cost: f64,
    /// False if a limit ended the search.
    pub is_final: bool,
    pub nodes: u64,
}

impl Price {
    pub const INFEASIBLE: Self = Self {
        cost: None,
        bound: f64::INFINITY,
        design_cost: 0.0,
        is_final: true,
        nodes: 0,
    };

    pub fn is_infeasible(&self) -> bool {
        self.bound == f64::INFINITY
    }

    /// What two searches of one design show together.
    pub fn and(self, later: Self) -> Self {
        let cost = [self.cost, later.cost]
            .into_iter()
            .flatten()
            .reduce(f64::min);
        Self {
            cost,
            // A checked plan outweighs a solver's verdict.
            bound: self
                .bound
                .max(later.bound)
                .min(cost.unwrap_or(f64::INFINITY)),
            design_cost: self.design_cost.max(later.design_cost),
            is_final: later.is_final,
            nodes: self.nodes + later.nodes,
        }
    }
}

/// Completes designs with orders, and offers every plan that it finds to the monitor.
#[derive(Clone, Copy)]
pub struct Pricer<'a> {
    pub network: &'a Network,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub subproblem: Subproblem,
}

impl<'a> Pricer<'a> {
    pub fn new(network: &'a Network, settings: &'a Settings, monitor: &'a Monitor) -> Self {
        Self {
            network,
            settings,
            monitor,
            subproblem: Subproblem::Enhanced,
        }
    }

    /// Searches `benders.subproblem_nodes` nodes at most.
    pub fn briefly(&self, design: &Design, stop: &Stop) -> Result<Price, SolverError> {
        self.price(design, Some(self.settings.benders.subproblem_nodes), stop)
    }

    /// Searches until the price is final or `stop` is due.
    pub fn fully(&self, design: &Design, stop: &Stop) -> Result<Price, SolverError> {
        self.price(design, None, stop)
    }

    fn price(
        &self,
        design: &Design,
        nodes: Option<u64>,
        stop: &Stop,
    ) -> Result<Price, SolverError> {
        let price = self.search(design, nodes, stop)?;
        debug_assert!(!price.bound.is_nan() && price.cost.is_none_or(|cost| price.bound <= cost));
        if let Some((audit, _)) = audited_design(self.monitor).filter(|known| known.1 == *design) {
            audit.check_bound("the subproblem's bound on a design", price.bound);
        }
        Ok(price)
    }

    fn search(
        &self,
        design: &Design,
        nodes: Option<u64>,
        stop: &Stop,
    ) -> Result<Price, SolverError> {
        let options = MipOptions {
            gap: GAP_SHARE * self.settings.gap,
            node_limit: nodes,
            ..mip_options(self.settings, stop)
        };
        let (mut scale, mut known) = (Scale::of(self.network), None::<Price>);
        while let Some(assembly) = self.assemble(design) {
            let design_cost = assembly.design_cost.constant();
            scale = scale.at_least(design_cost + assembly.operating_cost.constant());
            let formulation = Formulation::lower(assembly.minimise_cost(scale));
            let mut offers = Offers {
                formulation: &formulation,
                solver: self.monitor.parameters(self.settings).solver(),
                design,
                monitor: self.monitor,
                cost: f64::INFINITY,
            };
            let result = offers.solve(&options)?;
            let price = Price {
                cost: offers.cost.is_finite().then_some(offers.cost),
                bound: formulation.proven(result.bound).min(offers.cost),
                design_cost,
                is_final: matches!(result.status, MipStatus::Optimal | MipStatus::Infeasible),
                nodes: result.nodes,
            };
            let price = known.map_or(price, |known| known.and(price));
            match scale
                .next()
                .filter(|_| formulation.finds_nothing_below_ceiling(&result))
            {
                Some(next) => (scale, known) = (next, Some(price)),
                None => return Ok(price),
            }
        }
        Ok(Price::INFEASIBLE)
    }

    /// `None` where no orders can help, which spares the solver most infeasible designs.
    fn assemble(&self, design: &Design) -> Option<Assembly<'a>> {
        if !shortfall::whatever_is_ordered(self.network, design).is_empty() {
            return None;
        }
        match self.subproblem {
            Subproblem::Basic => Some(Assembly::basic_subproblem(self.network, design)),
            Subproblem::Enhanced => Assembly::enhanced_subproblem(self.network, design),
        }
    }
}

/// Turns the points of one design's subproblem into checked plans.
struct Offers<'a> {
    formulation: &'a Formulation<'a>,
    solver: Solver,
    design: &'a Design,
    monitor: &'a Monitor,
    /// The least checked cost so far.
    cost: f64,
}

impl Offers<'_> {
    fn offer(&mut self, values: &[f64]) {
        let plan = Plan::MultiEchelon(NetworkPlan {
            design: self.design.clone(),
            orders: self.formulation.orders(values),
        });
        let cost = self.monitor.offer(plan).cost();
        self.cost = self.cost.min(cost.unwrap_or(f64::INFINITY));
    }

    fn solve(&mut self, options: &MipOptions) -> Result<MipResult, SolverError> {
        let formulation = self.formulation;
        let result = self
            .solver
            .solve_mip(formulation.model(), options, &mut |event| {
                if let MipEvent::Solution { values, .. } = event {
                    self.offer(values);
                }
            })?;
        if let Some(values) = &result.values {
            let claimed = formulation.to_money(formulation.model().objective(values));
            if self.cost > claimed + 1e-7 * claimed.abs()
                && let Some(values) = polished(self.solver, formulation, values, options)?
            {
                self.offer(&values);
            }
        }
        Ok(result)
    }
}

/// The best point with these segments, rounded: a nearly unused segment can leak some load.
fn polished(
    solver: Solver,
    formulation: &Formulation,
    values: &[f64],
    options: &MipOptions,
) -> Result<Option<Vec<f64>>, SolverError> {
    let mut model = formulation.model().clone();
    for (column, value) in model.columns.iter_mut().zip(values) {
        if std::mem::take(&mut column.integer) {
            (column.lower, column.upper) = (value.round(), value.round());
        }
    }
    Ok(solver.solve_mip(&model, options, &mut |_| {})?.values)
}

/// Runs `work` on a thread of its own and waits for it. Inside a solver's callback, this keeps a
/// second solve away from the first one's thread pool.
pub fn aside<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let joined = std::thread::scope(|scope| scope.spawn(work).join());
    joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
