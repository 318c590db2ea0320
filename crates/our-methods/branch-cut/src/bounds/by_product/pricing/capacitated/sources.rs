//! One choice of sources for a product: its prices, and what an assignment then asks of the plants.

use smallvec::smallvec;

use super::Product;
use super::build_ahead::{self, Plant, Usage};
use super::region::{Choice, Chords, Region};
use crate::bounds::by_product::pricing::sourcing::Offer;
use crate::model::grid::{Grid, add, dot};

/// A shortage below this, in lots, is rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Sources<'a> {
    product: &'a Product<'a>,
    /// By DC, a position among its offers.
    pub picks: Vec<usize>,
    /// The plants in use that have a limit, and each DC's among them.
    pub plants: Vec<Plant>,
    plant_of: Vec<Option<usize>>,
    fixed: f64,
}

/// A whole assignment, as sums.
pub(super) struct Load {
    pub price: f64,
    /// By DC: the sales of each period, then the variance of each.
    pub demand: Grid,
}

impl<'a> Sources<'a> {
    pub fn new(product: &'a Product<'a>, picks: Vec<usize>, shortage_price: f64) -> Self {
        let (mut plants, mut names) = (Vec::<Plant>::new(), Vec::new());
        let place = |(dc, &pick): (usize, &usize)| {
            let offer = &product.offers[dc][pick];
            let supply = offer
                .supply
                .as_ref()
                .filter(|supply| product.capacity[supply.plant].is_finite())?;
            let place = names
                .iter()
                .position(|&plant| plant == supply.plant)
                .unwrap_or_else(|| {
                    names.push(supply.plant);
                    plants.push(Plant {
                        capacity: product.capacity[supply.plant],
                        holding: vec![(f64::INFINITY, dc); product.buyers.periods],
                        shortage_price,
                    });
                    names.len() - 1
                });
            for (least, &price) in plants[place].holding.iter_mut().zip(&supply.holding_prices) {
                if price < least.0 {
                    *least = (price, dc);
                }
            }
            Some(place)
        };
        let plant_of = picks.iter().enumerate().map(place).collect();
        let offers = product.offers.iter().zip(&picks);
        Self {
            fixed: offers.map(|(offers, &pick)| offers[pick].fixed).sum(),
            product,
            picks,
            plants,
            plant_of,
        }
    }

    pub fn offer(&self, dc: usize) -> &'a Offer {
        &self.product.offers[dc][self.picks[dc]]
    }

    fn safety_factor(&self, dc: usize) -> f64 {
        let supply = self.offer(dc).supply.as_ref();
        supply.map_or(0.0, |supply| supply.safety_factor)
    }

    /// Every assignment, unless some buyer can go nowhere.
    pub fn region(&self) -> Option<Region> {
        let (buyers, dcs) = (self.product.buyers, self.picks.len());
        let mut choices = Vec::with_capacity(buyers.len() * dcs);
        for buyer in 0..buyers.len() {
            let listed = choices.len();
            let all = (0..dcs).map(|dc| Choice {
                buyer: buyer as u32,
                dc: dc as u32,
                price: self.offer(dc).prices[buyer],
            });
            choices.extend(all.filter(|choice| choice.price.is_finite()));
            if choices.len() == listed {
                return None;
            }
        }
        Some(Region::new(buyers, dcs, choices))
    }

    pub fn load(&self, dcs: &[usize]) -> Load {
        let buyers = self.product.buyers;
        let (mut price, mut demand) = (0.0, Grid::zeros(self.picks.len(), 2 * buyers.periods));
        for (buyer, &dc) in dcs.iter().enumerate() {
            price += self.offer(dc).prices[buyer];
            add(&mut demand[dc], 1.0, &buyers.demand[buyer]);
        }
        Load { price, demand }
    }

    /// With the roots of the variance, or with these chords in their place.
    pub fn usage(&self, load: &Load, chords: Option<&Chords>, roots: &mut [f64]) -> Usage {
        let periods = self.product.buyers.periods;
        let mut usage = Usage {
            cost: self.fixed + load.price,
            needs: smallvec![0.0; self.plants.len() * periods],
        };
        for (dc, plant) in self.plant_of.iter().enumerate() {
            let (sales, variance) = load.demand[dc].split_at(periods);
            if let Some(chords) = chords {
                let lines = chords.intercepts[dc].iter().zip(&chords.slopes[dc]);
                for ((root, variance), (intercept, slope)) in
                    roots.iter_mut().zip(variance).zip(lines)
                {
                    *root = intercept + slope * variance;
                }
            } else {
                for (root, variance) in roots.iter_mut().zip(variance) {
                    *root = variance.sqrt();
                }
            }
            usage.cost += dot(&self.offer(dc).root_prices, roots);
            if let Some(plant) = plant {
                let needs = &mut usage.needs[plant * periods..][..periods];
                add(needs, 1.0, sales);
                add(needs, self.safety_factor(dc), roots);
                add(&mut needs[1..], -self.safety_factor(dc), roots);
            }
        }
        usage
    }

    /// The prices of a DC's sales and then of its roots, at these prices on the plants' output.
    pub fn price_dc(&self, dc: usize, output_prices: &[f64], prices: &mut [f64]) {
        let periods = self.product.buyers.periods;
        prices.fill(0.0);
        let (on_sales, on_roots) = prices.split_at_mut(periods);
        add(on_roots, 1.0, &self.offer(dc).root_prices);
        if let Some(plant) = self.plant_of[dc] {
            let output = &output_prices[plant * periods..][..periods];
            on_sales.copy_from_slice(output);
            add(on_roots, self.safety_factor(dc), output);
            add(on_roots, -self.safety_factor(dc), &output[1..]);
            // `holding_prices` are low enough for this to be rounding.
            on_roots
                .iter_mut()
                .for_each(|price| *price = price.max(0.0));
        }
    }

    /// What the sources cost, less the worth of the plants' whole output.
    pub fn constant(&self, output_prices: &[f64]) -> f64 {
        let by_plant = output_prices.chunks(self.product.buyers.periods);
        let worth = |(plant, prices): (&Plant, &[f64])| plant.capacity * prices.iter().sum::<f64>();
        self.fixed - self.plants.iter().zip(by_plant).map(worth).sum::<f64>()
    }

    /// The DC, period and lots of all that must be built ahead, unless the plants fall short.
    pub fn stocks(&self, usage: &Usage) -> Option<Vec<(usize, usize, f64)>> {
        let (all, mut stocks) = (
            build_ahead::stocks(&self.plants, [usage; 2], 0.0),
            Vec::new(),
        );
        let by_plant = all.chunks(self.product.buyers.periods);
        for (plant, series) in self.plants.iter().zip(by_plant) {
            if series[0] > NEGLIGIBLE {
                return None;
            }
            let held = plant.holding.iter().zip(&series[1..]).enumerate();
            stocks.extend(
                held.filter(|held| *held.1.1 > NEGLIGIBLE)
                    .map(|(period, (at, &lots))| (at.1, period, lots)),
            );
        }
        Some(stocks)
    }
}
