//! What a user should be told about a model.

use rayon::prelude::*;

use super::faults::{Fault, FaultKind, faults};
use crate::analysis::{EdgeContinuity, tangent_plane_error};
use crate::curves::Gap;
use crate::document::Scene;
use crate::fairing::tolerance;
use crate::fields;
use crate::geometry::{Geometry, Patch, Reached};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Bounds, Miss, Vec2, Vec3, angle, largest, max_by_score, short, short_point};
use crate::model::{Coedge, Face, FaceId, Model};
use crate::schemes::domain::fullness;
use crate::schemes::{PolygonPatch, Scheme};
use crate::solve::{Body, BodyEdge};

/// Smaller creases pass for smooth in CAD programs.
pub const VISIBLE_CREASE_DEGREES: f64 = 0.1;
/// A long list of warnings of one kind is cut short.
const LISTED: usize = 5;
/// Steps along a smooth edge at which its crease is measured.
const CREASE_STEPS: usize = 5;
/// A scheme that misses its ribbons' planes by fewer degrees has met them, but for rounding.
const EXACT_DEGREES: f64 = 1e-3;

/// An edit that may remove the cause of a warning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    CloseGap(Gap),
    Close,
    Tidy,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window has buttons and marks"))]
pub struct Warning {
    pub text: String,
    pub remedy: Option<Remedy>,
    /// A box round what it is about.
    pub place: Option<Bounds>,
}

impl From<String> for Warning {
    fn from(text: String) -> Self {
        Self { text, remedy: None, place: None }
    }
}

#[derive(Default)]
pub struct Report {
    pub warnings: Vec<Warning>,
    /// All of them, though the warnings list only the first few of each kind.
    pub faults: Vec<Fault>,
}

impl Report {
    pub fn new(scene: &Scene, body: &Body) -> Self {
        Self::with_faults(scene, body, faults(&scene.model, body))
    }

    /// For a scene that has no face yet, where every curve would be said to bound nothing.
    #[cfg(feature = "gui")]
    pub fn before_filling(scene: &Scene) -> Self {
        let body = Body::default();
        let mut faults = faults(&scene.model, &body);
        faults.retain(|fault| fault.kind != FaultKind::BareCurve);
        Self::with_faults(scene, &body, faults)
    }

    fn with_faults(scene: &Scene, body: &Body, faults: Vec<Fault>) -> Self {
        let mut warnings: Vec<Warning> = scene.notes.iter().cloned().map(Warning::from).collect();
        for alike in faults.chunk_by(|a, b| a.kind.plural() == b.kind.plural()) {
            let each = alike.iter().map(|fault| about_fault(&scene.model, fault));
            warnings.extend(shortened(each.collect(), alike[0].kind.plural()));
        }
        warnings.extend(about_patches(scene, body));
        warnings.extend(crease_warning(scene, body));
        let missing = scene.reference.iter().filter(|path| !path.exists());
        warnings.extend(missing.map(|path| format!("the reference mesh {} is missing", path.display()).into()));
        Self { warnings, faults }
    }

    pub fn texts(&self) -> Vec<String> {
        self.warnings.iter().map(|warning| warning.text.clone()).collect()
    }

    /// Whether no patches clash, and every closed body has a volume.
    pub fn is_sound(&self) -> bool {
        !self.faults.iter().any(|fault| fault.kind.is_unsound())
    }
}

fn about_fault(model: &Model, fault: &Fault) -> Warning {
    let remedy = match fault.kind {
        FaultKind::Gap(gap) => Some(Remedy::CloseGap(gap)),
        FaultKind::Opening => Some(Remedy::Close),
        _ => None,
    };
    let curves = Bounds::of_curves(fault.edges.iter().map(|&id| model.edge(id).curve.to_piecewise()));
    Warning { text: fault.text.clone(), remedy, place: Some(curves.union(Bounds::of([fault.place]))) }
}

fn about_patches(scene: &Scene, body: &Body) -> Vec<Warning> {
    let size = body.bounds().diagonal();
    let about_patches = body.originals().par_iter().flat_map_iter(|face| {
        let mut texts = patch_warnings(&face.patch, face.patch.is_folded(), size);
        texts.extend(ignored_pins(scene.model.face(face.id)));
        texts.splice(0..0, rim_warnings(&scene.model, face.id, face.patch.size()));
        texts.into_iter().map(|text| Warning {
            text: format!("{}: {text}", face.name),
            remedy: None,
            place: Some(Bounds::of_curves(face.patch.boundary())),
        })
    });
    shortened(about_patches.collect(), "warnings about patches")
}

pub fn shortened<W: From<String>>(mut warnings: Vec<W>, kind: &str) -> Vec<W> {
    if warnings.len() > LISTED + 1 {
        let more = warnings.len() - LISTED;
        warnings.truncate(LISTED);
        warnings.push(format!("and {more} more {kind}").into());
    }
    warnings
}

/// `size` is the model's diagonal.
pub fn patch_warnings(patch: &Patch, folded: bool, size: f64) -> Vec<String> {
    let mut warnings: Vec<String> = folded.then(|| "the surface folds over itself".into()).into_iter().collect();
    let middle = if patch.polygon().is_some() { Vec2::zeros() } else { Vec2::repeat(0.5) };
    if !patch.is_fixed() && patch.try_sample(middle).is_none() {
        warnings.push("the surface has no area in its middle".into());
    }
    match &patch.geometry {
        Geometry::Polygon(patch) => warnings.extend(polygon_warnings(patch)),
        Geometry::Trimmed(_) if patch.is_fixed() => {}
        Geometry::Trimmed(patch) => {
            let located = |miss: Shortfall| format!("the spline misses {} at {}", miss.text, short_point(miss.place));
            warnings.extend(shortfalls(&patch.solved.reached, size).into_iter().map(located));
        }
    }
    warnings
}

/// Why a patch cannot meet the fixed faces round it. `size` is its diagonal.
pub fn rim_warnings(model: &Model, id: FaceId, size: f64) -> Vec<String> {
    let face = model.face(id);
    if face.is_fixed() || face.edges().all(|edge| model.fixed_face_on(edge).is_none()) {
        return vec![];
    }
    let normal = |coedge: Coedge| {
        let fixed_border = model.fixed_border(coedge.edge).filter(|_| model.is_smooth(coedge.edge))?;
        Some(fixed_border.contact(f64::from(coedge.reversed)).normal)
    };
    let crease = |(arriving, leaving): (&Coedge, &Coedge)| {
        let degrees = angle(normal(arriving.opposite())?, normal(*leaving)?).to_degrees();
        Some(Miss { amount: degrees, place: model.vertices()[&model.start_of(*leaving)] })
    };
    let creases = face
        .loops()
        .flat_map(|coedges| coedges.iter().zip(coedges.iter().cycle().skip(1)).filter_map(crease).collect::<Vec<_>>());
    let gaps = face.edges().filter_map(|edge| Some(model.fixed_border(edge)?.gap())).chain(model.widest_joint(id));
    let crease = Miss::worst(creases).filter(|crease| crease.amount > VISIBLE_CREASE_DEGREES).map(
        |Miss { amount: degrees, place }| {
            format!(
                "a crease of {}° runs into its rim at {}, so it cannot be tangent there",
                short(degrees),
                short_point(place)
            )
        },
    );
    let gap = Miss::worst(gaps).filter(|gap| gap.amount > tolerance::GAP * size).map(|Miss { amount: gap, place }| {
        format!("the part itself has a gap of {} mm on its rim, at {}", short(gap), short_point(place))
    });
    crease.into_iter().chain(gap).collect()
}

/// A tolerance that a spline has not met.
pub struct Shortfall {
    /// What it misses, and by how much.
    pub text: String,
    pub place: Vec3,
}

/// Distances count against the model's diagonal `size`, as in export; a patch aims at the same fraction of its own.
pub fn shortfalls(reached: &Reached, size: f64) -> Vec<Shortfall> {
    let beyond = |miss: Option<Miss>, allowed: f64, what: &str, factor: f64, unit: &str| {
        let Miss { amount, place } = miss.filter(|miss| miss.amount > allowed)?;
        Some(Shortfall { text: format!("{what} by {}{unit}", short((amount * factor).min(f64::MAX))), place })
    };
    let gap = tolerance::GAP * size;
    let all = [
        beyond(Some(reached.gap), gap, "its edge", 1.0, " mm"),
        beyond(reached.through, gap, "a point to pass through", 1.0, " mm"),
        beyond(reached.degrees, tolerance::DEGREES, "the tangent plane", 1.0, "°"),
        beyond(reached.curvature, tolerance::CURVATURE, "the curvature", 100.0, "%"),
    ];
    all.into_iter().flatten().collect()
}

/// What a spline has reached, in a line.
pub fn reached_text(reached: &Reached) -> String {
    let parts = [
        Some(format!("gap {} mm", short(reached.gap.amount))),
        reached.degrees.map(|miss| format!("angle {}°", short(miss.amount))),
        reached.curvature.map(|miss| format!("curvature {}%", short((100.0 * miss.amount).min(f64::MAX)))),
        reached.through.map(|miss| format!("points {} mm", short(miss.amount))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn ignored_pins(face: &Face) -> Option<String> {
    let has_any = !face.through.pins.is_empty() || !face.through.curves.is_empty();
    (has_any && face.scheme != Scheme::Spline)
        .then(|| format!("{} does not pass through its pins and inner curves", face.scheme))
}

pub fn polygon_warnings(patch: &PolygonPatch) -> Vec<String> {
    let scheme = patch.scheme();
    let blend = patch.blend;
    let mut warnings = vec![];
    let gap = largest(patch.side_gaps.iter().copied());
    if gap > 0.0 {
        let seams = if blend.seams { " (shared sides are drawn shut)" } else { "" };
        let held = if scheme == Scheme::SPatch { "depth" } else { "degree" };
        warnings.push(format!(
            "{scheme} of {held} {} approximates the boundary, leaving a gap of {}{seams}",
            blend.degree,
            short(gap)
        ));
    }
    let cause = match scheme {
        Scheme::SPatch if patch.follows_ribbons => Some("an S-patch needs equal twists"),
        Scheme::Warren => Some("Warren's patch has too few points for G1"),
        _ => None,
    };
    if let Some(cause) = cause.filter(|_| gap == 0.0) {
        let degrees = tangent_plane_error(patch);
        if degrees > EXACT_DEGREES {
            warnings.push(format!("{cause}, so it misses the ribbons' tangent planes by {}°", short(degrees)));
        }
    }
    let range = fullness::monotone_range(blend.sides);
    if !(range.start() - NEGLIGIBLE..=range.end() + NEGLIGIBLE).contains(&blend.fullness) {
        let [fullness, low, high] = [blend.fullness, *range.start(), *range.end()].map(short);
        warnings.push(format!(
            "the fullness {fullness} is outside {low} to {high}, where the parameterisation is monotone"
        ));
    }
    warnings
}

/// The worst on one smooth edge.
struct Crease {
    degrees: f64,
    place: Vec3,
    is_at_vertex: bool,
}

fn crease_warning(scene: &Scene, body: &Body) -> Option<Warning> {
    let crease = |edge: &BodyEdge| {
        // Beside a fixed face, `rim_warnings` tells what the curves cannot.
        let ends = fields::end_creases(&scene.model, edge.id)
            .filter(|_| scene.model.fixed_face_on(edge.id).is_none())
            .into_iter()
            .flatten()
            .zip(edge.ends)
            .filter(|(end, _)| end.is_determined);
        let at_ends = ends.map(|(end, vertex)| Crease {
            degrees: end.angle.to_degrees(),
            place: body.vertices[vertex],
            is_at_vertex: true,
        });
        let along = EdgeContinuity::measure(body, edge, CREASE_STEPS)?.worst(|joint| joint.degrees);
        let along = Crease { degrees: along.degrees, place: along.point, is_at_vertex: false };
        max_by_score(at_ends.chain([along]), |crease| crease.degrees)
            .filter(|crease| crease.degrees > VISIBLE_CREASE_DEGREES)
    };
    let creases: Vec<_> =
        body.edges.par_iter().filter(|edge| !edge.sharp && !scene.model.is_sewn(edge.id)).filter_map(crease).collect();
    let &Crease { degrees, place, is_at_vertex } = max_by_score(&creases, |crease| crease.degrees)?;
    let cause = if is_at_vertex { ", where the curves are not coplanar" } else { "" };
    let count =
        if creases.len() == 1 { "1 smooth edge has".into() } else { format!("{} smooth edges have", creases.len()) };
    let text = format!("{count} a crease; the worst is {}° at {}{cause}", short(degrees), short_point(place));
    Some(Warning {
        text,
        remedy: creases.iter().any(|crease| crease.is_at_vertex).then_some(Remedy::Tidy),
        place: Some(Bounds::of([place])),
    })
}
