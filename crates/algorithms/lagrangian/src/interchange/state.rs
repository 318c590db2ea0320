//! A set of open sites, with what every add, drop and swap would save, kept up to date.
//!
//! Opening a site saves its *gain*, and closing one costs its *loss*. A swap saves the gain less
//! the loss, plus an *extra* that only the closed site's customers near the new one make nonzero.

use std::mem::take;
use std::ops::RangeInclusive;

use super::Solution;
use super::nearest::Nearest;

/// Costs as whole numbers, so that sums that are changed millions of times never drift.
#[derive(Clone, Copy)]
struct Scale {
    factor: f64,
    most: f64,
}

impl Scale {
    /// Sums of `terms` costs cannot overflow, and only costs well above `reference` are capped.
    fn new(reference: f64, terms: usize) -> Self {
        let most = (1u64 << 60) as f64 / (terms + 1) as f64;
        let factor = (most / 4.0 / reference.min(f64::MAX)).min(f64::MAX);
        Self { factor, most }
    }

    fn units(self, excess: f64) -> i64 {
        let scaled = excess * self.factor;
        (if scaled < self.most {
            scaled
        } else {
            self.most
        }) as i64
    }
}

/// Where a customer goes, and where it would go next. Units count from its least cost.
#[derive(Clone, Copy)]
struct Service {
    site: u32,
    /// The entries of its list up to and including its second open site.
    depth: u32,
    cost: f64,
    first: i64,
    second: i64,
}

/// A site within the depth of some of an open site's customers.
#[derive(Clone, Copy)]
pub(super) struct Rival {
    pub site: u32,
    customers: i32,
    extra: i64,
}

/// What is about to be added to one site's figures.
#[derive(Clone, Copy, Default)]
struct Change {
    gain: i64,
    extra: i64,
    customers: i32,
    is_listed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub saving: i64,
    pub opens: Option<u32>,
    pub closes: Option<u32>,
}

/// The vectors by site have one more entry, for "nowhere", which is always open.
#[derive(Clone)]
pub(super) struct State<'a> {
    pub nearest: Nearest<'a>,
    values: Vec<(f64, f64)>,
    pub count: RangeInclusive<usize>,
    reference: f64,
    scale: Scale,
    pub total: i64,
    pub is_open: Vec<bool>,
    pub is_free: Vec<bool>,
    /// The open sites that may close, and the number of those that may not.
    pub closable: Vec<u32>,
    pinned: usize,
    opening: Vec<i64>,
    /// Less the cost of opening.
    pub gain: Vec<i64>,
    /// Less the cost of opening.
    pub loss: Vec<i64>,
    services: Vec<Service>,
    members: Vec<Vec<u32>>,
    pub rivals: Vec<Vec<Rival>>,
    /// The open sites that have each site as a rival.
    pub rival_of: Vec<Vec<u32>>,
    /// An open site's best swap with a rival, unless it is stale.
    swaps: Vec<(i64, u32)>,
    is_stale: Vec<bool>,
    changes: Vec<Change>,
    /// Services that start (1) and end (-1), with their customers.
    events: Vec<(Service, u32, i32)>,
    work: u64,
}

impl<'a> State<'a> {
    /// `values` are each site's costs when closed and open. `open` may have any number of sites.
    pub fn new(
        nearest: Nearest<'a>,
        values: &[(f64, f64)],
        count: RangeInclusive<usize>,
        open: &[bool],
    ) -> Self {
        let size = values.len() + 1;
        let differences = values.iter().map(|(closed, open)| (open - closed).abs());
        let is_free: Vec<_> = differences
            .clone()
            .map(f64::is_finite)
            .chain([false])
            .collect();
        let is_open: Vec<_> = (values.iter().enumerate())
            .map(|(site, value)| {
                if is_free[site] {
                    open[site]
                } else {
                    value.1.is_finite()
                }
            })
            .chain([true])
            .collect();
        let (closable, pinned): (Vec<_>, Vec<_>) = (0..values.len() as u32)
            .filter(|&site| is_open[site as usize])
            .partition(|&site| is_free[site as usize]);
        let reference = nearest.spread + differences.filter(|it| it.is_finite()).sum::<f64>();
        let mut state = Self {
            nearest,
            values: values.to_vec(),
            count,
            reference,
            scale: Scale::new(reference, 0),
            total: 0,
            is_open,
            is_free,
            closable,
            pinned: pinned.len(),
            opening: vec![0; size],
            gain: vec![0; size],
            loss: vec![0; size],
            services: Vec::new(),
            members: vec![Vec::new(); size],
            rivals: vec![Vec::new(); size],
            rival_of: vec![Vec::new(); size],
            swaps: vec![(0, 0); size],
            is_stale: vec![true; size],
            changes: vec![Change::default(); size],
            events: Vec::new(),
            work: 0,
        };
        state.rebuild();
        state
    }

    pub fn work(&self) -> u64 {
        self.work + self.nearest.work
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    pub fn sites(&self) -> usize {
        self.values.len()
    }

    pub fn may_grow(&self) -> bool {
        self.closable.len() + self.pinned < *self.count.end()
    }

    pub fn may_shrink(&self) -> bool {
        self.closable.len() + self.pinned > *self.count.start()
    }

    /// The cost above that of every site and customer having its own way.
    fn excess(&self) -> f64 {
        let sites = self.values.iter().zip(&self.is_open);
        let sites = sites.map(|(&(closed, open), &is_open)| {
            (if is_open { open } else { closed }) - closed.min(open)
        });
        let customers = (self.services.iter().enumerate())
            .map(|(customer, service)| service.cost - self.nearest.kept(customer).costs[0]);
        sites.chain(customers).sum()
    }

    /// Makes the units finer if prohibitive costs, now avoided, had made them coarse.
    pub fn refine(&mut self) -> bool {
        let excess = self.excess();
        let is_coarse = excess > 0.0 && excess < self.reference / 1024.0;
        if is_coarse {
            self.reference = excess;
            self.rebuild();
        }
        is_coarse
    }

    pub fn solution(&self) -> Solution {
        let sites = self.values.iter().zip(&self.is_open);
        let sites = sites.map(|(value, &is_open)| if is_open { value.1 } else { value.0 });
        Solution {
            cost: sites.chain(self.services.iter().map(|it| it.cost)).sum(),
            open: (0..self.sites())
                .filter(|&site| self.is_open[site])
                .collect(),
            sites: (self.services.iter())
                .map(|service| Some(service.site).filter(|&site| site as usize != self.sites()))
                .collect(),
        }
    }

    fn rebuild(&mut self) {
        self.scale = Scale::new(self.reference, self.sites() + self.nearest.customers());
        self.total = 0;
        for site in 0..=self.sites() {
            if self.is_free[site] {
                let (closed, open) = self.values[site];
                let [closed, open] =
                    [closed, open].map(|cost| self.scale.units(cost - closed.min(open)));
                self.opening[site] = open - closed;
                self.total += if self.is_open[site] { open } else { closed };
            }
            (self.gain[site], self.loss[site]) = (-self.opening[site], -self.opening[site]);
            self.members[site].clear();
            self.rivals[site].clear();
            self.rival_of[site].clear();
            self.is_stale[site] = true;
        }
        self.services = (0..self.nearest.customers() as u32)
            .map(|customer| self.serve(customer))
            .collect();
        self.account();
    }

    /// Opens those of these sites that are closed, and closes the others. Each is free, and given once.
    pub fn toggle(&mut self, sites: &[u32]) {
        let mut touched = Vec::new();
        for &site in sites {
            let index = site as usize;
            self.is_open[index] ^= true;
            if self.is_open[index] {
                self.closable.push(site);
                self.total += self.opening[index];
            } else {
                self.closable.retain(|&other| other != site);
                self.total -= self.opening[index];
            }
            self.is_stale[index] = true;
            touched.extend(self.rival_of[index].iter().map(|&open| (open, site)));
        }
        touched.sort_unstable();
        for pairs in touched.chunk_by(|one, other| one.0 == other.0) {
            self.members[pairs[0].0 as usize].retain(|&customer| {
                let service = self.services[customer as usize];
                let kept = &self.nearest.kept(customer as usize).sites;
                let is_affected = kept
                    .get(..service.depth as usize)
                    .is_none_or(|near| pairs.iter().any(|pair| near.contains(&pair.1)));
                self.work += 4 + u64::from(service.depth / 8);
                if is_affected {
                    self.events.push((service, customer, -1));
                }
                !is_affected
            });
        }
        for event in 0..self.events.len() {
            let customer = self.events[event].1;
            self.services[customer as usize] = self.serve(customer);
        }
        self.account();
    }

    fn serve(&mut self, customer: u32) -> Service {
        let (nowhere, mut depth) = (self.sites() as u32, 1);
        let service = loop {
            let list = self.nearest.list(customer as usize, depth);
            let mut open =
                (list.sites.iter().enumerate()).filter(|it| self.is_open[*it.1 as usize]);
            let first = open.next();
            let second = open.next().or(first.filter(|it| *it.1 == nowhere));
            if let (Some((first, &site)), Some((second, _))) = (first, second) {
                let units = |entry: usize| self.scale.units(list.costs[entry] - list.costs[0]);
                break Service {
                    site,
                    depth: second as u32 + 1,
                    cost: list.costs[first],
                    first: units(first),
                    second: units(second),
                };
            }
            depth = list.sites.len() + 1;
        };
        self.work += 20 + u64::from(service.depth / 2);
        self.members[service.site as usize].push(customer);
        self.events.push((service, customer, 1));
        service
    }

    /// Brings the gains, losses and extras up to date with the events, one open site at a time.
    fn account(&mut self) {
        let (mut events, mut listed) = (take(&mut self.events), Vec::new());
        events.sort_unstable_by_key(|event| event.0.site);
        for events in events.chunk_by(|one, other| one.0.site == other.0.site) {
            let open = events[0].0.site;
            for &(service, customer, sign) in events {
                self.gather(service, customer, sign, &mut listed);
            }
            self.work += 2 * (listed.len() + self.rivals[open as usize].len()) as u64;
            self.merge(open, &listed);
            listed.clear();
        }
        events.clear();
        self.events = events;
    }

    fn gather(&mut self, service: Service, customer: u32, sign: i32, listed: &mut Vec<u32>) {
        let Service { first, second, .. } = service;
        let (depth, scale, signed) = (service.depth as usize, self.scale, i64::from(sign));
        self.total += signed * first;
        self.loss[service.site as usize] += signed * (second - first);
        self.work += 10 + depth as u64;
        let list = self.nearest.list(customer as usize, depth);
        let (least, changes) = (list.costs[0], &mut self.changes[..]);
        for (&site, &cost) in list.sites[..depth].iter().zip(&list.costs[..depth]) {
            let (units, change) = (scale.units(cost - least), &mut changes[site as usize]);
            let farther = units.max(first);
            change.gain += signed * (farther - units);
            change.extra += signed * (second - farther);
            change.customers += sign;
            if !change.is_listed {
                change.is_listed = true;
                listed.push(site);
            }
        }
    }

    fn merge(&mut self, open: u32, listed: &[u32]) {
        self.is_stale[open as usize] = true;
        let rivals = &mut self.rivals[open as usize];
        rivals.retain_mut(|rival| {
            let change = &mut self.changes[rival.site as usize];
            rival.extra += change.extra;
            rival.customers += take(&mut change.customers);
            if rival.customers == 0 {
                self.rival_of[rival.site as usize].retain(|&other| other != open);
            }
            rival.customers > 0
        });
        for &site in listed {
            let Change {
                gain,
                extra,
                customers,
                ..
            } = take(&mut self.changes[site as usize]);
            if customers > 0 {
                rivals.push(Rival {
                    site,
                    customers,
                    extra,
                });
                self.rival_of[site as usize].push(open);
            }
            if gain != 0 {
                self.gain[site as usize] += gain;
                for &other in &self.rival_of[site as usize] {
                    self.is_stale[other as usize] = true;
                }
            }
        }
    }

    pub fn may_open(&self, site: usize) -> bool {
        !self.is_open[site] && self.is_free[site]
    }

    /// What swapping an open site for one of its rivals saves.
    pub fn saving(&self, open: u32, rival: &Rival) -> i64 {
        self.gain[rival.site as usize] + rival.extra - self.loss[open as usize]
    }

    /// The best swap of an open site for one of its rivals, if it saves anything.
    pub fn best_near_swap(&mut self) -> Option<Move> {
        let mut best = (0, 0, 0);
        for &open in &self.closable {
            let index = open as usize;
            if take(&mut self.is_stale[index]) {
                let mut swap = (0, 0);
                for rival in &self.rivals[index] {
                    let saving = self.saving(open, rival);
                    if saving > swap.0 && !self.is_open[rival.site as usize] {
                        swap = (saving, rival.site);
                    }
                }
                self.swaps[index] = swap;
                self.work += self.rivals[index].len() as u64 / 2;
            }
            if self.swaps[index].0 > best.0 {
                best = (self.swaps[index].0, self.swaps[index].1, open);
            }
        }
        self.spend(1 + self.closable.len() / 2);
        (best.0 > 0).then_some(Move {
            saving: best.0,
            opens: Some(best.1),
            closes: Some(best.2),
        })
    }

    fn best_add(&mut self) -> Option<Move> {
        self.spend(self.sites() / 3);
        let mut best = (i64::MIN, None);
        for (site, &gain) in self.gain.iter().enumerate() {
            if gain > best.0 && self.may_open(site) {
                best = (gain, Some(site as u32));
            }
        }
        best.1.map(|_| Move {
            saving: best.0,
            opens: best.1,
            closes: None,
        })
    }

    fn best_drop(&mut self) -> Option<Move> {
        self.spend(self.closable.len() / 2);
        let site = *self
            .closable
            .iter()
            .min_by_key(|&&site| self.loss[site as usize])?;
        Some(Move {
            saving: -self.loss[site as usize],
            opens: None,
            closes: Some(site),
        })
    }

    /// The best add, drop or swap without an extra, if it saves anything.
    pub fn best_far_move(&mut self) -> Option<Move> {
        let (add, drop) = (self.best_add(), self.best_drop());
        let swap = add.zip(drop).map(|(add, drop)| Move {
            saving: add.saving + drop.saving,
            opens: add.opens,
            closes: drop.closes,
        });
        let moves = [
            swap,
            add.filter(|_| self.may_grow()),
            drop.filter(|_| self.may_shrink()),
        ];
        let best = moves.into_iter().flatten().max_by_key(|it| it.saving);
        best.filter(|it| it.saving > 0)
    }

    pub fn make(&mut self, step: Move) {
        let sites: Vec<_> = step.opens.into_iter().chain(step.closes).collect();
        self.toggle(&sites);
    }

    /// Adds or drops sites greedily until their number is allowed.
    pub fn meet_count(&mut self) {
        loop {
            let step = match self.closable.len() + self.pinned {
                open if open < *self.count.start() => self.best_add(),
                open if open > *self.count.end() => self.best_drop(),
                _ => None,
            };
            let Some(step) = step else { return };
            self.make(step);
        }
    }
}
