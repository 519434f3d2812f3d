//! What is wrong with one patch: with its surface, with how it meets its edges, and with the rim that it was given.

use crate::analysis::{VISIBLE_CREASE_DEGREES, VISIBLE_CURVATURE_JUMP, tangent_plane_error};
use crate::diagnostics::{Diagnostic, Finding, Quantity, Severity};
use crate::fairing::tolerance;
use crate::geometry::{Patch, Reached};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Miss, Vec2, angle, largest, short};
use crate::model::{Coedge, FaceId, Loop, Model};
use crate::schemes::domain::fullness;
use crate::schemes::{PolygonPatch, Scheme};

/// A scheme that misses its ribbons' planes by fewer degrees has met them, but for rounding.
const EXACT_DEGREES: f64 = 1e-3;
/// A patch cannot hold a rim more closely than the rim holds its own faces. Up to so many times that, the gap is the part's.
const INHERITED_GAP: f64 = 2.0;

/// All about one face, without its name. `size` is the model's diagonal.
pub fn check_face(model: &Model, id: FaceId, patch: &Patch, is_folded: bool, size: f64) -> Vec<Diagnostic> {
    let face = model.face(id);
    if face.is_fixed() {
        return vec![];
    }
    let mut found = vec![];
    let mut inherited_gap = 0.0;
    if face.edges().any(|edge| model.fixed_face_on(edge).is_some()) {
        found.extend(crease_in_rim(model, id));
        let gaps = face.edges().filter_map(|edge| Some(model.fixed_border(edge)?.gap())).chain(model.widest_joint(id));
        if let Some(gap) = Miss::worst(gaps).filter(|gap| gap.amount > tolerance::GAP * patch.size()) {
            inherited_gap = INHERITED_GAP * gap.amount;
            found.push(Finding::GapInRim { width: gap.amount }.at(gap.place));
        }
    }
    for diagnostic in check_surface(patch, is_folded, size) {
        let is_inherited = matches!(diagnostic.finding, Finding::Miss(Quantity::Edge, gap) if gap <= inherited_gap);
        found.push(if is_inherited { diagnostic.with_severity(Severity::Note) } else { diagnostic });
    }
    let has_pins = !face.through.pins.is_empty() || !face.through.curves.is_empty();
    if has_pins && face.scheme != Scheme::Spline {
        found.push(Finding::IgnoredPins(face.scheme).into());
    }
    found
}

/// What can be told from a patch alone.
pub fn check_surface(patch: &Patch, is_folded: bool, size: f64) -> Vec<Diagnostic> {
    if patch.is_fixed() {
        return vec![];
    }
    let mut found: Vec<Diagnostic> = vec![];
    if is_folded {
        found.push(Finding::Folded.at(patch.middle()));
    }
    let middle = if patch.polygon().is_some() { Vec2::zeros() } else { Vec2::repeat(0.5) };
    if patch.try_sample(middle).is_none() {
        found.push(Finding::NoArea.into());
    }
    found.extend(patch.polygon_surface().into_iter().flat_map(check_polygon));
    found.extend(patch.trimmed().into_iter().flat_map(|patch| misses(&patch.solved.reached, size)));
    found
}

/// The worst angle between the fixed faces round a patch, where two of its smooth edges meet.
fn crease_in_rim(model: &Model, id: FaceId) -> Option<Diagnostic> {
    let normal = |coedge: Coedge| {
        let border = model.fixed_border(coedge.edge).filter(|_| model.is_smooth(coedge.edge))?;
        Some(border.contact(f64::from(coedge.reversed)).normal)
    };
    let crease = |(arriving, leaving): (&Coedge, &Coedge)| {
        let degrees = angle(normal(arriving.opposite())?, normal(*leaving)?).to_degrees();
        Some(Miss { amount: degrees, place: model.vertices()[&model.start_of(*leaving)] })
    };
    let in_loop = |coedges: Loop| Miss::worst(coedges.iter().zip(coedges.iter().cycle().skip(1)).filter_map(crease));
    let worst = Miss::worst(model.face(id).loops().filter_map(in_loop))?;
    (worst.amount > VISIBLE_CREASE_DEGREES).then(|| Finding::CreaseInRim { degrees: worst.amount }.at(worst.place))
}

/// The tolerances that a spline has not met. A miss that nobody could see is only a note. Distances count against the
/// model's diagonal `size`, as in export; a patch aims at the same fraction of its own.
pub fn misses(reached: &Reached, size: f64) -> Vec<Diagnostic> {
    let beyond = |quantity: Quantity, miss: Option<Miss>, aim: f64, visible: f64| {
        let Miss { amount, place } = miss.filter(|miss| miss.amount > aim)?;
        if quantity == Quantity::TangentPlane && amount > tolerance::TURNED_BACK {
            return Some(Finding::TurnsBack { degrees: amount }.at(place));
        }
        let severity = if amount > visible { Severity::Warning } else { Severity::Note };
        Some(Finding::Miss(quantity, amount).at(place).with_severity(severity))
    };
    let gap = tolerance::GAP * size;
    let all = [
        beyond(Quantity::Edge, Some(reached.gap), gap, gap),
        beyond(Quantity::Pin, reached.through, gap, gap),
        beyond(Quantity::TangentPlane, reached.degrees, tolerance::DEGREES, VISIBLE_CREASE_DEGREES),
        beyond(Quantity::Curvature, reached.curvature, tolerance::CURVATURE, VISIBLE_CURVATURE_JUMP),
    ];
    all.into_iter().flatten().collect()
}

/// What a spline has reached, in a line.
pub fn reached_text(reached: &Reached) -> String {
    let parts = [
        Some(format!("gap {} mm", short(reached.gap.amount))),
        reached.degrees.map(|miss| format!("angle {}°", short(miss.amount))),
        reached.curvature.map(|miss| format!("curvature {}%", short((100.0 * miss.amount).min(f64::MAX)))),
        reached.through.map(|miss| format!("points {} mm", short(miss.amount))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn check_polygon(patch: &PolygonPatch) -> Vec<Diagnostic> {
    let (scheme, blend) = (patch.scheme(), patch.blend);
    let mut found = vec![];
    let gap = largest(patch.side_gaps.iter().copied());
    if gap > 0.0 {
        found.push(Finding::ApproximateBoundary { scheme, degree: blend.degree, gap, is_drawn_shut: blend.seams });
    } else if scheme == Scheme::Warren || (scheme == Scheme::SPatch && patch.follows_ribbons) {
        let degrees = tangent_plane_error(patch);
        if degrees > EXACT_DEGREES {
            found.push(Finding::ApproximateRibbons { scheme, degrees });
        }
    }
    let range = fullness::monotone_range(blend.sides);
    if !(range.start() - NEGLIGIBLE..=range.end() + NEGLIGIBLE).contains(&blend.fullness) {
        found.push(Finding::FullnessOutOfRange { fullness: blend.fullness, range });
    }
    found.into_iter().map(Diagnostic::from).collect()
}
