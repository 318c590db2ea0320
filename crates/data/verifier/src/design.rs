//! The cheapest design, once each state of each site has a value of its own.
//!
//! Two things tie the sites together: quotas on how many are open, and covers, which are sites
//! that need so much room together. Each kind is kept by itself, and the dearer result stands.

use certificate::Decision;

use crate::cover::Cover;
use crate::plans::Plans;
use crate::rounding::{High, Low, least};

/// So many of these resources are open. None of them comes twice.
#[derive(Clone)]
pub(crate) struct Quota {
    pub members: Vec<usize>,
    pub fewest: usize,
    pub most: usize,
}

impl Quota {
    /// Those that the proof's decisions have set.
    pub fn decided(plans: &Plans) -> impl Iterator<Item = Self> {
        plans.answers.iter().filter_map(|&(decision, is_first)| {
            let Decision::Count { resources, most } = decision else {
                return None;
            };
            let most = *most as usize;
            Some(Self {
                members: resources.iter().map(|&it| it as usize).collect(),
                fewest: if is_first { 0 } else { most + 1 },
                most: if is_first { most } else { usize::MAX },
            })
        })
    }

    pub fn can_be_kept(&self, plans: &Plans) -> bool {
        let members = self.members.iter();
        members.clone().filter(|&&it| !plans.may_close(it)).count() <= self.most
            && members.filter(|&&it| plans.may_open(it)).count() >= self.fewest
    }
}

/// A quota, with those that lie within it.
struct Nest<'a> {
    quota: Quota,
    cover: Option<&'a Cover>,
    inner: Vec<usize>,
    /// Its members that are in none of those.
    own: Vec<usize>,
}

/// What a nest costs with as few open as it may have, and what each further opening adds.
struct Openings {
    cost: Low,
    open: usize,
    further: Vec<Low>,
}

/// The least sum of `values`, which are by state. No two covers share a resource.
pub(crate) fn cheapest(
    values: &[Low],
    plans: &Plans,
    quotas: impl Iterator<Item = Quota>,
    covers: &[Cover],
    enough: Low,
) -> Low {
    let alone = |resource: usize| least(plans.options(resource).map(|it| values[it.1]));
    let unbound: Low = plans.resources().map(alone).sum();
    if unbound >= enough || !unbound.0.is_finite() {
        return unbound;
    }
    let of_covers = covers.iter().map(|it| (it.quota(plans), Some(it)));
    let nests = nest(plans, of_covers.chain(quotas.map(|it| (it, None))));
    let outermost = &nests[0].inner;
    let by_quotas = |nest: usize, values: &[Low]| {
        let Openings { cost, further, .. } = open(&nests, nest, values, plans);
        cost + further.into_iter().map(|it| it.min(Low::ZERO)).sum()
    };
    let mut costs: Vec<Low> = outermost.iter().map(|&it| by_quotas(it, values)).collect();
    let outside: Low = nests[0].own.iter().map(|&it| alone(it)).sum();
    let total = |costs: &[Low]| outside + costs.iter().copied().sum();
    for (place, &nest) in outermost.iter().enumerate() {
        let mut by_covers: Low = nests[nest].quota.members.iter().map(|&it| alone(it)).sum();
        for cover in covers_in(&nests, nest) {
            if total(&costs) >= enough {
                return total(&costs);
            }
            // With minus their capacities for values, the cheapest sites are the roomiest.
            if -by_quotas(nest, &cover.shortfalls(plans)) < High(cover.need.0) {
                return Low::INFINITE;
            }
            let missing = enough.0 - (total(&costs).0 - costs[place].0 + by_covers.0);
            by_covers += cover.least_added(values, plans, missing + 1e-9 * enough.0.abs());
            costs[place] = costs[place].max(by_covers);
        }
    }
    total(&costs)
}

/// The first holds everything. A quota that overlaps a larger one in part is left out.
fn nest<'a>(
    plans: &Plans,
    quotas: impl Iterator<Item = (Quota, Option<&'a Cover>)>,
) -> Vec<Nest<'a>> {
    let all = Quota {
        members: Vec::new(),
        fewest: 0,
        most: usize::MAX,
    };
    let mut quotas: Vec<_> = quotas.collect();
    quotas.sort_by_key(|it| std::cmp::Reverse(it.0.members.len()));
    let (mut nests, mut homes) = (Vec::<Nest>::new(), vec![0; plans.resources().len()]);
    for (quota, cover) in [(all, None)].into_iter().chain(quotas) {
        let (home, number) = (
            quota.members.first().map_or(0, |&it| homes[it]),
            nests.len(),
        );
        if quota.members.iter().all(|&it| homes[it] == home) {
            quota.members.iter().for_each(|&it| homes[it] = number);
            nests
                .get_mut(home)
                .into_iter()
                .for_each(|it| it.inner.push(number));
            nests.push(Nest {
                quota,
                cover,
                inner: Vec::new(),
                own: Vec::new(),
            });
        }
    }
    for (resource, home) in homes.into_iter().enumerate() {
        nests[home].own.push(resource);
    }
    nests
}

fn covers_in<'a>(nests: &[Nest<'a>], nest: usize) -> Vec<&'a Cover> {
    let inner = nests[nest]
        .inner
        .iter()
        .flat_map(|&it| covers_in(nests, it));
    inner.chain(nests[nest].cover).collect()
}

/// A nest's cost is convex in its number of open sites, so the cheapest openings come first.
fn open(nests: &[Nest], nest: usize, values: &[Low], plans: &Plans) -> Openings {
    let Nest {
        quota, inner, own, ..
    } = &nests[nest];
    let (mut cost, mut count, mut further) = (Low::ZERO, 0, Vec::new());
    for &resource in own {
        let side = |is_open: bool| {
            let options = plans.options(resource).filter(|it| (it.0 > 0) == is_open);
            least(options.map(|it| values[it.1]))
        };
        let (closed, opened) = (side(false), side(true));
        if closed == Low::INFINITE {
            (cost, count) = (cost + opened, count + 1);
        } else {
            // Both figures are taken as they stand, so their difference is all that needs rounding.
            cost += closed;
            further.extend((opened < Low::INFINITE).then(|| opened - High(closed.0)));
        }
    }
    for mut inner in inner.iter().map(|&it| open(nests, it, values, plans)) {
        (cost, count) = (cost + inner.cost, count + inner.open);
        further.append(&mut inner.further);
    }
    let lacking = quota.fewest.saturating_sub(count);
    if count + lacking > quota.most || lacking > further.len() {
        return Openings {
            cost: Low::INFINITE,
            open: 0,
            further: Vec::new(),
        };
    }
    bring_forward(&mut further, quota.most - count);
    further.truncate(quota.most - count);
    bring_forward(&mut further, lacking);
    Openings {
        cost: cost + further.drain(..lacking).sum(),
        open: count + lacking,
        further,
    }
}

/// Moves so many of the least to the front.
fn bring_forward(costs: &mut [Low], count: usize) {
    if 0 < count && count < costs.len() {
        costs.select_nth_unstable_by(count, |one, other| one.0.total_cmp(&other.0));
    }
}
