//! Inner loops: telling which loops are holes in other faces, and cutting holes open for the papers' schemes.
//!
//! Both work in the parameters of the spline that spans the outer loop, where they are questions of plane geometry.

use std::collections::{BTreeMap, BTreeSet};

use super::{Change, EdgeId, EdgeUse, FaceId, Loop, Network, VertexId};
use crate::error::{Result, bail};
use crate::math::{Bounds, DisjointSets, Vec2, Vec3, largest, min_by_score, polygon, project_onto, shapes, steps};
use crate::patch::Scheme;
use crate::spline::{Goal, Trimmed};

/// A loop this near to a face, as a share of the face's diagonal, lies on it.
const ON_THE_FACE: f64 = 2e-3;
/// The same for a lone loop and a curved face, which is only a guess at the surface that the designer has in mind.
const NEAR_A_CURVED_FACE: f64 = 0.05;
/// Points per edge, when a loop is carried into a surface's parameters.
const IMAGE_STEPS: usize = 16;
/// The most places on a loop that a bridge is tried from.
const MOST_BRIDGE_ENDS: usize = 48;
/// On each edge, those are at these shares.
const BRIDGE_END_SHARES: [f64; 4] = [0.0, 0.25, 0.5, 0.75];
/// The part of a bridge that must cross nothing. Its very ends lie on loops.
const CLEAR_PART: [f64; 2] = [0.02, 0.98];

/// Carries points into the parameters of a trimmed surface, its holes included.
pub struct Projector<'a> {
    pub surface: &'a Trimmed,
    landmarks: Vec<(Vec2, Vec3)>,
}

impl<'a> Projector<'a> {
    pub fn new(surface: &'a Trimmed) -> Self {
        Self { surface, landmarks: surface.landmarks() }
    }

    pub fn foot(&self, point: Vec3) -> Vec2 {
        project_onto(|at| self.surface.jet(at), point, self.surface.closest(point, &self.landmarks))
    }

    /// From the trimmed part.
    pub fn distance(&self, point: Vec3) -> f64 {
        (self.surface.jet(self.surface.closest(point, &self.landmarks)).value - point).norm()
    }

    pub fn image(&self, network: &Network, uses: &[EdgeUse]) -> Vec<Vec2> {
        network.loop_points(uses).into_iter().map(|point| self.foot(point)).collect()
    }

    /// How far a loop lies from the surface, if it lies over the trimmed part.
    pub fn height_of(&self, network: &Network, uses: &[EdgeUse]) -> Option<f64> {
        let height = |point: Vec3| {
            let foot = self.foot(point);
            polygon::contains(&self.surface.outlines, foot).then(|| (self.surface.jet(foot).value - point).norm())
        };
        Some(largest(network.loop_points(uses).into_iter().map(height).collect::<Option<Vec<f64>>>()?))
    }
}

/// A face that may have a hole, or be one.
struct Candidate {
    id: FaceId,
    /// The connected piece of the network that it belongs to. A hole belongs to another than its face.
    piece: usize,
    bounds: Bounds,
}

/// Faces that touch each other, and lie within another.
struct Island {
    cells: Vec<FaceId>,
    rim: Loop,
    /// Of the rim, in that face's parameters.
    image: Vec<Vec2>,
}

/// A place on a loop where a bridge could end.
#[derive(Clone, Copy)]
struct BridgeEnd {
    edge: EdgeId,
    t: f64,
    at: Vec2,
}

impl Network {
    fn loop_points(&self, uses: &[EdgeUse]) -> Vec<Vec3> {
        uses.iter().flat_map(|&edge_use| self.curve_of(edge_use).polyline(IMAGE_STEPS).split_off(1)).collect()
    }

    /// The spline that a face has, or a draft of the one that it would have.
    pub fn spanning_surface(&self, id: FaceId) -> Result<Trimmed> {
        match self.face(id).solved.as_ref().filter(|_| self.face(id).scheme == Scheme::Spline) {
            Some(solved) => Ok(solved.surface.clone()),
            None => crate::spline::solve(&self.problem(id), Goal::DRAFT),
        }
    }

    /// Makes holes in a new face of the open loops that lie within it.
    pub fn take_in_holes(&mut self, host: FaceId) {
        let mut loops = self.open_loops();
        let Some(surface) = (!loops.is_empty()).then(|| self.spanning_surface(host).ok()).flatten() else { return };
        let projector = Projector::new(&surface);
        loops.retain(|uses| projector.height_of(self, uses).is_some());
        let start = self.journal.len();
        let inner = self.fill_each(loops);
        self.punch_holes(&[host], &inner);
        // Only the holes were wanted, not what the other loops would fill.
        let holes = self.face(host).holes.clone();
        self.roll_back(start);
        for hole in holes {
            let _ = self.add_hole(host, &hole, false);
        }
    }

    /// Turns those of the `inner` faces that lie within one of the `hosts` into holes in it. What lies within a hole is a face
    /// again.
    pub(super) fn punch_holes(&mut self, hosts: &[FaceId], inner: &[FaceId]) {
        let numbers: BTreeMap<VertexId, usize> = self.vertices.keys().copied().zip(0..).collect();
        let mut pieces = DisjointSets::new(numbers.len());
        self.edges.values().for_each(|edge| pieces.join(numbers[&edge.ends[0]], numbers[&edge.ends[1]]));
        let piece_of =
            |network: &Self, id: FaceId| pieces.root(numbers[&network.start_of(network.face(id).sides[0].uses[0])]);
        if self.faces.keys().map(|&id| piece_of(self, id)).collect::<BTreeSet<_>>().len() < 2 {
            return;
        }
        let describe = |id: FaceId| {
            let outer: Loop = self.face(id).outer().collect();
            Candidate { id, piece: piece_of(self, id), bounds: Bounds::of(self.loop_points(&outer)) }
        };
        let mut hosts: Vec<_> = hosts.iter().map(|&id| describe(id)).collect();
        hosts.sort_by(|a, b| b.bounds.diagonal().total_cmp(&a.bounds.diagonal()));
        let inner: Vec<_> = inner.iter().map(|&id| describe(id)).collect();
        for Candidate { id: host, piece: host_piece, bounds: room } in hosts {
            // A dome rises out of the box around its rim.
            let margin = room.diagonal() / 2.0;
            let fits = |bounds: &Bounds| {
                bounds.diagonal() < room.diagonal()
                    && (bounds.min - room.min).min() > -margin
                    && (room.max - bounds.max).min() > -margin
            };
            let near = inner.iter().filter(|Candidate { id, piece, bounds }| {
                *piece != host_piece && fits(bounds) && self.faces.contains_key(id)
            });
            let near: Vec<FaceId> = near.map(|face| face.id).collect();
            if self.faces.contains_key(&host) && !near.is_empty() {
                self.punch_host(host, room.diagonal(), near);
            }
        }
    }

    fn punch_host(&mut self, host: FaceId, diagonal: f64, mut inner: Vec<FaceId>) {
        let Ok(surface) = self.spanning_surface(host) else { return };
        let projector = Projector::new(&surface);
        inner.retain(|&id| {
            let face = self.face(id);
            let is_lone = face.edges().all(|edge| self.faces_on(edge).len() == 1);
            let allowed = if is_lone && surface.pole_counts().is_some() { NEAR_A_CURVED_FACE } else { ON_THE_FACE };
            projector
                .height_of(self, &face.outer().collect::<Loop>())
                .is_some_and(|height| height <= allowed * diagonal)
        });
        let mut islands: Vec<Island> = vec![];
        for cells in self.touching_groups(&inner) {
            islands.extend(self.rim_of(&cells).map(|rim| Island { cells, image: projector.image(self, &rim), rim }));
        }
        islands.sort_by(|a, b| polygon::signed_area(&b.image).abs().total_cmp(&polygon::signed_area(&a.image).abs()));
        let mut holes: Vec<Vec<Vec2>> = vec![];
        for Island { cells, rim, image } in islands {
            if polygon::contains(&holes, image[0]) {
                continue;
            }
            // A lone loop is an opening. One that curves cross is a part of the surface, which the host must not cover.
            let start = self.journal.len();
            if let [only] = cells[..] {
                self.set(Change::Face(only, None));
            }
            match self.add_hole(host, &rim, polygon::signed_area(&image) > 0.0) {
                Ok(()) => holes.push(image),
                Err(_) => drop(self.roll_back(start)),
            }
        }
    }

    /// The faces, grouped by the edges that they share.
    pub fn touching_groups(&self, faces: &[FaceId]) -> Vec<Vec<FaceId>> {
        let numbers: BTreeMap<FaceId, usize> = faces.iter().copied().zip(0..).collect();
        let mut sets = DisjointSets::new(faces.len());
        for (k, &id) in faces.iter().enumerate() {
            let neighbours = self.face(id).edges().flat_map(|edge| self.faces_on(edge));
            neighbours.filter_map(|other| numbers.get(other)).for_each(|&other| sets.join(k, other));
        }
        sets.groups().iter().map(|group| group.iter().map(|&k| faces[k]).collect()).collect()
    }

    /// The loop around faces, if there is just one.
    fn rim_of(&self, faces: &[FaceId]) -> Option<Loop> {
        let is_outer = |edge: &EdgeId| self.faces_on(*edge).iter().filter(|id| faces.contains(id)).count() == 1;
        let edges: Vec<EdgeId> = faces.iter().flat_map(|&id| self.face(id).edges()).filter(is_outer).collect();
        self.loops_of(&edges).filter(|loops| loops.len() == 1)?.pop()
    }

    /// Makes a loop a hole in a face. `counter_clockwise` tells which way it runs in the face's parameters.
    pub fn add_hole(&mut self, host: FaceId, uses: &[EdgeUse], counter_clockwise: bool) -> Result<()> {
        let hole: Loop = if counter_clockwise {
            uses.iter().rev().map(|edge_use| edge_use.opposite()).collect()
        } else {
            uses.into()
        };
        if hole.iter().any(|edge_use| self.faces_on(edge_use.edge).len() > 1) {
            bail!("a curve of the inner loop already has two patches");
        }
        // What stands on the loop now continues the host, and must agree with it about the outside.
        for &edge_use in &hole {
            let Some(&other) = self.faces_on(edge_use.edge).first() else { continue };
            let half_edge = self.face(host).outward(edge_use);
            if self.face(other).uses().any(|own| self.face(other).outward(own) == half_edge) {
                let shell = self.shell_of(other);
                if shell.contains(&host) {
                    bail!("the inner loop would make the surface one-sided");
                }
                self.turn_over(&shell);
            }
        }
        self.change_face(host, |face| face.holes.push(hole.clone()));
        for edge in
            hole.iter().map(|edge_use| edge_use.edge).filter(|&edge| self.faces_on(edge).len() == 2).collect::<Vec<_>>()
        {
            self.set_sharp(edge, self.is_clear_crease(edge));
        }
        Ok(())
    }

    /// Cuts a face along two bridges to each hole, and returns the faces without holes that it has become.
    pub(super) fn cut_holes_open(&mut self, id: FaceId) -> Result<Vec<FaceId>> {
        if self.face(id).holes.is_empty() {
            return Ok(vec![id]);
        }
        let surface = self.spanning_surface(id)?;
        let projector = Projector::new(&surface);
        let mut faces = vec![id];
        let mut done = 0;
        while let Some(&face) = faces.get(done) {
            if self.face(face).holes.is_empty() {
                done += 1;
                continue;
            }
            let bridged = |hole: usize| Some((hole, self.bridges(face, hole, &projector)?));
            let Some((hole, bridges)) = (0..self.face(face).holes.len()).find_map(bridged) else {
                bail!("no way was found to cut its holes open")
            };
            faces.push(self.cut_along_bridges(face, hole, bridges, &projector)?);
        }
        Ok(faces)
    }

    /// Two short ways from opposite parts of a hole to the outer loop, which cross nothing.
    fn bridges(&self, id: FaceId, hole: usize, projector: &Projector) -> Option<[[BridgeEnd; 2]; 2]> {
        let loops: Vec<Loop> = self.face(id).loops().collect();
        let mut obstacles: Vec<Vec<Vec2>> = loops.iter().map(|uses| projector.image(self, uses)).collect();
        let stations = |uses: &Loop| -> Vec<BridgeEnd> {
            let on_edge = |edge_use: &EdgeUse| {
                let shares = BRIDGE_END_SHARES.map(|share| if edge_use.reversed { 1.0 - share } else { share });
                shares.map(|t| BridgeEnd {
                    edge: edge_use.edge,
                    t,
                    at: projector.foot(self.edge(edge_use.edge).curve.point(t)),
                })
            };
            uses.iter()
                .flat_map(on_edge)
                .step_by((BRIDGE_END_SHARES.len() * uses.len()).div_ceil(MOST_BRIDGE_ENDS))
                .collect()
        };
        let inner = stations(&loops[hole + 1]);
        let outer = stations(&loops[0]);
        let shortest = |from: &mut dyn Iterator<Item = usize>, taken: Option<Vec2>, obstacles: &[Vec<Vec2>]| {
            let pairs = from.flat_map(|k| outer.iter().filter(|end| Some(end.at) != taken).map(move |&end| (k, end)));
            let is_clear = |&(k, end): &(usize, BridgeEnd)| {
                let way = CLEAR_PART.map(|share| inner[k].at.lerp(&end.at, share));
                polygon::contains(&obstacles[..loops.len()], way[0]) && !polygon::is_crossed_by(obstacles, way)
            };
            min_by_score(pairs.filter(is_clear), |&(k, end)| (inner[k].at - end.at).norm())
        };
        let (k, first_end) = shortest(&mut (0..inner.len()), None, &obstacles)?;
        obstacles.push(vec![inner[k].at, first_end.at]);
        let count = inner.len();
        let mut opposite = (count.div_ceil(3)..=count - count.div_ceil(3)).map(|offset| (k + offset) % count);
        let (other, second_end) = shortest(&mut opposite, Some(first_end.at), &obstacles)?;
        Some([[inner[k], first_end], [inner[other], second_end]])
    }

    /// The face keeps one side of the bridges; the new face on the other is returned.
    fn cut_along_bridges(
        &mut self,
        id: FaceId,
        hole: usize,
        bridges: [[BridgeEnd; 2]; 2],
        projector: &Projector,
    ) -> Result<FaceId> {
        // Cutting an edge keeps its first part, so later parameters go first, and earlier ones are then rescaled.
        let stations = bridges.as_flattened();
        let mut order: Vec<usize> = (0..stations.len()).collect();
        order.sort_by(|&a, &b| stations[b].t.total_cmp(&stations[a].t));
        let mut vertices = [VertexId(0); 4];
        let mut remaining = BTreeMap::new();
        for k in order {
            let BridgeEnd { edge, t, .. } = stations[k];
            vertices[k] = match t == 0.0 || t == 1.0 {
                true => self.edge(edge).ends[t as usize],
                false => self.split_edge(edge, t / remaining.insert(edge, t).unwrap_or(1.0)).vertex,
            };
        }
        let mut edges = vec![];
        for ([from, to], ends) in bridges.into_iter().zip(vertices.chunks(2)) {
            let points: Vec<Vec3> =
                steps(4).map(|share| projector.surface.jet(from.at.lerp(&to.at, share)).value).collect();
            let curve = if projector.surface.pole_counts().is_some() {
                shapes::through(&points)
            } else {
                shapes::line(points[0], points[4])
            };
            edges.push(self.add_edge([ends[0], ends[1]], &curve?));
        }
        let mut face = self.face(id).clone();
        let outer: Loop = face.outer().collect();
        let inner: Loop = face.holes.remove(hole);
        let half = |out: usize, back: usize| {
            let [(out_from, out_to), (back_from, back_to)] =
                [out, back].map(|k| (vertices[2 * k], vertices[2 * k + 1]));
            let mut uses = vec![EdgeUse { edge: edges[out], reversed: false }];
            uses.extend(self.stretch(&outer, out_to, back_to)?);
            uses.push(EdgeUse { edge: edges[back], reversed: true });
            uses.extend(self.stretch(&inner, back_from, out_from)?);
            Some(uses)
        };
        let Some((first, second)) = half(0, 1).zip(half(1, 0)) else { bail!("no way was found to cut its holes open") };
        Ok(self.divide(id, &face, [first, second], Some(projector))[1])
    }
}
