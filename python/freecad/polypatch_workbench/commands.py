"""The tool bar's commands, and how the tree shows a feature."""

from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui
import polypatch

from .features import Feature, create


def icon_of(kind: type[Feature]) -> str:
    return str(Path(__file__).with_name("icons") / f"{kind.__name__.lower()}.svg")


class ViewProvider:
    def attach(self, view: Any) -> None:
        self.feature = view.Object

    def getIcon(self) -> str:
        return icon_of(type(self.feature.Proxy))

    def claimChildren(self) -> list[Any]:
        return list(self.feature.Proxy.sources(self.feature))

    def onDelete(self, view: Any, elements: Any) -> bool:
        for source in self.claimChildren():
            source.Visibility = True
        return True

    def dumps(self) -> None:
        return None

    def loads(self, state: None) -> None:
        pass


class Command:
    def __init__(self, kind: type[Feature]) -> None:
        self.kind = kind

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.kind.__name__, "ToolTip": self.kind.summary, "Pixmap": icon_of(self.kind)}

    def IsActive(self) -> bool:
        return bool(FreeCADGui.Selection.getSelectionEx())

    def Activated(self) -> None:
        selection = [(item.Object, list(item.SubElementNames)) for item in FreeCADGui.Selection.getSelectionEx()]
        document = selection[0][0].Document
        document.openTransaction(self.kind.__name__)
        try:
            feature = create(self.kind, selection)
        except polypatch.PolypatchError as error:
            document.abortTransaction()
            FreeCAD.Console.PrintError(f"{self.kind.__name__}: {error}\n")
            return
        document.recompute()
        # A feature that fails stays, so that its values can be changed, and its source stays in sight.
        if feature.isValid():
            for source in feature.Proxy.sources(feature):
                source.Visibility = False
        document.commitTransaction()
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(feature)
