"""The hanging shape of a chain or linkage, whose first tangent is singular: the least of its potential energy."""

import numpy as np
from scipy.sparse import diags_array

from fegui.arrays import Floats, Sparse
from fegui.errors import SolveError
from fegui.linalg.inertia import negative_count
from fegui.linalg.solvers import solve
from fegui.progress import Progress
from fegui.studies.nonlinear.balance import Balance, Point

FIRST_STRAIN = 0.05
FIRST_ITERATIONS, MAX_ITERATIONS, CORRECTIONS = 80, 400, 4


def factor_for(balance: Balance, strain: float) -> float:
    """The one at which all loads together would stretch the weakest member so much."""
    assert balance.structure.members
    pull = float(np.abs(balance.loads / balance.structure.reach).sum())
    return strain * float(balance.structure.members.cells.rigidities[:, 0].min()) / pull if pull else 1.0


def settled(balance: Balance, factor: float, progress: Progress) -> Point | None:
    """None if the loads carry the structure away, or leave it loose."""
    structure = balance.structure
    try:
        unknowns = _least_energy(balance, factor * balance.offset, factor, 1.0, FIRST_ITERATIONS)
    except SolveError:
        unknowns = _by_stages(balance, factor, progress)
    if unknowns is None:
        return None
    tangent, weights = structure.reduce(structure.internal(unknowns, factor).tangent), _weights(balance)
    round_off = 1e-13 * (tangent.diagonal() / weights.diagonal()).max() * weights
    return None if balance.unstable(tangent - round_off) else Point(unknowns, factor, np.zeros_like(unknowns), 0)


def _by_stages(balance: Balance, factor: float, progress: Progress) -> Floats | None:
    """Stiff links can only creep round their circles, so bars start soft and are made stiffer.

    This comes second, since an arch among them might snap through while it is soft.
    """
    unknowns, stages = (
        factor * balance.offset,
        int(np.clip(2 * np.log10(factor_for(balance, FIRST_STRAIN) / factor), 0, 24)),
    )
    for stage in range(stages, -1, -1):
        progress(1 - stage / (stages + 1), "Finding the hanging shape")
        if (found := _least_energy(balance, unknowns, factor, 10 ** (-stage / 2), MAX_ITERATIONS)) is None:
            return None
        unknowns = found
    return unknowns


def _weights(balance: Balance) -> Sparse:
    return diags_array(abs(balance.structure.basis).T @ balance.structure.reach**2)


def _least_energy(balance: Balance, unknowns: Floats, factor: float, softness: float, most: int) -> Floats | None:
    """By Levenberg and Marquardt's method. A step that turns a member also stretches it, which corrections undo."""
    structure, free, size = balance.structure, balance.structure.basis, balance.structure.domain.mesh.size
    weights, loads = _weights(balance), factor * balance.loads
    now = structure.internal(unknowns, factor, softness)
    drag = 1e-3 * np.abs((loads - now.forces) / structure.reach).max() / size
    least = 1e-15 * np.abs(now.tangent.diagonal() / structure.reach**2).max()
    for _ in range(most):
        while negative_count(structure.reduce(now.tangent) + (drag := max(drag, least)) * weights):
            drag *= 4
        later, after, change = unknowns, now, np.zeros(free.shape[1])
        for _ in range(CORRECTIONS):
            matrix, lacking = structure.reduce(after.tangent) + drag * weights, free.T @ (loads - after.forces)
            try:
                step = solve(matrix.tocsr(), lacking - drag * (weights @ change), positive_definite=False).values
            except SolveError:
                break
            later, change = structure.advanced(later, free @ step), change + step
            if (moved := np.abs(free @ change * structure.reach).max() / size) < 1e-11:
                return later
            if moved > 0.5:
                break
            after = structure.internal(later, factor, softness)
            # Round-off hides the gain of a very small step.
            if moved < 1e-7 or after.energy - now.energy < loads @ (free @ change):
                unknowns, now = later, after
                break
        drag *= 0.2 if unknowns is later and change.any() else 4
        if np.abs(unknowns * structure.reach).max() > 10 * size:
            return None
    raise SolveError("No equilibrium was found. Draw it nearer to its loaded shape, or let it fall in a dynamic study.")
