//! The ways to split a domain, and what each is expected to add to the bound.

use std::sync::{Mutex, MutexGuard};

use index_vec::{Idx, IndexVec, index_vec};
use tree::PseudoCost;

use super::rivals::{self, Gains, Group};
use crate::{ByState, Domain, Recorder, StateId, locked};

/// The mean solution is rough, so no side counts as having to move by less than this.
const LEAST_DISTANCE: f64 = 1e-3;
/// What is known of similar splits counts as an observation over this distance.
const PRIOR: f64 = 0.3;
/// A count's stake, as a multiple of its members' fixed cost. Such a split gains either much or
/// nothing, so it comes late where it must be taken on trust, and early where a probe will tell.
const COUNT_STAKES: [f64; 2] = [0.3, 2.0];

#[derive(Clone, Copy, Debug)]
enum Split {
    /// The upper side has this state and the resource's larger ones.
    States(StateId),
    /// On the lower side, at most `most` of the group are open.
    Count { group: usize, most: usize },
}

/// One side of a split.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    split: Split,
    is_upper: bool,
    /// How far the mean solution must move to get there.
    pub distance: f64,
    /// The difference in fixed cost across the split.
    stake: f64,
    /// Splits of one kind in one tier are alike.
    class: usize,
}

/// What splits have added to the bound, on the lower side and on the upper.
struct PseudoCosts {
    by_split: Vec<[PseudoCost; 2]>,
    /// With distances weighted by their stakes.
    by_class: Vec<[PseudoCost; 2]>,
}

/// What all searches of one problem know about splitting it.
pub struct Branching<R: Idx> {
    groups: Vec<Group<R>>,
    tier_of: IndexVec<R, usize>,
    states: usize,
    /// Stands in for a difference in fixed cost that is zero.
    typical_stake: f64,
    pseudo_costs: Mutex<PseudoCosts>,
}

impl<R: Idx> Branching<R> {
    /// `gains_of` tells which resources are rivals, and is best taken at the root's prices.
    /// `scale` is a typical sum of money.
    pub fn new(root: &Domain<R>, scale: f64, gains_of: impl FnMut(R) -> Gains) -> Self {
        let (resources, groups) = (root.resources(), rivals::groups(root, gains_of));
        let (states, tiers) = (resources.states().len(), resources.tiers.len());
        let mut tier_of = index_vec![tiers; resources.ids().len()];
        for (number, tier) in resources.tiers.iter().enumerate() {
            tier.members.iter().for_each(|&id| tier_of[id] = number);
        }
        let costs = resources.states().iter().map(|state| state.fixed_cost);
        let mut costs: Vec<f64> = costs.filter(|&cost| cost > 0.0).collect();
        costs.sort_by(f64::total_cmp);
        Self {
            pseudo_costs: Mutex::new(PseudoCosts {
                by_split: vec![Default::default(); states + groups.len()],
                by_class: vec![Default::default(); 3 * (tiers + 1)],
            }),
            typical_stake: (costs.get(costs.len() / 2).copied()).unwrap_or(scale / states as f64),
            groups,
            tier_of,
            states,
        }
    }

    fn pseudo_costs(&self) -> MutexGuard<'_, PseudoCosts> {
        locked(&self.pseudo_costs)
    }

    fn slot(&self, side: Side) -> usize {
        match side.split {
            Split::States(first) => first.index(),
            Split::Count { group, .. } => self.states + group,
        }
    }

    pub(super) fn observe(&self, side: Side, gain: f64) {
        let (mut known, direction) = (self.pseudo_costs(), usize::from(side.is_upper));
        known.by_split[self.slot(side)][direction].observe(gain.max(0.0), side.distance);
        known.by_class[side.class][direction].observe(gain.max(0.0), side.distance * side.stake);
    }

    /// How often the less known side of a split has been tried.
    pub(super) fn observations(&self, side: Side) -> u32 {
        let [lower, upper] = self.pseudo_costs().by_split[self.slot(side)];
        lower.observations().min(upper.observations())
    }

    /// Every split of the domain, as its two sides and the gains expected of them. A group is
    /// split only if its mean count is `least_fraction` from a whole number.
    pub(super) fn candidates(
        &self,
        domain: &Domain<R>,
        shares: &ByState,
        is_probed: bool,
        least_fraction: f64,
    ) -> Vec<([Side; 2], [f64; 2])> {
        let mut splits = self.state_splits(domain, shares);
        splits.extend(self.count_splits(domain, shares, is_probed, least_fraction));
        let known = self.pseudo_costs();
        let expected = |side: Side| {
            let direction = usize::from(side.is_upper);
            let own = known.by_split[self.slot(side)][direction];
            let all = known.by_class[side.class][direction];
            let typical = side.stake * all.mean_with_prior(0.1, side.stake);
            side.distance * own.mean_with_prior(typical, PRIOR)
        };
        splits
            .into_iter()
            .map(|sides| (sides, sides.map(expected)))
            .collect()
    }

    /// `above` is the share of the mean solution that lies on the upper side.
    fn sides(&self, split: Split, above: f64, stake: f64, class: usize) -> [Side; 2] {
        [(false, above), (true, 1.0 - above)].map(|(is_upper, distance)| Side {
            split,
            is_upper,
            distance: distance.max(LEAST_DISTANCE),
            stake: if stake > 0.0 {
                stake
            } else {
                self.typical_stake
            },
            class,
        })
    }

    fn state_splits(&self, domain: &Domain<R>, shares: &ByState) -> Vec<[Side; 2]> {
        let (terms, mut splits) = (domain.resources().states(), Vec::new());
        for id in domain.resources().ids() {
            let states = domain.states(id);
            let total: f64 = states.clone().map(|state| shares[state]).sum();
            let mut above = 1.0;
            for (last, first) in states.clone().zip(states.skip(1)) {
                above -= shares[last] / total.max(f64::MIN_POSITIVE);
                let stake = (terms[first].fixed_cost - terms[last].fixed_cost).abs();
                let class = 3 * self.tier_of[id] + usize::from(terms[last].is_open);
                splits.push(self.sides(Split::States(first), above, stake, class));
            }
        }
        splits
    }

    fn count_splits(
        &self,
        domain: &Domain<R>,
        shares: &ByState,
        is_probed: bool,
        least_fraction: f64,
    ) -> Vec<[Side; 2]> {
        let terms = domain.resources().states();
        // For each undecided resource: how far it is open, and what opening it costs.
        let opening = |id: R| {
            let mut states = domain.states(id);
            let (closed, first) = (states.next()?, states.next()?);
            let open: f64 = domain.states(id).skip(1).map(|state| shares[state]).sum();
            let share = open / (open + shares[closed]).max(f64::MIN_POSITIVE);
            let cost = (terms[first].fixed_cost - terms[closed].fixed_cost).abs();
            (!terms[closed].is_open).then_some((share, cost))
        };
        let openings: IndexVec<R, _> = domain.resources().ids().map(opening).collect();
        let undecided = |members: &[R]| {
            let own = members.iter().filter_map(|&id| openings[id]);
            own.fold((0.0, 0.0), |sum, (share, cost)| {
                (sum.0 + share, sum.1 + share * cost)
            })
        };
        let is_whole = |count: f64| (count - count.round()).abs() < least_fraction;
        let split = |(number, group): (usize, &Group<R>)| {
            let (count, cost) = undecided(&group.members);
            // Where one half is whole, the other makes the same split.
            let half = group.half.as_ref().map(|half| undecided(half).0);
            if is_whole(count) || half.is_some_and(|half| is_whole(half) || is_whole(count - half))
            {
                return None;
            }
            let open = group
                .members
                .iter()
                .filter(|&&id| !domain.may_close(id))
                .count();
            let most = open + count as usize;
            let quota = domain
                .quotas()
                .iter()
                .find(|it| it.members == group.members);
            let divides =
                quota.is_none_or(|it| (*it.count.start()..*it.count.end()).contains(&most));
            let split = Split::Count {
                group: number,
                most,
            };
            divides.then(|| {
                self.sides(
                    split,
                    count.fract(),
                    COUNT_STAKES[usize::from(is_probed)] * cost / count,
                    3 * group.tier + 2,
                )
            })
        };
        self.groups.iter().enumerate().filter_map(split).collect()
    }

    /// Gives the certificate's parts for the lower side and for the upper.
    pub(super) fn record(
        &self,
        recorder: &Recorder<R>,
        part: certificate::Part,
        domain: &Domain<R>,
        side: Side,
    ) -> [certificate::Part; 2] {
        match side.split {
            Split::States(first) => {
                let states = domain.states(domain.resources().states()[first].resource);
                recorder.split_states(part, states.filter(|&state| state < first))
            }
            Split::Count { group, most } => {
                recorder.split_count(part, domain, &self.groups[group].members, most)
            }
        }
    }

    /// Narrows the domain to one side. Gives a bound on that side, from the bounds by state.
    pub(super) fn narrow(&self, domain: &mut Domain<R>, side: Side, bounds: &ByState) -> f64 {
        match side.split {
            Split::States(first) => {
                let resource = domain.resources().states()[first].resource;
                domain.narrow(resource, |state| (state >= first) == side.is_upper);
                let kept = domain.states(resource).map(|state| bounds[state]);
                kept.fold(f64::INFINITY, f64::min)
            }
            Split::Count { group, most } => {
                let count = if side.is_upper {
                    most + 1..=usize::MAX
                } else {
                    0..=most
                };
                domain.limit(&self.groups[group].members, count);
                f64::NEG_INFINITY
            }
        }
    }
}
