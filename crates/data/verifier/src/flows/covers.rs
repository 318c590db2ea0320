//! The weight that must leave a set of sites. A certificate names the sites, and no figure.

use certificate::Step;
use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::stage::StageData;
use crate::cover::Cover;
use crate::rounding::{High, Low};
use crate::{Refusal, index};

pub(super) fn covers(stages: &[&StageData], steps: &[Step]) -> Result<Vec<Cover>, Refusal> {
    let network = stages[0].stage.network;
    let (periods, count) = (network.periods().len(), network.sites.len());
    let (mut covers, mut is_taken) = (Vec::new(), vec![false; periods * count]);
    for step in steps {
        let Step::Cover { period, sites } = step else {
            continue;
        };
        let period = index(*period, periods, "period")?;
        let scenarios = stages.iter().filter(|it| it.stage.period == period);
        let (mut members, mut rooms) = (Vec::new(), Vec::new());
        let mut is_member: IndexVec<SiteId, bool> = index_vec![false; count];
        for &site in sites {
            let site = SiteId::new(index(site, count, "site")?);
            if std::mem::replace(&mut is_taken[period * count + site.index()], true) {
                return Err(Refusal::Damaged("a site is in two covers"));
            }
            let room = |option: usize| {
                let rooms = scenarios.clone().filter(|_| option > 0).map(|data| {
                    High(data.level(site, option).capacity).min(data.most_throughput(site))
                });
                rooms.fold(High::ZERO, High::max)
            };
            is_member[site] = true;
            members.push(period * count + site.index());
            rooms.push(
                (0..=stages[0].stage.sites[site].levels.len())
                    .map(room)
                    .collect(),
            );
        }
        let needs = scenarios.map(|data| cut_off(data, &is_member));
        covers.push(Cover {
            members,
            rooms,
            need: needs.fold(Low::ZERO, Low::max),
        });
    }
    Ok(covers)
}

/// The weight that must be delivered in this stage, and cannot be if these sites send nothing.
fn cut_off(data: &StageData, is_member: &IndexVec<SiteId, bool>) -> Low {
    let others = data
        .products()
        .map(|product| senders(data, product, |it| !is_member[it]));
    let others: IndexVec<ProductId, _> = others.collect();
    let (rules, mut weight) = (&data.stage.network.rules, Low::ZERO);
    for (id, demand) in data.stage.demands.iter_enumerated() {
        let mut sites = data.offers[demand.customer].iter().map(|it| it.from);
        if demand.lost_sale_cost.is_none()
            && !sites.any(|it| others[demand.product][it] && rules.may_serve(it, id))
        {
            weight += Low(demand.quantity).times(data.weight(demand.product));
        }
    }
    weight
}

/// The sites that could send the product, if only those that `passes` accepts send any. Lines need
/// no components here, and stock may be there from the period before.
pub(super) fn senders(
    data: &StageData,
    product: ProductId,
    passes: impl Fn(SiteId) -> bool,
) -> IndexVec<SiteId, bool> {
    let sites = &data.stage.sites;
    let has_it = |&site: &SiteId| {
        let goods = &sites[site].goods[product];
        goods.line.is_some() || (goods.storage.is_some() && data.stage.period > 0)
    };
    let mut supplied: Vec<_> = sites.indices().filter(has_it).collect();
    let mut sends = index_vec![false; sites.len()];
    while let Some(site) = supplied.pop() {
        let may_send = sites[site].goods[product].may_send && passes(site);
        if may_send && !std::mem::replace(&mut sends[site], true) {
            supplied.extend(data.transfers[site].iter().map(|it| it.1));
        }
    }
    sends
}
