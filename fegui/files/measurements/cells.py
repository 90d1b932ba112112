"""Columns of text as numbers, whatever the decimal mark."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError

_GROUPING = " '’\u00a0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|(?!0)\d{{1,3}}(?:[{_OTHER_MARK[mark]}{_GROUPING}]\d{{3}})+)(?:{fraction})?|[{mark}]\d+)"
        r"(?:[eEdD][-+]?\d+)?"
    )
    # "1." is a number, but "1," is one with its separator.
    for mark, fraction in ((".", r"\.\d*"), (",", r",\d+"))
}
_STAMP = re.compile(r"(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ])?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)(?:Z|\+00:00)?")
_DECORATED = re.compile(r"[(<>~']?[-+]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?(?:[-)%°]| \D\S{0,7})?")
_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|-*|\?+|#[a-z/0]+[!?]?|#{3,}", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark, or a time stamp."""
    cell = cell.strip()
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell) or _STAMP.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or one of the words that programs write in place of a number."""
    return bool(_MISSING.fullmatch(cell.strip()))


def quoted(text: str) -> str:
    """Some text of the file, short enough for a message."""
    text = " ".join(text.split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def finite_floats(cells: Sequence[str]) -> Floats | None:
    """The fast way, for cells that all are plain numbers."""
    with suppress(ValueError):
        values = np.fromiter(map(float, cells), float, len(cells))
        if np.isfinite(values).all():
            return values
    return None


@dataclass(frozen=True)
class Cells:
    """The text of one column, and the line of the file that each cell is on."""

    texts: Sequence[str]
    lines: Sequence[int]

    @cached_property
    def joined(self) -> str:
        return "\n".join(self.texts)

    @cached_property
    def sample(self) -> list[str]:
        """Some cells from all along the column that are not missing."""
        filled = list(filter(None, self.texts))
        return [text.strip() for text in filled[:: len(filled) // 100 + 1] if not is_missing(text)]

    @property
    def is_numeric(self) -> bool:
        """Whether the cells are meant as numbers. Those like "(2.5)" or "3 mm" get reported, not skipped as text."""
        meant = sum(is_number(text) or bool(_DECORATED.fullmatch(text)) for text in self.sample)
        return 2 * meant >= len(self.sample) > 0

    @property
    def is_clock(self) -> bool:
        return bool(self.sample and _STAMP.fullmatch(self.sample[0]))

    @cached_property
    def proven_mark(self) -> str | None:
        """The decimal mark shown by the first cell that can be read in only one way."""
        if "," in self.joined or "." in self.joined:
            for text in self.texts:
                marks = [mark for mark, number in _NUMBER.items() if number.fullmatch(text.strip())]
                if len(marks) == 1:
                    return marks[0]
        return None

    def decimal_mark(self, others: Sequence["Cells"], separator: str) -> str:
        """The mark that this column shows, or else the other columns, or else the custom for the separator."""
        if self.proven_mark:
            return self.proven_mark
        doubtful = [row for row, text in enumerate(self.texts) if ("." in text or "," in text) and is_number(text)]
        if not doubtful or self.is_clock:
            return "."
        shown = {other.proven_mark for other in others if other.proven_mark}
        if len(shown) == 1:
            return shown.pop()
        text = self.texts[doubtful[0]]
        customary = "," if separator == ";" else "."
        # Next to 999, 1.000 is more likely a thousand.
        all_marked = len(doubtful) == sum(cell.strip() not in ("", "0") for cell in self.texts)
        if customary in text and (all_marked or separator == ","):
            return customary
        raise InputError(
            f"line {self.lines[doubtful[0]]}: the mark in {quoted(text)} may set off decimals or thousands. "
            'Set `decimal` to "." or ",".'
        )

    def numbers(self, mark: str, label: str) -> Floats:
        """The value of every cell. Time stamps become seconds since the first one."""
        if self.is_clock:
            return self._elapsed(label)
        # Python would take "1_0" for ten.
        if _OTHER_MARK[mark] not in self.joined and "_" not in self.joined:
            values = finite_floats(self.texts if mark == "." else self.joined.replace(",", ".").split("\n"))
            if values is not None:
                return values
        to_python = str.maketrans(f"{mark}dD", ".ee", _OTHER_MARK[mark] + _GROUPING)
        values = np.empty(len(self.texts))
        for row, text in enumerate(self.texts):
            values[row] = float(text.translate(to_python)) if _NUMBER[mark].fullmatch(text.strip()) else math.nan
            if not math.isfinite(values[row]):
                other_way = _NUMBER[_OTHER_MARK[mark]].fullmatch(text.strip()) and _OTHER_MARK[mark] in text
                raise self._fault(row, label, f'a number when `decimal` is "{mark}"' if other_way else "a number")
        return values

    def _elapsed(self, label: str) -> Floats:
        whole, seconds = np.empty((2, len(self.texts)))
        for row, text in enumerate(self.texts):
            stamp = _STAMP.fullmatch(text.strip())
            if not stamp:
                raise self._fault(row, label, "a time")
            try:
                day = np.datetime64("-".join(stamp.group(1, 2, 3))).astype(int) if stamp[1] else 0
            except ValueError:
                raise self._fault(row, label, "a time") from None
            whole[row] = 86400.0 * day + 3600 * float(stamp[4]) + 60 * float(stamp[5])
            seconds[row] = float(stamp[6].replace(",", "."))
        # Kept apart until now, so that the date costs the fractions no digits.
        return (whole - whole[0]) + (seconds - seconds[0])

    def _fault(self, row: int, label: str, wanted: str) -> InputError:
        text = self.texts[row].strip()
        problem = f"{quoted(text)} in {label} is not {wanted}" if text else f"the value of {label} is missing"
        return InputError(f"line {self.lines[row]}: {problem}. Correct it, delete the line, or skip the column.")
