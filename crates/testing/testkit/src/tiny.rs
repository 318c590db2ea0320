//! Networks small enough to enumerate, with every awkward feature of the format.
//!
//! Weights and demands are small whole numbers and breakpoints are multiples of ten, so loads often
//! fall exactly on a breakpoint. Some networks are infeasible.

use instance::multi_echelon::{
    Dc, Demand, Lane, Level, Network, OrderFrom, Period, Plant, Product, Retailer, Segment,
    Stocking, Tariff,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn tiny_network(seed: u64) -> Network {
    let shapes = [
        (2, 2, 2),
        (2, 2, 2),
        (2, 4, 1),
        (3, 3, 1),
        (2, 1, 3),
        (1, 2, 3),
        (2, 3, 2),
    ];
    network(seed, &shapes, &[0.0, 0.0, 0.15])
}

/// The same with five or six DCs, and often sparse.
pub fn tiny_wide_network(seed: u64) -> Network {
    let shapes = [
        (5, 2, 1),
        (6, 2, 1),
        (6, 2, 1),
        (5, 1, 2),
        (6, 1, 2),
        (5, 3, 1),
    ];
    network(seed, &shapes, &[0.0, 0.15, 0.15, 0.3])
}

/// A shape is the number of DCs, retailers and products.
fn network(seed: u64, shapes: &[(usize, usize, usize)], gaps: &[f64]) -> Network {
    let mut draw = Draw {
        random: ChaCha8Rng::seed_from_u64(seed),
        gaps: 0.0,
    };
    draw.gaps = draw.pick(gaps);
    let (dcs, retailers, products) = draw.pick(shapes);
    let (plants, periods) = (draw.pick(&[1, 2, 2]), draw.pick(&[1, 2, 3]));
    let has_variance = draw.chance(0.8);
    Network {
        name: Some(format!("tiny-{seed}")),
        rules: Default::default(),
        safety_factor: 1.64,
        order_from: draw.pick(&[OrderFrom::Source, OrderFrom::Source, OrderFrom::AnyPlant]),
        plants: (0..plants)
            .map(|plant| draw.plant(plant, products, retailers))
            .collect(),
        dcs: (0..dcs)
            .map(|dc| draw.dc(dc, plants, retailers, products))
            .collect(),
        retailers: (0..retailers)
            .map(|retailer| draw.retailer(retailer, products, periods, has_variance))
            .collect(),
        products: (0..products).map(|product| draw.product(product)).collect(),
        periods: (0..periods)
            .map(|period| Period {
                id: format!("t{period}"),
                days: 10.0,
            })
            .collect(),
    }
}

struct Draw {
    random: ChaCha8Rng,
    /// The chance that a lane, a demand, a stocking row or a plant's product is absent.
    gaps: f64,
}

impl Draw {
    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len() as u32) as usize]
    }

    fn whole(&mut self, low: u32, high: u32) -> f64 {
        f64::from(self.random.random_range(low..=high))
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (!self.chance(self.gaps)).then(|| make(self))
    }

    fn limit(&mut self, unlimited: f64, finite: f64) -> f64 {
        if self.chance(unlimited) {
            f64::INFINITY
        } else {
            finite
        }
    }

    fn plant(&mut self, number: usize, products: usize, retailers: usize) -> Plant {
        let capacity = |draw: &mut Self| {
            let finite = draw.whole(30, 75) * retailers as f64;
            draw.limit(0.3, finite)
        };
        Plant {
            id: format!("plant{number}"),
            position: None,
            capacity: (0..products).map(|_| self.maybe(capacity)).collect(),
        }
    }

    fn dc(&mut self, number: usize, plants: usize, retailers: usize, products: usize) -> Dc {
        let pairs = (retailers * products) as f64;
        let level = |draw: &mut Self, size: u32| {
            let finite = draw.whole(12, 30) * pairs * f64::from(size);
            Level {
                id: format!("level{size}"),
                capacity: draw.limit(0.15, finite),
                fixed_cost: draw.whole(0, 200) * f64::from(size),
            }
        };
        let stocking = |draw: &mut Self| Stocking {
            holding_cost: draw.whole(0, 8) / 2.0,
            review_days: draw.whole(1, 3),
        };
        Dc {
            id: format!("dc{number}"),
            position: None,
            levels: (1..=self.pick(&[1, 2, 2]))
                .map(|size| level(self, size))
                .collect(),
            stocking: (0..products).map(|_| self.maybe(stocking)).collect(),
            inbound: (0..plants)
                .map(|_| self.maybe(|draw| draw.lane(3 * retailers as u32)))
                .collect(),
            outbound: (0..retailers)
                .map(|_| self.maybe(|draw| draw.lane(3)))
                .collect(),
        }
    }

    fn lane(&mut self, spacing: u32) -> Lane {
        Lane {
            lead_days: self.whole(0, 3),
            security_rate: self.whole(0, 4) / 100.0,
            tariff: self.tariff(spacing),
        }
    }

    /// All-units, incremental, flat brackets, or segments that have nothing to do with each other.
    fn tariff(&mut self, spacing: u32) -> Tariff {
        let (kind, count) = (self.pick(&[0, 1, 2, 3]), self.pick(&[1, 2, 3, 3]));
        let mut segments = Vec::new();
        let mut next = Segment {
            up_to: 0.0,
            fixed_cost: self.whole(0, 40),
            rate: self.whole(2, 6),
        };
        for _ in 0..count {
            next.up_to += 10.0 * self.whole(1, 2 * spacing);
            let (up_to, charge) = (next.up_to, next.charge(next.up_to));
            segments.push(if kind == 2 {
                Segment {
                    up_to,
                    fixed_cost: charge,
                    rate: 0.0,
                }
            } else {
                next
            });
            let rate = next.rate * self.pick(&[0.5, 0.75]);
            (next.fixed_cost, next.rate) = match kind {
                0 => (next.fixed_cost, rate),
                1 | 2 => (charge - rate * up_to, rate),
                _ => (self.whole(0, 200), self.whole(0, 6)),
            };
        }
        let last = &mut segments[count - 1];
        last.up_to = self.pick(&[
            f64::INFINITY,
            f64::INFINITY,
            1e4,
            1e4,
            1e4,
            last.up_to + 60.0,
        ]);
        Tariff { segments }
    }

    fn retailer(
        &mut self,
        number: usize,
        products: usize,
        periods: usize,
        has_variance: bool,
    ) -> Retailer {
        let demand = |draw: &mut Self| Demand {
            mean: (0..periods)
                .map(|period| draw.whole(0, 3 + period as u32))
                .collect(),
            variance: (0..periods)
                .map(|_| draw.pick(&[0.0, 1.0, 2.0, 9.0]) * f64::from(has_variance))
                .collect(),
        };
        let is_felt = |demand: &Demand| {
            demand
                .mean
                .iter()
                .chain(&demand.variance)
                .any(|&value| value > 0.0)
        };
        Retailer {
            id: format!("retailer{number}"),
            position: None,
            working_days: (0..periods)
                .map(|_| self.pick(&[10.0, 10.0, 10.0, 5.0]))
                .collect(),
            demand: (0..products)
                .map(|_| self.maybe(demand).filter(is_felt))
                .collect(),
        }
    }

    fn product(&mut self, number: usize) -> Product {
        Product {
            id: format!("product{number}"),
            value: self.whole(0, 30),
            volume: self.pick(&[0.0, 1.0, 1.0, 1.5, 2.0]),
            weight: self.pick(&[0.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0]),
        }
    }
}
