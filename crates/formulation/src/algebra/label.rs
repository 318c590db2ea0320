//! What a variable or row is, kept as indices until a file needs its name.

use std::collections::{HashMap, HashSet};

use instance::multi_echelon::Network;
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId};

/// With four ids of this length, a name stays within the 100 characters that CBC reads.
const ID_LENGTH: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Plant(PlantId),
    Dc(DcId),
    Retailer(RetailerId),
    Product(ProductId),
    Period(PeriodId),
    Level(DcId, LevelId),
    /// A segment or breakpoint, from zero.
    Number(u32),
}

macro_rules! key_from {
    ($($variant:ident($id:ty)),*) => {$(
        impl From<$id> for Key {
            fn from(id: $id) -> Self {
                Self::$variant(id)
            }
        }
    )*};
}
key_from!(
    Plant(PlantId),
    Dc(DcId),
    Retailer(RetailerId),
    Product(ProductId),
    Period(PeriodId)
);

impl From<usize> for Key {
    fn from(number: usize) -> Self {
        Self::Number(number as u32)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub family: &'static str,
    keys: [Option<Key>; 4],
}

/// `label!("family", dc, period)`, with up to four indices.
macro_rules! label {
    ($family:expr $(, $key:expr)*) => {
        $crate::algebra::Label::new($family, &[$($crate::algebra::Key::from($key)),*])
    };
}
pub(crate) use label;

impl Label {
    pub fn new(family: &'static str, keys: &[Key]) -> Self {
        let keys = std::array::from_fn(|position| keys.get(position).copied());
        Self { family, keys }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.keys.into_iter().flatten()
    }
}

/// Spells labels with the instance's ids, reduced to what every file format takes.
pub(crate) struct Speller(HashMap<Key, String>);

impl Speller {
    pub fn new(network: &Network) -> Self {
        let mut speller = Self(HashMap::new());
        // Sites share one group, as a lane's label may start with a plant or with a DC.
        let plants = network.plants.iter_enumerated();
        let retailers = network.retailers.iter_enumerated();
        speller.learn(
            (plants.map(|(id, plant)| (id.into(), &plant.id)))
                .chain((network.dcs.iter_enumerated()).map(|(id, dc)| (id.into(), &dc.id)))
                .chain(retailers.map(|(id, retailer)| (id.into(), &retailer.id))),
        );
        speller.learn((network.products.iter_enumerated()).map(|(id, item)| (id.into(), &item.id)));
        speller.learn((network.periods.iter_enumerated()).map(|(id, span)| (id.into(), &span.id)));
        for (dc, site) in network.dcs.iter_enumerated() {
            let levels = site.levels.iter_enumerated();
            speller.learn(levels.map(|(id, level)| (Key::Level(dc, id), &level.id)));
        }
        speller
    }

    /// Ids that would look alike get their position in the group after a `~`.
    fn learn<'a>(&mut self, group: impl Iterator<Item = (Key, &'a String)>) {
        let mut taken = HashSet::new();
        for (position, (key, id)) in group.enumerate() {
            let safe = id.chars().take(ID_LENGTH);
            let safe = safe.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
            let mut text: String = safe.collect();
            if !taken.insert(text.clone()) {
                let suffix = format!("~{}", position + 1);
                text.truncate(ID_LENGTH - suffix.len());
                text += &suffix;
            }
            self.0.insert(key, text);
        }
    }

    pub fn spell(&self, label: &Label) -> String {
        let spell_key = |key| match key {
            Key::Number(number) => (number + 1).to_string(),
            _ => self.0[&key].clone(),
        };
        let keys: Vec<String> = label.keys().map(spell_key).collect();
        match keys.is_empty() {
            true => label.family.to_owned(),
            false => format!("{}({})", label.family, keys.join(",")),
        }
    }
}
