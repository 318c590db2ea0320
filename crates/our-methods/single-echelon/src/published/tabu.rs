//! The tabu search of Jabal Ameli et al. (figure 1).
//!
//! As printed it accepts no worsening move, and so never leaves or ends at a local optimum. Here
//! a run of refused moves marks one, and the search then forces a move that the list protects.

use std::collections::VecDeque;

use method::{Ending, Settings};
use rand::SeedableRng;

use super::chance::{Random, scattered};
use super::moves::{Move, Walk};
use crate::model::Core;
use crate::tracker::Tracker;

const PATIENCE_PER_CUSTOMER: u64 = 50;
const LEAST_PATIENCE: u64 = 500;
/// No move opens a further DC or moves one customer alone, so much depends on the first plan.
const STARTS: u32 = 5;

struct Search<'a> {
    walk: Walk<'a>,
    best: Walk<'a>,
    random: Random,
    /// The last moves of DCs, and apart from them the far more frequent moves of customers.
    lists: [VecDeque<Move>; 2],
    list_length: usize,
    patience: u64,
    moves_left: u64,
}

pub(crate) fn solve(core: &Core, settings: &Settings, tracker: Tracker) -> Ending {
    let tabu = &settings.tabu;
    let mut random = Random::seed_from_u64(settings.seed);
    let patience = (PATIENCE_PER_CUSTOMER * core.customers.len() as u64).max(LEAST_PATIENCE);
    let mut moves_left = tabu.accepted_moves;
    for _ in 0..STARTS {
        let Some(first) = scattered(core, &tracker, &mut random) else {
            break;
        };
        let mut search = Search {
            walk: Walk::new(first.clone()),
            best: Walk::new(first),
            random,
            lists: Default::default(),
            list_length: tabu.list_length,
            patience: tabu.patience.unwrap_or(patience),
            moves_left,
        };
        for _ in 0..=tabu.escapes {
            search.descend(&tracker);
            tracker.offer(&search.walk.layout);
            let accepted = tabu.accepted_moves - search.moves_left;
            tracker.monitor.record("iterations", accepted);
            if search.moves_left == 0 || tracker.is_stopped() {
                return tracker.ending();
            }
            search.escape();
        }
        (random, moves_left) = (search.random, search.moves_left);
    }
    tracker.ending()
}

fn list_of(step: Move) -> usize {
    usize::from(matches!(step, Move::Swap(_) | Move::Transfer(_)))
}

impl Search<'_> {
    /// Figure 1, until `patience` moves in a row bring no gain.
    fn descend(&mut self, tracker: &Tracker) {
        let mut fruitless = 0;
        while fruitless < self.patience && self.moves_left > 0 {
            fruitless += 1;
            if fruitless % 256 == 0 && tracker.is_stopped() {
                return;
            }
            let Some((step, rise)) = self.walk.propose(&mut self.random) else {
                continue;
            };
            let rounding = 1e-12 * self.walk.cost.abs();
            let beats_best = self.walk.cost + rise < self.best.cost - rounding;
            if rise <= 0.0 && (beats_best || !self.is_tabu(step)) {
                self.accept(step, rise);
                if rise < -rounding {
                    fruitless = 0;
                }
            }
        }
    }

    /// Goes back to the best plan, and makes a move of DCs from there whatever it costs.
    fn escape(&mut self) {
        if self.walk.cost < self.best.cost {
            self.best = Walk::new(self.walk.layout.clone());
        }
        if self.walk.cost > self.best.cost {
            self.walk.clone_from(&self.best);
        }
        for _ in 0..self.patience {
            let proposal = self.walk.propose(&mut self.random);
            if let Some((step, rise)) =
                proposal.filter(|&(step, _)| list_of(step) == 0 && !self.is_tabu(step))
            {
                self.accept(step, rise);
                return;
            }
        }
    }

    fn is_tabu(&self, step: Move) -> bool {
        self.lists[list_of(step)].contains(&step)
    }

    fn accept(&mut self, step: Move, rise: f64) {
        self.walk.accept((step, rise));
        self.moves_left -= 1;
        let list = &mut self.lists[list_of(step)];
        list.push_front(step);
        list.truncate(self.list_length);
    }
}
