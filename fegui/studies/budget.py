"""Spending an error budget on a mesh, within the limits that the user set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fegui.arrays import Floats, Mask
from fegui.fem.refinement.leaves import Refined
from fegui.fem.refinement.marking import Marking
from fegui.meshing.refining import Refiner
from fegui.model.studies import Adapt


@dataclass(frozen=True, eq=False)
class Budget:
    """`errors` are squared and relative, for each cell of `refined`."""

    refiner: Refiner
    refined: Refined
    errors: Floats
    settings: Adapt
    max_level: int

    @cached_property
    def stuck(self) -> Mask:
        return self._marking.stuck(self.settings.tolerance**2)

    @property
    def purged(self) -> float:
        """The estimate without the cells that are stuck at the level limit."""
        return float(np.sqrt(self.errors[~self.stuck].sum()))

    @property
    def aim(self) -> float:
        """For the purged estimate. The other cells make up for the stuck ones only while that is cheap."""
        allowed, lost = self.settings.tolerance**2, float(self.errors[self.stuck].sum())
        return float(np.sqrt(allowed - lost if lost < allowed / 2 else allowed))

    def towards(self, target: float, components: int, coarsen: bool = False) -> tuple[Refined, bool]:
        """A mesh that should bring the purged estimate to a target, and whether the limit on unknowns cut it short."""
        for share in (1, 0.5, 0.25, 0.1):
            goal = self.purged ** (1 - share) * target**share
            steps = self._marking.steps(goal**2, self.settings.tolerance**2, coarsen)
            if self.refiner.expected_nodes(self.refined, steps) * components <= self.settings.max_dofs:
                changed = self.refiner.changed(self.refined, steps)
                if len(changed.nodes) * components <= max(self.settings.max_dofs, len(self.refined.nodes) * components):
                    return changed, share < 1
        return self.refined, True

    @cached_property
    def _marking(self) -> Marking:
        forest, mesh = self.refiner.forest, self.refined.mesh
        room = self.max_level * forest.steps_per_level - forest.depths(self.refined.choice)
        return Marking(self.errors, room, mesh.cells[0].element.order, mesh.dim, forest.steps_per_level)
