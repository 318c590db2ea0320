//! One thread's search for plans, by fast interchange.

use instance::DcId;
use instance::location::Territory;
use lagrangian::ByState;
use lagrangian::interchange::Interchange;
use plan::Plan;
use plan::location::LocationPlan;

use crate::sites::state;
use crate::tracker::Tracker;

/// The work of one turn, and about how many nanoseconds a unit of it takes.
const TURN: u64 = 20_000_000;
const NANOSECONDS: f64 = 5.0;
/// A turn among fewer than a thousand customers is shorter.
const MOST_PER_CUSTOMER: u64 = 20_000;
/// A descent starts from the DCs that are open further than this.
const MOSTLY_OPEN: f64 = 0.45;

pub(super) struct Plans<'a> {
    pub territory: &'a Territory,
    pub interchange: Interchange<'a>,
    pub tracker: &'a Tracker<'a>,
    /// The cost of the run's best plan when this search last had it.
    known: f64,
}

impl<'a> Plans<'a> {
    pub fn new(
        territory: &'a Territory,
        interchange: Interchange<'a>,
        tracker: &'a Tracker<'a>,
    ) -> Self {
        let plans = Self {
            territory,
            interchange,
            tracker,
            known: f64::INFINITY,
        };
        plans.offer();
        plans
    }

    pub fn fork(&self, seed: u64) -> Self {
        Self {
            interchange: self.interchange.fork(seed),
            ..*self
        }
    }

    /// Goes on from the run's best plan for one turn. Gives its work, in about nanoseconds.
    pub fn search(&mut self) -> f64 {
        if let Some(best) = self.tracker.monitor.incumbent()
            && best.cost < self.known.min(self.interchange.best().cost())
            && let Plan::Location(plan) = &best.plan
        {
            let open: Vec<usize> = (0..plan.open.len()).filter(|&dc| plan.open[dc]).collect();
            self.interchange.descend(&open, 0);
            self.known = best.cost;
        }
        self.interchange.search(self.turn());
        self.offer();
        NANOSECONDS * self.turn() as f64
    }

    /// Descends from the DCs that a mean solution opens. Gives its work, in about nanoseconds.
    pub fn round(&mut self, shares: &ByState) -> f64 {
        let (dcs, before) = (self.territory.dcs.indices(), self.interchange.work());
        let open = dcs.filter(|&dc| shares[state(dc, true)] > MOSTLY_OPEN);
        let open: Vec<usize> = open.map(DcId::index).collect();
        self.interchange.descend(&open, 2 * self.turn());
        self.offer();
        NANOSECONDS * (self.interchange.work() - before) as f64
    }

    fn turn(&self) -> u64 {
        TURN.min(MOST_PER_CUSTOMER * self.territory.customers.len() as u64)
    }

    fn offer(&self) {
        let best = self.interchange.best();
        if best.cost() < self.tracker.best() {
            let mut plan = LocationPlan::empty(self.territory);
            best.open().iter().for_each(|&dc| plan.open[dc] = true);
            for (customer, source) in plan.assignment.iter_mut().enumerate() {
                *source = best.site_of(customer).map(DcId::new);
            }
            self.tracker.offer_plan(plan);
        }
    }
}
