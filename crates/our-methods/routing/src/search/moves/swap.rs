//! Exchanges two stops.

use super::{Draft, Move, Piece};
use crate::search::solution::{Place, Solution};

/// The places must differ.
pub(crate) fn stops(solution: &Solution, one: Place, other: Place) -> Move {
    let rest = |place: Place| Piece::tail(solution, place.next());
    if one.tour != other.tour {
        return Move::of([(one, other), (other, one)].map(|(own, guest)| {
            let pieces = [Piece::head(own), Piece::single(guest), rest(own)];
            Draft::at_home(solution, own.tour, pieces)
        }));
    }
    let (early, late) = if one.position < other.position {
        (one, other)
    } else {
        (other, one)
    };
    let pieces = [
        Piece::head(early),
        Piece::single(late),
        Piece::of(one.tour, early.position + 1..late.position),
        Piece::single(early),
        rest(late),
    ];
    Move::of([Draft::at_home(solution, one.tour, pieces)])
}
