//! Seeded instances that use every table and column, written as files and read as a user's are.

use std::fmt::Write;
use std::fs;

use flow::Network;
use instance::toolkit::{Dice, Source, Topic};
use instance::{Pin, WhatIf};

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seed: u64,
    pub plants: usize,
    pub dcs: usize,
    pub customers: usize,
    /// What stands for "never" in some of the costs. Without it they are ordinary.
    pub never: Option<f64>,
    /// Factors on all money, on all quantities, and on the weight of a unit.
    pub units: [f64; 3],
}

struct Draw {
    dice: Dice,
    sample: Sample,
}

impl Sample {
    pub fn tiny(seed: u64) -> Self {
        Self {
            seed,
            plants: 2,
            dcs: 3,
            customers: 4,
            never: None,
            units: [1.0; 3],
        }
    }

    pub fn medium(seed: u64) -> Self {
        Self {
            plants: 3,
            dcs: 8,
            customers: 14,
            ..Self::tiny(seed)
        }
    }

    pub fn network(self) -> Network {
        let mut draw = Draw {
            dice: Dice::new(self.seed, Topic::Demand),
            sample: self,
        };
        let files = draw.files();
        let network = read(
            &files
                .iter()
                .map(|(name, text)| (*name, text.as_str()))
                .collect::<Vec<_>>(),
        );
        let rules = draw.rules();
        network.clone().with_rules(&rules).unwrap_or(network)
    }
}

pub fn read(files: &[(&str, &str)]) -> Network {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    flow::read(Source::open(folder.path(), &["flow"]).unwrap())
        .unwrap()
        .data
}

impl Draw {
    fn whole(&mut self, least: usize, most: usize) -> usize {
        self.dice.between(least as f64 - 1.0, most as f64).ceil() as usize
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.dice.between(0.0, 1.0) <= chance
    }

    /// A whole number times `unit`, in a cell that is filled by this chance.
    fn cell(&mut self, chance: f64, [least, most]: [usize; 2], unit: f64) -> String {
        let value = self.whole(least, most) as f64 * unit;
        if self.chance(chance) {
            value.to_string()
        } else {
            String::new()
        }
    }

    fn cost(&mut self, chance: f64, range: [usize; 2], unit: f64) -> String {
        let (cell, is_never) = (self.cell(chance, range, unit), self.chance(0.07));
        self.sample
            .never
            .filter(|_| is_never)
            .map_or(cell, |never| never.to_string())
    }

    fn place(&mut self, id: &str) -> String {
        let group = ["north", "south", ""][self.whole(0, 2)];
        format!("{id},{group},{},{}", self.whole(45, 50), self.whole(0, 8))
    }

    fn files(&mut self) -> Vec<(&'static str, String)> {
        let Sample {
            seed,
            plants,
            dcs,
            customers,
            units: [money, units, mass],
            ..
        } = self.sample;
        let (weight, sourcing) = (
            units * mass,
            ["split", "per-product", "per-customer"][seed as usize % 3],
        );
        let (per_unit, per_weight) = (money / units, money / weight);
        let settings = format!(
            "format = 1\nmodel = 'flow'\nsourcing = '{sourcing}'\ndistance = 'great-circle-km'\ndistance_scale = 1.2\nco2_price = {:e}",
            0.5 * money
        );
        let ids = |prefix: &str, count| {
            (1..=count)
                .map(|number| format!("{prefix}{number}"))
                .collect::<Vec<_>>()
        };
        let (plants, dcs, customers) = (ids("P", plants), ids("D", dcs), ids("C", customers));
        let (size, second_weight) = (customers.len(), [0.0, 0.5, 2.0, 3.0][self.whole(0, 3)]);
        let mut levels = String::from("site,level,capacity,fixed_cost,handling_cost\n");
        let [plant_rows, dc_rows] = [
            (&plants, "plant", 30 * size),
            (&dcs, "dc", 50 * size / dcs.len()),
        ]
        .map(|(ids, kind, room)| {
            let mut rows = format!(
                "{kind},group,latitude,longitude,fixed_cost,capacity,handling_cost,closing_cost\n"
            );
            for id in ids {
                let [fixed, capacity] = [
                    self.cost(0.8, [20, 200], money),
                    self.cell(0.7, [room / 3, room], weight),
                ];
                let [handling, closing] = [
                    self.cost(0.5, [1, 3], per_weight),
                    self.cost(0.25, [10, 120], money),
                ];
                writeln!(
                    rows,
                    "{},{fixed},{capacity},{handling},{closing}",
                    self.place(id)
                )
                .unwrap();
                for level in (1..=2).take(if self.chance(0.35) { 2 } else { 0 }) {
                    let capacity = self.cell(0.9, [level * room / 4, level * room / 2], weight);
                    let [fixed, handling] = [
                        self.cost(1.0, [level * 30, level * 90], money),
                        self.cost(0.6, [0, 4], per_weight),
                    ];
                    writeln!(levels, "{id},L{level},{capacity},{fixed},{handling}").unwrap();
                }
            }
            rows
        });
        let mut customer_rows = String::from("customer,group,latitude,longitude\n");
        let mut demand = String::from("customer,product,quantity,lost_sale_cost\n");
        let (mut supply, mut stocking) = (
            String::from("plant,product,capacity,unit_cost\n"),
            String::from("dc,product\n"),
        );
        customers
            .iter()
            .for_each(|id| writeln!(customer_rows, "{}", self.place(id)).unwrap());
        let losing = [0.0, 0.3, 0.9][self.whole(0, 2)];
        for product in ["A", "B"] {
            for id in &customers {
                let [quantity, loss] = [
                    self.cell(1.0, [0, 12], units),
                    self.cost(losing, [8, 60], per_unit),
                ];
                writeln!(demand, "{id},{product},{quantity},{loss}").unwrap();
            }
            for id in &plants {
                let [capacity, cost] = [
                    self.cell(0.6, [2 * size, 8 * size], units),
                    self.cost(0.8, [1, 5], per_unit),
                ];
                supply.extend(
                    self.chance(0.9)
                        .then(|| format!("{id},{product},{capacity},{cost}\n")),
                );
            }
            stocking.extend(
                dcs.iter()
                    .filter(|_| self.chance(0.9))
                    .map(|id| format!("{id},{product}\n")),
            );
        }
        let mut lanes = String::from("from,to,mode,rate,distance,capacity,co2\n");
        for from in plants.iter().chain(&dcs) {
            for (to, mode) in dcs
                .iter()
                .chain(&customers)
                .filter(|to| *to != from)
                .flat_map(|to| [(to, "road"), (to, "rail")])
            {
                let [rate, distance] = [
                    self.cost(0.8, [0, 9], per_weight),
                    self.cell(0.3, [10, 400], 1.0),
                ];
                let [capacity, co2] = [
                    self.cell(0.5, [0, 25], weight),
                    self.cell(0.5, [0, 3], 1.0 / weight),
                ];
                let is_direct = from.starts_with('P') && to.starts_with('C');
                let row = || format!("{from},{to},{mode},{rate},{distance},{capacity},{co2}\n");
                lanes.extend(self.chance(if is_direct { 0.05 } else { 0.2 }).then(row));
            }
        }
        let mut cards =
            String::from("from,to,mode,rate,distance_rate,minimum_rate,max_distance,co2_rate\n");
        for ends in ["plants,dcs", "dcs,dcs", "dcs,customers", "D1,customers"] {
            let [rate, by_distance] = [
                self.cell(0.7, [0, 2], per_weight),
                self.cell(1.0, [1, 9], per_weight / 400.0),
            ];
            let [least, reach] = [
                self.cell(0.4, [1, 4], per_weight),
                self.cell(0.3, [400, 800], 1.0),
            ];
            writeln!(
                cards,
                "{ends},road,{rate},{by_distance},{least},{reach},{}",
                self.cell(0.5, [1, 3], 1e-3 / weight)
            )
            .unwrap();
        }
        vec![
            ("instance.toml", settings),
            ("plants.csv", plant_rows),
            ("dcs.csv", dc_rows),
            ("customers.csv", customer_rows),
            (
                "products.csv",
                format!("product,weight\nA,{mass}\nB,{}\n", second_weight * mass),
            ),
            ("demand.csv", demand),
            ("supply.csv", supply),
            ("stocking.csv", stocking),
            ("levels.csv", levels),
            ("lanes.csv", lanes),
            ("rate_cards.csv", cards),
        ]
    }

    fn rules(&mut self) -> WhatIf {
        let dcs = self.sample.dcs;
        let mut one = |chance: f64, ids: [&str; 2]| {
            let id = ids[self.whole(0, 1)].to_owned();
            self.chance(chance)
                .then_some(id)
                .into_iter()
                .collect::<Vec<_>>()
        };
        WhatIf {
            open: one(0.15, ["D2", "P2"]),
            close: one(0.1, ["D3", "P1"]),
            pin: one(0.15, ["C1=D1", "C2:A=D2"])
                .into_iter()
                .map(Pin::Text)
                .collect(),
            unserved: one(0.1, ["C3", "C4"]),
            min_dcs: self.chance(0.15).then(|| self.whole(1, dcs)),
            max_dcs: self.chance(0.25).then(|| self.whole(1, dcs - 1)),
            ..WhatIf::default()
        }
    }
}
