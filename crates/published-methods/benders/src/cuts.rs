//! The logic cuts: (45) and (46) on a whole design, (70) and (71) on one outbound lane.

use formulation::{Formulation, cheapest_segment};
use good_lp::{Expression, IntoAffineExpression, constraint};
use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId, RetailerId};
use plan::multi_echelon::Design;
use solver::Row;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LaneCuts {
    None,
    Z,
    W,
    Both,
}

/// (45) `Π ≤ −1`: any design but this one.
pub(crate) fn feasibility_cut(master: &Formulation, design: &Design) -> Row {
    master.row(&constraint!(master.distance_from(design) >= 1))
}

/// (46) `Δ ≥ Ψ (1 + Π)`, where `operating_cost` is a proven bound on Ψ.
pub(crate) fn optimality_cut(master: &Formulation, design: &Design, operating_cost: f64) -> Row {
    let floor = operating_cost * (1 - master.distance_from(design));
    master.row(&constraint!(
        floor <= master.operating_cost().into_expression()
    ))
}

/// The products that a design sends down one outbound lane, which decide its load in every period.
#[derive(Hash)]
pub(crate) struct Consignment {
    dc: DcId,
    retailer: RetailerId,
    products: Vec<ProductId>,
}

/// The cuts of one consignment, one of each kind per period with a load.
#[derive(Default)]
pub(crate) struct ConsignmentCuts {
    pub z: Vec<Row>,
    pub w: Vec<Row>,
}

impl Consignment {
    /// One for each lane that the design uses.
    pub fn all(network: &Network, design: &Design) -> Vec<Self> {
        let mut all = Vec::new();
        for (retailer, serving) in design.assignment.iter_enumerated() {
            for dc in network.dcs.indices() {
                let products: Vec<_> = serving
                    .indices()
                    .filter(|&p| serving[p] == Some(dc))
                    .collect();
                if !products.is_empty() {
                    all.push(Self {
                        dc,
                        retailer,
                        products,
                    });
                }
            }
        }
        all
    }

    /// (70) `Z ≥ Z̄ (1 − changes)` and (71) `W ≥ 1 − changes`, for the segment that carries the
    /// load. For every other segment they say nothing.
    pub fn cuts(
        &self,
        network: &Network,
        master: &Formulation,
        kinds: LaneCuts,
    ) -> ConsignmentCuts {
        let mut cuts = ConsignmentCuts::default();
        let Some(lane) = &network.dcs[self.dc].outbound[self.retailer] else {
            return cuts;
        };
        let is_unchanged = 1 - self.changes(master);
        for period in network.periods.indices() {
            let load = self.load(network, period);
            let segments = master.segments(self.dc, self.retailer, period);
            let Some(segment) = cheapest_segment(&lane.tariff, load).and_then(|s| segments.get(s))
            else {
                continue;
            };
            if matches!(kinds, LaneCuts::Z | LaneCuts::Both) {
                let cut = constraint!(load * is_unchanged.clone() <= segment.weight);
                cuts.z.push(master.row(&cut));
            }
            if matches!(kinds, LaneCuts::W | LaneCuts::Both) {
                cuts.w
                    .push(master.row(&constraint!(is_unchanged.clone() <= segment.used)));
            }
        }
        cuts
    }

    /// How many products have joined or left the lane.
    fn changes(&self, master: &Formulation) -> Expression {
        let assignments = master.assignments(self.dc, self.retailer).into_iter();
        let changes =
            assignments.map(
                |(product, served)| match self.products.binary_search(&product) {
                    Ok(_) => 1 - served,
                    Err(_) => served.into(),
                },
            );
        changes.sum()
    }

    fn load(&self, network: &Network, period: PeriodId) -> f64 {
        let shop = &network.retailers[self.retailer];
        let weights = self.products.iter().filter_map(|&product| {
            let sales = shop.demand[product].as_ref()?.mean[period] * shop.working_days[period];
            Some(network.products[product].weight * sales)
        });
        weights.sum()
    }
}

#[cfg(test)]
mod tests;
