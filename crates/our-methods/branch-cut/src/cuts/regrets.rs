//! What pricing last thought of each assignment, which orders the products in a freight cut.

use index_vec::IndexVec;
use instance::{DcId, ProductId, RetailerId};

use crate::model::data::Data;

/// By product, DC and retailer: how much dearer the DC is than the best other one, at the last
/// prices and without safety stock. It only breaks ties.
pub(crate) struct Regrets {
    retailers: usize,
    pub by_product: IndexVec<ProductId, Vec<f32>>,
}

impl Regrets {
    pub fn new(data: &Data) -> Self {
        let (dcs, retailers) = (data.network.dcs.len(), data.network.retailers.len());
        Self {
            retailers,
            by_product: index_vec::index_vec![vec![0.0; dcs * retailers]; data.items.len()],
        }
    }

    pub fn of(&self, product: ProductId, dc: DcId, retailer: RetailerId) -> f64 {
        self.by_product[product][dc.index() * self.retailers + retailer.index()].into()
    }
}
