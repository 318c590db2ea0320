//! What a variable or row is, kept as indices until a file needs its name.

use std::collections::HashMap;

use instance::multi_echelon::Network;
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId};
use solver::algebra::Builder;
use solver::{FileFormat, NameMap, Names, write_model};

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

pub(crate) fn into_file(
    builder: Builder<Label>,
    network: &Network,
    name: &str,
    format: FileFormat,
) -> (String, NameMap) {
    let speller = Speller::new(network);
    let spell = |labels: &[Label]| labels.iter().map(|label| speller.spell(label)).collect();
    let names = Names {
        model: name.to_owned(),
        columns: spell(&builder.column_labels),
        rows: spell(&builder.row_labels),
    };
    (write_model(builder.sized.model, names, format), speller.map)
}

/// Spells labels with the instance's ids, reduced to what every file format takes.
#[derive(Default)]
struct Speller {
    names: HashMap<Key, String>,
    pub map: NameMap,
}

impl Speller {
    pub fn new(network: &Network) -> Self {
        let mut speller = Self::default();
        // Sites share one group, as a lane's label may start with a plant or with a DC.
        let plants = network.plants.iter_enumerated();
        let retailers = network.retailers.iter_enumerated();
        speller.learn(
            network,
            (plants.map(|(id, plant)| (id.into(), &plant.id)))
                .chain((network.dcs.iter_enumerated()).map(|(id, dc)| (id.into(), &dc.id)))
                .chain(retailers.map(|(id, retailer)| (id.into(), &retailer.id))),
        );
        let (products, periods) = (
            network.products.iter_enumerated(),
            network.periods.iter_enumerated(),
        );
        speller.learn(network, products.map(|(id, item)| (id.into(), &item.id)));
        speller.learn(network, periods.map(|(id, span)| (id.into(), &span.id)));
        for (dc, site) in network.dcs.iter_enumerated() {
            let levels = site.levels.iter_enumerated();
            speller.learn(
                network,
                levels.map(|(id, level)| (Key::Level(dc, id), &level.id)),
            );
        }
        speller
    }

    fn learn<'a>(&mut self, network: &Network, group: impl Iterator<Item = (Key, &'a String)>) {
        let (keys, ids): (Vec<Key>, Vec<&String>) = group.unzip();
        let kinds = keys.iter().map(|key| match key {
            Key::Plant(_) => "plant".to_owned(),
            Key::Dc(_) => "dc".to_owned(),
            Key::Retailer(_) => "retailer".to_owned(),
            Key::Product(_) => "product".to_owned(),
            Key::Period(_) => "period".to_owned(),
            Key::Level(dc, _) => format!("level of {}", network.dcs[*dc].id),
            Key::Number(_) => "number".to_owned(),
        });
        let names = self.map.spell(kinds.zip(ids));
        self.names.extend(keys.into_iter().zip(names));
    }

    pub fn spell(&self, label: &Label) -> String {
        let spell_key = |key| match key {
            Key::Number(number) => (number + 1).to_string(),
            _ => self.names[&key].clone(),
        };
        let keys: Vec<String> = label.keys().map(spell_key).collect();
        match keys.is_empty() {
            true => label.family.to_owned(),
            false => format!("{}({})", label.family, keys.join(",")),
        }
    }
}
