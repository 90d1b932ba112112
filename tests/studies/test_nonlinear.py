"""Paths and large motions against closed forms and published benchmarks."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import ellipk

import fegui
from fegui import InputError, SolveError
from fegui.files.projects import ProjectData
from fegui.model.model import Model
from fegui.progress import Progress
from fegui.shipped import EXAMPLES
from fegui.workspace import batch
from tests.studies.builders import (
    EXPANSION,
    YOUNG,
    Solved,
    box,
    condition,
    edges,
    faces,
    meshed,
    points,
    polar,
    rectangle,
    section,
    sector,
)
from tests.studies.frames import (
    AREA,
    CLAMP,
    LENGTH,
    LINE_MASS,
    PINS,
    RIGIDITY,
    ROOT,
    TIP,
    bar,
    beam,
    frame,
    strip,
    study,
)

LARGE, END = study("static", nonlinear=True), [LENGTH, 0]
EULER = np.pi**2 * RIGIDITY / LENGTH**2
RISE, STIFF = 0.3, YOUNG * AREA / (1 + 0.3**2) ** 1.5
LIMIT = 2 * STIFF * RISE**3 / 27**0.5


def arch(studies, load=1.0, order=None):
    conditions = [condition("fixed", points("y == 0")), condition("force", points("x == 0"), [0, -load])]
    return Solved(frame([-1, 0], [0, RISE], [1, 0]), bar(), conditions, {"order": order}, studies=studies)


def control(until, at=(0, RISE), dof="uy", **keys):
    return study("path", control={"at": at, "dof": dof, "until": until}, **keys)


@pytest.mark.parametrize(
    ("method", "load", "order"),
    [("arc_length", 1e-6, 1), ("arc_length", 1e12, 2), ("displacement", 1, 3), ("minimum_residual", 1, 1)],
)
def test_the_arch_follows_its_cubic(method, load, order):
    solved = arch(control(-0.7, method=method), load, order)
    path = solved.result.motion
    drop = -path.controls
    assert path.factors * load == approx(STIFF * drop * (RISE - drop) * (2 * RISE - drop), abs=1e-7 * LIMIT)
    assert solved("limit_loads") == approx([LIMIT / load, -LIMIT / load], rel=1e-7)
    assert solved("uy", [0, RISE], point=path.limits[0]) == approx(-RISE * (1 - 3**-0.5), rel=1e-4)
    assert (np.diff(drop) > 0).all() and drop[-1] == approx(0.7)
    between = np.abs(drop - RISE) - RISE / 3**0.5
    assert ((path.unstable > 0) == (between < 0))[np.abs(between) > 1e-3].all()
    assert solved("reaction") == approx([0, load * solved("load_factor")], abs=1e-6 * LIMIT)
    assert solved("axial_force", [0.5, RISE / 2]) == approx(load * solved("load_factor") / 2 * np.hypot(1, 0.4) / 0.4)


def test_a_static_study_stops_at_the_limit_and_keeps_its_path():
    assert arch(LARGE, 0.99 * LIMIT)("uy", [0, RISE]) > -RISE * (1 - 3**-0.5)
    model, seen = arch(LARGE).project.model, []
    model["conditions"][1]["value"] = [0, -4 * LIMIT]
    with pytest.raises(SolveError, match=r'limit at 0\.25 times .* "path"'):
        batch.solve(ProjectData(Model(model)), None, Progress(watcher=seen.append))
    assert seen[-1].motion.factors[-1] == approx(0.25) and not seen[-1].is_finished


def test_displacement_control_gives_up_at_a_snap_back():
    model = fegui.load(EXAMPLES / "snap_back.toml").model
    assert (np.diff(fegui.build(model).solve()._data.results["snap"].motion.controls) > 0).any()
    model["studies"]["snap"]["method"] = "displacement"
    with pytest.raises(SolveError, match=r"turns back.*arc_length"):
        fegui.build(model).solve()


def test_a_control_that_the_loads_oppose_or_a_support_holds():
    solved = arch(control(0.1))
    assert solved("load_factor") == approx(-STIFF * 0.1 * 0.4 * 0.7) and "reversed" in solved.warnings
    with pytest.raises(InputError, match="A support holds"):
        arch(control(0.1, at=[1, 0]))
    with pytest.raises(InputError, match="must be a length"):
        arch(control("3 deg"))


def test_lees_frame():
    """Lee, Manuel and Rossow's limit is 18.55·EI/L²."""
    assert fegui.load(EXAMPLES / "lee_frame.toml").solve().probe("limits")[0] == approx(1.855, rel=2e-3)


def test_a_perfect_column_reports_its_bifurcation():
    solved = strip([*PINS, condition("force", TIP, [-2 * EULER, 0])], LARGE, divisions=8)
    path = solved.result.motion
    assert path.factors[path.bifurcations] == approx([0.5], rel=2e-3) and "bifurcation" in solved.warnings


@pytest.mark.parametrize("size", [1e-3, 1e-6])
def test_an_imperfect_column_follows_the_elastica(size):
    keys = {"imperfection": {"study": "modes"}, "imperfection_size": size}
    studies = {"modes": {"kind": "buckling", "modes": 1}, **control(-0.518, END, "ux", **keys)}
    solved = strip([*PINS, condition("force", TIP, [-EULER, 0])], studies, divisions=10)
    assert solved("load_factor") == approx((2 * ellipk(0.25) / np.pi) ** 2, rel=3e-3)
    assert abs(solved("rz", [0, 0])) == approx(np.pi / 3, rel=3e-3)
    assert "bifurcation" not in solved.warnings


def test_a_cantilever_under_a_large_tip_load():
    """Mattiasson's values for P·L²/EI = 2."""
    load = 2 * RIGIDITY / LENGTH**2
    solved = strip([CLAMP, condition("force", TIP, [0, load])], LARGE, divisions=6)
    assert [solved(name, END) for name in ("ux", "uy", "rz")] == approx(
        [-0.16064 * LENGTH, 0.49346 * LENGTH, 0.78175], rel=2e-4
    )
    assert solved("moment_z", [0, 0]) == approx(load * LENGTH * (1 - 0.16064), rel=1e-4)
    assert solved("axial_force", END) == approx(load * np.sin(0.78175), rel=1e-3)


@pytest.mark.parametrize(("kind", "dim"), [("plane_stress", 2), ("solid", 3)])
def test_the_same_as_a_body(kind, dim):
    geometry, side, depth = (box(1, 0.02, 0.02), faces, 0.02) if dim == 3 else (rectangle(1, 0.02), edges, 1)
    load = [0, 2 * YOUNG * depth * 0.02**3 / 12, 0][:dim]
    conditions = [condition("fixed", side("x == 0")), condition("force", side("x == 1"), load)]
    solved = Solved(
        geometry, section(kind, poisson=0), conditions, meshed(0.04, "hex" if dim == 3 else "quad"), studies=LARGE
    )
    assert [solved(name, [1, 0.01, 0.01][:dim]) for name in ("ux", "uy")] == approx([-0.16064, 0.49346], rel=4e-3)
    assert 0 < solved("error_estimate") < 0.1


def test_the_45_degree_bend():
    """Bathe and Bolourchi's, with the converged place of its tip that later authors agree on."""
    corners = [[100 - x, y, 0] for x, y in (polar(100, angle) for angle in np.linspace(0, 45, 17))]
    conditions = [condition("fixed", points("y == 0")), condition("force", points(corners[-1]), [0, 0, 600])]
    square = beam(shape="custom", area=1, iy=1 / 12, iz=1 / 12, j=1 / 6, material={"young": 1e7, "poisson": 0})
    solved = Solved(frame(*corners), square, conditions, {"divisions": 1}, space="3d", studies=LARGE)
    assert np.add(corners[-1], [solved(f"u{axis}", corners[-1]) for axis in "xyz"]) == approx(
        [15.68, 47.15, 53.47], abs=0.05
    )


def test_a_slanted_moment_winds_a_rod_into_a_helix():
    axis, rod = (
        np.array([0.6, 0, 0.8]),
        beam(shape="custom", area=1e-3, iy=1e-9, iz=1e-9, j=2e-9, material={"poisson": 0}),
    )
    solved = strip([CLAMP, condition("moment", TIP, 2 * np.pi * YOUNG * 1e-9 / LENGTH * axis)], LARGE, rod, 16, dim=3)
    assert [solved(f"u{name}", [*END, 0]) for name in "xyz"] == approx(LENGTH * (0.6 * axis - [1, 0, 0]), abs=0.01)


def test_pressure_follows_a_ring_and_buckles_it_at_three():
    critical = 3 * YOUNG * 0.02**3 / 12
    conditions = [
        condition("roller", edges("x == 0 or y == 0")),
        condition("pressure", edges("x**2 + y**2 > 1.01"), 1.2 * critical),
    ]
    path = Solved(
        sector(0.99, 1.01), section("plane_stress", poisson=0), conditions, meshed(0.04, "quad"), studies=LARGE
    ).result.motion
    assert path.factors[path.bifurcations] == approx([1 / 1.2], rel=0.01)


def test_a_prescribed_stretch_gives_greens_stress():
    conditions = [condition("roller", edges("x == 0 or y == 0")), condition("displacement", edges("x == 1"), ux=0.2)]
    solved = Solved(rectangle(1, 1), section("plane_stress"), conditions, meshed(1), studies=LARGE, end=edges("x == 1"))
    force = YOUNG * 0.22 * 1.2
    assert solved("reaction", over="end")[0] == approx(force)
    assert solved("stress_xx", [0.5, 0.5]) == approx(force / (1 - 2 * 0.3 * 0.22))


def test_a_warm_arch_rises():
    geometry, hot = (
        frame([-1, 0], [0, RISE], [1, 0]),
        study("static", nonlinear=True, temperature=1300, reference_temperature=300),
    )
    solved = Solved(geometry, bar(), [condition("fixed", points("y == 0"))], studies=hot)
    assert solved("uy", [0, RISE]) == approx(np.sqrt((1 + RISE**2) * (1 + 2000 * EXPANSION) - 1) - RISE)


def test_a_slack_chain_of_steel_hangs_as_a_catenary():
    corners = [[0.04 * index, 0.03 * (20 - abs(index - 20))] for index in range(41)]
    conditions = [condition("fixed", points([0, 0], [1.6, 0])), condition("gravity", value=[0, -10])]
    solved = Solved(frame(*corners), bar(), conditions, studies=LARGE, left=points([0, 0]))
    radius = brentq(lambda a: a * np.sinh(0.8 / a) - 1, 0.1, 10)
    assert solved("reaction", over="left") == approx([-10 * LINE_MASS * radius, 10 * LINE_MASS], rel=2e-3)
    assert 0.6 + solved("uy", corners[20]) == approx(-radius * (np.cosh(0.8 / radius) - 1), rel=2e-3)


@pytest.mark.parametrize("order", [2, 3])
def test_one_bar_of_higher_order_sags_as_a_cable(order):
    conditions = [condition("fixed", points("x >= 0")), condition("gravity", value=[0, -10])]
    solved = Solved(frame([0, 0], [20, 0]), bar(), conditions, {"order": order}, studies=LARGE)
    sag = (3 * 10 * LINE_MASS * 20**4 / (64 * YOUNG * AREA)) ** (1 / 3)
    assert solved("uy", [10, 0]) == approx(-sag, rel=2e-3)


def test_a_body_that_nothing_holds_is_still_refused():
    with pytest.raises(InputError, match="free to"):
        strip([condition("force", TIP, [1, 0])], LARGE, bar())


@pytest.mark.parametrize(("member", "dim"), [(bar(), 2), (beam(shape="circle", diameter=0.2), 3)])
def test_a_rod_swings_over_in_half_its_period(member, dim):
    """Damping in proportion to the stiffness must not brake it."""
    half = 2 * np.sqrt(2 * LENGTH / (3 * 9.81)) * ellipk(0.5)
    pin, weight = (
        condition("displacement", ROOT, **{f"u{axis}": 0 for axis in "xyz"[:dim]}),
        condition("gravity", value=[0, -9.81, 0][:dim]),
    )
    swing = study("dynamic", nonlinear=True, end=half, step=half / 100, damping={"beta": 1e-4})
    solved = strip([pin, weight], swing, member, 2, dim)
    tip = [*END, 0][:dim]
    assert solved("ux", tip) == approx(-2 * LENGTH, rel=1e-3)
    assert solved("ux", tip, time=half / 2) == approx(-LENGTH, abs=0.015)
    assert solved("reaction", time=half / 2)[1] == approx(2.5 * 9.81 * solved("mass"), rel=0.02)


def test_a_small_motion_is_the_linear_one():
    conditions = [
        condition("fixed", edges("x == 0")),
        condition("pressure", edges("x == 1"), {"time": [0, 1e-4], "value": [0, 1e5]}),
    ]
    linear, large = (
        Solved(
            rectangle(1, 0.2),
            section("plane_strain"),
            conditions,
            meshed(0.3),
            studies=study("dynamic", end=4e-4, step=2e-5, nonlinear=flag, damping={"alpha": 500}),
        )("ux", [1, 0])
        for flag in (False, True)
    )
    assert large == approx(linear, rel=1e-5)


def test_the_chains_free_end_falls_faster_than_a_stone():
    model = fegui.load(EXAMPLES / "falling_chain.toml").model
    model["studies"]["falling"] |= {"end": 0.4, "step": 0.002}
    project = fegui.build(model).solve()
    assert project.probe(read="uy", at=[1.104, 0], time=0.4) < -9.81 * 0.4**2 / 2
    assert project._data.results["falling"].summary["energy_drift"] < 0.01


def test_a_path_can_start_from_a_straight_cable():
    conditions = [condition("fixed", points([0, 0], [2, 0])), condition("force", points([1, 0]), [0, -1])]
    solved = Solved(frame([0, 0], [1, 0], [2, 0]), bar(), conditions, studies=control(-0.1, [1, 0]))
    assert solved("load_factor") == approx(YOUNG * AREA * 0.1**3)


def test_a_pinned_beam_hangs_straight_down():
    solved = strip([condition("displacement", ROOT, ux=0, uy=0), condition("gravity", value=[0, -10])], LARGE)
    assert [solved("ux", END), solved("uy", END)] == approx([-LENGTH, -LENGTH], rel=1e-5)


def test_a_strip_rolls_up_in_space_without_a_false_bifurcation():
    solved = strip([CLAMP, condition("moment", TIP, [0, 2 * np.pi * RIGIDITY / LENGTH, 0])], LARGE, divisions=12, dim=3)
    assert [solved(name, [*END, 0]) for name in ("ux", "ry")] == approx([-LENGTH, 2 * np.pi])
    assert not solved.warnings


def test_a_beam_that_can_still_slide_under_its_load_is_refused():
    with pytest.raises(InputError, match="free to slide along x"):
        strip([condition("displacement", points("x >= 0"), uy=0), condition("gravity", value=[0, -10])], LARGE)


def test_an_arch_that_carries_a_pendulum_does_not_snap_through():
    geometry = frame([-1, 0], [0, RISE], [1, 0], [0.5, RISE], members=[[0, 1], [1, 2], [1, 3]])
    conditions = [condition("fixed", points("y == 0")), condition("force", points([0.5, RISE]), [0, -0.3 * LIMIT])]
    drop = -Solved(geometry, bar(), conditions, studies=LARGE)("uy", [0, RISE])
    assert drop < RISE and STIFF * drop * (RISE - drop) * (2 * RISE - drop) == approx(0.3 * LIMIT)
