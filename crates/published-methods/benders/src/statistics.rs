//! What the paper's tables count.

use std::time::Instant;

use method::Monitor;
use serde::Serialize;

#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct CutCounts {
    pub feasibility: u64,
    pub optimality: u64,
    pub z: u64,
    pub w: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Statistics {
    started: Instant,
    /// Designs sent to the subproblem.
    pub iterations: u64,
    pub cuts: CutCounts,
    pub nodes: u64,
    pub master_solves: u64,
    pub subproblem_nodes: u64,
    pub subproblem_seconds: f64,
}

impl Statistics {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            iterations: 0,
            cuts: CutCounts::default(),
            nodes: 0,
            master_solves: 0,
            subproblem_nodes: 0,
            subproblem_seconds: 0.0,
        }
    }

    pub fn record(&self, monitor: &Monitor) {
        let master_seconds = self.started.elapsed().as_secs_f64() - self.subproblem_seconds;
        monitor.count("iterations", self.iterations);
        monitor.count("cuts", self.cuts);
        monitor.count("nodes", self.nodes);
        monitor.count("master_solves", self.master_solves);
        monitor.count("master_seconds", master_seconds);
        monitor.count("subproblem_nodes", self.subproblem_nodes);
        monitor.count("subproblem_seconds", self.subproblem_seconds);
    }
}
