//! A smooth network through the vertices of a polygon cage, with one face per polygon.

use std::collections::{BTreeMap, HashMap};

use super::arches::Normals;
use super::{EdgeId, EdgeUse, Loop, Network, VertexId};
use crate::error::{Error, Result, ensure};
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, DisjointSets, Vec3, angle, unit, vector_area};
use crate::spline::Continuity;

/// The polygons on an edge, and whether each runs against it.
type Users = Vec<(usize, bool)>;

impl Network {
    /// For an empty network. Each polygon comes with the line of the file that it stands on, and lists indices of `points`. The curves are
    /// cubics, or for G2 quintics.
    pub fn add_cage(
        &mut self,
        points: &[Vec3],
        polygons: &[(usize, Vec<usize>)],
        continuity: Continuity,
    ) -> Result<()> {
        // Programs repeat a vertex wherever its normals or texture differ.
        let mut vertices: HashMap<[u64; 3], VertexId> = HashMap::new();
        let mut edges: BTreeMap<[VertexId; 2], (EdgeId, Users)> = BTreeMap::new();
        let mut sets = DisjointSets::new(polygons.len());
        let mut loops: Vec<Loop> = vec![];
        for (index, (line, polygon)) in polygons.iter().enumerate() {
            let mut vertex = |&k: &usize| {
                *vertices
                    .entry(points[k].map(|x| (x + 0.0).to_bits()).into())
                    .or_insert_with(|| self.add_vertex(points[k]))
            };
            let corners: Vec<VertexId> = polygon.iter().map(&mut vertex).collect();
            if corners.len() < 3 {
                return Err(Error::new(format!("a face needs 3 vertices, not {}", corners.len())).at_line(*line));
            }
            let mut edge_use = |k: usize| -> Result<EdgeUse> {
                let (from, to) = (corners[k], corners[(k + 1) % corners.len()]);

                ensure!(!corners[..k].contains(&from), "the face has a vertex twice");
                let (ends, reversed) = ([from.min(to), from.max(to)], from > to);
                let chord = Curve::bezier(ends.map(|end| self.vertices[&end]).into());
                ensure!(chord.bounds().diagonal() > MIN_LENGTH, "an edge of the face has zero length");
                let (edge, users) = edges.entry(ends).or_insert_with(|| (self.add_edge(ends, &chord), vec![]));
                ensure!(users.len() < 2, "the face is the third on one edge; a cage must be a surface");
                users.iter().for_each(|&(other, other_reversed)| sets.join(index, other, reversed == other_reversed));
                users.push((index, reversed));
                Ok(EdgeUse { edge: *edge, reversed })
            };
            loops.push(
                (0..corners.len()).map(&mut edge_use).collect::<Result<_>>().map_err(|error| error.at_line(*line))?,
            );
        }
        for (_, users) in edges.values() {
            if let [(a, a_reversed), (b, b_reversed)] = users[..]
                && a_reversed ^ sets.find(a).1 == b_reversed ^ sets.find(b).1
            {
                return Err(Error::new("the cage is one-sided, like a Möbius strip").at_line(polygons[b].0));
            }
        }
        let normals = self.vertex_normals(loops.iter().enumerate().map(|(index, uses)| (uses, sets.find(index).1)));
        let curves = match continuity {
            Continuity::G2 => self.agreeing_arches(normals),
            _ => self.edges.keys().map(|&id| (id, self.arch(id, &normals))).collect(),
        };
        curves.into_iter().for_each(|(id, curve)| self.change_edge(id, |edge| edge.curve = curve));
        self.add_oriented(loops);
        Ok(())
    }

    /// The polygons' normals, weighted by their angles at the vertex.
    fn vertex_normals<'a>(&self, loops: impl Iterator<Item = (&'a Loop, bool)>) -> Normals {
        let mut normals = Normals::new();
        for (uses, turned) in loops {
            let corners: Vec<Vec3> = uses.iter().map(|&edge_use| self.vertices[&self.start_of(edge_use)]).collect();
            let (n, normal) = (corners.len(), unit(vector_area(&corners)) * if turned { -1.0 } else { 1.0 });
            for (k, &edge_use) in uses.iter().enumerate() {
                let opening = angle(corners[(k + 1) % n] - corners[k], corners[(k + n - 1) % n] - corners[k]);
                *normals.entry(self.start_of(edge_use)).or_default() += normal * opening;
            }
        }
        normals.into_iter().map(|(vertex, sum)| (vertex, unit(sum))).collect()
    }
}
