//! The model as it is after some of the steps.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use super::{Action, Step, corners, failure, perform};
use crate::diagnostics::{Diagnostic, Finding, Log};
use crate::error::{Error, Result};
use crate::math::reflect;
use crate::model::{Change, EdgeId, FaceId, Model, NextIds};
use crate::operations::Context;
use crate::progress::Progress;
use crate::solids::{Origin, Shape, shapes_of};

/// What steps make is numbered from here, so that an id tells whether it is the skin's.
pub const FIRST_ID: u32 = 1 << 30;

#[derive(Clone)]
pub struct Stage {
    pub skin: Arc<Model>,
    /// Those that led here, which are all on.
    pub steps: Vec<Step>,
    /// The skin until a step has been done. From then on it has no mirror, and of the skin's entities only the bare curves that no
    /// step has used.
    pub model: Model,
    /// Empty for the skin.
    pub origins: BTreeMap<FaceId, Origin>,
    /// Why steps were skipped, by their ids.
    pub failures: BTreeMap<u32, Error>,
    /// What the others had to say.
    pub log: Log,
    shapes: OnceLock<Result<Vec<Shape>>>,
}

/// What a step makes.
pub(super) struct Made {
    pub model: Model,
    pub origins: BTreeMap<FaceId, Origin>,
}

impl Made {
    pub fn empty() -> Self {
        let mut model = Model::default();
        model.reserve_ids(NextIds { vertex: FIRST_ID, edge: FIRST_ID, face: FIRST_ID });
        Self { model, origins: BTreeMap::new() }
    }
}

impl Stage {
    /// Before the first step.
    pub fn of(skin: &Model) -> Self {
        Self {
            skin: Arc::new(skin.scratch()),
            steps: vec![],
            model: skin.scratch(),
            origins: BTreeMap::new(),
            failures: BTreeMap::new(),
            log: Log::default(),
            shapes: OnceLock::new(),
        }
    }

    pub fn is_skin(&self) -> bool {
        self.origins.is_empty()
    }

    /// One for each body.
    pub fn shapes(&self) -> Result<&[Shape]> {
        let origin = |id: FaceId, is_image: bool| match self.origins.get(&id) {
            Some(origin) => origin.clone(),
            None if is_image => Origin::Image(id.0),
            None => Origin::Skin(id.0),
        };
        // Not `get_or_init`, which would block a worker of the pool that the conversion itself needs.
        let shapes = self.shapes.get().unwrap_or_else(|| {
            let converted = shapes_of(&self.model, origin);
            self.shapes.get_or_init(|| converted)
        });
        shapes.as_deref().map_err(Error::clone)
    }

    /// The stage after one more step. If that cannot be done, it is the same model with one more failure.
    ///
    /// # Errors
    /// Only if the work is cancelled.
    pub(super) fn then(&self, step: &Step, progress: &Progress) -> Result<Self> {
        let mut context = Context::new(progress);
        let made =
            perform::perform(self, step, &mut context).map_err(|error| failure::explained(self, step, error, progress));
        progress.check()?;
        let steps = [&self.steps[..], std::slice::from_ref(step)].concat();
        Ok(self.with(steps, made, context.log))
    }

    /// The same stage with the corners of its last step, a round, shaped as `step` has them.
    pub(super) fn with_corners(&self, step: &Step, progress: &Progress) -> Self {
        let steps = [&self.steps[..self.steps.len() - 1], std::slice::from_ref(step)].concat();
        let mut made = Made { model: self.model.scratch(), origins: self.origins.clone() };
        let mut context = Context::new(progress);
        if let Action::Round { corners, .. } = &step.action {
            corners::shape(&mut made, step.id, corners, &mut context);
        }
        let log = Log { diagnostics: [&self.log.diagnostics[..], &context.log.diagnostics].concat(), holes: vec![] };
        Self { steps, model: made.model, log, shapes: OnceLock::new(), ..self.clone() }
    }

    fn with(&self, steps: Vec<Step>, made: Result<Made>, log: Log) -> Self {
        let step = steps[steps.len() - 1].clone();
        let mut next = Self { steps, ..self.clone() };
        match made {
            Ok(Made { model, origins }) => {
                (next.model, next.origins, next.shapes) = (model, origins, OnceLock::new());
                next.log.diagnostics.extend(log.diagnostics.into_iter().map(|own| own.about(step.label())));
                next.add_spare_curves();
                next.model.take_journal();
            }
            Err(error) => _ = next.failures.insert(step.id, error),
        }
        next
    }

    /// The skin's curves that steps follow.
    fn used_curves(&self) -> BTreeSet<EdgeId> {
        self.steps.iter().flat_map(|step| step.action.curves()).flat_map(|curves| curves.edges(&self.skin)).collect()
    }

    fn add_spare_curves(&mut self) {
        let (skin, used) = (&self.skin, self.used_curves());
        for (&id, edge) in skin.edges().iter().filter(|(id, _)| skin.is_bare(**id) && !used.contains(id)) {
            edge.ends.into_iter().for_each(|end| self.model.set(Change::Vertex(end, Some(skin.vertices()[&end]))));
            self.model.set(Change::Edge(id, Some(edge.clone())));
            if let Some(axis) = skin.mirror().filter(|&axis| !edge.lies_in_plane(axis)) {
                let image = edge.curve.mapped(|point| reflect(point, axis));
                let ends = [image.start(), image.end()].map(|end| self.model.add_vertex(end));
                self.model.add_edge(ends, &image);
            }
        }
    }

    /// What the steps had to say, and why any were skipped.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let skipped = |step: &Step| {
            Some(Diagnostic::from(Finding::StepSkipped(self.failures.get(&step.id)?.clone())).about(step.label()))
        };
        self.steps.iter().filter_map(skipped).chain(self.log.diagnostics.iter().cloned()).collect()
    }

    /// Whether a diagnostic of the skin still holds. Openings and bare curves are looked for anew, and two bodies that crossed may
    /// since have been joined, or one cut by the other.
    pub fn inherits(&self, diagnostic: &Diagnostic) -> bool {
        match (&diagnostic.finding, &diagnostic.faces[..]) {
            (Finding::Opening { .. } | Finding::BareCurves { .. } | Finding::Gap(_), _) => false,
            (Finding::Crossing { .. } | Finding::Overlap { .. }, &[first, second])
                if !self.skin.shell_of(first).contains(&second) =>
            {
                let has_met = |step: &Step| {
                    matches!(step.action, Action::Join { .. } | Action::Cut { cutter: super::Cutter::Bodies(_), .. })
                };
                let heirs =
                    |id: FaceId| self.origins.iter().filter(move |own| *own.1 == Origin::Skin(id.0)).map(|own| *own.0);
                let are_apart = heirs(first).any(|own| {
                    let shell = self.model.shell_of(own);
                    heirs(second).next().is_some() && heirs(second).all(|other| !shell.contains(&other))
                });
                are_apart || !self.steps.iter().any(has_met)
            }
            _ => true,
        }
    }

    /// A stage as a file has stored it.
    pub fn stored(skin: &Model, steps: &[Step], model: Model, origins: BTreeMap<FaceId, Origin>) -> Self {
        let steps = steps.iter().filter(|step| step.is_on).cloned().collect();
        Self { steps, model, origins, ..Self::of(skin) }
    }

    /// Fails if the last step was skipped.
    pub fn check_last_step(&self) -> Result<()> {
        let failure = self.steps.last().and_then(|step| self.failures.get(&step.id));
        failure.map_or(Ok(()), |error| Err(error.clone()))
    }
}
