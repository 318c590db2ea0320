//! What the monitor, the runner and the reports need of an instance, whatever its model.

use std::fmt::Debug;
use std::path::Path;

use instance::table::File;
use instance::{Faults, Instance, RuleError, Units, WhatIf};

use crate::comparison::{self, Comparison};
use crate::description::{self, Description};
use crate::location::is_early_bound_suspect;
use crate::record::{Record, Unverified};
use crate::{Evaluation, OpenSite, Plan, Sense};

/// An instance with its what-if rules, and the judge of its plans. No solver takes part.
pub trait Problem: Send + Sync + 'static {
    type Plan: Clone + Debug + Send + Sync + 'static;

    /// The model, as `instance.toml` spells it.
    fn model_name(&self) -> &'static str;

    fn name(&self) -> Option<&str>;

    /// The sizes in one line, such as "2 plants, 5 DCs, 30 customers".
    fn summary(&self) -> String;

    /// The sizes for a script, such as `("dcs", 5)`.
    fn sizes(&self) -> Vec<(&'static str, usize)>;

    /// What the model calls those whom DCs serve.
    fn customer_noun(&self) -> &'static str {
        "customer"
    }

    /// What its numbers are counted in, where it says.
    fn units(&self) -> Units {
        Units::default()
    }

    /// Those of its settings, by key, that a comparison of methods must state.
    fn conditions(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    /// A hash of data and rules, which neither the name nor the way the files were saved changes.
    fn fingerprint(&self) -> String;

    /// A cheap proof that no plan exists, in plain words. `None` proves nothing.
    fn obstacle(&self) -> Option<String>;

    /// Why what an earlier version stored for this instance is no proof, if it is not. The words
    /// complete "it is in doubt, because".
    fn doubt_about(&self, record: &Record) -> Option<&'static str> {
        (record.is_early() && self.doubts_early_bound(record.bound))
            .then_some("an earlier version may have proved or priced this instance wrongly")
    }

    /// Whether the first release may have got this bound wrong, or the price of any plan.
    #[doc(hidden)]
    fn doubts_early_bound(&self, _bound: Option<f64>) -> bool {
        false
    }

    /// The same data under these rules, in place of any that it has.
    fn under_rules(&self, rules: &WhatIf) -> Result<Self, RuleError>
    where
        Self: Sized;

    /// Its rules by id, with no reference to a table; `None` if it has none. Imposing them again
    /// must give the same fingerprint, since that is how a run is resumed.
    fn what_if(&self) -> Option<WhatIf>;

    /// Reads a plan's decision tables, feasible or not.
    fn read_plan(&self, path: &Path) -> Result<Self::Plan, Faults>;

    /// Prices a plan, and lists every constraint and rule that it breaks.
    fn evaluate(&self, plan: &Self::Plan) -> Evaluation;

    /// The bound that the certificate in a plan folder supports, on this data and under these
    /// rules. `None` if the folder has none, or this type knows no verifier.
    fn verified_bound(&self, _folder: &Path) -> Result<Option<f64>, Unverified> {
        Ok(None)
    }

    /// A plan's decision tables and derived tables, as CSV files.
    fn tables(&self, plan: &Self::Plan) -> Vec<File>;

    /// Named figures for comparing plans, `open_dcs` among them.
    fn measures(&self, plan: &Self::Plan) -> Vec<(&'static str, f64)>;

    fn open_dcs(&self, plan: &Self::Plan) -> Vec<OpenSite>;

    /// Empty where plants are not the plan's to open.
    fn open_plants(&self, _plan: &Self::Plan) -> Vec<OpenSite> {
        Vec::new()
    }

    /// What the second plan saves and changes. `None` unless both were made for this instance.
    fn compare(&self, a: &Self::Plan, b: &Self::Plan) -> Option<Comparison>;

    /// What a report draws. Without a plan, it has the sites alone.
    fn describe(&self, plan: Option<&Self::Plan>) -> Description;
}

impl Record {
    #[doc(hidden)]
    pub fn bound_holds_for(&self, instance: &impl Problem) -> bool {
        instance.doubt_about(self).is_none()
    }
}

impl Problem for Instance {
    type Plan = Plan;

    fn model_name(&self) -> &'static str {
        Instance::model_name(self)
    }

    fn name(&self) -> Option<&str> {
        Instance::name(self)
    }

    fn summary(&self) -> String {
        Instance::summary(self)
    }

    fn sizes(&self) -> Vec<(&'static str, usize)> {
        match self {
            Self::MultiEchelon(network) => vec![
                ("plants", network.plants.len()),
                ("dcs", network.dcs.len()),
                ("retailers", network.retailers.len()),
                ("products", network.products.len()),
                ("periods", network.periods.len()),
            ],
            Self::Location(territory) => vec![
                ("dcs", territory.dcs.len()),
                ("customers", territory.customers.len()),
                ("scenarios", territory.scenarios.len()),
            ],
        }
    }

    fn customer_noun(&self) -> &'static str {
        match self {
            Self::MultiEchelon(_) => "retailer",
            Self::Location(_) => "customer",
        }
    }

    fn conditions(&self) -> Vec<(&'static str, String)> {
        match self {
            Self::MultiEchelon(network) => vec![("order_from", network.order_from.to_string())],
            Self::Location(_) => Vec::new(),
        }
    }

    fn sense(&self) -> Sense {
        Sense::of(self)
    }

    fn fingerprint(&self) -> String {
        Instance::fingerprint(self)
    }

    fn obstacle(&self) -> Option<String> {
        Instance::obstacle(self)
    }

    fn doubts_early_bound(&self, bound: Option<f64>) -> bool {
        // No cost is large beside an infinite bound, so only the price is then in question.
        let bound = bound.or(Some(f64::INFINITY));
        matches!(self, Self::Location(territory) if is_early_bound_suspect(territory, bound))
    }

    fn under_rules(&self, rules: &WhatIf) -> Result<Self, RuleError> {
        self.clone().with_rules(rules)
    }

    fn what_if(&self) -> Option<WhatIf> {
        Instance::what_if(self)
    }

    fn read_plan(&self, path: &Path) -> Result<Plan, Faults> {
        crate::read(self, path)
    }

    fn evaluate(&self, plan: &Plan) -> Evaluation {
        crate::evaluate(self, plan)
    }

    fn tables(&self, plan: &Plan) -> Vec<File> {
        crate::tables(self, plan)
    }

    fn measures(&self, plan: &Plan) -> Vec<(&'static str, f64)> {
        crate::measures(self, plan)
    }

    fn open_dcs(&self, plan: &Plan) -> Vec<OpenSite> {
        crate::open_sites::open_dcs(self, plan)
    }

    fn compare(&self, a: &Plan, b: &Plan) -> Option<Comparison> {
        comparison::compare(self, a, b)
    }

    fn describe(&self, plan: Option<&Plan>) -> Description {
        description::describe(self, plan)
    }
}
