//! The path of a rolling ball's center.
//!
//! Between two faces it is the intersection of their offsets. It leaves a face where a ball that touches that face on one of its
//! edges also touches the other face. Across a smooth edge it goes on with the next pair of faces.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::Rounding;
use super::chains::{Chain, Successors};
use crate::error::{Result, bail, ensure};
use crate::geometry::intersection::{Ball, Pair, Track};
use crate::geometry::{Chart, ChartProjector};
use crate::math::{Bounds, Curve, Piecewise, Vec3, largest, min_by_score, roots, short_point, steps};
use crate::part::PartCoedge;
use crate::solids::shape::{SMOOTH, Shape, Sides};

/// Splines run on for so many radii, and the ball rolls that far past its chain's box.
const EXTENSION: f64 = 3.0;
/// The ball crosses two edges at once if it does within this fraction of its radius.
const AT_ONCE: f64 = 0.02;
/// An edge is searched for a crossing in so many steps, and in more for each radian that it turns.
const SEARCH_STEPS: usize = 12;
/// A round is followed to this fraction of its radius, if that is finer than the tolerance. It is then tangent to 0.02°.
const FINE: f64 = 2e-5;
/// Roots are found to this fraction of the tolerance, since curves are then traced through them.
pub const ROOT: f64 = 1e-6;
/// Only a ball that goes round in circles crosses more edges.
const MAX_SPINES: usize = 10_000;

/// A body's surfaces as the ball needs them, each made when first asked for.
pub struct Supports<'a> {
    pub body: &'a Shape,
    pub edges: &'a BTreeSet<usize>,
    pub rounding: Rounding,
    pub tolerance: f64,
    pub sides: Vec<Sides>,
    pub successors: Successors,
    bases: Vec<OnceLock<ChartProjector>>,
    /// For a ball within the body, and for one outside it.
    offsets: Vec<[OnceLock<Option<ChartProjector>>; 2]>,
}

impl<'a> Supports<'a> {
    pub fn new(body: &'a Shape, edges: &'a BTreeSet<usize>, rounding: Rounding) -> Self {
        let count = body.faces.len();
        Self {
            body,
            edges,
            rounding,
            tolerance: body.tolerance(),
            sides: body.sides(),
            successors: Successors::of(body),
            bases: (0..count).map(|_| OnceLock::new()).collect(),
            offsets: (0..count).map(|_| Default::default()).collect(),
        }
    }

    pub fn fine_tolerance(&self) -> f64 {
        (self.tolerance / 2.0).min(FINE * self.rounding.radius)
    }

    pub fn is_sharp(&self, edge: usize) -> bool {
        self.sides[edge].contains(&None) || self.body.is_sharp(edge, self.sides[edge])
    }

    /// A face's surface, extended.
    pub fn base(&self, face: usize) -> &ChartProjector {
        self.bases[face].get_or_init(|| {
            ChartProjector::new(&self.body.faces[face].chart().extended(EXTENSION * self.rounding.radius))
        })
    }

    /// `lift` is the height of the ball's center over the face's outside.
    fn offset(&self, face: usize, lift: f64) -> Option<&ChartProjector> {
        let parallel = || self.base(face).chart.surface.parallel(lift * self.body.faces[face].sign());
        self.offsets[face][usize::from(lift > 0.0)]
            .get_or_init(|| Some(ChartProjector::new(&Chart::new(parallel()?))))
            .as_ref()
    }

    /// The face on the left of a half-edge.
    fn face_of(&self, own: PartCoedge) -> Option<usize> {
        self.sides[own.edge][usize::from(own.reversed)]
    }

    /// A face, and those that run on smoothly from it.
    fn with_neighbours(&self, face: usize) -> Vec<usize> {
        let smooth = self.body.faces[face].half_edges().filter(|own| !self.is_sharp(own.edge));
        let others: BTreeSet<usize> =
            smooth.filter_map(|own| self.face_of(own.opposite())).filter(|&other| other != face).collect();
        [face].into_iter().chain(others).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Touch {
    pub point: Vec3,
    /// Toward the outside.
    pub normal: Vec3,
}

/// The path between one pair of faces.
pub struct Spine<'a> {
    supports: &'a Supports<'a>,
    /// On its left and on its right, seen from outside.
    pub faces: [usize; 2],
    /// Negative at a convex edge.
    pub lift: f64,
    offsets: [&'a ChartProjector; 2],
    pub track: Track<'a>,
    /// The places on the track between which it is used. At the end of a chain, that is about level with the vertex.
    pub range: [f64; 2],
}

/// Where the ball rolls over an edge of one of its faces.
#[derive(Clone, Copy)]
struct Crossing {
    place: f64,
    side: usize,
    half_edge: PartCoedge,
    point: Vec3,
}

impl<'a> Spine<'a> {
    /// The one that passes near a point, in about this direction.
    fn through(
        supports: &'a Supports<'a>,
        faces: [usize; 2],
        lift: f64,
        ball: Ball,
        near: Vec3,
        heading: Vec3,
    ) -> Option<Self> {
        let offsets = [supports.offset(faces[0], lift)?, supports.offset(faces[1], lift)?];
        let pair = Pair { surfaces: offsets, ball, tolerance: supports.tolerance };
        let track = Track::through(pair, pair.nearest_common_point(near)?, Some(heading)).pop()?;
        Some(Self { supports, faces, lift, offsets, track, range: [0.0; 2] })
    }

    pub fn contact(&self, side: usize, center: Vec3) -> Touch {
        let normal =
            self.offsets[side].project(center, None).normal * self.supports.body.faces[self.faces[side]].sign();
        Touch { point: center - normal * self.lift, normal }
    }

    /// From left to right.
    pub fn section(&self, center: Vec3) -> Curve {
        self.section_between(center, [0, 1].map(|side| self.contact(side, center).point))
    }

    pub fn section_between(&self, center: Vec3, contacts: [Vec3; 2]) -> Curve {
        let bend =
            |side: usize, way: Vec3| self.supports.base(self.faces[side]).project(contacts[side], None).bend(way, way);
        self.supports.rounding.profile.section(center, contacts, bend)
    }

    /// The place that is level with a point beside the track.
    pub fn level_with(&self, point: Vec3, near: f64) -> f64 {
        let ahead = |place: f64| (point - self.track.point(place)).dot(&self.track.tangent(place));
        self.root(ahead, near, self.lift.abs() / 4.0).unwrap_or(near)
    }

    /// The nearest place at which a length that depends on it is zero.
    pub fn root(&self, function: impl Fn(f64) -> f64, near: f64, step: f64) -> Option<f64> {
        let range = self.track.period().map_or(self.track.range(), |period| [near - period / 2.0, near + period / 2.0]);
        roots::near(function, near.clamp(range[0], range[1]), step, range, ROOT * self.supports.tolerance)
    }

    /// Fails where a face is curved more tightly than the ball, or the faces have become tangent.
    pub fn check_clear(&self, centers: &Piecewise) -> Result<()> {
        for center in steps(2 * SEARCH_STEPS).map(|s| centers.point(s)) {
            let touches = [0, 1].map(|side| self.contact(side, center));
            for (face, touch) in self.faces.into_iter().zip(touches) {
                let foot = self.supports.base(face).project(touch.point, None);
                let is_clear = foot.jet.offset_stretch(self.lift * self.supports.body.faces[face].sign()) > 0.0;
                let is_on = (foot.jet.value - touch.point).norm() < AT_ONCE * self.lift.abs();
                ensure!(
                    is_clear && is_on,
                    "the surface is curved more tightly than that at {}",
                    short_point(foot.jet.value)
                );
            }
        }
        Ok(())
    }

    /// Where the ball leaves its faces from `start` on, going with the track (`way` 1) or against it (-1), the nearest first.
    fn crossings(&self, start: f64, way: f64) -> Vec<Crossing> {
        let (body, slack) = (self.supports.body, AT_ONCE * self.lift.abs());
        let mut found = vec![];
        for side in 0..2 {
            let face = &body.faces[self.faces[side]];
            let is_border = |own: &PartCoedge| {
                !self.supports.edges.contains(&own.edge)
                    && self.supports.face_of(own.opposite()) != Some(self.faces[side])
            };
            for half_edge in face.half_edges().filter(is_border) {
                let curve = body.wire.curve_of(half_edge);
                let center = |t: f64| {
                    let foot = face.foot(curve.point(t));
                    foot.jet.value + foot.normal * self.lift
                };
                let height = |t: f64| self.offsets[1 - side].project(center(t), None).height(center(t));
                let parameters = curve.divided(|_, turn| turn * SEARCH_STEPS as f64, SEARCH_STEPS);
                let heights: Vec<f64> = parameters.iter().map(|&t| height(t)).collect();
                for (ends, values) in parameters
                    .windows(2)
                    .zip(heights.windows(2))
                    .filter(|(_, own)| own[0] * own[1] <= 0.0 && own[0] != own[1])
                {
                    let t = roots::between(
                        height,
                        [ends[0], ends[1]],
                        [values[0], values[1]],
                        ROOT * self.supports.tolerance,
                    );
                    let Some(place) = self.track.place_of(center(t), slack) else { continue };
                    let (point, tangent) = curve.point_and_tangent(t);
                    let leaves = tangent.cross(&face.foot(point).normal).dot(&self.track.tangent(place)) * way > 0.0;
                    let ahead = (place - start) * way + slack;
                    let ahead = self.track.period().map_or(ahead, |period| ahead.rem_euclid(period));
                    if leaves && ahead >= 0.0 {
                        found.push(Crossing { place: start + (ahead - slack) * way, side, half_edge, point });
                    }
                }
            }
        }
        found.sort_by(|a, b| (a.place * way).total_cmp(&(b.place * way)));
        found
    }
}

/// Where one spine hands the ball to the next.
#[derive(Clone, Copy)]
pub struct Joint {
    pub center: Vec3,
    pub contacts: [Vec3; 2],
}

/// The spines of one chain, in its direction. A closed one has a joint after its last too, unless it is one ring.
pub struct Run<'a> {
    pub spines: Vec<Spine<'a>>,
    pub joints: Vec<Joint>,
}

impl<'a> Run<'a> {
    pub fn along(supports: &'a Supports<'a>, chain: &Chain) -> Result<Self> {
        let body = supports.body;
        let bounds = Bounds::of_curves(chain.coedges.iter().map(|&own| body.wire.curve_of(own)));
        let reach = EXTENSION * supports.rounding.radius + supports.rounding.setback.unwrap_or(0.0);
        let ball = Ball { center: bounds.center(), radius: 0.6 * bounds.diagonal() + 2.0 * reach };
        let mut run = Self { spines: vec![first_spine(supports, chain, ball)?], joints: vec![] };
        if chain.is_closed {
            run.roll(ball, None, 1.0)?;
            return Ok(run);
        }
        for (end, way) in [(0, -1.0), (1, 1.0)] {
            run.spines.reverse();
            run.joints.reverse();
            run.roll(ball, Some(chain.arriving_at(end)), way)?;
        }
        Ok(run)
    }

    /// Adds spines after the last, up to the vertex that `goal` arrives at, or else once round.
    fn roll(&mut self, ball: Ball, goal: Option<PartCoedge>, way: f64) -> Result<()> {
        let (near, far) = (usize::from(way < 0.0), usize::from(way > 0.0));
        while self.spines.len() < MAX_SPINES {
            let last = self.spines.len() - 1;
            let spine = &mut self.spines[last];
            let (supports, slack) = (spine.supports, AT_ONCE * spine.lift.abs());
            let start = if last == 0 { 0.0 } else { spine.range[near] };
            let crossings = spine.crossings(start, way);
            let first = crossings.first().map(|own| own.place);
            let crossed: Vec<&Crossing> =
                crossings.iter().filter(|own| (own.place - crossings[0].place).abs() <= slack).collect();
            let is_blocked = crossed.iter().any(|own| supports.is_sharp(own.half_edge.edge));
            if let Some(level) = goal.and_then(|goal| spine.end_place(goal, start, way))
                && (is_blocked || first.is_none_or(|first| (level - first) * way <= slack))
            {
                spine.range[far] = level;
                return Ok(());
            }
            let Some(place) = first else {
                let Some(period) = spine.track.period().filter(|_| goal.is_none() && last == 0) else {
                    return rolls_off(spine.contact(0, spine.track.point(spine.track.range()[far])).point);
                };
                spine.range = [0.0, period];
                return Ok(());
            };
            if is_blocked {
                return rolls_off(crossed[0].point);
            }
            spine.range[far] = place;
            let center = spine.track.point(place);
            let mut joint = Joint { center, contacts: [0, 1].map(|side| spine.contact(side, center).point) };
            let mut faces = spine.faces;
            for own in crossed {
                joint.contacts[own.side] = own.point;
                faces[own.side] = supports.face_of(own.half_edge.opposite()).unwrap_or(faces[own.side]);
            }
            if goal.is_none() && self.joints.first().is_some_and(|first| (first.center - center).norm() <= 2.0 * slack)
            {
                // The first spine only led up to the first joint, and the last has now run all of that way.
                self.spines.remove(0);
                self.joints.rotate_left(1);
                return Ok(());
            }
            let Some(next) = Spine::through(supports, faces, spine.lift, ball, center, spine.track.tangent(place))
            else {
                bail!("the surface is curved more tightly than that at {}", short_point(joint.contacts[0]))
            };
            self.spines.push(next);
            self.joints.push(joint);
        }
        rolls_off(self.joints[0].center)
    }
}

impl Spine<'_> {
    /// The place that is level with the vertex that a half-edge arrives at, if this spine is beside that vertex.
    fn end_place(&self, arriving: PartCoedge, start: f64, way: f64) -> Option<f64> {
        let wire = &self.supports.body.wire;
        let vertex = wire.vertices[wire.end_of(arriving)];
        let own = [arriving, arriving.opposite()].map(|own| self.supports.face_of(own));
        let is_beside = |face: &usize| own.contains(&Some(*face));
        let [from, to] = self.track.period().map_or(self.track.range(), |period| [start, start + period * way]);
        let places = steps(8 * SEARCH_STEPS).map(|t| crate::math::lerp(from, to, t));
        let level = self.level_with(vertex, min_by_score(places, |&place| (self.track.point(place) - vertex).norm())?);
        let center = self.track.point(level);
        let width = largest([0, 1].map(|side| (self.contact(side, center).point - vertex).norm()));
        let is_level = (vertex - center).dot(&self.track.tangent(level)).abs() < AT_ONCE * self.lift.abs();
        let across = (self.contact(0, center).point - self.contact(1, center).point).norm();
        let is_near = self.faces.iter().all(is_beside) || (is_level && width < 2.0 * across.max(self.lift.abs()));
        is_near.then_some(level)
    }
}

fn rolls_off<T>(place: Vec3) -> Result<T> {
    bail!("the round would run off its face at {}", short_point(place))
}

/// One on which the ball touches both faces within their edges. It starts beside the longest edge that has such a place.
fn first_spine<'a>(supports: &'a Supports<'a>, chain: &Chain, ball: Ball) -> Result<Spine<'a>> {
    let body = supports.body;
    let faces_of = |own: PartCoedge| [own, own.opposite()].map(|own| supports.face_of(own).unwrap_or(0));
    let dihedrals = |own: &PartCoedge| {
        let mut angles = body.dihedrals(own.edge, faces_of(PartCoedge::along(own.edge)));
        if own.reversed {
            angles.reverse();
        }
        angles
    };
    let all: Vec<f64> = chain.coedges.iter().flat_map(dihedrals).collect();
    let middle = body.wire.curve_of(chain.coedges[0]).point(0.5);
    let is_convex = all.iter().sum::<f64>() > 0.0;
    // It may fade out toward its ends, but not on the way.
    let is_sharp = |angle: &f64| angle.abs() > SMOOTH / 2.0;
    let [first, last] = [all.iter().position(is_sharp), all.iter().rposition(is_sharp)];
    let sharp = if chain.is_closed { &all[..] } else { &all[first.unwrap_or(0)..=last.unwrap_or(0)] };
    let keeps_its_side = sharp.iter().all(|angle| is_sharp(angle) && (*angle > 0.0) == is_convex);
    ensure!(keeps_its_side, Unsupported: "the edge at {} turns smooth between its ends, where a round has no width", short_point(middle));
    let lift = if is_convex { -supports.rounding.radius } else { supports.rounding.radius };
    let mut coedges = chain.coedges.clone();
    coedges.sort_by(|&a, &b| body.wire.curve_of(b).length().total_cmp(&body.wire.curve_of(a).length()));
    for (own, with_neighbours) in [false, true].into_iter().flat_map(|wide| coedges.iter().map(move |&own| (own, wide)))
    {
        let faces = faces_of(own);
        let (point, tangent) = body.wire.curve_of(own).point_and_tangent(0.5);
        let [left, right] = faces.map(|face| body.faces[face].foot(point).normal);
        let near = point + (left + right) * (lift / (1.0 + left.dot(&right)).max(SMOOTH));
        let [lefts, rights] =
            faces.map(|face| if with_neighbours { supports.with_neighbours(face) } else { vec![face] });
        for faces in lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right])) {
            let Some(spine) = Spine::through(supports, faces, lift, ball, near, tangent) else { continue };
            let is_on = |side: usize| {
                let region = &body.faces[faces[side]].region;
                region.holds(spine.contact(side, spine.track.point(0.0)).point, supports.tolerance)
            };
            if is_on(0) && is_on(1) {
                return Ok(spine);
            }
        }
    }
    rolls_off(middle)
}
