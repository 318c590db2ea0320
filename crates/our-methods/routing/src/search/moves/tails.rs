//! Cuts two routes and joins the parts the other way (2-opt*). A cut at an end merges them.

use super::{Draft, Move, Piece};
use crate::search::solution::{Place, Solution};

/// Each route goes on with the other's tail.
pub(crate) fn exchange(solution: &Solution, one: Place, other: Place) -> Move {
    Move::of([(one, other), (other, one)].map(|(own, guest)| {
        let pieces = [Piece::head(own), Piece::tail(solution, guest)];
        Draft::at_home(solution, own.tour, pieces)
    }))
}

/// The first route takes both heads, and the second both tails.
pub(crate) fn cross(solution: &Solution, one: Place, other: Place) -> Move {
    let heads = [Piece::head(one), Piece::head(other).reversed()];
    let tails = [
        Piece::tail(solution, one).reversed(),
        Piece::tail(solution, other),
    ];
    Move::of([
        Draft::at_home(solution, one.tour, heads),
        Draft::at_home(solution, other.tour, tails),
    ])
}
