//! Polymatroid cuts on a lane's outbound freight.
//!
//! A concave function of the load is submodular in the set of products on the lane. In each period
//! the cut takes a concave function under the tariff, chosen for the point at hand. At an integer
//! point that function meets the tariff at the point's own load, so the cut is exact under any tariff.

use safety_stock::polymatroid::rises;
use solver::Row;

use super::Separation;
use super::minorant::Minorant;
use crate::model::delivery::Delivery;
use crate::model::formulation::{Formulation, ShareLimits, ShareRange, Var, normalised};
use crate::model::tariffs::corners_between;

/// Shares that differ by less are ties.
const TIE: f64 = 1e-7;

/// The likeliest loads of a fractional point, at each of which a minorant is tried.
const ANCHORS: usize = 4;

/// Each cut comes with the range of shares in which it holds, unless that is any.
pub(super) fn separate(at: &Separation, worth: f64) -> Vec<(Row, Option<ShareRange>)> {
    let model = at.formulation;
    let cuts = at.pool.map(0..model.deliveries.len(), |number| {
        let lane = LanePoint::new(at, number, at.point)?;
        let carried = lane.delivery.products.iter().zip(&lane.shares);
        let best_rate: f64 = carried.map(|(carried, share)| carried.1 * share).sum();
        let paid = at.point[lane.surcharge.index()];
        let enough = best_rate + model.money * (paid + worth.max(3e-7));
        let row = lane
            .polymatroid_cut(enough)
            .or_else(|| lane.logic_cut(enough))?;
        let calm = at.average.and_then(|average| {
            LanePoint::new(at, number, average)?.polymatroid_cut(f64::NEG_INFINITY)
        });
        let calm = calm.filter(|calm| calm.violation(at.point) > 0.3 * row.violation(at.point));
        let both = 0.0 > 0.0;
        let rows = match calm {
            Some(calm) if both => vec![calm, row],
            Some(calm) => vec![calm],
            None => vec![row],
        };
        Some(
            rows.into_iter()
                .map(move |row| (row, at.limits.range(number))),
        )
    });
    cuts.into_iter().flatten().flatten().collect()
}

/// A point as one lane sees it: a random set of products, each prefix of `order` with its chance.
struct LanePoint<'a> {
    formulation: &'a Formulation<'a>,
    delivery: &'a Delivery<'a>,
    number: usize,
    limits: &'a ShareLimits,
    surcharge: Var,
    shares: Vec<f64>,
    order: Vec<usize>,
    /// Chance and loads by period, likeliest first.
    outcomes: Vec<(f64, Vec<f64>)>,
}

impl<'a> LanePoint<'a> {
    fn new(at: &Separation<'a>, number: usize, point: &[f64]) -> Option<Self> {
        let (formulation, regrets) = (at.formulation, at.regrets);
        let &(ref delivery, surcharge) = &formulation.deliveries[number];
        let (data, dc, retailer) = (formulation.data, delivery.dc, delivery.retailer);
        let share = |product| {
            formulation
                .assigned(dc, retailer, product)
                .map(|var| point[var.index()])
                .sum()
        };
        let shares: Vec<f64> = delivery
            .products
            .iter()
            .map(|carried| share(carried.0))
            .collect();
        if shares.iter().all(|&share| share < TIE) {
            return None;
        }
        // Among ties the products that most want the lane come first, where the rises are steepest.
        let keys: Vec<(f64, f64)> = (delivery.products.iter().zip(&shares))
            .map(|(&(product, freight), share)| {
                (
                    (share / TIE).round(),
                    regrets.of(product, dc, retailer) / freight.max(1e-300),
                )
            })
            .collect();
        let mut order: Vec<usize> = (0..shares.len()).collect();
        order.sort_by(|&first, &second| {
            keys[second]
                .0
                .total_cmp(&keys[first].0)
                .then(keys[first].1.total_cmp(&keys[second].1))
        });
        let (mut outcomes, mut loads, mut above) = (Vec::new(), vec![0.0; data.periods], 1.0);
        for &position in &order {
            if above - shares[position] > TIE {
                outcomes.push((above - shares[position], loads.clone()));
                above = shares[position];
            }
            let item = &data.items[delivery.products[position].0];
            crate::model::grid::add(&mut loads, item.weight, &item.sales[retailer]);
        }
        if above > TIE {
            outcomes.push((above, loads));
        }
        outcomes.sort_by(|first, second| second.0.total_cmp(&first.0));
        Some(Self {
            formulation,
            delivery,
            number,
            limits: at.limits,
            surcharge,
            shares,
            order,
            outcomes,
        })
    }

    /// The minorant with the highest expected charge in a period, and that charge.
    fn best_minorant(&self, period: usize) -> Option<(Minorant, f64)> {
        let limits = self.limits.loads(self.number, period);
        let limits = limits.unwrap_or([0.0, self.delivery.full_load[period]]);
        let corners = corners_between(self.delivery.tariff, limits);
        let mean: f64 = self.outcomes.iter().map(|it| it.0 * it.1[period]).sum();
        let likely = self
            .outcomes
            .iter()
            .take(4.0 as usize)
            .filter(|outcome| outcome.1[period] > instance::TOLERANCE);
        let likely = likely.filter_map(|(_, loads)| {
            Some((loads[period], self.delivery.tariff.charge(loads[period])?))
        });
        let fallbacks = corners
            .iter()
            .rev()
            .take(if self.outcomes.len() > 1 {
                usize::MAX
            } else {
                0
            })
            .copied();
        let minorants = likely
            .chain(fallbacks)
            .chain([corners[0]])
            .filter_map(|anchor| Minorant::touching(&corners, anchor))
            .chain(Minorant::straight(&corners, mean));
        let expected = |minorant: &Minorant| {
            self.outcomes
                .iter()
                .map(|(chance, loads)| chance * minorant.at(loads[period]))
                .sum::<f64>()
        };
        let scored = minorants.map(|minorant| (expected(&minorant), minorant));
        let (charge, minorant) = scored.reduce(|best, next| {
            if next.0 > best.0 * (1.0 + 1e-9) {
                next
            } else {
                best
            }
        })?;
        Some((minorant, charge))
    }

    fn polymatroid_cut(&self, enough: f64) -> Option<Row> {
        let data = self.formulation.data;
        let minorants: Vec<_> = (0..data.periods)
            .filter_map(|period| Some((period, self.best_minorant(period)?)))
            .collect();
        if minorants.iter().map(|(_, (_, charge))| charge).sum::<f64>() <= enough {
            return None;
        }
        let (mut constant, mut freights) = (0.0, vec![0.0; self.shares.len()]);
        for (period, (minorant, _)) in &minorants {
            constant += minorant.at(0.0);
            let weight = |position: usize| {
                let item = &data.items[self.delivery.products[position].0];
                item.weight * item.sales[self.delivery.retailer][*period]
            };
            for (position, rise) in rises(&self.order, weight, |load| minorant.at(load)) {
                freights[position] += rise;
            }
        }
        self.row(constant, &freights, enough)
    }

    /// The true freight of one set of products, and nothing on any other. It serves where a load is
    /// so near a jump that no usable minorant meets it.
    fn logic_cut(&self, enough: f64) -> Option<Row> {
        let [(_, loads)] = &self.outcomes[..] else {
            return None;
        };
        let freight: f64 = loads
            .iter()
            .map(|&load| self.delivery.tariff.charge(load))
            .sum::<Option<f64>>()?;
        let freights: Vec<f64> = self
            .shares
            .iter()
            .map(|&share| if share > 0.5 { freight } else { -freight })
            .collect();
        let carried = self.shares.iter().filter(|&&share| share > 0.5).count();
        self.row(freight * (1.0 - carried as f64), &freights, enough)
    }

    /// `freight ≥ constant + Σ freights·share` as a row on the surcharge, if the point breaks it.
    fn row(&self, constant: f64, freights: &[f64], enough: f64) -> Option<Row> {
        if constant + crate::model::grid::dot(freights, &self.shares) <= enough {
            return None;
        }
        let (model, delivery) = (self.formulation, self.delivery);
        let mut terms = vec![(self.surcharge, model.money)];
        for (&(product, best_rate), freight) in delivery.products.iter().zip(freights) {
            terms.extend(
                model
                    .assigned(delivery.dc, delivery.retailer, product)
                    .map(|var| (var, best_rate - freight)),
            );
        }
        Some(normalised(Row::at_least(terms, constant), model.money))
    }
}
