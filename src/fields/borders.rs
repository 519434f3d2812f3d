//! What a face asks of its spline: its edges with the planes along them, and what it is to pass through.

use super::apex::apex_corner;
use super::{Coedge, Estimator, FaceId, Model, given_ribbons, outline};
use crate::fairing;
use crate::fairing::{Border, Contact, Continuity, Guess, Problem, Rails, Sweep, tolerance};
use crate::geometry::Plane;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Piecewise, Vec3, signed_angle, unit};
use crate::model::{EdgeId, Field, Side, TangentPlanes, Tilt};

/// A corner with a smaller sine is too flat for its two tangents to dictate the plane there.
const MIN_CORNER_SINE: f64 = 0.1;
/// The fraction of an edge over which a corner's own plane gives way to the edge's.
const CORNER_REACH: f64 = 0.5;

/// A sweep knows nothing of its mirror image, and wrinkles where it is bent to meet it. Sides that turn by fewer radians
/// than this have no shape that fairing would lose.
const GENTLE_TURNING: f64 = 1.2;

/// As a fraction of the diagonal: less than any gap that is asked for.
const MIN_GAP: f64 = 1e-9;

type ContactAlong = Box<dyn Fn(f64) -> Contact + Send + Sync>;

pub fn problem(model: &Model, id: FaceId) -> Problem {
    let model = model.deciding_layer(id);
    // A flat face with nothing to meet is a plane, and needs no guesses along its edges, which may be thousands.
    let face = model.face(id);
    let is_free = face.edges().all(|edge| !model.is_smooth(edge)) && face.leans.is_empty();
    let bare = is_free.then(|| problem_with(model, id, None));
    let flat =
        bare.filter(|bare| bare.gap.is_none() && Plane::solving(bare, MIN_GAP * bare.bounds().diagonal()).is_some());
    flat.unwrap_or_else(|| problem_with(model, id, Some(&Estimator::new(model))))
}

/// Without an `estimator`, normals that are only guessed are left out. That is enough to measure a surface by.
pub fn problem_with(model: &Model, id: FaceId, estimator: Option<&Estimator>) -> Problem {
    let model = model.deciding_layer(id);
    let face = model.face(id);
    if face.is_fixed() || face.whole().is_some() {
        let bare =
            |coedges: Vec<Coedge>| coedges.into_iter().map(|coedge| Border::bare(model.curve_of(coedge))).collect();
        return Problem { loops: face.loops().map(bare).collect(), ..Problem::default() };
    }
    let apex = apex_corner(model, id).map(|side| model.start_of(face.sides[side].coedges[0]));
    let borders = |coedges: Vec<Coedge>| {
        let borders: Vec<Border> = coedges.iter().map(|&coedge| border(model, id, coedge, estimator)).collect();
        let tangents: Vec<[Vec3; 2]> =
            borders.iter().map(|border| [0.0, 1.0].map(|t| border.curve.tangent(t))).collect();
        let met = |(k, border): (usize, Border)| {
            let mut beside =
                [tangents[(k + coedges.len() - 1) % coedges.len()][1], tangents[(k + 1) % coedges.len()][0]];
            // At an apex each curve has a tangent plane of its own.
            for (end, vertex) in [model.start_of(coedges[k]), model.end_of(coedges[k])].into_iter().enumerate() {
                beside[end] *= f64::from(Some(vertex) != apex);
            }
            // A rail follows the tangent planes, and so makes no corner that could contradict them.
            if face.first_rail().is_some() { border } else { meeting_corners(border, beside) }
        };
        borders.into_iter().enumerate().map(met).collect()
    };
    let problem = Problem {
        loops: face.loops().map(borders).collect(),
        curves: face.through.curves.iter().map(|curve| Border::bare(curve.to_piecewise())).collect(),
        pins: face.spline_center().into_iter().chain(face.through.pins.iter().copied()).collect(),
        scan: face.through.scan.as_deref().cloned(),
        seam: face.first_rail(),
        rails: rails(model, id),
        sweep: estimator.and_then(|_| sweep_of(model, id)),
        gap: None,
    };
    let is_in_part = face.edges().any(|edge| model.fixed_face_on(edge).is_some());
    // No surface can hold a rim more closely than it closes.
    let gap = is_in_part.then(|| (tolerance::PART_GAP * problem.bounds().diagonal()).max(problem.widest_joint()));
    Problem { gap, ..problem }
}

/// The control points that a rail of a bridge face is to have, in its edge's own direction.
pub fn rail(model: &Model, id: FaceId, edge: EdgeId) -> Vec<Vec3> {
    let ends = model.edge(edge).ends;
    let mut faces: Vec<FaceId> =
        model.faces_on(edge).iter().copied().filter(|&face| model.face(face).bridge.is_some()).collect();
    faces.dedup();
    let borders = ends.map(|vertex| {
        let stretches = faces
            .iter()
            .flat_map(|&face| model.face(face).sides.iter().step_by(2).map(move |side| (face, &side.coedges)));
        let ends =
            stretches.flat_map(|(face, coedges)| [(face, coedges[0], 0.0), (face, coedges[coedges.len() - 1], 1.0)]);
        let here =
            ends.filter(|&(_, coedge, t)| model.start_of(if t == 0.0 { coedge } else { coedge.opposite() }) == vertex);
        here.map(|(face, coedge, t)| (border(model, face, coedge, None), t)).collect()
    });
    let fullness = model.face(id).bridge.map_or(1.0, |bridge| bridge.fullness);
    fairing::rail(ends.map(|end| model.vertices()[&end]), &borders, fullness)
}

/// For a wall.
fn rails(model: &Model, id: FaceId) -> Option<Rails> {
    let face = model.face(id);
    let [out, back] = face.rails().collect::<Vec<_>>()[..] else { return None };
    let curve = |coedge: Coedge| {
        let points = rail(model, id, coedge.edge);
        if coedge.reversed { points.into_iter().rev().collect() } else { points }
    };
    Some(Rails { curves: [back.opposite(), out].map(curve), fullness: face.bridge?.fullness })
}

/// The sweep that a face is, if it leads from a section to another or to an apex, and has only points to pass through. A patch in a part
/// follows the faces round it instead.
pub fn sweep_of(model: &Model, id: FaceId) -> Option<Sweep> {
    let face = model.face(id);
    let apex = if face.sides.len() == 4 { None } else { Some(apex_corner(model, id)?) };
    let is_plain =
        !face.needs_cuts() && face.bridge.is_none() && face.through.curves.is_empty() && face.through.scan.is_none();
    if !is_plain || face.edges().any(|edge| model.fixed_face_on(edge).is_some()) {
        return None;
    }
    let curves = |side: &Side| side.coedges.iter().map(|&coedge| model.curve_of(coedge)).collect();
    let sides: Vec<Vec<Piecewise>> = face.sides.iter().map(curves).collect();
    if let Some(apex) = apex {
        return Sweep::pointed(sides.try_into().ok()?, apex);
    }
    let meets_its_image = |edge| model.is_smooth(edge) && model.faces_on(edge).len() == 1;
    let is_gentle = |side: &Vec<Piecewise>| side.iter().map(Piecewise::turning).sum::<f64>() < GENTLE_TURNING;
    if face.edges().any(meets_its_image) && sides.iter().all(is_gentle) {
        return None;
    }
    Sweep::new(sides.try_into().ok()?)
}

/// The tangent planes that a face's spline has along an edge, if it reads them from a field: the edge's own where
/// it is smooth, and otherwise the face's, as the designer has tilted it or as the curves suggest.
pub fn planes(model: &Model, id: FaceId, coedge: Coedge, estimator: &Estimator) -> TangentPlanes {
    let face = model.face(id);
    let edge = model.edge(coedge.edge);
    let guess = || estimator.field_beside(face.outward(coedge));
    let (field, tilt): (Field, _) = match face.leans.get(&coedge.edge) {
        _ if model.is_smooth(coedge.edge) => {
            (edge.field.clone().or_else(|| estimator.shared_field(coedge.edge)).unwrap_or_else(guess), edge.tilt)
        }
        Some(lean) => (lean.field.clone().unwrap_or_else(guess), lean.tilt),
        None => (guess(), Tilt::default()),
    };
    field.along(edge.curve.to_piecewise(), tilt)
}

fn border(model: &Model, id: FaceId, coedge: Coedge, estimator: Option<&Estimator>) -> Border {
    let face = model.face(id);
    let curve = model.curve_of(coedge);
    let along_use =
        move |outward: Contact, sign: f64| Contact { normal: outward.normal * sign, mean: outward.mean * sign };
    let sign = if face.flipped { -1.0 } else { 1.0 };
    let on_edge = move |t: f64| if coedge.reversed { 1.0 - t } else { t };
    if let Some(fixed_border) = model.fixed_border(coedge.edge).filter(|_| model.is_smooth(coedge.edge)) {
        let fixed_border = fixed_border.along_the_face();
        let curve = fixed_border.curve.clone().reversed_if(coedge.reversed);
        let contact = Box::new(move |t: f64| along_use(fixed_border.contact(on_edge(t)), sign));
        return Border::bound(curve, model.edge(coedge.edge).continuity, contact);
    }
    if let Some(contact) = stored_ribbon_contact(model, id, coedge) {
        return Border::bound(curve, Continuity::G1, contact);
    }
    let asked = match model.is_smooth(coedge.edge) {
        true => model.edge(coedge.edge).continuity,
        false if face.leans.contains_key(&coedge.edge) => Continuity::G1,
        false => Continuity::G0,
    };
    // A blend makes no use of guesses.
    let estimator = estimator.filter(|_| face.first_rail().is_none());
    let planes = match estimator {
        Some(estimator) => planes(model, id, coedge, estimator),
        None if asked == Continuity::G0 => return Border::bare(curve),
        None => planes(model, id, coedge, &Estimator::new(model)),
    };
    let continuity = if planes.field().allows_g2() { asked } else { asked.min(Continuity::G1) };
    let support = if asked == Continuity::G1 { 0.0 } else { planes.field().support() };
    let guess =
        estimator.filter(|_| asked == Continuity::G0).map(|estimator| estimator.trust(face.outward(coedge), &planes));
    let contact = move |t: f64| along_use(planes.contact(on_edge(t)), sign);
    Border { curve, continuity, guess: guess.unwrap_or(Guess::Idle), support, contact: Box::new(contact) }
}

/// The face and side of the stored ribbon that sets a face's planes along an edge: its own, or the one across a
/// smooth edge.
pub fn binding_ribbon(model: &Model, id: FaceId, edge: EdgeId) -> Option<(FaceId, usize)> {
    let binding = given_ribbons(model, edge).into_iter().filter(|&(owner, _)| owner == id || model.is_smooth(edge));
    binding.min_by_key(|&(owner, _)| owner != id)
}

fn stored_ribbon_contact(model: &Model, id: FaceId, coedge: Coedge) -> Option<ContactAlong> {
    let (owner, side) = binding_ribbon(model, id, coedge.edge)?;
    let cross = outline(model, owner).given[side].clone()?;
    let span = model.spans(owner)[model.face(owner).coedge_index(coedge.edge)?];
    let curve = model.curve_of(coedge);
    let inward = if owner == id { 1.0 } else { -1.0 };
    Some(Box::new(move |t: f64| {
        let across = cross.point(span.side_parameter(if coedge.reversed { 1.0 - t } else { t }));
        Contact { normal: crate::math::across(curve.tangent(t).cross(&across) * inward, curve.tangent(t)), mean: 0.0 }
    }))
}

/// The continuity that an edge's faces aim for, which is less than was asked for where its curves or their schemes allow no
/// more.
pub fn continuity_of(model: &Model, id: EdgeId) -> Continuity {
    let model =
        model.layers().filter(|layer| layer.edges().contains_key(&id) && layer.is_shared(id)).last().unwrap_or(model);
    let edge = model.edge(id);
    let is_trimmed = |&face: &FaceId| !model.face(face).scheme.is_polygonal();
    let has_curvature = edge.field.as_ref().is_some_and(Field::allows_g2);
    let allows_g2 = model.faces_on(id).iter().all(is_trimmed)
        && given_ribbons(model, id).is_empty()
        && (has_curvature || model.fixed_face_on(id).is_some());
    if model.is_sewn(id) || model.is_seam(id) {
        edge.continuity
    } else if !model.is_smooth(id) {
        Continuity::G0
    } else if allows_g2 {
        edge.continuity
    } else {
        Continuity::G1
    }
}

/// A surface that holds two curves has their plane at their corner. Where the curves round a vertex are not coplanar
/// that is not the edge's plane, so the one fades into the other, and the crease stays near the vertex.
fn meeting_corners(border: Border, [arriving, leaving]: [Vec3; 2]) -> Border {
    if border.continuity == Continuity::G0 {
        return border;
    }
    let Border { curve, contact, .. } = &border;
    let turns = [(0.0, arriving), (1.0, leaving)].map(|(t, other): (f64, Vec3)| {
        let tangent = curve.tangent(t);
        let normal = contact(t).normal;
        let own = other.cross(&tangent);
        let turn = signed_angle(normal, unit(own) * own.dot(&normal).signum(), tangent);
        if own.norm() > MIN_CORNER_SINE && turn.abs() > NEGLIGIBLE { turn } else { 0.0 }
    });
    if turns == [0.0; 2] {
        return border;
    }
    let (along, contact) = (border.curve.clone(), border.contact);
    let turned = move |t: f64| {
        let fade = |distance: f64| crate::schemes::hermite((distance / CORNER_REACH).min(1.0));
        let (sin, cos) = (turns[0] * fade(t) + turns[1] * fade(1.0 - t)).sin_cos();
        let Contact { normal, mean } = contact(t);
        Contact { normal: normal * cos + along.tangent(t).cross(&normal) * sin, mean }
    };
    Border { contact: Box::new(turned), ..border }
}
