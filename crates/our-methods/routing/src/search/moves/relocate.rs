//! Moves one stop to another place.

use super::{Draft, Move, Piece};
use crate::search::solution::{Place, Solution};

/// Puts the stop at `from` just before what is now at `to`, which may be the end of a tour.
pub(crate) fn before(solution: &Solution, from: Place, to: Place) -> Move {
    let stop = Piece::single(from);
    let (ahead, behind) = (Piece::head(from), Piece::tail(solution, from.next()));
    let (head, tail) = (Piece::head(to), Piece::tail(solution, to));
    if from.tour != to.tour {
        return Move::of([
            Draft::at_home(solution, from.tour, [ahead, behind]),
            Draft::at_home(solution, to.tour, [head, stop, tail]),
        ]);
    }
    let pieces = if to.position <= from.position {
        let passed = Piece::of(from.tour, to.position..from.position);
        [head, stop, passed, behind]
    } else {
        let passed = Piece::of(from.tour, from.position + 1..to.position);
        [ahead, passed, stop, tail]
    };
    Move::of([Draft::at_home(solution, from.tour, pieces)])
}
