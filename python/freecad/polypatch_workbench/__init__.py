"""Polypatch in FreeCAD: Surface, Fill, Heal and Thicken as parametric features. FreeCAD finds it by its place under `freecad`."""
