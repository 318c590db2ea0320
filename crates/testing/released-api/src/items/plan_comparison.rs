//! The public items of `plan`: comparison.

use std::fmt::Debug;

use instance::Instance;
use plan::comparison::{Change, Comparison, DcChange, Figure, Move, Mover, SourceChange};
use plan::{Plan, Sense};
use serde::Serialize;

use crate::AutoTraits;

fn comparison(
    sense: Sense,
    objective: Figure,
    components: Vec<Figure>,
    dcs: Vec<DcChange>,
    moves: Vec<Move>,
    sources: Vec<SourceChange>,
    routes: Option<[usize; 2]>,
) -> Comparison {
    Comparison {
        sense,
        objective,
        components,
        dcs,
        moves,
        sources,
        routes,
    }
}

implements!(Comparison: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn figure(name: &'static str, a: f64, b: f64, saving: f64) -> Figure {
    Figure { name, a, b, saving }
}

implements!(Figure: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn dc_change(
    dc: String,
    change: Change,
    level_a: Option<String>,
    level_b: Option<String>,
) -> DcChange {
    DcChange {
        dc,
        change,
        level_a,
        level_b,
    }
}

implements!(DcChange: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn change(value: Change) {
    match value {
        Change::Opened | Change::Closed | Change::Resized => {}
    }
}

implements!(Change: Clone + Copy + Debug + PartialEq + Eq + Serialize + AutoTraits);

fn move_between(
    from: Option<String>,
    to: Option<String>,
    demand_share: f64,
    movers: Vec<Mover>,
) -> Move {
    Move {
        from,
        to,
        demand_share,
        movers,
    }
}

implements!(Move: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn mover(id: String, whole: bool, products: Vec<String>) -> Mover {
    Mover {
        id,
        whole,
        products,
    }
}

implements!(Mover: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn source_change(dc: String, from: String, to: String, products: Vec<String>) -> SourceChange {
    SourceChange {
        dc,
        from,
        to,
        products,
    }
}

implements!(SourceChange: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn compare(instance: &Instance, a: &Plan, b: &Plan) -> Option<Comparison> {
    plan::comparison::compare(instance, a, b)
}
