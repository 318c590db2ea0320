//! The simulation against what is known in closed form, with figures from printed tables.

use depotwise_simulate::{Distribution, Estimate, Options, Report, SimulationError, simulate};
use instance::multi_echelon::{
    Dc, Demand, Lane, Level, Network, Period, Plant, Product, Retailer, Segment, Stocking, Tariff,
};
use instance::{DcId, LevelId, PlantId, ProductId};
use plan::multi_echelon::{Design, Needs, NetworkPlan, Order};

/// The normal distribution at 1.645, and its loss function there.
const PLANNED: f64 = 0.95;
const LOSS: f64 = 0.020_886;

/// One DC with one product for two like retailers, whose daily demands add up to these.
fn network(review_days: f64, lead_days: f64, means: &[f64], variance: f64) -> Network {
    let segment = Segment {
        up_to: f64::INFINITY,
        fixed_cost: 0.0,
        rate: 1.0,
    };
    let lane = Some(Lane {
        lead_days,
        security_rate: 0.0,
        tariff: Tariff {
            segments: vec![segment],
        },
    });
    let retailer = |id: &str| Retailer {
        id: id.into(),
        position: None,
        working_days: means.iter().map(|_| 21.5).collect(),
        demand: vec![Some(Demand {
            mean: means.iter().map(|mean| mean / 2.0).collect(),
            variance: means.iter().map(|_| variance / 2.0).collect(),
        })]
        .into(),
    };
    Network {
        name: None,
        safety_factor: 1.645,
        order_from: Default::default(),
        rules: Default::default(),
        plants: vec![Plant {
            id: "plant".into(),
            position: None,
            capacity: vec![Some(f64::INFINITY)].into(),
        }]
        .into(),
        dcs: vec![Dc {
            id: "dc".into(),
            position: None,
            levels: vec![Level {
                id: "any".into(),
                capacity: f64::INFINITY,
                fixed_cost: 0.0,
            }]
            .into(),
            stocking: vec![Some(Stocking {
                holding_cost: 1.0,
                review_days,
            })]
            .into(),
            inbound: vec![lane.clone()].into(),
            outbound: vec![lane; 2].into(),
        }]
        .into(),
        retailers: vec![retailer("east"), retailer("west")].into(),
        products: vec![Product {
            id: "soap".into(),
            value: 1.0,
            volume: 1.0,
            weight: 1.0,
        }]
        .into(),
        periods: (0..means.len())
            .map(|period| Period {
                id: format!("t{period}"),
                days: 21.5,
            })
            .collect(),
    }
}

/// It orders what is sold, and in the first period also the safety stock.
fn plan(network: &Network) -> NetworkPlan {
    let (plant, dc, product) = (PlantId::new(0), DcId::new(0), ProductId::new(0));
    let mut design = Design::empty(network);
    (design.levels[dc], design.sourcing[dc][product]) = (Some(LevelId::new(0)), Some(plant));
    design
        .assignment
        .iter_mut()
        .for_each(|serving| serving[product] = Some(dc));
    let needs = Needs::of(network, &design);
    let orders = network.periods.indices().zip(needs.at(dc, product));
    let orders = orders.map(|(period, need)| Order {
        plant,
        dc,
        product,
        period,
        quantity: need.sales + need.safety_stock * f64::from(period == 0),
    });
    NetworkPlan {
        orders: orders.collect(),
        design,
    }
}

fn run(network: &Network, demand: Distribution, replications: u32, seed: u64) -> Report {
    let options = Options {
        demand,
        replications,
        seed,
        ..Options::default()
    };
    simulate(network, &plan(network), options).unwrap()
}

fn estimates(report: &Report) -> [Estimate; 2] {
    let overall = report.overall.unwrap();
    [overall.service_level.unwrap(), overall.fill_rate.unwrap()]
}

/// Within twice the interval's reach, which a right simulation misses once in ten thousand times.
#[track_caller]
fn assert_reproduces(estimate: Estimate, expected: f64, widest: f64) {
    let width = estimate.high - estimate.low;
    assert!(
        (estimate.achieved - expected).abs() <= width && width <= widest,
        "{estimate:?} for {expected}"
    );
}

#[test]
fn steady_normal_demand_reproduces_the_planned_service_level_and_the_loss_function() {
    for (review, lead) in [
        (7.0, 3.0),
        (2.5, 0.7),
        (3.0, 0.0),
        (2.0, 4.0),
        (0.75, 1.5),
        (40.0, 9.3),
    ] {
        let network = network(review, lead, &[100.0; 12], 400.0);
        let replications = (250.0 * review) as u32;
        let [service, fill] = estimates(&run(&network, Distribution::Normal, replications, 1));
        assert!((service.planned - PLANNED).abs() < 1e-4);
        assert_reproduces(service, PLANNED, 0.006);
        // In none of these is a cycle likely to start with a backlog.
        let textbook = 1.0 - 20.0 * f64::sqrt(review + lead) * LOSS / (100.0 * review);
        assert!((fill.planned - textbook).abs() < 1e-5, "{fill:?}");
        assert_reproduces(fill, textbook, 0.2 * (1.0 - textbook));
    }
}

#[test]
fn a_backlog_that_a_cycle_starts_with_is_not_counted_twice() {
    // No safety stock: 90 is the deviation over nine days, and 84.85 that over the eight of lead
    // time, at whose end stock is 100 / 84.85 = 1.1785 deviations above zero on average.
    let mut network = network(1.0, 8.0, &[100.0; 12], 900.0);
    network.safety_factor = 0.0;
    let [service, fill] = estimates(&run(&network, Distribution::Normal, 400, 1));
    assert_reproduces(service, 0.5, 0.02);
    let exact = 1.0 - (90.0 * 0.398_94 - 84.85 * 0.058_62) / 100.0;
    assert!((fill.planned - exact).abs() < 1e-4, "{fill:?}");
    assert_reproduces(fill, exact, 0.02);
}

#[test]
fn gamma_demand_falls_short_of_the_plan_by_what_its_tail_says() {
    // Over the two days of cover, demand is exponential with a mean of 20.
    let network = network(1.25, 0.75, &[10.0; 12], 200.0);
    let [service, fill] = estimates(&run(&network, Distribution::Gamma, 400, 1));
    assert_reproduces(service, 1.0 - f64::exp(-2.645), 0.006);
    assert!(service.high < PLANNED && fill.high < fill.planned);
}

#[test]
fn the_intervals_cover_the_truth_about_as_often_as_they_say() {
    let network = network(2.0, 5.0, &[100.0; 6], 100.0);
    let covers = |&seed: &u64| {
        let [service, _] = estimates(&run(&network, Distribution::Normal, 30, seed));
        (service.low..=service.high).contains(&PLANNED)
    };
    let covered = (0..300).filter(covers).count();
    assert!((273..=295).contains(&covered), "{covered}");
}

#[test]
fn certain_demand_is_short_only_after_it_rises() {
    let network = network(2.0, 3.0, &[100.0, 100.0, 200.0, 200.0, 50.0], 0.0);
    let report = run(&network, Distribution::Gamma, 50, 1);
    let levels = report
        .periods
        .iter()
        .map(|line| line.service.service_level.unwrap());
    let levels: Vec<f64> = levels.map(|level| level.achieved).collect();
    assert_eq!([levels[0], levels[1], levels[3], levels[4]], [1.0; 4]);
    // The cycles that end within five days of the rise were ordered for the old demand.
    assert!((levels[2] - (1.0 - 5.0 / 21.5)).abs() < 0.02, "{levels:?}");
}

#[test]
fn a_retailer_with_fewer_working_days_and_stock_built_ahead_each_raise_service() {
    let steady = network(3.0, 2.0, &[100.0; 6], 400.0);
    let mut part_time = steady.clone();
    part_time.retailers[0].working_days.raw.fill(21.5 * 0.9);
    // Five days' demand has a mean of 475 and a deviation of 43.59, against a level of 573.57.
    assert_reproduces(
        estimates(&run(&part_time, Distribution::Normal, 500, 1))[0],
        0.9881,
        0.005,
    );

    let mut early = plan(&steady);
    early.orders[0].quantity += 500.0;
    let service = |anticipation| {
        let options = Options {
            anticipation,
            ..Options::default()
        };
        estimates(&simulate(&steady, &early, options).unwrap())[0]
    };
    assert_reproduces(service(false), PLANNED, 0.015);
    assert!(service(true).low > 0.99);
}

#[test]
fn a_seed_decides_everything() {
    let network = network(3.0, 2.0, &[100.0; 3], 400.0);
    let [first, again, other] = [1, 1, 2].map(|seed| run(&network, Distribution::Gamma, 20, seed));
    assert_eq!(first, again);
    assert_ne!(first.overall, other.overall);
}

#[test]
fn what_cannot_be_run_is_refused() {
    let refusal = |network: Network, change: fn(&mut NetworkPlan)| {
        let mut plan = plan(&network);
        change(&mut plan);
        simulate(&network, &plan, Options::default()).unwrap_err()
    };
    let with_review = |days| network(days, 2.0, &[100.0], 400.0);
    assert!(matches!(
        refusal(with_review(0.0), |_| {}),
        SimulationError::NothingToRun
    ));
    assert!(matches!(
        refusal(with_review(1e-9), |_| {}),
        SimulationError::TooLong(_)
    ));
    assert!(matches!(
        refusal(with_review(1.0), |plan| plan.orders.clear()),
        SimulationError::Infeasible(_)
    ));
}
