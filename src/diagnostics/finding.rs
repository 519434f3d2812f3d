//! Every kind of diagnostic: its data, its code and its usual severity.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::Severity;
use crate::curves::{Gap, Tidied};
use crate::error::Error;
use crate::schemes::Scheme;

/// What a loop was filled with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Plane,
    Spline,
    /// A spline that meets its neighbours in creases, on some of its edges or on all.
    SharpSpline,
    /// A spline between two rims.
    Blend,
    /// One patch, or several where the loop had to be cut up.
    Polygon(Scheme),
    SharpPolygon(Scheme),
    /// The faces round it run on until they meet.
    Extension,
    /// One face, on this kind of surface.
    Exact(&'static str),
    /// So many of those.
    Faces(usize),
}

impl Method {
    pub fn key(self) -> &'static str {
        match self {
            Self::Plane => "plane",
            Self::Spline => "spline",
            Self::SharpSpline => "sharp-spline",
            Self::Blend => "blend",
            Self::Extension => "extension",
            Self::Exact(kind) => kind,
            Self::Faces(_) => "faces",
            Self::Polygon(scheme) | Self::SharpPolygon(scheme) => scheme.key(),
        }
    }
}

/// What is wrong with a candidate for a loop's surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    NoSurface,
    /// It misses its edges by so many millimetres, which is that fraction of its diagonal.
    Torn {
        gap: f64,
        fraction: f64,
    },
    Folded,
    /// It misses a tangent plane by so many degrees, more than a right angle, and so runs back over its neighbour.
    TurnsBack(f64),
    Crossing,
    Strays,
    /// It misses a tangent plane that one of the papers' schemes would hold: by so many degrees, if it was solved.
    ContradictoryCorners(Option<f64>),
}

/// Why a hole gets a flat lid, and not a tangent patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LidReason {
    Crease { degrees: f64 },
    Overhang,
    InnerRims(usize),
}

/// What a spline can miss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Edge,
    Pin,
    TangentPlane,
    Curvature,
}

/// An operation that can find nothing to do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Fill,
    Close,
    Loft,
    Tidy,
    Fair,
    Cut,
    Join,
    Round,
}

/// Lengths are in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    // The soundness of a body.
    Crossing { names: [String; 2] },
    Overlap { names: [String; 2] },
    SelfCrossing,
    Folded,
    NoArea,
    NoVolume,
    NoSurface(Error),
    TurnsBack { degrees: f64 },

    // Its curves and rims.
    Gap(Gap),
    BareCurves { name: String, others: usize },
    Opening { size: f64 },
    RimLeftOpen,
    CreaseInRim { degrees: f64 },
    GapInRim { width: f64 },

    // How well its patches meet their aims.
    Strays { name: String, distance: f64 },
    Miss(Quantity, f64),
    Creases { count: usize, degrees: f64, is_at_vertex: bool },
    CurvatureJumps { count: usize, fraction: f64, is_in_curves: bool },
    IgnoredPins(Scheme),
    ApproximateBoundary { scheme: Scheme, degree: usize, gap: f64, is_drawn_shut: bool },
    ApproximateRibbons { scheme: Scheme, degrees: f64 },
    FullnessOutOfRange { fullness: f64, range: RangeInclusive<f64> },

    // Filling.
    NothingToDo(Task),
    FarPoint { distance: f64, target: &'static str },
    FlatLid(LidReason),
    Substituted { defect: Defect, method: Method },
    Guessed(Method),
    BluntEdgesClosed { count: usize },
    Tidied(Tidied),
    Overruled { count: usize },

    // Healing.
    Removed { count: usize },
    NotHealed,
    Answer { index: usize, count: usize, method: Method },

    // Finishing.
    StepSkipped(Error),

    // Editing.
    Divided,
    PieceReleased,
    CutOut,
    InnerCurvesAdded(Scheme),
    CreaseRemains { degrees: f64 },
    CenterReleased,
    FullnessMoved(f64),
    InteriorReset,
    FrameMade { degree: usize, distance: f64 },
    Rebuilt { count: usize, distance: f64 },
    OverlapsMirrorImage,
    LidRemoved { name: String },
    LeftAsItIs(Error),
    FitMissed { tolerance: f64, distance: f64 },

    // Reading.
    Skipped(Vec<(String, usize)>),
    FaceLeftOut(Error),
    OtherFiles(Vec<String>),
    Sewn { gap: f64 },
    PolylinesSmoothed { count: usize },
    RibbonsMoved { distance: f64 },
    MissingReference(PathBuf),
    MeshAsReference { triangles: usize, is_no_cage: bool },
    LimitFollowed { distance: f64 },
    WeightedEdges { count: usize },

    // Writing.
    RoundedPoints { extension: String, distance: f64 },
    SchemeChanged { from: Scheme, to: Scheme, distance: f64 },
    TwistsAveraged { distance: f64 },
    FullnessLost(f64),
    BadWeights { smallest: f64 },
    TrimsOutside { fraction: f64 },
    HighDegree { degree: usize, limit: usize },
    ToleranceMissed { deviation: f64, tolerance: f64 },
    SingleFaces { deviation: f64 },
    SeamLeftOpen,
    Meshed { triangles: usize, open_sides: usize },
    MeshTooCoarse { distance: f64, degrees: f64 },
}

pub struct Kind {
    pub code: &'static str,
    pub severity: Severity,
}

impl Finding {
    /// Codes are a promise to programs: they can be added to, but not changed.
    pub fn kind(&self) -> Kind {
        use Severity::{Error, Note, Warning};
        let (code, severity) = match self {
            Self::Crossing { .. } => ("crossing", Error),
            Self::Overlap { .. } => ("overlap", Error),
            Self::SelfCrossing => ("self-crossing", Error),
            Self::Folded => ("fold", Error),
            Self::NoArea => ("no-area", Error),
            Self::NoVolume => ("no-volume", Error),
            Self::NoSurface(_) => ("no-surface", Error),
            Self::TurnsBack { .. } => ("inside-out", Error),
            Self::Gap(_) => ("gap", Warning),
            Self::BareCurves { .. } => ("bare-curve", Warning),
            Self::Opening { .. } => ("opening", Warning),
            Self::RimLeftOpen => ("rim-left-open", Warning),
            Self::CreaseInRim { .. } => ("crease-in-rim", Warning),
            Self::GapInRim { .. } => ("gap-in-rim", Note),
            Self::Strays { .. } => ("stray", Warning),
            Self::Miss(Quantity::Edge, _) => ("missed-edge", Warning),
            Self::Miss(Quantity::Pin, _) => ("missed-pin", Warning),
            Self::Miss(Quantity::TangentPlane, _) | Self::ApproximateRibbons { .. } => ("missed-tangent", Warning),
            Self::Miss(Quantity::Curvature, _) => ("missed-curvature", Warning),
            Self::Creases { .. } | Self::CreaseRemains { .. } => ("crease", Warning),
            Self::CurvatureJumps { is_in_curves: true, .. } => ("curvature-jump", Note),
            Self::CurvatureJumps { .. } => ("curvature-jump", Warning),
            Self::IgnoredPins(_) => ("ignored-pins", Warning),
            Self::ApproximateBoundary { .. } => ("approximate-boundary", Warning),
            Self::FullnessOutOfRange { .. } => ("fullness-out-of-range", Warning),
            Self::NothingToDo(_) => ("nothing-to-do", Warning),
            Self::FarPoint { .. } => ("far-point", Warning),
            Self::FlatLid(_) => ("flat-lid", Note),
            Self::Substituted { method: Method::SharpSpline | Method::SharpPolygon(_), .. } => ("sharpened", Warning),
            Self::Substituted { .. } => ("substituted", Note),
            Self::Guessed(_) => ("guessed", Note),
            Self::Removed { .. } => ("removed", Note),
            Self::NotHealed => ("not-healed", Error),
            Self::StepSkipped(_) => ("step-skipped", Error),
            Self::Answer { .. } => ("answer", Note),
            Self::BluntEdgesClosed { .. } => ("blunt-edge", Note),
            Self::Tidied(_) => ("tidied", Note),
            Self::Overruled { .. } | Self::LidRemoved { .. } => ("patch-removed", Note),
            Self::Divided | Self::CutOut | Self::InnerCurvesAdded(_) => ("divided", Note),
            Self::PieceReleased => ("own-surface", Note),
            Self::CenterReleased | Self::FullnessMoved(_) | Self::InteriorReset => ("setting-changed", Note),
            Self::FrameMade { .. } | Self::Rebuilt { .. } => ("curves-changed", Note),
            Self::OverlapsMirrorImage => ("overlaps-mirror-image", Warning),
            Self::LeftAsItIs(_) => ("left-as-it-is", Warning),
            Self::FitMissed { .. } | Self::ToleranceMissed { .. } => ("missed-tolerance", Warning),
            Self::Skipped(_) => ("skipped", Note),
            Self::FaceLeftOut(_) => ("face-left-out", Warning),
            Self::OtherFiles(_) => ("other-files", Warning),
            Self::Sewn { .. } => ("sewn", Note),
            Self::PolylinesSmoothed { .. } => ("polylines-smoothed", Note),
            Self::RibbonsMoved { .. } => ("ribbons-moved", Warning),
            Self::MissingReference(_) => ("missing-reference", Warning),
            Self::MeshAsReference { .. } => ("mesh-as-reference", Note),
            Self::LimitFollowed { .. } => ("subdivided", Note),
            Self::WeightedEdges { .. } => ("weighted-edges", Warning),
            Self::SeamLeftOpen => ("seam-left-open", Warning),
            Self::RoundedPoints { .. } => ("rounded-points", Warning),
            Self::SchemeChanged { .. } | Self::TwistsAveraged { .. } | Self::FullnessLost(_) => {
                ("lossy-format", Warning)
            }
            Self::BadWeights { .. } | Self::TrimsOutside { .. } | Self::HighDegree { .. } => ("not-portable", Warning),
            Self::SingleFaces { .. } => ("single-faces", Note),
            Self::Meshed { .. } => ("meshed", Note),
            Self::MeshTooCoarse { .. } => ("mesh-too-coarse", Warning),
        };
        Kind { code, severity }
    }

    /// How bad it is beside others of its kind, where that can be measured.
    pub fn amount(&self) -> f64 {
        match *self {
            Self::Miss(_, amount)
            | Self::TurnsBack { degrees: amount }
            | Self::CreaseInRim { degrees: amount }
            | Self::GapInRim { width: amount }
            | Self::Opening { size: amount }
            | Self::Strays { distance: amount, .. }
            | Self::ToleranceMissed { deviation: amount, .. } => amount,
            _ => 0.0,
        }
    }
}
