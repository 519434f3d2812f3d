//! The way to change the document and the selection: tools and panels send requests, and one system carries them out.

use std::cmp::Reverse;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use super::jobs::contained;
use super::phase::Phase;
use super::preferences::Preferences;
use super::selection::{Doomed, Selection};
use super::status::Status;
use super::tool::{Exporting, Tool};
use super::workspace::{Origin, Workspace};
use crate::diagnostics::{Log, Severity};
use crate::document::{Edit, Scene};
use crate::error::Result;
use crate::model::Model;

#[derive(Message)]
pub enum Request {
    /// As one undo step.
    Apply(Edit, Then),
    /// In place of the edit previewed before.
    Preview(Edit),
    /// A preview by a control. All its changes until it is let go are one undo step.
    Tweak(egui::Id, Edit),
    Commit,
    Cancel,
    Undo,
    Redo,
    Select(Selection),
    Open(Box<Scene>, Origin),
}

/// What follows an edit that went through.
#[derive(Default)]
pub struct Then {
    pub select: Choice,
    pub tool: Option<Tool>,
    /// In place of what the edit has to say.
    pub note: Option<String>,
}

#[derive(Default)]
pub enum Choice {
    #[default]
    Same,
    These(Selection),
    /// The patches that the edit made, ready to be shaped.
    NewPatches,
    /// The faces and curves that it added.
    Added,
}

impl Then {
    pub fn select(select: Choice) -> Self {
        Self { select, ..default() }
    }

    /// For the last step of a tool.
    pub fn leave_with(select: Choice) -> Self {
        Self { select, tool: Some(Tool::Select), note: None }
    }
}

/// Another scene has taken the place of the one that was open.
#[derive(Event)]
pub struct Opened;

/// The control whose changes are being previewed.
#[derive(Resource, Default)]
pub struct Tweaked(pub Option<egui::Id>);

#[derive(SystemParam)]
pub struct Edits<'w>(MessageWriter<'w, Request>);

impl Edits<'_> {
    pub fn send(&mut self, request: Request) {
        self.0.write(request);
    }

    pub fn apply(&mut self, edit: Edit) {
        self.send(Request::Apply(edit, Then::default()));
    }

    pub fn apply_then(&mut self, edit: Edit, then: Then) {
        self.send(Request::Apply(edit, then));
    }

    pub fn select(&mut self, selection: Selection) {
        self.send(Request::Select(selection));
    }

    /// Follows a slider or a field live.
    pub fn tweak(&mut self, response: &egui::Response, edit: impl FnOnce() -> Edit) {
        if response.changed() {
            self.send(Request::Tweak(response.id, edit()));
        }
    }
}

pub fn plugin(app: &mut App) {
    app.add_message::<Request>().init_resource::<Tweaked>().add_systems(Update, carry_out.in_set(Phase::Apply));
    app.add_observer(|_: On<Opened>, mut tool: ResMut<Tool>, mut exporting: ResMut<Exporting>| {
        *tool = Tool::Select;
        exporting.0 = false;
    });
}

#[derive(SystemParam)]
struct Editor<'w> {
    workspace: ResMut<'w, Workspace>,
    selection: ResMut<'w, Selection>,
    status: ResMut<'w, Status>,
    tool: ResMut<'w, Tool>,
    tweaked: ResMut<'w, Tweaked>,
    doomed: ResMut<'w, Doomed>,
    preferences: Res<'w, Preferences>,
}

fn carry_out(mut requests: ResMut<Messages<Request>>, mut editor: Editor, mut commands: Commands) {
    for request in requests.drain() {
        editor.doomed.set_if_neq(default());
        match request {
            Request::Apply(edit, then) => editor.apply(&edit, then),
            Request::Preview(edit) => editor.preview(edit),
            Request::Tweak(control, edit) => {
                if editor.tweaked.0.replace(control) != Some(control) {
                    editor.workspace.document.commit();
                }
                editor.preview(edit);
            }
            Request::Commit => {
                editor.tweaked.0 = None;
                editor.workspace.document.commit();
            }
            Request::Cancel => editor.workspace.document.cancel(),
            Request::Undo => editor.workspace.document.undo(),
            Request::Redo => editor.workspace.document.redo(),
            Request::Select(selection) => {
                *editor.selection = selection;
                editor.status.remark = None;
            }
            Request::Open(scene, origin) => {
                editor.workspace.replace(*scene, origin);
                *editor.selection = default();
                commands.trigger(Opened);
            }
        }
        editor.selection.forget_missing(editor.workspace.model());
    }
}

impl Editor<'_> {
    /// Says what there is to say, and whether the edit went through.
    fn attempt(&mut self, edit: impl FnOnce(&mut Workspace) -> Result<Log>) -> bool {
        let mut has_returned = false;
        let result = contained(|| {
            let result = edit(&mut self.workspace);
            has_returned = true;
            result
        });
        if !has_returned {
            self.workspace.document.cancel();
        }
        self.status.remark = None;
        let unit = self.preferences.unit.for_sentences();
        match &result {
            Ok(log) => match log.diagnostics.iter().min_by_key(|diagnostic| Reverse(diagnostic.severity)) {
                Some(worst) if worst.severity > Severity::Note => self.status.complain(worst.sentence_in(unit)),
                Some(first) => self.status.say(first.sentence_in(unit)),
                None => {}
            },
            Err(error) => self.status.complain(error),
        }
        result.is_ok()
    }

    fn preview(&mut self, edit: Edit) {
        self.attempt(|workspace| workspace.document.preview(edit));
    }

    fn apply(&mut self, edit: &Edit, then: Then) {
        let before = matches!(then.select, Choice::NewPatches | Choice::Added).then(|| self.workspace.model().clone());
        if !self.attempt(|workspace| workspace.document.apply(edit)) {
            return;
        }
        let before = before.unwrap_or_default();
        let after = self.workspace.model();
        match then.select {
            Choice::Same => {}
            Choice::These(selection) => *self.selection = selection,
            Choice::NewPatches => *self.selection = new_patches(&before, after),
            Choice::Added => *self.selection = added(&before, after),
        }
        then.tool.into_iter().for_each(|tool| *self.tool = tool);
        then.note.into_iter().for_each(|note| self.status.say(note));
    }
}

/// A face that was cut up keeps its id for one of the pieces.
fn new_patches(before: &Model, after: &Model) -> Selection {
    let patches = after.faces().iter().filter(|(_, face)| !face.is_fixed());
    let new = patches
        .filter(|(id, face)| before.faces().get(id).is_none_or(|old| old.is_fixed() || !old.edges().eq(face.edges())));
    Selection { faces: new.map(|(&id, _)| id).collect(), ..default() }
}

fn added(before: &Model, after: &Model) -> Selection {
    let is_bare_and_new = |id: &_| !before.edges().contains_key(id) && after.faces_on(*id).is_empty();
    Selection {
        faces: after.faces().keys().copied().filter(|id| !before.faces().contains_key(id)).collect(),
        edges: after.edges().keys().copied().filter(is_bare_and_new).collect(),
        ..default()
    }
}
