//! What `compare` says of changes that are made by hand.

use depotwise_plan::Plan;
use depotwise_plan::comparison::{Change, compare};
use depotwise_plan::location::revenue;
use instance::{Instance, LevelId, PlantId};

use crate::support::{assert_close, solved_network, solved_territory};

#[test]
fn a_network_plan_shows_its_resized_dc_its_moved_product_and_its_new_source() {
    let (network, before) = solved_network("small-3");
    let mut after = before.clone();
    let design = &mut after.design;
    let (home, spare) = (
        design.assignment[0][1].unwrap(),
        design.levels.position(Option::is_none).unwrap(),
    );
    let (old, source) = (
        design.levels[home].unwrap(),
        design.sourcing[home][1].unwrap(),
    );
    let new = LevelId::new(usize::from(old == 0));
    (design.levels[home], design.levels[spare]) = (Some(new), Some(new));
    design.assignment[0][1] = Some(spare);
    design.sourcing[home][1] = Some(PlantId::new(1 - source.index()));
    let [before, after] = [before, after].map(Plan::MultiEchelon);
    let found = compare(&Instance::MultiEchelon(network.clone()), &before, &after).unwrap();

    let (home, spare) = (&network.dcs[home], &network.dcs[spare]);
    let change = |id: &str| {
        found
            .dcs
            .iter()
            .find(|change| change.dc == id)
            .unwrap()
            .change
    };
    assert_eq!(
        (found.dcs.len(), change(&home.id), change(&spare.id)),
        (2, Change::Resized, Change::Opened)
    );
    let saving =
        home.levels[old].fixed_cost - home.levels[new].fixed_cost - spare.levels[new].fixed_cost;
    assert_close(found.components[0].saving, saving);
    let [moved] = &found.moves[..] else {
        panic!("{:?}", found.moves)
    };
    assert_eq!(
        (moved.from.as_ref(), moved.to.as_ref()),
        (Some(&home.id), Some(&spare.id))
    );
    let mover = &moved.movers[0];
    assert_eq!((&mover.id, mover.whole), (&network.retailers[0].id, false));
    assert_eq!(
        (&mover.products, &found.sources[0].products),
        (&vec!["P002".to_owned()], &mover.products)
    );
}

#[test]
fn a_dropped_customer_costs_its_revenue_and_the_components_add_up() {
    let (territory, before) = solved_territory("disruption-150");
    let customer = before.assignment.position(Option::is_some).unwrap();
    let mut after = before.clone();
    after.assignment[customer] = None;
    let [before, after] = [before, after].map(Plan::Location);
    let instance = Instance::Location(territory.clone());
    let found = compare(&instance, &before, &after).unwrap();
    assert!(found.objective.saving < 0.0 && found.objective.b < found.objective.a);
    assert_close(found.components[0].saving, -revenue(&territory, customer));
    assert_close(
        found.components.iter().map(|figure| figure.saving).sum(),
        found.objective.saving,
    );
    let demand: f64 = territory.customers.iter().map(|one| one.demand).sum();
    assert_eq!((found.moves.len(), &found.moves[0].to), (1, &None));
    assert_close(
        found.moves[0].demand_share,
        territory.customers[customer].demand / demand,
    );

    let same = compare(&instance, &before, &before).unwrap();
    assert_eq!(
        (same.objective.saving, same.dcs.len(), same.moves.len()),
        (0.0, 0, 0)
    );
    let other = Plan::Location(solved_territory("routing-10").1);
    assert_eq!(compare(&instance, &before, &other), None);
}
