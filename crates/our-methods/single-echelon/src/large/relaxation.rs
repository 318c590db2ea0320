//! "Each customer has one source", relaxed. A price touches only the DCs that cost less than it.

use std::ops::Range;
use std::sync::Arc;

use instance::DcId;
use lagrangian::interchange::Nearest;
use lagrangian::{Auditor, ByState, Gains, Relaxation, Volume};
use plan::Plan;

use super::plans::Plans;
use crate::sites::{AuditedDesign, Design, Sites, relative_scales, state};

#[derive(Clone)]
pub(super) struct NearestRelaxation<'a> {
    pub nearest: Nearest<'a>,
    unserved: &'a [f64],
    /// How fast each price moves.
    scales: Arc<[f64]>,
    scale: f64,
    sites: Sites,
    gains: Vec<f64>,
    audited: Option<AuditedDesign<'a>>,
    work: usize,
}

impl<'a> NearestRelaxation<'a> {
    /// Also gives first prices: what each customer costs in the best solution so far.
    pub fn new(sites: &Sites, unserved: &'a [f64], plans: &Plans<'a>) -> (Self, Vec<f64>) {
        let (mut nearest, best) = (plans.interchange.nearest(), plans.interchange.best());
        let dcs = plans.territory.dcs.len();
        let rivals = dcs / best.open().len().max(1);
        let (mut prices, mut scales) = (Vec::new(), Vec::new());
        for customer in 0..unserved.len() {
            let cheapest = nearest.first(customer, |_| true).1;
            let finite = |cost: f64| if cost.is_finite() { cost } else { cheapest };
            let own = finite(
                nearest
                    .first(customer, |dc| Some(dc) == best.site_of(customer))
                    .1,
            );
            let mut rank = 0..rivals;
            let far = finite(nearest.first(customer, |_| rank.next().is_none()).1);
            prices.push(own);
            scales.push(far.max(own) - cheapest);
        }
        let audited = plans
            .tracker
            .monitor
            .audit()
            .and_then(|audit| match audit.plan() {
                Plan::Location(plan) => Some(AuditedDesign::new(audit, &plan.open)),
                _ => None,
            });
        let relaxation = Self {
            nearest,
            unserved,
            scales: relative_scales(scales).into(),
            scale: plans.tracker.range.scale,
            sites: sites.clone(),
            gains: vec![0.0; dcs],
            audited,
            work: 0,
        };
        (relaxation, prices)
    }

    /// What each DC that may open gains from each customer at these prices.
    pub fn gains_by_dc(&mut self, prices: &[f64]) -> Vec<Gains> {
        let mut gains = vec![Gains::new(); self.gains.len()];
        for (customer, &price) in prices.iter().enumerate() {
            let (dcs, costs) = self.nearest.below(customer, price);
            for (&dc, cost) in dcs.iter().zip(costs) {
                if self.sites.may_open(DcId::from_raw(dc)) {
                    gains[dc as usize].push((customer, price - cost));
                }
            }
        }
        gains
    }
}

impl Relaxation for NearestRelaxation<'_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.unserved.len()
    }

    fn describe(&mut self, rows: Range<usize>, volume: &mut Volume) {
        for row in rows {
            volume.describe(
                row,
                self.scales[row],
                f64::NEG_INFINITY..=self.unserved[row],
            );
        }
    }

    fn scale(&self) -> f64 {
        self.scale
    }

    fn restrict(&mut self, sites: &Sites) -> bool {
        self.sites.clone_from(sites);
        true
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        self.gains.fill(0.0);
        for (customer, &price) in prices.iter().enumerate() {
            debug_assert!(price <= self.unserved[customer]);
            let (dcs, costs) = self.nearest.below(customer, price);
            for (&dc, cost) in dcs.iter().zip(costs) {
                self.gains[dc as usize] += price - cost;
            }
            self.work += 40 + 3 * dcs.len();
        }
        for (id, it) in self.sites.resources().states().iter_enumerated() {
            if self.sites.allows(id) {
                let gain = if it.is_open {
                    self.gains[it.resource.index()]
                } else {
                    0.0
                };
                values[id] = it.fixed_cost - gain;
            }
        }
        prices.iter().sum()
    }

    fn subgradient(&mut self, prices: &[f64], design: &Design, slopes: &mut Vec<f64>) {
        let states = design.iter_enumerated();
        let open: Vec<u32> = states
            .map(|(dc, &it)| u32::from(it == state(dc, true)))
            .collect();
        slopes.clear();
        for (customer, &price) in prices.iter().enumerate() {
            let (dcs, _) = self.nearest.below(customer, price);
            let takers: u32 = dcs.iter().map(|&dc| open[dc as usize]).sum();
            let is_lost = takers == 0 && price >= self.unserved[customer];
            slopes.push(1.0 - f64::from(takers + u32::from(is_lost)));
        }
    }

    fn work(&self) -> f64 {
        self.work as f64
    }

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        self.audited.as_ref().map(|it| it as _)
    }
}
