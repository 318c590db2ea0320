//! Raising the Lagrangian without the LP, where a point mixes very many assignments.
//!
//! There the LP needs hundreds of freight cuts at once, and finds them a few at a time. Here each
//! product's least price is softened, which makes the Lagrangian smooth, and every lane in turn moves
//! its prices towards the deepest cut. The weights on all other rows but the DCs' capacities stay as
//! the LP left them.

mod inbound;
mod mixtures;
mod steps;

use instance::ProductId;

use super::pricing::{Entries, Pricer, Proposal};
use super::{Accuracy, Relaxation, State};
use crate::model::formulation::{Formulation, value_at};
use inbound::Shipments;
use mixtures::Mixture;
pub(super) use mixtures::Places;
use steps::Ascent;

/// Spreads the picks from a mixture evenly over the rounds.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

impl Relaxation<'_> {
    /// Starts from the best duals and these patterns, and leaves the mixtures as the point.
    pub(super) fn ascend(
        &mut self,
        mut bound: f64,
        accuracy: &Accuracy,
        patterns: Vec<Entries>,
    ) -> (State, f64) {
        let model = self.formulation;
        let places = self.places.get_or_init(|| Places::new(model));
        let mut tolerance = accuracy.ascent_tolerance(bound.max(self.duals.value().likely));
        let mixtures = mixtures(
            model,
            places,
            patterns,
            &self.forbidden,
            &self.duals.best.prices,
        );
        if mixtures.iter().any(|mixture| mixture.members.is_empty()) {
            return (State::Failed, bound);
        }
        let mut ascent = Ascent::new(
            model,
            &self.limits,
            places,
            self.duals.best.clone(),
            mixtures,
        );
        let (mut since_priced, mut missed, mut is_solved) = (0, 0.0, false);
        let mut has_shipped = model.data.allows_any_plant() || !self.inbound_visits.is_due();
        model
            .shipments
            .indices()
            .flat_map(|route| model.ends(route))
            .for_each(|end| self.point[end.index()] = 0.0);
        for round in 0..80.0 as usize {
            if accuracy.stop().is_due() {
                return (State::Stopped, bound);
            }
            self.counts.ascent_rounds += 1;
            ascent.set_temperature(3.0 * tolerance);
            let left = ascent.sweep(&self.duals.regrets, tolerance, since_priced == 0);
            ascent.reprice();
            since_priced += 1;
            let known = ascent.cheapest();
            let likely = ascent.trial.least_shared(model, &self.forbidden)
                + known.iter().sum::<f64>()
                - missed;
            let enough = 1.5 * tolerance * (1.0 + round as f64 / 40.0);
            let is_due = since_priced >= 4.0 as u32
                || (since_priced >= 2
                    && (left + missed <= enough || likely >= accuracy.cutoff() + 0.5 * tolerance));
            let patterns = if is_due {
                since_priced = 0;
                self.duals
                    .try_out(
                        &ascent.trial,
                        &|_| known.clone(),
                        &self.forbidden,
                        tolerance,
                    )
                    .1
            } else {
                let pricer = Pricer {
                    formulation: model,
                    prices: &ascent.trial.prices,
                    forbidden: &self.forbidden,
                };
                let products = model.data.items.indices().zip(&mut ascent.mixtures);
                let near = self.pool.map(products, |(product, mixture)| {
                    price_near(&pricer, product, mixture, round)
                });
                near.into_iter().flatten().collect()
            };
            missed = ascent.add_patterns(patterns, &known);
            ascent.adapt_damping(missed, left);
            if !is_due {
                continue;
            }
            is_solved = left + missed <= enough;
            if left + missed <= 3.0 * enough && !std::mem::replace(&mut has_shipped, true) {
                ascent.write_point(&mut self.point);
                let routes = inbound::routes_in_use(model, &self.point);
                let shipments = Shipments::new(
                    model,
                    &ascent.trial,
                    &routes,
                    &self.forbidden,
                    &mut self.point,
                );
                if let Some(terms) =
                    shipments.solve(&mut self.point, self.pool, 0.1 * tolerance, accuracy.stop())
                {
                    let gain = ascent.step_inbound(&terms, &routes, &self.forbidden);
                    let mut has_paid = gain > 0.3 * tolerance;
                    if gain > 0.0 {
                        let (before, known) = (self.duals.value().likely, ascent.cheapest());
                        let (likely, patterns) = self.duals.try_out(
                            &ascent.trial,
                            &|_| known.clone(),
                            &self.forbidden,
                            tolerance,
                        );
                        if ascent.add_patterns(patterns, &known) > 2.0 * enough {
                            ascent.retreat(&self.duals.best);
                            has_paid = false;
                        }
                    }
                    self.inbound_visits.note(has_paid);
                }
            }
            if is_solved || self.duals.value().likely >= accuracy.cutoff() + 0.2 * tolerance {
                let worth = if is_solved { 0.3 * tolerance } else { 0.0 };
                let patterns = self.duals.prove(
                    &|prices| ascent.cheapest_at(prices),
                    &self.forbidden,
                    tolerance,
                    worth,
                );
                ascent.add_patterns(patterns, &known);
            }
            bound = bound.max(self.duals.value().proven);
            accuracy.note_bound(bound);
            if bound >= accuracy.cutoff() {
                return (State::CutOff, bound);
            } else if is_solved {
                break;
            }
            tolerance = accuracy.ascent_tolerance(bound.max(self.duals.value().likely));
        }
        if !is_solved {
            self.duals.prove(
                &|prices| ascent.cheapest_at(prices),
                &self.forbidden,
                tolerance,
                0.3 * tolerance,
            );
        }
        self.mixed = ascent.write_point(&mut self.point);
        (State::Solved, bound.max(self.duals.value().proven))
    }
}

/// By product, and then by DC for its sizes.
fn mixtures(
    model: &Formulation,
    places: &Places,
    patterns: Vec<Entries>,
    forbidden: &[bool],
    prices: &[f64],
) -> Vec<Mixture> {
    let mut mixtures: Vec<Mixture> = model
        .data
        .items
        .iter()
        .map(|_| Mixture::default())
        .collect();
    for entries in patterns {
        if entries.iter().all(|entry| !forbidden[entry.0.index()]) {
            mixtures[model.layout.block_of(entries[0].0)]
                .add(places.pattern(model, entries), prices);
        }
    }
    for mixture in &mut mixtures {
        let cost =
            |member: &mixtures::Member| value_at(member.entries.iter().copied(), &model.costs);
        mixture.size = mixture.members.first().map_or(0.0, cost).powf(1.0);
    }
    for sizes in &model.sizes {
        let mut mixture = Mixture::default();
        let allowed = sizes.iter().filter(|size| !forbidden[size.var.index()]);
        mixture
            .members
            .extend(allowed.map(|size| places.size(size.var)));
        mixture.reprice(prices);
        mixtures.push(mixture);
    }
    mixtures
}

fn price_near(
    pricer: &Pricer,
    product: ProductId,
    mixture: &mut Mixture,
    round: usize,
) -> Vec<Proposal> {
    if !(round + product.index())
        .is_multiple_of(1 + mixture.searches_in_vain.min(4.0 as u32) as usize)
    {
        return Vec::new();
    }
    mixture.searches_in_vain += 1;
    let starts = 2.0 as usize;
    let shares = (0..starts)
        .map(|start| (round as f64 * GOLDEN_RATIO + start as f64 / starts as f64).fract());
    let mut starts: Vec<&Entries> = shares
        .filter_map(|share| Some(&mixture.member_at(share)?.entries))
        .collect();
    starts.dedup_by_key(|entries| entries.as_ptr());
    pricer.price_near(
        product,
        &starts,
        mixture.cheapest() + 1.0 * mixture.temperature,
        0.5 * mixture.temperature,
    )
}
