//! What all workers in the tree over the DCs' sizes share, and which relaxations the tariffs call for.

use instance::DcId;
use lagrangian::Pool;

use super::forest::Task;
use crate::bounds::by_dc::Arcs;
use crate::bounds::by_retailer::Layout;
use crate::bounds::sites::Start;
use crate::heuristics::sites::SiteSearch;
use crate::model::domain::Domain;
use crate::model::surcharges::Surcharges;
use crate::tree::sites::Splitter;
use crate::tree::warm_starts::WarmStarts;

/// With more inbound shipments times demands than this, the master LP has too many segment cuts.
const MANY_SEGMENT_TERMS: usize = 1_000_000;

pub(super) struct SiteTree<'a> {
    pub arcs: &'a Arcs<'a>,
    pub root: &'a Domain<'a>,
    pub search: SiteSearch<'a>,
    pub first_sites: Vec<DcId>,
    pub first_prices: Vec<f64>,
    pub has_tolls_by_dc: bool,
    pub splitter: Splitter,
    pub warm_starts: WarmStarts<Start>,
    /// Where the relaxation by retailer is called for, or quick enough to try.
    pub layout: Option<Layout<'a>>,
    /// Whether that relaxation takes the root, and whether it takes every node whose sizes are decided.
    pub begins_by_retailer: bool,
    pub ends_by_retailer: bool,
}

impl<'a> SiteTree<'a> {
    pub fn new(
        task: &Task<'a>,
        arcs: &'a Arcs<'a>,
        root: &'a Domain<'a>,
        pool: &Pool,
        memory: usize,
    ) -> Self {
        let mut search = SiteSearch::new(arcs, task.incumbent, root);
        let first_sites = search.first_sites();
        let surcharges = Surcharges::of(arcs.data, &first_sites);
        let parts = task.incumbent.parts;
        search.is_steep = parts.by_retailer.applies(surcharges.are_steep());
        let shipments = first_sites.len() * arcs.data.network.plants.len() * arcs.data.periods;
        let outgrows_lp = shipments.saturating_mul(arcs.demands.len()) > MANY_SEGMENT_TERMS;
        let is_notable = surcharges.is_inbound_notable();
        let ends_by_retailer =
            (parts.by_retailer).applies(search.is_steep || outgrows_lp && is_notable);
        // Only where a split costs extra can it prove more than the relaxation by DC.
        let has_steps =
            |&dc: &DcId| (arcs.lanes[dc].iter()).any(|it| arcs.part_loads(dc, it).is_some());
        let is_worth_trying = !outgrows_lp && first_sites.iter().any(has_steps);
        let has_layout = ends_by_retailer || parts.by_retailer.applies(is_worth_trying);
        let has_tolls = (parts.inbound_tolls).applies(
            surcharges.is_inbound_steep() || is_notable && !surcharges.is_outbound_steep(),
        );
        let first_prices = arcs.first_prices(root, &first_sites);
        Self {
            arcs,
            root,
            splitter: Splitter::new(root, task.incumbent.scale, |dc| {
                arcs.gains(dc, &first_prices)
            }),
            first_prices,
            has_tolls_by_dc: parts.inbound_tolls.applies(is_notable),
            begins_by_retailer: parts.by_retailer.applies(surcharges.is_outbound_steep()),
            ends_by_retailer,
            layout: has_layout.then(|| Layout::new(arcs, has_tolls, pool)),
            first_sites,
            search,
            warm_starts: WarmStarts::new(memory),
        }
    }
}
