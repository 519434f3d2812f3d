//! Giving newly filled loops their surfaces: the scheme that was asked for, or else the best that can hold them.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{optimise, unfold};
use crate::error::Result;
use crate::fairing::{Goal, tolerance};
use crate::geometry::Patch;
use crate::math::{Miss, short, short_point};
use crate::model::{Change, EdgeId, FaceId, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::verdict::faults;
use crate::verdict::report::{VISIBLE_CREASE_DEGREES, shortened};
use crate::{fields, solve};

/// A spline that misses its tangent planes by more than this many degrees makes a crease whatever its neighbour does.
const BROKEN_G1: f64 = 2.0 * tolerance::DEGREES;

/// A gap of more than this fraction of the patch's diagonal can be seen. A narrower one is only warned of.
const BROKEN_G0: f64 = 3e-4;

/// Cutting a face up changes the edges of the splines beside it, so those get a second look.
const MENDING_ROUNDS: usize = 2;

/// Making a face's edges sharp solves its neighbours again, and can break one of those. Such chains are short.
const SHARPENING_ROUNDS: usize = 3;

/// `faces` are unsolved splines, added since the journal had the length `since`.
pub fn finish(model: &mut Model, faces: &[FaceId], scheme: Option<Scheme>, since: usize) -> Result<Vec<String>> {
    if let Some(scheme) = scheme.filter(|&scheme| scheme != Scheme::Spline) {
        unfold::take_polygon_scheme(model, faces, scheme)?;
    }
    solve::settle(model, since, Goal::default());
    if scheme.is_some() {
        return Ok(vec![]);
    }
    let mut suspects = faces.to_vec();
    let mut notes = vec![];
    let first_mend = model.journal().len();
    let old_faces: BTreeSet<FaceId> = model.faces().keys().copied().collect();
    for _ in 0..MENDING_ROUNDS {
        let failures: Vec<(FaceId, String)> =
            suspects.par_iter().filter_map(|&id| Some((id, failure(model, id)?))).collect();
        let round = model.journal().len();
        for (id, reason) in failures {
            let remedy = mend(model, id)?;
            notes.extend(remedy.map(|remedy| format!("{}: {reason}, so {remedy}", model.face(id).label(id))));
        }
        let solved_again = solve::settle(model, round, Goal::default());
        suspects.retain(|id| solved_again.contains(id));
    }
    // Patches can also come to fold or tear as their neighbours change.
    let new_faces: BTreeSet<&FaceId> = faces.iter().collect();
    let mut unchecked = first_mend;
    for _ in 0..SHARPENING_ROUNDS {
        let mut touched = model.faces_affected_by(&model.journal()[unchecked..]);
        touched.retain(|id| new_faces.contains(id) || !old_faces.contains(id));
        unchecked = model.journal().len();
        notes.extend(touched.into_iter().filter_map(|id| sharpen_if_broken(model, id)));
        solve::settle(model, unchecked, Goal::default());
    }
    Ok(shortened(notes, "patches are not smooth splines"))
}

/// Says what was done, if anything.
fn sharpen_if_broken(model: &mut Model, id: FaceId) -> Option<String> {
    let reason = match model.face(id).scheme {
        Scheme::Spline => breakage(model, id)?,
        _ => solve::patch(model, id).ok()?.is_folded().then_some("it would fold over")?.into(),
    };
    let remedy = if sharpen(model, id) {
        "a spline"
    } else if cut_up_sharply(model, id) {
        "MP patches"
    } else {
        return None;
    };
    Some(format!("{}: {reason}, so it became {remedy} with sharp edges", model.face(id).label(id)))
}

/// Replaces a spline that has failed, and says by what. Where its curves are not coplanar, no scheme would be smooth.
fn mend(model: &mut Model, id: FaceId) -> Result<Option<String>> {
    const SHARPENED: &str = "its edges were made sharp";
    let start = model.journal().len();
    let is_broken = breakage(model, id).is_some();
    if is_broken && !is_coplanar(model, id) && sharpen(model, id) {
        return Ok(Some(SHARPENED.into()));
    }
    let scheme = replace_spline(model, id, is_broken)?;
    if scheme.is_some() && !is_folded_since(model, start) {
        return Ok(scheme.map(|scheme| format!("it was made {scheme} instead")));
    }
    let replacement = model.roll_back(start);
    if is_broken && sharpen(model, id) {
        return Ok(Some(SHARPENED.into()));
    }
    replacement.into_iter().rev().filter(|_| scheme.is_some()).for_each(|change| model.set(change));
    Ok(scheme.map(|scheme| format!("it was made {scheme} instead")))
}

/// Whether a face that has changed since the journal had this length folds.
fn is_folded_since(model: &Model, length: usize) -> bool {
    let folds = |change: &Change| matches!(change, Change::Face(id, _) if model.faces().contains_key(id) && unfold::flaw(model, *id) >= 1.0);
    model.journal()[length..].iter().any(folds)
}

/// Whether the curves at the ends of a face's smooth edges allow a tangent plane there.
fn is_coplanar(model: &Model, id: FaceId) -> bool {
    let ends = model
        .face(id)
        .edges()
        .filter(|&edge| model.is_smooth(edge))
        .filter_map(|edge| fields::end_creases(model, edge));
    ends.flatten().all(|end| !end.is_determined || end.angle.to_degrees() <= VISIBLE_CREASE_DEGREES)
}

/// Makes a face a spline with only sharp edges, unless it is in a part: `holes` has its own way with those.
fn free_from_neighbours(model: &mut Model, id: FaceId) -> bool {
    let smooth: Vec<EdgeId> = model.face(id).edges().filter(|&edge| model.is_smooth(edge)).collect();
    let may = smooth.iter().all(|&edge| model.fixed_face_on(edge).is_none());
    if may {
        model.change_face(id, |face| face.scheme = Scheme::Spline);
        smooth.into_iter().for_each(|edge| model.set_sharp(edge, true));
    }
    may
}

/// Keeps what an attempt changes only if it says that it helped.
fn if_it_helps(model: &mut Model, attempt: impl FnOnce(&mut Model, usize) -> bool) -> bool {
    let start = model.journal().len();
    let helps = attempt(model, start);
    if !helps {
        model.roll_back(start);
    }
    helps
}

/// Without tangent planes to hold, a spline may span its loop after all.
fn sharpen(model: &mut Model, id: FaceId) -> bool {
    if_it_helps(model, |model, _| {
        free_from_neighbours(model, id) && {
            solve::solve_faces(model, &[id], Goal::default());
            breakage(model, id).is_none()
        }
    })
}

/// The last resort.
fn cut_up_sharply(model: &mut Model, id: FaceId) -> bool {
    if_it_helps(model, |model, start| {
        free_from_neighbours(model, id)
            && unfold::take_polygon_scheme(model, &[id], Scheme::Mp).is_ok()
            && !is_folded_since(model, start)
    })
}

/// Why a face's spline is no use at all, if it is not.
pub fn breakage(model: &Model, id: FaceId) -> Option<String> {
    let Some(solved) = &model.face(id).solved else { return Some("no spline spans its loop".into()) };
    // No other scheme does better on a flat loop than its plane.
    if solved.surface.is_plane() {
        return None;
    }
    let patch = solve::patch(model, id).ok()?;
    if patch.is_folded() {
        return Some("a spline would fold over".into());
    }
    let is_free = model.face(id).through == Default::default() && model.face(id).spline_center().is_none();
    if is_free && strays(&patch) {
        return Some("a spline would stray far from its curves".into());
    }
    // No surface holds a rim more closely than its own edges meet.
    let Miss { amount, place } = solved.reached.gap;
    (amount > BROKEN_G0 * patch.size() && amount > 2.0 * fields::problem_with(model, id, None).widest_joint())
        .then(|| format!("a spline would miss its edge by {} mm at {}", short(amount), short_point(place)))
}

fn strays(patch: &Patch) -> bool {
    faults::stray(patch, patch.landmarks().into_iter().map(|(_, point)| point)).is_some()
}

/// Why a spline is the wrong default for a face, if it is.
fn failure(model: &Model, id: FaceId) -> Option<String> {
    let face = model.face(id);
    let (None, Some(solved)) = (breakage(model, id), &face.solved) else { return breakage(model, id) };
    let miss = solved.reached.degrees.filter(|miss| miss.amount > BROKEN_G1)?;
    // Where curves are not coplanar, no scheme is G1, and the spline is the fairer and lighter.
    (is_coplanar(model, id) && !face.needs_cuts() && fields::problem_with(model, id, None).contradicts_itself()).then(
        || {
            format!(
                "its corners contradict each other, and a spline would miss G1 by {}° at {}",
                short(miss.amount),
                short_point(miss.place)
            )
        },
    )
}

/// The hybrid and MP hold any curves exactly and blend unequal twists rationally, so they are G1 by construction. The
/// hybrid has more freedom to follow the spline with; MP can be cut up where it folds. `None` if that fails too.
fn replace_spline(model: &mut Model, id: FaceId, is_broken: bool) -> Result<Option<Scheme>> {
    let start = model.journal().len();
    let spline = solve::patch(model, id).ok().filter(|spline| !spline.is_folded() && !strays(spline));
    for scheme in [Scheme::Hybrid, Scheme::Mp]
        .into_iter()
        .filter(|_| spline.is_some() && !model.face(id).needs_cuts())
        .collect::<Vec<_>>()
    {
        model.change_face(id, |face| (face.scheme, face.solved) = (scheme, None));
        if let Some(spline) = spline.as_ref().filter(|_| unfold::flaw(model, id) == 0.0) {
            let face = optimise::matched(model, id, spline, &Progress::default())?;
            model.change_face(id, |old| *old = face);
            return Ok(Some(scheme));
        }
        model.roll_back(start);
    }
    let Ok(pieces) = unfold::take_polygon_scheme(model, &[id], Scheme::Mp) else { return Ok(None) };
    // A spline that is only slightly off is better than patches that fold. One that tears from its edges is not.
    if !is_broken && pieces.iter().any(|&piece| unfold::flaw(model, piece) >= 1.0) {
        return Ok(None);
    }
    Ok(Some(Scheme::Mp))
}
