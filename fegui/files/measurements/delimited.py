"""Channels from delimited text."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.files.measurements.abscissa import column_unit, even_step
from fegui.files.measurements.cells import Cells, quoted
from fegui.files.measurements.contents import Choices, Column, Measurement, Role
from fegui.files.measurements.parts import Series, combine, settle_phase
from fegui.files.measurements.roles import column_roles
from fegui.files.measurements.table import Table, find_table


def delimited_columns(text: str, choices: Choices) -> tuple[Column, ...]:
    table = find_table(text, choices.separator)
    return _described(table, column_roles(table, choices))


def read_delimited(text: str, choices: Choices) -> Measurement:
    table = find_table(text, choices.separator)
    roles = column_roles(table, choices)
    detected = choices.columns is None
    notes = table.notes + [_why_skipped(table, k) for k, role in enumerate(roles) if role == "skip" and detected]
    data = [k for k, role in enumerate(roles) if role not in ("abscissa", "skip")]
    if not data:
        raise InputError("no column holds measured values. " + " ".join([*notes, "Check `separator` and `columns`."]))
    is_time, abscissae = _abscissae(table, roles, choices, notes)

    every = []
    for k in data:
        # Each column runs along the nearest abscissa to its left.
        abscissa = abscissae[max((left for left in abscissae if left < k), default=min(abscissae))]
        cells = table.columns[k]
        if len(abscissa) < len(cells.texts):
            cells = _trimmed(cells, len(abscissa))
            if len(cells.texts) > len(abscissa):
                raise InputError(f"line {cells.lines[len(abscissa)]}: the abscissa of {table.label(k)} is missing.")
        values = _numbers(table, k, cells, choices)
        series = Series(table.headings[k], table.label(k), abscissa, values, cells.lines, roles[k])
        every.append(settle_phase(series, notes) if detected else series)
        roles[k] = every[-1].role
    if detected:
        _refuse_polar_lookalike(every)
    channels = combine(every, is_time, choices.kind)
    if is_time:  # some loggers put the newest row first
        channels = [
            replace(c, abscissa=c.abscissa[::-1], values=c.values[::-1]) if c.abscissa[0] > c.abscissa[-1] else c
            for c in channels
        ]
    return Measurement(tuple(channels), tuple(notes), _described(table, roles))


def _abscissae(
    table: Table, roles: Sequence[Role], choices: Choices, notes: list[str]
) -> tuple[bool, dict[int, Floats]]:
    """Whether the table runs along time, and the abscissae in seconds or hertz by their column."""
    columns = [k for k, role in enumerate(roles) if role == "abscissa"]
    if not columns:
        is_time, step = even_step(table, choices, notes)
        return is_time, {0: step * np.arange(len(table.columns[0].texts), dtype=float)}
    if choices.step is not None:
        notes.append(f"`step` is not used, as {table.label(columns[0])} is the abscissa.")
    units = [column_unit(table, k, roles, choices, notes) for k in columns]
    if len({unit.is_time for unit in units}) > 1:
        raise InputError("`columns` names both a time and a frequency as the abscissa. Skip one of them.")
    abscissae = {}
    for k, unit in zip(columns, units, strict=True):
        cells = _trimmed(table.columns[k], 1) if len(columns) > 1 else table.columns[k]
        abscissae[k] = _numbers(table, k, cells, choices) * unit.scale
        steps = np.diff(abscissae[k])
        if len(steps) and steps.min() < 0 < steps.max():
            rising = np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0)
            row = int(np.argmax(steps < 0 if rising else steps > 0)) + 1
            turn = f"{cells.lines[row]}: {table.label(k)} turns back, from {quoted(cells.texts[row - 1])} to "
            turn += f"{quoted(cells.texts[row])}."
            if unit.is_time:
                raise InputError(f"line {turn} Keep one record in the file, or name the right abscissa in `columns`.")
            notes.append(f"Line {turn}")
    return units[0].is_time, abscissae


def _numbers(table: Table, column: int, cells: Cells, choices: Choices) -> Floats:
    mark = choices.decimal or cells.decimal_mark(table.columns, table.separator)
    return cells.numbers(mark, table.label(column))


def _trimmed(cells: Cells, shortest: int) -> Cells:
    """Without the empty cells at the end, for records of different lengths side by side."""
    end = len(cells.texts)
    while end > shortest and not cells.texts[end - 1].strip():
        end -= 1
    return Cells(cells.texts[:end], cells.lines[:end])


def _refuse_polar_lookalike(every: Sequence[Series]) -> None:
    """Two unnamed columns of a frequency response are its real and imaginary parts, unless one looks like a phase."""
    if [series.role for series in every] != ["real", "imaginary"] or every[1].heading.part:
        return
    first, second = every
    row = int(np.abs(second.values).argmax())
    largest = abs(second.values[row])
    keeps_sign = not first.values.min() < 0 < first.values.max()
    wraps = any(0.93 * limit < largest < 1.001 * limit for limit in (np.pi, 2 * np.pi, 180, 360))
    if wraps or (keeps_sign and 1 < largest < 3600):
        raise InputError(
            f"line {second.lines[row]}: {second.values[row]:g} in {second.label} may be an imaginary part or a phase. "
            'Set `columns`, such as ["abscissa", "real", "imaginary"] or ["abscissa", "magnitude", "phase_deg"].'
        )


def _why_skipped(table: Table, column: int) -> str:
    cells = table.columns[column]
    if not cells.is_numeric:
        reason = "holds no numbers" if not cells.sample else f"holds text, such as {quoted(cells.sample[0])}"
    elif cells.is_clock:
        reason = "holds time stamps"
    else:
        reason = "repeats the real and imaginary parts" if table.headings[column].part else "numbers the rows"
    return f"Skipped {table.label(column)}, which {reason}."


def _described(table: Table, roles: Sequence[Role]) -> tuple[Column, ...]:
    return tuple(
        Column(each.name, each.unit, role, tuple(text.strip() for text in cells.texts[:10]))
        for each, cells, role in zip(table.headings, table.columns, roles, strict=True)
    )
