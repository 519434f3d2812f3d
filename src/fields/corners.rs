//! Stepping from half-edge to half-edge, and what each face alone suggests at its corners.

use std::collections::HashMap;
use std::rc::Rc;

use super::Estimator;
use super::normals::loop_normals;
use crate::math::Vec3;
use crate::model::{Coedge, FaceId};

/// Where a half-edge starts.
#[derive(Clone, Copy)]
pub struct Corner {
    /// The half-edges before and after it in its loop.
    pub previous: Coedge,
    pub next: Coedge,
    /// The outward normal that the face's own curves suggest here.
    pub normal: Vec3,
    /// The outward normal of the face's plane, if its curves lie in one.
    pub plane: Option<Vec3>,
}

pub type FaceCorners = HashMap<Coedge, Corner>;

impl Estimator<'_> {
    /// `None` if there is no face on its left.
    pub(super) fn corner(&self, half_edge: Coedge) -> Option<Corner> {
        self.model.faces_on(half_edge.edge).iter().find_map(|&id| self.corners_of(id).get(&half_edge).copied())
    }

    fn corners_of(&self, id: FaceId) -> Rc<FaceCorners> {
        self.faces.get(id, || {
            let face = self.model.face(id);
            let outward = if face.flipped { -1.0 } else { 1.0 };
            let plane = self.model.plane_of(id).map(|plane| plane.normal() * outward);
            let mut corners = FaceCorners::new();
            for (index, coedges) in face.loops().enumerate() {
                let curves = || coedges.iter().map(|&coedge| self.model.curve_of(coedge)).collect::<Vec<_>>();
                let normals = match plane.filter(|_| index == 0) {
                    Some(normal) => vec![normal * outward; coedges.len()],
                    None => loop_normals(&curves(), if index == 0 { 1.0 } else { -1.0 }),
                };
                let around = |k: usize| coedges[k % coedges.len()];
                for k in 0..coedges.len() {
                    let before = around(k + coedges.len() - 1);
                    let after = around(k + 1);
                    let (half_edge, previous, next, start) = match face.flipped {
                        false => (coedges[k], before, after, k),
                        true => (coedges[k].opposite(), after.opposite(), before.opposite(), (k + 1) % coedges.len()),
                    };
                    corners.insert(half_edge, Corner { previous, next, normal: normals[start] * outward, plane });
                }
            }
            (corners, vec![id])
        })
    }
}
