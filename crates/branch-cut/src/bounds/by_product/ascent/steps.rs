//! Steps that raise the softened Lagrangian, on one lane's terms or one capacity's weight at a time.

use instance::RetailerId;

use super::mixtures::{Mixture, Places};
use crate::bounds::by_product::lagrangian::{InboundTerms, Lagrangian};
use crate::bounds::by_product::pricing::{Entries, Pricer, Proposal};
use crate::cuts::{Lane, Regrets};
use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, ShareLimits, value_at};
use crate::model::grid::dot;

/// A lane with less than this of every product is left alone.
const UNUSED: f64 = 1e-4;

/// No step changes a price by more than so many temperatures.
const LONGEST: f64 = 4.0;

pub(super) struct Ascent<'a> {
    model: &'a Formulation<'a>,
    limits: &'a ShareLimits,
    places: &'a Places,
    pub trial: Lagrangian,
    /// By product, and then by DC for its sizes.
    pub mixtures: Vec<Mixture>,
    /// By retailer: its deliveries, and its place among the buyers of each product that it takes.
    retailers: Vec<(Vec<usize>, Vec<usize>)>,
    lanes: Vec<Option<Lane<'a>>>,
    /// By delivery: a product's share on it, while that product is read.
    scratch: Vec<f64>,
    /// By retailer: what its last step left to gain.
    gaps: Vec<f64>,
    /// Patterns that are not yet known would respond to a step too, even where no known one differs.
    /// This stands for the variance of their shares.
    damping: f64,
}

impl<'a> Ascent<'a> {
    pub fn new(
        model: &'a Formulation<'a>,
        limits: &'a ShareLimits,
        places: &'a Places,
        trial: Lagrangian,
        mixtures: Vec<Mixture>,
    ) -> Self {
        let data = model.data;
        let positions = |(retailer, products): (RetailerId, &Vec<instance::ProductId>)| {
            let position = |&product: &instance::ProductId| {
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
            damping: 0.4,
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
                0.1
            };
            mixture.temperature = total * share.max(0.05 / products as f64);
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

    pub fn cheapest_at(&self, prices: &[f64]) -> Vec<f64> {
        let cheapest = |mixture: &Mixture| {
            let members = mixture.members.iter();
            members
                .map(|member| value_at(member.entries.iter().copied(), prices))
                .fold(f64::INFINITY, f64::min)
        };
        self.products().iter().map(cheapest).collect()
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

    /// Writes the mixtures as a point, and returns the patterns that count. A DC
    /// has only its heaviest size, unless another has some weight.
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
            let least = heaviest
                * if number < self.products().len() {
                    0.01
                } else {
                    0.02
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
            .filter(|member| member.weight > 1e-3 || member.weight == 0.0)
            .map(|member| Entries::clone(&member.entries))
            .collect()
    }

    /// Sweeps over the lanes and capacities. Returns about how much more the last sweep left to gain.
    /// Unless it `is_thorough`, it skips the retailers that had next to nothing left.
    pub fn sweep(&mut self, regrets: &Regrets, tolerance: f64, is_thorough: bool) -> f64 {
        let mut rows: Vec<usize> = (0..self.places.capacity_rows.len()).collect();
        let (settled, mut on_room) = (0.2 * tolerance / self.gaps.len() as f64, 0.0);
        for sweep in 0..2.0 as usize + (self.damping < 0.15) as usize {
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
        3.0 * on_room + self.gaps.iter().sum::<f64>()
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
        let factor = if missed > 0.3 * left { 1.3 } else { 0.8 };
        self.damping = (factor * self.damping).clamp(0.05, 0.6);
    }

    /// Moves the inbound terms as far towards others as that pays, and returns the gain.
    pub fn step_inbound(
        &mut self,
        terms: &InboundTerms,
        routes: &[RouteId],
        forbidden: &[bool],
    ) -> f64 {
        let now = self.softened_value(forbidden);
        let mut best = (now, None);
        for step in [0.8, 0.3] {
            let before = self.trial.clone();
            self.trial.approach_inbound(self.model, terms, routes, step);
            let value = self.softened_value(forbidden);
            let trial = std::mem::replace(&mut self.trial, before);
            if value > best.0 {
                best = (value, Some(trial));
            } else if best.1.is_some() {
                break;
            }
        }
        if let Some(trial) = best.1 {
            self.trial = trial;
        }
        self.mixtures
            .iter_mut()
            .for_each(|mixture| mixture.reprice(&self.trial.prices));
        best.0 - now
    }

    fn softened_value(&mut self, forbidden: &[bool]) -> f64 {
        let (model, prices) = (self.model, &self.trial.prices);
        let (pricer, mut value) = (
            Pricer {
                formulation: model,
                prices,
                forbidden,
            },
            self.trial.least_shared(model, forbidden),
        );
        for (product, route, _) in model.supplies() {
            pricer.paying_stocks(product, route, |price, most, _| value += price * most);
        }
        for mixture in &mut self.mixtures[..model.data.items.len()] {
            mixture.reprice(prices);
            value += mixture.softened_least();
        }
        value
    }

    fn step_retailer(&mut self, retailer: RetailerId, regrets: &Regrets, is_thorough: bool) -> f64 {
        let (model, (numbers, positions)) = (
            self.model,
            std::mem::take(&mut self.retailers[retailer.index()]),
        );
        let products = &model.data.purchases[retailer];
        // By product, then lane: its share, and the factor on the weights of the patterns that use it.
        let mut shares = Vec::with_capacity(products.len() * numbers.len());
        for (product, &position) in products.iter().zip(&positions) {
            numbers
                .iter()
                .for_each(|&number| self.scratch[number] = 0.0);
            for member in &self.mixtures[product.index()].members {
                self.scratch[member.lanes[position] as usize] += member.weight;
            }
            let scale = 1.0
                / numbers
                    .iter()
                    .map(|&number| self.scratch[number])
                    .sum::<f64>();
            shares.extend(
                numbers
                    .iter()
                    .map(|&number| (scale * self.scratch[number], 1.0)),
            );
        }
        let (mut undercharge, mut is_changed) = (0.0, false);
        for (at, &number) in numbers.iter().enumerate() {
            let carried = &model.deliveries[number].0.products;
            let mut all = products.iter().enumerate();
            let rows: Vec<usize> = carried
                .iter()
                .filter_map(|own| Some(all.find(|it| *it.1 == own.0)?.0 * numbers.len()))
                .collect();
            let own: Vec<f64> = rows.iter().map(|row| shares[row + at].0).collect();
            let Some((changes, gap)) = self.step_lane(number, &own, regrets, is_thorough) else {
                continue;
            };
            (undercharge, is_changed) = (undercharge + gap, true);
            for ((row, change), product) in rows.into_iter().zip(changes).zip(carried) {
                let factor = (-change / self.mixtures[product.0.index()].temperature)
                    .clamp(-30.0, 30.0)
                    .exp();
                let lanes = &mut shares[row..][..numbers.len()];
                lanes[at] = (lanes[at].0 * factor, factor);
                let scale = 1.0 / lanes.iter().map(|lane| lane.0).sum::<f64>();
                lanes.iter_mut().for_each(|lane| lane.0 *= scale);
            }
        }
        let by_product = products
            .iter()
            .zip(&positions)
            .zip(shares.chunks(numbers.len().max(1)));
        for ((product, &position), lanes) in by_product.filter(|_| is_changed) {
            // Divided by their mean, the factors leave the sum of the weights as it is.
            let mean = 1.0 / lanes.iter().map(|lane| lane.0 / lane.1).sum::<f64>();
            for (&number, lane) in numbers.iter().zip(lanes) {
                self.scratch[number] = lane.1 / mean;
            }
            for member in &mut self.mixtures[product.index()].members {
                member.weight *= self.scratch[member.lanes[position] as usize];
            }
        }
        self.retailers[retailer.index()] = (numbers, positions);
        undercharge
    }

    /// Moves towards the deepest cut, and weighs the limits on the share, by Newton's step. Returns
    /// each product's change in price, and how much deeper that cut was.
    fn step_lane(
        &mut self,
        number: usize,
        shares: &[f64],
        regrets: &Regrets,
        is_thorough: bool,
    ) -> Option<(Vec<f64>, f64)> {
        let (model, (delivery, surcharge)) = (self.model, &self.model.deliveries[number]);
        let is_limited = self.limits.range(number).is_some();
        let terms = &mut self.trial.lanes[number];
        let is_whole = shares.iter().all(|&share| share > 1.0 - UNUSED);
        if !is_limited
            && (shares.iter().all(|&share| share < UNUSED)
                || (is_whole && terms.freight.at(shares).abs() < UNUSED && !is_thorough))
        {
            return None;
        }
        let temperatures = delivery
            .products
            .iter()
            .map(|carried| self.mixtures[carried.0.index()].temperature);
        let temperatures: Vec<f64> = temperatures.collect();
        let responses = shares
            .iter()
            .zip(&temperatures)
            .map(|(share, temperature)| (share * (1.0 - share) + self.damping) / temperature);
        let responses: Vec<f64> = responses.collect();
        let newton = |slope: f64, direction: &[f64]| {
            let curvature: f64 = direction
                .iter()
                .zip(&responses)
                .map(|(rate, response)| rate * rate * response)
                .sum();
            slope / curvature.max(f64::MIN_POSITIVE)
        };

        let lane = self.lanes[number].get_or_insert_with(|| Lane::new(model, self.limits, number));
        let cut = if is_thorough {
            lane.deepest_cut(shares, regrets)
        } else {
            lane.next_cut(shares, regrets)
        };
        let mut gap = (cut.at(shares) - terms.freight.at(shares)).max(0.0);
        let mut changes: Vec<f64> = cut
            .by_product
            .iter()
            .zip(&terms.freight.by_product)
            .map(|(to, from)| to - from)
            .collect();
        let step = (1.0 * newton(gap, &changes)).min(1.0);
        changes.iter_mut().for_each(|change| *change *= step);
        crate::model::grid::add(&mut terms.freight.by_product, 1.0, &changes);
        let mut rise = step * (cut.constant - terms.freight.constant);
        terms.freight.constant += rise;
        self.trial.prices[surcharge.index()] *= 1.0 - step;

        if is_limited {
            let weights = lane.weights(model.weight_of(delivery.retailer));
            let moved = shares.iter().zip(&changes).zip(&temperatures);
            let moved: Vec<f64> = moved
                .map(|((share, change), temperature)| {
                    (share - share * (1.0 - share) * change / temperature).clamp(0.0, 1.0)
                })
                .collect();
            let (share, [least, most]) = (dot(&weights, &moved), self.limits.of(number));
            let before = terms.limits;
            for (weight, excess) in terms.limits.iter_mut().zip([least - share, share - most]) {
                let step = newton(excess, &weights).max(-*weight);
                gap += 3.0 * step * excess;
                *weight += step;
            }
            let [raising, lowering] = terms.limits;
            crate::model::grid::add(
                &mut changes,
                (lowering - before[1]) - (raising - before[0]),
                &weights,
            );
            let constant = raising * least - lowering * most;
            rise += constant - std::mem::replace(&mut terms.limit_constant, constant);
        }
        self.trial.constant += rise;
        for (carried, change) in delivery.products.iter().zip(&changes) {
            for var in model.assigned(delivery.dc, delivery.retailer, carried.0) {
                self.trial.prices[var.index()] += change;
            }
        }
        Some((changes, gap))
    }

    /// Returns what the step would gain if nothing responded.
    fn step_room(&mut self, row: usize) -> f64 {
        let (mut excess, mut curvature) = (0.0, 0.0);
        let mut means = Vec::with_capacity(self.mixtures.len());
        for (number, mixture) in self.mixtures.iter().enumerate() {
            let (mean, variance) = mixture.moments(row);
            let unknown = if number < self.model.data.items.len() {
                0.003 * mean * mean
            } else {
                0.0
            };
            excess += mean;
            curvature += (variance + unknown) / mixture.temperature;
            means.push(mean);
        }
        let weight = &mut self.trial.room.cells_mut()[row];
        let mut step = (excess / curvature.max(f64::MIN_POSITIVE)).max(-*weight);
        if step == 0.0 {
            return 0.0;
        }
        for (mixture, mean) in self.mixtures.iter().zip(&means) {
            for member in &mixture.members {
                // A member may gain enough to take a fair share of the weight, but no more.
                let gain = -step * (member.volumes[row] - mean) / mixture.temperature;
                if gain > LONGEST && gain > LONGEST - member.weight.ln() {
                    step *= (LONGEST - member.weight.ln()) / gain;
                }
            }
        }
        if !step.is_finite() || step.abs() > crate::model::formulation::NOMINAL_COST {
            return 0.0;
        }
        *weight += step;
        self.trial.add_terms(&self.places.capacity_rows[row], step);
        for (mixture, mean) in self.mixtures.iter_mut().zip(means) {
            let rate = -step / mixture.temperature;
            mixture.reweigh(|member| {
                member.weight * (rate * (member.volumes[row] - mean)).max(-200.0).exp()
            });
        }
        step * excess
    }
}
