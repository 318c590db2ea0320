//! The rows that tie the products together. All others are separated: see `cuts`.

use instance::{DcId, ProductId};
use solver::Row;

use super::{Formulation, Var, normalised};
use crate::model::data::{Item, RouteId};

impl Formulation<'_> {
    pub fn stated_rows(&self) -> Vec<Row> {
        let data = self.data;
        let mut rows: Vec<Row> = data
            .items
            .indices()
            .map(|product| choose_one(vec![self.layout.planned(product)]))
            .collect();
        for (dc, sizes) in self.sizes.iter_enumerated() {
            rows.push(choose_one(sizes.iter().map(|size| size.var).collect()));
            rows.extend((0..data.periods).map(|period| self.dc_capacity(dc, period)));
        }
        for route in self.shipments.indices() {
            rows.extend((0..data.periods).flat_map(|period| self.shipment_rows(route, period)));
        }
        rows.extend(self.what_if_rows());
        rows
    }

    /// The rules on which DCs open, and how many. Each is an "at least", as the master keeps only
    /// such rows feasible.
    fn what_if_rows(&self) -> Vec<Row> {
        let network = self.data.network;
        let open = |dc: DcId| self.sizes[dc][1..].iter().map(|size| (size.var, 1.0));
        let closed = |dc: DcId| (self.sizes[dc][0].var, 1.0);
        let (dcs, range) = (|| network.dcs.indices(), network.open_range());
        let forced = dcs()
            .filter(|&dc| network.must_open(dc))
            .map(|dc| Row::at_least(open(dc).collect(), 1.0));
        let barred = dcs()
            .filter(|&dc| !network.may_open(dc))
            .map(|dc| Row::at_least(vec![closed(dc)], 1.0));
        let counts = [
            Row::at_least(dcs().flat_map(open).collect(), *range.start() as f64),
            Row::at_least(
                dcs().map(closed).collect(),
                dcs().len().saturating_sub(*range.end()) as f64,
            ),
        ];
        forced
            .chain(barred)
            .chain(counts)
            .filter(|row| row.lower > 0.0)
            .collect()
    }

    /// The DC and period of the stated row at this position, if it is a `dc_capacity`.
    pub fn capacity_row_at(&self, position: usize) -> Option<(DcId, usize)> {
        let (position, per_dc) = (
            position.checked_sub(self.data.items.len())?,
            1 + self.data.periods,
        );
        let (dc, period) = (position / per_dc, (position % per_dc).checked_sub(1)?);
        (dc < self.sizes.len()).then(|| (DcId::new(dc), period))
    }

    /// The volume that counts as 1 in a `dc_capacity` row.
    pub fn unit_of_room(&self, dc: DcId, period: usize) -> f64 {
        let data = self.data;
        let target = |(product, item): (ProductId, &Item)| {
            let mean: f64 = item
                .buyers
                .iter()
                .map(|buyer| item.mean[*buyer][period])
                .sum();
            let supplies = data
                .sources(dc, product)
                .filter_map(|route| item.supply[route]);
            let cover_days = supplies.map(|supply| supply.cover_days).fold(0.0, f64::max);
            item.volume * (cover_days * mean).max(0.1)
        };
        let typical: f64 = data.items.iter_enumerated().map(target).sum();
        if typical > 0.0 {
            typical / self.sizes.len() as f64
        } else {
            1.0
        }
    }

    /// (12): target stock plus anticipation stock fits the chosen level.
    pub fn dc_capacity(&self, dc: DcId, period: usize) -> Row {
        let (mut terms, mut most) = (Vec::new(), 0.0);
        for (product, item) in self.data.items.iter_enumerated() {
            let mean: f64 = item
                .buyers
                .iter()
                .map(|buyer| item.mean[*buyer][period])
                .sum();
            let (mut target, mut stock) = (0.0_f64, 0.0_f64);
            for route in self.data.sources(dc, product) {
                let (slot, cover_days) = (
                    self.layout.slot(product, route),
                    item.supply[route].map_or(0.0, |supply| supply.cover_days),
                );
                terms.push((slot.mean(period), item.volume * cover_days));
                terms.extend(
                    [slot.safety(period), slot.ahead(period)].map(|var| (var, item.volume)),
                );
                target = target.max(cover_days * mean);
                stock = stock.max(item.most_needed + self.most_ahead(product, route));
            }
            most += item.volume * (target + stock);
        }
        terms.extend(
            self.sizes[dc]
                .iter()
                .map(|size| (size.var, -size.capacity.min(most))),
        );
        normalised(Row::at_most(terms, 0.0), self.unit_of_room(dc, period))
    }

    /// One segment, and `inbound_load`.
    pub fn shipment_rows(&self, route: RouteId, period: usize) -> [Row; 2] {
        let ends = self.shipments[route][period].segments.iter().flatten();
        [
            choose_one(ends.map(|end| end.var).collect()),
            self.inbound_load(route, period),
        ]
    }

    /// (14): the weights on the segments' ends add up to the load.
    fn inbound_load(&self, route: RouteId, period: usize) -> Row {
        let shipment = &self.shipments[route][period];
        let mut terms: Vec<_> = shipment
            .segments
            .iter()
            .flatten()
            .map(|end| (end.var, -end.load))
            .collect();
        for (product, item) in self
            .data
            .items
            .iter_enumerated()
            .filter(|(_, item)| item.supply[route].is_some())
        {
            terms.extend(
                self.shipped(product, route, period)
                    .map(|(var, factor)| (var, factor * item.weight)),
            );
        }
        normalised(Row::equal(terms, 0.0), shipment.typical)
    }
}

fn choose_one(vars: Vec<Var>) -> Row {
    Row::equal(vars.into_iter().map(|var| (var, 1.0)).collect(), 1.0)
}
