//! The cheapest upgrades that cover a deficit, with at most one at each resource.
//!
//! Dynamic programming over the labels that no other beats in both deficit and cost. A search by
//! the LP bound alone fails where resources are much alike and the deficit is just above a whole number.

use crate::StateId;

/// After this many labels, the least bound of those that are left has to do.
const MOST_LABELS: usize = 30_000;

/// A change of one resource from its cheapest state to a larger one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Upgrade {
    pub state: StateId,
    pub resource: usize,
    pub capacity: f64,
    pub cost: f64,
    pub ratio: f64,
}

pub(super) struct Covering {
    /// At most the optimum, and infinite if there is no cover.
    pub bound: f64,
    /// The best cover found.
    pub taken: Vec<Upgrade>,
    pub labels: usize,
}

#[derive(Clone, Copy)]
struct Label {
    deficit: f64,
    cost: f64,
    /// Its last upgrade, as a position in the trail.
    last: Option<u32>,
}

/// Of the upgrades from some position on, in the order of their ratios.
#[derive(Clone, Copy)]
struct Rest {
    least_cost: f64,
    most_capacity: f64,
}

struct Table {
    upgrades: Vec<Upgrade>,
    /// The capacity and the cost of the upgrades before each position.
    sums: Vec<(f64, f64)>,
    rests: Vec<Rest>,
    /// Upgrades that labels have taken, each with the one before it.
    trail: Vec<(usize, Option<u32>)>,
}

impl Covering {
    /// No cost may be negative.
    pub fn new(upgrades: Vec<Upgrade>, deficit: f64) -> Self {
        let mut table = Table::new(upgrades);
        let start = Label {
            deficit,
            cost: 0.0,
            last: None,
        };
        let resources = table.by_resource();
        let mut best = table.greedy(&resources, start);
        let (mut labels, mut count, mut bound) = (vec![start], 0, f64::INFINITY);
        for (number, resource) in resources.iter().enumerate() {
            if count > MOST_LABELS {
                bound = labels
                    .iter()
                    .map(|label| table.bound(label, resource[0]))
                    .fold(bound, f64::min);
            }
            if labels.is_empty() || count > MOST_LABELS {
                break;
            }
            let (next, before) = (
                resources
                    .get(number + 1)
                    .map_or(table.upgrades.len(), |resource| resource[0]),
                labels.len(),
            );
            for (&position, index) in resource
                .iter()
                .flat_map(|position| (0..before).map(move |index| (position, index)))
            {
                let label = table.extend(labels[index], position);
                if label.deficit > 0.0 {
                    labels.push(label);
                } else if label.cost < best.cost {
                    best = label;
                }
            }
            count += labels.len();
            labels.sort_by(|one, other| one.deficit.total_cmp(&other.deficit));
            let mut cheapest = f64::INFINITY;
            labels.retain(|label| {
                let is_beaten = label.cost >= cheapest;
                cheapest = cheapest.min(label.cost);
                !is_beaten && table.bound(label, next) < best.cost
            });
        }
        let steps = std::iter::successors(best.last, |&step| table.trail[step as usize].1);
        Self {
            bound: bound.min(best.cost),
            taken: steps
                .map(|step| table.upgrades[table.trail[step as usize].0])
                .collect(),
            labels: count + 3 * table.upgrades.len(),
        }
    }
}

impl Table {
    fn new(mut upgrades: Vec<Upgrade>) -> Self {
        upgrades.sort_unstable_by(|one, other| one.ratio.total_cmp(&other.ratio));
        let (mut sums, mut total) = (vec![(0.0, 0.0)], (0.0, 0.0));
        for upgrade in &upgrades {
            total = (total.0 + upgrade.capacity, total.1 + upgrade.cost);
            sums.push(total);
        }
        let mut rests = vec![
            Rest {
                least_cost: f64::INFINITY,
                most_capacity: 0.0
            };
            upgrades.len() + 1
        ];
        for (position, upgrade) in upgrades.iter().enumerate().rev() {
            rests[position] = Rest {
                least_cost: rests[position + 1].least_cost.min(upgrade.cost),
                most_capacity: rests[position + 1].most_capacity.max(upgrade.capacity),
            };
        }
        Self {
            upgrades,
            sums,
            rests,
            trail: Vec::new(),
        }
    }

    /// The positions of each resource's upgrades, with the resources in the order of their best.
    fn by_resource(&self) -> Vec<Vec<usize>> {
        let resource = |position: &usize| self.upgrades[*position].resource;
        let mut positions: Vec<usize> = (0..self.upgrades.len()).collect();
        positions.sort_by_key(resource);
        let mut resources: Vec<_> = positions
            .chunk_by(|one, other| resource(one) == resource(other))
            .map(<[_]>::to_vec)
            .collect();
        resources.sort_unstable_by_key(|resource| resource[0]);
        resources
    }

    fn extend(&mut self, label: Label, position: usize) -> Label {
        self.trail.push((position, label.last));
        Label {
            deficit: label.deficit - self.upgrades[position].capacity,
            cost: label.cost + self.upgrades[position].cost,
            last: Some(self.trail.len() as u32 - 1),
        }
    }

    /// Takes each resource's best upgrade in turn. Its cost is infinite if that does not cover.
    fn greedy(&mut self, resources: &[Vec<usize>], start: Label) -> Label {
        let mut label = start;
        for resource in resources {
            label = self.extend(label, resource[0]);
            if label.deficit <= 0.0 {
                return label;
            }
        }
        Label {
            cost: f64::INFINITY,
            ..start
        }
    }

    /// On completing a label with the upgrades from `first` on: by shares of them, and by their number.
    fn bound(&self, label: &Label, first: usize) -> f64 {
        let (capacity, cost) = self.sums[first];
        let last = first
            + self.sums[first + 1..].partition_point(|sums| sums.0 - capacity < label.deficit);
        let Some(split) = self.upgrades.get(last) else {
            return f64::INFINITY;
        };
        let left = label.deficit - (self.sums[last].0 - capacity);
        let rest = self.rests[first];
        let by_number = (label.deficit / rest.most_capacity).ceil() * rest.least_cost;
        label.cost + by_number.max(self.sums[last].1 - cost + left * split.ratio)
    }
}
