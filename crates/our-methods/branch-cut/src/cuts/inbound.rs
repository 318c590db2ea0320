//! Segment cuts: an inbound lane cannot reach a heavy segment without the load.
//!
//! Let `reached` be 1 if the load lies in some segment or a heavier one. The load priced in those
//! segments is `reached` times the load, and the cut bounds that product by linear terms, one
//! product at a time.

use instance::{ProductId, RetailerId};
use lagrangian::Pool;
use solver::Row;

use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, Var, normalised, value_at};

/// The undercharges that get no cut add up to at most this many times what one cut must be worth.
const CUTS_LET_GO: f64 = 3.0;

pub(crate) fn separate(
    formulation: &Formulation,
    pool: &Pool,
    point: &[f64],
    worth: f64,
) -> Vec<Row> {
    let data = formulation.data;
    let lanes = data.routes.indices().flat_map(|route| {
        (0..data.periods).map(move |period| LanePoint {
            formulation,
            point,
            route,
            period,
        })
    });
    let mut lanes: Vec<_> = lanes
        .map(|lane| (lane.undercharge(), lane))
        .filter(|lane| lane.0 > 0.0)
        .collect();
    lanes.sort_by(|first, second| first.0.total_cmp(&second.0));
    // Many small undercharges add up, so it is their sum that may be let go.
    let mut let_go = 0.0;
    let undercharged = lanes.iter().skip_while(|lane| {
        let_go += lane.0;
        let_go <= CUTS_LET_GO * worth
    });
    let cuts = pool.map(undercharged, |lane| lane.1.deepest_cut());
    cuts.into_iter().flatten().collect()
}

struct LanePoint<'a> {
    formulation: &'a Formulation<'a>,
    point: &'a [f64],
    route: RouteId,
    period: usize,
}

/// A linear expression in the formulation's variables and `reached`.
#[derive(Default)]
struct Ceiling {
    terms: Vec<(Var, f64)>,
    per_reached: f64,
    constant: f64,
}

impl Ceiling {
    /// Adds a ceiling on `factor · binary · reached`: the one that is lowest at the point.
    fn add_product(&mut self, factor: f64, binary: Var, point: &[f64], reached: f64) {
        let share = point[binary.index()];
        if factor > 0.0 && share >= reached {
            self.per_reached += factor;
        } else if factor > 0.0 {
            self.terms.push((binary, factor));
        } else if share + reached > 1.0 {
            self.terms.push((binary, factor));
            self.per_reached += factor;
            self.constant -= factor;
        }
    }

    fn at(&self, point: &[f64], reached: f64) -> f64 {
        value_at(self.terms.iter().copied(), point) + self.per_reached * reached + self.constant
    }
}

impl LanePoint<'_> {
    fn value(&self, var: Var) -> f64 {
        self.point[var.index()]
    }

    fn undercharge(&self) -> f64 {
        self.formulation
            .undercharge(self.route, self.period, self.point)
    }

    fn deepest_cut(&self) -> Option<Row> {
        let shipment = &self.formulation.shipments[self.route][self.period];
        let is_used = |segment: &usize| {
            shipment.segments[*segment]
                .iter()
                .any(|end| self.value(end.var) > 1e-7)
        };
        let used = (0..shipment.segments.len()).filter(is_used);
        let cuts = used
            .skip(1)
            .map(|first| self.cut(first))
            .map(|row| (row.violation(self.point), row));
        cuts.filter(|cut| cut.0 > 1e-5)
            .max_by(|first, second| first.0.total_cmp(&second.0))
            .map(|cut| cut.1)
    }

    /// The cut for the segments from `first` upwards.
    fn cut(&self, first: usize) -> Row {
        let (data, shipment) = (
            self.formulation.data,
            &self.formulation.shipments[self.route][self.period],
        );
        let ends = || shipment.segments[first..].iter().flatten();
        let reached: f64 = ends().map(|end| self.value(end.var)).sum();
        let mut total = Ceiling::default();
        for (product, item) in data.items.iter_enumerated() {
            if item.supply[self.route].is_some() && item.weight > 0.0 {
                let ceiling = self.order_ceiling(product, reached);
                total.terms.extend(
                    ceiling
                        .terms
                        .iter()
                        .map(|&(var, factor)| (var, -factor * item.weight)),
                );
                total.per_reached += item.weight * ceiling.per_reached;
                total.constant += item.weight * ceiling.constant;
            }
        }
        total
            .terms
            .extend(ends().map(|end| (end.var, end.load - total.per_reached)));
        normalised(Row::at_most(total.terms, total.constant), shipment.typical)
    }

    /// A ceiling on `reached` times a product's order: the order itself, the largest order, or the
    /// order retailer by retailer.
    fn order_ceiling(&self, product: ProductId, reached: f64) -> Ceiling {
        let model = self.formulation;
        let order = Ceiling {
            terms: model.shipped(product, self.route, self.period).collect(),
            ..Ceiling::default()
        };
        if order.at(self.point, reached) <= 1e-9 {
            return order;
        }
        let largest = Ceiling {
            per_reached: model.largest_order(product, self.route),
            ..Ceiling::default()
        };
        [largest, self.by_retailer(product, reached)]
            .into_iter()
            .fold(order, |best, next| {
                if next.at(self.point, reached) < best.at(self.point, reached) - 1e-9 {
                    next
                } else {
                    best
                }
            })
    }

    /// Safety stock grows by no more than a tangent to this period's root less a chord under the
    /// last period's. Both are linear in the retailers served, and exact at an integer point.
    fn by_retailer(&self, product: ProductId, reached: f64) -> Ceiling {
        let (model, period) = (self.formulation, self.period);
        let (item, slot) = (
            &model.data.items[product],
            model.layout.slot(product, self.route),
        );
        let safety_factor = item.supply[self.route].map_or(0.0, |supply| supply.safety_factor);
        let sourced = self.value(slot.source()).max(1e-9);
        let share = |serves| self.value(serves) / sourced;
        let now = |buyer: RetailerId| item.variance[buyer][period];
        let before = |(buyer, serves): (RetailerId, Var)| {
            if period > 0 && share(serves) > 0.5 {
                item.variance[buyer][period - 1]
            } else {
                0.0
            }
        };
        let root_now = (slot.buyers())
            .map(|(buyer, serves)| share(serves).max(0.0) * now(buyer))
            .sum::<f64>()
            .sqrt();
        let root_before = slot.buyers().map(before).sum::<f64>().sqrt();
        let mut ceiling = Ceiling::default();
        ceiling.add_product(
            safety_factor * root_now / 2.0,
            slot.source(),
            self.point,
            reached,
        );
        for (buyer, serves) in slot.buyers() {
            // No retailer adds more to the root than its own deviation.
            let rise = if root_now > 0.0 {
                (now(buyer) / (2.0 * root_now)).min(now(buyer).sqrt())
            } else {
                now(buyer).sqrt()
            };
            let held = if root_before > 0.0 {
                before((buyer, serves)) / root_before
            } else {
                0.0
            };
            let order = item.sales[buyer][period] + safety_factor * (rise - held);
            ceiling.add_product(order, serves, self.point, reached);
        }
        ceiling.terms.push((slot.ahead(period), 1.0));
        ceiling
            .terms
            .extend(model.sent_instead(product, self.route, period));
        ceiling
    }
}
