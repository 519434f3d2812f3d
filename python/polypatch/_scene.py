"""The scene: how one is made, and what is taken from it. Its edits are in the classes that it derives from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from . import _native
from ._drawing import Drawing
from ._errors import InvalidValueError, judge, tell
from ._finishing import Finishing, native_scene
from ._geometry import Patch, ReferenceMesh
from ._inputs import Curves, PathLike, Shape, build_options, curves_of, point_list
from ._records import Continuity, NurbsModel, PatchId, Scheme, TriangleMesh
from ._shapes import BUILD123D, CADQUERY, FREECAD, OCP, Library
from ._surfacing import Surfacing

if TYPE_CHECKING:
    from typing_extensions import Unpack

Shading = Literal["shaded", "mean", "gaussian", "isophotes", "zebra", "contours", "draft", "deviation", "studio", "thickness"]
NOTEBOOK_PICTURE_SIZE = (640, 450)


class BuildOptions(TypedDict, total=False):
    """How a new scene is joined and filled."""

    scheme: Scheme | None
    """By default the fair spline, unless a loop needs another."""
    continuity: Continuity
    """The most that smooth edges get; by default G2."""
    join_tolerance: float | None
    """Ends nearer than this are joined; by default 1e-3 of the diagonal."""
    tidy: float | None
    """How far curves may be moved so that they can carry a smooth surface."""
    loft: bool
    """Skins sections that no guide connects."""
    periodic: bool
    """Closes that loft into a ring."""
    tips: ArrayLike
    """Points for that loft to end in."""
    close: bool
    """Fills the last openings too."""
    subdivision: bool
    """Takes a cage as the control mesh of its Catmull-Clark limit surface."""
    y_up: bool
    """The input has Y up."""
    curves_only: bool
    """Takes a part's edges as bare curves, and leaves its faces."""


class ExportOptions(TypedDict, total=False):
    """How surfaces are converted. These are the options of `polypatch export`."""

    nurbs: Literal["fitted", "exact", "trimmed", "single"]
    tolerance: float | None
    resolution: int
    deflection: float | None
    angle: float
    rotation: float | None
    enlargement: float
    untrimmed: bool
    force: bool


def check_names(options: Iterable[str], known: Iterable[str]) -> None:
    for name in set(options) - set(known):
        raise TypeError(f"there is no option {name!r}; there are {', '.join(known)}")


def building(options: BuildOptions) -> dict[str, Any]:
    check_names(options, BuildOptions.__annotations__)
    return build_options(**{**options, "tips": point_list(options.get("tips", ()))})


def exporting(options: ExportOptions) -> dict[str, Any]:
    check_names(options, ExportOptions.__annotations__)
    return {**_native.export_defaults(), **options}


class Scene(Drawing, Surfacing, Finishing):
    """Curves, the patches that fill them, the faces of CAD parts, and steps on top: all that the window edits.

    An edit changes the scene wholly or not at all, warns of what it missed, and can be undone. Where `patches` is left out, it means
    all of them. An id is never used twice.
    """

    @staticmethod
    def _of(native: _native.Scene) -> Scene:
        scene = Scene()
        scene._native = native
        return scene

    @staticmethod
    def _new(native: _native.Scene) -> Scene:
        scene = Scene._of(native)
        scene.last_diagnostics = native.diagnostics()
        tell(scene.last_diagnostics)
        return scene

    @staticmethod
    def open(path: PathLike, **options: Unpack[BuildOptions]) -> Scene:
        """Opens a scene, a patch, a CAD part, curves or a cage. A part keeps its faces, and loops of bare curves are filled."""
        return Scene._new(_native.from_file(path, building(options)))

    @staticmethod
    def from_bytes(content: bytes, extension: str, **options: Unpack[BuildOptions]) -> Scene:
        """The same for a file's content, in the format that an extension such as "step" names."""
        return Scene._new(_native.from_content(content, extension.lower().removeprefix("."), building(options)))

    @staticmethod
    def from_shape(shape: Shape, **options: Unpack[BuildOptions]) -> Scene:
        """The same for a shape of CadQuery, build123d, OCP or FreeCAD."""
        return Scene._new(native_scene(shape, **building(options)))

    @staticmethod
    def from_curves(curves: Curves, **options: Unpack[BuildOptions]) -> Scene:
        """Joins curves where they meet or cross, and fills their loops. An array of points stands for the spline through them."""
        return Scene._new(_native.from_curves(curves_of(curves), building(options)))

    @staticmethod
    def from_cage(points: ArrayLike, polygons: Iterable[Iterable[int]], **options: Unpack[BuildOptions]) -> Scene:
        """A smooth surface through a polygon cage's vertices, or with `subdivision=True` its limit surface."""
        corners = [[int(corner) for corner in polygon] for polygon in polygons]
        if any(corner < 0 for polygon in corners for corner in polygon):
            raise InvalidValueError("a polygon has a negative index")
        return Scene._new(_native.from_cage(point_list(points), corners, building(options)))

    def copy(self) -> Scene:
        """A scene that can be edited apart from this one, with the same ids. It is cheap."""
        return Scene._of(self._native.copy())

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Scene:
        return self.copy()

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle holds the scene file, and so no history."""
        return unpickled, (self._native.to_bytes("scene.ron", exporting({}))[0],)

    def __repr__(self) -> str:
        curves, patches, steps = self._native.counts()
        return f"<polypatch.Scene: {curves} curves, {patches} patches, {steps} steps>"

    def _repr_png_(self) -> bytes | None:
        return self.picture(size=NOTEBOOK_PICTURE_SIZE) if any(self._native.counts()) else None

    def patch(self, patch: PatchId | None = None, scheme: Scheme | None = None) -> Patch:
        """One surface to evaluate; by default the only one. With a `scheme`, as it would be in that."""
        if patch is None:
            ids = self.patch_ids()
            if len(ids) != 1:
                raise InvalidValueError(f"the scene has {len(ids)} patches; name one")
            patch = ids[0]
        scene = self
        if scheme is not None:
            scene = self.copy()
            scene.set_scheme(scheme, patch)
            if len(scene.patch_ids()) != len(self.patch_ids()):
                raise InvalidValueError(f"{scheme} fills that loop with several patches; use set_scheme, and take each")
        return Patch(scene._native.patch(patch))

    def meshes(self, resolution: int = 32) -> list[TriangleMesh]:
        """A mesh without cracks, one part for each face, with at least so many segments along every side."""
        return list(self._native.meshes(resolution))

    def to_nurbs(self, **options: Unpack[ExportOptions]) -> NurbsModel:
        """The NURBS that a STEP file would hold, as arrays."""
        model: NurbsModel = self._native.to_nurbs(exporting(options))
        tell(model.diagnostics)
        return model

    def export(self, path: PathLike, *, check: bool = True, **options: Unpack[ExportOptions]) -> None:
        """Writes .step, .iges, .3dm, .stl, .3mf, .obj, .ply, .glb, .ron, .gbp or .sp. Unless `check` is off, only a sound model."""
        own = exporting(options)
        judge(self._native.diagnostics(), check)
        tell(self._native.export(path, own))

    def save(self, path: PathLike) -> None:
        """Writes a .ron scene file for the window, whatever state the model is in."""
        if not str(path).lower().endswith(".ron"):
            raise InvalidValueError(f"{path}: a scene's extension is .ron; export writes the other formats")
        self._native.export(path, exporting({}))

    def to_bytes(self, extension: str, *, check: bool = True, **options: Unpack[ExportOptions]) -> bytes:
        """What `export` would write to a file with this extension."""
        judge(self._native.diagnostics(), check)
        return self._content(extension, options)

    def _content(self, extension: str, options: ExportOptions) -> bytes:
        content, diagnostics = self._native.to_bytes(f"polypatch.{extension.removeprefix('.')}", exporting(options))
        tell(diagnostics)
        return bytes(content)

    def _shape(self, library: Library, check: bool) -> Any:
        return library.from_step(self.to_bytes("step", check=check))

    def to_cadquery(self, *, check: bool = True) -> Any:
        """The finished model as a CadQuery solid, shell, face or compound."""
        return self._shape(CADQUERY, check)

    def to_build123d(self, *, check: bool = True) -> Any:
        """The same for build123d."""
        return self._shape(BUILD123D, check)

    def to_ocp(self, *, check: bool = True) -> Any:
        """The same for OCP."""
        return self._shape(OCP, check)

    def to_freecad(self, *, check: bool = True) -> Any:
        """The same for FreeCAD."""
        return self._shape(FREECAD, check)

    def picture(
        self,
        shading: Shading = "shaded",
        *,
        compare: Sequence[Scheme] = (),
        size: tuple[int, int] = (1280, 900),
        mesh: ReferenceMesh | None = None,
        tolerance: float | None = None,
    ) -> bytes:
        """A PNG picture, with the schemes in `compare` side by side. Deviation from the `mesh` is green up to the `tolerance`."""
        options = {"shading": shading, "compare": list(compare), "size": size, "tolerance": tolerance}
        return bytes(self._native.picture(options, mesh and mesh._native))


def unpickled(content: bytes) -> Scene:
    return Scene._of(_native.from_content(content, "ron", build_options()))
