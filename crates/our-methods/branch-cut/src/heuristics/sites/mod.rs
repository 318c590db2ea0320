//! Plans for a network with many sites: a first design, and moves that close, open and swap DCs and
//! change a level.
//!
//! A move is tried by a dive through the levels of its sites. One that may still beat the best plan is
//! then rounded, and improved on true costs.

mod estimate;
mod moves;
mod plans;

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use instance::DcId;

use self::estimate::Estimate;
use self::moves::{Moves, Sites};
use crate::bounds::by_dc::Arcs;
use crate::bounds::sites::{Purpose, SiteBound};
use crate::incumbent::Incumbent;
use crate::model::domain::{Domain, SizeId};
use crate::tree::sites::heaviest;
use lagrangian::locked;

/// A size with this weight in the mean is fixed without a step of its own.
const SETTLED: f64 = 0.85;

/// What all threads' searches share.
pub(crate) struct SiteSearch<'a> {
    arcs: &'a Arcs<'a>,
    incumbent: &'a Incumbent<'a>,
    root: &'a Domain<'a>,
    estimate: Estimate,
    pub is_steep: bool,
    agenda: Mutex<Agenda<'a>>,
}

#[derive(Default)]
struct Agenda<'a> {
    /// The latest from the tree.
    suggestion: Option<Domain<'a>>,
    /// The sizes that the moves start from, and those not yet tried, the likeliest last.
    centre: Option<Vec<SizeId>>,
    moves: Vec<Domain<'a>>,
    dived: HashSet<Vec<SizeId>>,
    /// The cost of the best plan from these sizes, and how often they were rounded.
    rounded: BTreeMap<Vec<SizeId>, (f64, u32)>,
    work: f64,
}

impl<'a> SiteSearch<'a> {
    pub fn new(arcs: &'a Arcs<'a>, incumbent: &'a Incumbent<'a>, root: &'a Domain<'a>) -> Self {
        Self {
            arcs,
            incumbent,
            root,
            estimate: Estimate::new(arcs, root),
            is_steep: false,
            agenda: Mutex::default(),
        }
    }

    fn moves(&self) -> Moves<'_> {
        Moves {
            estimate: &self.estimate,
            domain: self.root,
            count: self.arcs.data.network.open_range(),
            stop: self.incumbent.stop(),
        }
    }

    /// The sites of a first design, which is the first to be tried.
    pub fn first_sites(&self) -> Sites {
        let sites = self.moves().first_design();
        self.suggest(self.root.opening(&sites));
        sites
    }

    /// Every retailer at its cheapest of these sites, all at their largest, and then local search.
    pub fn offer_plain_plan(&self, sites: &[DcId]) {
        self.offer_plan(sites, |_, _| Vec::new());
    }

    /// Asks for a dive in a domain whose sites are all open.
    pub fn suggest(&self, domain: Domain<'a>) {
        let mut agenda = locked(&self.agenda);
        if !agenda.dived.contains(&domain.key()) {
            agenda.suggestion = Some(domain);
        }
    }

    /// Tries one suggestion or move. Returns false if none is left. Under steep tariffs, only a `finer`
    /// relaxation rounds well enough to tell good sizes from poor ones.
    pub fn step<'b>(
        &self,
        ascent: &mut (dyn SiteBound<'a> + 'b),
        finer: Option<&mut (dyn SiteBound<'a> + 'b)>,
        prefers_moves: bool,
    ) -> bool {
        let Some(domain) = self.next(prefers_moves) else {
            return false;
        };
        self.dive(domain, ascent, finer.filter(|_| self.is_steep));
        true
    }

    fn sites_of(&self, sizes: &[SizeId]) -> Sites {
        sizes.iter().map(|&it| self.root.sizes.all[it].dc).collect()
    }

    fn next(&self, prefers_moves: bool) -> Option<Domain<'a>> {
        if let Some(best) = self.best_sizes() {
            let centre = locked(&self.agenda).centre.replace(best.clone());
            if centre.as_ref() != Some(&best) {
                let moves = self.moves_from(&best);
                locked(&self.agenda).moves = moves;
            }
        }
        let mut agenda = locked(&self.agenda);
        loop {
            let is_move = agenda.suggestion.is_none() || prefers_moves && !agenda.moves.is_empty();
            let domain = if is_move {
                agenda.moves.pop()
            } else {
                agenda.suggestion.take()
            }?;
            if agenda.dived.insert(domain.key()) {
                return Some(domain);
            }
        }
    }

    fn best_sizes(&self) -> Option<Vec<SizeId>> {
        let (levels, sizes) = (self.incumbent.design()?.levels, &self.root.sizes.all);
        let is_chosen = |&size: &SizeId| {
            sizes[size].level.is_some() && sizes[size].level == levels[sizes[size].dc]
        };
        Some(sizes.indices().filter(is_chosen).collect())
    }

    /// Changes of site take turns with changes of level, the likeliest last.
    fn moves_from(&self, sizes: &[SizeId]) -> Vec<Domain<'a>> {
        let sites = self.sites_of(sizes);
        let same = self.root.opening(&sites);
        let mut resizings = sizes.iter().zip(&sites).filter_map(|(&size, &dc)| {
            let mut resized = same.clone();
            resized.forbid([size]);
            let is_left = resized.levels(dc).next().is_some();
            is_left.then_some(resized)
        });
        let mut moves = vec![same.clone()];
        for (rank, (_, sites)) in self.moves().neighbours(&sites).iter().enumerate() {
            moves.push(self.root.opening(sites));
            moves.extend((rank % 2 == 1).then(|| resizings.next()).flatten());
        }
        moves.extend(resizings);
        moves.reverse();
        moves
    }

    /// Fixes the clearest levels until all are fixed. After a dead end it takes one step back.
    fn dive<'b>(
        &self,
        mut domain: Domain<'a>,
        ascent: &mut (dyn SiteBound<'a> + 'b),
        mut finer: Option<&mut (dyn SiteBound<'a> + 'b)>,
    ) {
        let cutoff = self.incumbent.cutoff();
        let (mut way_back, start) = (None, ascent.start());
        while !self.incumbent.stop().is_due() {
            if domain.undecided().next().is_none() {
                let is_new = !locked(&self.agenda).rounded.contains_key(&domain.key());
                let rounding = finer.as_deref_mut().unwrap_or(&mut *ascent);
                if is_new && self.round(&mut domain, rounding, cutoff) {
                    return;
                }
            } else if ascent.climb(&mut domain, Purpose::Diving, &|| cutoff, &|_| {}) < cutoff {
                way_back = settle(&mut domain, ascent);
                continue;
            }
            ascent.resume(&start);
            let Some(other) = way_back.take() else { return };
            domain = other;
        }
    }
}

/// Fixes the clear sizes and the clearest of the rest. Returns the domain without that last one.
fn settle<'a>(domain: &mut Domain<'a>, ascent: &dyn SiteBound) -> Option<Domain<'a>> {
    let mut sizes: Vec<SizeId> = domain
        .undecided()
        .filter_map(|dc| heaviest(domain, ascent, dc))
        .collect();
    sizes.sort_by(|&first, &second| ascent.weights()[second].total_cmp(&ascent.weights()[first]));
    let clear = sizes.partition_point(|&size| ascent.weights()[size] >= SETTLED);
    sizes[..clear].iter().for_each(|&size| domain.fix(size));
    let &guess = sizes.get(clear)?;
    let mut other = domain.clone();
    other.forbid([guess]);
    domain.fix(guess);
    Some(other)
}
