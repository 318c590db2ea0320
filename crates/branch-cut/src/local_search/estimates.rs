//! Rough linear costs, which tell the moves that are worth pricing and give a first design.

use index_vec::IndexVec;
use instance::{DcId, ProductId, RetailerId};
use plan::multi_echelon::Design;

use crate::data::RouteId;
use crate::formulation::Formulation;
use crate::formulation::tariffs::best_rate;

pub(crate) struct Estimates {
    /// By retailer, product and DC; infinite where the DC cannot serve the pair.
    costs: IndexVec<RetailerId, IndexVec<ProductId, IndexVec<DcId, f32>>>,
}

impl Estimates {
    pub fn new(model: &Formulation) -> Self {
        let data = model.data;
        let rate = |route: RouteId| {
            best_rate(
                &data.routes[route].lane.tariff,
                model.shipments[route]
                    .first()
                    .map_or(0.0, |shipment| shipment.typical),
            )
        };
        let rates: IndexVec<RouteId, f64> = data.routes.indices().map(rate).collect();
        let cost = |retailer: RetailerId, product: ProductId, dc: DcId| {
            let item = &data.items[product];
            let [sales, mean] = [&item.sales, &item.mean]
                .map(|series| series[retailer.index()].iter().sum::<f64>());
            let by_route = data
                .sources(dc, product)
                .filter(|_| data.can_serve(dc, retailer, product))
                .map(|route| {
                    let slot = model.layout.slot(product, route);
                    let linear = [
                        (slot.serves(retailer), 1.0),
                        (slot.sales(0), sales),
                        (slot.mean(0), mean),
                    ];
                    model.money * crate::formulation::value_at(linear.into_iter(), &model.costs)
                        + rates[route] * item.weight * sales
                });
            by_route.fold(f64::INFINITY, f64::min) as f32
        };
        let by_product = |retailer| {
            data.items
                .indices()
                .map(|product| {
                    model
                        .sizes
                        .indices()
                        .map(|dc| cost(retailer, product, dc))
                        .collect()
                })
                .collect()
        };
        Self {
            costs: data.network.retailers.indices().map(by_product).collect(),
        }
    }

    pub fn cost(&self, retailer: RetailerId, product: ProductId, dc: DcId) -> f64 {
        self.costs[retailer][product][dc].into()
    }

    /// The least share by which a retailer's cost rises if it goes whole to one open DC, other
    /// than one that already serves all of it.
    pub fn reluctance(&self, design: &Design, retailer: RetailerId) -> f64 {
        let served = || {
            design.assignment[retailer]
                .iter_enumerated()
                .filter_map(|(product, dc)| Some((product, (*dc)?)))
        };
        let now: f64 = served()
            .map(|(product, dc)| self.cost(retailer, product, dc))
            .sum();
        let others = design
            .levels
            .indices()
            .filter(|&dc| design.levels[dc].is_some() && served().any(|pair| pair.1 != dc));
        let costs = others.map(|dc| {
            served()
                .map(|(product, _)| self.cost(retailer, product, dc))
                .sum::<f64>()
        });
        costs.fold(f64::INFINITY, f64::min) / now.max(f64::MIN_POSITIVE) - 1.0
    }

    /// Every DC at its largest level, and every retailer whole at its cheapest DC where it can be.
    pub fn roomy_design(&self, model: &Formulation) -> Design {
        let mut design = Design::empty(model.data.network);
        design.levels = model
            .sizes
            .iter()
            .map(|sizes| sizes.last().and_then(|size| size.level))
            .collect();
        for (retailer, costs) in self.costs.iter_enumerated() {
            let whole = |dc: DcId| {
                costs
                    .iter()
                    .map(|costs| costs[dc])
                    .filter(|cost| cost.is_finite())
                    .sum::<f32>()
            };
            let totals: IndexVec<DcId, f32> = model.sizes.indices().map(whole).collect();
            for (product, costs) in costs.iter_enumerated() {
                let able = costs
                    .indices()
                    .filter(|&dc| costs[dc].is_finite() && design.levels[dc].is_some());
                design.assignment[retailer][product] =
                    able.min_by(|&first, &second| totals[first].total_cmp(&totals[second]));
            }
        }
        design
    }
}
