//! LPs and MIPs over a part of the problem: one design, or whatever the bounds have left.

mod assignment;
mod design;
mod mip;
mod model;
mod remainder;

pub(super) use design::Effort;
pub(super) use model::Candidates;
pub(super) use remainder::Remainder;
