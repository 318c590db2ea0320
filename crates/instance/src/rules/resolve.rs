//! From stated rules to typed ones, refusing those that contradict each other.

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::{Catalogue, Demand};
use super::pins::{self, Target};
use super::{Rules, WhatIf};
use crate::words::{counted, listed};
use crate::{DcId, Faults, Instance};

#[derive(Debug, thiserror::Error)]
pub enum RuleError {
    #[error(
        "what-if rule `{rule}`: {id:?} is not in the instance's {table}s.csv{}",
        hint(nearest)
    )]
    UnknownId {
        rule: &'static str,
        id: String,
        table: &'static str,
        nearest: Option<String>,
    },
    #[error("what-if rule `pin`: {text:?} names no DC. Write {forms}")]
    Malformed { text: String, forms: &'static str },
    #[error("the what-if rules cannot all hold: {0}. Drop or change one of them")]
    Contradiction(String),
    #[error(transparent)]
    Table(#[from] Faults),
}

fn hint(nearest: &Option<String>) -> String {
    (nearest.as_ref()).map_or_else(String::new, |id| format!(". Did you mean {id:?}?"))
}

pub(super) fn resolve(catalogue: &Catalogue, stated: &WhatIf) -> Result<Rules<Demand>, RuleError> {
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
    for id in &stated.unserved {
        rules
            .unserved
            .insert((catalogue.buyers.find(id, "unserved")?, 0));
    }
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
    if stated.today.is_some() {
        leave_out_the_rest(catalogue, &mut rules);
    }
    match contradiction(catalogue, &rules) {
        Some(reason) => Err(RuleError::Contradiction(reason)),
        None => Ok(rules),
    }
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
    let dcs = (0..catalogue.dcs.ids.len()).map(DcId::new);
    rules.closed.extend(dcs.filter(|dc| !in_use.contains(dc)));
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
        if catalogue.must_serve(buyer) {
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
        .map(|dc| catalogue.dc(dc))
        .collect();
    let allowed = catalogue.dcs.ids.len() - rules.closed.len();
    let stated = |key, count: Option<usize>| Some((count?, format!("{key} is {}", count?)));
    // An `open_dcs` that is too large by itself is a fault of the data, not of the rules.
    let exactly = match catalogue.instance {
        Instance::Location(territory) => territory.open_dcs,
        Instance::MultiEchelon(_) => None,
    };
    let exactly = stated(
        "the instance's open_dcs",
        exactly.filter(|&count| count <= catalogue.dcs.ids.len()),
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
