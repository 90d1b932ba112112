"""Laying a model on a mesh."""

from functools import cache

from fegui.fem.mesh import Mesh
from fegui.meshing.regions import select
from fegui.model.model import Model
from fegui.physics.domain import Domain


def lay_on(model: Model, mesh: Mesh, check: bool = True) -> Domain:
    """Unless told that they are known to be sound, the cells are checked."""
    return Domain(model, mesh, cache(lambda name: select(model, name, mesh)), check)
