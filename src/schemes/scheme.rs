//! The table of schemes. The enum, its names, what each offers, and the calls into its module are all made from it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::blend::{Blend, Build, Terms};
use super::ribbon::Ribbon;
use crate::error::{Result, bail};
use crate::math::Scalar;

/// What sets a scheme apart, outside its own module.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// Its name in sentences and on buttons.
    pub label: &'static str,
    /// Why a designer would choose it.
    #[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "it is a tooltip"))]
    pub strength: &'static str,
    /// The numbers of sides that it is limited to, if it is.
    pub only_sides: Option<&'static [usize]>,
    /// It leaves some weight for a central control point.
    pub has_fullness: bool,
    /// It blends the ribbons themselves, and so has ribbon weights and a falloff.
    pub blends_ribbons: bool,
    pub default_falloff: f64,
    /// It has interior control points, and a degree that sets how many.
    pub has_net: bool,
    /// It takes the ribbons' tangent planes along its sides.
    pub is_g1: bool,
}

impl Traits {
    /// A G1 scheme for any polygon, with nothing to set.
    const fn of(label: &'static str, strength: &'static str) -> Self {
        Self {
            label,
            strength,
            only_sides: None,
            has_fullness: false,
            blends_ribbons: false,
            default_falloff: 0.0,
            has_net: false,
            is_g1: true,
        }
    }
}

/// A row is `Variant("name on the command line") in module => traits`. A scheme without a module has a stored surface.
macro_rules! schemes {
    ($($(#[$attribute:meta])* $variant:ident($key:literal) $(in $module:ident)? => $traits:expr,)*) => {
        /// A way of filling a loop of curves.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
        #[non_exhaustive]
        pub enum Scheme {
            $($(#[$attribute])* $variant,)*
        }

        impl Scheme {
            /// The name on the command line and in JSON.
            pub(crate) fn key(self) -> &'static str {
                match self {
                    $(Self::$variant => $key,)*
                }
            }

            #[inline]
            pub(crate) fn traits(self) -> Traits {
                match self {
                    $(Self::$variant => const { $traits },)*
                }
            }

            /// These are formulas over the regular polygon; the others have a stored, trimmed surface.
            pub(crate) fn is_polygonal(self) -> bool {
                match self {
                    $(Self::$variant => !stringify!($($module)?).is_empty(),)*
                }
            }
        }

        /// Fills the control slots of the blend's scheme.
        pub fn build(blend: &Blend, ribbons: &[Ribbon], settings: &Settings) -> Result<Build> {
            match blend.scheme {
                $(Scheme::$variant => { $(return super::$module::build(blend, ribbons, settings);)? })*
            }
            bail!(Unsupported: "{} is no blend of ribbons", blend.scheme)
        }

        /// Emits the weights of those slots at a point of the domain.
        #[inline]
        pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
            match blend.scheme {
                $(Scheme::$variant => { $(super::$module::terms(blend, u, v, terms);)? })*
            }
        }
    };
}

// The order is public, so a new scheme goes at the end.
schemes! {
    /// Corner-based (Charrot-Gregory) patch
    Cb("cb") in cb => Traits {
        blends_ribbons: true,
        ..Traits::of("CB", "Set by its edges alone; has an exact NURBS form.")
    },
    /// Midpoint patch
    Mp("mp") in mp => Traits {
        has_fullness: true,
        blends_ribbons: true,
        ..Traits::of("MP", "Any curves, and a center to drag.")
    },
    /// Generalized Bézier patch
    Gb("gb") in gb => Traits {
        has_fullness: true,
        has_net: true,
        ..Traits::of("GB", "A full control net; approximates spline edges.")
    },
    /// Ribbons around a generalized Bézier interior
    Hybrid("hybrid") in hybrid => Traits {
        has_fullness: true,
        blends_ribbons: true,
        default_falloff: 2.0,
        has_net: true,
        ..Traits::of("Hybrid", "Any curves, with a control net inside.")
    },
    /// Kato's side-based patch
    Kato("kato") in kato => Traits {
        blends_ribbons: true,
        ..Traits::of("Kato", "Follows each ribbon closely; tends to bulge.")
    },
    /// Multi-sided C0 Coons patch
    C0Coons("c0-coons") in coons => Traits {
        is_g1: false,
        ..Traits::of("C0 Coons", "Uses only the curves, so it is not smooth with its neighbours.")
    },
    /// Loop and DeRose's S-patch
    SPatch("s-patch") in s_patch => Traits {
        has_net: true,
        ..Traits::of("S-patch", "Very many control points; has an exact NURBS form.")
    },
    /// Warren's patch, for 3, 5 and 6 sides
    Warren("warren") in warren => Traits {
        only_sides: Some(&[3, 5, 6]),
        has_net: true,
        is_g1: false,
        ..Traits::of("Warren", "Exact NURBS of low degree; only nearly smooth with its neighbours.")
    },
    /// Fair spline: one trimmed B-spline of least curvature variation, for any loop
    Spline("spline") => Traits::of("Spline", "Curvature-continuous, with a center and pins to drag."),
    /// The face of a CAD part, as its file gives it. No patch can be switched to this
    #[value(skip)]
    Fixed("fixed") => Traits::of("Fixed", "As the part's file gives it."),
}

impl Scheme {
    /// Those that a patch can be switched to.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        <Self as clap::ValueEnum>::value_variants().iter().copied()
    }

    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn of_the_papers() -> impl Iterator<Item = Self> + Clone {
        Self::all().filter(|scheme| scheme.is_polygonal())
    }

    /// What a loop is first filled with. MP takes every loop, and the switch from it says if another of the papers'
    /// schemes cannot follow.
    pub(crate) fn to_start_with(self) -> Self {
        if self.is_polygonal() { Self::Mp } else { Self::Spline }
    }

    pub(crate) fn takes_sides(self, sides: usize) -> bool {
        self.traits().only_sides.is_none_or(|counts| counts.contains(&sides))
    }

    /// These have a center to drag.
    pub(crate) fn has_center(self) -> bool {
        self.has_fullness() || self == Self::Spline
    }

    pub(crate) fn has_fullness(self) -> bool {
        self.traits().has_fullness
    }

    pub(crate) fn blends_ribbons(self) -> bool {
        self.traits().blends_ribbons
    }

    pub(crate) fn has_net(self) -> bool {
        self.traits().has_net
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.traits().label)
    }
}
