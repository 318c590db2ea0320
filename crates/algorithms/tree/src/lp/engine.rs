//! One node: solve, cut, check, fix and split.

use std::sync::Arc;

use solver::{Col, LpStatus, Model, SolverError};

use super::branching::Branch;
use super::cuts::{Rounds, ShortRows};
use super::domain::{Nonbasic, Restriction};
use super::neighbourhood::Neighbourhoods;
use super::node_lp::NodeLp;
use super::pseudo_costs::PseudoCosts;
use super::{Hooks, Options, Status, Tools};
use crate::{BranchAndBound, Node, Progress, Verdict};

/// The relative precision of an LP's objective.
const PRECISION: f64 = 1e-9;
/// A node keeps at most this many reduced-cost fixings, which bounds the tree's memory.
const FIXINGS_PER_NODE: usize = 64;
/// Cutting ends after this many rounds in a row that hardly raise the bound.
const STALLED_ROUNDS: u32 = 3;

pub(super) struct Engine<'a, H> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub tools: &'a Tools,
    pub hooks: &'a mut H,
    pub relaxation: NodeLp,
    pub pseudo_costs: PseudoCosts,
    pub probe_work: u64,
    pub dive_work: u64,
    pub dives: u64,
    pub cut_work: u64,
    /// Built for the first zero-half cuts.
    pub short_rows: Option<ShortRows>,
    pub neighbourhoods: Neighbourhoods,
    progress: Progress,
    /// The root's objective and reduced costs, which fix more columns as the cut-off falls.
    root: Option<(f64, Vec<Nonbasic>)>,
    root_fixed_at: f64,
    /// A bound on the points that reduced-cost fixing has discarded.
    discarded: f64,
    /// The depth and bound of the last node that was put back to wait for its cuts.
    last_put_back: Option<(u32, f64)>,
}

/// How a node's rounds of cuts ended.
enum Relaxed {
    Settled(Verdict<Branch>),
    Fractional(Vec<(Col, f64)>),
    /// The LP failed, or its integer point is neither cut off nor as good as it claims.
    Unresolved,
}

impl<'a, H: Hooks> Engine<'a, H> {
    pub fn new(
        model: &'a Model,
        options: &'a Options,
        tools: &'a Tools,
        hooks: &'a mut H,
    ) -> Result<Self, SolverError> {
        Ok(Self {
            model,
            options,
            tools,
            hooks,
            relaxation: NodeLp::new(model, options, tools)?,
            pseudo_costs: PseudoCosts::new(model.columns.len()),
            probe_work: 0,
            dive_work: 0,
            dives: 0,
            cut_work: 0,
            short_rows: None,
            neighbourhoods: Neighbourhoods::new(tools.seed),
            progress: Progress {
                bound: f64::NEG_INFINITY,
                explored: 0,
                open: 1,
            },
            root: None,
            root_fixed_at: f64::INFINITY,
            discarded: f64::INFINITY,
            last_put_back: None,
        })
    }

    pub fn status(&self) -> Status {
        let mut bound = self.progress.bound.min(self.discarded);
        if !self.tools.shows_excess {
            bound = bound.min(self.hooks.best_cost());
        }
        Status {
            bound,
            nodes: self.progress.explored,
            open_nodes: self.progress.open,
            lp_iterations: self.relaxation.lp.iterations(),
            cuts: self.relaxation.pool.added(),
            dives: self.dives,
            failed_lps: self.relaxation.failures,
        }
    }

    /// The fractional columns of the highest priority.
    pub fn most_urgent(&self, mut fractional: Vec<(Col, f64)>) -> Vec<(Col, f64)> {
        let highest = fractional.iter().map(|entry| self.priority(entry.0)).max();
        fractional.retain(|entry| Some(self.priority(entry.0)) == highest);
        fractional
    }

    pub fn priority(&self, col: Col) -> u8 {
        let priorities = &self.options.priorities;
        priorities.get(col.index()).copied().unwrap_or(0)
    }

    /// Asks the hooks about the LP's point. True if the LP has gained a violated row.
    pub fn cut(&mut self, is_integer: bool, depth: u32) -> Result<bool, H::Error> {
        if self.relaxation.enforce_cuts()? {
            return Ok(true);
        }
        let point = self.relaxation.point(depth);
        let (step, rows) = match is_integer {
            true => ("a lazy row", self.hooks.check(&point)?),
            false => ("a separated cut", self.hooks.separate(&point)?),
        };
        if rows.is_empty() {
            return Ok(false);
        }
        self.add_cuts(step, rows);
        Ok(self.relaxation.enforce_cuts()?)
    }

    /// Solves and cuts until the node is settled or must be split, and raises `bound` on the way.
    fn relax(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
        bound: &mut f64,
    ) -> Result<Relaxed, H::Error> {
        let is_root = node.depth == 0;
        let options = self.options;
        let (mut rounds, least_gain) = match is_root {
            true => (options.root_rounds, 1e-6),
            false => (options.node_rounds, 1e-5),
        };
        let mut origin = node.branches().next().and_then(|branch| branch.origin);
        let (mut stalled, mut general) = (0, Rounds::at(node.depth));
        // A tree that is full returns a node at once, and would do so for ever.
        let has_returned = self.last_put_back.take() == Some((node.depth, node.bound));
        loop {
            self.relaxation.pool.retire(&mut self.relaxation.lp)?;
            let cutoff = self.cutoff();
            let objective = match self.relaxation.solve(cutoff, None) {
                LpStatus::Optimal => self.relaxation.lp.objective(),
                LpStatus::CutOff => cutoff,
                LpStatus::Infeasible => return Ok(closed(f64::INFINITY)),
                LpStatus::Unbounded => return Ok(closed(*bound)),
                LpStatus::Stopped => return Ok(postponed(*bound)),
                LpStatus::Failed | LpStatus::IterationLimit => return Ok(Relaxed::Unresolved),
            };
            self.audit_bound("the LP bound of a node", objective);
            if let Some(origin) = origin.take() {
                origin.teach(&mut self.pseudo_costs, objective);
            }
            let has_risen = objective - *bound > least_gain * objective.abs();
            stalled = if has_risen { 0 } else { stalled + 1 };
            *bound = bound.max(objective);
            if *bound >= cutoff {
                return Ok(closed(*bound));
            }
            // Without a gain nothing ages, so lazy rows cannot leave and return for ever.
            if has_risen || stalled == 1 {
                self.relaxation.pool.age(&self.relaxation.lp);
            }
            if is_root || general.have_begun() {
                let bound = bound.min(elsewhere);
                self.report(&Progress {
                    bound,
                    ..self.progress
                });
            }
            let relaxation = &self.relaxation;
            let fractional = relaxation.domain.fractional(relaxation.lp.values());
            if fractional.is_empty() {
                if !self.cut(true, node.depth)? {
                    return Ok(self.judge_integer_point(*bound));
                }
            } else if rounds > 0 && stalled < STALLED_ROUNDS && self.cut(false, node.depth)? {
                rounds -= 1;
            } else if self.cut_zero_half(&mut general, &fractional)? {
                continue;
            } else if is_root && self.dives == 0 && self.tools.cut_share > 0.0 && self.is_dive_due()
            {
                // General cuts take long, so a first point is looked for before them.
                self.dive(&[], 0)?;
            } else if !has_returned && self.can_cuts_wait(&general, &fractional, *bound, elsewhere)
            {
                self.last_put_back = Some((node.depth, *bound));
                return Ok(postponed(*bound));
            } else if !self.cut_generally(&mut general, &fractional)? {
                return Ok(Relaxed::Fractional(fractional));
            }
        }
    }

    fn explore_loaded(
        &mut self,
        node: &Node<Branch>,
        path: &[Restriction],
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, H::Error> {
        let mut bound = node.bound;
        let fractional = match self.relax(node, elsewhere, &mut bound)? {
            Relaxed::Settled(verdict) => return Ok(verdict),
            Relaxed::Unresolved => return Ok(self.split_blindly(bound)),
            Relaxed::Fractional(fractional) => self.most_urgent(fractional),
        };
        self.hooks.improve(&self.relaxation.point(node.depth))?;
        if bound >= self.cutoff() {
            return Ok(Verdict::Closed { bound });
        }
        let fixings = self.fixings(node.depth == 0);
        let objective = self.relaxation.lp.objective();
        self.search_neighbourhoods()?;
        if self.is_dive_due() {
            self.dive(path, node.depth)?;
        }
        Ok(self.split(fractional, objective, bound, &fixings)?)
    }

    fn judge_integer_point(&self, bound: f64) -> Relaxed {
        let is_attained = self.hooks.best_cost() - bound <= 1e-7 * bound.abs().max(1.0);
        if is_attained || bound >= self.cutoff() {
            closed(bound)
        } else if self.options.limits.stop.is_due() {
            postponed(bound)
        } else {
            Relaxed::Unresolved
        }
    }

    fn fix_by_root_costs(&mut self) {
        let cutoff = self.cutoff();
        let is_news = cutoff < self.root_fixed_at;
        let Some((objective, nonbasic)) = self.root.as_ref().filter(|_| is_news) else {
            return;
        };
        for column in nonbasic {
            let bounds = self.relaxation.domain.global_bounds(column.col);
            if let Some(fixing) = column.confine(cutoff - objective, bounds) {
                self.audit_global_fixing(fixing, cutoff);
                self.relaxation.domain.restrict_globally(fixing);
                self.discarded = self.discarded.min(cutoff);
            }
        }
        self.root_fixed_at = cutoff;
    }

    /// What the reduced costs of the LP's optimum imply below this node.
    fn fixings(&mut self, is_root: bool) -> Arc<[Restriction]> {
        let (cutoff, NodeLp { lp, domain, .. }) = (self.cutoff(), &self.relaxation);
        if is_root {
            self.root = Some((lp.objective(), Nonbasic::all(domain, lp)));
        }
        if is_root || cutoff.is_infinite() {
            return Arc::default();
        }
        let fixings: Arc<[Restriction]> = Nonbasic::all(domain, lp)
            .iter()
            .filter_map(|column| column.confine(cutoff - lp.objective(), domain.bounds(column.col)))
            .take(FIXINGS_PER_NODE)
            .collect();
        if !fixings.is_empty() {
            self.audit_fixings(&fixings, cutoff);
            self.discarded = self.discarded.min(cutoff);
        }
        fixings
    }
}

impl<H: Hooks> BranchAndBound for Engine<'_, H> {
    type Branch = Branch;
    type Error = H::Error;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, H::Error> {
        self.fix_by_root_costs();
        self.relaxation.pool.make_room(&mut self.relaxation.lp)?;
        let path: Vec<Restriction> = node.branches().flat_map(Branch::restrictions).collect();
        if !self.relaxation.load(&path)? {
            let bound = f64::INFINITY;
            return Ok(Verdict::Closed { bound });
        }
        let verdict = self.explore_loaded(node, &path, elsewhere)?;
        self.audit_verdict(&verdict);
        Ok(verdict)
    }

    fn cutoff(&self) -> f64 {
        let best = self.hooks.best_cost();
        if best.is_infinite() {
            return best;
        }
        // Just inside the gap, so that rounding cannot leave the final bound just outside it.
        best - (0.999 * self.options.gap).max(PRECISION) * best.abs()
    }

    fn report(&mut self, progress: &Progress) {
        self.progress = *progress;
        let status = self.status();
        self.hooks.report(&status, &self.relaxation.pool);
    }
}

fn closed(bound: f64) -> Relaxed {
    Relaxed::Settled(Verdict::Closed { bound })
}

fn postponed(bound: f64) -> Relaxed {
    Relaxed::Settled(Verdict::Postponed { bound })
}
