//! The paper's constraint families, each written once. Numbers in brackets are its equations.

pub(crate) mod costs;
pub(crate) mod envelope;
pub(crate) mod freight;
pub(crate) mod orders;
pub(crate) mod safety;
pub(crate) mod stock;
pub(crate) mod structure;

use good_lp::{Expression, Variable, constraint};
use index_vec::IndexVec;
use instance::{PeriodId, TOLERANCE};

use crate::algebra::{Builder, Label};

/// One entry per pool, in the order of `Choices::pools`, and period.
pub(crate) type Table<T> = Vec<IndexVec<PeriodId, T>>;

/// How far past a limit the plan checker lets a value go.
fn allowance(limit: f64) -> f64 {
    TOLERANCE * limit.abs()
}

/// Whether capacities hold, or may be exceeded to find out which of them fails.
pub(crate) enum Capacities {
    Hard,
    Elastic(Vec<Excess>),
}

pub(crate) struct Excess {
    pub label: Label,
    pub limit: f64,
    pub amount: Variable,
}

impl Excess {
    /// What the amount is a share of.
    pub fn size(&self) -> f64 {
        if self.limit > 0.0 { self.limit } else { 1.0 }
    }
}

impl Capacities {
    pub fn excesses(&self) -> &[Excess] {
        match self {
            Self::Hard => &[],
            Self::Elastic(excesses) => excesses,
        }
    }

    pub fn are_hard(&self) -> bool {
        matches!(self, Self::Hard)
    }

    /// `used ≤ limit`, where `size` is the most that `limit` can be.
    pub fn cap(
        &mut self,
        builder: &mut Builder,
        label: Label,
        used: Expression,
        (mut limit, size): (Expression, f64),
    ) {
        if let Self::Elastic(excesses) = self {
            let amount = builder.amount(label, f64::INFINITY, size / 8.0);
            limit += amount;
            excesses.push(Excess {
                label,
                limit: size,
                amount,
            });
        }
        builder.require(label, constraint!(used <= limit));
    }
}
