//! The ascent on the relaxation by retailer. Within a window the retailers choose among a few known
//! splits. Only the proof after it gives a bound, and that finds new ones.

use index_vec::index_vec;
use instance::DcId;
use lagrangian::{ByState, Dual, Relaxation};
use plan::multi_echelon::Design;

use super::{ByRetailer, Layout, Pricing, pools};
use crate::bounds::momentum::{Momentum, WINDOW};
use crate::bounds::sites::{self, Alternative, Bar, Division, Purpose, SiteBound, Start};
use crate::bounds::sources::{self, PINNED};
use crate::incumbent::Incumbent;
use crate::model::domain::Domain;
use crate::model::restriction::Restriction;

/// The share of the gap that a proof may leave to the retailers' searches.
const SLACK: f64 = 0.02;

/// The nodes of each retailer's search: for a bound, and for a plan.
const NODES: [u32; 2] = [1000, 100];

/// Before a rounding, the sources and then the retailers are pinned in so many rounds, each with a
/// window of steps of this length.
const SETTLING_ROUNDS: [u32; 2] = [6, 10];
const SETTLING_LENGTH: f64 = 0.03;

pub(crate) struct RetailerBound<'a> {
    pub(super) dual: Dual<ByRetailer<'a>>,
    /// Where the next ascent starts. Those missing at the end are zero.
    pub(super) prices: Vec<f64>,
    weights: ByState,
    bounds: ByState,
    /// How often the shares of safety stock were renewed.
    renewals: u32,
    steps: u64,
}

/// The number of windows, and the length of the steps in the first and in the last.
fn schedule(purpose: Purpose) -> (u32, [f64; 2]) {
    match purpose {
        Purpose::Root => (20, [0.12, 0.004]),
        Purpose::Child => (3, [0.1, 0.01]),
        Purpose::Diving => (3, [0.1, 0.03]),
        Purpose::Rounding => (5, [0.08, 0.01]),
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
            renewals: 0,
            steps: 0,
        }
    }

    /// Bounds the domain at the present prices, and takes out the sizes that reach the cut-off. `bound`
    /// is the best so far.
    fn prove(&mut self, domain: &mut Domain, [bound, cutoff]: [f64; 2], nodes: u32) -> f64 {
        let gap = (cutoff - bound).min(0.05 * self.dual.relaxation.incumbent.scale);
        let slack = SLACK * gap.max(0.0);
        self.dual.relaxation.pricing = Pricing::Proof { slack, nodes };
        sites::prove(
            &mut self.dual,
            &self.prices,
            domain,
            &mut self.bounds,
            cutoff,
        )
    }

    /// Brings each price into its range in the present domain.
    fn fit_prices(&mut self) {
        self.prices.resize(self.dual.relaxation.rows(), 0.0);
        self.dual.relaxation.visit_rows(0, |row, pace| {
            self.prices[row] = self.prices[row].clamp(*pace.range.start(), *pace.range.end());
        });
    }

    fn momentum(&self) -> Momentum {
        let mut momentum = Momentum::new(&self.prices);
        (self.dual.relaxation).visit_rows(0, |row, pace| momentum.paces[row] = pace);
        momentum
    }

    /// Takes a window of steps of this length on estimates, and goes to the mean of its prices.
    fn window(&mut self, momentum: &mut Momentum, length: f64) {
        let (dual, mut slopes) = (&mut self.dual, Vec::new());
        dual.relaxation.pricing = Pricing::Quick;
        (dual.relaxation).visit_trusted(&momentum.prices, |row, pace| momentum.paces[row] = pace);
        for _ in 0..WINDOW {
            let is_stopped = dual.relaxation.incumbent.stop().is_due();
            if is_stopped || !dual.evaluate(&momentum.prices).is_finite() {
                break;
            }
            dual.subgradient(&mut slopes);
            dual.add_work(8.0 * slopes.len() as f64);
            let known = momentum.prices.len();
            if known < slopes.len() {
                momentum.grow(slopes.len());
                (dual.relaxation).visit_rows(known, |row, pace| momentum.paces[row] = pace);
            }
            let share = momentum.step(&slopes, length);
            (self.weights.iter_mut()).for_each(|weight| *weight *= 1.0 - share);
            (dual.design().iter()).for_each(|&size| self.weights[size] += share);
            dual.relaxation.take_into_mean(share);
            self.steps += 1;
        }
        self.prices = momentum.end_window();
    }

    fn renew_shares(&mut self) {
        let relaxation = &mut self.dual.relaxation;
        if relaxation.layout.arcs.has_safety_stock {
            let novelty = sites::novelty(&mut self.renewals);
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
        let (windows, [first, last]) = schedule(purpose);
        let nodes = NODES[usize::from(matches!(purpose, Purpose::Diving | Purpose::Rounding))];
        self.bounds.raw.fill(f64::NEG_INFINITY);
        if !self.dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
        // Leaves out the inbound tolls that have fallen to zero, and those of closed DCs and barred sources.
        self.resume(&self.start());
        self.fit_prices();
        let mut bound = self.prove(domain, [0.0, cutoff()], 0);
        self.fit_prices();
        let mut momentum = self.momentum();
        for window in 0..windows {
            if bound >= cutoff() || self.dual.relaxation.incumbent.stop().is_due() {
                break;
            }
            note(bound);
            let progress = f64::from(window) / f64::from(windows - 1);
            self.window(&mut momentum, first * libm::pow(last / first, progress));
            self.renew_shares();
            let proven = self.prove(domain, [bound, cutoff()], nodes);
            bound = bound.max(proven);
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
        let (arcs, fixed) = (relaxation.layout.arcs, relaxation.layout.fixed_rows());
        let data = arcs.data;
        let tolls = relaxation.inbound.tolled.iter().zip(&self.prices[fixed..]);
        let tolls = tolls.filter(|&(&(id, route), &toll)| {
            let (dc, product) = (data.routes[route].dc, arcs.demands[id].product);
            let is_source = || relaxation.supply.sources(dc, product).contains(&route);
            relaxation.may_open[dc] && toll > 0.0 && is_source()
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
        (self.steps, self.dual.work())
    }

    fn bar(&mut self, bars: &[Bar]) {
        self.dual.relaxation.bar(bars);
    }

    fn divisions(&self) -> Vec<Division> {
        self.dual.relaxation.divisions()
    }

    /// The sources go first, and the largest of each kind, so that small ones can fill the room that is left.
    fn settle(&mut self, _: &Domain) {
        let ([for_sources, for_retailers], incumbent) =
            (SETTLING_ROUNDS, self.dual.relaxation.incumbent);
        self.dual.relaxation.admits_audited_plan = false;
        self.fit_prices();
        let mut momentum = self.momentum();
        for rounds in (1..=for_sources + for_retailers).rev() {
            let relaxation = &mut self.dual.relaxation;
            let divided = relaxation.divided_sources(PINNED);
            let pins = sources::pins(divided, rounds.saturating_sub(for_retailers).max(1));
            relaxation.supply.bar_too(&pins);
            let has_pinned = rounds <= for_retailers && relaxation.pin_retailers(rounds);
            if has_pinned || !pins.is_empty() {
                let slack = SLACK * incumbent.gap_now().min(0.05) * incumbent.scale;
                relaxation.pricing = Pricing::Proof {
                    slack,
                    nodes: NODES[1],
                };
                if incumbent.stop().is_due() || self.dual.evaluate(&self.prices) == f64::INFINITY {
                    return;
                }
                self.window(&mut momentum, SETTLING_LENGTH);
            }
        }
    }

    fn round_into(&self, restriction: &Restriction, design: &mut Design) -> Vec<Alternative> {
        self.dual.relaxation.round_into(restriction, design)
    }
}
