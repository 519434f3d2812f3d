//! Triangulating a trimmed domain: a lattice within the loops, joined to them by constrained Delaunay
//! triangulation. Every point of the loops is used and none is added to them, so neighbouring meshes fit.
//!
//! Away from the loops the lattice's own triangles are taken as they are, so only a narrow band is left to join.

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use crate::math::precision::MIN_DIVISOR;
use crate::math::{Vec2, polygon};

/// Lattice steps across the square for each step of resolution. A patch fills about two thirds of its square.
const LATTICE_STEPS: f64 = 1.25;
/// Lattice points nearer to a loop than this many steps would make slivers.
const CLEARANCE: f64 = 0.5;
/// No loop passes through a triangle whose corners are all this many steps from it: its circumradius is at most √½.
const DEEP: f64 = 0.75;
/// The triangles round a point of the lattice.
const VALENCE: u8 = 6;
/// Chords can cross where their curves do not: in a cusp, or beside a hole near the edge. The loops are then moved
/// apart by these amounts in turn, but only to decide which points to join.
const SPREADS: [f64; 7] = [0.0, 1e-6, 1e-4, 1e-3, 4e-3, 0.015, 0.05];

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Points in the unit square.
#[derive(Clone, Copy)]
pub struct Lattice {
    /// Steps across the square.
    pub count: usize,
    /// Whether every other row is shifted by half a step. That makes better triangles where the surface bends both
    /// ways, and pleats a cylinder whose steps along its axis are short.
    pub is_staggered: bool,
}

impl Lattice {
    pub fn for_spline(resolution: usize) -> Self {
        Self { count: (LATTICE_STEPS * resolution as f64).ceil() as usize + 1, is_staggered: true }
    }
}

/// The sites, those of the loops first, and the triangles.
pub fn triangulate(loops: &[Vec<Vec2>], lattice: Lattice) -> (Vec<Vec2>, Vec<[u32; 3]>) {
    let attempt = |&distance: &f64| {
        let spread: Vec<Vec<Vec2>> = loops.iter().map(|sites| moved_outward(sites, distance)).collect();
        let Interior { sites, triangles } = join(&spread, Interior::new(&spread, lattice))?;
        Some((loops.iter().flatten().copied().chain(sites).collect(), triangles))
    };
    SPREADS.iter().find_map(attempt).unwrap_or_else(|| fan(loops))
}

fn moved_outward(sites: &[Vec2], distance: f64) -> Vec<Vec2> {
    let count = sites.len();
    let moved = |k: usize| {
        let heading =
            (sites[(k + 1) % count] - sites[(k + count - 1) % count]).try_normalize(MIN_DIVISOR).unwrap_or_default();
        sites[k] + Vec2::new(heading.y, -heading.x) * distance
    };
    (0..count).map(moved).collect()
}

/// Sites within the loops, which are numbered after those of the loops, and triangles.
struct Interior {
    sites: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
}

impl Interior {
    /// The lattice's points row by row, and those of its triangles that are clear of the loops.
    fn new(loops: &[Vec<Vec2>], Lattice { count, is_staggered }: Lattice) -> Self {
        let is_shifted = |row: usize| is_staggered && row % 2 == 1;
        let place = |column: usize, row: usize| Vec2::new(column as f64 + 0.5 * f64::from(is_shifted(row)), row as f64);
        let mut clearances = vec![f32::MAX; count * count];
        for ends in loops.iter().flat_map(|sites| polygon::segments(sites)) {
            let ends = ends.map(|end| end * count as f64);
            let [low, high] = [ends[0].inf(&ends[1]), ends[0].sup(&ends[1])];
            let reach = |axis: usize| (low[axis] - 1.0) as usize..((high[axis] + 2.0) as usize).min(count);
            for (row, column) in reach(1).flat_map(|row| reach(0).map(move |column| (row, column))) {
                let distance = (polygon::nearest_on_segment(ends, place(column, row)) - place(column, row)).norm();
                clearances[row * count + column] = clearances[row * count + column].min(distance as f32);
            }
        }
        let first = loops.iter().map(Vec::len).sum::<usize>();
        let mut sites = vec![];
        let mut triangles = vec![];
        // The numbers of the deep points in the last two rows.
        let (mut below, mut above) = (vec![None; count], vec![None; count]);
        for row in 0..count {
            std::mem::swap(&mut below, &mut above);
            let crossings = polygon::crossings(loops, row as f64 / count as f64);
            for (column, deep) in above.iter_mut().enumerate() {
                let at = place(column, row) / count as f64;
                let clearance = f64::from(clearances[row * count + column]);
                let is_kept = clearance >= CLEARANCE && polygon::is_between(&crossings, at.x);
                *deep = (is_kept && clearance >= DEEP).then_some((first + sites.len()) as u32);
                sites.extend(is_kept.then_some(at));
            }
            for (low, high) in below.windows(2).zip(above.windows(2)) {
                // Each cell is cut along its shorter diagonal.
                let halves = match is_staggered && !is_shifted(row) {
                    true => [[low[0], low[1], high[1]], [low[0], high[1], high[0]]],
                    false => [[low[0], low[1], high[0]], [low[1], high[1], high[0]]],
                };
                triangles.extend(halves.into_iter().filter_map(|[a, b, c]| Some([a?, b?, c?])));
            }
        }
        Self { sites, triangles }
    }
}

/// Adds the triangles between the loops and the interior's own. `None` if the loops cross or touch.
///
/// Adds a site too where two points of the loops would be joined across the face, since the neighbouring face might
/// join the same two, and four triangles would then share a side.
fn join(loops: &[Vec<Vec2>], mut interior: Interior) -> Option<Interior> {
    if loops.iter().any(|sites| sites.len() < 3) || polygon::self_crossing(loops).is_some() {
        return None;
    }
    let rim = loops.concat();
    let mut sides = vec![];
    for sites in loops {
        let first = sides.len();
        sides.extend((0..sites.len()).map(|k| [first + k, first + (k + 1) % sites.len()]));
    }
    let Band { mut vertices, shore } = Band::around(&interior.triangles, rim.len() + interior.sites.len());
    sides.extend(shore);
    let point = |at: Vec2| spade::mitigate_underflow(Point2::new(at.x, at.y));
    let site = |&vertex: &u32| {
        rim.get(vertex as usize).copied().unwrap_or_else(|| interior.sites[vertex as usize - rim.len()])
    };
    let mut conflict = false;
    let mut cdt =
        Cdt::try_bulk_load_cdt(vertices.iter().map(site).map(point).collect(), sides.clone(), |_| conflict = true)
            .ok()?;
    if conflict || cdt.num_vertices() != vertices.len() {
        return None;
    }
    let mut triangles = enclosed(&cdt, &sides)?;
    let is_chord = |&[a, b]: &[usize; 2]| a < b && b < rim.len() && sides[a][1] != b && sides[b][1] != a;
    let chords: Vec<[usize; 2]> = triangles.iter().copied().flat_map(sides_of).filter(is_chord).collect();
    if !chords.is_empty() {
        for [a, b] in chords {
            let middle = (rim[a] + rim[b]) / 2.0;
            if cdt.insert(point(middle)).ok()?.index() == vertices.len() {
                vertices.push((rim.len() + interior.sites.len()) as u32);
                interior.sites.push(middle);
            }
        }
        triangles = enclosed(&cdt, &sides)?;
    }
    interior.triangles.extend(triangles.iter().map(|corners| corners.map(|k| vertices[k])));
    // Euler's formula, for a disc with holes.
    (interior.triangles.len() + 4 == 2 * interior.sites.len() + rim.len() + 2 * loops.len()).then_some(interior)
}

fn sides_of<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// What the lattice's triangles leave open.
struct Band {
    /// The numbers of the sites that they do not surround, in order.
    vertices: Vec<u32>,
    /// The sides where they end, by index among those, with the band on the left.
    shore: Vec<[usize; 2]>,
}

impl Band {
    fn around(triangles: &[[u32; 3]], site_count: usize) -> Self {
        let mut valences = vec![0; site_count];
        triangles.as_flattened().iter().for_each(|&vertex| valences[vertex as usize] += 1);
        let is_open = |vertex: &u32| valences[*vertex as usize] < VALENCE;
        let vertices: Vec<u32> = (0..site_count as u32).filter(is_open).collect();
        let mut sides: Vec<[u32; 2]> =
            triangles.iter().copied().flat_map(sides_of).filter(|ends| ends.iter().all(is_open)).collect();
        sides.sort_unstable();
        let unmatched = sides.iter().map(|&[from, to]| [to, from]).filter(|back| sides.binary_search(back).is_err());
        let shore = unmatched.map(|ends| ends.map(|end| vertices.partition_point(|&other| other < end))).collect();
        Self { vertices, shore }
    }
}

/// The triangles that can be reached from the left of these sides without crossing one.
fn enclosed(cdt: &Cdt, sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    let side = |ends: &[usize; 2]| {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        cdt.get_edge_from_neighbors(from, to)
    };
    let mut open: Vec<_> = sides.iter().map(side).collect::<Option<_>>()?;
    let mut is_seen = vec![false; cdt.num_all_faces()];
    let mut triangles = vec![];
    while let Some(edge) = open.pop() {
        let face = edge.face().as_inner()?;
        if !std::mem::replace(&mut is_seen[face.index()], true) {
            triangles.push(face.vertices().map(|vertex| vertex.index()));
            open.extend(face.adjacent_edges().iter().filter(|edge| !edge.is_constraint_edge()).map(|edge| edge.rev()));
        }
    }
    Some(triangles)
}

/// For loops that truly cross, which the patch is reported as folded for: a mesh that at least closes its neighbours.
fn fan(loops: &[Vec<Vec2>]) -> (Vec<Vec2>, Vec<[u32; 3]>) {
    let mut sites = loops.concat();
    let mut triangles = vec![];
    let mut first = 0;
    for points in loops {
        let (hub, count) = (sites.len() as u32, points.len() as u32);
        sites.push(points.iter().sum::<Vec2>() / f64::from(count));
        triangles.extend((0..count).map(|k| [hub, first + k, first + (k + 1) % count]));
        first += count;
    }
    (sites, triangles)
}
