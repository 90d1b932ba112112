"""Short ways to write models, and to measure what they give."""

import numpy as np

from fegui.arrays import join
from fegui.errors import InputError
from fegui.fem.mapping import Mapping, measures
from fegui.fem.mesh import of_dim
from fegui.fem.quality import inverted_cells, overlapping_cells
from fegui.fem.topology import components
from fegui.meshing.meshes import make_mesh, make_outline
from fegui.model.model import Attachment, Model


def feature(kind, name, **keys):
    return {"kind": kind, "name": name, **keys}


def rectangle(name="plate", corner=(0, 0), size=(4, 2), **keys):
    return feature("rectangle", name, corner=list(corner), size=list(size), **keys)


def circle(name="hole", center=(1, 1), radius=0.5, **keys):
    return feature("circle", name, center=list(center), radius=radius, **keys)


def polygon(points, name="shape", kind="polygon", **keys):
    return feature(kind, name, points=[list(point) for point in points], **keys)


def box(name="block", corner=(0, 0, 0), size=(4, 2, 1)):
    return feature("box", name, corner=list(corner), size=list(size))


def cylinder(name="pin", base=(1, 1, -1), axis=(0, 0, 3), radius=0.5):
    return feature("cylinder", name, base=list(base), axis=list(axis), radius=radius)


def sphere(name="ball", center=(0, 0, 0), radius=1):
    return feature("sphere", name, center=list(center), radius=radius)


def subtract(source, *remove, name="cut"):
    return feature("subtract", name, **{"from": source, "remove": list(remove)})


def extrude(profile, by=(0, 0, 1), name="prism"):
    return feature("extrude", name, profile=profile, by=list(by))


def revolve(profile, axis=(0, 1, 0), name="turned", **keys):
    return feature("revolve", name, profile=profile, axis=list(axis), **keys)


def model_of(space, *geometry, files=None, **tables):
    attached = {name: Attachment(content) for name, content in (files or {}).items()}
    return Model({"format": 1, "space": space, "geometry": list(geometry), **tables}, attached)


def outline_of(space, *geometry, **tables):
    return make_outline(model_of(space, *geometry, **tables))


def sound_mesh(model):
    mesh = make_mesh(model)
    assert not inverted_cells(mesh).size
    assert not overlapping_cells(mesh).size
    return mesh


def refusal(action, *arguments, **keys):
    try:
        action(*arguments, **keys)
    except InputError as error:
        return str(error)
    raise AssertionError("It was accepted.")


def of_dimension(mesh, dim):
    return [entity for entity in mesh.entities if entity.dim == dim]


def exact_measure(mesh, dim=None):
    return sum(entity.measure for entity in of_dimension(mesh, mesh.dim if dim is None else dim))


def measure_of(mesh, blocks=None):
    return sum(measures(mesh.points, block).sum() for block in (mesh.cells if blocks is None else blocks))


def centroid_of(mesh, blocks):
    mappings = [
        (Mapping(mesh.points, block, block.element.rule.points), block.element.rule.weights) for block in blocks
    ]
    moments = sum(np.einsum("ep,p,epa->a", at.jacobians, weights, at.positions) for at, weights in mappings)
    return moments / measure_of(mesh, blocks)


def bounds_of(mesh):
    return np.array([mesh.points.min(axis=0), mesh.points.max(axis=0)])


def kinds_of(mesh):
    return {block.element.name for block in mesh.cells}


def frame(points, members, name="frame"):
    return feature("frame", name, points=[list(point) for point in points], members=[list(ends) for ends in members])


def sound_structure(model):
    """A mesh that keeps the promises made of every structure."""
    mesh = sound_mesh(model)
    assert mesh.is_structure
    assert np.array_equal(join([block.cell for block in mesh.cells]), np.arange(mesh.cell_count))
    assert mesh.node_mask(mesh.cells).all()
    uses = np.bincount(join([block.nodes for block in mesh.cells]))
    for members in of_dim(mesh.cells, 1):
        assert members.element.name == "line3"
        assert (uses[members.nodes[:, 2]] == 1).all()
        assert np.allclose(mesh.points[members.nodes[:, 2]], mesh.points[members.corners].mean(axis=1), 1e-12, 0)
    nodes_of_cell = [set(row) for block in mesh.cells for row in block.nodes.tolist()]
    for marks in mesh.blocks[mesh.thin_blocks :]:
        assert all(nodes_of_cell[cell] >= set(row) for cell, row in zip(marks.cell, marks.nodes.tolist(), strict=True))
        assert not mesh.only_cells([marks])
    return mesh


def named(mesh, name):
    return mesh.of_entities(index for index, entity in enumerate(mesh.entities) if name in entity.names)


def count_of(blocks):
    return sum(map(len, blocks))


def piece_count(mesh):
    """How many parts the cells fall into."""
    firsts = join([np.repeat(block.nodes[:, 0], block.nodes.shape[1]) for block in mesh.cells])
    return components(len(mesh.points), firsts, join([block.nodes for block in mesh.cells])).max() + 1


def tops_of(mesh, blocks=None):
    """The centres of shells, and their normals there."""
    shells = of_dim(mesh.cells if blocks is None else blocks, 2)
    mappings = [Mapping(mesh.points, block, block.element.shape.centre[None]) for block in shells]
    return tuple(np.concatenate([getattr(at, part)[:, 0] for at in mappings]) for part in ("positions", "normals"))
