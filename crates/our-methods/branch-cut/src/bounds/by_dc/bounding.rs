//! The engine's ascent on the relaxation by DC. Within a window only the likely sizes and lanes are
//! priced. The proof after it gives a bound, and tells which those are next.

use index_vec::index_vec;
use instance::DcId;
use lagrangian::{Ascent, ByState, Dual, Effort, Pool};
use plan::multi_echelon::Design;
use solver::Stop;

use super::{Arcs, ByDc, MeanDesign};
use crate::bounds::sites::{self, Alternative, Bar, Purpose, SiteBound, Start};
use crate::bounds::sources;
use crate::incumbent::Incumbent;
use crate::model::domain::Domain;
use crate::model::restriction::Restriction;

/// In play are the cheapest sizes, so many for each open DC and so many more, and all that have this
/// weight in the mean solution.
const IN_PLAY: [f64; 2] = [2.0, 10.0];
const LEAST_WEIGHT: f64 = 0.05;

/// Before a rounding, the sources are pinned in so many rounds, each with a short ascent and the last
/// with a longer one. Those aim only this share higher, as wild trials would spoil the mean solution.
const SETTLING_ROUNDS: u32 = 4;
const SETTLING: [Effort; 2] = [Effort::new(0.05, 20, 0.0, 2), Effort::new(0.05, 20, 0.0, 5)];
const SETTLING_AIM: f64 = 0.01;

pub(crate) struct DcBound<'a> {
    pub(super) dual: Dual<ByDc<'a>>,
    /// Where the next ascent starts. Those missing at the end are zero.
    pub(super) prices: Vec<f64>,
    weights: ByState,
    bounds: ByState,
    stop: &'a Stop,
}

impl<'a> DcBound<'a> {
    pub fn new(
        arcs: &'a Arcs<'a>,
        root: &Domain<'a>,
        incumbent: &'a Incumbent<'a>,
        prices: &[f64],
        has_inbound_tolls: bool,
    ) -> Self {
        let relaxation = ByDc::new(arcs, root, incumbent, has_inbound_tolls);
        Self {
            dual: Dual::new(relaxation, &root.sizes.resources),
            prices: prices.to_vec(),
            weights: index_vec![0.0; root.sizes.all.len()],
            bounds: index_vec![0.0; root.sizes.all.len()],
            stop: incumbent.stop(),
        }
    }

    /// Progress is judged over the last so many `windows`.
    pub(super) fn ascend(
        &mut self,
        domain: &mut Domain,
        (effort, windows): (Effort, usize),
        cutoff: &dyn Fn() -> f64,
        note: &dyn Fn(f64),
    ) -> f64 {
        self.bounds.raw.fill(f64::NEG_INFINITY);
        if !self.dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
        for (price, &floor) in self.prices.iter_mut().zip(&self.dual.relaxation.floors) {
            *price = price.max(floor);
        }
        let mut bound = self.prove(domain, cutoff());
        let (mut ascent, mut history) = (
            Ascent::new(&mut self.dual, &self.prices, effort),
            Vec::new(),
        );
        for _ in 0..effort.most_windows {
            if bound >= cutoff() || self.stop.is_due() {
                break;
            }
            note(bound);
            if ascent.bound() >= cutoff() {
                // Its estimate was too high.
                ascent = Ascent::new(&mut self.dual, &self.prices, effort);
            }
            self.dual.relaxation.is_proof = false;
            ascent.climb(&mut self.dual, cutoff(), self.stop);
            let bounded = ascent.bounded();
            (self.prices, self.weights) = (bounded.prices, bounded.shares);
            let proven = self.prove(domain, cutoff());
            bound = bound.max(proven);
            history.push(proven.max(history.last().copied().unwrap_or(proven)));
            if let Some(before) = history.iter().rev().nth(windows) {
                let gap = (cutoff() - bound).min(0.1 * bound.max(self.dual.relaxation.scale));
                if history[history.len() - 1] - before
                    <= windows as f64 * effort.least_progress * gap
                {
                    break;
                }
            }
        }
        bound
    }

    /// Bounds the domain at the present prices, takes out the sizes that reach the cut-off, and brings
    /// the likely ones into play.
    fn prove(&mut self, domain: &mut Domain, cutoff: f64) -> f64 {
        self.dual.relaxation.is_proof = true;
        let (bound, found) = sites::prove(
            &mut self.dual,
            &self.prices,
            domain,
            &mut self.bounds,
            cutoff,
        );
        let mut levels = domain.key();
        levels.sort_by(|&first, &second| found[first].total_cmp(&found[second]));
        let open: f64 = levels.iter().map(|&size| self.weights[size]).sum();
        let mut in_play = index_vec![false; found.len()];
        for (rank, &size) in levels.iter().enumerate() {
            let is_cheap = (rank as f64) < IN_PLAY[0] * open + IN_PLAY[1] || found[size] <= bound;
            in_play[size] = is_cheap || self.weights[size] > LEAST_WEIGHT;
        }
        (self.dual.design().iter()).for_each(|&size| in_play[size] = true);
        self.dual.relaxation.in_play = in_play;
        bound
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
        let effort = match purpose {
            Purpose::Root => (Effort::new(0.1, 20, 0.005, 60), 3),
            Purpose::Child => (Effort::new(0.03, 20, 0.05, 10), 1),
            Purpose::Diving => (Effort::new(0.1, 20, 0.15, 5), 1),
            Purpose::Rounding => (Effort::new(0.05, 20, 0.025, 10), 1),
        };
        if purpose != Purpose::Child {
            (self.dual.relaxation.subproblems.iter_mut()).for_each(|it| it.unsettle());
        }
        if purpose != Purpose::Rounding {
            self.dual.relaxation.mean = None;
        }
        self.ascend(domain, effort, cutoff, note)
    }

    fn weights(&self) -> &ByState {
        &self.weights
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
        (self.dual.iterations(), self.dual.work())
    }

    fn share_with(&mut self, pool: Option<&'a Pool>) {
        self.dual.relaxation.pool = pool;
    }

    fn bar(&mut self, bars: &[Bar]) {
        self.dual.relaxation.bar(bars);
    }

    fn settle(&mut self, domain: &Domain) {
        let (mut bars, mut value) = (Vec::new(), self.dual.evaluate(&self.prices));
        for rounds in (1..=SETTLING_ROUNDS).rev() {
            let means = self.dual.relaxation.mean.iter();
            let pins = sources::pins(
                means.flat_map(|it| it.divided_sources(domain, &bars)),
                rounds,
            );
            let is_last = rounds == 1 || pins.is_empty();
            bars.extend(pins);
            self.bar(&bars);
            let (effort, aim) = (SETTLING[usize::from(is_last)], value * (1.0 + SETTLING_AIM));
            value = self.ascend(&mut domain.clone(), (effort, usize::MAX), &|| aim, &|_| {});
            if is_last || !value.is_finite() {
                return;
            }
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
