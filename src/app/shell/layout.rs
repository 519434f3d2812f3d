//! The places round the views. A panel is a system that draws into one of them.

use std::collections::HashMap;

use bevy::ecs::system::SystemId;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Layout, Panel, Rect, Ui};

use crate::app::state::edits::{Edits, Request, Tweaked};
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::tool::{Exporting, Tool};
use crate::app::surfaces::comparison::Comparison;

const INSPECTOR_WIDTH: f32 = 296.0;
/// The same for every tool, so that the views do not jump when it changes.
const OPTIONS_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Menus,
    ToolBar,
    /// One line under the views.
    ToolOptions,
    Status,
    Inspector,
    /// Of the view. They follow the inspector, or lead it while nothing is selected.
    Settings,
    /// The last in the inspector.
    Scene,
    /// In the inspector's place.
    Export,
    /// In the inspector's place too, while a step is being set up.
    Draft,
    Outliner,
    /// Under compared views, which take the outliner's room too.
    Table,
}

#[derive(Resource)]
pub struct Screen {
    pub context: egui::Context,
    /// What the panels leave for the views.
    pub views: Rect,
    /// A text field had the keyboard when this frame began, so its keys were meant for that.
    pub was_typing: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Self { context: default(), views: Rect::ZERO, was_typing: false }
    }
}

impl Screen {
    /// For widgets that lie directly on the window.
    pub fn ui(&self, id: impl std::hash::Hash, rect: Rect) -> Ui {
        let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(rect);
        Ui::new(self.context.clone(), egui::Id::new(id), builder)
    }
}

type PanelSystem = SystemId<InMut<'static, Ui>>;

#[derive(Resource, Default)]
struct Slots(HashMap<Slot, Vec<PanelSystem>>);

pub trait AddPanel {
    /// Panels stand in the order in which they are added.
    fn add_panel<M>(&mut self, slot: Slot, panel: impl IntoSystem<InMut<'static, Ui>, (), M> + 'static) -> &mut Self;
}

impl AddPanel for App {
    fn add_panel<M>(&mut self, slot: Slot, panel: impl IntoSystem<InMut<'static, Ui>, (), M> + 'static) -> &mut Self {
        let panel = self.register_system(panel);
        self.world_mut().get_resource_or_init::<Slots>().0.entry(slot).or_default().push(panel);
        self
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Screen>().add_systems(Update, (lay_out, end_tweak).chain().in_set(Phase::Panels));
}

fn fill(ui: &mut Ui, world: &mut World, slot: Slot) -> Result {
    for panel in world.resource::<Slots>().0.get(&slot).cloned().unwrap_or_default() {
        // With ids of its own, a panel's controls stay the same while those above it come and go.
        let builder = egui::UiBuilder::new().id(egui::Id::new(panel));
        let mut own = ui.new_child(builder);
        world.run_system_with(panel, &mut own).map_err(|error| error.to_string())?;
        if own.min_size().x > 0.0 && own.min_size().y > 0.0 && own.next_widget_position() != ui.next_widget_position() {
            ui.advance_cursor_after_rect(own.min_rect());
        }
    }
    Ok(())
}

fn lay_out(world: &mut World) -> Result {
    let screen = world.resource::<Screen>();
    let ui = &mut screen.ui("root", screen.context.viewport_rect());
    Panel::top("menus").show_inside(ui, |ui| fill(ui, world, Slot::Menus)).inner?;
    Panel::top("tools").show_inside(ui, |ui| fill(ui, world, Slot::ToolBar)).inner?;
    Panel::bottom("status").show_inside(ui, |ui| fill(ui, world, Slot::Status)).inner?;
    let options = |ui: &mut Ui| {
        let line =
            |ui: &mut Ui| ui.with_layout(Layout::left_to_right(Align::Center), |ui| fill(ui, world, Slot::ToolOptions));
        egui::ScrollArea::horizontal().auto_shrink(false).show(ui, line).inner.inner
    };
    Panel::bottom("options").exact_size(OPTIONS_HEIGHT).resizable(false).show_inside(ui, options).inner?;
    let slot = match world.resource::<Tool>() {
        _ if world.resource::<Exporting>().0 => Slot::Export,
        Tool::Finish(_) => Slot::Draft,
        _ => Slot::Inspector,
    };
    let slots = match slot {
        Slot::Inspector if *world.resource::<Selection>() == default() => vec![Slot::Settings, slot, Slot::Scene],
        Slot::Inspector => vec![slot, Slot::Settings, Slot::Scene],
        _ => vec![slot],
    };
    let inspector = |ui: &mut Ui| {
        let panels = |ui: &mut Ui| slots.into_iter().try_for_each(|slot| fill(ui, world, slot));
        egui::ScrollArea::vertical().id_salt(slot).auto_shrink(false).show(ui, panels).inner
    };
    Panel::right("inspector").exact_size(INSPECTOR_WIDTH).resizable(false).show_inside(ui, inspector).inner?;
    if world.resource::<Comparison>().active {
        Panel::bottom("comparison").show_inside(ui, |ui| fill(ui, world, Slot::Table)).inner?;
    } else {
        let outliner = Panel::left("outliner").default_size(184.0).size_range(130.0..=320.0);
        outliner.show_inside(ui, |ui| fill(ui, world, Slot::Outliner)).inner?;
    }
    world.resource_mut::<Screen>().views = ui.available_rect_before_wrap();
    Ok(())
}

fn end_tweak(screen: Res<Screen>, tweaked: Res<Tweaked>, mut edits: Edits) {
    let is_held = screen.context.input(|input| input.pointer.any_down()) || screen.context.text_edit_focused();
    if tweaked.0.is_some() && !is_held {
        edits.send(Request::Commit);
    }
}
