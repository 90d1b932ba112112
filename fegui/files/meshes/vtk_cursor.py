"""Stepping through a legacy VTK file: lines of keywords, each followed by values in text or binary."""

import re

import numpy as np

from fegui.errors import InputError
from fegui.files.meshes.scanning import Numbers, cut_short, parse_numbers, word_ends
from fegui.files.text import decode

_HEADER = re.compile(rb"\s*# *vtk +DataFile +Version.*\n(?:.*\n)??\s*(ASCII|BINARY)[ \t\r]*\n", re.IGNORECASE)
_LINE = re.compile(rb"\s*(.*)\n?")
_BLANK_LINE = re.compile(rb"\n[ \t\r]*\n|\Z")
_TYPES = {
    **dict.fromkeys(("bit", "unsigned_char"), "u1"),
    **dict.fromkeys(("char", "signed_char"), "i1"),
    **dict.fromkeys(("int", "vtkidtype"), "i4"),
    **{"short": "i2", "long": "i8", "float": "f4", "double": "f8"},
    **{"unsigned_short": "u2", "unsigned_int": "u4", "unsigned_long": "u8"},
    **{f"vtktype{kind}{8 * size}": f"{kind[0]}{size}" for kind in ("int", "uint", "float") for size in (1, 2, 4, 8)},
}


def stored_as(kind: str) -> str:
    if kind.lower() not in _TYPES:
        raise InputError(f'it has values of the unknown type "{kind[:30]}". The file is truncated or damaged.')
    return _TYPES[kind.lower()]


class Cursor:
    def __init__(self, content: bytes) -> None:
        header = _HEADER.match(content)
        self.binary = header is not None and header[1].upper() == b"BINARY"
        if not self.binary:
            content = decode(content).encode()
            header = _HEADER.match(content)
        if header is None:
            raise InputError("it does not start with the header of a legacy VTK file.")
        self._content = content
        self._position = header.end()
        self._word_ends = word_ends(b"" if self.binary else content)

    def words(self) -> list[str]:
        """The next line that is not blank, or nothing at the end of the file."""
        while line := _LINE.match(self._content, self._position):
            self._position = line.end()
            if line[1].strip().upper() != b"METADATA":
                return decode(line[1]).split()
            blank = _BLANK_LINE.search(self._content, self._position - 1)
            self._position = blank.end() if blank else len(self._content)
        return []

    def comes(self, keyword: bytes) -> bool:
        return re.compile(rb"\s*" + keyword, re.IGNORECASE).match(self._content, self._position) is not None

    def values(self, count: int, kind: str, part: str) -> Numbers:
        stored = np.dtype(">" + stored_as(kind))
        start = self._position
        self.skip(count, kind, part)
        if not self.binary:
            text = self._content[start : self._position]
            number = float if stored.kind == "f" else int
            return parse_numbers(text, number, lambda: self._content.count(b"\n", 0, start) + 1).reshape(count)
        if kind.lower() == "bit":
            return np.unpackbits(np.frombuffer(self._content[start : self._position], np.uint8), count=count)
        return np.frombuffer(self._content, stored, count, start).astype(stored.newbyteorder("="))

    def skip(self, count: int, kind: str, part: str) -> None:
        if not 0 <= count <= 8 * len(self._content):
            raise cut_short(part)
        if kind.lower().endswith("string"):
            for _ in range(count):
                self._skip_string(part)
        elif self.binary:
            self._position += (count + 7) // 8 if kind.lower() == "bit" else count * int(stored_as(kind)[1])
        elif count:
            last = np.searchsorted(self._word_ends, self._position, side="right") + count - 1
            if last >= len(self._word_ends):
                raise cut_short(part)
            self._position = int(self._word_ends[last])
        if self._position > len(self._content):
            raise cut_short(part)

    def _skip_string(self, part: str) -> None:
        if self._position >= len(self._content):
            raise cut_short(part)
        if self.binary:
            # The top two bits tell how many bytes the length itself takes.
            width = 8 >> (self._content[self._position] >> 6)
            prefix = int.from_bytes(self._content[self._position : self._position + width])
            self._position += width + prefix % (1 << (8 * width - 2))
        else:
            self._position = self._content.find(b"\n", self._position) + 1 or len(self._content)
