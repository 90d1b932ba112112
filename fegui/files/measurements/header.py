"""The names and units of columns, from the lines above the numbers."""

import re
from collections.abc import Sequence

from fegui.files.measurements.cells import is_number
from fegui.files.measurements.headings import Heading, heading, is_unit
from fegui.files.measurements.splitting import SEPARATORS, split

_MOST_ROWS = 6
_UNIT = r"\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)"
# A name among others with single spaces between: "Real part [m / N]", "Zeit in ms".
_SPACED_NAME = re.compile(rf"(?i)(?:partie )?(?:{_UNIT}|\S)+(?: part\b)?(?: (?:in|en|/) \S+| (?:{_UNIT}))?")


def uncommented(line: str) -> str:
    return re.sub(r"^\s*(?:[#%*!]+(?![,;|\t#])|//)\ *", "", line)


def find_headings(above: Sequence[str], separator: str, filled: Sequence[int]) -> tuple[dict[int, Heading], int]:
    """The headings by position, and how many of the last lines they take. `filled` are the columns that hold data."""
    rows: list[dict[int, str]] = []  # from the numbers upwards
    rules = 0
    for line in reversed(above[-_MOST_ROWS:]):
        if not rows and re.fullmatch(r"[\W_]*|\W*(?:begin|start)?[ _]?data\W*", line, re.IGNORECASE):
            rules += 1
        elif (row := _fitted(uncommented(line), separator, filled)) and _is_worded(row, filled, first=not rows):
            rows.append(row)
        else:
            break
    if not rows:
        return {}, 0
    is_units = [all(is_unit(row.get(position, "")) for position in filled) for row in rows]
    worded = [level for level, units in enumerate(is_units) if not units] or [0]
    level = next((level for level in worded if _is_telling(rows[level])), worded[0])
    names = rows[level]
    units = next((rows[below] for below in range(level) if is_units[below]), rows[level - 1] if level else {})
    if all(is_units) and len(rows) == 1 and all(len(cell) > 1 for cell in names.values()):
        units = names
    if level + 1 < len(rows):
        names = _with_groups(names, rows[level + 1])
    headings = {position: heading(name, units.get(position, "")) for position, name in names.items()}
    return headings, rules + level + 1 + (names != rows[level])


def _fitted(line: str, separator: str, filled: Sequence[int]) -> dict[int, str] | None:
    """The cells of the line by the position of their column, if it has as many as the data."""
    cells = [cell.strip().strip("'") for cell in split(line, separator)]
    named = [cell for cell in cells if cell]
    if separator != " " and len(cells) > filled[-1]:
        covered = sum(bool(cells[position]) for position in filled)
        if covered < len(named) == len(filled):  # aligned by eye, with a varying number of tabs
            return dict(zip(filled, named, strict=True))
        if covered and (2 * covered >= len(filled) - 1 or all(map(is_unit, named))):
            return dict(enumerate(cells))
    ways = [split(line, other) for other in SEPARATORS if other != " "]
    ways += [re.split(r"\s{2,}|\t", line), _SPACED_NAME.findall(line), split(line, " ")]
    for way in ways:
        named = [cell.strip().strip('"') for cell in way if cell.strip()]
        if len(named) == len(filled):
            return dict(zip(filled, named, strict=True))
    return None


def _is_worded(row: dict[int, str], filled: Sequence[int], first: bool) -> bool:
    """Whether the row holds names, unlike "Gain, 10". Channels may be numbered if the abscissa is named."""
    if any(re.search(r"[:=]\s+[-+]?\d[^\])]*$", row[position]) for position in filled[:1]):
        return False
    if not any(is_number(row[position]) for position in filled):
        return True
    return first and heading(row[filled[0]]).is_time is not None and not any(":" in cell for cell in row.values())


def _is_telling(row: dict[int, str]) -> bool:
    headings = [heading(cell) for cell in row.values()]
    return any(each.is_time is not None or each.part for each in headings)


def _with_groups(names: dict[int, str], groups: dict[int, str]) -> dict[int, str]:
    """Complete the names that are empty or repeated from the row above, whose cells may span several columns."""
    group = ""
    every = list(names.values())
    completed = dict(names)
    for position, name in names.items():
        group = groups.get(position) or group
        if not name:
            completed[position] = groups.get(position, "")
        elif every.count(name) > 1 and heading(name).is_time is None:
            completed[position] = f"{group} {name}".strip()
    return completed
