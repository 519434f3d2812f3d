//! `.gbp`: a generalized Bézier patch. n, d, the center, then the net row by row.

use std::io::Write;

use super::numbers::Numbers;
use super::text::point_text;
use crate::curves;
use crate::diagnostics::Finding;
use crate::document::Scene;
use crate::error::Result;
use crate::limits::MAX_NET_DEGREE;
use crate::math::Curve;
use crate::math::precision::NEGLIGIBLE;
use crate::schemes::domain::fullness;
use crate::schemes::net::{Net, NetLayout};
use crate::schemes::{Center, PolygonPatch, Scheme, Settings};

pub fn read(text: &str) -> Result<Scene> {
    let mut numbers = Numbers::new(text);
    let layout = NetLayout { sides: numbers.sides()?, degree: numbers.count("the degree", 3..=MAX_NET_DEGREE)? };
    let center = numbers.point("the central control point")?;
    let first_line = numbers.line + 1;
    let net = Net::from_distinct(layout, center, &numbers.points(layout.distinct(0).count())?);
    numbers.finish()?;
    let frame = net.frame();
    let mut scene = Scene::default();
    let curves: Vec<Curve> = frame.rows.iter().map(|rows| Curve::bezier(rows[0].clone())).collect();
    let id =
        curves::add_ordered_loop(&mut scene.model, &curves, None).map_err(|(_, error)| error.at_line(first_line))?;
    scene.model.change_face(id, |face| {
        face.sides.iter_mut().enumerate().for_each(|(i, side)| side.cross = Some(Curve::bezier(frame.cross(i))));
        let interior = layout.free_slots().iter().map(|slots| net.points[slots[0]]).collect();
        face.scheme = Scheme::Gb;
        *face.settings_mut() = Settings {
            degree: Some(layout.degree),
            center: Center::Control(center),
            interior: Some(interior),
            ..Settings::default()
        };
    });
    Ok(scene)
}

/// What the format cannot hold of a GB patch.
pub fn losses(patch: &PolygonPatch) -> Vec<Finding> {
    let mut losses = vec![];
    let distance = patch.net().frame().twist_gap();
    if distance > NEGLIGIBLE * patch.size {
        losses.push(Finding::TwistsAveraged { distance });
    }
    if patch.blend.fullness != fullness::natural(patch.sides()) {
        losses.push(Finding::FullnessLost(patch.blend.fullness));
    }
    losses
}

pub fn write(patch: &PolygonPatch, out: &mut dyn Write) -> Result<()> {
    let net = patch.net();
    let frame = net.frame();
    let net = net.with_frame(&frame.with_equal_twists());
    writeln!(out, "{} {}\n{}", patch.sides(), net.layout.degree, point_text(net.center(), patch.size))?;
    for (i, j, k) in net.layout.distinct(0) {
        writeln!(out, "{}", point_text(net.points[net.layout.slot(i, j, k)], patch.size))?;
    }
    Ok(())
}
