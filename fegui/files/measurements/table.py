"""The table inside delimited text: where it starts and ends among titles, comments and footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fegui.errors import InputError
from fegui.files.measurements.cells import Cells, is_missing, is_number, quoted
from fegui.files.measurements.header import find_headings, uncommented
from fegui.files.measurements.headings import Heading, heading
from fegui.files.measurements.splitting import Shape, best_shape, shape_under, split, split_columns

_BLANK = ' \t,;|"\u00a0'
_COMMENT_STARTS = ("#", "%", "//", "!", "*")


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    columns: list[Cells]
    separator: str
    titles: list[str]
    notes: list[str]

    def label(self, column: int) -> str:
        name = self.headings[column].name
        return f"column {column + 1} ({quoted(name)})" if name else f"column {column + 1}"


def find_table(text: str, separator: str | None) -> Table:
    for odd, usual in (("−", "-"), ("–", "-"), ("\u200b", ""), ("\ufeff", "")):
        text = text.replace(odd, usual)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\t ]*', lines[0], re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    numbers: Sequence[int] = [number for number, line in enumerate(lines, 1) if line.strip(_BLANK)]
    lines = [lines[number - 1] for number in numbers]
    candidates = [line for line in lines[:: len(lines) // 200 + 1] if not line.lstrip().startswith(_COMMENT_STARTS)]
    shape = shape_under(separator, candidates) if separator else best_shape(candidates)
    if not shape.numeric:
        hint = " Check `separator`." if separator else ""
        raise InputError(f"there are no rows of numbers, so it holds no data of a measurement.{hint}")

    start, end = _extent(lines, shape)
    rows, row_numbers = lines[start:end], numbers[start:end]
    body = "".join(rows)
    if any(mark in body for mark in _COMMENT_STARTS):
        comments = {k for k, row in enumerate(rows) if _is_comment(row, shape)}
        row_numbers = [number for k, number in enumerate(row_numbers) if k not in comments]
        rows = [row for k, row in enumerate(rows) if k not in comments]
    columns = [Cells(texts, row_numbers) for texts in split_columns(rows, shape.separator)]
    filled = [position for position, cells in enumerate(columns) if any(map(str.strip, cells.texts))]
    # Remarks that trail some of the rows need no heading.
    headed = [position for position in filled if position <= shape.numeric[-1]]
    headings, header_rows = find_headings(lines[:start], shape.separator, filled)
    if not headings and headed != filled:
        headings, header_rows = find_headings(lines[:start], shape.separator, headed)
    if not headings and start:
        headings = _narrow_header(lines[start - 1], numbers[start - 1], shape, columns[0])
        header_rows = int(bool(headings))
    if not headings and not separator and shape.separator == "," and all(map(is_number, rows)):
        raise InputError(
            f"line {row_numbers[0]}: {quoted(rows[0])} may be one number or several. "
            'Set `separator` to "," for several columns, or to ";" for one.'
        )
    for position in filled:
        if position > shape.numeric[-1] and not headings.get(position, Heading()).name:
            _refuse_surplus(columns[position])

    kept = sorted({*filled, *(position for position, each in headings.items() if each.name)})
    nothing = Cells([""] * len(rows), row_numbers)
    titles = lines[: start - header_rows]
    return Table(
        [headings.get(position, Heading()) for position in kept],
        [columns[position] if position < len(columns) else nothing for position in kept],
        shape.separator,
        titles,
        _passed_over(titles, numbers, "above") + _passed_over(lines[end:], numbers[end:], "below"),
    )


def _extent(lines: Sequence[str], shape: Shape) -> tuple[int, int]:
    """From the first to the last row of data. Damaged rows at either end are included, so that they get reported."""
    start = next(k for k in range(len(lines)) if _is_whole(lines[k], shape))
    end = next(k for k in reversed(range(len(lines))) if _is_whole(lines[k], shape)) + 1
    later = range(end, min(end + 20, len(lines)))
    end = max((k + 1 for k in later if _is_damaged(lines[k], shape) and not _is_lone(lines[k], shape)), default=end)
    while end < len(lines) and (_is_damaged(lines[end], shape) or _is_garbled_first(lines[end], shape)):
        end += 1
    # A lone number above the table is a count or a date.
    while start and _is_damaged(lines[start - 1], shape) and not _is_lone(lines[start - 1], shape):
        start -= 1
    # Below a header that names the abscissa, any line with numbers is a row, whatever it begins with.
    for above in reversed(range(max(start - 20, 0), start)):
        cells = _at_numbers(lines[above], shape)
        if not any(map(is_number, cells)):
            if all(cells) and any(heading(cell).is_time is not None for cell in cells):
                start = next(k for k in range(above + 1, start + 1) if not _is_comment(lines[k], shape))
            break
    return start, end


def _at_numbers(line: str, shape: Shape) -> list[str]:
    cells = split(line, shape.separator)
    return [cells[position].strip() if position < len(cells) else "" for position in shape.numeric]


def _is_whole(line: str, shape: Shape) -> bool:
    return all(map(is_number, _at_numbers(line, shape))) and not _is_comment(line, shape)


def _is_lone(line: str, shape: Shape) -> bool:
    return len(split(line, shape.separator)) == 1 < len(shape.numeric)


def _is_damaged(line: str, shape: Shape) -> bool:
    """Whether the line is meant as a row of data, unlike "Mean; 3.2" or "End of file"."""
    cells = _at_numbers(line, shape)
    if _is_comment(line, shape):
        return False
    if all(map(is_missing, cells)):
        return any(re.search(r"\w", cell) for cell in cells) and (len(cells) == 1 or all(cells))
    starts_as_number = bool(re.match(r"[-+]?[.,]?\d", cells[0]))
    if len(cells) == 1:
        return starts_as_number and " " not in cells[0]
    return any(map(is_number, cells)) and (starts_as_number or is_missing(cells[0]))


def _is_garbled_first(line: str, shape: Shape) -> bool:
    """Whether a line below the table begins like "about 3", unlike a summary such as "Mean"."""
    first, *rest = _at_numbers(line, shape)
    return bool(rest and re.search(r"\d", first)) and all(map(is_number, rest)) and not _is_comment(line, shape)


def _is_comment(line: str, shape: Shape) -> bool:
    """Spreadsheet errors such as #N/A, and Fortran's overflow stars, only look like comments."""
    if not line.lstrip().startswith(_COMMENT_STARTS):
        return False
    first, *rest = (cell.strip() for cell in split(line, shape.separator))
    is_error = re.fullmatch(r"#[A-Z/0]+[!?]|#N/?[AVD]|#{3,}|\*{3,}", first)
    return not (is_error and (any(map(is_number, rest)) or (shape.numeric == (0,) and first[1].isalpha())))


def _narrow_header(line: str, number: int, shape: Shape, first: Cells) -> dict[int, Heading]:
    """A header with too few names: R leaves out that of the row numbers; otherwise the rows are split wrongly."""
    headings = [heading(cell) for cell in split(uncommented(line), shape.separator)]
    width = shape.numeric[-1] + 1
    counts_rows = all(text.strip() == str(row) for row, text in enumerate(first.texts[:20], 1))
    if len(headings) == width - 1 > 1 and counts_rows:
        return dict(enumerate(headings, 1))
    if shape.separator == "," and 1 < len(headings) < width and headings[0].is_time is not None:
        raise InputError(
            f"line {number} names {len(headings)} columns, but line {first.lines[0]} has {width}. If commas are both "
            "the separator and the decimal mark, save the file again with semicolons between the columns."
        )
    return {}


def _refuse_surplus(cells: Cells) -> None:
    """A number beyond the usual width means that the values before it may be in the wrong columns."""
    row = next((row for row, text in enumerate(cells.texts) if is_number(text)), None)
    if row is not None and cells.is_numeric:
        raise InputError(
            f"line {cells.lines[row]} has more values than most lines: {quoted(cells.texts[row])} is left over. "
            "Correct it, or check `separator`."
        )


def _passed_over(lines: Sequence[str], numbers: Sequence[int], side: str) -> list[str]:
    if not lines:
        return []
    which = f"Line {numbers[0]} was" if len(lines) == 1 else f"Lines {numbers[0]} to {numbers[len(lines) - 1]} were"
    return [f"{which} passed over, {side} the table: {quoted(lines[0].strip(_BLANK))}."]
