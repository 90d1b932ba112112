"""The framing of a Universal File, and the numbers in the text or binary body of dataset 58."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.files.measurements.cells import finite_floats, quoted
from fegui.files.text import decode

_HEADER_LINES = 11
_OPENING = re.compile(rb"(?m)^[ \t]*-1[ \t]*\r?\n\s*(\d{1,5})([bB]?)((?:[ \t][^\n]*)?)\r?(?:\n|\Z)")
# Further to the right, a lone -1 is a value in some other dataset.
_CLOSING = re.compile(rb"\n[ \t]{0,5}-1[ \t]*\r?(?=\n|\Z)")
_BINARY_CLOSING = re.compile(rb"[\r\n]{0,4} {0,6}-1[ \t]*\r?(?=\n|\Z)|\s*\Z")
_HEADER = re.compile(rb"(?:[^\n]*\n){%d}" % _HEADER_LINES)
# Full fields touch, so an exponent ends where the next number begins. Fortran drops the E before three digits.
_FIELD = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[EeDd]([-+]?\d{1,3}?)(?=\d\.|[-+\s]|$)|([-+]\d{3})(?![\d.]))?|\S")


@dataclass(frozen=True)
class Dataset:
    """A dataset, and the line that holds its number. Only number 58 has a header, an abscissa and values."""

    number: int
    line: int
    header: tuple[str, ...] = ()
    abscissa: Floats | None = None
    values: Floats | None = None


@dataclass(frozen=True)
class _Form:
    """Record 7: how the function is stored."""

    count: int
    is_double: bool
    is_complex: bool
    is_even: bool
    start: float
    step: float

    @property
    def width(self) -> int:
        return 1 + self.is_complex + (not self.is_even)


def is_universal(text: str) -> bool:
    """Whether the start of a file is that of a Universal File, and not of a column that begins with -1."""
    match = re.match(r"\s*-1[ \t]*\n\s*(\d{2,4})([bB][ \t].*|[ \t].*)?(?:\n|$)", text)
    return bool(match and (match[1] in ("58", "151", "164") or re.match(r"\n*    -1 *\n +\d", text)))


def datasets(content: bytes) -> Iterator[Dataset]:
    if not re.search(rb"-1[ \t]*\r?\n *58[bB]", content):
        content = decode(content).encode()
    position, line, counted = 0, 1, 0
    while opening := _OPENING.search(content, position):
        line += content.count(b"\n", counted, opening.start(1))
        counted = opening.start(1)
        if int(opening[1]) == 58:
            dataset, position = _function(content, opening, line)
        else:
            closing = _CLOSING.search(content, opening.end() - 1)
            if not closing:
                raise _truncated(line)
            dataset, position = Dataset(int(opening[1]), line), closing.end()
            if dataset.number == 164:
                dataset = Dataset(164, line, tuple(decode(content[opening.end() : closing.start()]).split("\n")))
        yield dataset
    if position and re.match(rb"\s*-", content[position:]):
        raise InputError(f"the file is truncated or damaged after the dataset at line {line}.")


def _function(content: bytes, opening: re.Match[bytes], line: int) -> tuple[Dataset, int]:
    block = _HEADER.match(content, opening.end())
    if not block:
        raise _truncated(line)
    header = tuple(decode(text.replace(b"\0", b" ")).rstrip() for text in block[0].split(b"\n")[:_HEADER_LINES])
    form = _form(header[6], line + 7)
    if opening[2]:
        table, end = _binary_table(content, block.end(), opening[3].split(), form, line)
    else:
        closing = _CLOSING.search(content, block.end() - 1)
        if not closing and not content.endswith(b"\n"):
            raise _truncated(line)
        stop, end = closing.span() if closing else (len(content), len(content))
        table = _text_table(content[block.end() : stop].decode(errors="replace"), form, line)
    abscissa = form.start + form.step * np.arange(form.count, dtype=float) if form.is_even else table[:, 0]
    values = table[:, -2] + 1j * table[:, -1] if form.is_complex else table[:, -1]
    return Dataset(58, line, header, abscissa, values), end


def _form(record: str, line: int) -> _Form:
    fields = _fields(record.replace(",", "."), line)
    if len(fields) < 3 or fields[0] not in (2, 4, 5, 6) or fields[1] < 0 or fields[2] not in (0, 1):
        raise InputError(f"line {line}: {quoted(record)} does not give the type, count and spacing of the values.")
    storage, count, is_even, start, step = [*fields, 0, 0][:5]
    if is_even and count > 1 and not step:
        raise InputError(f"line {line}: the values are said to be evenly spaced, but their step is 0.")
    return _Form(int(count), storage in (4, 6), storage in (5, 6), bool(is_even), start, step)


def _fields(text: str, line: int) -> list[float]:
    numbers = []
    for field in _FIELD.finditer(text):
        numbers.append(float(f"{field[1]}e{field[2] or field[3] or 0}") if field[1] else np.nan)
        if not np.isfinite(numbers[-1]):
            word = next(word for word in re.finditer(r"\S+", text) if word.end() > field.start())
            raise InputError(f"line {line}: {quoted(word[0])} is not a number.")
    return numbers


def _text_table(body: str, form: _Form, line: int) -> Floats:
    if "." not in body:
        body = body.replace(",", ".")
    first = line + _HEADER_LINES + 1
    rows = body.rstrip().split("\n")
    values = None if "_" in body else finite_floats(body.replace("D", "E").split())
    if values is None:
        parsed = [_fields(row, number) for number, row in enumerate(rows, first)]
        values, counts = np.array([value for row in parsed for value in row]), list(map(len, parsed))
    else:
        counts = list(map(len, map(str.split, rows)))
    # Padding at the end would hide a lost value, and all later ones would move up.
    for usual, _ in Counter(filter(None, counts[:-1])).most_common(1):
        for number, count in enumerate(counts[:-1], first):
            if count not in (0, usual):
                raise InputError(f"line {number} has {count} values, where the others have {usual}.")
    if len(values) < form.count * form.width:
        raise InputError(
            f"the dataset at line {line} is truncated: it declares {form.count} points, "
            f"but holds {len(values) // form.width}."
        )
    return values[: form.count * form.width].reshape(-1, form.width)


def _binary_table(content: bytes, start: int, fields: list[bytes], form: _Form, line: int) -> tuple[Floats, int]:
    if len(fields) < 4 or fields[0] not in (b"1", b"2") or not re.fullmatch(rb"\d{1,18}", fields[3]):
        raise InputError(f"line {line} does not give the byte order and size of a binary dataset.")
    if fields[1] != b"2":
        raise InputError(f"line {line}: the binary numbers are not in IEEE format. Export the file as text.")
    order, declared = "<" if fields[0] == b"1" else ">", int(fields[3])
    ordinates = [f"{order}f{8 if form.is_double else 4}"] * (1 + form.is_complex)
    # The standard keeps an uneven abscissa in single precision; some programs double it with the values.
    layouts = [ordinates] if form.is_even else [[f"{order}f4", *ordinates], [ordinates[0], *ordinates]]
    records = [np.dtype([(str(k), code) for k, code in enumerate(layout)]) for layout in layouts]
    # Some programs declare a wrong size and others pad, so the closing -1 decides.
    endings = [(record, record.itemsize * form.count) for record in records]
    endings += [(records[0], declared)] if declared > endings[0][1] else []
    for record, size in endings:
        if start + size <= len(content) and (closing := _BINARY_CLOSING.match(content, start + size)):
            stored = np.frombuffer(content, record, form.count, start)
            table = np.stack([stored[str(k)] for k in range(form.width)], axis=1, dtype=float)
            if not np.isfinite(table).all():
                point = int(np.argmin(np.isfinite(table).all(axis=1))) + 1
                raise InputError(f"point {point} of the dataset at line {line} is not a number.")
            return table, closing.end()
    raise InputError(
        f"the binary dataset at line {line} is truncated or damaged: it does not end after its {form.count} points."
    )


def _truncated(line: int) -> InputError:
    return InputError(f"the file is truncated: it ends inside the dataset at line {line}.")
