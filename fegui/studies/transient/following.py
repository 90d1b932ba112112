"""Keeping the mesh fitted to a temperature field that moves."""

from fegui.arrays import Floats
from fegui.errors import Problem, Where
from fegui.fem.refinement.leaves import Refined
from fegui.meshing.refining import Refiner
from fegui.model.studies import Adapt
from fegui.model.units import percent
from fegui.studies.budget import Budget

TARGET = 0.6
"""A new mesh aims this far below the tolerance, so that it lasts for some steps."""
PATIENCE = 4
"""Steps between tries at coarsening."""
MAX_TRIES = 8


class Follower:
    def __init__(self, refiner: Refiner, settings: Adapt) -> None:
        self.refiner, self._settings = refiner, settings
        default = 6 if refiner.forest.base.dim == 2 else 3
        self._max_level = default if settings.max_level is None else settings.max_level
        self._kept_for = 0
        self._missed: list[tuple[float, float]] = []
        self._limits: set[str] = set()

    def better_mesh(self, refined: Refined, errors: Floats, tries: int) -> Refined | None:
        """One on which to take the step again, if this one is too coarse or much too fine for its outcome."""
        budget = Budget(self.refiner, refined, errors, self._settings, self._max_level)
        too_coarse = budget.purged > budget.aim and tries < MAX_TRIES
        may_coarsen = (
            not tries and self._kept_for >= PATIENCE and refined.mesh.cell_count > self.refiner.start.mesh.cell_count
        )
        if budget.stuck.any():
            self._limits.add(f"{self._max_level} levels (max_level)")
        if not too_coarse and not may_coarsen:
            return None
        self._kept_for = 0
        # Only the first try coarsens, so that the later ones cannot go round in circles.
        changed, crowded = budget.towards(max(TARGET * budget.aim, 0.3 * budget.purged), 1, coarsen=not tries)
        if crowded and too_coarse:
            self._limits.add(f"{self._settings.max_dofs:,} unknowns (max_dofs)")
        count, before = changed.mesh.cell_count, refined.mesh.cell_count
        return changed if (count != before if too_coarse else count < 0.85 * before) else None

    def accept(self, time: float, error: float) -> None:
        self._kept_for += 1
        if error > self._settings.tolerance:
            self._missed.append((time, error))

    @property
    def converged(self) -> bool:
        return not self._missed

    def warnings(self, where: Where) -> list[Problem]:
        if not self._missed:
            return []
        times, errors = zip(*self._missed, strict=True)
        limits = " and ".join(sorted(self._limits)) or f"{MAX_TRIES} meshes a step"
        message = (
            f"In {len(times)} steps, from {times[0]:.3g} s to {times[-1]:.3g} s, refinement stopped at the limit of "
            f"{limits}, short of the tolerance of {percent(self._settings.tolerance)}. The estimated error reached "
            f"{percent(max(errors))}. That is usual just after a sudden change, and at a point source, where the "
            "peak does not converge."
        )
        return [Problem(message, (*where, "adapt"), warning=True)]
