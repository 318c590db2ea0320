//! A model without lazy rows on our tree, steered exactly as branch-and-check is.

use std::collections::HashSet;
use std::hash::BuildHasher;

use solver::{Col, MipEvent, MipOptions, MipResult, MipStatus, Row, SolverError};
use tree::End;
use tree::lp::{self, Hooks, Point, Pool, Status, Tools};

use crate::Formulation;

/// The search for a design's inbound segments ends after this many nodes, or at this share of the
/// gap.
const COMPLETION_NODES: u64 = 200;
const COMPLETION_GAP_SHARE: f64 = 0.1;

/// Beyond this many completed designs, the search forgets them and may repeat some work.
const MOST_REMEMBERED: usize = 1_000_000;

/// The coefficients of the cuts in the LP, as many as the iterative driver keeps in its master.
const LP_ENTRIES: usize = 8_000_000;

/// Branching settles a model with fewer rows sooner than general cuts and neighbourhoods repay.
const FEW_ROWS: usize = 1000;

impl Formulation<'_> {
    /// How our tree searches any of the published models.
    pub fn steering(&self, options: &MipOptions) -> (lp::Options, Tools) {
        let mut steering = lp::Options::until(&options.stop);
        steering.gap = options.gap;
        steering.limits.nodes = options.node_limit;
        steering.priorities = self.priorities().to_vec();
        let mut tools = Tools::all(options.seed);
        if self.model().rows.len() < FEW_ROWS {
            (tools.cut_share, tools.neighbourhood_share) = (0.0, 0.0);
        }
        tools.hooks_complete_points = true;
        tools.lp_entries = Some(LP_ENTRIES);
        (steering, tools)
    }
}

struct Search<'a> {
    formulation: &'a Formulation<'a>,
    options: &'a MipOptions,
    on_event: &'a mut (dyn FnMut(MipEvent) + Send),
    best: Option<Vec<f64>>,
    to_beat: f64,
    /// The designs that were completed, by hash. A clash only loses a heuristic's chance.
    completed: HashSet<u64>,
}

pub(crate) fn solve(
    formulation: &Formulation,
    options: &MipOptions,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> Result<MipResult, SolverError> {
    let (steering, mut tools) = formulation.steering(options);
    let mut search = Search {
        formulation,
        options,
        on_event,
        best: None,
        to_beat: options.cutoff,
        completed: HashSet::new(),
    };
    let has_priority = |col: Col| formulation.priorities()[col.index()] > 0;
    let given = options.start.iter().filter(|entry| has_priority(entry.0));
    if given.count()
        == formulation
            .priorities()
            .iter()
            .filter(|&&priority| priority > 0)
            .count()
    {
        search.complete(&options.start)?;
    } else {
        tools.start = options.start.clone();
    }
    let (end, status) = lp::solve_with(formulation.model(), &steering, &tools, &mut search)?;
    Ok(MipResult {
        status: match end {
            End::Stopped | End::NodeLimit => MipStatus::Stopped,
            End::Exhausted if search.best.is_some() => MipStatus::Optimal,
            End::Exhausted if status.bound == f64::INFINITY => MipStatus::Infeasible,
            End::Exhausted if options.cutoff.is_finite() => MipStatus::CutOff,
            End::Exhausted => MipStatus::Failed,
        },
        values: search.best,
        bound: status.bound,
        nodes: status.nodes,
    })
}

impl Search<'_> {
    fn keep(&mut self, values: &[f64]) {
        let objective = self.formulation.model().objective(values);
        if objective < self.to_beat {
            (self.to_beat, self.best) = (objective, Some(values.to_vec()));
            (self.on_event)(MipEvent::Solution { objective, values });
        }
    }

    /// Looks for the best point with these integers, as a Benders subproblem does for its design.
    fn complete(&mut self, integers: &[(Col, f64)]) -> Result<(), SolverError> {
        let options = MipOptions {
            gap: COMPLETION_GAP_SHARE * self.options.gap,
            node_limit: Some(COMPLETION_NODES),
            cutoff: self.to_beat,
            start: Vec::new(),
            ..self.options.clone()
        };
        if let Some(values) = lp::complete(self.formulation.model(), integers, &options)? {
            self.keep(&values);
        }
        Ok(())
    }
}

impl Hooks for Search<'_> {
    type Error = SolverError;

    fn best_cost(&self) -> f64 {
        self.to_beat
    }

    fn best_point(&self) -> Option<Vec<(Col, f64)>> {
        let design = self.formulation.design(self.best.as_ref()?);
        Some(self.formulation.full_start(&design))
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        self.keep(point.values);
        self.separate(point)
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        if self.formulation.has_design(point.values) {
            let design = self.formulation.design(point.values);
            if self.completed.len() >= MOST_REMEMBERED {
                self.completed.clear();
            }
            if self
                .completed
                .insert(self.completed.hasher().hash_one(&design))
            {
                self.complete(&self.formulation.full_start(&design))?;
            }
        }
        Ok(Vec::new())
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        (self.on_event)(MipEvent::Bound(status.bound));
    }

    fn known_point(&self) -> Option<&[f64]> {
        Some(self.formulation.known()?.values())
    }

    fn audit_bound(&self, step: &str, bound: f64) {
        if let Some(known) = self.formulation.known() {
            known.check_bound(step, bound);
        }
    }

    fn audit_cut(&self, step: &str, violation: f64, size: f64) {
        if let Some(known) = self.formulation.known() {
            known.check_cut(step, violation, size);
        }
    }
}
