//! Ribbons that agree across smooth edges.
//!
//! Such an edge has one field D across it, and each face takes T = α C′ + β D. Both ribbons then span the same
//! plane, whatever α and β are. Where the curves at a vertex are not coplanar, a term that fades quickly makes up
//! the difference, so the faces stay watertight and crease only there.

use super::fields::{Track, Wish, without_kinks};
use super::outline::{Outline, across};
use super::{EdgeId, FaceId, Network};
use crate::math::{Piecewise, Vec3, angle, lerp, reflect, reject};
use crate::patch::Ribbon;

/// One edge of one face.
#[derive(Clone, Copy)]
struct Place<'a> {
    face: FaceId,
    outline: &'a Outline,
    side: usize,
    index: usize,
}

/// What lies across a smooth edge.
enum Partner {
    Face(FaceId, Outline, usize, usize),
    Mirror(usize),
}

impl Network {
    pub fn outline(&self, face: FaceId) -> Outline {
        Outline::new(self, &self.face(face).sides)
    }

    /// Whether the edge has surface on both sides, counting mirror images.
    pub fn is_shared(&self, edge: EdgeId) -> bool {
        match self.faces_on(edge).len() {
            1 => self.mirror.is_some_and(|axis| self.edge(edge).lies_in_plane(axis)),
            count => count > 1,
        }
    }

    pub fn is_smooth(&self, edge: EdgeId) -> bool {
        self.is_shared(edge) && !self.edge(edge).sharp
    }

    /// The faces and sides on an edge whose ribbon is stored, not built from the curves.
    pub fn given_ribbons(&self, edge: EdgeId) -> Vec<(FaceId, usize)> {
        let sides = self.faces_on(edge).iter().filter_map(|&id| Some((id, self.face(id).find(edge)?.0)));
        sides.filter(|&(id, side)| self.face(id).sides[side].cross.is_some()).collect()
    }

    pub fn ribbons(&self, id: FaceId) -> Vec<Ribbon> {
        let outline = self.outline(id);
        let ribbon = |(side, stored): (usize, &super::Side)| Ribbon {
            curve: outline.sides[side].clone(),
            cross: self.cross(id, &outline, side),
            weight: stored.weight,
            shared: stored.uses.iter().any(|edge_use| self.is_shared(edge_use.edge)),
        };
        self.face(id).sides.iter().enumerate().map(ribbon).collect()
    }

    fn cross(&self, face: FaceId, outline: &Outline, side: usize) -> Piecewise {
        let uses = &self.face(face).sides[side].uses;
        if let Some(given) = &outline.given[side] {
            return given.clone();
        }
        if !uses.iter().any(|edge_use| self.is_smooth(edge_use.edge)) {
            let track = Track::new(outline.sides[side].clone());
            let reaches = outline.reaches(side, track.parameters.iter().copied());
            return track.field(&Wish {
                ends: outline.end_crosses(side),
                inwards: outline.end_inwards(side),
                reaches,
                twists: [None; 2],
            });
        }
        let part =
            |index: usize| self.cross_along(Place { face, outline, side, index }).reversed_if(uses[index].reversed);
        without_kinks(
            Piecewise::joined((0..uses.len()).map(part).collect(), &outline.joints[side]),
            &outline.sides[side],
        )
    }

    fn use_at(&self, place: Place) -> super::EdgeUse {
        self.face(place.face).sides[place.side].uses[place.index]
    }

    fn partner(&self, place: Place) -> Option<Partner> {
        let edge = self.use_at(place).edge;
        if !self.is_smooth(edge) {
            return None;
        }
        let Some(&other) = self.faces_on(edge).iter().find(|&&other| other != place.face) else {
            return self.mirror.map(Partner::Mirror);
        };
        let (side, index) = self.face(other).find(edge)?;
        Some(Partner::Face(other, self.outline(other), side, index))
    }

    /// The side parameters of the edge's start and end.
    fn range(&self, place: Place) -> [f64; 2] {
        let (joints, reversed) = (&place.outline.joints[place.side], usize::from(self.use_at(place).reversed));
        [joints[place.index + reversed], joints[place.index + 1 - reversed]]
    }

    /// T along one edge, in the edge's own direction.
    fn cross_along(&self, place: Place) -> Piecewise {
        let edge_use = self.use_at(place);
        let edge = self.edge(edge_use.edge);
        let track = Track::new(edge.curve.to_piecewise());
        let own = self.wish(place, &track);
        let other = match self.partner(place) {
            None => return track.field(&own),
            Some(Partner::Mirror(axis)) => {
                let images = |vectors: [Vec3; 2]| vectors.map(|vector| reflect(vector, axis));
                let image = Wish {
                    ends: images(own.ends),
                    inwards: images(own.inwards),
                    twists: own.twists.map(|twist| twist.map(|rate| -rate)),
                    ..own.clone()
                };
                // Only a field at right angles to the plane is its own mirror image.
                return track.cross_in_plane_of(&track.shared_field(&own, &image), [Vec3::zeros(); 2], &own);
            }
            Some(Partner::Face(face, outline, side, index)) => {
                let partner = Place { face, outline: &outline, side, index };
                if let Some(given) = &outline.given[side] {
                    let [from, to] = self.range(partner);
                    let field = given.restricted(from, to).mapped(|vector| -vector);
                    return track.cross_in_plane_of(&field, [Vec3::zeros(); 2], &own);
                }
                self.wish(partner, &track)
            }
        };
        let sign = if edge_use.reversed == self.face(place.face).flipped { 1.0 } else { -1.0 };
        track.cross_in_plane_of(&track.shared_field(&own, &other), edge.tilt.map(|vector| vector * sign), &own)
    }

    fn wish(&self, place: Place, track: &Track) -> Wish {
        let ([from, to], reversed) = (self.range(place), self.use_at(place).reversed);
        let [start, end] = [reversed, !reversed].map(|far| self.settled(place, place.index + usize::from(far)));
        let mut reaches = place.outline.reaches(place.side, track.parameters.iter().map(|&t| lerp(from, to, t)));
        if reversed {
            reaches.iter_mut().for_each(|reach| reach[0] = -reach[0]);
        }
        let twist = |s: f64, other: f64, settled| {
            (s != 0.0 && s != 1.0).then(|| place.outline.twist_at_joint(place.side, s, other > s, settled))
        };
        let twists = [twist(from, to, start), twist(to, from, end)];
        Wish { ends: [start.0, end.0], inwards: [start.1, end.1], reaches, twists }
    }

    /// T and the inward direction at a joint of a side. At a corner the curves fix them. Within the side they are
    /// free, and turn into the plane of whatever lies across.
    fn settled(&self, place: Place, joint: usize) -> (Vec3, Vec3) {
        let s = place.outline.joints[place.side][joint];
        let (cross, own) = place.outline.suggested(place.side, s);
        if s == 0.0 || s == 1.0 {
            return (cross, own);
        }
        let (mut firm, mut free) = (Vec3::zeros(), own * 2.0);
        for (index, far) in [(joint - 1, true), (joint, false)] {
            let neighbour = Place { index, ..place };
            match self.partner(neighbour) {
                None => {}
                Some(Partner::Mirror(axis)) => firm += own - reflect(own, axis),
                Some(Partner::Face(face, outline, side, index)) => {
                    let end = usize::from(far != self.use_at(neighbour).reversed);
                    let (inward, is_firm) = self.unsettled(Place { face, outline: &outline, side, index }, end);
                    *if is_firm { &mut firm } else { &mut free } -= inward;
                }
            }
        }
        let tangent = place.outline.sides[place.side].tangent(s);
        let inward = across(if firm.norm() < 0.1 { free } else { firm }, tangent);
        (tangent * cross.dot(&tangent) + inward * reject(cross, tangent).norm(), inward)
    }

    /// The inward direction that a face alone has at one end of an edge, and whether it cannot give way.
    fn unsettled(&self, place: Place, end: usize) -> (Vec3, bool) {
        let s = self.range(place)[end];
        (place.outline.suggested(place.side, s).1, s == 0.0 || s == 1.0 || place.outline.given[place.side].is_some())
    }

    /// The angle between the planes that the curves of an edge's two faces span at each of its ends, and whether both
    /// planes are fixed there. `None` unless the edge has two faces.
    pub fn end_creases(&self, edge: EdgeId) -> Option<[(f64, bool); 2]> {
        let ends = |face: FaceId| {
            let (outline, (side, index)) = (self.outline(face), self.face(face).find(edge)?);
            Some([0, 1].map(|end| self.unsettled(Place { face, outline: &outline, side, index }, end)))
        };
        let &[a, b] = self.faces_on(edge) else { return None };
        let (a, b) = (ends(a)?, ends(b)?);
        Some([0, 1].map(|end| (angle(a[end].0, -b[end].0), a[end].1 && b[end].1)))
    }
}
