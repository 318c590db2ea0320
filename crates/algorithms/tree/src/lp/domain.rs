//! The bounds of the integer columns: in the whole tree, and in the LP as it stands.

use std::collections::BTreeMap;

use solver::{Col, Lp, Model, SolverError};

use super::INTEGRALITY;

/// A column confined to an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Restriction {
    pub col: Col,
    pub lower: f64,
    pub upper: f64,
}

impl Restriction {
    pub fn at_most(col: Col, upper: f64) -> Self {
        let lower = f64::NEG_INFINITY;
        Self { col, lower, upper }
    }

    pub fn at_least(col: Col, lower: f64) -> Self {
        let upper = f64::INFINITY;
        Self { col, lower, upper }
    }
}

pub(super) struct Domain {
    integers: Vec<Col>,
    global: Vec<(f64, f64)>,
    loaded: Vec<(f64, f64)>,
    /// Columns whose loaded bounds may differ from their global ones.
    touched: Vec<Col>,
}

impl Domain {
    pub fn new(model: &Model) -> Self {
        let columns = &model.columns;
        let loaded: Vec<_> = columns.iter().map(|c| (c.lower, c.upper)).collect();
        let integers: Vec<_> = (0..columns.len())
            .filter(|&index| columns[index].integer)
            .map(Col::new)
            .collect();
        let mut global = loaded.clone();
        for col in &integers {
            let (lower, upper) = &mut global[col.index()];
            (*lower, *upper) = (
                (*lower - INTEGRALITY).ceil(),
                (*upper + INTEGRALITY).floor(),
            );
        }
        Self {
            touched: integers.clone(),
            integers,
            global,
            loaded,
        }
    }

    pub fn bounds(&self, col: Col) -> (f64, f64) {
        self.loaded[col.index()]
    }

    pub fn global_bounds(&self, col: Col) -> (f64, f64) {
        self.global[col.index()]
    }

    /// The integer columns that the LP may still move.
    pub fn free(&self) -> impl Iterator<Item = Col> {
        self.integers.iter().copied().filter(|&col| {
            let (lower, upper) = self.bounds(col);
            lower < upper
        })
    }

    /// The free columns that are not whole, with their values.
    pub fn fractional(&self, values: &[f64]) -> Vec<(Col, f64)> {
        self.free()
            .map(|col| {
                let (lower, upper) = self.bounds(col);
                (col, values[col.index()].clamp(lower, upper))
            })
            .filter(|(_, value)| (value - value.round()).abs() > INTEGRALITY)
            .collect()
    }

    /// Takes effect at the next [`Self::load`].
    pub fn restrict_globally(&mut self, restriction: Restriction) {
        let before = self.global[restriction.col.index()];
        let after = intersect(before, restriction);
        if after != before {
            self.global[restriction.col.index()] = after;
            self.touched.push(restriction.col);
        }
    }

    /// Gives the LP the global bounds under these restrictions; false if they contradict.
    pub fn load(&mut self, lp: &mut Lp, path: &[Restriction]) -> Result<bool, SolverError> {
        let global = |col: Col| self.global[col.index()];
        let mut wanted: BTreeMap<_, _> = self.touched.iter().map(|&c| (c, global(c))).collect();
        for &restriction in path {
            let col = restriction.col;
            let bounds = wanted.entry(col).or_insert_with(|| global(col));
            *bounds = intersect(*bounds, restriction);
        }
        if wanted.values().any(|(lower, upper)| lower > upper) {
            return Ok(false);
        }
        let changes: Vec<_> = wanted
            .into_iter()
            .filter(|&(col, bounds)| bounds != self.bounds(col))
            .map(|(col, (lower, upper))| (col, lower, upper))
            .collect();
        lp.set_bounds(&changes)?;
        for (col, lower, upper) in changes {
            self.loaded[col.index()] = (lower, upper);
        }
        self.touched = path.iter().map(|restriction| restriction.col).collect();
        Ok(true)
    }
}

fn intersect((lower, upper): (f64, f64), restriction: Restriction) -> (f64, f64) {
    (lower.max(restriction.lower), upper.min(restriction.upper))
}

/// An integer column that rests on a bound of an optimal LP, and the price of moving it off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nonbasic {
    pub col: Col,
    at: f64,
    reduced_cost: f64,
}

impl Nonbasic {
    pub fn all(domain: &Domain, lp: &Lp) -> Vec<Self> {
        let nonbasic = |col: Col| {
            let reduced_cost = lp.reduced_costs()[col.index()];
            let (lower, upper) = domain.bounds(col);
            let at = if reduced_cost > 0.0 { lower } else { upper };
            let rests = (lp.values()[col.index()] - at).abs() <= INTEGRALITY;
            (rests && reduced_cost.abs() > 1e-6).then_some(Self {
                col,
                at,
                reduced_cost,
            })
        };
        domain.free().filter_map(nonbasic).collect()
    }

    /// Where the column must lie for the objective to rise by at most `room`, if that is news.
    pub fn confine(&self, room: f64, (lower, upper): (f64, f64)) -> Option<Restriction> {
        let steps = (room.max(0.0) / self.reduced_cost.abs() + 1e-4).floor();
        if self.reduced_cost > 0.0 {
            (self.at + steps < upper).then(|| Restriction::at_most(self.col, self.at + steps))
        } else {
            (self.at - steps > lower).then(|| Restriction::at_least(self.col, self.at - steps))
        }
    }
}
