//! The commands of the window. Menus, tool bar, keyboard, search and help are all made from this one list.

use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers};

use crate::app::state::tool::{Figure, Finish, Repetition, Tool};
use crate::app::state::units::Unit;
use crate::render::Mode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StandardView {
    Front,
    Right,
    Top,
    Back,
    Left,
    Bottom,
    Angled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Command {
    New,
    Open,
    Import,
    StartPage,
    Save,
    SaveAs,
    Export,
    SavePicture,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    SelectAll,
    Delete,
    Hide,
    Isolate,
    ShowAll,
    Lock,
    UnlockAll,
    Use(Tool),
    Gizmo,
    FillAll,
    FillSelected,
    NextLoop,
    Close,
    Loft,
    Tidy,
    Rebuild,
    Replace,
    HealAll,
    DeleteAndHeal,
    NextAnswer,
    Project,
    ShowSkin,
    ToggleSharp,
    Unfold,
    Flip,
    LoadMesh,
    RemoveMesh,
    SnapToMesh,
    TakeNormals,
    TraceBorder,
    TraceSection,
    Fit,
    Fair,
    MatchSpline,
    Shade(Mode),
    ControlNet,
    Ribbons,
    Wireframe,
    Grid,
    Combs,
    Continuity,
    Compare,
    Look(StandardView),
    FourViews,
    Orthographic,
    LoadBackdrop(StandardView),
    Section,
    ShowIn(Unit),
    LightTheme,
    Frame,
    Search,
    Help,
}

use Command::*;

#[derive(Clone, Copy)]
pub struct Entry {
    pub command: Command,
    pub label: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    pub tip: &'static str,
}

const fn entry(command: Command, label: &'static str, shortcut: Option<KeyboardShortcut>, tip: &'static str) -> Entry {
    Entry { command, label, shortcut, tip }
}

const fn key(key: Key) -> Option<KeyboardShortcut> {
    with(Modifiers::NONE, key)
}

const fn with(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

const SHIFT: Modifiers = Modifiers::SHIFT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

#[rustfmt::skip]
pub const ENTRIES: &[Entry] = &[
    entry(New, "New", with(CTRL, Key::N), "Start an empty scene to draw in"),
    entry(Open, "Open...", with(CTRL, Key::O), "Open a scene, a patch, a STEP, IGES or Rhino part, a cage, or curves from those, OBJ, DXF or SVG"),
    entry(Import, "Import...", with(CTRL, Key::I), "Add the curves, patches and parts of another file to this scene"),
    entry(StartPage, "Samples", None, "Show the start page, with the samples and the recent files"),
    entry(Save, "Save", with(CTRL, Key::S), "Save the scene"),
    entry(SaveAs, "Save as...", with(CTRL_SHIFT, Key::S), "Save the scene under another name"),
    entry(Export, "Export", with(CTRL, Key::E), "Check and write NURBS for CAD, or a mesh"),
    entry(SavePicture, "Save picture...", with(CTRL, Key::P), "Write what the views show as a PNG"),
    entry(Quit, "Quit", with(CTRL, Key::Q), "Close Polypatch"),
    entry(Undo, "Undo", with(CTRL, Key::Z), "Take back the last edit"),
    entry(Redo, "Redo", with(CTRL_SHIFT, Key::Z), "Make the undone edit again"),
    entry(Cut, "Cut", with(CTRL, Key::X), "Move the selected curves and patches to the clipboard"),
    entry(Copy, "Copy", with(CTRL, Key::C), "Copy the selected curves and patches, for this scene or another"),
    entry(Paste, "Paste", with(CTRL, Key::V), "Add what was copied, in the place where it was"),
    entry(Duplicate, "Duplicate", with(CTRL, Key::D), "Copy the selection in place, ready to be moved"),
    entry(Use(Tool::Repeat(Repetition::Mirror)), "Mirrored copy", with(SHIFT, Key::M), "Add the mirror image of the selection"),
    entry(Use(Tool::Repeat(Repetition::Linear)), "Linear array", with(SHIFT, Key::A), "Repeat the selection in even steps"),
    entry(Use(Tool::Repeat(Repetition::Polar)), "Polar array", with(SHIFT, Key::P), "Repeat the selection round an axis"),
    entry(SelectAll, "Select all", with(CTRL, Key::A), "Select every patch and curve"),
    entry(Delete, "Delete", key(Key::Delete), "Delete the selected control point, pins, curves, patches or faces"),
    entry(Hide, "Hide", key(Key::H), "Hide the selected curves and patches; they are still exported"),
    entry(Isolate, "Isolate", with(SHIFT, Key::I), "Hide all but the selection"),
    entry(ShowAll, "Show all", with(SHIFT, Key::H), "Show all that is hidden again"),
    entry(Lock, "Lock", with(CTRL, Key::L), "Keep the selection from being selected; it can still be snapped to"),
    entry(UnlockAll, "Unlock all", with(CTRL_SHIFT, Key::L), "Let all that is locked be selected again"),
    entry(Use(Tool::Select), "Select", key(Key::V), "Select things, and drag their points"),
    entry(Use(Tool::Draw(Figure::Curve)), "Curve", key(Key::D), "Draw a curve through points; on the surface, it divides the faces"),
    entry(Use(Tool::Draw(Figure::Line)), "Line", with(SHIFT, Key::D), "Draw a straight line"),
    entry(Use(Tool::Draw(Figure::Arc)), "Arc", key(Key::A), "Draw an arc by its ends, and a point on it or its radius"),
    entry(Use(Tool::Draw(Figure::Circle)), "Circle", with(SHIFT, Key::O), "Draw a circle by its center and radius"),
    entry(Use(Tool::Draw(Figure::Ellipse)), "Ellipse", with(SHIFT, Key::E), "Draw an ellipse by its center and two radii"),
    entry(Use(Tool::Draw(Figure::Rectangle)), "Rectangle", None, "Draw a rectangle by two corners"),
    entry(Use(Tool::Blend), "Blend", with(SHIFT, Key::B), "Bridge two curve ends or patch edges with a smooth curve"),
    entry(Use(Tool::Fill), "Fill", key(Key::L), "Fill a loop or a hole by pointing at it"),
    entry(Use(Tool::Heal), "Heal", key(Key::Y), "Restore what a part has lost, or remove a bore, boss, pocket, logo, chamfer or fillet, by pointing at it"),
    entry(Use(Tool::Loft), "Loft", key(Key::T), "Skin sections that no guide connects, by pointing at them"),
    entry(Use(Tool::InsertPoint), "Insert", key(Key::I), "Give a curve more control points, without changing its shape"),
    entry(Use(Tool::Split), "Split", key(Key::K), "Cut a curve in two"),
    entry(Use(Tool::Pin), "Pin", key(Key::P), "Put a point on a spline, for the surface to follow"),
    entry(Use(Tool::Measure), "Measure", key(Key::U), "Measure distance, radius, area and volume"),
    entry(Use(Tool::Finish(Finish::Cut)), "Trim", key(Key::X), "Cut or part a body by a plane, an outline or another body; sink a pocket, or raise a logo"),
    entry(Use(Tool::Finish(Finish::Join)), "Join", with(SHIFT, Key::U), "Make one body of those that touch"),
    entry(Use(Tool::Finish(Finish::Round)), "Round", with(SHIFT, Key::F), "Fillet or chamfer sharp edges, with n-sided patches in their corners"),
    entry(Use(Tool::Finish(Finish::Wall)), "Wall", with(SHIFT, Key::W), "Thicken a sheet, or hollow a solid to a shell with some faces open"),
    entry(Use(Tool::Finish(Finish::Extrude)), "Extrude", with(SHIFT, Key::X), "Pull a profile into a body, with draft"),
    entry(Use(Tool::Finish(Finish::Revolve)), "Revolve", with(SHIFT, Key::V), "Turn a profile into a body, about a line"),
    entry(Use(Tool::Finish(Finish::Sweep)), "Sweep", None, "Carry a profile along one rail or two"),
    entry(Project, "Project", None, "Lay the selected curves onto the surface, where they divide its faces"),
    entry(ShowSkin, "Show skin", with(SHIFT, Key::K), "Show the surface as the curves give it, without the steps"),
    entry(Gizmo, "Gizmo", key(Key::G), "Move, rotate and scale the selection"),
    entry(FillAll, "Fill all", with(SHIFT, Key::L), "Put a patch into every open loop, and every hole of a part"),
    entry(FillSelected, "Fill selected curves", None, "Put a patch into the loop that the selected curves form; two rims give one blend"),
    entry(NextLoop, "Other loops", key(Key::J), "Step through the loops on the selected curve, to fill one in place of what is there"),
    entry(Close, "Close", with(SHIFT, Key::C), "Fill the last openings too, for a solid"),
    entry(Loft, "Loft sections", with(SHIFT, Key::T), "Skin the selected sections, or all curves that touch no other"),
    entry(Tidy, "Tidy curves", None, "Move the curves a little, so that they are fair and can carry a smooth surface"),
    entry(Rebuild, "Rebuild", None, "Give the selected curves fewer control points, as many as the inspector says"),
    entry(Replace, "Replace", with(SHIFT, Key::R), "Remove the selected faces, and fill the hole that they leave with a fair patch"),
    entry(HealAll, "Heal all", None, "Close every hole of a part as it most likely was, with its sharp edges"),
    entry(DeleteAndHeal, "Delete and heal", with(SHIFT, Key::Delete), "Remove the selected faces with the rest of their feature, and close the body without them"),
    entry(NextAnswer, "Other answer", with(SHIFT, Key::J), "Step through the other ways to close the hole that was just healed"),
    entry(ToggleSharp, "Sharp edge", key(Key::S), "Let the patches meet in a crease along the selected curves"),
    entry(Unfold, "Split folded patches", None, "Add inner curves until the patches no longer fold over"),
    entry(Flip, "Flip normals", None, "Swap the inside and outside of the selected patches and all that joins them"),
    entry(LoadMesh, "Load mesh...", with(CTRL, Key::M), "Show a scan or a mesh beside the model, to draw on and fit to"),
    entry(RemoveMesh, "Remove mesh", None, "Take the reference mesh out of the scene"),
    entry(SnapToMesh, "Snap curves", None, "Lay the selected curves, or all, onto the reference mesh"),
    entry(TakeNormals, "Take normals", None, "Turn the ribbons of the selected patches, or all, to lie along the reference mesh"),
    entry(TraceBorder, "Trace border", None, "Take the open border of the reference mesh as curves"),
    entry(TraceSection, "Trace section", None, "Take the curves along which the section plane cuts the reference mesh"),
    entry(Fit, "Fit", with(CTRL_SHIFT, Key::F), "Lay the selected patches, or all, onto the reference mesh: their curves, their normals and their interiors"),
    entry(Fair, "Fair", with(CTRL, Key::F), "Even out the curvature of the selected patches, or all; edges stay as they are"),
    entry(MatchSpline, "Match the fair surface", None, "Fit the weights, center and interior of the selected patches, or all, to the spline"),
    entry(Shade(Mode::Shaded), "Shaded", key(Key::Num1), "Plain lighting"),
    entry(Shade(Mode::Mean), "Curvature", key(Key::Num2), "Mean curvature: how much the surface bends"),
    entry(Shade(Mode::Isophotes), "Isophotes", key(Key::Num3), "Bands of equal light; a kink in them shows a flaw"),
    entry(Shade(Mode::Gaussian), "Gaussian curvature", key(Key::Num4), "Positive on domes, negative on saddles"),
    entry(Shade(Mode::Zebra), "Zebra", key(Key::Num5), "Reflections of long lights"),
    entry(Shade(Mode::Contours), "Contours", key(Key::Num6), "Slices at even steps"),
    entry(Shade(Mode::Draft), "Draft angle", key(Key::Num7), "The angle to the direction in which a mould opens"),
    entry(Shade(Mode::Studio), "Studio", key(Key::Num8), "Polished lacquer under studio lights"),
    entry(Shade(Mode::Deviation), "Deviation", key(Key::Num9), "The distance from the reference mesh"),
    entry(Shade(Mode::Difference), "Difference", key(Key::Num0), "The distance from one of the compared schemes"),
    entry(Shade(Mode::Blend), "Blend function", key(Key::B), "How far the selected point's pull reaches"),
    entry(Shade(Mode::Thickness), "Wall thickness", None, "How thick the body is behind each point"),
    entry(ControlNet, "Net", key(Key::N), "Show the control net of the selection"),
    entry(Ribbons, "Ribbons", key(Key::R), "Show the ribbons that set the tangent planes, with their points and weight handles"),
    entry(Wireframe, "Wire", key(Key::W), "Show the triangles"),
    entry(Grid, "Grid", None, "Show the grid"),
    entry(Combs, "Curvature combs", key(Key::M), "Show how the selected curves bend"),
    entry(Continuity, "Edge continuity", key(Key::E), "Colour shared edges by how well their patches meet"),
    entry(Compare, "Compare", key(Key::C), "See the selected patches, or all, in several schemes side by side"),
    entry(Look(StandardView::Front), "Front", with(CTRL, Key::Num1), "Look along Y"),
    entry(Look(StandardView::Right), "Right", with(CTRL, Key::Num2), "Look against X"),
    entry(Look(StandardView::Top), "Top", with(CTRL, Key::Num3), "Look down"),
    entry(Look(StandardView::Back), "Back view", with(CTRL_SHIFT, Key::Num1), "Look against Y"),
    entry(Look(StandardView::Left), "Left view", with(CTRL_SHIFT, Key::Num2), "Look along X"),
    entry(Look(StandardView::Bottom), "Bottom view", with(CTRL_SHIFT, Key::Num3), "Look up"),
    entry(Look(StandardView::Angled), "Three-quarter", with(CTRL, Key::Num4), "Look from above and in front"),
    entry(FourViews, "Four views", key(Key::Q), "See the model from the top, the front, the right and in perspective at once"),
    entry(Orthographic, "Orthographic", key(Key::O), "Leave out perspective, as the top, front and right views do"),
    entry(LoadBackdrop(StandardView::Front), "Picture behind Front...", None, "Put a backdrop behind the front view, to trace over"),
    entry(LoadBackdrop(StandardView::Right), "Picture behind Right...", None, "Put a backdrop behind the right view, to trace over"),
    entry(LoadBackdrop(StandardView::Top), "Picture behind Top...", None, "Put a backdrop behind the top view, to trace over"),
    entry(Section, "Section", with(SHIFT, Key::S), "Cut the view of the model open with a plane"),
    entry(ShowIn(Unit::Millimetre), "Millimetres", None, "Show and type lengths in this unit: mm"),
    entry(ShowIn(Unit::Centimetre), "Centimetres", None, "Show and type lengths in this unit: cm"),
    entry(ShowIn(Unit::Metre), "Metres", None, "Show and type lengths in this unit: m"),
    entry(ShowIn(Unit::Inch), "Inches", None, "Show and type lengths in this unit: in"),
    entry(LightTheme, "Light theme", None, "Dark lines on a light background"),
    entry(Frame, "Frame selection", key(Key::F), "Fit the selection, or everything, into the view"),
    entry(Search, "Search commands...", with(CTRL, Key::K), "Find any command by its name, or by what it does"),
    entry(Help, "Shortcuts", key(Key::F1), "List what the mouse and the keys do"),
];

/// What other modelers call the same thing.
const OTHER_NAMES: &[(Command, &[&str])] = &[
    (Use(Tool::Finish(Finish::Round)), &["fillet", "chamfer", "bevel", "blend edge"]),
    (Use(Tool::Finish(Finish::Wall)), &["shell", "hollow", "thicken", "offset", "solidify"]),
    (
        Use(Tool::Finish(Finish::Cut)),
        &["boolean", "boolean difference", "subtract", "split body", "slice", "pocket", "emboss", "engrave"],
    ),
    (Use(Tool::Finish(Finish::Join)), &["boolean", "boolean union", "fuse", "combine"]),
    (Use(Tool::Finish(Finish::Extrude)), &["pad", "push pull"]),
    (Use(Tool::Finish(Finish::Revolve)), &["lathe", "spin", "revolution"]),
    (Use(Tool::Finish(Finish::Sweep)), &["pipe", "rail"]),
    (Use(Tool::Fill), &["patch", "network surface", "edge surface", "boundary surface", "xnurbs"]),
    (Close, &["cap", "cap holes", "make solid"]),
    (Use(Tool::Loft), &["skin"]),
    (Use(Tool::Heal), &["repair", "untrim"]),
    (DeleteAndHeal, &["defeature", "remove feature", "delete face"]),
    (Use(Tool::Draw(Figure::Curve)), &["spline", "interpolate", "sketch"]),
    (Use(Tool::Repeat(Repetition::Linear)), &["pattern"]),
    (Use(Tool::Repeat(Repetition::Polar)), &["circular pattern"]),
    (ToggleSharp, &["crease"]),
    (Gizmo, &["gumball", "transform", "manipulator"]),
    (Section, &["clipping plane"]),
    (Frame, &["zoom extents", "zoom selected", "fit view"]),
    (Fit, &["shrinkwrap", "drape"]),
    (Use(Tool::Measure), &["distance", "dimension"]),
];

impl Command {
    pub fn other_names(self) -> &'static [&'static str] {
        OTHER_NAMES.iter().find(|(command, _)| *command == self).map_or(&[], |(_, names)| names)
    }

    /// Those of a kind, in the order of the list.
    pub fn all(is_of_kind: impl Fn(&Self) -> bool) -> Vec<Self> {
        ENTRIES.iter().map(|entry| entry.command).filter(is_of_kind).collect()
    }

    /// One that is not listed says so, and passes for no other.
    pub fn entry(self) -> Entry {
        let listed = ENTRIES.iter().find(|entry| entry.command == self);
        listed.copied().unwrap_or(entry(self, "Unlisted command", None, ""))
    }
}
