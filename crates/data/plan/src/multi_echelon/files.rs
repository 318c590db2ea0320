//! Reading and writing the decision tables of a multi-echelon plan.

use instance::multi_echelon::Network;
use instance::table::{Column, File, Folder, Ids, Presence, Range, Schema, Table, Writer};
use instance::{Code, DcId, Faults, PlantId, ProductId, cells};

use super::{Design, Negligible, NetworkPlan, Order};
use crate::files::ids;

const OPEN_DCS: Schema = Schema {
    name: "open_dcs",
    presence: Presence::Required,
    columns: &[Column::id("dc"), Column::id("level")],
};

const ASSIGNMENT: Schema = Schema {
    name: "assignment",
    presence: Presence::Required,
    columns: &[
        Column::id("retailer"),
        Column::id("product"),
        Column::id("dc").or_blank(),
    ],
};

const SOURCING: Schema = Schema {
    name: "sourcing",
    presence: Presence::Required,
    columns: &[
        Column::id("dc"),
        Column::id("product"),
        Column::id("plant").or_blank(),
    ],
};

const ORDERS: Schema = Schema {
    name: "orders",
    presence: Presence::Required,
    columns: &[
        Column::id("plant"),
        Column::id("dc"),
        Column::id("product"),
        Column::id("period"),
        // A negative order is a broken constraint, not a broken file.
        Column::number("quantity", Range::Any),
    ],
};

pub(crate) fn decision_tables(network: &Network, plan: &NetworkPlan) -> Vec<File> {
    let [mut open_dcs, mut assignment, mut sourcing, mut orders] =
        [&OPEN_DCS, &ASSIGNMENT, &SOURCING, &ORDERS].map(Writer::of);
    for (dc, site) in network.dcs.iter_enumerated() {
        if let Some(level) = plan.design.levels[dc] {
            open_dcs.row(cells![&site.id, &site.levels[level].id]);
        }
        for (goods, source) in network.products.iter().zip(&plan.design.sourcing[dc]) {
            if let Some(plant) = *source {
                sourcing.row(cells![&site.id, &goods.id, &network.plants[plant].id]);
            }
        }
    }
    for (retailer, serving) in network.retailers.iter().zip(&plan.design.assignment) {
        for (product, goods) in network.products.iter_enumerated() {
            if let (Some(dc), Some(_)) = (serving[product], &retailer.demand[product]) {
                assignment.row(cells![&retailer.id, &goods.id, &network.dcs[dc].id]);
            }
        }
    }
    let negligible = Negligible::of(network);
    for order in plan
        .merged_orders()
        .iter()
        .filter(|order| order.quantity.abs() > negligible.units(order.product))
    {
        orders.row(cells![
            &network.plants[order.plant].id,
            &network.dcs[order.dc].id,
            &network.products[order.product].id,
            &network.periods[order.period].id,
            order.quantity,
        ]);
    }
    [open_dcs, assignment, sourcing, orders]
        .map(Writer::finish)
        .into()
}

struct Reader<'a> {
    network: &'a Network,
    faults: &'a mut Faults,
    design: Design,
    plants: Ids<'a, PlantId>,
    dcs: Ids<'a, DcId>,
    products: Ids<'a, ProductId>,
}

pub(crate) fn read(network: &Network, folder: &Folder, faults: &mut Faults) -> NetworkPlan {
    let [open_dcs, assignment, sourcing, orders] =
        folder.tables([&OPEN_DCS, &ASSIGNMENT, &SOURCING, &ORDERS], faults);
    let mut reader = Reader {
        network,
        faults,
        design: Design::empty(network),
        plants: ids("plants", &network.plants, |plant| &plant.id),
        dcs: ids("dcs", &network.dcs, |dc| &dc.id),
        products: ids("products", &network.products, |product| &product.id),
    };
    reader.levels(&open_dcs);
    reader.assignment(&assignment);
    reader.sourcing(&sourcing);
    let orders = reader.orders(&orders);
    NetworkPlan {
        design: reader.design,
        orders,
    }
}

impl Reader<'_> {
    fn levels(&mut self, table: &Table) {
        let dc = self.dcs.resolve(table, "dc", self.faults);
        for (dc, row) in table.keyed(&["dc"], self.faults, dc) {
            let (Some(id), site) = (row.id("level"), &self.network.dcs[dc]) else {
                continue;
            };
            self.design.levels[dc] = site.levels.position(|level| level.id == id);
            if self.design.levels[dc].is_none() {
                let levels: Vec<_> = site.levels.iter().map(|level| &*level.id).collect();
                let fault = row.fault(
                    Code::UnknownId,
                    "level",
                    format!("is not a level of {:?}", site.id),
                );
                self.faults.add(
                    fault
                        .remedy(format!("use one of {levels:?}"))
                        .suggest(levels),
                );
            }
        }
    }

    fn assignment(&mut self, table: &Table) {
        let retailers = ids("retailers", &self.network.retailers, |retailer| {
            &retailer.id
        });
        let retailer = retailers.resolve(table, "retailer", self.faults);
        let product = self.products.resolve(table, "product", self.faults);
        let dc = self.dcs.resolve(table, "dc", self.faults);
        let key = |row| Some((retailer(row)?, product(row)?));
        for ((retailer, product), row) in table.keyed(&["retailer", "product"], self.faults, key) {
            self.design.assignment[retailer][product] = dc(row);
        }
    }

    fn sourcing(&mut self, table: &Table) {
        let dc = self.dcs.resolve(table, "dc", self.faults);
        let product = self.products.resolve(table, "product", self.faults);
        let plant = self.plants.resolve(table, "plant", self.faults);
        let key = |row| Some((dc(row)?, product(row)?));
        for ((dc, product), row) in table.keyed(&["dc", "product"], self.faults, key) {
            self.design.sourcing[dc][product] = plant(row);
        }
    }

    fn orders(&mut self, table: &Table) -> Vec<Order> {
        let periods = ids("periods", &self.network.periods, |period| &period.id).or_dates();
        let plant = self.plants.resolve(table, "plant", self.faults);
        let dc = self.dcs.resolve(table, "dc", self.faults);
        let product = self.products.resolve(table, "product", self.faults);
        let period = periods.resolve(table, "period", self.faults);
        let key = |row| Some((dc(row)?, product(row)?, period(row)?, plant(row)?));
        let rows = table.keyed(&["plant", "dc", "product", "period"], self.faults, key);
        rows.map(|((dc, product, period, plant), row)| Order {
            plant,
            dc,
            product,
            period,
            quantity: row.number("quantity"),
        })
        .collect()
    }
}
