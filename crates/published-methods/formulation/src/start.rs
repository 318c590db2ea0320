//! A design as a MIP solver's first point.

use std::collections::BTreeMap;

use good_lp::Variable;
use instance::multi_echelon::Network;
use plan::multi_echelon::Design;

use crate::algebra::{Builder, Key};
use crate::choices::{Choices, Scope};
use crate::families::freight::{Deliveries, cheapest_segment, outbound_loads};
use crate::families::safety::Pieces;

/// What a method takes over from the initial solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FirstPoint {
    Design(Design),
    /// Only this design's DCs and levels.
    Locations(Design),
}

/// The values of γ and of the outbound W, which follow from a design. Left to itself, a solver
/// would branch for them.
pub(crate) fn implied_by(
    network: &Network,
    design: &Design,
    pieces: &Pieces,
    deliveries: &Deliveries,
) -> Vec<(Variable, bool)> {
    let given = Choices::new(&mut Builder::default(), network, Scope::Given(design));
    let mut values = Vec::new();
    let pools = given.pools.iter();
    let pools: BTreeMap<_, _> = pools.map(|pool| ((pool.dc, pool.product), pool)).collect();
    for (&(dc, product, period), chords) in pieces {
        let variance = pools.get(&(dc, product)).map_or(0.0, |pool| {
            pool.most_covered(|demand| demand.variance[period])
        });
        let passed = chords.iter().filter(|piece| piece.up_to < variance).count();
        let taken = design.levels[dc].map(|_| passed.min(chords.len() - 1));
        values.extend(only(chords.iter().map(|piece| piece.chosen), taken));
    }
    for load in outbound_loads(&given) {
        if let (Key::Dc(dc), Key::Retailer(retailer)) = (load.from, load.to)
            && let Some(segments) = deliveries.get(&(dc, retailer, load.period))
        {
            let taken = cheapest_segment(load.tariff, load.most);
            values.extend(only(segments.iter().map(|segment| segment.used), taken));
        }
    }
    values
}

fn only(
    variables: impl Iterator<Item = Variable>,
    taken: Option<usize>,
) -> impl Iterator<Item = (Variable, bool)> {
    (variables.enumerate()).map(move |(number, variable)| (variable, taken == Some(number)))
}
