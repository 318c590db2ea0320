//! A Lagrangian that is being raised, with the mixtures that its prices give.

use instance::{ProductId, RetailerId};

use super::mixtures::{Mixture, Places};
use crate::bounds::by_product::lagrangian::Lagrangian;
use crate::bounds::by_product::pricing::{Entries, Proposal};
use crate::cuts::{Lane, Regrets};
use crate::model::formulation::{Formulation, ShareLimits};

/// The damping at first, and its limits. It rises while pricing finds more than the given share of
/// what the steps have left to gain.
const FIRST_DAMPING: f64 = 0.4;
const DAMPINGS: [f64; 2] = [0.05, 0.6];
const OVERLOOKED: f64 = 0.3;

/// Sweeps between two pricings. There is one more while the damping is below the given value.
const SWEEPS: usize = 2;
const LITTLE_DAMPING: f64 = 0.15;

/// A damped step on a limit shows about this part of what there is to gain.
pub(super) const PART_SHOWN: f64 = 1.0 / 3.0;

/// The share of the tolerance that all retailers together may leave without being stepped again.
const SETTLED: f64 = 0.2;

/// As shares of the whole temperature: a DC's, and the least of a product against the mean.
const SIZE_TEMPERATURE: f64 = 0.1;
const COLDEST_PRODUCT: f64 = 0.05;

/// A member with less than this share of the heaviest's weight is left out of the point, and one with
/// less weight than the second is not handed on.
const IN_POINT: f64 = 0.015;
const HANDED_ON: f64 = 1e-3;

pub(super) struct SmoothedAscent<'a> {
    pub model: &'a Formulation<'a>,
    pub limits: &'a ShareLimits,
    pub places: &'a Places,
    pub trial: Lagrangian,
    /// By product, and then by DC for its sizes.
    pub mixtures: Vec<Mixture>,
    /// By retailer: its deliveries, and its place among the buyers of each product that it takes.
    pub retailers: Vec<(Vec<usize>, Vec<usize>)>,
    pub lanes: Vec<Option<Lane<'a>>>,
    /// By delivery: a product's share on it, while that product is read.
    pub scratch: Vec<f64>,
    /// By retailer: what its last step left to gain.
    gaps: Vec<f64>,
    /// Patterns that are not yet known would respond to a step too, even where no known one differs.
    /// This stands for the variance of their shares.
    pub damping: f64,
}

impl<'a> SmoothedAscent<'a> {
    pub fn new(
        model: &'a Formulation<'a>,
        limits: &'a ShareLimits,
        places: &'a Places,
        trial: Lagrangian,
        mixtures: Vec<Mixture>,
    ) -> Self {
        let data = model.data;
        let positions = |(retailer, products): (RetailerId, &Vec<ProductId>)| {
            let position = |&product: &ProductId| {
                data.items[product]
                    .buyers
                    .partition_point(|&buyer| buyer < retailer)
            };
            (Vec::new(), products.iter().map(position).collect())
        };
        let mut retailers: Vec<_> = data.purchases.iter_enumerated().map(positions).collect();
        for (number, delivery) in model.deliveries.iter().enumerate() {
            retailers[delivery.0.retailer.index()].0.push(number);
        }
        Self {
            model,
            limits,
            places,
            trial,
            mixtures,
            retailers,
            lanes: model.deliveries.iter().map(|_| None).collect(),
            gaps: vec![f64::INFINITY; data.purchases.len()],
            damping: FIRST_DAMPING,
            scratch: vec![0.0; model.deliveries.len()],
        }
    }

    fn products(&self) -> &[Mixture] {
        &self.mixtures[..self.model.data.items.len()]
    }

    /// Shares out a temperature among the products, and weighs all members anew.
    pub fn set_temperature(&mut self, total: f64) {
        let (products, all) = (
            self.products().len(),
            self.products().iter().map(|it| it.size).sum::<f64>(),
        );
        for (number, mixture) in self.mixtures.iter_mut().enumerate() {
            let share = if number < products {
                mixture.size / all
            } else {
                SIZE_TEMPERATURE
            };
            mixture.temperature = total * share.max(COLDEST_PRODUCT / products as f64);
            mixture.weigh();
        }
    }

    /// Brings the members' prices up to the trial's, and forgets the patterns that stay dear.
    pub fn reprice(&mut self) {
        let products = self.products().len();
        self.mixtures[..products]
            .iter_mut()
            .for_each(Mixture::forget);
        for mixture in &mut self.mixtures {
            mixture.reprice(&self.trial.prices);
        }
    }

    /// By product.
    pub fn cheapest(&self) -> Vec<f64> {
        self.products().iter().map(Mixture::cheapest).collect()
    }

    pub fn patterns(&self) -> impl Iterator<Item = &Entries> {
        let members = self.products().iter().flat_map(|mixture| &mixture.members);
        members.map(|member| &member.entries)
    }

    /// Returns how much cheaper than `known` the products have become.
    pub fn add_patterns(&mut self, patterns: Vec<Proposal>, known: &[f64]) -> f64 {
        for Proposal { entries, .. } in patterns {
            let product = self.model.layout.block_of(entries[0].0);
            self.mixtures[product]
                .add(self.places.pattern(self.model, entries), &self.trial.prices);
        }
        known
            .iter()
            .zip(self.cheapest())
            .map(|(before, now)| before - now)
            .sum()
    }

    /// Writes the mixtures as a point, but for its shipments, and returns the patterns that count.
    pub fn write_point(&self, point: &mut [f64]) -> Vec<Entries> {
        let shared = self.model.uppers.len();
        point[shared..].fill(0.0);
        self.model
            .sizes
            .iter()
            .flatten()
            .for_each(|size| point[size.var.index()] = 0.0);
        for (number, mixture) in self.mixtures.iter().enumerate() {
            let heaviest = mixture
                .members
                .iter()
                .map(|member| member.weight)
                .fold(0.0, f64::max);
            // A hundredth of a DC may be all the room that the others lack, so every size counts.
            let is_product = number < self.products().len();
            let least = heaviest
                * if is_product {
                    IN_POINT
                } else {
                    IN_POINT * HANDED_ON
                };
            let members = mixture
                .members
                .iter()
                .filter(|member| member.weight >= least);
            let total: f64 = members.clone().map(|member| member.weight).sum();
            for member in members {
                member
                    .entries
                    .iter()
                    .for_each(|&(var, value)| point[var.index()] += value * member.weight / total);
            }
        }
        for (number, (delivery, terms)) in self
            .model
            .deliveries
            .iter()
            .zip(&self.trial.lanes)
            .enumerate()
        {
            point[delivery.1.index()] =
                terms.freight.at(&self.model.shares(number, point)).max(0.0);
        }
        let members = self.products().iter().flat_map(|mixture| &mixture.members);
        members
            .filter(|member| member.weight > HANDED_ON || member.is_new())
            .map(|member| Entries::clone(&member.entries))
            .collect()
    }

    /// Sweeps over the lanes and capacities. Returns about how much more the last sweep left to gain.
    /// Unless it `is_thorough`, it skips the retailers that had next to nothing left.
    pub fn sweep(&mut self, regrets: &Regrets, tolerance: f64, is_thorough: bool) -> f64 {
        let mut rows: Vec<usize> = (0..self.places.capacity_rows.len()).collect();
        let (settled, mut on_room) = (SETTLED * tolerance / self.gaps.len() as f64, 0.0);
        for sweep in 0..SWEEPS + usize::from(self.damping < LITTLE_DAMPING) {
            for retailer in self.model.data.purchases.indices() {
                if self.gaps[retailer.index()] > settled || (is_thorough && sweep == 0) {
                    self.gaps[retailer.index()] = self.step_retailer(retailer, regrets, sweep == 0);
                }
            }
            self.mixtures
                .iter_mut()
                .for_each(|mixture| mixture.reweigh(|member| member.weight));
            on_room = rows.iter().map(|&row| self.step_room(row)).sum();
            rows.retain(|&row| self.trial.room.cells()[row] > 0.0);
        }
        on_room / PART_SHOWN + self.gaps.iter().sum::<f64>()
    }

    /// Goes back to a better Lagrangian, with the patterns found since.
    pub fn retreat(&mut self, to: &Lagrangian) {
        self.trial.clone_from(to);
        self.gaps.fill(f64::INFINITY);
        self.mixtures
            .iter_mut()
            .for_each(|mixture| mixture.reprice(&to.prices));
    }

    /// Steps get shorter while pricing finds much that they overlooked, and otherwise longer.
    pub fn adapt_damping(&mut self, missed: f64, left: f64) {
        let factor = if missed > OVERLOOKED * left { 1.3 } else { 0.8 };
        self.damping = (factor * self.damping).clamp(DAMPINGS[0], DAMPINGS[1]);
    }
}
