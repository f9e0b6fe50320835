//! Where the stations' names stand.

use std::f64::consts::TAU;

use rustc_hash::FxHashMap;

use super::point::Point;
use crate::report::scene::Scene;

pub(super) const FONT_SIZE: f64 = 12.0;
/// Longer names are cut short on the map.
const MAX_CHARACTERS: usize = 28;
/// The side of the squares in which taken space is recorded.
const CELL: f64 = 3.0;
/// What it costs to cover a square with a line in it, and one with a station or a name.
const LINE: u32 = 6;
const TAKEN: u32 = 10_000;

/// A name in a box.
pub(super) struct Label {
    pub text: String,
    pub middle: Point,
    pub half: Point,
    /// Whether there is no room for it, so that it shows only on request.
    pub crowded: bool,
}

/// The cost of writing over each square of the drawing.
#[derive(Default)]
struct Canvas(FxHashMap<(i32, i32), u32>);

impl Canvas {
    fn squares(middle: Point, half: Point) -> impl Iterator<Item = (i32, i32)> {
        let span =
            |middle: f64, half: f64| ((middle - half) / CELL).floor() as i32..=((middle + half) / CELL).floor() as i32;
        span(middle.x, half.x).flat_map(move |x| span(middle.y, half.y).map(move |y| (x, y)))
    }

    fn fill(&mut self, middle: Point, half: Point, cost: u32) {
        self.0.extend(Self::squares(middle, half).map(|square| (square, cost)));
    }

    fn cost(&self, middle: Point, half: Point) -> u32 {
        Self::squares(middle, half).filter_map(|square| self.0.get(&square)).sum()
    }
}

/// `text`, cut short if need be, and about how wide it is in a font like Helvetica.
pub(super) fn fit(text: &str) -> (String, f64) {
    let mut fitted: String = text.chars().take(MAX_CHARACTERS).collect();
    if fitted.len() < text.len() {
        fitted.push('…');
    }
    let width = |character: char| match character {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | '.' | ',' | '\'' | '-' => 0.3,
        'm' | 'w' | 'M' | 'W' => 0.85,
        '\u{2e80}'.. | '…' => 1.0,
        _ if character.is_uppercase() => 0.7,
        _ => 0.56,
    };
    let width = fitted.chars().map(width).sum::<f64>() * FONT_SIZE;
    (fitted, width)
}

/// A label for each station, clear of stations, of other labels and if possible of lines. Stations of a greater
/// radius choose first.
pub(super) fn place(scene: &Scene, points: &[Point], radii: &[f64], widths: &[f64]) -> Vec<Label> {
    let mut canvas = Canvas::default();
    for (link, &width) in scene.network.links().zip(widths) {
        let (a, b) = scene.network.ends(link);
        let (start, along) = (points[a.index()], points[b.index()] - points[a.index()]);
        let steps = (along.length() / CELL).clamp(1.0, 500.0) as u32;
        let half = Point::new(0.4, 0.4) * width;
        (0..=steps).for_each(|step| canvas.fill(start + along * (f64::from(step) / f64::from(steps)), half, LINE));
    }
    points.iter().zip(radii).for_each(|(&point, &radius)| canvas.fill(point, Point::new(0.75, 0.75) * radius, TAKEN));
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| radii[b].total_cmp(&radii[a]));
    let label = |station: usize| {
        let (text, width) = fit(&scene.labels[station]);
        let half = Point::new(width / 2.0 + 1.0, FONT_SIZE * 0.42);
        let spots = [(3.5, 0), (9.0, 30)].into_iter().flat_map(|ring| (0..16).map(move |sixteenth| (ring, sixteenth)));
        let spots = spots.map(|((distance, extra), sixteenth): ((f64, u32), u32)| {
            let outward = Point::towards(f64::from(sixteenth) * TAU / 16.0);
            let side = |part: f64| (part * 2.0).clamp(-1.0, 1.0);
            let corner = Point::new(side(outward.x) * half.x, side(outward.y) * half.y);
            let middle = points[station] + outward * (radii[station] + distance) + corner;
            // Beside a station reads best, then above or below it.
            (canvas.cost(middle, half) + extra + [0, 5, 3, 5, 2, 5, 3, 5][sixteenth as usize % 8], middle)
        });
        let (cost, middle) = spots.min_by_key(|spot| spot.0).unwrap_or_default();
        if cost < TAKEN {
            canvas.fill(middle, half + Point::new(1.5, 0.5), TAKEN);
        }
        (station, Label { text, middle, half, crowded: cost >= TAKEN })
    };
    let mut labels: Vec<(usize, Label)> = order.into_iter().map(label).collect();
    labels.sort_by_key(|label| label.0);
    labels.into_iter().map(|(_, label)| label).collect()
}
