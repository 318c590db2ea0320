//! Instances from the formats of public benchmarks.

mod daskin;
mod layouts;
pub(crate) mod numbers;

use std::path::Path;

use crate::keywords;
use crate::limits::{self, COMBINATIONS};
use crate::location::{Model, Territory};
use crate::{Code, Fault, Faults, Instance, Keyword};
use numbers::Numbers;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Holmberg,
    OrlibCap,
    OrlibUncap,
    OrlibPmedcap,
    Prodhon,
    Daskin,
}

keywords!(Format {
    "holmberg" => Holmberg,
    "orlib-cap" => OrlibCap,
    "orlib-uncap" => OrlibUncap,
    "orlib-pmedcap" => OrlibPmedcap,
    "prodhon" => Prodhon,
    "daskin" => Daskin,
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportOptions {
    /// For `daskin`: the paper whose parameters are added to the cities.
    pub model: Option<Model>,
    /// For the parameters that this paper draws at random.
    pub seed: u64,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            model: None,
            seed: 1,
        }
    }
}

impl Format {
    /// The models that a file can become, the usual one first.
    fn models(self) -> &'static [Model] {
        match self {
            Self::Daskin => &[
                Model::FacilityLocation,
                Model::RandomYield,
                Model::Disruption,
            ],
            Self::Prodhon => &[Model::LocationRouting],
            _ => &[Model::FacilityLocation],
        }
    }
}

/// Reads one benchmark file. The instance takes the file's name.
pub fn import(format: Format, path: &Path, options: &ImportOptions) -> Result<Instance, Faults> {
    let mut faults = Faults::new(path);
    let file = path
        .file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy();
    let model = options.model.unwrap_or(format.models()[0]);
    if !format.models().contains(&model) {
        let models: Vec<_> = format.models().iter().map(Model::to_string).collect();
        let problem = format!("format {format} has no data for model {model}");
        let remedy = format!("choose {}", models.join(" or "));
        return Err(faults.with(Fault::new(Code::BadSetting, &file, problem).remedy(remedy)));
    }
    let layout: fn(&mut Numbers) -> numbers::Read<Territory> = match format {
        Format::Holmberg => layouts::holmberg,
        Format::OrlibCap => layouts::orlib_cap,
        Format::OrlibUncap => layouts::orlib_uncap,
        Format::OrlibPmedcap => layouts::orlib_pmedcap,
        Format::Prodhon => layouts::prodhon,
        Format::Daskin => {
            let territory = daskin::read(path, model, options.seed, &mut faults);
            return conclude(territory, path, faults);
        }
    };
    let territory = numbers::read_numbers(path, &file, format.word(), layout, &mut faults);
    conclude(territory, path, faults)
}

fn conclude(
    territory: Option<Territory>,
    path: &Path,
    mut faults: Faults,
) -> Result<Instance, Faults> {
    let territory = territory.filter(|territory| {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let sizes = [
            territory.dcs.len(),
            territory.customers.len() + territory.scenarios.len(),
        ];
        limits::fits(
            &file,
            "DCs × (customers + scenarios)",
            &sizes,
            COMBINATIONS,
            &mut faults,
        )
    });
    let name = path
        .file_stem()
        .map(|stem| stem.to_string_lossy().into_owned());
    faults.conclude(territory.map(|territory| Instance::Location(territory).named(name)))
}
