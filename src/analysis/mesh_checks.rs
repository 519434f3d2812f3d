//! What coarse meshes tell about the faces of a body, and about their pairs.
//!
//! Meshing is most of a verdict's time. So a face is meshed only if it is new since the last check, or near one that is, and the
//! fixed faces of a part only where a patch comes near them.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::clashes::{Clash, Facets, near_pairs, rough_bounds};
use super::{self_crossing, stray};
use crate::geometry::Patch;
use crate::math::{Bounds, Miss, Vec3};
use crate::model::FaceId;
use crate::solve::{Body, BodyFace};

/// What is known of one face by itself. A part's face has nothing but its box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FaceCheck {
    /// `None` if it has no extent.
    bounds: Option<Bounds>,
    pub is_folded: bool,
    pub self_crossing: Option<Vec3>,
    /// Its farthest point from its curves, if that is too far.
    pub stray: Option<Miss>,
    pub area: f64,
    cone: Cone,
}

/// The volume between a face and a point, which is linear in that point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Cone {
    apex: Vec3,
    volume: f64,
    /// The sum of the triangles' outward areas.
    base: Vec3,
}

impl FaceCheck {
    /// A mirror image has the flaws of its original, which are not looked for twice.
    fn of_mesh(facets: &Facets, is_original: bool) -> Self {
        let BodyFace { patch, flipped, .. } = facets.face;
        let bounds = facets.room();
        let mut cone = Cone { apex: bounds.map_or(Vec3::zeros(), |bounds| bounds.center()), ..Cone::default() };
        for triangle in facets.triangles.iter().map(|&corners| facets.triangle(corners)) {
            let area = triangle.cross() / if *flipped { -2.0 } else { 2.0 };
            cone.volume += (triangle.0[0] - cone.apex).dot(&area) / 3.0;
            cone.base += area;
        }
        let plain = Self { bounds, area: facets.area(), cone, ..Self::default() };
        if !is_original || patch.is_fixed() {
            return plain;
        }
        let is_plane = patch.trimmed().is_some_and(|patch| patch.surface().is_plane());
        let points = facets.samples.iter().map(|sample| sample.position);
        let stray = if is_plane { None } else { stray(patch, points) };
        Self { is_folded: patch.is_folded(), self_crossing: self_crossing(facets), stray, ..plain }
    }

    /// Negative if the point is outside.
    pub fn volume_to(&self, point: Vec3) -> f64 {
        self.cone.volume + (self.cone.apex - point).dot(&self.cone.base) / 3.0
    }
}

/// Names a face from one body to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FaceKey {
    id: FaceId,
    is_image: bool,
}

struct KnownFace {
    patch: Patch,
    flipped: bool,
    check: FaceCheck,
}

/// What the last check of a model found, for the next one to build on.
#[derive(Default)]
pub struct LastCheck {
    faces: HashMap<FaceKey, KnownFace>,
    clashes: HashMap<[FaceKey; 2], Clash>,
}

pub struct MeshChecks {
    /// For each face of the body.
    pub faces: Vec<FaceCheck>,
    /// Once for each pair. Two fixed faces are as their maker meant them, and are not compared.
    pub clashes: Vec<Clash>,
    #[cfg(test)]
    pub meshed_faces: usize,
}

impl MeshChecks {
    /// The result is the same with `last` and without. That is brought up to date.
    pub fn of(body: &Body, last: Option<&mut LastCheck>) -> Self {
        let originals = body.originals().len();
        let key = |index: usize| FaceKey { id: body.faces[index].id, is_image: index >= originals };
        let unchanged = |index: usize| {
            let (face, known) = (&body.faces[index], last.as_ref()?.faces.get(&key(index))?);
            (known.flipped == face.flipped && known.patch == face.patch).then_some(known.check)
        };
        let known: Vec<Option<FaceCheck>> = (0..body.faces.len()).into_par_iter().map(unchanged).collect();

        let check = |index: usize| {
            let face = &body.faces[index];
            let BodyFace { patch, source, .. } = face;
            match known[index] {
                Some(check) => (check, None),
                None if patch.is_fixed() && source.is_some() => {
                    (FaceCheck { bounds: rough_bounds(patch), ..FaceCheck::default() }, None)
                }
                None => {
                    let facets = Facets::new(face);
                    (FaceCheck::of_mesh(&facets, index < originals), Some(facets))
                }
            }
        };
        let (faces, mut facets): (Vec<FaceCheck>, Vec<Option<Facets>>) =
            (0..body.faces.len()).into_par_iter().map(check).unzip();

        let boxes: Vec<Option<Bounds>> = faces.iter().map(|face| face.bounds).collect();
        let pairs = near_pairs(&boxes, 0..boxes.len(), |index| body.faces[index].patch.is_fixed());
        let is_known = |pair: &[usize; 2]| pair.iter().all(|&index| known[index].is_some());
        let compared = pairs.iter().filter(|pair| !is_known(pair)).flatten().copied();
        let lacking: BTreeSet<usize> = compared.filter(|&index| facets[index].is_none()).collect();
        let late: Vec<_> = lacking.into_par_iter().map(|index| (index, Facets::new(&body.faces[index]))).collect();
        late.into_iter().for_each(|(index, own)| facets[index] = Some(own));

        let clash = |&pair: &[usize; 2]| match is_known(&pair) {
            true => Some(Clash { faces: pair, ..*last.as_ref()?.clashes.get(&pair.map(key))? }),
            false => Clash::between(body, pair, [facets[pair[0]].as_ref()?, facets[pair[1]].as_ref()?]),
        };
        let clashes: Vec<Clash> = pairs.par_iter().filter_map(clash).collect();

        if let Some(last) = last {
            let mut earlier = std::mem::take(&mut last.faces);
            for (index, BodyFace { patch, flipped, .. }) in body.faces.iter().enumerate() {
                let new = || KnownFace { patch: patch.clone(), flipped: *flipped, check: faces[index] };
                let kept = known[index].and_then(|_| earlier.remove(&key(index)));
                last.faces.insert(key(index), kept.unwrap_or_else(new));
            }
            last.clashes = clashes.iter().map(|&clash| (clash.faces.map(key), clash)).collect();
        }
        Self {
            faces,
            clashes,
            #[cfg(test)]
            meshed_faces: facets.iter().flatten().count(),
        }
    }
}
