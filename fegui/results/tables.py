"""Results as tables, in the units that the model is shown in."""

from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats
from fegui.model import units
from fegui.model.formulas import AXES
from fegui.model.model import Model
from fegui.model.probes import READINGS
from fegui.results.result import Result

Cell = str | float


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]


def balance(result: Result, model: Model) -> Table:
    """What each condition puts into the body, and the sum, which should vanish."""
    if result.physics == "heat":
        columns = [("Heat flow into the body", units.POWER)]
    else:
        dim = result.body.mesh.dim
        about = () if result.body.axisymmetric else AXES[0 if dim == 3 else 2 :]
        columns = [(f"Force {axis}", units.FORCE) for axis in AXES[:dim]]
        columns += [(f"Moment about {axis}", units.MOMENT) for axis in about]
    shown = [model.unit(quantity) for _, quantity in columns]
    values = np.reshape([[*action.total, *action.moment] for action in result.actions], (-1, len(columns)))
    values = values / [unit.scale for unit in shown]
    sums: list[Cell] = list(values.sum(axis=0).tolist())
    if result.body.axisymmetric and result.physics == "solid":
        sums[0] = "held by hoop stress"
    rows = [(action.name, *row) for action, row in zip(result.actions, _tidied(values).tolist(), strict=True)]
    headings = (unit.label(name) for unit, (name, _) in zip(shown, columns, strict=True))
    return Table(
        ("Condition", *headings), (*rows, ("Stored in the body" if "time" in result.summary else "Sum", *sums))
    )


def extremes(result: Result, model: Model) -> Table:
    rows = []
    for reading in result.readings:
        unit = model.unit(reading.quantity)
        values = unit.from_si(result.nodal(reading))
        rows.append((reading.title, float(values.min()), float(values.max()), unit.symbol))
    return Table(("Field", "Minimum", "Maximum", "Unit"), tuple(rows))


_SUMMARY_LABELS = {
    "cells": "Cells",
    "nodes": "Nodes",
    "dofs": "Unknowns",
    "error_estimate": "Estimated error (energy norm)",
    "purged_error_estimate": "The same, without the cells at the level limit",
    "converged": "Tolerance met",
    "passes": "Meshes solved",
    "singular_points": "Singular points",
    "time": "Time (s)",
    "steps": "Steps",
    "rejected_steps": "Steps rejected",
    "remeshes": "Changes of mesh",
    "peak_cells": "Most cells",
    "factorisations": "Factorisations",
    "solver": "Solver",
    "iterations": "Iterations",
    "residual": "Relative residual",
    "imbalance": "Relative imbalance",
    "seconds": "Time to solve (s)",
}


def summary(result: Result, model: Model) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (label, _fact(k, result.summary[k])) for k, label in _SUMMARY_LABELS.items() if k in result.summary
    ]
    for name, totals in result.cell_totals.items():
        reading = READINGS[name]
        added = sum(float(mass.total[0]) for mass in result.added_masses) if name == "mass" else 0
        if np.isfinite(total := float(totals.sum()) + added):
            unit = model.unit(reading.quantity)
            rows.append((unit.label(reading.label), unit.from_si(total)))
    return Table(("Quantity", "Value"), tuple(rows))


def _fact(name: str, value: Cell) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{units.format_number(100 * float(value), 3)} %" if name.endswith("error_estimate") else value


def _tidied(values: Floats) -> Floats:
    """Round-off beside much larger entries reads better as 0."""
    return np.where(np.abs(values) < 1e-10 * np.abs(values).max(initial=0), 0.0, values)
