"""evaluate.py SCENE COUNT prints the best time, in seconds, to evaluate a scene's patch on a square grid of COUNT by COUNT points."""

import sys
import timeit

import numpy as np
import polypatch

if __name__ == "__main__":
    patch, along = polypatch.Scene.open(sys.argv[1]).patch(), np.linspace(-0.5, 0.5, int(sys.argv[2]))
    points = np.stack(np.meshgrid(along, along, indexing="ij"), axis=-1).reshape(-1, 2)
    print(min(timeit.repeat(lambda: patch.evaluate(points), number=1, repeat=5)))
