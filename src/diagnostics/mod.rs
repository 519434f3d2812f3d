//! What operations and checks have to say, as data. Sentences are made of it only for display.

mod finding;
mod listing;
mod sentences;
mod unit;

use std::fmt;

pub use finding::{Defect, Finding, LidReason, Method, Quantity, Task};
#[cfg(feature = "gui")]
pub use listing::sentences_in;
pub use listing::{Line, counted, listed, sentences, sort_by_harm};
pub use unit::LengthUnit;

use crate::math::Vec3;
use crate::model::{EdgeId, FaceId, Model};

/// How much a [`Diagnostic`] matters. They are ordered from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Says what was chosen or guessed.
    Note,
    /// Something that was asked for was missed.
    Warning,
    /// The body is not sound.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One thing that a user should know about a model. It displays as a sentence, whose wording may change between
/// releases; programs should go by its [code](Self::code).
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub(crate) finding: Finding,
    pub(crate) severity: Severity,
    pub(crate) place: Option<Vec3>,
    /// The name of the face or file that it is about, which its sentence starts with.
    pub(crate) subject: Option<String>,
    pub(crate) faces: Vec<FaceId>,
    pub(crate) edges: Vec<EdgeId>,
}

impl From<Finding> for Diagnostic {
    fn from(finding: Finding) -> Self {
        Self { severity: finding.kind().severity, finding, place: None, subject: None, faces: vec![], edges: vec![] }
    }
}

impl Finding {
    pub fn at(self, place: Vec3) -> Diagnostic {
        Diagnostic { place: Some(place), ..self.into() }
    }
}

impl Diagnostic {
    /// A name for its kind that stays the same in later releases, such as `crossing`. The manual lists them.
    pub fn code(&self) -> &'static str {
        self.finding.kind().code
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Where it is, in millimetres, unless it is about no place.
    pub fn place(&self) -> Option<[f64; 3]> {
        self.place.map(Into::into)
    }

    pub(crate) fn sentence_in(&self, unit: LengthUnit) -> String {
        let sentence = self.finding.sentence(self.place.unwrap_or_default(), unit);
        self.subject.as_ref().map(|subject| format!("{subject}: {sentence}")).unwrap_or(sentence)
    }

    /// One that has no place yet gets a point of the face's boundary.
    pub(crate) fn about_face(self, model: &Model, id: FaceId) -> Self {
        let face = model.face(id);
        let place = self.place.or_else(|| Some(model.edge(face.edges().next()?).curve.point(0.5)));
        Self { subject: Some(face.label(id)), faces: vec![id], place, ..self }
    }

    pub(crate) fn about(self, subject: impl fmt::Display) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }

    pub(crate) fn on_edges(self, edges: impl IntoIterator<Item = EdgeId>) -> Self {
        Self { edges: edges.into_iter().collect(), ..self }
    }

    /// For a finding whose usual severity does not suit its circumstances.
    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence_in(LengthUnit::MILLIMETRE))
    }
}

/// How one hole was closed.
#[derive(Clone, Debug, PartialEq)]
pub struct FilledHole {
    pub place: Vec3,
    pub method: Method,
    /// Whether its rim allows other answers that are as likely.
    pub is_guessed: bool,
}

/// What one or more operations had to say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    pub diagnostics: Vec<Diagnostic>,
    pub holes: Vec<FilledHole>,
}

impl Log {
    pub fn report(&mut self, diagnostic: impl Into<Diagnostic>) {
        self.diagnostics.push(diagnostic.into());
    }

    pub fn append(&mut self, other: Self) {
        self.diagnostics.extend(other.diagnostics);
        self.holes.extend(other.holes);
    }

    pub fn sentences(&self) -> Vec<String> {
        sentences(&self.diagnostics)
    }
}
