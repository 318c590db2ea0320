//! Best responses from the best plan, shaken by a few retailers that change their DC and by noise on
//! the loads that fades.

use plan::multi_echelon::Design;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;

use super::best_response::Responses;
use super::rounding::Rounding;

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
        let count = random.random_range(0..=2.0 as usize);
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
            (random.random_range(0.1..0.6), 30.0 as u32)
        } else {
            (0.1, 6.0 as u32)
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
