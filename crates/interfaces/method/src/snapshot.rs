//! All that a run has achieved.

use std::collections::BTreeMap;
use std::sync::Arc;

use plan::Evaluation;
use serde_json::Value;

use crate::Improvement;

pub type Snapshot = SnapshotOf<plan::Plan>;

#[derive(Debug)]
pub struct SnapshotOf<Plan> {
    pub incumbent: Option<Arc<Incumbent<Plan>>>,
    pub bound: Option<f64>,
    pub history: Vec<Improvement>,
    pub statistics: BTreeMap<String, Value>,
    /// What the method wants back when it resumes, such as its cuts.
    pub checkpoint: Option<Arc<Value>>,
}

#[derive(Debug)]
pub struct Incumbent<Plan = plan::Plan> {
    pub plan: Plan,
    pub evaluation: Evaluation,
    pub cost: f64,
}

impl<Plan> SnapshotOf<Plan> {
    pub fn cost(&self) -> Option<f64> {
        self.incumbent.as_ref().map(|incumbent| incumbent.cost)
    }
}

// Derived, these two would ask the same of `Plan`.
impl<Plan> Default for SnapshotOf<Plan> {
    fn default() -> Self {
        Self {
            incumbent: None,
            bound: None,
            history: Vec::new(),
            statistics: BTreeMap::new(),
            checkpoint: None,
        }
    }
}

impl<Plan> Clone for SnapshotOf<Plan> {
    fn clone(&self) -> Self {
        Self {
            incumbent: self.incumbent.clone(),
            bound: self.bound,
            history: self.history.clone(),
            statistics: self.statistics.clone(),
            checkpoint: self.checkpoint.clone(),
        }
    }
}
