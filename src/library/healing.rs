//! Restoring what a part has lost, and removing its features.

use super::{HoleChoice, PatchId};
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::Result;
use crate::operations::heal::Heal;

/// What [`Scene::heal`] does. Start from the default, and set what should differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HealOptions {
    /// The holes to close, besides those that removed features leave.
    pub holes: HoleChoice,
    /// Faces to take out first, each with the rest of its feature: a bore, boss, pocket, logo, chamfer or chain of fillets.
    pub remove: Vec<PatchId>,
    /// Where a hole has several sound answers, which to take, counting round from 0 for the likeliest.
    pub answer: Option<usize>,
}

impl Scene {
    /// Closes holes as they most likely were: the faces round them run on until they meet, lost planes, cylinders, cones,
    /// spheres and tori come back as those, and what is left gets a spline. Returns what a designer should be told, such as
    /// that a shape is a guess, or that a hole stays open because nothing closes it soundly.
    ///
    /// # Errors
    /// If the body cannot be closed without a feature that is to be removed. The scene then stays as it was.
    pub fn heal(&mut self, options: &HealOptions) -> Result<Vec<String>> {
        Ok(self.heal_with_log(options)?.sentences())
    }

    pub(crate) fn heal_with_log(&mut self, options: &HealOptions) -> Result<Log> {
        let heal = Heal {
            removed: self.checked_faces(&options.remove)?,
            holes: options.holes.checked()?,
            answer: options.answer,
        };
        self.edit(&Edit::Heal(heal))
    }
}
