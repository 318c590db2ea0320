//! Plans for a network with many sites: a first design, and moves that close, open and swap DCs and
//! change a level.
//!
//! A move is tried by a dive through the levels of its sites, on the relaxation by DC. One that may
//! still beat the best plan is then rounded, and improved on true costs.

mod estimate;
mod moves;

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use instance::DcId;
use plan::multi_echelon::Design;

use self::estimate::Estimate;
use self::moves::{Moves, Sites};
use super::local_search::{self, Annealing, Estimates};
use super::rounding::WORTH_CHAINS;
use crate::bounds::by_dc::Arcs;
use crate::bounds::sites::{Alternative, Purpose, SiteBound};
use crate::incumbent::Incumbent;
use crate::model::data::Data;
use crate::model::domain::{Domain, SizeId};
use crate::model::restriction::Restriction;
use crate::tree::sites::heaviest;
use lagrangian::locked;

/// A size with this weight in the mean is fixed without a step of its own.
const SETTLED: f64 = 0.85;

/// A plan this far above the best is tried again with larger levels.
const POOR_FIT: f64 = 0.015;

/// Each rounding of some sizes counts against another as if their best plan cost this share of the gap more.
const WEARINESS: f64 = 0.1;
/// Beyond this share of the gap, they are rounded only as leaves of the tree.
const MOST_HANDICAP: f64 = 0.5;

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

    /// Tries one suggestion or move. Returns false if none is left.
    pub fn step(&self, ascent: &mut dyn SiteBound<'a>, prefers_moves: bool) -> bool {
        let Some(domain) = self.next(prefers_moves) else {
            return false;
        };
        self.dive(domain, ascent);
        true
    }

    /// The sizes that are most worth another rounding, if any are.
    pub fn most_promising(&self) -> Option<Domain<'a>> {
        let (best, mut agenda) = (self.best_sizes()?, locked(&self.agenda));
        let own = agenda.rounded.entry(best).or_insert((f64::INFINITY, 0));
        own.0 = self.incumbent.cost();
        let all = agenda
            .rounded
            .iter()
            .map(|(sizes, &it)| (self.handicap(it), sizes));
        let (handicap, sizes) = all.min_by(|first, second| first.0.total_cmp(&second.0))?;
        (handicap < MOST_HANDICAP).then(|| self.fixing(sizes))
    }

    /// Whether decided sizes are new, or about as much worth a rounding as any.
    pub fn is_promising(&self, domain: &Domain) -> bool {
        let rounded = &locked(&self.agenda).rounded;
        let least = rounded
            .values()
            .map(|&it| self.handicap(it))
            .fold(f64::INFINITY, f64::min);
        (rounded.get(&domain.key())).is_none_or(|&own| self.handicap(own) <= least + WEARINESS)
    }

    /// As a share of the gap.
    fn handicap(&self, (cost, roundings): (f64, u32)) -> f64 {
        let gap = self.incumbent.gap_now().clamp(f64::EPSILON, 0.02);
        (cost / self.incumbent.cost() - 1.0) / gap + WEARINESS * f64::from(roundings)
    }

    /// The domain in which exactly these sizes open.
    fn fixing(&self, sizes: &[SizeId]) -> Domain<'a> {
        let mut domain = self.root.opening(&self.sites_of(sizes));
        sizes.iter().for_each(|&size| domain.fix(size));
        domain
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
    fn dive(&self, mut domain: Domain<'a>, ascent: &mut dyn SiteBound<'a>) {
        let cutoff = self.incumbent.cutoff();
        let (mut way_back, start) = (None, ascent.start());
        while !self.incumbent.stop().is_due() {
            if domain.undecided().next().is_none() {
                let is_new = !locked(&self.agenda).rounded.contains_key(&domain.key());
                if is_new && self.round(&mut domain, ascent, Purpose::Rounding, cutoff) {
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

    /// Bounds decided sizes, and rounds them unless they reach the cut-off. Tells whether that gave a plan.
    pub fn round(
        &self,
        domain: &mut Domain<'a>,
        ascent: &mut dyn SiteBound<'a>,
        purpose: Purpose,
        cutoff: f64,
    ) -> bool {
        let sizes = domain.key();
        ascent.bar(&[]);
        ascent.keep_mean(&domain.sites().collect::<Sites>());
        if ascent.climb(domain, purpose, &|| cutoff, &|_| {}) >= cutoff {
            self.note_rounding(sizes, None);
            return false;
        }
        self.round_mean(domain, ascent).is_some()
    }

    fn note_rounding(&self, sizes: Vec<SizeId>, cost: Option<f64>) {
        let rounded = &mut locked(&self.agenda).rounded;
        let (best, roundings) = rounded.entry(sizes).or_insert((f64::INFINITY, 0));
        (*best, *roundings) = (best.min(cost.unwrap_or(f64::INFINITY)), *roundings + 1);
    }

    /// Offers plans near the mean solution of an ascent with these sizes. Returns the cost of the best.
    /// The ascent keeps its prices, but no bars.
    pub fn round_mean(&self, domain: &Domain, ascent: &mut dyn SiteBound) -> Option<f64> {
        let start = ascent.start();
        ascent.settle(domain);
        let (sites, sizes): (Sites, _) = (domain.sites().collect(), domain.key());
        let mut cost = self.offer_plan(&sites, |restriction, design| {
            design.levels = sizes
                .iter()
                .map(|&size| self.root.sizes.all[size].level)
                .collect();
            ascent.round_into(restriction, design)
        });
        // Levels that suit the relaxation may fit only at a high price in split retailers.
        if cost.is_none_or(|cost| cost > (1.0 + POOR_FIT) * self.incumbent.cost()) {
            let roomy = self.offer_plan(&sites, |restriction, design| {
                ascent.round_into(restriction, design)
            });
            cost = cost.into_iter().chain(roomy).reduce(f64::min);
        }
        self.note_rounding(sizes, cost);
        ascent.bar(&[]);
        ascent.resume(&start);
        cost
    }

    fn add_work(&self, work: f64) {
        locked(&self.agenda).work += work;
    }

    /// The work of local search since the last call, in the ascent's measure.
    pub fn take_work(&self) -> f64 {
        std::mem::take(&mut locked(&self.agenda).work)
    }

    fn offer_plan(
        &self,
        sites: &[DcId],
        adjust: impl FnOnce(&Restriction, &mut Design) -> Vec<Alternative>,
    ) -> Option<f64> {
        let restriction = Restriction::new(self.arcs.data.network, sites.iter().copied());
        let data = Data::new(&restriction.network);
        let mut estimates = Estimates::new(&data);
        let mut design = estimates.roomy_design(&data);
        estimates.alternatives = adjust(&restriction, &mut design);
        let offer = |design: &Design| {
            let ceiling = (1.0 + WORTH_CHAINS) * self.incumbent.cost();
            let found = local_search::improve(&data, &estimates, design, self.incumbent, ceiling);
            self.add_work(TRIAL_WORK * found.work as f64);
            let plan = found.plan?;
            let design = plan.design.clone();
            Some((self.incumbent.offer(restriction.widen(plan))?, design))
        };
        let (mut cost, design) = offer(&design)?;
        // Annealing may make up a good part of the gap, with the relaxation's splits as its moves.
        let reach = 1.0 + WORTH_ANNEALING * self.incumbent.gap_now().min(0.01);
        if !estimates.alternatives.is_empty()
            && (self.is_steep || self.arcs.demands.len() <= FEW_DEMANDS)
            && cost <= reach * self.incumbent.cost()
            && cost > 0.0
            && self.incumbent.parts.annealing
        {
            let seed = cost.to_bits();
            let mut annealing = Annealing::new(&data, &estimates, &design, self.incumbent, 1, seed);
            while annealing.step() {}
            self.add_work(TRIAL_WORK * annealing.work() as f64);
            let found = annealing.designs().filter_map(|design| offer(&design));
            cost = found.map(|found| found.0).fold(cost, f64::min);
        }
        Some(cost)
    }
}

/// A plan is annealed if it is within this share of the gap of the best.
const WORTH_ANNEALING: f64 = 0.15;
/// Under mild tariffs, annealing gains too little for its time with more demands than this.
const FEW_DEMANDS: usize = 2500;

/// What local search takes to price a product, in the ascent's measure of work.
const TRIAL_WORK: f64 = 1500.0;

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
