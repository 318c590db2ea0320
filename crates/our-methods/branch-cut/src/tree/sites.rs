//! Splitting a node of the site tree: on a DC's sizes, or below them on a demand or a source.

use std::sync::Mutex;

use instance::DcId;
use lagrangian::{Branching, Gains, Step, locked};

use super::branching::{Candidate, Decision};
use super::pseudo_costs::PseudoCosts;
use crate::bounds::sites::{Bar, Division, SiteBound};
use crate::model::domain::{Domain, SizeId};

/// A side with less weight than this is the mean's noise.
const NOISE: f64 = 0.03;

/// One part of a node.
pub(crate) struct Part {
    pub states: lagrangian::Domain<DcId>,
    /// Those that it adds.
    pub bars: Vec<Bar>,
    pub bound: f64,
    pub lesson: Option<Lesson>,
}

/// The branch that a part's gain is put down to.
#[derive(Clone, Copy)]
pub(crate) enum Lesson {
    Sizes(Step),
    /// With the money that this side puts at risk.
    Below(Decision, f64),
}

/// What all workers know about splitting.
pub(crate) struct Splitter {
    sizes: Branching<DcId>,
    below: Mutex<PseudoCosts>,
}

impl Splitter {
    pub fn new(root: &Domain, scale: f64, gains: impl FnMut(DcId) -> Gains) -> Self {
        Self {
            sizes: Branching::new(&root.states, scale, gains),
            below: Mutex::default(),
        }
    }

    /// The most promising part first. None if every size is decided. With `counts`, it may also branch on
    /// how many of a group of rival DCs open.
    pub fn split_sizes(
        &self,
        domain: &Domain,
        ascent: &dyn SiteBound,
        gap: f64,
        counts: bool,
    ) -> Vec<Part> {
        let (weights, bounds) = (ascent.weights(), ascent.bounds());
        let Some(halves) = (self.sizes).halves(&domain.states, weights, bounds, gap, NOISE, counts)
        else {
            return round_the_mean(domain, ascent);
        };
        let part = |half: lagrangian::Half<DcId>| Part {
            states: half.domain,
            bars: Vec::new(),
            bound: half.bound,
            lesson: Some(Lesson::Sizes(half.step)),
        };
        halves.map(part).into()
    }

    /// The same on a demand or a source. None if the mean solution divides nothing.
    pub fn split_below(&self, domain: &Domain, ascent: &dyn SiteBound) -> Vec<Part> {
        let candidate = |division: &Division| Candidate {
            decision: match division.sides[1][0] {
                Bar::Serves {
                    retailer, product, ..
                } => Decision::Assignment(retailer, product),
                Bar::Source { dc, product, .. } => Decision::Source(dc, product),
            },
            stake: division.stake,
            rest: division.rest,
        };
        let divisions = ascent.divisions();
        let candidates: Vec<_> = divisions.iter().map(candidate).collect();
        let chosen = locked(&self.below).choose(&candidates);
        let Some(Candidate {
            decision,
            stake,
            rest,
        }) = chosen
        else {
            return Vec::new();
        };
        let chosen = (divisions.into_iter()).find(|it| candidate(it).decision == decision);
        let sides = chosen.into_iter().flat_map(|division| division.sides);
        let part = |(bars, moved): (Vec<Bar>, f64)| Part {
            states: domain.states.clone(),
            bars,
            bound: f64::NEG_INFINITY,
            lesson: Some(Lesson::Below(decision, stake * moved)),
        };
        sides.zip([rest, 1.0 - rest]).map(part).collect()
    }

    pub fn learn(&self, lesson: Lesson, gain: f64) {
        match lesson {
            _ if !gain.is_finite() => {}
            Lesson::Sizes(step) => self.sizes.learn(step, gain),
            Lesson::Below(decision, stake) => locked(&self.below).observe(decision, stake, gain),
        }
    }
}

/// The size of a DC with the most weight.
pub(crate) fn heaviest(domain: &Domain, ascent: &dyn SiteBound, dc: DcId) -> Option<SizeId> {
    domain
        .of(dc)
        .max_by(|&first, &second| ascent.weights()[first].total_cmp(&ascent.weights()[second]))
}

/// Where the mean is one choice of sizes: that choice, and for each DC the plans that first depart
/// from it there.
fn round_the_mean(domain: &Domain, ascent: &dyn SiteBound) -> Vec<Part> {
    let departure = |dc: DcId| {
        let chosen = heaviest(domain, ascent, dc)?;
        let others = domain.of(dc).filter(|&size| size != chosen);
        let bounds = others.map(|size| ascent.bounds()[size]);
        Some((bounds.fold(f64::INFINITY, f64::min), chosen))
    };
    let mut departures: Vec<_> = domain.undecided().filter_map(departure).collect();
    departures.sort_by(|first, second| first.0.total_cmp(&second.0));
    let part = |domain: Domain, bound: f64| Part {
        states: domain.states,
        bars: Vec::new(),
        bound,
        lesson: None,
    };
    let (mut parts, mut kept) = (Vec::new(), domain.clone());
    for (bound, chosen) in departures {
        let mut departed = kept.clone();
        departed.forbid([chosen]);
        parts.push(part(departed, bound));
        kept.fix(chosen);
    }
    if !parts.is_empty() {
        parts.insert(0, part(kept, f64::NEG_INFINITY));
    }
    parts
}
