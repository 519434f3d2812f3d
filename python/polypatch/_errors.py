"""Exceptions by kind, and how diagnostics become warnings."""

from __future__ import annotations

import logging
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._records import Diagnostic

# These notes mean that the result may not be what the caller has in mind, so they are warnings here.
DOUBTFUL_NOTES = {"guessed", "skipped"}
# So many of one code are told. More would push other kinds out of sight.
MAX_OF_A_KIND = 5


class PolypatchError(Exception):
    """What all of this package's exceptions derive from. `file` and `line` say where a fault in a file is."""

    def __init__(self, message: str, file: str | Path | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = None if file is None else Path(file)
        self.line = line


class FileError(PolypatchError, OSError):
    """The system would not read or write a file."""

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.file, self.line)


class MissingFileError(FileError, FileNotFoundError):
    """The file, or its folder, does not exist."""


class InvalidFileError(PolypatchError, ValueError):
    """A file's content is faulty, beyond a limit, or holds nothing that can be used."""


class InvalidValueError(PolypatchError, ValueError):
    """A number, a point or a curve is out of range or malformed."""


class NotFoundError(PolypatchError, LookupError):
    """The patch, curve, hole, handle or step is not in the scene."""


class UnsupportedError(PolypatchError):
    """The scheme, the format or the kind of face does not offer what was asked for."""


class GeometryError(PolypatchError):
    """The shapes do not allow it, as when a loop is open or a wall too thick."""


class UnsoundError(GeometryError):
    """The result folds, crosses itself, or is still open. `diagnostics` says where; `check=False` returns it anyway."""

    diagnostics: Sequence[Diagnostic] = ()


class InternalError(PolypatchError):
    """A fault in Polypatch itself. The scene is as it was before the call."""


class PolypatchWarning(UserWarning):
    """Something that was asked for was missed, or a shape is a guess. Its message starts with its `code`."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic
        self.code = diagnostic.code

    def __str__(self) -> str:
        return f"{self.code}: {self.diagnostic.message}"


def caller_level() -> int:
    """The `stacklevel` of the first frame outside this package, as the calling function counts."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level


def tell(diagnostics: Iterable[Diagnostic]) -> None:
    """Warns of what matters, and logs the rest."""
    told: Counter[str] = Counter()
    for diagnostic in diagnostics:
        told[diagnostic.code] += 1
        matters = diagnostic.severity != "note" or diagnostic.code in DOUBTFUL_NOTES
        if matters and told[diagnostic.code] <= MAX_OF_A_KIND:
            warnings.warn(PolypatchWarning(diagnostic), stacklevel=caller_level())
        else:
            logging.getLogger("polypatch").info("%s: %s", diagnostic.code, diagnostic.message)


def judge(diagnostics: Sequence[Diagnostic], check: bool) -> None:
    """Raises for an unsound result if `check` says so, and otherwise tells all."""
    errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
    if check and errors:
        others = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
        error = UnsoundError(f"the result is not sound: {errors[0].message}{others}; check=False gives it anyway")
        error.diagnostics = diagnostics
        raise error
    tell(diagnostics)
