//! The LP of a block whose sites are decided, with every row under the name that a certificate has
//! for its price.
//!
//! Each such row sets a column, its *total*, to what the flows add up to. So a decision only ever
//! changes the bounds and the costs of columns.

use std::collections::HashMap;

use certificate::{Charged, Row as Name};
use flow::{DemandId, Destination, Measure, SiteId, Sourcing, StageLane};
use instance::ProductId;
use solver::{Col, Column, Row};

use super::DesignedStage;
use super::curves::{Curve, Steps};
use crate::scaling::SizedModel;

/// A larger LP would take too long.
const MOST_COLUMNS: usize = 200_000;

pub(super) struct Total {
    pub name: Name,
    pub curve: Curve,
    pub column: Col,
    pub row: usize,
}

/// Demands that one site must serve, by the first of them, and the columns of each site's shares.
pub(super) struct Bundle {
    pub stage: u32,
    pub demand: DemandId,
    pub weight: f64,
    pub shares: Vec<(SiteId, Col)>,
}

#[derive(Default)]
pub(super) struct BlockLp {
    pub sized: SizedModel,
    pub totals: Vec<Total>,
    pub bundles: Vec<Bundle>,
    /// Each of these rows says that a demand is met or lost.
    pub demand_rows: Vec<usize>,
    /// The prices that are the same in every node.
    pub fixed_prices: Vec<(Name, f64)>,
    numbers: HashMap<Name, usize>,
    /// By a stage's position, site and product.
    balances: HashMap<(usize, SiteId, ProductId), usize>,
}

/// A column's cost and its factors in rows, before it is added.
#[derive(Default)]
struct Draft {
    cost: f64,
    terms: Vec<(usize, f64)>,
}

impl BlockLp {
    /// `None` if it would be too large.
    pub fn new(block: &[DesignedStage]) -> Option<Self> {
        let network = block[0].stage.network;
        let open: usize = block
            .iter()
            .map(|it| it.levels.iter().flatten().count())
            .sum();
        let is_drawn_in_time = network.sites.len() * network.customers.len() <= 10 * MOST_COLUMNS;
        (is_drawn_in_time && open * network.demands.len() <= MOST_COLUMNS).then_some(())?;
        let mut lp = Self::default();
        for (position, at) in block.iter().enumerate() {
            lp.add_sites(block, position);
            let mut offers = vec![Vec::new(); network.customers.len()];
            for lane in at
                .stage
                .allowed_lanes()
                .filter(|it| at.levels[it.from].is_some())
            {
                match lane.to {
                    Destination::Customer(to) => offers[to.index()].push(lane),
                    Destination::Dc(to) if at.levels[to].is_some() => {
                        lp.add_moves((at, position), lane, to)
                    }
                    Destination::Dc(_) => {}
                }
            }
            for (customer, lanes) in network.customers.indices().zip(&offers) {
                let wanted = network
                    .demands_of(customer)
                    .filter(|&it| at.stage.demands[it].quantity > 0.0);
                lp.add_customer((at, position), wanted.collect(), lanes);
            }
        }
        Some(lp)
    }

    fn add_row(&mut self, side: f64) -> usize {
        self.sized.model.rows.push(Row::equal(Vec::new(), side));
        self.sized.model.rows.len() - 1
    }

    fn balance(&mut self, position: usize, site: SiteId, product: ProductId) -> usize {
        if let Some(&row) = self.balances.get(&(position, site, product)) {
            return row;
        }
        let row = self.add_row(0.0);
        self.balances.insert((position, site, product), row);
        row
    }

    /// Gives its row.
    fn add_total(
        &mut self,
        name: Name,
        curve: Curve,
        (lower, upper): (f64, f64),
        size: f64,
    ) -> usize {
        if let Some(&row) = self.numbers.get(&name) {
            return row;
        }
        let row = self.add_row(0.0);
        let column = Column {
            lower,
            ..Column::continuous(0.0, upper)
        };
        let column = self.sized.add(column, size.min(upper).max(lower));
        self.sized.model.rows[row].terms.push((column, -1.0));
        self.numbers.insert(name, row);
        self.totals.push(Total {
            name,
            curve,
            column,
            row,
        });
        row
    }

    fn add_column(&mut self, mut draft: Draft, size: f64) -> Col {
        let column = self
            .sized
            .add(Column::continuous(draft.cost, f64::INFINITY), size);
        draft.terms.sort_by_key(|it| it.0);
        for terms in draft.terms.chunk_by(|one, other| one.0 == other.0) {
            let factor: f64 = terms.iter().map(|it| it.1).sum();
            (self.sized.model.rows[terms[0].0].terms)
                .extend((factor != 0.0).then_some((column, factor)));
        }
        column
    }

    /// With their lines and their stock, and the stage's limits.
    fn add_sites(&mut self, block: &[DesignedStage], position: usize) {
        let at = &block[position];
        let (stage, network, money) = (at.number(), at.stage.network, at.stage.weight());
        for (limit, terms) in (0..)
            .zip(&at.stage.limits)
            .filter(|it| it.1.measure != Measure::Open)
        {
            let size = if terms.max.is_finite() {
                terms.max
            } else {
                terms.min
            };
            self.add_total(
                Name::Limit { stage, limit },
                Curve::Flat,
                (terms.min, terms.max),
                size.max(f64::MIN_POSITIVE),
            );
        }
        for (id, terms) in at.stage.sites.iter_enumerated() {
            let (Some(level), site) = (at.level(id), id.raw()) else {
                continue;
            };
            // A certificate has goods between sites pay this, where a level charges more than the least.
            let least = terms
                .choices()
                .map(|it| it.1.handling_cost)
                .fold(f64::INFINITY, f64::min);
            self.fixed_prices.push((
                Name::Transit { stage, site },
                money * (level.handling_cost - least),
            ));
            self.add_total(
                Name::Throughput { stage, site },
                Curve::Flat,
                (level.minimum, level.capacity),
                at.most_weight(id),
            );
            for (product, goods) in terms
                .goods
                .iter_enumerated()
                .filter(|it| at.most[id][it.0] > 0.0)
            {
                let (most, balance) = (at.most[id][product], self.balance(position, id, product));
                if let Some(line) = goods.line.filter(|_| !terms.is_down) {
                    let steps = Steps {
                        fixed_cost: money * line.fixed_cost,
                        minimum: line.minimum,
                        truck_capacity: f64::INFINITY,
                        truck_cost: 0.0,
                    };
                    let load = self.add_load(
                        stage,
                        super::line(id, product),
                        steps,
                        most.min(line.capacity),
                    );
                    let mut terms = vec![(balance, 1.0), (load, 1.0)];
                    for part in network.components(product) {
                        terms.push((self.balance(position, id, part.product), -part.quantity));
                    }
                    self.add_column(
                        Draft {
                            cost: money * line.unit_cost,
                            terms,
                        },
                        most,
                    );
                }
                let next = block.get(position + 1);
                if let Some(storage) = goods
                    .storage
                    .filter(|_| next.is_none_or(|it| it.levels[id].is_some()))
                {
                    let room = self.add_total(
                        Name::Storage { stage, site },
                        Curve::Flat,
                        (0.0, level.storage_capacity),
                        at.most_weight(id),
                    );
                    let mut terms = vec![(balance, -1.0), (room, at.weight(product))];
                    terms.extend(next.map(|_| (self.balance(position + 1, id, product), 1.0)));
                    self.add_column(
                        Draft {
                            cost: money * storage.holding_cost,
                            terms,
                        },
                        most,
                    );
                }
            }
        }
    }

    fn add_load(&mut self, stage: u32, of: Charged, steps: Steps, most: f64) -> usize {
        self.add_total(
            Name::Load { stage, of },
            Curve::Steps(steps),
            (0.0, most),
            most,
        )
    }

    /// So many units leave by the lane.
    fn send(
        &mut self,
        (at, position): (&DesignedStage, usize),
        lane: &StageLane,
        (product, units): (ProductId, f64),
        draft: &mut Draft,
    ) {
        let (stage, money, weight) = (at.number(), at.stage.weight(), units * at.weight(product));
        let handling = at.level(lane.from).map_or(0.0, |it| it.handling_cost);
        draft.cost += money * (units * at.stage.unit_cost(lane, product) + weight * handling);
        draft
            .terms
            .push((self.balance(position, lane.from, product), -units));
        draft.terms.push((
            self.numbers[&Name::Throughput {
                stage,
                site: lane.from.raw(),
            }],
            weight,
        ));
        if lane.is_charged() || lane.capacity.is_finite() {
            let steps = Steps {
                fixed_cost: money * lane.fixed_cost,
                minimum: lane.minimum,
                truck_capacity: lane.truck_capacity,
                truck_cost: money * lane.truck_cost,
            };
            draft.terms.push((
                self.add_load(stage, super::lane(lane), steps, at.most_load(lane)),
                weight,
            ));
        }
        for (limit, terms) in (0..).zip(&at.stage.limits) {
            let row = self.numbers.get(&Name::Limit { stage, limit });
            draft
                .terms
                .extend(row.map(|&row| (row, units * at.stage.measured(terms, lane, product))));
        }
    }

    fn add_moves(&mut self, (at, position): (&DesignedStage, usize), lane: &StageLane, to: SiteId) {
        for product in at.stage.network.products.indices() {
            let most = at.most[lane.from][product].min(at.most[to][product]);
            if most > 0.0 && at.stage.may_move(lane, product) {
                let mut draft = Draft::default();
                self.send((at, position), lane, (product, 1.0), &mut draft);
                draft.terms.push((self.balance(position, to, product), 1.0));
                self.add_column(draft, most);
            }
        }
    }

    fn add_customer(
        &mut self,
        at: (&DesignedStage, usize),
        wanted: Vec<DemandId>,
        lanes: &[&StageLane],
    ) {
        let (stage, network) = (at.0.stage, at.0.stage.network);
        let is_per_customer = network.sourcing == Sourcing::PerCustomer;
        // What must come from one site by its one lane needs only one column.
        let joins = is_per_customer
            && lanes.is_sorted_by(|one, next| one.from < next.from)
            && !network.study().is_some_and(|it| it.has_safety_stock());
        for demands in wanted.chunks(if is_per_customer { usize::MAX } else { 1 }) {
            let is_joined = |id: &DemandId| joins && stage.demands[*id].lost_sale_cost.is_none();
            let (joined, others): (Vec<_>, Vec<_>) = demands.iter().copied().partition(is_joined);
            let sets = others.chunks(1).chain(joined.chunks(usize::MAX));
            let shares = sets
                .flat_map(|it| self.add_demands(at, it, lanes))
                .collect();
            let weights = demands
                .iter()
                .map(|&it| stage.demands[it].quantity * at.0.weight(stage.demands[it].product));
            self.bundles
                .extend((network.sourcing != Sourcing::Split).then(|| Bundle {
                    stage: at.0.number(),
                    demand: demands[0],
                    weight: weights.sum(),
                    shares,
                }));
        }
    }

    /// Gives the columns of the share of them that goes by each lane.
    fn add_demands(
        &mut self,
        (at, position): (&DesignedStage, usize),
        demands: &[DemandId],
        lanes: &[&StageLane],
    ) -> Vec<(SiteId, Col)> {
        let (row, mut shares) = (self.add_row(1.0), Vec::new());
        self.demand_rows.push(row);
        let demands = || demands.iter().map(|&it| &at.stage.demands[it]);
        for lane in lanes
            .iter()
            .filter(|lane| demands().all(|it| at.stage.may_move(lane, it.product)))
        {
            let mut draft = Draft {
                cost: 0.0,
                terms: vec![(row, 1.0)],
            };
            for demand in demands() {
                self.send(
                    (at, position),
                    lane,
                    (demand.product, demand.quantity),
                    &mut draft,
                );
                let rate =
                    at.stage.weight() * at.stage.safety_stock_rate(lane.from, demand.product);
                if rate > 0.0 && demand.variance > 0.0 {
                    let name = Name::Variance {
                        stage: at.number(),
                        site: lane.from.raw(),
                        product: demand.product.raw(),
                    };
                    let pool = self.numbers.get(&name).copied().unwrap_or_else(|| {
                        let alike = at
                            .stage
                            .demands
                            .iter()
                            .filter(|it| it.product == demand.product);
                        let all = alike.map(|it| it.variance).sum();
                        self.add_total(name, Curve::Root(rate), (0.0, all), all)
                    });
                    draft.terms.push((pool, demand.variance));
                }
            }
            shares.push((lane.from, self.add_column(draft, 1.0)));
        }
        if let Some(loss) = demands()
            .map(|it| Some(it.lost_sale_cost? * it.quantity))
            .sum::<Option<f64>>()
        {
            self.add_column(
                Draft {
                    cost: at.stage.weight() * loss,
                    terms: vec![(row, 1.0)],
                },
                1.0,
            );
        }
        shares
    }
}
