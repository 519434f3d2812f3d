//! The checks on a finished model, and the verdict that they add up to. The commands, the window and the library all
//! show this one.

mod body;
mod edges;
mod openings;
mod patches;

use std::fmt;

use rayon::prelude::*;

use crate::analysis::{LastCheck, MeshChecks, volume};
use crate::diagnostics::{Diagnostic, Finding, Quantity, Severity, counted, sort_by_harm};
use crate::model::{FaceId, Model};
use crate::solve::{self, Body, Solid};

pub use edges::EdgeReport;
#[cfg(feature = "gui")]
pub use patches::misses;
pub use patches::{check_face, check_polygon, check_surface, reached_text};

/// What a model is, and what is wrong with it. It displays as one line, such as "1 solid, 0 free edges".
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Closed bodies; a cavity is none.
    pub solids: usize,
    /// Edges with a face on one side only.
    pub free_edges: usize,
    /// Of all solids together, in cubic millimetres. `None` without a solid.
    pub volume: Option<f64>,
    /// The worst first.
    pub diagnostics: Vec<Diagnostic>,
}

impl Verdict {
    /// Whether there is no diagnostic of the severity [`Severity::Error`]. An open sheet can be sound.
    pub fn is_sound(&self) -> bool {
        self.count(Severity::Error) == 0
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }

    pub(crate) fn add(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.diagnostics.extend(diagnostics);
        sort_by_harm(&mut self.diagnostics);
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let soundness = if self.is_sound() { "" } else { ", not sound" };
        write!(f, "{}, {}{soundness}", counted(self.solids, "solid"), counted(self.free_edges, "free edge"))
    }
}

/// A model with all checks made on it.
pub struct Inspection {
    /// Without the faces that have no surface.
    pub body: Body,
    pub edges: EdgeReport,
    /// Without its volume, which takes as long again and is seldom shown.
    pub verdict: Verdict,
}

impl Inspection {
    /// `earlier` is what making the model had to say. With the `last` check of it, only what has changed is meshed.
    pub fn new(model: &Model, earlier: Vec<Diagnostic>, last: Option<&mut LastCheck>) -> Self {
        let (body, mut found) = built(model);
        let size = body.bounds().diagonal();
        // The faces of a part are as their maker meant them, and meshing thousands would be slow.
        let is_part = body.faces.iter().all(|face| face.patch.is_fixed());
        let meshes = (!is_part).then(|| MeshChecks::of(&body, last));
        found.extend(body::check(model, &body, meshes.as_ref()));
        found.extend(openings::check(model, &body));
        let of_face = |(index, face): (usize, &solve::BodyFace)| {
            let is_folded = meshes.as_ref().is_some_and(|meshes| meshes.faces[index].is_folded);
            let about_it = |diagnostic: Diagnostic| diagnostic.about_face(model, face.id);
            check_face(model, face.id, &face.patch, is_folded, size).into_iter().map(about_it).collect::<Vec<_>>()
        };
        found.par_extend(body.originals().par_iter().enumerate().flat_map_iter(of_face));
        for &id in model.wholes().keys() {
            // Its pieces tell of folds and gaps; only the whole knows what else its surface was to meet.
            let misses = model.face(id).solved.iter().flat_map(|solved| patches::misses(&solved.reached, size));
            let others = misses.filter(|miss| !matches!(miss.finding, Finding::Miss(Quantity::Edge, _)));
            found.extend(others.map(|miss| miss.about_face(model, id)));
        }
        let edges = EdgeReport::measure(model, &body, size);
        found.extend(edges.diagnostics());
        let solids = solve::solids(&body.shells).len();
        let mut verdict = Verdict { solids, free_edges: body.free_edges(), volume: None, diagnostics: earlier };
        verdict.add(found);
        Self { body, edges, verdict }
    }

    pub fn with_volume(mut self) -> Self {
        let of_solid = |Solid { shell, cavities }: &Solid| {
            let size = |&shell: &usize| volume(&self.body, &self.body.shells[shell]).abs();
            size(shell) - cavities.iter().map(size).sum::<f64>()
        };
        let volumes: Vec<f64> = solve::solids(&self.body.shells).par_iter().map(of_solid).collect();
        self.verdict.volume = volumes.into_iter().reduce(|sum, volume| sum + volume).filter(|sum| sum.is_finite());
        self
    }
}

/// The body of the faces that have a surface, and why the others have none.
pub fn built(model: &Model) -> (Body, Vec<Diagnostic>) {
    let ids: Vec<FaceId> = model.faces().keys().copied().collect();
    let (mut patches, mut failures) = (vec![], vec![]);
    for (id, patch) in ids.into_par_iter().map(|id| (id, solve::patch(model, id))).collect::<Vec<_>>() {
        match patch {
            Ok(patch) => patches.push((id, patch)),
            Err(error) => {
                // The error names the face already.
                let diagnostic = Diagnostic::from(Finding::NoSurface(error)).about_face(model, id);
                failures.push(Diagnostic { subject: None, ..diagnostic });
            }
        }
    }
    (solve::body_of(model, patches), failures)
}
