//! What keeps the modeler able to grow.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::harness::Modeler;
use crate::app::shell::commands::{Command, ENTRIES};
use crate::app::shell::dispatch::{Handlers, Run};
use crate::app::state::workspace::Workspace;

const LAYERS: [&str; 7] = ["state", "surfaces", "shell", "view", "files", "tools", "panels"];

type Module = Vec<String>;

fn sources(folder: &Path, module: Module, found: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" { module.clone() } else { [module.clone(), vec![name]].concat() };
        if path.is_dir() {
            sources(&path, own, found)
        } else {
            drop(found.insert(own, std::fs::read_to_string(path).unwrap()))
        }
    }
}

/// For each module of the layers, those that it names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut all = BTreeMap::new();
    for layer in LAYERS {
        sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/app").join(layer), vec![layer.into()], &mut all);
    }
    all.retain(|module, _| !module.contains(&"tests".into()));
    let named_by = |module: &Module, text: &str| {
        let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let paths = text.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character));
        let resolve = |path: &str| {
            let (start, rest) = match path.split_once("::")? {
                ("crate", rest) => (&[][..], rest.strip_prefix("app::")?),
                ("super", rest) => (&module[..module.len() - 1], rest),
                ("self", rest) => (&module[..], rest),
                _ => return None,
            };
            let full: Module = start.iter().cloned().chain(rest.split("::").map(String::from)).collect();
            (1..=full.len()).rev().map(|length| full[..length].to_vec()).find(|module| all.contains_key(module))
        };
        paths.filter_map(resolve).collect()
    };
    all.iter().map(|(module, text)| (module.clone(), named_by(module, text))).collect()
}

#[test]
fn imports_go_down_the_layers_and_never_in_a_circle() {
    let mut imports = imports();
    assert!(imports.values().flatten().count() > 300, "the imports were not found");
    let rank = |module: &Module| LAYERS.iter().position(|layer| *layer == module[0]);
    for (module, import) in imports.iter().flat_map(|(module, all)| all.iter().map(move |import| (module, import))) {
        assert!(rank(import) <= rank(module), "{module:?} imports {import:?}");
        assert!(import[0] != "tools" || module.starts_with(&import[..2]), "{module:?} knows the tool {import:?}");
    }
    while let Some(leaf) =
        imports.keys().find(|module| imports[*module].iter().all(|import| !imports.contains_key(import)))
    {
        imports.remove(&leaf.clone());
    }
    assert!(imports.is_empty(), "there is a circle among {:?}", imports.keys());
}

#[test]
fn every_command_is_listed_once_with_its_own_keys_and_a_handler() {
    let modeler = Modeler::empty();
    let handlers = &modeler.get::<Handlers>().0;
    assert_eq!(handlers.len(), ENTRIES.len());
    for (k, entry) in ENTRIES.iter().enumerate() {
        assert!(handlers.contains_key(&entry.command), "{}", entry.label);
        let clash = ENTRIES[..k]
            .iter()
            .find(|other| other.label == entry.label || (other.shortcut.is_some() && other.shortcut == entry.shortcut));
        assert!(clash.is_none(), "{}", entry.label);
    }
}

#[test]
fn a_command_without_a_handler_says_so_and_does_nothing() {
    let mut modeler = Modeler::empty();
    modeler.draw("Circle", "0 20");
    let state = modeler.get::<Workspace>().state();
    modeler.app.world_mut().resource_mut::<Handlers>().0.remove(&Command::Grid);
    modeler.app.world_mut().write_message(Run(Command::Grid));
    modeler.settle();
    assert!(modeler.failure().unwrap().contains("nothing handles Grid") && modeler.get::<Workspace>().state() == state);
}

#[test]
fn every_command_runs_on_an_empty_scene_and_on_a_selection() {
    for scene in [Default::default(), super::harness::sample("Five-sided patch")] {
        for entry in ENTRIES.iter().filter(|entry| !matches!(entry.command, Command::StartPage | Command::Tidy)) {
            let mut modeler = Modeler::with(crate::Scene::clone(&scene));
            modeler.keys("ctrl+A");
            modeler.queue.move_to([600.0, 350.0].into());
            modeler.app.world_mut().write_message(Run(entry.command));
            modeler.settle();
            assert!(!modeler.failure().is_some_and(|text| text.contains("internal")), "{}", entry.label);
        }
    }
}
