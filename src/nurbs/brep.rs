//! Converted patches as faces that share their edges and vertices.

use super::{Conversion, Layout, Surface};
use crate::math::{Curve, Vec2, Vec3};
use crate::network::{Body, BodyFace, Span};

/// Cuts of an edge that are nearer than this are one.
const SAME_CUT: f64 = 1e-8;

pub struct BrepEdge {
    pub ends: [usize; 2],
    pub curve: Curve,
}

/// An edge as one face uses it.
#[derive(Clone, Copy)]
pub struct Coedge {
    pub edge: usize,
    pub forward: bool,
    /// The surface parameters of the edge's start and end; it runs evenly along the line between them.
    pub parameters: Option<[Vec2; 2]>,
}

/// S_u × S_v points outward, and the coedges run counter-clockwise about it.
pub struct BrepFace {
    pub name: String,
    pub surface: Surface,
    pub coedges: Vec<Coedge>,
}

#[derive(Default)]
pub struct Brep {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<BrepEdge>,
    pub faces: Vec<BrepFace>,
    /// The faces of each shell, and whether it is closed.
    pub shells: Vec<(Vec<usize>, bool)>,
}

/// The parts that a body's edge was cut into: their parameter ranges on it, and their indices.
type Parts = Vec<([f64; 2], usize)>;

impl Brep {
    pub fn new(body: &Body, conversions: Vec<Conversion>) -> Self {
        let mut brep = Self { vertices: body.vertices.clone(), ..Self::default() };
        let cut = |edge: &crate::network::BodyEdge| {
            let kited = edge.users.iter().filter(|user| conversions[user.0].surfaces.len() > 1);
            brep.add_cut_edge(edge.ends, &edge.curve, kited.map(|user| user.2.edge_parameter(0.5)).collect())
        };
        let parts: Vec<Parts> = body.edges.iter().map(cut).collect();
        let add = |(face, conversion)| {
            let first = brep.faces.len();
            brep.add_face(face, conversion, &parts);
            first..brep.faces.len()
        };
        let ranges: Vec<_> = body.faces.iter().zip(conversions).map(add).collect();
        let faces = |faces: &[usize]| faces.iter().flat_map(|&face| ranges[face].clone()).collect();
        brep.shells = body.shells.iter().map(|shell| (faces(&shell.faces), shell.closed)).collect();
        brep
    }

    fn add_vertex(&mut self, position: Vec3) -> usize {
        self.vertices.push(position);
        self.vertices.len() - 1
    }

    fn add_edge(&mut self, ends: [usize; 2], curve: Curve) -> usize {
        self.edges.push(BrepEdge { ends, curve });
        self.edges.len() - 1
    }

    fn add_cut_edge(&mut self, ends: [usize; 2], curve: &Curve, mut cuts: Vec<f64>) -> Parts {
        cuts.retain(|&t| t > SAME_CUT && t < 1.0 - SAME_CUT);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < SAME_CUT);
        let inner: Vec<(f64, usize)> = cuts.into_iter().map(|t| (t, self.add_vertex(curve.point(t)))).collect();
        let stops = [vec![(0.0, ends[0])], inner, vec![(1.0, ends[1])]].concat();
        let part = |pair: &[(f64, usize)]| {
            ([pair[0].0, pair[1].0], self.add_edge([pair[0].1, pair[1].1], curve.trimmed(pair[0].0, pair[1].0)))
        };
        stops.windows(2).map(part).collect()
    }

    fn add_face(&mut self, face: &BodyFace, conversion: Conversion, parts: &[Parts]) {
        let domain = face.patch.blend.domain();
        let outline = conversion.outline(domain);
        let Conversion { layout, surfaces } = conversion;
        let loops: Vec<Vec<Coedge>> = if surfaces.len() == 1 {
            let line = |side: usize| outline.as_ref().map(|outline| [outline[domain.before(side)], outline[side]]);
            vec![
                (0..face.sides.len())
                    .flat_map(|side| along_side(&face.sides[side], parts, [0.0, 1.0], line(side)))
                    .collect(),
            ]
        } else {
            self.kite_loops(face, &surfaces, layout == Layout::Fans, parts)
        };
        for (mut surface, mut coedges) in surfaces.into_iter().zip(loops) {
            if face.flipped {
                surface = surface.transposed();
                coedges.reverse();
                for coedge in &mut coedges {
                    (coedge.forward, coedge.parameters) =
                        (!coedge.forward, coedge.parameters.map(|ends| ends.map(|at| at.yx())));
                }
            }
            self.faces.push(BrepFace { name: face.name.clone(), surface, coedges });
        }
    }

    fn kite_loops(&mut self, face: &BodyFace, surfaces: &[Surface], fans: bool, parts: &[Parts]) -> Vec<Vec<Coedge>> {
        // The corner, the middle of the side ahead, the center, the middle of the side behind, and the corner again.
        let stops = if fans {
            [(0., 0.), (1., 0.), (1., 0.5), (1., 1.), (0., 1.)]
        } else {
            [(0., 0.), (1., 0.), (1., 1.), (0., 1.), (0., 0.)]
        };
        let [start, ahead, center, behind, end] = stops.map(|(u, v)| Vec2::new(u, v));
        let (n, middle) = (surfaces.len(), self.add_vertex(surfaces[0].point(center)));
        let first_halves: Vec<Vec<Coedge>> =
            face.sides.iter().map(|spans| along_side(spans, parts, [0.0, 0.5], Some([start, ahead]))).collect();
        let spoke = |i: usize| {
            let last = first_halves[i][first_halves[i].len() - 1];
            let foot = self.edges[last.edge].ends[usize::from(last.forward)];
            self.add_edge([foot, middle], surfaces[i].far_border().trimmed(0.0, center.y))
        };
        let spokes: Vec<usize> = (0..n).map(spoke).collect();
        let close = |(i, mut coedges): (usize, Vec<Coedge>)| {
            let previous = (i + n - 1) % n;
            coedges.push(Coedge { edge: spokes[i], forward: true, parameters: Some([ahead, center]) });
            coedges.push(Coedge { edge: spokes[previous], forward: false, parameters: Some([behind, center]) });
            coedges.extend(along_side(&face.sides[previous], parts, [0.5, 1.0], Some([behind, end])));
            coedges
        };
        first_halves.into_iter().enumerate().map(close).collect()
    }
}

/// The coedges of the stretch of a side that runs along `line` in a surface's parameters.
fn along_side(spans: &[Span], parts: &[Parts], [from, to]: [f64; 2], line: Option<[Vec2; 2]>) -> Vec<Coedge> {
    let mut coedges = vec![];
    for span in spans {
        let first = coedges.len();
        for &(range, edge) in &parts[span.edge] {
            let shares = range.map(|t| (span.side_parameter(t) - from) / (to - from));
            if (0.0..1.0).contains(&((shares[0] + shares[1]) / 2.0)) {
                let parameters = line.map(|[start, end]| shares.map(|share| start.lerp(&end, share.clamp(0.0, 1.0))));
                coedges.push(Coedge { edge, forward: !span.is_reversed(), parameters });
            }
        }
        if span.is_reversed() {
            coedges[first..].reverse();
        }
    }
    coedges
}
