//! The plans that are left in one part of a proof.

use std::ops::Range;
use std::rc::Rc;

use certificate::{Decision, State};

use crate::{Refusal, index};

#[derive(Clone)]
pub(crate) struct Plans<'c> {
    /// Where each resource's states start among all, and last their number.
    starts: Rc<[usize]>,
    allowed: Vec<bool>,
    /// The other decisions, each with whether these plans are on its first side. A relaxation may
    /// ignore any of them.
    pub answers: Vec<(&'c Decision, bool)>,
}

impl<'c> Plans<'c> {
    /// For each resource, whether it may take each of its options.
    pub fn new(resources: impl IntoIterator<Item = impl IntoIterator<Item = bool>>) -> Self {
        let (mut starts, mut allowed) = (vec![0], Vec::new());
        for options in resources {
            allowed.extend(options);
            starts.push(allowed.len());
        }
        Self {
            starts: starts.into(),
            allowed,
            answers: Vec::new(),
        }
    }

    pub fn resources(&self) -> Range<usize> {
        0..self.starts.len() - 1
    }

    pub fn state_count(&self) -> usize {
        self.allowed.len()
    }

    pub fn allowed_count(&self) -> usize {
        self.allowed.iter().filter(|&&it| it).count()
    }

    pub fn allows(&self, resource: usize, option: usize) -> bool {
        self.allowed[self.starts[resource] + option]
    }

    /// The place of its option 0 among all states.
    pub fn first(&self, resource: usize) -> usize {
        self.starts[resource]
    }

    /// The options that it has left, each with its place among all states.
    pub fn options(&self, resource: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let states = self.starts[resource]..self.starts[resource + 1];
        states.enumerate().filter(|it| self.allowed[it.1])
    }

    pub fn may_open(&self, resource: usize) -> bool {
        self.options(resource).any(|it| it.0 > 0)
    }

    pub fn may_close(&self, resource: usize) -> bool {
        self.allowed[self.starts[resource]]
    }

    pub fn resource(&self, number: u32) -> Result<usize, Refusal> {
        index(number, self.resources().len(), "site or period")
    }

    /// Its resource and its option, unless it is no longer allowed.
    pub fn find(&self, (resource, option): State) -> Result<Option<(usize, usize)>, Refusal> {
        let resource = self.resource(resource)?;
        let found = self.options(resource).find(|it| it.0 == option as usize);
        Ok(found.map(|it| (resource, it.0)))
    }

    pub fn keep(&mut self, resource: usize, keeps: impl Fn(usize) -> bool) {
        let states = &mut self.allowed[self.starts[resource]..self.starts[resource + 1]];
        for (option, is_allowed) in states.iter_mut().enumerate() {
            *is_allowed &= keeps(option);
        }
    }

    pub fn side(&self, decision: &'c Decision, is_first: bool) -> Result<Self, Refusal> {
        let mut side = self.clone();
        match decision {
            Decision::Options { resource, options } => {
                let is_named = |option: usize| options.iter().any(|&it| it as usize == option);
                side.keep(self.resource(*resource)?, |it| is_named(it) == is_first);
            }
            Decision::Count { resources, .. } if !self.are_in_order(resources) => {
                return Err(Refusal::Damaged(
                    "a count's sites are unknown or out of order",
                ));
            }
            _ => side.answers.push((decision, is_first)),
        }
        Ok(side)
    }

    /// So none of them comes twice.
    fn are_in_order(&self, resources: &[u32]) -> bool {
        resources.is_sorted_by(|one, next| one < next)
            && resources.iter().all(|&it| self.resource(it).is_ok())
    }
}
