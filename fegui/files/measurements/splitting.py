"""Lines as cells, and which separator does that best."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, repeat
from typing import NamedTuple

from fegui.files.measurements.cells import is_number

# Among equals the first wins: a comma may also be a decimal mark, and a space may be padding.
SEPARATORS = ("\t", ";", "|", " ", ",")


class Shape(NamedTuple):
    """What the typical row looks like under one separator."""

    separator: str
    numeric: tuple[int, ...]
    """The positions of its numbers."""
    digits: int
    """How many digits of the sampled lines it explains."""


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def split_columns(rows: Sequence[str], separator: str) -> list[list[str]]:
    """The cells by column, with short rows filled up. One flat list is several times faster than a list a row."""
    joined = separator.join(rows)
    if '"' in joined and separator != " ":
        pieces = joined.split('"')
        if separator not in "".join(pieces[1::2]):
            joined = "".join(pieces)
    if '"' not in joined:
        blanks = separator == " "
        counts = set(map(len, map(str.split, rows)) if blanks else map(str.count, rows, repeat(separator)))
        if len(counts) == 1:
            flat = joined.split(None if blanks else separator)
            width = len(flat) // len(rows)
            return [flat[column::width] for column in range(width)]
    columns: list[list[str]] = []
    for number, row in enumerate(rows):
        cells = split(row, separator)
        while len(cells) > len(columns) and not cells[-1].strip():
            cells.pop()
        columns += ([""] * number for _ in range(len(cells) - len(columns)))
        for column, cell in zip(columns, chain(cells, repeat("")), strict=False):
            column.append(cell)
    return columns


def shape_under(separator: str, lines: Sequence[str]) -> Shape:
    """The commonest row among the lines, with wide rows counting for more than notes."""
    votes: Counter[tuple[int, ...]] = Counter()
    digits: defaultdict[tuple[int, ...], int] = defaultdict(int)
    for line in lines:
        cells = split(line, separator)
        if numeric := tuple(position for position, cell in enumerate(cells) if is_number(cell)):
            count = sum(letter.isdigit() for position in numeric for letter in cells[position])
            votes[numeric] += len(numeric) ** 2
            digits[numeric] += count
    typical = max(votes, key=votes.__getitem__, default=())
    # Rows with a value missing still speak for their separator.
    return Shape(separator, typical, sum(count for row, count in digits.items() if set(row) <= set(typical)))


def best_shape(lines: Sequence[str]) -> Shape:
    spaces_pad = 4 * sum(" , " in line for line in lines) > len(lines)
    shapes = (shape_under(separator, lines) for separator in SEPARATORS if not (spaces_pad and separator == " "))
    return max(shapes, key=lambda shape: (shape.digits, len(shape.numeric) > 1))
