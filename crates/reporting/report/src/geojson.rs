//! Sites, flows and routes as GeoJSON (RFC 7946).

use instance::location::Place;
use plan::description::{Link, Route, Site, SiteId};
use serde_json::{Value, json};

use crate::graph::{Graph, Role};

/// Longitude and latitude.
type Position = [f64; 2];

/// The members of the feature collection, with a feature on each line.
pub(crate) fn members(graph: &Graph) -> String {
    let description = &graph.description;
    let sites = graph.nodes.indices().map(|it| site(graph, it));
    let links = description.links.iter().zip(description.link_distances());
    let flows = links.map(|(link, distance)| flow(graph, link, distance));
    let routes = (1..).zip(&description.routes);
    let routes = routes.map(|(number, it)| route(graph, number, it));
    let features = sites.chain(flows).chain(routes);
    let features: Vec<_> = features.map(|feature| feature.to_string()).collect();
    let features = features.join(",\n");
    format!("\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]")
}

fn feature(geometry: Option<Value>, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}

fn site(graph: &Graph, site: SiteId) -> Value {
    let (node, data) = (&graph.nodes[site], graph.site(site));
    let mut properties = match node.role {
        Role::Plant | Role::ClosedPlant => json!({ "kind": "plant" }),
        Role::OpenDc | Role::ClosedDc => json!({ "kind": "dc" }),
        Role::Customer | Role::PartlyServed | Role::Unserved => json!({
            "kind": graph.description.customer_noun,
            "dc": node.source.map(|source| graph.id(source)),
            "unmet": data.unmet,
        }),
    };
    properties["name"] = data.id.as_str().into();
    properties[graph.measure()] = node.amount.into();
    if let Some(open) = data.open {
        properties["open"] = open.into();
    }
    if let Some(group) = &data.group {
        properties["group"] = group.as_str().into();
    }
    if let Some(change) = node.change {
        properties["change"] = json!(change);
    }
    let point = position(data).map(|at| json!({ "type": "Point", "coordinates": at }));
    feature(point, properties)
}

fn flow(graph: &Graph, link: &Link, distance: Option<f64>) -> Value {
    let mut properties = json!({
        "kind": "flow",
        "from": graph.id(link.from),
        "to": graph.id(link.to),
        graph.measure(): link.amount,
        "cost": link.cost,
        "distance": distance,
    });
    if let Some(mode) = &link.mode {
        properties["mode"] = mode.as_str().into();
    }
    feature(line(graph, [link.from, link.to]), properties)
}

fn route(graph: &Graph, number: usize, route: &Route) -> Value {
    let stops: Vec<_> = route.stops.iter().map(|&it| graph.id(it)).collect();
    let properties = json!({
        "kind": "route",
        "route": number,
        "dc": graph.id(route.dc),
        "stops": stops,
        "load": route.load.used,
        "length": route.length,
        "cost": route.cost,
    });
    feature(line(graph, route.circuit()), properties)
}

fn position(site: &Site) -> Option<Position> {
    let Place::Globe(at) = site.place? else {
        return None;
    };
    let turns = if at.longitude.abs() > 180.0 {
        at.longitude.signum()
    } else {
        0.0
    };
    Some([at.longitude - 360.0 * turns, at.latitude])
}

/// `None` if a site on it has no position.
fn line(graph: &Graph, sites: impl IntoIterator<Item = SiteId>) -> Option<Value> {
    let positions = sites.into_iter().map(|site| position(graph.site(site)));
    let parts = cut_at_antimeridian(&positions.collect::<Option<Vec<_>>>()?);
    Some(match parts.as_slice() {
        [whole] => json!({ "type": "LineString", "coordinates": whole }),
        _ => json!({ "type": "MultiLineString", "coordinates": parts }),
    })
}

/// Each leg goes the shorter way round.
fn cut_at_antimeridian(positions: &[Position]) -> Vec<Vec<Position>> {
    let (mut parts, mut part) = (Vec::new(), Vec::<Position>::new());
    for &[longitude, latitude] in positions {
        if let Some(&[from_longitude, from_latitude]) = part.last()
            && (longitude - from_longitude).abs() > 180.0
        {
            let edge = 180_f64.copysign(from_longitude);
            let (before, after) = ((edge - from_longitude).abs(), (edge + longitude).abs());
            let along = if before > 0.0 {
                before / (before + after)
            } else {
                0.0
            };
            let crossing = from_latitude + along * (latitude - from_latitude);
            part.push([edge, crossing]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, crossing]]));
        }
        part.push([longitude, latitude]);
    }
    parts.push(part);
    parts
}
