//! Each customer's nearest others.

use index_vec::IndexVec;
use instance::CustomerId;

use crate::problem::RoutingProblem;

const LISTED: usize = 100;

pub(crate) struct Neighbours(IndexVec<CustomerId, Vec<CustomerId>>);

impl Neighbours {
    pub fn new(problem: &RoutingProblem) -> Self {
        let lists = problem.customers.indices().map(|customer| {
            let there = problem.travel.out_of(customer.into());
            let back = problem.travel.bound_for(customer.into());
            let mut others: Vec<(f64, CustomerId)> = (problem.customers.indices())
                .filter(|&other| other != customer)
                .map(|other| (there[other.index()].min(back[other.index()]), other))
                .collect();
            let nearer = |one: &(f64, CustomerId), other: &(f64, CustomerId)| {
                one.0.total_cmp(&other.0).then(one.1.cmp(&other.1))
            };
            if others.len() > LISTED {
                others.select_nth_unstable_by(LISTED, nearer);
                others.truncate(LISTED);
            }
            others.sort_unstable_by(nearer);
            others.iter().map(|&(_, other)| other).collect()
        });
        Self(lists.collect())
    }

    /// Nearest first, without the customer itself.
    #[inline]
    pub fn of(&self, customer: CustomerId) -> &[CustomerId] {
        &self.0[customer]
    }

    #[inline]
    pub fn nearest(&self, customer: CustomerId, count: usize) -> &[CustomerId] {
        let all = self.of(customer);
        &all[..count.min(all.len())]
    }
}
