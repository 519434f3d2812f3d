//! The list of patches and curves, grouped by body. Only the rows in sight are laid out.

use std::collections::{BTreeSet, HashMap};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{focus, note_ui};
use crate::app::state::edits::{Edits, Opened};
use crate::app::state::selection::{Item, Selection};
use crate::app::state::workspace::{State, Workspace};
use crate::app::view::marks::Lit;
use crate::document::Edit;
use crate::model::{EdgeId, FaceId, Model};
use crate::operations::shaping::Setting;

const ROW_HEIGHT: f32 = 19.0;
const INDENT: f32 = 10.0;
/// With more bodies than this, they start folded.
const MAX_UNFOLDED: usize = 3;
const NAME_FIELD: &str = "new name";

/// A group keeps its key through most edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    /// By its first face.
    Body(FaceId),
    EdgesOf(FaceId),
    BareCurves,
}

struct Group {
    key: Key,
    title: String,
    items: Vec<Item>,
}

#[derive(Resource, Default)]
struct OutlinerState {
    state: Option<State>,
    /// The edges of a body follow it.
    groups: Vec<Group>,
    /// Where the designer has chosen.
    is_open: HashMap<Key, bool>,
    filter: String,
    /// With the name so far.
    renamed: Option<(Item, String)>,
}

#[derive(Clone, Copy)]
enum OutlinerRow {
    Heading { group: usize, is_open: bool },
    Item(Item),
}

pub fn plugin(app: &mut App) {
    app.init_resource::<OutlinerState>()
        .add_panel(Slot::Outliner, outliner_ui)
        .add_observer(|_: On<Opened>, mut outline: ResMut<OutlinerState>| *outline = default());
}

fn groups(model: &Model) -> Vec<Group> {
    let mut groups = vec![];
    let mut grouped = BTreeSet::new();
    for (&first, face) in model.faces() {
        if grouped.contains(&first) {
            continue;
        }
        let faces = model.shell_of(first);
        let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
        let kind = if edges.iter().all(|&edge| model.is_shared(edge)) { "Body" } else { "Sheet" };
        let given = face.source.iter().flat_map(|source| [&source.name, &source.product]).find(|name| !name.is_empty());
        let title = given.cloned().unwrap_or_else(|| format!("{kind} {}", groups.len() / 2 + 1));
        groups.push(Group { key: Key::Body(first), title, items: faces.iter().copied().map(Item::Face).collect() });
        groups.push(Group {
            key: Key::EdgesOf(first),
            title: "Edges".into(),
            items: edges.into_iter().map(Item::Edge).collect(),
        });
        grouped.extend(faces);
    }
    let bare: Vec<Item> =
        model.edges().keys().copied().filter(|&id| model.faces_on(id).is_empty()).map(Item::Edge).collect();
    groups.extend((!bare.is_empty()).then(|| Group { key: Key::BareCurves, title: "Curves".into(), items: bare }));
    groups
}

/// An item's name, and what kind it is.
fn describe(model: &Model, item: Item) -> Option<(String, String)> {
    match item {
        Item::Face(id) => {
            let face = model.faces().get(&id)?;
            let fixed_kind =
                face.solved.as_ref().filter(|_| face.is_fixed()).map(|solved| solved.surface.window.surface().kind());
            Some((face.label(id), fixed_kind.map_or(face.scheme.to_string(), String::from)))
        }
        Item::Edge(id) => {
            model.edges().get(&id).map(|edge| (edge.label(id), if edge.is_sharp() { "sharp" } else { "" }.into()))
        }
        Item::Handle(_) => None,
    }
}

impl OutlinerState {
    fn rows(&self, model: &Model) -> Vec<OutlinerRow> {
        let filter = self.filter.trim().to_lowercase();
        let matches = |text: &str| text.to_lowercase().contains(&filter);
        let mut rows = vec![];
        let mut body_is_open = true;
        for (index, group) in self.groups.iter().enumerate() {
            let by_default = match group.key {
                Key::Body(_) => self.groups.len() / 2 <= MAX_UNFOLDED,
                Key::EdgesOf(_) => false,
                Key::BareCurves => true,
            };
            let is_open = !filter.is_empty() || self.is_open.get(&group.key).copied().unwrap_or(by_default);
            match group.key {
                Key::EdgesOf(_) if !body_is_open => continue,
                _ => body_is_open = is_open,
            }
            let takes_all = filter.is_empty() || matches(&group.title);
            let is_found = |&item: &Item| {
                takes_all || describe(model, item).is_some_and(|(name, kind)| matches(&name) || matches(&kind))
            };
            let mut items = group.items.iter().copied().filter(is_found).peekable();
            if items.peek().is_some() {
                rows.push(OutlinerRow::Heading { group: index, is_open });
                rows.extend(items.take_while(|_| is_open).map(OutlinerRow::Item));
            }
        }
        rows
    }
}

#[derive(SystemParam)]
struct Outliner<'w> {
    outline: ResMut<'w, OutlinerState>,
    workspace: Res<'w, Workspace>,
    selection: Res<'w, Selection>,
    lit: ResMut<'w, Lit>,
    edits: Edits<'w>,
}

fn outliner_ui(InMut(ui): InMut<Ui>, mut outliner: Outliner) {
    let Outliner { outline, workspace, .. } = &mut outliner;
    if outline.state.replace(workspace.state()) != Some(workspace.state()) {
        outline.groups = groups(workspace.model());
    }
    ui.add_space(5.0);
    let filter = egui::TextEdit::singleline(&mut outline.filter).hint_text("Filter").desired_width(f32::INFINITY);
    ui.add(filter).on_hover_text("List only what has this in its name or its kind");
    let rows = outline.rows(workspace.model());
    if rows.is_empty() {
        return note_ui(ui, if outline.groups.is_empty() { "The scene is empty." } else { "Nothing has that name." });
    }
    ui.spacing_mut().item_spacing = egui::vec2(2.0, 1.0);
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
        for &row in &rows[range] {
            let size = egui::vec2(ui.available_width(), ROW_HEIGHT);
            let layout = egui::Layout::left_to_right(egui::Align::Center);
            ui.allocate_ui_with_layout(size, layout, |ui| {
                ui.set_min_height(ROW_HEIGHT);
                match row {
                    OutlinerRow::Heading { group, is_open } => outliner.heading_ui(ui, group, is_open),
                    OutlinerRow::Item(item) => outliner.item_ui(ui, item),
                }
            });
        }
    });
}

fn row_ui(ui: &mut Ui, is_selected: bool, name: RichText, detail: String) -> egui::Response {
    let detail = if is_selected { RichText::new(detail) } else { RichText::new(detail).weak() };
    let button = egui::Button::selectable(is_selected, name).right_text(detail).truncate();
    ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)))
}

fn adds(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.shift || input.modifiers.command)
}

impl Outliner<'_> {
    fn heading_ui(&mut self, ui: &mut Ui, group: usize, is_open: bool) {
        let OutlinerState { groups, is_open: chosen, .. } = &mut *self.outline;
        let Group { key, title, items } = &groups[group];
        if let Key::EdgesOf(_) = key {
            ui.add_space(INDENT);
        }
        let arrow = ui.allocate_response(egui::vec2(14.0, 14.0), egui::Sense::click());
        egui::collapsing_header::paint_default_icon(ui, f32::from(is_open), &arrow);
        let name = RichText::new(title.replace(char::is_control, " ")).strong();
        let response = row_ui(ui, false, name, items.len().to_string()).on_hover_text("Click to select all of it");
        if arrow.clicked() || response.double_clicked() {
            chosen.insert(*key, !is_open);
        } else if response.clicked() {
            let mut selection = if adds(ui) { self.selection.clone() } else { default() };
            items.iter().for_each(|&item| selection.insert(item));
            self.edits.select(selection);
        }
    }

    fn item_ui(&mut self, ui: &mut Ui, item: Item) {
        let model = self.workspace.model();
        let Some((name, kind)) = describe(model, item) else { return };
        ui.add_space(INDENT);
        let (edges, faces, mut is_shown, is_locked) = match item {
            Item::Face(id) => (vec![], vec![id], !model.face(id).hidden, model.face(id).locked),
            Item::Edge(id) => (vec![id], vec![], !model.edge(id).hidden, model.is_locked(id)),
            Item::Handle(_) => return,
        };
        if ui.checkbox(&mut is_shown, ()).on_hover_text("Show this").changed() {
            self.edits.apply(Edit::SetHidden(edges, faces, !is_shown));
        }
        let kind = if is_locked { "locked".into() } else { kind };
        if let Some((_, mut text)) = self.outline.renamed.take_if(|(renamed, _)| *renamed == item) {
            let response =
                ui.add(egui::TextEdit::singleline(&mut text).id(NAME_FIELD.into()).desired_width(f32::INFINITY));
            match item {
                _ if response.has_focus() => self.outline.renamed = Some((item, text)),
                _ if text == name || ui.input(|input| input.key_pressed(egui::Key::Escape)) => {}
                Item::Face(id) => self.edits.apply(Edit::Set(vec![id], Setting::Name(text))),
                Item::Edge(id) => self.edits.apply(Edit::RenameEdge(id, text)),
                Item::Handle(_) => {}
            }
            return;
        }
        let response = row_ui(ui, self.selection.contains(item), name.replace(char::is_control, " ").into(), kind)
            .on_hover_text("Click to select, with Shift to add; double-click to rename");
        match item {
            Item::Face(id) if response.hovered() => self.lit.0.extend(model.face(id).edges()),
            Item::Edge(id) if response.hovered() => self.lit.0.push(id),
            _ => {}
        }
        if response.double_clicked() {
            focus(ui.ctx(), NAME_FIELD.into(), &name, 0);
            self.outline.renamed = Some((item, name));
        } else if response.clicked() {
            self.edits.select(self.selection.picked(Some(item), adds(ui)));
        }
    }
}
