"""Taking numbers out of text and binary data in bulk, without trusting the counts that a file declares."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fegui.arrays import Floats, Ints, join
from fegui.errors import InputError

Numbers = NDArray[Any]


def cut_short(part: str) -> InputError:
    return InputError(f"{part} holds less than it should. The file is truncated or damaged.")


def parse_numbers(text: bytes, kind: type, first_line: Callable[[], int]) -> Numbers:
    """All the numbers in a text, parted by white space. `first_line` is asked only to place an error."""
    if not text or text.isspace():
        return np.zeros(0, kind)
    with suppress(ValueError):
        return np.fromstring(text, kind, sep=" ")
    # The slow way finds the culprit, and knows Fortran's 1.5D+3 and whole numbers that are written as 7.0.
    values = []
    for offset, line in enumerate(text.split(b"\n")):
        for word in line.split():
            try:
                value = float(word.lower().replace(b"d", b"e"))
            except ValueError:
                value = None
            if value is None or (kind is int and not (value.is_integer() and abs(value) < 2**53)):
                expected = "a whole number" if kind is int else "a number"
                shown = word[:30].decode(errors="replace")
                raise InputError(f'line {first_line() + offset} has "{shown}" where {expected} should be.')
            values.append(value)
    return np.array(values, kind)


def word_ends(text: bytes) -> Ints:
    """The place just after each word."""
    blank = np.frombuffer(text + b" ", np.uint8) <= ord(" ")
    return np.flatnonzero(blank[1:] & ~blank[:-1]) + 1


def whole(values: Numbers) -> Ints:
    """Counts or labels that were read along with real numbers."""
    integers = values.astype(np.int64)
    if values.dtype.kind == "f" and (integers != values).any():
        raise InputError(f"it has {values[integers != values][0]} where a whole number should be.")
    return integers


class Stream:
    """Consecutive values of one part of a file: its bytes if it is binary, and else its parsed numbers."""

    def __init__(self, data: memoryview | Numbers, part: str, byte_order: str = "<") -> None:
        self.part = part
        self._data = data
        self._byte_order = byte_order
        self._position = 0

    def take(self, count: int, kind: str) -> Numbers:
        """`kind` is how a binary file stores each value, such as "i4" or "f8"."""
        stored = np.dtype(self._byte_order + kind)
        start = self._position
        self._position += count * (stored.itemsize if isinstance(self._data, memoryview) else 1)
        if count < 0 or self._position > len(self._data):
            raise cut_short(self.part)
        if isinstance(self._data, memoryview):
            return np.frombuffer(self._data, stored, count, start)
        return self._data[start : self._position]

    def ints(self, count: int, kind: str = "i4") -> Ints:
        return whole(self.take(count, kind))

    def one(self, kind: str = "i4") -> int:
        return int(self.ints(1, kind)[0])

    def labelled_points(self, count: int, extra: int = 0) -> tuple[Ints, Floats]:
        """Rows of a 4-byte label, three coordinates and `extra` reals that are dropped."""
        if isinstance(self._data, memoryview):
            row = np.dtype([("label", self._byte_order + "i4"), ("point", self._byte_order + "f8", 3 + extra)])
            rows = self.take(count * row.itemsize, "u1").view(row)
            return whole(rows["label"]), rows["point"][:, :3]
        table = self.take(count * (4 + extra), "f8").reshape(count, 4 + extra)
        return whole(table[:, 0]), table[:, 1:4]

    def rest(self) -> Numbers:
        """What is left of a text, or the 4-byte integers that are left of binary data."""
        left = len(self._data) - self._position
        return self.take(left // 4 if isinstance(self._data, memoryview) else left, "i4")

    def expect_end(self) -> None:
        left = self._data[self._position :]
        if len(bytes(left).strip() if isinstance(left, memoryview) else left):
            raise InputError(f"{self.part} holds more than it declares. The file is damaged.")


def record_starts(total: int, length_at: Callable[[Ints], Ints], part: str) -> Ints:
    """Where each record starts among `total` values, if its first values tell its length.

    Records mostly come in runs of one length, so ever longer runs are guessed and then confirmed at once.
    """
    runs = []
    position, guess = 0, 16
    while position < total:
        length = int(length_at(np.array([position]))[0])
        if not 0 < length <= total - position:
            raise cut_short(part)
        starts = position + length * np.arange(min(guess, (total - position) // length))
        count = int((length_at(starts) != length).argmax()) or len(starts)
        runs.append(starts[:count])
        position, guess = position + length * count, 4 * count + 16
    return join(runs)


def rows_at(values: Numbers, starts: Ints, width: int) -> Numbers:
    return np.lib.stride_tricks.sliding_window_view(values, width)[starts]


def ranges(starts: Ints, counts: Ints, steps: Ints | int = 1) -> Ints:
    """For each start, that many evenly spaced numbers, all in one array."""
    place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(starts, counts) + place * np.repeat(np.broadcast_to(steps, counts.shape), counts)


def places_by_value(values: Numbers) -> Iterator[tuple[Any, Ints]]:
    """Each distinct value, with the places where it occurs."""
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    for places in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        if len(places):
            yield values[places[0]].item(), places
