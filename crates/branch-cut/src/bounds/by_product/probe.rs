//! A quick estimate of a child's LP cost, for strong branching. It proves nothing.

use std::sync::Arc;

use instance::{ProductId, RetailerId};
use solver::{LpStatus, Stop};

use super::{Relaxation, WarmStart};
use crate::model::formulation::{ShareRange, Var};

/// What a branch bears on directly. Only that is priced or cut anew.
#[derive(Clone, Copy, Default)]
pub(crate) struct Focus {
    pub product: Option<ProductId>,
    pub retailer: Option<RetailerId>,
}

pub(crate) struct Probe<'a> {
    pub start: &'a WarmStart,
    pub focus: Focus,
    pub tolerance: f64,
    pub stop: &'a Stop,
}

impl Relaxation<'_> {
    /// Leaves the relaxation in the child, and `point` at its last solution.
    pub fn probe(
        &mut self,
        probe: &Probe,
        forbidden: impl Iterator<Item = Var>,
        ranges: Vec<ShareRange>,
    ) -> Option<f64> {
        self.enter(Some(probe.start), forbidden, ranges);
        let mut objective = None;
        for round in 0..2.0 as usize {
            let columns = probe.focus.product.and_then(|product| {
                let master = (round > 0).then_some(());
                self.duals.price_one(
                    &self.master,
                    &self.forbidden,
                    product,
                    probe.tolerance,
                    master.is_some(),
                )
            });
            let cuts = probe.focus.retailer.map_or(Vec::new(), |retailer| {
                self.separation().cuts_of(retailer, 0.02 * probe.tolerance)
            });
            if round > 0 && columns.is_none() && cuts.is_empty() {
                break;
            }
            self.master.add_columns(columns.into_iter().collect());
            self.master
                .add_cuts(cuts.into_iter().map(|cut| (Arc::new(cut.row), cut.scope)));
            if self.run_lp(probe.stop) != LpStatus::Optimal {
                return None;
            }
            self.counts.probes += 1;
            self.master.expand(&mut self.point);
            objective = Some(self.master.objective());
        }
        objective
    }
}
