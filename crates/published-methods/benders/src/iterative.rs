//! The classical loop: solve the master as a MIP, check every design that it reports, and repeat.

use formulation::{FirstPoint, aside, before_pricing, mip_options};
use method::{Ending, MethodError, Outcome};
use solver::{MipEvent, MipResult, MipStatus, Model, Row, Solver, SolverError};

use crate::cut_generator::CutGenerator;
use crate::cuts::feasibility_cut;

/// Beyond this many coefficients in cuts, the oldest cuts leave the master.
const MOST_ENTRIES: usize = 8_000_000;

struct Loop<'a, 'b> {
    generator: &'a mut CutGenerator<'b>,
    model: Model,
    /// The least objective of the designs that were taken out of the master without being infeasible.
    set_aside: f64,
}

pub(crate) fn run(
    generator: &mut CutGenerator,
    cuts: Vec<Row>,
    mut start: Option<&FirstPoint>,
) -> Outcome {
    let mut state = Loop {
        model: generator.master.model().clone(),
        generator,
        set_aside: f64::INFINITY,
    };
    state.add(cuts);
    while !state.generator.monitor.stop().is_due() {
        if state.generator.nodes_left() == Some(0) {
            return Ok(Ending::NodeLimit);
        }
        let (result, cuts) = state.solve_master(start.take())?;
        let bound = state.generator.prove(result.bound.min(state.set_aside));
        match (result.status, &result.values) {
            (MipStatus::Infeasible | MipStatus::CutOff, _) => {
                return state.generator.exhausted(bound);
            }
            (MipStatus::Optimal, Some(values)) if cuts.is_empty() => state.move_past(values)?,
            (MipStatus::Optimal, _) => state.add(cuts),
            (MipStatus::Stopped, _) if state.generator.settings.node_limit.is_none() => break,
            (MipStatus::Stopped, _) => state.add(cuts),
            (MipStatus::Failed | MipStatus::Unbounded, _) => {
                return Err(MethodError::Internal(
                    "the solver failed on the master".into(),
                ));
            }
        }
    }
    Ok(Ending::Stopped)
}

impl Loop<'_, '_> {
    /// Returns the solver's result and the new cuts of the designs that it met.
    fn solve_master(
        &mut self,
        start: Option<&FirstPoint>,
    ) -> Result<(MipResult, Vec<Row>), SolverError> {
        let (master, monitor) = (self.generator.master, self.generator.monitor);
        let solver = self.generator.settings.solver();
        let stop = match solver {
            // CBC shows its design only once it returns, and that design must still be priced.
            Solver::Cbc => before_pricing(monitor.stop()),
            _ => monitor.stop().clone(),
        };
        let mut options = mip_options(self.generator.settings, &stop);
        options.node_limit = self.generator.nodes_left();
        match start {
            Some(first) => options.start = master.start_from(first),
            None => options.cutoff = master.to_objective(self.generator.cutoff()),
        }
        let (generator, set_aside) = (&mut *self.generator, self.set_aside);
        generator.statistics.master_solves += 1;
        generator.report();
        let (mut cuts, mut failure) = (Vec::new(), None);
        let result = solver.solve_mip(&self.model, &options, &mut |event| match event {
            MipEvent::Solution { values, .. } => {
                match aside(|| generator.examine(&master.design(values))) {
                    Ok(finding) if finding.is_news => cuts.extend(finding.cuts),
                    Ok(_) => {}
                    Err(error) => failure = Some(error),
                }
            }
            MipEvent::Bound(bound) => {
                generator.prove(bound.min(set_aside));
                generator.report();
            }
        })?;
        generator.statistics.nodes += result.nodes.max(1);
        failure.map_or(Ok((result, cuts)), Err)
    }

    /// The master's optimum brought no new cut: the solver's tolerance let it slip past an old one,
    /// or that cut has left the master. Its design goes for good, and its bound stays.
    fn move_past(&mut self, values: &[f64]) -> Result<(), SolverError> {
        let design = self.generator.master.design(values);
        let finding = self.generator.examine(&design)?;
        self.set_aside = self
            .set_aside
            .min(self.generator.master.to_objective(finding.bound));
        self.add(vec![feasibility_cut(self.generator.master, &design)]);
        Ok(())
    }

    fn add(&mut self, cuts: Vec<Row>) {
        let first = self.generator.master.model().rows.len();
        self.model.rows.extend(cuts);
        let mut entries = 0;
        let overflow = self.model.rows[first..].iter().rposition(|cut| {
            entries += cut.terms.len();
            entries > MOST_ENTRIES
        });
        self.model.rows.drain(first..first + overflow.unwrap_or(0));
    }
}
