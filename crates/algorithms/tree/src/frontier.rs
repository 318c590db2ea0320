//! The open nodes, in bounded memory.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::Node;
use crate::node::BranchCount;

/// Best bound first. Past its capacity it works depth first, which holds one path's siblings at
/// most and drops nothing, so the bound stays valid.
pub(crate) struct Frontier<B> {
    capacity: usize,
    /// Few open nodes can still hold long paths, so those have a capacity too.
    most_branches: usize,
    pub branches: BranchCount,
    queue: BinaryHeap<Ranked<B>>,
    overflow: Vec<Node<B>>,
}

struct Ranked<B>(Node<B>);

impl<B> Ord for Ranked<B> {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .0
            .bound
            .total_cmp(&self.0.bound)
            .then(self.0.depth.cmp(&other.0.depth))
    }
}

impl<B> PartialOrd for Ranked<B> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<B> PartialEq for Ranked<B> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<B> Eq for Ranked<B> {}

impl<B> Frontier<B> {
    pub fn new(capacity: usize, most_branches: usize) -> Self {
        Self {
            capacity,
            most_branches,
            branches: BranchCount::default(),
            queue: BinaryHeap::new(),
            overflow: Vec::new(),
        }
    }

    pub fn push(&mut self, node: Node<B>) {
        if self.queue.len() < self.capacity && self.branches.get() < self.most_branches {
            self.queue.push(Ranked(node));
        } else {
            self.overflow.push(node);
        }
    }

    pub fn pop(&mut self) -> Option<Node<B>> {
        self.overflow
            .pop()
            .or_else(|| self.queue.pop().map(|ranked| ranked.0))
    }

    pub fn len(&self) -> usize {
        self.queue.len() + self.overflow.len()
    }

    pub fn bound(&self) -> f64 {
        let nodes = self
            .queue
            .peek()
            .map(|ranked| &ranked.0)
            .into_iter()
            .chain(&self.overflow);
        nodes.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Child;

    /// Searches a tree in which every split is followed by a path of 20 forced branches, and
    /// returns its leaves and the most branches that were held at once.
    fn search_long_paths(most_branches: usize) -> (usize, usize) {
        let mut open = Frontier::new(usize::MAX, most_branches);
        open.push(Node::root());
        let (mut leaves, mut most_held) = (0, 0);
        while let Some(node) = open.pop() {
            let children = match node.depth {
                160 => 0,
                depth if depth % 20 == 0 => 2,
                _ => 1,
            };
            leaves += usize::from(children == 0);
            for _ in 0..children {
                let bound = f64::from(node.depth);
                open.push(node.child(Child { branch: (), bound }, &open.branches));
            }
            most_held = most_held.max(open.branches.get());
        }
        assert_eq!(open.branches.get(), 0);
        (leaves, most_held)
    }

    #[test]
    fn long_paths_are_held_to_their_capacity_and_no_leaf_is_lost() {
        let (leaves, most_held) = search_long_paths(usize::MAX);
        assert!(leaves == 256 && most_held > 5_000, "{most_held}");
        let (leaves, most_held) = search_long_paths(100);
        assert!(leaves == 256 && most_held <= 100 + 160 + 8, "{most_held}");
    }
}
