"""Parts with faces to restore, features to remove and gaps to bridge, each with the body that should come of it.

healing_cases.py POLYPATCH SEED [NAME...]    a line of JSON for each. A seed above 0 turns and moves the parts at random
"""

import json
import math
import subprocess
import sys
import tempfile
from typing import NamedTuple

import check_cad as cad
import numpy as np
from hole_cases import area_and_center, faces, shell_of, write
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert, BRepBuilderAPI_Transform
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeSphere
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS
from real_parts import compound, filleted, summary
from strict_judges import objections


class Case(NamedTuple):
    command: str
    shape: object
    truth: object  # a solid, a volume, or None where any one solid will do
    option: str = ""
    points: tuple = ()


def box(corner, *sizes):
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *sizes).Shape()


def axes(origin, z=(0, 0, 1)):
    return gp_Ax2(gp_Pnt(*origin), gp_Dir(*z))


def rod(origin, radius, length, z=(0, 0, 1)):
    return BRepPrimAPI_MakeCylinder(axes(origin, z), radius, length).Shape()


def unified(shape):
    unify = ShapeUpgrade_UnifySameDomain(shape)
    unify.Build()
    return unify.Shape()


def fuse(shape, other):
    return unified(BRepAlgoAPI_Fuse(shape, other).Shape())


def cut(shape, tool):
    return BRepAlgoAPI_Cut(shape, tool).Shape()


def chamfered(shape, width, is_wanted):
    chamfer = BRepFilletAPI_MakeChamfer(shape)
    for edge in cad.parts(shape, TopAbs_EDGE):
        if is_wanted(*area_and_center(edge, BRepGProp.LinearProperties_s)[1].Coord()):
            chamfer.Add(width, TopoDS.Edge(edge))
    return chamfer.Shape()


def without(shape, *points):
    """The skin without the faces nearest to the points."""
    lost = [min(faces(shape), key=lambda face, point=point: cad.distance(point, [face])) for point in points]
    return shell_of([face for face in faces(shape) if not any(face.IsSame(other) for other in lost)])


def cases():
    def lost(solid, *points):
        return Case("heal", without(solid, *points), solid)

    def bitten(solid, tool):
        return Case("heal", shell_of(faces(cut(shell_of(faces(solid)), tool))), solid)

    def removed(solid, truth, *points):
        return Case("heal", solid, truth, "--remove", points)

    def ball(center, radius):
        return BRepPrimAPI_MakeSphere(gp_Pnt(*center), radius).Shape()

    def stub(origin, way, radius=10):
        """A pipe that ends open at the origin, and heads that way."""
        return without(rod(origin, radius, 20, [-x for x in way]), origin)

    def on_top(x, y, z):
        return abs(z - 20) < 1e-6

    def at_foot(x, y, z):
        return on_top(x, y, z) and math.hypot(x, y) < 12

    block = box((-30, -20, 0), 60, 40, 20)
    boss, post = fuse(block, rod((0, 0, 20), 8, 15)), fuse(block, box((-8, -6, 20), 16, 12, 15))
    step = cut(block, box((0, -20, 10), 30, 40, 10))
    rounded, soft = filleted(block, 4, lambda x, y, z: True), filleted(boss, 3, at_foot)
    bevelled = chamfered(block, 3, on_top)
    shaft = rod((0, 0, 0), 12, 50)
    tee = fuse(shaft, rod((0, 0, 25), 6, 30, (1, 0, 0.2)))
    spindle = BRepPrimAPI_MakeCone(20, 8, 30).Shape()
    sunk = cut(block, fuse(rod((0, 0, -1), 4, 30), rod((0, 0, 14), 8, 10)))
    turns = [(math.cos(k * math.pi / 2), math.sin(k * math.pi / 2), 0) for k in range(4)]
    return {
        "three walls": lost(block, (30, 0, 10), (0, 20, 10), (0, 0, 20)),
        "a top with a boss on it": lost(boss, (20, 0, 20)),
        "a wall under a top that is upside down": Case(
            "heal", compound(without(boss, (8, 0, 27), (0, 0, 35)), without(rod((0, 0, 35), 8, 5), (8, 0, 37), (0, 0, 40))), boss
        ),
        "a chamfer": lost(bevelled, (0, 18.5, 18.5)),
        "a fillet round a boss": lost(soft, (8.9, 0, 20.9)),
        "a ball corner and two of its fillets": lost(rounded, (29, 19, 19), (0, 19, 19), (29, 0, 19)),
        "a cone": lost(spindle, (14, 0, 15)),
        "a pipe with a branch": lost(tee, (-12, 0, 25)),
        "a slanted bore": lost(cut(shaft, rod((-20, 2, 18), 4, 45, (1, 0, 0.3))), (0, 6, 24)),
        "the walls of a window": lost(cut(block, box((-5, -4, -1), 10, 8, 30)), (5, 0, 9), (-5, 0, 9), (0, 4, 9), (0, -4, 9)),
        "a bite from a corner": bitten(block, ball((29, 18, 19), 9)),
        "a bite from a ball corner": bitten(rounded, ball((25, 17, 20), 3)),
        "a bite across a seam": bitten(shaft, ball((12, 0, 50), 6)),
        "a bite from a fillet round a boss": bitten(soft, ball((0, 9, 21), 5)),
        "a bite where two pipes meet": bitten(tee, ball((10.4, 6, 27), 3)),
        "a bite from splines": bitten(BRepBuilderAPI_NurbsConvert(soft).Shape(), ball((0, 9, 21), 5)),
        "all fillets of a block": removed(rounded, block, (0, 19, 19)),
        "a chain of chamfers": removed(bevelled, block, (0, 18.5, 18.5)),
        "the fillet round a boss": removed(soft, boss, (8.9, 0, 20.9)),
        "the fillets round a post": removed(filleted(post, 2, at_foot), post, *((8.6 * x, 6.6 * y, 20.6) for x, y, _ in turns)),
        "a concave fillet": removed(filleted(step, 4, lambda x, y, z: abs(x) + abs(z - 10) + abs(y) < 1), step, (1.2, 0, 11.2)),
        "a boss with its fillet": removed(soft, block, (0, 0, 35)),
        "a boss with a blind bore": removed(cut(boss, rod((0, 0, 28), 3, 10)), block, (8, 0, 27)),
        "a boss round a bore": removed(cut(boss, rod((0, 0, -1), 3, 40)), cut(block, rod((0, 0, -1), 3, 40)), (8, 0, 27)),
        "a counterbore": removed(sunk, cut(block, rod((0, 0, -1), 4, 30)), (8, 0, 17)),
        "a notch in an edge": removed(cut(block, box((-5, 14, 15), 10, 10, 10)), block, (0, 17, 15)),
        "a branch": removed(tee, shaft, (20, 6, 29)),
        "a gap of three diameters": Case("fill", compound(stub((0, 0, 0), (0, 0, 1)), stub((0, 0, 60), (0, 0, -1))), math.pi * 1e4),
        "a bent reducer": Case("fill", compound(stub((0, 0, 0), (0, 0, 1)), stub((30, 0, 45), (-1, 0, -1), 6)), None),
        "a square to a circle": Case(
            "fill", compound(without(box((-10, -10, -20), 20, 20, 20), (0, 0, 0)), stub((4, 0, 40), (0, 0, -1))), None, "--continuity=g2"
        ),
        "a U-bend": Case(
            "fill", compound(stub((0, 0, 0), (0, 0, 1)), stub((50, 0, 0), (0, 0, 1))), None, "--bridge", ((0, 0, 0), (50, 0, 0))
        ),
        "four pipes": Case(
            "fill",
            compound(*(stub([-35 * x for x in way], way) for way in turns)),
            None,
            "--bridge",
            tuple([-35 * x for x in way] for way in turns),
        ),
    }


def judge(program, case, placement):
    with tempfile.TemporaryDirectory() as folder:
        write(BRepBuilderAPI_Transform(case.shape, placement, True).Shape(), f"{folder}/in.step")
        points = ["{}={},{},{}".format(case.option, *gp_Pnt(*point).Transformed(placement).Coord()) for point in case.points]
        command = [program, case.command, f"{folder}/in.step", "-o", f"{folder}/out.step", "--json"]
        done = subprocess.run(command + (points or case.option.split()), capture_output=True, text=True, check=False)
        if done.returncode:
            return [done.stderr]
        made = summary(cad.read(f"{folder}/out.step"))
        faults = objections(f"{folder}/out.step", f"{folder}/in.step")
    faults += [found["message"] for found in json.loads(done.stdout)["diagnostics"] if found["severity"] != "note"]
    right = {"valid": True, "solids": 1}
    if isinstance(case.truth, float):
        right["volume"] = case.truth
    elif case.truth:
        right = {key: value for key, value in summary(case.truth).items() if key != "area"}

    def holds(key):
        return abs(made[key] / right[key] - 1) < 1e-5 if key == "volume" else made[key] == right[key]

    return faults + [f"{key} {made[key]}, not {right[key]}" for key in right if not holds(key)]


if __name__ == "__main__":
    program, seed, *names = sys.argv[1:]
    rng, placement = np.random.default_rng(int(seed)), gp_Trsf()
    for name, case in cases().items():
        if int(seed):
            placement.SetRotation(gp_Ax1(gp_Pnt(*rng.uniform(-100, 100, 3)), gp_Dir(*rng.normal(size=3))), rng.uniform(1, 5))
        if not names or name in names:
            print(json.dumps({"name": name, "faults": judge(program, case, placement)}), flush=True)
