"""Steady heat. Newton's method takes one step, unless there is radiation or the conductivity depends on T."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Sparse, sum_by
from fegui.errors import InputError, Problem, SolveError
from fegui.fem.assembly import assemble
from fegui.fem.constraints import Constraints
from fegui.model.studies import Heat
from fegui.physics import conduction
from fegui.physics.conduction import Exchange
from fegui.physics.domain import Domain
from fegui.physics.loads import Load, applied_loads, on_nodes
from fegui.physics.mobility import require_temperature_level
from fegui.physics.supports import Supports
from fegui.progress import SILENT, Progress
from fegui.results.result import Result
from fegui.studies.outcome import Solver, checked_imbalance, make_result

MAX_ITERATIONS = 80
TOLERANCE = 1e-9
"""The last change of temperature, as a fraction of the highest."""


@dataclass(frozen=True)
class Balance:
    """The heat that the nodes gain, as a function of their temperatures."""

    domain: Domain
    sources: list[Load]
    exchanges: list[Exchange]

    def loads(self, temperature: Floats) -> list[Load]:
        return [*self.sources, *(exchange.load(temperature) for exchange in self.exchanges)]

    def gain(self, temperature: Floats) -> Floats:
        gain = on_nodes(self.loads(temperature), (len(temperature), 1))[:, 0]
        for _, material, cells in self.domain.chunks():
            inflow = conduction.inflow(self.domain.body.sample(cells), material, temperature)
            gain += sum_by(cells.nodes, inflow, len(temperature))
        return gain

    def tangent(self, temperature: Floats, progress: Progress) -> Sparse:
        """Minus the gain's derivative."""
        parts = [(exchange.samples.block.nodes, exchange.tangent(temperature)) for exchange in self.exchanges]
        chunks = self.domain.chunks()
        for done, (_, material, cells) in enumerate(chunks):
            progress(done / len(chunks), "Assembling")
            parts.append((cells.nodes, conduction.tangent(self.domain.body.sample(cells), material, temperature)))
        return assemble(parts, len(temperature))


def solve(domain: Domain, study: Heat, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking conditions")
    domain.require_properties(["conductivity"], "a heat study")
    conditions = domain.model.conditions_of(study)
    supports = Supports(domain, conditions, 1)
    balance = Balance(domain, applied_loads(domain, conditions), conduction.exchanges(domain, conditions))
    require_temperature_level(domain, [*supports.constraints.holds, *(h for e in balance.exchanges for h in e.holds)])

    varies = any(conduction.depends_on_temperature(material) for _, material, _ in domain.chunks())
    radiates = any(exchange.power > 1 for exchange in balance.exchanges)
    solver = Solver(positive_definite=not varies)
    start = np.full(len(domain.mesh.points), _first_guess(balance, supports.constraints))
    tangent = balance.tangent(start, progress.part(0.05, 0.3))
    progress(0.35, f"Solving for {len(start):,} unknowns")
    step = supports.constraints.step(start, tangent, balance.gain(start), solver)
    temperature, iterations = start + step, 1
    if varies or radiates:
        temperature, iterations = _iterate(balance, supports.constraints, start, step, solver, progress.part(0.4, 0.9))

    progress(0.9, "Recovering heat fluxes")
    warnings = list(supports.warnings)
    if temperature.min() < -1e-3 * np.ptp(temperature) - 1e-6:
        message = f"The temperature falls to {temperature.min():.4g} K: more heat is drawn out than can get there."
        if radiates:
            raise SolveError(message)
        warnings.append(Problem(message, study.where, warning=True))
    loads = balance.loads(temperature) + supports.reactions(-balance.gain(temperature)[:, None])
    imbalance = checked_imbalance(loads, 1e-11 * float(tangent.diagonal() @ np.abs(temperature)))
    fluxes = (
        (cells, conduction.heat_flux(domain.body.sample(cells), material, temperature))
        for _, material, cells in domain.chunks()
    )
    fields = {"temperature": temperature[domain.zones.origin, None], "heat_flux": domain.zones.recover(fluxes)}
    summary = {"dofs": len(temperature), **solver.summary, "iterations": iterations, "imbalance": imbalance}
    return make_result(domain, study, fields, loads, summary, warnings, {})


def _first_guess(balance: Balance, constraints: Constraints) -> float:
    """The mean of the given temperatures, or else the even one at which as much heat leaves as enters."""
    if constraints.holds:
        return max(float(np.mean([hold.values.mean() for hold in constraints.holds])), 1.0)
    even = np.ones(len(balance.domain.mesh.points))
    low, high = 1.0, 1e5
    for _ in range(16):
        middle = (low * high) ** 0.5
        gaining = sum(load.values.sum() for load in balance.loads(middle * even)) > 0
        low, high = (middle, high) if gaining else (low, middle)
    return high


def _iterate(
    balance: Balance, constraints: Constraints, temperature: Floats, step: Floats, solver: Solver, progress: Progress
) -> tuple[Floats, int]:
    """Newton's steps from a first one, each shortened until the imbalance falls."""
    imbalance = np.inf
    for iteration in range(1, MAX_ITERATIONS + 1):
        change = np.abs(step).max() / np.abs(temperature).max()
        if change <= TOLERANCE:
            return temperature + step, iteration
        progress(
            max(np.log(change) / np.log(TOLERANCE), 0), f"Iteration {iteration}: changing by {np.abs(step).max():.2g} K"
        )
        fraction, gain = _line_search(balance, constraints, temperature, step, imbalance)
        temperature = temperature + fraction * step
        # Until a whole step has met the given temperatures, imbalances cannot be compared.
        if fraction == 1 or np.isfinite(imbalance):
            imbalance = float(np.linalg.norm(constraints.basis.T @ gain))
        step = constraints.step(temperature, balance.tangent(temperature, SILENT), gain, solver)
    raise SolveError(
        f"The temperatures did not settle in {MAX_ITERATIONS} iterations. Check that a steady state exists: that the "
        "conductivity stays positive and changes smoothly, and that the heat drawn out can be supplied."
    )


def _line_search(
    balance: Balance, constraints: Constraints, temperature: Floats, step: Floats, imbalance: float
) -> tuple[float, Floats]:
    for fraction in 0.5 ** np.arange(8):
        try:
            gain = balance.gain(temperature + fraction * step)
        except InputError:  # a conductivity that is not positive at this trial temperature
            if fraction < 0.01:
                raise
            continue
        if np.linalg.norm(constraints.basis.T @ gain) < imbalance or np.abs(step).max() < 1e-3:
            break
    return float(fraction), gain
