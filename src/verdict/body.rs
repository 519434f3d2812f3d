//! Faults that a valid file of valid patches can still have: faces that clash, bodies without volume, patches that stray,
//! and curves that are left over.

use crate::analysis::{Clash, ClashKind, FaceCheck, MeshChecks};
use crate::curves;
use crate::diagnostics::{Diagnostic, Finding, Severity};
use crate::math::Miss;
use crate::model::{Coedge, EdgeId, Model};
use crate::solve::{Body, BodyFace, Shell};

/// A closed body has no volume if it is on average thinner than this fraction of its size.
const NO_THICKNESS: f64 = 1e-5;

/// There are no `meshes` if all faces are fixed.
pub fn check(model: &Model, body: &Body, meshes: Option<&MeshChecks>) -> Vec<Diagnostic> {
    // The curves beside a part are its sketches and datums, which were never meant to meet.
    let is_part_alone = !body.faces.is_empty() && body.faces.iter().all(|face| face.patch.is_fixed());
    let gaps = if is_part_alone { vec![] } else { curves::gaps(model) };
    let mut found: Vec<Diagnostic> = gaps.iter().map(|&gap| Finding::Gap(gap).at(gap.ends[0])).collect();
    if let Some(MeshChecks { faces, clashes, .. }) = meshes {
        found.extend(body.shells.iter().filter_map(|shell| without_volume(body, shell, faces)));
        found.extend(clashes.iter().map(|&clash| clashing(body, clash)));
        let originals = || body.originals().iter().zip(faces);
        let crossing = |(face, check): (&BodyFace, &FaceCheck)| {
            Some(Finding::SelfCrossing.at(check.self_crossing?).about_face(model, face.id))
        };
        found.extend(originals().filter_map(crossing));
        found.extend(originals().filter_map(|(face, check)| straying(model, face, check.stray?)));
    }
    // Without any patch, a gap says it all.
    if gaps.is_empty() || !model.faces().is_empty() {
        // Curves beside a part are mostly its sketches.
        let severity = if model.has_fixed_faces() { Severity::Note } else { Severity::Warning };
        found.extend(bare_curves(model).into_iter().map(|diagnostic| diagnostic.with_severity(severity)));
    }
    found
}

/// A stub that runs on past a crossing is part of a curve that does bound something.
fn bare_curves(model: &Model) -> Vec<Diagnostic> {
    let is_stub = |edge: EdgeId| {
        [false, true].map(|reversed| Coedge { edge, reversed }).into_iter().any(|inward| {
            model.edges_at(model.start_of(inward)).len() == 1
                && model.onward(inward).is_some_and(|onward| !model.is_bare(onward.edge))
        })
    };
    let bare: Vec<EdgeId> =
        model.edges().keys().copied().filter(|&edge| model.is_bare(edge) && !is_stub(edge)).collect();
    let describe = |edges: Vec<EdgeId>| {
        let first = model.edge(edges[0]);
        Finding::BareCurves { name: first.label(edges[0]), others: edges.len() - 1 }
            .at(first.curve.point(0.5))
            .on_edges(edges)
    };
    model.connected(&bare).into_iter().map(describe).collect()
}

fn without_volume(body: &Body, shell: &Shell, checks: &[FaceCheck]) -> Option<Diagnostic> {
    if !shell.closed || shell.source.is_some() {
        return None;
    }
    let checks = || shell.faces.iter().map(|&face| &checks[face]);
    let bounds = body.bounds_of(&shell.faces);
    let place = bounds.center();
    let volume: f64 = checks().map(|check| check.volume_to(place)).sum();
    let thickness = 2.0 * volume.abs() / checks().map(|check| check.area).sum::<f64>();
    (thickness < NO_THICKNESS * bounds.diagonal()).then(|| Finding::NoVolume.at(place))
}

fn clashing(body: &Body, Clash { kind, faces, place }: Clash) -> Diagnostic {
    let names = faces.map(|face| body.faces[face].name.clone());
    let finding = match kind {
        ClashKind::Crossing => Finding::Crossing { names },
        ClashKind::Overlap => Finding::Overlap { names },
    };
    Diagnostic { faces: faces.map(|face| body.faces[face].id).into(), ..finding.at(place) }
}

fn straying(model: &Model, BodyFace { id, name, .. }: &BodyFace, stray: Miss) -> Option<Diagnostic> {
    let face = model.face(*id);
    if face.is_shaped() {
        return None;
    }
    let Miss { amount: distance, place } = stray;
    let diagnostic = Finding::Strays { name: name.clone(), distance }.at(place).on_edges(face.edges());
    Some(Diagnostic { faces: vec![*id], ..diagnostic })
}
