//! One block, with its sites decided: its flows, and a bound on them.
//!
//! `model` writes the LP or MIP over some of the deliveries, `pricing` adds those that pay,
//! `planning` makes a plan of the LP, `improving` looks for better lanes, and `proving` closes what gap is left.

mod assignment;
mod evidence;
mod graph;
mod improving;
mod model;
mod pivoting;
mod planning;
mod pricing;
mod proving;
mod rows;
mod solution;
mod transport;

use std::sync::Arc;

use certificate::Log;
use flow::{Network, SiteId};
use index_vec::IndexVec;
use method::{Monitor, Settings};
use rand::rngs::SmallRng;
use solver::Stop;

use super::bounds::BlockRelaxation;
use super::problem::{Block, Design, Size, Timelines};
use evidence::Evidence;
pub(super) use proving::Breakpoints;
use rows::Rows;
pub(super) use solution::BlockFlows;

/// What is known of a block under one choice of its sites.
#[derive(Clone)]
pub(super) struct Known {
    /// It is infinite if there is no plan.
    pub bound: f64,
    pub flows: Option<Arc<BlockFlows>>,
    /// Whether no further try can tell more.
    pub is_final: bool,
    /// How many tries the MIP solver has had.
    pub tries: u32,
    /// How often it has been annealed.
    pub turns: u32,
    pub breakpoints: Breakpoints,
    /// Where the last try of `transport` left off.
    pub pattern_prices: Arc<[f64]>,
    pub evidence: Evidence,
}

impl Known {
    pub fn cost(&self) -> f64 {
        self.flows
            .as_ref()
            .map_or(f64::INFINITY, |flows| flows.cost)
    }

    /// Takes what is better in the other.
    pub fn join(&mut self, other: &Self) {
        if other.cost() < self.cost() {
            self.flows.clone_from(&other.flows);
        }
        self.bound = self.bound.max(other.bound);
        self.is_final |= other.is_final;
        self.evidence.join(&other.evidence);
    }

    fn take(&mut self, flows: BlockFlows) {
        if flows.cost < self.cost() {
            self.flows = Some(Arc::new(flows));
        }
    }
}

pub(super) struct BlockSolver<'a> {
    block: &'a Block<'a>,
    /// By stage. A site that is closed has none.
    sizes: Vec<IndexVec<SiteId, Option<Size>>>,
    rows: Rows,
    /// It was last evaluated for this design, at `prices`.
    relaxation: &'a BlockRelaxation<'a>,
    prices: &'a [f64],
    settings: &'a Settings,
    stop: &'a Stop,
    log: Option<&'a Log>,
    random: SmallRng,
    /// What a solver's money is scaled by: about what the flows cost, or less.
    money: f64,
    pub work: f64,
    pub lps: u64,
    pub mips: u64,
}

impl<'a> BlockSolver<'a> {
    pub fn new(
        (block, timelines): (&'a Block<'a>, &Timelines),
        design: &Design,
        (relaxation, prices): (&'a BlockRelaxation<'a>, &'a [f64]),
        (settings, monitor): (&'a Settings, &'a Monitor<Network>),
        random: SmallRng,
    ) -> Self {
        let sizes = block.stages.iter().map(|data| {
            let sites = data.sizes.iter_enumerated();
            let state = |site| design[timelines.id(data.stage.period, site)];
            sites
                .map(|(site, sizes)| sizes.iter().find(|it| it.state == state(site)).copied())
                .collect()
        });
        let mut solver = Self {
            block,
            sizes: sizes.collect(),
            rows: Rows::new(block),
            relaxation,
            prices,
            settings,
            stop: monitor.stop(),
            log: monitor.certificate(),
            random,
            money: 0.0,
            work: 0.0,
            lps: 0,
            mips: 0,
        };
        solver.money = solver.least_delivery_cost();
        solver
    }
}
