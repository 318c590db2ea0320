//! A design's bound in the certificate.

use certificate::Step;
use flow::SiteId;
use lagrangian::Part;

use super::design::Settled;
use crate::branch_bound::problem::Design;
use crate::branch_bound::worker::Worker;
use crate::certifying::DesignedStage;

impl Worker<'_> {
    /// Gives the bound that the tree is to take. While the part stays open, that is one which a
    /// verifier can follow, so that the tree does not drop the part before it is recorded in full.
    pub fn record_design<D>(
        &self,
        part: &mut Part<SiteId, D>,
        design: &Design,
        settled: &Settled,
        is_open: bool,
    ) -> f64 {
        let (shared, problem) = (self.shared, self.shared.problem());
        let Some((recorder, priced)) = shared.recorder.as_ref().zip(settled.priced.as_ref()) else {
            return settled.bound;
        };
        part.proof = recorder.bound(part.proof, &part.domain, &priced.prices);
        if is_open {
            return priced.bound;
        }
        let aim = settled
            .bound
            .min(shared.cutoff())
            .min(2.0 * problem.highest_cost());
        if priced.bound < aim {
            let (log, stage) = (recorder.log(), problem.network.stage(0.into(), 0.into()));
            let flows = log.add(&Step::Start);
            log.add(&Step::Blocks {
                part: part.proof,
                proofs: vec![(0, flows)],
            });
            let block = DesignedStage {
                stage: &stage,
                levels: design.iter().map(|&id| problem.choices[id].level).collect(),
                most: &problem.most_sent,
            };
            let fixed: f64 = design.iter().map(|&id| problem.choices[id].cost).sum();
            shared.reprover.prove(&[block], flows, aim - fixed);
        }
        settled.bound
    }
}
