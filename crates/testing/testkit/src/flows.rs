//! A flow network's optimum by trying every choice of sites, with a plain LP for the flows of each.

use std::collections::BTreeMap;

use flow::{Destination, Flow, FlowPlan, Network, SiteId, Sourcing};
use index_vec::IndexVec;
use instance::LevelId;
use solver::{Col, Column, Lp, LpLimits, LpStatus, Model, Row, Stop};

/// A column counts shares of its product's whole demand, and less than this is noise.
const NOISE: f64 = 1e-10;

type Levels = IndexVec<SiteId, Option<LevelId>>;

/// A cheapest plan, or `None` if there is none. The error is the status of an LP that failed.
pub fn optimal_flows(network: &Network) -> Result<Option<FlowPlan>, LpStatus> {
    let mut search = Search {
        network,
        levels: Levels::new(),
        least: f64::INFINITY,
        best: None,
    };
    search.choose(0.0)?;
    Ok(search.best)
}

struct Search<'a> {
    network: &'a Network,
    levels: Levels,
    least: f64,
    best: Option<FlowPlan>,
}

impl Search<'_> {
    fn choose(&mut self, fixed: f64) -> Result<(), LpStatus> {
        let (network, id) = (self.network, self.levels.next_idx());
        if fixed >= self.least {
            return Ok(());
        }
        let Some(site) = network.sites.get(id) else {
            let open = network.dcs().filter(|&dc| self.levels[dc].is_some());
            if !network.rules.dc_range().contains(&open.count()) {
                return Ok(());
            }
            let design = Design::new(network, &self.levels, fixed);
            return self.branch(&design, &design.model);
        };
        let open = site.levels.indices().filter(|_| network.rules.may_open(id));
        let closed = (!network.rules.must_open(id)).then_some(None);
        for level in open.map(Some).chain(closed) {
            self.levels.push(level);
            let cost = level.map_or(site.closing_cost, |level| site.levels[level].fixed_cost);
            self.choose(fixed + cost)?;
            self.levels.pop();
        }
        Ok(())
    }

    /// Wherever two sites share what only one may serve, tries each site alone.
    fn branch(&mut self, design: &Design, model: &Model) -> Result<(), LpStatus> {
        let Some(values) = cheapest_point(model)? else {
            return Ok(());
        };
        let cost = design.fixed + design.money * model.objective(&values);
        if cost >= self.least {
            return Ok(());
        }
        let is_used = |cols: &&Vec<Col>| cols.iter().any(|col| values[col.index()] > 0.0);
        let mut sources = design.sources.values();
        let Some(shared) = sources.find(|sites| sites.values().filter(is_used).count() > 1) else {
            let flows = design.flows.iter().filter_map(|&(col, mut flow)| {
                flow.quantity *= values[col.index()];
                (flow.quantity > 0.0).then_some(flow)
            });
            self.best = Some(FlowPlan::new(self.levels.clone(), flows.collect()));
            self.least = cost;
            return Ok(());
        };
        for only in shared.keys() {
            let mut alone = model.clone();
            let others = shared.iter().filter(|pair| pair.0 != only);
            for col in others.flat_map(|pair| pair.1) {
                alone.columns[col.index()].upper = 0.0;
            }
            self.branch(design, &alone)?;
        }
        Ok(())
    }
}

fn cheapest_point(model: &Model) -> Result<Option<Vec<f64>>, LpStatus> {
    if model.columns.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let mut lp = Lp::new(model).expect("the model loads");
    lp.tune_for_short_solves();
    let clean = |&value: &f64| if value > NOISE { value } else { 0.0 };
    match lp.solve(&LpLimits::until(&Stop::default())) {
        LpStatus::Optimal => Ok(Some(lp.values().iter().map(clean).collect())),
        LpStatus::Infeasible => Ok(None),
        status => Err(status),
    }
}

/// The flows of one choice of sites.
#[derive(Default)]
struct Design {
    model: Model,
    fixed: f64,
    /// What the model counts as 1.
    money: f64,
    /// What a value of 1 stands for in each column.
    flows: Vec<(Col, Flow)>,
    /// The columns by which each site can serve each set of demands that must have one source.
    sources: BTreeMap<(usize, usize), BTreeMap<SiteId, Vec<Col>>>,
}

/// A row, by the indices of what it is about.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Demand(usize),
    Balance(usize, usize),
    Supply(usize, usize),
    Site(usize),
    Lane(usize),
}

impl Design {
    fn new(network: &Network, levels: &Levels, fixed: f64) -> Self {
        let mut this = Self {
            fixed,
            ..Self::default()
        };
        let totals = network.total_demand();
        let mut rows = BTreeMap::new();
        for (id, demand) in network.demands.iter_enumerated() {
            let total = totals[demand.product];
            let lost = this.model.add_column(match demand.lost_sale_cost {
                Some(cost) if network.may_lose(id) => Column::continuous(cost * total, 1.0),
                _ => Column::continuous(0.0, 0.0),
            });
            let row = Row::equal(vec![(lost, 1.0)], demand.quantity / total);
            rows.insert(Key::Demand(id.index()), row);
        }
        for (number, lane) in network.lanes.iter().enumerate() {
            let (from, site) = (lane.from.index(), &network.sites[lane.from]);
            for (product, &total) in totals.iter_enumerated().filter(|pair| *pair.1 > 0.0) {
                let (Some(level), Some(supply)) = (levels[lane.from], site.supply[product]) else {
                    continue;
                };
                let arrival = match lane.to {
                    Destination::Dc(dc) => Key::Balance(dc.index(), product.index()),
                    Destination::Customer(customer) => match network.demand(customer, product) {
                        Some(demand) if network.rules.may_serve(lane.from, demand) => {
                            Key::Demand(demand.index())
                        }
                        _ => continue,
                    },
                };
                let (level, weight) = (&site.levels[level], network.products[product].weight);
                let rate = lane.rate + network.co2_price * lane.co2 + level.handling_cost;
                let cost = total * (supply.unit_cost + weight * rate);
                let col = (this.model).add_column(Column::continuous(cost, f64::INFINITY));
                this.flows.push((col, Flow::on(lane, product, total)));
                let mut add = |key, factor: f64, new: Row| {
                    rows.entry(key).or_insert(new).terms.push((col, factor));
                };
                add(arrival, 1.0, Row::equal(Vec::new(), 0.0));
                if !site.is_plant {
                    let key = Key::Balance(from, product.index());
                    add(key, -1.0, Row::equal(Vec::new(), 0.0));
                }
                for (key, load, capacity) in [
                    (Key::Lane(number), total * weight, lane.capacity),
                    (Key::Site(from), total * weight, level.capacity),
                    (Key::Supply(from, product.index()), total, supply.capacity),
                ] {
                    if load > 0.0 && capacity == 0.0 {
                        this.model.columns[col.index()].upper = 0.0;
                    } else if load > 0.0 && capacity.is_finite() {
                        add(key, load / capacity, Row::at_most(Vec::new(), 1.0));
                    }
                }
                let bundle = match (lane.to, network.sourcing) {
                    (Destination::Customer(to), Sourcing::PerProduct) => (to, product.index()),
                    (Destination::Customer(to), Sourcing::PerCustomer) => (to, 0),
                    _ => continue,
                };
                let sites = this.sources.entry((bundle.0.index(), bundle.1));
                sites.or_default().entry(lane.from).or_default().push(col);
            }
        }
        this.model.rows = rows.into_values().collect();
        this.scale_money();
        this
    }

    /// The least cost becomes 1, so that the solver's tolerance hides none.
    fn scale_money(&mut self) {
        let costs = self.model.columns.iter().map(|column| column.cost);
        let least = costs.filter(|&cost| cost > 0.0).reduce(f64::min);
        self.money = least.unwrap_or(1.0);
        for column in &mut self.model.columns {
            column.cost /= self.money;
        }
    }
}
