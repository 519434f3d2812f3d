//! `.sp`: an S-patch. n, the depth, then each control point with its label, in any order.

use std::io::Write;

use super::numbers::Numbers;
use super::text::point_text;
use crate::document::Scene;
use crate::error::{Error, Result};
use crate::limits::MAX_NET_DEGREE;
use crate::math::{Basis, Curve, Jet, Vec2, Vec3, steps};
use crate::schemes::domain::Domain;
use crate::schemes::labels::Label;
use crate::schemes::{PolygonPatch, Scheme, Settings, s_patch};
use crate::{curves, solve};

pub fn read(text: &str) -> Result<Scene> {
    let mut numbers = Numbers::new(text);
    let n = numbers.sides()?;
    let depth = numbers.count("the depth", 1..=MAX_NET_DEGREE)?;
    let count = s_patch::checked_count(n, depth).map_err(|error| error.at_line(numbers.line))?;
    let labels = s_patch::labels(n, depth);
    let domain = Domain::new(n);
    let mut given: Vec<Option<Vec3>> = vec![None; count];
    for _ in 0..count {
        let mut label = Label::default();
        for entry in &mut label[..n] {
            *entry = numbers.count("a label's entry", 0..=depth)? as u8;
        }
        let line = numbers.line;
        let fault = |cause: &str| Error::new(format!("the label {:?} {cause}", &label[..n])).at_line(line);
        let slot = labels.find(&label).ok_or_else(|| fault("does not add up to the depth"))?;
        if given[slot].replace(numbers.point("a control point")?).is_some() {
            return Err(fault("occurs twice"));
        }
    }
    numbers.finish()?;
    let points: Vec<Vec3> = given.into_iter().flatten().collect();
    let side_slots =
        |side| (0..=depth).map(|k| labels.slot(&s_patch::side_label(domain, side, depth, k))).collect::<Vec<_>>();
    let boundary: Vec<Vec<usize>> = (0..n).map(side_slots).collect();
    let curves: Vec<Curve> =
        boundary.iter().map(|slots| Curve::bezier(slots.iter().map(|&slot| points[slot]).collect())).collect();
    let interior =
        (0..count).filter(|slot| !boundary.iter().any(|side| side.contains(slot))).map(|slot| points[slot]).collect();
    let mut scene = Scene::default();
    let id = curves::add_ordered_loop(&mut scene.model, &curves, None).map_err(|(_, error)| error)?;
    scene.model.change_face(id, |face| {
        face.scheme = Scheme::SPatch;
        *face.settings_mut() =
            Settings { degree: Some(depth), interior: Some(interior), free_panels: true, ..Settings::default() };
    });
    let patch = solve::polygon_in(&scene.model, id, Scheme::SPatch)?;
    scene.model.change_face(id, |face| {
        face.sides.iter_mut().enumerate().for_each(|(i, side)| side.cross = Some(cross_derivative(&patch, i)))
    });
    Ok(scene)
}

/// ∂S/∂h at fixed s along a side, as a polynomial: the ribbon that other schemes take over.
fn cross_derivative(patch: &PolygonPatch, side: usize) -> Curve {
    let domain = patch.blend.domain();
    let at_parameter = |s: f64| {
        let at: Vec2 = domain.side_point(side, s);
        let (u, v) = Jet::variables(at.x, at.y);
        let (s_all, h_all) = crate::schemes::domain::fullness::parameters(domain, patch.blend.fullness, u, v);
        let along = s_all[side];
        let away = h_all[side];
        let jet = patch.jet(at);
        (s, (jet.v * along.u - jet.u * along.v) / (along.u * away.v - along.v * away.u))
    };
    let degree = patch.blend.degree.max(3);
    let samples: Vec<(f64, Vec3)> = steps(8 * degree).map(at_parameter).collect();
    Curve::bezier(Basis::uniform(degree, 1).fit(&samples, &[samples[0].1], &[samples[8 * degree].1]))
}

pub fn write(patch: &PolygonPatch, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{} {}", patch.sides(), patch.blend.degree)?;
    for (slot, label) in s_patch::labels(patch.sides(), patch.blend.degree).labels.iter().enumerate() {
        label[..patch.sides()].iter().try_for_each(|entry| write!(out, "{entry} "))?;
        writeln!(out, "{}", point_text(patch.control_point(slot), patch.size))?;
    }
    Ok(())
}
