"""FreeCAD runs this as its window opens."""

from pathlib import Path

import FreeCADGui


class PolypatchWorkbench(FreeCADGui.Workbench):  # type: ignore[misc]
    MenuText = "Polypatch"
    ToolTip = "Fair surfaces on curves, filled and healed holes, and walls"
    Icon = str(Path(__file__).with_name("icons") / "surface.svg")

    def Initialize(self) -> None:
        # Only now, so that FreeCAD starts no slower for those who do not use it.
        from .commands import Command
        from .features import FEATURES

        names = [f"Polypatch_{kind.__name__}" for kind in FEATURES]
        for name, kind in zip(names, FEATURES, strict=True):
            FreeCADGui.addCommand(name, Command(kind))
        self.appendToolbar("Polypatch", names)
        self.appendMenu("Polypatch", names)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


FreeCADGui.addWorkbench(PolypatchWorkbench())
