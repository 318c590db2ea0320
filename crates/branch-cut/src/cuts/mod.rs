//! The rows that are added only where a point breaks them. Each holds for the whole tree.

mod inbound;
mod links;
mod minorant;
mod outbound;
#[cfg(test)]
mod tests;

use solver::Row;

use crate::cores::Cores;
use crate::formulation::Formulation;
use crate::pricing::Regrets;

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

/// The cuts that a point breaks. Those on freight must promise a rise in cost of `worth` or more.
pub(crate) fn separate(
    formulation: &Formulation,
    cores: &Cores,
    point: &[f64],
    regrets: &Regrets,
    worth: f64,
) -> Vec<Cut> {
    let of_kind = |kind, rows: Vec<Row>| rows.into_iter().map(move |row| Cut { kind, row });
    of_kind(Kind::Link, links::separate(formulation, point))
        .chain(of_kind(
            Kind::OutboundFreight,
            outbound::separate(formulation, cores, point, regrets, worth),
        ))
        .chain(of_kind(
            Kind::InboundSegment,
            inbound::separate(formulation, cores, point, worth),
        ))
        .collect()
}
