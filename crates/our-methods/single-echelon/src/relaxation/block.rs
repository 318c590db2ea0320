//! One DC's part of the relaxation.

use std::ops::Range;

use instance::{CustomerId, DcId};

use super::Prices;
use super::knapsack::{Item, Knapsack, Sack, chord_slope};
use crate::layout::Layout;
use crate::model::{CAPACITY_SLACK, Core};

/// A pair that is still free.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub customer: CustomerId,
    pub(super) load: f64,
    /// The linear cost, plus the chords under both roots.
    pub(super) floor: f64,
}

/// A DC that may still open.
pub(crate) struct Block {
    pub dc: DcId,
    pub links: Range<usize>,
    /// The links of its best set, where that was solved for.
    pub picks: Vec<u32>,
    sack: Sack,
    /// Its fixed cost, and the linear cost of its settled customers.
    pub(super) constant: f64,
    /// The last knapsack's price of room, net of the chord: it gives a quick bound on the next.
    pub(super) room_price: f64,
    pub(super) is_solved: bool,
    /// At the last prices, no set of customers makes it cost less.
    pub(super) value: f64,
}

impl Block {
    pub(super) fn new(
        settled: &Layout,
        dc: DcId,
        reach: &[CustomerId],
        links: &mut Vec<Link>,
    ) -> Self {
        let (core, depot) = (settled.core, &settled.core.dcs[dc]);
        let members = settled.members(Some(dc)).iter();
        let pairs = members.map(|&customer| core.pair(dc, customer));
        let (mut load, mut spread, mut spread_rate) = (0.0, 0.0, 0.0_f64);
        for &customer in reach {
            let (own_load, pair) = (core.customers[customer].load, core.pair(dc, customer));
            (load, spread) = (load + own_load, spread + pair.spread);
            spread_rate = spread_rate.max(pair.spread / own_load);
        }
        let room = settled
            .room(Some(dc))
            .clamp(0.0, load * (1.0 + CAPACITY_SLACK));
        let block = Self {
            dc,
            links: links.len()..links.len() + reach.len(),
            picks: Vec::new(),
            sack: Sack {
                room,
                cycle: depot.cycle,
                load: settled.load(dc),
                spread: pairs.clone().map(|pair| pair.spread).sum(),
                spread_room: f64::min(spread, room * spread_rate),
            },
            constant: depot.fixed_cost + pairs.map(|pair| pair.cost).sum::<f64>(),
            room_price: 0.0,
            is_solved: false,
            value: 0.0,
        };
        let (sack, load_slope) = (block.sack, block.load_slope());
        let spread_slope = chord_slope(sack.spread, sack.spread + sack.spread_room);
        links.extend(reach.iter().map(|&customer| {
            let (load, pair) = (core.customers[customer].load, core.pair(dc, customer));
            Link {
                customer,
                load,
                floor: pair.cost + load_slope * load + spread_slope * pair.spread,
            }
        }));
        block
    }

    /// Finds its best set of customers, to within `tolerance`.
    pub(super) fn solve(
        &mut self,
        core: &Core,
        links: &[Link],
        prices: &Prices,
        knapsack: &mut Knapsack,
        tolerance: f64,
    ) {
        knapsack.items.clear();
        for id in self.links.clone() {
            let Link { customer, load, .. } = links[id];
            let pair = core.pair(self.dc, customer);
            if pair.cost < prices[customer] {
                knapsack.items.push(Item {
                    id: id as u32,
                    cost: pair.cost - prices[customer],
                    load,
                    spread: pair.spread,
                });
            }
        }
        let packing = knapsack.solve(self.sack, tolerance, &mut self.picks);
        self.room_price = (packing.room_price - self.load_slope()).max(0.0);
        debug_assert!(packing.bound.is_finite() && self.room_price.is_finite());
        // Fixing takes this value back out of bounds that may rest on the quick one.
        (self.value, self.is_solved) = (self.value.max(self.constant + packing.bound), true);
    }

    fn load_slope(&self) -> f64 {
        self.sack.cycle * chord_slope(self.sack.load, self.sack.load + self.sack.room)
    }

    /// A bound on the DC's value with its roots replaced by chords and its room by a price.
    pub(super) fn quick_bound(&self, core: &Core, links: &[Link], prices: &Prices) -> f64 {
        let gain = |link: &Link| {
            let net = link.floor + self.room_price * link.load - prices[link.customer];
            if net < 0.0 { net } else { 0.0 }
        };
        let gains: f64 = links[self.links.clone()].iter().map(gain).sum();
        let stock = core.dcs[self.dc].stock_cost(self.sack.load, self.sack.spread);
        self.constant + stock + gains - self.room_price * self.sack.room
    }
}
