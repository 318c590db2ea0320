//! The public items of `instance`: rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use instance::{DcId, Faults, Pin, RuleError, Rules, WhatIf};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{AutoTraits, is};

fn pin(value: Pin) {
    match value {
        Pin::Text(field) => is::<String>(field),
        Pin::Retailer {
            retailer,
            product,
            dc,
        } => is::<(String, Option<String>, String)>((retailer, product, dc)),
        Pin::Customer { customer, dc } => is::<(String, String)>((customer, dc)),
    }
}

implements!(Pin: Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn rule_error(value: RuleError) {
    match value {
        RuleError::UnknownId {
            rule,
            id,
            table,
            nearest,
        } => is::<(&'static str, String, &'static str, Option<String>)>((rule, id, table, nearest)),
        RuleError::Malformed { text, forms } => is::<(String, &'static str)>((text, forms)),
        RuleError::Contradiction(field) => is::<String>(field),
        RuleError::Table(field) => is::<Faults>(field),
    }
}

implements!(RuleError: Debug + std::error::Error + Display + From<Faults> + AutoTraits);

fn rules<Demand>(
    open: BTreeSet<DcId>,
    closed: BTreeSet<DcId>,
    min_dcs: Option<usize>,
    max_dcs: Option<usize>,
    pins: BTreeMap<Demand, DcId>,
    unserved: BTreeSet<Demand>,
) -> Rules<Demand> {
    Rules {
        open,
        closed,
        min_dcs,
        max_dcs,
        pins,
        unserved,
    }
}

fn rules_is_empty<Demand: Ord>(this: &Rules<Demand>) -> bool {
    Rules::is_empty(this)
}

implements!(Rules<instance::DcId>: Clone + Debug + PartialEq + Eq + Default + AutoTraits);

fn what_if(
    open: Vec<String>,
    close: Vec<String>,
    min_dcs: Option<usize>,
    max_dcs: Option<usize>,
    unserved: Vec<String>,
    pins: Option<PathBuf>,
    today: Option<PathBuf>,
    pin: Vec<Pin>,
) -> WhatIf {
    WhatIf {
        open,
        close,
        min_dcs,
        max_dcs,
        unserved,
        pins,
        today,
        pin,
    }
}

fn what_if_is_empty(this: &WhatIf) -> bool {
    WhatIf::is_empty(this)
}

fn what_if_under(this: WhatIf, above: WhatIf) -> WhatIf {
    WhatIf::under(this, above)
}

fn what_if_named_in(this: WhatIf, file: &Path) -> WhatIf {
    WhatIf::named_in(this, file)
}

fn what_if_sentences(this: &WhatIf) -> Vec<String> {
    WhatIf::sentences(this)
}

implements!(WhatIf: Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);
