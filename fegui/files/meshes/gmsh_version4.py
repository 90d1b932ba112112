"""Nodes and elements in Gmsh's format 4, where they come in blocks, and a block's entity has the physical groups."""

from collections.abc import Iterator

from fegui.files.meshes.draft import Draft
from fegui.files.meshes.gmsh_sections import Sections
from fegui.files.meshes.gmsh_types import element_of, node_count
from fegui.files.meshes.scanning import Stream

_Physicals = dict[tuple[int, int], list[int]]
"""The physical tags of each entity, by its dimension and tag."""


def read(sections: Sections, draft: Draft) -> None:
    physicals: _Physicals = {}
    for section, partitioned in (("Entities", False), ("PartitionedEntities", True)):
        for stream in sections.streams(section, float):
            physicals |= _entities(stream, sections, partitioned)
    for stream in sections.streams("Nodes", float):
        for dim, _, parametric, count in _blocks(stream, sections):
            extra = dim if parametric and 0 < dim <= 3 else 0
            if sections.version == 4:
                draft.add_nodes(*stream.labelled_points(count, extra))
            else:
                labels = stream.ints(count, sections.size_kind)
                draft.add_nodes(labels, stream.take(count * (3 + extra), "f8").reshape(count, 3 + extra)[:, :3])
    names = sections.group_names()
    for stream in sections.streams("Elements", int):
        for dim, entity, code, count in _blocks(stream, sections):
            width = 1 + node_count(code)
            rows = stream.ints(count * width, sections.size_kind).reshape(count, width)
            if converted := element_of(code, rows[:, 1:], draft):
                draft.add_elements(*converted)
                for tag in physicals.get((dim, entity), ()):
                    draft.add_to_group(names.of(converted[0], tag), *converted)


def _blocks(stream: Stream, sections: Sections) -> Iterator[tuple[int, int, int, int]]:
    """Each block's dimension, entity, type and count. The caller takes the block's values before asking again."""
    old = sections.version == 4
    for _ in range(stream.ints(2 if old else 4, sections.size_kind)[0]):
        first, second, code = stream.ints(3).tolist()
        dim, entity = (second, first) if old else (first, second)
        yield dim, entity, code, stream.one(sections.size_kind)
    stream.expect_end()


def _entities(stream: Stream, sections: Sections, partitioned: bool) -> _Physicals:
    size = sections.size_kind
    if partitioned:
        stream.take(1, size)
        stream.take(2 * stream.one(size), "i4")  # ghost entities
    physicals = {}
    for dim, count in enumerate(stream.ints(4, size)):
        for _ in range(count):
            tag, parent_dim = stream.one(), dim
            if partitioned:
                parent_dim = int(stream.ints(2)[0])
                stream.take(stream.one(size), "i4")  # partitions
            stream.take(6 if dim or sections.version == 4 else 3, "f8")  # bounding box
            tags = stream.ints(stream.one(size)).tolist()
            # The interface of two partitions carries the tags of the body that it cuts.
            physicals[dim, tag] = tags if parent_dim == dim else []
            if dim:
                stream.take(stream.one(size), "i4")  # bounding entities
    return physicals
