//! Bicubic caps round an extraordinary vertex.
//!
//! Each face at the vertex gets a wedge of two spans each way, with a double knot between them, as in Peters' "Patching
//! Catmull-Clark meshes". Its outer two rows of poles are fixed by the exact pieces beyond. The rest minimise the squared
//! distance from points of the limit surface and, lightly, the third derivatives, under the condition for a common tangent plane along each spoke C(t):
//!
//!   ∂A/∂v + ∂B/∂u = 2 cos θ (1 − 2 t)₊² C′(t),
//!
//! where A and B are the wedges beside it, and θ is each wedge's part of the angle round the vertex. All that is linear.

use std::f64::consts::{PI, TAU};

use super::mesh::{Mesh, VertexKind};
use super::pieces::{Pieces, Polar, turned};
use crate::error::{Error, Result};
use crate::geometry::on_line;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{BandMatrix, Basis, Miss, NurbsSurface, Vec2, Vec3, angle, project_onto, short_point, steps};

/// How often a polygon is halved to give the cap: the first of these at which it is near enough to the limit, or the last.
const LEVELS: std::ops::RangeInclusive<usize> = 2..=4;
/// The parameters at which the limit is sampled. They crowd toward the vertex, where its own parameter runs fastest.
const SITES: [f64; 7] = [0.0, 0.14, 0.26, 0.4, 0.57, 0.75, 0.92];
/// After each fit the samples are paired with their nearest points, since only the distance across the surface matters.
const FITS: usize = 2;
/// The weight of tangency, beside 1 for a sample. It leaves creases of a millionth of a degree.
const TANGENCY_WEIGHT: f64 = 1e3;
/// The weight of the third derivatives, and the steps across a wedge at which they are taken. Without them the curvature
/// ripples, and with more the cap leaves the limit.
const FAIRNESS_WEIGHT: f64 = 0.02;
const FAIRNESS_STEPS: usize = 4;
/// Steps along a spoke at which tangency is asked for. Each half is a quartic, which five points decide.
const SPOKE_STEPS: usize = 8;
/// The poles of a wedge each way, and how many of those are free.
const POLES: usize = 6;
const FREE: usize = 4;
/// The unknowns of a wedge: the poles of its first spoke, and those within. The vertex is known.
const UNKNOWNS: usize = FREE * (FREE - 1);

/// The faces of one sector round an extraordinary vertex, counter-clockwise.
pub struct Fan {
    /// The nodes of the faces after one round of subdivision, and their corner that is at the vertex.
    kites: Vec<usize>,
    corner: usize,
    /// For each face, whether it is smooth across its first spoke.
    is_smooth: Vec<bool>,
    is_closed: bool,
    /// The angle between the first spoke and the last, in the tangent plane of a regular fan.
    angle: f64,
}

pub struct Cap {
    level: usize,
    wedges: Vec<NurbsSurface>,
    pub deviation: Miss,
}

/// Those at the cage's vertices, and at the centers of its polygons that are no quadrilaterals.
pub fn fans(cage: &Mesh, pieces: &Pieces) -> Vec<Fan> {
    let kite = |own: usize| pieces.child(cage.half_edges[own].face, own - cage.face_of(own).start);
    let mut fans = vec![];
    let mut is_seen = vec![false; cage.half_edges.len()];
    for first in 0..cage.half_edges.len() {
        if is_seen[first] {
            continue;
        }
        let sector = cage.sector(first);
        sector.leaving.iter().for_each(|&own| is_seen[own] = true);
        if cage.is_ordinary(&sector) {
            continue;
        }
        let angle = match cage.half_edges[first].kind {
            VertexKind::Smooth | VertexKind::Dart => TAU,
            VertexKind::Crease => PI,
            VertexKind::Corner => {
                let corner = |ends: [Vec3; 2]| angle(ends[0] - cage.point(first), ends[1] - cage.point(first));
                let of_face = |&own: &usize| corner([cage.next(own), cage.previous(own)].map(|end| cage.point(end)));
                let (between, swept) = (corner(cage.along_creases(&sector)), sector.leaving.iter().map(of_face));
                // The faces lie on the reflex side if that is nearer to what their own corners add up to.
                if swept.sum::<f64>() > PI + (PI - between) / 2.0 { TAU - between } else { between }
            }
        };
        let is_smooth = sector.leaving.iter().map(|&own| !cage.half_edges[own].is_crease).collect();
        let kites = sector.leaving.into_iter().map(kite).collect();
        fans.push(Fan { kites, corner: 0, is_smooth, is_closed: sector.is_closed, angle });
    }
    for face in cage.faces.iter().filter(|face| face.len() != 4) {
        let (kites, is_smooth) = (face.clone().map(kite).collect(), vec![true; face.len()]);
        fans.push(Fan { kites, corner: 2, is_smooth, is_closed: true, angle: TAU });
    }
    fans
}

/// A pole of a wedge, by its indices along u and v.
#[derive(Clone, Copy)]
struct Pole {
    wedge: usize,
    i: usize,
    j: usize,
}

/// A point of the limit surface, and the parameters in its wedge that are to reach it.
struct Sample {
    wedge: usize,
    at: Vec2,
    point: Vec3,
}

impl Fan {
    pub fn capped(&self, pieces: &Pieces, tolerance: f64) -> Result<Cap> {
        let mut level = *LEVELS.start();
        loop {
            let cap = self.fitted(pieces, level)?;
            if cap.deviation.amount <= tolerance || level == *LEVELS.end() {
                return Ok(cap);
            }
            level += 1;
        }
    }

    pub fn install(&self, cap: &Cap, pieces: &mut Pieces) {
        // The point where two spans meet lies midway between the poles beside their double knot.
        let with_joint = |[a, b, c, d, e, f]: [Vec3; POLES]| [a, b, c, (c + d) / 2.0, d, e, f];
        for (&kite, wedge) in self.kites.iter().zip(&cap.wedges) {
            let row = |i: usize| with_joint(std::array::from_fn(|j| wedge.control_point(i * POLES + j)));
            let rows: [[Vec3; 7]; POLES] = std::array::from_fn(row);
            let points = std::array::from_fn(|i| std::array::from_fn(|j| with_joint(rows.map(|row| row[j]))[i]));
            let node = (2..cap.level).fold(pieces.child(kite, self.corner), |node, _| pieces.child(node, 0));
            pieces.cap(node, &points);
        }
    }

    fn fitted(&self, pieces: &Pieces, level: usize) -> Result<Cap> {
        let size = 0.5f64.powi(level as i32 - 1);
        let limit = |wedge: usize, at: [Polar; 2]| {
            pieces.polar_form(self.kites[wedge], turned(at.map(|own| own.mapped(|t| t * size)), 4 - self.corner))
        };
        let vertex = limit(0, [Polar::point(0.0); 2]);
        let mut wedges: Vec<NurbsSurface> =
            (0..self.kites.len()).map(|wedge| known_poles(vertex, |at| limit(wedge, at))).collect();
        let sites = SITES.into_iter().flat_map(|u| SITES.map(|v| Vec2::new(u, v))).skip(1);
        let sample = |wedge: usize, at: Vec2| Sample { wedge, at, point: limit(wedge, [at.x, at.y].map(Polar::point)) };
        let mut samples: Vec<Sample> =
            (0..wedges.len()).flat_map(|wedge| sites.clone().map(move |at| sample(wedge, at))).collect();
        for _ in 0..FITS {
            self.fit(&mut wedges, &samples)
                .ok_or_else(|| Error::new(format!("the cage has no limit surface at {}", short_point(vertex))))?;
            for sample in &mut samples {
                sample.at = project_onto(|at| wedges[sample.wedge].jet(at), sample.point, sample.at);
            }
        }
        let miss = |Sample { wedge, at, point }: &Sample| {
            // A sample that has slid over a spoke is nearer to the next wedge than to the border of its own.
            let (offset, normal) = (wedges[*wedge].point(*at) - point, wedges[*wedge].normal(*at).try_normalize(0.0));
            Miss { amount: normal.map_or(offset.norm(), |normal| offset.dot(&normal).abs()), place: *point }
        };
        let deviation = Miss::worst(samples.iter().map(miss)).unwrap_or(Miss { amount: 0.0, place: vertex });
        Ok(Cap { level, wedges, deviation })
    }

    /// `None` for a pole that is known. Wedges take turns from both ends, so that a closed fan has a narrow band too.
    fn unknown(&self, Pole { wedge, i, j }: Pole) -> Option<usize> {
        let count = self.kites.len();
        let (wedge, i, j) = if i == 0 { ((wedge + 1) % count, j, 0) } else { (wedge, i, j) };
        let is_on_crease = !self.is_closed && wedge == 0 && j == 0;
        let block = if 2 * wedge < count { 2 * wedge } else { 2 * (count - wedge) - 1 };
        (i > 0 && i < FREE && j < FREE && !is_on_crease).then(|| block * UNKNOWNS + (i - 1) * FREE + j)
    }

    /// Sets the free poles. `None` if the equations cannot be solved.
    fn fit(&self, wedges: &mut [NurbsSurface], samples: &[Sample]) -> Option<()> {
        let (count, basis) = (wedges.len(), wedges[0].u.clone());
        let size = count * UNKNOWNS;
        // An equation ties a spoke to those on both sides of it, which are up to four blocks apart.
        let mut matrix = BandMatrix::zeros(size, (5 * UNKNOWNS).min(size));
        let mut right = vec![Vec3::zeros(); size];
        let mut add = |terms: &[(Pole, f64)], mut value: Vec3| {
            let mut unknowns = vec![];
            for &(pole, factor) in terms.iter().filter(|term| term.1 != 0.0) {
                match self.unknown(pole) {
                    Some(index) => unknowns.push((index, factor)),
                    None => value -= wedges[pole.wedge].poles[pole.i * POLES + pole.j].xyz() * factor,
                }
            }
            for &(row, factor) in &unknowns {
                right[row] += value * factor;
                for &(column, other) in unknowns.iter().filter(|other| other.0 <= row) {
                    matrix.column_mut(column)[row - column] += factor * other;
                }
            }
        };
        // The terms of a wedge's derivative of these orders in u and v.
        let terms = |wedge: usize, at: Vec2, orders: [usize; 2], weight: f64| {
            let [(first_i, along_u), (first_j, along_v)] = [at.x, at.y].map(|t| basis.derivatives_in::<4>(t));
            let factor = |a: usize, b: usize| weight * along_u[a][orders[0]] * along_v[b][orders[1]];
            std::array::from_fn::<_, 16, _>(|k| {
                (Pole { wedge, i: first_i + k / 4, j: first_j + k % 4 }, factor(k / 4, k % 4))
            })
        };
        for &Sample { wedge, at, point } in samples {
            add(&terms(wedge, at, [0, 0], 1.0), point - wedges[wedge].origin);
        }
        // Within a span, the change of the second derivative is in proportion to the third.
        let lines =
            (0..count).flat_map(|wedge| steps(FAIRNESS_STEPS).flat_map(move |t| [0, 1].map(|axis| (wedge, axis, t))));
        for (wedge, axis, t) in lines {
            let bend = |s: f64, weight: f64| terms(wedge, on_line(axis, s, t), [[2, 0], [0, 2]][axis], weight);
            for [start, end] in [[0.0, 0.5 - NEGLIGIBLE], [0.5, 1.0]] {
                add([bend(start, FAIRNESS_WEIGHT), bend(end, -FAIRNESS_WEIGHT)].as_flattened(), Vec3::zeros());
            }
        }
        let turn = 2.0 * (self.angle / count as f64).cos();
        for spoke in (0..count).filter(|&spoke| self.is_smooth[spoke]) {
            for t in steps(SPOKE_STEPS) {
                let along = -turn * (1.0 - 2.0 * t).max(0.0).powi(2);
                let all = [
                    terms(spoke, Vec2::new(t, 0.0), [0, 1], TANGENCY_WEIGHT),
                    terms((spoke + count - 1) % count, Vec2::new(0.0, t), [1, 0], TANGENCY_WEIGHT),
                    terms(spoke, Vec2::new(t, 0.0), [1, 0], TANGENCY_WEIGHT * along),
                ];
                add(all.as_flattened(), Vec3::zeros());
            }
        }
        // The poles of a crease have places among the unknowns, but are in no equation.
        (0..size).for_each(|unused| matrix.column_mut(unused)[0] += f64::from(matrix.column_mut(unused)[0] == 0.0));
        let factor = matrix.factor()?;
        let solution = [0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = right.iter().map(|point| point[axis]).collect();
            factor.solve(&mut values);
            values
        });
        for (wedge, surface) in wedges.iter_mut().enumerate() {
            for (k, pole) in surface.poles.iter_mut().enumerate() {
                if let Some(index) = self.unknown(Pole { wedge, i: k / POLES, j: k % POLES }) {
                    *pole = Vec3::from_fn(|axis, _| solution[axis][index]).push(1.0);
                }
            }
        }
        Some(())
    }
}

/// A wedge with those poles right that are known: the vertex, the outer two rows, and the spokes if they are creases.
fn known_poles(vertex: Vec3, limit: impl Fn([Polar; 2]) -> Vec3) -> NurbsSurface {
    let basis = Basis::clamped(3, [0.5, 0.5]);
    let pole = |i: usize, j: usize| {
        let within = match (i, j) {
            (0, 0) => return vertex,
            // A piece just beyond the wedge, and in the half of that side which the pole belongs to.
            _ if i >= FREE => [1.25, if j < POLES / 2 { 0.25 } else { 0.75 }],
            _ if j >= FREE => [if i < POLES / 2 { 0.25 } else { 0.75 }, 1.25],
            // A crease is one cubic right up to the vertex, so any piece on it will do.
            _ if i >= j => [0.75, 0.0],
            _ => [0.0, 0.75],
        };
        let polar =
            |index: usize, within| Polar { within, arguments: std::array::from_fn(|k| basis.knots[index + 1 + k]) };
        limit([polar(i, within[0]), polar(j, within[1])])
    };
    let poles = (0..POLES * POLES).map(|k| (pole(k / POLES, k % POLES) - vertex).push(1.0)).collect();
    NurbsSurface { u: basis.clone(), v: basis.clone(), poles, origin: vertex }
}
