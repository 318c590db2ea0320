//! Reading an instance of any model from its folder or workbook.

use std::path::Path;

use crate::settings::{self, Settings};
use crate::table::{Folder, Row};
use crate::words::folded;
use crate::{Code, Family, Fault, Faults, Instance, location, multi_echelon};

/// Sheets that are plainly for people.
const NOTE_SHEETS: [&str; 4] = ["guide", "notes", "readme", "about"];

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
    let mut settings = Settings::read(&folder, faults)?;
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
    settings.finish(Some(family), faults);
    if folder.is_workbook() {
        other_sheets(&folder, family, faults);
    }
    instance.map(|instance| instance.named(name))
}

/// A sheet such as `Demand (2)` may be the one that was meant.
fn other_sheets(folder: &Folder, family: Family, faults: &mut Faults) {
    let tables = family.tables().into_iter();
    let tables = tables.filter_map(|(schema, _)| folder.find_table(schema));
    let used: Vec<_> = tables.chain(Settings::find(folder)).collect();
    for name in folder.names() {
        if !used.contains(&name) && !NOTE_SHEETS.contains(&&*folded(name)) {
            let problem = "is a sheet that this model does not read";
            let fault = Fault::new(Code::Ignored, "workbook", problem).value(name);
            faults.add(fault.remedy("if it should count, give it the table's name"));
        }
    }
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
