//! Colouring shared edges by how well their patches meet.

use bevy::prelude::*;
use rayon::prelude::*;

use super::pane::Panes;
use super::picking::Picker;
use crate::analysis::{EdgeContinuity, Joint};
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::theme::{color32, line_color};
use crate::app::state::edits::Opened;
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::units::Unit;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::lines::OwnLines;
use crate::math::precision::SIX_DIGITS;
use crate::math::{min_by_score, short};
use crate::progress::Progress;
use crate::render::ColorMap;
use crate::solve;
use crate::solve::BodyEdge;

const SEGMENTS: usize = 24;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mismatch {
    Gap,
    #[default]
    Angle,
    Curvature,
}

impl Mismatch {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap => "Gap",
            Self::Angle => "Angle",
            Self::Curvature => "Curvature jump",
        }
    }

    /// The symbol of its unit, and the factor that takes a value there.
    pub fn shown_in(self, unit: Unit) -> (String, f64) {
        match self {
            Self::Gap => (format!(" {}", unit.symbol()), 1.0 / unit.millimetres()),
            Self::Angle => ("°".into(), 1.0),
            Self::Curvature => (format!(" /{}", unit.symbol()), unit.millimetres()),
        }
    }

    fn at(self, joint: &Joint) -> f64 {
        match self {
            Self::Gap => joint.gap,
            Self::Angle => joint.degrees,
            Self::Curvature => joint.curvature_jump,
        }
    }

    /// Less than this is rounding, which is not to be blown up into a pattern.
    fn negligible(self, size: f64) -> f64 {
        match self {
            Self::Gap => SIX_DIGITS * size,
            Self::Angle => 0.1,
            Self::Curvature => 0.01 / size,
        }
    }
}

struct SharedEdge {
    is_sharp: bool,
    joints: Vec<Joint>,
}

#[derive(Resource, Default)]
pub struct ContinuityMap {
    pub is_on: bool,
    pub mismatch: Mismatch,
    /// By revision, so that it follows a drag.
    edges: Derived<u64, Vec<SharedEdge>>,
}

impl ContinuityMap {
    /// A sharp edge can only be wrong by a gap.
    fn judged(&self) -> impl Iterator<Item = &SharedEdge> {
        self.edges.value().into_iter().flatten().filter(|edge| !edge.is_sharp || self.mismatch == Mismatch::Gap)
    }

    fn worst(&self) -> Option<&Joint> {
        min_by_score(self.judged().flat_map(|edge| &edge.joints), |joint| -self.mismatch.at(joint))
    }

    /// The value at the top of the colour scale.
    pub fn top(&self, stage: &Stage) -> f64 {
        self.worst().map_or(0.0, |joint| self.mismatch.at(joint)).max(self.mismatch.negligible(stage.size))
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<ContinuityMap>()
        .on_switch(Command::Continuity, |map: &mut ContinuityMap| &mut map.is_on)
        .add_systems(Update, (measure, label_worst).chain().in_set(Phase::Mark))
        .add_systems(Update, color_edges.in_set(Phase::Display))
        .add_observer(|_: On<Opened>, mut map: ResMut<ContinuityMap>| map.edges = default());
}

fn measure(workspace: Res<Workspace>, mut map: ResMut<ContinuityMap>, mut pace: ResMut<Pace>) {
    if !map.is_on {
        return;
    }
    map.edges.want(workspace.revision, &mut pace, || {
        let model = workspace.model().clone();
        move |_: &Progress| {
            let body = solve::body(&model)?;
            let measured = |edge: &BodyEdge| {
                Some(SharedEdge {
                    is_sharp: edge.sharp,
                    joints: EdgeContinuity::measure(&body, edge, SEGMENTS)?.joints,
                })
            };
            Ok(body.edges.par_iter().filter(|edge| !model.is_seam(edge.id)).filter_map(measured).collect())
        }
    });
}

fn label_worst(
    map: Res<ContinuityMap>,
    panes: Res<Panes>,
    picker: Picker,
    preferences: Res<Preferences>,
    stage: Res<Stage>,
) {
    let Some(pane) = panes.main().filter(|_| map.is_on) else { return };
    let Some(joint) = map.worst() else { return };
    let (symbol, factor) = map.mismatch.shown_in(preferences.unit);
    let value = Some(map.mismatch.at(joint)).filter(|&value| value >= SIX_DIGITS * map.top(&stage)).unwrap_or(0.0);
    let text = format!("Worst {}: {}{symbol}", map.mismatch.name().to_lowercase(), short(value * factor));
    picker.label_on_surface(pane, joint.point, text);
}

#[derive(Clone, Copy, PartialEq)]
struct Coloring {
    revision: u64,
    mismatch: Mismatch,
    colors: ColorMap,
}

fn color_edges(
    map: Res<ContinuityMap>,
    comparison: Res<Comparison>,
    preferences: Res<Preferences>,
    mut own: OwnLines,
    mut drawn: Local<Option<Coloring>>,
) {
    let revision = map.edges.key().filter(|_| map.is_on && !comparison.active);
    let wanted = revision.map(|&revision| Coloring { revision, mismatch: map.mismatch, colors: preferences.color_map });
    if std::mem::replace(&mut *drawn, wanted) == wanted && !own.lines.are_stale() {
        return;
    }
    let Some(Coloring { mismatch, colors, .. }) = wanted else { return own.clear() };
    let mut lines = GizmoAsset::default();
    let top = map.top(&own.lines.stage);
    for pair in map.judged().flat_map(|edge| edge.joints.windows(2)) {
        let color = colors.color(mismatch.at(&pair[0]).max(mismatch.at(&pair[1])) / top);
        own.lines.add(&mut lines, [pair[0].point, pair[1].point], line_color(color32(color)));
    }
    own.replace(lines, 4.5);
}
