//! Sharing one node's work among threads.

/// With fewer ways to serve a demand, waking the threads takes longer than the work.
const WORTH_SHARING: usize = 50_000;

pub(crate) fn is_worth_sharing(size: usize) -> bool {
    size >= WORTH_SHARING
}
