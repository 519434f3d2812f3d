//! CAD parts: faces on [fixed surfaces](surface), with the edges and vertices between them.
//!
//! A reader gives a [`Part`] as the file has it. Loose faces are then [sewn](sew), edges carried into their surfaces'
//! parameters ([`trail`]), missing [`seams`] added, and each face given a [`layout`].

mod bounding;
mod layout;
mod lines;
mod loops;
mod placing;
mod seams;
mod sew;
mod sheets;
#[cfg(test)]
mod tests;
mod trail;

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use crate::error::{Error, Result, ensure};
use crate::geometry::{Chart, Surface, Window};
use crate::math::precision::{SAME_PARAMETER, SIX_DIGITS};
use crate::math::{Bounds, Curve, DisjointSets, Miss, Piecewise, Vec3};
use crate::model::{Color, Source};

pub use layout::FaceLayout;
pub use loops::{chain_order, in_order};
pub use placing::{add_part, is_creased};
pub use trail::Circuit;
#[cfg(test)]
pub use trail::Trail;

/// A curve is plainly backward if, turned round, it misses its vertices by this fraction of what it does now.
const PLAINLY_BACKWARD: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct PartEdge {
    /// The curve's ends may miss these vertices, within the part's tolerance.
    pub ends: [usize; 2],
    pub curve: Curve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartCoedge {
    pub edge: usize,
    pub reversed: bool,
}

impl PartCoedge {
    pub fn along(edge: usize) -> Self {
        Self { edge, reversed: false }
    }

    pub fn opposite(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }
}

pub fn reverse(coedges: &mut [PartCoedge]) {
    coedges.reverse();
    coedges.iter_mut().for_each(|coedge| coedge.reversed ^= true);
}

#[derive(Clone, Debug)]
pub struct PartFace {
    pub name: String,
    pub color: Option<Color>,
    pub source: Arc<Source>,
    /// What the file calls it, and the line that it is on, for messages.
    pub label: String,
    pub line: usize,
    pub surface: Surface,
    /// With the face on their left, seen against S_u × S_v.
    pub loops: Vec<Vec<PartCoedge>>,
    /// Whether the file says so, and does not just list the loops' curves.
    pub is_oriented: bool,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
}

impl PartFace {
    /// One that comes from no file, and has no loops yet.
    pub fn on(surface: Surface, flipped: bool) -> Self {
        let (name, label, source) = Default::default();
        Self { name, color: None, source, label, line: 0, surface, loops: vec![], is_oriented: true, flipped }
    }
}

/// In millimetres.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<PartEdge>,
    pub faces: Vec<PartFace>,
    /// The edges that have been cut, in turn. Each cut added an edge and a vertex.
    pub cuts: Vec<PartCut>,
}

#[derive(Clone, Copy, Debug)]
pub struct PartCut {
    pub edge: usize,
    pub t: f64,
    pub second: usize,
    pub vertex: usize,
}

/// A part that is ready for a scene.
pub struct LaidOut {
    pub part: Part,
    /// For each face.
    pub layouts: Vec<FaceLayout>,
    /// Why the faces that it no longer has could not be used.
    pub failures: Vec<Error>,
    /// The widest gap that sewing closed, and its place.
    pub sewn_gap: Option<Miss>,
}

impl LaidOut {
    /// With every surface as NURBS, which any affine map leaves so.
    pub fn in_nurbs(&self) -> Self {
        let size = Bounds::of(self.part.edges.iter().flat_map(|edge| edge.curve.points.iter().copied())).diagonal();
        let convert = |FaceLayout { window, trims }: &FaceLayout| {
            let form = window.to_nurbs(SIX_DIGITS * size);
            let trims = trims.iter().map(|own| own.iter().map(|trim| form.trim(trim)).collect()).collect();
            FaceLayout { window: Window::whole(Surface::Nurbs(form.surface)), trims }
        };
        let layouts = self.layouts.iter().map(convert).collect();
        Self { part: self.part.clone(), layouts, failures: vec![], sewn_gap: self.sewn_gap }
    }
}

#[derive(Clone, Copy)]
struct FaceOnEdge {
    face: usize,
    /// Whether its loop runs against the edge.
    reversed: bool,
}

impl Part {
    pub fn add_vertex(&mut self, position: Vec3) -> usize {
        self.vertices.push(position);
        self.vertices.len() - 1
    }

    /// A curve that runs from the second vertex to the first is turned round, whatever the file's flags say.
    pub fn add_edge(&mut self, ends: [usize; 2], curve: Curve) -> usize {
        let miss = |from: usize| {
            (curve.start() - self.vertices[ends[from]]).norm() + (curve.end() - self.vertices[ends[1 - from]]).norm()
        };
        let curve = if miss(1) < PLAINLY_BACKWARD * miss(0) { curve.reversed() } else { curve };
        self.edges.push(PartEdge { ends, curve });
        self.edges.len() - 1
    }

    pub fn start_of(&self, coedge: PartCoedge) -> usize {
        self.edges[coedge.edge].ends[usize::from(coedge.reversed)]
    }

    pub fn end_of(&self, coedge: PartCoedge) -> usize {
        self.start_of(coedge.opposite())
    }

    pub fn curve_of(&self, coedge: PartCoedge) -> Piecewise {
        self.edges[coedge.edge].curve.to_piecewise().reversed_if(coedge.reversed)
    }

    /// Cuts an edge at a parameter in the direction of its use, in every face that has it.
    fn split(&mut self, coedge: PartCoedge, t: f64) -> Result<()> {
        ensure!(t > SAME_PARAMETER && t < 1.0 - SAME_PARAMETER, "no seam could be found for it");
        let second = self.split_alone(coedge.edge, if coedge.reversed { 1.0 - t } else { t });
        for coedges in self.faces.iter_mut().flat_map(|face| &mut face.loops) {
            insert_second_half(coedges, coedge.edge, second);
        }
        Ok(())
    }

    /// The edge keeps its first half, and the index of the second is returned. The loops are left to the caller.
    pub fn split_alone(&mut self, edge: usize, t: f64) -> usize {
        let PartEdge { ends: [start, end], curve } = self.edges[edge].clone();
        let vertex = self.add_vertex(curve.point(t));
        self.edges[edge] = PartEdge { ends: [start, vertex], curve: curve.trimmed(0.0, t) };
        self.edges.push(PartEdge { ends: [vertex, end], curve: curve.trimmed(t, 1.0) });
        self.cuts.push(PartCut { edge, t, second: self.edges.len() - 1, vertex });
        self.edges.len() - 1
    }

    /// For each edge.
    fn users(&self) -> Vec<Vec<FaceOnEdge>> {
        let mut users = vec![vec![]; self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.loops
                .iter()
                .flatten()
                .for_each(|coedge| users[coedge.edge].push(FaceOnEdge { face: index, reversed: coedge.reversed }));
        }
        users
    }

    /// `join_tolerance` is the widest gap that is sewn.
    pub fn laid_out(mut self, join_tolerance: Option<f64>) -> LaidOut {
        self.weld_loops();
        self.part_crowded_edges(|_, users| users.len() > 2);
        let sewn_gap = self.sew(join_tolerance);
        let layouts = self.layouts();
        let faces = std::mem::take(&mut self.faces);
        let mut laid_out = LaidOut { part: self, layouts: vec![], failures: vec![], sewn_gap };
        for (face, layout) in faces.into_iter().zip(layouts) {
            match layout {
                Ok(layout) => {
                    laid_out.layouts.push(layout);
                    laid_out.part.faces.push(face);
                }
                Err(error) => laid_out.failures.push(error.about(face.label).at_line(face.line)),
            }
        }
        laid_out.part.orient();
        laid_out
    }

    /// Repairs cut edges that other faces share, so they take turns. All else is done in parallel.
    fn layouts(&mut self) -> Vec<Result<FaceLayout>> {
        let attempt = |face: usize| self.chart_of(face).map(|chart| (self.plain_layout(face, &chart), chart));
        let mut attempts: Vec<Result<(Option<FaceLayout>, Chart)>> =
            (0..self.faces.len()).into_par_iter().map(attempt).collect();
        let earlier_cuts = self.cuts.len();
        for (face, attempt) in attempts.iter_mut().enumerate() {
            if let Ok((None, chart)) = attempt
                && let Err(error) = self.repair(face, chart)
            {
                *attempt = Err(error);
            }
        }
        let cut: HashSet<usize> = self.cuts[earlier_cuts..].iter().map(|cut| cut.edge).collect();
        let finish = |(attempt, face): (Result<(Option<FaceLayout>, Chart)>, &PartFace)| match attempt? {
            (Some(layout), _) if !face.loops.iter().flatten().any(|coedge| cut.contains(&coedge.edge)) => Ok(layout),
            (_, chart) => self.lay_out(&face.loops, chart),
        };
        attempts.into_par_iter().zip(&self.faces).map(finish).collect()
    }

    /// Turns faces over until neighbours agree about the outside. In each shell, most keep the side that they had.
    fn orient(&mut self) {
        let agree = |faces: &[PartFace], [a, b]: [FaceOnEdge; 2]| {
            (a.reversed != faces[a.face].flipped) != (b.reversed != faces[b.face].flipped)
        };
        let mut shells = DisjointSets::new(self.faces.len());
        for users in self.users() {
            if let [a, b] = users[..] {
                shells.join_oriented(a.face, b.face, !agree(&self.faces, [a, b]));
            }
        }
        for shell in shells.groups() {
            let (opposed, others): (Vec<usize>, Vec<usize>) = shell.iter().partition(|&&face| shells.is_opposed(face));
            let fewer = if opposed.len() <= others.len() { opposed } else { others };
            fewer.into_iter().for_each(|face| self.faces[face].flipped ^= true);
        }
        // What still disagrees is one-sided, and stays open.
        self.part_crowded_edges(|faces, users| matches!(*users, [a, b] if !agree(faces, [a, b])));
    }

    /// Gives each face on such an edge a copy of its own.
    fn part_crowded_edges(&mut self, is_crowded: impl Fn(&[PartFace], &[FaceOnEdge]) -> bool) {
        for (edge, users) in self.users().into_iter().enumerate() {
            if !is_crowded(&self.faces, &users) {
                continue;
            }
            for &FaceOnEdge { face, .. } in &users[1..] {
                if let Some(coedge) = self.faces[face].loops.iter_mut().flatten().rfind(|coedge| coedge.edge == edge) {
                    coedge.edge = self.edges.len();
                    self.edges.push(self.edges[edge].clone());
                }
            }
        }
    }
}

/// Follows up [`Part::split_alone`] in a loop.
fn insert_second_half(coedges: &mut Vec<PartCoedge>, edge: usize, second: usize) {
    for k in (0..coedges.len()).rev() {
        if let PartCoedge { edge: own, reversed } = coedges[k]
            && own == edge
        {
            coedges.insert(k + usize::from(!reversed), PartCoedge { edge: second, reversed });
        }
    }
}
