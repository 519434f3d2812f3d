"""CAD parts through Polypatch, judged by Open CASCADE. Each verb prints lines of JSON.

real_parts.py write FOLDER                 parts of our own, with every kind of surface and structure
real_parts.py reopen POLYPATCH FILE...     each as STEP and as Open CASCADE's two kinds of IGES, exported again;
                                           without a file, our own parts
real_parts.py replace POLYPATCH FILE...    each tangent spherical, toroidal or free-form face, replaced in turn
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import check_cad as cad
import numpy as np
from hole_cases import area_and_center, faces, write
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.ElCLib import ElCLib
from OCP.Geom import Geom_OffsetSurface
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Elips, gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SOLID, TopAbs_WIRE
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound
from strict_judges import INVALID, objections, read_as_written

# Two faces that meet at less than this many degrees are tangent.
TANGENT = 0.2
BLENDS = ("Sphere", "Torus", "BSplineSurface")


def kind(face):
    return BRepAdaptor_Surface(face).GetType().name.removeprefix("GeomAbs_")


def wire(*edges):
    maker = BRepBuilderAPI_MakeWire()
    for edge in edges:
        maker.Add(BRepBuilderAPI_MakeEdge(*edge).Edge())
    return maker.Wire()


def dome(conic, start, end):
    """An arc that ends on the z axis, turned about it, on a flat base."""
    foot, tip = (ElCLib.Value_s(angle, conic) for angle in (start, end))
    center = gp_Pnt(0, 0, foot.Z())
    profile = BRepBuilderAPI_MakeFace(wire([conic, start, end], [tip, center], [center, foot])).Face()
    return BRepPrimAPI_MakeRevol(profile, gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1))).Shape()


def filleted(shape, radius, is_wanted):
    fillet = BRepFilletAPI_MakeFillet(shape)
    for edge in cad.parts(shape, TopAbs_EDGE):
        if is_wanted(*area_and_center(edge, BRepGProp.LinearProperties_s)[1].Coord()):
            fillet.Add(radius, TopoDS.Edge(edge))
    return fillet.Shape()


def compound(*shapes):
    whole, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def own_parts():
    def cut(shape, tool):
        return BRepAlgoAPI_Cut(shape, tool).Shape()

    def axes(origin, z, x=None):
        return gp_Ax2(gp_Pnt(*origin), gp_Dir(*z), gp_Dir(*x)) if x else gp_Ax2(gp_Pnt(*origin), gp_Dir(*z))

    def upright(x):
        return axes((x, 0, 0), (0, -1, 0), (1, 0, 0))

    ball, ring = BRepPrimAPI_MakeSphere(20).Shape(), BRepPrimAPI_MakeTorus(30, 8).Shape()
    cone, pipe = BRepPrimAPI_MakeCone(15, 0, 30).Shape(), BRepPrimAPI_MakeCylinder(10, 50).Shape()
    plate = BRepPrimAPI_MakeBox(gp_Pnt(-30, -25, -8), 60, 50, 8).Shape()
    oval = BRepBuilderAPI_MakeFace(wire([gp_Elips(axes((0, 0, 0), (0, 0, 1)), 20, 9)])).Face()
    prism = BRepPrimAPI_MakePrism(oval, gp_Vec(3, 0, 25)).Shape()
    wall = next(face for face in faces(prism) if kind(face) == "SurfaceOfExtrusion")
    post = filleted(BRepPrimAPI_MakeBox(gp_Pnt(-14, -9, 0), 28, 18, 20).Shape(), 5, lambda x, y, z: abs(z - 10) < 1)
    return {
        "ball": ball,
        "ring": ring,
        "cone": cone,
        "cut-cone": cut(cone, BRepPrimAPI_MakeBox(gp_Pnt(6, -20, -1), 20, 40, 40).Shape()),
        "cut-ball": BRepAlgoAPI_Common(ball, BRepPrimAPI_MakeBox(axes((0, -30, -30), (0, 0, 1), (1, 0.3, 0)), 60, 60, 60).Shape()).Shape(),
        "cross-drilled": cut(pipe, BRepPrimAPI_MakeCylinder(axes((-20, 1, 25), (1, 0, 0.2)), 5, 40).Shape()),
        "drilled-ring": cut(ring, BRepPrimAPI_MakeCylinder(axes((30, 0, -20), (0, 0, 1)), 4, 40).Shape()),
        "lemon": dome(gp_Circ(upright(-12), 20), -0.3, math.acos(12 / 20)),
        "apple": dome(gp_Circ(upright(12), 20), -0.3, math.acos(-12 / 20)),
        "egg": dome(gp_Elips(upright(0), 25, 16), -0.3, math.pi / 2),
        "oval-prism": prism,
        "offset": BRepBuilderAPI_MakeFace(Geom_OffsetSurface(BRep_Tool.Surface_s(wall), 2.0), 0.3, 4.0, -20, -2, 1e-7).Face(),
        "spline-ball": BRepBuilderAPI_NurbsConvert(ball).Shape(),
        "spline-ring": BRepBuilderAPI_NurbsConvert(ring).Shape(),
        "hollow": cut(ball, BRepPrimAPI_MakeBox(gp_Pnt(-5, -6, -7), 10, 12, 14).Shape()),
        "cube-in-ring": compound(ring, BRepPrimAPI_MakeBox(gp_Pnt(-5, -5, -5), 10, 10, 10).Shape()),
        "touching": compound(plate, BRepPrimAPI_MakeBox(gp_Pnt(-30, -25, 0), 60, 50, 5).Shape()),
        "rounded-block": filleted(plate, 3, lambda x, y, z: True),
        "round-boss": filleted(BRepAlgoAPI_Fuse(plate, pipe).Shape(), 4, lambda x, y, z: math.hypot(x, y, z) < 1),
        "oblong-boss": filleted(BRepAlgoAPI_Fuse(plate, post).Shape(), 3, lambda x, y, z: abs(z) < 1e-6 and math.hypot(x, y) < 20),
    }


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-7)
    return properties.Mass()


def summary(shape):
    solids = len(list(cad.parts(shape, TopAbs_SOLID)))
    return {
        "valid": BRepCheck_Analyzer(shape).IsValid(),
        "solids": solids,
        "faces": len(faces(shape)),
        "kinds": Counter(map(kind, faces(shape))),
        "area": area_and_center(shape)[0],
        "volume": volume(shape) if solids else 0.0,
    }


def mesh_summary(path):
    """Of a binary STL. It is watertight if each side of a triangle is met as often in the other direction."""
    corners = np.fromfile(path, np.dtype([("", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")]), offset=84)["corners"]
    points = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3).astype(np.int64)
    starts, ends = points.ravel(), np.roll(points, 1, axis=1).ravel()
    a, b, c = corners.astype(float).transpose(1, 0, 2)
    return {
        "area": np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2,
        "volume": (a * np.cross(b, c)).sum() / 6,
        "watertight": bool((np.sort(starts << 32 | ends) == np.sort(ends << 32 | starts)).all()),
        "triangles": len(points),
    }


def run(*command):
    """The codes of the warnings and errors, or else why it failed; and whether it was done."""
    done = subprocess.run([*map(str, command), "--json"], capture_output=True, text=True, check=False)
    if done.returncode:
        return [done.stderr], False
    return [found["code"] for found in json.loads(done.stdout)["diagnostics"] if found["severity"] != "note"], True


def meshed_area(shape):
    """Open CASCADE integrates over an extruded conic badly, by 2%, but meshes it well."""
    properties = GProp_GProps()
    BRepMesh_IncrementalMesh(shape, 1e-4 * cad.diagonal(shape), False, 0.1)
    BRepGProp.SurfaceProperties_s(shape, properties, False, True)
    return properties.Mass()


def reopen(program, path):
    """`path` may be the name of one of our own parts, which is then compared as built: Open CASCADE cannot read its
    own domes back."""
    is_own = not Path(path).exists()
    shape, reports = own_parts()[path] if is_own else cad.read(path), []
    original = summary(shape)
    with tempfile.TemporaryDirectory() as folder:
        if is_own:
            path = f"{folder}/{path}.step"
            write(shape, path)
        sources = {"step": path, "iges faces": f"{folder}/faces.igs", "iges solid": f"{folder}/solid.igs"}
        for mode, name in enumerate(["iges faces", "iges solid"]):
            writer = IGESControl_Writer("MM", mode)
            writer.AddShape(shape)
            writer.Write(sources[name])
        is_swept = {"SurfaceOfExtrusion", "OffsetSurface"} & set(original["kinds"])
        original["true_area"] = meshed_area(shape) if is_swept else original["area"]
        sources["own iges"] = f"{folder}/own.igs"
        run(program, "export", path, "-o", sources["own iges"])
        for form, source in sources.items():
            faults, is_done = run(program, "export", source, "-o", f"{folder}/out.step")
            report = {"file": Path(path).stem, "form": form, "faults": faults, "original": original}
            if is_done and run(program, "export", source, "-o", f"{folder}/out.stl")[1]:
                report |= {"exported": summary(cad.read(f"{folder}/out.step")), "mesh": mesh_summary(f"{folder}/out.stl")}
                report["objections"] = objections(f"{folder}/out.step", path)
            if form == "own iges":
                report["iges_area"] = sum(abs(area_and_center(face)[0]) for face in faces(cad.read(source)))
            reports.append(report)
    return reports


def inner_point(face):
    BRepMesh_IncrementalMesh(face, 0.01 * cad.diagonal(face))
    mesh = BRep_Tool.Triangulation_s(face, TopLoc_Location())
    triangles = [[mesh.UVNode(k) for k in mesh.Triangle(index + 1).Get()] for index in range(mesh.NbTriangles())]
    points = [BRepAdaptor_Surface(face).Value(sum(p.X() for p in t) / 3, sum(p.Y() for p in t) / 3) for t in triangles]
    return min(points, key=area_and_center(face)[1].Distance).Coord()


def tangent_blends(path):
    """The kind of each, and a point within it."""
    all_faces = faces(cad.read(path))
    edges = cad.faces_by_edge(all_faces)
    for face in all_faces:
        own = [uses for uses in edges if any(other.IsSame(face) for _, other in uses)]
        is_blend = kind(face) in BLENDS and len(list(cad.parts(face, TopAbs_WIRE))) == 1
        if is_blend and all(len(uses) == 2 and cad.crease_degrees(uses) < TANGENT for uses in own):
            yield kind(face), inner_point(face)


def replace(program, path, blend):
    with tempfile.TemporaryDirectory() as folder:
        point = ",".join(map(str, blend[1]))
        faults, is_done = run(program, "fill", path, "--replace", point, "-o", f"{folder}/out.step")
        report = {"file": Path(path).stem, "kind": blend[0], "point": point, "faults": faults, "valid": False}
        if not is_done:
            return report
        shape = read_as_written(f"{folder}/out.step")
        report["objections"] = objections(f"{folder}/out.step", path, shape)
        # What the file names as a patch comes last.
        count = Path(f"{folder}/out.step").read_text().count("ADVANCED_FACE('Patch")
    new = faces(shape)[-count:]
    rim = [uses for uses in cad.faces_by_edge(faces(shape)) if any(face.IsSame(other) for _, face in uses for other in new)]
    is_solid = len(list(cad.parts(shape, TopAbs_SOLID))) == 1 and all(len(uses) == 2 for uses in rim)
    return report | {
        "valid": is_solid and INVALID not in report["objections"],
        "crease": max(map(cad.crease_degrees, rim)) if is_solid else 180.0,
        "faces": count,
        "poles": sum(map(cad.poles, new)),
    }


if __name__ == "__main__":
    verb, target, *paths = sys.argv[1:]
    if verb == "write":
        for name, shape in own_parts().items():
            write(shape, f"{target}/{name}.step")
        sys.exit()
    with ProcessPoolExecutor(2) as pool:
        if verb == "reopen":
            jobs = [pool.submit(reopen, target, path) for path in paths or own_parts()]
            reports = (report for job in jobs for report in job.result())
        else:
            jobs = [pool.submit(replace, target, path, blend) for path in paths for blend in tangent_blends(path)]
            reports = (job.result() for job in jobs)
        for report in reports:
            print(json.dumps(report), flush=True)
