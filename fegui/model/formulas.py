"""Values that may vary from place to place, and the limits that values must keep."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fegui.arrays import Floats, Mask, in_3d
from fegui.errors import InputError
from fegui.model.expressions import Expression, with_name_replaced
from fegui.model.units import format_number

AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Limits:
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        return " and ".join(f"{name.replace('_', ' ')} {v:g}" for name, v in vars(self).items() if v is not None)

    def outside(self, values: Any) -> Mask:
        inside = np.isfinite(values)
        # Round-off must not put sin(pi) below 0.
        tests: Any = (np.greater, lambda v, bound: v >= bound - 1e-12, np.less, lambda v, bound: v <= bound + 1e-12)
        for test, bound in zip(tests, vars(self).values(), strict=True):
            if bound is not None:
                inside = inside & test(values, bound)
        return ~inside


@dataclass(frozen=True, repr=False)
class Formula:
    """An expression with its parameters bound. Call it with points (..., axis) for its SI values there."""

    expression: Expression
    parameters: Mapping[str, float]
    limits: Limits = Limits()
    si_symbol: str = ""
    table: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """Times and values, between which the expression, which is then just `t`, interpolates."""

    def __repr__(self) -> str:
        """What it computes, whatever its parameters are called."""
        if self.table:
            return str([[f"{number:.12g}" for number in row] for row in self.table])
        text = self.expression.text
        for name, value in self.parameters.items():
            text = with_name_replaced(text, name, f"({value:.12g})", self.parameters)
        return text

    @property
    def variables(self) -> set[str]:
        return self.expression.names - self.parameters.keys()

    def __call__(self, points: Floats, **others: Floats) -> Floats:
        place = dict(zip(AXES, np.moveaxis(in_3d(points), -1, 0), strict=True))
        values = np.asarray(self.expression.evaluate({**self.parameters, **place, **others}), float)
        values = np.broadcast_to(np.interp(values, *self.table) if self.table else values, points.shape[:-1])
        if (bad := self.limits.outside(values)).any():
            at = f"({', '.join(map(format_number, points[bad][0]))}) m"
            at += "".join(f", {name} = {format_number(others[name][bad][0])}" for name in self.variables & {*others})
            found = f"{format_number(values[bad][0])} {self.si_symbol}".strip()
            rule = str(self.limits) if np.isfinite(values[bad][0]) else "a finite number"
            raise InputError(f'"{self.expression.text}" is {found} at {at}, but must be {rule}.')
        return values

    def at_time(self, time: float) -> "Formula":
        return replace(self, parameters={**self.parameters, "t": time}) if "t" in self.variables else self

    def events(self, end: float) -> list[float]:
        """Times that a step must not pass over: a table's rows, where a comparison on the time alone changes its
        outcome, and the peaks of a value that depends on the time alone."""
        if self.table or "t" not in self.variables:
            return list(self.table[0]) if self.table else []
        times, found = np.linspace(0, end, 4001), []

        def at(part: Expression, when: Floats) -> Floats:
            return np.broadcast_to(part.evaluate({**self.parameters, "t": when}), when.shape) * 1.0

        for margin in self.expression.margins():
            if margin.names - self.parameters.keys() == {"t"}:
                changes = np.flatnonzero(np.diff(at(margin, times) > 0))
                low, high = times[changes], times[changes + 1]
                for _ in range(50):
                    middle = (low + high) / 2
                    same = (at(margin, middle) > 0) == (at(margin, low) > 0)
                    low, high = np.where(same, middle, low), np.where(same, high, middle)
                found += high.tolist()
        if self.variables == {"t"}:
            slopes = np.diff(at(self.expression, times))
            found += times[1:-1][slopes[1:] * slopes[:-1] < 0].tolist()
        return found

    def holds(self, points: Floats, tolerance: float) -> list[Mask]:
        """For each alternative of a condition, the points that meet it, or would if moved by `tolerance`."""
        nudged = in_3d(points) + np.vstack([np.zeros(3), tolerance * np.eye(3)])[:, None]
        place = dict(zip(AXES, np.moveaxis(nudged, -1, 0), strict=True))

        def slack(excess: Floats) -> Floats:
            excess = np.broadcast_to(excess, nudged.shape[:2])
            return np.sqrt(np.nansum((excess[1:] - excess[0]) ** 2, axis=0))

        met = (part.evaluate({**self.parameters, **place}, slack) for part in self.expression.alternatives())
        return [np.broadcast_to(np.asarray(mask, bool), nudged.shape[:2])[0] for mask in met]


def vector_at(components: tuple[Formula, ...], points: Floats) -> Floats:
    return np.stack([component(points) for component in components], axis=-1)
