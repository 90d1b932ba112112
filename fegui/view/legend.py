"""The colour scale of a field, and its legend."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import numpy as np
from vtkmodules.vtkCommonCore import vtkLookupTable

from fegui.arrays import Floats
from fegui.model.units import Unit, format_number
from fegui.view.canvas import Actor, Canvas
from fegui.view.scene import MARGIN, TOP_LEFT

BANDS = 10
_ABOVE, _BELOW = (0.87, 0.42, 0.85, 1), (0.55, 0.57, 0.62, 1)
_LACKING = (0.76, 0.78, 0.81, 1)


@dataclass(frozen=True)
class ColourScale:
    """Values are in SI. If the limits are equal, the field is even and has one colour."""

    low: float
    high: float
    colour_map: str
    smooth: bool
    clipped: bool
    """Whether values may lie beyond the limits."""

    @cached_property
    def fills(self) -> Floats:
        count = 1 if self.low == self.high else 200 if self.smooth else BANDS
        ends = (0.09, 0.93) if self.colour_map in ("turbo", "inferno") else (0.0, 1.0)
        return matplotlib.colormaps[self.colour_map](np.linspace(*ends, count) if count > 1 else np.array([0.45]))

    def paint(self, actor: Actor, array: str) -> Actor:
        table: Any = vtkLookupTable()
        table.SetNumberOfTableValues(len(self.fills))
        for index, fill in enumerate(self.fills):
            table.SetTableValue(index, *fill)
        table.SetNanColor(*_LACKING)
        table.SetAboveRangeColor(*_ABOVE)
        table.SetBelowRangeColor(*_BELOW)
        table.SetUseAboveRangeColor(self.clipped)
        table.SetUseBelowRangeColor(self.clipped)
        mapper = actor.GetMapper()
        mapper.GetInput().GetPointData().SetActiveScalars(array)
        mapper.SetLookupTable(table)
        mapper.SetScalarRange(self.low, self.high)
        mapper.ScalarVisibilityOn()
        mapper.InterpolateScalarsBeforeMappingOn()
        if actor.GetProperty().GetLighting():
            # Little shading, so that colours stay those of the legend.
            actor.GetProperty().SetAmbient(0.56)
            actor.GetProperty().SetDiffuse(0.52)
        return actor

    def legend(self, canvas: Canvas, unit: Unit, top: float) -> list[Actor]:
        """It starts `top` pixels below the top left corner."""
        even = self.low == self.high
        height = 20.0 if even else float(np.clip(canvas.camera.size[1] - top - 70, 140, 240))
        bottom, step = -top - 30 - height, height / len(self.fills)
        corners = np.column_stack([np.full(len(self.fills), MARGIN), bottom + step * np.arange(len(self.fills))])
        actors = [
            canvas.text(unit.symbol, TOP_LEFT, (MARGIN, -top - 8), bold=True),
            canvas.swatches(corners, (18, step), [tuple(fill) for fill in self.fills], TOP_LEFT),
        ]
        if self.clipped:
            ends = np.array([[MARGIN, bottom + height + 2], [MARGIN, bottom - 9]])
            actors.append(canvas.swatches(ends, (18, 7), [_ABOVE, _BELOW], TOP_LEFT))
        levels = unit.from_si(np.linspace(self.low, self.high, 1 if even else BANDS + 1))
        for level, words in enumerate([f"{format_number(levels[0])} everywhere"] if even else _labels(levels)):
            y = bottom + height * (0.5 if even else level / BANDS)
            actors.append(canvas.text(words, TOP_LEFT, (MARGIN + 26, y)))
        return actors


def _labels(levels: Floats) -> list[str]:
    """All with the same last digit, which is fine enough to tell them apart."""
    largest = float(np.abs(levels).max())
    last = min(math.floor(math.log10(largest)) - 3, math.floor(math.log10(levels[1] - levels[0])) - 1)
    if 1e-3 <= largest < 1e6:
        return [f"{round(level, max(-last, 0)) + 0.0:.{max(-last, 0)}f}" for level in levels.tolist()]
    return [format_number(round(level, -last), 12) for level in levels.tolist()]
