//! What a proof is made of.
//!
//! Sites, customers, products, demands, levels and modes are numbered from 0, as the instance's
//! reader orders them. A stage is `period × scenarios + scenario`.

use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};

/// A set of plans. Parts are numbered in the order in which the steps make them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Part(u32);

impl Part {
    /// Every plan.
    pub const WHOLE: Self = Self(0);
    /// A part that no log has. Steps about it are not recorded.
    pub const UNRECORDED: Self = Self(u32::MAX);

    pub fn new(index: usize) -> Self {
        u32::try_from(index).map_or(Self::UNRECORDED, Self)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A resource, and one of its options.
///
/// The resource is `period × sites + site`, and its option is 0 for closed, or a level plus 1. After
/// [`Step::Lots`], the resource is a lane's place in its stage, and the option is its load in lots.
pub type State = (u32, u32);

/// From a site, to an end, by a mode.
pub type Lane = (u32, End, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum End {
    Site(u32),
    Customer(u32),
}

/// What may have a capacity, a minimum or a charge of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Charged {
    /// Its load is weight.
    Lane(Lane),
    /// Its load is the units that are made.
    Line { site: u32, product: u32 },
}

/// What earns a toll.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Tolled {
    /// From goods that it sends on to another site.
    Site(u32),
    Charged(Charged),
}

/// What a price is paid for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Row {
    /// For meeting all of a demand.
    Demand { stage: u32, demand: u32 },
    /// Per unit of weight that a site sends on to other sites.
    Transit { stage: u32, site: u32 },
    /// Per unit of weight that leaves a site. A negative price is for its minimum.
    Throughput { stage: u32, site: u32 },
    /// Per unit of weight in stock.
    Storage { stage: u32, site: u32 },
    /// Per unit of a product that leaves a site.
    Sent { stage: u32, site: u32, product: u32 },
    /// Per unit of the variance that a site delivers of a product.
    Variance { stage: u32, site: u32, product: u32 },
    /// Per unit of load.
    Load { stage: u32, of: Charged },
    /// Per unit of weight on all lanes between two sites. One of them, `payee`, earns it.
    Link {
        stage: u32,
        from: u32,
        to: u32,
        payee: u32,
    },
    /// Per unit of what a limit measures, by its place among the stage's. A negative price is for
    /// its minimum.
    Limit { stage: u32, limit: u32 },
    /// Per open DC, for the rule on their number. A negative price is for its minimum.
    OpenDcs { period: u32 },
    /// Per unit of a product that is on its way to a group's demands.
    Toll {
        stage: u32,
        group: u32,
        product: u32,
        at: Tolled,
    },
    /// After [`Step::Lots`]: the part of a state's cost that the lane's plant bears.
    Lot(State),
}

impl Row {
    /// The stage that it belongs to.
    pub fn stage(&self) -> Option<u32> {
        match *self {
            Self::Demand { stage, .. }
            | Self::Transit { stage, .. }
            | Self::Throughput { stage, .. }
            | Self::Storage { stage, .. }
            | Self::Sent { stage, .. }
            | Self::Variance { stage, .. }
            | Self::Load { stage, .. }
            | Self::Link { stage, .. }
            | Self::Limit { stage, .. }
            | Self::Toll { stage, .. } => Some(stage),
            Self::OpenDcs { .. } | Self::Lot(_) => None,
        }
    }
}

/// A question whose two answers divide a part. The first side is the one that is named here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Decision {
    /// The resource takes one of these options.
    Options { resource: u32, options: Vec<u32> },
    /// At most so many of these resources are open.
    Count { resources: Vec<u32>, most: u32 },
    /// No other site serves the demand. On the second side, this site does not. It needs a sourcing
    /// rule, and under `per-customer` it holds for all of the customer's demands.
    Source { stage: u32, demand: u32, site: u32 },
    /// It takes at most so many trucks. Without trucks, any load counts as one.
    Trucks { stage: u32, of: Charged, most: u32 },
    /// The site delivers at most this variance of the product.
    Variance {
        stage: u32,
        site: u32,
        product: u32,
        most: f64,
    },
}

impl Decision {
    /// The stage whose flows it is about.
    pub fn stage(&self) -> Option<u32> {
        match *self {
            Self::Source { stage, .. }
            | Self::Trucks { stage, .. }
            | Self::Variance { stage, .. } => Some(stage),
            Self::Options { .. } | Self::Count { .. } => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Step {
    /// Gives these rows the next numbers.
    Rows(Vec<Row>),
    /// The next group: demands that share their tolls, each as a stage and a demand.
    Group(Vec<(u32, u32)>),
    /// Sites of one period that need room for all that cannot be delivered without them.
    Cover { period: u32, sites: Vec<u32> },
    /// The relaxation at these prices bounds a part. It makes one part, with the same plans.
    Bound { part: Part, prices: Prices },
    /// The prices that made a part also bound its plans with any of these states. What follows is
    /// about its other plans, wherever this step stands in the file.
    Drop { part: Part, states: Vec<State> },
    /// It makes two parts.
    Split { part: Part, decision: Decision },
    /// It makes one part, which [`Step::Blocks`] may name.
    Start,
    /// A part costs what its sites do, plus the flows of each block. For some blocks, `proofs` names
    /// the part whose steps bound those.
    Blocks {
        part: Part,
        proofs: Vec<(u32, Part)>,
    },
    /// A block's best flows are whole lots of so many units. It makes one part.
    Lots { part: Part, lot: f64 },
    /// In facility location, the customers are resources too, after the sites, wherever this step
    /// stands. A customer's option is 0 for unserved, or its site plus 1.
    Assignments,
}

impl Step {
    /// The part that it is about.
    pub fn part(&self) -> Option<Part> {
        match *self {
            Self::Rows(_)
            | Self::Group(_)
            | Self::Cover { .. }
            | Self::Start
            | Self::Assignments => None,
            Self::Bound { part, .. }
            | Self::Drop { part, .. }
            | Self::Split { part, .. }
            | Self::Blocks { part, .. }
            | Self::Lots { part, .. } => Some(part),
        }
    }

    pub fn parts_made(&self) -> usize {
        match self {
            Self::Split { .. } => 2,
            Self::Bound { .. } | Self::Start | Self::Lots { .. } => 1,
            _ => 0,
        }
    }
}

/// Prices by the numbers of their rows. A row that comes twice has their sum.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Prices {
    /// Each row's number, less that of the one before.
    gaps: Vec<i32>,
    #[serde(serialize_with = "in_fewest_bytes")]
    values: Vec<f64>,
}

impl Prices {
    pub fn iter(&self) -> impl Iterator<Item = (u32, f64)> {
        let rows = self.gaps.iter().scan(0_u32, |row, &gap| {
            *row = row.wrapping_add_signed(gap);
            Some(*row)
        });
        rows.zip(self.values.iter().copied())
    }
}

impl FromIterator<(u32, f64)> for Prices {
    fn from_iter<I: IntoIterator<Item = (u32, f64)>>(prices: I) -> Self {
        let mut last = 0;
        let gap = |(row, value): (u32, f64)| {
            let before = std::mem::replace(&mut last, row);
            (row.wrapping_sub(before).cast_signed(), value)
        };
        let (gaps, values) = prices.into_iter().map(gap).unzip();
        Self { gaps, values }
    }
}

fn in_fewest_bytes<S: Serializer>(values: &[f64], to: S) -> Result<S::Ok, S::Error> {
    let mut list = to.serialize_seq(Some(values.len()))?;
    for &value in values {
        match f64::from(value as f32) == value {
            true => list.serialize_element(&(value as f32))?,
            false => list.serialize_element(&value)?,
        }
    }
    list.end()
}
