//! What a simulation found, by id.

use instance::cells;
use instance::multi_echelon::Network;
use instance::table::{Cell, Writer};
use serde::Serialize;

use crate::estimates::CONFIDENCE;
use crate::estimates::{Group, Precision, Tallies};
use crate::policy::Policy;
use crate::{Estimate, Options, Service};

const DETAILS_HEADER: &str = "dc,product,period,review_days,lead_days,order_up_to,cycles,\
    planned_service_level,service_level,service_level_low,service_level_high,\
    planned_fill_rate,fill_rate,fill_rate_low,fill_rate_high";

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Report {
    #[serde(flatten)]
    pub options: Options,
    /// Of every interval.
    pub confidence: f64,
    /// `None` if there is no demand.
    pub overall: Option<Service>,
    pub dcs: Vec<Line>,
    pub products: Vec<Line>,
    /// In the order of time.
    pub periods: Vec<Line>,
    /// Each "PRODUCT at DC" that has `review_days` of zero, and so no cycles.
    pub left_out: Vec<String>,
    /// A CSV table with a row for each DC, product and period.
    #[serde(skip)]
    pub details: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Line {
    pub id: String,
    #[serde(flatten)]
    pub service: Service,
}

impl Report {
    pub(crate) fn new(
        network: &Network,
        options: Options,
        policies: &[Policy],
        left_out: &[Policy],
        tallies: &Tallies,
    ) -> Self {
        let precision = Precision::of(options.replications);
        let line = |(id, group): (&String, &Group)| {
            Some(Line {
                id: id.clone(),
                service: group.service(precision)?,
            })
        };
        let name = |policy: &Policy| {
            format!(
                "{} at {}",
                network.products[policy.product].id, network.dcs[policy.dc].id
            )
        };
        Self {
            options,
            confidence: CONFIDENCE,
            overall: tallies.overall.service(precision),
            dcs: (network.dcs.iter().map(|dc| &dc.id))
                .zip(&tallies.dcs)
                .filter_map(line)
                .collect(),
            products: (network.products.iter().map(|product| &product.id))
                .zip(&tallies.products)
                .filter_map(line)
                .collect(),
            periods: (network.periods.iter().map(|period| &period.id))
                .zip(&tallies.periods)
                .filter_map(line)
                .collect(),
            left_out: left_out.iter().map(name).collect(),
            details: details(network, policies, tallies, precision),
        }
    }
}

fn details(
    network: &Network,
    policies: &[Policy],
    tallies: &Tallies,
    precision: Precision,
) -> Vec<u8> {
    let mut table = Writer::new("details.csv", DETAILS_HEADER.split(','));
    let figures = |estimate: Option<Estimate>| {
        estimate.map_or([Cell::Empty; 4], |it| {
            cells![it.planned, it.achieved, it.low, it.high]
        })
    };
    for (policy, groups) in policies.iter().zip(&tallies.details) {
        for ((period, stretch), group) in network.periods.iter().zip(&policy.stretches).zip(groups)
        {
            let Some(service) = group.service(precision) else {
                continue;
            };
            let about = cells![
                &network.dcs[policy.dc].id,
                &network.products[policy.product].id,
                &period.id,
                policy.review_days,
                policy.lead_days,
                stretch.order_up_to,
                service.cycles as f64
            ];
            table.row(
                about
                    .into_iter()
                    .chain(figures(service.service_level))
                    .chain(figures(service.fill_rate)),
            );
        }
    }
    table.finish().1
}
