#!/usr/bin/env python3
"""Rhino files in and out, judged by rhino3dm and Open CASCADE. Prints a line for each file, and how many hold.

    rhino.py POLYPATCH read FILE.3dm...    the faces and solids that rhino3dm counts, on its surfaces, as valid STEP
    rhino.py POLYPATCH write FILE...       valid in rhino3dm, closed where ours are, and with the same area when read again
    rhino.py POLYPATCH made                files that rhino3dm makes in versions 3 to 8, against formulas
    rhino.py POLYPATCH sample FILE.3dm     writes those as one file, which is how cases/kinds.3dm was made
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import check_cad as cad
import rhino3dm as rhino
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_SHELL
from rhino3dm import Point3d, Transform, Vector3d

PROBES = 60


def run(program, *arguments):
    done = subprocess.run([program, *map(str, arguments), "--json"], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.strip())
    return json.loads(done.stdout)


def farthest(shape, points):
    """From the shells, since a point within a solid is at no distance from it."""
    shells = list(cad.parts(shape, TopAbs_SHELL))
    vertices = [BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex() for point in points]
    return max((min(BRepExtrema_DistShapeShape(vertex, shell).Value() for shell in shells) for vertex in vertices), default=0)


def as_brep(geometry):
    if isinstance(geometry, rhino.Extrusion):
        return geometry.ToBrep(True)
    return geometry if isinstance(geometry, rhino.Brep) else None


def points_on(geometry):
    if isinstance(geometry, rhino.SubD):
        finer = geometry.Duplicate()
        finer.Subdivide(2)
        return [vertex.SurfacePoint for vertex in finer.Vertices]
    brep = as_brep(geometry)
    if brep is None:
        return []
    meshes = [face.GetMesh(rhino.MeshType.Any) for face in brep.Faces]
    on_edges = [edge.PointAt(edge.Domain.T0 + t * (edge.Domain.T1 - edge.Domain.T0)) for edge in brep.Edges for t in (0.2, 0.7)]
    return on_edges + [vertex for mesh in meshes if mesh for vertex in mesh.Vertices]


def some_points(model):
    scale = rhino.UnitSystem.UnitScale(model.Settings.ModelUnitSystem, rhino.UnitSystem.Millimeters)
    points = [(scale * point.X, scale * point.Y, scale * point.Z) for item in model.Objects for point in points_on(item.Geometry)]
    return random.Random(1).sample(points, min(PROBES, len(points))), scale


def read(program, path, folder):
    model = rhino.File3dm.Read(str(path))
    geometries = [item.Geometry for item in model.Objects]
    breps = [brep for brep in map(as_brep, geometries) if brep]
    cages = [geometry for geometry in geometries if isinstance(geometry, rhino.SubD)]
    info = run(program, "info", path)
    run(program, "export", path, "-o", folder / "out.step")
    found = cad.inspect(str(folder / "out.step"))
    points, scale = some_points(model)
    off = farthest(cad.read(str(folder / "out.step")), points)
    solids = sum(body.IsSolid for body in breps + cages)
    # Rhino counts no faces for a SubD, and bare curves are filled here.
    has_faces = bool(cages) or not breps or len(info["patches"]) == sum(len(brep.Faces) for brep in breps)
    is_near = off <= scale * model.Settings.ModelAbsoluteTolerance
    holds = has_faces and found["valid"] and found["solids"] == info["solids"] == solids and is_near
    return holds, f"{len(info['patches'])} faces, {found['solids']} solids, valid {found['valid']}, off {off:.1e}"


def write(program, path, folder):
    ours = run(program, "export", path, "-o", folder / "out.3dm")
    model = rhino.File3dm.Read(str(folder / "out.3dm"))
    faults = [" ".join(log.split())[:300] for is_valid, log in (item.Geometry.IsValidWithLog for item in model.Objects) if not is_valid]
    solids = sum(item.Geometry.IsSolid for item in model.Objects if isinstance(item.Geometry, rhino.Brep))
    run(program, "export", path, "-o", folder / "first.step")
    again = run(program, "export", folder / "out.3dm", "-o", folder / "again.step")
    before, after = (cad.inspect(str(folder / name)) for name in ("first.step", "again.step"))
    change = abs(after["area"] / before["area"] - 1)
    is_whole = solids == ours["solids"] == again["solids"] and before["free_edges"] == after["free_edges"]
    return not faults and is_whole and change < 1e-4, f"{solids} of {ours['solids']} solids, area changed by {change:.0e} {faults[:1]}"


def box(size):
    return rhino.Brep.CreateFromBoundingBox(rhino.BoundingBox(0, 0, 0, *size))


def cylinder(radius, height):
    return rhino.Cylinder(rhino.Circle(radius), height).ToBrep(True, True)


def attributes(**values):
    result = rhino.ObjectAttributes()
    for name, value in values.items():
        setattr(result, name, value)
    return result


def solids_of_every_kind(model):
    model.Objects.AddBrep(box((1, 2, 3)))
    ball = rhino.Sphere(Point3d(0, 0, 0), 1)
    for k, brep in enumerate([cylinder(1, 2), ball.ToBrep(), rhino.Brep.CreateQuadSphere(ball)], 1):
        brep.Translate(Vector3d(10 * k, 0, 0))
        model.Objects.AddBrep(brep)
    outline = rhino.PolylineCurve([Point3d(x, y, 0) for x, y in [(50, 0), (54, 0), (54, 4), (50, 4), (50, 0)]])
    model.Objects.AddExtrusion(rhino.Extrusion.Create(outline, 2, True))
    return {"solids": 5, "volume": 6 + 2 * math.pi + 8 / 3 * math.pi + 32}


def in_inches_with_hidden_things(model):
    model.Settings.ModelUnitSystem = rhino.UnitSystem.Inches
    layer = rhino.Layer()
    layer.Name, layer.Visible = "Tooling", False
    hidden = model.Layers.Add(layer)
    red = attributes(Name="Gehäuse 外壳", ObjectColor=(255, 0, 0, 255), ColorSource=rhino.ObjectColorSource.ColorFromObject)
    model.Objects.AddBrep(box((1, 1, 2)), red)
    model.Objects.AddBrep(box((5, 5, 5)), attributes(LayerIndex=hidden))
    model.Objects.AddBrep(box((7, 7, 7)), attributes(Mode=rhino.ObjectMode.Hidden))
    model.Objects.AddPoint(1, 2, 3)
    written = ["Geh\\X2\\00E4\\X0\\use", "COLOUR_RGB('',1.,0.,0.)"]
    return {"solids": 1, "volume": 2 * 25.4**3, "said": "1 hidden, 1 on hidden layers, 1 points", "written": written}


def nested_blocks(model):
    def define(name, geometries):
        plain = tuple(attributes() for _ in geometries)
        index = model.InstanceDefinitions.Add(name, "", "", "", Point3d(0, 0, 0), tuple(geometries), plain)
        return model.InstanceDefinitions[index].Id

    def stretched(x, y, z, along):
        transform = Transform.Translation(along, 0, 0)
        transform.M00, transform.M11, transform.M22 = x, y, z
        return transform

    pin = define("Pin", [cylinder(1, 2)])
    pair = define("Pair", [rhino.InstanceReference(pin, Transform.Translation(0, y, 0)) for y in (0, 5)])
    for k, scales in enumerate([(1, 1, 1), (1, 1, 1), (-1, 1, 1), (2, 2, 2), (3, 1, 1)]):
        model.Objects.AddInstanceObject(rhino.InstanceReference(pair, stretched(*scales, 20 * k)))
    return {"solids": 10, "volume": 14 * 4 * math.pi, "written": ["'Pair'", "'Pin'"]}


def mesh_beside_a_body(model):
    mesh = rhino.Mesh()
    for k in range(400):
        mesh.Vertices.Add(k % 20, k // 20, -1)
    for k in (row * 20 + column for row in range(19) for column in range(19)):
        mesh.Faces.AddFace(k, k + 1, k + 21, k + 20)
    model.Objects.AddMesh(mesh)
    model.Objects.AddBrep(box((1, 1, 1)))
    return {"solids": 1, "volume": 1, "said": "a mesh of 722 triangles"}


def empty_model():
    model, layer = rhino.File3dm(), rhino.Layer()
    layer.Name = "Default"
    model.Layers.Add(layer)
    return model


def made(program, case, folder):
    make, version = case
    model = empty_model()
    right = make(model)
    model.Write(str(folder / "made.3dm"), version)
    said = " ".join(note["message"] for note in run(program, "export", folder / "made.3dm", "-o", folder / "out.step")["diagnostics"])
    found, text = cad.inspect(str(folder / "out.step")), (folder / "out.step").read_text()
    is_told = right.get("said", "") in said and all(word in text for word in right.get("written", []))
    holds = found["valid"] and found["solids"] == right["solids"] and abs(found["volume"] / right["volume"] - 1) < 1e-5 and is_told
    return holds, f"{found['solids']} solids, volume {found['volume']:.6g} of {right['volume']:.6g} {said}"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    program, job, paths = sys.argv[1], sys.argv[2], [Path(path) for path in sys.argv[3:]]
    makers = (solids_of_every_kind, in_inches_with_hidden_things, nested_blocks, mesh_beside_a_body)
    files = {f"{make.__name__} {version}": (make, version) for make in makers for version in range(3, 9)}
    cases = files if job == "made" else {path.name: path for path in paths}
    if job == "sample":
        model = empty_model()
        for make in (solids_of_every_kind, nested_blocks, mesh_beside_a_body):
            make(model)
        sys.exit(not model.Write(str(paths[0]), 5))
    with tempfile.TemporaryDirectory() as scratch:
        verdicts = []
        for name, case in cases.items():
            try:
                holds, figures = {"read": read, "write": write, "made": made}[job](program, case, Path(scratch))
            except RuntimeError as error:
                holds, figures = False, str(error)
            verdicts.append(holds)
            print(name, "holds" if holds else "FAILS", figures, flush=True)
    print(f"{sum(verdicts)}/{len(verdicts)} hold")
