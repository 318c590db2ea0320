//! What the threads of one run share.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use flow::{FlowPlan, Network};
use index_vec::IndexVec;
use method::{Monitor, Offer, Settings};
use solver::Stop;

use super::bounds::Structure;
use super::domain::{Design, Domain, design_of};
use super::problem::{ChoiceId, Problem};
use super::tree::PseudoCosts;
use crate::proof;

/// A heuristic looks only for plans that save this share, or the gap if that is less.
const LEAST_SAVING: f64 = 2e-5;
/// The bounds of designs are forgotten once they name this many choices in all.
const MOST_REMEMBERED: usize = 20_000_000;

/// It is proven that the instance has no plan.
#[derive(Debug)]
pub(crate) struct NoPlan;

pub(crate) struct Search<'a> {
    pub structure: Structure<'a>,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor<Network>,
    /// A bound on all costs but the sites' fixed ones.
    pub least_running_cost: f64,
    pub pseudo_costs: Mutex<PseudoCosts>,
    pub root: OnceLock<Root>,
    design_bounds: Mutex<HashMap<Design, f64>>,
    counts: Mutex<Counts>,
}

/// The relaxation of the whole problem.
pub(crate) struct Root {
    pub bound: f64,
    pub prices: Vec<f64>,
    pub shares: IndexVec<ChoiceId, f64>,
    /// On the plans that make each choice.
    pub bounds: IndexVec<ChoiceId, f64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub iterations: u64,
    pub lps: u64,
    pub mips: u64,
    pub neighbourhoods: u64,
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Root {
    /// The choices that could be part of a plan below `cutoff`, and a bound on the plans with any other.
    pub fn domain(&self, problem: &Problem, cutoff: f64) -> (Domain, f64) {
        let (mut domain, mut discarded) = (Domain::full(problem), f64::INFINITY);
        for (choice, &bound) in self
            .bounds
            .iter_enumerated()
            .filter(|pair| *pair.1 >= cutoff)
        {
            domain.remove(choice);
            discarded = discarded.min(bound);
        }
        (domain, discarded)
    }
}

impl<'a> Search<'a> {
    pub fn new(
        network: &'a Network,
        settings: &'a Settings,
        monitor: &'a Monitor<Network>,
    ) -> Self {
        let structure = Structure::new(Problem::new(network));
        Self {
            settings,
            monitor,
            least_running_cost: structure.first_prices().iter().sum(),
            pseudo_costs: Mutex::new(PseudoCosts::new(&structure.problem)),
            root: OnceLock::new(),
            design_bounds: Mutex::default(),
            counts: Mutex::default(),
            structure,
        }
    }

    pub fn problem(&self) -> &Problem<'a> {
        &self.structure.problem
    }

    pub fn stop(&self) -> &Stop {
        self.monitor.stop()
    }

    pub fn root(&self) -> &Root {
        self.root
            .get()
            .expect("the root is bounded before any search")
    }

    /// A part of the search whose bound reaches this is within the gap.
    pub fn cutoff(&self) -> f64 {
        self.saving(0.99 * self.settings.gap)
    }

    /// What a plan must cost less than, to be worth a heuristic's time.
    pub fn improvement(&self) -> f64 {
        self.saving(LEAST_SAVING.min(0.99 * self.settings.gap))
    }

    fn saving(&self, share: f64) -> f64 {
        self.monitor.best_cost() * (1.0 - share.max(proof::LEAST_GAP))
    }

    pub fn best_design(&self) -> Option<Design> {
        design_of(self.problem(), &self.monitor.incumbent()?.plan)
    }

    /// Tells whether the plan is feasible.
    pub fn offer(&self, plan: FlowPlan) -> bool {
        !matches!(self.monitor.offer(plan), Offer::Broken(_))
    }

    pub fn prove(&self, bound: f64) {
        proof::prove(self.monitor, bound);
    }

    pub fn design_bound(&self, design: &Design) -> Option<f64> {
        locked(&self.design_bounds).get(design).copied()
    }

    pub fn note_design(&self, design: &Design, bound: f64) {
        let mut bounds = locked(&self.design_bounds);
        if bounds.len() * design.len() > MOST_REMEMBERED {
            bounds.clear();
        }
        bounds.insert(design.clone(), bound);
    }

    pub fn tally(&self, change: impl FnOnce(&mut Counts)) {
        change(&mut locked(&self.counts));
    }

    pub fn record_counts(&self) {
        let counts = *locked(&self.counts);
        self.monitor.count("iterations", counts.iterations);
        self.monitor.count("lps", counts.lps);
        self.monitor.count("mips", counts.mips);
        self.monitor.count("neighbourhoods", counts.neighbourhoods);
    }
}
