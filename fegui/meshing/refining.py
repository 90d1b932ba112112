"""Refining a model's mesh: on the true geometry, with its regions kept, and by hand where the model asks."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import numpy as np

from fegui.arrays import Ints, join
from fegui.errors import InputError, Problem, blame
from fegui.fem.mesh import Blocks, Mesh, of_dim
from fegui.fem.refinement.forest import Forest
from fegui.fem.refinement.leaves import Refined, Shaper, mesh_of
from fegui.meshing.regions import select
from fegui.meshing.sizing import MAX_CELLS
from fegui.model.formulas import Formula
from fegui.model.mesh_settings import Refinement
from fegui.model.model import Model


class Refiner:
    """`start` is the base mesh with the model's own refinements. Coarsening never goes below it."""

    def __init__(self, model: Model, base: Mesh, shaper: Shaper | None) -> None:
        with blame("mesh"):
            self.forest = Forest(replace(base, settled=_settled(model, base)))
        self._model, self._shaper = model, shaper
        self.start = mesh_of(self.forest, self.forest.unrefined)
        for refinement in model.refinements:
            while (steps := self._steps_for(refinement)).any():
                self.start = self.changed(self.start, steps)

    def changed(self, refined: Refined, steps: Ints) -> Refined:
        return mesh_of(self.forest, self.forest.changed(refined.choice, steps, self.start.choice), self._shaper)

    def expected_nodes(self, refined: Refined, steps: Ints) -> float:
        """At least: neighbours have to be split too."""
        return len(refined.nodes) * float(np.mean(2.0 ** (steps * refined.mesh.dim / self.forest.steps_per_level)))

    def _steps_for(self, refinement: Refinement) -> Ints:
        """One level at most, since only the children that still touch the region need another."""
        mesh, per_level = self.start.mesh, self.forest.steps_per_level
        region = select(self._model, refinement.on, mesh)
        touched = mesh.node_mask(region)
        chosen = join(
            [block.cell for block in of_dim(region, mesh.dim)]
            or [b.cell[touched[b.nodes].any(axis=1)] for b in mesh.cells]
        )
        lacking = refinement.levels * per_level - self.forest.depths(self.start.choice)
        if (
            len(chosen) * 2.0 ** (min(block.element.dim for block in region) * lacking[chosen].max() / per_level)
            > MAX_CELLS
        ):
            raise refinement.fault(f"That would make more than {MAX_CELLS:,} cells.", "levels")
        return np.clip(lacking, 0, per_level) * np.isin(np.arange(mesh.cell_count), chosen)


@contextmanager
def refining(model: Model, mesh: Mesh) -> Iterator[Refiner]:
    if mesh.is_structure:
        message = "The cells of frames and shells cannot be refined or adapted. Use local sizes, or a smaller size."
        raise InputError(Problem(message, model.refinements[0].where if model.refinements else ()))
    base = mesh.base or mesh
    with ExitStack() as stack:
        shaper = None
        if base.outline:
            from fegui.meshing.true_shape import following_geometry

            shaper = stack.enter_context(following_geometry(model, base))
        yield Refiner(model, base, shaper)


def _settled(model: Model, base: Mesh) -> dict[str, Blocks]:
    """A condition such as x < 0.3 would take in more of an imported mesh with every refinement. Nodes are left to
    it, since all those along an edge stand for that edge."""
    settled = {}
    for name, region in model.regions.items() if base.imported else ():
        if region.group is None and (region.choice[0] > 0) == isinstance(region.choice[1], Formula):
            with suppress(InputError):
                settled[repr(region.choice)] = select(model, name, base)
    return settled
