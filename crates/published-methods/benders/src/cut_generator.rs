//! The subproblem's side of the decomposition, which the drivers share: a design in, cuts out.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use formulation::{Formulation, NO_PLAN_EXISTS, Price, Pricer};
use method::{Ending, MethodError, Monitor, Outcome, Parameters};
use plan::multi_echelon::Design;
use solver::{Row, SolverError};
use tree::lp::FEASIBILITY;

use crate::checkpoint::Checkpoint;
use crate::cuts::{Consignment, LaneCuts, feasibility_cut, optimality_cut};
use crate::statistics::Statistics;

/// Beyond this many designs or consignments, the generator forgets them and may repeat some work.
const MOST_REMEMBERED: usize = 1_000_000;
/// The coefficients of restored cuts, as many as the larger driver keeps. At the largest size the
/// lanes' cuts of a full checkpoint would take gigabytes.
const MOST_RESTORED: usize = 8_000_000;
/// A checkpoint waits this many times as long as the last one took to save.
const SAVING_PAUSE: u32 = 50;

pub(crate) struct CutGenerator<'a> {
    pub master: &'a Formulation<'a>,
    pub monitor: &'a Monitor,
    pub settings: &'a Parameters,
    pub statistics: Statistics,
    pricer: Pricer<'a>,
    lane_cuts: LaneCuts,
    prices: HashMap<u128, Price>,
    consignments: HashSet<u128>,
    checkpoint: Checkpoint,
    /// When the checkpoint may next be saved, and whether it has changed since it last was.
    next_save: Instant,
    is_unsaved: bool,
}

pub(crate) struct Finding {
    pub cuts: Vec<Row>,
    /// False if the cuts only repeat what was said of this design before.
    pub is_news: bool,
    /// No plan of this design is cheaper.
    pub bound: f64,
}

impl<'a> CutGenerator<'a> {
    pub fn new(
        master: &'a Formulation<'a>,
        settings: &'a Parameters,
        pricer: Pricer<'a>,
        lane_cuts: LaneCuts,
        statistics: Statistics,
    ) -> Self {
        Self {
            master,
            monitor: pricer.monitor,
            settings,
            statistics,
            pricer,
            lane_cuts,
            prices: HashMap::new(),
            consignments: HashSet::new(),
            checkpoint: Checkpoint::default(),
            next_save: Instant::now(),
            is_unsaved: false,
        }
    }

    /// The cuts of an earlier sitting or scale, oldest first.
    pub fn restore(&mut self) -> Vec<Row> {
        let saved: Checkpoint = self.monitor.checkpoint().unwrap_or_default();
        let (mut cuts, mut entries, counted) = (VecDeque::new(), 0, self.statistics.cuts);
        for (design, price) in saved.verdicts(self.pricer.network) {
            for cut in self.learn(&design, price) {
                entries += cut.terms.len();
                cuts.push_back(cut);
            }
            while entries > MOST_RESTORED
                && let Some(oldest) = cuts.pop_front()
            {
                entries -= oldest.terms.len();
            }
        }
        // These cuts were counted when they were found.
        self.statistics.cuts = counted;
        if self.statistics.master_solves == 0 {
            self.monitor.record("restored_designs", self.prices.len());
        }
        cuts.into()
    }

    pub fn nodes_left(&self) -> Option<u64> {
        let limit = self.settings.node_limit;
        limit.map(|limit| limit.saturating_sub(self.statistics.nodes))
    }

    /// The cost that a design must beat: the best plan's, or the master's ceiling.
    pub fn to_beat(&self) -> f64 {
        self.monitor.best_cost().min(self.master.ceiling())
    }

    /// Takes a bound on the master's objective, and returns what it proves. One that passes the best
    /// plan is false, and is handed on as it is, so that the run fails.
    pub fn prove(&self, bound: f64) -> f64 {
        let bound = self.master.proven(bound);
        self.monitor.prove(bound);
        bound
    }

    /// The ending of a driver that has nothing left to search, and has proven `bound`.
    pub fn exhausted(&self, bound: f64) -> Outcome {
        let best = self.monitor.best_cost();
        if best > self.master.ceiling() || (bound == f64::INFINITY && best == f64::INFINITY) {
            return Ok(Ending::Infeasible(NO_PLAN_EXISTS.into()));
        } else if bound == f64::INFINITY {
            return Err(MethodError::Internal(
                "the master has no design left, not even the best plan's".into(),
            ));
        }
        let refusal = self.monitor.last_violation();
        let refusal =
            refusal.map(|violation| format!(", and the check refused a plan ({violation})"));
        self.monitor.explain(format!(
            "every design was searched, but the solver's tolerances support no stronger bound{}. \
             Quantities of very different sizes on one lane or at one DC can cause this",
            refusal.unwrap_or_default()
        ));
        Ok(Ending::Finished)
    }

    /// The cuts for a master's point whose design is whole. If they leave the point standing, its
    /// design has been priced as far as that can matter.
    pub fn check(&mut self, values: &[f64]) -> Result<Finding, SolverError> {
        let design = self.master.design(values);
        let mut finding = match self.prices.get(&fingerprint(&design)) {
            Some(known) => self.recall(&design, known),
            None => self.examine(&design)?,
        };
        if !finding
            .cuts
            .iter()
            .any(|cut| cut.violation(values) > FEASIBILITY)
        {
            let again = self.examine(&design)?;
            finding.cuts.extend(again.cuts);
            finding.bound = again.bound;
        }
        Ok(finding)
    }

    /// Prices a new design for its plan, and returns only the cuts on its lanes. [`Self::check`]
    /// gives the cut on the design itself later.
    pub fn price_without_cutting_off(&mut self, values: &[f64]) -> Result<Vec<Row>, SolverError> {
        let design = self.master.design(values);
        let key = fingerprint(&design);
        if self.prices.contains_key(&key) {
            return Ok(Vec::new());
        }
        let mut cuts = self.examine(&design)?.cuts;
        if self.design_cut(&design, &self.prices[&key]).is_some() {
            cuts.pop();
        }
        Ok(cuts)
    }

    fn recall(&self, design: &Design, known: &Price) -> Finding {
        Finding {
            cuts: Vec::from_iter(self.design_cut(design, known)),
            is_news: false,
            bound: known.bound,
        }
    }

    /// A design that costs this much or more cannot improve the best plan by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.to_beat() * (1.0 - (0.999 * self.settings.gap).max(1e-9))
    }

    /// Prices a new design briefly. One that comes back, and could still win, is priced in full.
    pub fn examine(&mut self, design: &Design) -> Result<Finding, SolverError> {
        let (started, stop) = (Instant::now(), self.monitor.stop());
        let price = match self.prices.get(&fingerprint(design)).copied() {
            None => self.pricer.briefly(design, stop)?,
            Some(known) if known.is_final || known.bound >= self.cutoff() => {
                return Ok(self.recall(design, &known));
            }
            Some(known) => Price {
                // Even if the solver failed: a third try would end the same way.
                is_final: true,
                ..Price { nodes: 0, ..known }.and(self.pricer.fully(design, stop)?)
            },
        };
        self.statistics.iterations += 1;
        self.statistics.subproblem_nodes += price.nodes;
        self.statistics.subproblem_seconds += started.elapsed().as_secs_f64();
        let cuts = self.learn(design, price);
        self.report();
        Ok(Finding {
            cuts,
            is_news: true,
            bound: price.bound,
        })
    }

    /// Keeps the statistics current, and the checkpoint nearly so.
    pub fn report(&mut self) {
        self.statistics.record(self.monitor);
        let started = Instant::now();
        if self.is_unsaved && (started >= self.next_save || self.monitor.stop().is_due()) {
            self.monitor.save_checkpoint(&self.checkpoint);
            let pause: Duration = started.elapsed() * SAVING_PAUSE;
            (self.next_save, self.is_unsaved) = (Instant::now() + pause, false);
        }
    }

    pub fn finish(mut self) -> Statistics {
        self.next_save = Instant::now();
        self.report();
        self.statistics
    }

    /// Takes a new verdict, and returns its cuts with the one on the whole design last.
    fn learn(&mut self, design: &Design, price: Price) -> Vec<Row> {
        if self.prices.len().max(self.consignments.len()) >= MOST_REMEMBERED {
            self.prices.clear();
            self.consignments.clear();
        }
        self.prices.insert(fingerprint(design), price);
        let mut cuts = self.new_lane_cuts(design);
        if let Some(cut) = self.design_cut(design, &price) {
            let (step, count) = match price.is_infeasible() {
                true => ("a feasibility cut", &mut self.statistics.cuts.feasibility),
                false => ("an optimality cut", &mut self.statistics.cuts.optimality),
            };
            *count += 1;
            self.audit(step, &cut);
            self.checkpoint.push(design, &price);
            self.is_unsaved = true;
            cuts.push(cut);
        }
        cuts
    }

    /// A subproblem that stopped early contributes its bound, or nothing if it has none.
    fn design_cut(&self, design: &Design, price: &Price) -> Option<Row> {
        if price.is_infeasible() {
            return Some(feasibility_cut(self.master, design));
        }
        // The ceiling rules a design out as well as any larger number, and keeps the row in range.
        let operating_cost = (price.bound - price.design_cost).min(self.master.ceiling());
        (operating_cost > 0.0).then(|| optimality_cut(self.master, design, operating_cost))
    }

    fn new_lane_cuts(&mut self, design: &Design) -> Vec<Row> {
        let (network, mut rows) = (self.pricer.network, Vec::new());
        if self.lane_cuts == LaneCuts::None {
            return rows;
        }
        for consignment in Consignment::all(network, design) {
            if self.consignments.insert(fingerprint(&consignment)) {
                let cuts = consignment.cuts(network, self.master, self.lane_cuts);
                self.statistics.cuts.z += cuts.z.len() as u64;
                self.statistics.cuts.w += cuts.w.len() as u64;
                rows.extend(cuts.z.into_iter().chain(cuts.w));
            }
        }
        rows.iter()
            .for_each(|row| self.audit("a cut on an outbound lane", row));
        rows
    }

    fn audit(&self, step: &str, cut: &Row) {
        if let Some(known) = self.master.known() {
            known.check_row(step, cut);
        }
    }
}

/// Wide enough that two designs never share one.
fn fingerprint(value: &impl Hash) -> u128 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    let low = hasher.finish();
    hasher.write_u8(1);
    u128::from(hasher.finish()) << 64 | u128::from(low)
}
