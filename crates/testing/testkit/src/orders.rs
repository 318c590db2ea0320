//! The levels and orders that complete a design, as a textbook MIP.

use std::collections::BTreeMap;

use instance::multi_echelon::{Network, OrderFrom, Tariff};
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId};
use plan::multi_echelon::{Design, NetworkPlan, Order};
use solver::{Col, Column, Model, Row};

use crate::depth_first::cheapest_point;

/// Above any volume that is worth having in a tiny network.
const PLENTY: f64 = 1e4;

type Terms = Vec<(Col, f64)>;

pub(crate) struct Completion {
    /// The cost that no choice of levels and orders changes.
    pub floor: f64,
    /// By DC, the weight of all its sales and of every period's safety stock.
    needed: Vec<f64>,
    design: Design,
    model: Model,
    levels: Vec<(Col, DcId, LevelId)>,
    orders: Vec<(Col, Order)>,
    /// The anticipation stock in each DC and period, and the volume that is there without it.
    volumes: BTreeMap<(DcId, PeriodId), (Terms, f64)>,
}

impl Completion {
    /// `None` if an outbound lane cannot carry its load, or the rules allow no such number of DCs.
    pub fn new(network: &Network, design: Design) -> Option<Self> {
        let mut this = Self {
            floor: 0.0,
            needed: vec![0.0; network.dcs.len()],
            design,
            model: Model::default(),
            levels: Vec::new(),
            orders: Vec::new(),
            volumes: BTreeMap::new(),
        };
        for dc in network.dcs.indices() {
            this.price_deliveries(network, dc)?;
            for product in network.products.indices() {
                if let Some(source) = this.design.sourcing[dc][product] {
                    this.add_stock(network, source, dc, product);
                }
            }
            this.add_levels(network, dc);
        }
        this.open_idle_dcs(network)?;
        this.add_plants_and_lanes(network);
        this.model.offset = this.floor;
        Some(this)
    }

    fn price_deliveries(&mut self, network: &Network, dc: DcId) -> Option<()> {
        for (retailer, site) in network.retailers.iter_enumerated() {
            let Some(lane) = &network.dcs[dc].outbound[retailer] else {
                continue;
            };
            for period in network.periods.indices() {
                let mut load = 0.0;
                for (product, item) in network.products.iter_enumerated() {
                    if self.design.assignment[retailer][product] == Some(dc) {
                        let units =
                            site.demand[product].as_ref()?.mean[period] * site.working_days[period];
                        load += units * item.weight;
                        self.floor += units * item.value * lane.security_rate;
                    }
                }
                self.floor += lane.tariff.charge(load)?;
            }
        }
        Some(())
    }

    fn add_stock(&mut self, network: &Network, source: PlantId, dc: DcId, product: ProductId) {
        let (site, item) = (&network.dcs[dc], &network.products[product]);
        let stocking = site.stocking[product].expect("designs stock what they serve");
        let cover = stocking.review_days
            + site.inbound[source]
                .as_ref()
                .expect("a source has a lane")
                .lead_days;
        let (mut carried, mut safety_before) = (None, 0.0);
        for period in network.periods.indices() {
            let (mut mean, mut variance, mut sold) = (0.0, 0.0, 0.0);
            for (retailer, served) in network.retailers.iter().zip(&self.design.assignment) {
                if let Some(demand) = retailer.demand[product]
                    .as_ref()
                    .filter(|_| served[product] == Some(dc))
                {
                    mean += demand.mean[period];
                    variance += demand.variance[period];
                    sold += demand.mean[period] * retailer.working_days[period];
                }
            }
            let safety = network.safety_factor * (cover * variance).sqrt();
            self.floor += stocking.holding_cost * (safety + stocking.review_days * mean / 2.0);
            self.needed[dc.index()] += item.weight * (sold + safety);
            let share = if period == network.periods.last_idx() {
                0.5
            } else {
                1.0
            };
            let ahead = self.model.add_column(Column::continuous(
                stocking.holding_cost * share,
                f64::INFINITY,
            ));
            let volume = self.volumes.entry((dc, period)).or_default();
            volume.0.push((ahead, item.volume));
            volume.1 += item.volume * (cover * mean + safety);
            let mut balance = vec![(ahead, -1.0)];
            balance.extend(carried.replace(ahead).map(|carried| (carried, 1.0)));
            for (plant, maker) in network.plants.iter_enumerated() {
                let is_allowed = plant == source || network.order_from == OrderFrom::AnyPlant;
                if let Some(lane) = site.inbound[plant]
                    .as_ref()
                    .filter(|_| is_allowed && maker.capacity[product].is_some())
                {
                    let col = self.model.add_column(Column::continuous(
                        lane.security_rate * item.value,
                        f64::INFINITY,
                    ));
                    self.orders.push((
                        col,
                        Order {
                            plant,
                            dc,
                            product,
                            period,
                            quantity: 0.0,
                        },
                    ));
                    balance.push((col, 1.0));
                }
            }
            self.model
                .rows
                .push(Row::equal(balance, sold + safety - safety_before));
            safety_before = safety;
        }
    }

    fn add_levels(&mut self, network: &Network, dc: DcId) {
        if self.design.sourcing[dc].iter().all(Option::is_none) {
            return;
        }
        let (mut choice, mut room) = (Vec::new(), Vec::new());
        for (level, size) in network.dcs[dc].levels.iter_enumerated() {
            let col = self.model.add_column(Column::binary(size.fixed_cost));
            self.levels.push((col, dc, level));
            choice.push((col, 1.0));
            room.push((col, -size.capacity.min(PLENTY)));
        }
        self.model.rows.push(Row::equal(choice, 1.0));
        for period in network.periods.indices() {
            let (ahead, taken) = &self.volumes[&(dc, period)];
            self.model
                .rows
                .push(Row::at_most([&ahead[..], &room[..]].concat(), -taken));
        }
    }

    /// Opens, at their cheapest levels, the DCs that serve nothing and that the rules ask for.
    fn open_idle_dcs(&mut self, network: &Network) -> Option<()> {
        let (mut open, mut spare) = (0, Vec::new());
        for (dc, site) in network.dcs.iter_enumerated() {
            let levels = site.levels.iter_enumerated();
            let cheapest = levels
                .map(|(level, size)| (size.fixed_cost, dc, level))
                .min_by(|first, second| first.0.total_cmp(&second.0));
            if self.design.sourcing[dc].iter().any(Option::is_some) {
                open += 1;
            } else if network.must_open(dc) {
                self.open_idle(cheapest?);
                open += 1;
            } else if network.may_open(dc) {
                spare.extend(cheapest);
            }
        }
        spare.sort_by(|first, second| second.0.total_cmp(&first.0));
        while open < *network.open_range().start() {
            self.open_idle(spare.pop()?);
            open += 1;
        }
        network.open_range().contains(&open).then_some(())
    }

    fn open_idle(&mut self, (fixed_cost, dc, level): (f64, DcId, LevelId)) {
        self.floor += fixed_cost;
        self.design.levels[dc] = Some(level);
    }

    fn add_plants_and_lanes(&mut self, network: &Network) {
        let (mut made, mut shipped) = (BTreeMap::<_, Terms>::new(), BTreeMap::<_, Terms>::new());
        for &(
            col,
            Order {
                plant,
                dc,
                product,
                period,
                ..
            },
        ) in &self.orders
        {
            made.entry((plant, product, period))
                .or_default()
                .push((col, 1.0));
            shipped
                .entry((plant, dc, period))
                .or_default()
                .push((col, -network.products[product].weight));
        }
        for ((plant, product, _), terms) in made {
            self.model.rows.push(Row::at_most(
                terms,
                network.plants[plant].capacity[product].unwrap_or(0.0),
            ));
        }
        for ((plant, dc, _), load) in shipped {
            self.add_tariff(
                &network.dcs[dc].inbound[plant]
                    .as_ref()
                    .expect("orders use lanes")
                    .tariff,
                load,
                self.needed[dc.index()],
            );
        }
    }

    /// Past a segment's start, more than is ever `needed` only costs more.
    fn add_tariff(&mut self, tariff: &Tariff, mut load: Terms, needed: f64) {
        let mut choice = Vec::new();
        for (from, segment) in tariff.intervals() {
            let chosen = self.model.add_column(Column::binary(segment.fixed_cost));
            let weight = self
                .model
                .add_column(Column::continuous(segment.rate, f64::INFINITY));
            self.model
                .rows
                .push(Row::at_least(vec![(weight, 1.0), (chosen, -from)], 0.0));
            self.model.rows.push(Row::at_most(
                vec![
                    (weight, 1.0),
                    (chosen, -segment.up_to.min(from.max(needed))),
                ],
                0.0,
            ));
            choice.push((chosen, 1.0));
            load.push((weight, 1.0));
        }
        self.model
            .rows
            .extend([Row::at_most(choice, 1.0), Row::equal(load, 0.0)]);
    }

    /// The cheapest completion that costs less than `cutoff`.
    pub fn solve(mut self, cutoff: f64, lps: &mut u64) -> Option<(NetworkPlan, f64)> {
        let values = cheapest_point(&self.model, cutoff, lps)?;
        for &(_, dc, level) in self
            .levels
            .iter()
            .filter(|level| values[level.0.index()] > 0.5)
        {
            self.design.levels[dc] = Some(level);
        }
        let orders = self.orders.iter().map(|&(col, order)| Order {
            quantity: values[col.index()],
            ..order
        });
        let orders = orders.filter(|order| order.quantity > 1e-9).collect();
        Some((
            NetworkPlan {
                design: self.design,
                orders,
            },
            self.model.objective(&values),
        ))
    }
}
