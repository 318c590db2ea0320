//! A small network without safety stock or freight discounts is a plain MIP. Where its plants are
//! tight, the MIP solver's cover cuts prove it sooner than any relaxation of ours.

use instance::multi_echelon::Tariff;
use solver::{Column, MipOptions, Model, Row, SolverError, solve_mip};

use super::forest::Task;
use crate::cuts;
use crate::model::data::Data;
use crate::model::formulation::{Formulation, Var, decoding, normalised};
use crate::model::grid::peak;

/// In ways to serve a demand.
const LARGEST: usize = 1500;

/// What the solver leaves open after so many nodes goes to our own search.
const NODES: u64 = 1000;

/// The solver's bound may be too high by its tolerances, which are this much of the scale.
const ACCURACY: f64 = 1e-8;

pub(super) fn suits(data: &Data) -> bool {
    let is_flat = |tariff: &Tariff| matches!(tariff.segments[..], [only] if only.fixed_cost == 0.0);
    let dcs = data.network.dcs.iter();
    let mut lanes = dcs.flat_map(|dc| dc.inbound.iter().chain(&dc.outbound).flatten());
    // A lot is the busiest period's demand.
    let mut capacities = data.items.iter().flat_map(|item| &item.capacity);
    data.size() <= LARGEST
        && !data.has_safety_stock()
        && lanes.all(|lane| is_flat(&lane.tariff))
        && capacities.any(|&capacity| capacity > 0.0 && capacity < 1.0)
}

pub(super) fn solve(task: &Task) -> Result<(), SolverError> {
    let incumbent = task.incumbent;
    let model = Formulation::new(task.data, incumbent.scale);
    let options = MipOptions {
        stop: incumbent.stop().clone(),
        gap: 0.5 * incumbent.gap,
        seed: task.settings.seed,
        node_limit: Some(
            task.settings
                .node_limit
                .map_or(NODES, |most| most.min(NODES)),
        ),
        ..MipOptions::default()
    };
    let result = solve_mip(&lowered(&model), &options, &mut |_| {})?;
    task.statistics.add([("mip_nodes", result.nodes)]);
    let cost = result
        .values
        .and_then(|point| incumbent.offer(decoding::plan(&model, &point)));
    // A solve whose own plan does not hold up, or is on another scale, proves nothing.
    if cost.is_some() && !incumbent.is_out_of_scale() {
        let bound = result.bound * model.money - ACCURACY * incumbent.scale;
        if let Some((audit, _)) = incumbent.audit() {
            audit.check_bound("the MIP solver's bound", bound);
        }
        incumbent.prove(bound);
    }
    Ok(())
}

/// The formulation, with the rows that patterns otherwise keep by themselves.
fn lowered(model: &Formulation) -> Model {
    let data = model.data;
    let mut columns: Vec<Column> = model
        .costs
        .iter()
        .map(|&cost| Column::continuous(cost, f64::INFINITY))
        .collect();
    let mut rows = [model.stated_rows(), cuts::all_links(model)].concat();
    let mut binaries: Vec<Var> = model.sizes.iter().flatten().map(|size| size.var).collect();
    for (product, route, _) in model.supplies() {
        let (slot, item) = (model.layout.slot(product, route), &data.items[product]);
        binaries.push(slot.source());
        for (_, serves) in slot.buyers() {
            binaries.push(serves);
            rows.push(Row::at_most(
                vec![(serves, 1.0), (slot.source(), -1.0)],
                0.0,
            ));
        }
        for period in 0..data.periods {
            columns[slot.safety(period).index()].upper = 0.0;
            for (total, series) in [
                (slot.sales(period), &item.sales),
                (slot.mean(period), &item.mean),
            ] {
                let parts: Vec<f64> = slot
                    .buyers()
                    .map(|(buyer, _)| series[buyer][period])
                    .collect();
                let terms = slot
                    .buyers()
                    .zip(&parts)
                    .map(|((_, serves), &part)| (serves, part));
                rows.push(normalised(
                    Row::equal(terms.chain([(total, -1.0)]).collect(), 0.0),
                    peak(&parts),
                ));
            }
        }
    }
    for (product, item) in data.items.iter_enumerated() {
        for &buyer in &item.buyers {
            let ways = model
                .sizes
                .indices()
                .flat_map(|dc| model.assigned(dc, buyer, product));
            rows.push(Row::equal(ways.map(|var| (var, 1.0)).collect(), 1.0));
        }
        for (dc, sizes) in model.sizes.iter_enumerated() {
            let sources = data
                .sources(dc, product)
                .map(|route| model.layout.slot(product, route).source());
            rows.push(Row::at_most(
                sources
                    .chain([sizes[0].var])
                    .map(|var| (var, 1.0))
                    .collect(),
                1.0,
            ));
        }
    }
    for var in binaries {
        columns[var.index()] = Column::binary(model.costs[var.index()]);
    }
    Model {
        columns,
        rows,
        offset: 0.0,
    }
}
