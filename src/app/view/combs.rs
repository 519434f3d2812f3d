//! Curvature combs on the selected curves.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use super::handles::ShownHandles;
use super::pane::{Pane, Panes};
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::state::phase::Phase;
use crate::app::state::stage::Stage;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Piecewise, Vec3, largest, steps};

const COLOR: Color32 = Color32::from_rgb(255, 110, 200);
const TEETH: usize = 32;
/// The longest tooth at scale 1, as a fraction of the scene's size.
const LONGEST: f64 = 0.08;

#[derive(Resource)]
pub struct Combs {
    pub is_on: bool,
    pub scale: f64,
}

struct Tooth {
    root: Vec3,
    /// The curvature vector.
    bend: Vec3,
}

pub fn plugin(app: &mut App) {
    app.insert_resource(Combs { is_on: false, scale: 1.0 })
        .on_switch(Command::Combs, |combs: &mut Combs| &mut combs.is_on)
        .add_systems(Update, mark.in_set(Phase::Mark));
}

fn mark(combs: Res<Combs>, panes: Res<Panes>, controls: ShownHandles, stage: Res<Stage>) {
    for pane in panes.iter().filter(|_| combs.is_on) {
        let edges = controls.edges(pane.scheme).into_iter();
        let curves: Vec<Piecewise> = edges.map(|id| controls.shown.model().edge(id).curve.to_piecewise()).collect();
        paint(pane, &curves, LONGEST * stage.size * combs.scale);
    }
}

/// All combs share one scale, on which the longest tooth is `length`.
fn paint(pane: &Pane, curves: &[Piecewise], length: f64) {
    let comb = |curve: &Piecewise| steps(TEETH).map(|t| Tooth { root: curve.point(t), bend: curve.bend(t) }).collect();
    let combs: Vec<Vec<Tooth>> = curves.iter().map(comb).collect();
    let scale = length / largest(combs.iter().flatten().map(|tooth| tooth.bend.norm())).max(SIX_DIGITS / length);
    let tip = |tooth: &Tooth| tooth.root - tooth.bend * scale;
    for comb in combs {
        comb.iter().for_each(|tooth| pane.line([tooth.root, tip(tooth)], 1.0, COLOR.gamma_multiply(0.6)));
        pane.line(comb.iter().map(tip), 1.4, COLOR);
    }
}
