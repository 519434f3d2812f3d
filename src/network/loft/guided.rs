//! Closed sections with a single guide, as the seam of a cylinder is. No loop runs along that guide, so the others that a
//! surface needs are drawn as in a loft, and made to swell and narrow as it does.

use std::collections::BTreeSet;

use super::section::Section;
use crate::math::{Curve, Measure, Piecewise, Run, Vec3, reject, signed_angle, tracing};
use crate::network::loops::blocks;
use crate::network::{EdgeId, EdgeUse, Network, VertexId};

/// The least cosine between a guide and the normal of a section that it leaves.
const ACROSS_THE_SECTION: f64 = 0.5;
/// How closely a guide that is made up follows its formula, as a share of its length.
const FAITHFUL: f64 = 1e-7;
/// To find the point of a guide at a height. It is nearly straight, so they converge to rounding.
const NEWTON_STEPS: usize = 6;

impl Network {
    /// For each run of bare sections that one guide threads, the edges of the sections.
    pub fn threaded_sections(&self) -> Vec<Vec<EdgeId>> {
        let is_plain = |edges: &Vec<EdgeId>| {
            edges.iter().all(|&edge| {
                self.faces_on(edge).is_empty() && self.edge(edge).ends.iter().all(|&end| self.exits(end).count() <= 4)
            })
        };
        let threaded = |edges: Vec<EdgeId>| {
            let rings = blocks(self, &edges.iter().copied().collect());
            let is_threaded = |ring: &BTreeSet<EdgeId>| {
                let Some([uses]) = self
                    .loops_of(&ring.iter().copied().collect::<Vec<_>>())
                    .and_then(|loops| <[_; 1]>::try_from(loops).ok())
                else {
                    return false;
                };
                let section = Section::new(self, uses);
                let guides: Vec<EdgeUse> = section.guides(self).collect();
                let leaves = |guide: &EdgeUse| {
                    self.curve_of(*guide).tangent(0.0).dot(&section.normal).abs() > ACROSS_THE_SECTION
                };
                !guides.is_empty()
                    && guides.iter().all(|guide| self.start_of(*guide) == self.start_of(guides[0]) && leaves(guide))
            };
            (rings.len() > 1 && rings.iter().all(is_threaded)).then(|| rings.into_iter().flatten().collect())
        };
        self.connected(&self.edges.keys().copied().collect::<Vec<_>>())
            .into_iter()
            .filter(is_plain)
            .filter_map(threaded)
            .collect()
    }

    /// The edge that leads from one vertex to another.
    pub(super) fn edge_between(&self, from: VertexId, to: VertexId) -> Option<EdgeUse> {
        self.exits(from).find(|&exit| self.end_of(exit) == to)
    }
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
        let point = |share: f64| {
            // The point of the lofted guide that is as far from the section as the drawn one.
            let drawn = run.point(share);
            let closer = |t: f64, _| {
                (t - (height(lofted.point(t)) - height(drawn)) / lofted.velocity(t).dot(&axis)).clamp(0.0, 1.0)
            };
            let t = (0..NEWTON_STEPS).fold(share, closer);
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
