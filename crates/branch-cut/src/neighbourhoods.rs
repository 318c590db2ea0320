//! Small trees round the best plan, each with most of its decisions held.

use std::collections::HashSet;

use instance::{ProductId, RetailerId};
use plan::multi_echelon::Design;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use solver::SolverError;
use tree::{Limits, Node, Problem, Progress, Seat, Tree, Verdict};

use crate::dive::Dive;
use crate::explorer::{Branch, Experience, Explorer, Scope};
use crate::formulation::Var;
use crate::scout::Scout;

/// Nodes in one neighbourhood's tree, beyond one for each inbound shipment.
const NODES: u64 = 20;

const WARM_START_BYTES: usize = 32 << 20;

pub(crate) struct Neighbourhoods<'a> {
    scout: &'a Scout<'a>,
    explorer: Explorer<'a>,
    random: SmallRng,
    job: Option<Job>,
    /// Neighbourhoods searched in vain since the last better plan.
    pub failures: u32,
}

/// It goes a node at a time, so that the proof never waits long for it.
enum Job {
    Dive(Dive),
    Search(Box<Tree<Branch>>, Seat),
}

/// The decisions that may change. Orders always may, and the DCs' sizes never.
#[derive(Default)]
struct Free {
    products: HashSet<ProductId>,
    retailers: HashSet<RetailerId>,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(scout: &'a Scout<'a>, seed: u64) -> Result<Self, SolverError> {
        Ok(Self {
            scout,
            explorer: Explorer::new(scout, Experience::new(WARM_START_BYTES))?,
            random: SmallRng::seed_from_u64(seed),
            job: None,
            failures: 0,
        })
    }

    pub fn work(&self) -> u64 {
        self.explorer.relaxation.work()
    }

    /// Bounds one more node. Returns false if there is nothing to start from.
    pub fn step(&mut self) -> Result<bool, SolverError> {
        let Some(mut job) = self.job.take().or_else(|| self.next_job()) else {
            return Ok(false);
        };
        let before = self.scout.monitor.best_cost();
        let goes_on = match &mut job {
            Job::Dive(dive) => dive.step(self.scout, &mut self.explorer.relaxation)?,
            Job::Search(tree, seat) => tree.step(*seat, self)?.is_none(),
        };
        if self.scout.monitor.best_cost() < before * (1.0 - 1e-6) {
            self.failures = 0;
        } else if !goes_on {
            self.failures += 1;
        }
        self.job = goes_on.then_some(job);
        Ok(true)
    }

    fn next_job(&mut self) -> Option<Job> {
        if let Some(lead) = self.scout.take_lead() {
            return Some(Job::Dive(Dive::new(lead)));
        }
        let (design, free) = match self.scout.take_champion() {
            Some(champion) => (champion, Free::default()),
            None => {
                let best = self.scout.best_design()?;
                let free = self.draw(&best);
                (best, free)
            }
        };
        let model = self.scout.model;
        self.explorer.scope = Scope::Without(self.held(&design, &free));
        let tree = Box::new(Tree::new(Limits {
            stop: self.scout.monitor.stop().clone(),
            nodes: Some(NODES + (model.shipments.len() * model.data.periods) as u64),
            open_nodes: usize::MAX,
        }));
        let seat = tree.join();
        Some(Job::Search(tree, seat))
    }

    /// A few products everywhere, or a few retailers that are split or torn between two DCs.
    fn draw(&mut self, design: &Design) -> Free {
        let data = self.scout.model.data;
        let count = self.random.random_range(2..=5);
        if self.random.random_bool(0.5) {
            let products = data
                .items
                .indices()
                .choose_multiple(&mut self.random, count);
            return Free {
                products: products.into_iter().collect(),
                ..Free::default()
            };
        }
        let ranks = data.network.retailers.indices().map(|retailer| {
            (
                self.scout.estimates.reluctance(design, retailer)
                    + 0.2 * self.random.random::<f64>(),
                retailer,
            )
        });
        let mut ranks: Vec<_> = ranks.collect();
        ranks.sort_by(|first, second| first.0.total_cmp(&second.0));
        Free {
            retailers: ranks.into_iter().take(count).map(|rank| rank.1).collect(),
            ..Free::default()
        }
    }

    /// The variables that are zero in a design and stay so.
    fn held(&self, design: &Design, free: &Free) -> Vec<Var> {
        let (model, data) = (self.scout.model, self.scout.model.data);
        let mut held = Vec::new();
        for (dc, sizes) in model.sizes.iter_enumerated() {
            held.extend(
                sizes
                    .iter()
                    .filter(|size| size.level != design.levels[dc])
                    .map(|size| size.var),
            );
        }
        for (product, route, _) in model
            .supplies()
            .filter(|supply| !free.products.contains(&supply.0))
        {
            let (slot, path) = (model.layout.slot(product, route), &data.routes[route]);
            if design.sourcing[path.dc][product].is_some_and(|source| source != path.plant) {
                held.push(slot.source());
                continue;
            }
            let elsewhere = data.items[product]
                .buyers
                .iter()
                .filter(|&&buyer| design.assignment[buyer][product] != Some(path.dc));
            held.extend(
                elsewhere
                    .filter(|buyer| !free.retailers.contains(buyer))
                    .map(|&buyer| slot.serves(buyer)),
            );
        }
        held
    }
}

impl Problem for Neighbourhoods<'_> {
    type Branch = Branch;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        self.explorer.explore(node, elsewhere)
    }

    fn cutoff(&self) -> f64 {
        self.scout.cutoff()
    }

    fn report(&mut self, _: &Progress) {}

    /// Only plans count here, and they lie at the bottom.
    fn plunge_share(&self) -> f64 {
        1.0
    }
}
