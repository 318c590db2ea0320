//! Hands the end of a route to a spare vehicle.

use instance::DcId;

use super::{Draft, Move, Piece};
use crate::search::solution::{Place, Solution};

/// The stops from `place` on become a route of `dc`.
pub(crate) fn at(solution: &Solution, place: Place, dc: DcId) -> Move {
    Move::of([
        Draft::at_home(solution, place.tour, [Piece::head(place)]),
        Draft::new(None, dc, [Piece::tail(solution, place)]),
    ])
}
