//! The sizes that each DC may still take. Closed is one of them.

use std::sync::Arc;

use index_vec::IndexVec;
use instance::multi_echelon::Network;
use instance::{DcId, LevelId};
use lagrangian::Resources;
pub(crate) use lagrangian::StateId as SizeId;

#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub dc: DcId,
    /// `None` for closed.
    pub level: Option<LevelId>,
    /// Infinite where the level has no limit.
    pub capacity: f64,
    pub fixed_cost: f64,
}

impl Size {
    /// What all its room is worth at these prices, which are zero where it has no limit.
    pub fn room_at(&self, volume_prices: &[f64]) -> f64 {
        let price: f64 = volume_prices.iter().sum();
        if price > 0.0 {
            price * self.capacity
        } else {
            0.0
        }
    }
}

/// Every DC's sizes: closed, then its levels by increasing capacity.
pub(crate) struct Sizes {
    pub all: IndexVec<SizeId, Size>,
    /// The same as the engine sees them, with the limits on how many DCs open.
    pub resources: Arc<Resources<DcId>>,
}

impl Sizes {
    pub fn new(network: &Network) -> Self {
        Self::holding(network, 0.0)
    }

    /// The open DCs of every plan have at least this much room between them.
    pub fn holding(network: &Network, room: f64) -> Self {
        let (mut all, mut resources) = (Vec::new(), Resources::default());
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
            let levels = all[first + 1..].iter();
            resources.add(
                Some(0.0),
                levels.map(|size| (size.fixed_cost, size.capacity)),
            );
        }
        resources.add_tier(network.dcs.indices(), room);
        resources.add_quota(network.dcs.indices(), network.open_range());
        Self {
            all: all.into(),
            resources: Arc::new(resources),
        }
    }

    pub fn dcs(&self) -> impl Iterator<Item = DcId> + Clone + use<> {
        self.resources.ids()
    }

    pub fn of(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone + use<> {
        self.resources.states_of(dc)
    }

    pub fn closed(&self, dc: DcId) -> SizeId {
        self.of(dc).next().expect("closed is a size of every DC")
    }
}

#[derive(Clone)]
pub(crate) struct Domain<'a> {
    pub sizes: &'a Sizes,
    pub states: lagrangian::Domain<DcId>,
}

impl<'a> Domain<'a> {
    /// All that the what-if rules allow.
    pub fn new(network: &Network, sizes: &'a Sizes) -> Self {
        let is_allowed = |size: &Size| match size.level {
            Some(_) => network.may_open(size.dc),
            None => !network.must_open(size.dc),
        };
        let states = lagrangian::Domain::full(&sizes.resources);
        Self { sizes, states }.keeping(|size| is_allowed(&sizes.all[size]))
    }

    /// The part with only the sizes that `keep` accepts.
    fn keeping(&self, keep: impl Fn(SizeId) -> bool) -> Self {
        let mut part = self.clone();
        part.forbid(self.sizes.all.indices().filter(|&size| !keep(size)));
        part
    }

    pub fn allows(&self, size: SizeId) -> bool {
        self.states.allows(size)
    }

    pub fn forbid(&mut self, sizes: impl IntoIterator<Item = SizeId>) {
        sizes.into_iter().for_each(|size| self.states.remove(size));
    }

    /// Forbids the other sizes of its DC.
    pub fn fix(&mut self, size: SizeId) {
        let sizes = self.sizes.of(self.sizes.all[size].dc);
        self.forbid(sizes.filter(|&other| other != size));
    }

    pub fn of(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone {
        self.states.states(dc)
    }

    /// The sizes at which a DC may open.
    pub fn levels(&self, dc: DcId) -> impl DoubleEndedIterator<Item = SizeId> + Clone {
        self.of(dc)
            .filter(|&size| self.sizes.all[size].level.is_some())
    }

    pub fn may_close(&self, dc: DcId) -> bool {
        self.states.may_close(dc)
    }

    /// The DCs that may open.
    pub fn sites(&self) -> impl Iterator<Item = DcId> + Clone {
        let dcs = self.sizes.dcs();
        dcs.filter(|&dc| self.states.may_open(dc))
    }

    /// The DCs with a choice left.
    pub fn undecided(&self) -> impl Iterator<Item = DcId> + Clone {
        self.sizes.dcs().filter(|&dc| self.states.is_free(dc))
    }

    /// The part in which exactly these DCs open.
    pub fn opening(&self, open: &[DcId]) -> Self {
        let all = &self.sizes.all;
        self.keeping(|size| all[size].level.is_some() == open.contains(&all[size].dc))
    }

    /// The levels that are allowed, which tell this domain from another with the same sites open.
    pub fn key(&self) -> Vec<SizeId> {
        self.sites().flat_map(|dc| self.levels(dc)).collect()
    }
}
