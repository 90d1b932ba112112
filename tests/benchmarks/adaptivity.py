"""What adaptivity saves, at equal true error.

    python tests/benchmarks/adaptivity.py

Each fixed step or uniform mesh is refined until it is as accurate as the adaptive run, judged by a closed form.
"""

import math
import tomllib
import warnings

import numpy as np
from scipy.special import erfc, exp1

import fegui
from fegui.shipped import EXAMPLES

SLAB_TIMES, SLAB_DEPTHS = (0.1, 1.0, 10.0, 30.0), np.array([0.25, 0.5, 1, 2])  # depths in units of √(a·t)
PATIENCE = {"steps": 2000, "peak_cells": 30_000, "dofs": 200_000}
ELL_ENERGY = 0.2140758027  # by NGSolve at order 8 on a graded mesh


def example(name):
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))


def solved(model):
    project = fegui.build(model).solve()
    return project, next(iter(project._data.results.values())).summary


def slab(size, order, **study):
    """The worst error in kelvin of a 100 K jump, over four times and four depths."""
    model = example("heated_slab")
    model["mesh"] |= {"size": size, "order": order}
    model["geometry"][0]["size"][1] = "2 mm"
    model["studies"]["soak"] |= {"end": SLAB_TIMES[-1], "adapt": None, **study}
    model["probes"] = {f"{time}": {"read": "temperature", "at": [0, 0], "time": time} for time in SLAB_TIMES}
    project, facts = solved(model)
    errors = [
        project.probe(read="temperature", at=[depth * math.sqrt(1e-5 * time), 0], time=time)
        - 293.15
        - 100 * erfc(depth / 2)
        for time in SLAB_TIMES
        for depth in SLAB_DEPTHS
    ]
    return np.abs(errors).max(), facts


def line_source(size, **study):
    """The worst relative error at 10 m from the wire, at three times. The far edges are not yet felt."""
    model, times = example("line_source"), (1e-6, 1e-5, 5e-5)
    model["mesh"] |= {"size": size, "order": 2}
    model["studies"]["spread"] |= {"end": times[-1], "adapt": None, **study}
    model["probes"] = {
        f"{time}": {"read": "temperature", "at": [10, 0], "time": time, "unit": "degC"} for time in times
    }
    project, facts = solved(model)
    return max(
        abs(project.probe(f"{t}") / (1.6 * exp1(100 * 1e-8 / (4 * t)) / (4 * math.pi)) - 1) for t in times
    ), facts


def ell(size, **study):
    """The true relative error in the energy norm."""
    project, facts = solved(
        {
            "space": "plane",
            "geometry": [
                {"kind": "polygon", "name": "ell", "points": [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]]}
            ],
            "regions": {"rim": {"edges": "x > -2"}, "all": {"faces": "x > -2"}},
            "materials": {"unit": {"conductivity": 1}},
            "sections": [{"kind": "plane_strain", "material": "unit"}],
            "mesh": {"size": size},
            "conditions": [
                {"kind": "temperature", "on": "rim", "value": 300},
                {"kind": "heat_source", "on": "all", "density": 1},
            ],
            "studies": {"steady": {"kind": "heat", **study}},
        }
    )
    return math.sqrt(1 - 3 * (project.probe(read="temperature", reduce="mean") - 300) / ELL_ENERGY), facts


def compare(title, count, adaptive, plain, start):
    """`plain` takes a step or a size, which is halved until it does as well or takes too long."""
    error, facts = adaptive
    while (outcome := plain(start))[0] > error and outcome[1][count] < PATIENCE[count]:
        start /= 2
    print(f"{title}: {facts[count]:,} {count} for an error of {error:.2g},", end=" ")
    print(f"against {outcome[1][count]:,} for {outcome[0]:.2g}", flush=True)


def main():
    warnings.simplefilter("ignore")
    for scheme, tolerance in (("tr_bdf2", 0.001), ("backward_euler", 0.01)):
        compare(
            f"Slab, {scheme}",
            "steps",
            slab(5e-4, 2, scheme=scheme, time_tolerance=tolerance),
            lambda step, s=scheme: slab(5e-4, 2, scheme=s, step=step),
            0.1,
        )
    compare("Line source", "steps", line_source(4.0), lambda step: line_source(4.0, step=step), 1e-6)
    compare("Line source, mesh", "peak_cells", line_source(62.5, adapt={"tolerance": 0.01}), line_source, 16.0)
    compare("L-shape", "dofs", ell(0.25, adapt={"tolerance": 0.01}), ell, 0.1)


if __name__ == "__main__":
    main()
