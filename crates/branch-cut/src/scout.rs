//! Turning points and designs into checked plans, for every thread.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use method::Monitor;
use plan::Plan;
use plan::multi_echelon::{Design, NetworkPlan};

use crate::cores::Cores;
use crate::formulation::{Formulation, Var};
use crate::local_search::{self, Estimates};
use crate::warm_starts::WarmStart;
use crate::{locked, rounding};

const MOST_LEADS: usize = 8;

/// A choice of every DC's size that the tree has bounded, and that no dive has tried.
pub(crate) struct Lead {
    pub bound: f64,
    pub other_sizes: Vec<Var>,
    pub start: Arc<WarmStart>,
}

pub(crate) struct Scout<'a> {
    pub model: &'a Formulation<'a>,
    pub cores: &'a Cores,
    pub monitor: &'a Monitor,
    pub estimates: Estimates,
    gap: f64,
    /// Local search orders as late as it can, so its plans compete with each other first: the
    /// cost of its best one, and that design until its orders have been optimised.
    champion: Mutex<(f64, Option<Design>)>,
    /// By increasing bound.
    leads: Mutex<VecDeque<Lead>>,
}

impl<'a> Scout<'a> {
    pub fn new(
        model: &'a Formulation<'a>,
        cores: &'a Cores,
        monitor: &'a Monitor,
        gap: f64,
    ) -> Self {
        Self {
            model,
            cores,
            monitor,
            estimates: Estimates::new(model),
            gap,
            champion: Mutex::new((f64::INFINITY, None)),
            leads: Mutex::default(),
        }
    }

    /// In the formulation's money, the bound at which a node cannot matter to the requested gap.
    pub fn cutoff(&self) -> f64 {
        self.monitor.best_cost() / self.model.money * (1.0 - (0.999 * self.gap).max(1e-9))
    }

    /// Reports a bound, in the formulation's money, on every plan that could beat the best one.
    pub fn prove(&self, bound: f64) {
        if bound > f64::NEG_INFINITY {
            self.monitor.prove(
                (bound * self.model.money)
                    .min(self.monitor.best_cost())
                    .max(0.0),
            );
        }
    }

    pub fn round(&self, point: &[f64]) -> bool {
        self.improve(&rounding::design(self.model, point))
    }

    /// Tells whether that gave local search's best plan so far.
    pub fn improve(&self, design: &Design) -> bool {
        let Some(plan) =
            local_search::improve(self.model, &self.estimates, design, self.monitor.stop())
        else {
            return false;
        };
        let design = plan.design.clone();
        let Some(cost) = self.offer(plan) else {
            return false;
        };
        let mut champion = locked(&self.champion);
        let is_best = cost < champion.0 * (1.0 - 1e-9);
        if is_best {
            *champion = (cost, Some(design));
        }
        is_best
    }

    pub fn offer(&self, plan: NetworkPlan) -> Option<f64> {
        self.monitor.offer(Plan::MultiEchelon(plan)).cost()
    }

    pub fn take_champion(&self) -> Option<Design> {
        locked(&self.champion).1.take()
    }

    pub fn add_lead(&self, lead: Lead) {
        let mut leads = locked(&self.leads);
        let position = leads.partition_point(|other| other.bound <= lead.bound);
        leads.insert(position, lead);
        leads.truncate(MOST_LEADS);
    }

    /// The lead with the least bound, once that is nearer to the proven bound than to the best plan.
    pub fn take_lead(&self) -> Option<Lead> {
        let proven = self.monitor.standing().bound.unwrap_or(0.0) / self.model.money;
        let mut leads = locked(&self.leads);
        let is_ripe = leads.front()?.bound < proven.midpoint(self.cutoff());
        is_ripe.then(|| leads.pop_front())?
    }

    pub fn best_design(&self) -> Option<Design> {
        match &self.monitor.incumbent()?.plan {
            Plan::MultiEchelon(plan) => Some(plan.design.clone()),
            Plan::Location(_) => None,
        }
    }
}
