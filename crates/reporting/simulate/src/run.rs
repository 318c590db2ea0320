//! One policy, once through the horizon.
//!
//! Time moves a day at a time, and also stops at each review and arrival, so neither need fall on
//! a whole day. A cycle lasts from one arrival to the next. Unmet demand waits.

use std::collections::VecDeque;

use rand::Rng;

use crate::Distribution;
use crate::policy::{Policy, Stretch};
use crate::tally::Tally;

/// A backlog below this share of the order-up-to level is rounding.
const ROUNDING: f64 = 1e-9;

struct Stock {
    now: f64,
    next_review: f64,
    /// On hand, less the backlog.
    net: f64,
    /// The same, with what is on order.
    position: f64,
    /// When each order arrives, and its size.
    on_order: VecDeque<(f64, f64)>,
    /// Of the cycle that is under way.
    demand: f64,
    opening_backlog: f64,
}

/// For each period, the cycles that end in it.
pub(crate) fn run(policy: &Policy, demand: Distribution, random: &mut impl Rng) -> Vec<Tally> {
    let first = policy.stretches.iter().find(|stretch| stretch.days > 0.0);
    let Some(first) = first else {
        return vec![Tally::default(); policy.stretches.len()];
    };
    // Reviews fall at random against the calendar, as the plan does not fix their days.
    let start = random.random::<f64>() * policy.review_days - policy.warm_up_days();
    let mut stock = Stock {
        now: start,
        next_review: start,
        net: first.order_up_to,
        position: first.order_up_to,
        on_order: VecDeque::new(),
        demand: 0.0,
        opening_backlog: 0.0,
    };
    let warm_up = Stretch {
        days: -start,
        built_ahead: 0.0,
        ..*first
    };
    stock.live_through(policy, &warm_up, 0.0, demand, random);
    let mut ahead = 0.0;
    let tallies = policy.stretches.iter().map(|stretch| {
        let opening = std::mem::replace(&mut ahead, stretch.built_ahead);
        stock.live_through(policy, stretch, opening, demand, random)
    });
    tallies.collect()
}

impl Stock {
    /// Stock that is built ahead moves evenly from `opening` to what the stretch ends with.
    fn live_through(
        &mut self,
        policy: &Policy,
        stretch: &Stretch,
        opening: f64,
        demand: Distribution,
        random: &mut impl Rng,
    ) -> Tally {
        let (start, end) = (self.now, self.now + stretch.days);
        let levels = policy.stretches.iter().map(|it| it.order_up_to);
        let unit = levels.fold(0.0, f64::max).min(1.0);
        let mut tally = Tally::default();
        while self.now < end {
            let arrival = self.on_order.front().map_or(f64::INFINITY, |order| order.0);
            let next = (self.now.floor() + 1.0)
                .min(end)
                .min(self.next_review)
                .min(arrival);
            let days = next - std::mem::replace(&mut self.now, next);
            self.sell(demand.draw(days * stretch.mean, days * stretch.variance, random));
            if next == self.next_review {
                let ahead =
                    opening + (stretch.built_ahead - opening) * (next - start) / stretch.days;
                self.review(policy, stretch.order_up_to + ahead);
            }
            if next == arrival {
                let cycle = self.receive(ROUNDING * stretch.order_up_to.max(unit));
                if stretch.planned.cycles > 0.0 {
                    tally += cycle;
                }
            }
        }
        tally
    }

    fn sell(&mut self, units: f64) {
        self.net -= units;
        self.position -= units;
        self.demand += units;
    }

    /// Nothing goes back to the plant. An empty order still marks the end of a cycle.
    fn review(&mut self, policy: &Policy, level: f64) {
        let units = (level - self.position).max(0.0);
        self.position += units;
        self.on_order
            .push_back((self.now + policy.lead_days, units));
        self.next_review += policy.review_days;
    }

    /// Ends a cycle with the oldest order's arrival.
    fn receive(&mut self, rounding: f64) -> Tally {
        let backlog = |net: f64| if net < -rounding { -net } else { 0.0 };
        let (closing_backlog, demand) = (backlog(self.net), std::mem::take(&mut self.demand));
        let short = (closing_backlog - self.opening_backlog).max(0.0);
        self.net += self.on_order.pop_front().map_or(0.0, |order| order.1);
        self.opening_backlog = backlog(self.net);
        Tally {
            cycles: 1.0,
            cycles_in_stock: f64::from(closing_backlog == 0.0),
            demand,
            demand_met: demand - short,
        }
    }
}
