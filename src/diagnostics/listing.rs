//! Diagnostics as a list for people: the worst first, and long runs of one kind cut short.

use std::cmp::Reverse;

use super::{Diagnostic, Finding, LengthUnit, Severity};

/// So many of one kind are listed. More would push other kinds out of sight.
const MAX_OF_A_KIND: usize = 5;

pub struct Line {
    pub severity: Severity,
    pub text: String,
}

/// Those of one severity and kind follow each other, the largest first.
pub fn sort_by_harm(diagnostics: &mut [Diagnostic]) {
    let mut kinds = vec![];
    for code in diagnostics.iter().map(Diagnostic::code) {
        if !kinds.contains(&code) {
            kinds.push(code);
        }
    }
    diagnostics.sort_by(|a, b| b.finding.amount().total_cmp(&a.finding.amount()));
    diagnostics.sort_by_key(|own| (Reverse(own.severity), kinds.iter().position(|&code| code == own.code())));
}

/// For diagnostics that are sorted.
pub fn listed(diagnostics: &[Diagnostic], unit: LengthUnit) -> Vec<Line> {
    let mut lines = vec![];
    for alike in diagnostics.chunk_by(|a, b| (a.severity, a.code()) == (b.severity, b.code())) {
        let severity = alike[0].severity;
        // A line that counts one would be no shorter than that one.
        let shown = if alike.len() > MAX_OF_A_KIND + 1 { MAX_OF_A_KIND } else { alike.len() };
        lines.extend(alike[..shown].iter().map(|own| Line { severity, text: own.sentence_in(unit) }));
        if shown < alike.len() {
            let text = format!("and {} more like that ({})", alike.len() - shown, alike[0].code());
            lines.push(Line { severity, text });
        }
    }
    lines
}

/// The lists of plain sentences that the library and `info` give. Programs take an empty one to mean that all is well, so
/// notes that only describe a faultless result are left out.
pub fn sentences(diagnostics: &[Diagnostic]) -> Vec<String> {
    sentences_in(diagnostics, LengthUnit::MILLIMETRE)
}

pub fn sentences_in(diagnostics: &[Diagnostic], unit: LengthUnit) -> Vec<String> {
    let only_describes = |diagnostic: &Diagnostic| {
        diagnostic.severity == Severity::Note
            && matches!(
                diagnostic.finding,
                Finding::Guessed(_)
                    | Finding::CurvatureJumps { .. }
                    | Finding::BareCurves { .. }
                    | Finding::Meshed { .. }
            )
    };
    let mut sorted: Vec<Diagnostic> = diagnostics.iter().filter(|own| !only_describes(own)).cloned().collect();
    sort_by_harm(&mut sorted);
    listed(&sorted, unit).into_iter().map(|line| line.text).collect()
}

/// As in "1 curve" and "2 curves".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}
