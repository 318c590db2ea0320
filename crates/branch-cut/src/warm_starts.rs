//! What a node leaves to its children, kept within a memory limit. Losing one only costs time.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::duals::Lagrangian;
use crate::master::Support;

pub(crate) struct WarmStart {
    pub duals: Lagrangian,
    pub support: Support,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

struct Kept {
    start: Arc<WarmStart>,
    bytes: usize,
    was_redeemed: bool,
}

pub(crate) struct WarmStarts {
    kept: BTreeMap<Ticket, Kept>,
    issued: u64,
    bytes: usize,
    limit: usize,
}

impl WarmStarts {
    pub fn new(limit: usize) -> Self {
        Self {
            kept: BTreeMap::new(),
            issued: 0,
            bytes: 0,
            limit,
        }
    }

    /// Keeps a start for two children, and makes room by dropping the oldest.
    pub fn keep(&mut self, start: Arc<WarmStart>) -> Ticket {
        self.issued += 1;
        let bytes = start.duals.bytes() + start.support.bytes();
        self.bytes += bytes;
        self.kept.insert(
            Ticket(self.issued),
            Kept {
                start,
                bytes,
                was_redeemed: false,
            },
        );
        while self.bytes > self.limit
            && let Some((_, oldest)) = self.kept.pop_first()
        {
            self.bytes -= oldest.bytes;
        }
        Ticket(self.issued)
    }

    pub fn redeem(&mut self, ticket: Ticket) -> Option<Arc<WarmStart>> {
        let kept = self.kept.get_mut(&ticket)?;
        let start = Arc::clone(&kept.start);
        if std::mem::replace(&mut kept.was_redeemed, true) {
            self.bytes -= kept.bytes;
            self.kept.remove(&ticket);
        }
        Some(start)
    }
}
