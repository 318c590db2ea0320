//! Which DCs open, given what each is worth: within the quotas, and with room for the demand.

use super::cover::{Candidate, Cover, Group};
use super::domain::Quota;
use crate::model::Status;

/// With more free DCs than this, the demand limits only how few of them may open.
const COVER_LIMIT: usize = 63;

pub(super) struct Selection {
    pub candidates: Vec<Candidate>,
    /// The last solve's answer.
    pub chosen: Vec<Status>,
    groups: Vec<Group>,
    pub demand: f64,
    /// The candidates that were free at the start, cheapest first.
    order: Vec<usize>,
    cover: Cover,
}

impl Selection {
    /// `dcs` gives each candidate's DC index.
    pub fn new(candidates: Vec<Candidate>, dcs: &[usize], quotas: &[Quota], demand: f64) -> Self {
        let group = |quota: &Quota| Group {
            holds: dcs.iter().map(|&dc| quota.dcs.contains(dc)).collect(),
            count: quota.count.clone(),
        };
        let is_free = |&index: &usize| candidates[index].status == Status::Free;
        let demand = demand * (1.0 - 1e-12);
        let mut groups: Vec<Group> = quotas.iter().map(group).collect();
        if let Some(all) = groups.last_mut() {
            all.count =
                fewest_with_room(&candidates, demand).max(*all.count.start())..=*all.count.end();
        }
        Self {
            order: (0..candidates.len()).filter(is_free).collect(),
            candidates,
            chosen: Vec::new(),
            groups,
            demand,
            cover: Cover::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.cover.work
    }

    /// A bound on the cost of any valid choice, which `chosen` attains; infinite if there is none.
    pub fn solve(&mut self) -> f64 {
        debug_assert!(self.candidates.iter().all(|it| !it.value.is_nan()));
        self.sort();
        self.cover.work += (self.candidates.len() * (self.groups.len() + 4)) as u64;
        if !self.choose_within_quotas() {
            return f64::INFINITY;
        }
        let open = self.candidates.iter().zip(&self.chosen);
        let open = open.filter(|(_, status)| **status == Status::Open);
        let (value, capacity) = open.fold((0.0, 0.0), |(value, capacity), (candidate, _)| {
            (value + candidate.value, capacity + candidate.capacity)
        });
        if capacity >= self.demand || self.order.len() > COVER_LIMIT {
            return value;
        }
        let free = self.order.iter().copied();
        let free = free.filter(|&index| self.candidates[index].status == Status::Free);
        let Some(value) = (self.cover).solve(&self.candidates, free, &self.groups, self.demand)
        else {
            return value;
        };
        for (index, opens) in self.cover.choices() {
            self.chosen[index] = opened_if(opens);
        }
        value
    }

    /// The bound with one free candidate's status set. It overwrites `chosen`.
    pub fn solve_with(&mut self, index: usize, status: Status) -> f64 {
        self.candidates[index].status = status;
        let value = self.solve();
        self.candidates[index].status = Status::Free;
        value
    }

    /// By insertion, as the order changes little between solves.
    fn sort(&mut self) {
        for next in 1..self.order.len() {
            let (index, mut position) = (self.order[next], next);
            let value = self.candidates[index].value;
            while position > 0 && self.candidates[self.order[position - 1]].value > value {
                self.order[position] = self.order[position - 1];
                position -= 1;
            }
            self.order[position] = index;
        }
    }

    /// Nested quotas can be met greedily, from the smallest group outwards.
    fn choose_within_quotas(&mut self) -> bool {
        self.chosen.clear();
        (self.chosen).extend(self.candidates.iter().map(|candidate| candidate.status));
        for Group { holds, count } in &self.groups {
            let members = holds.iter().zip(&self.chosen);
            let mut reached = members
                .filter(|&(&held, &status)| held && status == Status::Open)
                .count();
            if reached > *count.end() || count.is_empty() {
                return false;
            }
            for &index in &self.order {
                if holds[index] && self.chosen[index] == Status::Free {
                    reached += 1;
                    if reached <= *count.start() {
                        self.chosen[index] = Status::Open;
                    } else if reached > *count.end() {
                        self.chosen[index] = Status::Closed;
                    }
                }
            }
            if reached < *count.start() {
                return false;
            }
        }
        for (status, candidate) in self.chosen.iter_mut().zip(&self.candidates) {
            if *status == Status::Free {
                *status = opened_if(candidate.value < 0.0);
            }
        }
        true
    }
}

fn opened_if(opens: bool) -> Status {
    if opens { Status::Open } else { Status::Closed }
}

/// The fewest DCs that can hold the demand; more than there are if all of them cannot.
fn fewest_with_room(candidates: &[Candidate], mut demand: f64) -> usize {
    let mut largest_first = candidates.to_vec();
    let is_open = |candidate: &Candidate| candidate.status == Status::Open;
    largest_first.sort_by(|left, right| {
        (is_open(right).cmp(&is_open(left))).then(right.capacity.total_cmp(&left.capacity))
    });
    let needed = largest_first.iter().take_while(|candidate| {
        let is_needed = demand > 0.0;
        demand -= candidate.capacity;
        is_needed
    });
    needed.count() + usize::from(demand > 0.0)
}
