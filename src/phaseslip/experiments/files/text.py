"""From a file's bytes to its numbered lines."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from phaseslip.errors import InputError
from phaseslip.text import encoding_of

MOST_BYTES = 250_000_000
MOST_LINES = 10_000_000
LONGEST_LINE = 10_000
_BINARY = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x89HDF", b"\x93NUMPY", b"PAR1")


@dataclass(frozen=True)
class Text:
    """A text file that is decoded as it is read, so that only its bytes stay in memory."""

    data: bytes
    encoding: str

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, with its number."""
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors="replace")
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), ""), 1):
            if len(line) > LONGEST_LINE:
                raise InputError(
                    f"line {number} is longer than the limit of {LONGEST_LINE:,} characters; "
                    "put one event on each line"
                )
            if line.strip(' \t\n,;|"\xa0\ufeff\x1a'):
                yield number, line.rstrip("\n").lstrip("\ufeff")


def load(path: Path) -> Text:
    remedy = "bin the events into a histogram, or split the file"
    try:
        data = b""
        if (size := path.stat().st_size) <= MOST_BYTES:
            with path.open("rb") as file:
                data = file.read(size or MOST_BYTES + 1)  # A pipe reports no size.
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB; {remedy}")
    text = Text(data, encoding_of(data))
    if data.startswith(_BINARY) or "\0" in data[:4096].decode(text.encoding, "replace")[:256]:
        raise InputError("it is not a text file; export the table as CSV")
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_LINES:
        raise InputError(f"it has more than the limit of {MOST_LINES:,} lines; {remedy}")
    return text
