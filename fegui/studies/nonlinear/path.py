"""The `path` study, and statics with large displacements."""

import time as wall
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError, Problem, SolveError, blame
from fegui.model.studies import PathStudy, Static
from fegui.model.units import ANGLE, LENGTH, format_number
from fegui.physics.domain import Domain
from fegui.physics.large.structure import LargeStructure
from fegui.physics.mechanisms import require_stable
from fegui.progress import Progress
from fegui.results.motion import Modes, Path
from fegui.results.result import Result
from fegui.results.spool import Spool
from fegui.studies.loading import steady_conditions
from fegui.studies.nonlinear.balance import Balance, Point
from fegui.studies.nonlinear.following import Follower, Goal, Step, Stuck
from fegui.studies.nonlinear.settling import factor_for, settled
from fegui.studies.structural.states import MotionStates, result_of
from fegui.studies.warming import given_temperatures, thermal_strains

FAR = 5.0
"""A path is given up when it has moved by this multiple of the model's size."""


def trace(domain: Domain, study: PathStudy, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking supports and loads")
    domain.require_elastic("a path study")
    conditions, warnings = steady_conditions(domain.model, study)
    imperfection = _imperfection(domain, study, earlier)
    structure = LargeStructure(domain.shifted(imperfection), conditions)
    with blame(*study.where, "control"):
        goal = Goal(structure.picker([study.control], domain.mesh).toarray()[0], study.control.until)
    assert goal.row is not None
    balance = Balance(structure)
    if not (goal.row @ structure.basis).any() and not goal.row @ balance.offset:
        raise study.fault(f"A support holds {study.control.dof} at this point, so it can never get there.", "control")
    start = balance.start(_hanging(balance, progress, 1e-9))
    if not (rate := start.rate).any():
        raise study.fault("No load acts in this study, so there is no path to follow.")
    if goal.of(start.unknowns, 0) / goal.value >= 1:
        raise study.fault(
            "The structure is loose, and falls past the control's end under the slightest load.", "control"
        )
    is_opposed = goal.of(rate, 1) * goal.value < -1e-9 * abs(goal.value) * np.abs(rate * structure.reach).max()
    log = _Log(domain, structure, study, goal, imperfection, warnings, progress)
    if not (is_opposed and study.method == "displacement"):
        try:
            return log.follow(Follower(balance, start, goal, study.method))
        except SolveError:
            if not is_opposed or start.factor:
                raise
    reversed_loads = Problem("The loads move the control the other way, so they were reversed.", study.where, True)
    log = _Log(domain, structure, study, goal, imperfection, [*warnings, reversed_loads], progress)
    return log.follow(Follower(balance, start, goal, study.method, -1))


def load(domain: Domain, study: Static, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking supports and loads")
    domain.require_elastic("a static study")
    conditions, warnings = steady_conditions(domain.model, study)
    imperfection = _imperfection(domain, study, earlier)
    temperatures, goal = given_temperatures(domain, study, earlier), Goal(None, 1.0)
    structure = LargeStructure(
        domain.shifted(imperfection), conditions, False, *thermal_strains(domain, study, temperatures)
    )
    balance = Balance(structure)
    log = _Log(domain, structure, study, goal, imperfection, warnings, progress, temperatures)
    at_rest = Point(np.zeros(structure.size), 0.0, np.zeros(structure.size), 0)
    if hanging := _hanging(balance, progress):
        return log.follow([Step(at_rest), Step(hanging)])
    if not (start := balance.start()).rate.any():
        # Nothing moves, though a body held all round may be warmed.
        unstable = balance.unstable(structure.reduce(structure.internal(at_rest.unknowns).tangent))
        return log.follow([Step(at_rest), Step(replace(at_rest, factor=1.0, unstable=unstable))])
    return log.follow(Follower(balance, start, goal, "arc_length"))


def _hanging(balance: Balance, progress: Progress, strain: float | None = None) -> Point | None:
    """If the structure is loose at rest: its shape under the loads, or under a share of them that gives this strain."""
    structure = balance.structure

    def settle() -> Point | None:
        return settled(balance, factor_for(balance, strain) if strain else 1.0, progress.part(0, 0.1 if strain else 1))

    try:
        require_stable(structure)
    except InputError:
        if not structure.members or not (balance.loads.any() or balance.offset.any()) or not (hanging := settle()):
            raise
        return hanging
    return settle() if balance.loads[structure.size - structure.inner_count :].any() else None


def _imperfection(domain: Domain, study: Static | PathStudy, earlier: Mapping[str, Result]) -> Floats | None:
    """A shift of each node."""
    if study.imperfection is None:
        return None
    buckled = earlier[study.imperfection.study]
    assert isinstance(buckled.motion, Modes) and study.imperfection_size is not None
    with blame(*study.where, "imperfection_mode"):
        shape = MotionStates(buckled).mode(study.imperfection_mode - 1).fields["displacement"]
    return study.imperfection_size * buckled.zones.joined(shape)


class _Log:
    """Keeps the points of a path, shows them as they come, and words what stops it."""

    def __init__(
        self,
        domain: Domain,
        structure: LargeStructure,
        study: Static | PathStudy,
        goal: Goal,
        imperfection: Floats | None,
        warnings: list[Problem],
        progress: Progress,
        temperatures: Floats | None = None,
    ) -> None:
        self._domain, self._structure, self._study, self._goal = domain, structure, study, goal
        self._given, self._warnings, self._progress = (imperfection, temperatures), warnings, progress
        self._spool = Spool()
        self._rows: list[tuple[float, float, int]] = []
        self._places: list[str] = []
        self._events: dict[str, list[int]] = {"limit": [], "bifurcation": [], "": []}

    def follow(self, steps: Iterable[Step]) -> Result:
        study, due, done = self._study, 0.0, 0.0
        try:
            for point, event in steps:
                self._add(point, event)
                done = min(max(done, self._goal.of(point.unknowns, point.factor) / self._goal.value), 1)
                self._progress(done, f"Step {len(self._rows) - 1}, load factor {format_number(point.factor)}")
                if reason := self._reason_to_stop(point, event):
                    raise SolveError(reason)
                if self._progress.watcher and (start := wall.monotonic()) > due and len(self._rows) > 1:
                    self._show()
                    due = wall.monotonic() + max(0.3, 8 * (wall.monotonic() - start))
        except (Stuck, SolveError) as error:
            self._show()
            reason = self._stuck(str(error)) if isinstance(error, Stuck) else str(error)
            raise SolveError(Problem(reason, study.where)) from None
        return self._result()

    def _add(self, point: Point, event: str) -> None:
        moved = self._structure.nodal(point.unknowns)[:, : self._domain.mesh.dim]
        control = np.linalg.norm(moved, axis=1).max() if self._goal.row is None else self._goal.of(point.unknowns, 0)
        self._events[event].append(len(self._rows))
        self._rows.append((point.factor, float(control), point.unstable))
        self._places.append(self._spool.put(point.unknowns))

    def _reason_to_stop(self, point: Point, event: str) -> str:
        study = self._study
        if isinstance(study, Static) and event == "limit":
            return (
                f"The structure reaches a limit at {format_number(point.factor)} times the loads, and has no "
                'equilibrium nearby under more. To follow it beyond, use a study of the kind "path".'
            )
        if (
            np.abs(self._structure.nodal(point.unknowns)[:, : self._domain.mesh.dim]).max()
            > FAR * self._domain.mesh.size
        ):
            advice = (
                "Check the control's direction and size." if isinstance(study, PathStudy) else "Check the loads' units."
            )
            return f"{self._where()}, the structure has moved by {FAR:g} times its size with no end in sight. {advice}"
        if len(self._rows) > (most := study.max_steps if isinstance(study, PathStudy) else 2000):
            return f"{self._where()}, the path has used its {most:,} steps. Allow more, or check the control."
        return ""

    def _stuck(self, why: str) -> str:
        if why == "turns":
            advice = 'Use method = "arc_length".'
            return f"{self._where()}, the control turns back, which displacement control cannot follow. {advice}"
        return (
            f"{self._where()}, no step converges however short it is. Look for cells that are crushed or bent sharply, "
            "mesh finer there, or add an imperfection if the structure is about to buckle."
        )

    def _where(self) -> str:
        factor, control, _ = self._rows[-1]
        is_turn = isinstance(self._study, PathStudy) and self._study.control.dof.startswith("r")
        motion = self._domain.model.unit(ANGLE if is_turn else LENGTH).format(control)
        return f"At a load factor of {format_number(factor)} and a motion of {motion}"

    def _show(self) -> None:
        if self._progress.watcher and len(self._rows) > 1:
            self._progress.watcher(replace(self._result(), fingerprint=""))

    def _result(self) -> Result:
        (factors, controls, unstable), events, study = np.array(self._rows).T, self._events, self._study
        steps = list(self._places), list(events["limit"]), list(events["bifurcation"])
        path = Path(
            self._domain.model.document, factors, controls, unstable.astype(int), self._spool, *steps, *self._given
        )
        warnings = list(self._warnings)
        if events["bifurcation"]:
            listed = ", ".join(format_number(factors[index]) for index in events["bifurcation"][:6])
            message = (
                f"The path passes a bifurcation at a load factor of {listed}, where a real structure would buckle "
                "aside. Add an imperfection to follow it."
            )
            warnings.append(Problem(message, study.where, warning=True))
        elif isinstance(study, Static) and unstable[-1] and not events["limit"]:
            warnings.append(
                Problem("This equilibrium is unstable: a real structure would not stay in it.", study.where, True)
            )
        facts = {
            "steps": len(factors) - 1,
            "limit_points": len(events["limit"]),
            "bifurcations": len(events["bifurcation"]),
        }
        return result_of(self._structure, study, path, facts, warnings, self._domain)
