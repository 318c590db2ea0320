//! Applies improving moves between near customers until none is left.

use index_vec::IndexVec;
use instance::CustomerId;
use solver::Stop;

use super::moves::{Move, PrefixSums, rehome, relocate, reverse, split, swap, tails};
use super::neighbours::Neighbours;
use super::penalties::Penalties;
use super::solution::{Place, Solution, TourId};

const NEIGHBOURS_TRIED: usize = 8;
/// A gain below this share of the cost may be a rounding error.
const LEAST_GAIN: f64 = 1e-9;

pub(super) fn descend(
    solution: &mut Solution,
    neighbours: &Neighbours,
    penalties: &Penalties,
    stop: &Stop,
) {
    let price = solution.price().with(penalties);
    let mut descent = Descent {
        sums: PrefixSums::new(solution),
        price,
        lowest: price,
        is_awake: index_vec::index_vec![true; solution.places.len()],
        solution,
        penalties,
    };
    while descent.is_awake.iter().any(|&awake| awake) {
        for customer in descent.is_awake.indices() {
            if stop.is_due() {
                return;
            }
            if std::mem::take(&mut descent.is_awake[customer]) {
                for &other in neighbours.nearest(customer, NEIGHBOURS_TRIED) {
                    descent.try_pair(customer, other);
                }
                descent.try_dcs(customer);
            }
        }
    }
}

struct Descent<'d, 'a> {
    solution: &'d mut Solution<'a>,
    penalties: &'d Penalties,
    sums: PrefixSums,
    price: f64,
    lowest: f64,
    /// Whether a customer's tour has changed since its moves were last tried.
    is_awake: IndexVec<CustomerId, bool>,
}

impl Descent<'_, '_> {
    fn try_pair(&mut self, customer: CustomerId, other: CustomerId) -> bool {
        let (one, other) = (self.solution.places[customer], self.solution.places[other]);
        self.take(|now| relocate::before(now, one, other))
            || self.take(|now| relocate::before(now, one, other.next()))
            || self.take(|now| swap::stops(now, one, other))
            || if one.tour == other.tour {
                self.take(|now| reverse::between(now, one, other))
                    || self.take(|now| reverse::between(now, one.next(), other.next()))
            } else {
                self.try_two_tours(one, other)
            }
    }

    fn try_two_tours(&mut self, one: Place, other: Place) -> bool {
        let dc = |tour: TourId| self.solution.tours[tour].dc;
        let may_trade = one.position == 0 && dc(one.tour) != dc(other.tour);
        self.take(|now| tails::exchange(now, one.next(), other))
            || self.take(|now| tails::cross(now, one.next(), other.next()))
            || self.take(|now| tails::cross(now, one, other))
            || (may_trade && self.take(|now| rehome::exchange(now, one.tour, other.tour)))
    }

    fn try_dcs(&mut self, customer: CustomerId) {
        for index in 0..self.solution.open.len() {
            let (dc, place) = (self.solution.open[index], self.solution.places[customer]);
            if place.position == 0 {
                self.take(|now| rehome::to(now, place.tour, dc));
            } else if self.solution.has_spare_vehicle() {
                self.take(|now| split::at(now, place, dc));
            }
        }
    }

    /// Makes a move if it gains.
    #[inline]
    fn take(&mut self, propose: impl FnOnce(&Solution) -> Move) -> bool {
        let change = propose(self.solution);
        let delta = self.sums.delta(self.solution, &change, self.penalties);
        let gains = delta < -LEAST_GAIN * self.price.abs().max(f64::MIN_POSITIVE);
        gains && change.keeps_pins(self.solution) && self.apply(&change)
    }

    fn apply(&mut self, change: &Move) -> bool {
        self.solution.changed.clear();
        change.apply(self.solution);
        self.solution.settle();
        let before = std::mem::replace(&mut self.price, self.solution.price().with(self.penalties));
        // Huge costs can make a loss look like a gain, which the next move takes back. So only a
        // new low keeps the descent going.
        let has_gained = self.price < self.lowest - LEAST_GAIN * self.lowest.abs();
        self.lowest = self.lowest.min(self.price);
        for &tour in &self.solution.changed.members {
            self.sums.update(self.solution, tour);
            for &customer in &self.solution.tours[tour].stops {
                self.is_awake[customer] |= has_gained;
            }
        }
        if self.price > before {
            self.is_awake.raw.fill(false);
        }
        true
    }
}
