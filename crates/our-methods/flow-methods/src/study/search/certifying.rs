//! A design's bound in the certificate, block by block.

use certificate::{Log, Part, Step};

use super::worker::Worker;
use crate::certifying::DesignedStage;
use crate::study::flows::Known;
use crate::study::problem::Design;

impl Worker<'_> {
    /// `blocks` has each one's number. Gives the bound on their flows that a verifier will find.
    pub(super) fn record_blocks(
        &self,
        log: &Log,
        part: Part,
        design: &Design,
        blocks: &mut [(usize, Known)],
    ) -> f64 {
        let mut proofs = Vec::new();
        for (block, known) in blocks.iter_mut() {
            proofs.push((*block as u32, known.evidence.part(log)));
            self.shared.note_block(*block, design, known);
        }
        log.add(&Step::Blocks { part, proofs });
        blocks.iter().map(|it| it.1.evidence.bound).sum()
    }

    /// Proves again what only a MIP solver has shown, until the blocks come to `needed`.
    pub(super) fn prove_again(
        &self,
        log: &Log,
        design: &Design,
        blocks: &mut [(usize, Known)],
        needed: f64,
    ) {
        let (problem, levels) = (
            self.shared.problem,
            self.shared.problem.timelines.levels_of(design),
        );
        let claimed: f64 = blocks.iter().map(|it| it.1.bound).sum();
        let slack = (claimed - needed).max(0.0) / blocks.len() as f64;
        for place in 0..blocks.len() {
            let others = blocks.iter().enumerate().filter(|it| it.0 != place);
            let missing = needed - others.map(|it| it.1.1.evidence.bound).sum::<f64>();
            let (block, known) = &mut blocks[place];
            let aim = match known.bound {
                f64::INFINITY => problem.ceiling,
                bound => missing.min(bound - slack),
            };
            if known.evidence.bound < aim {
                let stages = problem.blocks[*block]
                    .stages
                    .iter()
                    .map(|data| DesignedStage {
                        stage: &data.stage,
                        levels: levels[data.stage.period].clone(),
                        most: &data.ceilings.units,
                    });
                let (stages, part): (Vec<_>, _) = (stages.collect(), known.evidence.part(log));
                let reached = self.shared.reprover.prove(&stages, part, aim);
                known.evidence.bound = known.evidence.bound.max(reached);
            }
        }
    }
}
