//! The engine's ascent on the relaxation by retailer. Within a window the retailers choose among a
//! few known splits. Only the proof after it gives a bound, and that finds new ones.

use index_vec::index_vec;
use instance::{DcId, RetailerId};
use lagrangian::{Ascent, ByState, Dual, Effort, Relaxation};
use plan::multi_echelon::Design;

use super::{ByRetailer, Layout, Pricing, pools};
use crate::bounds::sites::{Alternative, Bar, Division, LEAST_NOVELTY, Purpose, SiteBound, Start};
use crate::incumbent::Incumbent;
use crate::model::domain::Domain;
use crate::model::restriction::Restriction;

/// The share of the gap that a proof may leave to the retailers' searches.
const SLACK: f64 = 0.02;

/// An ascent that has stalled starts again if it gained so many times the least that a window must.
const WORTH_RESTARTING: f64 = 10.0;

/// Before a rounding, retailers are pinned to one split in so many rounds, each with a short ascent.
const SETTLING_ROUNDS: u32 = 10;
const SETTLING: Effort = Effort::new(0.1, 15, 0.0, 2);
const SETTLING_NODES: u32 = 100;

pub(crate) struct RetailerBound<'a> {
    pub(super) dual: Dual<ByRetailer<'a>>,
    /// Where the next ascent starts. Those missing at the end are zero.
    pub(super) prices: Vec<f64>,
    weights: ByState,
    bounds: ByState,
    has_shares: bool,
}

/// With the nodes for each retailer's search.
fn effort(purpose: Purpose) -> (Effort, u32) {
    match purpose {
        Purpose::Root => (Effort::new(0.1, 20, 0.003, 60), 1000),
        Purpose::Child => (Effort::new(0.1, 20, 0.012, 20), 1000),
        Purpose::Diving => (Effort::new(0.1, 20, 0.05, 6), 100),
        Purpose::Rounding => (Effort::new(0.1, 20, 0.025, 10), 100),
    }
}

impl<'a> RetailerBound<'a> {
    /// `sites` are those of a likely design.
    pub fn new(
        layout: &'a Layout<'a>,
        root: &Domain<'a>,
        incumbent: &'a Incumbent<'a>,
        sites: &[DcId],
    ) -> Self {
        let mut dual = Dual::new(
            ByRetailer::new(layout, root, incumbent),
            &root.sizes.resources,
        );
        dual.restrict(&root.states);
        Self {
            prices: dual.relaxation.first_prices(sites),
            dual,
            weights: index_vec![0.0; root.sizes.all.len()],
            bounds: index_vec![0.0; root.sizes.all.len()],
            has_shares: false,
        }
    }

    /// Bounds the domain at the present prices, and takes out the sizes that reach the cut-off.
    pub(super) fn prove(
        &mut self,
        domain: &mut Domain,
        cutoff: f64,
        slack: f64,
        nodes: u32,
    ) -> f64 {
        self.dual.relaxation.pricing = Pricing::Proof { slack, nodes };
        let found = self.dual.bounds_by_state(&self.prices, cutoff);
        let least = |dc: DcId| {
            domain
                .of(dc)
                .map(|it| found[it])
                .fold(f64::INFINITY, f64::min)
        };
        let bound = domain
            .sizes
            .dcs()
            .map(least)
            .fold(f64::NEG_INFINITY, f64::max);
        let mut is_narrowed = false;
        for (size, known) in self.bounds.iter_mut_enumerated() {
            if domain.allows(size) {
                *known = known.max(found[size]);
                is_narrowed |= *known >= cutoff;
            }
        }
        if is_narrowed && bound < cutoff {
            domain.states.remove_beyond(&self.bounds, cutoff);
            if !self.dual.restrict(&domain.states) {
                return f64::INFINITY;
            }
        }
        bound
    }

    /// Brings each price into its range in the present domain.
    pub(super) fn fit_prices(&mut self) {
        self.prices.resize(self.dual.relaxation.rows(), 0.0);
        self.dual.relaxation.visit_rows(0, |row, _, range| {
            self.prices[row] = self.prices[row].clamp(*range.start(), *range.end());
        });
    }

    fn renew_shares(&mut self, window: u32) {
        let relaxation = &mut self.dual.relaxation;
        if relaxation.layout.arcs.has_safety_stock {
            let novelty = match std::mem::replace(&mut self.has_shares, true) {
                true => (1.0 / f64::from(1 + window)).max(LEAST_NOVELTY),
                false => 1.0,
            };
            let (retailers, open) = (&mut relaxation.retailers, &relaxation.may_open);
            relaxation.work +=
                12.0 * pools::renew(relaxation.layout, retailers, open, novelty) as f64;
        }
    }
}

impl SiteBound<'_> for RetailerBound<'_> {
    fn climb(
        &mut self,
        domain: &mut Domain,
        purpose: Purpose,
        cutoff: &dyn Fn() -> f64,
        note: &dyn Fn(f64),
    ) -> f64 {
        let ((effort, nodes), incumbent) = (effort(purpose), self.dual.relaxation.incumbent);
        self.bounds.raw.fill(f64::NEG_INFINITY);
        // Far from the best plan, a start from good prices would overshoot.
        self.dual.relaxation.farthest_aim = if purpose == Purpose::Root { 0.2 } else { 0.01 };
        if !self.dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
        // Leaves out the inbound tolls that have fallen to zero, and those of closed DCs.
        self.resume(&self.start());
        self.fit_prices();
        let gap = |bound: f64| (cutoff() - bound).min(0.05 * incumbent.scale).max(0.0);
        let mut bound = self.prove(domain, cutoff(), SLACK * gap(0.0), 0);
        self.fit_prices();
        let mut ascent = Ascent::new(&mut self.dual, &self.prices, effort);
        // The likely bound after each window of the present ascent.
        let mut history = vec![bound + self.dual.relaxation.doubt];
        for window in 1..=effort.most_windows {
            if bound >= cutoff() || incumbent.stop().is_due() {
                break;
            }
            note(bound);
            let relaxation = &mut self.dual.relaxation;
            (relaxation.pricing, relaxation.cutoff) = (Pricing::Quick, cutoff());
            ascent.climb(&mut self.dual, f64::INFINITY, incumbent.stop());
            let bounded = ascent.bounded();
            (self.prices, self.weights) = (bounded.prices, bounded.shares);
            self.renew_shares(window);
            let proven = self.prove(domain, cutoff(), SLACK * gap(bound), nodes);
            bound = bound.max(proven);
            history.push((proven + self.dual.relaxation.doubt).max(history[history.len() - 1]));
            if let [.., before, _, now] = history[..]
                && now - before <= 2.0 * effort.least_progress * gap(now)
            {
                // The volume algorithm's steps often vanish well below the top, and a new start shows that.
                if now - history[0] <= WORTH_RESTARTING * effort.least_progress * gap(now) {
                    break;
                }
                self.fit_prices();
                (ascent, history) = (Ascent::new(&mut self.dual, &self.prices, effort), vec![now]);
            }
        }
        bound
    }

    fn weights(&self) -> &ByState {
        &self.weights
    }

    fn bounds(&self) -> &ByState {
        &self.bounds
    }

    fn start(&self) -> Start {
        let relaxation = &self.dual.relaxation;
        let (data, fixed) = (relaxation.layout.arcs.data, relaxation.layout.fixed_rows());
        let tolls = relaxation.inbound.tolled.iter().zip(&self.prices[fixed..]);
        let tolls = tolls.filter(|&(&(_, route), &toll)| {
            relaxation.may_open[data.routes[route].dc] && toll > 0.0
        });
        let prices = self.prices[..fixed]
            .iter()
            .chain(tolls.clone().map(|it| it.1));
        Start {
            prices: prices.map(|&price| price as f32).collect(),
            tolled: tolls.map(|it| *it.0).collect(),
        }
    }

    fn resume(&mut self, start: &Start) {
        let inbound = &mut self.dual.relaxation.inbound;
        inbound.clear();
        (start.tolled.iter()).for_each(|&(demand, route)| inbound.enrol(demand, route));
        self.prices = start.prices.iter().map(|&price| price.into()).collect();
    }

    fn counts(&self) -> (u64, f64) {
        (self.dual.iterations(), self.dual.work())
    }

    fn bar(&mut self, bars: &[Bar]) {
        self.dual.relaxation.bar(bars);
    }

    fn divisions(&self) -> Vec<Division> {
        self.dual.relaxation.divisions()
    }

    /// The largest divided retailers go first, so that small ones can fill the room that is left.
    fn settle(&mut self, domain: &Domain) {
        let incumbent = self.dual.relaxation.incumbent;
        self.dual.relaxation.admits_audited_plan = false;
        for round in 0..SETTLING_ROUNDS {
            let relaxation = &mut self.dual.relaxation;
            let parts = relaxation
                .retailers
                .indices()
                .map(|it| (it, relaxation.divided_part(it)));
            let mut divided: Vec<_> = parts.filter(|it| it.1 > 0.0).collect();
            if divided.is_empty() || incumbent.stop().is_due() {
                return;
            }
            let size = |retailer: RetailerId| relaxation.paces.parts[retailer];
            divided.sort_by(|first, second| size(second.0).total_cmp(&size(first.0)));
            let count = divided.len().div_ceil((SETTLING_ROUNDS - round) as usize);
            for &(retailer, _) in &divided[..count] {
                relaxation.retailers[retailer].pin(&relaxation.layout.buyers[retailer]);
            }
            self.fit_prices();
            let mut ascent = Ascent::new(&mut self.dual, &self.prices, SETTLING);
            for _ in 0..SETTLING.most_windows {
                let slack = SLACK * incumbent.gap_now().min(0.05) * incumbent.scale;
                if self.prove(&mut domain.clone(), f64::INFINITY, slack, SETTLING_NODES)
                    == f64::INFINITY
                {
                    return;
                }
                self.dual.relaxation.pricing = Pricing::Quick;
                ascent.climb(&mut self.dual, f64::INFINITY, incumbent.stop());
                self.prices = ascent.bounded().prices;
            }
        }
    }

    fn round_into(&self, restriction: &Restriction, design: &mut Design) -> Vec<Alternative> {
        self.dual.relaxation.round_into(restriction, design)
    }
}
