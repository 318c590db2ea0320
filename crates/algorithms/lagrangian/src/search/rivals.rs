//! Nested groups of resources that compete for the same demands.
//!
//! Closing one resource barely moves the bound while a neighbour can stand in for it. Branching on
//! how many of a whole group open moves it on both sides.

use std::sync::Arc;

use index_vec::Idx;

use crate::Domain;

/// A tier with more undecided resources is not divided into groups, as that takes too long.
const MOST_RIVALS: usize = 1500;

/// What a resource would gain from each demand or group of demands, sorted by that one's number.
pub type Gains = Vec<(usize, f64)>;

pub(super) struct Group<R> {
    pub members: Arc<[R]>,
    pub tier: usize,
    /// The members of one of the two groups that it joins; `None` for a whole tier.
    pub half: Option<Arc<[R]>>,
}

/// Each tier, and the unions of its undecided resources by average linkage.
pub(super) fn groups<R: Idx>(
    domain: &Domain<R>,
    mut gains_of: impl FnMut(R) -> Gains,
) -> Vec<Group<R>> {
    let mut groups = Vec::new();
    for (number, tier) in domain.resources().tiers.iter().enumerate() {
        groups.push(Group {
            members: Arc::clone(&tier.members),
            tier: number,
            half: None,
        });
        let is_undecided = |id: &R| domain.may_open(*id) && domain.may_close(*id);
        let free: Vec<R> = tier.members.iter().copied().filter(is_undecided).collect();
        if !(3..=MOST_RIVALS).contains(&free.len()) {
            continue;
        }
        let gains: Vec<Gains> = free.iter().map(|&id| gains_of(id)).collect();
        let mut unions: Vec<Arc<[R]>> = free.iter().map(|&id| Arc::from([id])).collect();
        let linkage = kodama::linkage(&mut distances(&gains), free.len(), kodama::Method::Average);
        // The last union counts the same as the tier.
        for step in &linkage.steps()[..free.len() - 2] {
            let halves = [step.cluster1, step.cluster2].map(|half| Arc::clone(&unions[half]));
            let members: Arc<[R]> = halves.concat().into();
            unions.push(Arc::clone(&members));
            groups.push(Group {
                members,
                tier: number,
                half: halves.into_iter().next(),
            });
        }
    }
    groups
}

/// For each two resources: from 0 if they gain alike from each demand, to 1 if they share none.
fn distances(gains: &[Gains]) -> Vec<f64> {
    let totals: Vec<f64> = gains
        .iter()
        .map(|own| own.iter().map(|it| it.1).sum())
        .collect();
    let keys = gains.iter().filter_map(|own| own.last()).map(|it| it.0 + 1);
    let mut earners = vec![Vec::new(); keys.max().unwrap_or(0)];
    for (resource, own) in gains.iter().enumerate().rev() {
        own.iter()
            .for_each(|&(key, gain)| earners[key].push((resource, gain)));
    }
    let mut distances = Vec::new();
    for (first, own) in gains.iter().enumerate() {
        let mut shared = vec![0.0; gains.len()];
        for &(key, gain) in own {
            earners[key].pop();
            for &(second, other) in &earners[key] {
                shared[second] += gain.min(other);
            }
        }
        let distance = |second: usize| match 2.0 * shared[second] / (totals[first] + totals[second])
        {
            overlap if overlap.is_finite() => 1.0 - overlap,
            _ => 1.0,
        };
        distances.extend((first + 1..gains.len()).map(distance));
    }
    distances
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::resources::TestId;
    use crate::{Domain, Resources};

    #[test]
    fn resources_that_serve_the_same_demands_are_grouped() {
        let mut resources = Resources::<TestId>::default();
        (0..4).for_each(|_| resources.add(Some(0.0), [(1.0, 1.0)]));
        resources.add_tier((0..4).map(TestId::new), 0.0);
        let gains = |id: TestId| {
            vec![
                (id.index() % 2, 5.0),
                (2 + id.index(), 1.0 + id.index() as f64),
            ]
        };
        let groups = super::groups(&Domain::full(&Arc::new(resources)), gains);
        let members: Vec<_> = groups
            .iter()
            .map(|group| {
                group
                    .members
                    .iter()
                    .map(|id| id.index())
                    .collect::<Vec<_>>()
            })
            .collect();
        assert_eq!(members, [vec![0, 1, 2, 3], vec![0, 2], vec![1, 3]]);
    }
}
