//! What the threads of one run share.

use std::collections::HashMap;
use std::sync::Mutex;

use flow::Network;
use lagrangian::{Recorder, StateId, locked};
use method::Monitor;
use method::settings::Parameters;
use solver::Stop;

use crate::audit::AuditedDesign;
use crate::certifying::Reprover;
use crate::counts::Tally;
use crate::study::flows::Known;
use crate::study::naming;
use crate::study::problem::{Design, SitePeriod, StudyProblem};
use crate::{proof, targets};

/// What is known of designs and of blocks is forgotten once it has this many entries.
const MOST_STATES: usize = 20_000_000;
const MOST_HOPEFULS: usize = 20;
const MOST_FLOWS: usize = 4_000_000;

/// A block, and the states of the sites in its periods.
type BlockKey = (usize, Box<[StateId]>);

/// A design with a plan that a search among its lanes and lines may improve.
struct Hopeful {
    design: Design,
    bound: f64,
    cost: f64,
    turns: u32,
}

impl Hopeful {
    /// A guess at its best plan, which nears its cost with each turn.
    fn hope(&self) -> f64 {
        self.cost - 0.6 * (self.cost - self.bound) / f64::from(1 + self.turns)
    }
}

pub(crate) struct Shared<'a> {
    pub problem: &'a StudyProblem<'a>,
    pub settings: &'a Parameters,
    pub monitor: &'a Monitor<Network>,
    pub audited: Option<AuditedDesign<'a, SitePeriod>>,
    pub recorder: Option<Recorder<'a, SitePeriod>>,
    pub reprover: Reprover<'a>,
    pub tally: Tally,
    /// The bounds of the designs that have been tried for a plan.
    designs: Mutex<HashMap<Design, f64>>,
    hopefuls: Mutex<Vec<Hopeful>>,
    /// With the number of flows that it has been given.
    blocks: Mutex<(HashMap<BlockKey, Known>, usize)>,
}

impl<'a> Shared<'a> {
    pub fn new(
        problem: &'a StudyProblem<'a>,
        settings: &'a Parameters,
        monitor: &'a Monitor<Network>,
    ) -> Self {
        let audited = |audit: &'a method::Audit<_>| {
            AuditedDesign::new(audit, problem.timelines.design_of(audit.plan()))
        };
        Self {
            problem,
            settings,
            monitor,
            audited: monitor.audit().and_then(audited),
            recorder: (monitor.certificate()).map(|log| naming::recorder(problem, log)),
            reprover: Reprover::new(monitor),
            tally: Tally::default(),
            designs: Mutex::default(),
            blocks: Mutex::default(),
            hopefuls: Mutex::default(),
        }
    }

    pub fn stop(&self) -> &'a Stop {
        self.monitor.stop()
    }

    pub fn cutoff(&self) -> f64 {
        targets::cutoff(self.monitor, self.settings)
    }

    pub fn improvement(&self) -> f64 {
        targets::improvement(self.monitor, self.settings)
    }

    pub fn prove(&self, bound: f64) {
        proof::prove(self.monitor, bound);
    }

    pub fn best_design(&self) -> Option<Design> {
        self.problem
            .timelines
            .design_of(&self.monitor.incumbent()?.plan)
    }

    pub fn design_bound(&self, design: &Design) -> Option<f64> {
        locked(&self.designs).get(design).copied()
    }

    /// Takes a design that has a plan, or a better one than it had.
    pub fn note_plan(&self, design: &Design, bound: f64, cost: f64) {
        let mut hopefuls = locked(&self.hopefuls);
        let known = hopefuls.iter().position(|it| it.design == *design);
        let turns = known.map_or(0, |place| hopefuls.swap_remove(place).turns);
        hopefuls.push(Hopeful {
            design: design.clone(),
            bound,
            cost,
            turns,
        });
        hopefuls.sort_by(|one, other| one.hope().total_cmp(&other.hope()));
        hopefuls.truncate(MOST_HOPEFULS);
    }

    /// The design whose lanes and lines are likeliest to give a better plan. It is given a turn.
    pub fn take_hopeful(&self) -> Option<Design> {
        let mut hopefuls = locked(&self.hopefuls);
        let open = hopefuls
            .iter_mut()
            .filter(|it| it.bound < self.improvement());
        let best = open.min_by(|one, other| one.hope().total_cmp(&other.hope()))?;
        best.turns += 1;
        Some(best.design.clone())
    }

    pub fn designs_tried(&self) -> usize {
        locked(&self.designs).len()
    }

    pub fn note_design(&self, design: &Design, bound: f64) {
        let mut designs = locked(&self.designs);
        if designs.len() * design.len() > MOST_STATES {
            designs.clear();
        }
        designs.insert(design.clone(), bound);
    }

    fn key(&self, block: usize, design: &Design) -> BlockKey {
        let (stages, sites) = (
            &self.problem.blocks[block].stages,
            self.problem.timelines.sites,
        );
        let states = &design.raw[stages[0].stage.period.index() * sites..][..stages.len() * sites];
        (block, states.into())
    }

    pub fn known(&self, block: usize, design: &Design) -> Option<Known> {
        locked(&self.blocks)
            .0
            .get(&self.key(block, design))
            .cloned()
    }

    /// Keeps the better of this and of what another thread has found meanwhile.
    pub fn note_block(&self, block: usize, design: &Design, known: &mut Known) {
        let (blocks, flows) = &mut *locked(&self.blocks);
        if *flows > MOST_FLOWS {
            (*blocks, *flows) = Default::default();
        }
        let key = self.key(block, design);
        match blocks.get(&key) {
            Some(other) => known.join(other),
            None => *flows += key.1.len() + known.flows.as_ref().map_or(0, |it| it.len()),
        }
        blocks.insert(key, known.clone());
    }

    pub fn record_counts(&self) {
        self.tally.record(self.monitor);
    }
}
