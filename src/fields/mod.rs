//! The field across an edge: its tangent planes and its curvature, which the faces on both sides read.
//!
//! It is estimated from the curves alone. The faces round a vertex that are joined by smooth edges form a
//! [`sector`], with one normal and one second fundamental form. Along the [`strand`] from one such vertex to the next,
//! the normal is a rotation-minimising frame, turned so that it meets both. Beside a sweep it is [`swept`].
//!
//! No estimate is simply taken or left. Each counts as far as the curves support it, and reaches as far as their [`trend`]
//! does, so a small change in the curves makes a small change in the field.
//!
//! Throughout, curvatures are positive toward the normal, as in the Darboux frame (t, b = N × t, N), and τ = II(t, b)
//! is the rate at which the normal turns about the curve.

mod apex;
mod borders;
mod corners;
mod creases;
mod cross;
mod forms;
mod normals;
mod outline;
mod profile;
mod quadric;
mod ribbons;
mod sector;
mod strand;
mod swept;
mod trend;

pub use apex::is_apex;
pub use borders::{binding_ribbon, continuity_of, planes, problem, problem_with, rail, sweep_of};
pub use creases::is_clear_crease;
pub use normals::loop_normals;
pub use outline::Outline;
pub use ribbons::{end_creases, given_ribbons, outline, ribbons};

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use crate::fairing::Sweep;
use crate::model::{Coedge, FaceId, Model};

/// Values that are worked out once, when first asked for.
struct Memo<K, V>(RefCell<HashMap<K, Rc<V>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Copy + Eq + Hash, V> Memo<K, V> {
    /// `work` also returns the keys that share the value, which must include `key`.
    fn get(&self, key: K, work: impl FnOnce() -> (V, Vec<K>)) -> Rc<V> {
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let (value, keys) = work();
        let value = Rc::new(value);
        self.0.borrow_mut().extend(keys.into_iter().map(|key| (key, value.clone())));
        value
    }
}

/// Estimates fields. It works on half-edges: uses of an edge that have their face on the left, seen from outside.
///
/// A field depends only on the curves at its ends and on the normals one edge further, so an edit stays local.
pub struct Estimator<'a> {
    model: &'a Model,
    faces: Memo<FaceId, corners::FaceCorners>,
    sectors: Memo<Coedge, sector::Sector>,
    strands: Memo<Coedge, strand::Strand>,
    trends: Memo<Coedge, trend::SectorTrend>,
    sweeps: Memo<FaceId, Option<Sweep>>,
    forms: Memo<Coedge, Vec<sector::Departure>>,
}

impl<'a> Estimator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            faces: Memo::default(),
            sectors: Memo::default(),
            strands: Memo::default(),
            trends: Memo::default(),
            sweeps: Memo::default(),
            forms: Memo::default(),
        }
    }
}
