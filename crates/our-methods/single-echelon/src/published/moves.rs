//! The four moves of Jabal Ameli et al. (section 3.2.2), for tabu search and annealing.

use instance::{CustomerId, DcId};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::chance::{Random, closed_dc, dc_with_room, two_of};
use crate::layout::Layout;
use crate::model::{Client, Source};

/// A pair is stored in order, so that a move equals the one that undoes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// Mov1: a DC closes, and its customers go to random DCs with room.
    Close(DcId),
    /// Mov2: two open DCs exchange all their customers.
    Exchange([DcId; 2]),
    /// Mov3: a closed DC replaces an open one.
    Replace([DcId; 2]),
    /// Mov4: two customers exchange their DCs.
    Swap([CustomerId; 2]),
    /// Mov4 with nobody in return.
    Transfer(CustomerId),
}

/// A feasible plan that changes one move at a time.
#[derive(Clone)]
pub(super) struct Walk<'a> {
    pub layout: Layout<'a>,
    pub cost: f64,
    has_optional: bool,
    /// Where the last proposal sends which customer.
    transfers: Vec<(CustomerId, Source)>,
}

fn ordered<T: Ord>(mut pair: [T; 2]) -> [T; 2] {
    pair.sort();
    pair
}

impl<'a> Walk<'a> {
    pub fn new(layout: Layout<'a>) -> Self {
        Self {
            cost: layout.cost(),
            has_optional: !layout.core.customers.iter().all(Client::must_be_served),
            layout,
            transfers: Vec::new(),
        }
    }

    /// A random move of a random kind with its rise in cost; `None` if the draw is infeasible.
    pub fn propose(&mut self, random: &mut Random) -> Option<(Move, f64)> {
        self.transfers.clear();
        let proposal = match random.random_range(0..4) {
            0 => self.propose_close(random),
            1 => self.propose_exchange(random),
            2 => self.propose_replace(random),
            _ => self.propose_swap(random),
        };
        proposal.filter(|(_, rise)| rise.is_finite())
    }

    /// Makes the last proposal.
    pub fn accept(&mut self, (step, rise): (Move, f64)) {
        for &(customer, to) in &self.transfers {
            self.layout.assign(customer, to);
        }
        match step {
            Move::Close(dc) => self.layout.close(dc),
            Move::Replace([first, second]) if self.layout.is_open(first) => {
                self.layout.relocate(first, second)
            }
            Move::Replace([first, second]) => self.layout.relocate(second, first),
            Move::Exchange(_) | Move::Swap(_) | Move::Transfer(_) => {}
        }
        self.cost += rise;
        // After a prohibitive cost, the running sum has lost its lower digits.
        if -rise > 10.0 * self.cost.abs() {
            self.cost = self.layout.cost();
        }
        debug_assert!((self.cost - self.layout.value()).abs() <= 1e-6 * self.cost.abs().max(1.0));
    }

    fn propose_close(&mut self, random: &mut Random) -> Option<(Move, f64)> {
        let layout = &mut self.layout;
        if layout.core.open_dcs.is_some() {
            return None;
        }
        let drawn = layout.open_dcs().choose(random).copied();
        let dc = drawn.filter(|&dc| layout.may_close(dc))?;
        let mut others = layout.open_dcs().to_vec();
        others.retain(|&other| other != dc);
        let mut members = layout.members(Some(dc)).to_vec();
        let mut rise = -layout.cost_of_serving(dc, &members);
        members.shuffle(random);
        for customer in members {
            let to = dc_with_room(layout, customer, &others, random);
            rise += layout.change(to, Some(customer), None);
            if rise.is_infinite() {
                break;
            }
            layout.assign(customer, to);
            self.transfers.push((customer, to));
        }
        for &(customer, _) in &self.transfers {
            layout.assign(customer, Some(dc));
        }
        Some((Move::Close(dc), rise))
    }

    /// The rise in cost when `to` serves the customers of `from` in its place, if they fit.
    fn handover(&self, from: DcId, to: DcId) -> Option<f64> {
        let (layout, members) = (&self.layout, self.layout.members(Some(from)));
        (layout.load(from) <= layout.core.dcs[to].capacity)
            .then(|| layout.cost_of_serving(to, members) - layout.cost_of_serving(from, members))
    }

    fn propose_exchange(&mut self, random: &mut Random) -> Option<(Move, f64)> {
        let [first, second] = two_of(self.layout.open_dcs(), random)?;
        let rise = self.handover(first, second)? + self.handover(second, first)?;
        for (from, to) in [(first, second), (second, first)] {
            let members = self.layout.members(Some(from)).iter();
            self.transfers
                .extend(members.map(|&customer| (customer, Some(to))));
        }
        Some((Move::Exchange(ordered([first, second])), rise))
    }

    fn propose_replace(&mut self, random: &mut Random) -> Option<(Move, f64)> {
        let drawn = self.layout.open_dcs().choose(random).copied();
        let from = drawn.filter(|&dc| self.layout.core.is_free(dc))?;
        let to = closed_dc(&self.layout, random)?;
        Some((Move::Replace(ordered([from, to])), self.handover(from, to)?))
    }

    /// The unserved count as the customers of one more DC, which anyone may join or leave.
    fn propose_swap(&mut self, random: &mut Random) -> Option<(Move, f64)> {
        let layout = &self.layout;
        let open = layout.open_dcs();
        let sources = open.len() + usize::from(self.has_optional);
        let first = (sources >= 2).then(|| random.random_range(0..sources))?;
        let second = (first + random.random_range(1..sources)) % sources;
        let [from, to] = [first, second].map(|index| open.get(index).copied());
        let customer = *layout.members(from).choose(random)?;
        let is_alone = from.is_none() || to.is_none();
        let other = layout.members(to).choose(random).copied();
        let other = other.filter(|_| !(is_alone && random.random()));
        let load = |id: CustomerId| layout.core.customers[id].load;
        let added = load(customer) - other.map_or(0.0, load);
        if added > layout.room(to) || -added > layout.room(from) {
            return None;
        }
        let rise =
            layout.change(from, other, Some(customer)) + layout.change(to, Some(customer), other);
        self.transfers.push((customer, to));
        self.transfers.extend(other.map(|other| (other, from)));
        let step = other.map_or(Move::Transfer(customer), |other| {
            Move::Swap(ordered([customer, other]))
        });
        Some((step, rise))
    }
}
