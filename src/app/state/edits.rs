//! The way to change the document and the selection: tools and panels send requests, and one system carries them out.

use std::cmp::Reverse;
use std::collections::VecDeque;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use super::pace::Pace;
use super::phase::Phase;
use super::preferences::Preferences;
use super::selection::{Doomed, Selection};
use super::solving::Solving;
use super::status::Status;
use super::tool::{Exporting, Tool};
use super::workspace::{Origin, Workspace};
use crate::diagnostics::{Log, Severity};
use crate::document::{Edit, Scene, Work};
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
    /// Drops the preview.
    Cancel,
    /// Gives up the edit that is being solved, and those that wait for it.
    Abandon,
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
    app.add_message::<Request>().init_resource::<Tweaked>().init_resource::<Solving>().init_resource::<Backlog>();
    app.add_systems(Update, carry_out.in_set(Phase::Apply));
    app.add_observer(|_: On<Opened>, mut tool: ResMut<Tool>, mut exporting: ResMut<Exporting>| {
        *tool = Tool::Select;
        exporting.0 = false;
    });
}

/// What is left to do while an edit is being solved.
#[derive(Resource, Default)]
struct Backlog {
    sequel: Option<Sequel>,
    waiting: VecDeque<Request>,
}

/// What follows the work that is being solved.
enum Sequel {
    /// With the model as it was, if what is new is to be selected.
    OfEdit(Then, Option<Box<Model>>),
    OfPreview,
}

#[derive(SystemParam)]
struct Editor<'w> {
    workspace: ResMut<'w, Workspace>,
    solving: ResMut<'w, Solving>,
    backlog: ResMut<'w, Backlog>,
    selection: ResMut<'w, Selection>,
    status: ResMut<'w, Status>,
    tool: ResMut<'w, Tool>,
    tweaked: ResMut<'w, Tweaked>,
    doomed: ResMut<'w, Doomed>,
    preferences: Res<'w, Preferences>,
}

fn carry_out(
    mut requests: ResMut<Messages<Request>>,
    mut editor: Editor,
    mut pace: ResMut<Pace>,
    mut commands: Commands,
) {
    requests.drain().for_each(|request| editor.take_in(request));
    if editor.solving.is_busy()
        && let Some(outcome) = editor.solving.finished(&mut editor.workspace.document)
    {
        editor.conclude(outcome);
        pace.keep_drawing();
    }
    while !editor.solving.is_busy()
        && let Some(request) = editor.backlog.waiting.pop_front()
    {
        editor.doomed.set_if_neq(default());
        editor.carry_out(request, &mut commands);
        editor.selection.forget_missing(editor.workspace.model());
    }
    editor.solving.set_pace(&mut pace);
}

impl Editor<'_> {
    /// Of the steps of a drag that pile up, only the last is worth solving.
    fn take_in(&mut self, request: Request) {
        let waiting = &mut self.backlog.waiting;
        let replaces_last = match (waiting.back(), &request) {
            (Some(Request::Preview(_)), Request::Preview(_) | Request::Cancel) => true,
            (Some(Request::Tweak(last, _)), Request::Tweak(control, _)) => last == control,
            (Some(Request::Commit), Request::Commit) => true,
            _ => false,
        };
        if replaces_last {
            waiting.pop_back();
        }
        match request {
            Request::Abandon => waiting.retain(|request| matches!(request, Request::Open(..))),
            Request::Cancel if waiting.is_empty() && self.solving.is_previewing() => {}
            _ => return waiting.push_back(request),
        }
        waiting.push_front(Request::Cancel);
        self.backlog.sequel = None;
        self.solving.abandon();
    }

    fn carry_out(&mut self, request: Request, commands: &mut Commands) {
        let ends_drag = match &request {
            Request::Tweak(control, _) => self.tweaked.0.replace(*control) != Some(*control),
            Request::Undo | Request::Redo => true,
            _ => false,
        };
        if ends_drag && self.workspace.document.is_previewing() {
            self.backlog.waiting.push_front(request);
            return self.start(Work::Commit, None);
        }
        match request {
            Request::Apply(edit, then) => {
                let selects_new = matches!(then.select, Choice::NewPatches | Choice::Added);
                let before = selects_new.then(|| Box::new(self.workspace.model().clone()));
                self.start(Work::Apply(edit), Some(Sequel::OfEdit(then, before)));
            }
            Request::Preview(edit) | Request::Tweak(_, edit) => {
                self.start(Work::Preview(edit), Some(Sequel::OfPreview))
            }
            Request::Commit => {
                self.tweaked.0 = None;
                if self.workspace.document.is_previewing() {
                    self.start(Work::Commit, None);
                }
            }
            Request::Cancel | Request::Abandon => self.workspace.document.cancel(),
            Request::Undo => self.workspace.document.undo(),
            Request::Redo => self.workspace.document.redo(),
            Request::Select(selection) => {
                *self.selection = selection;
                self.status.remark = None;
            }
            Request::Open(scene, origin) => {
                self.workspace.replace(*scene, origin);
                *self.selection = default();
                commands.trigger(Opened);
            }
        }
    }

    fn start(&mut self, work: Work, sequel: Option<Sequel>) {
        self.backlog.sequel = sequel;
        if let Some(outcome) = self.solving.start(&mut self.workspace.document, work) {
            self.conclude(outcome);
        }
    }

    fn conclude(&mut self, outcome: Result<Log>) {
        let sequel = self.backlog.sequel.take();
        // What the last step of a drag had to say still holds when it is let go.
        if sequel.is_some() || outcome.is_err() {
            self.tell(&outcome);
        }
        if let (Some(Sequel::OfEdit(then, before)), Ok(_)) = (sequel, outcome) {
            let (before, after) = (before.unwrap_or_default(), self.workspace.model());
            match then.select {
                Choice::Same => {}
                Choice::These(selection) => *self.selection = selection,
                Choice::NewPatches => *self.selection = new_patches(&before, after),
                Choice::Added => *self.selection = added(&before, after),
            }
            then.tool.into_iter().for_each(|tool| *self.tool = tool);
            then.note.into_iter().for_each(|note| self.status.say(note));
        }
        self.selection.forget_missing(self.workspace.model());
    }

    fn tell(&mut self, outcome: &Result<Log>) {
        self.status.remark = None;
        let unit = self.preferences.unit.for_sentences();
        match outcome {
            Ok(log) => match log.diagnostics.iter().min_by_key(|diagnostic| Reverse(diagnostic.severity)) {
                Some(worst) if worst.severity > Severity::Note => self.status.complain(worst.sentence_in(unit)),
                Some(first) => self.status.say(first.sentence_in(unit)),
                None => {}
            },
            Err(error) => self.status.complain(error),
        }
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
