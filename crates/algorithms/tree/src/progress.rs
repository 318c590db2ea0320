//! How far a search may go, and how far it has come.

use solver::Stop;

#[derive(Clone, Debug)]
pub struct Limits {
    pub stop: Stop,
    pub nodes: Option<u64>,
    /// Beyond this many open nodes the search goes depth first.
    pub open_nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The least bound of any open or closed node. Where the problem discards points that cannot
    /// beat its best one, the smaller of this and the best point's cost is the proven bound.
    pub bound: f64,
    pub explored: u64,
    pub open: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// No node is open. An infinite bound then means that the problem has no point.
    Exhausted,
    Stopped,
    NodeLimit,
}
