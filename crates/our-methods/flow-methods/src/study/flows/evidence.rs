//! The part of a block's bound that a verifier can follow.

use std::sync::Arc;

use certificate::{Log, Part, Row, Step};

use super::BlockSolver;
use super::pricing::Solved;

#[derive(Clone)]
pub(crate) struct Evidence {
    pub bound: f64,
    /// Of the block's first LP.
    prices: Arc<[(Row, f64)]>,
    /// Most designs never reach the certificate, so this is made only when it is asked for.
    part: Option<Part>,
}

impl Default for Evidence {
    fn default() -> Self {
        Self {
            bound: f64::NEG_INFINITY,
            prices: Arc::default(),
            part: None,
        }
    }
}

impl Evidence {
    /// The part whose steps bound the block.
    pub fn part(&mut self, log: &Log) -> Part {
        *self.part.get_or_insert_with(|| {
            let part = log.add(&Step::Start);
            log.bound(part, self.prices.iter().copied());
            part
        })
    }

    pub(super) fn join(&mut self, other: &Self) {
        if other.bound > self.bound || (other.bound == self.bound && self.part.is_none()) {
            self.clone_from(other);
        }
    }
}

impl BlockSolver<'_> {
    pub(super) fn evidence(&self, solved: &Solved) -> Evidence {
        let mut prices = Vec::new();
        for ((data, starts), sizes) in self
            .block
            .stages
            .iter()
            .zip(&self.rows.starts)
            .zip(&self.sizes)
        {
            let (stage, from) = (data.number(), |start: usize| {
                solved.prices[start..].iter().copied()
            });
            let sites = || sizes.indices().map(|it| it.raw());
            let handling = sizes
                .iter()
                .map(|it| it.map_or(0.0, |it| it.extra_handling));
            prices.extend(
                sites()
                    .map(|site| Row::Transit { stage, site })
                    .zip(handling),
            );
            prices.extend(
                sites()
                    .map(|site| Row::Throughput { stage, site })
                    .zip(from(starts.loads)),
            );
            prices.extend(
                sites()
                    .map(|site| Row::Storage { stage, site })
                    .zip(from(starts.stores)),
            );
            let charges = data
                .charge_names()
                .into_iter()
                .map(|of| Row::Load { stage, of });
            let charges = charges.zip(from(starts.charges)).zip(&data.charges);
            prices.extend(
                charges
                    .filter(|it| sizes[it.1.site].is_some())
                    .map(|it| it.0),
            );
            prices.extend(data.limit_names().zip(from(starts.limits)));
        }
        Evidence {
            bound: solved.bound,
            prices: prices.into_iter().filter(|it| it.1 != 0.0).collect(),
            part: None,
        }
    }
}
