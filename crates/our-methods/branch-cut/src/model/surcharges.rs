//! How far freight lies above the lanes' best rates in a plain design, which tells whether a
//! relaxation must know the tariffs' steps.

use instance::DcId;

use super::data::{Data, RouteId};
use super::grid::{Grid, add};
use super::tariffs::{best_rate, best_useful_rate, charge};

/// From these surcharges on, the relaxation by retailer proves more than the one by product.
const STEEP_OUTBOUND: f64 = 0.02;
const STEEP_INBOUND: f64 = 0.04;
/// From this one on, inbound tolls pay for their time.
const NOTABLE_INBOUND: f64 = 0.001;

/// Each is a share of the design's cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surcharges {
    inbound: f64,
    outbound: f64,
}

impl Surcharges {
    pub fn are_steep(self) -> bool {
        self.is_outbound_steep() || self.is_inbound_steep()
    }

    pub fn is_outbound_steep(self) -> bool {
        self.outbound >= STEEP_OUTBOUND
    }

    pub fn is_inbound_steep(self) -> bool {
        self.inbound >= STEEP_INBOUND
    }

    pub fn is_inbound_notable(self) -> bool {
        self.inbound >= NOTABLE_INBOUND
    }

    /// Every retailer goes whole to its cheapest of these sites, and every product comes by its
    /// cheapest route.
    pub fn of(data: &Data, sites: &[DcId]) -> Self {
        let rate =
            |route: RouteId| best_useful_rate(&data.routes[route].lane.tariff, data.loads(route).0);
        let rates: Vec<f64> = data.routes.indices().map(rate).collect();
        let rent = |&dc: &DcId| {
            let levels = data.network.dcs[dc].levels.iter();
            levels.map(|level| level.fixed_cost).reduce(f64::min)
        };
        let mut loads = Grid::zeros(data.routes.len(), data.periods);
        let (mut total, mut outbound) = (sites.iter().filter_map(rent).sum::<f64>(), 0.0);
        for (retailer, products) in data.purchases.iter_enumerated() {
            let load = data.load(retailer, products.iter().copied());
            let offer = |&dc: &DcId| {
                let tariff = &data.outbound(dc, retailer)?.tariff;
                let supplies = products.iter().filter_map(|&product| {
                    let cost = |route: RouteId| {
                        (
                            data.supply_cost(route, rates[route.index()], retailer, product),
                            route,
                            product,
                        )
                    };
                    data.sources(dc, product)
                        .map(cost)
                        .min_by(|a, b| a.0.total_cmp(&b.0))
                });
                let supplies: Vec<_> = supplies.collect();
                let carried = || load.iter().map(|load| load.min(tariff.limit()));
                let freight: f64 = carried().map(|load| charge(tariff, load)).sum();
                let least: f64 = carried().map(|load| load * best_rate(tariff, load)).sum();
                Some((
                    freight + supplies.iter().map(|it| it.0).sum::<f64>(),
                    freight - least,
                    supplies,
                ))
            };
            let fullest = |a: &(f64, f64, Vec<_>), b: &(f64, f64, Vec<_>)| {
                b.2.len().cmp(&a.2.len()).then(a.0.total_cmp(&b.0))
            };
            if let Some((cost, surcharge, supplies)) =
                sites.iter().filter_map(offer).min_by(fullest)
            {
                (total, outbound) = (total + cost, outbound + surcharge);
                for (_, route, product) in supplies {
                    let item = &data.items[product];
                    add(
                        &mut loads[route.index()],
                        item.weight,
                        &item.sales[retailer],
                    );
                }
            }
        }
        let surcharge = |route: RouteId| {
            let tariff = &data.routes[route].lane.tariff;
            let carried = loads[route.index()]
                .iter()
                .map(|load| load.min(tariff.limit()));
            carried
                .map(|load| charge(tariff, load) - rates[route.index()] * load)
                .sum::<f64>()
        };
        let inbound: f64 = data.routes.indices().map(surcharge).sum();
        let total = (total + inbound).max(f64::MIN_POSITIVE);
        Self {
            inbound: inbound / total,
            outbound: outbound / total,
        }
    }
}
