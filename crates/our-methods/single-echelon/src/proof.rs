//! What a certificate calls the DCs, the pairs and the prices of facility location.

use certificate::{Row, State};
use instance::{CustomerId, DcId};
use lagrangian::{Naming, StateId};

use crate::model::Core;
use crate::sites::Sites;

pub(crate) type Recorder<'a> = lagrangian::Recorder<'a, DcId>;

pub(crate) struct Names;

impl Naming<DcId> for Names {
    fn states(&self, state: StateId) -> Vec<State> {
        vec![(state.index() as u32 / 2, state.index() as u32 % 2)]
    }

    fn prices(&self, _: &Sites, prices: &[f64]) -> Vec<(Row, f64)> {
        let rows = (0..).map(|demand| Row::Demand { stage: 0, demand });
        rows.zip(prices.iter().copied()).collect()
    }
}

/// The customer as a resource, and this DC as its option.
pub(crate) fn pair(core: &Core, dc: DcId, customer: CustomerId) -> State {
    ((core.dcs.len() + customer.index()) as u32, dc.raw() + 1)
}
