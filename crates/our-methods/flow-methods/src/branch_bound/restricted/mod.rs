//! LPs and MIPs over a part of the problem: one design, one node, or whatever the bounds have left.

mod assignment;
mod balancing;
mod candidates;
mod certifying;
mod design;
mod mip;
mod model;
mod node_lp;
mod remainder;

pub(super) use candidates::Candidates;
pub(super) use design::Goal;
pub(super) use node_lp::NodeLp;
pub(super) use remainder::Remainder;
