//! The shipped instances and plans, in a scratch folder.

use std::fs;
use std::path::{Path, PathBuf};

use depotwise_report::{Report, ReportError};
use instance::location::{Customer, Dc, Distance, Lanes, Model, Place, Territory};
use instance::{DcId, Instance, Position};
use plan::Plan;
use plan::location::LocationPlan;
use serde_json::{Value, json};
use tempfile::TempDir;

/// A plan of each model but facility-location, on the globe, on a plane and nowhere.
pub const SHIPPED: [&str; 5] = [
    "small-3",
    "random-yield-88",
    "disruption-150",
    "lead-time-60",
    "routing-10",
];

pub const HOSTILE: [&str; 10] = [
    "=1+1",
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=window.hacked=1>",
    "'\"><!--<script>",
    "007",
    "@SUM(A1)",
    "'=quoted",
    "&amp; São Paulo 北京",
    "_x0041_",
    "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
];

pub struct Case {
    pub instance: Instance,
    pub plan: Plan,
    folder: TempDir,
}

impl Case {
    pub fn shipped(name: &str) -> Self {
        let instances = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../instances");
        let instance = instance::read(&instances.join(name)).unwrap();
        let plan = plan::read(&instance, &instances.join("plans").join(name)).unwrap();
        Self::of(instance, plan)
    }

    /// Customers at 0, 10 and 100 on a line need 1, 3 and 6 units. Each has a DC on the spot, which
    /// costs 50, and `sources` says which of those serves it.
    pub fn line(sources: [usize; 3]) -> Self {
        let lanes = Lanes::Measured {
            distance: Distance::Euclidean,
            scale: 1.0,
        };
        let mut territory = Territory::new(Model::FacilityLocation, lanes);
        for (name, x, demand) in [("West", 0.0, 1.0), ("Mid", 10.0, 3.0), ("East", 100.0, 6.0)] {
            let place = Some(Place::Plane { x, y: 0.0 });
            territory.dcs.push(Dc {
                id: name.to_owned(),
                place,
                fixed_cost: 50.0,
                ..Dc::default()
            });
            territory.customers.push(Customer {
                id: format!("{name} shop"),
                place,
                demand,
                ..Customer::default()
            });
        }
        let plan = LocationPlan {
            open: (0..3).map(|dc| sources.contains(&dc)).collect(),
            assignment: sources.iter().map(|&dc| Some(DcId::new(dc))).collect(),
            routes: Vec::new(),
        };
        Self::of(Instance::Location(territory), Plan::Location(plan))
    }

    fn of(instance: Instance, plan: Plan) -> Self {
        let folder = tempfile::Builder::new().prefix("today").tempdir().unwrap();
        let case = Self {
            instance,
            plan,
            folder,
        };
        case.save_plan();
        case
    }

    /// Its first customers, or its DCs and retailers, have the hostile names. So has the instance.
    pub fn hostile(name: &str) -> Self {
        let mut case = Self::shipped(name);
        let (title, ids): (_, Vec<_>) = match &mut case.instance {
            Instance::MultiEchelon(network) => {
                network.periods[0].id = HOSTILE[2].to_owned();
                let dcs = network.dcs.iter_mut().map(|dc| &mut dc.id);
                let retailers = network.retailers.iter_mut().map(|it| &mut it.id);
                (&mut network.name, dcs.chain(retailers).collect())
            }
            Instance::Location(territory) => {
                for (dc, name) in territory.dcs.iter_mut().zip(HOSTILE.iter().cycle()) {
                    dc.id = format!("{name} {}", dc.id);
                }
                let ids = territory.customers.iter_mut().map(|it| &mut it.id);
                (&mut territory.name, ids.collect())
            }
        };
        *title = Some(format!("</title>{}", HOSTILE[1]));
        for (id, name) in ids.into_iter().zip(HOSTILE) {
            name.clone_into(id);
        }
        case.save_plan();
        case
    }

    /// The routing instance, with its DCs just west of the antimeridian and its customers east.
    pub fn pacific() -> Self {
        let mut case = Self::shipped("routing-10");
        let place = |index: usize, longitude: f64| {
            let (latitude, longitude) = (-20.0 + index as f64, longitude + (index % 3) as f64);
            Some(Place::Globe(Position {
                latitude,
                longitude,
            }))
        };
        let territory = case.territory();
        for (index, dc) in territory.dcs.iter_mut().enumerate() {
            dc.place = place(index, 177.0);
        }
        for (index, customer) in territory.customers.iter_mut().enumerate() {
            customer.place = place(index, if index < 5 { -178.0 } else { 182.0 });
        }
        territory.lanes = Lanes::Measured {
            distance: Distance::GreatCircleKm,
            scale: 1.0,
        };
        case
    }

    pub fn territory(&mut self) -> &mut Territory {
        match &mut self.instance {
            Instance::Location(territory) => territory,
            Instance::MultiEchelon(_) => panic!("not a location instance"),
        }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn objective(&self) -> f64 {
        plan::evaluate(&self.instance, &self.plan).objective
    }

    pub fn save_plan(&self) {
        for (name, bytes) in plan::tables(&self.instance, &self.plan) {
            fs::write(self.path(&name), bytes).unwrap();
        }
    }

    /// As if a run had found the plan; `changes` overrides keys of its `result.json`.
    pub fn save_run(&self, changes: Value) {
        let objective = self.objective();
        let mut record = json!({
            "format": 1, "program": "depotwise", "version": "0", "model": self.instance.model_name(),
            "instance_hash": self.instance.fingerprint(), "method": "branch-cut", "seed": 0,
            "status": "feasible", "stopped_by": "time-limit", "sense": plan::Sense::of(&self.instance),
            "objective": objective, "seconds": 9.0, "settings": {},
            "costs": {}, "measures": {}, "statistics": {}, "files": [],
        });
        for (key, value) in changes.as_object().unwrap() {
            record[key] = value.clone();
        }
        fs::write(self.path("result.json"), record.to_string()).unwrap();
        let progress = format!(
            "seconds,objective,bound\n0.1,{},\n2,{objective},\n",
            1.1 * objective
        );
        fs::write(self.path("progress.csv"), progress).unwrap();
    }

    pub fn write(&self, out: &Path) -> Result<Vec<PathBuf>, ReportError> {
        let written = Report::read(&self.instance, "unnamed", self.folder())?.write(out)?;
        Ok(written.into_iter().map(|(_, path)| path).collect())
    }

    /// Writes one file of the report, and reads it.
    pub fn text(&self, name: &str) -> String {
        self.write(&self.path(name)).unwrap();
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// One of the plan's own tables, with its header.
    pub fn csv(&self, name: &str) -> Vec<Vec<String>> {
        let mut reader = csv::ReaderBuilder::new();
        let rows = reader
            .has_headers(false)
            .from_path(self.path(name))
            .unwrap();
        rows.into_deserialize().map(Result::unwrap).collect()
    }
}

/// What a section of a page says, with single spaces where its markup was.
pub fn words_of(page: &str, section: &str) -> String {
    let Some((_, rest)) = page.split_once(&format!("<section id='{section}'")) else {
        return String::new();
    };
    let (content, _) = rest.split_once("</section>").unwrap();
    let texts = content
        .split('<')
        .filter_map(|it| Some(it.split_once('>')?.1));
    texts
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text}");
    }
}
