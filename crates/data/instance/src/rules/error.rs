//! Why rules cannot be imposed.

use crate::Faults;

#[derive(Debug, thiserror::Error)]
pub enum RuleError {
    #[error(
        "what-if rule `{rule}`: {id:?} is not in the instance's {table}s.csv{}",
        hint(nearest)
    )]
    UnknownId {
        rule: &'static str,
        id: String,
        table: &'static str,
        nearest: Option<String>,
    },
    #[error("what-if rule `pin`: {text:?} names no DC. Write {forms}")]
    Malformed { text: String, forms: &'static str },
    #[error("the what-if rules cannot all hold: {0}. Drop or change one of them")]
    Contradiction(String),
    #[error(transparent)]
    Table(#[from] Faults),
}

fn hint(nearest: &Option<String>) -> String {
    (nearest.as_ref()).map_or_else(String::new, |id| format!(". Did you mean {id:?}?"))
}
