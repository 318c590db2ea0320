//! Groups of demands that share their tolls, and the legs of their ways.
//!
//! A group is one product for customers that lie together. The finer the groups, the stronger the
//! bound, and the more shortest paths each step takes. So they are as fine as the work allows.

use std::collections::BTreeMap;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};
use smallvec::SmallVec;

use super::{Layer, StageData};

index_vec::define_index_type! {
    pub struct LegId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// The arcs that one step may look at: over all blocks, and for each demand if that is more.
const MOST_ARCS: usize = 600_000;
const ARCS_PER_NEED: usize = 40;
/// Within this many, every customer is a group.
const FEW_ARCS: usize = 60_000;

/// A group's way through one layer.
pub(crate) struct Leg {
    /// Its group's number in the block.
    pub group: usize,
    pub layer: usize,
    /// The most units of the layer's product that the group can need there.
    pub units: f64,
    pub first_toll: usize,
    /// Whether its product is the group's own, and not a component.
    pub is_final: bool,
    /// The same product a period earlier, if it can be kept.
    pub earlier: Option<LegId>,
    /// With the units of each in one unit of this product.
    pub components: SmallVec<[(LegId, f64); 2]>,
}

/// The cluster of each customer, and whether demands of different periods are kept apart.
struct Grouping {
    clusters: IndexVec<CustomerId, usize>,
    by_period: bool,
}

/// A cluster, a product, and the last of the stages whose demands it has.
type Group = (usize, ProductId, usize);

/// Also tells each need its leg.
pub(super) fn add_legs(
    stages: &mut [StageData],
    layers: &[Layer],
    blocks: usize,
) -> IndexVec<LegId, Leg> {
    let grouping = choose(stages, layers, blocks);
    let (mut legs, mut leg_of) = (IndexVec::new(), BTreeMap::new());
    for (group, quantities) in grouping.groups(stages) {
        let own = add_group(&mut legs, stages, layers, group.1, &quantities);
        leg_of.insert(group, own);
    }
    let count = stages.len();
    for (stage, data) in stages.iter_mut().enumerate() {
        for need in &mut data.needs {
            let last = if grouping.by_period { stage } else { count - 1 };
            need.leg = leg_of[&(grouping.clusters[need.customer], need.product, last)][stage];
        }
    }
    legs
}

fn choose(stages: &[StageData], layers: &[Layer], blocks: usize) -> Grouping {
    let customers = &stages[0].stage.network.customers;
    let one = |by_period| Grouping {
        clusters: index_vec![0; customers.len()],
        by_period,
    };
    if layers.iter().all(|layer| layer.tolls.is_empty()) {
        return one(false);
    }
    let each = Grouping {
        clusters: (0..customers.len()).collect(),
        by_period: true,
    };
    if each.arcs(stages, layers) * blocks <= FEW_ARCS {
        return each;
    }
    let needs: usize = stages.iter().map(|it| it.needs.len()).sum();
    let most = (MOST_ARCS / blocks).max(ARCS_PER_NEED * needs);
    let data = stages
        .iter()
        .max_by_key(|it| it.needs.len())
        .expect("a block has a stage");
    let mut centres = centres(data);
    while !centres.is_empty() {
        let mut ranks: IndexVec<SiteId, Option<usize>> = index_vec![None; data.sizes.len()];
        centres
            .iter()
            .enumerate()
            .for_each(|(rank, &site)| ranks[site] = Some(rank));
        let cluster = |offers: &std::ops::Range<usize>| {
            data.offers[offers.clone()]
                .iter()
                .find_map(|it| ranks[it.from])
        };
        let grouping = Grouping {
            clusters: data
                .offers_of
                .iter()
                .map(|it| cluster(it).unwrap_or(0))
                .collect(),
            by_period: true,
        };
        if grouping.arcs(stages, layers) <= most {
            return grouping;
        }
        centres.truncate(2 * centres.len() / 3);
    }
    one(false)
}

/// The sites that are some customer's nearest, by the weight of those customers.
fn centres(data: &StageData) -> Vec<SiteId> {
    let mut weights: IndexVec<SiteId, f64> = index_vec![0.0; data.sizes.len()];
    for need in &data.needs {
        if let Some(nearest) = data.offers[data.offers_of[need.customer].clone()].first() {
            weights[nearest.from] += need.quantity * data.bulk(need.product);
        }
    }
    let mut centres: Vec<_> = weights
        .indices()
        .filter(|&site| weights[site] > 0.0)
        .collect();
    centres.sort_by(|&one, &other| weights[other].total_cmp(&weights[one]));
    centres
}

impl Grouping {
    /// Each with its units in each stage, up to its last.
    fn groups(&self, stages: &[StageData]) -> BTreeMap<Group, Vec<f64>> {
        let mut groups = BTreeMap::new();
        for (stage, data) in stages.iter().enumerate() {
            let last = if self.by_period {
                stage
            } else {
                stages.len() - 1
            };
            for need in &data.needs {
                let group = groups.entry((self.clusters[need.customer], need.product, last));
                group.or_insert_with(|| vec![0.0; last + 1])[stage] += need.quantity;
            }
        }
        groups
    }

    fn arcs(&self, stages: &[StageData], layers: &[Layer]) -> usize {
        let (sites, mut legs, mut arcs) = (stages[0].sizes.len(), IndexVec::new(), 0);
        for (group, quantities) in self.groups(stages) {
            legs.clear();
            add_group(&mut legs, stages, layers, group.1, &quantities);
            let of_leg = |leg: &Leg| {
                let layer = &layers[leg.layer];
                let passes = if stages[layer.stage].has_cycle { 3 } else { 1 };
                passes * layer.moves.len() + 8 * layer.tolls.len() + 4 * sites
            };
            arcs += legs.iter().map(of_leg).sum::<usize>();
        }
        arcs
    }
}

/// Adds the legs of a group, and gives that of its own product in each stage.
fn add_group(
    legs: &mut IndexVec<LegId, Leg>,
    stages: &[StageData],
    layers: &[Layer],
    product: ProductId,
    quantities: &[f64],
) -> Vec<LegId> {
    let network = stages[0].stage.network;
    let (order, products) = (network.parents_first(), network.products.len());
    let mut contents: IndexVec<ProductId, f64> = index_vec![0.0; products];
    contents[product] = 1.0;
    for &parent in &order {
        for part in network.components(parent) {
            contents[part.product] += part.quantity * contents[parent];
        }
    }
    let mut latest: IndexVec<ProductId, Option<LegId>> = index_vec![None; products];
    let (group, mut own) = (legs.last().map_or(0, |it| it.group + 1), Vec::new());
    for stage in 0..quantities.len() {
        let units: f64 = quantities[stage..].iter().sum();
        for &item in order.iter().rev().filter(|&&item| contents[item] > 0.0) {
            let parts = network.components(item).iter();
            let components = parts.filter_map(|part| Some((latest[part.product]?, part.quantity)));
            let leg = Leg {
                group,
                layer: stage * products + item.index(),
                units: units * contents[item],
                first_toll: 0,
                is_final: item == product,
                earlier: latest[item].filter(|&it| !layers[legs[it].layer].stores.is_empty()),
                components: components.collect(),
            };
            latest[item] = Some(legs.push(leg));
        }
        own.extend(latest[product]);
    }
    own
}
