//! Rules as people state them: by id, in flags, a config or `result.json`.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::words::{counted, listed};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WhatIf {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub close: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_dcs: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_dcs: Option<usize>,
    /// Customers that no DC may serve.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unserved: Vec<String>,
    /// A table of pins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pins: Option<PathBuf>,
    /// A table of every assignment. The DCs that it names are open, and the others closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub today: Option<PathBuf>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pin: Vec<Pin>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "a pin is \"RETAILER=DC\", \"RETAILER:PRODUCT=DC\", or a table of `retailer` (or \
                 `customer`), `dc` and perhaps `product`"
)]
pub enum Pin {
    /// `RETAILER=DC` or `RETAILER:PRODUCT=DC`. Only the instance's ids can tell where it splits.
    Text(String),
    Retailer {
        retailer: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        product: Option<String>,
        dc: String,
    },
    Customer {
        customer: String,
        dc: String,
    },
}

impl WhatIf {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These rules and those `above`, whose numbers and tables replace these.
    pub fn under(mut self, above: Self) -> Self {
        self.open.extend(above.open);
        self.close.extend(above.close);
        self.unserved.extend(above.unserved);
        self.pin.extend(above.pin);
        Self {
            min_dcs: above.min_dcs.or(self.min_dcs),
            max_dcs: above.max_dcs.or(self.max_dcs),
            pins: above.pins.or(self.pins),
            today: above.today.or(self.today),
            ..self
        }
    }

    /// Makes the tables' paths count from the folder of the file that names them.
    pub fn named_in(mut self, file: &Path) -> Self {
        for table in [&mut self.pins, &mut self.today].into_iter().flatten() {
            *table = file.parent().unwrap_or(file).join(&table);
        }
        self
    }

    /// One short line for each kind of rule.
    pub fn sentences(&self) -> Vec<String> {
        let pins: Vec<_> = self.pin.iter().map(Pin::words).collect();
        let lists = [
            ("open", &self.open),
            ("closed", &self.close),
            ("pinned", &pins),
            ("not served", &self.unserved),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        let counts = [("at least", self.min_dcs), ("at most", self.max_dcs)].into_iter();
        let tables = [("pins", &self.pins), ("today's network", &self.today)].into_iter();
        (lists.map(|(what, items)| format!("{what}: {}", listed(items))))
            .chain(
                counts.filter_map(|(side, count)| {
                    Some(format!("{side} {}", counted(count?, "open DC")))
                }),
            )
            .chain(tables.filter_map(|(what, path)| {
                Some(format!("{what} from {}", path.as_ref()?.display()))
            }))
            .collect()
    }
}

impl Pin {
    fn words(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Retailer {
                retailer,
                product: Some(product),
                dc,
            } => format!("{product} at {retailer} to {dc}"),
            Self::Retailer {
                retailer: buyer,
                dc,
                ..
            }
            | Self::Customer {
                customer: buyer,
                dc,
            } => format!("{buyer} to {dc}"),
        }
    }
}
