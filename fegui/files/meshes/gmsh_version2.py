"""Nodes and elements in Gmsh's format 2, where each element carries the tag of one physical group."""

import numpy as np

from fegui.arrays import Ints
from fegui.errors import InputError
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.gmsh_sections import Sections
from fegui.files.meshes.gmsh_types import SIZES, element_of, node_count
from fegui.files.meshes.labels import first_alike
from fegui.files.meshes.scanning import Stream, places_by_value, ranges, record_starts, rows_at, whole

_SIZE_BY_TYPE = np.array([SIZES.get(code, 0) for code in range(max(SIZES) + 2)])


def read(sections: Sections, draft: Draft) -> None:
    for count, stream in sections.counted_streams("Nodes", float):
        draft.add_nodes(*stream.labelled_points(count))
        stream.expect_end()
    for _, stream in sections.counted_streams("ParametricNodes", float):
        if sections.binary:
            raise InputError("it has parametric nodes in binary. Save it without parametric coordinates, or as 4.1.")
        _read_parametric_nodes(stream, draft)
    names = sections.group_names()
    for count, stream in sections.counted_streams("Elements", int):
        values = whole(stream.rest())
        types, tag_counts, first_tags = _layout(values, sections.binary, stream.part)
        if len(types) != count:
            raise InputError(f"{stream.part} declares {count} elements but holds {len(types)}. The file is damaged.")
        for code, places in places_by_value(types):
            given = rows_at(values, first_tags[places] + tag_counts[places], node_count(code))
            if converted := element_of(code, given, draft):
                element, nodes = converted
                # An element is listed again for each further group, and reversed if the group asks for it.
                first = first_alike(nodes)
                draft.add_elements(element, nodes[first == np.arange(len(nodes))])
                for tag, members in places_by_value(values[first_tags[places]] * (tag_counts[places] > 0)):
                    if tag:
                        draft.add_to_group(names.of(element, tag), element, nodes[first[members]])


def _read_parametric_nodes(stream: Stream, draft: Draft) -> None:
    values = stream.rest()

    def length_at(starts: Ints) -> Ints:
        dim = values.take(starts + 4, mode="clip")
        return 6 + (dim == 1) + 2 * (dim == 2)

    rows = rows_at(values, record_starts(len(values), length_at, stream.part), 4)
    draft.add_nodes(whole(rows[:, 0]), rows[:, 1:])


def _layout(values: Ints, binary: bool, part: str) -> tuple[Ints, Ints, Ints]:
    """For each element: its type, its number of tags, and where the tags start. The nodes follow the tags.

    A text record is (label, type, tag count, tags, nodes). A binary one is (type, element count, tag count), and
    then (label, tags, nodes) for each element.
    """

    def length_at(starts: Ints) -> Ints:
        first, second, tag_count = (values.take(starts + offset, mode="clip") for offset in range(3))
        types = first if binary else second
        if len(starts) == 1:
            node_count(int(types[0]))
        width = tag_count + _SIZE_BY_TYPE.take(types, mode="clip")
        length = 3 + (second * (1 + width) if binary else width)
        return np.where((tag_count >= 0) & (second >= 0), length, 0)

    starts = record_starts(len(values), length_at, part)
    tag_counts = values[starts + 2]
    if not binary:
        return values[starts + 1], tag_counts, starts + 3
    types, counts = values[starts], values[starts + 1]
    widths = 1 + tag_counts + _SIZE_BY_TYPE.take(types, mode="clip")
    return np.repeat(types, counts), np.repeat(tag_counts, counts), ranges(starts + 4, counts, widths)
