"""The steps of a study in time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fegui.arrays import Floats
from fegui.model.document import Document
from fegui.results.spool import Spool


class Frame(NamedTuple):
    """One instant. `temperature` and `supplied`, the heat that each held node gets, are places in the spool."""

    time: float
    step: float
    cells: int
    time_error: float | None
    space_error: float | None
    lowest: float
    highest: float
    least_energy: float
    """What the spatial error is at least relative to."""
    mesh: int | None
    """Among the timeline's, or None for the result's own."""
    temperature: str
    supplied: str


@dataclass(frozen=True, eq=False)
class Timeline:
    """Only temperatures are stored. `document` is the model as it was solved, from which the rest is worked out."""

    document: Document
    study: str
    spool: Spool
    frames: tuple[Frame, ...]
    meshes: tuple[Any, ...]

    @cached_property
    def times(self) -> Floats:
        return self.column("time")

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Of the temperature, over all time."""
        return float(self.column("lowest").min()), float(self.column("highest").max())

    def column(self, name: str) -> Floats:
        """NaN where a frame has no value."""
        return np.array([getattr(frame, name) for frame in self.frames], float)

    def nearest(self, time: float) -> int:
        return int(np.abs(self.times - time).argmin())
