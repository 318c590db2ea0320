//! The list of open sites beside the map. It is also the key to the map's colours.

use instance::counted;
use plan::comparison::Change;
use plan::description::SiteId;

use crate::graph::{Graph, Role};
use crate::html::{escape, paragraph};
use crate::table::Style;
use crate::{overview, palette};

const MOST_SITES: usize = 10;

/// The busiest first, of the DCs and of the plants that serve customers.
pub(super) fn list(graph: &Graph) -> String {
    let coloured = graph
        .nodes
        .indices()
        .filter(|&it| graph.nodes[it].colour.is_some());
    let sites = graph.busiest_first(coloured);
    let mut items: String = sites
        .iter()
        .take(MOST_SITES)
        .map(|&it| item(graph, it))
        .collect();
    if sites.len() > MOST_SITES {
        let more = sites.len() - MOST_SITES;
        items += &format!("<li><span>and {more} more</span></li>");
    }
    let note = [split_customers(graph), shared_goods(graph)];
    let note: Vec<_> = note.into_iter().flatten().collect();
    format!(
        "<div class='sites'><ul class='dcs'>{items}</ul>{}</div>",
        paragraph("note", &note.join(" "))
    )
}

fn item(graph: &Graph, site: SiteId) -> String {
    let (node, data, description) = (&graph.nodes[site], graph.site(site), &graph.description);
    let is_plant = node.role == Role::Plant;
    let share = overview::share(graph, site).map(|share| {
        let whole = if is_plant { "output" } else { graph.measure() };
        format!("{} of {whole}", Style::Percent.show(share))
    });
    let some = |count: usize, noun: &str| (count > 0).then(|| counted(count, noun));
    let links = description.links.iter().filter(|link| link.from == site);
    let mut supplied: Vec<_> = links.map(|link| link.to).collect();
    supplied.retain(|&to| !graph.role(to).is_customer());
    supplied.sort();
    supplied.dedup();
    let routes = description.routes.iter().filter(|route| route.dc == site);
    let phrases = [
        (node.change == Some(Change::Opened)).then(|| "new".to_owned()),
        data.group.clone().or(is_plant.then(|| "plant".to_owned())),
        data.level.as_ref().map(|level| format!("level {level}")),
        some(node.partners, description.customer_noun),
        some(supplied.len(), "DC").map(|dcs| format!("supplies {dcs}")),
        some(routes.count(), "route"),
        (node.amount == 0.0).then(|| "sends nothing".to_owned()),
    ];
    let phrases: Vec<_> = phrases.into_iter().flatten().collect();
    format!(
        "<li><i style='background:{}'></i><b>{}</b><span>{}</span><span>{}</span></li>",
        graph.colour(site).unwrap_or(palette::INK),
        escape(&data.id),
        share.unwrap_or_default(),
        escape(&phrases.join(" · ")),
    )
}

/// Why the sites' counts add up to more than there are customers.
fn split_customers(graph: &Graph) -> Option<String> {
    let customers = graph.sites_where(Role::is_customer);
    let sources: Vec<_> = customers.map(|it| graph.nodes[it].partners).collect();
    let split = sources.iter().filter(|&&sources| sources > 1).count();
    let served = sources.iter().filter(|&&sources| sources > 0).count();
    let mut plants = graph.with_role(Role::Plant);
    let sender = if plants.any(|it| graph.nodes[it].partners > 0) {
        "site"
    } else {
        "DC"
    };
    let (gets, has) = if split == 1 {
        ("is", "It has")
    } else {
        ("are", "Each has")
    };
    (split > 0).then(|| {
        format!(
            "{split} of {} {gets} split between {sender}s, so the counts add up to {}. {has} the \
             colour of the {sender} that sends it the most.",
            counted(served, graph.description.customer_noun),
            sources.iter().sum::<usize>(),
        )
    })
}

fn shared_goods(graph: &Graph) -> Option<String> {
    let has_stages = graph.nodes.iter().any(|node| node.stage > 0);
    has_stages.then(|| "Goods that pass several DCs count in the share of each.".to_owned())
}
