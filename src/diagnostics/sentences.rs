//! The words for each finding.

use super::{Defect, Finding, LengthUnit, LidReason, Method, Quantity, Task, counted};
use crate::curves::Tidied;
use crate::math::{Vec3, short};
use crate::schemes::Scheme;

/// The most kinds of skipped entity, or files of an assembly, that a sentence names.
const MAX_NAMED: usize = 8;

impl Finding {
    pub fn sentence(&self, place: Vec3, unit: LengthUnit) -> String {
        let at = unit.point(place);
        match self {
            Self::Crossing { names: [first, second] } => {
                format!("{first} and {second} pass through each other at {at}")
            }
            Self::Overlap { names: [first, second] } => format!("{first} and {second} overlap at {at}"),
            Self::SelfCrossing => format!("the surface passes through itself at {at}"),
            Self::Folded => "the surface folds over itself".into(),
            Self::NoArea => "the surface has no area in its middle".into(),
            Self::NoVolume => format!("the closed body at {at} has no volume"),
            Self::NoSurface(error) => error.to_string(),
            Self::TurnsBack { degrees } => format!("the surface turns back by {}° at {at}", short(*degrees)),
            Self::Gap(gap) => {
                let ([from, to], width) = (gap.ends.map(|end| unit.point(end)), unit.length(gap.width()));
                format!("a gap of {width} between {from} and {to} is wider than the join tolerance")
            }
            Self::BareCurves { name, others: 0 } => format!("{name} bounds nothing, at {at}"),
            Self::BareCurves { name, others } => {
                format!("{name} and {others} more joined to it bound nothing, at {at}")
            }
            Self::Opening { size } => format!("an opening {} across, at {at}, is not filled", unit.length(*size)),
            Self::RimLeftOpen => format!("the rim at {at} was left open: a lid would lie back on the surface"),
            Self::CreaseInRim { degrees } => {
                format!("a crease of {}° runs into its rim at {at}, so it cannot be tangent there", short(*degrees))
            }
            Self::GapInRim { width } => {
                format!("the part itself has a gap of {} on its rim, at {at}", unit.length(*width))
            }
            Self::Strays { name, distance } => {
                format!("{name} strays {} from its curves, at {at}", unit.length(*distance))
            }
            Self::Miss(quantity, amount) => format!("the spline misses {} at {at}", quantity.missed_by(*amount, unit)),
            Self::Creases { count, degrees, is_at_vertex } => {
                let have = if *count == 1 { "has" } else { "have" };
                let cause = if *is_at_vertex { ", where the curves are not coplanar" } else { "" };
                let edges = counted(*count, "smooth edge");
                format!("{edges} {have} a crease; the worst is {}° at {at}{cause}", short(*degrees))
            }
            Self::CurvatureJumps { count, fraction, is_in_curves } => {
                let are = if *count == 1 { "is" } else { "are" };
                let cause = if *is_in_curves { ", as the curves across do" } else { "" };
                let edges = counted(*count, "G2 edge");
                format!("{edges} {are} only G1; the curvature jumps by up to {}% at {at}{cause}", percent(*fraction))
            }
            Self::IgnoredPins(scheme) => format!("{scheme} does not pass through its pins and inner curves"),
            Self::ApproximateBoundary { scheme, degree, gap, is_drawn_shut } => {
                let held = if *scheme == Scheme::SPatch { "depth" } else { "degree" };
                let seams = if *is_drawn_shut { " (shared sides are drawn shut)" } else { "" };
                format!(
                    "{scheme} of {held} {degree} approximates the boundary, leaving a gap of {}{seams}",
                    unit.length(*gap)
                )
            }
            Self::ApproximateRibbons { scheme, degrees } => {
                let cause = match scheme {
                    Scheme::SPatch => "an S-patch needs equal twists",
                    _ => "Warren's patch has too few points for G1",
                };
                format!("{cause}, so it misses the ribbons' tangent planes by {}°", short(*degrees))
            }
            Self::FullnessOutOfRange { fullness, range } => {
                let [fullness, low, high] = [*fullness, *range.start(), *range.end()].map(short);
                format!("the fullness {fullness} is outside {low} to {high}, where the parameterisation is monotone")
            }
            Self::NothingToDo(task) => task.sentence().into(),
            Self::FarPoint { distance, target } => {
                format!("the point {at} is {} from the nearest {target}, which was taken", unit.length(*distance))
            }
            Self::FlatLid(reason) => format!("{}, so the hole got a flat lid with sharp edges", reason.clause(&at)),
            Self::Substituted { defect, method } => format!("{}, so {}", defect.clause(&at, unit), method.outcome()),
            Self::Guessed(Method::Blend) => {
                format!("the blend between the rims at {at} is a guess; each could be shut alone")
            }
            Self::Guessed(_) => format!("the shape of the hole at {at} is a guess; its rim allows others"),
            Self::Removed { count } => format!("a feature of {} was removed at {at}", counted(*count, "face")),
            Self::NotHealed => format!("the hole at {at} stays open: no surface that was tried closes it soundly"),
            Self::Answer { index, count, method } => format!("Answer {} of {count}: {}.", index + 1, method.outcome()),
            Self::BluntEdgesClosed { count: 1 } => format!("a section with a blunt edge was closed by a line, at {at}"),
            Self::BluntEdgesClosed { count } => {
                format!("{count} sections with a blunt edge were closed by a line, the first at {at}")
            }
            Self::Tidied(Tidied { curves, farthest, mean, .. }) => {
                let (curves, mean, farthest) = (counted(*curves, "curve"), unit.length(*mean), unit.length(*farthest));
                format!("tidying moved {curves} by {mean} on average, and by at most {farthest}, near {at}")
            }
            Self::Overruled { count } => {
                let (patches, were) = (counted(*count, "patch"), if *count == 1 { "was" } else { "were" });
                format!("{patches} {were} in the way, and removed. Fill all fills the rest to suit this one.")
            }
            Self::Divided => {
                "The curve divided the surface, and changed no shape. Each part can now be deleted, replaced or shaped."
                    .into()
            }
            Self::PieceReleased => "it now has a surface of its own".into(),
            Self::CutOut => {
                "The curve was cut out as a hole. To fill that, select it and choose Fill selected curves.".into()
            }
            Self::InnerCurvesAdded(scheme) => {
                format!("Inner curves were added where a single {scheme} patch could not fill the loop.")
            }
            Self::CreaseRemains { degrees } => {
                let degrees = short(*degrees);
                format!("The curves at an end of this edge are not coplanar, so a crease of {degrees}° remains there.")
            }
            Self::CenterReleased => {
                "At this fullness the center has no weight, so the surface no longer passes through it.".into()
            }
            Self::FullnessMoved(to) => {
                format!("The center had no weight, so the fullness was moved to {}.", short(*to))
            }
            Self::InteriorReset => "The interior points were reset for the new degree.".into(),
            Self::FrameMade { degree, distance } => {
                format!("The Bézier frame of degree {degree} moved the surface by up to {}.", unit.length(*distance))
            }
            Self::Rebuilt { count, distance } => {
                format!("Rebuilt with {count} points, at most {} away.", unit.length(*distance))
            }
            Self::OverlapsMirrorImage => {
                "The model lies on both sides of the mirror plane, so it overlaps its image.".into()
            }
            Self::LidRemoved { name } => format!("{name} lay in the mirror plane, and was removed."),
            Self::StepSkipped(error) => format!("skipped, because {error}"),
            Self::LeftAsItIs(error) => format!("{error}; it was left as it is"),
            Self::FitMissed { tolerance, distance } => {
                let [tolerance, distance] = [*tolerance, *distance].map(|length| unit.length(length));
                format!("the tolerance of {tolerance} was not met; the best result, {distance}, was kept")
            }
            Self::Skipped(kinds) => {
                let total: usize = kinds.iter().map(|(_, count)| count).sum();
                format!(
                    "skipped {total} in all: {}",
                    named(kinds.iter().map(|(kind, count)| format!("{count} {kind}")))
                )
            }
            Self::FaceLeftOut(error) => format!("{error}; it was left out"),
            Self::OtherFiles(names) => {
                let names = named(names.iter().map(|name| format!("{name:?}")));
                format!("the assembly refers to other files for its parts: {names}; those were not read")
            }
            Self::Sewn { gap } => format!("loose faces were sewn across gaps of up to {}, at {at}", unit.length(*gap)),
            Self::PolylinesSmoothed { count } => {
                format!("{count} polylines became smooth curves through their points, with corners kept")
            }
            Self::RibbonsMoved { distance } => {
                let distance = unit.length(*distance);
                format!("the ribbons' ends were moved by up to {distance} to match the neighbouring sides' tangents")
            }
            Self::MissingReference(path) => format!("the reference mesh {} is missing", path.display()),
            Self::MeshAsReference { triangles, is_no_cage } => {
                let what = if *is_no_cage { "is too dense to be a cage" } else { "has no exact surfaces" };
                format!("a mesh of {triangles} triangles {what}, so it is the reference mesh, to draw on and fit to")
            }
            Self::LimitFollowed { distance } => {
                let distance = unit.length(*distance);
                format!(
                    "the limit surface is exact where its cage is regular, and elsewhere within {distance}, at {at}"
                )
            }
            Self::WeightedEdges { count } => {
                format!("a SubD has {} between smooth and creased; all were taken as smooth", counted(*count, "edge"))
            }
            Self::SeamLeftOpen => {
                format!("Rhino cannot hold the seam of the face at {at}, so it is open there; STEP keeps it")
            }
            Self::RoundedPoints { extension, distance } => {
                let distance = unit.length(*distance);
                format!(
                    "this far from the origin, .{extension} rounds points by up to {distance}; OBJ keeps all digits"
                )
            }
            Self::SchemeChanged { from, to, distance } => {
                format!(
                    "the {from} patch was written as {to}, which moves its points by up to {}",
                    unit.length(*distance)
                )
            }
            Self::TwistsAveraged { distance } => {
                let distance = unit.length(*distance);
                format!("a .gbp file has one twist point per corner, so points up to {distance} apart were averaged")
            }
            Self::FullnessLost(fullness) => {
                format!(
                    "a .gbp file has no fullness; for the same surface, set it to {fullness} again (--fullness {fullness})"
                )
            }
            Self::BadWeights { smallest } => {
                format!("its smallest weight is {}, and STEP and IGES need positive weights", short(*smallest))
            }
            Self::TrimsOutside { fraction } => {
                format!("its trim curves reach {}% outside the surface, which CAD programs reject", percent(*fraction))
            }
            Self::HighDegree { degree, limit } => {
                format!("degree {degree} is above {limit}, the limit of Open CASCADE (FreeCAD, CadQuery, Gmsh)")
            }
            Self::ToleranceMissed { deviation, tolerance } => {
                format!(
                    "the NURBS deviate by {}, more than the tolerance of {}",
                    unit.length(*deviation),
                    unit.length(*tolerance)
                )
            }
            Self::Meshed { triangles, open_sides: 0 } => {
                format!("the mesh has {}, and is watertight", counted(*triangles, "triangle"))
            }
            Self::Meshed { triangles, open_sides } => {
                format!(
                    "the mesh has {}, and is not watertight: it is open along {open_sides} of their sides",
                    counted(*triangles, "triangle")
                )
            }
            Self::MeshTooCoarse { distance, degrees } => {
                format!(
                    "the finest mesh is still {} from the surface, and bends by {}°, near {at}",
                    unit.length(*distance),
                    short(*degrees)
                )
            }
            Self::SingleFaces { deviation } => {
                format!("the single faces deviate by at most {} from the patches", unit.length(*deviation))
            }
        }
    }
}

fn named(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = (names.len() > MAX_NAMED).then(|| format!("and {} more", names.len() - MAX_NAMED));
    names.take(MAX_NAMED).chain(more).collect::<Vec<_>>().join(", ")
}

impl Task {
    fn sentence(self) -> &'static str {
        match self {
            Self::Fill => "there is no hole to fill",
            Self::Close => "there is no opening to close",
            Self::Loft => "nothing was lofted: that takes two or more sections that touch no other curve",
            Self::Tidy => "the curves are tidy as they are, and none was moved",
            Self::Fair => "nothing was faired: a spline is the fair surface already",
            Self::Cut => "nothing was cut: the cutter misses the body",
            Self::Join => "nothing was joined: no two bodies touch",
            Self::Round => "there is no sharp edge to round",
        }
    }
}

impl LidReason {
    fn clause(self, at: &str) -> String {
        match self {
            Self::Crease { degrees } => format!("a crease of {}° runs into the rim at {at}", short(degrees)),
            Self::Overhang => format!("the surface turns away from the rim at {at}"),
            Self::InnerRims(count) => format!("{count} rims lie within the one at {at}"),
        }
    }
}

impl Defect {
    fn clause(self, at: &str, unit: LengthUnit) -> String {
        match self {
            Self::NoSurface => "no spline spans its loop".into(),
            Self::Torn { gap, .. } => format!("a spline would miss its edge by {} at {at}", unit.length(gap)),
            Self::Folded => "a spline would fold over".into(),
            Self::TurnsBack(degrees) => format!("a tangent spline would turn back by {}° at {at}", short(degrees)),
            Self::Crossing => format!("a tangent spline would pass through the surface at {at}"),
            Self::Strays => "a spline would stray far from its curves".into(),
            Self::ContradictoryCorners(None) => {
                format!("its corners contradict each other, and no spline would be G1 at {at}")
            }
            Self::ContradictoryCorners(Some(degrees)) => {
                format!("its corners contradict each other, and a spline would miss G1 by {}° at {at}", short(degrees))
            }
        }
    }
}

impl Method {
    fn outcome(self) -> String {
        match self {
            Self::Plane => "it got a flat lid with sharp edges".into(),
            Self::Spline => "it became a spline".into(),
            Self::Blend => "it became a blend".into(),
            Self::Extension => "the faces round it run on until they meet".into(),
            Self::Exact(kind) => format!("it became one face of the kind {kind}"),
            Self::Faces(count) => format!("it became faces on {count} surfaces"),
            Self::SharpSpline => "it became a spline with sharp edges".into(),
            Self::Polygon(scheme) => format!("it was made {scheme} instead"),
            Self::SharpPolygon(scheme) => format!("it was made {scheme} with sharp edges"),
        }
    }
}

impl Quantity {
    /// As in "its edge by 0.1 mm".
    pub fn missed_by(self, amount: f64, unit: LengthUnit) -> String {
        match self {
            Self::Edge => format!("its edge by {}", unit.length(amount)),
            Self::Pin => format!("a point to pass through by {}", unit.length(amount)),
            Self::TangentPlane => format!("the tangent plane by {}°", short(amount)),
            Self::Curvature => format!("the curvature by {}%", percent(amount)),
        }
    }
}

fn percent(fraction: f64) -> String {
    short((100.0 * fraction).min(f64::MAX))
}
