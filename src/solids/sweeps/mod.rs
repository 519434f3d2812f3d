//! Bodies that curves sweep: extruded, revolved, or carried along rails.
//!
//! A sweep is a run of *stages*. In each, every curve of the profile makes a face, and every corner an edge. A flat closed
//! profile gets a cap at both ends, and so makes a solid.

mod draft;
mod rails;

use std::f64::consts::TAU;

use nalgebra::{Rotation3, Unit};

use super::Maker;
use super::assembly::{Plan, assemble};
use super::profile::{Chain, plane_normal, regions};
use super::shape::{Shape, TOLERANCE, Tag};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Axes, Chart, Surface};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Bounds, Curve, Vec3, largest, mean, reject, short_point, steps, tracing, unit, vector_area};
use crate::part::{Part, PartCoedge, PartEdge};

pub use rails::sweep;

/// A profile that moves within this sine of its own plane encloses no volume.
const MIN_SINE: f64 = 1e-3;
/// The fraction of a stage over which its direction is differenced.
const NUDGE: f64 = 1e-3;

/// Takes the profile's points to where they are at a fraction of one stage. It is affine in the point.
struct Motion<'a> {
    place: Box<dyn Fn(Vec3, f64) -> Vec3 + 'a>,
    /// Where it is not smooth.
    knots: Vec<f64>,
}

impl Motion<'_> {
    fn velocity(&self, point: Vec3, fraction: f64) -> Vec3 {
        (self.place)(point, fraction + NUDGE) - (self.place)(point, fraction)
    }
}

/// The face that one curve makes.
struct Flank {
    chart: Chart,
    /// A point on it, and about the normal toward the outside there.
    point: Vec3,
    outward: Vec3,
}

/// What one chain makes in one stage. A curve or a corner that stays where it is makes nothing.
struct Stage {
    flanks: Vec<Option<Flank>>,
    rails: Vec<Option<Curve>>,
    /// The chain where the stage ends.
    end: Chain,
}

impl Stage {
    fn of(chain: &Chain, motion: &Motion, tolerance: f64) -> Self {
        let moves = |point: Vec3| {
            largest(steps(7).map(|s| ((motion.place)(point, s) - (motion.place)(point, 0.0)).norm())) > tolerance
        };
        let flank = |curve: &Curve| {
            let section = |s: f64| curve.mapped(|point| (motion.place)(point, s));
            let (point, tangent) = section(0.5).to_piecewise().point_and_tangent(0.5);
            curve.points.iter().any(|&point| moves(point)).then(|| Flank {
                chart: Chart::new(Surface::through_sections(section, motion.knots.clone(), tolerance / 2.0)),
                point,
                outward: tangent.cross(&motion.velocity(curve.point(0.5), 0.5)),
            })
        };
        let path =
            |point: Vec3| tracing::traced_within(|s| (motion.place)(point, s), motion.knots.clone(), tolerance / 2.0);
        Self {
            flanks: chain.curves.iter().map(flank).collect(),
            rails: chain.corners().into_iter().map(|point| moves(point).then(|| path(point))).collect(),
            end: chain.mapped(|point| (motion.place)(point, 1.0)),
        }
    }
}

/// A chain as vertices and edges.
#[derive(Clone)]
struct Ring {
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

struct Builder {
    wire: Part,
    plans: Vec<Plan>,
    maker: Maker,
    /// The curves that have been swept, by which faces are named.
    count: usize,
    /// The half-edges of the first cap and of the last.
    caps: [Vec<PartCoedge>; 2],
}

impl Builder {
    /// With the `stage` that leads to it from the ring `before`, it shares what has not moved.
    fn add_ring(&mut self, chain: &Chain, from: Option<(&Ring, &Stage)>) -> Ring {
        let vertex = |(k, point): (usize, Vec3)| match from {
            Some((before, stage)) if stage.rails[k].is_none() => before.vertices[k],
            _ => self.wire.add_vertex(point),
        };
        let vertices: Vec<usize> = chain.corners().into_iter().enumerate().map(vertex).collect();
        let edge = |(k, curve): (usize, &Curve)| match from {
            Some((before, stage)) if stage.flanks[k].is_none() => before.edges[k],
            _ => self.add_edge([vertices[k], vertices[(k + 1) % vertices.len()]], curve.clone()),
        };
        Ring { edges: chain.curves.iter().enumerate().map(edge).collect(), vertices }
    }

    fn add_edge(&mut self, ends: [usize; 2], curve: Curve) -> usize {
        self.wire.edges.push(PartEdge { ends, curve });
        self.wire.edges.len() - 1
    }

    fn add_chain(&mut self, start: &Chain, stages: Vec<Stage>, closes: bool) {
        let first = self.add_ring(start, None);
        let mut ring = first.clone();
        let count = stages.len();
        for (number, stage) in stages.into_iter().enumerate() {
            let is_back = closes && number + 1 == count;
            let next = if is_back { first.clone() } else { self.add_ring(&stage.end, Some((&ring, &stage))) };
            let rail = |(k, curve): (usize, Option<Curve>)| {
                Some(PartCoedge::along(self.add_edge([ring.vertices[k], next.vertices[k]], curve?)))
            };
            let rails: Vec<Option<PartCoedge>> = stage.rails.into_iter().enumerate().map(rail).collect();
            for (k, flank) in stage.flanks.into_iter().enumerate() {
                let Some(Flank { chart, point, outward }) = flank else { continue };
                let ends = [PartCoedge::along(ring.edges[k]), PartCoedge::along(next.edges[k]).opposite()];
                let sides = [rails[(k + 1) % rails.len()], rails[k].map(PartCoedge::opposite)];
                let tag = Tag::new(self.maker.origin(format_args!("side{}.{number}", self.count + k)));
                let half_edges = ends.into_iter().chain(sides.into_iter().flatten()).collect();
                self.plans.push(Plan::facing(tag, chart, point, outward, half_edges));
            }
            ring = next;
        }
        self.count += start.curves.len();
        self.caps[0].extend(first.edges.iter().map(|&edge| PartCoedge::along(edge).opposite()));
        self.caps[1].extend(ring.edges.iter().map(|&edge| PartCoedge::along(edge)));
    }

    /// The first `count` half-edges of each cap are its outer loop.
    fn add_caps(&mut self, count: usize) {
        for (name, half_edges) in ["start", "end"].into_iter().zip(std::mem::take(&mut self.caps)) {
            let mut outer = half_edges[..count].to_vec();
            if outer[0].reversed {
                outer.reverse();
            }
            let outline: Vec<Vec3> = outer.iter().flat_map(|&own| self.wire.curve_of(own).polyline(8)).collect();
            let axes = Axes::new(mean(outline.iter().copied()), vector_area(&outline), outline[1] - outline[0]);
            let tag = Tag::new(self.maker.origin(name));
            self.plans.push(Plan { tag, chart: Chart::new(Surface::Plane(axes)), flipped: false, half_edges });
        }
    }
}

/// A body for each region of the profile, which sets off along `heading`. `stages` gives a chain where it starts, and its stages.
fn bodies(
    chains: &[Chain],
    heading: Vec3,
    closes: bool,
    maker: Maker,
    stages: impl Fn(&Chain) -> Result<(Chain, Vec<Stage>)>,
) -> Result<Vec<Shape>> {
    let normal = plane_normal(chains).filter(|_| chains.iter().any(|chain| chain.is_closed));
    let groups = match normal {
        Some(normal) => {
            let sine = normal.dot(&unit(heading));
            ensure!(sine.abs() > MIN_SINE, InvalidValue: "the curves would move within their own plane");
            regions(chains, normal * sine.signum())?
        }
        None => chains.iter().map(|chain| vec![chain.clone()]).collect(),
    };
    let mut shapes = vec![];
    let mut count = 0;
    for group in groups {
        let mut builder = Builder { wire: Part::default(), plans: vec![], maker, count, caps: Default::default() };
        for chain in &group {
            let (start, stages) = stages(chain)?;
            builder.add_chain(&start, stages, closes);
        }
        if normal.is_some() && group[0].is_closed && !closes {
            builder.add_caps(group[0].curves.len());
        }
        count = builder.count;
        ensure!(!builder.plans.is_empty(), InvalidValue: "the curves would not move");
        let shape = assemble(builder.wire, vec![], builder.plans)?;
        shape.check_loops(&[])?;
        let is_inside_out = shape.is_closed() && shape.volume() < 0.0;
        shapes.extend(if is_inside_out { shape.turned_over() } else { shape }.into_bodies());
    }
    Ok(shapes)
}

fn size_of(chains: &[Chain]) -> f64 {
    Bounds::of(chains.iter().flat_map(Chain::outline)).diagonal()
}

/// With a `draft` in radians, the sides lean inward by that.
pub fn extrude(chains: &[Chain], travel: Vec3, draft: f64, maker: Maker) -> Result<Vec<Shape>> {
    let tolerance = TOLERANCE * size_of(chains).max(travel.norm());
    let motion = Motion { place: Box::new(|point, s| point + travel * s), knots: vec![] };
    let is_square = plane_normal(chains).is_none_or(|normal| normal.cross(&unit(travel)).norm() < SIX_DIGITS);
    let is_level = chains
        .iter()
        .flat_map(Chain::outline)
        .all(|point| (point - chains[0].end()).dot(&unit(travel)).abs() <= tolerance);
    ensure!(draft == 0.0 || (is_square && is_level), InvalidValue: "a draft needs flat curves, extruded at right angles to them");
    bodies(chains, travel, false, maker, |chain| {
        let stage = if draft == 0.0 {
            Stage::of(chain, &motion, tolerance)
        } else {
            draft::stage(chain, travel, draft, tolerance)?
        };
        Ok((chain.clone(), vec![stage]))
    })
}

/// By `angle` radians, counter-clockwise about the unit vector `axis`.
pub fn revolve(chains: &[Chain], origin: Vec3, axis: Vec3, angle: f64, maker: Maker) -> Result<Vec<Shape>> {
    let tolerance = TOLERANCE * size_of(chains);
    let spokes: Vec<Vec3> = chains.iter().flat_map(Chain::outline).map(|point| reject(point - origin, axis)).collect();
    let longest = crate::math::max_by_score(spokes.iter().copied(), Vec3::norm).unwrap_or_default();
    let is_beyond =
        |spoke: &Vec3| spoke.dot(&unit(longest)) < -tolerance && spoke.cross(&unit(longest)).norm() <= tolerance;
    if let Some(k) = spokes.iter().position(is_beyond) {
        let place = chains.iter().flat_map(Chain::outline).nth(k).unwrap_or_default();
        bail!(InvalidValue: "the curves reach across the axis at {}", short_point(place));
    }
    let turned =
        |point, s: f64| origin + Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle * s) * (point - origin);
    let motion = Motion { place: Box::new(turned), knots: vec![] };
    let closes = angle.abs() > TAU - NEGLIGIBLE;
    bodies(chains, axis.cross(&longest) * angle, closes, maker, |chain| {
        Ok((chain.clone(), vec![Stage::of(chain, &motion, tolerance)]))
    })
}

/// The sides of an extrusion, without caps.
pub(super) fn tube(chains: &[Chain], travel: Vec3, maker: Maker, count: usize) -> Result<Shape> {
    let motion = Motion { place: Box::new(|point, s| point + travel * s), knots: vec![] };
    let mut builder = Builder { wire: Part::default(), plans: vec![], maker, count, caps: Default::default() };
    for chain in chains {
        builder.add_chain(chain, vec![Stage::of(chain, &motion, TOLERANCE * travel.norm())], false);
    }
    assemble(builder.wire, vec![], builder.plans)
}
