//! Edits that make a network of curves into a sound body: lofting, closing, tidying, and overruling the loop finder.

use std::collections::BTreeSet;

use super::holes::{HoleFill, Holes};
use super::structure::{self, finish};
use super::{filling, inner_loops};
use crate::curves::{Gap, Tidied};
use crate::error::{Result, bail, ensure};
use crate::fairing::tolerance;
use crate::math::{Bounds, Vec3, short, short_point, unit, vector_area};
use crate::model::{Coedge, EdgeId, FaceId, Loop, Model};
use crate::regions::Rim;
use crate::schemes::Scheme;
use crate::{curves, regions, solve};

/// The fraction of a gap's width within which the moved end is joined to what it meets.
const CLOSED_GAP: f64 = 1e-3;

/// Adds the lines that blunt trailing edges lack, and says so.
pub fn close_blunt_edges(model: &mut Model) -> Option<String> {
    let lines = curves::close_blunt_edges(model);
    let place = short_point(model.edge(*lines.first()?).curve.point(0.5));
    Some(match lines.len() {
        1 => format!("a section with a blunt edge was closed by a line, at {place}"),
        count => format!("{count} sections with a blunt edge were closed by a line, the first at {place}"),
    })
}

/// Adds the walls between sections, yet to be solved. Without `edges`, the sections are all that touch nothing.
pub fn add_loft(model: &mut Model, edges: &[EdgeId]) -> Result<Vec<FaceId>> {
    let skin =
        curves::loft(model, &if edges.is_empty() { curves::lone_sections(model).concat() } else { edges.into() })?;
    let faces = inner_loops::fill_each(model, skin.loops);
    skin.creases.into_iter().for_each(|edge| model.set_sharp(edge, true));
    Ok(faces)
}

/// Adds the walls of the tubes that have but one guide, yet to be solved. What proves to be no tube is left as it is.
pub fn add_threaded_tubes(model: &mut Model) -> Vec<FaceId> {
    let tubes = curves::threaded_sections(model);
    let tube = |edges: Vec<EdgeId>| {
        let start = model.journal().len();
        add_loft(model, &edges).inspect_err(|_| drop(model.roll_back(start))).unwrap_or_default()
    };
    tubes.into_iter().flat_map(tube).collect()
}

pub fn loft(model: &mut Model, edges: &[EdgeId], notes: &mut Vec<String>) -> Result<()> {
    let start = model.journal().len();
    let faces = add_loft(model, edges)?;
    finish(model, &faces, start, notes)
}

/// The rims that Close puts a lid on. That of a sheet would only lie back on it.
pub fn openings(model: &Model) -> Vec<Rim> {
    let is_curved_sheet = |rim: &Rim| {
        let faces: BTreeSet<FaceId> = rim.edges().flat_map(|edge| model.faces_on(edge)).copied().collect();
        rim.plane.is_none()
            && faces.len() == 1
            && model.face(*faces.first().unwrap_or(&FaceId(0))).edges().count() == rim.coedges.len()
    };
    regions::rims(model).into_iter().filter(|rim| rim.takes_a_lid() && !is_curved_sheet(rim)).collect()
}

/// Fills what is open, and then the last openings.
pub fn close(model: &mut Model, notes: &mut Vec<String>) -> Result<()> {
    if model.has_fixed_faces() {
        return if regions::holes(model).is_empty() { Ok(()) } else { HoleFill::of(Holes::All).apply(model, notes) };
    }
    let open_loops: fn(&Model) -> Vec<Loop> = regions::open_loops;
    for find in [open_loops, |model| openings(model).into_iter().map(|rim| rim.coedges).collect()] {
        let loops = find(model);
        let start = model.journal().len();
        if !loops.is_empty() {
            let faces = inner_loops::fill(model, loops);
            finish(model, &faces, start, notes)?;
        }
    }
    if let Some(rim) = regions::rims(model).first() {
        notes.push(format!(
            "the rim at {} was left open: a lid would lie back on the surface",
            short_point(rim.outline()[0])
        ));
    }
    Ok(())
}

/// Moves the curves, and says how far.
pub fn tidy_curves(model: &mut Model, allowed: f64) -> Result<String> {
    ensure!(allowed > 0.0 && allowed.is_finite(), InvalidValue: "the distance to tidy by must be above zero");
    Ok(match curves::tidy(model, allowed) {
        Tidied { curves: 0, .. } => "the curves are tidy as they are, and none was moved".into(),
        Tidied { curves, farthest, place, mean } => format!(
            "tidying moved {curves} {} by {} mm on average, and by at most {} mm, near {}",
            if curves == 1 { "curve" } else { "curves" },
            short(mean),
            short(farthest),
            short_point(place)
        ),
    })
}

pub fn tidy(model: &mut Model, allowed: f64, notes: &mut Vec<String>) -> Result<()> {
    let start = model.journal().len();
    notes.push(tidy_curves(model, allowed)?);
    let mut splines = model.faces_affected_by(&model.journal()[start..]);
    splines.retain(|&id| model.face(id).scheme == Scheme::Spline && model.face(id).through == Default::default());
    notes.extend(filling::finish(model, &splines.into_iter().collect::<Vec<_>>(), None, start)?);
    Ok(())
}

/// Draws a loose end onto what it missed, and fills the loops that this closes.
pub fn close_gap(model: &mut Model, gap: Gap, notes: &mut Vec<String>) -> Result<()> {
    let loose = model.vertices().iter().find(|&(&id, &point)| point == gap.ends[0] && model.exits(id).count() == 1);
    let Some(exit) = loose.and_then(|(&id, _)| model.exits(id).next()) else {
        bail!(NotFound: "that gap is no longer there")
    };
    let edge = model.edge(exit.edge).clone();
    let start = model.journal().len();
    let mut ends = [edge.curve.start(), edge.curve.end()];
    ends[usize::from(exit.reversed)] = gap.ends[1];
    model.remove_edge(exit.edge);
    let added = curves::add_curves(model, &[edge.curve.with_ends(ends[0], ends[1])], CLOSED_GAP * gap.width());
    added.iter().for_each(|&id| model.change_edge(id, |piece| piece.name.clone_from(&edge.name)));
    let mut loops = regions::open_loops(model);
    loops.retain(|coedges| coedges.iter().any(|coedge| added.contains(&coedge.edge)));
    let faces = inner_loops::fill(model, loops);
    finish(model, &faces, start, notes)
}

/// Fills a loop, and removes the patches that are in its way: those that have one of its corners, and on an edge that
/// is still full, the one that is most like it.
pub fn overrule(model: &mut Model, coedges: &Loop, notes: &mut Vec<String>) -> Result<()> {
    let start = model.journal().len();
    let edges: BTreeSet<EdgeId> = coedges.iter().map(|coedge| coedge.edge).collect();
    let shared = |model: &Model, id: FaceId| model.face(id).edges().filter(|edge| edges.contains(edge)).count();
    let mut removed = 0;
    for (arriving, leaving) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
        let patches = model.without_fixed(model.faces_on(leaving.edge));
        ensure!(
            patches.iter().all(|&id| shared(model, id) < edges.len() || model.face(id).edges().count() > edges.len()),
            "this loop is already filled"
        );
        let is_junction = model.exits(model.start_of(*leaving)).count() > 2;
        let at_corner = patches.into_iter().find(|id| is_junction && model.faces_on(arriving.edge).contains(id));
        removed += usize::from(at_corner.is_some());
        model.remove_faces(at_corner.as_slice());
    }
    for &edge in &edges {
        let patches = model.without_fixed(model.faces_on(edge));
        let likest = patches.into_iter().max_by_key(|&id| shared(model, id)).filter(|_| model.faces_on(edge).len() > 1);
        removed += usize::from(likest.is_some());
        model.remove_faces(likest.as_slice());
    }
    let covered = flat_patches_within(model, coedges);
    removed += covered.len();
    model.remove_faces(&covered);
    solve::settle(model, start, Default::default());
    structure::fill_loop(model, coedges, notes)?;
    if removed > 0 {
        let patches = if removed == 1 { "1 patch was" } else { &format!("{removed} patches were") };
        notes.insert(0, format!("{patches} in the way, and removed. Fill all fills the rest to suit this one."));
    }
    Ok(())
}

/// The patches along a flat loop that lie inside it, in its plane, where its own patch would cover them.
fn flat_patches_within(model: &Model, coedges: &Loop) -> Vec<FaceId> {
    let polygon = model.polygon_of(coedges);
    let normal = unit(vector_area(&polygon));
    let flatness = tolerance::GAP * Bounds::of(polygon.iter().copied()).diagonal();
    let is_in_plane = |points: &[Vec3]| points.iter().all(|point| (point - polygon[0]).dot(&normal).abs() < flatness);
    if !is_in_plane(&polygon) {
        return vec![];
    }
    let is_within = |id: FaceId, coedge: &Coedge| {
        let outer: Loop = model.face(id).outer().collect();
        let own = model.polygon_of(&outer);
        let is_on_same_side = outer.contains(coedge) == (vector_area(&own).dot(&normal) > 0.0);
        is_in_plane(&own) && is_on_same_side
    };
    let within = |coedge: &Coedge| {
        let mut patches = model.without_fixed(model.faces_on(coedge.edge));
        patches.retain(|&id| is_within(id, coedge));
        patches
    };
    coedges.iter().flat_map(within).collect::<BTreeSet<_>>().into_iter().collect()
}
