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

    /// Whether every index is one of this network's.
    fn fits(&self, network: &Network) -> bool {
        let (dcs, products) = (network.dcs.len(), network.products.len());
        let mut levels = self.levels.iter().zip(&network.dcs);
        self.levels.len() == dcs
            && levels.all(|(level, dc)| level.is_none_or(|level| level < dc.levels.len()))
            && self.assignment.len() == network.retailers.len()
            && self.assignment.iter().all(|serving| {
                serving.len() == products && serving.iter().flatten().all(|&dc| dc < dcs)
            })
            && self.sourcing.len() == dcs
            && self.sourcing.iter().all(|sources| {
                let known = |&plant: &PlantId| plant < network.plants.len();
                sources.len() == products && sources.iter().flatten().all(known)
            })
    }
}

impl NetworkPlan {
    /// Whether every index is one of this network's.
    pub(crate) fn fits(&self, network: &Network) -> bool {
        self.design.fits(network)
            && self.orders.iter().all(|order| {
                order.plant < network.plants.len()
                    && order.dc < network.dcs.len()
                    && order.product < network.products.len()
                    && order.period < network.periods.len()
            })
    }

    /// The orders as the plan's table holds them: sorted, with repeats added up.
    pub(crate) fn merged_orders(&self) -> Vec<Order> {
        let key = |order: &Order| (order.dc, order.product, order.period, order.plant);
        let mut orders = self.orders.clone();
        orders.sort_by_key(key);
        orders.dedup_by(|repeat, first| {
            let same = key(repeat) == key(first);
            if same {
                first.quantity += repeat.quantity;
            }
            same
        });
        orders
    }
}
