//! The sizes that each DC may still take. Closed is one of them.

use std::ops::Range;

use index_vec::IndexVec;
use instance::multi_echelon::Network;
use instance::{DcId, LevelId};

index_vec::define_index_type! {
    pub(crate) struct SizeId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub dc: DcId,
    /// `None` for closed.
    pub level: Option<LevelId>,
    /// Infinite where the level has no limit.
    pub capacity: f64,
    pub fixed_cost: f64,
}

/// Every DC's sizes: closed, then its levels by increasing capacity.
pub(crate) struct Sizes {
    pub all: IndexVec<SizeId, Size>,
    by_dc: IndexVec<DcId, Range<usize>>,
}

impl Sizes {
    pub fn new(network: &Network) -> Self {
        let (mut all, mut by_dc) = (Vec::new(), IndexVec::new());
        for (dc, site) in network.dcs.iter_enumerated() {
            let first = all.len();
            all.push(Size {
                dc,
                level: None,
                capacity: 0.0,
                fixed_cost: 0.0,
            });
            all.extend(site.levels.iter_enumerated().map(|(level, terms)| Size {
                dc,
                level: Some(level),
                capacity: terms.capacity,
                fixed_cost: terms.fixed_cost,
            }));
            all[first + 1..].sort_by(|first, second| first.capacity.total_cmp(&second.capacity));
            by_dc.push(first..all.len());
        }
        Self {
            all: all.into(),
            by_dc,
        }
    }

    pub fn dcs(&self) -> impl Iterator<Item = DcId> + Clone + use<> {
        (0..self.by_dc.len()).map(DcId::new)
    }

    pub fn of(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone + use<> {
        self.by_dc[dc].clone().map(SizeId::new)
    }

    pub fn closed(&self, dc: DcId) -> SizeId {
        SizeId::new(self.by_dc[dc].start)
    }
}

#[derive(Clone)]
pub(crate) struct Domain<'a> {
    pub sizes: &'a Sizes,
    allowed: IndexVec<SizeId, bool>,
}

impl<'a> Domain<'a> {
    /// All that the what-if rules allow.
    pub fn new(network: &Network, sizes: &'a Sizes) -> Self {
        let is_allowed = |size: &Size| match size.level {
            Some(_) => network.may_open(size.dc),
            None => !network.must_open(size.dc),
        };
        Self {
            sizes,
            allowed: sizes.all.iter().map(is_allowed).collect(),
        }
    }

    pub fn allows(&self, size: SizeId) -> bool {
        self.allowed[size]
    }

    pub fn forbid(&mut self, sizes: impl IntoIterator<Item = SizeId>) {
        sizes
            .into_iter()
            .for_each(|size| self.allowed[size] = false);
    }

    /// Forbids the other sizes of its DC.
    pub fn fix(&mut self, size: SizeId) {
        let sizes = self.sizes.of(self.sizes.all[size].dc);
        self.forbid(sizes.filter(|&other| other != size));
    }

    pub fn of(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone {
        self.sizes.of(dc).filter(|&size| self.allowed[size])
    }

    /// The sizes at which a DC may open.
    pub fn levels(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone {
        self.of(dc)
            .filter(|&size| self.sizes.all[size].level.is_some())
    }

    pub fn may_close(&self, dc: DcId) -> bool {
        self.allowed[self.sizes.closed(dc)]
    }

    /// The DCs that may open.
    pub fn sites(&self) -> impl Iterator<Item = DcId> + Clone {
        let dcs = self.sizes.dcs();
        dcs.filter(|&dc| self.levels(dc).next().is_some())
    }

    /// The DCs with a choice left.
    pub fn undecided(&self) -> impl Iterator<Item = DcId> + Clone {
        self.sizes.dcs().filter(|&dc| self.of(dc).nth(1).is_some())
    }

    /// The part in which exactly these DCs open.
    pub fn opening(&self, open: &[DcId]) -> Self {
        let mut part = self.clone();
        for (allowed, size) in part.allowed.iter_mut().zip(&self.sizes.all) {
            *allowed &= size.level.is_some() == open.contains(&size.dc);
        }
        part
    }

    /// The levels that are allowed, which tell this domain from another with the same sites open.
    pub fn key(&self) -> Vec<SizeId> {
        self.sites().flat_map(|dc| self.levels(dc)).collect()
    }
}
