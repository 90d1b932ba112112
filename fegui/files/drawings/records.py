"""A DXF file as sections of records.

Only ezdxf's tag readers are used. Its document loader refuses the hand-rolled files that CAD programs accept, and
its recovery drops entities, reads "1,5" as 1 and gives a file without a header the unit metre, all without an error.
"""

import io
import math
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ezdxf.lldxf.const import DXFStructureError
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.math import NULLVEC, Vec3
from ezdxf.tools.codepage import toencoding

from fegui.errors import InputError
from fegui.files.text import decode

_BINARY = b"AutoCAD Binary DXF"
_TRUNCATED = "The file is incomplete: it ends in the middle of the drawing. Save or copy it again."
_FOREIGN = (
    (rb"AC\d[\d.]", "a DWG drawing"),
    (rb"%PDF", "a PDF document"),
    (rb"PK\x03\x04|\x1f\x8b", "a compressed archive"),
    (rb"ISO-10303", "a STEP file"),
    (rb"\s*<", "an SVG, XML or web page"),
)


@dataclass
class Record:
    """An entity, a table entry or a header variable. Values are parsed on demand: unused ones may be flawed."""

    kind: str
    tags: list[tuple[int, Any]] = field(default_factory=list)
    vertices: list["Record"] = field(default_factory=list)

    def text(self, code: int, default: str = "") -> str:
        found = next((str(value).strip() for other, value in self.tags if other == code), "")
        return (decode_mif_to_unicode(decode_dxf_unicode(found)) if "\\" in found else found) or default

    def numbers(self, code: int) -> list[float]:
        return [_number(value) for other, value in self.tags if other == code]

    def number(self, code: int, default: float = 0.0) -> float:
        return next((_number(value) for other, value in self.tags if other == code), default)

    def integer(self, code: int, default: int = 0) -> int:
        return int(self.number(code, default))

    def points(self, code: int) -> list[Vec3]:
        x, y, z = (self.numbers(code + offset) for offset in (0, 10, 20))
        if len(x) != len(y):
            raise ValueError("a point lacks a coordinate")
        return [Vec3(*point) for point in zip_longest(x, y, z[: len(x)], fillvalue=0.0)]

    def point(self, code: int, default: Vec3 = NULLVEC) -> Vec3:
        return Vec3(self.number(code, default.x), self.number(code + 10, default.y), self.number(code + 20, default.z))

    def split(self, code: int) -> list["Record"]:
        """The groups of tags that each begin with a code, such as a polyline's vertices."""
        groups = [Record("")]
        for tag in self.tags:
            if tag[0] == code:
                groups.append(Record(str(tag[1]).strip().upper()))
            groups[-1].tags.append(tag)
        return groups[1:]


def read_sections(content: bytes) -> dict[str, list[Record]]:
    """The records of each section. A section's own record, which in the header holds the variables, comes first."""
    sections: dict[str, list[Record]] = defaultdict(list)
    records = _records(content)
    section: list[Record] = []
    for record in records:
        if record.kind == "SECTION":
            section = sections[record.text(2).upper()]
        if record.kind == "VERTEX" and section and section[-1].kind == "POLYLINE":
            section[-1].vertices.append(record)
        elif record.kind not in ("ENDSEC", "EOF"):
            section.append(record)
    ending = records[-1].kind if records else ""
    if ending != "EOF" and not (ending == "ENDSEC" and "ENTITIES" in sections):
        raise InputError(_TRUNCATED)
    return sections


def _records(content: bytes) -> list[Record]:
    records = [Record("")]
    try:
        for code, value in _tags(content):
            if code:
                records[-1].tags.append((code, value))
                continue
            records.append(Record(value.strip().upper()))
            if records[-1].kind == "EOF":
                break
    except DXFStructureError as error:
        raise InputError(f"The file is damaged. {' '.join(str(error).split())[:120]}") from None
    except (IndexError, ValueError, struct.error):
        raise InputError(_TRUNCATED) from None
    return records[1:]


def _tags(content: bytes) -> Iterator[Any]:
    if content.startswith(_BINARY):
        return binary_tags_loader(content, errors="replace")
    text = _text(content).strip("\x00\x1a\ufeff \t\n")
    if not text:
        raise InputError("The file is empty.")
    if not re.match(r"(999\s*\n.*\n\s*)*0+\s*\n\s*SECTION", text[:100_000], re.IGNORECASE):
        kind = next((kind for mark, kind in _FOREIGN if re.match(mark, content)), None)
        found = f"This is {kind}, not a DXF file." if kind else "This is not a DXF file."
        raise InputError(f"{found} Save the drawing as DXF in the program that made it.")
    return ascii_tags_loader(io.StringIO(text))


def _text(content: bytes) -> str:
    # A program that writes CRLF through a text stream on Windows doubles the CR.
    content = content.replace(b"\r\r\n", b"\n")
    try:
        # Whatever the header says: many programs write UTF-8 into old versions, and code pages into new ones.
        content.decode()
    except UnicodeDecodeError:
        if page := re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content):
            number = page[1].decode().upper()
            encoding = f"cp{number[3:]}" if re.fullmatch("DOS(437|85[0257]|86[013569])", number) else toencoding(number)
            return decode(content.removeprefix(b"\xef\xbb\xbf").decode(encoding, errors="replace").encode())
    return decode(content)


def _number(value: str | float) -> float:
    try:
        # Some exporters follow the computer's regional settings.
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e30:
        raise ValueError(f'"{str(value).strip()[:30]}" is not a usable number')
    return number
