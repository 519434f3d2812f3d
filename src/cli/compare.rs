//! `compare`: a table of every scheme that applies.

use std::path::PathBuf;

use serde::Serialize;

use super::overrides::Overrides;
use super::reporting::print_diagnostics;
use crate::diagnostics::LengthUnit;
use crate::error::Result;
use crate::operations::compare::Figures;
use crate::schemes::Scheme;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// Also measure the deviation from this mesh [default: the scene's reference mesh]
    #[arg(long)]
    mesh: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct SchemeRow {
    scheme: &'static str,
    #[serde(flatten)]
    figures: Figures,
}

#[derive(Serialize)]
struct Refusal {
    scheme: &'static str,
    reason: String,
}

#[derive(Default, Serialize)]
struct Comparison {
    schemes: Vec<SchemeRow>,
    not_applicable: Vec<Refusal>,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let scene = super::open(&arguments.file, &overrides.on_edges(), None)?;
    scene.filled_body().map_err(|error| error.in_file(&arguments.file))?;
    let mesh = super::reference_mesh(arguments.mesh.as_ref(), &scene, overrides)?;
    let mut table = Comparison::default();
    let progress = &crate::progress::Progress::default();
    super::with_progress_bar("Comparing", progress, || {
        progress.start(Scheme::all().len());
        Scheme::all().try_for_each(|scheme| {
            match scene.measure(&scene.patch_ids(), scheme, mesh.as_ref()) {
                Ok(figures) => table.schemes.push(SchemeRow { scheme: scheme.key(), figures }),
                Err(error) => table.not_applicable.push(Refusal { scheme: scheme.key(), reason: error.to_string() }),
            }
            progress.advance()
        })
    })?;
    print_diagnostics(&scene.log.diagnostics);
    if arguments.json { super::print_json(&table) } else { super::print(&text(&table, mesh.is_some())) }
}

fn text(table: &Comparison, with_deviation: bool) -> String {
    let line = |scheme: &str, cells: [String; 9]| {
        [scheme.to_owned()].into_iter().chain(cells).take(9 + usize::from(with_deviation)).collect()
    };
    let mut lines: Vec<Vec<String>> = vec![line("Scheme", Figures::COLUMNS.map(|column| column.0.into()))];
    lines.extend(table.schemes.iter().map(|row| line(row.scheme, row.figures.cells(LengthUnit::MILLIMETRE))));
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let padded = |line: &Vec<String>| {
        line.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column))).collect::<String>()
    };
    let refusals =
        table.not_applicable.iter().map(|refusal| format!("{} does not apply: {}", refusal.scheme, refusal.reason));
    lines.iter().map(padded).chain(refusals).map(|line| format!("{}\n", line.trim_end())).collect()
}
