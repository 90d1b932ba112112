"""Steady heat. Newton's method takes one step, unless there is radiation or the conductivity depends on T."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fegui.arrays import Floats, Sparse, sum_by
from fegui.errors import Problem, SolveError
from fegui.fem.assembly import ElementMatrices
from fegui.fem.constraints import Constraints
from fegui.fem.locate import interpolation
from fegui.fem.mesh import Mesh, nodes_of
from fegui.model.studies import Adaptive, Heat
from fegui.physics import conduction
from fegui.physics.conduction import Exchange
from fegui.physics.domain import Domain
from fegui.physics.loads import Load, applied_loads, on_nodes
from fegui.physics.mobility import require_temperature_level
from fegui.physics.supports import Supports
from fegui.progress import Progress
from fegui.results.result import Result
from fegui.studies.equilibrium import Equations, find_equilibrium
from fegui.studies.estimate import Estimate, Raw, estimate_error
from fegui.studies.loading import steady_conditions
from fegui.studies.outcome import checked_imbalance, make_result

_NO_STEADY_STATE = (
    "Check that a steady state exists: that the conductivity stays positive and changes smoothly, and that the heat "
    "drawn out can be supplied."
)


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
        return self.domain.pattern.assemble(self._matrices(temperature, progress))

    def _matrices(self, temperature: Floats, progress: Progress) -> Iterator[ElementMatrices]:
        yield from ((exchange.samples.block.nodes, exchange.tangent(temperature)) for exchange in self.exchanges)
        chunks = self.domain.chunks()
        for done, (_, material, cells) in enumerate(chunks):
            progress(done / len(chunks), "Assembling")
            yield cells.nodes, conduction.tangent(self.domain.body.sample(cells), material, temperature)


def solve(domain: Domain, study: Heat, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking conditions")
    domain.require_properties(["conductivity"], "a heat study")
    conditions, frozen = steady_conditions(domain.model, study)
    supports = Supports(domain, conditions, 1)
    balance = Balance(domain, applied_loads(domain, conditions), conduction.exchanges(domain, conditions))
    ties = [hold for exchange in balance.exchanges for hold in exchange.holds(domain.body.on_axis)]
    require_temperature_level(domain, [*supports.constraints.holds, *ties])

    varies = any(conduction.depends_on_temperature(material) for _, material, _ in domain.chunks())
    radiates = any(exchange.power > 1 for exchange in balance.exchanges)
    equations = Equations(supports.constraints, balance.gain, balance.tangent)
    if varies or radiates:
        equations = replace(equations, linear=False, symmetric=not varies, advice=_NO_STEADY_STATE)
    start = np.full(len(domain.mesh.points), _first_guess(balance, supports.constraints))
    found = find_equilibrium(equations, start, progress.part(0.05, 0.9))
    temperature = found.values

    progress(0.9, "Recovering heat fluxes")
    warnings = list(supports.warnings)
    if temperature.min() < -1e-3 * np.ptp(temperature) - 1e-6:
        message = f"The temperature falls to {temperature.min():.4g} K: more heat is drawn out than can get there."
        if radiates:
            raise SolveError(message)
        warnings.append(Problem(message, study.where, warning=True))
    warnings += frozen
    fields, loads, estimate = outcome_of(balance, supports, study, temperature, -found.residual)
    summary = {"dofs": len(temperature), **found.summary, "imbalance": checked_imbalance(loads, found.noise)}
    return make_result(domain, study, fields, loads, summary, warnings, {}, estimate)


def outcome_of(
    balance: Balance, supports: Supports, study: Adaptive, temperature: Floats, supplied: Floats, least: float = 0.0
) -> tuple[dict[str, Floats], list[Load], Estimate]:
    """The fields, the heat flows and the error of some temperatures. `supplied` is the holds' heat at each node."""
    zones, raw = balance.domain.zones, raw_fluxes(balance.domain, temperature)
    flux = zones.recover((part.cells, part.values) for part in raw)
    loads = balance.loads(temperature) + supports.reactions(supplied[:, None], flux, conduction.entering)
    fields = {"temperature": temperature[zones.origin, None], "heat_flux": flux}
    least = max(least, energy_of_range(balance.domain, raw, 1e-9 * np.abs(temperature).max()))
    return fields, loads, estimate_error(balance.domain, raw, study.estimator, least)


def raw_fluxes(domain: Domain, temperature: Floats) -> list[Raw]:
    raw = []
    for _, material, cells in domain.chunks():
        samples = domain.body.sample(cells)
        conductivity = conduction.conductivities(samples, material, samples.interpolate(temperature))
        flux = -conductivity * conduction.temperature_gradient(samples, temperature)
        raw.append(Raw(cells, flux, samples.weights, 1 / conductivity))
    return raw


def energy_of_range(domain: Domain, raw: list[Raw], difference: float) -> float:
    """Of a temperature that changes by so much across the model."""
    return (
        float(sum((part.weights / part.compliance[..., 0]).sum() for part in raw))
        * (difference / domain.mesh.size) ** 2
    )


def temperature_on(mesh: Mesh, heat: Result) -> Floats:
    """A result's temperatures at the nodes of its own mesh, or of another refinement of the same one."""
    own, nodal = heat.body.mesh, heat.zones.joined(heat.fields["temperature"])[:, 0]
    if np.array_equal(own.points, mesh.points):
        return nodal
    # Each body apart, or a node on a crack or an unjoined face might take the other side's temperature.
    values = np.empty(len(mesh.points))
    for body in np.unique(mesh.body_of_cell):
        nodes = nodes_of(mesh.cells_where(mesh.body_of_cell == body))
        values[nodes] = (
            interpolation(own.points, own.cells_where(own.body_of_cell == body), mesh.points[nodes], 1.0)[0] @ nodal
        )
    return mesh.conforming(values)


def _first_guess(balance: Balance, constraints: Constraints) -> float:
    """The mean of the given temperatures, or else the even one at which as much heat leaves as enters."""
    if constraints.holds:
        return max(float(np.mean([hold.values.mean() for hold in constraints.holds])), 1.0)

    def net(temperature: float) -> float:
        return sum(load.values.sum() for load in balance.loads(np.full(len(balance.domain.mesh.points), temperature)))

    if net(0) == 0:
        return 0  # which Newton's method would only creep towards, as radiation has no slope there
    low, high = 1.0, 1e5
    for _ in range(16):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if net(middle) > 0 else (low, middle)
    return high
