"""An Abaqus input file as a list of keywords, each with its options and data lines."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Ints
from fegui.errors import InputError
from fegui.files.meshes.scanning import parse_numbers, rows_at, whole, word_ends

# The patterns start with a line end, which is found much faster than the start of a line.
_COMMENT = re.compile(r"\n[ \t]*\*\*.*")
_INCLUDE = re.compile(r"\n[ \t]*\*[ \t]*include\b(.*)", re.IGNORECASE)
_KEYWORD = re.compile(r"\n[ \t]*\*(.*)")
_MORE_OPTIONS = re.compile(r"\n[ \t]*((?:[a-z][\w ]*=|(?:generate|internal|unsorted)\b).*)", re.IGNORECASE)
_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')


def fields_of(line: str) -> list[str]:
    """What stands between the commas, without quotes."""
    return [field.strip().replace('"', "") for field in _FIELD.findall(line) if field.strip()]


@dataclass(frozen=True)
class Keyword:
    """`name` and the keys of `options` are in capitals without blanks. `data` starts with the end of line `line`."""

    name: str
    options: dict[str, str]
    data: str
    line: int

    def error(self, cause: str, offset: int = 0) -> InputError:
        return InputError(f"line {self.line + offset}, in *{self.name}: {cause}.")

    def required(self, option: str) -> str:
        if not self.options.get(option):
            raise self.error(f"{option}= is missing")
        return self.options[option]

    def lines(self) -> Iterator[tuple[int, str]]:
        """The data lines that are not blank, each with its distance from the keyword."""
        return ((offset, line) for offset, line in enumerate(self.data.split("\n")) if line.strip(" \t,\x1a"))

    def integers(self) -> Ints:
        return parse_numbers(self.data.replace(",", " ").encode(), int, lambda: self.line)

    def reals(self, width: int) -> Floats:
        """The first numbers of each line. Those left blank or left out are zero."""
        lines = [line.rstrip(" \t,") for _, line in self.lines()]
        table = np.zeros((len(lines), width))
        if lines:
            with suppress(ValueError):
                given = np.loadtxt(lines, delimiter=",", comments=None, ndmin=2)[:, :width]
                table[:, : given.shape[1]] = given
                return table
        for row, (offset, line) in zip(table, self.lines(), strict=True):
            spelt_out = " ".join(field.strip() or "0" for field in line.split(",")).encode()
            given = parse_numbers(spelt_out, float, lambda: self.line + offset)[:width]  # noqa: B023
            row[: len(given)] = given
        return table

    def labelled_points(self) -> tuple[Ints, Floats]:
        table = self.reals(4)
        if not (finite := np.isfinite(table).all(axis=1)).all():
            raise self.error("a coordinate is not a finite number", list(self.lines())[finite.argmin()][0])
        return whole(table[:, 0]), table[:, 1:]

    def first_row_length(self) -> int:
        """How many values come before the first line that does not end in a comma."""
        return len(re.split(r"(?<=\d)[ \t]*\n", self.data[:1000])[0].replace(",", " ").split())

    def element_rows(self, size: int, may_have_more: bool) -> Ints:
        """Rows of a label and `size` nodes, which may run over several lines. A beam may add a node to point at."""
        values, width = self.integers(), 1 + size
        text = self.data.replace(",", " ").encode()
        line_of = np.searchsorted(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), word_ends(text))
        opens_line = np.diff(line_of, prepend=-1) > 0
        if len(values) % width == 0 and opens_line[::width].all():
            return values.reshape(-1, width)
        starts = np.flatnonzero(opens_line)
        if may_have_more and (np.diff(starts, append=len(values)) >= width).all():
            return rows_at(values, starts, width)
        # The culprit is the last element that starts a line, as all before it do.
        culprit = (int(opens_line[::width].argmin()) or len(opens_line[::width])) - 1
        cause = f"element {values[culprit * width]} does not have {size} nodes. The file is truncated or damaged"
        raise self.error(cause, int(line_of[culprit * width]))


def split_keywords(text: str) -> tuple[list[Keyword], list[str]]:
    """The keywords, and the names of the files that the text includes."""
    text = _COMMENT.sub("\n", "\n" + text.rstrip("\x1a\0"))
    included = [_options(fields_of(line)).get("INPUT", "?") for line in _INCLUDE.findall(text)]
    pieces = _KEYWORD.split(_INCLUDE.sub("\n", text))
    line = pieces[0].count("\n")
    keywords = []
    for heading, data in zip(pieces[1::2], pieces[2::2], strict=True):
        line += 1
        while heading.rstrip().endswith(",") and (more := _MORE_OPTIONS.match(data)):
            heading, data, line = heading + more[1], data[more.end() :], line + 1
        name, _, rest = heading.partition(",")
        keywords.append(Keyword(_plain(name), _options(fields_of(rest)), data, line))
        line += data.count("\n")
    meshes = (keyword for keyword in keywords if keyword.name in ("NODE", "ELEMENT"))
    return keywords, included + [keyword.options["INPUT"] for keyword in meshes if "INPUT" in keyword.options]


def _plain(word: str) -> str:
    return "".join(word.split()).upper()


def _options(fields: list[str]) -> dict[str, str]:
    return {_plain(key): value.strip() for key, _, value in (field.partition("=") for field in fields)}
