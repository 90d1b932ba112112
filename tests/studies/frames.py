"""Short ways to write frames and shells."""

import numpy as np

from tests.studies.builders import DENSITY, YOUNG, Solved, condition, edges, points, section

WIDTH, HEIGHT, LENGTH = 0.02, 0.01, 2.0
AREA, INERTIA = WIDTH * HEIGHT, WIDTH * HEIGHT**3 / 12
RIGIDITY, LINE_MASS = YOUNG * INERTIA, DENSITY * AREA
CANTILEVER_ROOTS = np.array([1.8751040687, 4.6940911330, 7.8547574382, 10.9955407349])
ROOT, TIP, SPAN = points("x == 0"), points(f"x == {LENGTH}"), edges("x >= 0")
CLAMP = condition("fixed", ROOT)
PINS = [condition("displacement", ROOT, ux=0, uy=0), condition("displacement", TIP, uy=0)]


def frame(*corners, members=None):
    members = members or [[index, index + 1] for index in range(len(corners) - 1)]
    return {"kind": "frame", "name": "frame", "points": corners, "members": members}


def beam(on=None, material=None, **keys):
    shape = {} if "shape" in keys else {"shape": "rectangle", "width": WIDTH, "height": HEIGHT}
    return {**section("beam", on, **(material or {})), "shear": False, **shape, **keys}


def bar(on=None, area=AREA, **material):
    return {**section("bar", on, **material), "area": area}


def study(kind, **keys):
    return {"only": {"kind": kind, **keys}}


def strip(conditions, studies=None, sections=None, divisions=None, dim=2, **regions):
    """One member along x."""
    geometry = frame([0] * dim, [LENGTH] + [0] * (dim - 1))
    space = "3d" if dim == 3 else "plane"
    return Solved(
        geometry, sections or beam(), conditions, {"divisions": divisions}, space=space, studies=studies, **regions
    )


def shell(geometry, thickness, conditions, mesh, studies=None, others=(), **material):
    sections = [section("shell", thickness=thickness, **material), *others]
    return Solved(geometry, sections, conditions, mesh, space="3d", studies=studies)


def beam_frequencies(roots):
    return np.asarray(roots) ** 2 * np.sqrt(RIGIDITY / LINE_MASS) / (2 * np.pi * LENGTH**2)
