//! What is worked out about the scene in the background, for panels and overlays to show.

use bevy::prelude::Resource;
use rayon::prelude::*;

use super::jobs::Derived;
use super::model::{Model, State};
use crate::analysis::EdgeContinuity;
use crate::error::Result;
use crate::io::ExportOptions;
use crate::math::Vec3;
use crate::network::{Body, FaceId, Gap, Loop};
use crate::nurbs::{Conversion, Quality};
use crate::patch::Scheme;
use crate::progress::Progress;
use crate::scene::compare::Figures;

pub struct Health {
    pub warnings: Vec<String>,
    pub gaps: Vec<Gap>,
}

pub struct ExportPreview {
    pub body: Body,
    pub conversions: Vec<Result<(Conversion, Quality)>>,
}

/// The document's state, the faces and schemes compared, and whether there is a mesh.
type TableKey = (State, Vec<FaceId>, Vec<Scheme>, bool);

#[derive(Resource, Default)]
pub struct Findings {
    pub health: Derived<State, Health>,
    /// Each with its outline.
    pub open_loops: Derived<State, Vec<(Loop, Vec<Vec3>)>>,
    /// By revision, so that it follows a drag; with whether the edge is sharp.
    pub continuity: Derived<u64, Vec<(bool, EdgeContinuity)>>,
    pub table: Derived<TableKey, Vec<(Scheme, Result<Figures>)>>,
    pub export: Derived<(State, ExportOptions), ExportPreview>,
}

impl Findings {
    /// Whether any work is under way.
    pub fn poll(&mut self) -> bool {
        self.health.poll() | self.open_loops.poll() | self.continuity.poll() | self.table.poll() | self.export.poll()
    }

    pub fn want_health(&mut self, model: &Model) {
        self.health.want(model.state(), || {
            let scene = model.scene().clone();
            move |_: &Progress| Ok(Health { warnings: scene.warnings(), gaps: scene.network.gaps() })
        });
    }

    pub fn want_open_loops(&mut self, model: &Model) {
        self.open_loops.want(model.state(), || {
            let network = model.network().clone();
            move |_: &Progress| {
                let outline =
                    |uses: &Loop| uses.iter().flat_map(|&edge_use| network.curve_of(edge_use).polyline(24)).collect();
                Ok(network.open_loops().into_iter().map(|uses| (uses.clone(), outline(&uses))).collect())
            }
        });
    }

    pub fn want_continuity(&mut self, model: &Model) {
        self.continuity.want(model.revision, || {
            let network = model.network().clone();
            move |_: &Progress| {
                let body = network.body()?;
                Ok(body
                    .edges
                    .par_iter()
                    .filter_map(|edge| Some((edge.sharp, EdgeContinuity::measure(&body, edge, 24)?)))
                    .collect())
            }
        });
    }

    pub fn want_table(&mut self, model: &Model, faces: &[FaceId], schemes: &[Scheme]) {
        self.table.want((model.state(), faces.to_vec(), schemes.to_vec(), model.reference_mesh().is_some()), || {
            let (network, faces, schemes, mesh) =
                (model.network().clone(), faces.to_vec(), schemes.to_vec(), model.reference_mesh().cloned());
            move |_: &Progress| {
                Ok(schemes
                    .into_iter()
                    .map(|scheme| (scheme, Figures::measure(&network, &faces, scheme, mesh.as_deref())))
                    .collect())
            }
        });
    }

    pub fn want_export(&mut self, model: &Model, options: &ExportOptions) {
        self.export.want((model.state(), options.clone()), || {
            let (scene, options) = (model.scene().clone(), options.clone());
            move |progress: &Progress| {
                let body = scene.body_within(options.tolerance)?;
                Ok(ExportPreview { conversions: options.method(&body).convert_all(&body, progress), body })
            }
        });
    }
}
