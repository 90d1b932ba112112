"""Motion in time with large displacements: Newmark's method with Newton's iterations, damped as generalised α."""

import time as wall
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats, Sparse
from fegui.errors import Problem, SolveError, blame
from fegui.linalg import solvers
from fegui.model.studies import Dynamic
from fegui.model.units import format_number, percent
from fegui.physics.domain import Domain
from fegui.physics.large.structure import LargeStructure
from fegui.progress import Progress
from fegui.results.result import Result
from fegui.studies.loading import with_records
from fegui.studies.nonlinear.balance import regular
from fegui.studies.structural.dynamic import initial_state, solved_within, times_of
from fegui.studies.structural.forcing import Forcing
from fegui.studies.structural.oscillator import Matrices
from fegui.studies.structural.recording import Recorder
from fegui.studies.structural.states import result_of

MAX_ITERATIONS, MAX_HALVINGS = 14, 8
DRIFT = 0.02
"""Of the most energy: a drift that is worth a warning."""


class _Driven(NamedTuple):
    """The loads at a time, and what the supports prescribe: the motion and its two rates."""

    time: float
    loads: Floats
    held: Floats


class _State(NamedTuple):
    """`net` is every force but inertia. `travel` sums the changes, which in 3D differs from the unknowns."""

    driven: _Driven
    motion: Floats
    travel: Floats
    energy: float
    applied: Floats
    braking: Floats
    net: Floats


def solve(domain: Domain, study: Dynamic, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking supports and loads")
    domain.require_elastic("a dynamic study")
    domain.require_properties(["density"], "a dynamic study")
    conditions, warnings = with_records(domain.model, domain.model.conditions_of(study))
    structure, times = LargeStructure(domain, conditions, study.mass == "lumped"), times_of(study)
    with blame(*study.where, "outputs"):
        structure.picker(study.outputs)
    forcing, march = Forcing(structure, times, structure.pressures), _March(structure, study)
    recorder, state, due = Recorder(structure, forcing), None, 0.0

    def result() -> Result:
        history = recorder.history()
        total = history.energies @ [1, 1, 1, -1]
        drift = float(np.abs(total - total[0]).max() / (np.abs(history.energies).max() or 1))
        facts = {"steps": len(history.times) - 1, "halved_steps": march.halved, "energy_drift": drift}
        doubts = [*forcing.passed_over(), *recorder.doubts()]
        if drift > DRIFT and not study.numerical_damping:
            doubts.append(f"The energy drifts by {percent(drift)}. Shorten the step, or add numerical_damping.")
        return result_of(
            structure, study, history, facts, [*warnings, *(Problem(doubt, study.where, True) for doubt in doubts)]
        )

    for index, (time, (loads, held)) in enumerate(zip(times, forcing, strict=True)):
        driven = _Driven(time, loads, np.zeros((3, structure.size)) if held is None else held)
        later = march.step(state, driven) if state else march.start(driven, *initial_state(structure, study, earlier))
        if progress.watcher and index > 1 and ((start := wall.monotonic()) > due or later is None):
            progress.watcher(replace(result(), fingerprint=""))
            due = wall.monotonic() + max(0.5, 8 * (wall.monotonic() - start))
        if (state := later) is None:
            message = (
                f"The step to {format_number(time)} s does not converge, even at 1/{2**MAX_HALVINGS} of its length."
            )
            raise SolveError(
                f"{message} Shorten the step, add numerical_damping, and see that every loose joint has mass."
            )
        driving = state.applied + (structure.mass @ state.motion[2] - state.net) * march.is_held
        recorder.add(state.motion, driving, state.braking, state.energy, state.travel)
        progress(index / len(times), f"t = {time:.4g} s, step {index}")
    return result()


class _March:
    def __init__(self, structure: LargeStructure, study: Dynamic) -> None:
        self._structure, self._free, self.halved = structure, structure.basis, 0
        self._mass = structure.reduce(structure.mass)
        if not (heavy := self._mass.diagonal() > 0).any():
            raise study.fault("Nothing that can move has any mass. Give a density above 0 or a mass, or hold less.")
        self._heavy, self._is_heavy = heavy, abs(self._free) @ heavy > 0
        self.is_held = abs(self._free) @ np.ones(len(heavy)) == 0
        self._matrices = Matrices(structure, study.damping, {})
        kept = 1 - study.numerical_damping
        # With no damping both weights are 0, which is Newmark's average acceleration itself.
        self._on_inertia = (2 * kept - 1) / (kept + 1) if kept < 1 else 0.0
        self._on_forces = kept / (kept + 1) if kept < 1 else 0.0
        self._gamma = 0.5 - self._on_inertia + self._on_forces

    def start(self, driven: _Driven, place: Floats, velocity: Floats) -> _State:
        motion = driven.held + (self._free @ np.column_stack([place, velocity, 0 * place])).T
        state = self._state(driven, motion, motion[0])[0]
        lacking = self._free.T @ (state.net - self._structure.mass @ motion[2])
        motion[2] += self._free @ solved_within(self._mass, lacking, self._heavy)
        return state._replace(net=np.where(self._is_heavy | self.is_held, state.net, 0))

    def step(self, start: _State, driven: _Driven, depth: int = 0) -> _State | None:
        """In halves, if Newton's iterations fail."""
        if (end := self._stepped(start, driven)) or depth == MAX_HALVINGS:
            return end
        self.halved += 1
        before = start.driven
        between = _Driven(
            (before.time + driven.time) / 2, (before.loads + driven.loads) / 2, (before.held + driven.held) / 2
        )
        middle = self.step(start, between, depth + 1)
        return middle and self.step(middle, driven, depth + 1)

    def _stepped(self, start: _State, driven: _Driven) -> _State | None:
        structure, free, step, gamma = self._structure, self._free, driven.time - start.driven.time, self._gamma
        beta, (_, velocity, acceleration) = (gamma + 0.5) ** 2 / 4, start.motion - start.driven.held
        change, size, before = step * velocity * self._is_heavy, structure.domain.mesh.size, np.inf
        unknowns = structure.advanced(start.motion[0], change + driven.held[0] - start.driven.held[0])
        for _ in range(MAX_ITERATIONS):
            later = (change - step * velocity) / (beta * step**2) - (0.5 / beta - 1) * acceleration
            speed = velocity + step * ((1 - gamma) * acceleration + gamma * later)
            # What has no mass follows the rest at once, and Newmark's rates would only swing about its true ones.
            rates = np.where(self._is_heavy, [speed, later], [change / step, 0 * later]) + driven.held[1:]
            with np.errstate(all="ignore"):
                end, tangent, damping = self._state(
                    driven, np.vstack([unknowns, rates]), start.travel + change + driven.held[0] - start.driven.held[0]
                )
                inertia = structure.mass @ (rates[1] + self._on_inertia * (start.motion[2] - rates[1]))
                lacking = end.net + self._on_forces * (start.net - end.net) - inertia
                quickening = np.where(self._is_heavy, gamma / beta, 1) / step
                matrix = (1 - self._on_forces) * structure.reduce(tangent + damping * quickening) + (
                    1 - self._on_inertia
                ) / (beta * step**2) * self._mass
                try:
                    correction = free @ solvers.solve(regular(matrix), free.T @ lacking, positive_definite=False).values
                except SolveError:
                    return None
            moved, whole = (float(np.abs(x * structure.reach).max()) for x in (correction, change))
            if moved <= 1e-8 * whole or moved <= 1e-15 * size or before / 2 < moved <= 1e-5 * whole:
                return None if structure.is_inverted(unknowns) else end
            if not moved < size:
                return None
            unknowns, change, before = structure.advanced(unknowns, correction), change + correction, moved
        return None

    def _state(self, driven: _Driven, motion: Floats, travel: Floats) -> tuple[_State, Sparse, Sparse]:
        """With the tangent and the damping."""
        structure, applied = self._structure, driven.loads
        energy, forces, tangent = structure.internal(motion[0])
        damping = self._matrices.damping_at(motion[0])
        if structure.pressures:
            pushed, turning = structure.following(motion[0], driven.time)
            applied, tangent = applied + pushed, tangent - turning
        braking = damping @ motion[1]
        return _State(driven, motion, travel, energy, applied, braking, applied - forces - braking), tangent, damping
