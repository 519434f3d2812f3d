"""CadQuery's shapes and workplanes. It needs an older Open CASCADE than build123d, and so an environment of its own."""

from math import pi

import cadquery as cq
import polypatch
from pytest import approx


def volume(shape):
    assert isinstance(shape, cq.Solid) and shape.isValid()
    return shape.Volume()


def test_the_example_removes_the_logo(run_example):
    example = run_example("remove_logo")
    assert example["branded"].faces().size() == 10 and example["plain"].faces().size() == 3
    assert volume(example["plain"].val()) == approx(pi * 400 * 80)


def test_a_shell_is_healed_into_a_solid():
    whole = cq.Workplane().box(30, 20, 10).edges("|Z").fillet(3).val()
    assert volume(polypatch.heal(cq.Shell.makeShell(whole.Faces()[1:]))) == approx(whole.Volume())


def test_a_workplane_goes_on_and_its_selections_are_places():
    block = cq.Workplane().box(30, 20, 10)
    rounded = polypatch.round(block, 2, block.edges("|Z"))
    assert volume(rounded.val()) == approx(6000 - 10 * (16 - 4 * pi))
    assert volume(rounded.faces(">Z").workplane().hole(2).solids().val()) == approx(rounded.val().Volume() - 10 * pi)
    assert volume(polypatch.thicken(block, 1, block.faces(">Z")).val()) == approx(6000 - 28 * 18 * 9)
    assert volume(polypatch.cut(block.val(), plane=cq.Plane.named("XY", (0, 0, 1)))) == approx(3600)
    assert volume(polypatch.thicken(block.val(), 1, cq.Vector(0, 0, 5))) == approx(6000 - 28 * 18 * 9)


def test_pending_sections_are_lofted():
    sections = cq.Workplane().circle(20).workplane(offset=30).circle(10)
    assert volume(polypatch.surface(sections, loft=True, close=True).val()) == approx(pi * 7000, rel=1e-3)


def test_an_assembly_and_a_scene(box):
    assembly = cq.Assembly().add(box.to_cadquery()).add(cq.Solid.makeBox(10, 10, 10), loc=cq.Location((35, 5, 5)))
    assert volume(polypatch.join(assembly)) == approx(32500)
