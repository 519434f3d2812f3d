//! Fitting, fairing and comparing.

use super::{PatchId, check_length};
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::fit::FitGoal;
use crate::limits::MAX_NET_DEGREE;
use crate::mesh::ReferenceMesh;
use crate::nurbs::DEFAULT_TOLERANCE;
use crate::operations::compare::Figures;
use crate::operations::optimise::{DEFAULT_MAX_DEGREE, Improvement, Outcome};
use crate::operations::{fitting, optimise};
use crate::schemes::Scheme;

/// How closely [`Scene::fit`] fits. Start from the default, and set what should differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The largest distance that is good enough, in millimetres; by default 1e-5 of the diagonal.
    pub tolerance: Option<f64>,
    /// Control nets are elevated up to this degree, until the tolerance is met.
    pub max_degree: usize,
    /// From 0, the default, for the closest fit, to 1 for the smoothest.
    pub smoothness: f64,
    /// Whether the patches' curves are first laid onto the mesh, and take its normals.
    pub move_curves: bool,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { tolerance: None, max_degree: DEFAULT_MAX_DEGREE, smoothness: 0.0, move_curves: false }
    }
}

/// Boundaries and tangent planes stay as they are in all of these, unless a fit is to move curves, and the faces of a CAD part are passed over.
impl Scene {
    /// Brings patches as near to a mesh as their schemes allow. A missed tolerance is a warning.
    ///
    /// # Errors
    /// If none of the patches lies over the mesh, or has anything that can move.
    pub fn fit(&mut self, patches: &[PatchId], mesh: &ReferenceMesh, options: &FitOptions) -> Result<Improvement> {
        let &FitOptions { tolerance, max_degree, smoothness, move_curves } = options;
        ensure!((0.0..=1.0).contains(&smoothness), InvalidValue: "the smoothness is {smoothness}, not 0 to 1");
        check_length("tolerance", tolerance)?;
        ensure!((3..=MAX_NET_DEGREE).contains(&max_degree), InvalidValue: "the highest degree is {max_degree}, not 3 to {MAX_NET_DEGREE}");
        let tolerance = tolerance.unwrap_or(DEFAULT_TOLERANCE * self.model.bounds().diagonal());
        let goal = FitGoal { tolerance, max_degree, smoothness };
        self.take(fitting::fit_to_mesh(
            &self.model,
            &self.checked_faces(patches)?,
            mesh,
            goal,
            move_curves,
            &self.progress,
        )?)
    }

    /// Gives the papers' patches the least variation of mean curvature that they can have. Splines have that already.
    ///
    /// # Errors
    /// If none of the patches has anything that can move.
    pub fn fair(&mut self, patches: &[PatchId]) -> Result<Improvement> {
        self.take(optimise::fair(&self.model, &self.checked_faces(patches)?, &self.progress)?)
    }

    /// Brings the papers' patches as near to the fair spline on their loops as their schemes allow.
    ///
    /// # Errors
    /// If none of the patches is one of the papers'.
    pub fn match_fair_surface(&mut self, patches: &[PatchId]) -> Result<Improvement> {
        self.take(optimise::match_fair_surface(&self.model, &self.checked_faces(patches)?, &self.progress)?)
    }

    fn take(&mut self, Outcome { changes, improvement }: Outcome) -> Result<Improvement> {
        let log = Log { diagnostics: improvement.diagnostics.clone(), ..Log::default() };
        self.transaction(|scene| scene.edit_within(&Edit::Replace(changes)).map(|_| log))?;
        Ok(improvement)
    }

    /// Measures patches as they would be in a scheme, and against a mesh if one is given. The scene stays as it is.
    ///
    /// # Errors
    /// If the scheme cannot fill one of the loops.
    pub fn measure(&self, patches: &[PatchId], scheme: Scheme, mesh: Option<&ReferenceMesh>) -> Result<Figures> {
        ensure!(!patches.is_empty(), InvalidValue: "there is no patch to measure");
        ensure!(scheme != Scheme::Fixed, Unsupported: "only the faces of a CAD part are fixed");
        Figures::measure(&self.model, &self.checked_faces(patches)?, scheme, mesh)
    }
}
