//! What the demands pay, and which sites could gain by serving them.
//!
//! A *bundle* is the demands that one site serves together: one demand, or under `per-customer` all
//! of a customer's. Safety stock is pooled by product, so where there is any, each demand stands alone.

use flow::{DemandId, SiteId, Sourcing};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::prices::StagePrices;
use super::sites::{Piece, Sales};
use super::ways::BySite;
use crate::rounding::{High, Low, least};

struct Need<'a> {
    id: DemandId,
    product: ProductId,
    quantity: f64,
    unit_weight: f64,
    variance: f64,
    loss: Low,
    landed: &'a BySite,
    /// Whether a rule or a decision bars any site.
    is_restricted: bool,
}

/// A lane to the customer.
struct Offer {
    site: SiteId,
    by_weight: Low,
    class: usize,
    room: High,
}

struct Market<'a> {
    stage: &'a StagePrices<'a>,
    /// By product: what a unit pays by the class of its lane, and to leave each site.
    by_unit: IndexVec<ProductId, (Vec<Low>, BySite)>,
    throughputs: IndexVec<SiteId, High>,
    sales: IndexVec<SiteId, Sales>,
}

/// Gives the sum of the demands' prices, and what each site could sell at a profit.
pub(super) fn offer<'a>(
    stage: &'a StagePrices<'a>,
    landed: impl Fn(DemandId) -> &'a BySite,
) -> (Low, IndexVec<SiteId, Sales>) {
    let (data, network) = (stage.data, stage.data.stage.network);
    let by_unit = |product: ProductId| {
        let leaving = network
            .sites
            .indices()
            .map(|site| match stage.may_send(site, product) {
                true => Low(stage.sent[site][product]),
                false => Low::INFINITE,
            });
        (stage.by_unit(product), leaving.collect())
    };
    let mut market = Market {
        stage,
        by_unit: data.products().map(by_unit).collect(),
        throughputs: network
            .sites
            .indices()
            .map(|it| data.most_throughput(it))
            .collect(),
        sales: index_vec![Sales::default(); network.sites.len()],
    };
    let has_pools = network.study().is_some_and(|it| it.has_safety_stock());
    let is_joined = network.sourcing == Sourcing::PerCustomer && !has_pools;
    let (mut paid, mut offers, mut needs) = (Low::ZERO, Vec::new(), Vec::new());
    for (customer, links) in data.offers.iter_enumerated() {
        let links = links.iter().filter(|it| stage.may_open[it.from]);
        offers.clear();
        offers.extend(links.map(|it| Offer {
            site: it.from,
            by_weight: stage.by_weight(it),
            class: it.class as usize,
            room: data.room_on(it),
        }));
        needs.clear();
        for id in network.demands_of(customer) {
            let demand = &data.stage.demands[id];
            let loss = demand
                .lost_sale_cost
                .map(|it| data.money(Low(it).times(demand.quantity)));
            needs.extend((demand.quantity > 0.0).then(|| Need {
                id,
                product: demand.product,
                quantity: demand.quantity,
                unit_weight: data.weight(demand.product),
                variance: demand.variance,
                loss: loss.unwrap_or(Low::INFINITE),
                landed: landed(id),
                is_restricted: demand.pin.is_some()
                    || network.rules.is_unserved(id)
                    || stage.sources.contains_key(&id),
            }));
        }
        for bundle in needs.chunks(if is_joined { usize::MAX } else { 1 }) {
            paid += market.sell(bundle, &offers);
        }
    }
    (paid, market.sales)
}

impl Market<'_> {
    /// Gives the bundle's price: the one that is stated, but no less than its cheapest way, on which
    /// no site gains, and no more than losing it costs.
    fn sell(&mut self, bundle: &[Need], offers: &[Offer]) -> Low {
        let stage = self.stage;
        let loss: Low = bundle.iter().map(|it| it.loss).sum();
        let stated = bundle
            .iter()
            .filter_map(|it| stage.demand[it.id])
            .reduce(|one, other| one + other);
        let price = Low(stated.unwrap_or(f64::NEG_INFINITY)).min(loss);
        let sites = offers.chunk_by(|one, other| one.site == other.site);
        let reach = self.reach(bundle, price);
        let mut cheapest = loss;
        for modes in sites
            .clone()
            .filter(|it| it.iter().any(|it| it.by_weight.0 <= reach.0))
        {
            let (site, cost) = (modes[0].site, self.cost(bundle, modes));
            cheapest = cheapest.min(cost);
            if cost < price {
                let pieces: Vec<_> = bundle.iter().map(|it| self.piece(it, modes)).collect();
                let pool = self.pool(&bundle[0], site);
                self.sales[site].add(High(price.0), pieces, pool);
            }
        }
        match cheapest < price {
            true => price,
            false => price.max(least(sites.map(|it| self.cost(bundle, it))).min(loss)),
        }
    }

    /// No site gains at this price by a lane on which a unit of weight pays more than this.
    fn reach(&self, bundle: &[Need], price: Low) -> High {
        match bundle {
            [need] if need.unit_weight > 0.0 && self.stage.variance.is_empty() => {
                let floor = least(need.landed.iter().copied())
                    + least(self.by_unit[need.product].0.iter().copied());
                (High(price.0).over(need.quantity) - floor).over(need.unit_weight)
            }
            _ => High::INFINITE,
        }
    }

    /// Of serving the bundle from one site, at that site's least handling.
    fn cost(&self, bundle: &[Need], modes: &[Offer]) -> Low {
        let (stage, site) = (self.stage, modes[0].site);
        if stage.data.stage.network.sourcing != Sourcing::Split && !self.fits(bundle, modes) {
            return Low::INFINITE;
        }
        let pieces = bundle.iter().map(|need| self.piece(need, modes));
        pieces
            .map(|it| it.cost_at(stage.extra_handling[site].0))
            .sum()
    }

    /// The safety stock that a need adds to, unless it pays a price for that.
    fn pool(&self, need: &Need, site: SiteId) -> Option<(ProductId, Low, f64)> {
        let is_pooled =
            need.variance > 0.0 && !self.stage.variance.contains_key(&(site, need.product));
        let rate = is_pooled.then(|| self.stage.data.pool_rate(site, need.product));
        rate.filter(|it| it.0 > 0.0)
            .map(|it| (need.product, it, need.variance))
    }

    /// Whether one site could deliver all that must be met.
    fn fits(&self, bundle: &[Need], modes: &[Offer]) -> bool {
        let (site, mut required) = (
            modes[0].site,
            bundle.iter().filter(|it| it.loss == Low::INFINITE),
        );
        let room = self.throughputs[site].min(modes.iter().map(|it| it.room).sum());
        let weights = required
            .clone()
            .map(|it| Low(it.quantity).times(it.unit_weight));
        weights.sum::<Low>().0 <= room.0
            && required.all(|it| it.quantity <= self.stage.data.most_sent[site][it.product].0)
    }

    /// All of a need, by the best of one site's lanes.
    #[inline]
    fn piece(&self, need: &Need, modes: &[Offer]) -> Piece {
        let (stage, site, (by_class, leaving)) =
            (self.stage, modes[0].site, &self.by_unit[need.product]);
        let on_lane = least(
            modes
                .iter()
                .map(|it| it.by_weight.times(need.unit_weight) + by_class[it.class]),
        );
        let mut cost = (need.landed[site] + leaving[site] + on_lane).times(need.quantity);
        if let Some(&price) = stage.variance.get(&(site, need.product)) {
            cost += Low(price).times(need.variance);
        }
        if need.is_restricted {
            let mut decided = stage.sources.get(&need.id).into_iter().flatten();
            if !stage.data.stage.network.rules.may_serve(site, need.id)
                || decided.any(|&(named, is_only)| (named == site) != is_only)
            {
                cost = Low::INFINITE;
            }
        }
        Piece {
            cost,
            weight: Low(need.quantity).times(need.unit_weight),
            loss: need.loss,
        }
    }
}
