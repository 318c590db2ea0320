//! Closing, opening and swapping DCs within the what-if rules, ranked by the estimate.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use instance::DcId;
use solver::Stop;

use super::estimate::{Estimate, Score};
use crate::model::domain::Domain;

/// A DC is swapped only for this many others: those that best make up for its loss.
const SWAPS: usize = 12;

pub(super) struct Moves<'a> {
    pub estimate: &'a Estimate,
    pub domain: &'a Domain<'a>,
    pub count: RangeInclusive<usize>,
    pub stop: &'a Stop,
}

/// Open DCs, in order.
pub(super) type Sites = Vec<DcId>;

impl Moves<'_> {
    /// Opens what must open, then the best site while that pays or too few are open, and then
    /// makes the best move while there is one.
    pub fn first_design(&self) -> Sites {
        let forced: Sites = self
            .domain
            .sites()
            .filter(|&dc| !self.domain.may_close(dc))
            .collect();
        let mut best = (self.estimate.score(&forced), forced);
        while let Some(more) = self.ranked(self.openings(&best.1)).into_iter().next() {
            if more.0 >= best.0 && best.1.len() >= *self.count.start() {
                break;
            }
            best = more;
        }
        while let Some(next) = self
            .neighbours(&best.1)
            .into_iter()
            .next()
            .filter(|next| next.0 < best.0)
        {
            best = next;
        }
        best.1
    }

    /// The sets that are one move away, the likeliest first.
    pub fn neighbours(&self, sites: &[DcId]) -> Vec<(Score, Sites)> {
        let mut sets = self.ranked(self.openings(sites));
        for &leaving in sites.iter().filter(|&&dc| self.domain.may_close(dc)) {
            let fewer: Sites = sites.iter().copied().filter(|&dc| dc != leaving).collect();
            let swaps = self.openings(&fewer).filter(|swapped| swapped != sites);
            sets.extend(self.ranked(swaps).into_iter().take(SWAPS));
            if fewer.len() >= *self.count.start() {
                sets.push((self.estimate.score(&fewer), fewer));
            }
        }
        sort(&mut sets);
        sets
    }

    fn openings(&self, sites: &[DcId]) -> impl Iterator<Item = Sites> {
        let has_room = sites.len() < *self.count.end();
        self.domain
            .sites()
            .filter(move |_| has_room)
            .filter_map(|dc| {
                let place = sites.binary_search(&dc).err()?;
                Some([&sites[..place], &[dc], &sites[place..]].concat())
            })
    }

    fn ranked(&self, sets: impl Iterator<Item = Sites>) -> Vec<(Score, Sites)> {
        let in_time = sets.take_while(|_| !self.stop.is_due());
        let mut sets: Vec<_> = in_time
            .map(|sites| (self.estimate.score(&sites), sites))
            .collect();
        sort(&mut sets);
        sets
    }
}

fn sort(sets: &mut [(Score, Sites)]) {
    sets.sort_by(|first, second| -> Ordering {
        (first.0.unserved.cmp(&second.0.unserved)).then(first.0.cost.total_cmp(&second.0.cost))
    });
}
