//! The modeler without a window: all plugins but those that render, with events fed in as the window would.

use bevy::prelude::*;
use bevy_egui::egui::{self, epaint::ClippedShape};

use super::shell::input::{FrameState, Hold, InputQueue};
use super::shell::layout::Screen;
use super::state::pace::Pace;
use super::state::preferences::Preferences;
use super::state::workspace::Workspace;
use super::surfaces::appearance::SurfaceMaterial;
use super::view::rig::Rig;
use crate::document::Scene;

/// Far more than any task takes.
const MAX_FRAMES: usize = 100_000;

pub struct Headless {
    pub app: App,
    pub queue: InputQueue,
    /// How long a frame pretends to take.
    pub frame_seconds: f64,
    pub clipboard: String,
}

impl Headless {
    pub fn new(scene: Scene) -> Self {
        let mut app = App::new();
        app.add_plugins(super::state::jobs::task_pools())
            .init_resource::<Assets<Mesh>>()
            .init_resource::<Assets<Image>>()
            .init_resource::<Assets<GizmoAsset>>()
            .init_resource::<Assets<StandardMaterial>>()
            .init_resource::<Assets<SurfaceMaterial>>()
            .insert_resource(Workspace::new(scene, Some("model".into())))
            .insert_resource(Preferences { typed_paths: true, ..default() })
            .add_plugins(super::startup::modeler)
            .add_systems(Last, |mut rig: Rig| rig.arrive());
        Self { app, queue: default(), frame_seconds: 0.016, clipboard: default() }
    }

    pub fn get<R: Resource>(&self) -> &R {
        self.app.world().resource()
    }

    /// Returns what the panels have painted.
    pub fn frame(&mut self) -> Vec<ClippedShape> {
        let context = self.get::<Screen>().context.clone();
        let is_typing = context.text_edit_focused();
        self.app.world_mut().resource_mut::<Screen>().was_typing = is_typing;
        let was_busy = self.get::<Pace>().rest.is_zero();
        let seconds = if was_busy { self.frame_seconds } else { 1.0 };
        let frame = FrameState { seconds, was_busy, is_typing, hold: Hold::of(self.get()) };
        let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1280.0, 720.0));
        let mut input = egui::RawInput { screen_rect: Some(screen), ..default() };
        if !self.queue.is_empty() {
            self.app.world_mut().resource_mut::<Pace>().keep_drawing();
        }
        self.queue.fill(&mut input, &frame, || Some(self.clipboard.clone()));
        context.begin_pass(input);
        self.app.update();
        let output = context.end_pass();
        for command in output.platform_output.commands {
            if let egui::OutputCommand::CopyText(text) = command {
                self.clipboard = text;
            }
        }
        output.shapes
    }

    /// Runs frames until the window would go to sleep, and returns what the last has painted; `None` if it never would.
    pub fn settle(&mut self) -> Option<Vec<ClippedShape>> {
        for _ in 0..MAX_FRAMES {
            let painted = self.frame();
            if self.app.world_mut().resource_mut::<Pace>().end_frame() {
                return Some(painted);
            }
            std::thread::sleep(self.get::<Pace>().rest / 10);
        }
        None
    }
}
