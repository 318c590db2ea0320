//! The cheapest design of a domain, once every state has a value of its own.
//!
//! Two things tie the resources together: quotas on how many are open, and each tier's need of
//! capacity. Each is kept exactly, one at a time, and the dearer of the two stands. A model
//! with a single tier of plain sites may ask for both at once.

mod cover;
mod covering;
mod joint;
mod quotas;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use index_vec::{Idx, IndexVec, index_vec};

use crate::{ByState, Design, Domain, Resources, StateId};
use joint::Joint;
use quotas::Quotas;

/// Where a tier has more resources, bounds by state do not try its cover for each of them.
const MOST_COVERED: usize = 400;

pub(crate) struct Selector<R: Idx> {
    resources: Arc<Resources<R>>,
    quotas: Quotas<R>,
    joint: Option<Joint>,
    /// The tiers that quotas join, with all their resources.
    blocks: Vec<Block<R>>,
    block_of: IndexVec<R, Option<usize>>,
    pub work: f64,
}

struct Block<R> {
    tiers: Vec<usize>,
    members: Vec<R>,
}

#[derive(Clone)]
pub(crate) struct Selected<R: Idx> {
    /// No design of the domain has less.
    pub value: f64,
    pub design: Design<R>,
    /// What each block's covers add to the cheapest design under the quotas.
    raises: Vec<f64>,
}

impl<R: Idx> Selector<R> {
    /// `None` if counting alone shows that the domain has no design with enough capacity.
    pub fn new(domain: &Domain<R>) -> Option<Self> {
        let (resources, mut domain) = (Arc::clone(domain.resources()), domain.clone());
        for tier in &resources.tiers {
            let fewest = cover::fewest_open(tier, &domain)?;
            if fewest > 0 {
                domain.limit(&tier.members, fewest..=usize::MAX);
            }
        }
        let (blocks, block_of) = blocks(&domain);
        let mut selector = Self {
            quotas: Quotas::new(&domain),
            joint: Joint::new(&domain),
            resources,
            blocks,
            block_of,
            work: 0.0,
        };
        selector.has_capacity(&domain).then_some(selector)
    }

    /// Whether the quotas leave room for each tier's need, were the other tiers to give way.
    fn has_capacity(&mut self, domain: &Domain<R>) -> bool {
        let resources = &self.resources;
        let free = |state| {
            if domain.allows(state) {
                0.0
            } else {
                f64::INFINITY
            }
        };
        let free: ByState = resources.states().indices().map(free).collect();
        let mut tiers = resources.tiers.iter().filter(|tier| tier.need > 0.0);
        self.quotas.cheapest(resources, &free).is_some()
            && tiers.all(|tier| {
                let mut values = free.clone();
                for state in tier.members.iter().flat_map(|&id| resources.states_of(id)) {
                    values[state] -= resources.states()[state].capacity.min(tier.need);
                }
                let largest = self.quotas.cheapest(resources, &values);
                largest.is_some_and(|design| cover::is_met(tier, resources, &design))
            })
    }

    /// `None` if the states of finite value make no design.
    pub fn select(&mut self, values: &ByState) -> Option<Selected<R>> {
        let resources = &self.resources;
        self.work += 12.0 * values.len() as f64;
        let mut design = self.quotas.cheapest(resources, values)?;
        let mut value: f64 = design.iter().map(|&state| values[state]).sum();
        let mut raises = vec![0.0; self.blocks.len()];
        for (block, raise) in self.blocks.iter().zip(&mut raises) {
            let tiers = block.tiers.iter().map(|&tier| &resources.tiers[tier]);
            if tiers
                .clone()
                .all(|it| cover::is_met(it, resources, &design))
            {
                continue;
            }
            if let Some(joint) = &mut self.joint
                && let Some(least) = joint.solve(
                    &resources.tiers[0],
                    resources,
                    values,
                    &mut design,
                    &mut self.work,
                )
            {
                (*raise, value) = ((least - value).max(0.0), least);
                continue;
            }
            let mut covered = design.clone();
            for &id in &block.members {
                covered[id] = resources.cheapest(id, values, |_| true)?;
                *raise += values[covered[id]] - values[design[id]];
            }
            for tier in tiers {
                *raise += cover::enforce(tier, resources, values, &mut covered, &mut self.work);
            }
            if *raise >= 0.0 {
                (design, value) = (covered, value + *raise);
            }
            *raise = raise.max(0.0);
        }
        (value < f64::INFINITY).then_some(Selected {
            value,
            design,
            raises,
        })
    }

    /// For each state, a lower bound on the value of the designs that have it. The covers are
    /// tried only where they could lift it to `needed`.
    pub fn values_by_state(&mut self, values: &ByState, needed: f64) -> ByState {
        let Some(best) = self.select(values) else {
            return index_vec![f64::INFINITY; values.len()];
        };
        let (resources, mut forced) = (Arc::clone(&self.resources), values.clone());
        let mut bounds = self.quotas.additions(&resources, values);
        for (id, state) in resources.states().iter_enumerated() {
            let (chosen, added) = (best.design[state.resource], bounds[id]);
            let block = self.block_of[state.resource];
            let raise = block.map_or(0.0, |block| best.raises[block]);
            bounds[id] = best.value + (added - raise).max(0.0);
            let is_smaller = state.capacity < resources.states()[chosen].capacity;
            let at_most = best.value + added.max(values[id] - values[chosen]);
            let could_matter = is_smaller || (raise > 0.0 && at_most >= needed);
            let is_cheap =
                |block: usize| raise == 0.0 || self.blocks[block].members.len() <= MOST_COVERED;
            let is_open_question = bounds[id] < needed || needed == f64::NEG_INFINITY;
            if id != chosen
                && added < f64::INFINITY
                && is_open_question
                && could_matter
                && block.is_some_and(is_cheap)
            {
                bounds[id] = bounds[id].max(self.forcing(&mut forced, id));
            }
        }
        bounds
    }

    fn forcing(&mut self, values: &mut ByState, forced: StateId) -> f64 {
        let states = (self.resources).states_of(self.resources.states()[forced].resource);
        let hide = |state| (state, std::mem::replace(&mut values[state], f64::INFINITY));
        let hidden: Vec<_> = states.filter(|&state| state != forced).map(hide).collect();
        let value = self.select(values).map_or(f64::INFINITY, |it| it.value);
        for (state, value) in hidden {
            values[state] = value;
        }
        value
    }

    /// Names what a wrong selection is to be blamed on.
    pub fn step_at(&mut self, values: &ByState, selected: Option<&Selected<R>>) -> &'static str {
        let is_covered = match selected {
            Some(selected) => selected.raises.iter().any(|&raise| raise > 0.0),
            None => self.quotas.cheapest(&self.resources, values).is_some(),
        };
        if is_covered {
            "the cover bound"
        } else {
            "the choice of resources under their quotas"
        }
    }
}

/// The tiers with a need, joined where a quota holds several, and each resource's block.
fn blocks<R: Idx>(domain: &Domain<R>) -> (Vec<Block<R>>, IndexVec<R, Option<usize>>) {
    let resources = domain.resources();
    let quotas = domain.quotas().iter().rev().map(|quota| &quota.members);
    let mut groups: Vec<_> = quotas
        .chain(resources.tiers.iter().map(|it| &it.members))
        .collect();
    groups.sort_by_key(|members| std::cmp::Reverse(members.len()));
    let (mut blocks, mut block_of) = (Vec::new(), index_vec![None; resources.ids().len()]);
    for members in groups {
        if members.first().is_some_and(|&id| block_of[id].is_none()) {
            members
                .iter()
                .for_each(|&id| block_of[id] = Some(blocks.len()));
            blocks.push(Block {
                tiers: Vec::new(),
                members: members.to_vec(),
            });
        }
    }
    for (number, tier) in resources.tiers.iter().enumerate() {
        let block = tier.members.first().and_then(|&id| block_of[id]);
        if let Some(block) = block.filter(|_| tier.need > 0.0) {
            blocks[block].tiers.push(number);
        }
    }
    for block in &mut block_of {
        *block = block.filter(|&block| !blocks[block].tiers.is_empty());
    }
    (blocks, block_of)
}
