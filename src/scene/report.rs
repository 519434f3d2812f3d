//! What a user should be told about a model.

use rayon::prelude::*;

use super::Scene;
use crate::analysis::{EdgeContinuity, tangent_plane_error};
use crate::domain::fullness;
use crate::math::{largest, min_by_score, short, short_point};
use crate::network::Body;
use crate::patch::{Patch, Scheme};

/// Smaller creases pass for smooth in CAD programs.
pub const VISIBLE_CREASE_DEGREES: f64 = 0.1;
/// A long list of warnings of one kind is cut short.
const LISTED: usize = 5;

pub fn warnings(scene: &Scene, body: &Body) -> Vec<String> {
    let mut warnings = scene.notes.clone();
    warnings.extend(shortened(scene.network.gaps().iter().map(ToString::to_string).collect(), "gaps"));
    let about_patches = body.originals().par_iter().flat_map_iter(|face| {
        patch_warnings(&face.patch, face.patch.is_folded()).into_iter().map(|text| format!("{}: {text}", face.name))
    });
    warnings.extend(shortened(about_patches.collect(), "warnings about patches"));
    warnings.extend(crease_warning(scene, body));
    warnings.extend(
        scene
            .reference
            .iter()
            .filter(|path| !path.exists())
            .map(|path| format!("the reference mesh {} is missing", path.display())),
    );
    warnings
}

pub fn shortened(mut warnings: Vec<String>, kind: &str) -> Vec<String> {
    if warnings.len() > LISTED + 1 {
        let more = warnings.len() - LISTED;
        warnings.truncate(LISTED);
        warnings.push(format!("and {more} more {kind}"));
    }
    warnings
}

pub fn patch_warnings(patch: &Patch, folded: bool) -> Vec<String> {
    let (scheme, blend, mut warnings) = (patch.scheme(), patch.blend, vec![]);
    if folded {
        warnings.push("the surface folds over itself".into());
    }
    let gap = largest(patch.side_gaps.iter().copied());
    if gap > 0.0 {
        let seams = if blend.seams { " (shared sides are drawn shut)" } else { "" };
        let held = if scheme == Scheme::SPatch { "depth" } else { "degree" };
        warnings.push(format!(
            "{scheme} of {held} {} approximates the boundary, leaving a gap of {}{seams}",
            blend.degree,
            short(gap)
        ));
    }
    let cause = match scheme {
        Scheme::SPatch if patch.follows_ribbons => Some("an S-patch needs equal twists"),
        Scheme::Warren => Some("Warren's patch has too few points for G1"),
        _ => None,
    };
    if let Some(cause) = cause.filter(|_| gap == 0.0) {
        let degrees = tangent_plane_error(patch);
        if degrees > 1e-3 {
            warnings.push(format!("{cause}, so it misses the ribbons' tangent planes by {}°", short(degrees)));
        }
    }
    let range = fullness::monotone_range(blend.sides);
    if !(range.start() - 1e-9..=range.end() + 1e-9).contains(&blend.fullness) {
        let [fullness, low, high] = [blend.fullness, *range.start(), *range.end()].map(short);
        warnings.push(format!(
            "the fullness {fullness} is outside {low} to {high}, where the parameterisation is monotone"
        ));
    }
    warnings
}

fn crease_warning(scene: &Scene, body: &Body) -> Option<String> {
    let crease = |edge: &crate::network::BodyEdge| {
        let ends =
            scene.network.end_creases(edge.id).into_iter().flatten().zip(edge.ends).filter(|((_, firm), _)| *firm);
        let at_ends = ends.map(|((angle, _), vertex)| (angle.to_degrees(), body.vertices[vertex], true));
        let along = EdgeContinuity::measure(body, edge, 5)?.worst(|joint| joint.degrees);
        min_by_score(at_ends.chain([(along.degrees, along.point, false)]), |crease| -crease.0)
            .filter(|crease| crease.0 > VISIBLE_CREASE_DEGREES)
    };
    let creases: Vec<_> = body.edges.par_iter().filter(|edge| !edge.sharp).filter_map(crease).collect();
    let &(degrees, place, at_vertex) = min_by_score(&creases, |crease| -crease.0)?;
    let cause = if at_vertex { ", where the curves are not coplanar" } else { "" };
    let count =
        if creases.len() == 1 { "1 smooth edge has".into() } else { format!("{} smooth edges have", creases.len()) };
    Some(format!("{count} a crease; the worst is {}° at {}{cause}", short(degrees), short_point(place)))
}
