//! Edits that make a network of curves into a sound body: lofting, closing, tidying, and overruling the loop finder.

use std::collections::BTreeSet;

use super::structure::{self, finish};
use super::{HoleFill, Holes, filling};
use crate::error::{Result, bail, ensure};
use crate::math::{Bounds, Vec3, short, short_point, unit, vector_area};
use crate::network::{EdgeId, EdgeUse, FaceId, Gap, Loop, Network, Rim, Tidied};
use crate::patch::Scheme;
use crate::spline::tolerance;

/// The share of a gap's width within which the moved end is joined to what it meets.
const CLOSED_GAP: f64 = 1e-3;

/// Adds the lines that blunt trailing edges lack, and says so.
pub fn close_blunt_edges(network: &mut Network) -> Option<String> {
    let lines = network.close_blunt_edges();
    let place = short_point(network.edge(*lines.first()?).curve.point(0.5));
    Some(match lines.len() {
        1 => format!("a section with a blunt edge was closed by a line, at {place}"),
        count => format!("{count} sections with a blunt edge were closed by a line, the first at {place}"),
    })
}

/// Adds the walls between sections, yet to be solved. Without `edges`, the sections are all that touch nothing.
pub fn add_loft(network: &mut Network, edges: &[EdgeId]) -> Result<Vec<FaceId>> {
    let skin = network.loft(&if edges.is_empty() { network.lone_sections().concat() } else { edges.into() })?;
    let faces = network.fill_each(skin.loops);
    skin.creases.into_iter().for_each(|edge| network.set_sharp(edge, true));
    Ok(faces)
}

/// Adds the walls of the tubes that have but one guide, yet to be solved. What proves to be no tube is left as it is.
pub fn add_threaded_tubes(network: &mut Network) -> Vec<FaceId> {
    let tubes = network.threaded_sections();
    let tube = |edges: Vec<EdgeId>| {
        let start = network.journal().len();
        add_loft(network, &edges).inspect_err(|_| drop(network.roll_back(start))).unwrap_or_default()
    };
    tubes.into_iter().flat_map(tube).collect()
}

pub fn loft(network: &mut Network, edges: &[EdgeId], notes: &mut Vec<String>) -> Result<()> {
    let start = network.journal().len();
    let faces = add_loft(network, edges)?;
    finish(network, &faces, start, notes)
}

/// The rims that Close puts a lid on. That of a sheet would only lie back on it.
pub fn openings(network: &Network) -> Vec<Rim> {
    let is_curved_sheet = |rim: &Rim| {
        let faces: BTreeSet<FaceId> = rim.edges().flat_map(|edge| network.faces_on(edge)).copied().collect();
        rim.plane.is_none()
            && faces.len() == 1
            && network.face(*faces.first().unwrap_or(&FaceId(0))).edges().count() == rim.uses.len()
    };
    network.rims().into_iter().filter(|rim| rim.takes_a_lid() && !is_curved_sheet(rim)).collect()
}

/// Fills what is open, and then the last openings.
pub fn close(network: &mut Network, notes: &mut Vec<String>) -> Result<()> {
    if network.has_fixed_faces() {
        return if network.holes().is_empty() { Ok(()) } else { HoleFill::of(Holes::All).apply(network, notes) };
    }
    let open_loops: fn(&Network) -> Vec<Loop> = Network::open_loops;
    for find in [open_loops, |network| openings(network).into_iter().map(|rim| rim.uses).collect()] {
        let loops = find(network);
        let start = network.journal().len();
        if !loops.is_empty() {
            let faces = network.fill(loops);
            finish(network, &faces, start, notes)?;
        }
    }
    if let Some(rim) = network.rims().first() {
        notes.push(format!(
            "the rim at {} was left open: a lid would lie back on the surface",
            short_point(rim.outline()[0])
        ));
    }
    Ok(())
}

/// Moves the curves, and says how far.
pub fn tidy_curves(network: &mut Network, allowed: f64) -> Result<String> {
    ensure!(allowed > 0.0 && allowed.is_finite(), InvalidValue: "the distance to tidy by must be above zero");
    Ok(match network.tidy(allowed) {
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

pub fn tidy(network: &mut Network, allowed: f64, notes: &mut Vec<String>) -> Result<()> {
    let start = network.journal().len();
    notes.push(tidy_curves(network, allowed)?);
    let mut splines = network.faces_affected_by(&network.journal()[start..]);
    splines.retain(|&id| network.face(id).scheme == Scheme::Spline && network.face(id).through == Default::default());
    notes.extend(filling::finish(network, &splines.into_iter().collect::<Vec<_>>(), None, start)?);
    Ok(())
}

/// Draws a loose end onto what it missed, and fills the loops that this closes.
pub fn close_gap(network: &mut Network, gap: Gap, notes: &mut Vec<String>) -> Result<()> {
    let loose = network.vertices().iter().find(|&(&id, &point)| point == gap.ends[0] && network.exits(id).count() == 1);
    let Some(exit) = loose.and_then(|(&id, _)| network.exits(id).next()) else {
        bail!(NotFound: "that gap is no longer there")
    };
    let edge = network.edge(exit.edge).clone();
    let start = network.journal().len();
    let mut ends = [edge.curve.start(), edge.curve.end()];
    ends[usize::from(exit.reversed)] = gap.ends[1];
    network.remove_edge(exit.edge);
    let added = network.add_curves(&[edge.curve.with_ends(ends[0], ends[1])], CLOSED_GAP * gap.width());
    added.iter().for_each(|&id| network.change_edge(id, |piece| piece.name.clone_from(&edge.name)));
    let mut loops = network.open_loops();
    loops.retain(|uses| uses.iter().any(|edge_use| added.contains(&edge_use.edge)));
    let faces = network.fill(loops);
    finish(network, &faces, start, notes)
}

/// Fills a loop, and removes the patches that are in its way: those that have one of its corners, and on an edge that
/// is still full, the one that is most like it.
pub fn overrule(network: &mut Network, uses: &Loop, notes: &mut Vec<String>) -> Result<()> {
    let start = network.journal().len();
    let edges: BTreeSet<EdgeId> = uses.iter().map(|edge_use| edge_use.edge).collect();
    let shared = |network: &Network, id: FaceId| network.face(id).edges().filter(|edge| edges.contains(edge)).count();
    let mut removed = 0;
    for (arriving, leaving) in uses.iter().zip(uses.iter().cycle().skip(1)) {
        let patches = network.without_fixed(network.faces_on(leaving.edge));
        ensure!(
            patches
                .iter()
                .all(|&id| shared(network, id) < edges.len() || network.face(id).edges().count() > edges.len()),
            "this loop is already filled"
        );
        let is_junction = network.exits(network.start_of(*leaving)).count() > 2;
        let at_corner = patches.into_iter().find(|id| is_junction && network.faces_on(arriving.edge).contains(id));
        removed += usize::from(at_corner.is_some());
        network.remove_faces(at_corner.as_slice());
    }
    for &edge in &edges {
        let patches = network.without_fixed(network.faces_on(edge));
        let likest =
            patches.into_iter().max_by_key(|&id| shared(network, id)).filter(|_| network.faces_on(edge).len() > 1);
        removed += usize::from(likest.is_some());
        network.remove_faces(likest.as_slice());
    }
    let covered = flat_patches_within(network, uses);
    removed += covered.len();
    network.remove_faces(&covered);
    network.settle(start, Default::default());
    structure::fill_loop(network, uses, notes)?;
    if removed > 0 {
        let patches = if removed == 1 { "1 patch was" } else { &format!("{removed} patches were") };
        notes.insert(0, format!("{patches} in the way, and removed. Fill all fills the rest to suit this one."));
    }
    Ok(())
}

/// The patches along a flat loop that lie inside it, in its plane, where its own patch would cover them.
fn flat_patches_within(network: &Network, uses: &Loop) -> Vec<FaceId> {
    let polygon = network.polygon_of(uses);
    let normal = unit(vector_area(&polygon));
    let flatness = tolerance::GAP * Bounds::of(polygon.iter().copied()).diagonal();
    let is_in_plane = |points: &[Vec3]| points.iter().all(|point| (point - polygon[0]).dot(&normal).abs() < flatness);
    if !is_in_plane(&polygon) {
        return vec![];
    }
    let is_within = |id: FaceId, edge_use: &EdgeUse| {
        let outer: Loop = network.face(id).outer().collect();
        let own = network.polygon_of(&outer);
        let is_on_same_side = outer.contains(edge_use) == (vector_area(&own).dot(&normal) > 0.0);
        is_in_plane(&own) && is_on_same_side
    };
    let within = |edge_use: &EdgeUse| {
        let mut patches = network.without_fixed(network.faces_on(edge_use.edge));
        patches.retain(|&id| is_within(id, edge_use));
        patches
    };
    uses.iter().flat_map(within).collect::<BTreeSet<_>>().into_iter().collect()
}
