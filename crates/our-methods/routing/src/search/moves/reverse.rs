//! Drives part of a route backwards (2-opt).

use super::{Draft, Move, Piece};
use crate::search::solution::{Place, Solution};

/// Reverses the stops from the earlier of two places in one tour up to just before the later.
pub(crate) fn between(solution: &Solution, one: Place, other: Place) -> Move {
    let start = one.position.min(other.position);
    let end = one.position.max(other.position);
    let pieces = [
        Piece::of(one.tour, 0..start),
        Piece::of(one.tour, start..end).reversed(),
        Piece::of(one.tour, end..solution.tours[one.tour].stops.len()),
    ];
    Move::of([Draft::at_home(solution, one.tour, pieces)])
}
