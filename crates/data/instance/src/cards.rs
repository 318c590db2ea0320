//! Which rate card applies to a pair of sites.

use std::collections::HashMap;

use crate::Faults;
use crate::table::{Ids, Row, Table};
use crate::words::folded;

/// The names by which a card can mean a site.
#[derive(Clone, Copy, Debug)]
pub struct CardSite<'a>([Option<&'a str>; 3]);

impl<'a> CardSite<'a> {
    pub fn new(id: &'a str, group: Option<&'a str>, tier: &'a str) -> Self {
        Self([Some(id), group, Some(tier)])
    }
}

/// A card's `from` and `to`, as a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CardEnds(u32, u32);

/// Every site of an instance, numbered in the order given.
#[derive(Debug)]
pub struct CardSites<'a> {
    /// The tiers, and then every other name, once. Their places are their numbers.
    names: Vec<&'a str>,
    tiers: usize,
    is_complete: bool,
    /// The numbers of each site's id, group and tier.
    scopes: Vec<[Option<u32>; 3]>,
}

impl<'a> CardSites<'a> {
    /// A card may name one of the `tiers` even if it has no site. `tables` declare the sites.
    pub fn new(
        sites: impl IntoIterator<Item = CardSite<'a>>,
        tiers: &[&'a str],
        tables: &[&Table],
    ) -> Self {
        let (mut numbers, mut names) = (HashMap::new(), Vec::new());
        let mut number = |name: &'a str| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            })
        };
        for tier in tiers {
            number(tier);
        }
        let scopes = (sites.into_iter())
            .map(|site| site.0.map(|name| name.map(&mut number)))
            .collect();
        Self {
            names,
            tiers: tiers.len(),
            is_complete: tables.iter().all(|table| table.sound),
            scopes,
        }
    }

    /// Reports each `from` and `to` of the cards that names nothing, and gives any row's key.
    pub fn ends(
        &self,
        cards: &Table,
        faults: &mut Faults,
    ) -> impl Fn(Row) -> Option<CardEnds> + use<> {
        let tiers = &self.names[..self.tiers];
        // A tier is a keyword, so `DCs` will do. An id or a group of that spelling comes later, and wins.
        let typed = cards.distinct("from").iter().chain(cards.distinct("to"));
        let respelt = typed.filter_map(|name| {
            let tier = tiers.iter().position(|tier| *tier == folded(name))?;
            Some((name.as_str(), tier as u32))
        });
        let home = format!(
            "the sites, their groups or the tiers ({})",
            tiers.join(", ")
        );
        let names = Ids::new(&home, respelt.chain(self.names.iter().copied().zip(0..)));
        let names = names.complete(self.is_complete);
        let from = names.resolve(cards, "from", faults);
        let to = names.resolve(cards, "to", faults);
        move |row: Row| Some(CardEnds(from(row)?, to(row)?))
    }

    /// The most specific card that `card` finds for two sites: by id before group before tier, and
    /// `from` before `to`.
    pub fn most_specific<T>(
        &self,
        from: usize,
        to: usize,
        mut card: impl FnMut(CardEnds) -> Option<T>,
    ) -> Option<T> {
        let scopes = |site: usize| self.scopes[site].into_iter().flatten();
        scopes(from).find_map(|from| scopes(to).find_map(|to| card(CardEnds(from, to))))
    }
}
