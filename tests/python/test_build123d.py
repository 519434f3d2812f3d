"""Each job on build123d's shapes, judged by Open CASCADE and by formulas."""

import re
from math import pi
from pathlib import Path

import build123d as b
import polypatch
import pytest
from pytest import approx


def volume(shape, kind=b.Solid):
    assert isinstance(shape, kind) and shape.is_valid
    return shape.volume


def top(shape):
    return shape.faces().sort_by(b.Axis.Z)[-1]


def test_the_example_is_a_hollow_vase_on_its_guides(run_example):
    example = run_example("guided_loft")
    body, vase = example["body"], example["vase"]
    assert volume(vase) == approx(2 * (body.area - top(body).area), rel=0.08)
    for curve in example["guides"] + example["sections"]:
        assert max(body.shell().distance_to(curve @ (k / 7)) for k in range(8)) < 2e-3
    assert b.import_step("vase.step").volume == approx(vase.volume, rel=1e-4)


def test_the_readmes_five_lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (program,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.S)
    exec(program, names := {})
    assert sum(map(bool, program.splitlines())) == 5 and volume(names["cup"]) > 0


@pytest.mark.parametrize("place", [b.Location(), b.Location((100, -30, 7), (20, 30, 40))])
def test_a_lost_face_is_healed_wherever_the_part_is(place):
    whole = place * b.fillet(b.Box(30, 20, 10).edges().filter_by(b.Axis.Z), 3)
    for damaged in (b.Shell(whole.faces()[1:]), whole.faces()[1:]):
        healed = polypatch.heal(damaged)
        assert volume(healed) == approx(whole.volume) and (healed.center() - whole.center()).length < 1e-6


def test_faces_that_were_moved_one_by_one_are_sewn():
    square = b.Face.make_rect(10, 10)
    faces = [b.Rot(90 * k, 0, 0) * b.Pos(0, 0, 5) * square for k in range(4)] + [b.Pos(5, 0, 0) * b.Rot(0, 90, 0) * square]
    assert volume(polypatch.heal(faces)) == approx(1000)


def test_a_hole_in_a_ball_is_filled_tangentially():
    cut = b.split(b.Sphere(20), b.Plane.XY.offset(17), b.Keep.BOTTOM)
    filled = polypatch.fill(cut.faces().filter_by(b.GeomType.SPHERE), continuity="g2")
    assert volume(filled) == approx(4 / 3 * pi * 8000, rel=1e-3)


def test_a_part_stays_a_part_with_its_label():
    part = b.Box(30, 20, 10) - b.Cylinder(3, 10)
    part.label = "plate"
    plain = polypatch.heal(part, remove=part.faces().filter_by(b.GeomType.CYLINDER))
    assert (volume(plain, b.Part), plain.label, len(plain.faces())) == (approx(6000), "plate", 6)
    assert volume(plain - b.Box(10, 10, 10), b.Shape) == approx(5000)


def test_a_builder_is_taken_for_its_part():
    with b.BuildPart() as builder:
        b.Box(30, 20, 10)
    assert volume(polypatch.thicken(builder, 1, top(builder.part)), b.Part) == approx(6000 - 28 * 18 * 9)


def test_cuts_joins_and_rounds():
    block = b.Solid.make_box(30, 20, 10)
    peg = b.Solid.make_cylinder(3, 20, b.Plane((15, 10, -5)))
    assert volume(polypatch.cut(block, peg)) == approx(6000 - 90 * pi)
    assert volume(polypatch.join(block, peg)) == approx(6000 + 90 * pi)
    assert volume(polypatch.cut(block, plane=b.Plane.XY.offset(4))) == approx(2400)
    assert len(polypatch.cut(block, plane=((0, 0, 4), (0, 0, 1)), split=True).solids()) == 2
    outline = b.Pos(15, 10) * b.Rectangle(4, 6)
    assert volume(polypatch.cut(block, outline=outline, along=(0, 0, -1), depth=2)) == approx(6000 - 48)
    assert volume(polypatch.round(block, 2, block.edges().filter_by(b.Axis.Z))) == approx(6000 - 10 * (16 - 4 * pi))
    assert volume(polypatch.round(block, 2, block.edges().filter_by(b.Axis.Z)[0], profile="chamfer")) == approx(5980)


def test_a_loop_gives_a_face_and_that_a_wall():
    face = polypatch.surface(edge for edge in b.Rectangle(20, 10).edges())
    assert isinstance(face, b.Face) and face.area == approx(200)
    assert volume(polypatch.thicken(face, 2)) == approx(400)


def test_what_cannot_be_done_says_what_would():
    with pytest.raises(polypatch.GeometryError, match="largest|at most|fits"):
        polypatch.round(b.Box(10, 10, 10), 8)
    with pytest.raises(polypatch.InvalidValueError, match="empty"):
        polypatch.heal(b.Part())
    with pytest.warns(polypatch.PolypatchWarning, match="^nothing-to-do"):
        assert volume(polypatch.fill(b.Box(10, 10, 10)), b.Part) == approx(1000)
