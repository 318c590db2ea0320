//! One node of the tree: bound it, look for plans in it, split it.

use method::{Monitor, Settings};
use plan::Plan;
use solver::{SolverError, Stop};
use tree::{Child, Node, Problem, Progress, Verdict};

use crate::branching::{self, Candidate};
use crate::formulation::{Formulation, NOMINAL_COST, Var};
use crate::local_search::{self, Estimates};
use crate::relaxation::{Goal, RESOLUTION, Relaxation, State};
use crate::rounding;

pub(crate) struct Explorer<'a> {
    pub relaxation: Relaxation<'a>,
    pub monitor: &'a Monitor,
    pub settings: &'a Settings,
    pub estimates: &'a Estimates,
}

struct NodeGoal<'a> {
    model: &'a Formulation<'a>,
    monitor: &'a Monitor,
    gap: f64,
    elsewhere: f64,
    is_exact: bool,
}

fn cutoff(model: &Formulation, monitor: &Monitor, gap: f64) -> f64 {
    monitor.best_cost() / model.money * (1.0 - (0.999 * gap).max(1e-9))
}

impl Goal for NodeGoal<'_> {
    fn stop(&self) -> &Stop {
        self.monitor.stop()
    }

    fn cutoff(&self) -> f64 {
        cutoff(self.model, self.monitor, self.gap)
    }

    fn tolerance(&self, point: &[f64], bound: f64) -> f64 {
        if self.is_exact {
            return RESOLUTION;
        }
        let gap = (self.cutoff() - bound).min(0.01 * NOMINAL_COST);
        let share = if branching::mixed_sizes(self.model, point).next().is_some() {
            0.2
        } else {
            0.03
        };
        (share * gap).max(10.0 * RESOLUTION)
    }

    fn note_bound(&mut self, bound: f64) {
        self.monitor.prove(
            (bound.min(self.elsewhere) * self.model.money)
                .min(self.monitor.best_cost())
                .max(0.0),
        );
    }
}

impl Problem for Explorer<'_> {
    type Branch = Vec<Var>;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Vec<Var>>,
        elsewhere: f64,
    ) -> Result<Verdict<Vec<Var>>, SolverError> {
        let model = self.relaxation.formulation;
        self.relaxation
            .restrict(node.branches().flatten().copied())?;
        let mut goal = NodeGoal {
            model,
            monitor: self.monitor,
            gap: self.settings.gap,
            elsewhere,
            is_exact: false,
        };
        let mut bound = node.bound;
        let started = std::time::Instant::now();
        let rounds = self.relaxation.counts.rounds;
        loop {
            let state;
            (state, bound) = self.relaxation.solve(bound, &mut goal)?;
            tracing::debug!(depth = node.depth, ?state, from = node.bound * model.money, bound = bound * model.money, best = self.monitor.best_cost(), rounds = self.relaxation.counts.rounds - rounds, size = ?self.relaxation.master.size(), ms = started.elapsed().as_millis());
            match state {
                State::Stopped => return Ok(Verdict::Postponed { bound }),
                State::CutOff | State::Failed => return Ok(Verdict::Closed { bound }),
                State::Solved => {}
            }
            let point = &self.relaxation.point;
            let candidates = branching::candidates(model, point);
            if let Some(Candidate { decision, stake }) = candidates
                .iter()
                .max_by(|first, second| first.stake.total_cmp(&second.stake))
            {
                let started = std::time::Instant::now();
                let (plan, work) = local_search::improve(
                    model,
                    self.estimates,
                    &rounding::design(model, point),
                    self.monitor.stop(),
                );
                let cost = plan.map(|plan| self.monitor.offer(Plan::MultiEchelon(plan)));
                tracing::debug!(
                    ?decision,
                    stake = stake * model.money,
                    n = candidates.len(),
                    ?cost,
                    work,
                    ms = started.elapsed().as_millis()
                );
                return Ok(Verdict::Split(
                    decision
                        .split(model, point)
                        .map(|side| Child {
                            branch: side.forbidden,
                            bound,
                        })
                        .into(),
                ));
            }
            self.monitor
                .offer(Plan::MultiEchelon(rounding::plan(model, point)));
            if std::mem::replace(&mut goal.is_exact, true) || bound >= goal.cutoff() {
                return Ok(Verdict::Closed { bound });
            }
        }
    }

    fn cutoff(&self) -> f64 {
        cutoff(self.relaxation.formulation, self.monitor, self.settings.gap)
    }

    fn report(&mut self, progress: &Progress) {
        self.monitor.prove(
            (progress.bound * self.relaxation.formulation.money).min(self.monitor.best_cost()),
        );
        self.monitor.record("nodes", progress.explored);
    }
}
