//! The bound at one set of prices.

use std::sync::Arc;

use index_vec::index_vec;

use crate::design::{Selected, Selector};
use crate::{Auditor, ByState, Design, Domain, Relaxation, Resources, StateId};

/// This share of the sizes of a bound's terms is taken off it, for the rounding of their sum.
const ROUNDING: f64 = 1e-12;

/// The Lagrangian dual function of a domain: a model's relaxation, and the choice of a design.
pub struct Dual<M: Relaxation> {
    pub relaxation: M,
    domain: Domain<M::Resource>,
    /// `None` if the domain is known to have no plan.
    selector: Option<Selector<M::Resource>>,
    prices: Vec<f64>,
    income: f64,
    values: ByState,
    design: Design<M::Resource>,
    work: f64,
    pub(crate) iterations: u64,
}

impl<M: Relaxation> Dual<M> {
    pub fn new(relaxation: M, resources: &Arc<Resources<M::Resource>>) -> Self {
        let domain = Domain::full(resources);
        let mut dual = Self {
            relaxation,
            domain: domain.clone(),
            selector: None,
            prices: Vec::new(),
            income: 0.0,
            values: index_vec![0.0; resources.states().len()],
            design: Design::new(),
            work: 0.0,
            iterations: 0,
        };
        dual.restrict(&domain);
        dual
    }

    pub fn domain(&self) -> &Domain<M::Resource> {
        &self.domain
    }

    /// The solution at the last prices that gave a finite bound.
    pub fn design(&self) -> &Design<M::Resource> {
        &self.design
    }

    /// A measure of the time spent that is the same on every machine, in about nanoseconds.
    pub fn work(&self) -> f64 {
        self.work + self.relaxation.work() + self.selector.as_ref().map_or(0.0, |it| it.work)
    }

    /// Counts work that was done elsewhere, such as in an LP.
    pub fn add_work(&mut self, work: f64) {
        self.work += work;
    }

    /// The steps of all ascents so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Turns to another domain. Returns false if counting alone shows that it has no plan.
    pub fn restrict(&mut self, domain: &Domain<M::Resource>) -> bool {
        self.domain.clone_from(domain);
        self.work += self.selector.as_ref().map_or(0.0, |it| it.work);
        self.work += 100.0 * self.values.len() as f64;
        let has_routes = self.relaxation.restrict(domain);
        self.selector = has_routes.then(|| Selector::new(domain)).flatten();
        if let Some(auditor) = self.auditor().filter(|_| self.selector.is_none()) {
            let step = match has_routes {
                true => "the count of a tier's capacity",
                false => "the search for a demand that cannot be served",
            };
            auditor.check_bound(step, f64::INFINITY);
        }
        self.selector.is_some()
    }

    /// What the last call of [`Self::restrict`] returned.
    pub fn may_have_plan(&self) -> bool {
        self.selector.is_some()
    }

    /// The audited plan, while the domain holds it.
    pub fn auditor(&self) -> Option<&dyn Auditor<M::Resource>> {
        let auditor = self.relaxation.auditor()?;
        (self.domain.contains(auditor.design()) && self.relaxation.holds_audited_plan())
            .then_some(auditor)
    }

    /// A bound on every plan of the domain; infinite if it has none. Prices that are missing at
    /// the end are zero.
    pub fn evaluate(&mut self, prices: &[f64]) -> f64 {
        let Some(selector) = &mut self.selector else {
            return f64::INFINITY;
        };
        self.prices.clear();
        self.prices.extend_from_slice(prices);
        self.prices.resize(self.relaxation.rows(), 0.0);
        self.values.raw.fill(f64::INFINITY);
        self.income = self.relaxation.price(&self.prices, &mut self.values);
        // The last design is likely to be chosen again, and this saves a selection.
        self.design.retain(|&state| self.domain.allows(state));
        (self.relaxation).refine(&self.prices, &self.design.raw, &mut self.values);
        let selected = loop {
            let selected = selector.select(&self.values);
            let states = selected.as_ref().map_or(&[][..], |it| &it.design.raw);
            if !(self.relaxation).refine(&self.prices, states, &mut self.values) {
                break selected;
            }
        };
        if self.auditor().is_some() {
            self.audit(selected.as_ref());
        }
        let Some(Selected { value, design, .. }) = selected else {
            return f64::INFINITY;
        };
        self.design = design;
        let bound = self.income + value - self.rounding(&self.design.raw);
        debug_assert!(!bound.is_nan());
        if !bound.is_finite() {
            f64::NEG_INFINITY
        } else if bound < self.relaxation.ceiling() {
            bound
        } else {
            f64::INFINITY
        }
    }

    /// A selection starts from the cheapest states and adds differences, so those count even where it ends
    /// on others.
    fn rounding(&self, states: &[StateId]) -> f64 {
        let gains: f64 = self.values.iter().map(|value| (-value).max(0.0)).sum();
        let terms = self.domain.resources().states();
        let size = |&state: &StateId| self.values[state].abs() + terms[state].fixed_cost.abs();
        ROUNDING * (self.income.abs() + gains + states.iter().map(size).sum::<f64>())
    }

    /// Holds the relaxation and the selection against the audited plan, each by itself.
    fn audit(&mut self, selected: Option<&Selected<M::Resource>>) {
        let step = (self.selector.as_mut()).map_or("", |it| it.step_at(&self.values, selected));
        let Some(auditor) = self.auditor() else {
            return;
        };
        let states = &auditor.design().raw;
        let own: f64 = states.iter().map(|&state| self.values[state]).sum();
        let rounding = if own.is_finite() {
            self.rounding(states)
        } else {
            0.0
        };
        auditor.check_bound("the relaxation's value", self.income + own - rounding);
        let least = selected.map_or(f64::INFINITY, |it| it.value - self.rounding(&it.design.raw));
        auditor.check_bound(step, auditor.cost() + (least - own) - rounding);
    }

    /// For each state, a bound at these prices on the plans that have it. One that cannot reach
    /// `needed` may be weak; minus infinity asks for the best of all.
    pub fn bounds_by_state(&mut self, prices: &[f64], needed: f64) -> ByState {
        let bound = self.evaluate(prices);
        let states = self.values.indices();
        let allowed: Vec<_> = states.filter(|&state| self.domain.allows(state)).collect();
        let Some(selector) = self.selector.as_mut().filter(|_| bound.is_finite()) else {
            return index_vec![bound; self.values.len()];
        };
        (self.relaxation).refine(&self.prices, &allowed, &mut self.values);
        let mut bounds = selector.values_by_state(&self.values, needed - self.income);
        let rounding = self.rounding(&self.design.raw);
        for value in bounds.iter_mut().filter(|value| value.is_finite()) {
            *value = bound.max(self.income + *value - ROUNDING * value.abs() - rounding);
        }
        self.relaxation.strengthen(&mut bounds);
        if let Some(auditor) = self.auditor() {
            for &state in auditor.design() {
                auditor.check_bound("fixing by reduced cost", bounds[state]);
            }
        }
        bounds
    }

    /// After [`Self::evaluate`] gave a finite bound.
    pub fn subgradient(&mut self, slopes: &mut Vec<f64>) {
        self.relaxation
            .subgradient(&self.prices, &self.design, slopes);
    }

    /// The design of the domain that lies nearest to a mean solution, and has enough capacity.
    pub fn round(&mut self, shares: &ByState) -> Option<Design<M::Resource>> {
        let resources = self.domain.resources();
        // A state's distance is the share that lies above it plus the share below, by their steps.
        // Too small a resource may leave no plan, so that counts for more.
        let distance = |state: StateId| {
            let steps = |other: StateId| match other.index() as f64 - state.index() as f64 {
                above if above > 0.0 => 1.3 * above.sqrt(),
                below => (-below).sqrt(),
            };
            let others = resources.states_of(resources.states()[state].resource);
            match self.domain.allows(state) {
                true => others.map(|other| shares[other] * steps(other)).sum(),
                false => f64::INFINITY,
            }
        };
        let distances = shares.indices().map(distance).collect();
        // Where rivals share an opening, none of them is near to being open. So their number counts.
        let mut counted = self.domain.clone();
        for tier in &resources.tiers {
            let states = tier.members.iter().flat_map(|&id| resources.states_of(id));
            let open = states.filter(|&state| resources.states()[state].is_open);
            let count: f64 = open.map(|state| shares[state]).sum();
            counted.limit(&tier.members, (count + 0.3) as usize..=usize::MAX);
        }
        self.work += 100.0 * self.values.len() as f64;
        let nearest = Selector::new(&counted).and_then(|mut it| it.select(&distances));
        Some(
            nearest
                .or_else(|| self.selector.as_mut()?.select(&distances))?
                .design,
        )
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;
    use std::sync::Arc;

    use super::Dual;
    use crate::{ByState, Design, Domain, Relaxation, Resources, Volume};

    index_vec::define_index_type! {
        struct SiteId = u32;
    }

    /// One site, which is closed, small or large, at these values.
    struct Valued([f64; 3]);

    impl Relaxation for Valued {
        type Resource = SiteId;

        fn rows(&self) -> usize {
            0
        }

        fn describe(&mut self, _: Range<usize>, _: &mut Volume) {}

        fn scale(&self) -> f64 {
            1.0
        }

        fn restrict(&mut self, _: &Domain<SiteId>) -> bool {
            true
        }

        fn price(&mut self, _: &[f64], values: &mut ByState) -> f64 {
            values.raw.copy_from_slice(&self.0);
            0.0
        }

        fn subgradient(&mut self, _: &[f64], _: &Design<SiteId>, _: &mut Vec<f64>) {}

        fn work(&self) -> f64 {
            0.0
        }
    }

    #[test]
    fn a_huge_gain_at_a_size_that_is_too_small_does_not_round_the_bound_up() {
        let mut resources = Resources::default();
        resources.add(Some(0.0), [(2.5, 10.0), (5.0, 20.0)]);
        resources.add_tier([SiteId::new(0)], 15.0);
        let resources = Arc::new(resources);
        for small in [-1.0, -1e9, -6.3e16] {
            let mut dual = Dual::new(Valued([0.0, small, 4.9]), &resources);
            let bound = dual.evaluate(&[]);
            assert!(
                (4.9 + 1e-10 * small..=4.9).contains(&bound),
                "{small}: {bound}"
            );
        }
    }
}
