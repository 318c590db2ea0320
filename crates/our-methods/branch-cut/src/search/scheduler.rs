//! Every thread takes the node with the least bound, in whichever tree it waits.

use std::time::Duration;

use lagrangian::Pool;
use solver::SolverError;
use tree::End;

use super::forest::{Forest, Place, Task};
use super::site_tree::SiteTree;
use super::site_worker::SiteWorker;
use super::subtree;
use crate::bounds::by_dc::{Arcs, KnownSizes};
use crate::model::domain::{Domain, Sizes};
use crate::parallel::is_worth_sharing;

/// Each worker holds an LP of its own, so memory grows with their number.
const MOST_WORKERS: usize = 16;

const NAP: Duration = Duration::from_millis(5);

/// Returns how the search ended, and the bound on all that it saw.
pub(super) fn search(task: &Task) -> Result<(End, f64), SolverError> {
    let (network, threads) = (task.data.network, task.settings.threads);
    let sizes = Sizes::holding(network, task.data.least_room());
    let root = Domain::new(network, &sizes);
    if let Some((audit, _)) = task.incumbent.audit()
        && KnownSizes::within(&root, task.incumbent).is_none()
    {
        audit.fail("the what-if rules on sites", "they bar the audited plan");
    }
    let memory = task
        .settings
        .branch_cut
        .warm_start_megabytes
        .saturating_mul(1 << 20);
    let is_shared = is_worth_sharing(task.data.size());
    let pool = Pool::new(if is_shared { threads } else { 1 });
    let arcs = task.has_site_tree.then(|| Arcs::new(task.data, &pool));
    let forest = Forest::new(task, memory);
    let sites = arcs
        .as_ref()
        .map(|arcs| SiteTree::new(task, arcs, &root, &pool, memory));
    if sites.is_none() {
        forest.add_subtree(root.clone(), Vec::new(), f64::NEG_INFINITY);
    }
    let work = |number| {
        let _leaving = AbandonOnDrop(&forest);
        let site_worker = sites
            .as_ref()
            .map(|sites| SiteWorker::new(&forest, sites, &pool, number));
        work(&forest, site_worker, &pool, number)
    };
    let end = std::thread::scope(|scope| {
        let work = &work;
        let others: Vec<_> = (1..threads.min(MOST_WORKERS))
            .map(|number| scope.spawn(move || work(number)))
            .collect();
        others.into_iter().fold(work(0), |end, other| {
            let other = other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            other.and(end)
        })
    })?;
    forest.report();
    Ok((forest.end().unwrap_or(end), forest.all_but(None).0))
}

fn work<'a>(
    forest: &Forest<'a>,
    mut sites: Option<SiteWorker<'_, 'a>>,
    pool: &Pool,
    number: usize,
) -> Result<End, SolverError> {
    loop {
        if let Some(end) = forest.end() {
            return Ok(end);
        }
        match (forest.lowest(), &mut sites) {
            (Some((Place::Subtree(subtree), _)), _) => {
                subtree::visit(forest, &subtree, pool, number)?
            }
            (Some((Place::Sites, _)), Some(sites)) => sites.step(),
            (_, sites) => {
                if sites.as_mut().is_some_and(SiteWorker::look_for_plans) {
                    continue;
                }
                match forest.lowest_subtree() {
                    Some(subtree) => subtree::visit(forest, &subtree, pool, number)?,
                    None => std::thread::sleep(NAP),
                }
            }
        }
    }
}

/// However a worker leaves, a panic included, the others must not wait for its node.
struct AbandonOnDrop<'f, 'a>(&'f Forest<'a>);

impl Drop for AbandonOnDrop<'_, '_> {
    fn drop(&mut self) {
        self.0.abandon();
    }
}
