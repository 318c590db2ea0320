//! Reading an instance of any model from its folder.

use std::path::Path;

use crate::settings::{self, Settings};
use crate::table::{Folder, Row};
use crate::{Code, Family, Fault, Faults, Instance, location, multi_echelon};

/// Instances are dense in memory, so a short file could otherwise ask for terabytes.
pub(crate) const MOST_COMBINATIONS: usize = 100_000_000;

/// Reads and validates an instance, and logs its warnings.
pub fn read(path: &Path) -> Result<Instance, Faults> {
    let (instance, warnings) = read_with_warnings(path)?;
    warnings.log();
    Ok(instance)
}

/// Reads and validates an instance, and lists what was assumed or ignored on the way.
pub fn read_with_warnings(path: &Path) -> Result<(Instance, Faults), Faults> {
    let names_settings = path.is_file() && path.ends_with(settings::FILE);
    let folder = if names_settings {
        path.with_file_name(".")
    } else {
        path.to_owned()
    };
    let folder = Folder::open(&folder, "instance.toml and the tables")?;
    let mut faults = Faults::new(path);
    let instance = read_folder(folder, &mut faults);
    faults.verdict(instance)
}

fn read_folder(mut folder: Folder, faults: &mut Faults) -> Option<Instance> {
    let Some(file) = folder.find(settings::FILE) else {
        let fault = Fault::new(Code::MissingTable, settings::FILE, "the file is missing");
        faults.add(fault.remedy("name an instance's folder, or add it with `format` and `model`"));
        return None;
    };
    let mut settings = Settings::read(folder.bytes(file, faults)?, faults)?;
    let known_format = settings.check_format();
    settings.require("model", "\"multi-echelon\", or another model");
    settings.suggest_key("model");
    let Some(family) = settings.keyword::<Family>("model").filter(|_| known_format) else {
        settings.finish(None, faults);
        return None;
    };
    let name = settings.text("name");
    folder.dialect = settings.dialect();
    let instance = match family.location_model() {
        None => multi_echelon::read(&folder, &mut settings, faults).map(Instance::MultiEchelon),
        Some(model) => {
            location::read(model, &folder, &mut settings, faults).map(Instance::Location)
        }
    };
    settings.finish(Some(&family.to_string()), faults);
    instance.map(|instance| instance.named(name))
}

/// Two coordinates, which make sense only together.
pub(crate) fn pair(row: Row, columns: [&str; 2], faults: &mut Faults) -> Option<[f64; 2]> {
    let missing = match columns.map(|column| row.stated(column)) {
        [Some(first), Some(second)] => return Some([first, second]),
        [None, None] => return None,
        [None, _] => columns[0],
        [_, None] => columns[1],
    };
    let fault = row.fault(
        Code::MissingValue,
        missing,
        "half of the position is missing",
    );
    faults.add(fault.remedy(format!("give both {} and {}", columns[0], columns[1])));
    None
}

/// Whether a table of these dimensions may be held in memory.
pub(crate) fn fits_memory(file: &str, what: &str, sizes: &[usize], faults: &mut Faults) -> bool {
    let count = sizes
        .iter()
        .fold(1, |count: usize, &size| count.saturating_mul(size));
    if count > MOST_COMBINATIONS {
        let problem = format!("{what} is {count}, above the limit of {MOST_COMBINATIONS}");
        faults.add(Fault::new(Code::TooLarge, file, problem).remedy("aggregate some of them"));
    }
    count <= MOST_COMBINATIONS
}
