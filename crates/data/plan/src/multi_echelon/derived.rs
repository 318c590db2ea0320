//! The tables that follow from a multi-echelon plan's decisions, for people to read.

use instance::multi_echelon::Network;
use instance::table::{File, Writer};
use instance::{cells, within};

use super::flows::{Flows, Shipment};
use super::{Design, NetworkPlan};
use crate::evaluation::Violations;
use crate::files::utilisation;

pub(crate) fn derived_tables(network: &Network, plan: &NetworkPlan) -> [File; 4] {
    let flows = Flows::trace(network, plan, &mut Violations::default());
    [
        stock(network, &flows),
        shipments(network, &flows),
        production(network, &flows),
        volumes(network, &plan.design, &flows),
    ]
}

fn stock(network: &Network, flows: &Flows) -> File {
    let header = "dc,product,period,received,sales,closing_stock,safety_stock,anticipation_stock,cycle_stock,order_up_to";
    let mut table = Writer::new("stock.csv", header.split(','));
    for (dc, site) in network.dcs.iter_enumerated() {
        for (product, goods) in network.products.iter_enumerated() {
            if !flows.needs.serves(dc, product) {
                continue;
            }
            for (stock, &received) in flows
                .stocks(dc, product)
                .zip(flows.received.at(dc, product))
            {
                table.row(cells![
                    &site.id,
                    &goods.id,
                    &network.periods[stock.period].id,
                    received,
                    stock.need.sales,
                    stock.without_noise(stock.closing),
                    stock.need.safety_stock,
                    stock.without_noise(stock.anticipation()),
                    stock.need.cycle_stock,
                    stock.order_up_to(),
                ]);
            }
        }
    }
    table.finish()
}

fn shipments(network: &Network, flows: &Flows) -> File {
    let mut table = Writer::new(
        "shipments.csv",
        "from,to,period,weight,segment,up_to,cost".split(','),
    );
    flows.for_each_shipment(
        network,
        |Shipment {
             from,
             to,
             period,
             load,
             tariff,
             ..
         }| {
            let cost = tariff.shipment_charge(load);
            let mut segments = (1_usize..).zip(&tariff.segments);
            let paid = segments.find(|(_, segment)| {
                within(load, segment.up_to) && Some(segment.charge(load)) == cost
            });
            let (number, up_to) = paid
                .map(|(number, segment)| (number, segment.up_to))
                .unzip();
            table.row(cells![from, to, period, load, number, up_to, cost]);
        },
    );
    table.finish()
}

fn production(network: &Network, flows: &Flows) -> File {
    let header = "plant,product,period,quantity,capacity,utilisation";
    let mut table = Writer::new("production.csv", header.split(','));
    for (plant, maker) in network.plants.iter_enumerated() {
        for (product, goods) in network.products.iter_enumerated() {
            let capacity = maker.capacity[product].unwrap_or(0.0);
            for (period, &made) in network.periods.iter().zip(flows.made.at(plant, product)) {
                if made > 0.0 {
                    table.row(cells![
                        &maker.id,
                        &goods.id,
                        &period.id,
                        made,
                        capacity,
                        utilisation(made, capacity)
                    ]);
                }
            }
        }
    }
    table.finish()
}

fn volumes(network: &Network, design: &Design, flows: &Flows) -> File {
    let mut table = Writer::new(
        "utilisation.csv",
        "dc,period,volume,capacity,utilisation".split(','),
    );
    for (dc, site) in network.dcs.iter_enumerated() {
        let Some(level) = design.levels[dc] else {
            continue;
        };
        let capacity = site.levels[level].capacity;
        for (period, volume) in network.periods.iter().zip(flows.volumes(network, dc)) {
            table.row(cells![
                &site.id,
                &period.id,
                volume,
                capacity,
                utilisation(volume, capacity)
            ]);
        }
    }
    table.finish()
}
