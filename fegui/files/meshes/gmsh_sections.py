"""The sections of a Gmsh file, in text or binary."""

import re
from collections.abc import Iterator

from fegui.errors import InputError
from fegui.files.meshes.gmsh_types import GroupNames
from fegui.files.meshes.scanning import Stream, parse_numbers
from fegui.files.text import decode

_OPENING = re.compile(rb"\$(\w+)[ \t]*\r?(?:\n|\Z)")
_FORMAT = re.compile(rb"\$MeshFormat\s+(\d+(?:\.\d+)?)\s+([01])\s+(\d+)[ \t]*\r?\n")
_NAME = re.compile(r'^[ \t]*(?:([0-3])[ \t]+)?-?(\d+)[ \t]+(?:"(.*)"|(\S.*))', re.MULTILINE)


class Sections:
    def __init__(self, content: bytes) -> None:
        header = _FORMAT.search(content)
        self.binary = header is not None and header[2] == b"1"
        if not self.binary and not (header and content.isascii()):
            content = decode(content).encode()
            header = _FORMAT.search(content)
        if header is None:
            raise InputError(_why_foreign(content))
        self.version = float(header[1])
        self.size_kind = "u4" if header[3] == b"4" else "u8"
        self._byte_order = ">" if content.startswith(b"\0\0\0\1", header.end()) else "<"
        self._content = content
        self._spans: dict[str, list[tuple[int, int]]] = {}
        position = header.start()
        while opening := _OPENING.search(content, position):
            name = opening[1].decode()
            end = content.find(b"$End" + opening[1], opening.end())
            if end < 0:
                raise InputError(f"the section ${name} has no end. The file is truncated.")
            self._spans.setdefault(name, []).append((opening.end(), end))
            position = end + 1

    def __contains__(self, name: str) -> bool:
        return name in self._spans

    def streams(self, name: str, kind: type) -> Iterator[Stream]:
        """The values of each section of a name. `kind` is `int` if a text has only whole numbers there."""
        for start, end in self._spans.get(name, ()):
            yield self._stream(name, kind, start, end)

    def counted_streams(self, name: str, kind: type) -> Iterator[tuple[int, Stream]]:
        """The same for version 2, where even a binary section starts with a count in text."""
        for start, end in self._spans.get(name, ()):
            counted = re.compile(rb"\s*(\d+)[ \t]*\r?\n?").match(self._content, start, end)
            if counted is None:
                raise InputError(f"the section ${name} does not start with a count. The file is damaged.")
            yield int(counted[1]), self._stream(name, kind, counted.end(), end)

    def group_names(self) -> GroupNames:
        names = GroupNames()
        for start, end in self._spans.get("PhysicalNames", ()):
            for dim, tag, quoted, bare in _NAME.findall(decode(self._content[start:end])):
                if name := (quoted or bare).strip():
                    # Version 2.0 gives no dimension.
                    names.update({(each, int(tag)): name for each in ([int(dim)] if dim else range(4))})
        return names

    def _stream(self, name: str, kind: type, start: int, end: int) -> Stream:
        part = f"the section ${name}"
        if self.binary:
            return Stream(memoryview(self._content)[start:end], part, self._byte_order)
        numbers = parse_numbers(self._content[start:end], kind, lambda: self._content.count(b"\n", 0, start) + 1)
        return Stream(numbers, part)


def _why_foreign(content: bytes) -> str:
    start = content.lstrip()
    if start.startswith(b"$NOD"):
        return "it is in Gmsh's format 1. Open it in Gmsh and save it in format 4.1 or 2.2."
    if start.startswith(b"("):
        return "it seems to be a Fluent mesh. Of the files that end in .msh, only those of Gmsh are read."
    return "it has no complete $MeshFormat section, so it is not a Gmsh mesh, or it is truncated."
