//! The subproblem's side of the decomposition, which both drivers share: a design in, cuts out.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use formulation::{Formulation, Price, Pricer};
use method::{Monitor, Settings};
use plan::multi_echelon::Design;
use solver::{Row, SolverError};

use crate::checkpoint::Checkpoint;
use crate::cuts::{Consignment, LaneCuts, feasibility_cut, optimality_cut};
use crate::statistics::Statistics;

/// Beyond this many designs or consignments, the judge forgets them and may repeat some work.
const MOST_REMEMBERED: usize = 1_000_000;
/// A checkpoint waits this many times as long as the last one took to save.
const SAVING_PAUSE: u32 = 50;

pub(crate) struct Judge<'a> {
    pub master: &'a Formulation<'a>,
    pub monitor: &'a Monitor,
    pub settings: &'a Settings,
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

impl<'a> Judge<'a> {
    pub fn new(master: &'a Formulation<'a>, pricer: Pricer<'a>, lane_cuts: LaneCuts) -> Self {
        Self {
            master,
            monitor: pricer.monitor,
            settings: pricer.settings,
            statistics: Statistics::start(),
            pricer,
            lane_cuts,
            prices: HashMap::new(),
            consignments: HashSet::new(),
            checkpoint: Checkpoint::default(),
            next_save: Instant::now(),
            is_unsaved: false,
        }
    }

    /// The cuts of the run that is being resumed, oldest first.
    pub fn restore(&mut self) -> Vec<Row> {
        let saved: Checkpoint = self.monitor.checkpoint().unwrap_or_default();
        let mut cuts = Vec::new();
        for (design, price) in saved.verdicts(self.pricer.network) {
            cuts.extend(self.learn(&design, price));
        }
        self.monitor.record("restored_designs", self.prices.len());
        cuts
    }

    /// A design that costs this much or more cannot improve the best plan by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.monitor.best_cost() * (1.0 - (0.999 * self.settings.gap).max(1e-9))
    }

    /// Prices a new design briefly. One that comes back, and could still win, is priced in full.
    pub fn examine(&mut self, design: &Design) -> Result<Finding, SolverError> {
        let (started, stop) = (Instant::now(), self.monitor.stop());
        let price = match self.prices.get(&fingerprint(design)).copied() {
            None => self.pricer.briefly(design, stop)?,
            Some(known) if known.is_final || known.bound >= self.cutoff() => {
                return Ok(Finding {
                    cuts: Vec::from_iter(self.design_cut(design, &known)),
                    is_news: false,
                    bound: known.bound,
                });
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

    pub fn finish(&mut self) {
        self.next_save = Instant::now();
        self.report();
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
            match price.is_infeasible() {
                true => self.statistics.cuts.feasibility += 1,
                false => self.statistics.cuts.optimality += 1,
            }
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
        let operating_cost = price.bound - price.design_cost;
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
        rows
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
