//! A control cage as files give it, and how its polygons are linked.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::mesh::{HalfEdge, Mesh, VertexKind};
use crate::error::{Result, ensure};
use crate::limits::{MAX_CAGE_FACES, MAX_VALENCE};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{DisjointSets, Vec3, point_key, short_point};

/// A border is a crease, and so is an edge with more than two polygons. More than two creases make a corner.
#[derive(Clone, Default)]
pub struct ControlCage {
    pub points: Vec<Vec3>,
    /// The indices of each polygon's points.
    pub polygons: Vec<Vec<usize>>,
    /// The two ends of each, in either order.
    pub creases: HashSet<[usize; 2]>,
    /// The points that the surface passes through.
    pub corners: HashSet<usize>,
    /// For a smooth edge that leaves a crease, from there to its other end: the weight of the first end, where that is not
    /// a half. See Biermann, Levin and Zorin, "Piecewise smooth subdivision surfaces with normal control".
    pub sector_weights: HashMap<[usize; 2], f64>,
}

fn sides(polygon: &[usize]) -> impl Iterator<Item = [usize; 2]> + '_ {
    (0..polygon.len()).map(|k| [polygon[k], polygon[(k + 1) % polygon.len()]])
}

/// A polygon's side.
#[derive(Clone, Copy)]
struct EdgeUse {
    polygon: usize,
    /// Among the sides of all polygons.
    half_edge: usize,
    is_ascending: bool,
}

/// For each edge, by its ends in ascending order.
fn uses_of_edges(polygons: &[Vec<usize>]) -> BTreeMap<[usize; 2], Vec<EdgeUse>> {
    let mut uses: BTreeMap<[usize; 2], Vec<EdgeUse>> = BTreeMap::new();
    let all = polygons.iter().enumerate().flat_map(|(index, polygon)| sides(polygon).map(move |ends| (index, ends)));
    for (half_edge, (polygon, [from, to])) in all.enumerate() {
        let own = EdgeUse { polygon, half_edge, is_ascending: from < to };
        uses.entry([from.min(to), from.max(to)]).or_default().push(own);
    }
    uses
}

impl ControlCage {
    /// Joins the points on borders that coincide, as where a program has slit a mesh along the seams of its texture.
    pub fn welded(mut self) -> Self {
        let borders = uses_of_edges(&self.polygons).into_iter().filter(|(_, uses)| uses.len() == 1);
        let mut first_at = HashMap::new();
        let first = |index: usize| (index, *first_at.entry(point_key(self.points[index])).or_insert(index));
        let renamed: HashMap<usize, usize> = borders.flat_map(|(ends, _)| ends).map(first).collect();
        self.polygons.iter_mut().flatten().for_each(|index| *index = renamed.get(index).copied().unwrap_or(*index));
        self
    }

    fn check(&self) -> Result<()> {
        ensure!(self.polygons.len() <= MAX_CAGE_FACES, "the cage has more than {MAX_CAGE_FACES} faces");
        let mut valences = vec![0; self.points.len()];
        for (number, polygon) in (1..).zip(&self.polygons) {
            let count = polygon.len();
            ensure!((3..=MAX_VALENCE).contains(&count), "face {number} has {count} vertices, not 3 to {MAX_VALENCE}");
            for (k, &index) in polygon.iter().enumerate() {
                let place = || short_point(self.points[index]);
                ensure!(!polygon[..k].contains(&index), "face {number} has the vertex at {} twice", place());
                valences[index] += 1;
                ensure!(valences[index] <= MAX_VALENCE, "more than {MAX_VALENCE} faces meet at {}", place());
            }
        }
        Ok(())
    }

    /// The polygons, with those turned over that disagree with most of their sheet.
    fn oriented_polygons(&self) -> Vec<Vec<usize>> {
        let mut sheets = DisjointSets::new(self.polygons.len());
        for uses in uses_of_edges(&self.polygons).values() {
            if let [a, b] = uses[..] {
                sheets.join_oriented(a.polygon, b.polygon, a.is_ascending == b.is_ascending);
            }
        }
        let mut polygons = self.polygons.clone();
        for sheet in sheets.groups() {
            let (opposed, others): (Vec<usize>, Vec<usize>) = sheet.iter().partition(|&&own| sheets.is_opposed(own));
            let fewer = if opposed.len() <= others.len() { opposed } else { others };
            fewer.into_iter().for_each(|own| polygons[own].reverse());
        }
        polygons
    }

    pub(super) fn to_mesh(&self) -> Result<Mesh> {
        self.check()?;
        let polygons = self.oriented_polygons();
        let mut mesh = Mesh::default();
        for polygon in &polygons {
            mesh.add_face(sides(polygon).map(|[from, to]| {
                let pull = self.sector_weights.get(&[from, to]).map_or(0.0, |weight| weight - 0.5);
                let kind = if self.corners.contains(&from) { VertexKind::Corner } else { VertexKind::Smooth };
                let pull = if pull.abs() > NEGLIGIBLE { pull } else { 0.0 };
                HalfEdge { pull, is_crease: true, ..HalfEdge::at(self.points[from], kind) }
            }));
        }
        for ([low, high], uses) in uses_of_edges(&polygons) {
            if let [a, b] = uses[..]
                && a.is_ascending != b.is_ascending
            {
                let is_crease = self.creases.contains(&[low, high]) || self.creases.contains(&[high, low]);
                for (own, twin) in [(a, b), (b, a)] {
                    let own = &mut mesh.half_edges[own.half_edge];
                    (own.twin, own.is_crease) = (Some(twin.half_edge), is_crease);
                }
            }
        }
        mesh.classify_vertices();
        Ok(mesh)
    }
}
