"""The papers' schemes on one five-sided loop, coloured by mean curvature. Writes schemes.png."""

import matplotlib.pyplot as plt
import numpy as np
import polypatch

SCHEMES: list[polypatch.Scheme] = ["cb", "mp", "gb", "hybrid"]

angles = np.linspace(0, 2 * np.pi, 11)
rim = np.column_stack([50 * np.cos(angles), 50 * np.sin(angles), 12 * np.cos(2 * angles)])
rim[1::2] *= [0.88, 0.88, 1.2]
scene = polypatch.Scene.from_curves([rim[k : k + 3] for k in range(0, 10, 2)])

figure, plots = plt.subplots(1, len(SCHEMES), figsize=(13, 3.4), layout="constrained")
for scheme, plot in zip(SCHEMES, plots, strict=True):
    patch = scene.patch(scheme=scheme)
    parameters, triangles = patch.grid(60)
    points = patch.evaluate(parameters)
    x, y, _ = points.position.T
    colors = plot.tripcolor(x, y, points.mean, triangles=triangles, shading="gouraud", cmap="coolwarm", vmin=-0.02, vmax=0.02)
    plot.set(title=f"{scheme}: variation {scene.measure(scheme).curvature_variation:.3f}", aspect="equal")
    plot.axis("off")
figure.colorbar(colors, ax=plots, label="mean curvature, 1/mm")
figure.savefig("schemes.png")
