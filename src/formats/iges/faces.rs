//! Faces: trimmed (144) and bounded (143) surfaces, bare surfaces, and the faces (510) of solids.
//!
//! A boundary in model space is taken where there is one, since programs disagree about the parameters of swept
//! surfaces. The one in parameter space then only says which side of it the face is on.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::Matrix4;

use super::parse::{Entity, File, placed};
use super::surfaces::SurfaceRead;
use crate::error::{Result, bail, ensure};
use crate::geometry::{Chart, ChartProjector, OFF_CENTER, Surface};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Bounds, Curve, Piecewise, Vec2, Vec3, largest, min_by_score, polygon, unit};
use crate::model::{Color, Source};
use crate::part::{Part, PartCoedge, PartFace, chain_order, in_order, reverse};

/// The points of a parameter-space boundary that vote on the side of the face, and how near to the model-space one,
/// as a fraction of its size, a point must lie to count.
const VOTERS: usize = 16;
const ON_THE_BOUNDARY: f64 = 1e-3;

/// What a face takes from the entities that it lies within.
#[derive(Clone)]
pub struct FaceContext {
    pub placement: Matrix4<f64>,
    pub source: Arc<Source>,
    pub color: Option<Color>,
    pub flipped: bool,
}

/// One loop as the file gives it; either form may be empty.
#[derive(Default)]
struct Boundary {
    placed: Vec<Curve>,
    flat: Vec<Curve>,
    /// Whether the file says that the curves in the parameters are the true ones.
    prefers_flat: bool,
}

/// An entry of a vertex or edge list (502, 504): the list, and the index in it.
type Entry = (usize, usize);

pub struct FaceReader<'a> {
    file: &'a File,
    pub part: Part,
    /// For the body being read. An edge of no length is `None`.
    vertices: HashMap<Entry, usize>,
    edges: HashMap<Entry, Option<usize>>,
    bodies: u32,
}

impl<'a> FaceReader<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, part: Part::default(), vertices: HashMap::new(), edges: HashMap::new(), bodies: 0 }
    }

    /// Returns its number.
    pub fn start_body(&mut self) -> u32 {
        (self.vertices, self.edges) = Default::default();
        self.bodies += 1;
        self.bodies
    }

    /// The setting's placement takes in the entity's own matrix, unless it is a bare surface.
    pub fn add(&mut self, id: usize, entity: &Entity, name: String, setting: FaceContext) -> Result<()> {
        let carrier = match entity.kind {
            144 | 510 => self.file.follow(entity, 1)?,
            143 => self.file.follow(entity, 2)?,
            402 => self.file.follow(entity, 3)?,
            _ => entity,
        };
        let read = self.file.surface(carrier, &setting.placement, 0)?;
        let own = Chart::new(read.chart.surface.mapped(&|point| placed(&read.placement, point)).checked()?);
        let chart = Chart::new((*own.surface).clone().recognised());
        let is_against = read.is_reversed != own.is_opposed_to(&chart);
        let mut loops = vec![];
        let mut is_oriented = true;
        if entity.kind == 510 {
            for index in (4..).take(entity.count(2, "the number of loops")?) {
                loops.push(self.shared_loop(self.file.follow(entity, index)?, &setting.placement)?);
            }
            loops.iter_mut().filter(|_| is_against).for_each(|coedges| reverse(coedges));
        } else {
            for (index, boundary) in self.boundaries(entity, &setting.placement)?.into_iter().enumerate() {
                let (mut coedges, is_backward) = self.loose_loop(&read, &chart, boundary)?;
                let is_backward = is_backward.map(|is_backward| is_backward != (index > 0));
                is_oriented &= is_backward.is_some();
                if is_backward.unwrap_or(is_against) {
                    reverse(&mut coedges);
                }
                loops.push(coedges);
            }
        }
        loops.retain(|coedges| !coedges.is_empty());
        let FaceContext { source, color, flipped, .. } = setting;
        let label = format!("the face at directory entry {id}");
        let surface = (*chart.surface).clone();
        self.part.faces.push(PartFace {
            name,
            color,
            source,
            label,
            line: entity.line,
            surface,
            loops,
            is_oriented,
            flipped: flipped != is_against,
        });
        Ok(())
    }

    /// The outer one first. One with no curve at all is the border of the whole surface.
    fn boundaries(&self, entity: &Entity, placement: &Matrix4<f64>) -> Result<Vec<Boundary>> {
        let file = self.file;
        let curves = |owner: &Entity, index: usize, outer: &Matrix4<f64>| match owner.pointer(index)? {
            0 => Ok(vec![]),
            id => file.curves(file.entity(id)?, outer),
        };
        let on_surface = |id: usize| -> Result<Boundary> {
            let Some(curve) = (id != 0).then(|| file.entity(id)).transpose()? else { return Ok(Boundary::default()) };
            ensure!(curve.kind == 142, "its boundary is an entity {}, not 142", curve.kind);
            let placed = curves(curve, 4, &(placement * file.transform(curve)?));
            let flat = curves(curve, 3, &Matrix4::identity());
            Ok(Boundary {
                prefers_flat: curve.number(5).is_ok_and(|own| own == 1.0),
                ..Boundary::of_either(placed, flat)?
            })
        };
        let bounding = |id: usize| -> Result<Boundary> {
            let entity = file.entity(id)?;
            let mut boundary = Boundary::default();
            let mut next = 5;
            ensure!(entity.kind == 141, "its boundary is an entity {}, not 141", entity.kind);
            for _ in 0..entity.count(4, "the number of curves")? {
                let mut pieces = curves(entity, next, &(placement * file.transform(entity)?))?;
                if entity.number(next + 1)? == 2.0 {
                    pieces = pieces.iter().rev().map(Curve::reversed).collect();
                }
                boundary.placed.extend(pieces);
                let count = entity.count(next + 2, "the number of curves")?;
                for index in (next + 3..).take(count) {
                    boundary.flat.extend(curves(entity, index, &Matrix4::identity())?);
                }
                next += 3 + count;
            }
            Ok(boundary)
        };
        let of_plane = |plane: &Entity| -> Result<Boundary> {
            ensure!(plane.kind == 108, "its boundary is an entity {}, not 108", plane.kind);
            Ok(Boundary { placed: curves(plane, 5, &(placement * file.transform(plane)?))?, ..Boundary::default() })
        };
        match entity.kind {
            144 => (4..=4 + entity.count(3, "the number of holes")?)
                .map(|index| on_surface(entity.pointer(index)?))
                .collect(),
            143 => entity.list(3, "the number of boundaries")?.into_iter().map(bounding).collect(),
            108 => Ok(vec![of_plane(entity)?]),
            // A plane, and then the planes that are its holes.
            402 => (3..=3 + entity.count(2, "the number of holes")?)
                .map(|index| of_plane(file.follow(entity, index)?))
                .collect(),
            _ => Ok(vec![Boundary::default()]),
        }
    }

    /// The loop, and whether it runs clockwise about the chart's normal, if that is known.
    fn loose_loop(
        &mut self,
        read: &SurfaceRead,
        chart: &Chart,
        boundary: Boundary,
    ) -> Result<(Vec<PartCoedge>, Option<bool>)> {
        let is_rough = boundary.is_rough_in_space(read);
        let Boundary { placed: mut curves, flat, .. } = boundary.ordered(read);
        if curves.is_empty() && flat.is_empty() {
            let Some(corners) = read.rectangle else { bail!("its surface is endless, and it has no boundary") };
            let place = |point| placed(&read.placement, point);
            let coedges =
                self.part.add_loop(read.chart.border(corners)?.iter().map(|curve| curve.mapped(place)).collect());
            let own = Chart::new(read.chart.surface.mapped(&place));
            return Ok((coedges, Some(own.is_opposed_to(chart))));
        }
        if curves.is_empty() || is_rough {
            curves = flat.iter().map(|curve| read.image(curve)).collect::<Result<_>>()?;
        }
        let coedges = self.part.add_loose_loop(curves)?;
        let curves: Vec<Piecewise> = coedges.iter().map(|&coedge| self.part.curve_of(coedge)).collect();
        Ok((coedges, chart.is_closed().then(|| is_clockwise(read, chart, &curves, &flat)).flatten()))
    }

    fn shared_loop(&mut self, entity: &Entity, placement: &Matrix4<f64>) -> Result<Vec<PartCoedge>> {
        ensure!(entity.kind == 508, "its loop is an entity {}, not 508", entity.kind);
        let mut coedges = vec![];
        let mut next = 2;
        for _ in 0..entity.count(1, "the number of edges")? {
            // The other type is a vertex, at a pole.
            if entity.number(next)? == 0.0 {
                let entry = (entity.pointer(next + 1)?, entity.count(next + 2, "an index")?);
                let reversed = entity.number(next + 3)? == 0.0;
                let edge = match self.edges.get(&entry) {
                    Some(&known) => known,
                    None => self.edge(entry, placement)?,
                };
                self.edges.insert(entry, edge);
                coedges.extend(edge.map(|edge| PartCoedge { edge, reversed }));
            }
            next += 5 + 2 * entity.count(next + 4, "the number of curves")?;
        }
        self.part.chain(&mut coedges)?;
        Ok(coedges)
    }

    fn edge(&mut self, (list, index): Entry, placement: &Matrix4<f64>) -> Result<Option<usize>> {
        let list = self.file.entity(list)?;
        ensure!(list.kind == 504 && index > 0, "its loop names an edge that is in no edge list");
        let first = 5 * index - 3;
        let mut ends = [0; 2];
        for (end, at) in ends.iter_mut().zip([first + 1, first + 3]) {
            let entry = (list.pointer(at)?, list.count(at + 1, "an index")?);
            ensure!(entry.1 > 0, "an edge names a vertex that is in no vertex list");
            let position = placed(placement, self.file.entity(entry.0)?.point(3 * entry.1 - 1)?);
            *end = *self.vertices.entry(entry).or_insert_with(|| self.part.add_vertex(position));
        }
        let curve = Curve::joined(self.file.curves(self.file.follow(list, first)?, placement)?)?;
        Ok(curve.has_length().then(|| self.part.add_edge(ends, curve)))
    }
}

impl Boundary {
    /// Open CASCADE lists a loop's curves in no order. In space a seam's vertices leave it open which comes next, but
    /// in the parameters they do not.
    fn ordered(self, read: &SurfaceRead) -> Self {
        let order = chain_order(&self.flat);
        if order.iter().enumerate().all(|(k, own)| own.edge == k && !own.reversed) {
            return self;
        }
        // A curve along a pole has no counterpart in space.
        let size = Bounds::of(self.placed.iter().flat_map(|curve| curve.points.iter().copied())).diagonal();
        let is_pole = |curve: &Curve| {
            Bounds::of([0.0, OFF_CENTER, 1.0].map(|t| read.point(curve.point(t).xy()))).diagonal() < SIX_DIGITS * size
        };
        let kept: Vec<usize> =
            (0..self.flat.len()).filter(|&k| self.flat.len() == self.placed.len() || !is_pole(&self.flat[k])).collect();
        let in_space: Vec<PartCoedge> = order
            .iter()
            .filter_map(|own| Some(PartCoedge { edge: kept.binary_search(&own.edge).ok()?, ..*own }))
            .collect();
        let placed = if kept.len() == self.placed.len() { in_order(&self.placed, &in_space) } else { self.placed };
        Self { placed, flat: in_order(&self.flat, &order), prefers_flat: self.prefers_flat }
    }

    /// Whether the curves in space only sketch those in the parameters, which the file prefers. Where both agree, those in
    /// space are lighter. Only a spline's parameters mean the same to all programs.
    fn is_rough_in_space(&self, read: &SurfaceRead) -> bool {
        /// As fractions of the loop's size: above a part's tolerance, and below what says that the parameters are misread.
        const APART: std::ops::Range<f64> = 1e-3..0.05;
        if !self.prefers_flat || self.placed.is_empty() || !matches!(*read.chart.surface, Surface::Nurbs(_)) {
            return false;
        }
        let placed: Vec<Piecewise> = self.placed.iter().map(Curve::to_piecewise).collect();
        let distance = |point: Vec3| {
            placed.iter().map(|own| (own.point(own.closest(point)) - point).norm()).fold(f64::MAX, f64::min)
        };
        let apart = largest(probes(&self.flat).map(|(curve, t)| distance(read.point(curve.point(t).xy()))));
        APART.contains(&(apart / Bounds::of_curves(&placed).diagonal()))
    }

    /// One form is enough.
    fn of_either(placed: Result<Vec<Curve>>, flat: Result<Vec<Curve>>) -> Result<Self> {
        match (placed, flat) {
            (Ok(placed), flat) if !placed.is_empty() => {
                Ok(Self { placed, flat: flat.unwrap_or_default(), prefers_flat: false })
            }
            (_, Ok(flat)) if !flat.is_empty() => Ok(Self { flat, ..Self::default() }),
            (placed, flat) => placed.and(flat).and_then(|_| bail!("its boundary has no curve")),
        }
    }
}

/// Places all round a loop. Steps of the golden ratio spread them along one curve as well as over many, and keep them off
/// its ends.
fn probes(curves: &[Curve]) -> impl Iterator<Item = (&Curve, f64)> {
    const FIRST: f64 = 0.15;
    const GOLDEN_RATIO: f64 = 0.618;
    (0..VOTERS)
        .filter_map(|k| Some((curves.get(k * curves.len() / VOTERS)?, (FIRST + GOLDEN_RATIO * k as f64).fract())))
}

/// Whether a loop has on its right what its image in the file's parameters encloses.
fn is_clockwise(read: &SurfaceRead, chart: &Chart, curves: &[Piecewise], flat: &[Curve]) -> Option<bool> {
    /// As a fraction of the curve: short enough to stay on a narrow face.
    const STEP_INWARD: f64 = 1e-4;
    let outline: Vec<Vec2> = flat.iter().flat_map(|curve| curve.to_piecewise().polyline(8)).map(|at| at.xy()).collect();
    let winding = polygon::signed_area(&outline).signum();
    let size = Bounds::of_curves(curves).diagonal();
    let projector = ChartProjector::new(chart);
    let vote = |(curve, t): (&Curve, f64)| {
        let curve = curve.to_piecewise();
        let (at, heading) = (curve.point(t).xy(), curve.tangent(t).xy());
        let point = read.point(at);
        let inward =
            unit(read.point(at + Vec2::new(-heading.y, heading.x) * (STEP_INWARD * winding * curve.length())) - point);
        let feet = curves.iter().map(|curve| (curve, curve.closest(point)));
        let (curve, t) = min_by_score(feet, |(curve, t)| (curve.point(*t) - point).norm())?;
        let normal = |at: Vec3| Some(chart.jet(projector.foot(at))).map(|jet| unit(jet.u.cross(&jet.v)));
        ((curve.point(t) - point).norm() < ON_THE_BOUNDARY * size)
            .then(|| Some(normal(point)?.cross(&curve.tangent(t)).dot(&inward)))?
    };
    let total: f64 = probes(flat).filter_map(vote).sum();
    (total.abs() > VOTERS as f64 / 4.0).then_some(total < 0.0)
}
