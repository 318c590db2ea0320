//! The totals, fixed costs and spare room that Jalal et al. (2025) report in Tables C1 and D2.

use super::demand::scale_demand;
use super::dice::rounded;
use super::{Size, level_id};
use crate::multi_echelon::yardstick::{Usage, peak};
use crate::multi_echelon::{Level, Network, shortest_cover};

/// What a DC costs, at every size and for any horizon.
const DC_COST: f64 = 6.55e6;
/// Cycle stock, as a share of all costs but location.
const CYCLE_SHARE: f64 = 40.56 / 137.53;

/// The mean of all costs but location, over the paper's eight instances of a size.
fn operating_cost(size: Size) -> f64 {
    match size {
        Size::S1 => 50.4e6,
        Size::S2 => 87.8e6,
        Size::M1 => 110.2e6,
        Size::M2 => 137.5e6,
        Size::L1 => 200.9e6,
        Size::L2 => 271.6e6,
    }
}

/// Most of the paper's plans have two DCs, so distance matters too little for a third to pay. At
/// the largest size half of them have three, and here a third about breaks even.
pub(super) fn doubling_km(size: Size) -> f64 {
    if size == Size::L2 { 1400.0 } else { 3000.0 }
}

/// Scales demand to the paper's cycle stock, which the other costs are then set against. Counts
/// other than the size's own get as much for each retailer, product and period.
pub(super) fn size_demand(network: &mut Network, size: Size) {
    let (retailers, products) = size.retailers_and_products();
    let pairs = (network.retailers.len() * network.products.len()) as f64;
    let share = network.periods.len() as f64 / 12.0 * pairs / (retailers * products) as f64;
    let wanted = CYCLE_SHARE * operating_cost(size) * share;
    scale_demand(network, wanted / Usage::of(network).cycle_stock_cost);
}

/// The room that any plan needs in its busiest period, before safety stock.
fn least_peak_volume(network: &Network) -> f64 {
    let mut volumes = vec![0.0; network.periods.len()];
    for (product, goods) in network.products.iter_enumerated() {
        let covers = network
            .dcs
            .iter()
            .filter_map(|dc| shortest_cover(dc, product));
        let cover = covers.fold(f64::INFINITY, f64::min);
        let retailers = network.retailers.iter();
        for demand in retailers.filter_map(|retailer| retailer.demand[product].as_ref()) {
            for (volume, mean) in volumes.iter_mut().zip(&demand.mean) {
                *volume += goods.volume * cover * mean;
            }
        }
    }
    peak(&volumes)
}

/// Space is let in equal units at the paper's price, and level n is n of them. One unit falls just
/// short of all the stock, so a plan pays for two or three, as the paper's do, and uses about half.
pub(super) fn size_dcs(network: &mut Network, usage: &Usage, levels: usize) {
    let unit = 0.995 * least_peak_volume(network);
    for (dc, volumes) in network.dcs.iter_mut().zip(&usage.volumes) {
        let unit = unit.max(1.01 * peak(volumes) / levels as f64);
        let level = |step: usize| Level {
            id: level_id(step, levels),
            capacity: rounded((step + 1) as f64 * unit, 4),
            fixed_cost: rounded((step + 1) as f64 * DC_COST, 5),
        };
        dc.levels = (0..levels).map(level).collect();
    }
}
