//! From tables to a [`Network`].

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use instance::table::{Folder, Ids, Row, Table};
use instance::toolkit::{self, Loaded, PAIRS, Settings, Source, id_order};
use instance::{Code, CustomerId, Faults, ProductId};

use super::{lanes, schema};
use crate::{Customer, Demand, Destination, Level, Network, Product, Site, SiteId, Supply};

/// Each pair of a site and a destination is looked at once, and takes at most a bit.
const LAZY_PAIRS: usize = 1_000_000_000;

/// Reads and validates a folder or a workbook whose model is `flow`.
pub fn read(source: Source) -> Result<Loaded<Network>, Faults> {
    let mut loaded = read_within(source, PAIRS)?;
    loaded.data.draw_deliveries();
    Ok(loaded)
}

/// As [`read`], but a lane to a customer that only a rate card gives is worked out when it is
/// needed, and is not in `lanes`. So it takes far larger networks.
pub fn read_lazily(source: Source) -> Result<Loaded<Network>, Faults> {
    read_within(source, LAZY_PAIRS)
}

fn read_within(source: Source, pairs: usize) -> Result<Loaded<Network>, Faults> {
    source.read(&schema::layout(), |folder, settings, faults| {
        read_tables(folder, pairs, settings, faults)
    })
}

/// The rows that declare the places, in the network's order, with the column that names each.
pub(super) struct Places<'a> {
    pub sites: IndexVec<SiteId, (Row<'a>, &'static str)>,
    pub customers: IndexVec<CustomerId, Row<'a>>,
    /// Plants, DCs and customers.
    pub tables: [&'a Table; 3],
}

struct Reader<'a> {
    network: Network,
    places: &'a Places<'a>,
    products: Ids<'a, ProductId>,
    faults: &'a mut Faults,
}

fn read_tables(
    folder: &Folder,
    pairs: usize,
    settings: &mut Settings,
    faults: &mut Faults,
) -> Option<Network> {
    let mut network = Network {
        name: settings.text("name"),
        sourcing: settings.keyword("sourcing").unwrap_or_default(),
        co2_price: settings.number("co2_price").unwrap_or(0.0),
        units: settings.measure_roads(),
        ..Network::empty()
    };
    let [
        plants,
        dcs,
        customers,
        products,
        demand,
        supply,
        stocking,
        levels,
        lanes,
        cards,
    ] = folder.tables(schema::TABLES.map(|table| table.0), faults);
    let places = Places::declare([&plants, &dcs, &customers], faults);
    let product_rows = products.declare::<ProductId>("product", faults);
    let sizes = [
        places.sites.len() + places.customers.len(),
        product_rows.len(),
    ];
    if !toolkit::fits(products.file(), "places × products", &sizes, PAIRS, faults) {
        return None;
    }
    if !product_rows.is_empty() {
        let product = |row: &Row| Product {
            id: row.name("product").to_owned(),
            weight: row.number("weight"),
        };
        network.products = product_rows.iter().map(product).collect();
    }
    let mut reader = Reader {
        network,
        places: &places,
        products: products.ids("product", &product_rows),
        faults,
    };
    reader.add_places([supply.is_empty(), stocking.is_empty()]);
    reader.add_demand(&demand);
    reader.add_supply(&supply, "plant");
    reader.add_supply(&stocking, "dc");
    reader.add_levels(&levels);
    let mut network = reader.network;
    lanes::connect(
        &mut network,
        &places,
        [&lanes, &cards],
        pairs,
        settings,
        faults,
    )?;
    toolkit::swapped_positions(&places.tables, faults);
    for table in [&plants, &dcs, &supply, &levels, &lanes] {
        toolkit::outlying_costs(table, None, faults);
    }
    if !faults.refuses() {
        places.check_reach(&network, faults);
    }
    Some(network)
}

impl<'a> Places<'a> {
    fn declare(tables: [&'a Table; 3], faults: &mut Faults) -> Self {
        let mut sites = IndexVec::new();
        for (table, column) in tables.into_iter().zip(["plant", "dc"]) {
            sites.extend(
                table
                    .declare::<SiteId>(column, faults)
                    .into_iter()
                    .map(|row| (row, column)),
            );
        }
        let customers = tables[2].declare("customer", faults);
        let mut kinds = HashMap::new();
        for (row, column) in sites
            .iter()
            .copied()
            .chain(customers.iter().map(|&row| (row, "customer")))
        {
            if let Some(other) = kinds.insert(row.name(column), column) {
                let fault = row.fault(
                    Code::SharedId,
                    column,
                    format!("is also a {}", other.replace("dc", "DC")),
                );
                faults.add(fault.remedy("rename one of them, as a lane could mean either"));
            }
        }
        Self {
            sites,
            customers,
            tables,
        }
    }

    /// The ids of the sites that are declared in one of these columns.
    pub fn site_ids(&self, columns: &[&str]) -> Ids<'a, SiteId> {
        let tables = self
            .tables
            .iter()
            .zip(["plant", "dc"])
            .filter(|pair| columns.contains(&pair.1));
        let files: Vec<_> = tables.clone().map(|pair| pair.0.file()).collect();
        let sites = self
            .sites
            .iter_enumerated()
            .filter(|(_, site)| columns.contains(&site.1));
        Ids::new(
            &files.join(" or "),
            sites.map(|(id, (row, column))| (row.name(column), id)),
        )
        .complete(tables.clone().all(|pair| pair.0.is_sound()))
    }

    /// Warns of the sites through which nothing can flow.
    fn check_reach(&self, network: &Network, faults: &mut Faults) {
        let mut has_inbound: IndexVec<SiteId, bool> =
            network.sites.iter().map(|site| site.is_plant).collect();
        for lane in &network.lanes {
            if let Destination::Dc(dc) = lane.to {
                has_inbound[dc] = true;
            }
        }
        for (id, &(row, column)) in self.sites.iter_enumerated() {
            let site = &network.sites[id];
            let is_idle = site.supply.iter().all(Option::is_none);
            let lacks = [
                (!has_inbound[id], "has no lane into it"),
                (!network.has_lane_from(id), "has no lane out of it"),
                (
                    is_idle && site.is_plant,
                    "makes nothing, as it has no row in supply",
                ),
                (
                    is_idle && !site.is_plant,
                    "handles nothing, as it has no row in stocking",
                ),
            ];
            if let Some((_, lack)) = lacks.into_iter().find(|lack| lack.0) {
                toolkit::unreachable(row, column, lack, faults);
            }
        }
    }
}

impl Reader<'_> {
    /// `handle_all` says for plants and for DCs whether no table limits their products.
    fn add_places(&mut self, handle_all: [bool; 2]) {
        for &(row, column) in &self.places.sites {
            let is_plant = column == "plant";
            let supply = handle_all[usize::from(!is_plant)].then_some(Supply::FREE);
            self.network.sites.push(Site {
                id: row.name(column).to_owned(),
                is_plant,
                group: row.id("group").map(str::to_owned),
                position: toolkit::position(row, self.faults),
                closing_cost: row.number("closing_cost"),
                levels: Level::only(
                    row.number("capacity"),
                    row.number("fixed_cost"),
                    row.number("handling_cost"),
                ),
                supply: index_vec![supply; self.network.products.len()],
            });
        }
        for &row in &self.places.customers {
            self.network.customers.push(Customer {
                id: row.name("customer").to_owned(),
                group: row.id("group").map(str::to_owned),
                position: toolkit::position(row, self.faults),
            });
        }
    }

    /// A row needs no product if there is only one.
    fn product_of(&mut self, table: &Table) -> impl Fn(Row) -> Option<ProductId> + use<> {
        let (named, is_single) = (
            self.products.resolve(table, "product", self.faults),
            self.network.products.len() == 1,
        );
        for row in table
            .rows()
            .filter(|row| !is_single && row.id("product").is_none())
        {
            let fault = row.fault(
                Code::MissingValue,
                "product",
                "names no product, and the instance has several",
            );
            self.faults
                .add(fault.remedy("give the product, with one row for each"));
        }
        move |row: Row| match row.id("product") {
            Some(_) => named(row),
            None => is_single.then(|| ProductId::new(0)),
        }
    }

    fn add_demand(&mut self, table: &Table) {
        let ids = self.places.tables[2].ids("customer", &self.places.customers);
        let (customer, product) = (
            ids.resolve(table, "customer", self.faults),
            self.product_of(table),
        );
        let rows = table.keyed(&key(table, "customer"), self.faults, |row| {
            Some((customer(row)?, product(row)?))
        });
        let demands = rows.map(|((customer, product), row)| Demand {
            customer,
            product,
            quantity: row.number("quantity"),
            lost_sale_cost: row.stated("lost_sale_cost"),
        });
        self.network.demands = demands.filter(|demand| demand.quantity > 0.0).collect();
    }

    /// Reads `supply` by its column `plant`, or `stocking` by `dc`.
    fn add_supply(&mut self, table: &Table, column: &'static str) {
        let site = self
            .places
            .site_ids(&[column])
            .resolve(table, column, self.faults);
        let product = self.product_of(table);
        for ((site, product), row) in table.keyed(&key(table, column), self.faults, |row| {
            Some((site(row)?, product(row)?))
        }) {
            let site = &mut self.network.sites[site];
            site.supply[product] = Some(match site.is_plant {
                true => Supply {
                    capacity: row.number("capacity"),
                    unit_cost: row.number("unit_cost"),
                },
                false => Supply::FREE,
            });
        }
    }

    fn add_levels(&mut self, table: &Table) {
        let site = self
            .places
            .site_ids(&["plant", "dc"])
            .resolve(table, "site", self.faults);
        let rows = table.keyed(&["site", "level"], self.faults, |row| {
            Some((site(row)?, row.id("level")?))
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by(|(one, _), (other, _)| {
            one.0.cmp(&other.0).then_with(|| id_order(one.1, other.1))
        });
        for rows in rows.chunk_by(|(one, _), (other, _)| one.0 == other.0) {
            let ((site, _), _) = rows[0];
            let (own, _) = self.places.sites[site];
            let level = |&((_, id), row): &((SiteId, &str), Row)| Level {
                id: id.to_owned(),
                capacity: row.number("capacity"),
                fixed_cost: row.number("fixed_cost"),
                handling_cost: row
                    .stated("handling_cost")
                    .unwrap_or(own.number("handling_cost")),
            };
            self.network.sites[site].levels = rows.iter().map(level).collect();
            for column in ["fixed_cost", "capacity"] {
                if own.stated(column).is_some_and(|value| value > 0.0) {
                    let fault = own.fault(
                        Code::Ignored,
                        column,
                        format!("gives way to the site's rows in {}", table.file()),
                    );
                    self.faults
                        .add(fault.remedy("empty the cell, or make it a level too"));
                }
            }
        }
    }
}

/// The columns that tell a table's rows apart.
fn key(table: &Table, place: &'static str) -> Vec<&'static str> {
    [place]
        .into_iter()
        .chain(table.has("product").then_some("product"))
        .collect()
}
