//! The ascent on the relaxation by DC. It balances the sites, takes a window of steps on all prices with the
//! sites held, and balances them again. Only a proof at the end gives a bound.

use index_vec::index_vec;
use instance::DcId;
use lagrangian::{ByState, Dual, Pool, Relaxation};
use plan::multi_echelon::Design;
use solver::Stop;

use super::{Arcs, ByDc, MeanDesign};
use crate::bounds::sites::{self, Alternative, Bar, Purpose, SiteBound, Start};
use crate::bounds::sources;
use crate::incumbent::Incumbent;
use crate::model::domain::Domain;
use crate::model::restriction::Restriction;

/// Before a rounding, the sources are pinned in so many rounds, each with a window of steps.
const SETTLING_ROUNDS: u32 = 5;

/// The steps shorten by this factor after each window that leaves the prices about where they were.
const SHORTENING: f64 = 0.8;

pub(crate) struct DcBound<'a> {
    pub(super) dual: Dual<ByDc<'a>>,
    /// Where the next ascent starts.
    pub(super) prices: Vec<f64>,
    bounds: ByState,
    stop: &'a Stop,
}

/// How far an ascent goes.
pub(super) struct Schedule {
    /// That of the first window's steps.
    pub length: f64,
    pub most_windows: usize,
    /// It ends once the last so many windows have each closed less than this share of the gap, on average.
    pub patience: usize,
    pub least_progress: f64,
}

fn schedule(purpose: Purpose) -> Schedule {
    let (length, most_windows, patience, least_progress) = match purpose {
        Purpose::Root => (0.03, 60, 3, 0.005),
        Purpose::Child => (0.006, 10, 1, 0.05),
        Purpose::Diving => (0.015, 5, 1, 0.15),
        Purpose::Rounding => (0.01, 10, 2, 0.025),
    };
    Schedule {
        length,
        most_windows,
        patience,
        least_progress,
    }
}

impl<'a> DcBound<'a> {
    /// `prices` are those of the demands.
    pub fn new(
        arcs: &'a Arcs<'a>,
        root: &Domain<'a>,
        incumbent: &'a Incumbent<'a>,
        prices: &[f64],
        has_inbound_tolls: bool,
    ) -> Self {
        let relaxation = ByDc::new(arcs, root, incumbent, has_inbound_tolls);
        let mut prices = prices.to_vec();
        prices.resize(relaxation.rows(), 0.0);
        Self {
            dual: Dual::new(relaxation, &root.sizes.resources),
            prices,
            bounds: index_vec![0.0; root.sizes.all.len()],
            stop: incumbent.stop(),
        }
    }

    /// With `note`, every window is followed by a proof.
    pub(super) fn ascend(
        &mut self,
        domain: &mut Domain,
        schedule: Schedule,
        cutoff: &dyn Fn() -> f64,
        note: Option<&dyn Fn(f64)>,
    ) -> f64 {
        self.bounds.raw.fill(f64::NEG_INFINITY);
        if !self.dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
        for (price, &floor) in self.prices.iter_mut().zip(&self.dual.relaxation.floors) {
            *price = price.max(floor);
        }
        let (mut bound, mut length) = (f64::NEG_INFINITY, schedule.length);
        let mut bests: Vec<f64> = Vec::new();
        loop {
            let by_dc = &mut self.dual.relaxation;
            let estimate = by_dc.balance(&mut self.prices, cutoff(), self.stop);
            let (size, last) = (estimate.abs().max(by_dc.scale()), bests.last().copied());
            let (best, gap) = (
                last.map_or(estimate, |it| it.max(estimate)),
                cutoff() - estimate,
            );
            let enough = schedule.patience as f64 * schedule.least_progress * gap.min(0.1 * size);
            let has_stalled = (bests.iter().rev().nth(schedule.patience - 1))
                .is_some_and(|before| best - before <= enough);
            let is_last = has_stalled || bests.len() == schedule.most_windows || self.stop.is_due();
            bests.push(best);
            if is_last || note.is_some() || estimate >= cutoff().min(by_dc.ceiling()) {
                let known = &mut self.bounds;
                let proven = sites::prove(&mut self.dual, &self.prices, domain, known, cutoff());
                bound = bound.max(proven);
                if is_last || bound >= cutoff() {
                    return bound;
                }
                note.inspect(|note| note(bound));
            }
            if last.is_some_and(|last| estimate - last < length * size) {
                length *= SHORTENING;
            }
            self.prices = self.dual.relaxation.window(&self.prices, length, self.stop);
        }
    }
}

impl<'a> SiteBound<'a> for DcBound<'a> {
    fn climb(
        &mut self,
        domain: &mut Domain,
        purpose: Purpose,
        cutoff: &dyn Fn() -> f64,
        note: &dyn Fn(f64),
    ) -> f64 {
        if purpose != Purpose::Rounding {
            self.dual.relaxation.mean = None;
        }
        let note = (purpose == Purpose::Root).then_some(note);
        self.ascend(domain, schedule(purpose), cutoff, note)
    }

    fn weights(&self) -> &ByState {
        &self.dual.relaxation.weights
    }

    fn bounds(&self) -> &ByState {
        &self.bounds
    }

    fn start(&self) -> Start {
        Start {
            prices: self.prices.iter().map(|&price| price as f32).collect(),
            ..Start::default()
        }
    }

    fn resume(&mut self, start: &Start) {
        self.prices = start.prices.iter().map(|&price| price.into()).collect();
    }

    fn counts(&self) -> (u64, f64) {
        (self.dual.relaxation.steps, self.dual.work())
    }

    fn share_with(&mut self, pool: Option<&'a Pool>) {
        self.dual.relaxation.pool = pool;
    }

    fn bar(&mut self, bars: &[Bar]) {
        self.dual.relaxation.bar(bars);
    }

    fn settle(&mut self, domain: &Domain) {
        let (by_dc, mut bars) = (&mut self.dual.relaxation, Vec::new());
        for rounds in (1..=SETTLING_ROUNDS).rev() {
            let divided = by_dc
                .mean
                .iter()
                .flat_map(|it| it.divided_sources(domain, &bars));
            bars.extend(sources::pins(divided, rounds));
            by_dc.bar(&bars);
            by_dc.balance(&mut self.prices, f64::INFINITY, self.stop);
            self.prices = by_dc.window(&self.prices, schedule(Purpose::Child).length, self.stop);
        }
    }

    fn keep_mean(&mut self, sites: &[DcId]) {
        self.dual.relaxation.mean = Some(MeanDesign::new(self.dual.relaxation.arcs, sites));
    }

    fn round_into(&self, restriction: &Restriction, design: &mut Design) -> Vec<Alternative> {
        if let Some(mean) = &self.dual.relaxation.mean {
            mean.round_into(restriction, design);
        }
        Vec::new()
    }
}
