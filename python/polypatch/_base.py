"""What every part of a scene needs: the extension's scene, its edits and their history, and what it holds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from . import _native
from ._arrays import PointLike, point
from ._errors import tell
from ._inputs import ids_of
from ._records import CurveId, CurveInfo, Diagnostic, HoleInfo, PatchId, PatchInfo, StepInfo, Verdict

CurveIds: TypeAlias = CurveId | Iterable[CurveId]
PatchIds: TypeAlias = PatchId | Iterable[PatchId]


class Base:
    last_diagnostics: list[Diagnostic]
    """All that the latest edit had to say, notes included."""

    def __init__(self) -> None:
        """An empty scene."""
        self._native: _native.Scene = _native.empty()
        self.last_diagnostics = []

    def _edit(self, name: str, *arguments: Any) -> Any:
        result, self.last_diagnostics = getattr(self._native, name)(*arguments)
        tell(self.last_diagnostics)
        return result

    def _patches(self, patches: PatchIds | None) -> list[int]:
        return ids_of(self.patch_ids() if patches is None else patches)

    def undo(self) -> bool:
        """Takes back the latest edit, and returns whether there was one."""
        return bool(self._edit("undo"))

    def redo(self) -> bool:
        """Makes again the edit that was taken back last, and returns whether there was one."""
        return bool(self._edit("redo"))

    def forget_history(self) -> None:
        """Frees the memory that `undo` and `redo` need, which grows with every edit."""
        self._native.forget_history()

    def curve_ids(self) -> list[CurveId]:
        """Of all curves."""
        return list(self._native.curve_ids())

    def patch_ids(self) -> list[PatchId]:
        """Of all patches, and all faces of a part."""
        return list(self._native.patch_ids())

    def list_curves(self) -> list[CurveInfo]:
        """Every curve, whether or not it bounds a patch."""
        return list(self._native.list_curves())

    def list_patches(self) -> list[PatchInfo]:
        """Every patch and every face of a part, without mirror images and the faces that steps make."""
        return list(self._native.list_patches())

    def list_holes(self) -> list[HoleInfo]:
        """The holes that `fill_holes` would fill, the largest first. The outer border of a sheet is none."""
        return list(self._native.list_holes())

    def list_steps(self) -> list[StepInfo]:
        """In the order in which they are done."""
        return list(self._native.list_steps())

    def patch_near(self, near: PointLike) -> PatchId:
        """The patch or face nearest to a point."""
        return PatchId(self._native.patch_near(point(near)))

    def verdict(self) -> Verdict:
        """How many solids and free edges the finished model has, its volume, and all that is wrong with it."""
        verdict: Verdict = self._native.verdict()
        return verdict
