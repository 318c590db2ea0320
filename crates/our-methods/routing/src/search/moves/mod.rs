//! Moves of the local search. Each one describes its new routes as a few pieces of the old ones,
//! so one piece of code prices them all from running sums, and one applies them.

mod prefix_sums;
pub(crate) mod rehome;
pub(crate) mod relocate;
pub(crate) mod reverse;
pub(crate) mod split;
pub(crate) mod swap;
pub(crate) mod tails;

use std::ops::Range;

use arrayvec::ArrayVec;
use instance::{CustomerId, DcId};

pub(crate) use prefix_sums::PrefixSums;

use super::solution::{Place, Solution, TourId};

/// New contents for one or two tours, made of exactly their old stops.
#[derive(Clone, Debug)]
pub(crate) struct Move(ArrayVec<Draft, 2>);

#[derive(Clone, Debug)]
struct Draft {
    /// `None` for a new route.
    tour: Option<TourId>,
    dc: DcId,
    /// None of them is empty.
    pieces: ArrayVec<Piece, 5>,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    tour: TourId,
    start: usize,
    end: usize,
    reversed: bool,
}

impl Move {
    fn of<const TOURS: usize>(drafts: [Draft; TOURS]) -> Self {
        Self(drafts.into_iter().collect())
    }

    /// Whether every stop that changes its DC may do so.
    pub fn keeps_pins(&self, solution: &Solution) -> bool {
        self.0.iter().all(|draft| {
            draft.pieces.iter().all(|piece| {
                solution.tours[piece.tour].dc == draft.dc
                    || solution
                        .problem
                        .rules
                        .strays(draft.dc, piece.stops(solution))
                        == 0
            })
        })
    }

    /// Leaves the solution to be settled.
    pub fn apply(&self, solution: &mut Solution) {
        let contents: ArrayVec<_, 2> = self.0.iter().map(|draft| draft.stops(solution)).collect();
        for (draft, stops) in self.0.iter().zip(contents) {
            let tour = draft.tour.unwrap_or_else(|| solution.vacancy(draft.dc));
            solution.replace(tour, draft.dc, stops);
        }
    }
}

impl Draft {
    #[inline]
    fn new<const PIECES: usize>(tour: Option<TourId>, dc: DcId, pieces: [Piece; PIECES]) -> Self {
        let pieces = pieces.into_iter().filter(|piece| piece.start < piece.end);
        Self {
            tour,
            dc,
            pieces: pieces.collect(),
        }
    }

    /// For a tour that stays at its DC.
    #[inline]
    fn at_home<const PIECES: usize>(
        solution: &Solution,
        tour: TourId,
        pieces: [Piece; PIECES],
    ) -> Self {
        Self::new(Some(tour), solution.tours[tour].dc, pieces)
    }

    fn stops(&self, solution: &Solution) -> Vec<CustomerId> {
        let mut stops = Vec::new();
        for piece in &self.pieces {
            let start = stops.len();
            stops.extend_from_slice(piece.stops(solution));
            if piece.reversed {
                stops[start..].reverse();
            }
        }
        stops
    }
}

impl Piece {
    #[inline]
    fn of(tour: TourId, Range { start, end }: Range<usize>) -> Self {
        Self {
            tour,
            start,
            end,
            reversed: false,
        }
    }

    /// The stops before a place.
    #[inline]
    fn head(place: Place) -> Self {
        Self::of(place.tour, 0..place.position)
    }

    /// The stops from a place on.
    #[inline]
    fn tail(solution: &Solution, place: Place) -> Self {
        let stops = solution.tours[place.tour].stops.len();
        Self::of(place.tour, place.position..stops)
    }

    #[inline]
    fn single(place: Place) -> Self {
        Self::of(place.tour, place.position..place.position + 1)
    }

    #[inline]
    fn reversed(self) -> Self {
        Self {
            reversed: !self.reversed,
            ..self
        }
    }

    /// In their old order.
    #[inline]
    fn stops<'s>(&self, solution: &'s Solution) -> &'s [CustomerId] {
        &solution.tours[self.tour].stops[self.start..self.end]
    }
}

impl Place {
    #[inline]
    pub fn next(self) -> Self {
        Self {
            position: self.position + 1,
            ..self
        }
    }
}
