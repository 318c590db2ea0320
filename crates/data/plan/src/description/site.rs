//! A plant, a DC or a customer, and what a plan does with it.

use instance::location::Place;

index_vec::define_index_type! {
    pub struct SiteId = usize;
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    pub id: String,
    pub tier: Tier,
    /// Such as "cross-dock", which tells the tiers of DCs apart.
    pub group: Option<String>,
    pub place: Option<Place>,
    /// Whether the plan opens it. `None` where that is no decision, as for a customer.
    pub open: Option<bool>,
    /// The size at which it opens, where it has a choice.
    pub level: Option<String>,
    /// What it costs to have it open.
    pub fixed_cost: Option<f64>,
    /// All that a customer needs, in the description's measure.
    pub demand: f64,
    /// The part of that which the plan does not deliver.
    pub unmet: f64,
    /// Of an open site: one for each period, or just one where there are none.
    pub loads: Vec<Load>,
    /// Likewise, or empty where the model holds no stock.
    pub stock: Vec<Stock>,
    /// Further columns for the table of open sites. One whose name starts with `share` is shown
    /// in per cent.
    pub figures: Vec<(&'static str, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    Plant,
    Dc,
    Customer,
}

/// How much of a capacity is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    pub used: f64,
    /// Infinite where there is no limit.
    pub capacity: f64,
}

/// In units of all products.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stock {
    pub safety: f64,
    pub cycle: f64,
    pub anticipation: f64,
}

impl Site {
    /// A DC starts closed. A plant that is a candidate needs its `open` set.
    pub fn new(id: &str, tier: Tier, place: Option<Place>) -> Self {
        Self {
            id: id.to_owned(),
            tier,
            group: None,
            place,
            open: (tier == Tier::Dc).then_some(false),
            level: None,
            fixed_cost: None,
            demand: 0.0,
            unmet: 0.0,
            loads: Vec::new(),
            stock: Vec::new(),
            figures: Vec::new(),
        }
    }
}

impl Load {
    pub fn new(used: f64, capacity: f64) -> Self {
        Self { used, capacity }
    }

    /// `None` where there is no limit, or no capacity.
    pub fn utilisation(self) -> Option<f64> {
        crate::files::utilisation(self.used, self.capacity).filter(|share| share.is_finite())
    }
}
