"""Makes the coasts and borders that msn ships, from Natural Earth at 1:50 million.

    npm pack world-atlas@2.0.2
    python tools/earth.py world-atlas-2.0.2.tgz

Natural Earth is in the public domain. The package world-atlas, by Michael Bostock, carries it as
TopoJSON, in which each stretch of coast or border is an arc that the countries refer to by number.
"""

import json
import sys
import tarfile
from collections import Counter
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parents[1] / "codemr_lang/reporting/figures/atlas/earth.npz"


def rings(collection):
    """Yield the arcs of each outline."""
    for shape in collection["geometries"]:
        for polygon in [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]:
            yield from polygon


def unwrapped(line):
    """Let longitudes run on past the date line, so that no line jumps across the world."""
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


def outline(ring, arcs):
    points = unwrapped(np.vstack([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring]))
    if abs(points[0, 0] - points[-1, 0]) < 180:
        return points
    back = np.linspace(points[-1, 0], points[0, 0], 73)  # Antarctica closes along the pole
    return np.vstack([points, np.column_stack([back, np.full(73, -90)]), points[:1]])


def packed(name, lines):
    """Keep the steps between points, in hundredths of a degree, since those compress well."""
    lines = [np.round(100 * line).astype(np.int32) for line in lines]
    lines = [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in lines]
    steps = np.diff(np.vstack(lines), axis=0, prepend=0).T.astype(np.int32, order="C")
    return {name: steps, f"{name}_lengths": np.array([len(line) for line in lines], np.int32)}


def main(archive):
    with tarfile.open(archive) as package:
        world = json.load(package.extractfile("package/countries-50m.json"))
    scale, shift = world["transform"]["scale"], world["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in world["arcs"]]
    land = [outline(ring, arcs) for ring in rings(world["objects"]["land"])]
    land = [points for points in land if points[:, 1].max() > -89]
    uses = Counter(max(n, ~n) for ring in rings(world["objects"]["countries"]) for n in ring)
    borders = [unwrapped(arcs[n]) for n, count in uses.items() if count > 1]
    np.savez_compressed(TARGET, **packed("land", land), **packed("borders", borders))


if __name__ == "__main__":
    main(sys.argv[1])
