//! A design with its cost, kept current as it is changed. That is the true one unless loads are topped up.

use index_vec::{IndexVec, index_vec};
use instance::multi_echelon::Tariff;
use instance::{DcId, LevelId, PeriodId, ProductId, RetailerId};
use plan::multi_echelon::{Design, NetworkPlan, Order};

use super::stock::Stock;
use super::topping_up::ToppingUp;
use super::totals::{Score, Totals};
use crate::model::data::{Data, RouteId};
use crate::model::grid::{Grid, add, peak};
use crate::model::tariffs::charge;

/// One step of a move. A move lists its steps product by product.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Serve(ProductId, RetailerId, DcId),
    Source(ProductId, RouteId),
}

impl Step {
    pub fn product(self) -> ProductId {
        let (Self::Serve(product, ..) | Self::Source(product, _)) = self;
        product
    }
}

/// The levels stay as they are given; a DC's fixed cost is not part of the score.
pub(crate) struct State<'a> {
    pub data: &'a Data<'a>,
    pub score: Score,
    /// Products priced so far.
    pub work: u64,
    levels: IndexVec<DcId, Option<LevelId>>,
    assignment: IndexVec<RetailerId, IndexVec<ProductId, Option<DcId>>>,
    stocks: IndexVec<ProductId, Stock>,
    /// The stocks that the last trial made, by product.
    trials: IndexVec<ProductId, Stock>,
    volumes: Totals,
    inbound: Totals,
    outbound: Totals,
    /// By route, or empty where loads count as they come.
    topping_up: Vec<ToppingUp>,
    /// What makes an excess in volume or weight a share of the network's size.
    volume_scale: f64,
    weight_scale: f64,
}

impl<'a> State<'a> {
    pub fn new(data: &'a Data<'a>, design: &Design, tops_up: bool) -> Self {
        let (dcs, retailers) = (data.network.dcs.len(), data.network.retailers.len());
        let empty = |product: ProductId| {
            let source = |dc: DcId| {
                let chosen = data
                    .sources(dc, product)
                    .find(|&route| Some(data.routes[route].plant) == design.sourcing[dc][product]);
                chosen.or_else(|| {
                    data.sources(dc, product).min_by(|&first, &second| {
                        data.routes[first]
                            .lane
                            .lead_days
                            .total_cmp(&data.routes[second].lane.lead_days)
                    })
                })
            };
            Stock::new(data, data.network.dcs.indices().map(source).collect())
        };
        let scale = |size: fn(&crate::model::data::Item) -> f64| {
            1.0 / data
                .items
                .iter()
                .map(|item| size(item) * item.most_needed)
                .sum::<f64>()
                .max(f64::MIN_POSITIVE.sqrt())
        };
        let mut state = Self {
            data,
            score: Score::default(),
            work: 0,
            levels: design.levels.clone(),
            assignment: index_vec![index_vec![None; data.items.len()]; retailers],
            stocks: data.items.indices().map(empty).collect(),
            trials: data.items.indices().map(empty).collect(),
            volumes: Totals::new(dcs, data.periods),
            inbound: Totals::new(data.routes.len(), data.periods),
            outbound: Totals::new(dcs * retailers, data.periods),
            topping_up: (data.routes.indices().filter(|_| tops_up))
                .map(|route| ToppingUp::new(data, route, |dc| design.levels[dc]))
                .collect(),
            volume_scale: scale(|item| item.volume) * data.periods as f64,
            weight_scale: scale(|item| item.weight) * data.periods as f64,
        };
        let steps = data.items.iter_enumerated().flat_map(|(product, item)| {
            item.buyers.iter().filter_map(move |&buyer| {
                Some(Step::Serve(
                    product,
                    buyer,
                    design.assignment[buyer][product]?,
                ))
            })
        });
        let steps: Vec<Step> = steps.collect();
        let delta = state.trial(&steps);
        state.commit(&steps, delta);
        state
    }

    pub fn dc_of(&self, retailer: RetailerId, product: ProductId) -> Option<DcId> {
        self.assignment[retailer][product]
    }

    pub fn source(&self, dc: DcId, product: ProductId) -> Option<RouteId> {
        self.stocks[product].route(dc)
    }

    pub fn open_dcs(&self) -> Vec<DcId> {
        self.levels
            .iter_enumerated()
            .filter(|(_, level)| level.is_some())
            .map(|(dc, _)| dc)
            .collect()
    }

    /// By DC and period.
    pub fn volumes(&self) -> &Grid {
        self.volumes.all()
    }

    pub fn overflows(&self, dc: DcId) -> bool {
        self.volumes.score(dc.index()).excess > 0.0
    }

    pub fn is_short(&self, product: ProductId) -> bool {
        self.stocks[product].shortage() > 0.0
    }

    /// Whether some plant that supplies the product must build ahead.
    pub fn builds_ahead(&self, product: ProductId) -> bool {
        self.stocks[product].builds_ahead()
    }

    pub fn any_builds_ahead(&self) -> bool {
        self.stocks.iter().any(Stock::builds_ahead)
    }

    /// The step that undoes this one.
    pub fn reverse(&self, step: Step) -> Option<Step> {
        Some(match step {
            Step::Serve(product, buyer, _) => {
                Step::Serve(product, buyer, self.dc_of(buyer, product)?)
            }
            Step::Source(product, route) => Step::Source(
                product,
                self.stocks[product].source[self.data.routes[route].dc]?,
            ),
        })
    }

    /// With the DCs' fixed costs.
    pub fn cost(&self) -> f64 {
        let levels = self.data.network.dcs.iter().zip(&self.levels);
        let fixed = levels.filter_map(|(site, &level)| Some(site.levels[level?].fixed_cost));
        self.score.cost + fixed.sum::<f64>()
    }

    pub fn is_feasible(&self) -> bool {
        self.score.excess < 1e-11
    }

    fn lane(&self, dc: DcId, retailer: RetailerId) -> usize {
        dc.index() * self.assignment.len() + retailer.index()
    }

    /// What a move would add to the score. Only the products, lanes and DCs it touches are priced.
    pub fn trial(&mut self, steps: &[Step]) -> Score {
        [&mut self.volumes, &mut self.inbound, &mut self.outbound]
            .into_iter()
            .for_each(Totals::discard);
        let mut delta = Score::default();
        for steps in steps.chunk_by(|first, second| first.product() == second.product()) {
            delta += self.try_product(steps[0].product(), steps);
        }
        let (data, retailers) = (self.data, self.assignment.len());
        delta += self.volumes.delta(|row, volume| {
            let level = self.levels[row].map(|level| &data.network.dcs[row].levels[level]);
            let capacity = level.map_or(0.0, |level| level.capacity) * (1.0 + 1e-10);
            Score {
                cost: 0.0,
                excess: self.volume_scale * (peak(volume) - capacity).max(0.0),
            }
        });
        delta += self.inbound.delta(|row, loads| {
            let tariff = &data.routes[row].lane.tariff;
            let mut score = freight(tariff, loads, self.weight_scale);
            if let Some(topping_up) = self.topping_up.get(row).filter(|_| score.excess == 0.0) {
                score.cost = score.cost.min(topping_up.cost(tariff, loads));
            }
            score
        });
        delta
            + self.outbound.delta(|row, loads| {
                let lane =
                    data.outbound(DcId::new(row / retailers), RetailerId::new(row % retailers));
                lane.map_or(Score::default(), |lane| {
                    freight(&lane.tariff, loads, self.weight_scale)
                })
            })
    }

    fn try_product(&mut self, product: ProductId, steps: &[Step]) -> Score {
        let (data, item) = (self.data, &self.data.items[product]);
        self.work += 1;
        self.trials[product].reset_to(&self.stocks[product]);
        for &step in steps {
            match step {
                Step::Source(_, route) => {
                    self.trials[product].set_source(data.routes[route].dc, route)
                }
                Step::Serve(_, buyer, dc) => {
                    if let Some(from) = self.assignment[buyer][product] {
                        self.trials[product].remove_buyer(item, buyer, from);
                        self.outbound.change(
                            self.lane(from, buyer),
                            -item.weight,
                            &item.sales[buyer],
                        );
                    }
                    self.trials[product].add_buyer(item, buyer, dc);
                    self.outbound
                        .change(self.lane(dc, buyer), item.weight, &item.sales[buyer]);
                }
            }
        }
        self.trials[product].replenish(data, product, &self.stocks[product]);
        let (before, after) = (&self.stocks[product], &self.trials[product]);
        let mut cost = 0.0;
        for (stock, sign) in [(before, -1.0), (after, 1.0)] {
            for (dc, route) in after
                .changed
                .iter()
                .filter_map(|&dc| Some((dc, stock.route(dc)?)))
            {
                cost += sign * stock.cost(dc);
                self.volumes
                    .change(dc.index(), sign, &stock.volume[dc.index()]);
                self.inbound
                    .change(route.index(), sign * item.weight, &stock.orders[dc.index()]);
                for (other, lots) in stock.diversions(data, dc) {
                    self.inbound.change(other.index(), sign * item.weight, lots);
                    self.inbound
                        .change(route.index(), -sign * item.weight, lots);
                }
            }
        }
        let security = steps.iter().map(|&step| match step {
            Step::Source(..) => 0.0,
            Step::Serve(_, buyer, dc) => {
                let rate = |dc: Option<DcId>| {
                    dc.and_then(|dc| data.outbound(dc, buyer))
                        .map_or(0.0, |lane| lane.security_rate)
                };
                (rate(Some(dc)) - rate(self.assignment[buyer][product]))
                    * item.value
                    * item.sales[buyer].iter().sum::<f64>()
            }
        });
        Score {
            cost: cost + security.sum::<f64>(),
            excess: (after.shortage() - before.shortage()) / data.items.len() as f64,
        }
    }

    /// Makes the move that `trial` last priced.
    pub fn commit(&mut self, steps: &[Step], delta: Score) {
        [&mut self.volumes, &mut self.inbound, &mut self.outbound]
            .into_iter()
            .for_each(Totals::commit);
        for steps in steps.chunk_by(|first, second| first.product() == second.product()) {
            let product = steps[0].product();
            let trial = &self.trials[product];
            self.stocks[product].copy_changes(trial, &trial.changed);
        }
        for &step in steps {
            if let Step::Serve(product, buyer, dc) = step {
                self.assignment[buyer][product] = Some(dc);
            }
        }
        self.score += delta;
    }

    /// The plan, with each DC that serves anybody at the cheapest level that holds its stock.
    pub fn plan(&self) -> NetworkPlan {
        let data = self.data;
        let mut design = Design {
            assignment: self.assignment.clone(),
            ..Design::empty(data.network)
        };
        let mut orders = Vec::new();
        for (product, stock) in self.stocks.iter_enumerated() {
            for (dc, route) in stock.active() {
                let plant = data.routes[route].plant;
                design.sourcing[dc][product] = Some(plant);
                let mut own = stock.orders[dc.index()].to_vec();
                (stock.diversions(data, dc)).for_each(|(_, lots)| add(&mut own, -1.0, lots));
                for (route, lots) in stock.diversions(data, dc).chain([(route, &own[..])]) {
                    let lots = lots.iter().enumerate().filter(|&(_, &lots)| lots > 0.0);
                    orders.extend(lots.map(|(period, lots)| Order {
                        plant: data.routes[route].plant,
                        dc,
                        product,
                        period: PeriodId::new(period),
                        quantity: lots * data.items[product].lot,
                    }));
                }
            }
        }
        for (dc, site) in data
            .network
            .dcs
            .iter_enumerated()
            .filter(|&(dc, _)| design.sourcing[dc].iter().any(Option::is_some))
        {
            let volume = peak(self.volumes.total(dc.index()));
            let fitting = site
                .levels
                .iter_enumerated()
                .filter(|(_, level)| volume <= level.capacity * (1.0 + 1e-9));
            let cheapest =
                fitting.min_by(|first, second| first.1.fixed_cost.total_cmp(&second.1.fixed_cost));
            design.levels[dc] = cheapest.map(|(level, _)| level).or(self.levels[dc]);
        }
        crate::model::formulation::decoding::open_idle_dcs(data.network, &mut design);
        NetworkPlan { design, orders }
    }
}

/// A load above the lane's limit pays for the limit, and the rest is excess.
fn freight(tariff: &Tariff, loads: &[f64], weight_scale: f64) -> Score {
    let (limit, mut score) = (tariff.limit(), Score::default());
    for &load in loads {
        score.cost += charge(tariff, load.min(limit));
        score.excess += weight_scale * (load - limit * (1.0 + 1e-10)).max(0.0);
    }
    score
}
