//! The headless modeler, worked with the mouse and the keyboard, and its widgets found by their text.

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape};

use crate::app::headless::Headless;
use crate::app::state::solving::Solving;
use crate::app::state::status::{Remark, Status};
use crate::app::state::workspace::Workspace;
use crate::app::view::handles::ShownHandles;
use crate::app::view::pane::Panes;
use crate::document::Scene;
use crate::formats::samples::SAMPLES;
use crate::math::Vec3;
use crate::model::Model;
use crate::operations::handles::Handle;

#[derive(Deref, DerefMut)]
pub struct Modeler {
    #[deref]
    headless: Headless,
    /// What the last frame painted.
    pub shapes: Vec<Shape>,
    texts: Vec<(String, Rect)>,
}

pub fn sample(name: &str) -> Scene {
    Scene { reference: None, ..SAMPLES.iter().find(|sample| sample.name == name).unwrap().scene().unwrap() }
}

/// A closed can of radius 20 about the Z axis, from z = 0 to 50.
pub fn can() -> Modeler {
    let mut modeler = Modeler::empty();
    modeler.draw("Circle", "0 20");
    modeler.draw("Circle", "0,0,50 20");
    modeler.keys("Escape shift+T shift+C Escape F");
    modeler
}

impl Modeler {
    pub fn empty() -> Self {
        Self::with(Scene::default())
    }

    pub fn with(scene: Scene) -> Self {
        let mut modeler = Self { headless: Headless::new(scene), shapes: vec![], texts: vec![] };
        // Every edit then takes the way of a slow one, however fast the machine is.
        modeler.app.world_mut().resource_mut::<Solving>().patience = std::time::Duration::ZERO;
        modeler.settle();
        modeler
    }

    pub fn scene(&self) -> &Scene {
        self.get::<Workspace>().scene()
    }

    pub fn model(&self) -> &Model {
        &self.scene().model
    }

    pub fn frame(&mut self) {
        let painted = self.headless.frame();
        self.keep(painted);
    }

    fn keep(&mut self, painted: Vec<egui::epaint::ClippedShape>) {
        let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            Shape::Text(text) => Some((text.galley.text().to_owned(), text.visual_bounding_rect()))
                .filter(|(_, rect)| clipped.clip_rect.contains(rect.center())),
            _ => None,
        };
        self.texts = painted.iter().filter_map(text).collect();
        self.shapes = painted.into_iter().map(|clipped| clipped.shape).collect();
    }

    /// Runs frames until the window would go to sleep, which it must.
    pub fn settle(&mut self) {
        let painted = self.headless.settle().expect("the modeler does not come to rest");
        self.keep(painted);
    }

    /// Such as "ctrl+shift+Z", without running a frame.
    pub fn press(&mut self, chord: &str) {
        let key = Key::from_name(chord.rsplit('+').next().unwrap()).unwrap();
        let (command, shift) = (chord.contains("ctrl+"), chord.contains("shift+"));
        self.queue.held = Modifiers { command, ctrl: command, shift, ..default() };
        for pressed in [true, false] {
            self.headless.queue.push(Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: self.headless.queue.held,
            });
        }
        self.queue.held = default();
    }

    pub fn keys(&mut self, chords: &str) {
        for chord in chords.split(' ') {
            self.press(chord);
            self.settle();
        }
    }

    pub fn type_text(&mut self, text: &str) {
        for character in text.chars().map(String::from) {
            self.queue.push(Event::Text(character.clone()));
            Key::from_name(&character).into_iter().for_each(|key| self.press(key.name()));
        }
        self.settle();
    }

    /// Types each word, and Enter after it.
    pub fn enter(&mut self, words: &str) {
        for word in words.split(' ') {
            self.type_text(word);
            self.keys("Enter");
        }
    }

    /// By the list of commands.
    pub fn run(&mut self, label: &str) {
        self.keys("ctrl+K");
        self.type_text(label);
        self.keys("Enter");
    }

    /// Until others are held.
    pub fn hold(&mut self, modifiers: Modifiers) {
        self.queue.held = modifiers;
        self.settle();
    }

    pub fn point(&mut self, at: Pos2) {
        self.queue.move_to(at);
        self.settle();
    }

    /// Without running a frame.
    pub fn queue_click(&mut self, at: Pos2, button: PointerButton) {
        self.queue.move_to(at);
        [true, false].into_iter().for_each(|pressed| self.queue.button(button, pressed));
    }

    pub fn click(&mut self, at: Pos2) {
        self.queue_click(at, PointerButton::Primary);
        self.settle();
    }

    /// A hand is never exact.
    pub fn near(&self, point: [f64; 3]) -> Pos2 {
        self.place_of(point.into()) + egui::vec2(2.0, -1.0)
    }

    pub fn click_near(&mut self, point: [f64; 3]) {
        self.click(self.near(point));
    }

    pub fn drag(&mut self, from: Pos2, by: egui::Vec2) {
        self.point(from);
        self.queue.button(PointerButton::Primary, true);
        self.point(from + by / 2.0);
        self.point(from + by);
        self.queue.button(PointerButton::Primary, false);
        self.settle();
    }

    pub fn place_of(&self, point: Vec3) -> Pos2 {
        self.get::<Panes>().iter().find(|pane| !pane.is_fixed).unwrap().project(point).unwrap()
    }

    pub fn handle(&mut self, is_it: fn(&Handle) -> bool) -> Pos2 {
        let handles = self.app.world_mut().run_system_once(|controls: ShownHandles| controls.handles(None)).unwrap();
        self.place_of(*handles.iter().find(|(handle, _)| is_it(handle)).unwrap().1)
    }

    pub fn shows(&self, text: &str) -> bool {
        self.texts.iter().any(|(shown, _)| shown == text)
    }

    pub fn shows_part(&self, text: &str) -> bool {
        self.texts_with(text).next().is_some()
    }

    pub fn texts_with(&self, part: &str) -> impl Iterator<Item = &str> {
        self.texts.iter().map(|(shown, _)| shown.as_str()).filter(move |shown| shown.contains(part))
    }

    /// Of several, the one that was painted last, as a menu is.
    pub fn find(&self, text: &str) -> Pos2 {
        let found = self.texts.iter().rfind(|(shown, _)| shown == text);
        let found = found.or(self.texts.iter().rfind(|(shown, _)| shown.starts_with(text)));
        found
            .unwrap_or_else(|| panic!("no {text:?} in {:?}", self.texts.iter().map(|text| &text.0).collect::<Vec<_>>()))
            .1
            .center()
    }

    pub fn click_on(&mut self, text: &str) {
        self.click(self.find(text));
    }

    /// The texts in a label's row, to the right of it.
    pub fn beside(&self, label: &str) -> Vec<(String, Pos2)> {
        let at = self.find(label);
        let row = self.texts.iter().filter(|(_, rect)| (rect.center().y - at.y).abs() < 6.0 && rect.min.x > at.x);
        let mut row: Vec<_> = row.map(|(text, rect)| (text.clone(), rect.center())).collect();
        row.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        row
    }

    pub fn value(&self, label: &str) -> String {
        self.beside(label)[0].0.clone()
    }

    /// Types into one of the fields beside a label.
    pub fn set(&mut self, label: &str, field: usize, text: &str) {
        self.click(self.beside(label)[field].1);
        self.enter(text);
    }

    pub fn failure(&self) -> Option<&str> {
        if let Some(Remark::Failure(text)) = &self.get::<Status>().remark { Some(text) } else { None }
    }

    /// Checks that `work` changes the scene, and that one undo takes all of it back.
    pub fn one_step(&mut self, name: &str, work: impl FnOnce(&mut Self)) {
        let before = self.scene().clone();
        work(self);
        let after = self.scene().clone();
        assert!(after != before && self.failure().is_none(), "{name}: {:?}", self.get::<Status>().remark);
        let selection = self.get::<crate::app::state::selection::Selection>().clone();
        self.keys("ctrl+Z");
        assert!(*self.scene() == before, "undoing {name}");
        self.keys("ctrl+shift+Z");
        assert!(*self.scene() == after, "redoing {name}");
        self.app.insert_resource(selection);
        self.settle();
    }

    /// With the tool of this name, from typed points.
    pub fn draw(&mut self, tool: &str, entries: &str) {
        self.run(tool);
        self.one_step(tool, |modeler| modeler.enter(entries));
    }
}
