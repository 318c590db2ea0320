//! One DC on its own: at each size, what it would serve at the given prices.

use instance::{DcId, PlantId, ProductId};
use lagrangian::ByState;

use super::arcs::{Arcs, DemandId};
use super::consignments::Consignments;
use super::core::Core;
use super::inbound_tolls::InboundTolls;
use super::lane_pricing::{LanePricing, Pick};
use super::rows::Rows;
use crate::bounds::sites::novelty;
use crate::model::data::RouteId;
use crate::model::domain::{SizeId, Sizes};
use crate::model::grid::{Grid, add, heaviest};

/// So many periods of an inbound toll take as long as pricing a way.
const TOLLS_PER_WAY: usize = 8;

/// What a window of steps starts from.
pub(super) struct Window<'a> {
    pub prices: &'a [f64],
    /// By demand: a price that it may well reach, and one that it cannot pass.
    pub hopes: &'a [f64],
    pub limits: &'a [f64],
    /// By size, in the mean solution.
    pub weights: &'a ByState,
}

/// The work that its methods return is in ways priced.
pub(super) struct Subproblem<'a> {
    arcs: &'a Arcs<'a>,
    has_inbound_tolls: bool,
    core: Core<'a>,
    pricing: LanePricing<'a>,
    /// One for each level.
    solutions: Vec<Solution<'a>>,
    /// How often the shares of safety stock were renewed.
    renewals: u32,
}

pub(super) struct Solution<'a> {
    pub size: SizeId,
    /// Whether the last pricing took it in.
    is_solved: bool,
    pub value: f64,
    /// By period. This and the picks are those of the last step of a window.
    pub volume: Vec<f64>,
    picks: Vec<Pick>,
    /// By lane, whether it nearly paid when the window began.
    in_play: Vec<bool>,
    inbound: InboundTolls<'a>,
}

impl<'a> Subproblem<'a> {
    /// `money` is what a good plan costs.
    pub fn new(
        arcs: &'a Arcs<'a>,
        sizes: &Sizes,
        dc: DcId,
        has_inbound_tolls: bool,
        money: f64,
    ) -> Self {
        let solution = |size| Solution {
            size,
            is_solved: false,
            value: 0.0,
            volume: vec![0.0; arcs.data.periods],
            picks: Vec::new(),
            in_play: Vec::new(),
            inbound: InboundTolls::new(arcs, dc, money),
        };
        Self {
            arcs,
            has_inbound_tolls,
            core: Core::new(arcs, dc),
            pricing: LanePricing::new(arcs, dc, has_inbound_tolls),
            solutions: sizes.of(dc).skip(1).map(solution).collect(),
            renewals: 0,
        }
    }

    /// Those of the last pricing.
    pub fn solutions(&self) -> impl Iterator<Item = &Solution<'a>> {
        self.solutions.iter().filter(|it| it.is_solved)
    }

    pub fn bar(&mut self, sources: impl Iterator<Item = (ProductId, PlantId)>) {
        self.pricing.offers.barred = sources.collect();
    }

    /// Fits the lanes and the shares of safety stock of the sizes that are `wanted` to a window.
    pub fn begin_window(
        &mut self,
        wanted: &impl Fn(SizeId) -> bool,
        rows: Rows,
        window: &Window,
    ) -> usize {
        let sizes = self.solutions.iter().map(|it| it.size);
        let sizes = sizes.filter(|&it| wanted(it));
        let Some(likeliest) = heaviest(sizes.map(|it| (it, window.weights[it]))) else {
            return 0;
        };
        let (prices, core, pricing) = (window.prices, &mut self.core, &mut self.pricing);
        core.shrink(window.limits);
        core.reach(window.limits);
        let novelty = novelty(&mut self.renewals);
        core.renew_shares(prices, prices[rows.volume(likeliest)].iter().sum(), novelty);
        pricing.offers.update(self.arcs, core.dc, rows, prices);
        let mut work = 2 * core.arc_count();
        for solution in self.solutions.iter_mut().filter(|it| wanted(it.size)) {
            if self.has_inbound_tolls {
                solution.inbound.begin_window();
            }
            let volume_prices = &prices[rows.volume(solution.size)];
            solution.in_play = vec![false; self.arcs.lanes[core.dc].len()];
            for lane in core.paying(window.hopes, volume_prices) {
                work += pricing.price(lane.1, lane.2, window.hopes);
                solution.in_play[lane.0] =
                    solution.inbound.load(pricing, lane, volume_prices) > 0.0;
            }
        }
        work
    }

    /// Moves the inbound tolls of the sizes that were solved last.
    pub fn step_tolls(&mut self, length: f64) -> usize {
        let solved = self.solutions.iter_mut().filter(|it| it.is_solved);
        let steps = (solved.filter(|_| self.has_inbound_tolls))
            .map(|it| it.inbound.step(&it.picks, &self.pricing.offers, length));
        steps.sum::<usize>() / TOLLS_PER_WAY
    }

    /// Must follow the last step, before any proof.
    pub fn end_window(&mut self) {
        self.core.rebate_share = 0.0;
        for Solution { inbound, .. } in &mut self.solutions {
            inbound.end_window();
            self.core.rebate_share = self.core.rebate_share.max(inbound.rebate_share());
        }
    }

    /// Solves the sizes that are `wanted`: on every lane for a proof, and else on those in play.
    pub fn solve(
        &mut self,
        wanted: &impl Fn(SizeId) -> bool,
        sizes: &Sizes,
        rows: Rows,
        prices: &[f64],
        is_proof: bool,
    ) -> usize {
        (self.solutions.iter_mut()).for_each(|it| it.is_solved = wanted(it.size));
        if self.solutions().next().is_none() {
            return 0;
        }
        let (core, pricing) = (&mut self.core, &mut self.pricing);
        if is_proof {
            core.reach(prices);
        }
        pricing.offers.update(self.arcs, core.dc, rows, prices);
        let mut work = pricing.offers.all.len();
        for solution in self.solutions.iter_mut().filter(|it| it.is_solved) {
            let (size, volume_prices) = (
                &sizes.all[solution.size],
                &prices[rows.volume(solution.size)],
            );
            solution.value = size.fixed_cost + solution.inbound.value - size.room_at(volume_prices);
            if is_proof {
                for lane in core.paying(prices, volume_prices) {
                    work += pricing.price(lane.1, lane.2, prices);
                    solution.value -= solution.inbound.load(pricing, lane, volume_prices);
                }
                continue;
            }
            solution.volume.fill(0.0);
            solution.picks.clear();
            for lane @ (number, arcs, shares) in core.lanes().filter(|it| solution.in_play[it.0]) {
                work += pricing.price(arcs, shares, prices);
                solution.inbound.load(pricing, lane, volume_prices);
                for pick in pricing.picks(number, arcs) {
                    let (volume, arc) = (&mut solution.volume, pick.arc as usize);
                    pricing.add_volume(volume, (arcs, shares), arc, pick.amount);
                    solution.picks.push(pick);
                }
            }
        }
        work
    }

    /// What the sizes that are `wanted` would take or leave, while no demand's price passes its limit.
    /// `reach` is how far that is for each retailer.
    pub fn consign(
        &mut self,
        wanted: &impl Fn(SizeId) -> bool,
        sizes: &Sizes,
        rows: Rows,
        [prices, limits, reach]: [&[f64]; 3],
    ) -> (Vec<(SizeId, Consignments)>, usize) {
        let (core, pricing) = (&mut self.core, &mut self.pricing);
        let (mut found, mut work) = (Vec::new(), 0);
        for solution in self.solutions.iter().filter(|it| wanted(it.size)) {
            if found.is_empty() {
                core.reach(limits);
                pricing.offers.update(self.arcs, core.dc, rows, prices);
            }
            let empty_value = sizes.all[solution.size].fixed_cost + solution.inbound.value;
            let mut own = Consignments::new(empty_value, self.arcs.data.periods);
            let volume_prices = &prices[rows.volume(solution.size)];
            for lane @ (_, arcs, shares) in core.paying(limits, volume_prices) {
                work += pricing.price(arcs, shares, prices);
                solution.inbound.load(pricing, lane, volume_prices);
                own.add_lane(
                    pricing,
                    (arcs, shares),
                    volume_prices,
                    reach[arcs.retailer.index()],
                );
            }
            found.push((solution.size, own));
        }
        (found, work)
    }

    /// What the DC serves at the sizes that were solved last, by which route, and how much of it.
    pub fn served(&self) -> impl Iterator<Item = (DemandId, RouteId, f64)> {
        let (offers, picks) = (
            &self.pricing.offers.all,
            self.solutions().flat_map(|it| &it.picks),
        );
        picks.map(|pick| (pick.demand, offers[pick.offer as usize].route, pick.amount))
    }

    /// Adds a solution's part in the rows of demands and plants, at this weight.
    pub fn add_slopes(&self, solution: &Solution, weight: f64, slopes: &mut [f64]) {
        let (arcs, offers) = (self.arcs, &self.pricing.offers);
        let [mut sales, mut safety] =
            [(); 2].map(|()| Grid::zeros(offers.all.len(), arcs.data.periods));
        for pick in &solution.picks {
            let (offer, amount) = (pick.offer as usize, weight * pick.amount);
            slopes[pick.demand.index()] -= amount;
            add(&mut sales[offer], amount, &arcs.sales[pick.demand.index()]);
            let shares = &self.core.shares(pick.lane as usize)[pick.arc as usize];
            add(
                &mut safety[offer],
                amount * offers.all[offer].safety_factor,
                shares,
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
