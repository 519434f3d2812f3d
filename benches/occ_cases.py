"""Has Open CASCADE do jobs, and prints a line of JSON for each that it does well, with its best time in seconds.

occ_cases.py finishing FOLDER POLYPATCH   the cases of tests/finishing_cases.py; their files go to FOLDER
occ_cases.py features FOLDER PART         removing some of the features that damage.py finds in a STEP file

damage.py is looked for in the folder that POLYPATCH_TOOLS names.
"""

import importlib
import json
import multiprocessing
import os
import random
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from OCP.Message import Message

PROJECT = Path(__file__).resolve().parents[1]
RUNS = 3
FEATURES_OF_EACH_KIND = 3
# Open CASCADE can hang or crash, so each job has a process of its own, and this long.
SECONDS = 30


def report(job: Callable[[], dict[str, Any] | None]) -> None:
    def work() -> None:
        if record := job():
            print(json.dumps(record), flush=True)

    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    process.join(SECONDS)
    process.kill()


def best_seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=RUNS))


def finishing_job(cases: Any, name: str, case: Any, folder: Path, program: str) -> dict[str, Any] | None:
    folder.mkdir()
    file = folder / "before.step"
    subprocess.run([program, "export", cases.file_of(case.body, folder / "body"), "-o", file], check=True, capture_output=True)
    body = cases.cad.read(str(file))
    record = {"name": name, "command": case.command, "body": str(file), "size": case.size, "setback": case.setback or None}
    if isinstance(case.other, cases.Plane):
        if case.other.point is None:
            case.other.point = cases.np.array(cases.hole_cases.area_and_center(body)[1].Coord())
        record["plane"] = [list(map(float, vector)) for vector in (case.other.point, case.other.normal)]
    elif isinstance(case.other, cases.Outline):
        record["outline"] = str(folder / "outline.obj")
    elif case.other is not None:
        record["other"] = str(folder / "other.step")
    record |= {"at": [list(map(float, point)) for point in case.at], "options": cases.options_of(case, folder)}
    for way, shape in enumerate(cases.peer(case, body)):
        try:
            cases.check(case, body, shape)
        except AssertionError:
            continue
        return record | {"seconds": best_seconds(partial(nth_way, cases, case, body, way))}
    return None


def nth_way(cases: Any, case: Any, body: Any, way: int) -> Any:
    """The ways that failed before it count too, as they would for a user."""
    return next(islice(cases.peer(case, body), way, None))


def feature_job(damage: Any, part: Any, file: Path, faces: tuple[int, ...]) -> dict[str, Any] | None:
    defeature = partial(damage.without_fillet, part, faces)
    healed = defeature()
    left = damage.faces_of(healed)
    if len(left) >= len(part.faces) or damage.free_edges(left) or not damage.is_valid(healed):
        return None
    points = [list(map(float, damage.point_on(part.faces[number]))) for number in faces]
    options = [f"--remove={x},{y},{z}" for x, y, z in points]
    record = {"name": Path(part.path).stem, "command": "heal", "body": str(file), "at": points, "options": options}
    return record | {"seconds": best_seconds(defeature)}


def main(verb: str, folder: Path, argument: str) -> None:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    if verb == "finishing":
        sys.path.insert(0, str(PROJECT / "tests"))
        cases = importlib.import_module("finishing_cases")
        for name, case in cases.cases().items():
            report(partial(finishing_job, cases, name, case, folder / name, argument))
    else:
        sys.path.insert(0, os.environ.get("POLYPATCH_TOOLS", str(PROJECT.parent / "shared/tools")))
        damage = importlib.import_module("damage")
        part, file = damage.Part(argument), folder / Path(argument).name
        damage.write(part.solid, file)
        for groups in damage.features(part).values():
            for faces in random.Random(0).sample(groups, min(len(groups), FEATURES_OF_EACH_KIND)):
                report(partial(feature_job, damage, part, file, faces))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
