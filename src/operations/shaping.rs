//! Edits of a patch's scheme and settings.

use std::collections::BTreeSet;

use super::{Context, unfold};
use crate::diagnostics::Finding;
use crate::error::{Result, bail, ensure};
use crate::limits::{MAX_CURVE_DEGREE, MAX_NET_DEGREE, MAX_RIBBON_WEIGHT, MIN_RIBBON_WEIGHT};
use crate::math::{Curve, check_coordinates, largest};
use crate::model::{BRIDGE_FULLNESS, Bridge, Face, FaceId, Model};
use crate::schemes::blend::Blend;
use crate::schemes::domain::Grid;
use crate::schemes::{BezierFrame, Center, MIN_DEFICIENCY, PolygonPatch, Ribbon, Scheme, Settings};
use crate::{fields, solve};

/// The distance parameter at the center of an MP, GB or hybrid patch, which sets how much weight the center has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fullness {
    /// The one that the polygon's own coordinates give.
    Natural,
    /// The one at which the center has no weight.
    ZeroDeficiency,
    /// Between 0 and 1. For a bridge, 0.2 to 2.5, where 1 is natural.
    Value(f64),
}

/// A change to one patch that leaves the network's structure alone.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Name(String),
    Scheme(Scheme),
    /// The weight of one side's ribbon, or of all.
    Weight(Option<usize>, f64),
    Fullness(Fullness),
    Falloff(f64),
    Center(Center),
    LowDegree(bool),
    Quadratic(bool),
    /// Elevates the control net step by step; a lower degree starts from the default interior.
    Degree(usize),
    ResetInterior,
    ResetRibbons,
}

/// Those of the faces that have a shape to set. It is an error if all are fixed.
pub fn shapeable(model: &Model, faces: &[FaceId]) -> Result<Vec<FaceId>> {
    let patches = model.without_fixed(faces);
    if let Some(&id) = faces.first().filter(|_| patches.is_empty()) {
        bail!(
            Unsupported: "{} is the face of a part, and keeps its shape; Replace it with a patch first",
            model.face(id).label(id)
        );
    }
    Ok(patches)
}

pub fn set_all(model: &mut Model, faces: &[FaceId], setting: &Setting, context: &mut Context) -> Result<()> {
    let faces = if matches!(setting, Setting::Name(_)) {
        faces.to_vec()
    } else {
        // The pieces of one of the papers' patches have none of its settings, so those go to their whole.
        let is_for_whole =
            |whole: &FaceId| model.face(*whole).scheme.is_polygonal() && !matches!(setting, Setting::Center(_));
        let taker = |id: FaceId| model.face(id).whole().filter(is_for_whole).unwrap_or(id);
        let mut seen = BTreeSet::new();
        shapeable(model, faces)?.into_iter().map(taker).filter(|&id| seen.insert(id)).collect()
    };
    match setting {
        Setting::Scheme(Scheme::Fixed) => bail!(Unsupported: "only the faces of a CAD part are fixed"),
        Setting::Scheme(scheme) => set_scheme(model, &faces, *scheme, context),
        _ => faces.iter().try_for_each(|&id| set(model, id, setting, context)),
    }
}

/// The same in each of some schemes, whichever the faces are in. A face keeps its settings for all of them.
pub fn set_in(
    model: &mut Model,
    schemes: &[Scheme],
    faces: &[FaceId],
    setting: &Setting,
    context: &mut Context,
) -> Result<()> {
    for id in shapeable(model, faces)? {
        // A face that the papers' schemes would have to cut up has no view in them.
        if model.face(id).needs_cuts() || model.face(id).whole().is_some() {
            continue;
        }
        let (own, solved) = (model.face(id).scheme, model.face(id).solved.clone());
        for &scheme in schemes {
            model.change_face(id, |face| face.scheme = scheme);
            set(model, id, setting, context)?;
        }
        model.change_face(id, |face| (face.scheme, face.solved) = (own, solved));
    }
    Ok(())
}

fn set_scheme(model: &mut Model, faces: &[FaceId], scheme: Scheme, context: &mut Context) -> Result<()> {
    let mut pieces = faces.to_vec();
    if scheme != Scheme::Spline {
        pieces = unfold::take_polygon_scheme(model, faces, scheme)?;
    }
    if pieces.len() > faces.len() {
        context.report(Finding::InnerCurvesAdded(scheme));
    }
    pieces.into_iter().try_for_each(|id| set(model, id, &Setting::Scheme(scheme), context))
}

/// Fails unless the scheme has the setting, and the patch can be built with it.
pub fn set(model: &mut Model, id: FaceId, setting: &Setting, context: &mut Context) -> Result<()> {
    let mut face = model.face(id).clone();
    if let Setting::Fullness(fullness) = setting
        && face.bridge.is_some()
        && face.scheme == Scheme::Spline
    {
        return set_bridge_fullness(model, id, if let Fullness::Value(value) = *fullness { value } else { 1.0 });
    }
    let ribbons = if face.scheme.is_polygonal() { fields::ribbons(model, id) } else { vec![] };
    let label = face.label(id);
    let changed = change(&mut face, &ribbons, setting, context).and_then(|()| match setting {
        Setting::Name(_) | Setting::Weight(..) | Setting::ResetRibbons => Ok(()),
        _ if face.scheme == Scheme::Spline => Ok(()),
        _ => PolygonPatch::new(ribbons, face.scheme, &face.settings()).map(drop),
    });
    changed.map_err(|error| error.about(label))?;
    if *setting == Setting::ResetRibbons {
        for edge in face.edges() {
            model.change_edge(edge, |edge| (edge.tilt, edge.even_twist) = (Default::default(), false));
        }
    }
    model.change_face(id, |old| *old = face);
    Ok(())
}

/// For all faces of the bridge that has this one, since they share their rails.
pub fn set_bridge_fullness(model: &mut Model, id: FaceId, fullness: f64) -> Result<()> {
    let (least, most) = (BRIDGE_FULLNESS.start(), BRIDGE_FULLNESS.end());
    ensure!(BRIDGE_FULLNESS.contains(&fullness), InvalidValue: "a bridge's fullness is {least} to {most}, not {fullness}");
    model
        .bridge_of(id)
        .into_iter()
        .for_each(|id| model.change_face(id, |face| face.bridge = Some(Bridge { fullness })));
    Ok(())
}

fn change(face: &mut Face, ribbons: &[Ribbon], setting: &Setting, context: &mut Context) -> Result<()> {
    let scheme = face.scheme;
    let has = |has: bool, what: &str| -> Result<()> {
        ensure!(has, Unsupported: "{scheme} has no {what}");
        Ok(())
    };
    let build = |settings: &Settings| PolygonPatch::new(ribbons.to_vec(), scheme, settings);
    let blend =
        |face: &Face| build(&Settings { center: Center::Automatic, ..face.settings() }).map(|patch| patch.blend);
    match setting {
        Setting::Name(name) => face.name.clone_from(name),
        Setting::Scheme(scheme) => face.scheme = *scheme,
        &Setting::Weight(side, weight) => {
            has(scheme.blends_ribbons(), "ribbon weights")?;
            ensure!(
                (MIN_RIBBON_WEIGHT..=MAX_RIBBON_WEIGHT).contains(&weight),
                InvalidValue: "a ribbon weight is {weight}, not {MIN_RIBBON_WEIGHT} to {MAX_RIBBON_WEIGHT}"
            );
            face.sides
                .iter_mut()
                .enumerate()
                .filter(|(i, _)| side.is_none_or(|side| side == *i))
                .for_each(|(_, side)| side.weight = weight);
        }
        Setting::Fullness(fullness) => {
            has(scheme.has_fullness(), "fullness")?;
            let old = blend(face)?;
            let fullness = match *fullness {
                Fullness::Natural => None,
                Fullness::ZeroDeficiency => Some(old.fullness_for(0.0)),
                Fullness::Value(value) => Some(value),
            };
            let new =
                Blend { fullness: fullness.unwrap_or(crate::schemes::domain::fullness::natural(old.sides)), ..old };
            if matches!(face.settings().center, Center::Surface(_)) && new.deficiency().abs() < MIN_DEFICIENCY {
                face.settings_mut().center =
                    build(&face.settings())?.central_control().map_or(Center::Automatic, Center::Control);
                context.report(Finding::CenterReleased);
            }
            face.settings_mut().fullness = fullness;
        }
        &Setting::Falloff(falloff) => {
            has(scheme.blends_ribbons(), "falloff")?;
            face.settings_mut().falloff = Some(falloff);
        }
        &Setting::Center(center) if scheme == Scheme::Spline => {
            if let Center::Control(point) | Center::Surface(point) = center {
                check_coordinates([&point])?;
            }
            face.settings_mut().center = center;
        }
        &Setting::Center(center) => {
            has(scheme.has_center(), "center")?;
            if let Some(fullness) = blend(face)?.fullness_to_move_center().filter(|_| center != Center::Automatic) {
                face.settings_mut().fullness = Some(fullness);
                context.report(Finding::FullnessMoved(fullness));
            }
            face.settings_mut().center = center;
        }
        &Setting::LowDegree(on) => {
            ensure!(scheme == Scheme::Cb && ribbons.len() == 3, Unsupported: "only CB on three sides has a low-degree variant");
            face.settings_mut().low_degree = on;
        }
        &Setting::Quadratic(on) => {
            has(scheme == Scheme::Kato, "quadratic ribbons")?;
            face.settings_mut().quadratic = on;
        }
        &Setting::Degree(degree) => {
            has(scheme.has_net(), "degree")?;
            ensure!(degree <= MAX_NET_DEGREE, InvalidValue: "the degree is {degree}; the limit is {MAX_NET_DEGREE}");
            let mut patch = build(&face.settings())?;
            if degree < patch.blend.degree || scheme == Scheme::Warren {
                if face.settings().interior.is_some() && degree != patch.blend.degree {
                    context.report(Finding::InteriorReset);
                    face.settings_mut().interior = None;
                }
                face.settings_mut().degree = Some(degree);
                return Ok(());
            }
            while patch.blend.degree < degree {
                *face.settings_mut() = patch.elevated(&face.settings())?;
                patch = build(&face.settings())?;
            }
        }
        Setting::ResetInterior => {
            if scheme == Scheme::Spline {
                face.through = Default::default();
            }
            if scheme == Scheme::Hybrid {
                face.elevates_interior = false;
                face.settings.entry(scheme).and_modify(|settings| settings.fits_interior = true);
            }
            let settings = face.settings_mut();
            settings.interior = None;
            settings.center = Center::Automatic;
            if settings.free_panels {
                *settings = Settings::default();
            }
        }
        Setting::ResetRibbons => {
            face.sides.iter_mut().for_each(|side| (side.cross, side.weight) = (None, 1.0));
            face.leans.clear();
        }
    }
    Ok(())
}

/// All frames are taken from the ribbons as they are now, since each changes its neighbours' curves.
pub fn make_frames(model: &mut Model, faces: &[FaceId], degree: usize, context: &mut Context) -> Result<()> {
    ensure!((3..=MAX_CURVE_DEGREE).contains(&degree), InvalidValue: "the degree is {degree}, not 3 to {MAX_CURVE_DEGREE}");
    let polygon = |model: &Model, id: FaceId| {
        let face = model.face(id);
        ensure!(
            face.scheme != Scheme::Spline,
            Unsupported: "{}: a spline has no Bézier frame; choose another scheme first",
            face.label(id)
        );
        solve::polygon_in(model, id, face.scheme)
    };
    let before: Vec<PolygonPatch> = faces.iter().map(|&id| polygon(model, id)).collect::<Result<_>>()?;
    for (&id, patch) in faces.iter().zip(&before) {
        let face = model.face(id).clone();
        ensure!(
            face.sides.iter().all(|side| side.coedges.len() == 1),
            "{}: a side that runs through a T-junction cannot become one Bézier curve",
            face.label(id)
        );
        let weighted = |ribbon: &Ribbon| {
            Ribbon::new(
                ribbon.curve.clone(),
                if face.scheme.blends_ribbons() { ribbon.weighted_cross() } else { ribbon.cross.clone() },
            )
        };
        let frame =
            BezierFrame::new(&patch.ribbons.iter().map(weighted).collect::<Vec<_>>(), degree).with_equal_twists();
        for (coedge, rows) in face.coedges().zip(&frame.rows) {
            let curve = Curve::bezier(rows[0].clone());
            let curve = if coedge.reversed { curve.reversed() } else { curve };
            model.change_edge(coedge.edge, |edge| edge.curve = curve.with_ends(edge.curve.start(), edge.curve.end()));
        }
        model.change_face(id, |face| {
            for (i, side) in face.sides.iter_mut().enumerate() {
                side.cross = Some(Curve::bezier(frame.cross(i)));
                side.weight = 1.0;
            }
            if matches!(face.scheme, Scheme::Cb | Scheme::Kato) {
                face.settings_mut().falloff = None;
            }
        });
    }
    let mut moved: f64 = 0.0;
    for (&id, before) in faces.iter().zip(&before) {
        let after = polygon(model, id)?;
        let distance = |at| (before.position(before.closest_from(after.position(at), at)) - after.position(at)).norm();
        moved = moved.max(largest(Grid::new(after.sides(), 8).points().into_iter().map(distance)));
    }
    context.report(Finding::FrameMade { degree, distance: moved });
    Ok(())
}
