//! The rows that are added only where a point breaks them. Each holds for the whole tree.

mod inbound;
mod links;
mod minorant;
mod outbound;
mod regrets;
#[cfg(test)]
mod tests;

use solver::Row;

use crate::model::formulation::Formulation;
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
}

/// The constraints of the model that are otherwise left out until they bind, but for `open_dc`.
pub(crate) fn all_links(formulation: &Formulation) -> Vec<Row> {
    links::separate(formulation, None)
}

/// The cuts that a point breaks. Those on freight must promise a rise in cost of `worth` or more.
pub(crate) fn separate(
    formulation: &Formulation,
    pool: &Pool,
    point: &[f64],
    regrets: &Regrets,
    worth: f64,
) -> Vec<Cut> {
    let of_kind = |kind, rows: Vec<Row>| rows.into_iter().map(move |row| Cut { kind, row });
    of_kind(Kind::Link, links::separate(formulation, Some(point)))
        .chain(of_kind(
            Kind::OutboundFreight,
            outbound::separate(formulation, pool, point, regrets, worth),
        ))
        .chain(of_kind(
            Kind::InboundSegment,
            inbound::separate(formulation, pool, point, worth),
        ))
        .collect()
}
