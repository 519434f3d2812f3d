//! Walls, cuts, joins, rounds and the removal of features, each beside Open CASCADE on the cases that both can do.

use std::path::{Path, PathBuf};

use polypatch::{HealOptions, HoleChoice, NurbsCurve, Operation, RoundProfile, Scene};
use serde::Deserialize;

use crate::models::cad_parts;
use crate::open_cascade::{self, Race};
use crate::program::cost;
use crate::table::*;

const CASES: &str = "benches/occ_cases.py";
const RUNS: usize = 3;
const FRACTION: f64 = 1.0 / 3.0;

/// A line that the script prints, for a job that Open CASCADE has done well.
#[derive(Deserialize)]
struct Case {
    name: String,
    command: String,
    body: PathBuf,
    /// Those of the command line, which the other fields repeat.
    options: Vec<String>,
    seconds: f64,
    at: Vec<[f64; 3]>,
    #[serde(default)]
    size: f64,
    setback: Option<f64>,
    plane: Option<[[f64; 3]; 2]>,
    outline: Option<PathBuf>,
    other: Option<PathBuf>,
}

impl Case {
    fn all(arguments: &[&str]) -> Vec<Self> {
        let printed = open_cascade::run(CASES, arguments).unwrap_or_default();
        printed.lines().filter(|line| line.starts_with('{')).map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn operation(&self) -> Operation {
        let (at, split) = (self.at.clone(), false);
        let other = self.other.as_ref().map(|file| Box::new(Scene::open(file).unwrap()));
        match (self.command.as_str(), self.plane, &self.outline) {
            ("thicken", ..) => Operation::Thicken { wall: self.size, open: at, outward: false },
            ("round", ..) => {
                let (radius, setback) = (self.size, self.setback);
                Operation::Round { radius, at, profile: RoundProfile::default(), setback, corners: None }
            }
            ("join", ..) => Operation::Join { bodies: other },
            (_, Some([point, normal]), _) => Operation::CutByPlane { point, normal, split },
            (_, _, Some(file)) => {
                let outline = NurbsCurve::read_all(&std::fs::read(file).unwrap(), "obj").unwrap();
                Operation::CutByOutline { outline, along: [0.0, 0.0, 1.0], split }
            }
            _ => Operation::CutByBodies { bodies: other.unwrap(), split },
        }
    }

    /// `None` if our call fails.
    fn race<I>(&self, folder: &Path, input: impl Fn() -> I, work: impl Fn(&mut I) -> bool) -> Option<Race> {
        let arguments = format!("{} {} {} -o out.step", self.command, self.body.display(), self.options.join(" "));
        work(&mut input()).then(|| Race {
            name: self.name.clone(),
            ours: best_time_on(RUNS, input, work),
            theirs: self.seconds,
            command: cost(folder, &arguments).seconds,
        })
    }
}

pub fn steps() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let program = std::env::current_exe().unwrap();
    let cases = Case::all(&["finishing", folder.to_str().unwrap(), program.to_str().unwrap()]);
    for command in ["thicken", "cut", "join", "round"] {
        let race = |case: &Case| {
            let input = || (Scene::open(&case.body).unwrap(), case.operation());
            case.race(folder, input, |(scene, operation)| scene.add_step(operation).is_ok())
        };
        let races: Vec<Race> = cases.iter().filter(|case| case.command == command).filter_map(race).collect();
        Race::row(&format!("`{command}` in {} cases", races.len()), &races, FRACTION);
    }
}

pub fn features() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let of_part = |part: PathBuf| {
        let race = |case: &Case| {
            let input = || {
                let scene = Scene::open(&case.body).unwrap();
                let mut options = HealOptions::default();
                options.holes = HoleChoice::These(vec![]);
                options.remove = case.at.iter().map(|&point| scene.patch_near(point).unwrap()).collect();
                (scene, options)
            };
            case.race(folder, input, |(scene, options)| scene.heal(options).is_ok())
        };
        let cases = Case::all(&["features", folder.to_str().unwrap(), part.to_str().unwrap()]);
        let races: Vec<Race> = cases.iter().filter_map(race).collect();
        let total = |seconds: fn(&Race) -> f64| races.iter().map(seconds).sum();
        (!races.is_empty()).then(|| Race {
            name: format!("{} of {}", races.len(), races[0].name),
            ours: total(|race| race.ours),
            theirs: total(|race| race.theirs),
            command: total(|race| race.command),
        })
    };
    let races: Vec<Race> = cad_parts().into_iter().filter_map(of_part).collect();
    Race::row("`heal --remove` on features", &races, FRACTION);
}
