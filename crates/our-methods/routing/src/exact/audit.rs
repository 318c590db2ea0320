//! The plan of `--audit`, DC by DC.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use method::{Audit, Monitor};
use plan::Plan;
use plan::location::Route;

use crate::customer_set::CustomerSet;
use crate::problem::RoutingProblem;

/// What rounding may add to a part of a bound, as a share of it.
const ROUNDING: f64 = 1e-9;

pub(super) struct AuditedPlan<'a> {
    pub audit: &'a Audit<Plan>,
    pub dcs: IndexVec<DcId, AuditedDc<'a>>,
}

pub(super) struct AuditedDc<'a> {
    pub is_open: bool,
    pub routes: Vec<&'a Route>,
    pub load: f64,
    /// Of cycle stock, safety stock and shortages.
    pub stock_cost: f64,
    /// With its fixed cost, its supply and its routes.
    pub cost: f64,
}

impl<'a> AuditedPlan<'a> {
    pub fn new(problem: &RoutingProblem, monitor: &'a Monitor) -> Option<Self> {
        let audit = monitor.audit()?;
        let Plan::Location(plan) = audit.plan() else {
            return None;
        };
        let dc = |dc: DcId| {
            let is_own = |route: &&Route| route.dc == dc && !route.stops.is_empty();
            let routes: Vec<_> = plan.routes.iter().filter(is_own).collect();
            let (mut set, mut driving) = (CustomerSet::empty(problem, dc), 0.0);
            for route in &routes {
                driving += problem.route_cost + problem.travel.length(dc, &route.stops);
                (route.stops.iter()).for_each(|&stop| set.add(&problem.customers[stop]));
            }
            let (costs, load) = (&problem.dcs[dc], set.totals.demand);
            let serving = set.cost(problem).total();
            AuditedDc {
                is_open: plan.open[dc],
                routes,
                load,
                stock_cost: (serving - costs.supply * load).max(0.0),
                cost: f64::from(plan.open[dc]) * costs.fixed + serving + driving,
            }
        };
        let dcs = problem.dcs.indices().map(dc).collect();
        Some(Self { audit, dcs })
    }

    /// Takes a claim on one part of a bound, and what that part costs in this plan.
    pub fn check_part(&self, step: &str, claimed: f64, actual: f64) {
        if claimed.is_nan() || claimed > actual * (1.0 + ROUNDING) {
            let how = format!("it claims at least {claimed} where the audited plan pays {actual}");
            self.audit.fail(step, how);
        }
    }
}

impl AuditedDc<'_> {
    pub fn customers(&self) -> impl Iterator<Item = CustomerId> {
        (self.routes.iter()).flat_map(|route| route.stops.iter().copied())
    }
}
