"""Results for other programs: VTK files in SI, and tables as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from html import escape
from pathlib import Path

import numpy as np

from fegui.arrays import Floats, in_3d
from fegui.errors import InputError
from fegui.files.atomic import make_folder, write_bytes
from fegui.files.meshes.vtu_grid import encode_grid
from fegui.model.edits import free_name
from fegui.model.probes import READINGS
from fegui.results.result import Result, full_tensor
from fegui.results.tables import Table

Frames = Iterable[tuple[float, Result]]


def write_vtu(path: Path, result: Result) -> None:
    """Nodes between materials appear once for each. Tensors are in VTK's order: xx, yy, zz, xy, yz, xz."""
    cut = result.zones.cut
    on_points: dict[str, Floats] = {}
    for name, values in result.fields.items():
        if name == "stress":
            on_points |= {name: full_tensor(values), "von_mises": result.nodal(READINGS["von_mises"])}
        else:
            on_points[name] = values[:, 0] if values.shape[1] == 1 else in_3d(values)
    cells = [(block.element.vtk_type, block.nodes) for block in cut.cells]
    on_cells = {"body": np.unique(cut.body_of_cell, return_inverse=True)[1], "section": result.zones.of_cell}
    write_bytes(path, encode_grid(in_3d(cut.points), cells, on_points.items(), on_cells.items()))


def write_vtu_folder(folder: Path, results: Iterable[Result], frames_of: Callable[[Result], Frames]) -> list[Path]:
    """One file a study, named after it: a series if it has a timeline."""
    make_folder(folder)
    paths: list[Path] = []
    for result in results:
        stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]|^\.', "_", result.study)[:100]
        while stem.lower() in (taken := {path.stem.lower() for path in paths}):
            stem = free_name(stem.lower(), taken)
        if result.timeline:
            paths.append(folder / f"{stem}.pvd")
            write_series(paths[-1], frames_of(result))
        else:
            paths.append(folder / f"{stem}.vtu")
            write_vtu(paths[-1], result)
    return paths


def write_series(path: Path, frames: Frames) -> None:
    """A PVD file that lists one VTU a frame, in a folder of the same name."""
    if path.suffix.lower() != ".pvd":
        raise InputError(f"{path.name} must end in .pvd.")
    make_folder(path.with_suffix(""))
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "<Collection>"]
    for number, (time, result) in enumerate(frames):
        name = f"{path.stem}/{number:04d}.vtu"
        write_vtu(path.parent / name, result)
        lines.append(f'<DataSet timestep="{float(time)!r}" part="0" file="{escape(name)}"/>')
    write_bytes(path, "\n".join([*lines, "</Collection>", "</VTKFile>", ""]).encode())


def load_ramp(result: Result, steps: int = 10) -> Frames:
    """A linear static result as its loads grow from nothing, by load factor."""
    for factor in (step / steps for step in range(steps + 1)):
        yield (
            factor,
            replace(
                result, fields={name: factor * values for name, values in result.fields.items() if name != "error"}
            ),
        )


def table_text(table: Table, separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(_as_data, row) for row in (table.columns, *table.rows))
    return text.getvalue()


def write_csv(path: Path, table: Table) -> None:
    # With the byte-order mark, spreadsheets read ² and ° rightly.
    write_bytes(path, table_text(table).encode("utf-8-sig"))


def _as_data(cell: str | float) -> str | float:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return cell if np.isfinite(cell) else ""
