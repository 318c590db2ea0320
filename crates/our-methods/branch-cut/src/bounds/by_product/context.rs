//! One formulation on some of the network's sites, and how its results reach the whole.

use lagrangian::Pool;
use plan::multi_echelon::{Design, NetworkPlan};

use crate::incumbent::Incumbent;
use crate::model::formulation::Formulation;
use crate::model::restriction::Restriction;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub model: &'a Formulation<'a>,
    pub restriction: &'a Restriction<'a>,
    pub incumbent: &'a Incumbent<'a>,
    pub pool: &'a Pool,
}

impl Context<'_> {
    /// In the formulation's money.
    pub fn cutoff(&self) -> f64 {
        self.incumbent.cutoff() / self.model.money
    }

    pub fn offer(&self, plan: NetworkPlan) -> Option<f64> {
        self.incumbent.offer(self.restriction.widen(plan))
    }

    /// The best plan's design, if it keeps to these sites.
    pub fn best_design(&self) -> Option<Design> {
        self.restriction.narrow(self.incumbent.design()?)
    }
}
