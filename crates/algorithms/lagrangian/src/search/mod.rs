//! Branch-and-bound on the Lagrangian bound, on one thread or many.

mod branching;
mod halving;
mod node;
mod rivals;

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use index_vec::Idx;
use tree::{End, Limits, Node, Progress, Tree, Verdict};

use crate::{Bounded, ByState, Domain, Dual, Recorder, Relaxation, locked};
pub use branching::Branching;
pub use halving::{Half, Step};
use node::Branch;
pub use rivals::Gains;

/// A part of the search space, with the best prices known for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part<R: Idx, D> {
    pub domain: Domain<R>,
    pub prices: Arc<[f64]>,
    /// What the model itself has decided.
    pub decisions: D,
    /// What the certificate calls it.
    pub proof: certificate::Part,
}

impl<R: Idx, D> Part<R, D> {
    pub fn new(domain: Domain<R>, prices: &[f64], decisions: D) -> Self {
        Self {
            domain,
            prices: prices.into(),
            decisions,
            proof: certificate::Part::UNRECORDED,
        }
    }

    pub fn recorded_as(self, proof: certificate::Part) -> Self {
        Self { proof, ..self }
    }
}

/// Why a part is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    Node,
    /// To see what a split would gain. It should take a few steps only.
    Probe,
}

/// What a model makes of a part whose resources are all decided.
#[non_exhaustive]
pub enum Settled<R: Idx, D> {
    /// Nothing more will be learnt of it.
    Closed(f64),
    /// It divides by the model's own decisions into these parts, each with a bound.
    Split(Vec<(Part<R, D>, f64)>),
}

type Resource<W> = <<W as Worker>::Relaxation as Relaxation>::Resource;
type PartOf<W> = Part<Resource<W>, <W as Worker>::Decisions>;

/// What a model does in a search. Each thread has one.
pub trait Worker {
    type Relaxation: Relaxation;
    type Decisions: Clone + Send;

    fn dual(&mut self) -> &mut Dual<Self::Relaxation>;

    /// A part whose bound reaches this is not worth exploring.
    fn cutoff(&self) -> f64;

    /// Restricts the dual to the part, and raises its bound. It may narrow the part's decisions.
    fn bound(&mut self, part: &mut PartOf<Self>, purpose: Purpose) -> Bounded;

    /// Whether a probe tells enough of a split to be worth its work.
    fn probes(&self) -> bool {
        true
    }

    /// A chance to find a plan near the mean solution of a part that is about to be split.
    fn round(&mut self, _part: &PartOf<Self>, _bounded: &Bounded) {}

    /// Called after fixing, with the bounds by state. It may narrow the part, and close or split it
    /// by the model's own decisions. `None` leaves the split to the engine.
    fn divide(
        &mut self,
        _part: &mut PartOf<Self>,
        _bounded: &Bounded,
        _bounds: &ByState,
    ) -> Option<Settled<Resource<Self>, Self::Decisions>> {
        None
    }

    fn settle(&mut self, part: PartOf<Self>) -> Settled<Resource<Self>, Self::Decisions>;

    /// Whether these decisions leave the audited plan in.
    fn keeps_audited_plan(&self, _decisions: &Self::Decisions) -> bool {
        true
    }

    /// Takes a bound on every plan of the search, after each node.
    fn report(&mut self, _bound: f64, _progress: &Progress) {}

    /// Called between nodes, and with `is_idle` while other workers hold all that are left. Tells
    /// whether there was anything else to do.
    fn do_other_work(&mut self, _is_idle: bool) -> bool {
        false
    }
}

/// How a search spends its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// It takes the lowest bound first, and tries splits before it chooses one.
    Proof,
    /// The same where probes are cheap: it tries every new split, and known ones while work is to spare.
    ProofByProbing,
    /// The same where a design takes long to settle: it follows no node but the lowest.
    ProofByLowest,
    /// It dives.
    BetterPlan,
}

/// One tree. Every plan of its root lies in an open node or under a bound that it has kept, so
/// [`Search::bound`] never has to be held down to the best plan.
pub struct Search<'a, R: Idx, D> {
    tree: Tree<Branch<R, D>>,
    root: Mutex<Option<Part<R, D>>>,
    /// For each state, a bound on the plans of the root that have it.
    root_bounds: &'a ByState,
    branching: &'a Branching<R>,
    goal: Goal,
    limits: Limits,
    /// The least bound of the plans that fixing has dropped.
    discarded: Mutex<f64>,
    known: Mutex<f64>,
    recorder: Option<&'a Recorder<'a, R>>,
}

impl<'a, R: Idx + Send + Sync, D: Clone + Send> Search<'a, R, D> {
    pub fn new(
        root: Part<R, D>,
        root_bounds: &'a ByState,
        branching: &'a Branching<R>,
        goal: Goal,
        limits: Limits,
    ) -> Self {
        Self {
            tree: Tree::new(limits.clone()),
            root: Mutex::new(Some(root)),
            root_bounds,
            branching,
            goal,
            limits,
            discarded: Mutex::new(f64::INFINITY),
            known: Mutex::new(f64::NEG_INFINITY),
            recorder: None,
        }
    }

    /// The recorder has been told of the root's bounds by state. A worker that settles or divides a
    /// part records that itself.
    pub fn recorded_by(self, recorder: Option<&'a Recorder<'a, R>>) -> Self {
        Self { recorder, ..self }
    }

    /// On every plan of the root. It is infinite if the search is exhausted and met none.
    pub fn bound(&self) -> f64 {
        // In this order, as a node discards before it leaves the tree.
        let in_tree = self.tree.progress().bound;
        in_tree
            .min(*locked(&self.discarded))
            .max(*locked(&self.known))
    }

    /// Explores nodes on this thread until the search ends.
    pub fn work<W>(&self, worker: &mut W) -> End
    where
        W: Worker<Decisions = D, Relaxation: Relaxation<Resource = R>>,
    {
        let mut explorer = Explorer {
            search: self,
            first_work: worker.dual().work(),
            probe_work: 0.0,
            worker,
        };
        let Ok((end, _)) = self.tree.work(&mut explorer);
        end
    }

    /// Takes a bound on every plan of the root that was proven some other way. The search ends once
    /// that reaches the cut-off.
    pub fn raise_bound(&self, bound: f64) {
        let mut known = locked(&self.known);
        *known = known.max(bound);
    }

    fn discard(&self, bound: f64) {
        let mut discarded = locked(&self.discarded);
        *discarded = discarded.min(bound);
    }
}

/// A worker in one search.
struct Explorer<'s, 'a, W: Worker> {
    search: &'s Search<'a, Resource<W>, W::Decisions>,
    worker: &'s mut W,
    first_work: f64,
    probe_work: f64,
}

impl<W: Worker> tree::Problem for Explorer<'_, '_, W> {
    type Branch = Branch<Resource<W>, W::Decisions>;
    type Error = Infallible;

    fn explore(
        &mut self,
        node: &Node<Self::Branch>,
        _: f64,
    ) -> Result<Verdict<Self::Branch>, Infallible> {
        Ok(self.explore_node(node))
    }

    fn cutoff(&self) -> f64 {
        self.worker.cutoff()
    }

    fn report(&mut self, progress: &Progress) {
        let bound = progress.bound.min(*locked(&self.search.discarded));
        self.worker.report(bound, progress);
    }

    fn plunge_share(&self) -> f64 {
        match self.search.goal {
            Goal::ProofByLowest => 0.0,
            Goal::Proof => 0.1,
            Goal::ProofByProbing => 0.25,
            Goal::BetterPlan => 1.0,
        }
    }

    fn do_other_work(&mut self, is_idle: bool) -> Result<bool, Infallible> {
        Ok(self.worker.do_other_work(is_idle))
    }
}
