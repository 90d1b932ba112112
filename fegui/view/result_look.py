"""How a result is to be shown. Needs no VTK."""

import math
from dataclasses import dataclass

import numpy as np

from fegui.model.probes import READINGS, Reading
from fegui.results.result import Result


@dataclass(frozen=True)
class Cut:
    """A section plane at right angles to an axis, at a fraction of the model's extent. It keeps the lower side."""

    axis: int = 0
    fraction: float = 0.5
    flipped: bool = False


@dataclass(frozen=True)
class ResultLook:
    """None leaves a choice to the result. `limits` are in SI."""

    reading: str | None = None
    scale: float | None = None
    limits: tuple[float, float] | None = None
    colour_map: str = "turbo"
    smooth: bool = False
    edges: bool = True
    undeformed: bool = True
    extremes: bool = True
    vectors: bool = False
    cut: Cut | None = None

    def reading_of(self, result: Result) -> Reading:
        chosen = READINGS.get(self.reading or "")
        return chosen if chosen and chosen in result.readings else result.readings[0]

    def scale_of(self, result: Result) -> float:
        """By default a round number that makes the largest motion about a twelfth of the model's size."""
        if "displacement" not in result.fields:
            return 0.0
        if self.scale is not None:
            return self.scale
        largest = float(np.linalg.norm(result.fields["displacement"], axis=1).max())
        return round_number(result.body.mesh.size / 12 / largest) if largest > 1e-14 * result.body.mesh.size else 1.0

    def limits_of(self, result: Result) -> tuple[float, float]:
        """Round-off in an even field would otherwise fill the whole scale with a pattern that means nothing."""
        if self.limits:
            return self.limits
        reading = self.reading_of(result)
        values = result.nodal(reading)
        low, high = float(values.min()), float(values.max())
        noise = max(1e-8 * float(np.abs(result.fields[reading.field]).max()), _NOISE[reading.field])
        return (low, high) if high - low > noise else (middle := (low + high) / 2 * (abs(high) > noise), middle)


_NOISE = {"stress": 1e-3, "displacement": 1e-18, "temperature": 1e-9, "heat_flux": 1e-6}
"""Ranges, in SI, that no model means."""


def round_number(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(value))
    return min((step * decade for step in (1, 2, 5, 10)), key=lambda option: abs(math.log(option / value)))
