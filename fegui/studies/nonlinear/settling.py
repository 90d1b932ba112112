"""The hanging shape of a chain or linkage, whose first tangent is singular: the least of its potential energy."""

import numpy as np
from scipy.sparse import diags_array

from fegui.arrays import Floats
from fegui.errors import SolveError
from fegui.linalg.inertia import negative_count
from fegui.linalg.solvers import solve
from fegui.progress import Progress
from fegui.studies.nonlinear.balance import Balance, Point

FIRST_STRAIN = 0.05
MAX_ITERATIONS = 400


def settled(balance: Balance, progress: Progress) -> Point | None:
    """Stiff links could only creep round their circles, so bars start soft and are made stiffer by stages.

    None if the loads carry the structure away.
    """
    structure = balance.structure
    assert structure.members
    pull = float(np.abs(balance.loads / structure.reach).sum())
    stiffest = float(structure.members.cells.rigidities[structure.members.cells.is_bar, 0].min(initial=np.inf))
    stages = int(np.clip(np.log10(FIRST_STRAIN * stiffest / pull) * 2, 0, 24)) if pull and stiffest < np.inf else 0
    unknowns: Floats | None = balance.offset
    for stage in range(stages, -1, -1):
        progress(1 - stage / (stages + 1), "Finding the hanging shape")
        if unknowns is None or (unknowns := _least_energy(balance, unknowns, 10 ** (-stage / 2))) is None:
            return None
    assert unknowns is not None
    return Point(
        unknowns, 1.0, np.zeros_like(unknowns), balance.unstable(structure.reduce(structure.internal(unknowns).tangent))
    )


def _least_energy(balance: Balance, unknowns: Floats, softness: float) -> Floats | None:
    """By Levenberg and Marquardt's method."""
    structure, free, size = balance.structure, balance.structure.basis, balance.structure.domain.mesh.size
    weights = diags_array(abs(free).T @ structure.reach**2)
    now = structure.internal(unknowns, 1, softness)
    drag = 1e-3 * np.abs((balance.loads - now.forces) / structure.reach).max() / size
    least = 1e-15 * np.abs(now.tangent.diagonal() / structure.reach**2).max()
    for _ in range(MAX_ITERATIONS):
        lacking, matrix = free.T @ (balance.loads - now.forces), structure.reduce(now.tangent)
        while negative_count(matrix + (drag := max(drag, least)) * weights):
            drag *= 4
        try:
            change = free @ solve((matrix + drag * weights).tocsr(), lacking, positive_definite=False).values
        except SolveError:
            drag *= 4
            continue
        moved, later = np.abs(change * structure.reach).max() / size, structure.advanced(unknowns, change)
        if moved < 1e-11:
            return later
        after = structure.internal(later, 1, softness)
        # Round-off hides the gain of a very small step.
        if moved < 1e-7 or (moved < 0.5 and after.energy - now.energy < balance.loads @ change):
            unknowns, now, drag = later, after, drag / 5
        else:
            drag *= 4
        if np.abs(unknowns * structure.reach).max() > 10 * size:
            return None
    raise SolveError(
        "No equilibrium was found. Draw the structure nearer to its loaded shape, or let it fall in a dynamic study."
    )
