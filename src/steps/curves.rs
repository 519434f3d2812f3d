//! The curves that a step follows.

use std::collections::BTreeSet;

use crate::error::{Result, ensure};
use crate::math::{Bounds, Curve, Vec3, reflect, reject};
use crate::model::{Coedge, EdgeId, Model};

/// A curve lies on another, or ends on the mirror, within this fraction of the curves' size.
const COINCIDENT: f64 = 1e-5;
/// The parameters at which a curve is compared with others.
const PROBES: [f64; 3] = [0.23, 0.5, 0.77];

#[derive(Clone, Debug, PartialEq)]
pub enum Curves {
    /// The skin's, wherever they are dragged to.
    Drawn(Vec<EdgeId>),
    /// The step's own, from a file or a program.
    Own(Vec<Curve>),
}

impl Curves {
    /// Those that are still there. A curve that has been split since, by another that crosses it, brings its other part along.
    pub fn edges(&self, skin: &Model) -> BTreeSet<EdgeId> {
        let Self::Drawn(ids) = self else { return BTreeSet::new() };
        let newest = ids.iter().max();
        let mut edges: BTreeSet<EdgeId> = ids.iter().copied().filter(|id| skin.edges().contains_key(id)).collect();
        let mut open: Vec<Coedge> =
            edges.iter().flat_map(|&edge| [false, true].map(|reversed| Coedge { edge, reversed })).collect();
        while let Some(arriving) = open.pop() {
            let is_alike =
                |next: &Coedge| Some(&next.edge) > newest && skin.is_bare(next.edge) == skin.is_bare(arriving.edge);
            open.extend(skin.onward(arriving).filter(|next| is_alike(next) && edges.insert(next.edge)));
        }
        edges
    }

    /// Without mirror images.
    pub fn curves(&self, skin: &Model) -> Result<Vec<Curve>> {
        match self {
            Self::Own(curves) => Ok(curves.clone()),
            Self::Drawn(ids) => {
                ensure!(ids.iter().all(|id| skin.edges().contains_key(id)), NotFound: "one of its curves is no longer there");
                Ok(self.edges(skin).into_iter().map(|id| skin.edge(id).curve.clone()).collect())
            }
        }
    }

    /// The axis of the mirror in which they have an image.
    pub fn mirror(&self, skin: &Model) -> Option<usize> {
        skin.mirror().filter(|_| matches!(self, Self::Drawn(_)))
    }

    /// With those mirror images that, seen along a unit vector or zero, do not lie on the curves themselves.
    pub fn with_images(&self, skin: &Model, along: Vec3) -> Result<Vec<Curve>> {
        let curves = self.curves(skin)?;
        let Some(axis) = self.mirror(skin) else { return Ok(curves) };
        let seen: Vec<_> =
            curves.iter().map(|curve| curve.mapped(|point| reject(point, along)).to_piecewise()).collect();
        let reach = COINCIDENT * Bounds::of_curves(seen.iter().cloned()).diagonal();
        let is_covered =
            |point: Vec3| seen.iter().any(|curve| (curve.point(curve.closest(point)) - point).norm() <= reach);
        let images = curves.iter().map(|curve| curve.mapped(|point| reflect(point, axis)));
        let new: Vec<Curve> =
            images.filter(|image| !PROBES.iter().all(|&t| is_covered(reject(image.point(t), along)))).collect();
        Ok([curves, new].concat())
    }

    /// As one side of the mirror has them: with their images only if they end on it, and so are half of a whole.
    pub fn completed(&self, skin: &Model) -> Result<Vec<Curve>> {
        let curves = self.curves(skin)?;
        let reach = COINCIDENT * Bounds::of_curves(curves.iter().map(Curve::to_piecewise)).diagonal();
        let ends: Vec<Vec3> = curves.iter().flat_map(|curve| [curve.start(), curve.end()]).collect();
        let is_loose = |end: &Vec3| ends.iter().filter(|&other| (other - end).norm() <= reach).count() == 1;
        let is_half =
            self.mirror(skin).is_some_and(|axis| ends.iter().any(|end| end[axis].abs() <= reach && is_loose(end)));
        if is_half { self.with_images(skin, Vec3::zeros()) } else { Ok(curves) }
    }
}
