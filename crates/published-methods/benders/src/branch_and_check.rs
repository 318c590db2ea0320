//! Appendix A on our tree: one search of the master, in which each design that appears is checked.

use formulation::{FirstPoint, mip_options};
use method::{Ending, Outcome};
use solver::{Col, Row, SolverError};
use tree::End;
use tree::lp::{self, Hooks, Point, Pool, Status};

use crate::cut_generator::CutGenerator;

struct Search<'a, 'b> {
    generator: &'a mut CutGenerator<'b>,
    /// Searched at lower scales.
    earlier_nodes: u64,
}

pub(crate) fn run(
    generator: &mut CutGenerator,
    mut cuts: Vec<Row>,
    start: Option<&FirstPoint>,
) -> Outcome {
    let (master, earlier_nodes) = (generator.master, generator.statistics.nodes);
    let (mut options, mut tools) =
        master.steering(&mip_options(generator.settings, generator.monitor.stop()));
    cuts.reverse();
    options.cuts = cuts;
    options.gap = generator.settings.gap;
    options.limits.nodes = generator.nodes_left();
    if let Some(locations @ FirstPoint::Locations(_)) = start {
        tools.start = master.start_from(locations);
    }
    tools.shows_excess = true;
    generator.statistics.master_solves += 1;
    generator.report();
    let mut search = Search {
        generator,
        earlier_nodes,
    };
    let (end, status) = lp::solve_with(master.model(), &options, &tools, &mut search)?;
    Ok(match end {
        End::Exhausted => generator.exhausted(status.bound)?,
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

impl Hooks for Search<'_, '_> {
    type Error = SolverError;

    fn best_cost(&self) -> f64 {
        self.generator.master.to_objective(self.generator.to_beat())
    }

    fn best_point(&self) -> Option<Vec<(Col, f64)>> {
        let best = FirstPoint::best_of(self.generator.monitor)?;
        Some(self.generator.master.start_from(&best))
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        Ok(self.generator.check(point.values)?.cuts)
    }

    /// The subproblem needs only the design, so the master's segments need not be whole first.
    /// A binary γ must be: if its design were cut off before, the tree would never branch on it.
    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        let master = self.generator.master;
        if !master.has_design(point.values) {
            Ok(Vec::new())
        } else if master.has_chosen_chords(point.values) {
            self.check(point)
        } else {
            self.generator.price_without_cutting_off(point.values)
        }
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        self.generator.prove(status.bound);
        self.generator.statistics.nodes = self.earlier_nodes + status.nodes;
        self.generator.report();
    }

    fn known_point(&self) -> Option<&[f64]> {
        Some(self.generator.master.known()?.values())
    }

    fn audit_bound(&self, step: &str, bound: f64) {
        if let Some(known) = self.generator.master.known() {
            known.check_bound(step, bound);
        }
    }

    fn audit_cut(&self, step: &str, violation: f64, size: f64) {
        if let Some(known) = self.generator.master.known() {
            known.check_cut(step, violation, size);
        }
    }
}
