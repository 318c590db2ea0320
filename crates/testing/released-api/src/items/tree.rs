//! The public items of `tree`.

use std::fmt::Debug;

use solver::Stop;
use tree::{Child, End, Limits, Node, Problem, Progress, Seat, Tree, Verdict};

use crate::{AutoTraits, is};

implements!(Seat: Clone + Copy + AutoTraits);

fn child<B>(branch: B, bound: f64) -> Child<B> {
    Child { branch, bound }
}

implements!(Child<instance::DcId>: Debug + AutoTraits);

fn node<B>(this: &Node<B>) {
    let _: &f64 = &this.bound;
    let _: &u32 = &this.depth;
}

fn node_branches<B>(this: &Node<B>) -> impl Iterator<Item = &B> {
    Node::branches(this)
}

implements!(Node<instance::DcId>: Debug + AutoTraits);

fn verdict<B>(value: Verdict<B>) {
    match value {
        Verdict::Closed { bound } => is::<f64>(bound),
        Verdict::Split(field) => is::<Vec<Child<B>>>(field),
        Verdict::Postponed { bound } => is::<f64>(bound),
    }
}

implements!(Verdict<instance::DcId>: Debug + AutoTraits);

fn end(value: End) {
    match value {
        End::Exhausted | End::Stopped | End::NodeLimit => {}
    }
}

implements!(End: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn limits(stop: Stop, nodes: Option<u64>, open_nodes: usize) -> Limits {
    Limits {
        stop,
        nodes,
        open_nodes,
    }
}

implements!(Limits: Clone + Debug + AutoTraits);

/// Implements only the required methods.
enum LeastProblem {}

impl Problem for LeastProblem {
    type Branch = u32;
    type Error = solver::SolverError;

    fn explore(
        &mut self,
        _: &Node<Self::Branch>,
        _: f64,
    ) -> Result<Verdict<Self::Branch>, Self::Error> {
        match *self {}
    }

    fn cutoff(&self) -> f64 {
        match *self {}
    }

    fn report(&mut self, _: &Progress) {
        match *self {}
    }
}

/// Implements every method.
enum WholeProblem {}

impl Problem for WholeProblem {
    type Branch = u32;
    type Error = solver::SolverError;

    fn explore(
        &mut self,
        _: &Node<Self::Branch>,
        _: f64,
    ) -> Result<Verdict<Self::Branch>, Self::Error> {
        match *self {}
    }

    fn cutoff(&self) -> f64 {
        match *self {}
    }

    fn report(&mut self, _: &Progress) {
        match *self {}
    }

    fn plunge_share(&self) -> f64 {
        match *self {}
    }

    fn do_other_work(&mut self, _: bool) -> Result<bool, Self::Error> {
        match *self {}
    }
}

fn progress(bound: f64, explored: u64, open: usize) -> Progress {
    Progress {
        bound,
        explored,
        open,
    }
}

implements!(Progress: Clone + Copy + Debug + PartialEq + AutoTraits);

fn tree_new<B>(limits: Limits) -> Tree<B> {
    Tree::new(limits)
}

fn tree_join<B>(this: &Tree<B>) -> Seat {
    Tree::join(this)
}

fn tree_work<B, P: Problem<Branch = B>>(
    this: &Tree<B>,
    problem: &mut P,
) -> Result<(End, Progress), P::Error> {
    Tree::work(this, problem)
}

fn tree_step<B, P: Problem<Branch = B>>(
    this: &Tree<B>,
    seat: Seat,
    problem: &mut P,
) -> Result<Option<(End, Progress)>, P::Error> {
    Tree::step(this, seat, problem)
}

implements!(Tree<instance::DcId>: AutoTraits);

fn search<P: Problem>(problem: &mut P, limits: &Limits) -> Result<(End, Progress), P::Error> {
    tree::search(problem, limits)
}
