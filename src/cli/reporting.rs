//! How a command ends: its diagnostics, one line of verdict, and on request the same as JSON.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use serde::Serialize;

use crate::diagnostics::{Diagnostic, FilledHole, LengthUnit, Line, Log, Severity, listed, sort_by_harm};
use crate::document::Scene;
use crate::error::Result;
use crate::formats::ExportOptions;
use crate::verdict::Verdict;

#[derive(clap::Args)]
pub struct Reporting {
    /// Print the verdict and the diagnostics as JSON
    #[arg(long)]
    pub json: bool,
    /// Fail on any warning or error, and leave OUT as it is
    #[arg(long)]
    strict: bool,
}

/// The keys that `info` and every command that writes have in common.
#[derive(Serialize)]
pub struct VerdictRecord {
    solids: usize,
    free_edges: usize,
    sound: bool,
    volume: Option<f64>,
    guessed: usize,
    holes: Vec<HoleRecord>,
    diagnostics: Vec<DiagnosticRecord>,
}

#[derive(Serialize)]
struct HoleRecord {
    place: [f64; 3],
    method: &'static str,
    guessed: bool,
}

#[derive(Serialize)]
struct DiagnosticRecord {
    code: &'static str,
    severity: String,
    message: String,
    place: Option<[f64; 3]>,
    /// The ids that a scene file has for what it is about.
    patches: Vec<u32>,
    curves: Vec<u32>,
}

impl VerdictRecord {
    pub fn new(verdict: &Verdict, holes: &[FilledHole]) -> Self {
        let hole = |hole: &FilledHole| HoleRecord {
            place: hole.place.into(),
            method: hole.method.key(),
            guessed: hole.is_guessed,
        };
        let diagnostic = |diagnostic: &Diagnostic| DiagnosticRecord {
            code: diagnostic.code(),
            severity: diagnostic.severity().to_string(),
            message: diagnostic.to_string(),
            place: diagnostic.place(),
            patches: diagnostic.faces.iter().map(|id| id.0).collect(),
            curves: diagnostic.edges.iter().map(|id| id.0).collect(),
        };
        Self {
            solids: verdict.solids,
            free_edges: verdict.free_edges,
            sound: verdict.is_sound(),
            volume: verdict.volume,
            guessed: holes.iter().filter(|hole| hole.is_guessed).count(),
            holes: holes.iter().map(hole).collect(),
            diagnostics: verdict.diagnostics.iter().map(diagnostic).collect(),
        }
    }
}

impl Reporting {
    pub fn verdict(&self, scene: &Scene) -> Verdict {
        super::with_progress_bar("Checking", &scene.progress, || {
            if self.json { scene.verdict() } else { scene.inspect().verdict }
        })
    }

    /// Whether a result with these diagnostics may be written.
    pub fn accepts(&self, diagnostics: &[Diagnostic]) -> bool {
        !self.strict || diagnostics.iter().all(|diagnostic| diagnostic.severity() == Severity::Note)
    }

    /// Writes the scene unless `--strict` forbids it, and ends the command. `done` says what that did.
    pub fn export(
        &self,
        scene: &Scene,
        mut verdict: Verdict,
        done: &str,
        path: &Path,
        options: &ExportOptions,
    ) -> Result<ExitCode> {
        let is_wanted = |log: &Log| self.accepts(&verdict.diagnostics) && self.accepts(&log.diagnostics);
        let progress = &scene.progress;
        let log =
            super::with_progress_bar("Exporting", progress, || scene.export_if(path, options, progress, is_wanted))?;
        verdict.add(log.diagnostics);
        self.conclude(scene, &verdict, done, path)
    }

    pub fn conclude(&self, scene: &Scene, verdict: &Verdict, done: &str, path: &Path) -> Result<ExitCode> {
        if self.json {
            super::print_json(&VerdictRecord::new(verdict, &scene.log.holes))?;
        }
        print_diagnostics(&verdict.diagnostics);
        if self.accepts(&verdict.diagnostics) {
            let _ = writeln!(std::io::stderr(), "{done}: {verdict}");
            Ok(ExitCode::SUCCESS)
        } else {
            let _ = writeln!(std::io::stderr(), "Did not write {}, because of --strict: {verdict}", path.display());
            Ok(ExitCode::FAILURE)
        }
    }
}

/// The worst first, to standard error.
pub fn print_diagnostics(diagnostics: &[Diagnostic]) {
    let mut sorted = diagnostics.to_vec();
    sort_by_harm(&mut sorted);
    for Line { severity, text } in listed(&sorted, LengthUnit::MILLIMETRE) {
        let _ = writeln!(std::io::stderr(), "{severity}: {text}");
    }
}
