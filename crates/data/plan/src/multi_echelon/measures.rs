//! The figures by which studies compare multi-echelon plans.

use instance::multi_echelon::Network;

use super::NetworkPlan;
use super::flows::Flows;
use crate::evaluation::{Violations, total};

pub(crate) fn measures(network: &Network, plan: &NetworkPlan) -> Vec<(&'static str, f64)> {
    let flows = Flows::trace(network, plan, &mut Violations::default());
    let (mut safety, mut anticipation, mut cycle, mut used) = (0.0, 0.0, 0.0, 0.0);
    for dc in network.dcs.indices() {
        for product in network.products.indices() {
            for stock in flows.stocks(dc, product) {
                safety += stock.need.safety_stock;
                anticipation += stock.without_noise(stock.anticipation()).max(0.0);
                cycle += stock.need.cycle_stock;
            }
        }
        used += total(flows.volumes(network, dc));
    }
    let levels = network.dcs.iter().zip(&plan.design.levels);
    let capacities: Vec<_> = levels
        .filter_map(|(dc, level)| Some(dc.levels[(*level)?].capacity))
        .collect();
    let mut measures = vec![
        ("open_dcs", capacities.len() as f64),
        ("safety_stock_units", safety),
        ("anticipation_stock_units", anticipation),
        ("cycle_stock_units", cycle),
        (
            "installed_capacity",
            total(capacities) * network.periods.len() as f64,
        ),
        ("used_capacity", used),
    ];
    let (mut inbound, mut outbound) = (Vec::new(), Vec::new());
    flows.for_each_shipment(network, |shipment| {
        let loads = if shipment.inbound {
            &mut inbound
        } else {
            &mut outbound
        };
        loads.push(shipment.load);
    });
    let names = [
        "inbound_weight_max",
        "inbound_weight_mean",
        "inbound_weight_min",
    ];
    measures.extend(names.into_iter().zip(max_mean_min(&inbound)));
    let names = [
        "outbound_weight_max",
        "outbound_weight_mean",
        "outbound_weight_min",
    ];
    measures.extend(names.into_iter().zip(max_mean_min(&outbound)));
    measures.retain(|(_, value)| value.is_finite());
    measures
}

/// None of the three is finite where there is no load.
fn max_mean_min(loads: &[f64]) -> [f64; 3] {
    let loads = || loads.iter().copied();
    [
        loads().fold(f64::NEG_INFINITY, f64::max),
        total(loads()) / loads().len() as f64,
        loads().fold(f64::INFINITY, f64::min),
    ]
}
