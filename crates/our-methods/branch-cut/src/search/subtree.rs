//! One thread's stay in a subtree, with a formulation and an LP on only its sites.

use std::sync::Arc;
use std::time::{Duration, Instant};

use lagrangian::Pool;
use solver::SolverError;
use tree::{BranchAndBound, Node, Progress, Verdict};

use super::checkpoint;
use super::forest::{Forest, Place, Subtree};
use crate::bounds::by_product::{Accuracy, Ascending, Context, Counts};
use crate::bounds::sites::Bar;
use crate::heuristics::local_search::Estimates;
use crate::heuristics::portfolio::Portfolio;
use crate::heuristics::rounding::Rounding;
use crate::model::data::Data;
use crate::model::formulation::{Formulation, Var};
use crate::model::restriction::Restriction;
use crate::parallel::is_worth_sharing;
use crate::tree::node_solver::{Branch, NodeSolver};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

/// The most work that a worker gives to its portfolio, as a share of its work on the tree.
const PORTFOLIO_SHARE: f64 = 0.4;

/// More workers than this on portfolios find little more.
const MOST_SEARCHERS: usize = 4;

/// A worker moves to another tree once that lags by this share of the gap, as a new LP starts cold.
const WORTH_MOVING: f64 = 0.1;

/// After this much work in vain the share is halved, and so on down to the given part of it.
const PATIENCE: f64 = 20_000.0;
const MOST_FATIGUE: f64 = 5.0;

struct Worker<'w, 'a> {
    forest: &'w Forest<'a>,
    subtree: &'w Subtree<'a>,
    solver: NodeSolver<'w>,
    rounding: Rounding<'w>,
    portfolio: Option<Portfolio<'w>>,
    counted: Counts,
    /// The work on the tree so far, and what it has earned the portfolio.
    work_counted: u64,
    allowance: f64,
    /// Only the first worker of a search without a site tree keeps a checkpoint.
    next_checkpoint: Option<Instant>,
}

/// Searches a subtree until it or the search ends, or another tree needs the thread more.
pub(super) fn visit<'a>(
    forest: &Forest<'a>,
    subtree: &Subtree<'a>,
    pool: &Pool,
    number: usize,
) -> Result<(), SolverError> {
    let task = forest.task;
    let sites = subtree
        .domain
        .sizes
        .dcs()
        .filter(|&dc| !task.has_site_tree || subtree.domain.levels(dc).next().is_some());
    let restriction = Restriction::new(task.data.network, sites);
    let own_data = task.has_site_tree.then(|| Data::new(&restriction.network));
    let data = own_data.as_ref().unwrap_or(task.data);
    let (model, estimates) = (
        Formulation::new(data, task.incumbent.scale),
        Estimates::new(data),
    );
    let alone = Pool::default();
    let context = Context {
        model: &model,
        restriction: &restriction,
        incumbent: task.incumbent,
        pool: if is_worth_sharing(data.size()) {
            pool
        } else {
            &alone
        },
    };
    let mut worker = Worker::new(
        forest,
        subtree,
        Rounding::new(context, &estimates, &subtree.backlog),
        number,
    )?;
    if number == 0 && !task.has_site_tree {
        worker.rounding.improve(&estimates.roomy_design(data));
    }
    let worker_id = subtree.tree.join();
    while forest.end().is_none()
        && subtree.tree.step(worker_id, &mut worker)?.is_none()
        && !worker.is_needed_elsewhere()
    {}
    subtree.tree.leave(worker_id);
    worker.save_checkpoint();
    Ok(())
}

impl<'w, 'a> Worker<'w, 'a> {
    fn new(
        forest: &'w Forest<'a>,
        subtree: &'w Subtree<'a>,
        rounding: Rounding<'w>,
        number: usize,
    ) -> Result<Self, SolverError> {
        let (task, context) = (forest.task, rounding.context);
        let mut solver = NodeSolver::new(context, Arc::clone(&subtree.history));
        solver.outside = forbidden_sizes(subtree, &context);
        for &bar in &subtree.bars {
            solver.outside.extend(barred_vars(bar, &context));
        }
        let has_checkpoint = task.has_true_costs && !task.has_site_tree;
        if has_checkpoint {
            let cuts = checkpoint::restore(task.incumbent.monitor, context.model);
            (forest.restoring)
                .call_once(|| task.incumbent.monitor.record("restored_cuts", cuts.len()));
            let cuts = cuts.into_iter().map(|cut| (cut, None)).collect();
            solver.relaxation.add_cuts("a cut of an earlier run", cuts);
        }
        let seed = task
            .settings
            .seed
            .wrapping_add(number as u64)
            .wrapping_add(subtree.tree.progress().explored << 8);
        Ok(Self {
            forest,
            subtree,
            solver,
            portfolio: (number < MOST_SEARCHERS).then(|| Portfolio::new(rounding.clone(), seed)),
            rounding,
            counted: Counts::default(),
            work_counted: 0,
            allowance: 0.0,
            next_checkpoint: (has_checkpoint && number == 0).then(Instant::now),
        })
    }

    fn is_needed_elsewhere(&self) -> bool {
        let cutoff = self.forest.task.incumbent.cutoff();
        if self.subtree.floor >= cutoff {
            return true;
        }
        let Some((place, lowest)) = self.forest.lowest() else {
            return false;
        };
        if matches!(&place, Place::Subtree(other) if std::ptr::addr_eq(Arc::as_ptr(other), self.subtree))
        {
            return false;
        }
        let own = self
            .subtree
            .tree
            .waiting_bound()
            .map(|bound| self.forest.in_money(self.subtree, bound));
        own.is_none_or(|own| own - lowest > WORTH_MOVING * (cutoff - lowest).min(lowest))
    }

    fn save_checkpoint(&mut self) {
        if let Some(next) = &mut self.next_checkpoint {
            let (monitor, relaxation) =
                (self.forest.task.incumbent.monitor, &self.solver.relaxation);
            checkpoint::save(
                monitor,
                relaxation.formulation,
                relaxation.master.global_cuts().collect(),
            );
            *next = Instant::now() + CHECKPOINT_INTERVAL;
        }
    }
}

fn forbidden_sizes(subtree: &Subtree, context: &Context) -> Vec<Var> {
    let sites = context.restriction.sites.iter().zip(&context.model.sizes);
    let pairs = sites.flat_map(|(&dc, vars)| subtree.domain.sizes.of(dc).zip(vars));
    pairs
        .filter(|pair| !subtree.domain.allows(pair.0))
        .map(|pair| pair.1.var)
        .collect()
}

fn barred_vars(bar: Bar, context: &Context) -> Vec<Var> {
    let (Bar::Serves { dc, product, .. } | Bar::Source { dc, product, .. }) = bar;
    let (model, local) = (context.model, context.restriction.sites.binary_search(&dc));
    let routes = local
        .into_iter()
        .flat_map(|dc| model.data.sources(dc, product));
    let var = |route| {
        let slot = model.layout.slot(product, route);
        match bar {
            Bar::Serves { retailer, .. } => slot.serves(retailer),
            Bar::Source { plant, .. } => {
                (model.data.routes[route].plant == plant).then(|| slot.source())
            }
        }
    };
    routes.filter_map(var).collect()
}

impl BranchAndBound for Worker<'_, '_> {
    type Branch = Branch;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        let (forest, subtree) = (self.forest, self.subtree);
        forest.task.statistics.begin_node();
        let prove = |bound: f64| {
            let others = forest.all_but(Some(subtree)).0;
            forest
                .task
                .incumbent
                .prove(forest.in_money(subtree, bound).min(others));
        };
        let mut accuracy = Accuracy::new(self.rounding.context, elsewhere, &prove);
        if forest.task.incumbent.parts.ascent {
            accuracy.ascending = Ascending::Freely;
        }
        let verdict = match self.solver.bound(node, accuracy) {
            Err(verdict) => verdict,
            Ok(mixed) => {
                self.rounding
                    .round_if_due(&self.solver.relaxation, mixed.has_new_sizes);
                let (verdict, discarded) = self.solver.split(mixed);
                forest.discard(forest.in_money(subtree, discarded));
                verdict
            }
        };
        let counts = self.solver.relaxation.counts;
        let before = std::mem::replace(&mut self.counted, counts).named();
        let added = counts
            .named()
            .into_iter()
            .zip(before)
            .map(|(now, before)| (now.0, now.1 - before.1));
        forest.task.statistics.add(added.chain([("nodes", 1)]));
        Ok(verdict)
    }

    fn cutoff(&self) -> f64 {
        self.rounding.context.cutoff()
    }

    fn report(&mut self, _: &Progress) {
        self.forest.report();
        if self
            .next_checkpoint
            .is_some_and(|next| next <= Instant::now())
        {
            self.save_checkpoint();
        }
    }

    /// Rounding gives plans at any depth, so the bound comes first.
    fn plunge_share(&self) -> f64 {
        0.1
    }

    /// Gives the portfolio a share of the work that shrinks while it finds nothing. Work is counted,
    /// not timed, so that a run on one thread repeats.
    fn do_other_work(&mut self, is_idle: bool) -> Result<bool, SolverError> {
        let Some(portfolio) = &mut self.portfolio else {
            return Ok(false);
        };
        if is_idle {
            return Ok(portfolio.step().is_some());
        }
        let fatigue = (1.0 + portfolio.work_in_vain as f64 / PATIENCE).min(MOST_FATIGUE);
        let work = self.solver.relaxation.work();
        let earned = work - std::mem::replace(&mut self.work_counted, work);
        self.allowance += PORTFOLIO_SHARE / fatigue * earned as f64;
        while self.allowance > 0.0 && !self.forest.task.incumbent.stop().is_due() {
            let Some(work) = portfolio.step() else {
                self.allowance = 0.0;
                return Ok(false);
            };
            self.allowance -= work as f64;
        }
        Ok(true)
    }
}
