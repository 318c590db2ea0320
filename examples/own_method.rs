//! A researcher's own method: the textbook facility-location model, with a cut of their own.
//!
//! It solves the instance by the default method first, and then by the new one under an audit
//! against that plan, which stops at a cut that is not valid.
//!
//! ```sh
//! cargo build --release --workspace --features cbc --example own_method
//! target/release/examples/own_method INSTANCE OUT
//! ```

use std::path::Path;

use depotwise::extend::instance::location::Territory;
use depotwise::extend::instance::{CustomerId, DcId, Instance};
use depotwise::extend::plan::Plan;
use depotwise::extend::plan::location::{DcCost, LocationPlan, delivery_cost, lost_sale_cost};
use depotwise::extend::solver::{Col, Column, MipEvent, MipOptions, MipStatus, Model, Row};
use depotwise::extend::{Ending, Method, MethodError, Monitor, Outcome};
use depotwise::{Error, Parameters, Record, Run};

static WITH_MY_CUT: Method<Instance> = Method::new("my-cut", |instance, parameters, monitor| {
    solve(instance, parameters, monitor, enough_dcs)
})
.proving()
.only_for(&["facility-location"]);

/// The cut: it takes at least so many of the largest DCs to hold the demand that must be served.
fn enough_dcs(territory: &Territory, open: &[Col]) -> Row {
    let customers = territory.customers.indices();
    let to_serve = customers.filter(|&customer| lost_sale_cost(territory, customer).is_none());
    let mut left: f64 = to_serve
        .map(|customer| territory.yearly_demand(customer))
        .sum();
    let mut capacities: Vec<_> = territory.dcs.iter().map(|dc| dc.capacity).collect();
    capacities.sort_by(|one, other| other.total_cmp(one));
    // Where the room is just enough, rounding must not ask for one more.
    let (rounding, mut needed) = (1e-6 * left, 0.0);
    for capacity in capacities {
        if left > rounding {
            (left, needed) = (left - capacity, needed + 1.0);
        }
    }
    Row::at_least(open.iter().map(|&dc| (dc, 1.0)).collect(), needed)
}

fn solve(
    instance: &Instance,
    parameters: &Parameters,
    monitor: &Monitor,
    cut: fn(&Territory, &[Col]) -> Row,
) -> Outcome {
    let Instance::Location(territory) = instance else {
        return Err(MethodError::Unsupported("give a location instance".into()));
    };
    let mut textbook = Textbook::new(territory);
    let cut = cut(territory, &textbook.open);
    if let Some(audit) = monitor.audit()
        && let Plan::Location(known) = audit.plan()
    {
        // The columns that open DCs come first.
        let point: Vec<_> = known.open.iter().map(|&open| f64::from(open)).collect();
        audit.check_cut("my cut", cut.violation(&point), 1.0);
    }
    textbook.model.rows.push(cut);
    let options = MipOptions {
        stop: monitor.stop().clone(),
        gap: 0.9 * parameters.gap,
        threads: parameters.threads,
        ..MipOptions::default()
    };
    // The monitor prices and checks each plan itself, and saves the best.
    let offer = |values: &[f64]| drop(monitor.offer(textbook.plan(territory, values)));
    let result =
        parameters
            .solver()
            .solve_mip(&textbook.model, &options, &mut |event| match event {
                MipEvent::Solution { values, .. } => offer(values),
                MipEvent::Bound(bound) => monitor.prove(bound),
            })?;
    result.values.iter().for_each(|values| offer(values));
    monitor.prove(result.bound);
    monitor.count("nodes", result.nodes);
    Ok(match result.status {
        MipStatus::Stopped => Ending::Stopped,
        _ => Ending::Finished,
    })
}

/// It leaves out the what-if rules and `open_dcs`. Its bound holds all the same, and the monitor
/// refuses a plan that breaks them.
#[derive(Default)]
struct Textbook {
    model: Model,
    open: Vec<Col>,
    serves: Vec<(DcId, CustomerId, Col)>,
}

impl Textbook {
    fn new(territory: &Territory) -> Self {
        let Self {
            mut model,
            mut open,
            mut serves,
        } = Self::default();
        for dc in &territory.dcs {
            open.push(model.add_column(Column::binary(dc.fixed_cost)));
        }
        let mut loads = vec![Vec::new(); open.len()];
        for customer in territory.customers.indices() {
            let lost = lost_sale_cost(territory, customer).map(Column::binary);
            let mut ways = Vec::from_iter(lost.map(|lost| (model.add_column(lost), 1.0)));
            for dc in territory.dcs.indices() {
                let Some(delivery) = delivery_cost(territory, dc, customer) else {
                    continue;
                };
                let supply = DcCost::of(territory, dc).serving(territory, &[customer]);
                let col = model.add_column(Column::binary(delivery + supply));
                let needs_open = vec![(col, 1.0), (open[dc.index()], -1.0)];
                model.rows.push(Row::at_most(needs_open, 0.0));
                loads[dc.index()].push((col, territory.yearly_demand(customer)));
                ways.push((col, 1.0));
                serves.push((dc, customer, col));
            }
            model.rows.push(Row::equal(ways, 1.0));
        }
        let limited = territory.dcs.iter().zip(loads);
        for (dc, load) in limited.filter(|(dc, _)| dc.capacity.is_finite()) {
            model.rows.push(Row::at_most(load, dc.capacity));
        }
        Self {
            model,
            open,
            serves,
        }
    }

    fn plan(&self, territory: &Territory, values: &[f64]) -> Plan {
        let is_taken = |col: &Col| values[col.index()] > 0.5;
        let mut plan = LocationPlan::empty(territory);
        plan.open = self.open.iter().map(is_taken).collect();
        for &(dc, customer, _) in self.serves.iter().filter(|it| is_taken(&it.2)) {
            plan.assignment[customer] = Some(dc);
        }
        Plan::Location(plan)
    }
}

/// The results of the default method and of this one.
fn trial(method: &'static Method<Instance>, data: &Path, out: &Path) -> Result<[Record; 2], Error> {
    let (instance, known) = (depotwise::read(data)?, out.join("default"));
    let default = Run::new(&instance).solve(&known)?;
    let run = Run::new(&instance).own_method(method).audit(known);
    Ok([default, run.solve(out.join(method.name))?])
}

fn main() {
    let [_, data, out] = &Vec::from_iter(std::env::args_os())[..] else {
        eprintln!("usage: own_method INSTANCE OUT");
        depotwise::exit(2)
    };
    let records = trial(&WITH_MY_CUT, data.as_ref(), out.as_ref()).unwrap_or_else(|error| {
        eprintln!("{error}");
        depotwise::exit(1)
    });
    for Record {
        method,
        objective,
        bound,
        ..
    } in records
    {
        println!("{method}: plan {objective:?}, bound {bound:?}");
    }
    depotwise::exit(0)
}

#[cfg(test)]
mod tests {
    use depotwise::Status;
    use depotwise::extend::instance::{Family, write_example};

    use super::{Error, Instance, Method, Record, Row, WITH_MY_CUT, solve, trial};

    fn on_example(method: &'static Method<Instance>, model: Family) -> Result<[Record; 2], Error> {
        let scratch = tempfile::tempdir().unwrap();
        let data = scratch.path().join("data");
        write_example(model, &data).unwrap();
        trial(method, &data, scratch.path())
    }

    #[test]
    fn it_proves_the_default_methods_optimum() {
        let [default, own] = on_example(&WITH_MY_CUT, Family::FacilityLocation).unwrap();
        assert_eq!(
            (own.method.as_str(), own.status),
            ("my-cut", Status::Optimal)
        );
        assert!((own.objective.unwrap() / default.objective.unwrap() - 1.0).abs() < 2e-4);
    }

    #[test]
    fn the_audit_names_a_cut_that_is_not_valid() {
        static ALL_OPEN: Method<Instance> =
            Method::new("wrong", |instance, parameters, monitor| {
                solve(instance, parameters, monitor, |_, open| {
                    Row::at_least(
                        open.iter().map(|&dc| (dc, 1.0)).collect(),
                        open.len() as f64,
                    )
                })
            })
            .proving();
        let error = on_example(&ALL_OPEN, Family::FacilityLocation).unwrap_err();
        assert!(error.to_string().contains("failed at my cut"), "{error}");
    }

    #[test]
    fn another_model_is_refused() {
        let error = on_example(&WITH_MY_CUT, Family::LeadTime).unwrap_err();
        assert!(error.to_string().contains("not for the lead-time model"));
    }
}
