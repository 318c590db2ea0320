//! What a node leaves to its children, kept within a memory limit. Losing one only costs time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use lagrangian::locked;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StartId {
    /// The bits of the node's bound, which are in its order unless it is negative.
    bound: u64,
    serial: u64,
}

struct Kept<Start> {
    start: Arc<Start>,
    bytes: usize,
    children_left: usize,
}

struct Store<Start> {
    kept: BTreeMap<StartId, Kept<Start>>,
    issued: u64,
    bytes: usize,
}

pub(crate) struct WarmStarts<Start> {
    store: Mutex<Store<Start>>,
    limit: usize,
}

impl<Start> WarmStarts<Start> {
    pub fn new(limit: usize) -> Self {
        Self {
            store: Mutex::new(Store {
                kept: BTreeMap::new(),
                issued: 0,
                bytes: 0,
            }),
            limit,
        }
    }

    /// Keeps a start for so many children, and makes room by dropping those with the highest
    /// bounds, which are needed last.
    pub fn keep(&self, start: Arc<Start>, bound: f64, bytes: usize, children: usize) -> StartId {
        let mut store = locked(&self.store);
        store.issued += 1;
        store.bytes += bytes;
        let id = StartId {
            bound: bound.max(f64::MIN_POSITIVE).to_bits(),
            serial: store.issued,
        };
        let kept = Kept {
            start,
            bytes,
            children_left: children,
        };
        store.kept.insert(id, kept);
        while store.bytes > self.limit
            && let Some((_, last)) = store.kept.pop_last()
        {
            store.bytes -= last.bytes;
        }
        id
    }

    pub fn take(&self, id: StartId) -> Option<Arc<Start>> {
        let mut store = locked(&self.store);
        let kept = store.kept.get_mut(&id)?;
        let (start, bytes) = (Arc::clone(&kept.start), kept.bytes);
        kept.children_left -= 1;
        if kept.children_left == 0 {
            store.bytes -= bytes;
            store.kept.remove(&id);
        }
        Some(start)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::WarmStarts;

    #[test]
    fn the_start_with_the_highest_bound_makes_room() {
        let starts = WarmStarts::new(20);
        let ids =
            [5.0, 9.0, f64::NEG_INFINITY].map(|bound| starts.keep(Arc::new(bound), bound, 10, 1));
        let kept = ids.map(|id| starts.take(id).map(|start| *start));
        assert_eq!(kept, [Some(5.0), None, Some(f64::NEG_INFINITY)]);
    }
}
