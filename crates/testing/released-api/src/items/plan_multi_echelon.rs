//! The public items of `plan`: multi-echelon.

use std::fmt::Debug;
use std::hash::Hash;

use index_vec::IndexVec;
use instance::multi_echelon::Network;
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId};
use plan::Evaluation;
use plan::multi_echelon::{Design, Need, Needs, NetworkPlan, Order};

use crate::AutoTraits;

fn design(
    levels: IndexVec<DcId, Option<LevelId>>,
    assignment: IndexVec<RetailerId, IndexVec<ProductId, Option<DcId>>>,
    sourcing: IndexVec<DcId, IndexVec<ProductId, Option<PlantId>>>,
) -> Design {
    Design {
        levels,
        assignment,
        sourcing,
    }
}

fn design_empty(network: &Network) -> Design {
    Design::empty(network)
}

implements!(Design: Clone + Debug + PartialEq + Eq + Hash + AutoTraits);

fn network_plan(design: Design, orders: Vec<Order>) -> NetworkPlan {
    NetworkPlan { design, orders }
}

implements!(NetworkPlan: Clone + Debug + PartialEq + AutoTraits);

fn order(plant: PlantId, dc: DcId, product: ProductId, period: PeriodId, quantity: f64) -> Order {
    Order {
        plant,
        dc,
        product,
        period,
        quantity,
    }
}

implements!(Order: Clone + Copy + Debug + PartialEq + AutoTraits);

fn need(
    daily_mean: f64,
    daily_variance: f64,
    sales: f64,
    cycle_stock: f64,
    cover_stock: f64,
    safety_stock: f64,
) -> Need {
    Need {
        daily_mean,
        daily_variance,
        sales,
        cycle_stock,
        cover_stock,
        safety_stock,
    }
}

implements!(Need: Clone + Copy + Debug + Default + PartialEq + AutoTraits);

fn needs_of(network: &Network, design: &Design) -> Needs {
    Needs::of(network, design)
}

fn needs_at(this: &Needs, dc: DcId, product: ProductId) -> &[Need] {
    Needs::at(this, dc, product)
}

fn needs_serves(this: &Needs, dc: DcId, product: ProductId) -> bool {
    Needs::serves(this, dc, product)
}

implements!(Needs: Clone + Debug + PartialEq + AutoTraits);

fn evaluate(network: &Network, plan: &NetworkPlan) -> Evaluation {
    plan::multi_echelon::evaluate(network, plan)
}
