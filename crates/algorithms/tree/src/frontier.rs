//! The open nodes, in bounded memory.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::Node;

/// Best bound first. Past its capacity it works depth first, which holds one path's siblings at
/// most and drops nothing, so the bound stays valid.
pub(crate) struct Frontier<B> {
    capacity: usize,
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
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            queue: BinaryHeap::new(),
            overflow: Vec::new(),
        }
    }

    pub fn push(&mut self, node: Node<B>) {
        if self.queue.len() < self.capacity {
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
