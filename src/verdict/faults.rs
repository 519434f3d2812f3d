//! What is wrong with a model as a whole, and where: the faults that a valid file of valid patches can still have.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::analysis::{ClashKind, Facets, clashes};
use crate::curves::Gap;
use crate::geometry::Patch;
use crate::math::{Miss, Vec3, mean, polygon, short, short_point, vector_area};
use crate::model::{Coedge, EdgeId, Face, Model};
use crate::regions::Rim;
use crate::solve::{Body, Shell};
use crate::{curves, regions};

/// A closed body has no volume if it is on average thinner than this fraction of its size.
const NO_THICKNESS: f64 = 1e-5;
/// The largest rim of a shell is an opening, and not just where a sheet ends, if a lid on it would have less than this
/// fraction of the shell's area. A hemisphere has a half, a squat pyramid up to the first. A rim in no plane must be narrower.
const FLAT_OPENING: f64 = 0.75;
const WARPED_OPENING: f64 = 0.35;
/// A patch strays if it goes this many times as far from its curves as they are from their own middle; a hemisphere
/// goes 1.4 times as far. On a sliver, it must also go this fraction of its size.
const STRAYS: f64 = 2.5;
const MIN_STRAY: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FaultKind {
    Gap(Gap),
    BareCurve,
    Opening,
    Clash(ClashKind),
    NoVolume,
    Stray,
}

impl FaultKind {
    /// Whether a body with such a fault bounds no proper solid.
    pub fn is_unsound(self) -> bool {
        matches!(self, Self::Clash(_) | Self::NoVolume)
    }

    pub fn plural(self) -> &'static str {
        match self {
            Self::Gap(_) => "gaps",
            Self::BareCurve => "curves bound nothing",
            Self::Opening => "openings",
            Self::Clash(_) => "pairs of patches overlap or pass through each other",
            Self::NoVolume => "bodies have no volume",
            Self::Stray => "patches stray",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub text: String,
    pub place: Vec3,
    /// The curves that it is about.
    pub edges: Vec<EdgeId>,
}

/// Those of one kind follow each other.
pub fn faults(model: &Model, body: &Body) -> Vec<Fault> {
    let gaps = curves::gaps(model);
    let gap =
        |&gap: &Gap| Fault { kind: FaultKind::Gap(gap), text: gap.to_string(), place: gap.ends[0], edges: vec![] };
    let mut faults: Vec<Fault> = gaps.iter().map(gap).collect();
    if body.faces.iter().any(|face| !face.patch.is_fixed()) {
        let facets: Vec<Facets> = body.faces.par_iter().map(Facets::new).collect();
        faults.extend(body.shells.iter().filter_map(|shell| without_volume(body, shell, &facets)));
        faults.extend(clashing(body, &facets));
        faults.par_extend(facets[..body.originals().len()].par_iter().filter_map(|facets| straying(model, facets)));
        faults.extend(openings(model, body, &facets));
    }
    // Curves beside a part are mostly its sketches, and without any patch a gap says it all.
    if !model.has_fixed_faces() && (gaps.is_empty() || !model.faces().is_empty()) {
        faults.extend(bare_curves(model));
    }
    faults
}

/// A stub that runs on past a crossing is part of a curve that does bound something.
fn bare_curves(model: &Model) -> Vec<Fault> {
    let is_bare = |edge: EdgeId| model.faces_on(edge).is_empty();
    let is_stub = |edge: EdgeId| {
        [false, true].map(|reversed| Coedge { edge, reversed }).into_iter().any(|inward| {
            model.edges_at(model.start_of(inward)).len() == 1
                && model.onward(inward).is_some_and(|onward| !is_bare(onward.edge))
        })
    };
    let bare: Vec<EdgeId> = model.edges().keys().copied().filter(|&edge| is_bare(edge) && !is_stub(edge)).collect();
    let fault = |edges: Vec<EdgeId>| {
        let label = model.edge(edges[0]).label(edges[0]);
        let place = model.edge(edges[0]).curve.point(0.5);
        let who = match edges.len() {
            1 => format!("{label} bounds"),
            count => format!("{label} and {} more joined to it bound", count - 1),
        };
        Fault { kind: FaultKind::BareCurve, text: format!("{who} nothing, at {}", short_point(place)), place, edges }
    };
    model.connected(&bare).into_iter().map(fault).collect()
}

fn area(facets: &Facets) -> f64 {
    facets.triangles.iter().map(|&corners| facets.triangle(corners).cross().norm() / 2.0).sum()
}

/// The holes of a part are listed as such, and those cut into a patch were meant.
fn openings(model: &Model, body: &Body, facets: &[Facets]) -> Vec<Fault> {
    if model.has_fixed_faces() || body.shells.iter().all(|shell| shell.closed) {
        return vec![];
    }
    let cut_out: BTreeSet<EdgeId> =
        model.faces().values().flat_map(|face| face.holes.iter().flatten()).map(|coedge| coedge.edge).collect();
    let shell_of_face: std::collections::BTreeMap<_, usize> = body
        .shells
        .iter()
        .enumerate()
        .flat_map(|(index, shell)| shell.faces.iter().map(move |&face| (body.faces[face].id, index)))
        .collect();
    let mut rims = regions::rims(model);
    rims.retain(|rim| !rim.edges().any(|edge| cut_out.contains(&edge)));
    rims.sort_by(|a, b| b.size().total_cmp(&a.size()));
    let mut seen = BTreeSet::new();
    let opening = |rim: Rim| {
        let index = *shell_of_face.get(&model.faces_on(rim.coedges[0].edge)[0])?;
        let faces = &body.shells[index].faces;
        let is_largest = seen.insert(index);
        let fraction = if rim.plane.is_some() { FLAT_OPENING } else { WARPED_OPENING };
        let is_small = || {
            vector_area(&rim.outline()).norm() < fraction * faces.iter().map(|&face| area(&facets[face])).sum::<f64>()
        };
        // The warped rim of a sheet can enclose little, and still be no opening.
        let is_opening = !is_largest || (faces.len() > 1 && rim.is_hole() && is_small());
        let place = mean(rim.outline());
        let text = format!("an opening {} mm across, at {}, is not filled", short(rim.size()), short_point(place));
        is_opening.then(|| Fault { kind: FaultKind::Opening, text, place, edges: rim.edges().collect() })
    };
    rims.into_iter().filter_map(opening).collect()
}

fn without_volume(body: &Body, shell: &Shell, facets: &[Facets]) -> Option<Fault> {
    let facets = || shell.faces.iter().map(|&face| &facets[face]);
    let bounds = (shell.closed && shell.source.is_none()).then(|| body.bounds_of(&shell.faces))?;
    let place = bounds.center();
    let cone = |facets: &Facets| {
        let triangles = facets.triangles.iter().map(|&corners| facets.triangle(corners));
        triangles.map(|triangle| (triangle.0[0] - place).dot(&triangle.cross())).sum::<f64>()
            / if facets.face.flipped { -6.0 } else { 6.0 }
    };
    let thickness = 2.0 * facets().map(cone).sum::<f64>().abs() / facets().map(area).sum::<f64>();
    let text = format!("the closed body at {} has no volume", short_point(place));
    (thickness < NO_THICKNESS * bounds.diagonal()).then_some(Fault {
        kind: FaultKind::NoVolume,
        text,
        place,
        edges: vec![],
    })
}

fn clashing(body: &Body, facets: &[Facets]) -> impl Iterator<Item = Fault> {
    clashes(body, facets).into_iter().map(|clash| {
        let [first, second] = clash.faces.map(|face| &body.faces[face].name);
        let verb = match clash.kind {
            ClashKind::Crossing => "pass through each other",
            ClashKind::Overlap => "overlap",
        };
        let text = format!("{first} and {second} {verb} at {}", short_point(clash.place));
        Fault { kind: FaultKind::Clash(clash.kind), text, place: clash.place, edges: vec![] }
    })
}

/// Whether the designer has put it where it is.
fn is_shaped(face: &Face) -> bool {
    face.is_fixed()
        || face.through != Default::default()
        || face.spline_center().is_some()
        || face.sides.iter().any(|side| side.cross.is_some())
}

fn straying(model: &Model, facets: &Facets) -> Option<Fault> {
    let is_plane = |face: &Face| {
        face.scheme == crate::Scheme::Spline && face.solved.as_ref().is_some_and(|solved| solved.surface.is_plane())
    };
    let face = Some(facets.face).filter(|face| !is_shaped(model.face(face.id)) && !is_plane(model.face(face.id)))?;
    let Miss { amount: distance, place } = stray(&face.patch, facets.samples.iter().map(|sample| sample.position))?;
    let text = format!("{} strays {} mm from its curves, at {}", face.name, short(distance), short_point(place));
    Some(Fault { kind: FaultKind::Stray, text, place, edges: model.face(face.id).edges().collect() })
}

/// The farthest of a patch's points from its curves, if that is too far.
pub fn stray(patch: &Patch, points: impl Iterator<Item = Vec3>) -> Option<Miss> {
    let sides = |curve: &crate::math::Piecewise| {
        curve.polyline(8).windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>()
    };
    let chords: Vec<[Vec3; 2]> = patch.boundary().iter().flat_map(sides).collect();
    let middle = mean(chords.iter().map(|chord| chord[0]));
    // Twice the area over the perimeter: a disc's radius, and a strip's width.
    let width = chords.iter().map(|[from, to]| (from - middle).cross(&(to - middle)).norm()).sum::<f64>()
        / chords.iter().map(|[from, to]| (to - from).norm()).sum::<f64>();
    let allowed = (STRAYS * width).max(MIN_STRAY * patch.size());
    let distance = |point: Vec3| {
        let distances = chords.iter().map(|&chord| (polygon::nearest_on_segment(chord, point) - point).norm());
        distances.fold(f64::INFINITY, f64::min)
    };
    let far = points.filter(|point| chords.iter().all(|chord| (chord[0] - point).norm() > allowed));
    Miss::worst(far.map(|place| Miss { amount: distance(place), place })).filter(|far| far.amount > allowed)
}
