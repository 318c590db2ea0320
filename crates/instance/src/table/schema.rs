//! What a table holds. Reading, validation and writing all follow it.

/// Above this, a number is a slip or a stand-in for infinity, and solvers lose their footing.
const LARGEST: f64 = 1e15;

#[derive(Debug)]
pub struct Schema {
    /// The file's name without `.csv`.
    pub name: &'static str,
    pub presence: Presence,
    pub columns: &'static [Column],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// The table must have a row.
    Filled,
    /// The table must exist, and draws a warning if it has no row.
    Expected,
    /// The table must exist, and may well have no row.
    Required,
    /// The table may be absent, and draws a warning if it is there with no row.
    Optional,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub(crate) name: &'static str,
    /// `None` for a column of ids.
    pub(super) range: Option<Range>,
    pub(super) required: bool,
    pub(super) blank: Blank,
    /// The value of an empty or absent cell.
    pub(crate) default: f64,
}

/// What an empty cell says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blank {
    Refused,
    /// Something of its own, such as "no limit".
    Meant,
    /// Perhaps the default, perhaps an oversight.
    Doubtful,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Any,
    NonNegative,
    Positive,
    /// Not negative, and as large as one likes.
    Limit,
    Between(f64, f64),
}

impl Range {
    pub const SHARE: Self = Self::Between(0.0, 1.0);

    /// What a value must be, if this one is not.
    pub(crate) fn refuses(self, value: f64) -> Option<String> {
        match self {
            _ if !value.is_finite() => Some("a finite number".into()),
            Self::Between(low, high) if value < low || value > high => {
                Some(format!("between {low} and {high}"))
            }
            Self::NonNegative | Self::Limit if value < 0.0 => Some("0 or more".into()),
            Self::Positive if value <= 0.0 => Some("more than 0".into()),
            Self::Limit => None,
            _ => (value.abs() > LARGEST).then(|| format!("at most {LARGEST:e} in size")),
        }
    }
}

impl Column {
    pub const fn id(name: &'static str) -> Self {
        Self {
            name,
            range: None,
            required: true,
            blank: Blank::Refused,
            default: 0.0,
        }
    }

    pub const fn number(name: &'static str, range: Range) -> Self {
        Self {
            range: Some(range),
            ..Self::id(name)
        }
    }

    /// A number that is not negative.
    pub const fn amount(name: &'static str) -> Self {
        Self::number(name, Range::NonNegative)
    }

    /// A capacity, where an empty cell means no limit.
    pub const fn limit(name: &'static str) -> Self {
        Self {
            default: f64::INFINITY,
            ..Self::number(name, Range::Limit).or_blank()
        }
    }

    /// An empty cell has a meaning of its own.
    pub const fn or_blank(mut self) -> Self {
        self.blank = Blank::Meant;
        self
    }

    /// An empty cell is read as this value, with a warning.
    pub const fn or(mut self, default: f64) -> Self {
        self.blank = Blank::Doubtful;
        self.default = default;
        self
    }

    /// The whole column may be left out.
    pub const fn optional(mut self) -> Self {
        self.required = false;
        self
    }
}

pub(crate) const LATITUDE: Column = coordinate("latitude", Range::Between(-90.0, 90.0));
pub(crate) const LONGITUDE: Column = coordinate("longitude", Range::Between(-360.0, 360.0));

pub(crate) const fn coordinate(name: &'static str, range: Range) -> Column {
    Column::number(name, range).or_blank().optional()
}

impl Schema {
    pub(crate) fn file(&self) -> String {
        format!("{}.csv", self.name)
    }

    pub(super) fn position(&self, name: &str) -> usize {
        let found = self.columns.iter().position(|column| column.name == name);
        found.expect("code names only the columns of its schema")
    }

    /// The shortest header that is accepted.
    pub(super) fn header(&self) -> String {
        let required = self.columns.iter().filter(|column| column.required);
        required
            .map(|column| column.name)
            .collect::<Vec<_>>()
            .join(",")
    }
}
