//! From one choice of DC sizes straight down to a choice of every source.
//!
//! Where plants are tight, a rounded point asks of some plant more than it can make, and local
//! search repairs that badly. Here the LP adapts to each source as it is settled.

use std::collections::HashSet;
use std::sync::Arc;

use solver::SolverError;

use super::rounding::{DiveStart, Rounding};
use crate::bounds::by_product::{Accuracy, Relaxation, State, WarmStart};
use crate::model::formulation::{Formulation, Var};
use crate::tree::branching::{self, Decision};

pub(crate) struct Dive {
    start: Option<Arc<WarmStart>>,
    forbidden: Vec<Var>,
    bound: f64,
    /// How much was forbidden before the last step, and the other side of its first decision.
    way_back: Option<(usize, Vec<Var>)>,
}

impl Dive {
    pub fn new(from: DiveStart) -> Self {
        Self {
            start: Some(from.start),
            forbidden: from.other_sizes,
            bound: from.bound,
            way_back: None,
        }
    }

    /// Bounds one node, and tells whether there is another.
    pub fn step(
        &mut self,
        rounding: &Rounding,
        relaxation: &mut Relaxation,
    ) -> Result<bool, SolverError> {
        relaxation.enter(
            self.start.take().as_deref(),
            self.forbidden.iter().copied(),
            Vec::new(),
        )?;
        let (state, bound) = relaxation.solve(
            self.bound,
            &Accuracy::new(rounding.context, f64::INFINITY, &|_| {}),
        )?;
        match (state, self.way_back.take()) {
            (State::Solved, _) => {
                self.bound = bound;
                rounding.round(relaxation);
                self.settle_sources(rounding.context.model, &relaxation.point);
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
    fn settle_sources(&mut self, model: &Formulation, point: &[f64]) {
        let mut candidates = branching::candidates(model, point);
        candidates.sort_by(|first, second| first.rest.total_cmp(&second.rest));
        let mut products = HashSet::new();
        for candidate in candidates {
            if matches!(candidate.decision, Decision::Source(_, product) if products.insert(product))
            {
                let [heavier, lighter] = candidate.split(model, point);
                self.way_back
                    .get_or_insert((self.forbidden.len(), lighter.forbidden));
                self.forbidden.extend(heavier.forbidden);
            }
        }
    }
}
