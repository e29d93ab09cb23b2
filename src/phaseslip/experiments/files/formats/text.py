"""From a file's bytes to its numbered lines, and the limits on the size of any file."""

import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from phaseslip.errors import InputError
from phaseslip.text import encoding_of

MOST_BYTES = 250_000_000
MOST_LINES = 10_000_000
LONGEST_LINE = 10_000
_MOST_LINES_IN_A_CELL = 50
_REMEDY = "bin the events into a histogram, or split the file"
_OPENS_CELL = re.compile(r'(?![#%!])(.*[,;|\s])?"([^"]|"")*')
# A quote that stands alone in its cell is a ditto mark.
_CLOSES_CELL = re.compile(r'(([^"]|"")*([^",;|\t]|""))?"([,;|\s].*)?')


def require_size(size: float, rows: float = 0, state: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{state}it is larger than the limit of {MOST_BYTES // 10**6} MB; {_REMEDY}"
        )
    if rows > MOST_LINES:
        raise InputError(f"{state}it has more than the limit of {MOST_LINES:,} lines; {_REMEDY}")


@dataclass(frozen=True)
class Text:
    """A text file that is decoded as it is read, so that only its bytes stay in memory."""

    data: bytes
    encoding: str

    @property
    def ends_with_newline(self) -> bool:
        return self.data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, with its number. A quoted cell may hold line breaks."""
        source = self._physical_lines()
        ahead: deque[tuple[int, str]] = deque()
        while item := ahead.popleft() if ahead else next(source, None):
            number, line = item
            while line.count('"') % 2 and _OPENS_CELL.fullmatch(line.rpartition("\n")[2]):
                ahead.extend(islice(source, _MOST_LINES_IN_A_CELL - len(ahead)))
                if not (rest := _rest_of_cell(ahead)) or len(line := line + rest) > LONGEST_LINE:
                    break
            if line.strip(' \t\n,;|"\xa0\ufeff\x1a'):
                yield number, line

    def _physical_lines(self) -> Iterator[tuple[int, str]]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors="replace")
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), ""), 1):
            if len(line) > LONGEST_LINE:
                raise InputError(
                    f"line {number} is longer than the limit of {LONGEST_LINE:,} characters; "
                    "put one event on each line"
                )
            yield number, line.rstrip("\n").lstrip("\ufeff")


def _rest_of_cell(ahead: deque[tuple[int, str]]) -> str:
    """Takes the lines up to the one that closes an open quote; none if no line does."""
    for count, (_, line) in enumerate(ahead, 1):
        if '"' in line.replace('""', ""):
            taken = count if _CLOSES_CELL.fullmatch(line) else 0
            return "".join("\n" + ahead.popleft()[1] for _ in range(taken))
    return ""


def of_bytes(data: bytes) -> Text:
    text = Text(data, encoding_of(data))
    is_other = data.startswith(
        (b"\xd0\xcf\x11\xe0", b"PAR1", b"\x80\x02", b"\x80\x03", b"\x80\x04")
    )
    if is_other or "\0" in data[:4096].decode(text.encoding, "replace")[:256]:
        raise InputError(
            "it is not a text file, nor .xlsx, .npy, .npz, .mat, HDF5 or netCDF; "
            "export the table as CSV"
        )
    require_size(len(data), max(data.count(b"\n"), data.count(b"\r")))
    return text
