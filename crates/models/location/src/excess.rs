//! The plan that exceeds an infeasible territory's limits by least.

use std::sync::Arc;

use instance::location::{Fleet, Site, Territory};
use instance::{CustomerId, DcId, Instance};
use method::{MethodError, Monitor, Parameters, Settings};
use plan::Plan;
use plan::location::LocationPlan;
use solver::{Col, Column, MipOptions, Model, Row, Stop};

/// Shares are scaled up by this, away from a solver's absolute tolerances.
const SCALE: f64 = 1024.0;
/// For each customer, in one try for routes.
const ROUTING_STEPS: u64 = 300;

/// Hands plans to `found`, and returns a bound on the sum of their excesses, each as a share of its
/// limit. The bound is infinite if no raise of the limits gives a plan.
pub(crate) fn least_excess(
    territory: &Territory,
    settings: &Parameters,
    stop: &Stop,
    found: &mut dyn FnMut(Plan),
) -> Result<f64, MethodError> {
    let packing = Packing::of(territory);
    let share = if territory.fleet.is_some() { 0.5 } else { 0.9 };
    let options = MipOptions {
        gap: 5e-4,
        node_limit: None,
        ..formulation::mip_options(settings, &stop.within(share * stop.seconds_left()))
    };
    let result = (settings.solver()).solve_mip(&packing.model, &options, &mut |_| {})?;
    if let Some(values) = &result.values {
        let plan = packing.plan(territory, values);
        match territory.fleet {
            None => found(Plan::Location(plan)),
            Some(fleet) => route(with_room_for(territory, plan), fleet, settings, stop, found)?,
        }
    }
    Ok(result.bound / SCALE)
}

/// The customers who must be served, each at one DC, whatever it costs and without routes.
struct Packing {
    model: Model,
    open: Vec<(DcId, Col)>,
    serves: Vec<(DcId, CustomerId, Col)>,
}

impl Packing {
    fn of(territory: &Territory) -> Self {
        let mut packing = Self {
            model: Model::default(),
            open: Vec::new(),
            serves: Vec::new(),
        };
        let required = || {
            territory
                .customers
                .indices()
                .filter(|&one| territory.must_serve(one))
        };
        for dc in territory.dcs.indices().filter(|&dc| territory.may_open(dc)) {
            // A route may reach a customer by way of others.
            let reaches = |one| {
                territory.fleet.is_some()
                    || territory.lane(Site::Dc(dc), Site::Customer(one)).is_some()
            };
            packing.add_dc(
                territory,
                dc,
                required().filter(|&one| territory.may_serve(dc, one) && reaches(one)),
            );
        }
        let mut choices = vec![Vec::new(); territory.customers.len()];
        for &(_, customer, col) in &packing.serves {
            choices[customer.index()].push((col, 1.0));
        }
        let rows = &mut packing.model.rows;
        rows.extend(
            required().map(|one| Row::equal(std::mem::take(&mut choices[one.index()]), 1.0)),
        );
        let count = || packing.open.iter().map(|&(_, col)| (col, 1.0)).collect();
        let (least, most) = territory.open_range().into_inner();
        rows.extend([
            Row::at_least(count(), least as f64),
            Row::at_most(count(), most as f64),
        ]);
        packing
    }

    fn add_dc(
        &mut self,
        territory: &Territory,
        dc: DcId,
        customers: impl Iterator<Item = CustomerId>,
    ) {
        let (model, capacity) = (&mut self.model, territory.dcs[dc].capacity);
        let open = model.add_column(Column {
            lower: f64::from(territory.must_open(dc)),
            ..Column::binary(0.0)
        });
        self.open.push((dc, open));
        let size = if capacity > 0.0 { capacity } else { 1.0 };
        let (mut heads, mut load) = (Vec::new(), Vec::new());
        for customer in customers {
            let serves = model.add_column(Column::binary(0.0));
            self.serves.push((dc, customer, serves));
            heads.push((serves, 1.0));
            load.push((serves, territory.yearly_demand(customer) / size));
        }
        heads.push((open, -(heads.len() as f64)));
        model.rows.push(Row::at_most(heads, 0.0));
        if capacity.is_finite() {
            let excess = model.add_column(Column::continuous(SCALE, f64::INFINITY));
            load.extend([(open, -capacity / size), (excess, -1.0)]);
            model.rows.push(Row::at_most(load, 0.0));
        }
    }

    fn plan(&self, territory: &Territory, values: &[f64]) -> LocationPlan {
        let mut plan = LocationPlan::empty(territory);
        for &(dc, col) in &self.open {
            plan.open[dc] = values[col.index()] > 0.5;
        }
        for &(dc, customer, _) in self
            .serves
            .iter()
            .filter(|pair| values[pair.2.index()] > 0.5)
        {
            plan.assignment[customer] = Some(dc);
        }
        plan
    }
}

/// The territory with DCs that hold this assignment.
fn with_room_for(territory: &Territory, plan: LocationPlan) -> Territory {
    let mut loads = vec![0.0; territory.dcs.len()];
    for (customer, dc) in plan.assignment.iter_enumerated() {
        if let Some(dc) = dc {
            loads[dc.index()] += territory.yearly_demand(customer);
        }
    }
    let mut roomy = territory.clone();
    for (site, load) in roomy.dcs.iter_mut().zip(loads) {
        site.capacity = site.capacity.max(load);
    }
    roomy
}

/// Looks for routes with ever more vehicles, and at last with no limit at all, which only missing
/// lanes can make necessary.
fn route(
    mut roomy: Territory,
    mut fleet: Fleet,
    settings: &Settings,
    stop: &Stop,
    found: &mut dyn FnMut(Plan),
) -> Result<(), MethodError> {
    let demands = roomy.customers.iter().map(|customer| customer.demand);
    fleet.vehicle_capacity = demands.fold(fleet.vehicle_capacity, f64::max);
    let mut is_unlimited = false;
    while !stop.is_due() {
        roomy.fleet = Some(fleet);
        if let Some(plan) = any_routes(&roomy, settings, stop)? {
            found(plan);
            break;
        }
        match fleet.vehicles {
            Some(count) if count < roomy.customers.len() => fleet.vehicles = Some(count + 1),
            _ if is_unlimited => break,
            _ => {
                (is_unlimited, fleet.vehicle_capacity) = (true, f64::INFINITY);
                roomy
                    .dcs
                    .iter_mut()
                    .for_each(|site| site.capacity = f64::INFINITY);
            }
        }
    }
    Ok(())
}

fn any_routes(
    territory: &Territory,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Plan>, MethodError> {
    let instance = Arc::new(Instance::Location(territory.clone()));
    if instance.obstacle().is_some() {
        return Ok(None);
    }
    // With a bound of zero and a gap of one, the first plan ends the search.
    let monitor = Monitor::new(instance, 1.0, Stop::default().within(stop.seconds_left()));
    monitor.prove(0.0);
    let mut settings = settings.clone();
    settings.routing.iterations = Some(ROUTING_STEPS * territory.customers.len() as u64);
    routing::search(territory, &settings, &monitor)?;
    Ok(monitor.incumbent().map(|best| best.plan.clone()))
}
