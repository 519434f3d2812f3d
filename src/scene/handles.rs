//! The points that a designer can take hold of.

use crate::math::{Curve, Vec3};
use crate::network::{EdgeId, FaceId, Network, Span, VertexId};
use crate::patch::{Patch, Ribbon};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Handle {
    Vertex(VertexId),
    /// An inner control point of a curve.
    CurvePoint(EdgeId, usize),
    /// A control point of one side's own ribbon: the side, and the index along it.
    Ribbon(FaceId, usize, usize),
    /// One of two points of a ribbon that is shared across a smooth edge.
    Tilt(FaceId, EdgeId, usize),
    /// Slides along a side's ribbon, and sets its weight.
    Weight(FaceId, usize),
    Interior(FaceId, usize),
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
            | Self::Center(face) => Some(face),
        }
    }
}

/// A weight handle stands this far along the weighted cross-derivative.
pub const WEIGHT_REACH: f64 = 0.5;
/// A tilt handle stands where the second row of a cubic frame would.
pub const TILT_REACH: f64 = 1.0 / 3.0;

pub fn curve_handles(network: &Network, id: EdgeId) -> Vec<(Handle, Vec3)> {
    let edge = network.edge(id);
    let last = edge.curve.points.len() - 1;
    let handle =
        |k: usize| if k == 0 || k == last { Handle::Vertex(edge.ends[k / last]) } else { Handle::CurvePoint(id, k) };
    edge.curve.points.iter().enumerate().map(|(k, &point)| (handle(k), point)).collect()
}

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

pub fn weight_point(ribbon: &Ribbon) -> Vec3 {
    ribbon.curve.point(0.5) + ribbon.cross.point(0.5) * (WEIGHT_REACH * ribbon.weight)
}

pub fn tilt_point(ribbon: &Ribbon, span: &Span, index: usize) -> Vec3 {
    let s = span.side_parameter((index + 1) as f64 / 3.0);
    ribbon.curve.point(s) + ribbon.cross.point(s) * TILT_REACH
}

/// The handles of a patch apart from those of its curves; each does something in the patch's present scheme.
pub fn patch_handles(network: &Network, id: FaceId, patch: &Patch) -> Vec<(Handle, Vec3)> {
    let (face, mut handles) = (network.face(id), vec![]);
    let spans = network.spans(id, |edge| edge.0 as usize);
    for (side, ribbon) in patch.ribbons.iter().enumerate().filter(|_| patch.follows_ribbons) {
        let smooth: Vec<&Span> =
            spans[side].iter().filter(|span| network.is_smooth(EdgeId(span.edge as u32))).collect();
        if smooth.is_empty() || face.sides[side].cross.is_some() {
            let row = ribbon_row(ribbon).1;
            let mirrored = |span: &&Span| network.faces_on(EdgeId(span.edge as u32)).len() == 1;
            handles.extend(
                (1..row.len() - 1)
                    .filter(|_| !smooth.iter().any(mirrored))
                    .map(|k| (Handle::Ribbon(id, side, k), row[k])),
            );
        } else {
            for span in smooth {
                let edge = EdgeId(span.edge as u32);
                if network.faces_on(edge).len() == 2 && network.given_ribbons(edge).is_empty() {
                    handles.extend((0..2).map(|k| (Handle::Tilt(id, edge, k), tilt_point(ribbon, span, k))));
                }
            }
        }
        if patch.scheme().blends_ribbons() {
            handles.push((Handle::Weight(id, side), weight_point(ribbon)));
        }
    }
    handles.extend(patch.interior().into_iter().enumerate().map(|(k, point)| (Handle::Interior(id, k), point)));
    handles.extend(patch.scheme().has_center().then(|| (Handle::Center(id), patch.middle())));
    handles
}
