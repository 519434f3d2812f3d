//! Giving newly filled loops their surfaces: the scheme that was asked for, or else the best that can hold them.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::report::{VISIBLE_CREASE_DEGREES, shortened};
use super::{faults, optimise};
use crate::error::Result;
use crate::math::Miss;
use crate::math::{short, short_point};
use crate::network::{Change, EdgeId, FaceId, Network};
use crate::patch::Scheme;
use crate::progress::Progress;
use crate::spline::{Goal, tolerance};
use crate::surface::Patch;

/// A spline that misses its tangent planes by more than this many degrees makes a crease whatever its neighbour does.
const BROKEN_G1: f64 = 2.0 * tolerance::DEGREES;

/// A gap of more than this share of the patch's diagonal can be seen. A narrower one is only warned of.
const BROKEN_G0: f64 = 3e-4;

/// Cutting a face up changes the edges of the splines beside it, so those get a second look.
const MENDING_ROUNDS: usize = 2;

/// Making a face's edges sharp solves its neighbours again, and can break one of those. Such chains are short.
const SHARPENING_ROUNDS: usize = 3;

/// `faces` are unsolved splines, added since the journal had the length `since`.
pub fn finish(network: &mut Network, faces: &[FaceId], scheme: Option<Scheme>, since: usize) -> Result<Vec<String>> {
    if let Some(scheme) = scheme.filter(|&scheme| scheme != Scheme::Spline) {
        network.take_polygon_scheme(faces, scheme)?;
    }
    network.settle(since, Goal::default());
    if scheme.is_some() {
        return Ok(vec![]);
    }
    let mut suspects = faces.to_vec();
    let mut notes = vec![];
    let first_mend = network.journal().len();
    let old_faces: BTreeSet<FaceId> = network.faces().keys().copied().collect();
    for _ in 0..MENDING_ROUNDS {
        let failures: Vec<(FaceId, String)> =
            suspects.par_iter().filter_map(|&id| Some((id, failure(network, id)?))).collect();
        let round = network.journal().len();
        for (id, reason) in failures {
            let remedy = mend(network, id)?;
            notes.extend(remedy.map(|remedy| format!("{}: {reason}, so {remedy}", network.face(id).label(id))));
        }
        let solved_again = network.settle(round, Goal::default());
        suspects.retain(|id| solved_again.contains(id));
    }
    // Patches can also come to fold or tear as their neighbours change.
    let new_faces: BTreeSet<&FaceId> = faces.iter().collect();
    let mut unchecked = first_mend;
    for _ in 0..SHARPENING_ROUNDS {
        let mut touched = network.faces_affected_by(&network.journal()[unchecked..]);
        touched.retain(|id| new_faces.contains(id) || !old_faces.contains(id));
        unchecked = network.journal().len();
        notes.extend(touched.into_iter().filter_map(|id| sharpen_if_broken(network, id)));
        network.settle(unchecked, Goal::default());
    }
    Ok(shortened(notes, "patches are not smooth splines"))
}

/// Says what was done, if anything.
fn sharpen_if_broken(network: &mut Network, id: FaceId) -> Option<String> {
    let reason = match network.face(id).scheme {
        Scheme::Spline => breakage(network, id)?,
        _ => network.patch(id).ok()?.is_folded().then_some("it would fold over")?.into(),
    };
    let remedy = if sharpen(network, id) {
        "a spline"
    } else if cut_up_sharply(network, id) {
        "MP patches"
    } else {
        return None;
    };
    Some(format!("{}: {reason}, so it became {remedy} with sharp edges", network.face(id).label(id)))
}

/// Replaces a spline that has failed, and says by what. Where its curves are not coplanar, no scheme would be smooth.
fn mend(network: &mut Network, id: FaceId) -> Result<Option<String>> {
    const SHARPENED: &str = "its edges were made sharp";
    let start = network.journal().len();
    let is_broken = breakage(network, id).is_some();
    if is_broken && !is_coplanar(network, id) && sharpen(network, id) {
        return Ok(Some(SHARPENED.into()));
    }
    let scheme = replace_spline(network, id, is_broken)?;
    if scheme.is_some() && !is_folded_since(network, start) {
        return Ok(scheme.map(|scheme| format!("it was made {scheme} instead")));
    }
    let replacement = network.roll_back(start);
    if is_broken && sharpen(network, id) {
        return Ok(Some(SHARPENED.into()));
    }
    replacement.into_iter().rev().filter(|_| scheme.is_some()).for_each(|change| network.set(change));
    Ok(scheme.map(|scheme| format!("it was made {scheme} instead")))
}

/// Whether a face that has changed since the journal had this length folds.
fn is_folded_since(network: &Network, length: usize) -> bool {
    let folds = |change: &Change| matches!(change, Change::Face(id, _) if network.faces().contains_key(id) && network.flaw(*id) >= 1.0);
    network.journal()[length..].iter().any(folds)
}

/// Whether the curves at the ends of a face's smooth edges allow a tangent plane there.
fn is_coplanar(network: &Network, id: FaceId) -> bool {
    let ends =
        network.face(id).edges().filter(|&edge| network.is_smooth(edge)).filter_map(|edge| network.end_creases(edge));
    ends.flatten().all(|end| !end.is_determined || end.angle.to_degrees() <= VISIBLE_CREASE_DEGREES)
}

/// Makes a face a spline with only sharp edges, unless it is in a part: `holes` has its own way with those.
fn free_from_neighbours(network: &mut Network, id: FaceId) -> bool {
    let smooth: Vec<EdgeId> = network.face(id).edges().filter(|&edge| network.is_smooth(edge)).collect();
    let may = smooth.iter().all(|&edge| network.fixed_face_on(edge).is_none());
    if may {
        network.change_face(id, |face| face.scheme = Scheme::Spline);
        smooth.into_iter().for_each(|edge| network.set_sharp(edge, true));
    }
    may
}

/// Keeps what an attempt changes only if it says that it helped.
fn if_it_helps(network: &mut Network, attempt: impl FnOnce(&mut Network, usize) -> bool) -> bool {
    let start = network.journal().len();
    let helps = attempt(network, start);
    if !helps {
        network.roll_back(start);
    }
    helps
}

/// Without tangent planes to hold, a spline may span its loop after all.
fn sharpen(network: &mut Network, id: FaceId) -> bool {
    if_it_helps(network, |network, _| {
        free_from_neighbours(network, id) && {
            network.solve_faces(&[id], Goal::default());
            breakage(network, id).is_none()
        }
    })
}

/// The last resort.
fn cut_up_sharply(network: &mut Network, id: FaceId) -> bool {
    if_it_helps(network, |network, start| {
        free_from_neighbours(network, id)
            && network.take_polygon_scheme(&[id], Scheme::Mp).is_ok()
            && !is_folded_since(network, start)
    })
}

/// Why a face's spline is no use at all, if it is not.
pub fn breakage(network: &Network, id: FaceId) -> Option<String> {
    let Some(solved) = &network.face(id).solved else { return Some("no spline spans its loop".into()) };
    // No other scheme does better on a flat loop than its plane.
    solved.surface.pole_counts()?;
    let patch = network.patch(id).ok()?;
    if patch.is_folded() {
        return Some("a spline would fold over".into());
    }
    let is_free = network.face(id).through == Default::default() && network.face(id).spline_center().is_none();
    if is_free && strays(&patch) {
        return Some("a spline would stray far from its curves".into());
    }
    // No surface holds a rim more closely than its own edges meet.
    let Miss { amount, place } = solved.reached.gap;
    (amount > BROKEN_G0 * patch.size() && amount > 2.0 * network.problem_with(id, None).widest_joint())
        .then(|| format!("a spline would miss its edge by {} mm at {}", short(amount), short_point(place)))
}

fn strays(patch: &Patch) -> bool {
    faults::stray(patch, patch.landmarks().into_iter().map(|(_, point)| point)).is_some()
}

/// Why a spline is the wrong default for a face, if it is.
fn failure(network: &Network, id: FaceId) -> Option<String> {
    let face = network.face(id);
    let (None, Some(solved)) = (breakage(network, id), &face.solved) else { return breakage(network, id) };
    let miss = solved.reached.degrees.filter(|miss| miss.amount > BROKEN_G1)?;
    // Where curves are not coplanar, no scheme is G1, and the spline is the fairer and lighter.
    (is_coplanar(network, id) && !face.needs_cuts() && network.problem_with(id, None).contradicts_itself()).then(|| {
        format!(
            "its corners contradict each other, and a spline would miss G1 by {}° at {}",
            short(miss.amount),
            short_point(miss.place)
        )
    })
}

/// The hybrid and MP hold any curves exactly and blend unequal twists rationally, so they are G1 by construction. The
/// hybrid has more freedom to follow the spline with; MP can be cut up where it folds. `None` if that fails too.
fn replace_spline(network: &mut Network, id: FaceId, is_broken: bool) -> Result<Option<Scheme>> {
    let start = network.journal().len();
    let spline = network.patch(id).ok().filter(|spline| !spline.is_folded() && !strays(spline));
    for scheme in [Scheme::Hybrid, Scheme::Mp]
        .into_iter()
        .filter(|_| spline.is_some() && !network.face(id).needs_cuts())
        .collect::<Vec<_>>()
    {
        network.change_face(id, |face| (face.scheme, face.solved) = (scheme, None));
        if let Some(spline) = spline.as_ref().filter(|_| network.flaw(id) == 0.0) {
            let face = optimise::matched(network, id, spline, &Progress::default())?;
            network.change_face(id, |old| *old = face);
            return Ok(Some(scheme));
        }
        network.roll_back(start);
    }
    let Ok(pieces) = network.take_polygon_scheme(&[id], Scheme::Mp) else { return Ok(None) };
    // A spline that is only slightly off is better than patches that fold. One that tears from its edges is not.
    if !is_broken && pieces.iter().any(|&piece| network.flaw(piece) >= 1.0) {
        return Ok(None);
    }
    Ok(Some(Scheme::Mp))
}
