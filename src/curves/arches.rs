//! The curves of a cage: an arch over each edge, which leaves both its vertices in their tangent planes.
//!
//! G2 needs the arches at a vertex to fit one second fundamental form, and four or more seldom do. So first the normals
//! are tilted until they nearly do, which along a row of quadrilaterals gives the C2 cubic spline. Then each arch
//! becomes a quintic, whose third point is moved along the normal to take up what is left.

use std::collections::{BTreeMap, HashMap};

use nalgebra::{Matrix5, Vector5};

use crate::math::{Basis, Curve, Vec3, any_perpendicular, largest, min_by_score, reject, shapes, signed_angle, unit};
use crate::model::{Coedge, EdgeId, Model, VertexId};

/// The weight of a preference for a sphere-like form, beside 1 for each curve. It keeps two nearly opposite curves from
/// dictating a wild twist, and flattens a well-determined form by a few percent.
const ROUNDNESS: f64 = 0.05;
/// Each halves the disagreement that is left.
const SWEEPS: usize = 8;
/// The most that one sweep tilts a normal, in radians, so that a rough cage cannot turn one over.
const MAX_TILT: f64 = 0.05;
/// What holds a normal back in a sweep, beside about 32 for the curves' pull on it.
const DAMPING: f64 = 2.0;

/// An edge this many times as long as the one beyond its vertex rises only over that one's length, and then runs level.
/// Over all its own length, the long edge of a rod would swell to several times the rod's width.
const SLENDER: f64 = 2.0;
/// Edges whose directions in the tangent plane have a smaller cosine continue each other.
const CONTINUES: f64 = -0.7;
/// An arch lower than this fraction of its reach is harmless, and is left whole.
const LOW_ARCH: f64 = 0.2;
/// The most of an edge that the rise at one end takes, so that some is left to run level.
const LONGEST_RISE: f64 = 0.4;
/// A quintic's first and second derivative at an end are these times the differences of its control points.
const SPEED_FACTOR: f64 = 5.0;
const ACCELERATION_FACTOR: f64 = 20.0;

pub type Normals = HashMap<VertexId, Vec3>;
type Quintics = BTreeMap<EdgeId, Curve>;

/// An arch where it leaves a vertex.
struct ArchEnd {
    edge: EdgeId,
    /// Of its third point.
    index: usize,
    /// The angle of its tangent about the normal.
    bearing: f64,
    curvature: f64,
    /// Its derivative's over the first span, which is about that span's own.
    length: f64,
}

impl ArchEnd {
    /// How its curvature is made up of a form's mean and two deviations, and lessened by the tangent plane's two slopes,
    /// which are per `scale` of length.
    fn row(&self, scale: f64) -> Vector5<f64> {
        let (sin, cos) = self.bearing.sin_cos();
        let (double_sin, double_cos) = (2.0 * self.bearing).sin_cos();
        // Tilting a cubic's end tangent by an angle changes its curvature there by four times that, over its length.
        let relief = 4.0 * scale / self.length;
        Vector5::new(1.0, double_cos, double_sin, relief * cos, relief * sin)
    }
}

/// The least-squares solution for [`ArchEnd::row`]. A `scale` of zero holds the plane still.
fn best_fit(arch_ends: &[ArchEnd], scale: f64) -> Vector5<f64> {
    let penalties = Matrix5::from_diagonal(&Vector5::new(0.0, ROUNDNESS, ROUNDNESS, DAMPING, DAMPING));
    let matrix = arch_ends.iter().map(|end| end.row(scale) * end.row(scale).transpose()).sum::<Matrix5<f64>>();
    let right = arch_ends.iter().map(|end| end.row(scale) * end.curvature).sum::<Vector5<f64>>();
    (matrix + penalties).cholesky().map_or(Vector5::zeros(), |factors| factors.solve(&right))
}

pub fn arch(model: &Model, id: EdgeId, normals: &Normals) -> Curve {
    let ends = model.edge(id).ends;
    let [start, end] = ends.map(|vertex| model.vertices()[&vertex]);
    let [first, last] = ends.map(|vertex| reject(end - start, normals[&vertex]));
    let arch = shapes::arch(start, first, end, last);
    let chord = end - start;
    let beyond = ends
        .map(|vertex| length_beyond(model, id, vertex, normals[&vertex]).max(breadth_beside(model, id)) / chord.norm());
    let reaches = beyond.map(|fraction| if SLENDER * fraction < 1.0 { fraction } else { 1.0 });
    let handles = [arch.points[1] - start, arch.points[2] - end];
    if (0..2)
        .all(|k| reaches[k] == 1.0 || reject(handles[k], unit(chord)).norm() < LOW_ARCH * reaches[k] * chord.norm())
    {
        return arch;
    }
    // Each end is half of a shorter arch, and the control polygon runs level between them.
    let knots = reaches.map(|reach| (reach / 2.0).min(LONGEST_RISE));
    let basis = Basis::clamped(3, [knots[0], 1.0 - knots[1]]);
    let handles = [0, 1].map(|k| handles[k] * knots[k]);
    let level = |k: usize, index: usize| start + chord * basis.greville(index) + reject(handles[k], unit(chord));
    let points = vec![start, start + handles[0], level(0, 2), level(1, 3), end + handles[1], end];
    Curve::polynomial(basis, points)
}

/// The length of the edge that continues one past a vertex, or else of the shortest there.
fn length_beyond(model: &Model, id: EdgeId, vertex: VertexId, normal: Vec3) -> f64 {
    let chord = |exit: Coedge| model.vertices()[&model.end_of(exit)] - model.vertices()[&vertex];
    let (own, others): (Vec<Coedge>, Vec<Coedge>) = model.exits(vertex).partition(|exit| exit.edge == id);
    let cosine = |exit: &Coedge| unit(reject(chord(*exit), normal)).dot(&unit(reject(chord(own[0]), normal)));
    let continuing = min_by_score(others.iter().copied(), cosine).filter(|exit| cosine(exit) < CONTINUES);
    let lengths = continuing.map_or(others, |exit| vec![exit]).into_iter().map(|exit| chord(exit).norm());
    lengths.fold(f64::INFINITY, f64::min)
}

/// How far the broader of an edge's faces reaches away from it. An arch that turns more tightly than that would
/// roll the face over with it.
fn breadth_beside(model: &Model, id: EdgeId) -> f64 {
    let [start, end] = model.edge(id).ends.map(|vertex| model.vertices()[&vertex]);
    let coedges = model.faces_on(id).iter().flat_map(|&face| model.face(face).coedges());
    largest(coedges.map(|coedge| reject(model.vertices()[&model.start_of(coedge)] - start, unit(end - start)).norm()))
}

/// For every edge.
pub fn agreeing_arches(model: &Model, mut normals: Normals) -> Vec<(EdgeId, Curve)> {
    let elevated = |normals: &Normals| -> Quintics {
        model.edges().keys().map(|&id| (id, quintic(&arch(model, id, normals)))).collect()
    };
    for _ in 0..SWEEPS {
        let quintics = elevated(&normals);
        for (&vertex, normal) in normals.iter_mut().filter(|(vertex, _)| model.edges_at(**vertex).len() > 3) {
            let arch_ends = arch_ends(model, vertex, *normal, &quintics);
            let axis = any_perpendicular(*normal);
            let scale = arch_ends.iter().map(|end| end.length).sum::<f64>() / arch_ends.len() as f64;
            let fit = best_fit(&arch_ends, scale);
            let slope = (axis * fit[3] + normal.cross(&axis) * fit[4]) * scale;
            *normal = unit(*normal - slope.cap_magnitude(MAX_TILT));
        }
    }
    let mut quintics = elevated(&normals);
    for (&vertex, &normal) in &normals {
        let arch_ends = arch_ends(model, vertex, normal, &quintics);
        let form = best_fit(&arch_ends, 0.0);
        for end in arch_ends {
            let rise = (end.row(0.0).dot(&form) - end.curvature) * end.length.powi(2) / ACCELERATION_FACTOR;
            quintics.entry(end.edge).and_modify(|curve| curve.points[end.index] += normal * rise);
        }
    }
    quintics.into_iter().collect()
}

/// An arch that leaves with no speed has no curvature, and is left out.
fn arch_ends(model: &Model, vertex: VertexId, normal: Vec3, quintics: &Quintics) -> Vec<ArchEnd> {
    let end = |&edge: &EdgeId| {
        let points = &quintics[&edge].points;
        let indices = [0, 1, 2].map(|k| if model.edge(edge).ends[0] == vertex { k } else { points.len() - 1 - k });
        let [first, second, third] = indices.map(|k| points[k]);
        let length = SPEED_FACTOR * (second - first).norm();
        let bearing = signed_angle(any_perpendicular(normal), second - first, normal);
        let curvature = ACCELERATION_FACTOR * (third - first).dot(&normal) / (length * length);
        (curvature + bearing).is_finite().then_some(ArchEnd { edge, index: indices[2], bearing, curvature, length })
    };
    model.edges_at(vertex).iter().filter_map(end).collect()
}

/// The same curve as a cubic. Inner knots become threefold, so its ends have the derivatives of their spans alone.
fn quintic(cubic: &Curve) -> Curve {
    if cubic.points.len() == 4 {
        return Curve::bezier(cubic.to_piecewise().to_bezier(5));
    }
    let basis = Basis::clamped(5, cubic.basis.knots[4..cubic.points.len()].iter().flat_map(|&knot| [knot; 3]));
    let sites = basis.grevilles();
    let mut points: Vec<Vec3> = sites.iter().map(|&t| cubic.point(t)).collect();
    basis.interpolator(&sites).solve(&mut points);
    Curve::polynomial(basis, points).with_ends(cubic.start(), cubic.end())
}
