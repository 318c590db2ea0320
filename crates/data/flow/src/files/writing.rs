//! From a [`Network`] to tables that read back as the same.

use std::path::Path;

use instance::table::{Cell, File, Schema, Writer};
use instance::toolkit::{self, SettingsWriter};
use instance::{ProductId, WriteError, cells};

use super::{layout, schema, study_writing};
use crate::data::named;
use crate::study::When;
use crate::{MODEL, Network, Site, Supply};

macro_rules! template {
    ($($file:literal),*) => {
        [$(($file, include_str!(concat!("../../template/", $file)))),*]
    };
}

/// Writes a small working instance to start from, with a guide to its columns.
pub fn write_example(path: &Path) -> Result<(), WriteError> {
    let files = template!(
        "instance.toml",
        "plants.csv",
        "dcs.csv",
        "customers.csv",
        "products.csv",
        "demand.csv",
        "supply.csv",
        "levels.csv",
        "lanes.csv",
        "rate_cards.csv"
    );
    layout().write_explained(
        files
            .map(|(name, text)| (name.to_owned(), text.into()))
            .into(),
        path,
    )
}

impl Network {
    /// Its settings and tables, without its rules.
    pub fn files(&self) -> Vec<File> {
        let mut settings = SettingsWriter::new(MODEL, self.name.as_deref());
        settings.labels(&self.units);
        self.files_with(settings)
    }

    pub(crate) fn hash(&self) -> String {
        let mut files = self.files_with(SettingsWriter::new(MODEL, None));
        for (site, level) in self
            .study()
            .iter()
            .flat_map(|study| &study.rows.kept_levels)
        {
            files.push((
                format!("level of {}", site.index()),
                level.index().to_string().into(),
            ));
        }
        for (site, levels) in self.study().iter().flat_map(|study| &study.rows.courses) {
            files.push((
                format!("course of {}", site.index()),
                format!("{:?}", levels.raw).into(),
            ));
        }
        toolkit::fingerprint(files, self.stated_rules())
    }

    fn files_with(&self, mut settings: SettingsWriter) -> Vec<File> {
        settings.keyword("sourcing", self.sourcing);
        settings.roads(&self.units);
        settings.number("co2_price", self.co2_price, 0.0);
        let product = |id: ProductId| named(&self.products[id].id);
        let customers = self.customers.iter().map(|it| {
            cells![
                &it.id,
                it.group.as_ref(),
                it.position.map(|at| at.latitude),
                it.position.map(|at| at.longitude)
            ]
        });
        let products = self.products.iter().filter(|_| self.has_products());
        let demands = (self.demands.iter()).map(|it| {
            cells![
                &self.customers[it.customer].id,
                product(it.product),
                it.quantity,
                it.lost_sale_cost
            ]
        });
        let supply = (self.supplies(true))
            .map(|(site, id, it)| cells![&site.id, product(id), it.capacity, it.unit_cost]);
        let stocking = self
            .supplies(false)
            .map(|(site, id, _)| cells![&site.id, product(id)]);
        let levels = self.sites.iter().flat_map(|site| {
            let levels = site.levels.iter().filter(|level| !level.id.is_empty());
            levels.map(|it| {
                cells![
                    &site.id,
                    &it.id,
                    it.capacity,
                    it.fixed_cost,
                    Some(it.handling_cost).filter(|&cost| cost > 0.0)
                ]
            })
        });
        let lanes = self.stated_lanes.iter().map(|it| {
            let (from, to, mode) = (
                &self.sites[it.from].id,
                self.destination_id(it.to),
                named(&self.modes[it.mode]),
            );
            let (charges, [period, scenario]) = (it.charges, self.when_cells(it.when));
            cells![
                from,
                to,
                mode,
                it.rate,
                it.distance,
                it.capacity,
                it.co2,
                charges.fixed_cost,
                charges.minimum,
                charges.truck_capacity,
                charges.truck_cost,
                period,
                scenario
            ]
        });
        let mut cards: Vec<_> = self.cards.iter().collect();
        cards.sort_by_key(|card| (&card.from, &card.to, card.mode, card.when));
        let cards = cards.into_iter().map(|it| {
            let mode = named(&self.modes[it.mode]);
            let (charges, [period, scenario]) = (it.charges, self.when_cells(it.when));
            cells![
                &it.from,
                &it.to,
                mode,
                it.rate,
                it.distance_rate,
                it.minimum_rate,
                it.max_distance,
                it.co2_rate,
                charges.fixed_cost,
                charges.minimum,
                charges.truck_capacity,
                charges.truck_cost,
                it.truck_distance_cost,
                period,
                scenario
            ]
        });
        let mut tables = vec![
            table(&schema::CUSTOMERS, customers),
            table(&schema::STOCKING, stocking),
            table(&schema::LANES, lanes),
            table(&schema::RATE_CARDS, cards),
        ];
        match self.study() {
            Some(study) => tables.extend(study_writing::tables(self, study, &mut settings)),
            None => tables.extend([
                table(&schema::PLANTS, self.site_rows(true)),
                table(&schema::DCS, self.site_rows(false)),
                table(
                    &schema::PRODUCTS,
                    products.map(|it| cells![&it.id, it.weight]),
                ),
                table(&schema::DEMAND, demands),
                table(&schema::SUPPLY, supply),
                table(&schema::LEVELS, levels),
            ]),
        }
        if self.demands.is_empty() {
            let header = ["customer", "product", "quantity", "lost_sale_cost"];
            tables.push(Some(Writer::new(&schema::DEMAND.file(), header).finish()));
        }
        let mut files: Vec<_> = tables.into_iter().flatten().collect();
        files.sort_by_key(|file| {
            schema::TABLES
                .iter()
                .position(|table| table.0.file() == file.0)
        });
        files.push(settings.finish());
        files
    }

    /// A row's `period` and `scenario`.
    pub(super) fn when_cells(&self, when: When) -> [Option<&str>; 2] {
        [
            when.period.map(|it| self.period_id(it)),
            when.scenario.map(|it| self.scenario_id(it)),
        ]
    }

    fn tier(&self, of_plants: bool) -> impl Iterator<Item = &Site> + Clone {
        self.sites
            .iter()
            .filter(move |site| site.is_plant == of_plants)
    }

    fn site_rows(&self, of_plants: bool) -> impl Iterator<Item = [Cell<'_>; 8]> {
        self.tier(of_plants).map(|site| {
            let own = site.levels.iter().find(|level| level.id.is_empty());
            cells![
                &site.id,
                site.group.as_ref(),
                site.position.map(|at| at.latitude),
                site.position.map(|at| at.longitude),
                own.map_or(0.0, |level| level.fixed_cost),
                own.map_or(f64::INFINITY, |level| level.capacity),
                own.map_or(0.0, |level| level.handling_cost),
                site.closing_cost,
            ]
        })
    }

    /// Nothing where every site of the tier handles everything for free.
    fn supplies(&self, of_plants: bool) -> impl Iterator<Item = (&Site, ProductId, Supply)> {
        let sites = self.tier(of_plants);
        let is_default = sites
            .clone()
            .flat_map(|site| &site.supply)
            .all(|supply| *supply == Some(Supply::FREE));
        sites.filter(move |_| !is_default).flat_map(|site| {
            (site.supply.iter_enumerated())
                .filter_map(move |(product, supply)| Some((site, product, (*supply)?)))
        })
    }
}

/// `None` without a row.
pub(super) fn table<'a, const N: usize>(
    schema: &Schema,
    rows: impl Iterator<Item = [Cell<'a>; N]>,
) -> Option<File> {
    table_with(schema, rows, &[])
}

/// As [`table`], with the columns to `keep` even if they hold only their default.
pub(super) fn table_with<'a, const N: usize>(
    schema: &Schema,
    rows: impl Iterator<Item = [Cell<'a>; N]>,
    keep: &[&str],
) -> Option<File> {
    let rows: Vec<_> = rows.collect();
    (!rows.is_empty()).then(|| Writer::compact(schema, &rows, keep))
}
