//! From one choice of DC sizes straight down to a choice of every source.
//!
//! Where plants are tight, a rounded point asks of some plant more than it can make, and local
//! search repairs that badly. Here the LP adapts to each source as it is settled.

use std::collections::HashSet;
use std::sync::Arc;

use solver::SolverError;

use crate::branching::{self, Decision};
use crate::formulation::Var;
use crate::goal::Goal;
use crate::relaxation::{Relaxation, State};
use crate::scout::{Lead, Scout};
use crate::warm_starts::WarmStart;

pub(crate) struct Dive {
    start: Option<Arc<WarmStart>>,
    forbidden: Vec<Var>,
    bound: f64,
    /// How much was forbidden before the last step, and the other side of its first decision.
    way_back: Option<(usize, Vec<Var>)>,
}

impl Dive {
    pub fn new(lead: Lead) -> Self {
        Self {
            start: Some(lead.start),
            forbidden: lead.other_sizes,
            bound: lead.bound,
            way_back: None,
        }
    }

    /// Bounds one node, and tells whether there is another.
    pub fn step(
        &mut self,
        scout: &Scout,
        relaxation: &mut Relaxation,
    ) -> Result<bool, SolverError> {
        if let Some(start) = self.start.take() {
            relaxation.resume(&start)?;
        }
        relaxation.restrict(self.forbidden.iter().copied())?;
        let (state, bound) =
            relaxation.solve(self.bound, &Goal::new(scout, f64::INFINITY, false))?;
        match (state, self.way_back.take()) {
            (State::Solved, _) => {
                self.bound = bound;
                scout.round(&relaxation.point);
                self.settle_sources(scout, &relaxation.point);
                Ok(self.way_back.is_some())
            }
            (State::CutOff, Some((length, other_side))) => {
                self.forbidden.truncate(length);
                self.forbidden.extend(other_side);
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// Settles each product's clearest source, and no more: its DCs compete for its plants.
    fn settle_sources(&mut self, scout: &Scout, point: &[f64]) {
        let mut candidates = branching::candidates(scout.model, point);
        candidates.sort_by(|first, second| first.rest.total_cmp(&second.rest));
        let mut products = HashSet::new();
        for candidate in candidates {
            if matches!(candidate.decision, Decision::Source(_, product) if products.insert(product))
            {
                let [heavier, lighter] = candidate.decision.split(scout.model, point);
                self.way_back
                    .get_or_insert((self.forbidden.len(), lighter.forbidden));
                self.forbidden.extend(heavier.forbidden);
            }
        }
    }
}
