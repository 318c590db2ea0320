//! The flow model's bound at a set of prices.
//!
//! Each demand pays its price, and its goods pay for all that they pass on their cheapest way. Each
//! site, lane and line is then credited with the most that it could earn from those payments. No
//! plan costs less than the demands' prices, plus the cheapest design at those credits.
//!
//! `stage` has the data, and `amounts` says how much can be where. At given `prices`, `ways` finds
//! the cheapest ways, `sites` and `charges` the credits, and `timelines` the design. `lots` is a
//! second relaxation, for whole lots that go straight from plants to customers.

mod amounts;
mod charges;
mod covers;
mod deliveries;
mod lots;
mod prices;
mod sites;
mod stage;
mod timelines;
mod ways;

use certificate::{Certificate, Part, Row, Step};
use flow::Network;

use crate::Refusal;
use crate::plans::Plans;
use crate::proof::{self, Proof, Relaxation};
use crate::rounding::{Low, least};
use amounts::Block;
use lots::Lots;
use prices::StagePrices;
use stage::StageData;
use timelines::Timelines;

/// No plan that keeps the network's limits and rules costs less than the result. It is minus
/// infinity if nothing can be said, which takes a subsidy.
pub fn verify_flow(network: &Network, certificate: &Certificate) -> Result<f64, Refusal> {
    let network = &*network.reindexed();
    proof::verify(certificate, flow::MODEL, |proof, claim| {
        let (whole, plans) = Whole::new(network, &certificate.steps)?;
        let bound = proof.bound(&whole, Part::WHOLE, &plans, claim)?;
        Ok(match network.study().is_some_and(|it| it.has_subsidies) {
            true => bound,
            false => bound.max(Low::ZERO),
        })
    })
}

struct Whole<'a> {
    network: &'a Network,
    /// By scenario, and then by period.
    blocks: Vec<Block<'a>>,
    timelines: Timelines,
}

struct Priced {
    /// What depends on no site's state.
    income: Low,
    /// What each state adds to that.
    values: Vec<Low>,
}

impl<'a> Whole<'a> {
    fn new<'c>(network: &'a Network, steps: &[Step]) -> Result<(Self, Plans<'c>), Refusal> {
        let mut stages: Vec<_> = network.stages().map(StageData::new).collect();
        let plans = timelines::all_plans(network, &stages);
        amounts::assign_groups(&mut stages, steps)?;
        stages.sort_by_key(|it| (it.stage.scenario, it.stage.period));
        let has_stock = network.study().is_some_and(|it| it.has_storage());
        let span = if has_stock {
            network.periods().len()
        } else {
            1
        };
        let mut blocks = Vec::new();
        while !stages.is_empty() {
            blocks.push(Block::new(stages.drain(..span).collect(), &plans));
        }
        let stages: Vec<_> = blocks.iter().flat_map(|it| &it.stages).collect();
        let timelines = Timelines::new(network, &stages, covers::covers(&stages, steps)?);
        let whole = Self {
            network,
            blocks,
            timelines,
        };
        Ok((whole, plans))
    }

    /// The flows of these blocks.
    fn price_flows(
        &self,
        blocks: &[Block],
        plans: &Plans,
        prices: &[(Row, f64)],
    ) -> Result<Priced, Refusal> {
        let mut stages: Vec<_> = blocks
            .iter()
            .flat_map(|it| &it.stages)
            .map(StagePrices::new)
            .collect();
        prices::distribute(self.network, &mut stages, plans, prices)?;
        let mut priced = Priced::nothing(plans);
        for (block, stages) in blocks.iter().zip(stages.chunks(blocks[0].stages.len())) {
            let ways = ways::Ways::new(block, stages);
            priced.income += ways.surplus();
            for (position, stage) in stages.iter().enumerate() {
                let (paid, sales) = deliveries::offer(stage, |it| ways.landed(position, it));
                priced.income += paid + stage.limits();
                let tolls = ways.tolls(position);
                sites::add_values(stage, sales, tolls, plans, &mut priced.values);
            }
        }
        Ok(priced)
    }
}

impl Priced {
    fn nothing(plans: &Plans) -> Self {
        Self {
            income: Low::ZERO,
            values: vec![Low::ZERO; plans.state_count()],
        }
    }
}

impl Relaxation for Whole<'_> {
    type Priced = Priced;

    fn price(&self, plans: &Plans, prices: &[(Row, f64)]) -> Result<Priced, Refusal> {
        let mut priced = self.price_flows(&self.blocks, plans, prices)?;
        self.timelines.price_counts(plans, prices, &mut priced);
        Ok(priced)
    }

    fn bound(&self, priced: &Priced, plans: &Plans, enough: Low) -> Low {
        self.timelines.bound(priced, plans, enough)
    }

    fn turn(&self, proof: &Proof, step: &Step, _: Part, plans: &Plans) -> Result<Low, Refusal> {
        let Step::Blocks { proofs, .. } = step else {
            return Err(Refusal::Damaged("whole lots are claimed outside a block"));
        };
        let mut bound = self.bound(&Priced::nothing(plans), plans, Low::INFINITE);
        for (number, block) in (0..).zip(&self.blocks) {
            let named = proofs.iter().find(|it| it.0 == number);
            let part = named.map_or(Part::UNRECORDED, |it| it.1);
            bound += proof.bound(&OneBlock(self, block), part, plans, Low::INFINITE)?;
        }
        Ok(bound)
    }
}

/// The flows of a block, where each site takes the state that suits them best in each period.
struct OneBlock<'a>(&'a Whole<'a>, &'a Block<'a>);

impl Relaxation for OneBlock<'_> {
    type Priced = Priced;

    fn price(&self, plans: &Plans, prices: &[(Row, f64)]) -> Result<Priced, Refusal> {
        (self.0).price_flows(std::slice::from_ref(self.1), plans, prices)
    }

    fn bound(&self, priced: &Priced, plans: &Plans, _: Low) -> Low {
        let best = |site| least(plans.options(site).map(|it| priced.values[it.1]));
        priced.income + plans.resources().map(best).sum()
    }

    fn turn(&self, proof: &Proof, step: &Step, made: Part, plans: &Plans) -> Result<Low, Refusal> {
        let &Step::Lots { lot, .. } = step else {
            return Err(Refusal::Damaged("a block is divided into blocks"));
        };
        match Lots::new(self.1, plans, lot) {
            Some((lots, loads)) => proof.bound(&lots, made, &loads, Low::INFINITE),
            None => Ok(Low(f64::NEG_INFINITY)),
        }
    }
}
