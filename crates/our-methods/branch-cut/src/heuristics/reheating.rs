//! Best responses from the best plan, shaken by a few retailers that change their DC and by noise on
//! the loads that fades.

use plan::multi_echelon::Design;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;

use super::best_response::Responses;
use super::rounding::Rounding;

const MOST_LURES: usize = 2;

/// The first noise, and the sweeps over which it fades: where no retailer is lured, and where some is.
const MOST_NOISE: f64 = 0.6;
const SWEEPS: u32 = 30;
const LURED_NOISE: f64 = 0.1;
const LURED_SWEEPS: u32 = 6;

pub(super) struct Reheating<'a> {
    responses: Responses<'a>,
    noise: f64,
    sweeps: u32,
    sweeps_left: u32,
}

impl<'a> Reheating<'a> {
    pub fn new(rounding: &Rounding<'a>, design: &Design, random: &mut SmallRng) -> Self {
        let model = rounding.context.model;
        let mut responses = Responses::of_design(
            model,
            design,
            rounding.backlog.room_prices(model),
            random.random(),
        );
        let count = random.random_range(0..=MOST_LURES);
        let torn = rounding
            .estimates
            .torn_retailers(design, 0.5, count, random);
        let lures = torn.into_iter().filter_map(|retailer| {
            let lanes = model.deliveries_to(retailer).filter(|&lane| {
                let dc = model.deliveries[lane].0.dc;
                design.levels[dc].is_some()
                    && design.assignment[retailer]
                        .iter()
                        .flatten()
                        .any(|&at| at != dc)
            });
            let freight = |lane: &usize| {
                model.deliveries[*lane]
                    .0
                    .products
                    .iter()
                    .map(|it| it.1)
                    .sum::<f64>()
            };
            let lanes = lanes.choose_multiple(random, 1 + model.sizes.len() / 3);
            lanes
                .into_iter()
                .min_by(|first, second| freight(first).total_cmp(&freight(second)))
        });
        let lures: Vec<usize> = lures.collect();
        responses.lure(&lures);
        let (noise, sweeps) = if count == 0 {
            (random.random_range(LURED_NOISE..MOST_NOISE), SWEEPS)
        } else {
            (LURED_NOISE, LURED_SWEEPS)
        };
        Self {
            responses,
            noise,
            sweeps,
            sweeps_left: sweeps,
        }
    }

    pub fn work(&self) -> u64 {
        self.responses.work()
    }

    /// Makes one sweep, and gives the design after the last.
    pub fn step(&mut self) -> Option<Design> {
        self.sweeps_left -= 1;
        self.responses
            .sweep(self.noise * f64::from(self.sweeps_left) / f64::from(self.sweeps));
        (self.sweeps_left == 0).then(|| self.responses.design())
    }
}
