//! Ribbons, and one file per scheme behind the interface in [`blend`].

mod biharmonic;
pub mod blend;
mod cb;
pub mod coons;
mod corner;
pub mod domain;
pub mod evaluate;
mod fitted_interior;
mod fold;
mod gb;
mod hybrid;
mod kato;
mod kernels;
pub mod labels;
mod mp;
pub mod net;
mod rank_one;
mod ribbon;
pub mod s_patch;
mod sampler;
mod scheme;
mod settings;
mod table;
#[cfg(test)]
pub mod tests;
pub mod warren;

use blend::{Blend, Controls};
pub use evaluate::{Sample, SurfacePoint, mean_curvature_factors};
pub use fold::folded_fraction;
pub use mp::hermite;
use net::{Net, NetLayout};
pub use ribbon::{BezierFrame, Ribbon, SOUND_WEIGHTS};
pub use sampler::Sampler;
pub use scheme::Scheme;
pub use settings::{Center, Settings};

use crate::error::{Result, bail, ensure};
use crate::limits::{MAX_COORDINATE, MAX_NET_DEGREE, MAX_SIDES};
use crate::math::precision::{ROUNDING, SLIGHT_ROUNDING};
use crate::math::{Bounds, Piecewise, Vec2, Vec3, largest, short};
use crate::schemes::domain::fullness;

/// With less deficiency than this, holding the center in place would fling the rest of the surface about.
pub const MIN_DEFICIENCY: f64 = 0.02;

/// A surface in one of the papers' schemes, over a regular polygon.
#[derive(Clone, Debug, PartialEq)]
pub struct PolygonPatch {
    pub(crate) blend: Blend,
    /// Controls are relative to this, so that a model far from the world's origin keeps its digits.
    pub(crate) origin: Vec3,
    pub(crate) controls: Controls,
    pub(crate) free: Vec<[usize; 2]>,
    pub(crate) ribbons: Vec<Ribbon>,
    /// The surface's own sides: the ribbons' curves, or approximations of them.
    pub(crate) boundary: Vec<Piecewise>,
    /// How far a scheme that holds only polynomials misses each side, before shared sides are drawn shut.
    pub(crate) side_gaps: Vec<f64>,
    /// The diagonal of the box around the boundary.
    pub(crate) size: f64,
    /// Whether the ribbons set the tangent planes along the boundary.
    pub(crate) follows_ribbons: bool,
}

impl PolygonPatch {
    pub(crate) fn new(ribbons: Vec<Ribbon>, scheme: Scheme, settings: &Settings) -> Result<Self> {
        let mut blend = checked_blend(ribbons.len(), scheme, settings)?;
        let bounds = Bounds::of_curves(ribbons.iter().map(|ribbon| &ribbon.curve));
        let size = bounds.diagonal();
        ensure!(size > 0.0 && size.is_finite(), "the boundary has no extent");
        // A coarse lattice keeps the origin still during a drag, so that most controls stay bit for bit the same.
        let spacing = size.log2().ceil().exp2();
        let origin = bounds.center().map(|x| (x / spacing).round() * spacing);
        let local: Vec<Ribbon> = ribbons.iter().map(|ribbon| ribbon.translated(-origin)).collect();
        if matches!(scheme, Scheme::Cb | Scheme::Mp) {
            blend.twist_damping = corner::twist_damping(&local);
        }
        let build = scheme::build(&blend, &local, settings)?;
        blend.degree = build.degree;
        let boundary = ribbons.iter().map(|ribbon| ribbon.curve.clone()).collect();
        let side_gaps = vec![0.0; ribbons.len()];
        let follows_ribbons = scheme.traits().is_g1 && !settings.free_panels;
        let mut patch = Self {
            blend,
            origin,
            controls: build.controls,
            free: build.free,
            ribbons,
            boundary,
            side_gaps,
            size,
            follows_ribbons,
        };
        if let Some(sides) = build.polynomial_sides {
            patch.adopt_sides(&local, sides);
        }
        patch.apply(settings)?;
        let Controls { points, splines } = &patch.controls;
        let finite = |vector: Vec3| vector.norm() < MAX_COORDINATE.powi(2);
        let all_finite = points.iter().copied().chain(splines.iter().flat_map(Piecewise::control_points)).all(finite);
        ensure!(all_finite, "its control points are not finite");
        Ok(patch)
    }

    fn adopt_sides(&mut self, wanted: &[Ribbon], held: Vec<Piecewise>) {
        let mut targets = held.clone();
        for (i, (ribbon, side)) in wanted.iter().zip(&held).enumerate() {
            if ribbon.curve.bezier_degree().is_some_and(|degree| degree <= 3) && side.degree() >= 3 {
                continue;
            }
            let gap = ribbon.curve.distance(side);
            if gap > ROUNDING * self.size + SLIGHT_ROUNDING * self.origin.amax() {
                self.side_gaps[i] = gap;
                self.blend.seams |= ribbon.shared;
                if ribbon.shared {
                    targets[i] = ribbon.curve.clone();
                } else {
                    self.boundary[i] = side.mapped(|point| point + self.origin);
                }
            }
        }
        if self.blend.seams {
            self.controls.splines = [targets, held].concat();
        }
    }

    fn apply(&mut self, settings: &Settings) -> Result<()> {
        let is_all_set = settings.interior.is_some() && matches!(settings.center, Center::Control(_));
        if settings.fits_interior && self.scheme() == Scheme::Hybrid && !is_all_set {
            let points = fitted_interior::points(&self.ribbons, self.blend.degree, settings.falloff)?;
            for (slots, point) in self.free.iter().copied().chain(self.center_slot().map(|slot| [slot; 2])).zip(points)
            {
                slots.iter().for_each(|&slot| self.controls.points[slot] = point - self.origin);
            }
        }
        if let Some(interior) = settings.interior.as_ref().filter(|_| self.scheme().has_net()) {
            let given = interior.len();
            let needed = self.free.len();
            ensure!(given == needed, "degree {} has {needed} interior points, not {given}", self.blend.degree);
            for (slots, point) in self.free.iter().zip(interior) {
                slots.iter().for_each(|&slot| self.controls.points[slot] = point - self.origin);
            }
        }
        let Some(slot) = self.center_slot() else { return Ok(()) };
        match settings.center {
            Center::Automatic => {}
            Center::Control(point) => self.controls.points[slot] = point - self.origin,
            Center::Surface(point) => {
                /// With less weight, the control point would have to stand absurdly far from the patch.
                const WEIGHTLESS: f64 = MIN_DEFICIENCY / 20.0;
                let deficiency = self.blend.deficiency();
                if deficiency.abs() < WEIGHTLESS {
                    bail!(
                        "at fullness {} the center has no weight, so it cannot be placed",
                        short(self.blend.fullness)
                    );
                }
                let miss = point - self.position(Vec2::zeros());
                self.controls.points[slot] += miss / deficiency;
            }
        }
        Ok(())
    }

    /// The number of sides, 3 to 12.
    pub fn sides(&self) -> usize {
        self.blend.sides
    }

    /// The scheme that fills the loop.
    pub fn scheme(&self) -> Scheme {
        self.blend.scheme
    }

    pub(crate) fn center_slot(&self) -> Option<usize> {
        self.scheme().has_fullness().then(|| self.controls.points.len() - 1)
    }

    pub(crate) fn control_point(&self, slot: usize) -> Vec3 {
        self.controls.points[slot] + self.origin
    }

    /// P0, in schemes that have it.
    pub(crate) fn central_control(&self) -> Option<Vec3> {
        self.center_slot().map(|slot| self.control_point(slot))
    }

    /// The surface at the domain's center.
    pub(crate) fn middle(&self) -> Vec3 {
        self.position(Vec2::zeros())
    }

    /// The free control points, apart from the center.
    pub(crate) fn interior(&self) -> Vec<Vec3> {
        self.free.iter().map(|slots| self.control_point(slots[0])).collect()
    }

    /// The largest distance between the surface's sides and the curves they stand for.
    pub(crate) fn boundary_gap(&self) -> f64 {
        largest(self.side_gaps.iter().zip(&self.ribbons).filter(|(_, ribbon)| !ribbon.shared).map(|(&gap, _)| gap))
    }

    /// The image under a rigid motion or a reflection.
    pub(crate) fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let vector = |vector: Vec3| map(vector) - map(Vec3::zeros());
        let ribbon = |ribbon: &Ribbon| Ribbon {
            curve: ribbon.curve.mapped(&map),
            cross: ribbon.cross.mapped(vector),
            ..*ribbon
        };
        let controls = Controls {
            points: self.controls.points.iter().copied().map(vector).collect(),
            splines: self.controls.splines.iter().map(|spline| spline.mapped(vector)).collect(),
        };
        Self {
            origin: map(self.origin),
            controls,
            ribbons: self.ribbons.iter().map(ribbon).collect(),
            boundary: self.boundary.iter().map(|side| side.mapped(&map)).collect(),
            ..self.clone()
        }
    }

    /// The control net of a GB or hybrid patch, in world coordinates.
    pub(crate) fn net(&self) -> Net {
        let points = (0..self.controls.points.len()).map(|slot| self.control_point(slot)).collect();
        let net = Net { layout: NetLayout::of(&self.blend), points };
        if self.scheme() == Scheme::Hybrid {
            net.with_frame(&BezierFrame::new(&self.ribbons, self.blend.degree))
        } else {
            net
        }
    }

    /// The segments that a drawing of the control net shows.
    #[cfg(feature = "gui")]
    pub(crate) fn net_lines(&self) -> Vec<[Vec3; 2]> {
        let Blend { sides, degree, .. } = self.blend;
        let lines: Vec<[usize; 2]> = match self.scheme() {
            Scheme::Gb | Scheme::Hybrid => {
                let net = self.net();
                return net.layout.lines().iter().map(|line| line.map(|slot| net.points[slot])).collect();
            }
            Scheme::SPatch => {
                let graph = s_patch::neighbours(sides, degree);
                (0..graph.len()).flat_map(|a| graph[a].iter().filter(move |&&b| b < a).map(move |&b| [a, b])).collect()
            }
            Scheme::Warren => warren::lines(&warren::lattice(sides, degree)),
            _ => vec![],
        };
        lines.iter().map(|line| line.map(|slot| self.control_point(slot))).collect()
    }

    /// The settings for nearly the same surface with a net of the next degree.
    pub(crate) fn elevated(&self, settings: &Settings) -> Result<Settings> {
        ensure!(self.scheme().has_net(), Unsupported: "{} has no control net to elevate", self.scheme());
        let Blend { sides, degree, .. } = self.blend;
        let mut raised =
            Settings { degree: Some(degree + 1), interior: None, center: Center::Automatic, ..settings.clone() };
        let plain = Self::new(self.ribbons.clone(), self.scheme(), &raised)?;
        if settings.interior.is_none() && settings.center == Center::Automatic {
            return Ok(raised);
        }
        let points: Vec<Vec3> = match self.scheme() {
            Scheme::SPatch => s_patch::elevated(sides, degree, &self.controls.points)
                .iter()
                .map(|point| point + self.origin)
                .collect(),
            Scheme::Warren => {
                bail!(Unsupported: "Warren's patch cannot be elevated with edited points; reset its interior first")
            }
            _ => self.net().elevated().points,
        };
        raised.interior = Some(plain.free.iter().map(|slots| points[slots[0]]).collect());
        if let Some(slot) = plain.center_slot() {
            raised.center = Center::Control(points[slot]);
            if plain.blend.deficiency().abs() >= MIN_DEFICIENCY {
                let held = Settings { center: Center::Surface(self.middle()), ..raised.clone() };
                let control = Self::new(self.ribbons.clone(), self.scheme(), &held)?.control_point(slot);
                raised.center =
                    if matches!(settings.center, Center::Surface(_)) { held.center } else { Center::Control(control) };
            }
        }
        Ok(raised)
    }
}

fn checked_blend(sides: usize, scheme: Scheme, settings: &Settings) -> Result<Blend> {
    ensure!((3..=MAX_SIDES).contains(&sides), Unsupported: "a patch has 3 to {MAX_SIDES} sides, not {sides}");
    let mut blend = Blend::new(scheme, sides, 0);
    blend.fullness = settings.fullness.unwrap_or(fullness::natural(sides));
    blend.falloff = settings.falloff.unwrap_or(blend.falloff);
    blend.variant =
        (scheme == Scheme::Cb && settings.low_degree && sides == 3) || (scheme == Scheme::Kato && settings.quadratic);
    ensure!(blend.fullness > 0.0 && blend.fullness < 1.0, InvalidValue: "the fullness is {}, not between 0 and 1", blend.fullness);
    ensure!((0.0..=100.0).contains(&blend.falloff), InvalidValue: "the falloff is {}, not 0 to 100", blend.falloff);
    if let (Scheme::Gb | Scheme::Hybrid, Some(degree)) = (scheme, settings.degree) {
        ensure!((3..=MAX_NET_DEGREE).contains(&degree), InvalidValue: "the degree is {degree}, not 3 to {MAX_NET_DEGREE}");
    }
    Ok(blend)
}
