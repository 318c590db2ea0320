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
    /// Where the tariffs call for the relaxation by retailer.
    pub layout: Option<Layout<'a>>,
    /// If not, that relaxation takes the nodes whose sizes are decided, or under steep tariffs all, if it
    /// proves more at the root.
    pub begins_by_retailer: bool,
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
        let is_mild = outgrows_lp && !surcharges.are_steep() && surcharges.is_inbound_notable();
        let is_by_retailer = parts.by_retailer.applies(search.is_steep || is_mild);
        let has_tolls = (parts.inbound_tolls).applies(surcharges.is_inbound_steep() || is_mild);
        let first_prices = arcs.first_prices(root, &first_sites);
        Self {
            arcs,
            root,
            splitter: Splitter::new(root, task.incumbent.scale, |dc| {
                arcs.gains(dc, &first_prices)
            }),
            first_prices,
            has_tolls_by_dc: parts.inbound_tolls.applies(surcharges.is_inbound_notable()),
            begins_by_retailer: parts.by_retailer.applies(surcharges.is_outbound_steep()),
            layout: is_by_retailer.then(|| Layout::new(arcs, has_tolls, pool)),
            first_sites,
            search,
            warm_starts: WarmStarts::new(memory),
        }
    }
}
