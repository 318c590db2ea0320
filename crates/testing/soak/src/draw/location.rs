//! Instances of the single-echelon models and of location-routing.

use instance::WhatIf;
use instance::location::Model::{self, *};

use super::{EMPTY, rules, twins};
use crate::dice::Dice;
use crate::tables::{Tables, ids};

struct Sketch<'a> {
    dice: &'a mut Dice,
    tables: Tables,
    model: Model,
    money: f64,
    /// The unit of demand. Rates shrink as it grows.
    goods: f64,
    /// On a coarse grid, so that places coincide and distances tie. Without any, lanes are listed.
    places: Vec<[(&'static str, f64); 2]>,
    /// The chance of a cost that stands for "never".
    nevers: f64,
}

pub(crate) fn location(dice: &mut Dice, model: Model) -> (Tables, WhatIf) {
    let (customers, dcs) = match model {
        LocationRouting => (dice.between(1, 7), dice.between(1, 4)),
        _ if dice.chance(0.6) => (dice.between(7, 10), dice.between(3, 7)),
        _ => (dice.between(1, 6), dice.between(1, 5)),
    };
    // The best few of these places: each customer is a candidate, and opening is free.
    let is_median = dice.chance(0.12);
    let dcs = if is_median { customers } else { dcs };
    let has_places = is_median || dice.chance(0.4);
    let mut place = |_| ["x", "y"].map(|axis| (axis, dice.between(0, 6) as f64));
    let mut places: Vec<_> = (0..customers + dcs).map(&mut place).collect();
    if is_median {
        places.copy_within(..customers, customers);
    }
    let (customers, dcs) = (ids("K", customers), ids("D", dcs));
    let mut sketch = Sketch {
        tables: Tables::default(),
        model,
        money: dice.unit(),
        goods: dice.unit(),
        places: if has_places { places } else { Vec::new() },
        nevers: if dice.chance(0.08) { 0.15 } else { 0.0 },
        dice,
    };
    let (demands, optional) = sketch.customers(&customers);
    let days = sketch.dice.pick(&[1.0, 1.0, 1.0, 10.0]);
    sketch.tables.set("days_per_year", days);
    let loads: Vec<_> = demands.iter().map(|demand| days * demand).collect();
    sketch.dcs(&dcs, &loads, is_median);
    sketch.lanes(&dcs, &customers);
    if matches!(model, Disruption | LocationRouting) {
        sketch.scenarios(&dcs);
    }
    if model == LocationRouting {
        sketch.fleet(&demands);
    }
    let (dice, mut tables) = (sketch.dice, sketch.tables);
    tables.set("transport_weight", dice.pick(&[1.0, 1.0, 1.0, 0.1]));
    if matches!(model, RandomYield | LeadTime | LocationRouting) {
        tables.set("safety_factor", dice.pick(&[0.0, 1.0, 1.96]));
    }
    twins(dice, &mut tables, &dcs);
    let mut rules = rules(dice, &dcs, &customers, &optional);
    let count = dice.between(1, dcs.len().div_ceil(2));
    if is_median {
        (rules.min_dcs, rules.max_dcs) = (None, Some(count));
    } else if dice.chance(0.15) {
        tables.set("open_dcs", count as f64);
    }
    (tables, rules)
}

impl Sketch<'_> {
    /// Money per unit of goods.
    fn rate(&self) -> f64 {
        self.money / self.goods
    }

    fn or_never(&mut self, cost: f64, unit: f64) -> f64 {
        match self.dice.chance(self.nevers) {
            true => 999_999_999.0 * unit.min(1e3),
            false => cost,
        }
    }

    /// Adds a site with the columns that the model uses. Places are taken in turn.
    fn add(&mut self, table: &'static str, id: (&'static str, &str), columns: &[Column]) {
        let used = (columns.iter()).filter(|it| it.2.is_empty() || it.2.contains(&self.model));
        let mut numbers: Vec<_> = used.map(|it| (it.0, it.1)).collect();
        if let Some(&place) = self.places.first() {
            numbers.extend(place);
            self.places.rotate_left(1);
        }
        self.tables.add(table, &[id], &numbers);
    }

    /// Gives their demands, and those who may go unserved.
    fn customers(&mut self, customers: &[String]) -> (Vec<f64>, Vec<String>) {
        let quantities = self.dice.amounts(10.0 * self.goods);
        let variances = self.dice.costs(10.0 * self.goods * self.goods);
        let [prices, losses, shortages] = [50.0, 50.0, 20.0].map(|most| {
            let most = most * self.rate();
            self.dice.costs(most)
        });
        let losable = self.dice.pick(&[0.0, 0.0, 0.4, 1.0]);
        let idle = self.dice.pick(&[0.0, 0.0, 0.0, 0.2]);
        let (mut demands, mut optional) = (Vec::new(), Vec::new());
        for customer in customers {
            let is_idle = !demands.is_empty() && self.dice.chance(idle);
            let demand = f64::from(!is_idle) * self.dice.number(quantities);
            let (loss, shortage) = (self.dice.number(losses), self.dice.number(shortages));
            let loss = match self.dice.chance(losable) {
                true => self.or_never(loss, self.rate()),
                false => EMPTY,
            };
            #[rustfmt::skip]
            let columns: [Column; 5] = [
                ("demand", demand, &[]),
                ("variance", self.dice.number(variances), &[LeadTime, LocationRouting]),
                ("price", self.dice.number(prices), &[Disruption]),
                ("lost_sale_cost", loss, &[FacilityLocation, RandomYield, LeadTime, LocationRouting]),
                ("shortage_cost", self.or_never(shortage, self.rate()), &[LocationRouting]),
            ];
            self.add("customers", ("customer", customer), &columns);
            demands.push(demand);
            if self.model == Disruption || (loss != EMPTY && self.model != LocationRouting) {
                optional.push(customer.clone());
            }
        }
        (demands, optional)
    }

    fn dcs(&mut self, dcs: &[String], loads: &[f64], is_median: bool) {
        const WITH_STOCK: &[Model] = &[RandomYield, Disruption, LeadTime, LocationRouting];
        let (money, rate) = (self.money, self.rate());
        let most = f64::from(!is_median) * self.dice.pick(&[20.0, 100.0, 100.0, 1000.0]);
        let (fixed, orders) = (self.dice.costs(most * money), self.dice.costs(50.0 * money));
        let (holding, penalties) = (self.dice.costs(5.0 * rate), self.dice.costs(20.0 * rate));
        let (shipments, inbound) = (self.dice.rare_costs(money), self.dice.rare_costs(rate));
        let (leads, lead_variances) = (self.dice.costs(2.0), self.dice.costs(1.0));
        let limited = self.dice.pick(&[0.0, 0.0, 0.7, 1.0, 1.0]);
        let sharers = self.dice.between(1, dcs.len().div_ceil(2));
        // Where cost follows size, the choice of DCs is a hard knapsack.
        let by_size = f64::from(!is_median) * self.dice.pick(&[0.0, 0.0, 0.0, 10.0]) * rate;
        for dc in dcs {
            let room = self.dice.capacity(loads, sharers);
            let fixed = self.dice.number(fixed) + by_size * room;
            let fixed = self.or_never(fixed, money);
            let dice = &mut *self.dice;
            #[rustfmt::skip]
            let columns: [Column; 12] = [
                ("fixed_cost", fixed, &[]),
                ("capacity", if dice.chance(limited) { room } else { EMPTY }, &[]),
                ("inbound_rate", dice.number(inbound), &[]),
                ("order_cost", dice.number(orders), WITH_STOCK),
                ("shipment_cost", dice.number(shipments), WITH_STOCK),
                ("holding_cost", dice.number(holding), WITH_STOCK),
                ("lead_time", dice.number(leads), &[RandomYield, LeadTime, LocationRouting]),
                ("lead_time_variance", dice.number(lead_variances), &[LeadTime]),
                ("yield_1", dice.pick(&[1.0, 0.9, 0.5]), &[RandomYield]),
                ("yield_2", dice.pick(&[1.0, 0.5, 0.0]), &[RandomYield]),
                ("mode_rate_1", dice.pick(&[1.0, 3.0]), &[RandomYield]),
                ("penalty", dice.number(penalties), &[Disruption]),
            ];
            self.add("dcs", ("dc", dc), &columns);
        }
    }

    fn lanes(&mut self, dcs: &[String], customers: &[String]) {
        let has_routes = self.model == LocationRouting;
        let unit = if has_routes {
            self.money
        } else if self.dice.chance(0.3) {
            self.tables.set_word("lane_cost", "per-customer");
            5.0 * self.money
        } else {
            self.rate()
        };
        if !self.places.is_empty() {
            let distance = self.dice.pick(&["euclidean", "euclidean-ceil"]);
            self.tables.set_word("distance", distance);
            return self.tables.set("distance_scale", unit);
        }
        let costs = self.dice.costs(10.0 * unit);
        let present = self.dice.pick(&[1.0, 1.0, 0.85, 0.6]);
        let is_symmetric = self.dice.chance(0.5);
        for (number, to) in customers.iter().enumerate() {
            let earlier = &customers[..if has_routes { number } else { 0 }];
            for from in dcs.iter().chain(earlier) {
                let mut draw = || {
                    let cost = self.dice.number(costs);
                    let is_present = self.dice.chance(present) || (number, &**from) == (0, "D1");
                    is_present.then(|| self.or_never(cost, unit))
                };
                let (there, back) = (draw(), draw());
                let back = (if is_symmetric { there } else { back }).filter(|_| has_routes);
                for (from, to, cost) in [(from, to, there), (to, from, back)] {
                    if let Some(cost) = cost {
                        (self.tables).add(
                            "lanes",
                            &[("from", from), ("to", to)],
                            &[("cost", cost)],
                        );
                    }
                }
            }
        }
    }

    fn scenarios(&mut self, dcs: &[String]) {
        let chances: [&[f64]; 4] = [&[], &[0.9, 0.1], &[0.5, 0.5], &[0.7, 0.2, 0.1]];
        let chances = self.dice.pick(&chances);
        for (scenario, &chance) in ids("S", chances.len()).iter().zip(chances) {
            let scenario = ("scenario", &**scenario);
            (self.tables).add("scenarios", &[scenario], &[("probability", chance)]);
            for dc in dcs {
                let share = self.dice.pick(&[0.0, 0.0, 0.1, 0.3, 0.5, 1.0]);
                (self.tables).add("disruptions", &[scenario, ("dc", dc)], &[("share", share)]);
            }
        }
    }

    fn fleet(&mut self, demands: &[f64]) {
        let (dice, tables) = (&mut *self.dice, &mut self.tables);
        let vehicles = dice.between(1, 3);
        let largest = demands.iter().copied().fold(0.0, f64::max);
        let capacity = dice.capacity(demands, vehicles).max(largest);
        tables.set("vehicle_capacity", capacity);
        if dice.chance(0.4) {
            tables.set("vehicles", (vehicles + dice.between(0, 1)) as f64);
        }
        tables.set("route_cost", dice.pick(&[0.0, 0.0, 10.0]) * self.money);
        tables.set("trips_per_year", dice.pick(&[1.0, 1.0, 12.0]));
        tables.set("backorder_share", dice.pick(&[1.0, 0.7, 0.0]));
    }
}

/// Its name, a value, and the models that use it. None stands for all.
type Column = (&'static str, f64, &'static [Model]);
