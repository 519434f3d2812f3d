//! A smooth network through the vertices of a polygon cage, with one face per polygon.
//!
//! The polygons are joined and oriented, each vertex gets a normal from them, and each edge becomes an [arch](super::arches).

use std::collections::{BTreeMap, HashMap, HashSet};

use nalgebra::Matrix3;

use super::arches::Normals;
use super::{agreeing_arches, arch};
use crate::error::{Error, Result, ensure};
use crate::fairing::Continuity;
use crate::limits::MIN_LENGTH;
use crate::math::precision::LAST_DIGIT;
use crate::math::{Curve, DisjointSets, Vec3, angle, largest, point_key, unit, vector_area};
use crate::model::{Change, Coedge, EdgeId, Loop, Model, VertexId};

/// A closed cage is a slab if it is this many times as wide as thick. A torus can seem twice as wide, and is none.
const SLAB: f64 = 2.2;

#[derive(Default)]
pub struct Cage {
    pub points: Vec<Vec3>,
    pub polygons: Vec<CagePolygon>,
}

pub struct CagePolygon {
    /// Of the file, for errors.
    pub line: usize,
    /// Indices of points.
    pub corners: Vec<usize>,
}

/// A polygon on an edge.
#[derive(Clone, Copy)]
struct PolygonUse {
    polygon: usize,
    reversed: bool,
}

/// For an empty network. The curves are cubics, or for G2 quintics.
pub fn add_cage(model: &mut Model, cage: &Cage, continuity: Continuity) -> Result<()> {
    let Cage { points, polygons } = cage;
    let names = corner_names(points, polygons);
    let mut vertices = HashMap::new();
    let mut edges: BTreeMap<[VertexId; 2], (EdgeId, Vec<PolygonUse>)> = BTreeMap::new();
    let mut sets = DisjointSets::new(polygons.len());
    let mut loops: Vec<Loop> = vec![];
    for (index, CagePolygon { line, corners: polygon }) in polygons.iter().enumerate() {
        let vertex =
            |(&k, name): (&usize, &CornerName)| *vertices.entry(*name).or_insert_with(|| model.add_vertex(points[k]));
        let corners: Vec<VertexId> = polygon.iter().zip(&names[index]).map(vertex).collect();
        if corners.len() < 3 {
            return Err(Error::new(format!("a face needs 3 vertices, not {}", corners.len())).at_line(*line));
        }
        let mut coedge = |k: usize| -> Result<Coedge> {
            let from = corners[k];
            let to = corners[(k + 1) % corners.len()];

            ensure!(!corners[..k].contains(&from), "the face has a vertex twice");
            let ends = [from.min(to), from.max(to)];
            let reversed = from > to;
            let chord = Curve::bezier(ends.map(|end| model.vertices()[&end]).into());
            ensure!(chord.bounds().diagonal() > MIN_LENGTH, "an edge of the face has zero length");
            let (edge, users) = edges.entry(ends).or_insert_with(|| (model.add_edge(ends, &chord), vec![]));
            ensure!(users.len() < 2, "the face is the third on one edge, and cannot be parted from the others");
            users.iter().for_each(|other| sets.join_oriented(index, other.polygon, reversed == other.reversed));
            users.push(PolygonUse { polygon: index, reversed });
            Ok(Coedge { edge: *edge, reversed })
        };
        loops.push((0..corners.len()).map(&mut coedge).collect::<Result<_>>().map_err(|error| error.at_line(*line))?);
    }
    for (_, users) in edges.values() {
        if let [a, b] = users[..]
            && a.reversed ^ sets.is_opposed(a.polygon) == b.reversed ^ sets.is_opposed(b.polygon)
        {
            return Err(Error::new("the cage is one-sided, like a Möbius strip").at_line(polygons[b.polygon].line));
        }
    }
    let mut stretches: HashMap<VertexId, Matrix3<f64>> = HashMap::new();
    let open: HashSet<usize> =
        edges.values().filter(|(_, users)| users.len() == 1).map(|(_, users)| sets.root(users[0].polygon)).collect();
    for shell in sets.groups().into_iter().filter(|shell| !open.contains(&sets.root(shell[0]))) {
        let stretch = thickening(&shell.iter().map(|&index| corners_of(model, &loops[index])).collect::<Vec<_>>());
        let corners = shell.iter().flat_map(|&index| &loops[index]).map(|&coedge| model.start_of(coedge));
        stretches.extend(corners.filter_map(|vertex| Some((vertex, stretch?))));
    }
    let mut thickened = model.clone();
    thickened.add_oriented(loops.clone());
    for (vertex, stretch) in &stretches {
        thickened.set(Change::Vertex(*vertex, Some(stretch * thickened.vertices()[vertex])));
    }
    let normals =
        vertex_normals(&thickened, loops.iter().enumerate().map(|(index, coedges)| (coedges, sets.is_opposed(index))));
    let curves = match continuity {
        Continuity::G2 => agreeing_arches(&thickened, normals),
        _ => model.edges().keys().map(|&id| (id, arch(&thickened, id, &normals))).collect(),
    };
    for (id, curve) in curves {
        let back = stretches.get(&model.edge(id).ends[0]).and_then(|stretch| stretch.try_inverse());
        let curve = back.map(|back| curve.mapped(|point| back * point)).unwrap_or(curve);
        model.change_edge(id, |edge| edge.curve = curve.with_ends(edge.curve.start(), edge.curve.end()));
    }
    model.add_oriented(loops);
    Ok(())
}

fn corners_of(model: &Model, coedges: &Loop) -> Vec<Vec3> {
    coedges.iter().map(|&coedge| model.vertices()[&model.start_of(coedge)]).collect()
}

/// The polygons' normals, weighted by their angles at the vertex.
fn vertex_normals<'a>(model: &Model, loops: impl Iterator<Item = (&'a Loop, bool)>) -> Normals {
    let mut sums = Normals::new();
    for (coedges, turned) in loops {
        let corners = corners_of(model, coedges);
        let n = corners.len();
        let normal = unit(vector_area(&corners)) * if turned { -1.0 } else { 1.0 };
        for (k, &coedge) in coedges.iter().enumerate() {
            let opening = angle(corners[(k + 1) % n] - corners[k], corners[(k + n - 1) % n] - corners[k]);
            *sums.entry(model.start_of(coedge)).or_default() += normal * opening;
        }
    }
    sums.into_iter().map(|(vertex, sum)| (vertex, unit(sum))).collect()
}

/// The stretch that makes a slab as thick as it is wide, or `None` for any other shell.
///
/// Arches rise with their length, which would swell a slab into a pillow. Those of the stretched slab, pressed flat
/// again, keep its proportions, and still agree on a curvature at each vertex.
fn thickening(polygons: &[Vec<Vec3>]) -> Option<Matrix3<f64>> {
    /// A cage this many times wider than thick is a sheet, with no thickness to stretch.
    const FLAT: f64 = 1e6;
    let facing = polygons.iter().map(|corners| vector_area(corners)).map(|area| area * unit(area).transpose());
    let eigen = facing.sum::<Matrix3<f64>>().try_symmetric_eigen(LAST_DIGIT, 100)?;
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let [across, narrow, _]: [Vec3; 3] = order.map(|k| eigen.eigenvectors.column(k).into());
    let origin = polygons[0][0];
    let extent = |axis: Vec3| {
        let reach = |way: Vec3| largest(polygons.iter().flatten().map(|corner| (corner - origin).dot(&way)));
        reach(axis) + reach(-axis)
    };
    let factor = (eigen.eigenvalues[order[0]] / eigen.eigenvalues[order[1]]).min(extent(narrow) / extent(across));
    (SLAB..FLAT).contains(&factor).then(|| Matrix3::identity() + across * across.transpose() * (factor - 1.0))
}

/// Polygons with the same name at a corner share its vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CornerName {
    /// Programs repeat a vertex wherever its normals or texture differ.
    position: [u64; 3],
    /// Where three polygons share an edge, which of the sheets that meet there it belongs to.
    sheet: Option<usize>,
}

/// For each corner of each polygon.
fn corner_names(points: &[Vec3], polygons: &[CagePolygon]) -> Vec<Vec<CornerName>> {
    let position = |k: usize| point_key(points[k]);
    let polygons: Vec<&[usize]> = polygons.iter().map(|polygon| &polygon.corners[..]).collect();
    let corners = polygons.iter().enumerate().flat_map(|(index, polygon)| (0..polygon.len()).map(move |k| (index, k)));
    let numbers: HashMap<(usize, usize), usize> = corners.zip(0..).collect();
    // The polygons on each edge, with their corners at its two ends.
    let mut edges: BTreeMap<[[u64; 3]; 2], Vec<_>> = BTreeMap::new();
    for (index, polygon) in polygons.iter().enumerate() {
        for k in 0..polygon.len() {
            let mut ends = [k, (k + 1) % polygon.len()];
            ends.sort_by_key(|&end| position(polygon[end]));
            edges
                .entry(ends.map(|end| position(polygon[end])))
                .or_default()
                .push((index, ends.map(|end| numbers[&(index, end)])));
        }
    }
    let mut sheets = DisjointSets::new(polygons.len());
    let mut fans = DisjointSets::new(numbers.len());
    for users in edges.values().filter(|users| users.len() == 2) {
        sheets.join(users[0].0, users[1].0);
    }
    // Two that are one sheet anyway stay joined, so that a fin does not slit the body that it stands on.
    for users in edges.values() {
        let mut unpaired: HashMap<usize, [usize; 2]> = HashMap::new();
        for &(index, ends) in users {
            match unpaired.remove(&sheets.root(index)) {
                Some([start, end]) => [(start, ends[0]), (end, ends[1])].into_iter().for_each(|(a, b)| fans.join(a, b)),
                None => drop(unpaired.insert(sheets.root(index), ends)),
            }
        }
    }
    let forks: HashSet<[u64; 3]> =
        edges.iter().filter(|(_, users)| users.len() > 2).flat_map(|(ends, _)| *ends).collect();
    let names = |(index, polygon): (usize, &&[usize])| {
        let name = |(k, &point): (usize, &usize)| CornerName {
            position: position(point),
            sheet: forks.contains(&position(point)).then(|| fans.root(numbers[&(index, k)])),
        };
        polygon.iter().enumerate().map(name).collect()
    };
    polygons.iter().enumerate().map(names).collect()
}
