//! The share of demand within each distance of the site that serves it.

use super::bars::{self, Bar};
use crate::Report;
use crate::distances::Distances;
use crate::html::paragraph;
use crate::palette::colour;
use crate::table::{Style, capitalised};
use crate::units::{distance, round_distance};

pub(crate) fn bands(report: &Report) -> String {
    let (graph, description) = (&report.graph, &report.graph.description);
    let Some(distances) = Distances::of(graph) else {
        return String::new();
    };
    let limits = distances.band_limits();
    if limits.is_empty() {
        return String::new();
    }
    let baseline = report.baseline.as_ref();
    let before = baseline.and_then(|it| Some((it.name.as_str(), Distances::of(&it.graph)?)));
    let plans = || before.iter().map(|it| &it.1).chain([&distances]);
    let bars = limits.into_iter().map(|limit| Bar {
        name: format!("Within {}", round_distance(description, limit)),
        parts: vec![(colour(0), distances.share_within(limit))],
        figures: plans()
            .map(|it| Style::Percent.show(it.share_within(limit)))
            .collect(),
    });
    let means = plans().map(|it| distance(description, it.mean)).collect();
    let name = before
        .as_ref()
        .map(|(name, _)| capitalised((*name).to_owned()));
    let heads = name.iter().flat_map(|name| [name, "This plan"]);
    let layout = bars::Layout {
        limit: Some(1.0),
        heads: heads.collect(),
        sums: vec![("Mean distance", means)],
    };
    let mut note = format!(
        "The share of the delivered {} within each distance of the site that serves it.",
        graph.measure()
    );
    note += if description.links.iter().any(|it| it.distance.is_some()) {
        " Distances are those of the lanes."
    } else if description.units.distance_scale == 1.0 {
        " Distances are straight lines."
    } else {
        " Distances are straight lines, scaled for the roads."
    };
    if distances.coverage < 0.9995 {
        let unknown = Style::Percent.show(1.0 - distances.coverage);
        note += &format!(" For {unknown}, no distance is known.");
    }
    let longest = distances.longest().map(|(longest, delivery)| {
        let (from, to) = (graph.id(delivery.from), graph.id(delivery.to));
        format!(
            "The longest is {}, from {from} to {to}.",
            distance(description, longest)
        )
    });
    paragraph("note", &note)
        + &layout.table(&bars.collect::<Vec<_>>())
        + &paragraph("note", &longest.unwrap_or_default())
}
