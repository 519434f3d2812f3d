//! From half-edges on surfaces to the faces of a shape.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::sync::Arc;

use rayon::prelude::*;

use super::shape::{Shape, ShapeFace, Tag};
use crate::error::{Error, Result, bail, ensure};
use crate::geometry::{Axes, Chart, ChartProjector, Surface, Trimmed, Window};
use crate::math::{Curve, Piecewise, Vec2, Vec3, max_by_score, min_by_score, polygon, short_point, signed_angle, unit};
use crate::part::{Part, PartCoedge, PartFace};

/// The edges round a vertex are ordered at this fraction of the shortest one's length from it. Edges that leave it
/// tangentially have parted by then.
const ORDERING_RADIUS: f64 = 0.05;

/// Nearer to a sphere's pole than this fraction of the radius, an edge swings round it too fast for other programs to follow.
const POLE_CLEARANCE: f64 = 0.25;

/// All the faces that are to lie on one surface.
pub struct Plan {
    pub tag: Tag,
    pub chart: Chart,
    pub flipped: bool,
    /// In any order. An edge that is there both ways is no boundary, and is left out.
    pub half_edges: Vec<PartCoedge>,
}

impl Plan {
    pub fn like(face: &ShapeFace, half_edges: Vec<PartCoedge>) -> Self {
        Self { tag: face.tag.clone(), chart: face.chart().clone(), flipped: face.flipped, half_edges }
    }

    /// `outward` is about the normal toward the outside, at a point of the surface.
    pub fn facing(tag: Tag, chart: Chart, point: Vec3, outward: Vec3, half_edges: Vec<PartCoedge>) -> Self {
        let flipped = ChartProjector::new(&chart).project(point, None).normal.dot(&outward) < 0.0;
        Self { tag, chart, flipped, half_edges }
    }

    /// Turns a sphere's axis away from the face's edges. Other programs misread a loop that runs over a pole.
    fn clear_of_poles(self, wire: &Part) -> Self {
        let Surface::Sphere { axes, radius } = *self.chart.surface else { return self };
        let boundary = self.half_edges.iter().filter(|own| !self.half_edges.contains(&own.opposite()));
        let curves: Vec<Piecewise> = boundary.map(|&own| wire.curve_of(own)).collect();
        let clearance = |axis: &Vec3| {
            let poles = [radius, -radius].map(|height| axes.origin + axis * height);
            let distances = poles
                .into_iter()
                .flat_map(|pole| curves.iter().map(move |curve| (curve.point(curve.closest(pole)) - pole).norm()));
            distances.fold(f64::INFINITY, f64::min)
        };
        if clearance(&axes.z) > POLE_CLEARANCE * radius {
            return self;
        }
        let (x, y, z) = (axes.x, axes.y, axes.z);
        let axis =
            max_by_score([z, x, y, x + y + z, x - y + z, y + z - x, x + y - z].map(unit), clearance).unwrap_or(z);
        let sphere = Surface::Sphere { axes: Axes::new(axes.origin, axis, Vec3::zeros()), radius };
        Self { chart: Chart::new(sphere), flipped: self.flipped == axes.is_right_handed(), ..self }
    }

    pub fn turned_over(self) -> Self {
        let half_edges = self.half_edges.into_iter().map(PartCoedge::opposite).collect();
        Self { flipped: !self.flipped, half_edges, ..self }
    }
}

/// A curve with its ends on these points. A line or a conic that is within the tolerance of them stays as it is.
pub fn meeting(curve: Curve, [start, end]: [Vec3; 2], tolerance: f64) -> Curve {
    let miss = (curve.start() - start).norm().max((curve.end() - end).norm());
    if curve.degree() <= 2 && miss <= tolerance { curve } else { curve.with_ends(start, end) }
}

/// The `kept` faces as they are, and then those of the plans.
pub fn assemble(mut wire: Part, mut kept: Vec<ShapeFace>, plans: Vec<Plan>) -> Result<Shape> {
    wire.cuts.clear();
    let plans: Vec<Plan> = plans.into_iter().map(|plan| plan.clear_of_poles(&wire)).collect();
    let loops: Vec<Result<Vec<Vec<PartCoedge>>>> = plans.par_iter().map(|plan| loops_of(&wire, plan)).collect();
    let place = |wire: &Part, plan: &Plan| plan.half_edges.first().map(|own| wire.edges[own.edge].curve.point(0.5));
    let failed = |wire: &Part, plan: &Plan, error: Error| {
        error.about(format_args!("no face can be made at {}", short_point(place(wire, plan).unwrap_or_default())))
    };
    let mut owners = vec![];
    for (plan, loops) in plans.iter().zip(loops) {
        let template = PartFace::on(Surface::clone(&plan.chart.surface), plan.flipped);
        let faces =
            wire.add_bounded_faces(&plan.chart, &template, loops?).map_err(|error| failed(&wire, plan, error))?;
        owners.extend(faces.into_iter().map(|_| plan));
    }
    let laid_out = |(face, plan): (&PartFace, &Plan)| {
        let layout = wire.lay_out(&face.loops, plan.chart.clone()).map_err(|error| failed(&wire, plan, error))?;
        let trimmed = Trimmed::new(from_angle_zero(layout.window), layout.trims);
        Ok(ShapeFace::new(&wire, plan.tag.clone(), plan.flipped, face.loops.clone(), trimmed))
    };
    let made: Vec<Result<ShapeFace>> = wire.faces.par_iter().zip(owners).map(laid_out).collect();
    for cut in std::mem::take(&mut wire.cuts) {
        kept.iter_mut().for_each(|face| face.follow(&cut));
    }
    wire.faces.clear();
    Ok(Shape { wire, faces: kept.into_iter().map(Ok).chain(made).collect::<Result<_>>()? })
}

/// Turns a surface about its axis until a window that reaches across its angle zero starts there. Other programs lay each loop of
/// a face into the first turn, and would put a hole beside its face.
fn from_angle_zero(window: Window) -> Window {
    let (start, mut surface) = (window.corner.x, Surface::clone(&window.chart.surface));
    let (Surface::Cylinder { axes, .. }
    | Surface::Cone { axes, .. }
    | Surface::Sphere { axes, .. }
    | Surface::Torus { axes, .. }) = &mut surface
    else {
        return window;
    };
    if start.rem_euclid(TAU) + window.size.x <= TAU {
        return window;
    }
    let (sin, cos) = start.sin_cos();
    (axes.x, axes.y) = (axes.x * cos + axes.y * sin, axes.y * cos - axes.x * sin);
    Window { chart: Chart::new(surface), corner: Vec2::new(0.0, window.corner.y), ..window }
}

fn loops_of(wire: &Part, plan: &Plan) -> Result<Vec<Vec<PartCoedge>>> {
    let all: BTreeSet<PartCoedge> = plan.half_edges.iter().copied().collect();
    let boundary: Vec<PartCoedge> = all.iter().copied().filter(|own| !all.contains(&own.opposite())).collect();
    let projector = std::cell::LazyCell::new(|| ChartProjector::new(&plan.chart));
    trace(wire, &boundary, |point| projector.project(point, None).normal * if plan.flipped { -1.0 } else { 1.0 })
}

/// Links half-edges into loops, turning as far left as possible at each vertex. `normal` is the one toward the outside.
pub fn trace(wire: &Part, half_edges: &[PartCoedge], normal: impl Fn(Vec3) -> Vec3) -> Result<Vec<Vec<PartCoedge>>> {
    let mut exits: BTreeMap<usize, Vec<PartCoedge>> = BTreeMap::new();
    half_edges.iter().for_each(|&own| exits.entry(wire.start_of(own)).or_default().push(own));
    let next = |arriving: PartCoedge| match exits.get(&wire.end_of(arriving))?[..] {
        [only] => Some(only),
        ref several => leftmost(wire, arriving, several, &normal),
    };
    let mut unused: BTreeSet<PartCoedge> = half_edges.iter().copied().collect();
    let mut loops = vec![];
    while let Some(first) = unused.pop_first() {
        let mut coedges = vec![first];
        loop {
            let last = coedges[coedges.len() - 1];
            match next(last) {
                Some(own) if own == first => break,
                Some(own) if unused.remove(&own) => coedges.push(own),
                _ => bail!("the edges of a face do not meet at {}", short_point(wire.vertices[wire.end_of(last)])),
            }
        }
        loops.push(coedges);
    }
    Ok(loops)
}

fn leftmost(
    wire: &Part,
    arriving: PartCoedge,
    exits: &[PartCoedge],
    normal: impl Fn(Vec3) -> Vec3,
) -> Option<PartCoedge> {
    let back = arriving.opposite();
    let curves: Vec<Piecewise> = exits.iter().chain([&back]).map(|&own| wire.curve_of(own)).collect();
    let radius = ORDERING_RADIUS * curves.iter().map(Piecewise::length).fold(f64::INFINITY, f64::min);
    let away = |curve: &Piecewise| {
        let beyond = |t: f64| (curve.point(t) - curve.point(0.0)).norm() - radius;
        curve.point(crate::math::roots::near(beyond, 0.0, 1e-3, [0.0, 1.0], 1e-3 * radius).unwrap_or(0.5))
    };
    let points: Vec<Vec3> = curves.iter().map(away).collect();
    // At a cone's apex only the mean of the normals round it is one.
    let axis = unit(points.iter().map(|&point| normal(point)).sum());
    let way = |k: usize| points[k] - curves[k].point(0.0);
    let clockwise = |&k: &usize| match exits[k] == back {
        true => TAU,
        false => (-signed_angle(way(exits.len()), way(k), axis)).rem_euclid(TAU),
    };
    min_by_score(0..exits.len(), clockwise).map(|k| exits[k])
}

impl Shape {
    /// Fails, with the place, if the loops of a face that is not among `before` cross each other.
    pub fn check_loops(&self, before: &[ShapeFace]) -> Result<()> {
        let known: BTreeSet<_> = before.iter().map(|face| Arc::as_ptr(&face.region)).collect();
        for face in self.faces.iter().filter(|face| !known.contains(&Arc::as_ptr(&face.region))) {
            let trimmed = &face.region.trimmed;
            let at = polygon::self_crossing(&trimmed.outlines).unwrap_or(trimmed.outlines[0][0]);
            let holes = &trimmed.outlines[1..];
            let is_nested = |k: usize| {
                (0..holes.len()).any(|other| other != k && polygon::contains(&holes[other..=other], holes[k][0]))
            };
            ensure!(
                trimmed.is_a_region() && !(0..holes.len()).any(is_nested),
                "the edges of a face would cross at {}",
                short_point(trimmed.jet(at).value)
            );
        }
        Ok(())
    }
}
