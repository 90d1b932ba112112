"""Nastran's bulk data as cards of fields, from small, large and free field lines alike."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Ints
from fegui.errors import InputError
from fegui.files.meshes.scanning import Numbers, places_by_value, ranges

_BARE_EXPONENT = re.compile(rb"(?<=[\d.])(?=[+-])")
_SPELLING = {int: rb"[+-]?\d+", float: rb"[+-]?(\d+\.?\d*|\.\d+)([ED]?[+-]?\d+)?"}
_LONGEST_FIELD = 32


@dataclass(frozen=True)
class Cards:
    """All cards of one name, in order. Field 0 is the first after the name."""

    name: str
    lines: Ints
    _fields: Numbers
    _starts: Ints
    _counts: Ints

    def __len__(self) -> int:
        return len(self.lines)

    def words(self, card: int) -> list[str]:
        """The fields of one card that are not blank."""
        fields = self._fields[self._starts[card] :][: self._counts[card]]
        return [field.decode() for field in fields.tolist() if field]

    def text(self, first: int, count: int) -> Numbers:
        """(card, field), blank where a card is shorter."""
        columns = np.arange(first, first + count)
        fields = self._fields.take(self._starts[:, None] + columns, mode="clip")
        fields[columns >= self._counts[:, None]] = b""
        return fields

    def ints(self, first: int, count: int) -> Ints:
        return self._numbers(self.text(first, count), int)

    def reals(self, first: int, count: int) -> Floats:
        return self._numbers(self.text(first, count), float)

    def _numbers(self, fields: Numbers, kind: type) -> Numbers:
        numbers: Numbers = np.zeros(fields.shape, kind)
        filled = fields != b""
        if (parsed := _parse(fields[filled].tolist(), kind)) is not None:
            numbers[filled] = parsed
            return numbers
        card, column = next(at for at in np.argwhere(filled) if not re.fullmatch(_SPELLING[kind], fields[tuple(at)]))
        expected = "a whole number" if kind is int else "a number"
        shown = fields[card, column].decode()
        raise InputError(f'the {self.name} at line {self.lines[card]} has "{shown}" where {expected} should be.')


def _parse(fields: list[bytes], kind: type) -> Numbers | None:
    text = b" ".join(fields)
    if kind is float:
        text = _BARE_EXPONENT.sub(b"E", text.replace(b"D", b"E"))
    with suppress(ValueError):
        numbers: Numbers = np.fromstring(text, kind, sep=" ")
        if len(numbers) == len(fields):
            return numbers
    return None


def split_cards(bulk: str, first_line: int) -> dict[str, Cards]:
    """The cards by name. A continuation must follow its card directly."""
    text = re.sub(rb"\$.*", b"", bulk.encode("ascii", "replace"))
    lines = text.upper().expandtabs(8).split(b"\n")
    characters = np.array(lines, "S72").view(np.uint8).reshape(-1, 72)
    used = np.flatnonzero((characters > ord(" ")).any(axis=1))
    characters = np.maximum(characters[used], ord(" "))
    heads = _columns(characters[:, :8], 8)[:, 0]
    free = (characters == ord(",")).any(axis=1)
    free_lines = [_split_free(lines[index]) for index in used[free].tolist()]
    heads[free] = [head for head, _ in free_lines]
    large = np.strings.find(heads, b"*") >= 0
    counts = np.where(large, 4, 8)
    counts[free] = [len(fields) for _, fields in free_lines]
    starts = np.cumsum(counts) - counts

    free_fields = np.array([field for _, fields in free_lines for field in fields], "S")
    fields = np.zeros(counts.sum(), f"S{max(16 if large.any() else 8, free_fields.itemsize)}")
    fields[ranges(starts[free], counts[free])] = free_fields
    for chosen, width in ((~free & ~large, 8), (~free & large, 16)):
        fields[ranges(starts[chosen], counts[chosen])] = _columns(characters[chosen, 8:], width).ravel()

    opening = np.flatnonzero(~np.isin(heads.astype("S1"), [b"", b"+", b"*"]))
    card_starts, card_lines = starts[opening], first_line + used[opening]
    card_counts = np.diff(card_starts, append=len(fields))
    return {
        name.decode(): Cards(name.decode(), card_lines[places], fields, card_starts[places], card_counts[places])
        for name, places in places_by_value(np.strings.rstrip(heads[opening], b"* "))
    }


def _columns(characters: Numbers, width: int) -> Numbers:
    return np.strings.strip(np.ascontiguousarray(characters).view(f"S{width}"))


def _split_free(line: bytes) -> tuple[bytes, list[bytes]]:
    """The name and the data of a line with commas, padded to whole lines. It may be longer than one."""
    head, *fields = (field.strip() for field in line.split(b","))
    per_line = 4 if b"*" in head else 8
    last = fields[-1]
    if last in (b"+", b"*") or (len(fields) == per_line + 1 and not re.match(rb"[-.\d]", last)) or not last:
        fields.pop()  # the mark of a continuation
    fields = [field if len(field) <= _LONGEST_FIELD else field[: _LONGEST_FIELD - 3] + b"???" for field in fields]
    return head, fields + [b""] * (-len(fields) % per_line if fields else per_line)
