"""The names of the columns, from the lines that instruments and people write above the data."""

import re
from collections.abc import Sequence

from phaseslip.experiments.files.formats import cells, headers
from phaseslip.model import units

_NARROW = str.maketrans("（）［］\xa0", "()[] ")
_MARKS = " \t" + "".join(cells.COMMENT)
_TEMPERATURE = re.compile(
    r"(?:(?<![\w/])(?:T_?(?:bath|mx?c|MX?C|sample)?|(?i:temp(?:eratur)?e?\.?))"
    r"\s*(?:[(\[](?P<before>m?K)[)\]])?[\s=:,;\"]+"
    r"|(?:\b(?i:bath|at)|@)[\s=:]*(?=[\d.,]+ ?m?K\b)|^[\W_]*(?=[\d.,]+ ?m?K\W*$))"
    r"(?P<number>\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(?![\d.])[\s,;\"]*(?P<after>[^\W\d_]+)?"
)
_COLUMN = re.compile(r"(?i)col(?:umn)?\.? ?#?(\d+)\s*[:=]?\s*(.*)")
_PROPERTY = re.compile(r"(?i)(name|label|units?)\s*[:=]\s*(.*)")
_LIST_OF_COLUMNS = re.compile(r"(?i)^(columns?|fields|header|format)\s*[:=]\s*")
_ROW_OF_UNITS = re.compile(r"(?i)(y_unit_label|(vertical |y ?)?units?):?")
_SETTING = re.compile(r"\s*[^\W\d][\w .]*(:(\s|$)|=)|=$")
# How far above the data the names may stand.
_REACH = 5


def temperature(line: str, unit: str | None = None) -> float | None:
    """The kelvins that a remark states. A bare number is in `unit`, and NaN without that."""
    if not (match := _TEMPERATURE.search(line)):
        return None
    written = headers.unit(match["before"] or match["after"] or unit or "")
    if not written or written.base != "K":
        return None if written else float("nan")
    return units.quantity("T", f"{float(match['number'].replace(',', '.')) * written.size}K", "K")


def is_remark(line: str, dialect: cells.Dialect) -> bool:
    """Whether a line states one temperature, and is neither a header nor a row of data."""
    if len(found := list(_TEMPERATURE.finditer(line))) != 1 or temperature(line) is None:
        return False
    rest = line[: found[0].start()] + line[found[0].end() :]
    words = [word for cell in dialect.split(rest) for word in (cell, *cell.split())]
    is_row = any(dialect.pattern(rest)) and not cells.is_comment(line)
    return not is_row and "current" not in map(headers.role, words)


def names(above: Sequence[str], dialect: cells.Dialect, width: int) -> tuple[list[str], int]:
    """The names, each with its unit, and how many of the lines reach down to the header's end."""
    if described := _described(above):
        return described + [""] * (width - len(described)), len(above)
    near = [
        (index, fields(line, dialect, width))
        for index, line in list(enumerate(above))[-_REACH:]
        if not is_remark(line, dialect)
    ]
    for place, (_, row) in reversed(list(enumerate(near))):
        if _are_units(row, is_first=place == 0):
            titles = near[place - 1][1] if place else []
            below = [row for _, row in near[place + 1 :]]
            return _joined(titles, row, below, width), len(above)
    rows = [(index, row) for index, row in reversed(near) if len(row) >= width]
    # A comment that mentions a current yields to a plain line of names below it.
    plain = [index for index, _ in rows if not cells.is_comment(above[index])][:1]
    rows = [(i, row) for i, row in rows if [i] >= plain or not cells.is_comment(above[i])]
    telling = [(index, row) for index, row in rows if is_telling(row)]
    last = [(index, row) for index, row in rows if index == near[-1][0]]
    index, titles = (telling or last or [(len(above) - 1, [])])[0]
    below = [row for later, row in near if later > index]
    labels = [row for line in above if _ROW_OF_UNITS.fullmatch((row := _split(line, dialect))[0])]
    if labels and len(labels[-1]) >= width > 1 and _are_units(labels[-1][1:], is_first=False):
        return _joined(titles, ["", *labels[-1][1:]], below, width), index + 1
    return _joined(titles, [], below, width) if titles else [], index + 1


def is_telling(row: Sequence[str]) -> bool:
    """Whether fields name what is measured, and are no sentence that merely mentions it."""
    return any(
        headers.role(name) in ("current", "voltage", "resistance") and len(name.split()) <= 4
        for name in row
    )


def fields(line: str, dialect: cells.Dialect, width: int) -> list[str]:
    """A line as names of columns; none if it is a setting, or if its names cannot be told apart."""
    line = line.translate(_NARROW)
    row = _split(line, dialect)
    if cells.is_comment(line) and not (row[0] == "#" and len(row) == width > 1):
        line = line.lstrip(_MARKS)
    row = _split(line := _LIST_OF_COLUMNS.sub("", line), dialect)
    if width > 1 and any(_SETTING.match(n) and not headers.temperature_in(n) for n in row):
        return []
    if len(row) < width or (len(row) > width and dialect.delimiter == " "):
        apart = [name.strip() for name in re.split(r"\s{2,}|\t|[,;]", line.strip())]
        words = _split(line, cells.Dialect(" ", "."))
        if len(apart) >= max(width, 2):
            row = apart
        elif len(words) >= width and all(map(headers.role, words)):
            row = words
        elif len(row) > width:
            return []
    # "Current, A, Voltage, V" has two names.
    if len(row) == 2 * width and all(map(headers.unit, row[1::2])):
        return [f"{name} ({unit})" for name, unit in zip(row[::2], row[1::2], strict=True)]
    return row


def _split(line: str, dialect: cells.Dialect) -> list[str]:
    return [name.strip() for name in dialect.split(line)] or [""]


def _described(above: Sequence[str]) -> list[str]:
    """From a description of each column in turn: "Column 1:", then "name: Isw (uA)"."""
    found: dict[int, str] = {}
    for line in (line.strip(_MARKS + ',;"') for line in above):
        if match := _COLUMN.fullmatch(line):
            found[int(match[1])] = match[2]
        elif found and (match := _PROPERTY.fullmatch(line)):
            last, is_unit = list(found)[-1], match[1].lower().startswith("unit")
            found[last] = f"{found[last]} ({match[2]})" if is_unit else match[2]
    in_turn = list(found) == list(range(min(found, default=0), max(found, default=0) + 1))
    is_row = any(_COLUMN.search(name) for name in found.values())
    return list(found.values()) if in_turn and min(found) <= 1 and not is_row else []


def _are_units(row: Sequence[str], is_first: bool) -> bool:
    texts = [text.strip(" ()[]") for text in row if text.strip(" ()[]")]
    known = [unit for text in texts if (unit := headers.unit(text))]
    if any(headers.role(text) == "current" and not headers.unit(text) for text in texts):
        return False
    # Letters such as A, V and T also serve as names.
    if texts in (["A", "B"], ["A", "B", "C"]) or (is_first and len(known) < max(2, len(texts))):
        return False
    is_measured = any(unit.base in ("A", "V", "ohm") for unit in known)
    return is_measured and all(len(text) <= 12 for text in texts) and "Units" not in texts[0]


def _joined(
    titles: Sequence[str], written: Sequence[str], below: Sequence[Sequence[str]], width: int
) -> list[str]:
    """Adds to each name its unit, and a temperature in a row of comments under it."""
    titles = titles if len(titles) >= width else [""] * width
    joined = []
    for index, name in enumerate(titles):
        comments = [row[index] for row in below if index < len(row) and len(row) > 1]
        name += "".join(f" {text}" for text in comments if headers.temperature_in(text))
        unit = written[index].strip(" ()[]") if index < len(written) else ""
        joined.append(f"{name} ({unit})".strip() if unit and not headers.unit_of(name) else name)
    return joined
