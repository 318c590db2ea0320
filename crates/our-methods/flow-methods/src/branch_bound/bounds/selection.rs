//! The cheapest design, once every choice has a value of its own.

use std::ops::RangeInclusive;

use flow::SiteId;
use index_vec::IndexVec;
use lagrangian::Selection;

use super::Offers;
use super::cover::{Cover, covers};
use crate::branch_bound::domain::Design;
use crate::branch_bound::problem::{ChoiceId, Problem};

/// Infinite for a choice that is not allowed.
pub(crate) type Values = IndexVec<ChoiceId, f64>;

/// What ties the sites together: enough capacity in each tier, and the number of open DCs.
pub(crate) struct Selector {
    plant_covers: Vec<Cover>,
    dc_covers: Vec<Cover>,
    dcs: Vec<SiteId>,
    count: RangeInclusive<usize>,
}

impl Selector {
    pub fn new(problem: &Problem, offers: &Offers) -> Self {
        let network = problem.network;
        let has_plants =
            |cover: &Cover| cover.sites.iter().any(|&site| network.sites[site].is_plant);
        let (plant_covers, dc_covers) = covers(problem, offers).into_iter().partition(has_plants);
        Self {
            plant_covers,
            dc_covers,
            dcs: network.dcs().collect(),
            count: network.rules.dc_range(),
        }
    }

    /// A bound on the value of every design that keeps these rows, and the design that gave it.
    /// `None` if there is none.
    pub fn select(
        &self,
        problem: &Problem,
        values: &Values,
        work: &mut f64,
    ) -> Option<(f64, Design)> {
        let cheapest = |site| cheapest_of(problem.choices_of(site), values);
        let mut design: Design = problem.sites().map(cheapest).collect::<Option<_>>()?;
        let total = |design: &Design| design.iter().map(|&choice| values[choice]).sum::<f64>();
        *work += 10.0 * values.len() as f64;
        let mut enforce = |covers: &[Cover], design: &mut Design| -> f64 {
            covers
                .iter()
                .map(|cover| cover.enforce(problem, values, design, work))
                .sum()
        };
        let apart = total(&design);
        let for_plants = enforce(&self.plant_covers, &mut design);
        let mut for_dcs = enforce(&self.dc_covers, &mut design);
        let is_open = |dc: &&SiteId| problem.choices[design[**dc]].level.is_some();
        // The count and the covers are kept one at a time, and the dearer of the two stands.
        if !self
            .count
            .contains(&self.dcs.iter().filter(is_open).count())
        {
            let counted = self.by_count(problem, values)?;
            let added = |&choice: &ChoiceId| {
                Some(values[choice] - values[cheapest(problem.choices[choice].site)?])
            };
            let for_count: f64 = counted.iter().filter_map(added).sum();
            if for_count >= for_dcs {
                for_dcs = for_count;
                counted
                    .iter()
                    .for_each(|&choice| design[problem.choices[choice].site] = choice);
            }
        }
        let value = apart + for_plants + for_dcs;
        value.is_finite().then_some((value, design))
    }

    /// The DCs' cheapest choices with an allowed number open.
    fn by_count(&self, problem: &Problem, values: &Values) -> Option<Vec<ChoiceId>> {
        let best = |dc: SiteId, is_open: bool| {
            let choices = problem.choices_of(dc);
            cheapest_of(
                choices.filter(|&choice| problem.choices[choice].level.is_some() == is_open),
                values,
            )
        };
        let value =
            |choice: Option<ChoiceId>| choice.map_or(f64::INFINITY, |choice| values[choice]);
        let pairs: Vec<_> = (self.dcs.iter())
            .map(|&dc| (value(best(dc, false)), value(best(dc, true))))
            .collect();
        let selection = Selection::new(&pairs, self.count.clone())?;
        let dcs = self.dcs.iter().enumerate();
        dcs.map(|(position, &dc)| best(dc, selection.is_open(position)))
            .collect()
    }

    /// Whether no allowed number of DCs has the capacity that their tiers need.
    pub fn lacks_capacity(&self, problem: &Problem, values: &Values) -> bool {
        let allowed = |site| {
            problem
                .choices_of(site)
                .filter(|&choice| values[choice].is_finite())
        };
        let may_close = |site| allowed(site).any(|choice| problem.choices[choice].level.is_none());
        let largest = |site| {
            allowed(site)
                .next_back()
                .map_or(0.0, |choice| problem.choices[choice].capacity)
        };
        let mut open = self.dcs.iter().filter(|&&dc| !may_close(dc)).count();
        for cover in &self.dc_covers {
            let (free, fixed): (Vec<_>, Vec<_>) =
                cover.sites.iter().partition(|&&site| may_close(site));
            let mut deficit = cover.need - fixed.into_iter().map(largest).sum::<f64>();
            let mut capacities: Vec<f64> = free.into_iter().map(largest).collect();
            capacities.sort_by(f64::total_cmp);
            while let Some(capacity) = capacities.pop().filter(|_| deficit > 0.0) {
                (deficit, open) = (deficit - capacity, open + 1);
            }
        }
        open > *self.count.end()
    }

    /// The same bound as [`Self::select`] gives, for the designs that make this choice.
    pub fn forcing(
        &self,
        problem: &Problem,
        values: &mut Values,
        forced: ChoiceId,
        work: &mut f64,
    ) -> f64 {
        let others = problem
            .choices_of(problem.choices[forced].site)
            .filter(|&choice| choice != forced);
        let hidden: Vec<_> = others
            .map(|choice| {
                (
                    choice,
                    std::mem::replace(&mut values[choice], f64::INFINITY),
                )
            })
            .collect();
        let bound = self
            .select(problem, values, work)
            .map_or(f64::INFINITY, |found| found.0);
        hidden
            .into_iter()
            .for_each(|(choice, value)| values[choice] = value);
        bound
    }
}

fn cheapest_of(choices: impl Iterator<Item = ChoiceId>, values: &Values) -> Option<ChoiceId> {
    let allowed = choices.filter(|&choice| values[choice].is_finite());
    allowed.min_by(|&one, &other| values[one].total_cmp(&values[other]))
}
