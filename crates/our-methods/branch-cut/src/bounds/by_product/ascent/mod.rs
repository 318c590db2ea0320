//! Raising the Lagrangian without the LP, where a point mixes very many assignments.
//!
//! There the LP needs hundreds of freight cuts at once, and finds them a few at a time. Here each
//! product's least price is softened, which makes the Lagrangian smooth, and every lane in turn moves
//! its prices towards its deepest cut. The weights on the DCs' capacities and on the inbound rows move
//! too, and all others stay as the LP left them. Softening only steers: the bound is from pricing.

mod inbound;
mod lanes;
mod mixtures;
mod room;
mod state;

use instance::ProductId;

use super::pricing::{Entries, Pricer, Proposal, cheapest_of};
use super::{Accuracy, ProductRelaxation, State};
use crate::model::formulation::{Formulation, value_at};
use mixtures::Mixture;
pub(super) use mixtures::Places;
use state::SmoothedAscent;

const MOST_ROUNDS: usize = 80;

/// All products' temperatures together, in tolerances.
const TEMPERATURE: f64 = 3.0;

/// The ascent ends with so many tolerances left to gain, and as many again for every `TIRING` rounds.
const LEFT_AT_END: f64 = 1.5;
const TIRING: f64 = 40.0;

/// The inbound weights are renewed at this many times what may be left at the end.
const NEARLY_ENDED: f64 = 3.0;

/// The products are priced in full at least every so many rounds. In between, each is searched near
/// a few of its patterns: ever more seldom while that finds nothing, up to the longest pause.
const ROUNDS_PER_PRICING: u32 = 4;
const STARTS: usize = 2;
const LONGEST_PAUSE: u32 = 4;

/// Spreads the picks from a mixture evenly over the rounds.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

impl ProductRelaxation<'_> {
    /// Starts from the best duals and these patterns, and leaves the mixtures as the point. It fails,
    /// and changes nothing, if some product has no pattern.
    pub(super) fn ascend(
        &mut self,
        mut bound: f64,
        accuracy: &Accuracy,
        patterns: Vec<Entries>,
    ) -> (State, f64) {
        let (model, forbidden, duals) = (self.formulation, &self.forbidden[..], &mut self.duals);
        let places = self.places.get_or_init(|| Places::new(model));
        let mixtures = mixtures(model, places, patterns, forbidden, &duals.best.prices);
        if mixtures.iter().any(|mixture| mixture.members.is_empty()) {
            return (State::Failed, bound);
        }
        let ends = model
            .shipments
            .indices()
            .flat_map(|route| model.ends(route));
        ends.for_each(|end| self.point[end.index()] = 0.0);
        let mut ascent =
            SmoothedAscent::new(model, &self.limits, places, duals.best.clone(), mixtures);
        let mut renews_inbound = !model.data.allows_any_plant() && self.inbound_visits.is_due();
        let mut tolerance = accuracy.fine_tolerance(bound.max(duals.value().likely));
        let (mut since_priced, mut missed) = (0, 0.0);
        for round in 0..MOST_ROUNDS {
            if accuracy.stop().is_due() {
                return (State::Stopped, bound);
            }
            self.counts.ascent_rounds += 1;
            ascent.set_temperature(TEMPERATURE * tolerance);
            let left = ascent.sweep(&duals.regrets, tolerance, since_priced == 0);
            ascent.reprice();
            since_priced += 1;

            let (known, is_last) = (ascent.cheapest(), round + 1 == MOST_ROUNDS);
            let hoped =
                ascent.trial.least_shared(model, forbidden) + known.iter().sum::<f64>() - missed;
            let enough = LEFT_AT_END * tolerance * (1.0 + round as f64 / TIRING);
            let may_end = left + missed <= enough || hoped >= accuracy.cutoff() + 0.5 * tolerance;
            let prices_all =
                is_last || since_priced >= if may_end { 2 } else { ROUNDS_PER_PRICING };
            let patterns = if prices_all {
                duals.try_out(&ascent.trial, &|_| known.clone(), forbidden, tolerance)
            } else {
                let pricer = Pricer {
                    formulation: model,
                    prices: &ascent.trial.prices,
                    forbidden,
                };
                let products = model.data.items.indices().zip(&mut ascent.mixtures);
                let near = self.pool.map(products, |(product, mixture)| {
                    price_near(&pricer, product, mixture, round)
                });
                near.into_iter().flatten().collect()
            };
            missed = ascent.add_patterns(patterns, &known);
            ascent.adapt_damping(missed, left);
            if !prices_all {
                continue;
            }
            since_priced = 0;

            if left + missed <= NEARLY_ENDED * enough && std::mem::take(&mut renews_inbound) {
                let gain = ascent.renew_inbound(
                    &mut self.point,
                    forbidden,
                    self.pool,
                    0.1 * tolerance,
                    accuracy.stop(),
                );
                let known = ascent.cheapest();
                let is_flawed = gain > 0.0 && {
                    let patterns =
                        duals.try_out(&ascent.trial, &|_| known.clone(), forbidden, tolerance);
                    ascent.add_patterns(patterns, &known) > 2.0 * enough
                };
                if is_flawed {
                    ascent.retreat(&duals.best);
                }
                self.inbound_visits
                    .note(gain > 0.3 * tolerance && !is_flawed);
            }
            let is_solved = is_last || left + missed <= enough;
            let known_at = |prices: &[f64]| cheapest_of(model, ascent.patterns(), prices);
            let patterns = duals.prove_if_due(
                &known_at,
                forbidden,
                tolerance,
                accuracy.cutoff(),
                is_solved,
            );
            ascent.add_patterns(patterns, &known);
            bound = bound.max(duals.value().proven);
            accuracy.note_bound(bound);
            if bound >= accuracy.cutoff() {
                return (State::CutOff, bound);
            } else if is_solved {
                break;
            }
            tolerance = accuracy.fine_tolerance(bound.max(duals.value().likely));
        }
        self.mixed = ascent.write_point(&mut self.point);
        (State::Solved, bound)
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
        mixture.size = mixture.members.first().map_or(0.0, cost);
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
        .is_multiple_of(1 + mixture.searches_in_vain.min(LONGEST_PAUSE) as usize)
    {
        return Vec::new();
    }
    mixture.searches_in_vain += 1;
    let shares = (0..STARTS)
        .map(|start| (round as f64 * GOLDEN_RATIO + start as f64 / STARTS as f64).fract());
    let mut starts: Vec<&Entries> = shares
        .filter_map(|share| Some(&mixture.member_at(share)?.entries))
        .collect();
    starts.dedup_by_key(|entries| entries.as_ptr());
    pricer.price_near(
        product,
        &starts,
        mixture.cheapest() + mixture.temperature,
        0.5 * mixture.temperature,
    )
}
