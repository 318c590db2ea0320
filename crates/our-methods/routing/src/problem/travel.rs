//! The yearly cost of driving between any two sites.

use index_vec::IndexVec;
use instance::location::{Distance, Lanes, Site, Territory};
use instance::{CustomerId, DcId};

index_vec::define_index_type! {
    /// A customer, or after the last of them a DC.
    pub(crate) struct Node = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

impl From<CustomerId> for Node {
    #[inline]
    fn from(customer: CustomerId) -> Self {
        Self::from_raw(customer.raw())
    }
}

pub(crate) struct Travel {
    customers: usize,
    sites: usize,
    outward: Vec<f64>,
    /// The transpose, unless it is the same.
    inward: Option<Vec<f64>>,
    /// Stands for a missing lane. It is above the cost of any plan, but finite, so that a search
    /// can tell two missing lanes from one.
    forbidden: f64,
    round_trips: IndexVec<DcId, IndexVec<CustomerId, f64>>,
}

impl Travel {
    /// `other_costs` is at least what any plan pays beyond travel.
    pub fn new(territory: &Territory, weight: f64, other_costs: f64) -> Self {
        let customers = territory.customers.len();
        let sites: Vec<Site> = (territory.customers.indices().map(Site::Customer))
            .chain(territory.dcs.indices().map(Site::Dc))
            .collect();
        let size = sites.len();
        let mut outward = Vec::with_capacity(size * size);
        for &from in &sites {
            outward.extend(sites.iter().map(|&to| match territory.lane(from, to) {
                _ if from == to => 0.0,
                Some(cost) => weight * cost,
                None => f64::NAN,
            }));
        }
        let longest = outward.iter().copied().fold(0.0, f64::max);
        let forbidden = 2.0 * (other_costs + 2.0 * longest * customers as f64) + 1.0;
        for cost in outward.iter_mut().filter(|cost| cost.is_nan()) {
            *cost = forbidden;
        }
        let transposed = || (0..size * size).map(|cell| outward[cell % size * size + cell / size]);
        let is_listed = matches!(territory.lanes, Lanes::Listed(_));
        let is_directed = is_listed && !transposed().eq(outward.iter().copied());
        let mut travel = Self {
            customers,
            sites: size,
            inward: is_directed.then(|| transposed().collect()),
            outward,
            forbidden,
            round_trips: IndexVec::new(),
        };
        let has_shortcuts = match territory.lanes {
            Lanes::Listed(_) => true,
            Lanes::Measured { distance, .. } => distance == Distance::EuclideanFloor,
        };
        travel.round_trips = (territory.dcs.indices())
            .map(|dc| travel.round_trips_from(dc, has_shortcuts))
            .collect();
        travel
    }

    #[inline]
    pub fn home(&self, dc: DcId) -> Node {
        Node::new(self.customers + dc.index())
    }

    #[inline]
    pub fn between(&self, from: impl Into<Node>, to: impl Into<Node>) -> f64 {
        self.outward[from.into().index() * self.sites + to.into().index()]
    }

    /// The cost from this site to each other, by node.
    #[inline]
    pub fn out_of(&self, node: Node) -> &[f64] {
        &self.outward[node.index() * self.sites..][..self.sites]
    }

    /// The cost to this site from each other, by node.
    #[inline]
    pub fn bound_for(&self, node: Node) -> &[f64] {
        &self.inward.as_ref().unwrap_or(&self.outward)[node.index() * self.sites..][..self.sites]
    }

    pub fn is_symmetric(&self) -> bool {
        self.inward.is_none()
    }

    /// Whether a cost, of one lane or of a whole plan, is free of missing lanes.
    #[inline]
    pub fn exists(&self, cost: f64) -> bool {
        cost < self.forbidden
    }

    pub fn forbidden(&self) -> f64 {
        self.forbidden
    }

    pub fn length(&self, dc: DcId, stops: &[CustomerId]) -> f64 {
        let home = self.home(dc);
        let (mut length, mut last) = (0.0, home);
        for &stop in stops {
            length += self.between(last, stop);
            last = stop.into();
        }
        length + self.between(last, home)
    }

    /// No route from this DC that visits this customer is shorter.
    #[inline]
    pub fn round_trip(&self, dc: DcId, customer: CustomerId) -> f64 {
        self.round_trips[dc][customer]
    }

    fn round_trips_from(&self, dc: DcId, has_shortcuts: bool) -> IndexVec<CustomerId, f64> {
        let [there, back] = [Self::out_of, Self::bound_for].map(|lanes| {
            let direct = lanes(self, self.home(dc))[..self.customers].to_vec();
            if has_shortcuts {
                shortest_paths(direct, |node| lanes(self, node))
            } else {
                direct
            }
        });
        (there.iter().zip(back))
            .map(|(there, back)| there + back)
            .collect()
    }
}

/// Dijkstra's algorithm through the customers, from the costs of reaching each directly.
fn shortest_paths<'a>(mut costs: Vec<f64>, lanes: impl Fn(Node) -> &'a [f64]) -> Vec<f64> {
    let mut unsettled: Vec<usize> = (0..costs.len()).collect();
    while let Some(nearest) = (0..unsettled.len())
        .min_by(|&one, &other| costs[unsettled[one]].total_cmp(&costs[unsettled[other]]))
    {
        let via = unsettled.swap_remove(nearest);
        let reached = costs[via];
        for (cost, onward) in costs.iter_mut().zip(lanes(Node::new(via))) {
            *cost = cost.min(reached + onward);
        }
    }
    costs
}
