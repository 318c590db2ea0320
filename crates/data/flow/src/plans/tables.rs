//! A plan as tables: the two that decide it, and those that a planner reads beside them.

use std::path::Path;

use index_vec::{IndexVec, index_vec};
use instance::table::{Column, File, Folder, Ids, Presence, Range, Row, Schema, Table, Writer};
use instance::{Code, Faults, LevelId, ProductId, cells, listed};

use super::decisions::main_source;
use super::{Flow, FlowPlan, Totals};
use crate::data::named;
use crate::{Destination, ModeId, Network, SiteId};

const OPEN_SITES: Schema = Schema {
    name: "open_sites",
    presence: Presence::Required,
    columns: &[
        Column::id("site"),
        Column::id("level").or_blank().optional(),
    ],
};

const FLOWS: Schema = Schema {
    name: "flows",
    presence: Presence::Required,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        Column::id("mode").or_blank().optional(),
        Column::id("product").or_blank().optional(),
        Column::number("quantity", Range::Any),
    ],
};

/// None for a plan that was made for another instance.
pub(crate) fn tables(network: &Network, plan: &FlowPlan) -> Vec<File> {
    if !plan.fits(network) {
        return Vec::new();
    }
    let totals = Totals::of(network, plan);
    let product = |id: ProductId| named(&network.products[id].id);
    let (mut open_sites, mut flows) = (Writer::of(&OPEN_SITES), Writer::of(&FLOWS));
    let mut utilisation = Writer::new(
        "utilisation.csv",
        ["site", "level", "weight", "capacity", "utilisation"],
    );
    let mut production = Writer::new(
        "production.csv",
        ["plant", "product", "quantity", "capacity", "cost"],
    );
    for (id, site) in network.sites.iter_enumerated() {
        let Some(level) = plan.levels[id].map(|level| &site.levels[level]) else {
            continue;
        };
        open_sites.row(cells![&site.id, named(&level.id)]);
        let (weight, capacity) = (totals.throughput[id], level.capacity);
        utilisation.row(cells![
            &site.id,
            named(&level.id),
            weight,
            capacity,
            capacity.is_finite().then_some(weight / capacity)
        ]);
        for (goods, &units) in totals.sent[id]
            .iter_enumerated()
            .filter(|pair| site.is_plant && *pair.1 > 0.0)
        {
            let supply = site.supply[goods];
            production.row(cells![
                &site.id,
                product(goods),
                units,
                supply.map(|it| it.capacity),
                supply.map(|it| it.unit_cost * units)
            ]);
        }
    }
    for flow in &plan.flows {
        let (from, to) = (
            &network.sites[flow.from].id,
            network.destination_id(flow.to),
        );
        flows.row(cells![
            from,
            to,
            named(&network.modes[flow.mode]),
            product(flow.product),
            flow.quantity
        ]);
    }
    let mut shipments = Writer::new(
        "shipments.csv",
        [
            "from", "to", "mode", "weight", "capacity", "distance", "freight", "co2",
        ],
    );
    for &(lane, load) in &totals.loads {
        let (from, to, mode) = (
            &network.sites[lane.from].id,
            network.destination_id(lane.to),
            named(&network.modes[lane.mode]),
        );
        shipments.row(cells![
            from,
            to,
            mode,
            load,
            lane.capacity,
            lane.distance,
            load * lane.rate,
            load * lane.co2
        ]);
    }
    let mut unserved = Writer::new("unserved.csv", ["customer", "product", "quantity", "cost"]);
    for (demand, units) in totals.shortfalls(network) {
        let demand = &network.demands[demand];
        let cost = demand.lost_sale_cost.map(|cost| cost * units);
        unserved.row(cells![
            &network.customers[demand.customer].id,
            product(demand.product),
            units,
            cost
        ]);
    }
    let writers = [
        open_sites,
        flows,
        assignment(network, plan),
        utilisation,
        production,
        shipments,
        unserved,
    ];
    writers.map(Writer::finish).into()
}

/// Each demand's main source, in the form that `--today` and `--pins` read.
fn assignment(network: &Network, plan: &FlowPlan) -> Writer {
    let is_kept = |&column: &usize| column != 1 || network.has_products();
    let mut table = Writer::new(
        "assignment.csv",
        (0..3)
            .filter(is_kept)
            .map(|column| ["customer", "product", "dc"][column]),
    );
    for (demand, sources) in network.demands.iter().zip(&plan.sources(network)) {
        if let Some(site) = main_source(sources) {
            let row = cells![
                &network.customers[demand.customer].id,
                &network.products[demand.product].id,
                &network.sites[site].id
            ];
            table.row((0..3).filter(is_kept).map(|column| row[column]));
        }
    }
    table
}

/// Whether the plan is feasible is for [`evaluate`](super::evaluate) to say.
pub(crate) fn read_plan(network: &Network, path: &Path) -> Result<FlowPlan, Faults> {
    let folder = Folder::open(path, "open_sites.csv and flows.csv")?;
    let mut faults = Faults::new(path);
    let [open_sites, flows] = folder.tables([&OPEN_SITES, &FLOWS], &mut faults);
    let sites = network
        .sites
        .iter_enumerated()
        .map(|(id, site)| (&*site.id, id));
    let sites = Ids::new("the instance's plants.csv or dcs.csv", sites);
    let levels = read_levels(network, &sites, &open_sites, &mut faults);
    let flows = read_flows(network, &sites, &flows, &mut faults);
    faults.conclude(Some(FlowPlan::new(levels, flows)))
}

fn read_levels(
    network: &Network,
    sites: &Ids<SiteId>,
    table: &Table,
    faults: &mut Faults,
) -> IndexVec<SiteId, Option<LevelId>> {
    let mut chosen = index_vec![None; network.sites.len()];
    let site = sites.resolve(table, "site", faults);
    for (site, row) in table.keyed(&["site"], faults, site) {
        let levels = &network.sites[site].levels;
        chosen[site] = levels.position(|level| level.id == row.name("level"));
        if chosen[site].is_none() {
            let names: Vec<_> = levels.iter().filter_map(|level| named(&level.id)).collect();
            let remedy = match &names[..] {
                [] => "empty the cell, as the site has no levels".to_owned(),
                _ => format!("its levels are {}", listed(&names)),
            };
            faults.add(
                row.fault(
                    Code::UnknownId,
                    "level",
                    format!("is no level of {}", row.name("site")),
                )
                .remedy(remedy),
            );
        }
    }
    chosen
}

fn read_flows(
    network: &Network,
    sites: &Ids<SiteId>,
    table: &Table,
    faults: &mut Faults,
) -> Vec<Flow> {
    let places = network
        .sites
        .indices()
        .map(Destination::Dc)
        .chain(network.customers.indices().map(Destination::Customer));
    let places = Ids::new(
        "the instance's dcs.csv or customers.csv",
        places.map(|to| (network.destination_id(to), to)),
    );
    let modes = Ids::new(
        "the instance's lanes or rate cards",
        network
            .modes
            .iter_enumerated()
            .map(|(id, mode)| (&**mode, id)),
    );
    let products = Ids::new(
        "the instance's products.csv",
        network
            .products
            .iter_enumerated()
            .map(|(id, it)| (&*it.id, id)),
    );
    let (from, to) = (
        sites.resolve(table, "from", faults),
        places.resolve(table, "to", faults),
    );
    let (mode, product) = (
        modes.resolve(table, "mode", faults),
        products.resolve(table, "product", faults),
    );
    let is_single = network.products.len() == 1;
    for row in table
        .rows()
        .filter(|row| !is_single && row.id("product").is_none())
    {
        faults.add(
            row.fault(Code::MissingValue, "product", "names no product")
                .remedy("give one row for each product"),
        );
    }
    let key = |row: Row| {
        let mode = if row.id("mode").is_some() {
            mode(row)?
        } else {
            ModeId::new(0)
        };
        let product = if row.id("product").is_some() {
            product(row)?
        } else {
            is_single.then(|| ProductId::new(0))?
        };
        Some((from(row)?, to(row)?, mode, product))
    };
    let flow = |((from, to, mode, product), row): (_, Row)| Flow {
        from,
        to,
        mode,
        product,
        quantity: row.number("quantity"),
    };
    table
        .keyed(&["from", "to", "mode", "product"], faults, key)
        .map(flow)
        .collect()
}
