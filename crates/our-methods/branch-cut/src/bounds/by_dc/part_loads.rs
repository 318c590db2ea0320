//! Choosing what one lane carries, where a part of the retailer pays dearer rates than the whole.
//!
//! A set of products with at most some weight over the horizon stays below a known load in every period,
//! and so misses the rates beyond it. That holds under any tariff, concave or not.
//!
//! A lane that carries most of a retailer loses hardly any rate, and the mean solution would cover the
//! retailer with such lanes alone. In a plan, the rest goes dearly by other lanes. So a share of the
//! surcharge on the lesser parts is taken off them, and put on the lane that carries over half.

use instance::multi_echelon::Tariff;

use crate::model::grid::{Grid, dot, peak};
use crate::model::steps::Steps;
use crate::model::tariffs::best_rate;

/// The ends of the bands of weight, as shares of the retailer's. The second half mirrors the first.
const SHARES: [f64; BANDS] = [
    0.03125, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.9375, 0.96875, 1.0,
];
const BANDS: usize = 12;

/// The share of the least surcharge on a lesser part that the greater part takes over.
const TAKEN_OVER: f64 = 0.5;

/// What all lanes to one retailer share.
pub(crate) struct Parts {
    weight: f64,
    /// By product that weighs anything, the share of its weight in each period.
    seasons: Vec<Vec<f64>>,
    /// By band and period, the heaviest load.
    heaviest: Grid,
    /// By lesser band, per unit of weight. It never rises, so several parts give up at least what
    /// their sum would.
    taken_over: [f64; BANDS / 2],
}

/// A lane's tariff, and by period its load with all that it can carry.
pub(super) type Freight<'a> = (&'a Tariff, Vec<f64>);

/// By band, the least surcharge on one lane.
pub(crate) struct PartLoads([Band; BANDS]);

#[derive(Clone, Copy)]
struct Band {
    end: f64,
    base: f64,
    rate: f64,
}

/// A product that a lane could carry.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    /// Its arc's place in the lane.
    pub arc: usize,
    /// What carrying it gains at the lane's best rate.
    pub gain: f64,
    /// Of the retailer.
    pub share: f64,
    /// How much of it is carried.
    pub amount: f64,
}

impl Parts {
    /// Takes each product's load by period, and all the retailer's lanes. `None` if it cannot be split.
    pub(super) fn new<'a>(
        loads: &[Vec<f64>],
        lanes: impl Iterator<Item = Freight<'a>>,
    ) -> Option<Self> {
        let weighed = loads.iter().map(|load| (load.iter().sum::<f64>(), load));
        let mut products: Vec<_> = weighed.filter(|product| product.0 > 0.0).collect();
        let periods = products.get(1)?.1.len();
        let weight: f64 = products.iter().map(|product| product.0).sum();
        let mut heaviest = Grid::zeros(BANDS, periods);
        for period in 0..periods {
            let ratio = |product: &(f64, &Vec<f64>)| product.1[period] / product.0;
            products.sort_by(|first, second| ratio(second).total_cmp(&ratio(first)));
            for (band, share) in SHARES.into_iter().enumerate() {
                let mut left = share * weight;
                for product in &products {
                    let taken = product.0.min(left);
                    left -= taken;
                    heaviest[band][period] += taken * ratio(product);
                }
            }
        }
        let season =
            |(weight, load): &(f64, &Vec<f64>)| load.iter().map(|it| it / weight).collect();
        let mut parts = Self {
            weight,
            seasons: products.iter().map(season).collect(),
            heaviest,
            taken_over: [0.0; BANDS / 2],
        };
        let least = lanes.map(|lane| parts.rises(&lane, BANDS / 2));
        let least = least.reduce(|mut least, rises| {
            let cells = least.cells_mut().iter_mut().zip(rises.cells());
            cells.for_each(|(least, rise)| *least = least.min(*rise));
            least
        })?;
        parts.taken_over = parts.surcharges(&least).map(|it| TAKEN_OVER * it);
        Some(parts)
    }

    /// By band and period, how far the lane's best rate lies above that of its full load.
    fn rises(&self, (tariff, full): &Freight, bands: usize) -> Grid {
        let (steps, mut rises) = (
            Steps::new(tariff, peak(full)),
            Grid::zeros(bands, full.len()),
        );
        for (period, &full) in full.iter().enumerate() {
            let best = best_rate(tariff, full);
            for band in 0..bands {
                let rate = steps.best_rate(self.heaviest[band][period].min(full));
                rises[band][period] = (rate - best).max(0.0);
            }
        }
        rises
    }

    /// By band, the least that any product pays for these rises per unit of weight.
    fn surcharges<const N: usize>(&self, rises: &Grid) -> [f64; N] {
        let mut least = f64::INFINITY;
        std::array::from_fn(|band| {
            for season in &self.seasons {
                least = least.min(dot(&rises[band], season));
            }
            least
        })
    }

    /// `None` where a part load costs nothing extra. No band's surcharge is negative.
    pub(super) fn on(&self, lane: &Freight) -> Option<PartLoads> {
        let rates: [f64; BANDS] = self.surcharges(&self.rises(lane, BANDS));
        let band = |band: usize| {
            let taken_over = self.taken_over[band.min(BANDS - 1 - band)];
            Band {
                end: SHARES[band],
                base: f64::from(band >= BANDS / 2) * taken_over * self.weight,
                rate: (rates[band] - taken_over) * self.weight,
            }
        };
        (rates[0] > 0.0).then(|| PartLoads(std::array::from_fn(band)))
    }
}

impl Band {
    fn surcharge(self, share: f64) -> f64 {
        self.base + self.rate * share
    }
}

impl PartLoads {
    /// The surcharge on a small load, were it on all the retailer's weight.
    pub(super) fn steepest(&self) -> f64 {
        self.0[0].rate
    }

    /// Sets the amounts to a choice that gains at least as much as any set of whole parcels, and
    /// returns its gain.
    fn choose(&self, parcels: &mut [Parcel]) -> f64 {
        let mut best = Choice::default();
        self.visit_choices(parcels, |choice| {
            if choice.gain > best.gain {
                best = choice;
            }
        });
        for (taken, parcel) in parcels.iter_mut().enumerate() {
            parcel.amount = (best.count - taken as f64).clamp(0.0, 1.0);
        }
        best.gain
    }

    /// Sorts the parcels by their gain per unit of weight, and visits ever heavier choices of the first.
    /// The best of those is best of all, and stays so if every gain rises in proportion to its weight.
    fn visit_choices(&self, parcels: &mut [Parcel], mut visit: impl FnMut(Choice)) {
        for parcel in parcels.iter_mut() {
            // Until the amounts are known, this holds the key to sort by.
            parcel.amount = parcel.gain / parcel.share.max(f64::MIN_POSITIVE);
        }
        parcels.sort_unstable_by(|first, second| second.amount.total_cmp(&first.amount));
        let (mut share, mut gain, mut band) = (0.0, 0.0, 0);
        for (taken, parcel) in parcels.iter().enumerate() {
            if parcel.gain == f64::NEG_INFINITY {
                break;
            }
            while band + 1 < BANDS && self.0[band].end < share + parcel.share {
                let end = self.0[band].end;
                let surcharge = (self.0[band].surcharge(end)).min(self.0[band + 1].surcharge(end));
                band += 1;
                let part = (end - share) / parcel.share;
                visit(Choice {
                    count: taken as f64 + part,
                    share: end,
                    gain: gain + part * parcel.gain - surcharge,
                });
            }
            (share, gain) = (share + parcel.share, gain + parcel.gain);
            visit(Choice {
                count: (taken + 1) as f64,
                share,
                gain: gain - self.0[band].surcharge(share),
            });
        }
    }
}

/// The first so many parcels, of which the last may count in part.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub count: f64,
    pub share: f64,
    pub gain: f64,
}

/// Sorts the parcels, and lists the choices that are best as their gains per unit of weight fall or rise by
/// up to `reach`. The first is to carry nothing.
pub(super) fn best_choices(
    parcels: &mut [Parcel],
    part_loads: Option<&PartLoads>,
    reach: f64,
    choices: &mut Vec<Choice>,
) {
    const FREE: PartLoads = PartLoads(
        [Band {
            end: f64::INFINITY,
            base: 0.0,
            rate: 0.0,
        }; BANDS],
    );
    choices.push(Choice::default());
    let slope = |from: Choice, to: Choice| (to.gain - from.gain) / (to.share - from.share);
    part_loads.unwrap_or(&FREE).visit_choices(parcels, |next| {
        let from_last = slope(choices[choices.len() - 1], next);
        if from_last <= -reach || from_last.is_nan() {
            return;
        }
        while let [.., before, last] = choices[..]
            && slope(before, last).min(reach) <= slope(last, next)
        {
            choices.pop();
        }
        choices.push(next);
    });
}

/// Chooses what a lane carries, and returns the gain. `part_loads` is asked only if it matters.
pub(super) fn load<'a>(
    parcels: &mut [Parcel],
    part_loads: impl FnOnce() -> Option<&'a PartLoads>,
) -> f64 {
    let (mut gain, mut is_part) = (0.0, false);
    for parcel in parcels.iter_mut() {
        parcel.amount = f64::from(parcel.gain > 0.0);
        gain += parcel.gain.max(0.0);
        is_part |= parcel.gain <= 0.0;
    }
    let part_loads = (gain > 0.0 && is_part).then(part_loads).flatten();
    part_loads.map_or(gain, |part_loads| part_loads.choose(parcels))
}
