//! Laying the outer loop out in the spline's parameter square.
//!
//! A shallow loop is simply projected. Any other is unrolled: it keeps its lengths, and its turning as measured about
//! the surface normal, so the parameterisation is nearly isometric where it matters most, along the edges.

use std::f64::consts::TAU;

use nalgebra::Rotation2;

use super::anchors::Anchors;
use super::problem::Continuity;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Vec2, Vec3, angle, any_perpendicular, lerp, min_by_score, polygon, signed_angle, unit, vector_area};

/// The cosine of the steepest slope, of a curve or of a binding tangent plane, at which a loop is still projected.
/// Projection squeezes a steep part into few spans; unrolling trusts normals, which on free edges are guesses.
const SHALLOW: f64 = 0.8;
/// How much of the turning between corners is kept, in the order tried. A ramp that winds round more than once
/// overlaps itself unless it is straightened.
const STRAIGHTENINGS: [f64; 3] = [1.0, 0.5, 0.0];
/// More turning than this between neighbouring chords is a corner.
const CORNER_TURN: f64 = 0.5;
/// The two ends of a strip take up less than this fraction of its loop.
const STRIP: f64 = 0.15;
/// Room around the loop, as a fraction of its width and height, for its feet to wander in as the surface settles.
const MARGIN: f64 = 0.06;
/// A very thin loop's margin is at least this fraction of its length.
const MIN_MARGIN: f64 = 0.004;

/// A point of the outer loop. Where two curves meet, there is one for both.
struct Station {
    point: Vec3,
    normal: Vec3,
    is_corner: bool,
}

/// A place in the parameter square for each anchor of the outer loop.
#[derive(Clone)]
pub struct FlatLayout {
    feet: Vec<Vec2>,
    /// The lengths that the square's sides stand for; u is the longer.
    pub extent: Vec2,
    pub is_shallow: bool,
    /// How fast the surface should leave the loop, per length of the layout.
    pub speed: f64,
}

impl FlatLayout {
    pub fn place(&self, anchors: &mut Anchors) {
        let mut first = 0;
        for chain in &mut anchors.chains[..anchors.problem.loops[0].len()] {
            for (k, anchor) in chain.anchors.iter_mut().enumerate() {
                anchor.foot = self.feet[(first + k) % self.feet.len()];
            }
            first += chain.anchors.len() - 1;
        }
    }
}

/// The layouts that do not overlap themselves, likeliest first. Each is made only when it is asked for.
pub fn layouts(anchors: &Anchors) -> impl Iterator<Item = FlatLayout> + use<> {
    let stations = stations(anchors);
    let axis = unit(vector_area(&stations.iter().map(|station| station.point).collect::<Vec<_>>()));
    let is_shallow = is_shallow(anchors, axis);
    let speed = leaving_speed(&stations, axis);
    let mut methods: Vec<Flattening> = STRAIGHTENINGS.map(|kept| Flattening::Unrolled { kept }).into();
    methods.insert(if is_shallow { 0 } else { 1 }, Flattening::Projected);
    if is_strip(anchors, &stations) {
        methods.insert(0, Flattening::Unrolled { kept: 0.0 });
    }
    methods.extend([Flattening::Lens, Flattening::Circle]);
    methods.into_iter().filter_map(move |method| {
        let polygon = match method {
            Flattening::Projected => projected(&stations, axis),
            Flattening::Unrolled { kept } => unrolled(&stations, kept),
            Flattening::Lens => as_a_lens(&stations)?,
            Flattening::Circle => on_a_circle(&stations),
        };
        let is_simple =
            polygon::signed_area(&polygon) > 0.0 && polygon::self_crossing(std::slice::from_ref(&polygon)).is_none();
        is_simple.then(|| boxed(&polygon)).map(|(feet, extent)| FlatLayout { feet, extent, is_shallow, speed })
    })
}

enum Flattening {
    Projected,
    Unrolled { kept: f64 },
    Lens,
    Circle,
}

fn stations(anchors: &Anchors) -> Vec<Station> {
    let chains = anchors.outer();
    let mut stations = vec![];
    for (chain, previous) in chains.iter().zip(chains.iter().cycle().skip(chains.len() - 1)) {
        let arriving = previous.anchors[previous.anchors.len() - 1].contact.normal;
        for (k, anchor) in chain.anchors[..chain.anchors.len() - 1].iter().enumerate() {
            let normal = if k == 0 { unit(anchor.contact.normal + arriving) } else { anchor.contact.normal };
            stations.push(Station { point: anchor.point, normal, is_corner: k == 0 });
        }
    }
    stations
}

/// Whether the loop has four corners and binding tangent planes, and is long and narrow, as a fillet is. It bends hard
/// across its width, so its spans must run along it, however it curves.
fn is_strip(anchors: &Anchors, stations: &[Station]) -> bool {
    let (chords, fractions) = chords(stations);
    let turns = |k: &usize| {
        stations[*k].is_corner && angle(chords[(k + chords.len() - 1) % chords.len()], chords[*k]) > CORNER_TURN
    };
    let corners: Vec<f64> = (0..stations.len()).filter(turns).map(|k| fractions[k]).collect();
    let [a, b, c, d] = corners[..] else { return false };
    let one_pair = b - a + d - c;
    one_pair.min(1.0 - one_pair) < STRIP && anchors.outer().iter().all(|chain| chain.holds(Continuity::G1))
}

fn is_shallow(anchors: &Anchors, axis: Vec3) -> bool {
    anchors.outer().iter().all(|chain| {
        chain.anchors.iter().all(|anchor| {
            anchor.tangent.cross(&axis).norm() > SHALLOW
                && (chain.is_roughly_guessed() || anchor.contact.normal.dot(&axis) > SHALLOW)
        })
    })
}

/// A dome is further across than the disc within its rim: by θ / sin θ, if its normals there are θ from its axis. At a
/// corner the speeds along the two curves fix the speed across, so a loop with corners keeps to 1.
fn leaving_speed(stations: &[Station], axis: Vec3) -> f64 {
    /// Below this angle its sine is the angle, to seven digits.
    const LEVEL: f64 = 1e-3;
    /// The steepest θ that counts, short of where the ratio has no bound.
    const STEEPEST: f64 = 2.5;
    let (chords, _) = chords(stations);
    let has_corner = chords.iter().zip(chords.iter().cycle().skip(1)).any(|(&a, &b)| angle(a, b) > CORNER_TURN);
    let least = stations.iter().map(|station| angle(station.normal, axis)).fold(STEEPEST, f64::min);
    if has_corner || least < LEVEL { 1.0 } else { least / least.sin() }
}

fn projected(stations: &[Station], axis: Vec3) -> Vec<Vec2> {
    let x = any_perpendicular(axis);
    stations.iter().map(|station| Vec2::new(station.point.dot(&x), station.point.dot(&axis.cross(&x)))).collect()
}

/// The chord from each station to the next, and the fraction of the perimeter that lies before each.
fn chords(stations: &[Station]) -> (Vec<Vec3>, Vec<f64>) {
    let next = stations.iter().cycle().skip(1);
    let chords: Vec<Vec3> = stations.iter().zip(next).map(|(from, to)| to.point - from.point).collect();
    let perimeter: f64 = chords.iter().map(Vec3::norm).sum();
    let advance = |travelled: &mut f64, chord: &Vec3| Some(std::mem::replace(travelled, *travelled + chord.norm()));
    let fractions = chords.iter().scan(0.0, advance).map(|travelled| travelled / perimeter).collect();
    (chords, fractions)
}

/// On a curved surface the turning does not add up to 2π, and the ends do not meet. Both are spread by arc length.
fn unrolled(stations: &[Station], kept: f64) -> Vec<Vec2> {
    let (chords, fractions) = chords(stations);
    let count = stations.len();
    let turn = |k: usize| {
        let angle = signed_angle(chords[(k + count - 1) % count], chords[k], stations[k].normal);
        if stations[k].is_corner { angle } else { kept * angle }
    };
    let missing = TAU - (0..count).map(turn).sum::<f64>();
    let mut layout = vec![];
    let mut here = Vec2::zeros();
    let mut heading = 0.0;
    for k in 0..count {
        layout.push(here);
        heading += turn(k);
        let middle = lerp(fractions[k], fractions.get(k + 1).copied().unwrap_or(1.0), 0.5);
        here += Rotation2::new(heading + missing * middle) * Vec2::x() * chords[k].norm();
    }
    layout.iter().zip(fractions).map(|(point, fraction)| point - here * fraction).collect()
}

/// For a sliver, whose long sides cross when they are unrolled: they lie above and below the line between its two sharpest
/// corners, as far apart as they are in space. `None` for a loop with fewer corners.
fn as_a_lens(stations: &[Station]) -> Option<Vec<Vec2>> {
    /// Keeps the sides apart where they touch in space, as a fraction of the perimeter.
    const MIN_WIDTH: f64 = 0.01;
    let (chords, fractions) = chords(stations);
    let count = stations.len();
    let turn = |k: usize| angle(chords[(k + count - 1) % count], chords[k]);
    let mut corners: Vec<usize> = (0..count).filter(|&k| stations[k].is_corner && turn(k) > CORNER_TURN).collect();
    corners.sort_by(|&a, &b| turn(b).total_cmp(&turn(a)));
    let [first, second, ..] = corners[..] else { return None };
    let perimeter: f64 = chords.iter().map(Vec3::norm).sum();
    let from_first = |k: usize| (fractions[k] - fractions[first]).rem_euclid(1.0);
    let split = from_first(second);
    let is_below = |k: usize| from_first(k) < split;
    let place = |k: usize| {
        let point = stations[k].point;
        let opposite = (0..count).filter(|&other| is_below(other) != is_below(k));
        let distances = opposite.map(|other| {
            let from = stations[other].point;
            (polygon::nearest_on_segment([from, from + chords[other]], point) - point).norm()
        });
        let along = if is_below(k) { from_first(k) / split } else { (1.0 - from_first(k)) / (1.0 - split) };
        let width = distances.fold(f64::MAX, f64::min) + MIN_WIDTH * perimeter * 4.0 * along * (1.0 - along);
        Vec2::new(along * perimeter, if is_below(k) { -width } else { width }) / 2.0
    };
    Some((0..count).map(place).collect())
}

/// The last resort, which is at least free of overlaps.
fn on_a_circle(stations: &[Station]) -> Vec<Vec2> {
    let (chords, fractions) = chords(stations);
    let radius = chords.iter().map(Vec3::norm).sum::<f64>() / TAU;
    fractions.iter().map(|fraction| Rotation2::new(TAU * fraction) * Vec2::x() * radius).collect()
}

/// The layout in the coordinates of the smallest rectangle around it, margins included, and that rectangle's size.
fn boxed(layout: &[Vec2]) -> (Vec<Vec2>, Vec2) {
    /// Directions tried for the rectangle, from among the layout's own.
    const DIRECTIONS: usize = 200;
    let corners = |turn: &Rotation2<f64>| {
        let turned = || layout.iter().map(|point| turn * point);
        [
            turned().fold(Vec2::repeat(f64::MAX), |a, b| a.inf(&b)),
            turned().fold(Vec2::repeat(f64::MIN), |a, b| a.sup(&b)),
        ]
    };
    let size = |turn: &Rotation2<f64>| corners(turn)[1] - corners(turn)[0];
    let directions = polygon::segments(layout).step_by(layout.len().div_ceil(DIRECTIONS));
    let turns = directions.map(|[from, to]| Rotation2::new(-(to.y - from.y).atan2(to.x - from.x)));
    // Among the equal rectangles of a symmetric loop, rounding must not be what decides.
    let scored = turns.enumerate().map(|(k, turn)| (size(&turn).product() * (1.0 + SIX_DIGITS * k as f64), turn));
    let mut turn = min_by_score(scored, |scored| scored.0).map_or(Rotation2::identity(), |scored| scored.1);
    if size(&turn).y > size(&turn).x * (1.0 + SIX_DIGITS) {
        turn *= Rotation2::new(TAU / 4.0);
    }
    let margin = size(&turn).map(|length| (MARGIN * length).max(MIN_MARGIN * size(&turn).x));
    let origin = corners(&turn)[0] - margin;
    let extent = size(&turn) + 2.0 * margin;
    (layout.iter().map(|point| (turn * point - origin).component_div(&extent)).collect(), extent)
}
