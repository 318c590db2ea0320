//! The optimum by trying every choice of sites, with a plain LP for the flows of each.

use std::collections::BTreeMap;

use flow::{Destination, Level, Network, SiteId, Sourcing};
use solver::{Col, Column, Lp, LpLimits, LpStatus, Model, Row, Stop};

/// A cost from this on stands for "never", and what has it is left out.
const NEVER: f64 = 1e8;

/// The columns by which each site can serve each set of demands that must have one source.
type Sources = BTreeMap<(usize, usize), BTreeMap<SiteId, Vec<Col>>>;

pub fn optimum(network: &Network) -> f64 {
    let mut best = f64::INFINITY;
    choose(network, &mut Vec::new(), 0.0, &mut best);
    best
}

fn choose<'a>(
    network: &'a Network,
    chosen: &mut Vec<Option<&'a Level>>,
    fixed: f64,
    best: &mut f64,
) {
    if fixed >= best.min(NEVER) {
        return;
    }
    let id = SiteId::new(chosen.len());
    let Some(site) = network.sites.get(id) else {
        let open = network
            .dcs()
            .filter(|dc| chosen[dc.index()].is_some())
            .count();
        if network.rules.dc_range().contains(&open) {
            let (mut model, sources) = flows(network, chosen);
            model.offset = fixed;
            branch(&model, &sources, best);
        }
        return;
    };
    let open = site
        .levels
        .iter()
        .filter(|_| network.rules.may_open(id))
        .map(Some);
    for level in open.chain((!network.rules.must_open(id)).then_some(None)) {
        chosen.push(level);
        choose(
            network,
            chosen,
            fixed + level.map_or(site.closing_cost, |level| level.fixed_cost),
            best,
        );
        chosen.pop();
    }
}

fn flows(network: &Network, chosen: &[Option<&Level>]) -> (Model, Sources) {
    let (mut model, mut sources) = (Model::default(), Sources::new());
    let mut rows: BTreeMap<(&str, usize, usize), Row> = BTreeMap::new();
    for (id, demand) in network.demands.iter_enumerated() {
        let loss = demand
            .lost_sale_cost
            .filter(|&cost| cost < NEVER && network.rules.pin(id).is_none());
        let lost = model.add_column(Column::continuous(
            loss.unwrap_or(0.0),
            loss.map_or(0.0, |_| demand.quantity),
        ));
        rows.insert(
            ("demand", id.index(), 0),
            Row::equal(vec![(lost, 1.0)], demand.quantity),
        );
    }
    for (number, lane) in network.lanes.iter().enumerate() {
        for (product, goods) in network.products.iter_enumerated() {
            let (from, site) = (lane.from.index(), &network.sites[lane.from]);
            let (Some(level), Some(supply)) = (chosen[from], site.supply[product]) else {
                continue;
            };
            let cost = supply.unit_cost
                + goods.weight * (lane.rate + network.co2_price * lane.co2 + level.handling_cost);
            let arrival = match lane.to {
                _ if cost >= NEVER => continue,
                Destination::Dc(dc) => (("balance", dc.index(), product.index()), 1.0),
                Destination::Customer(customer) => match network.demand(customer, product) {
                    Some(demand) if network.rules.may_serve(lane.from, demand) => {
                        (("demand", demand.index(), 0), 1.0)
                    }
                    _ => continue,
                },
            };
            let col = model.add_column(Column::continuous(cost, f64::INFINITY));
            let mut add = |(key, factor), lower: f64, upper: f64| {
                let terms = Vec::new();
                rows.entry(key)
                    .or_insert(Row {
                        lower,
                        upper,
                        terms,
                    })
                    .terms
                    .push((col, factor));
            };
            add(arrival, 0.0, 0.0);
            add((("lane", number, 0), goods.weight), 0.0, lane.capacity);
            add((("site", from, 0), goods.weight), 0.0, level.capacity);
            match site.is_plant {
                true => add(
                    (("supply", from, product.index()), 1.0),
                    0.0,
                    supply.capacity,
                ),
                false => add((("balance", from, product.index()), -1.0), 0.0, 0.0),
            }
            let bundle = match (lane.to, network.sourcing) {
                (Destination::Customer(to), Sourcing::PerProduct) => (to.index(), product.index()),
                (Destination::Customer(to), Sourcing::PerCustomer) => (to.index(), 0),
                _ => continue,
            };
            sources
                .entry(bundle)
                .or_default()
                .entry(lane.from)
                .or_default()
                .push(col);
        }
    }
    model.rows = rows.into_values().collect();
    (model, sources)
}

/// Wherever two sites share what only one may serve, tries each site alone.
fn branch(model: &Model, sources: &Sources, best: &mut f64) {
    let mut lp = Lp::new(model).unwrap();
    lp.tune_for_short_solves();
    match lp.solve(&LpLimits::until(&Stop::default())) {
        LpStatus::Optimal if lp.objective() < *best => {}
        LpStatus::Optimal | LpStatus::Infeasible => return,
        status => panic!("{status:?}"),
    }
    let is_used = |cols: &&Vec<Col>| cols.iter().any(|col| lp.values()[col.index()] > 1e-7);
    let Some(shared) = sources
        .values()
        .find(|sites| sites.values().filter(is_used).count() > 1)
    else {
        *best = lp.objective();
        return;
    };
    for only in shared.keys() {
        let mut alone = model.clone();
        let others = shared
            .iter()
            .filter(|pair| pair.0 != only)
            .flat_map(|pair| pair.1);
        others.for_each(|col| alone.columns[col.index()].upper = 0.0);
        branch(&alone, sources, best);
    }
}
