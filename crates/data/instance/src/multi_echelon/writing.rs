//! From a [`Network`] to tables.

use super::{Network, schema};
use crate::settings::SettingsWriter;
use crate::table::{File, Schema, Writer};
use crate::{Position, cells};

pub(crate) fn files(network: &Network, mut settings: SettingsWriter) -> Vec<File> {
    settings.set("safety_factor", network.safety_factor);
    settings.keyword("order_from", network.order_from);
    let mut files = vec![
        settings.finish(),
        sites(
            &schema::PLANTS,
            network.plants.iter().map(|site| (&site.id, site.position)),
        ),
        sites(
            &schema::DCS,
            network.dcs.iter().map(|site| (&site.id, site.position)),
        ),
        sites(
            &schema::RETAILERS,
            network
                .retailers
                .iter()
                .map(|site| (&site.id, site.position)),
        ),
        products(network),
        periods(network),
        demand(network),
        plant_capacity(network),
    ];
    files.extend(working_days(network));
    files.extend(levels_and_stocking(network));
    files.extend(lanes_and_tariffs(network));
    files
}

fn sites<'a>(schema: &Schema, sites: impl Iterator<Item = (&'a String, Option<Position>)>) -> File {
    let rows =
        sites.map(|(id, at)| cells![id, at.map(|at| at.latitude), at.map(|at| at.longitude)]);
    Writer::compact(schema, &rows.collect::<Vec<_>>(), &[])
}

fn products(network: &Network) -> File {
    let mut table = Writer::of(&schema::PRODUCTS);
    for product in &network.products {
        table.row(cells![
            &product.id,
            product.value,
            product.volume,
            product.weight
        ]);
    }
    table.finish()
}

fn periods(network: &Network) -> File {
    let mut table = Writer::of(&schema::PERIODS);
    for period in &network.periods {
        table.row(cells![&period.id, period.days]);
    }
    table.finish()
}

fn working_days(network: &Network) -> Option<File> {
    let mut table = None;
    for retailer in &network.retailers {
        for (period, &days) in network.periods.iter().zip(&retailer.working_days) {
            if days != period.days {
                let table = table.get_or_insert_with(|| Writer::of(&schema::WORKING_DAYS));
                table.row(cells![&retailer.id, &period.id, days]);
            }
        }
    }
    table.map(Writer::finish)
}

fn demand(network: &Network) -> File {
    let mut table = Writer::of(&schema::DEMAND);
    for (product, goods) in network.products.iter_enumerated() {
        for retailer in &network.retailers {
            let Some(demand) = &retailer.demand[product] else {
                continue;
            };
            for (period, when) in network.periods.iter_enumerated() {
                let (mean, variance) = (demand.mean[period], demand.variance[period]);
                if mean != 0.0 || variance != 0.0 {
                    table.row(cells![&goods.id, &retailer.id, &when.id, mean, variance]);
                }
            }
        }
    }
    table.finish()
}

fn plant_capacity(network: &Network) -> File {
    let mut table = Writer::of(&schema::PLANT_CAPACITY);
    for plant in &network.plants {
        for (product, capacity) in network.products.iter().zip(&plant.capacity) {
            if let Some(capacity) = *capacity {
                table.row(cells![&plant.id, &product.id, capacity]);
            }
        }
    }
    table.finish()
}

fn levels_and_stocking(network: &Network) -> [File; 2] {
    let (mut levels, mut stocking) = (
        Writer::of(&schema::DC_LEVELS),
        Writer::of(&schema::STOCKING),
    );
    for dc in &network.dcs {
        for level in &dc.levels {
            levels.row(cells![&dc.id, &level.id, level.capacity, level.fixed_cost]);
        }
        for (product, terms) in network.products.iter().zip(&dc.stocking) {
            if let Some(terms) = terms {
                stocking.row(cells![
                    &dc.id,
                    &product.id,
                    terms.holding_cost,
                    terms.review_days
                ]);
            }
        }
    }
    [levels.finish(), stocking.finish()]
}

fn lanes_and_tariffs(network: &Network) -> [File; 2] {
    // A carrier's terms are already in the segments, so their columns are left out.
    let mut lanes = Writer::new(
        &schema::LANES.file(),
        ["from", "to", "lead_days", "security_rate"],
    );
    let mut tariffs = Writer::of(&schema::TARIFFS);
    for dc in &network.dcs {
        let inbound = network.plants.iter().map(|plant| (&plant.id, &dc.id));
        let outbound = network
            .retailers
            .iter()
            .map(|retailer| (&dc.id, &retailer.id));
        for ((from, to), lane) in inbound.zip(&dc.inbound).chain(outbound.zip(&dc.outbound)) {
            let Some(lane) = lane else { continue };
            lanes.row(cells![from, to, lane.lead_days, lane.security_rate]);
            for segment in &lane.tariff.segments {
                tariffs.row(cells![
                    from,
                    to,
                    segment.up_to,
                    segment.fixed_cost,
                    segment.rate
                ]);
            }
        }
    }
    [lanes.finish(), tariffs.finish()]
}
