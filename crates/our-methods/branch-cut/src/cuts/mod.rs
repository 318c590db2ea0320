//! The rows that are added only where a point breaks them.

pub(crate) mod inbound;
mod lane;
mod links;
mod minorant;
mod outbound;
mod regrets;
#[cfg(test)]
mod tests;

use lagrangian::Pool;
use solver::Row;

use crate::model::formulation::{Formulation, ShareLimits, ShareRange};
pub(crate) use lane::{Lane, LaneCut};
pub(crate) use outbound::row as freight_row;
pub(crate) use regrets::Regrets;

/// A freight cut must promise this share of the tolerance.
const WORTH_A_CUT: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A constraint of the model, left out until it binds.
    Link,
    OutboundFreight,
    InboundSegment,
}

impl Kind {
    /// Its name in an audit.
    pub fn step(self) -> &'static str {
        match self {
            Self::Link => "a linking row",
            Self::OutboundFreight => "an outbound freight cut",
            Self::InboundSegment => "an inbound segment cut",
        }
    }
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
    pub limits: &'a ShareLimits,
    pub regrets: &'a Regrets,
}

/// The constraints of the model that are otherwise left out until they bind, but for `open_dc`.
pub(crate) fn all_links(formulation: &Formulation) -> Vec<Row> {
    links::separate(formulation, None)
}

impl Separation<'_> {
    /// The cuts that the point breaks, but for those on freight that promise little against `tolerance`.
    pub fn cuts(&self, tolerance: f64) -> Vec<Cut> {
        let (model, point) = (self.formulation, self.point);
        let links = links::separate(model, Some(point))
            .into_iter()
            .map(|row| (row, None));
        let links = links.chain(links::share_limits(model, self.limits, point));
        let outbound = outbound::separate(self, WORTH_A_CUT * tolerance);
        let inbound = inbound::separate(model, self.pool, point, WORTH_A_CUT * tolerance);
        of_kind(Kind::Link, links)
            .chain(of_kind(Kind::OutboundFreight, outbound))
            .chain(of_kind(
                Kind::InboundSegment,
                inbound.into_iter().map(|row| (row, None)),
            ))
            .collect()
    }

    /// By outbound lane, what its deepest cut would add to the point's cost.
    pub fn outbound_undercharges(&self) -> Vec<f64> {
        let model = self.formulation;
        self.pool
            .map(model.deliveries.iter().enumerate(), |(number, delivery)| {
                let shares = model.shares(number, self.point);
                if outbound::is_paid(model, number, &shares, self.point, 0.0) {
                    return 0.0;
                }
                let cut = Lane::new(model, self.limits, number).deepest_cut(&shares, self.regrets);
                (cut.at(&shares) - self.point[delivery.1.index()]).max(0.0)
            })
    }
}

fn of_kind(
    kind: Kind,
    rows: impl IntoIterator<Item = (Row, Option<ShareRange>)>,
) -> impl Iterator<Item = Cut> {
    rows.into_iter()
        .map(move |(row, scope)| Cut { kind, row, scope })
}
