"""LabVIEW measurement files: a file header, then segments that each may have a header and a row of names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.files.measurements.cells import Cells, quoted
from fegui.files.measurements.contents import Channel, Choices, Measurement
from fegui.files.measurements.headings import Heading, heading
from fegui.files.measurements.parts import Series, combine, part_roles, settle_phase
from fegui.files.measurements.splitting import split, split_columns
from fegui.files.measurements.units import AbscissaUnit, abscissa_unit

_END_OF_HEADER = "***End_of_Header***"
_SEGMENT_TAGS = ("Channels", "Notes", "Test_", "UUT_", "X_Value")


@dataclass
class _Segment:
    tags: dict[str, Cells] = field(default_factory=dict)
    """The rows of its header by their first cell. A channel's entry stands above its values."""
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def text(self, tag: str, column: int) -> str:
        cells = self.tags[tag].texts if tag in self.tags else ()
        escaped = cells[column].strip() if column < len(cells) else ""
        return re.sub(r"\\(09|0A|0D|2C|5C)", lambda code: chr(int(code[1], 16)), escaped)

    def number(self, tag: str, column: int) -> float | None:
        text = self.text(tag, column)
        return float(_numbers(Cells([text], self.tags[tag].lines), tag)[0]) if text else None


def is_labview(text: str) -> bool:
    return bool(re.match(r'[\s"]*LabVIEW Measurement[\s",;]*(?:Writer_Version|$)', text))


def read_labview(text: str, choices: Choices) -> Measurement:
    header, found, body = text.partition(_END_OF_HEADER)
    if not found:
        raise InputError("the file ends inside its LabVIEW header; it is truncated.")
    # The character in use is surer than the Separator tag, which stays as it was when a spreadsheet saves the file.
    used = re.search(r'Writer_Version"?([\t,;])', header)
    separator = used[1] if used else "\t"
    declared = re.search(r"X_Columns\W+(No|One|Multi)", header)
    x_columns = declared[1] if declared else "One"

    notes: list[str] = []
    pieces: list[list[Channel]] = []
    latest: dict[tuple[int, str, str], list[Channel]] = {}
    segments = list(_segments(body, header.count("\n") + 1, separator))
    if not segments[-1].rows:
        raise InputError("there are no data after the last header; the file is empty or truncated.")
    for segment in filter(lambda segment: segment.rows, segments):
        _check_length(segment, x_columns, segment is segments[-1] and not text.endswith("\n"), notes)
        for place, channel in enumerate(_channels(segment, separator, x_columns, choices, notes)):
            key = (place, channel.name, channel.unit)
            if key not in latest or channel.abscissa[0] <= latest[key][-1].abscissa[-1]:
                latest[key] = []
                pieces.append(latest[key])
            latest[key].append(channel)
    return Measurement(tuple(map(_joined, pieces)), tuple(dict.fromkeys(notes)))


def _segments(body: str, first_line: int, separator: str) -> Iterator[_Segment]:
    segment, in_header, in_special = _Segment(), False, False
    for number, line in enumerate(body.split("\n"), first_line):
        if "***" in line and (mark := re.search(r"\*\*\*(Start_Special|End_Special|End_of_Header)\*\*\*", line)):
            in_special = mark[1] == "Start_Special"
            in_header = in_header and mark[1] != "End_of_Header"
        elif in_special or not line.strip(' \t,;"'):
            continue
        elif in_header or line.lstrip('"').startswith(_SEGMENT_TAGS):
            if segment.rows:
                yield segment
                segment = _Segment(dict(segment.tags))  # what a header leaves out stays as it was
            cells = split(line, separator)
            segment.tags[cells[0].strip()] = Cells(cells, [number])
            in_header = cells[0].strip() != "X_Value"
        else:
            segment.rows.append(line)
            segment.lines.append(number)
    yield segment


def _value_columns(segment: _Segment, x_columns: str, width: int = 0) -> range:
    stride = 2 if x_columns == "Multi" else 1
    names = [name.strip() for name in segment.tags["X_Value"].texts] if "X_Value" in segment.tags else []
    width = names.index("Comment") if "Comment" in names else len(names) or width
    count = segment.number("Channels", 1)
    if count is not None and width and count > width:
        raise InputError(f"line {segment.tags['Channels'].lines[0]} declares more channels than there are columns.")
    return range(1, width if count is None else min(1 + stride * int(count), width or 1000), stride)


def _check_length(segment: _Segment, x_columns: str, ends_abruptly: bool, notes: list[str]) -> None:
    """LabVIEW ends every line, and may append rows beyond the declared count. People shorten files by whole lines."""
    declared = max((segment.number("Samples", k) or 0 for k in _value_columns(segment, x_columns)), default=0)
    if len(segment.rows) < declared:
        shortfall = f"{len(segment.rows)} of the {declared:.0f} samples that line {segment.tags['Samples'].lines[0]} "
        if ends_abruptly:
            raise InputError(f"the file is truncated in line {segment.lines[-1]}, after {shortfall}declares.")
        notes.append(f"The file holds only {shortfall}declares.")


def _channels(segment: _Segment, separator: str, x_columns: str, choices: Choices, notes: list[str]) -> list[Channel]:
    table = split_columns(segment.rows, separator)
    columns = _value_columns(segment, x_columns, len(table))
    table += [[""] * len(segment.rows)] * (columns.stop - len(table))
    counts = {k: int(segment.number("Samples", k) or 0) for k in columns}
    block = max(counts.values(), default=0)
    by_axis: dict[bool, list[Series]] = {True: [], False: []}
    for k in columns:
        name, stated_unit = segment.text("X_Value", k), segment.text("Y_Unit_Label", k)
        title = Heading(name, stated_unit) if stated_unit else heading(name)
        label = f"channel {quoted(name)}" if name else f"column {k + 1}"
        if not any(map(str.strip, table[k])):
            notes.append(f"Skipped {label}, which holds no numbers.")
            continue
        # A channel with fewer samples than its neighbours leaves the end of each written block empty.
        rows = None
        if counts[k] < block:
            rows = [row for row, cell in enumerate(table[k]) if cell.strip() or row % block < counts[k]]
        cells = _picked(table[k], segment.lines, rows)
        if x_columns == "No":
            start, step = segment.number("X0", k) or 0, segment.number("Delta_X", k)
            if not step:
                raise InputError(f"{label} has neither an X column nor a Delta_X in its header.")
            abscissa = start + step * np.arange(len(cells.texts), dtype=float)
        else:
            abscissa = _numbers(_picked(table[k - 1 if x_columns == "Multi" else 0], segment.lines, rows), "X_Value")
        unit = _unit(segment, k, label, choices)
        by_axis[unit.is_time].append(Series(title, label, abscissa * unit.scale, _numbers(cells, label), cells.lines))
    roles = part_roles([series.heading for series in by_axis[False]])
    spectra = [settle_phase(replace(s, role=role), notes) for s, role in zip(by_axis[False], roles, strict=True)]
    return combine(by_axis[True], True, choices.kind) + combine(spectra, False, choices.kind)


def _unit(segment: _Segment, column: int, label: str, choices: Choices) -> AbscissaUnit:
    stated, dimension = segment.text("X_Unit_Label", column), segment.text("X_Dimension", column) or "Time"
    if unit := abscissa_unit(choices.abscissa_unit or stated) or abscissa_unit(heading(stated).unit):
        return unit
    # LabVIEW writes "Time" whenever it knows no better, so the user's word comes first.
    named = (heading(text).names_time for text in (stated, dimension))
    is_time = next((each for each in (choices.is_time, *named) if each is not None), None)
    if is_time is None:
        raise InputError(f"{label} runs along {quoted(dimension)}, not time or frequency. If it does, set `kind`.")
    return AbscissaUnit(is_time, 1)


def _picked(texts: list[str], lines: list[int], rows: list[int] | None) -> Cells:
    return Cells(texts, lines) if rows is None else Cells([texts[k] for k in rows], [lines[k] for k in rows])


def _numbers(cells: Cells, label: str) -> Floats:
    # LabVIEW never groups thousands, and older files mix both marks without declaring either.
    return Cells(cells.joined.replace(",", ".").split("\n"), cells.lines).numbers(".", label)


def _joined(pieces: list[Channel]) -> Channel:
    abscissa = np.concatenate([piece.abscissa for piece in pieces])
    return replace(pieces[0], abscissa=abscissa, values=np.concatenate([piece.values for piece in pieces]))
