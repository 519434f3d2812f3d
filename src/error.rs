//! The one error type: its kind, its cause, and where in which file that lies.

use std::fmt;
use std::path::{Path, PathBuf};

/// What went wrong, in a form that a program can match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system would not read or write a file.
    Io(std::io::ErrorKind),
    /// A file's content is faulty, beyond a limit, or holds nothing that can be used.
    InvalidFile,
    /// A number, a point or a curve that was passed in is out of range or malformed.
    InvalidValue,
    /// The patch, curve or hole is not in the scene.
    NotFound,
    /// The scheme, the format or the kind of face does not offer what was asked for.
    Unsupported,
    /// The shapes do not allow it: a loop is open, a surface has no tangent plane, a mesh lies elsewhere.
    Geometry,
    /// The work was stopped before it was done.
    Cancelled,
}

/// Why an operation failed. It displays as a sentence that can be shown to a user as it is.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
    /// Whether the fault is only that a curve has no extent. A reader skips that one, and goes on.
    is_degenerate: bool,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that it is about, if any.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line of that file, counting from 1, where it is known.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// Of the kind [`ErrorKind::Geometry`], until a caller knows better.
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Geometry, file: None, line: None, cause: cause.to_string(), is_degenerate: false }
    }

    /// The outermost caller decides: a weight that is out of range is an invalid file to somebody who opens one.
    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn degenerate(cause: impl fmt::Display) -> Self {
        Self { is_degenerate: true, ..Self::new(cause) }
    }

    pub(crate) fn is_degenerate(&self) -> bool {
        self.is_degenerate
    }

    /// The innermost place is the most precise, so one that is already set stays. A binary file has only line 0, which is none.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line = self.line.or((line > 0).then_some(line));
        self
    }

    pub(crate) fn without_line(self) -> Self {
        Self { line: None, ..self }
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Names the part of the model that the cause is about.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.cause = format!("{subject}: {}", self.cause);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(&error).of_kind(ErrorKind::Io(error.kind()))
    }
}

/// Returns an error with a formatted cause, which a kind may precede: `bail!(NotFound: "there is no patch {k}")`.
macro_rules! bail {
    ($kind:ident $(($detail:ident))?: $($cause:tt)*) => {{
        let kind = $crate::error::ErrorKind::$kind $((std::io::ErrorKind::$detail))?;
        return Err($crate::error::Error::new(format_args!($($cause)*)).of_kind(kind));
    }};
    ($($cause:tt)*) => { return Err($crate::error::Error::new(format_args!($($cause)*))) };
}

/// Does the same unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($cause:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            $crate::error::bail!($($cause)*)
        }
    }};
}

/// As [`ensure`], for a [degenerate](Error::is_degenerate) curve.
macro_rules! ensure_extent {
    ($condition:expr, $($cause:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::degenerate(format_args!($($cause)*)));
        }
    }};
}

pub(crate) use {bail, ensure, ensure_extent};
