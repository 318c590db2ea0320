//! Appendix A as the paper ran it: CPLEX searches the master, and each of its candidates is checked
//! in a callback that answers with lazy rows.

use formulation::{FirstPoint, aside, mip_options};
use method::{Ending, MethodError, Outcome};
use solver::{LazyRows, MipEvent, MipStatus, Rejection, Row, SolverError, solve_with_lazy_rows};
use tree::lp::FEASIBILITY;

use crate::cut_generator::CutGenerator;
use crate::cuts::feasibility_cut;

struct Callback<'a, 'b> {
    generator: &'a mut CutGenerator<'b>,
    /// Cuts that CPLEX has not had yet, as it takes them only with a refusal.
    waiting: Vec<Row>,
    /// The least objective of the designs that were cut off without being infeasible.
    set_aside: f64,
}

pub(crate) fn run(
    generator: &mut CutGenerator,
    cuts: Vec<Row>,
    start: Option<&FirstPoint>,
) -> Outcome {
    let master = generator.master;
    let mut options = mip_options(generator.settings, generator.monitor.stop());
    options.node_limit = generator.nodes_left();
    options.start = start.map_or_else(Vec::new, |first| master.start_from(first));
    options.cutoff = master.to_objective(match start {
        Some(_) => master.ceiling(),
        None => generator.cutoff(),
    });
    generator.statistics.master_solves += 1;
    generator.report();
    let mut callback = Callback {
        generator,
        waiting: cuts,
        set_aside: f64::INFINITY,
    };
    let result = solve_with_lazy_rows(master.model(), &options, &mut callback)?;
    let bound = result.bound.min(callback.set_aside);
    generator.statistics.nodes += result.nodes;
    let bound = generator.prove(bound);
    match result.status {
        MipStatus::Optimal | MipStatus::Infeasible | MipStatus::CutOff => {
            generator.exhausted(bound)
        }
        MipStatus::Stopped if options.stop.is_due() => Ok(Ending::Stopped),
        MipStatus::Stopped => Ok(Ending::NodeLimit),
        MipStatus::Failed | MipStatus::Unbounded => Err(MethodError::Internal(
            "the solver failed on the master".into(),
        )),
    }
}

impl Callback<'_, '_> {
    /// A steep cut can hold within its tolerance at a point that pays too little. That design has
    /// been priced in full, so it goes for good, and its bound stays.
    fn refuse_if_underpriced(&mut self, values: &[f64], bound: f64) -> Option<Rejection> {
        let master = self.generator.master;
        let paid = master.to_money(master.model().objective(values));
        if paid >= bound.min(self.generator.cutoff()) * (1.0 - 1e-9) {
            return None;
        }
        self.set_aside = self.set_aside.min(master.to_objective(bound));
        let cut = feasibility_cut(master, &master.design(values));
        Some(Rejection::new(vec![cut], None))
    }
}

impl LazyRows for Callback<'_, '_> {
    fn check(&mut self, values: &[f64]) -> Result<Option<Rejection>, SolverError> {
        let finding = aside(|| self.generator.check(values))?;
        if !finding
            .cuts
            .iter()
            .any(|cut| cut.violation(values) > FEASIBILITY)
        {
            self.waiting
                .extend(finding.cuts.into_iter().filter(|_| finding.is_news));
            return Ok(self.refuse_if_underpriced(values, finding.bound));
        }
        let mut rows = std::mem::take(&mut self.waiting);
        rows.extend(finding.cuts);
        // CPLEX prunes by its own best point, so a design that can win is shown at the cost to beat.
        // Its own bound may be too low, and CPLEX would not ask about the point again.
        let to_beat = self.generator.to_beat();
        let can_win = to_beat.is_finite() && finding.bound <= to_beat;
        let repaired = can_win.then(|| self.generator.master.raised_to(values, to_beat));
        Ok(Some(Rejection::new(rows, repaired.flatten())))
    }

    fn on_event(&mut self, event: MipEvent) {
        if let MipEvent::Bound(bound) = event {
            self.generator.prove(bound.min(self.set_aside));
            self.generator.report();
        }
    }
}
