//! A window of steps on every price and toll, while each size keeps its weight.
//!
//! With the sites held, no step swings between designs. So it can be long enough to move single products.

use lagrangian::{Pool, Relaxation};
use solver::Stop;

use super::subproblem::Window;
use super::{ARC_WORK, ByDc, TRUST};
use crate::bounds::momentum::{Momentum, Pace, SLIGHT, SLIGHT_OVERFLOW, WINDOW};
use crate::bounds::sites::NOISE;

/// How fast the prices of plants' output and the inbound tolls move, beside those of demands.
const OUTPUT_PACE: f64 = 5.0;
const TOLL_PACE: f64 = 4.0;

/// A lane is in play if it pays after so many steps up.
const LIKELY_STEPS: f64 = 3.0;

impl ByDc<'_> {
    /// Takes the steps on estimates. Returns the mean of their prices.
    pub(super) fn window(&mut self, prices: &[f64], length: f64, stop: &Stop) -> Vec<f64> {
        let (worths, mut momentum) = (self.worths(prices), Momentum::new(prices));
        let risen = |share: f64| -> Vec<f64> {
            let demands = prices.iter().zip(&worths);
            demands
                .map(|(price, worth)| price + share * worth)
                .collect()
        };
        let window = Window {
            prices,
            hopes: &risen((LIKELY_STEPS * length).min(TRUST)),
            limits: &risen(TRUST),
            weights: &self.weights.clone(),
        };
        self.set_paces(&mut momentum.paces, &worths, window.limits);
        let (rows, alone) = (self.rows, Pool::default());
        let (pool, wanted) = (self.pool.unwrap_or(&alone), |size| {
            window.weights[size] > NOISE
        });
        let mut work = pool.map(&mut self.subproblems, |it| {
            it.begin_window(&wanted, rows, &window)
        });
        let mut slopes = Vec::new();
        for _ in (0..WINDOW).take_while(|_| !stop.is_due()) {
            let (prices, sizes) = (&momentum.prices, self.sizes);
            work.extend(pool.map(&mut self.subproblems, |it| {
                it.solve(&wanted, sizes, rows, prices, false) + it.step_tolls(TOLL_PACE * length)
            }));
            self.subgradient(prices, &Default::default(), &mut slopes);
            momentum.step(&slopes, length);
            if let Some(mean) = &mut self.mean {
                mean.add(self.subproblems.iter().flat_map(|it| it.served()));
            }
        }
        self.subproblems.iter_mut().for_each(|it| it.end_window());
        self.work += ARC_WORK * work.iter().sum::<usize>() as f64;
        self.steps += u64::from(momentum.steps);
        momentum.end_window()
    }

    fn set_paces(&self, paces: &mut [Pace], worths: &[f64], limits: &[f64]) {
        let (arcs, total) = (self.arcs, worths.iter().sum());
        let mut by_product = vec![(0.0, 0.0); arcs.data.items.len()];
        for (row, demand) in arcs.demands.iter().enumerate() {
            paces[row] = Pace::new(worths[row], SLIGHT, 0.0..=limits[row]);
            let (worth, sales) = &mut by_product[demand.product.index()];
            (*worth, *sales) = (*worth + worths[row], *sales + demand.sales);
        }
        let capacity =
            |unit, size: f64| Pace::new(unit, SLIGHT_OVERFLOW * size, 0.0..=f64::INFINITY);
        for size in self.sizes.all.indices() {
            let (unit, room) = self.volume_scales(size, total);
            paces[self.rows.volume(size)].fill(capacity(unit, room));
        }
        for (product, rows, limit) in self.outputs() {
            let (worth, sales) = by_product[product.index()];
            paces[rows].fill(capacity(OUTPUT_PACE * worth / sales, limit.max(0.1)));
        }
    }
}
