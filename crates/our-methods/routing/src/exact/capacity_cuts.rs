//! Rounded capacity inequalities: twice as many links leave a set of customers as it needs vehicles.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use instance::CustomerId;
use solver::Row;

use super::flow_model::FlowModel;

const LEAST_VIOLATION: f64 = 0.01;
const MOST_CUTS: usize = 100;

type Support = IndexVec<CustomerId, Vec<(CustomerId, f64)>>;

/// Grows a set from each customer. At an integer point the sets take in whole routes and whole
/// subtours, so no fault escapes.
pub(super) fn separate(flow: &FlowModel, values: &[f64]) -> Vec<Row> {
    let support: Support = (flow.problem.customers.indices())
        .map(|customer| {
            let links = flow.links_at[crate::problem::Node::from(customer)].iter();
            links
                .filter(|(other, column)| {
                    flow.dc_at(*other).is_none() && values[column.index()] > 1e-6
                })
                .map(|(other, column)| (CustomerId::new(other.index()), values[column.index()]))
                .collect()
        })
        .collect();
    let mut seen = BTreeSet::new();
    let mut violated: Vec<(f64, Vec<CustomerId>)> = (support.indices())
        .flat_map(|seed| grow(flow, &support, seed))
        .filter(|(_, set)| seen.insert(set.clone()))
        .collect();
    // Small sets give sparse rows.
    let merit = |(violation, set): &(f64, Vec<CustomerId>)| violation / (set.len() as f64).sqrt();
    violated.sort_by(|one, other| merit(other).total_cmp(&merit(one)));
    let best = violated.iter().take(MOST_CUTS);
    best.map(|(_, set)| row(flow, set)).collect()
}

/// Adds the most strongly linked customer again and again. Returns the first violated set on the
/// way and the most violated one, each with its violation.
fn grow(flow: &FlowModel, support: &Support, seed: CustomerId) -> Vec<(f64, Vec<CustomerId>)> {
    let problem = flow.problem;
    let mut pull: IndexVec<CustomerId, f64> = support.iter().map(|_| 0.0).collect();
    let (mut set, mut border, mut found) = (Vec::new(), vec![seed], Vec::<(f64, usize)>::new());
    let (mut inside, mut demand) = (0.0, 0.0);
    while let Some(strongest) =
        (0..border.len()).max_by(|&one, &other| pull[border[one]].total_cmp(&pull[border[other]]))
    {
        let customer = border.swap_remove(strongest);
        inside += std::mem::replace(&mut pull[customer], f64::NEG_INFINITY);
        demand += problem.customers[customer].demand;
        set.push(customer);
        for &(other, value) in &support[customer] {
            if pull[other] == 0.0 {
                border.push(other);
            }
            pull[other] += value;
        }
        let violation = inside + problem.fewest_routes(demand) - set.len() as f64;
        if violation
            > found
                .last()
                .map_or(LEAST_VIOLATION, |last| last.0 + LEAST_VIOLATION)
        {
            found.truncate(1);
            found.push((violation, set.len()));
        }
    }
    let sorted = |size: usize| {
        set[..size]
            .iter()
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    };
    found
        .into_iter()
        .map(|(violation, size)| (violation, sorted(size)))
        .collect()
}

/// Counts the links inside the set, or by the degree equations those inside the rest, if fewer.
fn row(flow: &FlowModel, set: &[CustomerId]) -> Row {
    let problem = flow.problem;
    let routes = problem.fewest_routes(set.iter().map(|&one| problem.customers[one].demand).sum());
    let mut is_inside = vec![false; problem.customers.len()];
    set.iter()
        .for_each(|customer| is_inside[customer.index()] = true);
    let rest = is_inside.len() - set.len();
    let by_rest = rest * rest + 2 * is_inside.len() * problem.dcs.len() < set.len() * set.len();
    let terms = flow.links.iter().filter_map(|link| {
        let ends = [link.from, link.to].map(|end| is_inside.get(end.index()).copied());
        let factor = match (by_rest, ends) {
            (false, [Some(true), Some(true)]) | (true, [Some(false), Some(false)]) => 1.0,
            (true, [None, Some(inside)] | [Some(inside), None]) => {
                if inside {
                    -0.5
                } else {
                    0.5
                }
            }
            _ => return None,
        };
        Some((link.column, factor))
    });
    let size = if by_rest { rest } else { set.len() };
    Row::at_most(terms.collect(), size as f64 - routes)
}
