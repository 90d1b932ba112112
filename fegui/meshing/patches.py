"""Bodies, faces, edges and corners found in an imported mesh, so that it can be clicked like geometry."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fegui.arrays import Floats, Ints, find_rows, first_of_each, join, row_labels, sum_by
from fegui.fem import topology
from fegui.fem.mapping import Mapping as CellMapping
from fegui.fem.mapping import measures
from fegui.fem.mesh import Block, Blocks, Entity, merged, of_dim
from fegui.model.regions import ENTITY_NOUNS

SMOOTH = np.cos(np.radians(32))
"""Neighbouring facets whose normals differ by less than this lie on the same face."""


def find_entities(
    name: str, points: Floats, cells: Blocks, groups: Mapping[str, Blocks]
) -> tuple[Blocks, tuple[Entity, ...]]:
    """The cells and the elements of their outer faces, edges and corners, labelled with the entities found.

    An entity ends where the groups change, and a face also at a sharp edge.
    """
    dim = points.shape[1]
    membership = _membership(cells, groups)
    first, second = _neighbours(cells)
    alike = membership[first] == membership[second]
    levels = [_labelled(cells, topology.components(len(membership), first[alike], second[alike]))]
    facets = topology.boundary(levels[0])
    levels.append(_labelled(facets, _smooth_patches(points, facets, groups)))
    while len(levels) <= dim:
        levels.append(_borders(levels[-1]))

    blocks: list[Block] = []
    entities: list[Entity] = []
    body_of_facet, patch_of_facet = (join([block.entity for block in some]) for some in (facets, levels[1]))
    for level in filter(None, levels):
        label, start = join([block.entity for block in level]), len(entities)
        count, level_dim = int(label.max()) + 1, level[0].element.dim
        extents = sum_by(label, np.concatenate([measures(points, block) for block in level]), count)
        for index in range(count):
            own, shared = f"{name}.{ENTITY_NOUNS[level_dim]}{index + 1}", (name,) if level_dim == dim else ()
            skin = np.unique(patch_of_facet[body_of_facet == index]) + count if level_dim == dim else []
            entities.append(Entity(level_dim, (own, *shared), tuple(map(int, skin)), float(extents[index])))
        blocks += [replace(block, entity=block.entity + start) for block in level]
    return tuple(blocks), tuple(entities)


def with_entities(marked: Blocks, group: Blocks) -> Blocks:
    """Label a group's elements with the entity that each lies on, or -1."""
    labelled = []
    for block in group:
        entity = np.full(len(block), -1)
        for same in (candidates for candidates in marked if candidates.element is block.element):
            found = find_rows(topology.keys(block), topology.keys(same))
            entity[found >= 0] = same.entity[found[found >= 0]]
        labelled.append(replace(block, entity=entity))
    return tuple(labelled)


def _labelled(blocks: Blocks, labels: Ints) -> Blocks:
    parts = np.split(labels, np.cumsum([len(block) for block in blocks])[:-1]) if blocks else []
    return tuple(replace(block, entity=part) for block, part in zip(blocks, parts, strict=True))


def _counted(blocks: Blocks) -> Blocks:
    """The blocks with each element's place among them all as its label."""
    return _labelled(blocks, np.arange(sum(map(len, blocks))))


def _neighbours(blocks: Blocks) -> tuple[Ints, Ints]:
    """Pairs of elements that share a side, by their place among them all."""
    pairs = [(side, topology.twins(side)) for side in topology.sides(_counted(blocks), blocks[0].element.dim - 1)]
    return join([side.entity[pair[0]] for side, pair in pairs]), join([side.entity[pair[1]] for side, pair in pairs])


def _membership(blocks: Blocks, groups: Mapping[str, Blocks]) -> Ints:
    """A label for each element that is equal for those in the same groups."""
    counted = _counted(blocks)
    labels: Ints = np.zeros(sum(map(len, blocks)), np.int64)
    for group in groups.values():
        members = join([block.entity for block in with_entities(counted, of_dim(group, blocks[0].element.dim))])
        if members.size:
            inside = np.isin(np.arange(len(labels)), members)
            labels = row_labels(np.column_stack([labels, inside]))
    return labels


def _smooth_patches(points: Floats, facets: Blocks, groups: Mapping[str, Blocks]) -> Ints:
    normals = np.concatenate([CellMapping(points, b, b.element.shape.centre[None]).normals[:, 0] for b in facets])
    kind = row_labels(np.column_stack([_membership(facets, groups), join([block.entity for block in facets])]))
    first, second = _neighbours(facets)
    smooth = (kind[first] == kind[second]) & ((normals[first] * normals[second]).sum(axis=1) > SMOOTH)
    return topology.components(len(kind), first[smooth], second[smooth])


def _borders(blocks: Blocks) -> Blocks:
    """The sides at which differently labelled elements meet, labelled by the pair that meets; each point apart."""
    if not blocks:
        return ()
    found, pairs = [], []
    for side in topology.sides(blocks, blocks[0].element.dim - 1):
        first, second = topology.twins(side)
        differ = side.entity[first] != side.entity[second]
        border = side[first[differ]]
        pair = np.sort(np.column_stack([border.entity, side.entity[second[differ]]]), axis=1)
        once = first_of_each(row_labels(topology.keys(border)))
        found.append(border[once])
        pairs.append(pair[once] if side.element.dim else border.nodes[once])
    return merged(_labelled(tuple(found), row_labels(np.concatenate(pairs))))
