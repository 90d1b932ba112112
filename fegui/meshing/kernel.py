"""A quiet Gmsh session, and questions to its geometry kernel."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import gmsh
import numpy as np

from fegui.arrays import Floats
from fegui.errors import FeguiError

Tag = tuple[int, int]
"""Gmsh's dimension and number of an entity."""

occ = gmsh.model.occ


@contextmanager
def session() -> Iterator[None]:
    """A program that is using Gmsh itself keeps its session and its model."""
    borrowed = gmsh.isInitialized()
    with _without_standard_output():
        if not borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        earlier = gmsh.model.getCurrent()
        gmsh.model.add("fegui")
        try:
            set_options({"General.Terminal": 0})
            yield
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(earlier)
            else:
                gmsh.finalize()


@contextmanager
def failing_as(kind: type[FeguiError], message: str) -> Iterator[None]:
    """Gmsh raises a bare `Exception` for everything."""
    try:
        yield
    except Exception as error:
        if type(error) is not Exception:
            raise
        raise kind(f"{message} Gmsh says: {str(error).strip().rstrip('.') or 'nothing more'}.") from error


def set_options(options: dict[str, float]) -> None:
    for name, value in options.items():
        gmsh.option.setNumber(name, value)


def boundary_of(tags: Iterable[Tag]) -> list[Tag]:
    """Needs a synchronised model."""
    return sorted({(dim - 1, int(low)) for dim, tag in tags for low in gmsh.model.getAdjacencies(dim, tag)[1]})


def closure(tags: Iterable[Tag]) -> list[Tag]:
    """The entities with everything on or embedded in them, highest dimension first."""
    found: set[Tag] = set()
    pending = set(tags)
    while pending:
        found |= pending
        embedded = {inner for tag in pending if tag[0] > 1 for inner in gmsh.model.mesh.getEmbedded(*tag)}
        pending = {*boundary_of(pending), *embedded} - found
    return sorted(found, key=lambda tag: (-tag[0], tag[1]))


def keep_only(tags: Iterable[Tag]) -> None:
    kept = set(tags)
    occ.remove([tag for tag in reversed(occ.getEntities()) if tag not in kept])
    occ.synchronize()


def parameters_on(tag: Tag, count: int) -> Floats:
    """Up to `count` parametric points inside an edge or face, at fractions that no feature is likely to share."""
    low, high = map(np.array, gmsh.model.getParametrizationBounds(*tag))
    steps = np.array([0.754877666, 0.569840291])[: tag[0]]
    found = []
    for index in range(1, 4000):
        point = low + (high - low) * ((0.5 + index * steps) % 1)
        if tag[0] == 1 or gmsh.model.isInside(*tag, point, parametric=True):
            found.append(point)
        if len(found) == count or (found and index > 40 * count):
            break
    return np.array(found).reshape(-1, tag[0])


def points_on(tag: Tag, count: int) -> Floats:
    return np.reshape(gmsh.model.getValue(*tag, parameters_on(tag, count).ravel() if tag[0] else []), (-1, 3))


class Locator:
    """Finds the entities that a point lies on."""

    def __init__(self, tags: Iterable[Tag], tolerance: float) -> None:
        self._tags = list(tags)
        self._tolerance = tolerance
        self._boxes = np.array([occ.getBoundingBox(*tag) for tag in self._tags]).reshape(-1, 2, 3)

    def at(self, points: Floats) -> list[Tag]:
        """Those on which at least one of the points lies."""
        low, high = self._boxes[:, :1] - self._tolerance, self._boxes[:, 1:] + self._tolerance
        in_box = ((low <= points) & (points <= high)).all(axis=-1)
        return [
            self._tags[index]
            for index in np.flatnonzero(in_box.any(axis=1))
            if any(distance(point, self._tags[index]) <= self._tolerance for point in points[in_box[index]])
        ]


def distance(point: Floats, tag: Tag) -> float:
    marker = occ.addPoint(*point)
    found = occ.getDistance(0, marker, *tag)[0]
    occ.remove([(0, marker)])
    return found if found >= 0 else np.inf


def extent(tags: Iterable[Tag]) -> float:
    boxes = np.array([occ.getBoundingBox(*tag) for tag in tags]).reshape(-1, 3)
    return float(np.linalg.norm(np.ptp(boxes, axis=0)))


@contextmanager
def _without_standard_output() -> Iterator[None]:
    """OpenCASCADE's readers print past Gmsh's switch, which would spoil `--json`."""
    if sys.__stdout__ is None:
        yield
        return
    sys.__stdout__.flush()
    kept, null = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(null)
