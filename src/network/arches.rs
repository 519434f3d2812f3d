//! The curves of a cage: an arch over each edge, which leaves both its vertices in their tangent planes.
//!
//! G2 needs the arches at a vertex to fit one second fundamental form, and four or more seldom do. So first the normals
//! are tilted until they nearly do, which along a row of quadrilaterals gives the C2 cubic spline. Then each arch
//! becomes a quintic, whose third point is moved along the normal to take up what is left.

use std::collections::{BTreeMap, HashMap};

use nalgebra::{Matrix5, Vector5};

use super::{EdgeId, Network, VertexId};
use crate::math::{Curve, Vec3, any_perpendicular, reject, shapes, signed_angle, unit};

/// The weight of a wish for a sphere-like form, beside 1 for each curve. It keeps two nearly opposite curves from
/// dictating a wild twist, and flattens a well-determined form by a few percent.
const ROUNDNESS: f64 = 0.05;
/// Each halves the disagreement that is left.
const SWEEPS: usize = 8;
/// The most that one sweep tilts a normal, in radians, so that a rough cage cannot turn one over.
const MOST_TILT: f64 = 0.05;
/// What holds a normal back in a sweep, beside about 32 for the curves' pull on it.
const DAMPING: f64 = 2.0;

pub type Normals = HashMap<VertexId, Vec3>;
type Quintics = BTreeMap<EdgeId, Vec<Vec3>>;

/// An arch where it leaves a vertex.
struct Spoke {
    edge: EdgeId,
    /// Of its third point.
    index: usize,
    /// The angle of its tangent about the normal.
    bearing: f64,
    curvature: f64,
    /// Its derivative's, which is about its own.
    length: f64,
}

impl Spoke {
    /// How its curvature is made up of a form's mean and two deviations, and lessened by the tangent plane's two slopes,
    /// which are per `scale` of length.
    fn row(&self, scale: f64) -> Vector5<f64> {
        let ((sin, cos), (double_sin, double_cos)) = (self.bearing.sin_cos(), (2.0 * self.bearing).sin_cos());
        let relief = 4.0 * scale / self.length;
        Vector5::new(1.0, double_cos, double_sin, relief * cos, relief * sin)
    }
}

/// The least-squares solution for [`Spoke::row`]. A `scale` of zero holds the plane still.
fn best_fit(spokes: &[Spoke], scale: f64) -> Vector5<f64> {
    let wishes = Matrix5::from_diagonal(&Vector5::new(0.0, ROUNDNESS, ROUNDNESS, DAMPING, DAMPING));
    let matrix = spokes.iter().map(|spoke| spoke.row(scale) * spoke.row(scale).transpose()).sum::<Matrix5<f64>>();
    let right = spokes.iter().map(|spoke| spoke.row(scale) * spoke.curvature).sum::<Vector5<f64>>();
    (matrix + wishes).cholesky().map_or(Vector5::zeros(), |factors| factors.solve(&right))
}

impl Network {
    pub(super) fn arch(&self, id: EdgeId, normals: &Normals) -> Curve {
        let ends = self.edge(id).ends;
        let [start, end] = ends.map(|vertex| self.vertices[&vertex]);
        let [first, last] = ends.map(|vertex| reject(end - start, normals[&vertex]));
        shapes::arch(start, first, end, last)
    }

    /// For every edge.
    pub(super) fn agreeing_arches(&self, mut normals: Normals) -> Vec<(EdgeId, Curve)> {
        let elevated = |normals: &Normals| -> Quintics {
            self.edges.keys().map(|&id| (id, self.arch(id, normals).to_piecewise().to_bezier(5))).collect()
        };
        for _ in 0..SWEEPS {
            let quintics = elevated(&normals);
            for (&vertex, normal) in normals.iter_mut().filter(|(vertex, _)| self.edges_at(**vertex).len() > 3) {
                let (spokes, axis) = (self.spokes(vertex, *normal, &quintics), any_perpendicular(*normal));
                let scale = spokes.iter().map(|spoke| spoke.length).sum::<f64>() / spokes.len() as f64;
                let fit = best_fit(&spokes, scale);
                let slope = (axis * fit[3] + normal.cross(&axis) * fit[4]) * scale;
                *normal = unit(*normal - slope.cap_magnitude(MOST_TILT));
            }
        }
        let mut quintics = elevated(&normals);
        for (&vertex, &normal) in &normals {
            let spokes = self.spokes(vertex, normal, &quintics);
            let form = best_fit(&spokes, 0.0);
            for spoke in spokes {
                let rise = (spoke.row(0.0).dot(&form) - spoke.curvature) * spoke.length.powi(2) / 20.0;
                quintics.entry(spoke.edge).and_modify(|points| points[spoke.index] += normal * rise);
            }
        }
        quintics.into_iter().map(|(id, points)| (id, Curve::bezier(points))).collect()
    }

    /// An arch that leaves with no speed has no curvature, and is left out.
    fn spokes(&self, vertex: VertexId, normal: Vec3, quintics: &Quintics) -> Vec<Spoke> {
        let spoke = |&edge: &EdgeId| {
            let indices = if self.edge(edge).ends[0] == vertex { [0, 1, 2] } else { [5, 4, 3] };
            let [first, second, third] = indices.map(|k| quintics[&edge][k]);
            let length = 5.0 * (second - first).norm();
            let bearing = signed_angle(any_perpendicular(normal), second - first, normal);
            let curvature = 20.0 * (third - first).dot(&normal) / (length * length);
            (curvature + bearing).is_finite().then_some(Spoke { edge, index: indices[2], bearing, curvature, length })
        };
        self.edges_at(vertex).iter().filter_map(spoke).collect()
    }
}
