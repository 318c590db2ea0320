//! Sites, flows and routes as GeoJSON (RFC 7946).

use instance::location::Place;
use serde_json::{Value, json};

use crate::graph::{Flow, Graph, Role, Site, SiteId, Tour};

/// Longitude and latitude.
type Position = [f64; 2];

/// The members of the feature collection, with a feature on each line.
pub(crate) fn members(graph: &Graph) -> String {
    let sites = graph.sites.iter().map(|it| site(graph, it));
    let flows = graph.flows.iter().map(|it| flow(graph, it));
    let routes = graph.tours.iter().map(|it| route(graph, it));
    let features = sites.chain(flows).chain(routes);
    let features: Vec<_> = features.map(|feature| feature.to_string()).collect();
    let features = features.join(",\n");
    format!("\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]")
}

fn feature(geometry: Option<Value>, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}

fn site(graph: &Graph, site: &Site) -> Value {
    let mut properties = match site.role {
        Role::Plant => json!({ "kind": "plant" }),
        Role::OpenDc | Role::ClosedDc => json!({ "kind": "dc", "open": site.role == Role::OpenDc }),
        Role::Customer | Role::Unserved => json!({
            "kind": graph.customer_noun,
            "dc": site.dc.map(|dc| graph.sites[dc].id),
        }),
    };
    properties["name"] = site.id.into();
    properties[graph.measure] = site.amount.into();
    let point = position(site).map(|at| json!({ "type": "Point", "coordinates": at }));
    feature(point, properties)
}

fn flow(graph: &Graph, flow: &Flow) -> Value {
    let properties = json!({
        "kind": "flow",
        "from": graph.sites[flow.from].id,
        "to": graph.sites[flow.to].id,
        graph.measure: flow.amount,
        "cost": flow.cost,
    });
    feature(line(graph, [flow.from, flow.to]), properties)
}

fn route(graph: &Graph, tour: &Tour) -> Value {
    let stops: Vec<_> = tour.stops.iter().map(|&it| graph.sites[it].id).collect();
    let properties = json!({
        "kind": "route",
        "route": tour.number,
        "dc": graph.sites[tour.dc].id,
        "stops": stops,
        "load": tour.load,
        "length": tour.length,
        "cost": tour.cost,
    });
    feature(line(graph, tour.circuit()), properties)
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
    let positions = sites.into_iter().map(|site| position(&graph.sites[site]));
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
