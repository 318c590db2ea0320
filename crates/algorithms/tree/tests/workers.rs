//! Workers that come and go.

use std::convert::Infallible;

use depotwise_tree::{BranchAndBound, Child, Limits, Node, Progress, Tree, Verdict};
use solver::Stop;

/// A tree without end, in which a node's bound is its depth.
struct Endless;

impl BranchAndBound for Endless {
    type Branch = ();
    type Error = Infallible;

    fn explore(&mut self, node: &Node<()>, _: f64) -> Result<Verdict<()>, Infallible> {
        let bound = node.bound.max(0.0) + 1.0;
        let children = [(), ()].map(|branch| Child { branch, bound });
        Ok(Verdict::Split(children.into()))
    }

    fn cutoff(&self) -> f64 {
        100.0
    }

    fn report(&mut self, _: &Progress) {}

    fn plunge_share(&self) -> f64 {
        0.0
    }
}

#[test]
fn the_bound_rises_past_the_node_of_a_worker_that_has_left() {
    let tree = Tree::new(Limits {
        stop: Stop::default(),
        nodes: None,
        open_nodes: 1000,
    });
    let (leaving, staying) = (tree.join(), tree.join());
    tree.step(leaving, &mut Endless).unwrap();
    tree.leave(leaving);
    for _ in 0..6 {
        tree.step(staying, &mut Endless).unwrap();
    }
    assert_eq!(tree.progress().bound, 3.0);
}
