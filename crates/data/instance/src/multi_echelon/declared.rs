//! Where each site, product and period comes from.

use index_vec::IndexVec;

use crate::table::Row;
use crate::{DcId, PeriodId, PlantId, ProductId, RetailerId};

/// The rows that declare each entity, in the network's order.
pub(super) struct Declared<'a> {
    pub plants: IndexVec<PlantId, Row<'a>>,
    pub dcs: IndexVec<DcId, Row<'a>>,
    pub retailers: IndexVec<RetailerId, Row<'a>>,
    pub products: IndexVec<ProductId, Row<'a>>,
    pub periods: IndexVec<PeriodId, Row<'a>>,
}
