//! From decided sizes to a plan, and which sizes are worth trying again.

use instance::DcId;
use lagrangian::locked;
use plan::multi_echelon::Design;

use super::{SiteSearch, Sites};
use crate::bounds::sites::{Alternative, Purpose, SiteBound};
use crate::heuristics::local_search::{self, Annealing, Estimates};
use crate::heuristics::rounding::WORTH_CHAINS;
use crate::model::data::Data;
use crate::model::domain::{Domain, SizeId};
use crate::model::restriction::Restriction;

/// A plan this far above the best is tried again with larger levels.
const POOR_FIT: f64 = 0.015;

/// Each rounding of some sizes counts against another as if their best plan cost this share of the gap more.
const WEARINESS: f64 = 0.1;
/// Beyond this share of the gap, they are rounded only as leaves of the tree.
const MOST_HANDICAP: f64 = 0.5;

/// A plan is annealed if it is within this share of the gap of the best.
const WORTH_ANNEALING: f64 = 0.15;
/// Under mild tariffs, annealing gains too little for its time with more demands than this.
const FEW_DEMANDS: usize = 2500;

/// What local search takes to price a product, in the ascent's measure of work.
const TRIAL_WORK: f64 = 1500.0;

impl<'a> SiteSearch<'a> {
    /// Rounds the most promising sizes once more. Returns false if none are worth it.
    pub fn round_again(&self, ascent: &mut dyn SiteBound<'a>) -> bool {
        let Some(mut domain) = self.most_promising() else {
            return false;
        };
        self.round(&mut domain, ascent, self.incumbent.cutoff());
        true
    }

    /// The sizes that are most worth another rounding, if any are.
    fn most_promising(&self) -> Option<Domain<'a>> {
        let (best, mut agenda) = (self.best_sizes()?, locked(&self.agenda));
        let own = agenda.rounded.entry(best).or_insert((f64::INFINITY, 0));
        own.0 = self.incumbent.cost();
        let all = agenda
            .rounded
            .iter()
            .map(|(sizes, &it)| (self.handicap(it), sizes));
        let (handicap, sizes) = all.min_by(|first, second| first.0.total_cmp(&second.0))?;
        (handicap < MOST_HANDICAP).then(|| self.fixing(sizes))
    }

    /// Whether decided sizes are new, or about as much worth a rounding as any.
    pub fn is_promising(&self, domain: &Domain) -> bool {
        let rounded = &locked(&self.agenda).rounded;
        let least = rounded
            .values()
            .map(|&it| self.handicap(it))
            .fold(f64::INFINITY, f64::min);
        (rounded.get(&domain.key())).is_none_or(|&own| self.handicap(own) <= least + WEARINESS)
    }

    /// As a share of the gap.
    fn handicap(&self, (cost, roundings): (f64, u32)) -> f64 {
        let gap = self.incumbent.gap_now().min(0.02) + f64::EPSILON;
        let excess = (cost / self.incumbent.cost() - 1.0).max(0.0);
        excess / gap + WEARINESS * f64::from(roundings)
    }

    /// The domain in which exactly these sizes open.
    fn fixing(&self, sizes: &[SizeId]) -> Domain<'a> {
        let mut domain = self.root.opening(&self.sites_of(sizes));
        sizes.iter().for_each(|&size| domain.fix(size));
        domain
    }

    /// Bounds decided sizes, and rounds them unless they reach the cut-off. Tells whether that gave a plan.
    pub(super) fn round(
        &self,
        domain: &mut Domain<'a>,
        ascent: &mut dyn SiteBound<'a>,
        cutoff: f64,
    ) -> bool {
        let sizes = domain.key();
        ascent.bar(&[]);
        ascent.keep_mean(&domain.sites().collect::<Sites>());
        if ascent.climb(domain, Purpose::Rounding, &|| cutoff, &|_| {}) >= cutoff {
            self.note_rounding(sizes, None);
            return false;
        }
        self.round_mean(domain, ascent).is_some()
    }

    fn note_rounding(&self, sizes: Vec<SizeId>, cost: Option<f64>) {
        let rounded = &mut locked(&self.agenda).rounded;
        let (best, roundings) = rounded.entry(sizes).or_insert((f64::INFINITY, 0));
        (*best, *roundings) = (best.min(cost.unwrap_or(f64::INFINITY)), *roundings + 1);
    }

    /// Offers plans near the mean solution of an ascent with these sizes. Returns the cost of the best.
    /// The ascent keeps its prices, but no bars.
    pub fn round_mean(&self, domain: &Domain, ascent: &mut dyn SiteBound) -> Option<f64> {
        let start = ascent.start();
        ascent.settle(domain);
        let (sites, sizes): (Sites, _) = (domain.sites().collect(), domain.key());
        let mut cost = self.offer_plan(&sites, |restriction, design| {
            design.levels = sizes
                .iter()
                .map(|&size| self.root.sizes.all[size].level)
                .collect();
            ascent.round_into(restriction, design)
        });
        // Levels that suit the relaxation may fit only at a high price in split retailers.
        if cost.is_none_or(|cost| cost > (1.0 + POOR_FIT) * self.incumbent.cost()) {
            let roomy = self.offer_plan(&sites, |restriction, design| {
                ascent.round_into(restriction, design)
            });
            cost = cost.into_iter().chain(roomy).reduce(f64::min);
        }
        self.note_rounding(sizes, cost);
        ascent.bar(&[]);
        ascent.resume(&start);
        cost
    }

    fn add_work(&self, work: f64) {
        locked(&self.agenda).work += work;
    }

    /// The work of local search since the last call, in the ascent's measure.
    pub fn take_work(&self) -> f64 {
        std::mem::take(&mut locked(&self.agenda).work)
    }

    pub(super) fn offer_plan(
        &self,
        sites: &[DcId],
        adjust: impl FnOnce(&Restriction, &mut Design) -> Vec<Alternative>,
    ) -> Option<f64> {
        let restriction = Restriction::new(self.arcs.data.network, sites.iter().copied());
        let data = Data::new(&restriction.network);
        let mut estimates = Estimates::new(&data);
        let mut design = estimates.roomy_design(&data);
        estimates.alternatives = adjust(&restriction, &mut design);
        let offer = |design: &Design| {
            let ceiling = (1.0 + WORTH_CHAINS) * self.incumbent.cost();
            let found = local_search::improve(&data, &estimates, design, self.incumbent, ceiling);
            self.add_work(TRIAL_WORK * found.work as f64);
            let plan = found.plan?;
            let design = plan.design.clone();
            Some((self.incumbent.offer(restriction.widen(plan))?, design))
        };
        let (mut cost, design) = offer(&design)?;
        // Annealing may make up a good part of the gap, with the relaxation's splits as its moves. It
        // is slow, so it waits until the sites come up a second time.
        let reach = 1.0 + WORTH_ANNEALING * self.incumbent.gap_now().min(0.01);
        if !estimates.alternatives.is_empty()
            && (self.is_steep || self.arcs.demands.len() <= FEW_DEMANDS)
            && cost <= reach * self.incumbent.cost()
            && cost > 0.0
            && (locked(&self.agenda).rounded.keys()).any(|it| self.sites_of(it) == sites)
            && self.incumbent.parts.annealing
        {
            let seed = cost.to_bits();
            let mut annealing = Annealing::new(&data, &estimates, &design, self.incumbent, 1, seed);
            while annealing.step() {}
            self.add_work(TRIAL_WORK * annealing.work() as f64);
            let found = annealing.designs().filter_map(|design| offer(&design));
            cost = found.map(|found| found.0).fold(cost, f64::min);
        }
        Some(cost)
    }
}
