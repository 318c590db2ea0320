//! No cut removes a feasible point: under the cuts of every design at once, the master still has
//! each feasible design, at its true cost.

use formulation::Formulation;
use instance::multi_echelon::Network;
use method::settings::published::Piecewise;
use plan::multi_echelon::{Design, evaluate};
use solver::{MipOptions, Model, Row, solve_mip};

use super::{Consignment, LaneCuts, feasibility_cut, optimality_cut};

/// The master's least cost for one design; infinite if it is cut off.
fn master_cost(master: &Formulation, cuts: &[Row], design: &Design) -> f64 {
    let mut model: Model = master.model().clone();
    model.rows.extend_from_slice(cuts);
    for (col, value) in master.start(design) {
        let column = &mut model.columns[col.index()];
        (column.lower, column.upper) = (value, value);
    }
    let result = solve_mip(&model, &MipOptions::default(), &mut |_| {}).unwrap();
    master.to_money(result.bound)
}

fn check(network: &Network) -> (usize, usize) {
    let plans: Vec<_> = testkit::feasible_plans(network).collect();
    let master = Formulation::enhanced_master(network, &Piecewise::default());
    let (mut cuts, mut lane_cuts) = (Vec::new(), 0);
    for mut design in testkit::designs(network) {
        for consignment in Consignment::all(network, &design) {
            let found = consignment.cuts(network, &master, LaneCuts::Both);
            lane_cuts += found.z.len() + found.w.len();
            cuts.extend(found.z.into_iter().chain(found.w));
        }
        let has_plan = plans.iter().any(|(plan, _)| {
            plan.design.assignment == design.assignment && plan.design.sourcing == design.sourcing
        });
        if !has_plan {
            design
                .levels
                .iter_mut()
                .for_each(|level| *level = Some(0.into()));
            let cut = feasibility_cut(&master, &design);
            assert!(master_cost(&master, std::slice::from_ref(&cut), &design).is_infinite());
            cuts.push(cut);
        }
    }
    for (plan, cost) in &plans {
        let costs = evaluate(network, plan).costs;
        assert!((costs.iter().map(|part| part.1).sum::<f64>() - cost).abs() < 1e-3);
        let design_cost = master_cost(&Formulation::basic_master(network), &[], &plan.design);
        cuts.push(optimality_cut(&master, &plan.design, cost - design_cost));
    }
    for (plan, cost) in &plans {
        let seen = master_cost(&master, &cuts, &plan.design);
        assert!((seen - cost).abs() <= 1e-5 * cost, "{seen} is not {cost}");
    }
    (plans.len(), lane_cuts)
}

#[test]
fn no_cut_removes_a_feasible_point() {
    let small = (0..).map(testkit::tiny_network);
    let small = small.filter(|network| (2..=40).contains(&testkit::designs(network).len()));
    let (plans, lane_cuts): (Vec<_>, Vec<_>) =
        small.take(12).map(|network| check(&network)).unzip();
    assert!(plans.iter().sum::<usize>() > 50 && lane_cuts.iter().sum::<usize>() > 500);
}
