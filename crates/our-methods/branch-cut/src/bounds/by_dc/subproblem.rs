//! One DC on its own: at each size, what it would serve at the given prices.

use instance::DcId;
use lagrangian::ByState;

use super::arcs::{Arcs, DemandId, Lane};
use super::core::Core;
use super::offers::Offers;
use super::part_loads::{self, Parcel};
use super::rows::Rows;
use crate::model::data::RouteId;
use crate::model::domain::{SizeId, Sizes};
use crate::model::grid::{Grid, add, dot};

pub(super) struct Subproblem<'a> {
    arcs: &'a Arcs<'a>,
    dc: DcId,
    core: Core<'a>,
    offers: Offers,
    /// One for each level that is allowed.
    pub solutions: Vec<Solution>,
    /// For the lane at hand, by arc and offer: the gain before volume is priced.
    gains: Vec<f64>,
    parcels: Vec<Parcel>,
    best_offers: Vec<usize>,
}

pub(super) struct Solution {
    pub size: SizeId,
    pub value: f64,
    /// By period.
    pub volume: Vec<f64>,
    is_volume_priced: bool,
    picks: Vec<Pick>,
}

struct Pick {
    demand: DemandId,
    /// In the core's shares.
    row: u32,
    offer: u32,
    amount: f64,
}

impl<'a> Subproblem<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId) -> Self {
        Self {
            arcs,
            dc,
            core: Core::default(),
            offers: Offers::default(),
            solutions: Vec::new(),
            gains: Vec::new(),
            parcels: Vec::new(),
            best_offers: Vec::new(),
        }
    }

    /// Takes the levels that are allowed.
    pub fn restrict(&mut self, levels: impl Iterator<Item = SizeId>) {
        let solution = |size| Solution {
            size,
            value: 0.0,
            volume: vec![0.0; self.arcs.data.periods],
            is_volume_priced: false,
            picks: Vec::new(),
        };
        self.solutions = levels.map(solution).collect();
    }

    /// Prepares for prices near these, and up to the limits.
    pub fn refresh(
        &mut self,
        weights: &ByState,
        rows: Rows,
        limits: &[f64],
        prices: &[f64],
        novelty: f64,
    ) {
        let levels = self.solutions.iter().rev().map(|solution| solution.size);
        let likeliest = levels.max_by(|&first, &second| weights[first].total_cmp(&weights[second]));
        let mut core = likeliest.map_or_else(Core::default, |size| {
            let volume_price = prices[rows.volume(size)].iter().sum();
            Core::new(self.arcs, self.dc, limits, prices, volume_price)
        });
        if novelty < 1.0 {
            core.mix_with(&self.core, novelty);
        }
        self.core = core;
    }

    /// Returns the work done.
    pub fn solve(&mut self, sizes: &Sizes, rows: Rows, prices: &[f64]) -> u64 {
        if self.solutions.is_empty() {
            return 0;
        }
        self.offers.update(self.arcs, self.dc, rows, prices);
        for solution in &mut self.solutions {
            let size = &sizes.all[solution.size];
            let volume_price: f64 = prices[rows.volume(solution.size)].iter().sum();
            solution.is_volume_priced = volume_price > 0.0;
            solution.value = size.fixed_cost;
            if solution.is_volume_priced {
                solution.value -= size.capacity * volume_price;
            }
            solution.volume.fill(0.0);
            solution.picks.clear();
        }
        let (mut row, mut work) = (0, self.offers.all.len());
        for position in 0..self.core.lanes.len() {
            let lane = self.core.lanes[position];
            let may_pay = lane
                .arcs
                .iter()
                .any(|arc| arc.floor < prices[arc.demand.index()]);
            if may_pay && self.price_lane(lane, row, prices) {
                for level in 0..self.solutions.len() {
                    let volume_prices = &prices[rows.volume(self.solutions[level].size)];
                    self.load_lane(lane, row, level, volume_prices);
                }
                work += self.gains.len() * self.solutions.len();
            }
            row += lane.arcs.len();
        }
        work as u64
    }

    /// Tells whether any arc gains.
    fn price_lane(&mut self, lane: &Lane, first_row: usize, prices: &[f64]) -> bool {
        let (arcs, offers) = (self.arcs, &self.offers);
        self.gains.clear();
        for (row, arc) in (first_row..).zip(&lane.arcs) {
            let demand = &arcs.demands[arc.demand];
            let (sales, shares) = (&arcs.sales[arc.demand.index()], &self.core.shares[row]);
            let revenue = prices[arc.demand.index()] - arc.delivery;
            self.gains.extend(offers.of(demand.product).map(|offer| {
                if offers.all[offer].is_idle && demand.sales > 0.0 {
                    return f64::NEG_INFINITY;
                }
                revenue
                    - offers.all[offer].cycle_cost * demand.mean
                    - dot(offers.sales_prices(offer), sales)
                    - dot(shares, offers.safety_prices(offer))
            }));
        }
        self.gains.iter().any(|&gain| gain > 0.0)
    }

    fn load_lane(&mut self, lane: &Lane, first_row: usize, level: usize, volume_prices: &[f64]) {
        let (arcs, offers, solution) = (self.arcs, &self.offers, &mut self.solutions[level]);
        let mut gains = self.gains.iter();
        self.parcels.clear();
        self.best_offers.clear();
        for (position, arc) in lane.arcs.iter().enumerate() {
            let demand = &arcs.demands[arc.demand];
            let (mean_price, safety_price) = if solution.is_volume_priced {
                (
                    dot(&arcs.mean[arc.demand.index()], volume_prices),
                    dot(&self.core.shares[first_row + position], volume_prices),
                )
            } else {
                (0.0, 0.0)
            };
            let mut best = (f64::NEG_INFINITY, 0);
            for (offer, gain) in offers.of(demand.product).zip(&mut gains) {
                let terms = &offers.all[offer];
                let gain =
                    gain - terms.mean_volume * mean_price - terms.safety_volume * safety_price;
                if gain > best.0 {
                    best = (gain, offer);
                }
            }
            self.best_offers.push(best.1);
            self.parcels.push(Parcel {
                arc: position,
                gain: best.0,
                weight: demand.weight,
                amount: 0.0,
            });
        }
        solution.value -= part_loads::load(&mut self.parcels, || arcs.part_loads(self.dc, lane));
        for parcel in self.parcels.iter().filter(|parcel| parcel.amount > 0.0) {
            let (demand, row) = (lane.arcs[parcel.arc].demand, first_row + parcel.arc);
            let (offer, amount) = (self.best_offers[parcel.arc], parcel.amount);
            let terms = &offers.all[offer];
            add(
                &mut solution.volume,
                amount * terms.mean_volume,
                &arcs.mean[demand.index()],
            );
            add(
                &mut solution.volume,
                amount * terms.safety_volume,
                &self.core.shares[row],
            );
            solution.picks.push(Pick {
                demand,
                row: row as u32,
                offer: offer as u32,
                amount,
            });
        }
    }

    /// None if the size is closed.
    fn picks(&self, size: SizeId) -> impl Iterator<Item = &Pick> {
        let solutions = self.solutions.iter().filter(move |it| it.size == size);
        solutions.flat_map(|solution| &solution.picks)
    }

    /// What the DC serves at this size, by which route, and how much of it.
    pub fn served(&self, size: SizeId) -> impl Iterator<Item = (DemandId, RouteId, f64)> {
        self.picks(size).map(|pick| {
            (
                pick.demand,
                self.offers.all[pick.offer as usize].route,
                pick.amount,
            )
        })
    }

    /// Adds this size's part in the rows of demands and plants.
    pub fn add_slopes(&self, size: SizeId, slopes: &mut [f64]) {
        let (arcs, offers) = (self.arcs, &self.offers);
        let [mut sales, mut safety] =
            [(); 2].map(|()| Grid::zeros(offers.all.len(), arcs.data.periods));
        for pick in self.picks(size) {
            let offer = pick.offer as usize;
            slopes[pick.demand.index()] -= pick.amount;
            add(
                &mut sales[offer],
                pick.amount,
                &arcs.sales[pick.demand.index()],
            );
            let factor = pick.amount * offers.all[offer].safety_factor;
            add(
                &mut safety[offer],
                factor,
                &self.core.shares[pick.row as usize],
            );
        }
        for offer in (0..offers.all.len()).filter(|&offer| !offers.all[offer].is_idle) {
            let mut before = 0.0;
            for ((&origin, sales), &safety) in offers
                .origins(offer)
                .iter()
                .zip(&sales[offer])
                .zip(&safety[offer])
            {
                slopes[origin] += sales + safety - std::mem::replace(&mut before, safety);
            }
        }
    }
}
