//! One design: its plan, and a bound on all its plans.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use certificate::Part;
use flow::{FlowPlan, SiteId};
use index_vec::IndexVec;
use lagrangian::Effort;
use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::worker::Worker;
use crate::study::bounds::Paths;
use crate::study::flows::{BlockSolver, Known};
use crate::study::problem::{Design, Domain, SitePeriod};

/// It shows most poor designs to be so, and tells the LP where to start.
const SHORT: Effort = Effort::new(0.1, 15, 0.15, 4);

/// After so many designs without a plan, the MIP solver helps with the next.
const PATIENCE: usize = 2;

/// What is asked of a design.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Plan,
    /// A further search among the lanes and lines of its best plan.
    BetterPlan,
    /// With what the certificate calls its plans.
    Proof(Part),
}

pub(super) struct Settled {
    /// While it is open, this is one that a certificate supports, so that the tree does not drop the
    /// design before it is recorded in full.
    pub bound: f64,
    /// Whether it needs another try for a proof.
    pub is_open: bool,
}

/// Blocks by their numbers.
type Blocks = Vec<(usize, Known)>;

fn bound_of(blocks: &[(usize, Known)]) -> f64 {
    blocks.iter().map(|it| it.1.bound).sum()
}

impl Worker<'_> {
    pub fn settle(&mut self, design: &Design, prices: &[f64], goal: Goal) -> Settled {
        let (shared, closed) = (self.shared, |bound| Settled {
            bound,
            is_open: false,
        });
        let fixed = shared.problem.timelines.cost_of(design);
        let (recording, target): (_, &dyn Fn() -> f64) = match goal {
            Goal::Proof(part) => (shared.recorder.as_ref().zip(Some(part)), &|| {
                shared.cutoff()
            }),
            _ => (None, &|| shared.improvement()),
        };
        // A certificate needs the prices, and only the bound is remembered.
        match shared.design_bound(design).filter(|_| recording.is_none()) {
            _ if fixed == f64::INFINITY => return closed(fixed),
            Some(bound) if goal == Goal::Plan || bound >= target() => return closed(bound),
            _ => {}
        }
        let domain = Domain::of_design(shared.problem.resources(), design);
        let bounded = self.ascend(&domain, prices, target(), SHORT);
        let (mut bound, mut is_unfinished) = (bounded.bound, false);
        let needs_blocks = bound < target() && self.dual.evaluate(&bounded.prices) < f64::INFINITY;
        let mut blocks = needs_blocks
            .then(|| self.plan_blocks(design, &bounded.prices, goal))
            .flatten();
        if let Some(blocks) = &mut blocks {
            self.offer(design, fixed, blocks);
            if goal != Goal::Plan && fixed + bound_of(blocks) < target() {
                is_unfinished = self.work_on_blocks(design, fixed, &bounded.prices, blocks, goal);
                self.offer(design, fixed, blocks);
            }
            bound = bound.max(fixed + bound_of(blocks));
            let cost = fixed + blocks.iter().map(|it| it.1.cost()).sum::<f64>();
            if shared.problem.has_charges && cost < f64::INFINITY {
                shared.note_plan(design, bound, cost);
            }
        }
        if let Some(auditor) = self.dual.auditor() {
            auditor.check_bound("the bound on a design's flows", bound);
        }
        shared.note_design(design, bound);
        let is_open = bound < shared.cutoff() && (is_unfinished || shared.stop().is_due());
        if let Some((recorder, part)) = recording {
            recorder.bound(part, &domain, &bounded.prices);
            let verifiable = blocks.map_or(bound, |mut blocks| {
                if !is_open {
                    self.prove_again(recorder.log(), design, &mut blocks, shared.cutoff() - fixed);
                }
                fixed + self.record_blocks(recorder.log(), part, design, &mut blocks)
            });
            bound = if is_open {
                verifiable.max(bounded.bound)
            } else {
                bound
            };
        }
        Settled { bound, is_open }
    }

    /// Runs on each of these blocks, and counts the work.
    fn on_blocks<Task: Send, Done: Send>(
        &mut self,
        design: &Design,
        prices: &[f64],
        tasks: impl IntoIterator<Item = (usize, Task)>,
        run: impl Fn(&mut BlockSolver, Task) -> Done + Send + Sync,
    ) -> Vec<Done> {
        let (shared, problem, relaxations) = (
            self.shared,
            self.shared.problem,
            &self.dual.relaxation.blocks,
        );
        let tasks = tasks
            .into_iter()
            .map(|task| (task, SmallRng::from_rng(&mut self.random)));
        let done = self.pool.map(tasks, |((block, task), random)| {
            let prices = &prices[problem.first_rows[block]..problem.first_rows[block + 1]];
            let (data, run_terms) = (
                (&problem.blocks[block], &problem.timelines),
                (&**shared.settings, shared.monitor),
            );
            let mut solver = BlockSolver::new(
                data,
                design,
                (&relaxations[block], prices),
                run_terms,
                random,
            );
            let done = run(&mut solver, task);
            shared.tally.add(|counts| {
                (counts.lps, counts.mips) = (counts.lps + solver.lps, counts.mips + solver.mips)
            });
            (done, solver.work)
        });
        self.dual.add_work(done.iter().map(|it| it.1).sum());
        done.into_iter().map(|it| it.0).collect()
    }

    /// `None` if an LP was stopped or failed. After a block without a plan, it skips the others.
    fn plan_blocks(&mut self, design: &Design, prices: &[f64], goal: Goal) -> Option<Blocks> {
        let shared = self.shared;
        let tasks = (0..shared.problem.blocks.len()).map(|block| (block, block));
        let insists = shared.monitor.incumbent().is_none() && shared.designs_tried() >= PATIENCE;
        let is_hopeless = AtomicBool::new(false);
        let blocks = self.on_blocks(design, prices, tasks, |solver, block| {
            let known = shared.known(block, design).or_else(|| {
                let mut known = (!is_hopeless.load(Relaxed)).then(|| solver.plan(insists))??;
                shared.note_block(block, design, &mut known);
                Some(known)
            });
            is_hopeless.fetch_or(
                known.as_ref().is_none_or(|it| {
                    it.bound == f64::INFINITY || (it.flows.is_none() && goal == Goal::Plan)
                }),
                Relaxed,
            );
            known
        });
        let mut blocks: Vec<_> = blocks
            .into_iter()
            .enumerate()
            .map(|(block, it)| Some((block, it?)))
            .collect();
        match blocks
            .iter_mut()
            .find(|it| it.as_ref().is_some_and(|it| it.1.bound == f64::INFINITY))
        {
            Some(empty) => Some(vec![empty.take()?]),
            None => blocks.into_iter().collect(),
        }
    }

    /// One try for each block that is still open. Tells whether another could help.
    fn work_on_blocks(
        &mut self,
        design: &Design,
        fixed: f64,
        prices: &[f64],
        blocks: &mut [(usize, Known)],
        goal: Goal,
    ) -> bool {
        let (shared, mut is_unfinished) = (self.shared, false);
        for block in 0..blocks.len() {
            let bound = fixed + bound_of(blocks);
            if blocks[block].1.is_final || bound >= shared.cutoff() || shared.stop().is_due() {
                continue;
            }
            // It aims beyond the cut-off, so that rounding does not leave the sum just below.
            let aim = 0.5 * (shared.cutoff() + shared.monitor.best_cost());
            let others = blocks.iter().enumerate().filter(|it| it.0 != block);
            let cutoff = aim - fixed - others.map(|it| it.1.1.bound).sum::<f64>();
            let run = |solver: &mut BlockSolver, known: &mut Known| match goal {
                Goal::Proof(_) => solver.prove(known, cutoff),
                _ => {
                    solver.improve(known);
                    false
                }
            };
            is_unfinished |= self
                .on_blocks(design, prices, [(block, &mut blocks[block].1)], run)
                .contains(&true);
            shared.note_block(block, design, &mut blocks[block].1);
        }
        is_unfinished
    }

    fn offer(&mut self, design: &Design, fixed: f64, blocks: &[(usize, Known)]) {
        let (problem, timelines) = (self.shared.problem, &self.shared.problem.timelines);
        let Some(flows) = blocks
            .iter()
            .map(|it| it.1.flows.as_deref())
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let mut is_busy: IndexVec<SitePeriod, bool> = design.iter().map(|_| false).collect();
        let mut stages = Vec::new();
        for (block, flows) in problem.blocks.iter().zip(&flows) {
            for ((data, plan), own) in block.stages.iter().zip(&flows.stages).zip(&flows.is_busy) {
                stages.push((data.stage.index(), plan));
                own.iter_enumerated()
                    .for_each(|(site, own)| is_busy[timelines.id(data.stage.period, site)] |= own);
            }
        }
        let lean = self.without_idle_sites(design, &is_busy);
        let (design, fixed) = lean
            .as_ref()
            .map_or((design, fixed), |lean| (lean, timelines.cost_of(lean)));
        if fixed + flows.iter().map(|it| it.cost).sum::<f64>() >= self.shared.monitor.best_cost() {
            return;
        }
        let mut levels = timelines.levels_of(design);
        let is_idle = |site: &SiteId| timelines.of_site(*site).all(|id| !is_busy[id]);
        for site in timelines
            .site_ids()
            .filter(is_idle)
            .filter(|&it| timelines.may_stay_closed(problem.network, it))
        {
            levels.iter_mut().for_each(|levels| levels[site] = None);
        }
        stages.sort_by_key(|it| it.0);
        self.dual
            .add_work(300.0 * flows.iter().map(|it| it.len()).sum::<usize>() as f64);
        let plan = FlowPlan::staged(levels, stages.into_iter().map(|it| it.1.clone()).collect());
        self.shared.monitor.offer(plan);
    }

    /// Closes sites while they are idle, where that is allowed and costs no more.
    fn without_idle_sites(
        &self,
        design: &Design,
        is_busy: &IndexVec<SitePeriod, bool>,
    ) -> Option<Design> {
        let timelines = &self.shared.problem.timelines;
        let mut paths = Paths::new(timelines);
        for (state, terms) in timelines.resources.states().iter_enumerated() {
            let is_allowed =
                design[terms.resource] == state || !(terms.is_open || is_busy[terms.resource]);
            paths.own[state] = if is_allowed {
                timelines.fixed_costs[state]
            } else {
                f64::INFINITY
            };
        }
        paths.solve();
        paths
            .best_design()
            .filter(|lean| timelines.cost_of(lean) < f64::INFINITY)
    }
}
