//! The mean solution of the relaxation by DC on a few sites, rounded to a design.

use index_vec::IndexVec;
use instance::{DcId, ProductId};
use plan::multi_echelon::Design;

use super::{Arcs, DemandId};
use crate::bounds::momentum::SLOW_MEAN;
use crate::bounds::sites::{Bar, Division};
use crate::bounds::sources;
use crate::model::data::RouteId;
use crate::model::domain::Domain;
use crate::model::grid::{Grid, heaviest};
use crate::model::restriction::Restriction;

pub(crate) struct MeanDesign<'a> {
    arcs: &'a Arcs<'a>,
    /// By DC, its place among the sites.
    places: IndexVec<DcId, usize>,
    /// By demand and site, and by product and route.
    served: Grid,
    sourced: Grid,
    /// What earlier solutions have shrunk to. Later ones are enlarged instead, as most cells are zero.
    decay: f64,
}

impl<'a> MeanDesign<'a> {
    pub fn new(arcs: &'a Arcs<'a>, sites: &[DcId]) -> Self {
        let dcs = arcs.data.network.dcs.indices();
        Self {
            arcs,
            places: dcs
                .map(|dc| sites.partition_point(|&site| site < dc))
                .collect(),
            served: Grid::zeros(arcs.demands.len(), sites.len()),
            sourced: Grid::zeros(arcs.data.items.len(), arcs.data.routes.len()),
            decay: 1.0,
        }
    }

    pub fn add(&mut self, served: impl Iterator<Item = (DemandId, RouteId, f64)>) {
        self.decay *= 1.0 - SLOW_MEAN;
        let weight = 1.0 / self.decay;
        for (id, route, amount) in served {
            let (demand, dc) = (&self.arcs.demands[id], self.arcs.data.routes[route].dc);
            self.served[id.index()][self.places[dc]] += weight * amount;
            self.sourced[demand.product.index()][route.index()] += weight * amount * demand.sales;
        }
    }

    /// Among those that these bars leave.
    pub fn divided_sources(&self, domain: &Domain, bars: &[Bar]) -> Vec<Division> {
        let data = self.arcs.data;
        let pools = (domain.sites()).flat_map(|dc| data.items.indices().map(move |it| (dc, it)));
        let division = |(dc, product): (DcId, ProductId)| {
            let routes = data.sources(dc, product).filter(|&route| {
                let plant = data.routes[route].plant;
                !bars.contains(&Bar::Source { plant, dc, product })
            });
            let (sourced, part) = (&self.sourced[product.index()], self.arcs.lot_parts[product]);
            let stakes = routes.map(|route| (route, part * sourced[route.index()]));
            sources::division(data, (dc, product), stakes, sources::PINNED)
        };
        pools.filter_map(division).collect()
    }

    /// Moves each assignment and source of a design on these sites to its heaviest option.
    pub fn round_into(&self, restriction: &Restriction, design: &mut Design) {
        let data = self.arcs.data;
        for (id, demand) in self.arcs.demands.iter_enumerated() {
            if let Some(place) = heaviest_used(self.served[id.index()].iter().copied().enumerate())
            {
                design.assignment[demand.retailer][demand.product] = Some(DcId::new(place));
            }
        }
        for (local, &dc) in restriction.sites.iter_enumerated() {
            for (product, source) in design.sourcing[local].iter_mut_enumerated() {
                let weights = &self.sourced[product.index()];
                let routes = data.sources(dc, product);
                *source = heaviest_used(
                    routes.map(|route| (data.routes[route].plant, weights[route.index()])),
                );
            }
        }
    }
}

fn heaviest_used<T>(options: impl Iterator<Item = (T, f64)>) -> Option<T> {
    heaviest(options.filter(|option| option.1 > 0.0))
}
