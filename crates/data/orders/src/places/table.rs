//! The table `places`, which shows where each address went, and which the user corrects and hands back.

use std::collections::{HashMap, HashSet};

use instance::table::{Column, File, LATITUDE, LONGITUDE, Presence, Schema, TableFile, Writer};
use instance::toolkit::{position, rounded};
use instance::{Code, Fault, Faults, Position, cells, counted};

use super::{Address, Finding, Status};
use crate::Options;

pub(crate) const ABOUT: &str = "Where each address was placed, for `--places` once it is corrected. It is no part of the instance";

const fn text(name: &'static str, meaning: &'static str) -> Column {
    Column::id(name)
        .respaced()
        .or_else("none")
        .optional()
        .means(meaning)
}

const AS_EXPORTED: &str = "The address, as it was exported";

pub(crate) const PLACES: Schema = Schema {
    name: "places",
    presence: Presence::Optional,
    columns: &[
        text("city", AS_EXPORTED),
        text("region", AS_EXPORTED),
        text("postcode", AS_EXPORTED),
        text("country", AS_EXPORTED),
        Column::amount("share")
            .or_else("none")
            .optional()
            .means("Of the demand"),
        text("status", "How sure the position is"),
        LATITUDE,
        LONGITUDE,
        text(
            "instead",
            "A town to seek in place of this address, such as `Münster, Hesse`",
        ),
        text("found", "The town that was taken"),
        text("others", "Other towns that it could be"),
    ],
};

/// What the user says of an address.
pub(super) enum Correction {
    At(Position),
    /// The name of a town.
    Instead(String),
}

impl Correction {
    pub(super) fn sought(&self, address: &Address) -> Address {
        match self {
            Self::At(_) => address.clone(),
            Self::Instead(town) => Address {
                city: town.clone(),
                country: if town.contains(',') {
                    String::new()
                } else {
                    address.country.clone()
                },
                ..Address::default()
            },
        }
    }

    pub(super) fn applied(&self, finding: Finding) -> Finding {
        match *self {
            Self::Instead(_) => Finding {
                is_replaced: true,
                ..finding
            },
            Self::At(at) if finding.position == Some(at) => Finding {
                status: Status::Given,
                ..finding
            },
            Self::At(at) => Finding {
                status: Status::Given,
                position: Some(at),
                town: None,
                label: String::new(),
                others: String::new(),
                is_replaced: false,
            },
        }
    }
}

/// By the keys of their addresses.
pub(super) fn read(options: &Options, faults: &mut Faults) -> HashMap<[String; 4], Correction> {
    let file = options
        .places
        .as_ref()
        .map(|it| TableFile::new(it, options.dialect));
    let Some(table) = file.and_then(|file| file.read(&PLACES, faults)) else {
        return HashMap::new();
    };
    let mut corrections = HashMap::new();
    for row in table.rows() {
        let address = Address::of(row, ["city", "region", "postcode", "country"].map(Some));
        let instead = row
            .id("instead")
            .map(|it| Correction::Instead(it.to_owned()));
        let correction = instead.or_else(|| position(row, faults).map(Correction::At));
        if let Some((address, correction)) = address.zip(correction) {
            // Doubtful rows come first, and so do their corrections.
            corrections.entry(address.key()).or_insert(correction);
        }
    }
    corrections
}

/// A correction for an address that the data lacks is most likely misspelt, or for another export.
pub(super) fn warn_of_unused<'a>(
    corrections: &HashMap<[String; 4], Correction>,
    addresses: impl Iterator<Item = &'a Address>,
    options: &Options,
    faults: &mut Faults,
) {
    let known: HashSet<_> = addresses.map(Address::key).collect();
    let unused = corrections.keys().filter(|it| !known.contains(*it)).count();
    if let Some(file) = options.places.as_ref().filter(|_| unused > 0) {
        let problem = format!(
            "no address of the export is that of {}",
            counted(unused, "row")
        );
        let fault = Fault::new(Code::Ignored, &file.display().to_string(), problem);
        faults
            .add(fault.remedy("leave city, region, postcode and country as the import wrote them"));
    }
}

pub(super) fn write(places: &[(&Address, &Finding, f64)]) -> File {
    let mut table = Writer::of(&PLACES);
    for &(address, finding, share) in places {
        table.row(cells![
            &address.city,
            &address.region,
            &address.postcode,
            &address.country,
            if share > 0.0 { rounded(share, 3) } else { 0.0 },
            &finding.status.to_string(),
            finding.position.map(|at| at.latitude),
            finding.position.map(|at| at.longitude),
            "",
            &finding.label,
            &finding.others
        ]);
    }
    table.finish()
}
