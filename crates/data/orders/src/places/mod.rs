//! From towns and postcodes to positions, with no network.
//!
//! `search` finds the towns that an address may mean, in the `embedded` gazetteer and in `geonames`
//! files. `regions` and `choice` pick one, and `table` tells the user and takes their corrections.

mod choice;
pub(crate) mod countries;
mod embedded;
mod geonames;
pub(crate) mod names;
mod regions;
mod search;
pub(crate) mod table;
mod town;

use std::collections::{BTreeMap, BTreeSet};

use instance::table::{File, Row};
use instance::{Code, Fault, Faults, Position, counted, keywords, listed};

use crate::Options;
use crate::words::percent;
pub(crate) use embedded::town_at;
use search::Gazetteer;
pub(crate) use town::km;

/// Each part is empty where it is not given.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address {
    pub city: String,
    pub region: String,
    pub postcode: String,
    pub country: String,
}

/// How an address was placed, the most doubtful first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    NotFound,
    Conflict,
    Similar,
    Abroad,
    Ambiguous,
    Largest,
    Found,
    Given,
}

keywords!(Status {
    "not-found" => NotFound,
    "conflict" => Conflict,
    "similar" => Similar,
    "abroad" => Abroad,
    "ambiguous" => Ambiguous,
    "largest" => Largest,
    "found" => Found,
    "given" => Given,
});

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    status: Status,
    pub position: Option<Position>,
    /// As the gazetteer spells it.
    pub town: Option<String>,
    label: String,
    others: String,
    /// Whether the user named another town in its place.
    is_replaced: bool,
}

/// The addresses of a study, and where they are.
pub(crate) struct Places {
    /// Each with its share of the demand.
    found: BTreeMap<Address, (Finding, f64)>,
}

impl Finding {
    /// Whether the address's own name is that of the town.
    pub(crate) fn is_as_named(&self) -> bool {
        self.status >= Status::Abroad && !self.is_replaced
    }
}

impl Address {
    /// From the columns of its four parts. `None` without a town or a postcode.
    pub(crate) fn of(row: Row, columns: [Option<&str>; 4]) -> Option<Self> {
        let cell = |column| row.id(column?).map(str::to_owned);
        let [city, region, postcode, country] = columns.map(|it| cell(it).unwrap_or_default());
        (!city.is_empty() || !postcode.is_empty()).then_some(Self {
            city,
            region,
            postcode,
            country,
        })
    }

    /// The same however a spreadsheet has saved it.
    fn key(&self) -> [String; 4] {
        let [city, region, country] =
            [&self.city, &self.region, &self.country].map(|it| names::key(it));
        let region = region.trim_start_matches('0').to_owned();
        [city, region, names::postcode_key(&self.postcode), country]
    }

    fn name(&self) -> String {
        let parts = [&self.postcode, &self.city, &self.region].map(String::as_str);
        Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(" ")
    }
}

impl Places {
    /// `shares` has each address's share of the demand. `file` is how warnings name their source.
    pub(crate) fn find(
        shares: BTreeMap<Address, f64>,
        file: &str,
        options: &Options,
        faults: &mut Faults,
    ) -> Self {
        let corrections = table::read(options, faults);
        table::warn_of_unused(&corrections, shares.keys(), options, faults);
        let correction = |address: &Address| corrections.get(&address.key());
        let sought = shares
            .keys()
            .map(|it| correction(it).map_or_else(|| it.clone(), |to| to.sought(it)));
        let sought: Vec<_> = sought.collect();
        let gazetteer = Gazetteer::new(&sought, options, faults);
        let mut searches: Vec<_> = sought.iter().map(|it| gazetteer.search(it)).collect();
        regions::narrow(&mut searches);
        let findings = choice::choose(&sought, searches);
        let found = shares
            .into_iter()
            .zip(findings)
            .map(|((address, share), finding)| {
                let finding = match correction(&address) {
                    Some(correction) => correction.applied(finding),
                    None => finding,
                };
                (address, (finding, share))
            });
        let places = Self {
            found: found.collect(),
        };
        places.check_gazetteer(&gazetteer, file, faults);
        places.report(file, faults);
        places
    }

    pub(crate) fn of(&self, address: &Address) -> &Finding {
        &self.found[address].0
    }

    /// What was placed, in one line.
    pub(crate) fn summary(&self) -> String {
        let placed = self.found.values().filter(|it| it.0.position.is_some());
        format!(
            "Found {} of {}, with data from GeoNames (geonames.org, CC BY 4.0). The table places shows how.",
            placed.count(),
            counted(self.found.len(), "place")
        )
    }

    pub(crate) fn table(&self) -> File {
        table::write(&self.by_doubt())
    }

    /// The most doubtful first, and among those the largest.
    fn by_doubt(&self) -> Vec<(&Address, &Finding, f64)> {
        let mut all: Vec<_> = self
            .found
            .iter()
            .map(|(at, it)| (at, &it.0, it.1))
            .collect();
        all.sort_by(|one, other| {
            (one.1.status.cmp(&other.1.status)).then(other.2.total_cmp(&one.2))
        });
        all
    }

    fn check_gazetteer(&self, gazetteer: &Gazetteer, file: &str, faults: &mut Faults) {
        let is_lost = |(at, (it, _)): (&Address, &(Finding, f64))| {
            at.city.is_empty() && it.position.is_none()
        };
        if !gazetteer.has_postcodes() && self.found.iter().all(is_lost) {
            let fault = Fault::new(
                Code::BadSetting,
                file,
                "postcodes alone need a gazetteer of postcodes",
            );
            faults.add(fault.remedy(
                "name the column of towns with --city, or give --gazetteer your country's file \
                 from download.geonames.org/export/zip",
            ));
        }
        let unknown = self.found.keys().map(|it| &*it.country);
        let unknown = unknown.filter(|it| !it.is_empty() && gazetteer.country(it).is_none());
        for country in BTreeSet::from_iter(unknown) {
            let problem = "is no country that is known, so its towns were sought in all";
            let fault = Fault::new(Code::Assumed, file, problem).value(country);
            faults.add(fault.remedy("write its ISO code, such as DE"));
        }
    }

    fn report(&self, file: &str, faults: &mut Faults) {
        const CORRECT: &str = "correct the table places, and hand it back with --places";
        const NARROW: &str = "add --in, --country, --region or --postcode, or ";
        for alike in self
            .by_doubt()
            .chunk_by(|one, next| one.1.status == next.1.status)
        {
            let (code, outcome, flags) = match alike[0].1.status {
                Status::NotFound => (
                    Code::Outlier,
                    "could not be found",
                    "add a --gazetteer, or ",
                ),
                Status::Conflict => (
                    Code::Outlier,
                    "could not be found in the stated region or postcode",
                    "",
                ),
                Status::Similar => (Code::Outlier, "went to a town of a similar name", ""),
                Status::Abroad => (
                    Code::Outlier,
                    "went to another country than the rest",
                    NARROW,
                ),
                Status::Ambiguous => (
                    Code::Outlier,
                    "went to one of several towns of that name",
                    NARROW,
                ),
                Status::Largest => (
                    Code::Assumed,
                    "went to the largest town of that name",
                    NARROW,
                ),
                Status::Found | Status::Given => continue,
            };
            let name = |(address, finding, _): &(&Address, &Finding, f64)| match &*finding.label {
                "" => address.name(),
                label => format!("{} ({label})", address.name()),
            };
            let problem = format!(
                "{} with {} of the demand {outcome}: {}",
                counted(alike.len(), "place"),
                percent(alike.iter().map(|it| it.2).sum()),
                listed(&alike.iter().map(name).collect::<Vec<_>>())
            );
            let name = match alike[0].1.status {
                Status::NotFound => "unknown-place",
                _ => "doubtful-place",
            };
            faults.add(
                Fault::new(code, file, problem)
                    .coded(name)
                    .remedy(format!("{flags}{CORRECT}")),
            );
        }
    }
}
