//! The rows that are added only where a point breaks them.

mod inbound;
mod links;
mod minorant;
mod outbound;
mod regrets;
#[cfg(test)]
mod tests;

use solver::Row;

use crate::model::formulation::{Formulation, ShareLimits, ShareRange};
use crate::parallel::Pool;
pub(crate) use regrets::Regrets;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A constraint of the model, left out until it binds.
    Link,
    OutboundFreight,
    InboundSegment,
}

pub(crate) struct Cut {
    pub kind: Kind,
    pub row: Row,
    /// The plans for which it holds, unless that is all.
    pub scope: Option<ShareRange>,
}

/// A point to cut off, in a node with these limits.
pub(crate) struct Separation<'a> {
    pub formulation: &'a Formulation<'a>,
    pub pool: &'a Pool,
    pub point: &'a [f64],
    /// Of the last few points.
    pub average: Option<&'a [f64]>,
    pub limits: &'a ShareLimits,
    pub regrets: &'a Regrets,
}

/// The constraints of the model that are otherwise left out until they bind, but for `open_dc`.
pub(crate) fn all_links(formulation: &Formulation) -> Vec<Row> {
    links::separate(formulation, None)
}

impl Separation<'_> {
    /// The cuts that the point breaks. Those on freight must promise a rise in cost of `worth` or more.
    pub fn cuts(&self, worth: f64) -> Vec<Cut> {
        let (model, point) = (self.formulation, self.point);
        let cut = |kind| move |(row, scope)| Cut { kind, row, scope };
        let links = links::separate(model, Some(point))
            .into_iter()
            .map(|row| (row, None));
        let links = links.chain(links::share_limits(model, self.limits, point));
        let outbound = outbound::separate(self, 1.0 * worth).into_iter();
        let inbound = inbound::separate(model, self.pool, point, worth).into_iter();
        (links.map(cut(Kind::Link)))
            .chain(outbound.map(cut(Kind::OutboundFreight)))
            .chain(
                inbound
                    .map(|row| (row, None))
                    .map(cut(Kind::InboundSegment)),
            )
            .collect()
    }
}
