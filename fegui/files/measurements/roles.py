"""Which column of a table is the abscissa, and what the others are."""

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.files.measurements.cells import Cells, finite_floats, is_number
from fegui.files.measurements.contents import Choices, Role
from fegui.files.measurements.parts import part_roles
from fegui.files.measurements.table import Table
from fegui.files.measurements.units import abscissa_unit


def column_roles(table: Table, choices: Choices) -> list[Role]:
    """The roles as chosen, or else a best guess. Whether a guess can be relied on is judged when reading."""
    if choices.columns is not None:
        if len(choices.columns) != len(table.columns):
            raise InputError(
                f"`columns` gives {len(choices.columns)} roles, but line {table.columns[0].lines[0]} has "
                f"{len(table.columns)} columns."
            )
        return list(choices.columns)
    abscissae = _named_abscissae(table, choices)
    usable = [k for k, cells in enumerate(table.columns) if cells.is_numeric and not _is_index(table, k)]
    if not abscissae and choices.step is None:
        abscissae = _unnamed_abscissa(table, usable)
    data = [k for k in usable if k not in abscissae and not table.columns[k].is_clock]
    roles: dict[int, Role] = dict.fromkeys(data, "value")
    is_time = choices.is_time
    if is_time is None and abscissae:
        is_time = table.columns[abscissae[0]].is_clock or table.headings[abscissae[0]].is_time
    if not is_time:
        roles = dict(zip(data, part_roles([table.headings[k] for k in data]), strict=True))
        if choices.kind == "frequency_response" and list(roles.values()) == ["value", "value"]:
            roles = {data[0]: "real", data[1]: "imaginary"}
    return ["abscissa" if k in abscissae else roles.get(k, "skip") for k in range(len(table.columns))]


def _named_abscissae(table: Table, choices: Choices) -> list[int]:
    """The column that its heading marks as the abscissa, and its repeats, as in "Time, A, Time, B"."""
    headings = table.headings
    has_pairs = any(each.part in ("imaginary", "phase") for each in headings)

    def merit(column: int) -> tuple[bool, ...]:
        each, cells = headings[column], table.columns[column]
        return (
            cells.is_numeric,
            each.is_time == choices.is_time,
            not cells.is_clock,
            _advances(cells),
            each.names_time is not None,
            not each.is_letter or bool(each.unit),
            has_pairs and not each.is_time,
        )

    def is_candidate(column: int) -> bool:
        each, cells = headings[column], table.columns[column]
        is_sure = each.names_time is not None and (not each.is_letter or abscissa_unit(each.unit) is not None)
        is_leading = column == 0 and (each.name == "t" or has_pairs)
        return each.is_time is not None and (is_sure or is_leading or _advances(cells))

    best = max(filter(is_candidate, range(len(headings))), key=merit, default=None)
    if best is None:
        return []
    repeats = (
        k
        for k, each in enumerate(headings)
        if (each.words, each.is_time) == (headings[best].words, headings[best].is_time) and _advances(table.columns[k])
    )
    return sorted({best, *repeats})


def _unnamed_abscissa(table: Table, usable: list[int]) -> list[int]:
    """A column of time stamps, or else the first one that is no part of a complex value, if it advances."""
    if clocks := [k for k in usable if table.columns[k].is_clock]:
        return clocks[:1]
    if len(usable) < 2:
        return []
    if any(_is_index(table, k) for k in range(usable[0])):
        # Numbered rows often have no abscissa at all, so it takes more than a rising signal.
        return [k for k in usable[:1] if _is_even(_start(table.columns[k]))]
    others = [k for k in usable if table.headings[k].part is None]
    return [k for k in others[:1] if _advances(table.columns[k])]


def _is_index(table: Table, column: int) -> bool:
    """Whether the column only numbers the rows. With no name, a column of 1, 2, 3 may as well be hertz."""
    each, start = table.headings[column], _start(table.columns[column])
    if not each.may_be_index or len(start) < 2 or start[0] % 1 or np.any(np.diff(start) != 1):
        return False
    if any(other.name for other in table.headings):
        return bool(each.name) or any(other.is_time is not None for other in table.headings)
    return column == 0 and len(table.columns) > 2 and _is_even(_start(table.columns[1]))


def _start(cells: Cells) -> Floats:
    """The first values, read roughly: enough to see how a column runs."""
    texts = [text.replace(",", ".") for text in cells.texts[:50] if is_number(text)]
    return np.array([value[0] for text in texts if (value := finite_floats([text])) is not None])


def _advances(cells: Cells) -> bool:
    start = _start(cells)
    steps = np.diff(start)
    return bool(steps.any() and (steps.min() >= 0 or steps.max() < 0))


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=0.05, atol=0))
