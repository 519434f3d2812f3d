//! Splitting faces along the creases within them.
//!
//! A kink in a boundary or a ribbon runs on through the patch, along a knot of full multiplicity. Parasolid and Inventor
//! take a face that is not G1 for a fault, so such a knot line becomes an edge. Only untrimmed faces have them: their
//! trim curves run evenly along the borders of the square, and the surface falls apart at such a knot as it is.

use super::{Brep, BrepCoedge, BrepEdge, BrepFace, NurbsSurface};
use crate::geometry::{Surface, Window};
use crate::math::precision::{ROUNDING, SAME_PARAMETER};
use crate::math::{Basis, Curve, Vec2, angle};

/// Less than this many radians is the noise of a fit: 0.01°, a tenth of what CAD programs call smooth.
const CREASE: f64 = 1.75e-4;

/// Along u and along v, the parameters at which a face is cut, 0 and 1 included.
type Cuts = [Vec<f64>; 2];

/// The inner knots of v across which a surface has a crease.
fn creased_knots(surface: &NurbsSurface) -> Vec<f64> {
    let sites = surface.u.grevilles();
    let is_creased = |knot: f64| {
        let middles = sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        sites.iter().copied().chain(middles).any(|u| {
            let [before, after] = [-ROUNDING, ROUNDING].map(|step| surface.normal(Vec2::new(u, knot + step)));
            angle(before, after) > CREASE
        })
    };
    let full =
        surface.v.breaks().into_iter().filter(|&(knot, count)| knot > 0.0 && knot < 1.0 && count >= surface.v.degree);
    full.map(|(knot, _)| knot).filter(|&knot| is_creased(knot)).collect()
}

fn cuts_of(face: &BrepFace) -> Option<Cuts> {
    let surface = face.own_spline()?;
    let is_on_border = |coedge: &BrepCoedge| {
        let ends = coedge.trim.as_ref().map(|trim| &trim.points[..]);
        matches!(ends, Some([a, b]) if (0..2).any(|axis| a[axis] == b[axis] && a[axis].fract() == 0.0))
    };
    if face.loops.len() > 1 || !face.loops[0].iter().all(is_on_border) {
        return None;
    }
    let cuts = [creased_knots(&surface.transposed()), creased_knots(surface)];
    cuts.iter().any(|knots| !knots.is_empty()).then(|| cuts.map(|knots| [vec![0.0], knots, vec![1.0]].concat()))
}

/// The part of a surface between two knots of v that have full multiplicity.
fn strip(surface: &NurbsSurface, [from, to]: [f64; 2]) -> NurbsSurface {
    let Basis { degree, knots } = &surface.v;
    let first = knots.partition_point(|&knot| knot <= from) - degree - 1;
    let inner = knots.iter().filter(|&&knot| knot > from && knot < to).map(|knot| (knot - from) / (to - from));
    let v = Basis::clamped(*degree, inner);
    let poles =
        surface.poles.chunks(surface.v.count()).flat_map(|row| &row[first..first + v.count()]).copied().collect();
    NurbsSurface { u: surface.u.clone(), v, poles, origin: surface.origin }
}

/// Where a coedge starts and ends in its surface's parameters, in the direction of its loop.
fn ends_of(coedge: &BrepCoedge) -> [Vec2; 2] {
    let [start, end] = coedge.trim.as_ref().map_or([Vec2::zeros(); 2], |trim| [trim.start().xy(), trim.end().xy()]);
    if coedge.forward { [start, end] } else { [end, start] }
}

impl Brep {
    pub(super) fn split_at_creases(&mut self) {
        let cuts: Vec<Option<Cuts>> = self.faces.iter().map(cuts_of).collect();
        if cuts.iter().all(Option::is_none) {
            return;
        }
        self.cut_edges(&cuts);
        let mut ranges = vec![];
        for (face, cuts) in std::mem::take(&mut self.faces).into_iter().zip(cuts) {
            let pieces = cuts.and_then(|cuts| self.pieces(&face, &cuts)).unwrap_or_else(|| vec![face]);
            ranges.push(self.faces.len()..self.faces.len() + pieces.len());
            self.faces.extend(pieces);
        }
        for shell in &mut self.shells {
            shell.faces = shell.faces.iter().flat_map(|&face| ranges[face].clone()).collect();
        }
    }

    /// Gives the edges a vertex wherever a crease ends on them.
    fn cut_edges(&mut self, cuts: &[Option<Cuts>]) {
        let mut on_edges = vec![vec![]; self.edges.len()];
        for (face, cuts) in self.faces.iter().zip(cuts).filter_map(|(face, cuts)| Some((face, cuts.as_ref()?))) {
            for (edge, trim) in face.loops[0].iter().filter_map(|coedge| Some((coedge.edge, coedge.trim.as_ref()?))) {
                let (from, to) = (trim.start(), trim.end());
                for axis in (0..2).filter(|&axis| from[axis] != to[axis]) {
                    on_edges[edge].extend(cuts[axis].iter().map(|knot| (knot - from[axis]) / (to[axis] - from[axis])));
                }
            }
        }
        let edges = std::mem::take(&mut self.edges);
        let cut = |(edge, cuts): (BrepEdge, Vec<f64>)| self.add_cut_edge(edge.ends, &edge.curve, cuts, edge.is_fixed);
        let parts: Vec<_> = edges.into_iter().zip(on_edges).map(cut).collect();
        for coedges in self.faces.iter_mut().flat_map(|face| &mut face.loops) {
            *coedges = coedges.iter().flat_map(|coedge| coedge.in_parts(&parts[coedge.edge])).collect();
        }
    }

    /// `None` if a crease does not end on a vertex.
    fn pieces(&mut self, face: &BrepFace, cuts: &Cuts) -> Option<Vec<BrepFace>> {
        let surface = face.own_spline()?;
        let (rows, columns) = (cuts[0].len() - 1, cuts[1].len() - 1);
        let node = |i: usize, j: usize| Vec2::new(cuts[0][i], cuts[1][j]);
        let rim = &face.loops[0];
        let place_of = |at: Vec2| rim.iter().position(|coedge| (ends_of(coedge)[0] - at).amax() < SAME_PARAMETER);
        let is_inner = |i: usize, j: usize| (1..rows).contains(&i) && (1..columns).contains(&j);
        let nodes = || (0..=rows).flat_map(|i| (0..=columns).map(move |j| (i, j)));
        let places: Vec<usize> =
            nodes().map(|(i, j)| if is_inner(i, j) { Some(0) } else { place_of(node(i, j)) }).collect::<Option<_>>()?;
        let index = |i: usize, j: usize| i * (columns + 1) + j;
        let vertex = |(i, j): (usize, usize)| match &rim[places[index(i, j)]] {
            _ if is_inner(i, j) => self.add_vertex(surface.point(node(i, j))),
            coedge => self.edges[coedge.edge].ends[usize::from(!coedge.forward)],
        };
        let vertices: Vec<usize> = nodes().map(vertex).collect();

        let cell = |i: usize, j: usize| {
            let row = strip(&surface.transposed(), [cuts[0][i], cuts[0][i + 1]]).transposed();
            strip(&row, [cuts[1][j], cuts[1][j + 1]])
        };
        let mut inner_edges = std::collections::HashMap::new();
        let mut pieces = vec![];
        for (i, j) in nodes().filter(|&(i, j)| i < rows && j < columns) {
            let piece = cell(i, j);
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            let local = |at: Vec2| {
                (at - node(i, j)).component_div(&(node(i + 1, j + 1) - node(i, j))).map(|x| x.clamp(0.0, 1.0))
            };
            let mut coedges = vec![];
            for (side, is_on_rim) in [j == 0, i + 1 == rows, j + 1 == columns, i == 0].into_iter().enumerate() {
                let [from, to] = [corners[side], corners[(side + 1) % 4]];
                if is_on_rim {
                    let [first, last] = [from, to].map(|(i, j)| places[index(i, j)]);
                    let along = rim.iter().cycle().skip(first).take((last + rim.len() - first) % rim.len());
                    let moved = |trim: &Curve| trim.mapped(|at| local(at.xy()).push(0.0));
                    coedges.extend(along.map(|coedge| BrepCoedge { trim: coedge.trim.as_ref().map(moved), ..*coedge }));
                    continue;
                }
                // A cell makes the edges on its far sides, and its neighbours come later.
                let ends = [from.min(to), from.max(to)];
                let edge = *inner_edges.entry(ends).or_insert_with(|| {
                    let curve = if side == 1 { piece.far_border() } else { piece.transposed().far_border() };
                    self.add_edge(ends.map(|(i, j)| vertices[index(i, j)]), curve)
                });
                coedges.push(BrepCoedge::straight(edge, from < to, Some(ends.map(|(i, j)| local(node(i, j))))));
            }
            pieces.push(BrepFace {
                name: face.name.clone(),
                color: face.color,
                window: Window::whole(Surface::Nurbs(piece)),
                is_fixed: false,
                flipped: face.flipped,
                loops: vec![coedges],
            });
        }
        Some(pieces)
    }
}
