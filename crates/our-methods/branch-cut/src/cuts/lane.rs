//! The deepest polymatroid cut on one lane's outbound freight.
//!
//! A concave function of the load is submodular in the set of products on the lane. In each period
//! the cut takes a concave function under the tariff, chosen for the point at hand. At an integer
//! point that function meets the tariff at the point's own load, so the cut is exact under any tariff.

use super::Regrets;
use super::minorant::Minorant;
use crate::model::delivery::Delivery;
use crate::model::formulation::{Formulation, ShareLimits};
use crate::model::grid::{Grid, dot, heaviest};
use crate::model::tariffs::corners_between;

/// Shares that differ by less are ties.
pub(super) const TIE: f64 = 1e-7;

/// `surcharge ≥ constant + Σ by_product·share`, in the formulation's money.
#[derive(Clone)]
pub(crate) struct LaneCut {
    pub constant: f64,
    pub by_product: Vec<f64>,
}

/// One of the formulation's deliveries, within a node's limits.
pub(crate) struct Lane<'a> {
    pub delivery: &'a Delivery<'a>,
    money: f64,
    /// By period, then product.
    loads: Grid,
    corners: Vec<Vec<(f64, f64)>>,
    /// By period, those of the last deepest cut.
    minorants: Vec<Option<Minorant>>,
}

/// A point as a lane sees it in one period: each prefix of its products, in some order, with a chance.
struct Outcomes<'a> {
    /// By the prefix's length: the chance of it or a longer one.
    at_least: &'a [f64],
    loads: Vec<f64>,
    /// The load, weighted by chance, of the prefix and all longer ones.
    tail_loads: Vec<f64>,
}

impl LaneCut {
    pub fn at(&self, shares: &[f64]) -> f64 {
        self.constant + dot(&self.by_product, shares)
    }
}

impl<'a> Lane<'a> {
    pub fn new(model: &'a Formulation<'a>, limits: &ShareLimits, number: usize) -> Self {
        let (data, delivery) = (model.data, &model.deliveries[number].0);
        let mut loads = Grid::zeros(data.periods, delivery.products.len());
        for (position, carried) in delivery.products.iter().enumerate() {
            let item = &data.items[carried.0];
            for (period, sales) in item.sales[delivery.retailer].iter().enumerate() {
                loads[period][position] = item.weight * sales;
            }
        }
        let corners = delivery
            .full_load
            .iter()
            .enumerate()
            .map(|(period, &full)| {
                corners_between(
                    delivery.tariff,
                    limits.loads(number, period).unwrap_or([0.0, full]),
                )
            });
        Self {
            delivery,
            money: model.money,
            loads,
            corners: corners.collect(),
            minorants: Vec::new(),
        }
    }

    /// Each product's share of `whole`, over all periods.
    pub fn weights(&self, whole: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.delivery.products.len()];
        for period in 0..self.corners.len() {
            crate::model::grid::add(&mut weights, 1.0 / whole, &self.loads[period]);
        }
        weights
    }

    /// Among ties the products that most want the lane come first, where the rises are steepest.
    fn order(&self, shares: &[f64], regrets: &Regrets) -> Vec<usize> {
        let (dc, retailer) = (self.delivery.dc, self.delivery.retailer);
        let keys = self.delivery.products.iter().zip(shares).enumerate();
        let keys = keys.map(|(position, (&(product, freight), share))| {
            let regret = regrets.of(product, dc, retailer) / freight.max(1e-300);
            (-(share / TIE + 0.5) as i64, regret, position)
        });
        let mut keys: Vec<_> = keys.collect();
        keys.sort_unstable_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        keys.into_iter().map(|key| key.2).collect()
    }

    pub fn deepest_cut(&mut self, shares: &[f64], regrets: &Regrets) -> LaneCut {
        let order = self.order(shares, regrets);
        let sorted = order.iter().map(|&position| shares[position]);
        let at_least: Vec<f64> = [1.0].into_iter().chain(sorted).chain([0.0]).collect();
        let chances = at_least.windows(2).map(|pair| pair[0] - pair[1]);
        let likeliest = heaviest(chances.enumerate().skip(1)).unwrap_or(0);
        let mut outcomes = Outcomes {
            at_least: &at_least,
            loads: vec![0.0; order.len() + 1],
            tail_loads: vec![0.0; order.len() + 2],
        };
        let minorants = self.corners.iter().enumerate().map(|(period, corners)| {
            outcomes.set_loads(order.iter().map(|&position| self.loads[period][position]));
            self.best_minorant(corners, &outcomes, likeliest)
        });
        self.minorants = minorants.collect();
        self.cut_in_order(&order)
    }

    /// A cut for a point near the last one, from the same concave functions.
    pub fn next_cut(&mut self, shares: &[f64], regrets: &Regrets) -> LaneCut {
        if self.minorants.is_empty() {
            return self.deepest_cut(shares, regrets);
        }
        self.cut_in_order(&self.order(shares, regrets))
    }

    fn cut_in_order(&self, order: &[usize]) -> LaneCut {
        let [mut charges, mut loads] = [(); 2].map(|()| vec![0.0; order.len() + 1]);
        for (period, minorant) in self.minorants.iter().enumerate() {
            let (own, mut total) = (&self.loads[period], 0.0);
            for (load, &position) in loads[1..].iter_mut().zip(order) {
                total += own[position];
                *load = total;
            }
            minorant
                .iter()
                .for_each(|minorant| minorant.add_to(&mut charges, &loads));
        }
        let mut by_product = vec![0.0; order.len()];
        for (&position, pair) in order.iter().zip(charges.windows(2)) {
            by_product[position] =
                (pair[1] - pair[0] - self.delivery.products[position].1) / self.money;
        }
        LaneCut {
            constant: charges[0] / self.money,
            by_product,
        }
    }

    /// The one with the highest expected charge. The LP would pool the heaviest outcomes to just
    /// reach a corner, so the best one meets the tariff at the lightest of those.
    fn best_minorant(
        &self,
        corners: &[(f64, f64)],
        outcomes: &Outcomes,
        likeliest: usize,
    ) -> Option<Minorant> {
        let pooled = corners[1..]
            .iter()
            .filter_map(|corner| outcomes.lightest_pooled(corner.0));
        let loads = [likeliest]
            .into_iter()
            .chain(pooled)
            .map(|length| outcomes.loads[length]);
        let anchors = loads
            .filter(|&load| load > instance::TOLERANCE)
            .filter_map(|load| Some((load, self.delivery.tariff.charge(load)?)));
        let minorants = anchors
            .chain([corners[corners.len() - 1], corners[0]])
            .filter_map(|anchor| Minorant::touching(corners, anchor))
            .chain(Minorant::straight(corners, outcomes.tail_loads[0]));
        let scored = minorants.map(|minorant| (outcomes.expected(&minorant), minorant));
        let best = scored.reduce(|best, next| {
            if next.0 > best.0 + 1e-9 * best.0.abs() {
                next
            } else {
                best
            }
        });
        best.map(|best| best.1)
    }

    /// The true freight of one set of products, and nothing on any other. It serves where a load is
    /// so near a jump that no usable minorant meets it.
    pub fn logic_cut(&self, shares: &[f64]) -> Option<LaneCut> {
        let whole = |&share: &f64| {
            (share - share.round())
                .abs()
                .le(&TIE)
                .then_some(share.round())
        };
        let carried: Vec<f64> = shares.iter().map(whole).collect::<Option<_>>()?;
        let loads = (0..self.corners.len()).map(|period| dot(&self.loads[period], &carried));
        let freight = loads
            .map(|load| self.delivery.tariff.charge(load))
            .sum::<Option<f64>>()?;
        let terms = carried.iter().zip(&self.delivery.products);
        Some(LaneCut {
            constant: freight * (1.0 - carried.iter().sum::<f64>()) / self.money,
            by_product: terms
                .map(|(on, product)| ((2.0 * on - 1.0) * freight - product.1) / self.money)
                .collect(),
        })
    }
}

impl Outcomes<'_> {
    fn set_loads(&mut self, in_order: impl Iterator<Item = f64>) {
        let mut total = 0.0;
        for (load, own) in self.loads[1..].iter_mut().zip(in_order) {
            total += own;
            *load = total;
        }
        let mut tail = 0.0;
        for (length, load) in self.loads.iter().enumerate().rev() {
            tail += (self.at_least[length] - self.at_least[length + 1]) * load;
            self.tail_loads[length] = tail;
        }
    }

    /// The prefix at which the mean of the heaviest outcomes falls below a load, if it ever does.
    fn lightest_pooled(&self, load: f64) -> Option<usize> {
        let (mut below, mut above) = (0, self.loads.len());
        while above - below > 1 {
            let middle = (below + above) / 2;
            let falls_short = self.tail_loads[middle] < load * self.at_least[middle]
                && self.at_least[middle] > TIE;
            *(if falls_short { &mut below } else { &mut above }) = middle;
        }
        (below > 0).then_some(below)
    }

    fn expected(&self, minorant: &Minorant) -> f64 {
        let mut first = self.loads.partition_point(|&load| minorant.is_idle(load));
        let mut charge = (1.0 - self.at_least[first]) * minorant.at(0.0);
        for piece in minorant.pieces() {
            let past = first + self.loads[first..].partition_point(|&load| load <= piece.up_to);
            charge += piece.intercept * (self.at_least[first] - self.at_least[past])
                + piece.slope * (self.tail_loads[first] - self.tail_loads[past]);
            first = past;
        }
        charge
    }
}
