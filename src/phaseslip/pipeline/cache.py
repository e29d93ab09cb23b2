"""The layout of ``results/cache/``, and how an entry proves that it is whole."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phaseslip.files import write_atomically

CACHE = "results/cache"
VERDICT = "judge_checks"
# Its figure needs more of a fit than a table holds, so one job makes both.
FIT = "fit_data"


@dataclass(frozen=True)
class Entry:
    """A step's files: its order (``.json``), its outputs, its seal and its log.

    The seal holds a checksum over the order, the outputs, and the findings that the summary
    prints. Nothing here trusts a modification time.
    """

    root: Path
    rule: str
    key: str

    @property
    def draws(self) -> bool:
        return self.rule.startswith("draw_") or self.rule == FIT

    @property
    def suffixes(self) -> tuple[str, ...]:
        if self.draws:
            return (*[".parquet"] * (self.rule == FIT), ".pdf", ".png")
        return (".html" if self.rule == VERDICT else ".parquet",)

    @property
    def outputs(self) -> list[str]:
        return list(map(self.name, self.suffixes))

    def name(self, suffix: str) -> str:
        return f"{CACHE}/{self.rule}/{self.key}{suffix}"

    def path(self, suffix: str) -> Path:
        return self.root / self.name(suffix)

    def store(self, order: bytes, outputs: list[bytes], findings: dict[str, Any]) -> None:
        """The seal goes first, so that an output never appears without one."""
        text = json.dumps(findings).encode()
        write_atomically(self.path(".seal"), _checksum([order, *outputs, text]) + b"\n" + text)
        for suffix, content in zip(self.suffixes, outputs, strict=True):
            write_atomically(self.path(suffix), content)

    def findings(self) -> dict[str, Any] | None:
        """None if any file of the entry is missing or damaged."""
        try:
            checksum, _, text = self.path(".seal").read_bytes().partition(b"\n")
            contents = [self.path(suffix).read_bytes() for suffix in (".json", *self.suffixes)]
        except OSError:
            return None
        return dict(json.loads(text)) if checksum == _checksum([*contents, text]) else None


def publish(origin: Path, target: Path) -> None:
    write_atomically(target, origin.read_bytes())


def same_bytes(first: Path, second: Path) -> bool:
    try:
        return first.read_bytes() == second.read_bytes()
    except OSError:
        return False


def read_json(path: Path) -> dict[str, Any]:
    """Bookkeeping that a run can do without: empty if it is missing or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _checksum(contents: list[bytes]) -> bytes:
    digests = b"".join(hashlib.sha256(content).digest() for content in contents)
    return hashlib.sha256(digests).hexdigest().encode()
