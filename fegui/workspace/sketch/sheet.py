"""The plane that is being drawn on, and the flat features that lie in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fegui.arrays import Floats
from fegui.model import features
from fegui.model.document import lookup
from fegui.model.model import Model
from fegui.model.outlines import polyline_of
from fegui.model.readers import Number
from fegui.model.units import LENGTH, Unit
from fegui.workspace.typing_in import added, rounded

_LENGTH = Number(LENGTH)


@dataclass(frozen=True, eq=False)
class Mark:
    """A point in SI, and its coordinates as they are stored, which may be expressions."""

    at: Floats
    raw: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Handle:
    """A point of a feature that can be dragged. `role` is "vertex", "arc", "centre" or "radius"."""

    feature: features.Flat
    role: str
    index: int
    mark: Mark

    def is_same(self, other: "Handle | None") -> bool:
        return other is not None and (self.feature.name, self.role, self.index) == (
            other.feature.name,
            other.role,
            other.index,
        )


@dataclass(frozen=True, eq=False)
class Sheet:
    model: Model
    plane: str
    raw_offset: Any

    @cached_property
    def offset(self) -> float:
        return self.length(self.raw_offset)

    @property
    def unit(self) -> Unit:
        return self.model.unit(LENGTH)

    @property
    def placement(self) -> dict[str, Any]:
        """The keys that put a new feature on it."""
        return ({"plane": self.plane} if self.plane != "xy" else {}) | (
            {"offset": self.raw_offset} if self.offset else {}
        )

    @cached_property
    def shapes(self) -> list[features.Flat]:
        flat = (feature for feature in self.model.features if isinstance(feature, features.Flat))
        return [f for f in flat if f.plane == self.plane and np.isclose(f.offset, self.offset, rtol=1e-9, atol=0)]

    @cached_property
    def handles(self) -> list[Handle]:
        return [handle for feature in self.shapes for handle in self._handles_of(feature)]

    def table(self, feature: features.Feature) -> dict[str, Any]:
        return dict(lookup(self.model.document, feature.where))

    def length(self, raw: Any) -> float:
        return _LENGTH.read(raw, self.model.scope)

    def mark(self, raw: Any) -> Mark:
        return Mark(np.array([self.length(value) for value in raw]), tuple(raw))

    def mark_at(self, point: Any, digits: int = 9) -> Mark:
        noise = 1e-12 * np.abs(point).max()
        return self.mark([rounded(float(value) * (abs(value) > noise), self.unit, digits) for value in point])

    def _handles_of(self, feature: features.Flat) -> list[Handle]:
        table = self.table(feature)
        if isinstance(feature, features.Polyline):
            marks = {
                "vertex": map(self.mark, table["points"]),
                "arc": (self.mark(a["through"]) for a in table.get("arcs", [])),
            }
        elif isinstance(feature, features.Rectangle):
            (left, bottom), (right, top) = table["corner"], self._far_corner(table)
            marks = {"vertex": map(self.mark, [(left, bottom), (right, bottom), (right, top), (left, top)])}
        else:
            assert isinstance(feature, features.Circle | features.Ellipse)
            rim = (feature.center + np.diag(feature.radii))[: 1 if isinstance(feature, features.Circle) else 2]
            marks = {"centre": iter([self.mark(table["center"])]), "radius": map(self.mark_at, rim)}
        return [Handle(feature, role, index, mark) for role, found in marks.items() for index, mark in enumerate(found)]

    def _far_corner(self, table: dict[str, Any]) -> list[Any]:
        return [self.sum(start, size) for start, size in zip(table["corner"], table["size"], strict=True)]

    def sum(self, first: Any, second: Any, sign: int = 1) -> Any:
        return added(first, second, sign, self.unit, self.model.scope.parameters)


def contour(feature: features.Flat) -> Floats:
    """Its outline as a polyline, which ends where it starts if the feature is closed."""
    if isinstance(feature, features.Outline):
        return polyline_of(feature.pieces())
    assert isinstance(feature, features.Circle | features.Ellipse)
    return ellipse(np.array(feature.center), feature.radii)


def ellipse(centre: Floats, radii: Any) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 97)
    return centre + np.column_stack([np.cos(angles), np.sin(angles)]) * radii


def is_open(feature: features.Flat) -> bool:
    return isinstance(feature, features.Polyline) and not feature.closed
