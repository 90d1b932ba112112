"""Telling from the outline whether solids are prisms, perhaps stepped or slanted, and how to cut them into layers."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fegui.arrays import Floats, sum_by, unit_vectors
from fegui.fem.mesh import Block, Mesh
from fegui.meshing.size_field import SizeField

_MOST_CANDIDATES = 12


@dataclass(frozen=True, eq=False)
class Prism:
    """The `caps` are faces at right angles to `normal`, at the heights `levels`. All other faces run along `rise`,
    which climbs a height of 1."""

    normal: Floats
    rise: Floats
    caps: tuple[int, ...]
    levels: Floats

    @property
    def direction(self) -> Floats:
        return unit_vectors(self.rise)

    def flattened(self, points: Floats) -> Floats:
        """Points moved along the sides to height 0."""
        return points - (points @ self.normal)[..., None] * self.rise

    def layers(self, outline: Mesh, sizes: SizeField) -> list[Floats]:
        """For each step from a level to the next, the heights of the tops of its layers. Only local sizes thin them."""
        slant = float(np.linalg.norm(self.rise))
        local = replace(sizes, seeds=tuple(seeds for seeds in sizes.seeds if seeds.is_local))
        local = local.mapped(lambda points: points @ self.normal[:, None] * slant)
        spans = []
        for body, size in sizes.bodies.items():
            heights = (
                outline.points[outline.node_mask(outline.of_entities(outline.entities[body].boundary))] @ self.normal
            )
            spans.append((heights.min(), heights.max(), size))
        layers = []
        for low, high in pairwise(self.levels):
            heights = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
            within = min([sizes.size, *(size for start, end, size in spans if start < (low + high) / 2 < end)])
            wanted = np.minimum(local.at(heights[:, None] * slant), within) / slant
            counted = np.concatenate([[0], np.cumsum(np.diff(heights) * 2 / (wanted[1:] + wanted[:-1]))])
            count = max(int(np.ceil(counted[-1] - 0.05)), 1)
            layers.append(np.interp(np.linspace(0, counted[-1], count + 1)[1:], counted, heights))
        return layers


def find_prism(outline: Mesh) -> Prism | None:
    """Of several ways to see the solids as a prism, the one with the fewest steps, and then the largest caps."""
    faces = {face for entity in outline.entities if entity.dim == 3 for face in entity.boundary}
    if not faces:
        return None
    (triangles,) = outline.of_entities(faces)
    (lines,) = outline.of_entities({edge for face in faces for edge in outline.entities[face].boundary})
    corners = outline.points[triangles.corners]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    totals = sum_by(triangles.entity, np.column_stack([areas, np.linalg.norm(areas, axis=1)]), len(outline.entities))
    means = totals[:, :3] / np.maximum(totals[:, 3:], 1e-300)
    flat = np.flatnonzero(np.linalg.norm(means, axis=1) > 1 - 1e-10)
    candidates = means[sorted(flat, key=lambda face: -outline.entities[face].measure)]
    found = []
    for _ in range(_MOST_CANDIDATES):
        if len(candidates):
            found.append(_prism_across(unit_vectors(candidates[0]), outline, triangles, means, lines))
            candidates = candidates[np.linalg.norm(np.cross(candidates, candidates[0]), axis=1) > 1e-6]
    return min(filter(None, found), key=lambda p: (len(p.levels), np.linalg.norm(p.rise) > 1 + 1e-9), default=None)


def _prism_across(normal: Floats, outline: Mesh, triangles: Block, means: Floats, lines: Block) -> Prism | None:
    """`means` holds each face's mean normal."""
    tolerance = 1e-6 * outline.size
    heights = outline.points @ normal

    def climbing(block: Block) -> Block:
        return block[np.isin(block.entity, block.entity[np.ptp(heights[block.nodes], axis=1) > tolerance])]

    risers = climbing(lines)
    chords = (outline.points[risers.nodes[:, 1:]] - outline.points[risers.nodes[:, :1]]).reshape(-1, 3)
    if not len(chords):
        return None
    direction = unit_vectors(chords[np.linalg.norm(chords, axis=1).argmax()])
    is_side = np.isin(triangles.entity, climbing(triangles).entity)
    # The outline follows curved sides only roughly, so a slight cone passes here. The sweep asks the kernel again.
    draft = np.abs(means[triangles.entity[is_side]] @ direction).max()
    if np.abs(np.cross(chords, direction)).max() > tolerance or draft > 3e-3:
        return None
    level = np.sort(heights[lines.nodes[~np.isin(lines.entity, risers.entity), 0]])
    caps = tuple(np.unique(triangles.entity[~is_side]).tolist())
    return Prism(normal, direction / (direction @ normal), caps, level[np.diff(level, prepend=-np.inf) > tolerance])
