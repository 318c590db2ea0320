//! The examples that `init` writes. Their files are in the crate's `templates` folder.

use crate::Family;
use crate::table::File;

macro_rules! files {
    ($model:literal: $($table:literal),*) => {
        &[
            ("instance.toml", include_str!(concat!("../../templates/", $model, "/instance.toml"))),
            $((
                concat!($table, ".csv"),
                include_str!(concat!("../../templates/", $model, "/", $table, ".csv")),
            )),*
        ]
    };
}

pub(crate) fn example(family: Family) -> Vec<File> {
    let files: &[(&str, &str)] = match family {
        Family::MultiEchelon => files!("multi-echelon":
            "plants", "dcs", "retailers", "products", "periods", "working_days", "demand",
            "plant_capacity", "dc_levels", "stocking", "lanes", "tariffs"),
        Family::FacilityLocation => files!("facility-location": "customers", "dcs"),
        Family::RandomYield => files!("random-yield": "customers", "dcs"),
        Family::Disruption => files!("disruption": "customers", "dcs", "scenarios", "disruptions"),
        Family::LeadTime => files!("lead-time": "customers", "dcs", "lanes"),
        Family::LocationRouting => {
            files!("location-routing": "customers", "dcs", "scenarios", "disruptions")
        }
    };
    let file = |&(name, text): &(&str, &str)| (name.to_owned(), text.as_bytes().to_vec());
    files.iter().map(file).collect()
}
