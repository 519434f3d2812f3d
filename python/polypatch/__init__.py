"""Fair surfaces on curve networks, and holes, cuts, rounds and walls in CAD parts. Lengths are in millimetres.

One call does one job, on shapes of CadQuery, build123d, OCP or FreeCAD, and gives back the kind that it was given:
`surface`, `fill`, `heal`, `cut`, `join`, `round` and `thicken`. `Scene` is the whole library.
"""

from ._errors import (
    FileError,
    GeometryError,
    InternalError,
    InvalidFileError,
    InvalidValueError,
    MissingFileError,
    NotFoundError,
    PolypatchError,
    PolypatchWarning,
    UnsoundError,
    UnsupportedError,
)
from ._geometry import Patch, ReferenceMesh, SurfacePoints
from ._jobs import cut, fill, heal, join, round, surface, thicken
from ._native import VERSION, HandleId
from ._native import schemes as _schemes
from ._records import (
    Curve,
    CurveId,
    CurveInfo,
    Diagnostic,
    Figures,
    Handle,
    HoleInfo,
    Improvement,
    NurbsEdge,
    NurbsFace,
    NurbsModel,
    NurbsSurface,
    PatchId,
    PatchInfo,
    Scheme,
    StepId,
    StepInfo,
    TriangleMesh,
    Trim,
    Verdict,
)
from ._scene import Scene

__version__ = VERSION

SCHEMES: tuple[Scheme, ...] = tuple(_schemes())
"""Every way of filling a loop."""

__all__ = [
    "SCHEMES",
    "Curve",
    "CurveId",
    "CurveInfo",
    "Diagnostic",
    "Figures",
    "FileError",
    "GeometryError",
    "Handle",
    "HandleId",
    "HoleInfo",
    "Improvement",
    "InternalError",
    "InvalidFileError",
    "InvalidValueError",
    "MissingFileError",
    "NotFoundError",
    "NurbsEdge",
    "NurbsFace",
    "NurbsModel",
    "NurbsSurface",
    "Patch",
    "PatchId",
    "PatchInfo",
    "PolypatchError",
    "PolypatchWarning",
    "ReferenceMesh",
    "Scene",
    "Scheme",
    "StepId",
    "StepInfo",
    "SurfacePoints",
    "TriangleMesh",
    "Trim",
    "UnsoundError",
    "UnsupportedError",
    "Verdict",
    "cut",
    "fill",
    "heal",
    "join",
    "round",
    "surface",
    "thicken",
]
