//! Names on the map. The important ones choose first, and one that finds no room is left out.

use super::frame::{Point, WIDTH, path};
use super::symbols::tied_to;
use crate::html::{escape, shortened};

pub(super) struct Pin<'a> {
    pub at: Point,
    /// Where the site really is.
    pub site: Point,
    pub radius: f64,
    /// `None` where another pin carries the same name.
    pub name: Option<&'a str>,
    /// An open DC or a plant. Its name may cover a lesser pin, and none may cover it.
    pub is_major: bool,
}

/// The map is drawn once, but a phone shows it at half the size, and so needs larger names.
pub(super) struct Lettering {
    class: &'static str,
    size: f64,
    /// How much the style sheet enlarges the markers.
    marker_scale: f64,
    most_minor_names: usize,
}

pub(super) const LETTERINGS: [Lettering; 2] = [
    Lettering {
        class: "wide",
        size: 12.5,
        marker_scale: 1.0,
        most_minor_names: 24,
    },
    Lettering {
        class: "narrow",
        size: 22.0,
        marker_scale: 1.5,
        most_minor_names: 6,
    },
];

const MINOR_SIZE: f64 = 0.86;
const LONGEST_NAME: usize = 22;
/// More pins than this are not tried, so that a crowded map takes no longer.
const MOST_TRIED: usize = 200;
const DIRECTIONS: [(f64, f64); 8] = [
    (1.0, 0.0),
    (-1.0, 0.0),
    (0.0, -1.0),
    (0.0, 1.0),
    (1.0, -1.0),
    (1.0, 1.0),
    (-1.0, -1.0),
    (-1.0, 1.0),
];

#[derive(Clone, Copy)]
struct Area {
    centre: Point,
    half_width: f64,
    half_height: f64,
}

impl Area {
    fn meets(&self, other: &Self) -> bool {
        (self.centre.x - other.centre.x).abs() < self.half_width + other.half_width
            && (self.centre.y - other.centre.y).abs() < self.half_height + other.half_height
    }

    /// The strip along the bottom belongs to the scale.
    fn is_within(&self, height: f64) -> bool {
        (self.half_width..=WIDTH - self.half_width).contains(&self.centre.x)
            && (self.half_height..=height - 26.0 - self.half_height).contains(&self.centre.y)
    }

    fn nearest_to(&self, point: Point) -> Point {
        let Point { x, y } = self.centre;
        Point {
            x: point.x.clamp(x - self.half_width, x + self.half_width),
            y: point.y.clamp(y - self.half_height, y + self.half_height),
        }
    }
}

impl Lettering {
    /// `pins` come in the order of their importance.
    pub(super) fn write(&self, pins: &[Pin], height: f64) -> String {
        let markers = |is_major| {
            let alike = pins.iter().filter(|pin| pin.is_major == is_major);
            alike.map(|pin| self.marker(pin)).collect::<Vec<_>>()
        };
        let (mut taken, minor_markers) = (markers(true), markers(false));
        let (mut text, mut minor_names) = (String::new(), 0);
        for pin in pins.iter().take(MOST_TRIED) {
            let is_hidden = || {
                pins.iter()
                    .any(|it| it.is_major && it.at.distance(pin.at) < it.radius)
            };
            let has_turn = pin.is_major || (minor_names < self.most_minor_names && !is_hidden());
            let Some(name) = pin.name.filter(|_| has_turn) else {
                continue;
            };
            let name = shortened(name, LONGEST_NAME);
            let free = self.spots(pin, &name).into_iter().filter(|(area, _)| {
                area.is_within(height) && !taken.iter().any(|other| area.meets(other))
            });
            let scored = free.map(|(area, step)| {
                let covered = minor_markers.iter().filter(|it| area.meets(it));
                // In a crowd every spot covers some, and the nearest is then the clearest.
                (covered.take(2).count() + step, area, step)
            });
            let best = scored.min_by_key(|&(harm, ..)| harm);
            if let Some((_, area, step)) = best.filter(|&(harm, ..)| pin.is_major || harm == 0) {
                text += &tied_to(pin.site, &self.label(pin, &name, area, step > 0));
                taken.push(area);
                minor_names += usize::from(!pin.is_major);
            }
        }
        format!("<g class='names {}'>{text}</g>", self.class)
    }

    fn marker(&self, pin: &Pin) -> Area {
        let reach = pin.radius * self.marker_scale;
        Area {
            centre: pin.at,
            half_width: reach,
            half_height: reach,
        }
    }

    fn font_size(&self, pin: &Pin) -> f64 {
        self.size * if pin.is_major { 1.0 } else { MINOR_SIZE }
    }

    /// Places around the pin, each with the number of steps that it lies further out.
    fn spots(&self, pin: &Pin, name: &str) -> Vec<(Area, usize)> {
        let size = self.font_size(pin);
        let (half_width, half_height) = (size * width_in_ems(name) / 2.0 + 1.0, 0.62 * size);
        let steps = 0..if pin.is_major { 4 } else { 1 };
        let spots = steps.flat_map(|step| {
            let reach = self.marker(pin).half_width + 2.0 + step as f64 * self.size;
            DIRECTIONS.map(|(right, down)| {
                let centre = Point {
                    x: pin.at.x + right * (reach + half_width),
                    y: pin.at.y + down * (reach + half_height),
                };
                (
                    Area {
                        centre,
                        half_width,
                        half_height,
                    },
                    step,
                )
            })
        });
        spots.collect()
    }

    fn label(&self, pin: &Pin, name: &str, area: Area, is_far: bool) -> String {
        let near = area.nearest_to(pin.at);
        // Fonts differ in width, so the end that faces the pin is the one to fix.
        let (anchor, x) = match area.centre.x - pin.at.x {
            offset if offset > 1.0 => ("start", near.x),
            offset if offset < -1.0 => ("end", near.x),
            _ => ("middle", area.centre.x),
        };
        let (size, class) = (
            self.font_size(pin),
            if pin.is_major { "major" } else { "minor" },
        );
        let leader = is_far.then(|| format!("<path d='{}'/>", path([pin.at, near])));
        format!(
            "{}<text class='{class}' x='{x:.0}' y='{:.0}' font-size='{size:.1}' \
             text-anchor='{anchor}'>{}</text>",
            leader.unwrap_or_default(),
            area.centre.y + 0.35 * size,
            escape(name),
        )
    }
}

/// Generous, since the reader's font is not known.
fn width_in_ems(text: &str) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'l' | 'j' | 'I' | '.' | ',' | ' ' | '-' | '\'' => 0.42,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{2000}'.. => 1.08,
        _ if letter.is_lowercase() => 0.68,
        _ if letter.is_ascii_digit() => 0.7,
        _ => 0.82,
    };
    text.chars().map(width).sum()
}
