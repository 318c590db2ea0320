//! The cuts of a run, saved as the verdicts that they come from.
//!
//! A row would fit only one master. A verdict stays true under any driver, gap or breakpoints, and
//! takes a tenth of the room.

use std::collections::VecDeque;

use formulation::Price;
use instance::multi_echelon::Network;
use instance::{DcId, LevelId, PlantId};
use plan::multi_echelon::Design;
use serde::{Deserialize, Serialize};

/// Beyond this much text the oldest verdicts are dropped; they can be found again.
const MOST_BYTES: usize = 16 << 20;
/// What a verdict takes besides its design.
const OVERHEAD_BYTES: usize = 400;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    verdicts: VecDeque<Verdict>,
    #[serde(skip)]
    bytes: usize,
}

#[derive(Serialize, Deserialize)]
struct Verdict {
    /// Levels, assignments and sources by position, with nothing where there is none.
    design: String,
    /// `None` for a design without a plan.
    bound: Option<f64>,
    design_cost: f64,
}

impl Checkpoint {
    pub fn push(&mut self, design: &Design, price: &Price) {
        let levels = design.levels.iter().map(|level| level.map(LevelId::index));
        let dcs = design
            .assignment
            .iter()
            .flatten()
            .map(|dc| dc.map(DcId::index));
        let plants = design
            .sourcing
            .iter()
            .flatten()
            .map(|plant| plant.map(PlantId::index));
        let fields: Vec<String> = (levels.chain(dcs).chain(plants))
            .map(|position| position.map_or_else(String::new, |at| at.to_string()))
            .collect();
        let design = fields.join(",");
        self.bytes += design.len() + OVERHEAD_BYTES;
        self.verdicts.push_back(Verdict {
            design,
            bound: (!price.is_infeasible()).then_some(price.bound),
            design_cost: price.design_cost,
        });
        while self.bytes > MOST_BYTES
            && let Some(oldest) = self.verdicts.pop_front()
        {
            self.bytes -= oldest.design.len() + OVERHEAD_BYTES;
        }
    }

    /// Skips any verdict that does not fit the network.
    pub fn verdicts(&self, network: &Network) -> impl Iterator<Item = (Design, Price)> {
        self.verdicts.iter().filter_map(|verdict| {
            let price = verdict.bound.map_or(Price::INFEASIBLE, |bound| Price {
                bound,
                design_cost: verdict.design_cost,
                // It may have been final for a wider gap only.
                is_final: false,
                ..Price::INFEASIBLE
            });
            Some((parse(network, &verdict.design)?, price))
        })
    }
}

fn parse(network: &Network, text: &str) -> Option<Design> {
    let mut fields = text.split(',');
    let mut next = |count: usize| match fields.next()? {
        "" => Some(None),
        field => field
            .parse()
            .ok()
            .filter(|&at: &usize| at < count)
            .map(Some),
    };
    let mut design = Design::empty(network);
    for (level, site) in design.levels.iter_mut().zip(&network.dcs) {
        *level = next(site.levels.len())?.map(LevelId::new);
    }
    for dc in design.assignment.iter_mut().flatten() {
        *dc = next(network.dcs.len())?.map(DcId::new);
    }
    for plant in design.sourcing.iter_mut().flatten() {
        *plant = next(network.plants.len())?.map(PlantId::new);
    }
    fields.next().is_none().then_some(design)
}
