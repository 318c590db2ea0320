//! What a multi-echelon plan decides.

use index_vec::{IndexVec, index_vec};
use instance::multi_echelon::Network;
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId};

#[derive(Clone, Debug, PartialEq)]
pub struct NetworkPlan {
    pub design: Design,
    pub orders: Vec<Order>,
}

/// The decisions that hold for the whole horizon.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Design {
    /// `None` for a closed DC.
    pub levels: IndexVec<DcId, Option<LevelId>>,
    pub assignment: IndexVec<RetailerId, IndexVec<ProductId, Option<DcId>>>,
    pub sourcing: IndexVec<DcId, IndexVec<ProductId, Option<PlantId>>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub plant: PlantId,
    pub dc: DcId,
    pub product: ProductId,
    pub period: PeriodId,
    pub quantity: f64,
}

impl Design {
    /// Every DC closed and nothing assigned.
    pub fn empty(network: &Network) -> Self {
        let products = network.products.len();
        Self {
            levels: index_vec![None; network.dcs.len()],
            assignment: index_vec![index_vec![None; products]; network.retailers.len()],
            sourcing: index_vec![index_vec![None; products]; network.dcs.len()],
        }
    }
}
