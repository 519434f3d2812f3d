//! Closed sections with a single guide, as the seam of a cylinder is. No loop runs along that guide, so the others that a
//! surface needs are drawn as in a loft, and made to swell and narrow as it does.

use std::collections::BTreeSet;

use super::section::Section;
use crate::math::{Curve, Measure, Piecewise, Run, Vec3, reject, signed_angle, tracing};
use crate::model::{Coedge, EdgeId, Model, VertexId};
use crate::regions::blocks;

/// The least cosine between a guide and the normal of a section that it leaves.
const ACROSS_THE_SECTION: f64 = 0.5;
/// How closely a guide that is made up follows its formula, as a fraction of its length.
const FAITHFUL: f64 = 1e-7;
/// To find the point of a guide at a height. It is nearly straight, so they converge to rounding.
const NEWTON_STEPS: usize = 6;

/// For each run of bare sections that one guide threads, the edges of the sections.
pub fn threaded_sections(model: &Model) -> Vec<Vec<EdgeId>> {
    let is_plain = |edges: &Vec<EdgeId>| {
        edges.iter().all(|&edge| {
            model.faces_on(edge).is_empty() && model.edge(edge).ends.iter().all(|&end| model.exits(end).count() <= 4)
        })
    };
    let threaded = |edges: Vec<EdgeId>| {
        let rings = blocks(model, &edges.iter().copied().collect());
        let is_threaded = |ring: &BTreeSet<EdgeId>| {
            let Some([coedges]) = model
                .loops_of(&ring.iter().copied().collect::<Vec<_>>())
                .and_then(|loops| <[_; 1]>::try_from(loops).ok())
            else {
                return false;
            };
            let section = Section::new(model, coedges);
            let guides: Vec<Coedge> = section.guides(model).collect();
            let leaves =
                |guide: &Coedge| model.curve_of(*guide).tangent(0.0).dot(&section.normal).abs() > ACROSS_THE_SECTION;
            !guides.is_empty()
                && guides.iter().all(|guide| model.start_of(*guide) == model.start_of(guides[0]) && leaves(guide))
        };
        (rings.len() > 1 && rings.iter().all(is_threaded)).then(|| rings.into_iter().flatten().collect())
    };
    model
        .connected(&model.edges().keys().copied().collect::<Vec<_>>())
        .into_iter()
        .filter(is_plain)
        .filter_map(threaded)
        .collect()
}

/// The edge that leads from one vertex to another.
pub fn edge_between(model: &Model, from: VertexId, to: VertexId) -> Option<Coedge> {
    model.exits(from).find(|&exit| model.end_of(exit) == to)
}

/// A guide that was drawn, beside the one that a loft would have in its place.
pub struct DrawnGuide {
    pub drawn: Piecewise,
    pub lofted: Curve,
}

impl DrawnGuide {
    /// Another of the loft's guides, moved by what the drawn one adds, turned about the axis of the section that they leave.
    pub fn shaped(&self, guide: &Curve, section: &Section) -> Curve {
        let [own, other] =
            [self.lofted.start(), guide.start()].map(|point| reject(point - section.middle, section.normal));
        let turn =
            nalgebra::UnitQuaternion::from_scaled_axis(section.normal * signed_angle(own, other, section.normal));
        let run = Run::new(vec![self.drawn.clone()], Measure::Length);
        let lofted = self.lofted.to_piecewise();
        let axis = section.normal;
        let length = self.drawn.length();
        let height = |point: Vec3| (point - lofted.point(0.0)).dot(&axis);
        let point = |fraction: f64| {
            // The point of the lofted guide that is as far from the section as the drawn one.
            let drawn = run.point(fraction);
            let closer = |t: f64, _| {
                (t - (height(lofted.point(t)) - height(drawn)) / lofted.velocity(t).dot(&axis)).clamp(0.0, 1.0)
            };
            let t = (0..NEWTON_STEPS).fold(fraction, closer);
            guide.point(t) + turn * (drawn - lofted.point(t)) * (other.norm() / own.norm())
        };
        let is_same = self
            .drawn
            .polyline(8)
            .iter()
            .all(|&point| (lofted.point(lofted.closest(point)) - point).norm() < FAITHFUL * length);
        if is_same {
            guide.clone()
        } else {
            tracing::interpolated(point, vec![], |a, b| (a - b).norm() > FAITHFUL * length)
        }
    }
}
