//! The cheapest design under nested quotas, which a greedy choice from the inside out finds.

use index_vec::{Idx, IndexVec, index_vec};

use crate::{ByState, Design, Domain, Resources};

pub(super) struct Quotas<R: Idx> {
    /// Each before the one that holds it. The last holds every resource, and has no limit.
    groups: Vec<Group<R>>,
    /// The innermost group of each resource.
    homes: IndexVec<R, usize>,
}

struct Group<R> {
    parent: usize,
    least: usize,
    most: usize,
    /// While choosing: the members that are open, and what opening each undecided one adds.
    open: usize,
    undecided: Vec<(f64, R)>,
}

impl<R: Idx> Quotas<R> {
    pub fn new(domain: &Domain<R>) -> Self {
        let all = domain.quotas().len();
        let group = |parent, least, most| Group {
            parent,
            least,
            most,
            open: 0,
            undecided: Vec::new(),
        };
        let mut homes = index_vec![all; domain.resources().ids().len()];
        let mut groups = vec![group(all, 0, usize::MAX)];
        for (number, quota) in domain.quotas().iter().enumerate().rev() {
            let parent = quota.members.first().map_or(all, |&id| homes[id]);
            debug_assert!(quota.members.iter().all(|&id| homes[id] == parent));
            quota.members.iter().for_each(|&id| homes[id] = number);
            groups.push(group(parent, *quota.count.start(), *quota.count.end()));
        }
        groups.reverse();
        Self { groups, homes }
    }

    /// `None` if the states of finite value make no design that keeps the quotas.
    pub fn cheapest(&mut self, resources: &Resources<R>, values: &ByState) -> Option<Design<R>> {
        for group in &mut self.groups {
            group.open = 0;
            group.undecided.clear();
        }
        let mut design = Design::with_capacity(self.homes.len());
        for (id, &home) in self.homes.iter_enumerated() {
            let closed = resources.cheapest(id, values, |state| !state.is_open);
            let open = resources.cheapest(id, values, |state| state.is_open);
            design.push(closed.or(open)?);
            match (closed, open) {
                (Some(closed), Some(open)) => {
                    (self.groups[home].undecided).push((values[open] - values[closed], id));
                }
                (None, _) => self.groups[home].open += 1,
                (_, None) => {}
            }
        }
        let mut open = |id: R| {
            let state = resources.cheapest(id, values, |state| state.is_open);
            design[id] = state.expect("an undecided resource may open");
        };
        let all = self.groups.len() - 1;
        for number in 0..all {
            let (inner, outer) = self.groups.split_at_mut(number + 1);
            let group = &mut inner[number];
            let room = group.most.checked_sub(group.open)?;
            let lacking = group.least.saturating_sub(group.open);
            if lacking > room.min(group.undecided.len()) {
                return None;
            }
            bring_forward(&mut group.undecided, room);
            group.undecided.truncate(room);
            bring_forward(&mut group.undecided, lacking);
            let (opened, undecided) = group.undecided.split_at(lacking);
            opened.iter().for_each(|&(_, id)| open(id));
            let parent = &mut outer[group.parent - number - 1];
            parent.open += group.open + lacking;
            parent.undecided.extend_from_slice(undecided);
        }
        let paying = self.groups[all].undecided.iter().filter(|it| it.0 < 0.0);
        paying.for_each(|&(_, id)| open(id));
        Some(design)
    }

    /// The least that each state adds to the cheapest design: by itself, or in exchange for another
    /// resource's. The values must admit a design.
    pub fn additions(&mut self, resources: &Resources<R>, values: &ByState) -> ByState {
        let design = self.cheapest(resources, values).expect("there is a design");
        let is_open = |id: R| resources.states()[design[id]].is_open;
        // By group, and by whether it opens a member: the cheapest reversal within it.
        let mut reversals = vec![[f64::INFINITY; 2]; self.groups.len()];
        let mut counts = vec![0; self.groups.len()];
        for (id, &home) in self.homes.iter_enumerated() {
            counts[home] += usize::from(is_open(id));
            if let Some(other) = resources.cheapest(id, values, |it| it.is_open != is_open(id)) {
                let least = &mut reversals[home][usize::from(!is_open(id))];
                *least = least.min(values[other] - values[design[id]]);
            }
        }
        let all = self.groups.len() - 1;
        let allows = |group: &Group<R>, count: usize, opens: bool| match opens {
            true => count < group.most,
            false => count > group.least,
        };
        for (number, group) in self.groups[..all].iter().enumerate() {
            counts[group.parent] += counts[number];
            for opens in [false, true] {
                if allows(group, counts[number], opens) {
                    let inner = reversals[number][usize::from(opens)];
                    let least = &mut reversals[group.parent][usize::from(opens)];
                    *least = least.min(inner);
                }
            }
        }
        let exchange = |mut number: usize, opens: bool| {
            let mut least = f64::INFINITY;
            loop {
                least = least.min(reversals[number][usize::from(!opens)]);
                if number == all {
                    return least.min(0.0);
                } else if !allows(&self.groups[number], counts[number], opens) {
                    return least;
                }
                number = self.groups[number].parent;
            }
        };
        let addition = |(state, &value): (&crate::State<R>, &f64)| {
            let own = value - values[design[state.resource]];
            match state.is_open == is_open(state.resource) {
                true => own,
                false => own + exchange(self.homes[state.resource], state.is_open),
            }
        };
        resources
            .states()
            .iter()
            .zip(values)
            .map(addition)
            .collect()
    }
}

/// Moves the `count` that add the least to the front.
fn bring_forward<R>(undecided: &mut [(f64, R)], count: usize) {
    if 0 < count && count < undecided.len() {
        undecided.select_nth_unstable_by(count, |one, other| one.0.total_cmp(&other.0));
    }
}
