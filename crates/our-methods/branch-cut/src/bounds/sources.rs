//! The sources on which a mean solution is divided.

use instance::{DcId, ProductId};

use super::sites::{Bar, Division};
use crate::model::data::{Data, RouteId};
use crate::model::grid::heaviest;

/// Before a rounding, every source with more than this share elsewhere is pinned. A lane can reach a
/// breakpoint on very little.
pub(super) const PINNED: f64 = 0.01;

/// `stakes` has each route that may bring the product, with the money that rides on it there. `None` if
/// no more than the share `settled` lies outside the likeliest.
pub(super) fn division(
    data: &Data,
    (dc, product): (DcId, ProductId),
    stakes: impl Iterator<Item = (RouteId, f64)> + Clone,
    settled: f64,
) -> Option<Division> {
    let chosen = heaviest(stakes.clone())?;
    let others = stakes.clone().filter(|it| it.0 != chosen);
    let (stake, rest): (f64, f64) = (
        stakes.map(|it| it.1).sum(),
        others.clone().map(|it| it.1).sum(),
    );
    let bar = |route: RouteId| Bar::Source {
        plant: data.routes[route].plant,
        dc,
        product,
    };
    (rest > settled * stake).then(|| Division {
        sides: [others.map(|it| bar(it.0)).collect(), vec![bar(chosen)]],
        stake,
        rest: rest / stake,
    })
}

/// The bars that keep the largest and clearest of these to their likeliest plants: so many that none is
/// left after these `rounds`.
pub(super) fn pins(divisions: impl Iterator<Item = Division>, rounds: u32) -> Vec<Bar> {
    let mut divisions: Vec<_> = divisions.collect();
    let urgency = |it: &Division| it.stake * (1.0 - it.rest) * (1.0 - it.rest);
    divisions.sort_by(|first, second| urgency(second).total_cmp(&urgency(first)));
    divisions.truncate(divisions.len().div_ceil(rounds as usize));
    let sides = divisions.into_iter().map(|it| it.sides);
    sides.flat_map(|[others, _]| others).collect()
}
