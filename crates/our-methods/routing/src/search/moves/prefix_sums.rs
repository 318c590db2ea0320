//! Running sums along each tour, which price a move in constant time. Only a DC that is short in
//! some scenario needs a look at its customers.

use index_vec::IndexVec;
use instance::DcId;

use super::{Draft, Move, Piece};
use crate::problem::{ServingCost, Totals};
use crate::search::penalties::Penalties;
use crate::search::solution::{Solution, TourId};

pub(crate) struct PrefixSums(IndexVec<TourId, Vec<Prefix>>);

/// Sums from a tour's first stop up to and including another.
#[derive(Clone, Copy, Default)]
struct Prefix {
    forward: f64,
    backward: f64,
    totals: Totals,
}

impl PrefixSums {
    pub fn new(solution: &Solution) -> Self {
        let mut sums = Self(IndexVec::new());
        for tour in solution.tours.indices() {
            sums.update(solution, tour);
        }
        sums
    }

    pub fn update(&mut self, solution: &Solution, tour: TourId) {
        let (problem, stops) = (solution.problem, &solution.tours[tour].stops);
        self.0.resize(solution.tours.len(), Vec::new());
        let prefixes = &mut self.0[tour];
        let mut sums = Prefix::default();
        prefixes.clear();
        prefixes.push(sums);
        for (position, &stop) in stops.iter().enumerate() {
            let before = stops[position.saturating_sub(1)];
            sums.forward += problem.travel.between(before, stop);
            sums.backward += problem.travel.between(stop, before);
            sums.totals = sums.totals + (&problem.customers[stop]).into();
            prefixes.push(sums);
        }
    }

    /// The change in penalised cost that a move would make to a settled solution.
    pub fn delta(&self, solution: &Solution, change: &Move, penalties: &Penalties) -> f64 {
        let problem = solution.problem;
        let mut delta = 0.0;
        for draft in &change.0 {
            let (cost, load) = self.cost_and_load(solution, draft);
            delta += cost + penalties.vehicle * problem.overload(load);
            if let Some(tour) = draft.tour.map(|tour| &solution.tours[tour]) {
                delta -= tour.cost + penalties.vehicle * problem.overload(tour.load);
            }
        }
        let mut dcs = arrayvec::ArrayVec::<DcId, 4>::new();
        for dc in transfers(solution, change).flat_map(|(_, from, to)| [from, to]) {
            if !dcs.contains(&dc) {
                dcs.push(dc);
                delta += self.dc_delta(solution, change, dc, penalties);
            }
        }
        delta
    }

    #[inline]
    fn cost_and_load(&self, solution: &Solution, draft: &Draft) -> (f64, f64) {
        if draft.pieces.is_empty() {
            return (0.0, 0.0);
        }
        let travel = &solution.problem.travel;
        let home = travel.home(draft.dc);
        let (mut cost, mut load, mut at) = (solution.problem.route_cost, 0.0, home);
        for piece in &draft.pieces {
            let (stops, prefixes) = (piece.stops(solution), &self.0[piece.tour]);
            let (first, last) = (stops[0], stops[stops.len() - 1]);
            let (from, to) = (&prefixes[piece.start + 1], &prefixes[piece.end]);
            let (entry, exit, inside) = if piece.reversed {
                (last, first, to.backward - from.backward)
            } else {
                (first, last, to.forward - from.forward)
            };
            cost += travel.between(at, entry) + inside;
            load += self.totals(piece).demand;
            at = exit.into();
        }
        (cost + travel.between(at, home), load)
    }

    #[inline]
    fn totals(&self, piece: &Piece) -> Totals {
        self.0[piece.tour][piece.end].totals - self.0[piece.tour][piece.start].totals
    }

    fn dc_delta(&self, solution: &Solution, change: &Move, dc: DcId, penalties: &Penalties) -> f64 {
        let (costs, set) = (&solution.problem.dcs[dc], &solution.served[dc]);
        let own = transfers(solution, change).filter(|&(_, from, to)| from == dc || to == dc);
        let (mut totals, mut count) = (set.totals, set.count);
        for (piece, _, to) in own.clone() {
            let size = piece.end - piece.start;
            (totals, count) = if to == dc {
                (totals + self.totals(piece), count + size)
            } else {
                (totals - self.totals(piece), count - size)
            };
        }
        let movers = own.flat_map(|(piece, ..)| piece.stops(solution).iter().copied());
        let cost = match count {
            0 => ServingCost::default(),
            _ => set.cost_after(solution.problem, totals, movers),
        };
        let overload = costs.overload(totals.demand) - costs.overload(set.totals.demand);
        penalties.weighted(cost) - penalties.weighted(solution.dc_costs[dc])
            + penalties.dc * overload
    }
}

/// The pieces that change their DC, each with the old one and the new.
#[inline]
fn transfers<'m>(
    solution: &'m Solution,
    change: &'m Move,
) -> impl Iterator<Item = (&'m Piece, DcId, DcId)> + Clone {
    let pieces = change.0.iter().flat_map(move |draft| {
        (draft.pieces.iter()).map(move |piece| (piece, solution.tours[piece.tour].dc, draft.dc))
    });
    pieces.filter(|(_, from, to)| from != to)
}
