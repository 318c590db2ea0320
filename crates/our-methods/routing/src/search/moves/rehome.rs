//! Bases whole routes at other DCs. A route keeps its ring of customers, and the DC enters the
//! ring where that is cheapest.

use instance::DcId;

use super::{Draft, Move, Piece};
use crate::search::solution::{Solution, TourId};

pub(crate) fn to(solution: &Solution, tour: TourId, dc: DcId) -> Move {
    Move::of([based_at(solution, tour, dc)])
}

/// Two routes trade their DCs, which leaves the DCs' loads about as they were.
pub(crate) fn exchange(solution: &Solution, one: TourId, other: TourId) -> Move {
    Move::of([
        based_at(solution, one, solution.tours[other].dc),
        based_at(solution, other, solution.tours[one].dc),
    ])
}

fn based_at(solution: &Solution, tour: TourId, dc: DcId) -> Draft {
    let (travel, stops) = (&solution.problem.travel, &solution.tours[tour].stops);
    let home = travel.home(dc);
    let detours = stops.iter().enumerate().map(|(position, &first)| {
        let last = stops[position.checked_sub(1).unwrap_or(stops.len() - 1)];
        let detour =
            travel.between(last, home) + travel.between(home, first) - travel.between(last, first);
        (position, detour)
    });
    let cheapest = detours.min_by(|one, other| one.1.total_cmp(&other.1));
    let start = cheapest.map_or(0, |(position, _)| position);
    let pieces = [
        Piece::of(tour, start..stops.len()),
        Piece::of(tour, 0..start),
    ];
    Draft::new(Some(tour), dc, pieces)
}
