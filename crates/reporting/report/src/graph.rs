//! A plan's description, with what follows from it for each site: its role, stage and colour.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use instance::TOLERANCE;
use instance::location::Place;
use plan::comparison::Change;
use plan::description::{Delivery, Description, Site, SiteId, Tier};

use crate::palette::COLOURS;

pub(crate) struct Graph {
    pub description: Description,
    pub nodes: IndexVec<SiteId, Node>,
    pub deliveries: Vec<Delivery>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub role: Role,
    /// What a customer needs, or what a DC or a plant sends.
    pub amount: f64,
    /// What a DC or a plant sends straight to customers.
    pub delivered: f64,
    /// How many customers it serves, or for a customer, how many sites serve it.
    pub partners: usize,
    /// The site that sends a customer the most.
    pub source: Option<SiteId>,
    /// How many other DCs the goods can pass before they reach this one.
    pub stage: usize,
    /// The place in the palette of an open DC, or of a plant that serves customers.
    pub colour: Option<usize>,
    /// Against the baseline.
    pub change: Option<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Plant,
    ClosedPlant,
    OpenDc,
    ClosedDc,
    Customer,
    /// A customer that gets some of its demand, but not all.
    PartlyServed,
    Unserved,
}

impl Role {
    fn of(site: &Site) -> Self {
        match (site.tier, site.open) {
            (Tier::Plant, Some(false)) => Self::ClosedPlant,
            (Tier::Plant, _) => Self::Plant,
            (Tier::Dc, Some(false)) => Self::ClosedDc,
            (Tier::Dc, _) => Self::OpenDc,
            _ if site.unmet <= TOLERANCE * site.demand => Self::Customer,
            _ if site.unmet >= (1.0 - TOLERANCE) * site.demand => Self::Unserved,
            _ => Self::PartlyServed,
        }
    }

    pub(crate) fn is_customer(self) -> bool {
        matches!(self, Self::Customer | Self::PartlyServed | Self::Unserved)
    }

    pub(crate) fn is_open(self) -> bool {
        matches!(self, Self::Plant | Self::OpenDc)
    }

    pub(crate) fn is_closed(self) -> bool {
        matches!(self, Self::ClosedPlant | Self::ClosedDc)
    }
}

impl Graph {
    pub(crate) fn new(description: Description) -> Self {
        let nodes = description.sites.iter().map(|site| Node {
            role: Role::of(site),
            amount: site.demand,
            delivered: 0.0,
            partners: 0,
            source: None,
            stage: 0,
            colour: None,
            change: None,
        });
        let mut graph = Self {
            nodes: nodes.collect(),
            deliveries: description.deliveries(),
            description,
        };
        graph.add_up();
        graph.number_stages();
        graph.colour_sites();
        graph
    }

    pub(crate) fn site(&self, site: SiteId) -> &Site {
        &self.description.sites[site]
    }

    pub(crate) fn id(&self, site: SiteId) -> &str {
        &self.site(site).id
    }

    pub(crate) fn role(&self, site: SiteId) -> Role {
        self.nodes[site].role
    }

    pub(crate) fn sites_where(&self, test: impl Fn(Role) -> bool) -> impl Iterator<Item = SiteId> {
        let sites = self.nodes.indices();
        sites.filter(move |&site| test(self.role(site)))
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = SiteId> {
        self.sites_where(move |other| other == role)
    }

    pub(crate) fn count(&self, role: Role) -> usize {
        self.with_role(role).count()
    }

    pub(crate) fn busiest_first(&self, sites: impl Iterator<Item = SiteId>) -> Vec<SiteId> {
        let mut sites: Vec<_> = sites.collect();
        sites.sort_by(|&one, &other| self.nodes[other].amount.total_cmp(&self.nodes[one].amount));
        sites
    }

    /// "weight" or "demand".
    pub(crate) fn measure(&self) -> &'static str {
        self.description.measure.word()
    }

    pub(crate) fn is_on_globe(&self) -> bool {
        let mut places = self.description.sites.iter().map(|site| site.place);
        places.any(|place| matches!(place, Some(Place::Globe(_))))
    }

    /// The colour of a site that serves customers, which they share.
    pub(crate) fn colour(&self, site: SiteId) -> Option<&'static str> {
        let source = self.nodes[site].source.unwrap_or(site);
        self.nodes[source].colour.map(crate::palette::colour)
    }

    /// The group of the DCs at a stage, where they have one that no other stage has.
    pub(crate) fn group_of_stage(&self, stage: usize) -> Option<&str> {
        let group = |dc: SiteId| self.site(dc).group.as_deref();
        let is_at_stage = |dc: SiteId| self.nodes[dc].stage == stage;
        let first = group(self.with_role(Role::OpenDc).find(|&dc| is_at_stage(dc))?)?;
        let mut dcs = self.with_role(Role::OpenDc);
        dcs.all(|dc| is_at_stage(dc) == (group(dc) == Some(first)))
            .then_some(first)
    }

    fn add_up(&mut self) {
        let links = self.description.links.iter();
        for link in links.filter(|link| self.description.sites[link.to].tier != Tier::Customer) {
            self.nodes[link.from].amount += link.amount;
        }
        let mut pairs: BTreeMap<_, f64> = BTreeMap::new();
        for delivery in &self.deliveries {
            *pairs.entry((delivery.to, delivery.from)).or_default() += delivery.amount;
        }
        for (&(customer, from), &amount) in &pairs {
            let sender = &mut self.nodes[from];
            sender.amount += amount;
            sender.delivered += amount;
            sender.partners += 1;
            let node = &mut self.nodes[customer];
            node.partners += 1;
            if (node.source).is_none_or(|source| pairs[&(customer, source)] < amount) {
                node.source = Some(from);
            }
        }
    }

    /// Stage by stage, takes the DCs whose suppliers all have theirs. Where DCs supply each other,
    /// the busiest of them goes first.
    fn number_stages(&mut self) {
        let is_dc = |site: SiteId| self.site(site).tier == Tier::Dc;
        let mut suppliers: IndexVec<SiteId, _> = index_vec![Vec::new(); self.nodes.len()];
        for link in &self.description.links {
            if is_dc(link.from) && is_dc(link.to) {
                suppliers[link.to].push(link.from);
            }
        }
        let supplied = self.nodes.indices().filter(|&dc| !suppliers[dc].is_empty());
        let mut waiting = self.busiest_first(supplied);
        while !waiting.is_empty() {
            let is_ready = |dc: &SiteId| !suppliers[*dc].iter().any(|it| waiting.contains(it));
            let dc = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
            let numbered = suppliers[dc].iter().filter(|it| !waiting.contains(it));
            let stages = numbered.map(|&supplier| self.nodes[supplier].stage + 1);
            self.nodes[dc].stage = stages.max().unwrap_or(0);
        }
    }

    /// Once the palette is used up, a site takes the colour whose nearest wearer is furthest away.
    fn colour_sites(&mut self) {
        let plants = self.with_role(Role::Plant);
        let plants = plants.filter(|&plant| self.nodes[plant].partners > 0);
        let mut sites: Vec<_> = self.with_role(Role::OpenDc).chain(plants).collect();
        sites.sort_by_key(|&site| self.nodes[site].partners == 0);
        for (position, &site) in sites.iter().enumerate() {
            let mut nearest = [f64::INFINITY; COLOURS.len()];
            for &earlier in &sites[..position] {
                if let Some(colour) = self.nodes[earlier].colour {
                    let apart = separation(self.site(site).place, self.site(earlier).place);
                    nearest[colour] = nearest[colour].min(apart);
                }
            }
            let in_turn = (0..COLOURS.len()).map(|step| (position + step) % COLOURS.len());
            let furthest = |one: &usize, other: &usize| nearest[*other].total_cmp(&nearest[*one]);
            self.nodes[site].colour = in_turn.min_by(furthest);
        }
    }
}

fn separation(one: Option<Place>, other: Option<Place>) -> f64 {
    match one.zip(other) {
        Some((Place::Globe(one), Place::Globe(other))) => one.angle_to(other),
        Some((Place::Plane { x, y }, Place::Plane { x: to_x, y: to_y })) => {
            (x - to_x).hypot(y - to_y)
        }
        _ => 0.0,
    }
}
