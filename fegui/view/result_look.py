"""How a result is to be shown. Needs no VTK."""

import math
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats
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
    fixed_scale: bool = True
    """Whether temperatures in time share one scale."""

    def reading_of(self, result: Result) -> Reading:
        chosen = READINGS.get(self.reading or "")
        return chosen if chosen and chosen in result.readings else result.readings[0]

    def needs_all_of(self, result: Result) -> bool:
        """Whether it shows more of a transient result than its temperatures."""
        return self.vectors or self.reading_of(result).field != "temperature"

    def is_clipped(self, result: Result) -> bool:
        return self.limits is not None or _is_singular(result, self.reading_of(result))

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
        if self.fixed_scale and result.timeline and reading.field == "temperature":
            low, high = result.timeline.limits
        elif _is_singular(result, reading):
            low, high = _without_peaks(result, values)
        noise = max(1e-8 * float(np.abs(result.fields[reading.field]).max()), _NOISE[reading.field])
        return (low, high) if high - low > noise else (middle := (low + high) / 2 * (abs(high) > noise), middle)


_NOISE = {"stress": 1e-3, "displacement": 1e-18, "temperature": 1e-9, "heat_flux": 1e-6, "error": 1e-7}
"""Ranges, in SI, that no model means."""


def _is_singular(result: Result, reading: Reading) -> bool:
    return bool(result.summary.get("singular_points")) and reading.field in ("stress", "heat_flux", "error")


def _without_peaks(result: Result, values: Floats) -> tuple[float, float]:
    """The range in all but a sliver of the body. A singular peak would leave the rest of it one colour."""
    cells, volumes = result.zones.cut.cells, result.cell_totals["volume"]
    ends = []
    for extreme, share in ((np.min, 2e-4), (np.max, 1 - 2e-4)):
        by_cell = np.concatenate([extreme(values[block.nodes], axis=1) for block in cells])
        ends.append(float(np.quantile(by_cell, share, weights=volumes, method="inverted_cdf")))
    return float(values.min()) if values.min() >= 0 else ends[0], ends[1]


def round_number(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(value))
    return min((step * decade for step in (1, 2, 5, 10)), key=lambda option: abs(math.log(option / value)))
