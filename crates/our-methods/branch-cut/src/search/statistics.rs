//! The counts of all threads and trees.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use lagrangian::locked;
use method::{Monitor, Settings};

pub(super) struct Statistics<'a> {
    monitor: &'a Monitor,
    node_limit: Option<u64>,
    nodes_begun: AtomicU64,
    counts: Mutex<BTreeMap<&'static str, u64>>,
}

impl<'a> Statistics<'a> {
    pub fn new(monitor: &'a Monitor, settings: &Settings) -> Self {
        let statistics = Self {
            monitor,
            node_limit: settings.node_limit,
            nodes_begun: AtomicU64::new(0),
            counts: Mutex::default(),
        };
        let none = crate::bounds::by_product::Counts::default().named();
        statistics.add(none.into_iter().chain([("nodes", 0)]));
        monitor.record("restored_cuts", 0);
        monitor.record("open_nodes", 0);
        statistics
    }

    pub fn add(&self, more: impl IntoIterator<Item = (&'static str, u64)>) {
        let mut counts = locked(&self.counts);
        for (name, more) in more {
            let count = counts.entry(name).or_default();
            *count += more;
            self.monitor.count(name, *count);
        }
    }

    pub fn begin_node(&self) {
        self.nodes_begun.fetch_add(1, Ordering::Relaxed);
    }

    pub fn nodes_begun(&self) -> u64 {
        self.nodes_begun.load(Ordering::Relaxed)
    }

    pub fn is_at_node_limit(&self) -> bool {
        self.node_limit
            .is_some_and(|most| self.nodes_begun() >= most)
    }
}
