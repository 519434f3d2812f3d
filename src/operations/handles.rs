//! The points that a designer can take hold of.

use crate::fields;
use crate::fields::Estimator;
use crate::geometry::Span;
use crate::math::{Curve, Vec3};
use crate::model::{Coedge, EdgeId, FaceId, Model, TangentPlanes, VertexId};
use crate::schemes::{Ribbon, Scheme};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Handle {
    Vertex(VertexId),
    /// An inner control point of a curve.
    CurvePoint(EdgeId, usize),
    /// A control point of one side's own ribbon: the side, and the index along it.
    Ribbon(FaceId, usize, usize),
    /// One of two points that turn the tangent planes along a smooth edge, or along any edge of a spline.
    Tilt(FaceId, EdgeId, usize),
    /// Slides along a side's ribbon, and sets its weight.
    Weight(FaceId, usize),
    Interior(FaceId, usize),
    /// A point that a spline passes through.
    Pin(FaceId, usize),
    /// Slides along the direction in which a bridge's first rail starts, and sets its fullness.
    Fullness(FaceId),
    /// The surface at the domain's center.
    Center(FaceId),
}

impl Handle {
    pub fn face(self) -> Option<FaceId> {
        match self {
            Self::Vertex(_) | Self::CurvePoint(..) => None,
            Self::Ribbon(face, ..)
            | Self::Tilt(face, ..)
            | Self::Weight(face, _)
            | Self::Interior(face, _)
            | Self::Pin(face, _)
            | Self::Fullness(face)
            | Self::Center(face) => Some(face),
        }
    }

    /// Whether it is a vertex of a part.
    pub fn is_fixed(self, model: &Model) -> bool {
        matches!(self, Self::Vertex(id) if model.fixed_face_at(id).is_some())
    }

    /// Its own face, or one that its curve bounds.
    #[cfg(feature = "gui")]
    pub fn face_beside(self, model: &Model) -> Option<FaceId> {
        match self {
            Self::Vertex(id) => model.edges_at(id).iter().flat_map(|&edge| model.faces_on(edge)).next().copied(),
            Self::CurvePoint(edge, _) => model.faces_on(edge).first().copied(),
            _ => self.face(),
        }
    }
}

/// A weight handle stands this far along the weighted cross-derivative.
pub const WEIGHT_REACH: f64 = 0.5;
/// A tilt handle stands where the second row of a cubic frame would.
const TILT_REACH: f64 = 1.0 / 3.0;

/// The cross-derivative in the form that is stored once the designer has touched it, and the second control row that
/// it stands for. Over a matching boundary that row is the one of the Bézier frame.
pub fn ribbon_row(ribbon: &Ribbon) -> (Curve, Vec<Vec3>) {
    let cross = match ribbon.cross.bezier_degree().zip(ribbon.curve.bezier_degree()) {
        Some((own, boundary)) => Curve::bezier(ribbon.cross.to_bezier(own.max(boundary).max(3))),
        None => ribbon.cross.to_curve().at_least_cubic(),
    };
    let feet: Vec<Vec3> = match ribbon.curve.bezier_degree() {
        Some(_) if cross.points.len() == cross.degree() + 1 => ribbon.curve.to_bezier(cross.degree()),
        _ => cross.basis.grevilles().iter().map(|&s| ribbon.curve.point(s)).collect(),
    };
    let row = feet.iter().zip(&cross.points).map(|(foot, vector)| foot + vector / cross.degree() as f64).collect();
    (cross, row)
}

/// Where along its edge a tilt handle stands.
pub fn tilt_parameter(index: usize) -> f64 {
    (index + 1) as f64 / 3.0
}

pub fn tilt_point(ribbon: &Ribbon, span: &Span, index: usize) -> Vec3 {
    let s = span.side_parameter(tilt_parameter(index));
    ribbon.curve.point(s) + ribbon.cross.point(s) * TILT_REACH
}

/// A strip along one edge of a spline, in the tangent planes that the spline reads there.
pub struct SplineRibbon {
    pub edge: EdgeId,
    planes: TangentPlanes,
    /// What the planes' leftward vector is multiplied by to reach the strip's inner side.
    reach: f64,
}

impl SplineRibbon {
    /// The points on the edge and on the strip's inner side.
    pub fn rung(&self, t: f64) -> [Vec3; 2] {
        let foot = self.planes.curve().point(t);
        [foot, foot + self.planes.leftward(t) * self.reach]
    }

    pub fn tilt_point(&self, index: usize) -> Vec3 {
        self.rung(tilt_parameter(index))[1]
    }
}

/// For the edges whose planes are a field's, and not those of a stored ribbon.
pub fn spline_ribbons(model: &Model, id: FaceId) -> Vec<SplineRibbon> {
    let face = model.face(id);
    let estimator = Estimator::new(model);
    let polygon: Vec<Vec3> = face.outer().flat_map(|coedge| model.curve_of(coedge).polyline(8)).collect();
    let perimeter: f64 = polygon.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    // A third of the way across a thin strip, and a sixth across a square.
    let width = 2.0 * TILT_REACH * crate::math::vector_area(&polygon).norm() / perimeter;
    let ribbon = |coedge: Coedge| {
        let planes = fields::planes(model, id, coedge, &estimator);
        let hand = if face.outward(coedge).reversed { -1.0 } else { 1.0 };
        SplineRibbon { edge: coedge.edge, reach: hand * width / planes.length(), planes }
    };
    let has_field = |coedge: &Coedge| {
        let is_bound = fields::binding_ribbon(model, id, coedge.edge).is_some() || is_held(model, coedge.edge);
        !is_bound && (face.first_rail().is_none() || model.is_smooth(coedge.edge))
    };
    face.coedges().filter(has_field).map(ribbon).collect()
}

/// Where a tilt handle is, in the face's present scheme.
pub fn tilt_position(model: &Model, id: FaceId, edge: EdgeId, index: usize) -> Option<Vec3> {
    if model.face(id).scheme == Scheme::Spline {
        return Some(spline_ribbons(model, id).iter().find(|ribbon| ribbon.edge == edge)?.tilt_point(index));
    }
    let span = model.spans(id)[model.face(id).coedge_index(edge)?];
    Some(tilt_point(fields::ribbons(model, id).get(span.side)?, &span, index))
}

/// The planes beside a fixed face cannot turn, nor can those of the surface that a curve is inlaid in.
pub fn is_held(model: &Model, edge: EdgeId) -> bool {
    (model.is_smooth(edge) && model.fixed_face_on(edge).is_some()) || model.edge(edge).inlay.is_some()
}

/// Where a bridge face's fullness handle is anchored, and the way from there to it at a fullness of 1.
pub fn fullness_arm(model: &Model, id: FaceId) -> Option<[Vec3; 2]> {
    let face = model.face(id);
    let points = fields::rail(model, id, face.rails().next()?.edge);
    // The handle of the cubic that the rail was raised from.
    Some([points[0], (points[1] - points[0]) * (5.0 / 3.0) / face.bridge?.fullness])
}
