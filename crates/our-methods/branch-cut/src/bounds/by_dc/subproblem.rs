//! One DC on its own: at each size, what it would serve at the given prices.

use instance::{DcId, PlantId, ProductId};
use lagrangian::ByState;

use super::arcs::{Arcs, DemandId};
use super::core::Core;
use super::inbound_tolls::InboundTolls;
use super::lane_pricing::LanePricing;
use super::rows::Rows;
use crate::model::data::RouteId;
use crate::model::domain::{SizeId, Sizes};
use crate::model::grid::{Grid, add, heaviest};

/// A renewal of the shares or tolls counts ever less in their mix, but at least this much. For other
/// sites, all so far count as no more than so many renewals.
const LEAST_NOVELTY: f64 = 0.07;
const KEPT_RENEWALS: u32 = 3;

/// What a window of steps starts from.
pub(super) struct Window<'a> {
    pub prices: &'a [f64],
    /// By demand: a price that it may well reach, and one that it cannot pass.
    pub hopes: &'a [f64],
    pub limits: &'a [f64],
    /// By size, in the mean solution.
    pub weights: &'a ByState,
}

pub(super) struct Subproblem<'a> {
    arcs: &'a Arcs<'a>,
    core: Core<'a>,
    pricing: LanePricing<'a>,
    /// One for each level.
    solutions: Vec<Solution>,
    /// How often the shares of safety stock were renewed.
    renewals: u32,
}

pub(super) struct Solution {
    pub size: SizeId,
    /// Whether the last pricing took it in.
    is_solved: bool,
    pub value: f64,
    /// By period.
    pub volume: Vec<f64>,
    picks: Vec<Pick>,
    /// By lane, whether it nearly paid when the window began.
    in_play: Vec<bool>,
    inbound: InboundTolls,
    renewals: u32,
}

struct Pick {
    demand: DemandId,
    lane: u32,
    arc: u32,
    offer: u32,
    amount: f64,
}

/// What the next renewal counts for in a mix of so many.
fn novelty(renewals: &mut u32) -> f64 {
    *renewals += 1;
    (2.0 / f64::from(1 + *renewals)).max(LEAST_NOVELTY)
}

impl<'a> Subproblem<'a> {
    pub fn new(arcs: &'a Arcs<'a>, sizes: &Sizes, dc: DcId, has_inbound_tolls: bool) -> Self {
        let solution = |size| Solution {
            size,
            is_solved: false,
            value: 0.0,
            volume: vec![0.0; arcs.data.periods],
            picks: Vec::new(),
            in_play: Vec::new(),
            inbound: InboundTolls::new(arcs, dc),
            renewals: 0,
        };
        Self {
            arcs,
            core: Core::new(arcs, dc, has_inbound_tolls),
            pricing: LanePricing::new(arcs, dc, has_inbound_tolls),
            solutions: sizes.of(dc).skip(1).map(solution).collect(),
            renewals: 0,
        }
    }

    /// Those of the last pricing.
    pub fn solutions(&self) -> impl Iterator<Item = &Solution> {
        self.solutions.iter().filter(|it| it.is_solved)
    }

    /// Lets the next renewals count for more, as the domain is far from the last.
    pub fn unsettle(&mut self) {
        let counts = self.solutions.iter_mut().map(|it| &mut it.renewals);
        (counts.chain([&mut self.renewals])).for_each(|it| *it = KEPT_RENEWALS.min(*it));
    }

    pub fn bar(&mut self, sources: impl Iterator<Item = (ProductId, PlantId)>) {
        self.pricing.offers.barred = sources.collect();
    }

    /// Fits the lanes, shares of safety stock and inbound tolls of the sizes that are `wanted` to a
    /// window. Returns the work done.
    pub fn begin_window(
        &mut self,
        wanted: &impl Fn(SizeId) -> bool,
        rows: Rows,
        window: &Window,
    ) -> u64 {
        let sizes = self.solutions.iter().map(|it| it.size);
        let sizes = sizes.filter(|&it| wanted(it));
        let Some(likeliest) = heaviest(sizes.map(|it| (it, window.weights[it]))) else {
            return 0;
        };
        let (prices, core, pricing) = (window.prices, &mut self.core, &mut self.pricing);
        core.shrink(window.limits);
        core.reach(window.limits);
        let volume_price = prices[rows.volume(likeliest)].iter().sum();
        core.renew_shares(prices, volume_price, novelty(&mut self.renewals));
        pricing.offers.update(self.arcs, core.dc, rows, prices);
        let (levels, mut passes) = (self.solutions.iter_mut().enumerate(), 1);
        for (level, solution) in levels.filter(|it| wanted(it.1.size)) {
            let volume_prices = &prices[rows.volume(solution.size)];
            if core.has_inbound_tolls {
                let novelty = novelty(&mut solution.renewals);
                (solution.inbound).renew(core, pricing, level, [prices, volume_prices], novelty);
            }
            let volume_price = volume_prices.iter().sum();
            solution.in_play.clear();
            solution
                .in_play
                .resize(self.arcs.lanes[core.dc].len(), false);
            for (number, lane, terms) in core.lanes() {
                if self
                    .arcs
                    .may_pay(lane, window.hopes, volume_price, core.has_inbound_tolls)
                {
                    pricing.price(lane, &terms.shares, window.hopes);
                    let gain = solution
                        .inbound
                        .load(pricing, (lane, terms, level), volume_prices);
                    solution.in_play[number] = gain > 0.0;
                }
            }
            passes += 1 + 2 * u64::from(core.has_inbound_tolls);
        }
        passes * core.arc_count() as u64
    }

    /// Solves the sizes that are `wanted`: on every lane for a proof, and else on those in play. Returns the work done.
    pub fn solve(
        &mut self,
        wanted: &impl Fn(SizeId) -> bool,
        sizes: &Sizes,
        rows: Rows,
        prices: &[f64],
        is_proof: bool,
    ) -> u64 {
        let mut levels = smallvec::SmallVec::<[_; 4]>::new();
        for (level, solution) in self.solutions.iter_mut().enumerate() {
            solution.is_solved = wanted(solution.size);
            if solution.is_solved {
                let (size, mut volume_prices) = (&sizes.all[solution.size], &[][..]);
                let volume_price: f64 = prices[rows.volume(solution.size)].iter().sum();
                solution.value = size.fixed_cost + solution.inbound.value;
                if volume_price > 0.0 {
                    solution.value -= size.capacity * volume_price;
                    volume_prices = &prices[rows.volume(solution.size)];
                }
                solution.volume.fill(0.0);
                solution.picks.clear();
                levels.push((level, solution, volume_prices, volume_price));
            }
        }
        if levels.is_empty() {
            return 0;
        }
        if is_proof {
            // No window leaves its limits, but a bound must hold at any prices.
            self.core.reach(prices);
        }
        let (arcs, pricing) = (self.arcs, &mut self.pricing);
        pricing.offers.update(arcs, self.core.dc, rows, prices);
        let mut work = pricing.offers.all.len();
        for (number, lane, terms) in self.core.lanes() {
            let mut is_priced = false;
            for (level, solution, volume_prices, volume_price) in &mut levels {
                if !(is_proof || solution.in_play[number])
                    || !arcs.may_pay(lane, prices, *volume_price, self.core.has_inbound_tolls)
                {
                    continue;
                }
                if !std::mem::replace(&mut is_priced, true) {
                    pricing.price(lane, &terms.shares, prices);
                }
                work += pricing.ways();
                let gain = (solution.inbound).load(pricing, (lane, terms, *level), volume_prices);
                solution.value -= gain;
                for parcel in pricing.parcels.iter().filter(|it| it.amount > 0.0) {
                    let (demand, offer) = (
                        lane.arcs[parcel.arc].demand,
                        pricing.best_offers[parcel.arc],
                    );
                    let (supply, amount) = (&pricing.offers.all[offer], parcel.amount);
                    let volume = &mut solution.volume;
                    add(
                        volume,
                        amount * supply.mean_volume,
                        &arcs.mean[demand.index()],
                    );
                    add(
                        volume,
                        amount * supply.safety_volume,
                        &terms.shares[parcel.arc],
                    );
                    solution.picks.push(Pick {
                        demand,
                        lane: number as u32,
                        arc: parcel.arc as u32,
                        offer: offer as u32,
                        amount,
                    });
                }
            }
        }
        work as u64
    }

    /// None if the size is closed.
    fn picks(&self, size: SizeId) -> impl Iterator<Item = &Pick> {
        let solutions = self.solutions().filter(move |it| it.size == size);
        solutions.flat_map(|solution| &solution.picks)
    }

    /// What the DC serves at this size, by which route, and how much of it.
    pub fn served(&self, size: SizeId) -> impl Iterator<Item = (DemandId, RouteId, f64)> {
        let offers = &self.pricing.offers.all;
        (self.picks(size)).map(|pick| (pick.demand, offers[pick.offer as usize].route, pick.amount))
    }

    /// Adds this size's part in the rows of demands and plants.
    pub fn add_slopes(&self, size: SizeId, slopes: &mut [f64]) {
        let (arcs, offers) = (self.arcs, &self.pricing.offers);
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
            let shares = &self.core.shares(pick.lane as usize)[pick.arc as usize];
            add(&mut safety[offer], factor, shares);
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
