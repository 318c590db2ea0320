//! One retailer at given prices: the splits that it has met, and the cheapest of them.

use instance::DcId;
use smallvec::SmallVec;

use super::buyer::{Buyer, LaneNumber, lanes_of};
use super::splitting::{Prices, Splitting};
use crate::bounds::sites::NOISE;
use crate::model::grid::{Grid, heaviest};

/// Between proofs a retailer chooses among its cheapest splits: at least and at most so many,
/// that cost up to this share more than the best.
const IN_PLAY: [usize; 2] = [2, 24];
const MARGIN: f64 = 0.08;
/// It remembers so many.
const MOST_SPLITS: usize = 64;

/// Which lane each demand takes.
pub(super) struct Split {
    pub by_demand: Box<[LaneNumber]>,
    pub lanes: SmallVec<[LaneNumber; 8]>,
    freight: f64,
    pub cost: f64,
    /// In the mean solution.
    pub weight: f64,
}

pub(super) struct Retailer {
    /// Those in play come first.
    splits: Vec<Split>,
    in_play: usize,
    /// The lanes of those.
    pub lanes_in_play: Vec<LaneNumber>,
    chosen: usize,
    /// The DCs that may not serve some demand.
    pub barred: Vec<(DcId, usize)>,
    /// By lane, and then by demand and period: the shares of its DC's pooled deviation. They are
    /// zero until the lane first comes into play.
    pub shares: Vec<Option<Grid>>,
}

pub(super) struct Proof {
    pub bound: f64,
    pub work: usize,
}

impl Retailer {
    pub fn new(buyer: &Buyer) -> Self {
        Self {
            splits: Vec::new(),
            in_play: 0,
            lanes_in_play: Vec::new(),
            chosen: 0,
            barred: Vec::new(),
            shares: vec![None; buyer.lanes.len()],
        }
    }

    pub fn in_play(&self) -> &[Split] {
        &self.splits[..self.in_play]
    }

    /// How far its cost may rise before a split that is not in play could be cheaper.
    pub fn margin(&self) -> f64 {
        let best = self.in_play().first().map_or(0.0, |split| split.cost);
        // Where all is free, a toll must still be able to rise.
        Some(MARGIN * best.abs())
            .filter(|&margin| margin > 0.0)
            .unwrap_or(f64::INFINITY)
    }

    pub fn chosen(&self) -> &Split {
        &self.splits[self.chosen]
    }

    /// Needs the prices of the lanes in play. Returns the least cost of a split in play.
    pub fn choose(&mut self, prices: &Prices) -> f64 {
        let mut least = f64::INFINITY;
        for (number, split) in self.splits[..self.in_play].iter_mut().enumerate() {
            split.cost = split.freight + prices.of(&split.by_demand, &split.lanes);
            if split.cost < least {
                (least, self.chosen) = (split.cost, number);
            }
        }
        least
    }

    /// Bounds every split, and brings the cheapest into play.
    pub fn prove(&mut self, buyer: &Buyer, prices: &Prices, slack: f64, nodes: u32) -> Proof {
        self.in_play = self.splits.len();
        let mut known = self.choose(prices);
        let whole = |(lane, terms): (usize, &super::buyer::Lane)| match prices.tolls[lane] {
            f64::INFINITY => (f64::INFINITY, lane),
            toll => (
                toll + terms.whole_freight + prices.costs[lane].iter().sum::<f64>(),
                lane,
            ),
        };
        let mut wholes: Vec<_> = buyer.lanes.iter().enumerate().map(whole).collect();
        wholes.sort_by(|first, second| first.0.total_cmp(&second.0));
        for &(cost, lane) in wholes.iter().take(IN_PLAY[1]).filter(|it| it.0.is_finite()) {
            known = known.min(cost);
            self.learn(buyer, prices, vec![lane as LaneNumber; buyer.len()]);
        }
        let mut search = Splitting::new(buyer, prices, known, slack, nodes);
        let divided = self
            .splits
            .iter()
            .filter(|it| it.lanes.len() > 1 && it.cost.is_finite());
        let best_divided = divided.min_by(|first, second| first.cost.total_cmp(&second.cost));
        if let Some(split) =
            best_divided.filter(|split| split.cost <= known || split.weight > NOISE)
        {
            search.improve(split.by_demand.to_vec());
        }
        let bound = if buyer.len() > 1 {
            search.search()
        } else {
            known
        };
        let (cost, work) = (search.cost, search.work);
        if let Some(split) = search.best {
            self.learn(buyer, prices, split);
        }
        self.rank(buyer, cost);
        Proof { bound, work }
    }

    fn learn(&mut self, buyer: &Buyer, prices: &Prices, by_demand: Vec<LaneNumber>) {
        if self
            .splits
            .iter()
            .all(|split| *split.by_demand != *by_demand)
        {
            let (lanes, freight) = (lanes_of(&by_demand), buyer.freight(&by_demand));
            self.splits.push(Split {
                cost: freight + prices.of(&by_demand, &lanes),
                by_demand: by_demand.into(),
                lanes,
                freight,
                weight: 0.0,
            });
        }
    }

    fn rank(&mut self, buyer: &Buyer, best: f64) {
        let is_used =
            |split: &Split| split.cost <= best || split.weight > NOISE && split.cost.is_finite();
        (self.splits).sort_by(|a, b| is_used(b).cmp(&is_used(a)).then(a.cost.total_cmp(&b.cost)));
        self.splits.truncate(MOST_SPLITS);
        let is_near = |&(rank, split): &(usize, &Split)| {
            let may_win = rank < IN_PLAY[0] || split.cost <= best + MARGIN * best.abs();
            split.cost.is_finite() && rank < IN_PLAY[1] && (may_win || is_used(split))
        };
        self.in_play = self.splits.iter().enumerate().take_while(is_near).count();
        self.splits[self.in_play..]
            .iter_mut()
            .for_each(|split| split.weight = 0.0);
        self.chosen = 0;
        self.lanes_in_play.clear();
        for &lane in self.splits[..self.in_play]
            .iter()
            .flat_map(|split| &split.lanes)
        {
            if !self.lanes_in_play.contains(&lane) {
                self.lanes_in_play.push(lane);
                let shares = || Grid::zeros(buyer.len(), buyer.loads[0].len());
                self.shares[usize::from(lane)].get_or_insert_with(shares);
            }
        }
    }

    pub fn is_divided(&self) -> bool {
        let weights = || self.in_play().iter().map(|it| it.weight);
        weights().sum::<f64>() - weights().fold(0.0, f64::max) > NOISE
    }

    /// Bars every split but the one with the most weight.
    pub fn pin(&mut self, buyer: &Buyer) {
        let splits = self.splits[..self.in_play].iter();
        let Some(kept) = heaviest(splits.map(|split| (split, split.weight))) else {
            return;
        };
        for (place, &own) in kept.by_demand.iter().enumerate() {
            let others = buyer
                .lanes
                .iter()
                .enumerate()
                .filter(|it| it.0 != usize::from(own));
            self.barred.extend(others.map(|(_, lane)| (lane.dc, place)));
        }
    }

    /// The chosen split enters the mean solution with this share.
    pub fn absorb(&mut self, share: f64) {
        for (number, split) in self.splits[..self.in_play].iter_mut().enumerate() {
            split.weight += share * (f64::from(number == self.chosen) - split.weight);
        }
    }

    /// How much of a demand the mean solution sends by a lane, and the least cost of a split in play
    /// that does.
    pub fn standing(&self, lane: usize, place: usize) -> (f64, f64) {
        let splits = self.in_play().iter();
        let taking = splits.filter(|split| usize::from(split.by_demand[place]) == lane);
        taking.fold((0.0, f64::INFINITY), |sums, it| {
            (sums.0 + it.weight, sums.1.min(it.cost))
        })
    }
}
