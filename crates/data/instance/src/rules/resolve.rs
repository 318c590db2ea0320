//! From stated rules to typed ones, refusing those that contradict each other.

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::{Catalogue, Demand};
use super::pins::{self, Target};
use super::{RuleError, Rules, WhatIf};
use crate::DcId;
use crate::words::{counted, listed};

impl Catalogue<'_> {
    pub fn resolve(&self, stated: &WhatIf) -> Result<Rules<Demand>, RuleError> {
        resolve(self, stated)
    }
}

fn resolve(catalogue: &Catalogue, stated: &WhatIf) -> Result<Rules<Demand>, RuleError> {
    let dcs = |ids: &[String], rule| -> Result<BTreeSet<DcId>, RuleError> {
        let found = ids
            .iter()
            .map(|id| catalogue.dcs.find(id, rule).map(DcId::new));
        found.collect()
    };
    let mut rules = Rules {
        open: dcs(&stated.open, "open")?,
        closed: dcs(&stated.close, "close")?,
        min_dcs: stated.min_dcs,
        max_dcs: stated.max_dcs,
        ..Rules::default()
    };
    let unserved = stated.unserved.iter();
    let unserved: Vec<_> = unserved
        .map(|id| catalogue.buyers.find(id, "unserved"))
        .collect::<Result<_, _>>()?;
    let mut targets = Vec::new();
    for pin in &stated.pin {
        targets.push(pins::resolve(catalogue, pin)?);
    }
    if let Some(path) = &stated.pins {
        targets.extend(pins::read(catalogue, path, false)?);
    }
    if let Some(path) = &stated.today {
        let today = pins::read(catalogue, path, true)?;
        rules.open.extend(today.values());
        targets.extend(today);
    }
    rules.pins = spread(catalogue, targets)?;
    for buyer in unserved {
        rules
            .unserved
            .extend(left_unserved(catalogue, &rules.pins, buyer));
    }
    if stated.today.is_some() {
        leave_out_the_rest(catalogue, &mut rules);
    }
    match contradiction(catalogue, &rules) {
        Some(reason) => Err(RuleError::Contradiction(reason)),
        None => Ok(rules),
    }
}

/// A pin of one product is an exception to its buyer's going unserved.
fn left_unserved(
    catalogue: &Catalogue,
    pins: &BTreeMap<Demand, DcId>,
    buyer: usize,
) -> Vec<Demand> {
    let demands = catalogue.demands_of(buyer).into_iter();
    let (pinned, free): (Vec<_>, Vec<_>) = demands.partition(|demand| pins.contains_key(demand));
    if free.is_empty() { pinned } else { free }
}

/// The DC of each demand. A pin of one product is an exception to its retailer's.
fn spread(
    catalogue: &Catalogue,
    targets: Vec<(Target, DcId)>,
) -> Result<BTreeMap<Demand, DcId>, RuleError> {
    let mut stated = BTreeMap::new();
    for (target, dc) in targets {
        if let Some(other) = stated.insert(target, dc).filter(|&other| other != dc) {
            let (what, dcs) = (catalogue.name(target.0, target.1), [other, dc]);
            let [first, second] = dcs.map(|dc| catalogue.dc(dc));
            return Err(RuleError::Contradiction(format!(
                "{what} is pinned to both {first} and {second}"
            )));
        }
    }
    let mut pins = BTreeMap::new();
    for buyer in stated
        .keys()
        .map(|target| target.0)
        .collect::<BTreeSet<_>>()
    {
        for (_, product) in catalogue.demands_of(buyer) {
            let dc = stated
                .get(&(buyer, Some(product)))
                .or(stated.get(&(buyer, None)));
            pins.extend(dc.map(|&dc| ((buyer, product), dc)));
        }
    }
    let idle: Vec<_> = (stated.keys())
        .filter(|&&(buyer, product)| {
            let products = product.map_or((0, usize::MAX), |product| (product, product));
            pins.range((buyer, products.0)..=(buyer, products.1))
                .next()
                .is_none()
        })
        .map(|&(buyer, product)| catalogue.name(buyer, product))
        .collect();
    if !idle.is_empty() {
        tracing::warn!("there is no demand to pin for {}", listed(&idle));
    }
    Ok(pins)
}

/// Today's network has no DC and no customer beyond those that a rule names.
fn leave_out_the_rest(catalogue: &Catalogue, rules: &mut Rules<Demand>) {
    let in_use = forced(rules);
    let dcs = (0..catalogue.dc_count).map(DcId::new);
    let is_idle = |dc: &DcId| !in_use.contains(dc) && !catalogue.upstream.contains(dc);
    rules.closed.extend(dcs.filter(is_idle));
    let demands = (0..catalogue.buyers.ids.len()).flat_map(|buyer| catalogue.demands_of(buyer));
    rules
        .unserved
        .extend(demands.filter(|demand| !rules.pins.contains_key(demand)));
}

fn forced(rules: &Rules<Demand>) -> BTreeSet<DcId> {
    rules
        .open
        .iter()
        .chain(rules.pins.values())
        .copied()
        .collect()
}

fn contradiction(catalogue: &Catalogue, rules: &Rules<Demand>) -> Option<String> {
    if let Some((&(buyer, product), &dc)) =
        rules.pins.iter().find(|pin| rules.closed.contains(pin.1))
    {
        let (what, dc) = (catalogue.name(buyer, Some(product)), catalogue.dc(dc));
        return Some(format!("{what} is pinned to {dc}, which is to be closed"));
    }
    if let Some(&dc) = rules.open.intersection(&rules.closed).next() {
        return Some(format!(
            "{} is to be both open and closed",
            catalogue.dc(dc)
        ));
    }
    for demand @ &(buyer, _) in &rules.unserved {
        let name = catalogue.name(buyer, None);
        if catalogue.must_serve(*demand) {
            return Some(format!(
                "{name} is to go unserved, and the instance requires a DC for it"
            ));
        } else if rules.pins.contains_key(demand) {
            return Some(format!("{name} is to be both pinned and unserved"));
        }
    }
    miscount(catalogue, rules)
}

fn miscount(catalogue: &Catalogue, rules: &Rules<Demand>) -> Option<String> {
    let forced: Vec<_> = forced(rules)
        .into_iter()
        .filter(|&site| catalogue.is_dc(site))
        .map(|dc| catalogue.dc(dc))
        .collect();
    let closed = rules.closed.iter().filter(|&&site| catalogue.is_dc(site));
    let allowed = catalogue.dc_count - closed.count();
    let stated = |key, count: Option<usize>| Some((count?, format!("{key} is {}", count?)));
    // An `open_dcs` that is too large by itself is a fault of the data, not of the rules.
    let exactly = stated(
        "the instance's open_dcs",
        (catalogue.open_dcs).filter(|&count| count <= catalogue.dc_count),
    );
    let floors = [
        Some((
            forced.len(),
            format!(
                "{} must open ({})",
                counted(forced.len(), "DC"),
                listed(&forced)
            ),
        )),
        stated("min_dcs", rules.min_dcs),
        exactly.clone(),
    ];
    let ceilings = [
        Some((allowed, format!("only {} may open", counted(allowed, "DC")))),
        stated("max_dcs", rules.max_dcs),
        exactly,
    ];
    let (least, floor) = floors.into_iter().flatten().max_by_key(|floor| floor.0)?;
    let (most, ceiling) = ceilings
        .into_iter()
        .flatten()
        .min_by_key(|ceiling| ceiling.0)?;
    (least > most).then(|| format!("{floor}, and {ceiling}"))
}
